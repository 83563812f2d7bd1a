# SPDX-License-Identifier: LGPL-2.1-or-later
"""Paths and swept areas as Part shapes."""

from __future__ import annotations

from typing import Any

import numpy as np
import Part

from solver import InputError
from solver.arrays import Array, embedded, transformed
from solver.paths import Stretch
from solver.sweeping import swept_outlines

from .courses import Request, course, relative
from .placements import as_placement, as_vector
from .rig import Rig

KNOTS_AN_EDGE = 24


def _edges(stretch: Stretch, frame: Array) -> list[Any]:
    nodes = [as_vector(node) for node in transformed(frame, stretch.nodes)]
    if stretch.kind == "line":
        return [Part.LineSegment(*nodes).toShape()]
    if stretch.centre is not None and stretch.normal is not None:
        centre, normal = as_vector(transformed(frame, stretch.centre)), as_vector(frame[:3, :3] @ stretch.normal)
        round_one = (
            Part.Circle(centre, normal, centre.distanceToPoint(nodes[0])) if stretch.closed else Part.Arc(*nodes)
        )
        return [round_one.toShape()]
    knots, multiplicities = np.unique(stretch.spline.t, return_counts=True)
    curve = Part.BSplineCurve()
    poles = [as_vector(pole) for pole in transformed(frame, stretch.spline.c)]
    curve.buildFromPolesMultsKnots(poles, multiplicities.tolist(), knots.tolist(), False, stretch.spline.k)
    # OpenCascade integrates each face at a fixed order, and gets the volume of one long extruded spline wrong.
    cuts = knots[np.linspace(0, len(knots) - 1, 2 + len(knots) // KNOTS_AN_EDGE).round().astype(int)]
    parts: list[Any] = [curve.copy() for _ in cuts[1:]]
    for part, start, end in zip(parts, cuts, cuts[1:], strict=False):
        part.segment(start, end)
    return [part.toShape() for part in parts]


def wires(stretches: list[Stretch], frame: Array) -> Any:
    """Return one wire, or a compound where the path is in separate pieces."""
    edges = [edge for stretch in stretches for edge in _edges(stretch, frame)]
    for edge in edges if len(edges) > 1 else ():
        for vertex in edge.Vertexes:
            vertex.Tolerance = max(vertex.Tolerance, 2e-6 * edge.Length / 100)
    joined = [Part.Wire(own) for own in Part.sortEdges(edges)]
    return joined[0] if len(joined) == 1 else Part.makeCompound(joined)


def swept_area(rig: Rig, request: Request, frame: Array) -> Any:
    """Return the face that a link covers: its own edges and the hull of its points, swept in small steps."""
    if rig.is_assembly or not rig.model.planar:
        raise InputError("A swept area belongs to motion in a plane, and this mechanism is spatial.")
    own = course(rig, request)
    outline = outline_points(rig, request.link)[:, :2]
    loops = swept_outlines(outline, lambda shares: relative(rig, own.at(shares), request), own.samples)
    polygons = [Part.makePolygon([as_vector(embedded(at)) for at in [*loop, loop[0]]]) for loop in loops]
    face = Part.makeFace(polygons, "Part::FaceMakerBullseye")
    face.transformShape(as_placement(frame).toMatrix(), True)
    return face


def outline_points(rig: Rig, link: str) -> Array:
    shape = rig.subject.outline(rig.reading, link).shape
    along = [at for edge in shape.Edges for at in edge.discretize(Deflection=1e-4 * rig.size)]
    return np.array([tuple(at) for at in [*along, *(vertex.Point for vertex in shape.Vertexes)]])
