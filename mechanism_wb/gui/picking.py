# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the user has selected, in the names that the scripting calls take."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import FreeCAD

from ..objects.base import is_a
from ..objects.mechanism import Mechanism
from ..objects.members import Link
from ..objects.posing import riders_of
from ..objects.reviving import revive
from ..objects.rider import Rider
from ..placements import containers_of
from ..readers.sketch.drawing import ORIGIN
from ..readers.sketch.drivers import name_of
from ..readers.subject import is_assembly, is_sketch
from ..rig import Rig
from .qt import Gui


@dataclass
class Picked:
    """An object, the path to it from the top of the tree, and an element of it or "" for the whole."""

    chain: list[Any]
    element: str

    @property
    def obj(self) -> Any:
        return self.chain[-1]


def picked(root: Any, name: str) -> Picked:
    path, _, element = name.rpartition(".")
    # FreeCAD 1.0 puts an element's lasting name before its plain one.
    path = ".".join(part for part in path.split(".") if part and not part.startswith(";"))
    return Picked((root.getSubObjectList(f"{path}.") if path else None) or [root], element)


def selection() -> list[Picked]:
    return [
        picked(own.Object, name) for own in Gui.Selection.getSelectionEx("", 0) for name in own.SubElementNames or [""]
    ]


def edited_sketch() -> Any:
    view = Gui.ActiveDocument.getInEdit() if Gui.ActiveDocument else None
    return view.Object if view is not None and is_sketch(view.Object) else None


def mechanisms() -> list[Any]:
    if FreeCAD.ActiveDocument is not None:
        revive(FreeCAD.ActiveDocument)
    return [obj for obj in getattr(FreeCAD.ActiveDocument, "Objects", []) if is_a(obj, Mechanism)]


def selected_source() -> Any:
    """Return the sketch or assembly that the selection is in, or that is being edited."""
    for own in selection():
        found = [obj for obj in [*own.chain, *containers_of(own.obj)] if is_assembly(obj)] or [own.obj] * is_sketch(
            own.obj
        )
        if found:
            return found[0]
    return edited_sketch()


def selected_mechanism(or_only_one: bool = True) -> Any:
    """Return the mechanism that the selection belongs to; failing that, the document's only one."""
    everything, chosen = mechanisms(), [obj for own in selection() for obj in own.chain[::-1]]
    riding = {
        obj.Object.Name: obj.Mechanism
        for obj in getattr(FreeCAD.ActiveDocument, "Objects", [])
        if is_a(obj, Rider) and obj.Object
    }
    for obj in [*chosen, *filter(None, [edited_sketch()])]:
        for mechanism in everything:
            if mechanism in (obj, getattr(obj, "Mechanism", None), riding.get(obj.Name)) or mechanism.Source == obj:
                return mechanism
    return everything[0] if or_only_one and len(everything) == 1 else None


def name_in_sketch(subject: Any, element: str) -> str | None:
    """Translate a picked element. While a sketch is edited, its edges and vertices are numbered another way."""
    drawing, match = (
        subject.drawing,
        re.fullmatch(r"(Edge|Vertex|Constraint|ExternalEdge)(\d+)", element[:1].upper() + element[1:]),
    )
    if edited_sketch() != subject.source:
        return element if element in drawing.vertices or element in drawing.named_elements else None
    if match is None:
        return {"RootPoint": name_of(drawing, ORIGIN), "H_Axis": "XAxis", "V_Axis": "YAxis"}.get(element)
    index = int(match[2]) - 1
    if match[1] == "Vertex":
        return name_of(drawing, tuple(subject.source.getGeoVertexIndex(index)))
    if match[1] == "Constraint":
        return str(drawing.constraints[index].label)
    return str(drawing.elements[index if match[1] == "Edge" else -3 - index].name)


def _name_on_link(rig: Rig, link: Any, element: str) -> str:
    """Translate an element of a Link object by where it is."""
    subject: Any = rig.subject
    shape = link.Shape.copy()
    shape.Placement = FreeCAD.Placement()
    part = shape.getElement(element) if element else None
    if part is not None and part.ShapeType == "Vertex":
        names = rig.reading.model.links[link.LinkName]
        near = [
            name for name in names if part.Point.distanceToPoint(FreeCAD.Vector(*rig.reading.model.points[name])) < 1e-5
        ]
        return str(near[0]) if near else link.LinkName
    if part is not None and hasattr(subject, "drawing"):
        elements = [subject.drawing.named_elements[name] for name in link.Edges]
        edges = [own for own in elements if own.index >= 0 and own.kind != "point"]
        return str(next((own.name for number, own in enumerate(edges, 1) if element == f"Edge{number}"), link.LinkName))
    return str(link.LinkName)


def names_on(mechanism: Any, subject: Any, rig: Rig | None) -> list[str]:
    """Return the selected edges, points and constraints of a mechanism's source, picked there or on its links."""
    names = []
    for own in selection():
        if is_a(own.obj, Link) and own.obj.Mechanism == mechanism and rig and own.obj.LinkName in rig.model.links:
            names.append(_name_on_link(rig, own.obj, own.element))
        elif own.obj == subject.source and is_sketch(own.obj) and own.element:
            names.append(name_in_sketch(subject, own.element) or "")
    return list(dict.fromkeys(filter(None, names)))


def on_rider(mechanism: Any, own: Picked) -> tuple[Any, str] | None:
    """Return the moving object that a pick is on, and the element as seen from that."""
    riding = [rider.Object for rider in riders_of(mechanism)]
    chain = [*reversed(containers_of(own.chain[0])), *own.chain]
    depth = next((index for index in reversed(range(len(chain))) if chain[index] in riding), None)
    return (
        None if depth is None else (chain[depth], "".join(f"{obj.Name}." for obj in chain[depth + 1 :]) + own.element)
    )
