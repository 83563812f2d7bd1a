# SPDX-License-Identifier: LGPL-2.1-or-later
"""Sketches for the tests inside FreeCAD."""

import math
import shutil

import FreeCAD
import numpy as np
import Part
import Sketcher

from support import CASES, circles_meet, polar

IS_NEW = int(FreeCAD.Version()[0]) >= 1
ORIGIN = (-1, 1)


def vector(point):
    return FreeCAD.Vector(point.real, point.imag, 0)


def flat(point):
    return complex(point.x, point.y)


class Pen:
    def __init__(self, document, sketch=None):
        self.sketch = sketch or document.addObject("Sketcher::SketchObject", "Sketch")

    def add(self, geometry, construction=False):
        return self.sketch.addGeometry(geometry, construction)

    def line(self, start, end, sized=True, construction=False):
        index = self.add(Part.LineSegment(vector(start), vector(end)), construction)
        if sized:
            self.constrain("Distance", index, abs(end - start), name=sized if isinstance(sized, str) else "")
        return index

    def circle(self, centre, radius):
        index = self.add(Part.Circle(vector(centre), FreeCAD.Vector(0, 0, 1), radius))
        self.constrain("Radius", index, float(radius))
        return index

    def constrain(self, *arguments, name=""):
        constraint = Sketcher.Constraint(*arguments)
        constraint.Name = name
        return self.sketch.addConstraint(constraint)

    def join(self, first, *others):
        for other in others:
            self.constrain("Coincident", *first, *other)

    def fix(self, place, at):
        self.constrain("DistanceX", *ORIGIN, *place, float(at.real))
        self.constrain("DistanceY", *ORIGIN, *place, float(at.imag))

    def done(self):
        assert self.sketch.solve() == 0
        self.sketch.Document.recompute()
        return self.sketch


def coupler_point(angle, crank=30.0):
    a = crank * np.exp(1j * np.radians(angle))
    return circles_meet(a, 60, circles_meet(a, 90, 100, 70), 55)


def four_bar(document, sized=True, driven=True):
    """Geometries 0 to 5: frame, crank, coupler, rocker, and two sides to the coupler point."""
    pen, a = Pen(document), polar(30, 60)
    b, p = complex(circles_meet(a, 90, 100, 70)), complex(coupler_point(60))
    for name, ends in {
        "Frame": (0j, 100),
        "Crank": (0j, a),
        "Coupler": (a, b),
        "Rocker": (100, b),
        "AP": (a, p),
        "BP": (b, p),
    }.items():
        pen.line(*ends, sized and name)
    for places in [
        (ORIGIN, (0, 1), (1, 1)),
        ((1, 2), (2, 1), (4, 1)),
        ((2, 2), (3, 2), (5, 1)),
        ((0, 2), (3, 1)),
        ((4, 2), (5, 2)),
    ]:
        pen.join(*places)
    pen.constrain("Horizontal", 0)
    if driven:
        pen.constrain("Angle", 1, math.radians(60), name="CrankAngle")
    return pen.done()


def _own_shape(sketch):
    shape = sketch.Shape.copy()
    shape.Placement = FreeCAD.Placement()
    return shape


def vertex_at(sketch, point):
    return f"Vertex{1 + [abs(flat(own.Point) - point) < 1e-5 for own in _own_shape(sketch).Vertexes].index(True)}"


def edge_of(sketch, geometry):
    middle = sketch.Geometry[geometry].toShape().CenterOfMass
    return (
        f"Edge{1 + [own.CenterOfMass.distanceToPoint(middle) < 1e-5 for own in _own_shape(sketch).Edges].index(True)}"
    )


def open_case(folder, kind, name):
    return FreeCAD.openDocument(str(shutil.copy(CASES / kind / f"{name}.FCStd", folder)))


def reopened(document, folder):
    file = str(folder / "saved é.FCStd")
    document.saveAs(file)
    FreeCAD.closeDocument(document.Name)
    document = FreeCAD.openDocument(file)
    document.UndoMode = 1
    return document


def distance_to(shape, point):
    return shape.distToShape(Part.Vertex(point if hasattr(point, "z") else vector(point)))[0]


def invalid(document):
    return [obj.Label for obj in document.Objects if not obj.isValid()]


def box_at(document, point):
    box = document.addObject("Part::Box", "Box")
    box.Placement.Base = vector(point)
    document.recompute()
    return box
