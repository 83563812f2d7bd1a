# SPDX-License-Identifier: LGPL-2.1-or-later
"""Random mechanisms drawn in random styles and orders, and moved by the Sketcher's own solver to compare."""

import itertools
import math

import FreeCAD
import numpy as np
import Part
import Sketcher

import solver
from mechanism_wb import api
from solver.kinematics.driving import cycle

from drawing import flat, vector


class Doodle:
    """Collects edges and constraints by where they are, then draws them shuffled, each line either way round."""

    def __init__(self, random):
        self.random, self.edges, self.wishes, self.shapes = random, [], [], []

    def chance(self, share):
        return self.random.random() < share

    def pick(self, options):
        return options[self.random.integers(len(options))]

    def line(self, start, end, sized=True, construction=False):
        self.edges.append((start, end, construction))
        if sized:
            self.wishes.append(
                (*self.pick([("Distance", len(self.edges) - 1), ("Distance", start, end)]), abs(end - start))
            )
        return len(self.edges) - 1

    def fix(self, at):
        style = self.pick(["from origin", "locked", "blocked", "polar"])
        if style == "blocked":
            self.wishes.append(("Block", self.line(at, at - 8 - 9j, False)))
        elif style == "polar":
            own = self.line(0j, at, construction=self.chance(0.5))
            self.wishes.append(("Direction", own))
        else:
            start = ("origin",) * (style == "from origin")
            self.wishes += [("DistanceX", *start, at, at.real), ("DistanceY", *start, at, at.imag)]

    def bar(self, start, end):
        """A link between two pins. Returns a line of it, and two of its points."""
        style = self.pick(["line", "line", "construction", "arc", "bent", "rounded"])
        if style == "bent":
            knee = (start + end) / 2 + 0.3j * (end - start)
            first, second = self.line(start, knee), self.line(knee, end)
            self.wishes.append(self.pick([("Between", first, second), ("Distance", start, end, abs(end - start))]))
            return first
        own = self.line(start, end, construction=style != "line")
        if style in ("arc", "rounded"):
            self.shapes.append((style, start, end))
        return own

    def rider(self, line):
        """A new point on a line's link."""
        start, end, _ = self.edges[line]
        style = self.pick(["triangle", "on it", "middle", "post"])
        if style == "triangle":
            at = start + (end - start) * complex(
                self.random.uniform(0, 1), self.pick([-1, 1]) * self.random.uniform(0.3, 0.8)
            )
            self.line(start, at), self.line(end, at)
        elif style == "post":
            at = end + (end - start) * 0.4j
            self.wishes.append(("Perpendicular", line, self.line(end, at)))
        else:
            at = start + (end - start) * (0.5 if style == "middle" else self.random.uniform(0.2, 0.8))
            self.shapes.append(("point", at, at))
            on_it = [("PointOnObject", at, line), ("Distance", start, at, abs(at - start))]
            self.wishes += [("Symmetric", start, end, at)] if style == "middle" else on_it
        return at

    def dyad(self, pin):
        """Hang two more links on a moving point, and return a line of one of them."""
        far = pin + self.random.uniform(70, 110) * np.exp(1j * self.random.uniform(0, 7))
        kind = self.pick(["rocker", "rocker", "slider", "lever", "arm", "parallel"])
        if kind in ("rocker", "parallel"):
            elbow = (pin + far) / 2 + (far - pin) * complex(self.random.uniform(-0.2, 0.2), self.pick([-0.6, 0.6]))
            self.fix(far)
            rocker = self.bar(far, elbow)
            if kind == "parallel":
                a, b, _ = self.edges[rocker]
                twin, tie = self.line(a + 30, b + 30, False), self.line(b, b + 30, False)
                self.fix(a + 30) if a == far else None
                self.wishes += [("Parallel", rocker, twin), ("Horizontal", tie)]
            return self.bar(pin, elbow)
        if kind == "slider":
            along = (far - pin) * np.exp(1j * self.random.uniform(-0.4, 0.4))
            rail = self.line(far - 0.6 * along, far + 0.6 * along, False, self.chance(0.5))
            self.wishes += [("Block", rail), ("PointOnObject", far, rail)]
            return self.bar(pin, far)
        self.fix(far)
        if kind == "arm":
            arm = self.line(far, pin, False)
            flag = self.line(far, far + 0.3j * (pin - far))
            self.wishes.append(("Perpendicular", arm, flag))
            return flag
        lever = self.line(far, far + 1.6 * (pin - far))
        self.wishes.append(("PointOnObject", pin, lever))
        return lever

    def draw(self, sketch, crank):
        places, lines, constraints = {0j: [(-1, 1)]}, {}, []

        def add(geometry, construction, ends):
            index = sketch.addGeometry(geometry, construction)
            for pos, at in ends.items():
                places.setdefault(at, []).append((index, pos))
            return index

        for own in self.random.permutation(len(self.edges)):
            *ends, construction = self.edges[own]
            ends = ends[:: self.pick([1, -1])]
            lines[int(own)] = (
                add(Part.LineSegment(*map(vector, ends)), construction, dict(enumerate(ends, 1))),
                ends[1] - ends[0],
            )
        for style, start, end in self.shapes:
            constraints += self._shape(add, style, start, end)
        for group in places.values():
            constraints += [("Coincident", *self.pick(group[:index]), *group[index]) for index in range(1, len(group))]
        for kind, *parts in [*self.wishes, ("Direction", crank)]:
            if kind in ("Direction", "Between"):
                (first, a), (second, b) = [(-1, 1), *(lines[own] for own in parts)][-2:]
                constraints.append(("Angle", first, 1, second, 1, float(np.angle(b / a))))
                continue
            flat_parts = [
                [-1, 1]
                if own == "origin"
                else [lines[own][0]]
                if type(own) is int
                else [float(own)]
                if isinstance(own, float)
                else self.pick(places[own])
                for own in parts
            ]
            constraints.append((kind, *(part for own in flat_parts for part in own)))
        made = [Sketcher.Constraint(*own) for own in constraints]
        made[-1].Name = "Driver"
        sketch.addConstraint([made[index] for index in self.random.permutation(len(made))])

    @staticmethod
    def _shape(add, style, start, end):
        if style == "point":
            add(Part.Point(vector(start)), False, {1: start})
            return []
        if style == "arc":
            arc = Part.ArcOfCircle(vector(start), vector((start + end) / 2 - 0.2j * (end - start)), vector(end))
            return [("Radius", add(arc, False, {1: start, 2: end}), arc.Radius)]
        side = 4j * (end - start) / abs(end - start)
        caps = [
            add(Part.ArcOfCircle(vector(at + own), vector(at + 1j * own), vector(at - own)), False, {3: at})
            for at, own in ((start, side), (end, -side))
        ]
        flanks = [
            add(Part.LineSegment(vector(a), vector(b)), False, {})
            for a, b in ((start - side, end - side), (end + side, start + side))
        ]
        ring = [caps[0], flanks[0], caps[1], flanks[1], caps[0]]
        return [
            *(("Tangent", a, 2, b, 1) for a, b in itertools.pairwise(ring)),
            ("Equal", *caps),
            ("Radius", caps[0], 4.0),
        ]


