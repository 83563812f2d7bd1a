# SPDX-License-Identifier: LGPL-2.1-or-later
"""A trace: geometry that a motion leaves behind, in world coordinates."""

from __future__ import annotations

from typing import Any, ClassVar

import FreeCAD
import numpy as np

from solver import InputError
from solver.arrays import Array, embedded, transformed

from .. import courses, tracing
from ..placements import as_matrix, container_frame, own_shape
from ..rig import Rig
from .base import HIDDEN, OUTPUT, OWNER, QT_TRANSLATE_NOOP, READ_ONLY, REFERENCE, Proxy, owned, owner_of, store, stored
from .mechanism import drivers_of, require_mechanism, rig_of
from .posing import Poser

PATH, FIXED_CENTRODE, MOVING_CENTRODE, SWEPT_AREA = KINDS = ("Path", "Fixed centrode", "Moving centrode", "Swept area")


class Trace(Proxy):
    TYPE = "Part::FeaturePython"
    PROPERTIES: ClassVar = {
        "Mechanism": OWNER,
        "Reference": REFERENCE,
        "Source": ("LinkGlobal", HIDDEN, QT_TRANSLATE_NOOP("App::Property", "The mechanism's sketch or assembly")),
        "Carrier": ("LinkGlobal", READ_ONLY, QT_TRANSLATE_NOOP("App::Property", "The object whose point is traced")),
        "OnCarrier": ("String", HIDDEN | OUTPUT, QT_TRANSLATE_NOOP("App::Property", "Which point of that object")),
        "RelativeTo": ("String", HIDDEN | OUTPUT, QT_TRANSLATE_NOOP("App::Property", "The link that it is seen from")),
        "Kind": ("String", READ_ONLY, QT_TRANSLATE_NOOP("App::Property", "What is traced")),
        "Driver": ("LinkHidden", 0, QT_TRANSLATE_NOOP("App::Property", "The driver that moves; the first if empty")),
        "WholeCircuit": ("Bool", 0, QT_TRANSLATE_NOOP("App::Property", "Go on through the driver's dead centres")),
        "Tolerance": ("Length", 0, QT_TRANSLATE_NOOP("App::Property", "How far the curve may be from the true path")),
    }

    def update(self, obj: Any) -> None:
        mechanism = require_mechanism(owner_of(obj))
        rig = rig_of(mechanism)
        request, at = request_of(obj, rig)
        frame = as_matrix(container_frame(obj).inverse()) @ rig.frame
        key = key_of(rig, request, obj.Kind, at, frame)
        if getattr(self, "known", (None,))[0] != key:
            self.known = key, traced(rig, request, obj.Kind, at, frame)
        shape = self.known[1].copy()
        shape.Placement = obj.Placement
        obj.Shape = shape


def request_of(trace: Any, rig: Rig) -> tuple[courses.Request, Array]:
    carried = stored(trace, "OnCarrier")
    if carried and trace.Carrier is None:
        raise InputError(f"The object that '{trace.Label}' traces has been deleted; undo that, or delete the trace.")
    if carried:
        link, at, carried = carried_point(trace.Mechanism, rig, trace.Carrier, carried)
        store(trace, carried, "OnCarrier")
    else:
        link, at = sketch_point(rig, stored(trace), trace.Kind)
    drivers = drivers_of(trace.Mechanism)
    seen_from = rig.subject.link(rig.reading, stored(trace, "RelativeTo")) if trace.RelativeTo else rig.model.ground
    driver = drivers.index(trace.Driver) if trace.Driver in drivers else 0
    return courses.Request(link, seen_from, driver, trace.WholeCircuit, trace.Tolerance.Value), at


def paths_of(mechanism: Any, rig: Rig) -> list[tuple[str, courses.Request, Array]]:
    """List the points that the document traces: a name, the request and the drawn place."""
    own = [trace for trace in owned(mechanism, Trace) if trace.Kind == PATH]
    return [(trace.Label.removeprefix(f"{PATH} of "), *request_of(trace, rig)) for trace in own]


def key_of(rig: Rig, request: courses.Request, kind: str, at: Array, frame: Array) -> Any:
    return rig.model, request, kind, at.round(9).tolist(), frame.tolist()


def traced(rig: Rig, request: courses.Request, kind: str, at: Array, frame: Array) -> Any:
    if kind == SWEPT_AREA:
        return tracing.swept_area(rig, request, frame)
    if kind == PATH:
        return tracing.wires(courses.point_path(rig, request, at), frame)
    return tracing.wires(courses.centrode(rig, request, moving=kind == MOVING_CENTRODE), frame)


def sketch_point(rig: Rig, reference: dict[str, Any], kind: str) -> tuple[str, Array]:
    if kind != PATH:
        return rig.subject.link(rig.reading, reference), np.zeros(3)
    link, at = rig.subject.point(rig.reading, reference)
    return link, embedded(at)


def carried_point(mechanism: Any, rig: Rig, carrier: Any, which: dict[str, Any]) -> tuple[str, Array, dict[str, Any]]:
    """Return the link and drawn place of a point on an object that rides on it, and how to find it again."""
    moved = next((own for own in Poser(mechanism, rig).moved if own.obj == carrier and own.rider), None)
    if moved is None:
        raise InputError(f"'{carrier.Label}' does not move with '{mechanism.Label}'; attach it to a link first.")
    which = found_again(carrier, which)
    return moved.link, transformed(moved.after, np.array(which["at"])), which


def found_again(carrier: Any, which: dict[str, Any]) -> dict[str, Any]:
    """A name such as Vertex4 is trusted only while the shape has as many elements as it had."""
    if "element" not in which:
        return which
    path, _, element = which["element"].rpartition(".")
    shape = own_shape(carrier, f"{path}." if path else "")
    counts = [len(shape.Vertexes), len(shape.Edges), len(shape.Faces)]
    kind = element.rstrip("0123456789")
    parts = {"Vertex": shape.Vertexes, "Edge": shape.Edges, "Face": shape.Faces}.get(kind, [])
    if which.get("counts", counts) == counts:
        numbers = [number for number in range(1, len(parts) + 1) if element == f"{kind}{number}"]
        cause = f"has no {which['element']}; name a vertex, or an edge or a face for its centre"
    else:
        was = FreeCAD.Vector(*which["at"])
        numbers = [number for number, part in enumerate(parts, 1) if _centre(part).distanceToPoint(was) < 1e-6]
        cause = f"has changed, and the traced {element} is gone from where it was; trace the point again"
    if not numbers:
        raise InputError(f"'{carrier.Label}' {cause}.")
    name = f"{path}{'.' * bool(path)}{kind}{numbers[0]}"
    return {"element": name, "counts": counts, "at": [round(part, 10) for part in _centre(parts[numbers[0] - 1])]}


def _centre(part: Any) -> Any:
    if part.ShapeType == "Vertex":
        return part.Point
    return getattr(part.Curve if part.ShapeType == "Edge" else None, "Center", None) or part.CenterOfMass
