# SPDX-License-Identifier: LGPL-2.1-or-later
"""A model file kept in the document, for a mechanism that no sketch can hold."""

from __future__ import annotations

from typing import ClassVar

from .base import QT_TRANSLATE_NOOP, Proxy


class ModelSource(Proxy):
    PROPERTIES: ClassVar = {
        "ModelText": ("StringList", 0, QT_TRANSLATE_NOOP("App::Property", "The model file, a line for each entry")),
        "Placement": ("Placement", 0, QT_TRANSLATE_NOOP("App::Property", "Where the model's origin is")),
    }