def random_sketch(document, seed):
    doodle = Doodle(np.random.default_rng(seed))
    pin = complex(doodle.random.uniform(12, 28) * np.exp(1j * doodle.random.uniform(0, 7)))
    crank = doodle.bar(0j, pin)
    for _ in range(doodle.random.integers(1, 4)):
        pin = complex(doodle.rider(doodle.dyad(pin)))
    sketch = document.addObject("Sketcher::SketchObject", "Sketch")
    doodle.draw(sketch, crank)
    is_sound = sketch.solve() == 0
    document.recompute()
    return sketch if is_sound and sketch.FullyConstrained else None


def verdict(sketch):
    """Return "read", "refused" or "wrong", and why."""
    try:
        mechanism = api.create(sketch)
        api.add_driver(mechanism, "Driver")
        model = api.model(mechanism)
        drawn, (low, high) = model.drivers[0].drawn, cycle(model)
    except solver.MechanismError as error:
        return "refused", str(error)
    shape, far = sketch.Shape, max(low, high, key=lambda end: abs(end - drawn))
    places = [
        (i, pos)
        for i, own in enumerate(sketch.Geometry)
        if hasattr(own, "StartPoint") and not sketch.getConstruction(i)
        for pos in (1, 2)
    ]
    names = [
        f"Vertex{1 + int(np.argmin([own.Point.distanceToPoint(sketch.getPoint(*place)) for own in shape.Vertexes]))}"
        for place in places
    ]
    readings = np.linspace(drawn, drawn + 0.93 * (far - drawn), 2 + math.ceil(abs(far - drawn) / 2))
    motion = solver.solve(model, readings)
    for index, reading in enumerate(readings):
        try:
            sketch.setDatum("Driver", FreeCAD.Units.Quantity(float(reading), FreeCAD.Units.Angle))
        except ValueError:
            return "wrong", f"the Sketcher cannot reach {reading}"
        miss = max(
            (
                abs(complex(*motion.position(name)[index]) - flat(sketch.getPoint(*place)))
                for name, place in zip(names, places, strict=True)
            ),
            default=0,
        )
        if miss > 1e-5:
            return "wrong", f"{miss} mm apart at {reading}, of {drawn} to {far}"
    return "read", ""
