# SPDX-License-Identifier: LGPL-2.1-or-later
"""Scripting calls that join `solver.synthesis` to a document. The GUI goes through these. See docs/synthesis.md."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import FreeCAD
import numpy as np
import Part

import solver
from solver import InputError, Model, synthesis
from solver.arrays import Array, transformed
from solver.model import fields

from . import api
from .objects.base import is_a, owner_of, undo_step
from .objects.mechanism import refresh, require_mechanism, rig_of
from .objects.trace import PATH, Trace, request_of
from .placements import as_matrix, as_placement, as_vector, container_frame, global_frame

__all__ = ["Flat", "accept", "draw_band", "points_of", "postures_of", "studied"]

CURVE_POINTS = 60
# How far from a plane a target may be, over its size.
FLATNESS = 1e-5


@dataclass(frozen=True, eq=False)
class Flat:
    """Points or postures in the coordinates of a plane. `closed` is None where the target does not say."""

    rows: Array
    closed: bool | None
    placement: Any


def _shapes(target: Any) -> tuple[list[Any], Any]:
    """Return the target's shapes in the world, and its first object."""
    picks = [own if isinstance(own, tuple) else (own, "") for own in (target if isinstance(target, list) else [target])]
    if not picks or not all(
        len(own) == 2 and hasattr(own[0], "Placement") and isinstance(own[1], str) for own in picks
    ):
        raise InputError("Give the target as an object with a shape, as (object, 'Edge1'), or as a list of those.")
    shapes = []
    for obj, element in picks:
        if "Touched" in obj.State:
            obj.Document.recompute([obj])
        shape: Any = Part.getShape(obj, element, needSubElement=True)
        if shape.isNull() or not shape.Vertexes:
            raise InputError(f"'{obj.Label}' has no {element or 'edges or points'}; choose a curve or some points.")
        shape = shape.copy()
        shape.Placement = container_frame(obj).multiply(shape.Placement)
        shapes.append(shape)
    return shapes, picks[0][0]


def _flattened(vectors: list[Any], obj: Any) -> tuple[Array, Any]:
    """Use the object's own XY plane if the points lie level in it, then the world's, and then any other."""
    points = np.array([tuple(at) for at in vectors])
    fitted = np.eye(4)
    x, y, _ = np.linalg.svd(points - points.mean(axis=0))[2]
    fitted[:3] = np.column_stack([x, y, np.cross(x, y), points.mean(axis=0)])
    owner = obj.Source if is_a(obj, Trace) and obj.Source else obj
    for plane in (as_matrix(global_frame(owner)), np.eye(4), fitted):
        local = transformed(np.linalg.inv(plane), points)
        if np.ptp(local[:, 2]) <= FLATNESS * np.ptp(local, axis=0).max():
            plane[:3, 3] += plane[:3, 2] * local[:, 2].mean()
            return local[:, :2], as_placement(plane)
    raise InputError("The target does not lie in a plane; choose a flat curve, or project it into a sketch.")


def points_of(target: Any, count: int = CURVE_POINTS) -> Flat:
    """Read a path: edges that join into one wire, as `count` evenly spaced points; or vertices, in the order given."""
    shapes, first = _shapes(target)
    if isinstance(count, bool) or not isinstance(count, int) or not 3 <= count <= 5000:
        raise fields.expected("count", "a whole number from 3 to 5000", count)
    edges, closed = [edge for shape in shapes for edge in shape.Edges], None
    if edges and not all(shape.Edges for shape in shapes):
        raise InputError("The target has both edges and points; choose only one kind.")
    if edges:
        chains = Part.sortEdges(edges)
        wire = Part.Wire(chains[0])
        if len(chains) > 1 or len(wire.Vertexes) < len(edges):
            raise InputError("The edges do not join end to end into one path; select just those that do.")
        closed = bool(wire.isClosed())
        vectors = wire.discretize(count + closed)[:count]
    else:
        vectors = [vertex.Point for shape in shapes for vertex in shape.Vertexes]
    if len(vectors) < 3:
        raise InputError("A path needs a curve, or 3 points or more; select them in their order.")
    rows, placement = _flattened(vectors, first)
    return Flat(rows, closed, placement)


