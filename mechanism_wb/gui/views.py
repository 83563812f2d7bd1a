# SPDX-License-Identifier: LGPL-2.1-or-later
"""How the workbench's objects look and behave in the tree. The class's name is in users' files."""

from __future__ import annotations

from typing import Any

from .. import palette
from ..objects.base import Proxy, is_a, owned
from ..objects.loads import Placed
from ..resources import icon
from .preferences import setting
from .qt import Gui

ICONS = {
    "Mechanism": "Workbench",
    "Driver": "AddDriver",
    "Rider": "Attach",
    "ModelSource": "Model",
    "Loading": "Forces",
}
TRACE_COLOURS = {
    "Fixed centrode": palette.LINKS[3],
    "Moving centrode": palette.LINKS[4],
    "Swept area": palette.LINKS[5],
}


def kind_of(obj: Any) -> str:
    return type(obj.Proxy).__name__ if is_a(obj, Proxy) else ""


def _children(obj: Any) -> list[Any]:
    if kind_of(obj) == "Mechanism":
        own = [child for child in obj.Document.Objects if kind_of(child) and getattr(child, "Mechanism", None) == obj]
        shown = [
            child
            for kind in ("Driver", "Folder", "Loading", "Trace", "Rider")
            for child in own
            if kind_of(child) == kind
        ]
        return [child for child in shown if kind_of(child) != "Rider" or child.Reference]
    if kind_of(obj) == "Loading" and obj.Mechanism is not None:
        return owned(obj.Mechanism, Placed)
    if kind_of(obj) != "Folder" or obj.Mechanism is None:
        return []
    from ..objects import members, rider

    held = owned(obj.Mechanism, {"Links": members.Link, "Joints": members.Joint, "Parts": rider.Rider}[obj.Holds])
    return [child for child in held if obj.Holds != "Parts" or not child.Reference]


class View:
    def attach(self, view: Any) -> None:
        self.view = view
        if not view.Object.isDerivedFrom("Part::Feature"):
            from pivy import coin

            # Without a display mode the tree shows the object greyed out.
            view.addDisplayMode(coin.SoGroup(), "Default")

    def getDisplayModes(self, view: Any) -> list[str]:
        return [] if view.Object.isDerivedFrom("Part::Feature") else ["Default"]

    def getIcon(self) -> str:
        kind = kind_of(self.view.Object)
        return icon(ICONS.get(kind, kind or "Workbench"))

    def claimChildren(self) -> list[Any]:
        return _children(self.view.Object)

    def canDropObjects(self) -> bool:
        return False

    def onChanged(self, view: Any, name: str) -> None:
        if (
            name == "Visibility"
            and kind_of(view.Object) in ("Mechanism", "Folder")
            and not view.Object.Document.Restoring
        ):
            for child in _children(view.Object):
                if kind_of(child) in ("Folder", "Link") and child.ViewObject.Visibility != view.Visibility:
                    child.ViewObject.Visibility = view.Visibility

    def doubleClicked(self, view: Any) -> bool:
        command = {"Mechanism": "Mechanism_Define", "Driver": "Mechanism_Play", "Loading": "Mechanism_Forces"}.get(
            kind_of(view.Object)
        )
        if command:
            Gui.activateWorkbench("MechanismWorkbench")
            Gui.runCommand(command)
        return bool(command)

    def onDelete(self, view: Any, names: Any) -> bool:
        """A mechanism takes its own objects with it, and leaves what rode on it at rest. Its traces stay."""
        from ..objects.mechanism import dismantle

        if kind_of(view.Object) == "Mechanism":
            source = view.Object.Source
            dismantle(view.Object)
            if source is not None:
                source.ViewObject.Visibility = True
        return True

    def dumps(self) -> None:
        return None

    def loads(self, state: Any) -> None:
        return None

    __getstate__ = dumps
    __setstate__ = loads


def dress(obj: Any) -> None:
    """Give an object its looks, also when it was saved without a GUI."""
    view, kind = obj.ViewObject, kind_of(obj)
    if isinstance(view.Proxy, View):
        return
    view.Proxy = View()
    view.Visibility = True
    if kind == "Trace":
        view.LineColor = view.PointColor = view.ShapeColor = TRACE_COLOURS.get(obj.Kind, palette.PATH)
        view.LineWidth, view.Transparency = setting("TraceWidth"), 70
    elif kind == "Link":
        view.LineColor = view.PointColor = obj.Colour[:3]
        view.LineWidth, view.PointSize = setting("LinkWidth"), setting("LinkWidth") + 4


def colour_parts(mechanism: Any) -> None:
    """Give new parts their links' colours."""
    from ..objects.base import stored
    from ..objects.mechanism import rig_of
    from ..objects.posing import riders_of

    rig = rig_of(mechanism)
    colours = palette.colours(rig.model)
    for rider in riders_of(mechanism):
        if rider.Object.Name.startswith("LinkPart"):
            is_pins = rider.Object.Label.rstrip("0123456789").endswith(" pins")
            rider.Object.ViewObject.ShapeColor = (
                (0.85, 0.85, 0.87) if is_pins else colours[rig.subject.link(rig.reading, stored(rider))]
            )
            make_matt(rider.Object.ViewObject)


def make_matt(view: Any) -> None:
    """Seen square on, a plate with 1.0's shiny default material only mirrors the headlight."""
    if hasattr(view, "ShapeAppearance"):
        material = view.ShapeAppearance[0]
        material.SpecularColor = (0.08, 0.08, 0.08)
        view.ShapeAppearance = (material,)
