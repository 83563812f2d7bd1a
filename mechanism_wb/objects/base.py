# SPDX-License-Identifier: LGPL-2.1-or-later
"""What all of the workbench's document objects share."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, ClassVar

import FreeCAD

from solver import InputError, MechanismError

FORMAT = 1
READ_ONLY, HIDDEN, OUTPUT = 1, 4, 8


def QT_TRANSLATE_NOOP(context: str, text: str) -> str:
    return text


class Proxy:
    """All state is in properties. What a proxy holds besides is a cache, and is not saved."""

    TYPE: ClassVar[str] = "App::FeaturePython"
    # Name: type, flags, tooltip.
    PROPERTIES: ClassVar[dict[str, tuple[str, int, str]]] = {}

    @classmethod
    def make(cls, document: Any, name: str, label: str | None = None, **values: Any) -> Any:
        obj = document.addObject(cls.TYPE, name)
        proxy = cls()
        proxy._add_properties(obj)
        obj.FormatVersion = FORMAT
        if label:
            obj.Label = label
        for key, value in values.items():
            setattr(obj, key, value)
        obj.Proxy = proxy
        give_view(obj)
        if (mechanism := values.get("Mechanism")) is not None:
            # The tree asks an object for its children only after one of its properties has changed.
            for parent in [
                mechanism,
                *(own for own in document.Objects if hasattr(own, "Holds") and own.Mechanism == mechanism),
            ]:
                parent.Newest = obj.Name
        return obj

    def _add_properties(self, obj: Any) -> None:
        stamp = {"FormatVersion": ("Integer", HIDDEN | OUTPUT, "The version of this object's saved form")}
        for name, (kind, flags, tip) in (stamp | self.PROPERTIES).items():
            if name not in obj.PropertiesList:
                obj.addProperty(f"App::Property{kind}", name, "Mechanism", tip, flags & ~READ_ONLY)
            if flags & READ_ONLY:
                obj.setEditorMode(name, 3 if flags & HIDDEN else 1)

    def onDocumentRestored(self, obj: Any) -> None:
        if obj.FormatVersion <= FORMAT:
            self._add_properties(obj)
        give_view(obj)

    def execute(self, obj: Any) -> None:
        try:
            require_known_format(obj)
            self.update(obj)
        except MechanismError as error:
            # FreeCAD marks the object with the message, and leaves its shape as it was.
            raise RuntimeError(str(error)) from None

    def update(self, obj: Any) -> None:
        """Bring the object up to date, or raise a MechanismError."""

    def take_along(self, obj: Any) -> None:
        """Called before a rider is posed. One that the user has moved may bring its mechanism with it."""

    def dumps(self) -> None:
        return None

    def loads(self, state: Any) -> None:
        return None

    __getstate__ = dumps
    __setstate__ = loads


def require_known_format(obj: Any) -> None:
    if obj.FormatVersion > FORMAT:
        raise InputError(
            f"'{obj.Label}' was saved by a later Mechanism (format {obj.FormatVersion}); update the add-on."
        )


def give_view(obj: Any) -> None:
    if FreeCAD.GuiUp and obj.ViewObject is not None:
        from ..gui.views import dress

        dress(obj)


def is_a(obj: Any, kind: type | tuple[type, ...]) -> bool:
    return isinstance(getattr(obj, "Proxy", None), kind)


def owned(mechanism: Any, kind: type) -> list[Any]:
    """List a mechanism's objects of one kind. They point at it by hidden links, which make no dependency."""
    return [obj for obj in mechanism.Document.Objects if is_a(obj, kind) and obj.Mechanism == mechanism]


def owner_of(obj: Any) -> Any:
    if obj.Mechanism is None:
        raise InputError(f"The mechanism of '{obj.Label}' has been deleted; undo that, or delete '{obj.Label}' too.")
    return obj.Mechanism


def put(obj: Any, name: str, value: Any) -> None:
    """Set a property only if that changes it, so that nothing is marked for recompute needlessly."""
    if getattr(obj, name) != value:
        setattr(obj, name, value)


def stored(obj: Any, name: str = "Reference") -> Any:
    try:
        return json.loads(getattr(obj, name) or "{}")
    except ValueError:
        raise InputError(f"The {name} of '{obj.Label}' is damaged; delete '{obj.Label}' and make it again.") from None


def store(obj: Any, value: Any, name: str = "Reference") -> None:
    put(obj, name, json.dumps(value, sort_keys=True) if value else "")


@contextmanager
def undo_step(document: Any, name: str) -> Iterator[None]:
    """Make one named undo step, unless the caller has one open; take it back if anything fails."""
    if document.HasPendingTransaction or FreeCAD.getActiveTransaction():
        yield
        return
    document.openTransaction(name)
    try:
        yield
    except BaseException:
        document.abortTransaction()
        raise
    else:
        document.commitTransaction()
    finally:
        # Where nothing was recorded, FreeCAD keeps the step open, and would put the user's next edits in it.
        if FreeCAD.getActiveTransaction():
            FreeCAD.closeActiveTransaction()


OWNER = ("LinkHidden", HIDDEN, QT_TRANSLATE_NOOP("App::Property", "The mechanism that this belongs to"))
REFERENCE = ("String", HIDDEN | OUTPUT, QT_TRANSLATE_NOOP("App::Property", "What this refers to in the source"))
NEWEST = ("String", HIDDEN | OUTPUT, QT_TRANSLATE_NOOP("App::Property", "The child that was added last"))
