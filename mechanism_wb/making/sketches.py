# SPDX-License-Identifier: LGPL-2.1-or-later
"""A trace as a sketch."""

from __future__ import annotations

from typing import Any

import FreeCAD
import numpy as np
import Part
import Sketcher

from solver import InputError

from ..placements import as_placement, container_frame, global_frame


def flat_edges(trace: Any) -> tuple[Any, list[Any]]:
    """Return a plane's Placement and the trace's edges on it. The mechanism's own plane is used where it fits."""
    if not hasattr(trace, "Shape") or not trace.Shape.Edges:
        raise InputError(f"'{getattr(trace, 'Label', trace)}' has no edges; select a trace.")
    shape = trace.Shape.copy()
    shape.Placement = container_frame(trace).multiply(shape.Placement)
    points = np.array([tuple(at) for edge in shape.Edges for at in edge.discretize(25)])
    fitted = np.eye(4)
    x, y, _ = np.linalg.svd(points - points.mean(axis=0))[2]
    fitted[:3] = np.column_stack([x, y, np.cross(x, y), points.mean(axis=0)])
    source = getattr(trace, "Source", None)
    for plane in [global_frame(source) if source else FreeCAD.Placement(), as_placement(fitted)]:
        heights = [plane.inverse().multVec(FreeCAD.Vector(*at)).z for at in points]
        if np.ptp(heights) < 1e-4:
            plane = plane.multiply(FreeCAD.Placement(FreeCAD.Vector(0, 0, heights[0]), FreeCAD.Rotation()))
            shape.Placement = plane.inverse().multiply(shape.Placement)
            return plane, shape.Edges
    raise InputError(f"'{trace.Label}' does not lie in a plane, so it cannot be a sketch; use the trace itself.")


def _geometry(edge: Any) -> Any:
    def flat(at: Any) -> Any:
        return FreeCAD.Vector(at.x, at.y, 0)

    curve, points = edge.Curve, [flat(at) for at in edge.discretize(3)]
    if isinstance(curve, Part.Line):
        return Part.LineSegment(points[0], points[2])
    if isinstance(curve, Part.Circle):
        if edge.isClosed():
            return Part.Circle(flat(curve.Center), FreeCAD.Vector(0, 0, 1), curve.Radius)
        return Part.Arc(*(points if (points[1] - points[0]).cross(points[2] - points[1]).z > 0 else points[::-1]))
    for index, pole in enumerate(curve.getPoles(), 1):
        curve.setPole(index, flat(pole))
    return curve


def sketch_of_edges(document: Any, label: str, plane: Any, edges: list[Any]) -> Any:
    sketch = document.addObject("Sketcher::SketchObject", "Sketch")
    sketch.Label, sketch.Placement = label, plane
    for edge in edges:
        geometry = _geometry(edge)
        if isinstance(geometry, Part.Arc):
            geometry = Part.ArcOfCircle(
                *(geometry.value(at) for at in np.linspace(geometry.FirstParameter, geometry.LastParameter, 3))
            )
        sketch.addGeometry(geometry)
    sketch.addConstraint([Sketcher.Constraint("Block", index) for index in range(len(edges))])
    sketch.recompute()
    return sketch
