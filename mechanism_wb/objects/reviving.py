# SPDX-License-Identifier: LGPL-2.1-or-later
"""Without the add-on, FreeCAD saves our objects with no class. Their properties tell what they were."""

from __future__ import annotations

import importlib
from collections.abc import Iterator
from typing import Any

from .base import Proxy

MODULES = ("objects.mechanism", "objects.model_source", "objects.trace", "elements.objects")


def is_orphan(obj: Any) -> bool:
    is_ours = hasattr(obj, "FormatVersion") and obj.getGroupOfProperty("FormatVersion") == "Mechanism"
    return is_ours and getattr(obj, "Proxy", False) is None


def _kinds(base: type[Proxy]) -> Iterator[type[Proxy]]:
    for kind in base.__subclasses__():
        yield from (kind, *_kinds(kind))


def revive(document: Any) -> None:
    orphans = [obj for obj in document.Objects if is_orphan(obj)]
    for module in MODULES if orphans else ():
        importlib.import_module(f"..{module}", __package__)
    for obj in orphans:
        kinds = [kind for kind in _kinds(Proxy) if obj.TypeId == kind.TYPE]
        own = {name for name in obj.PropertiesList if obj.getGroupOfProperty(name) == "Mechanism"}
        obj.Proxy = min(kinds, key=lambda kind: len(own ^ set(kind.PROPERTIES)))()
    for obj in orphans:
        obj.Proxy.onDocumentRestored(obj)
