# SPDX-License-Identifier: LGPL-2.1-or-later
"""Copy a sketch out of FreeCAD, matching its three numberings by position."""

from __future__ import annotations

import math
from typing import Any

import FreeCAD
import numpy as np

from solver import InputError

from .drawing import (
    ARC,
    CENTRE,
    CIRCLE,
    CURVE,
    END,
    LINE,
    POINT,
    START,
    UNUSED,
    X_AXIS,
    Y_AXIS,
    Constraint,
    Drawing,
    Element,
    Vertex,
)

# The Shape's wires may be off the geometry by OpenCascade's sewing tolerance.
MATCH = 1e-4


def snapshot(sketch: Any) -> Drawing:
    elements = {
        X_AXIS: Element(X_AXIS, LINE, {START: 0j, END: 1 + 0j}),
        Y_AXIS: Element(Y_AXIS, LINE, {START: 0j, END: 1j}),
    }
    geometries = sketch.Geometry
    for index, geometry in enumerate(geometries):
        elements[index] = _element(index, geometry)
        elements[index].construction, elements[index].tag = sketch.getConstruction(index), geometry.Tag
    elements |= {element.index: element for element in _external(sketch)}
    constraints = []
    for index, own in enumerate(sketch.Constraints):
        places = [(own.First, own.FirstPos), (own.Second, own.SecondPos), (own.Third, own.ThirdPos)]
        used = tuple(place for place in places if place[0] != UNUSED)
        constraints.append(Constraint(index, own.Name, own.Type, used, own.Value, own.Driving, own.IsActive))
    return Drawing(sketch.Label, elements, constraints, _name_shape(sketch, geometries, elements))


def _flat(vector: Any) -> complex:
    return complex(vector.x, vector.y)


def _pair(vector: Any) -> list[float]:
    return [vector.x, vector.y]


def _element(index: int, geometry: Any) -> Element:
    kind = type(geometry).__name__
    if kind == "Point":
        return Element(index, POINT, {START: complex(geometry.X, geometry.Y)})
    points = {CENTRE: _flat(geometry.Center)} if hasattr(geometry, "Center") else {}
    if kind == "Circle":
        return Element(index, CIRCLE, points, geometry.Radius)
    if hasattr(geometry, "StartPoint"):
        ends = [_flat(geometry.StartPoint), _flat(geometry.EndPoint)]
        # The Sketcher numbers an arc's ends counter-clockwise, whichever way its axis points.
        backwards = hasattr(geometry, "Axis") and geometry.Axis.z < 0
        points |= dict(zip((START, END), ends[::-1] if backwards else ends, strict=True))
    if kind == "LineSegment":
        return Element(index, LINE if abs(points[END] - points[START]) > 1e-7 else POINT, points)
    if kind == "ArcOfCircle":
        return Element(index, ARC, points, geometry.Radius, geometry.LastParameter - geometry.FirstParameter)
    first, last = geometry.FirstParameter, geometry.LastParameter
    handles = tuple(_flat(geometry.value(first + share * (last - first))) for share in (0.1, 0.55))
    return Element(index, CURVE, points, curve=_curve(geometry), handles=handles)


def _curve(geometry: Any) -> dict[str, Any]:
    if "Ellipse" in type(geometry).__name__:
        major = complex(math.cos(geometry.AngleXU), math.sin(geometry.AngleXU))
        major = _flat(geometry.XAxis) if hasattr(geometry, "XAxis") else major
        axes = {"major": major * geometry.MajorRadius, "minor": 1j * major * geometry.MinorRadius}
        return {"type": "ellipse", "centre": _pair(geometry.Center)} | {k: [v.real, v.imag] for k, v in axes.items()}
    spline = geometry.copy() if hasattr(geometry, "getPoles") else geometry.toShape().toNurbs().Edges[0].Curve
    closed = spline.isPeriodic()
    if closed:
        spline.setNotPeriodic()
    knots = np.repeat(spline.getKnots(), spline.getMultiplicities()).tolist()
    poles = [_pair(pole) for pole in spline.getPoles()]
    return {"type": "spline", "poles": poles, "knots": knots, "weights": spline.getWeights(), "closed": closed}


