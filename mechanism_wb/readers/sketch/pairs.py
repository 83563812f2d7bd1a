# SPDX-License-Identifier: LGPL-2.1-or-later
"""Joints that the user makes of two picks, for which a sketch has no constraint: gears, and a cam with its follower."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import FreeCAD
import numpy as np
import Part

import solver
from solver import InputError
from solver.errors import listed
from solver.kinematics.contacts import distance_to
from solver.kinematics.linkage import linkage_of
from solver.model.guides import read_curve

from .drawing import ARC, CENTRE, CIRCLE, END, LINE, POINT, START, Drawing, Element, Place
from .joints import pair
from .reader import SketchReading

TOUCHING = 1e-5
# A roller may be drawn this share of its radius off its cam, since the Sketcher cannot hold it tangent to a spline.
ROUGHLY = 0.02
Picked = Element | Place


def without_contacts(drawing: Drawing, pairs: list[tuple[str, Picked, Picked]]) -> Drawing:
    """A constraint that only draws a follower on its cam would tie it to one edge, where the joint takes over."""
    touching = [{_index(first), _index(second)} for kind, first, second in pairs if kind == "cam"]
    constraints = [
        replace(own, active=False)
        if own.type in ("Tangent", "PointOnObject") and {geo for geo, _ in own.places} in touching
        else own
        for own in drawing.constraints
    ]
    return replace(drawing, constraints=constraints)


def _index(pick: Picked) -> int:
    return pick[0] if isinstance(pick, tuple) else pick.index


class Paired:
    def __init__(self, sketch: Any, drawing: Drawing, reading: SketchReading, rigid: Sequence[Collection[int]]) -> None:
        self.sketch, self.drawing, self.plain, self.rigid = sketch, drawing, reading, rigid
        # The link of each pitch circle so far.
        self.wheels: dict[int, str] = {}
        self.data, self.link_of = solver.to_dict(reading.model), dict(reading.link_of)
        self.edges = {link: list(own) for link, own in reading.findings["links"].items()}

    def reading(self) -> SketchReading:
        model = solver.from_dict(self.data)
        linkage_of(model)
        return replace(
            self.plain, model=model, link_of=self.link_of, findings=self.plain.findings | {"links": self.edges}
        )

    def add(self, kind: str, first: Picked, second: Picked) -> None:
        names = [self.drawing.elements[_index(own)].name for own in (first, second)]
        for name, own in zip(names, (first, second), strict=True):
            if _index(own) not in self.link_of or name in self.plain.findings["loose"]:
                raise InputError(f"{name} is not part of this mechanism; tie it to a pivot or a link with constraints.")
        entry = self._gear(first, second) if kind == "gear" else self._cam(first, second)
        if entry["links"][0] == entry["links"][1]:
            raise InputError(f"{listed(names)} are both on '{entry['links'][0]}'; let one of them move on its own.")
        self.data["joints"].append({"name": "-".join(names), "type": kind} | entry)

    def _point(self, place: Place) -> str:
        if place not in self.plain.point_of:
            raise InputError(
                f"{self.drawing.elements[place[0]].name} has no such point; pick a circle, a line or an end."
            )
        return self.plain.point_of[place]

    def _holders(self, point: str) -> list[str]:
        return [link for link, points in self.data["links"].items() if point in points]

    def _gear(self, first: Picked, second: Picked) -> dict[str, Any]:
        wheels = [own for own in (first, second) if isinstance(own, Element) and own.kind in (CIRCLE, ARC)]
        if len(wheels) < 2:
            raise InputError("A gear joint is made of two pitch circles; pick two circles or arcs that touch.")
        apart, radii = abs(wheels[0].points[CENTRE] - wheels[1].points[CENTRE]), [own.radius for own in wheels]
        outside, inside = sum(radii), abs(radii[0] - radii[1])
        internal = abs(apart - inside) < abs(apart - outside)
        if abs(apart - (inside if internal else outside)) > TOUCHING * outside or apart < TOUCHING * outside:
            raise InputError(
                f"The pitch circles {listed(own.name for own in wheels)} do not touch: their centres are "
                f"{apart:.6g} mm apart. Make them tangent, at {inside if internal and inside else outside:.6g} mm."
            )
        centres = [self._point((own.index, CENTRE)) for own in wheels]
        links = [self._wheel(own, *centres[::way]) for own, way in zip(wheels, (1, -1), strict=True)]
        return {"links": links, "centres": centres, "teeth": radii, "internal": internal}

    def _wheel(self, circle: Element, centre: str, other: str) -> str:
        """A circle has no direction, so its link is that of its spoke; a bare one becomes a link of its own."""
        holders, index = self._holders(centre), circle.index
        on_rim = [
            c.places[0]
            for c in self.drawing.constraints
            if c.binds and c.type == "PointOnObject" and c.places[1][0] == index
        ]
        spokes = [self.link_of[geo] for geo, _ in on_rim if self.link_of.get(geo) in holders]
        free = [link for link in holders if link not in self._holders(other)]
        if circle.kind == ARC or circle.name in self.data["links"]:
            spokes = [self.link_of[index]]
        # Circles have no direction, so the reading cannot tell that the user has made two of them one link.
        spokes += [self.wheels[other] for own in self.rigid if index in own for other in own if other in self.wheels]
        if not spokes and len(free) > 1:
            raise InputError(
                f"{listed(free)} all turn about the centre of {circle.name}; "
                "draw a spoke on the one that carries it, with its end on the circle."
            )
        link = next(iter(spokes or free), circle.name)
        if link not in self.data["links"]:
            self.data["links"][link], self.edges[link] = [centre], []
        self._move(circle, link)
        self.wheels[index] = link
        return link

    def _move(self, circle: Element, link: str) -> None:
        before, self.link_of[circle.index] = self.link_of[circle.index], link
        seams = [name for name, vertex in self.drawing.vertices.items() if vertex.place == (circle.index, 0)]
        for table, names in ((self.edges, [circle.name]), (self.data["links"], seams)):
            table[before] = [own for own in table[before] if own not in names]
            table[link] += names

    def _cam(self, first: Picked, second: Picked) -> dict[str, Any]:
        """Of two closed curves the first is the cam, unless only the second can be."""
        loops = [self._loop(own) for own in (first, second)]
        is_round = [isinstance(own, Element) and own.kind == CIRCLE for own in (first, second)]
        swapped = not loops[0] or (is_round[0] and not is_round[1] and bool(loops[1]))
        loop, follower = (loops[1], first) if swapped else (loops[0], second)
        if not loop:
            raise InputError("A cam joint needs a closed curve; pick that, and a roller's circle, a line or a point.")
        if len({self.link_of.get(own.index) for own in loop}) > 1:
            raise InputError(f"{listed(own.name for own in loop)} do not move as one; make them one link first.")
        curve = self._curve(loop)
        entry = {"links": [self.link_of[loop[0].index], self.link_of[_index(follower)]], "curve": curve}
        if isinstance(follower, tuple) or follower.kind == POINT:
            return entry | {"at": self._point(follower if isinstance(follower, tuple) else (follower.index, START))}
        if follower.kind == LINE:
            return entry | {"face": [self._point((follower.index, end)) for end in (START, END)]}
        if follower.kind not in (CIRCLE, ARC):
            raise InputError(f"{follower.name} cannot be a follower; pick a roller's circle, a line or a point.")
        gap = distance_to(read_curve(curve, loop[0].name, self.plain.model), follower.points[CENTRE], loop[0].name)
        if abs(gap - follower.radius) > ROUGHLY * follower.radius:
            raise InputError(
                f"{follower.name} does not touch {loop[0].name}; move it, or make its radius {gap:.6g} mm."
            )
        return entry | {"at": self._point((follower.index, CENTRE))}

    def _loop(self, pick: Picked) -> list[Element]:
        """Return the edges of the closed outline that an edge is part of, in order."""
        if isinstance(pick, tuple) or pick.kind == POINT:
            return []
        if START not in pick.points or abs(pick.points[START] - pick.points[END]) < TOUCHING:
            return [pick]
        others = [own for own in self.drawing.elements.values() if own.edge and END in own.points and own is not pick]
        loop, at = [pick], pick.points[END]
        while abs(at - pick.points[START]) > TOUCHING:
            onward = [
                (own, far)
                for own in others
                for near, far in ((START, END), (END, START))
                if abs(own.points[near] - at) < TOUCHING
            ]
            if not onward:
                return []
            # Where a spoke meets the outline, the outline is the curved edge.
            own, far = min(onward, key=lambda option: option[0].kind == LINE)
            others.remove(own)
            loop.append(own)
            at = own.points[far]
        return loop if any(own.kind != LINE for own in loop) else []

    def _curve(self, loop: list[Element]) -> dict[str, Any]:
        first = loop[0]
        if first.kind == CIRCLE:
            return {"type": "arc", "centre": pair(first.points[CENTRE]), "radius": first.radius}
        if len(loop) == 1 and first.curve:
            return first.curve
        if any(own.index < 0 for own in loop):
            raise InputError(f"{first.name} is external; draw the cam's outline in the sketch itself.")
        geometries = self.sketch.Geometry
        parts = [geometries[own.index].toShape().toNurbs().Edges[0].Curve for own in loop]
        return _joined(parts, FreeCAD.Vector(*pair(first.points[START])))


def _joined(parts: list[Part.BSplineCurve], start: Any) -> dict[str, Any]:
    """Return one rational spline that runs through curves which meet end to end."""
    degree = max(part.Degree for part in parts)
    poles, weights, knots = [start], [1.0], [0.0] * (degree + 2)
    for part in parts:
        part.increaseDegree(degree)
        own, heavy = part.getPoles(), np.array(part.getWeights())
        places = np.repeat(part.getKnots(), part.getMultiplicities())
        if own[0].distanceToPoint(poles[-1]) > own[-1].distanceToPoint(poles[-1]):
            own, heavy, places = own[::-1], heavy[::-1], -places[::-1]
        poles += own[1:]
        weights += (heavy[1:] * weights[-1] / heavy[0]).tolist()
        knots = knots[:-1] + (knots[-1] + (places[degree + 1 :] - places[0]) / np.ptp(places)).tolist()
    return {"type": "spline", "poles": [[at.x, at.y] for at in poles], "knots": knots, "weights": weights}
