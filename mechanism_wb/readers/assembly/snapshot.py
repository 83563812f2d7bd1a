# SPDX-License-Identifier: LGPL-2.1-or-later
"""Copy an assembly out of FreeCAD. The 1.0 and 1.1 layouts are told apart by their properties."""

from __future__ import annotations

import itertools
from typing import Any

import FreeCAD
import numpy as np

from solver.arrays import Array

from ...placements import as_matrix, container_frame, global_frame
from .layout import (
    COUPLINGS,
    LINE_LINE,
    LINE_POINT,
    PLANE_LINE,
    PLANE_PLANE,
    PLANE_POINT,
    POINT_POINT,
    Layout,
    Limits,
    Mate,
)

DATUMS = (
    "Sketcher::SketchObject",
    "Part::Datum",
    "App::DatumElement",
    "App::LocalCoordinateSystem",
    "App::OriginFeature",
)
KINDS = (
    "Fixed",
    "Revolute",
    "Cylindrical",
    "Slider",
    "Ball",
    "Distance",
    "Parallel",
    "Perpendicular",
    "Angle",
    *COUPLINGS,
)
# Elements in the order in which FreeCAD puts them: the joint, and whose radii add to the distance.
DISTANCES = {
    ("Plane", "Cylinder"): (PLANE_LINE, (1,)),
    ("Plane", "Line"): (PLANE_LINE, ()),
    ("Plane", "Sphere"): (PLANE_POINT, (1,)),
    ("Plane", "Vertex"): (PLANE_POINT, ()),
    ("Circle", "Vertex"): (PLANE_POINT, ()),
    ("Edge", "Vertex"): (PLANE_POINT, ()),
    ("Line", "Line"): (LINE_LINE, ()),
    ("Line", "Circle"): (LINE_LINE, (1,)),
    ("Circle", "Circle"): (LINE_LINE, (0, 1)),
    ("Cylinder", "Cylinder"): (LINE_LINE, (0, 1)),
    ("Cylinder", "Toroid"): (LINE_LINE, (0,)),
    ("Cylinder", "Sphere"): (LINE_POINT, (0, 1)),
    ("Toroid", "Sphere"): (LINE_POINT, (1,)),
    ("Cylinder", "Vertex"): (LINE_POINT, (0,)),
    ("Line", "Vertex"): (LINE_POINT, ()),
    ("Sphere", "Sphere"): (POINT_POINT, (0, 1)),
    ("Sphere", "Vertex"): (POINT_POINT, (0,)),
    ("Vertex", "Vertex"): (POINT_POINT, ()),
}
PLANE_ORDER = ("Plane", "Cylinder", "Cone", "Toroid", "Sphere", "Face", "Line", "Circle", "Edge", "Vertex", "")


def _is_flexible(obj: Any) -> bool:
    return obj.TypeId == "Assembly::AssemblyLink" and not obj.Rigid


def _is_holder(obj: Any) -> bool:
    """Tell whether an object only holds parts, and does not move as one."""
    is_array = obj.TypeId == "App::Link" and obj.ElementCount > 0 and bool(obj.ElementList)
    return obj.isDerivedFrom("App::DocumentObjectGroup") or _is_flexible(obj) or is_array


def contents(holder: Any) -> list[Any]:
    """List an assembly's own parts and joints, and those of its flexible sub-assemblies."""
    found: dict[str, Any] = {}
    for obj in getattr(holder, "ElementList", None) or holder.Group:
        found |= {own.Name: own for own in (contents(obj) if _is_holder(obj) else [obj])}
    return list(found.values())


def _is_part(obj: Any, everything: list[Any]) -> bool:
    """FreeCAD puts what a part is made from into the assembly too; only the results are parts."""
    if not hasattr(obj, "Placement") or hasattr(obj, "ObjectToGround") or any(map(obj.isDerivedFrom, DATUMS)):
        return False
    return not any(user in everything and user.isDerivedFrom("Part::Feature") for user in obj.InList)


def _number(value: Any) -> float:
    return float(getattr(value, "Value", value))


def _limits(joint: Any, name: str) -> Limits:
    low, high = (
        _number(getattr(joint, name + end)) if getattr(joint, f"Enable{name}{end}", False) else None
        for end in ("Min", "Max")
    )
    return (high, low) if low is not None and high is not None and low > high else (low, high)


def _connector(assembly: Any, joint: Any, side: int) -> tuple[Any, Array, Any] | None:
    """Return a connector's moving part, its frame in that part, and the element that it is on."""
    root, names = getattr(joint, f"Reference{side}", None) or (None, [])
    if root is None or not names or "?" in names[0]:
        return None
    path = names[0].rpartition(".")[0]
    chain = root.getSubObjectList(f"{path}.") if path else [root]
    if len(chain) != 1 + len(path.split(".")) * bool(path):
        return None
    chain = chain[chain.index(assembly) + 1 :] if assembly in chain else chain
    while chain and _is_holder(chain[0]):
        chain = chain[1:]
    if not chain:
        return None
    frame = FreeCAD.Placement()
    for outer, inner in itertools.pairwise(chain):
        # A connector on a Body's feature is relative to the Body, unless the feature is a sketch or a datum.
        if outer.getLinkedObject().isDerivedFrom("Part::Feature") and not any(map(inner.isDerivedFrom, DATUMS)):
            break
        frame = frame.multiply(getattr(inner, "Placement", FreeCAD.Placement()))
    element = root.getSubObject(names[0]) if joint.JointType == "Distance" and not names[0].endswith(".") else None
    return chain[0], as_matrix(frame.multiply(getattr(joint, f"Placement{side}"))), element


