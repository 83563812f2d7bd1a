# SPDX-License-Identifier: LGPL-2.1-or-later
"""Changes that FreeCAD's dependency graph does not pass on, because a true link would make a cycle."""

from __future__ import annotations

import functools
from typing import Any

import FreeCAD

from ..placements import containers_of
from .base import Proxy, is_a
from .posing import last_put, recognise, remember
from .rider import Rider


def touch_with_traces(mechanism: Any) -> None:
    """Mark a mechanism and whatever is worked out from its definition."""
    mechanism.touch()
    for obj in mechanism.Document.Objects:
        if is_a(obj, Proxy) and hasattr(obj, "Tolerance") and obj.Mechanism == mechanism:
            obj.touch()


def _is_replaying(document: Any) -> bool:
    return bool(document.Restoring or document.Transacting)


def _riders(document: Any) -> list[Any]:
    return [obj for obj in document.Objects if is_a(obj, Rider) and obj.Object is not None]


class _Watcher:
    def slotChangedObject(self, obj: Any, name: str) -> None:
        if name == "Placement" and hasattr(obj, "Group") and not _is_replaying(obj.Document):
            self._container_changed(obj)
        elif name == "Group" and hasattr(obj, "Placement") and not _is_replaying(obj.Document):
            self._container_changed(None, obj.Document)
        elif name.endswith("Limit") and is_a(obj, Proxy) and not obj.Document.Restoring and obj.Mechanism is not None:
            touch_with_traces(obj.Mechanism)
        elif name in ("Branch", "Drivers") and is_a(obj, Proxy) and not obj.Document.Restoring:
            touch_with_traces(obj)

    def _container_changed(self, container: Any, document: Any = None) -> None:
        for obj in (document or container.Document).Objects:
            if is_a(obj, Proxy) and hasattr(obj, "Drivers") and obj.Source is not None:
                if container is None or container in containers_of(obj.Source):
                    touch_with_traces(obj)

    def slotDeletedObject(self, obj: Any) -> None:
        """An object whose record is deleted goes back to where it rests."""
        if is_a(obj, Proxy) and not _is_replaying(obj.Document) and getattr(obj, "Mechanism", None) is not None:
            if hasattr(obj, "Rest") and obj.Object is not None:
                obj.Object.Placement = obj.Rest
            obj.Mechanism.touch()

    def slotOpenTransaction(self, document: Any, name: str) -> None:
        for rider in _riders(document):
            remember(rider, last_put(rider))

    def slotUndoDocument(self, document: Any) -> None:
        for rider in _riders(document):
            if previewed := getattr(rider.Proxy, "previewed", None):
                remember(rider, previewed)
            recognise(rider)
        self._container_changed(None, document)

    slotRedoDocument = slotUndoDocument


@functools.cache
def start() -> None:
    FreeCAD.addDocumentObserver(_Watcher())