def postures_of(target: Any) -> Flat:
    """Read a body's postures from straight lines, in order: each from its start, towards its end."""
    shapes, first = _shapes(target)
    edges = [edge for shape in shapes for edge in shape.Edges]
    if len(edges) < 2 or not all(isinstance(edge.Curve, Part.Line) for edge in edges):
        raise InputError("Each posture is a straight line on the body; select two or more, in their order.")
    ends, placement = _flattened([edge.valueAt(at) for edge in edges for at in edge.ParameterRange], first)
    angles = np.degrees(np.angle((ends[1::2] - ends[::2]) @ [1, 1j]))
    return Flat(np.column_stack([ends[::2], angles]), False, placement)


def accept(document: Any, model: Model, tracer: str | None = None, placement: Any = None) -> Any:
    """Make a constrained sketch of a design on a plane, with its mechanism and its trace. Returns the mechanism."""
    if not isinstance(model, Model):
        raise fields.expected("model", "a solver.Model, such as a candidate's model", model)
    if placement is not None and not isinstance(placement, FreeCAD.Placement):
        raise fields.expected("placement", "a Placement", placement)
    with undo_step(document, "Accept mechanism"):
        mechanism = api.import_model(document, model, tracer or ())
        if placement is not None:
            mechanism.Source.Placement = placement
            refresh(mechanism)
    return mechanism


def studied(trace: Any) -> tuple[Model, str, Any]:
    """Return what a study of a trace works on: the model, the name of the traced point in it, and its plane."""
    if not is_a(trace, Trace) or trace.Kind != PATH:
        raise InputError(f"'{getattr(trace, 'Label', trace)}' is not the trace of a point; trace one, and choose that.")
    mechanism = require_mechanism(owner_of(trace))
    model, rig = api.model(mechanism), rig_of(mechanism)
    rig.require_sound()
    request, at = request_of(trace, rig)
    if request.seen_from != model.ground or request.whole_circuit or len(model.drivers) != 1:
        raise InputError("Only a plain trace can be studied: seen from the ground, over the range of a lone driver.")
    link, place = rig.point(request.link, at)
    near = [name for name in model.links[link] if np.allclose(model.points[name], place, 0, 1e-9 * rig.size)]
    if near:
        return model, near[0], as_placement(rig.frame)
    data, name = solver.to_dict(model), "Tracer"
    while name in model.points:
        name += "'"
    data["points"][name] = place
    data["links"][link].append(name)
    return solver.from_dict(data), name, as_placement(rig.frame)


def draw_band(trace: Any, tolerances: float | Mapping[str, float], **options: Any) -> tuple[Any, synthesis.Band]:
    """Draw the two edges of a tolerance band round a trace, as it is now. Options are those of `tolerance_band`."""
    model, point, placement = studied(trace)
    band = synthesis.tolerance_band(model, point, tolerances, **options)
    if min(np.ptp(side, axis=0).max() for side in (band.left, band.right)) < 1e-6:
        raise InputError(f"'{trace.Label}' has no length at these readings, so there is no band to draw.")
    shape = Part.makeCompound(
        [Part.makePolygon([as_vector([*at, 0]) for at in own]) for own in (band.left, band.right)]
    )
    with undo_step(trace.Document, "Draw tolerance band"):
        obj = trace.Document.addObject("Part::Feature", "Band")
        obj.Label = f"{'Monte Carlo' if options.get('samples') else 'Worst-case'} band of {trace.Label}"
        obj.Shape, obj.Placement = shape, placement
        if FreeCAD.GuiUp:
            view = obj.ViewObject
            view.LineColor = view.PointColor = (0.2, 0.8, 0.8) if options.get("samples") else (1.0, 0.7, 0.1)
            view.LineWidth = view.PointSize = 1
    return obj, band