def _geometry(element: Any) -> tuple[str, float]:
    kind = getattr(element, "ShapeType", "")
    if kind not in ("Face", "Edge"):
        return kind if kind == "Vertex" else "", 0.0
    geometry = element.Surface if kind == "Face" else element.Curve
    name = type(geometry).__name__
    return name if name in PLANE_ORDER else kind, float(getattr(geometry, "Radius", 0.0))


def _swapped(mate: Mate) -> None:
    mate.parts, mate.frames = (mate.parts[1], mate.parts[0]), (mate.frames[1], mate.frames[0])


def _settle_distance(mate: Mate, elements: list[Any]) -> None:
    geometries = [_geometry(element) for element in elements]
    if all(kind for kind, _ in geometries) and PLANE_ORDER.index(geometries[0][0]) > PLANE_ORDER.index(
        geometries[1][0]
    ):
        geometries.reverse()
        _swapped(mate)
    mate.kind, added = DISTANCES.get((geometries[0][0], geometries[1][0]), (PLANE_PLANE, ()))
    mate.distance += sum(geometries[side][1] for side in added)
    if abs(mate.distance) < 1e-7:
        mate.kind = {POINT_POINT: "Ball", LINE_LINE: "Cylindrical"}.get(mate.kind, mate.kind)


def _tilt(joint: Any, side: int) -> Array:
    return np.array(getattr(joint, f"Placement{side}").Rotation.getYawPitchRoll()[1:])


def _sliding_side(mate: Mate, joint: Any, sliders: list[tuple[Mate, Any]]) -> int | None:
    """FreeCAD couples a screw or a rack only if a Slider on one of its parts has the same Z as that connector."""
    found = None
    for slider, own in sliders:
        side = next((side for side in (0, 1) if slider.parts[side] in mate.parts), None)
        if side is not None:
            which = mate.parts.index(slider.parts[side])
            found = which if np.abs(_tilt(own, side + 1) - _tilt(joint, which + 1)).max() < 1e-7 else found
    return found


def snapshot(assembly: Any, resting: dict[str, Any]) -> tuple[Layout, dict[str, Any]]:
    """Return the layout, and the parts by Name."""
    everything = contents(assembly)
    parts = {obj.Name: obj for obj in everything if _is_part(obj, everything)}
    layout = Layout(assembly.Label, {}, {}, {}, [])
    read = []
    for joint in everything:
        if getattr(joint, "ObjectToGround", None) is not None:
            # A grounded flexible sub-assembly is held by nothing: FreeCAD grounds only what moves as one.
            if not _is_holder(joint.ObjectToGround):
                parts[joint.ObjectToGround.Name] = joint.ObjectToGround
                layout.grounded[joint.ObjectToGround.Name] = joint.Label
        elif hasattr(joint, "JointType"):
            if not getattr(joint, "Activated", True) or getattr(joint, "Suppressed", False):
                layout.inactive.append(joint.Label)
            elif mate := _mate(assembly, joint, layout, parts):
                read.append((mate, joint))
    for mate, joint in read:
        if mate.kind in ("Screw", "RackPinion"):
            side = _sliding_side(mate, joint, [pair for pair in read if pair[0].kind == "Slider"])
            if side is None:
                layout.warn(
                    mate.label,
                    "is ignored by FreeCAD, and here: neither of its parts has a Slider along its axis. Add one.",
                )
                continue
            if side:
                _swapped(mate)
        layout.mates.append(mate)
    for name, part in parts.items():
        if any(map(part.isDerivedFrom, DATUMS[1:])) and getattr(part, "MapMode", "Deactivated") == "Deactivated":
            layout.grounded.setdefault(name, part.Label)
        inside = global_frame(assembly).inverse().multiply(container_frame(part))
        layout.placements[name] = as_matrix(inside.multiply(resting.get(name, part.Placement)))
        layout.labels[name] = part.Label
    return layout, parts


def _mate(assembly: Any, joint: Any, layout: Layout, parts: dict[str, Any]) -> Mate | None:
    first, second = (_connector(assembly, joint, side) for side in (1, 2))
    if first is None or second is None or first[0] == second[0] or joint.JointType not in KINDS:
        fault = "has lost what it joins" if first is None or second is None else "joins a part to itself"
        layout.warn(
            joint.Label,
            f"{fault if joint.JointType in KINDS else 'is of an unknown type'}, and is left out. Edit or delete it.",
        )
        return None
    parts |= {part.Name: part for part, _, _ in (first, second)}
    amount = getattr(joint, "Angle", joint.Distance) if joint.JointType == "Angle" else joint.Distance
    mate = Mate(
        joint.Name,
        joint.Label if len(joint.Document.getObjectsByLabel(joint.Label)) == 1 else f"{joint.Label} ({joint.Name})",
        joint.JointType,
        (first[0].Name, second[0].Name),
        (first[1], second[1]),
        _number(amount),
        _number(getattr(joint, "Distance2", 0.0)),
        _limits(joint, "Angle") if joint.JointType in ("Revolute", "Cylindrical") else (None, None),
        _limits(joint, "Length") if joint.JointType in ("Slider", "Cylindrical") else (None, None),
    )
    if mate.kind == "Distance":
        _settle_distance(mate, [first[2], second[2]])
    elif mate.kind == "Angle" and abs(np.sin(np.radians(mate.distance))) < 1e-7:
        mate.kind = "Parallel"
    elif mate.kind in ("Gears", "Belt") and not mate.distance * mate.distance2:
        layout.warn(mate.label, "has a radius of zero, and is left out. Give it both radii.")
        return None
    return mate