def _external(sketch: Any) -> list[Element]:
    if hasattr(sketch, "ExternalGeo"):
        return [_element(-3 - i, geometry) for i, geometry in enumerate(sketch.ExternalGeo[2:])]
    # FreeCAD 0.20 gives only the points of external geometry, so each is matched to its source, projected here.
    sources = [(source, name) for source, names in sketch.ExternalGeometry for name in names]
    projected = [found for source, name in sources if (found := _projected(sketch, source, name))]
    elements = []
    for index in range(-3, -3 - len(sources), -1):
        try:
            points = {pos: _flat(sketch.getPoint(index, pos)) for pos in (START, END, CENTRE)}
        except ValueError:
            break
        match = next((own for own in projected if _has_points(own, points)), None)
        if match is None:
            elements.append(Element(index, CURVE, points, handles=(0j, 1 + 0j)))
            continue
        projected.remove(match)
        match.index, match.points = index, {pos: points[pos] for pos in match.points}
        elements.append(match)
    return elements


def _has_points(element: Element, points: dict[int, complex]) -> bool:
    orders = (points, points | {START: points[END], END: points[START]})
    return any(all(abs(at - own[pos]) < MATCH for pos, at in element.points.items()) for own in orders)


def _projected(sketch: Any, source: Any, name: str) -> Element | None:
    shape = source.getSubObject(name)
    if shape is None:
        return None
    shape = shape.copy()
    shape.Placement = sketch.Placement.inverse().multiply(shape.Placement)
    if shape.ShapeType == "Vertex":
        return Element(0, POINT, {START: _flat(shape.Point)})
    if shape.ShapeType != "Edge":
        return None
    curve, ends = shape.Curve, [_flat(vertex.Point) for vertex in shape.Vertexes]
    points = dict(zip((START, END), ends, strict=False)) if len(ends) == 2 else {}
    if type(curve).__name__ == "Line":
        return Element(0, LINE if abs(ends[1] - ends[0]) > MATCH else POINT, points)
    if type(curve).__name__ == "Circle" and abs(abs(curve.Axis.z) - 1) < 1e-9:
        sweep = shape.LastParameter - shape.FirstParameter
        return Element(0, ARC if points else CIRCLE, points | {CENTRE: _flat(curve.Center)}, curve.Radius, sweep)
    points |= {CENTRE: _flat(curve.Center)} if hasattr(curve, "Center") else {}
    return Element(0, CURVE, points, curve=_curve(shape.toNurbs().Edges[0].Curve), handles=(0j, 1 + 0j))


def _signature(edge: Any) -> list[float]:
    box = edge.BoundBox if type(edge.Curve).__name__ == "Line" else None
    return [*_pair(edge.CenterOfMass), edge.Length, *([box.XLength, box.YLength] if box else [0.0, 0.0])]


def _name_shape(sketch: Any, geometries: list[Any], elements: dict[int, Element]) -> dict[str, Vertex]:
    """Give elements their EdgeN, and return the vertices."""
    if sketch.Shape.isNull():
        return {}
    shape = sketch.Shape.copy()
    shape.Placement = FreeCAD.Placement()
    drawn = [e for e in elements.values() if e.index >= 0 and not e.construction and e.kind != POINT]
    signatures = np.array([_signature(geometries[e.index].toShape()) for e in drawn]).reshape(-1, 5)
    owners: dict[int, list[Element]] = {}
    for number, edge in enumerate(shape.Edges, 1):
        ends = [_flat(vertex.Point) for vertex in edge.Vertexes]
        near = [drawn[i] for i in np.flatnonzero(np.abs(signatures - _signature(edge)).max(axis=1) < 10 * MATCH)]
        # Crossing lines can share all of a signature; their ends tell them apart.
        near = [
            e
            for e in near
            if e.edge is None and (e.kind != LINE or min(abs(p - ends[0]) for p in e.points.values()) < MATCH)
        ]
        if not near:
            if any(element.index < -2 for element in elements.values()) and hasattr(sketch, "ExternalGeo"):
                continue
            raise InputError(f"The shape of '{sketch.Label}' is out of step with its geometry; recompute the document.")
        near[0].edge = f"Edge{number}"
        for vertex in edge.Vertexes:
            owners.setdefault(vertex.hashCode(), []).append(near[0])
    lone = [e for e in elements.values() if e.index >= 0 and not e.construction and e.kind == POINT]
    vertices = {}
    for number, vertex in enumerate(shape.Vertexes, 1):
        at, candidates = _flat(vertex.Point), owners.get(vertex.hashCode(), lone)
        places = [
            (e.index, pos)
            for e in candidates
            for pos, own in e.points.items()
            if pos != CENTRE and abs(own - at) < MATCH
        ]
        if places or candidates is not lone:
            vertices[f"Vertex{number}"] = Vertex(places[0] if places else (candidates[0].index, 0), at)
    return vertices
