# SPDX-License-Identifier: LGPL-2.1-or-later
"""Draw a planar model of pins and slides as a fully constrained sketch, as a person would."""

from __future__ import annotations

import cmath
import itertools
import math
from typing import Any

import FreeCAD
import Part
import Sketcher

from solver import Model
from solver.kinematics.linkage import linkage_of
from solver.model.parts import Driver, Joint

Place = tuple[int, int]
# A point of a link: the link, and the point's place.
Mark = tuple[str, complex]


class CannotDraw(Exception):
    """The model has something for which a sketch has no constraint."""


def _vector(at: complex) -> Any:
    return FreeCAD.Vector(at.real, at.imag, 0)


class Draftsman:
    def __init__(self, sketch: Any, model: Model, slides: dict[str, tuple[float, float]]) -> None:
        if not model.planar or any(
            j.type not in ("revolute", "prismatic", "slot") or j.limits != (None, None) for j in model.joints
        ):
            raise CannotDraw
        self.sketch, self.model, self.slides, self.size = sketch, model, slides, linkage_of(model).size
        self.geometry: list[tuple[Any, bool]] = []
        self.constraints: list[Any] = []
        self.places: dict[Mark, Place] = {}
        self.lines: dict[str, list[tuple[int, complex, complex]]] = {link: [] for link in model.links}
        # For each driver, the index of the constraint that drives it.
        self.drivers: list[int] = []
        self._names: set[str] = {driver.name for driver in model.drivers}
        self._draw()

    def _at(self, point: str) -> complex:
        return complex(*self.model.points[point])

    def _constrain(self, *arguments: Any, name: str = "") -> int:
        self.constraints.append(Sketcher.Constraint(*arguments))
        self.constraints[-1].Name = name
        return len(self.constraints) - 1

    def _known(self, link: str, at: complex) -> Place | None:
        return next(
            (
                place
                for (own, other), place in self.places.items()
                if own == link and abs(other - at) < 1e-9 * self.size
            ),
            None,
        )

    def _meet(self, link: str, at: complex, place: Place) -> bool:
        """Make a new end the link's point there, or join it to the one that is. Return whether it was new."""
        if known := self._known(link, at):
            self._constrain("Coincident", *place, *known)
            return False
        self.places[link, at] = place
        if link == self.model.ground:
            self._fix(place, at)
        return True

    def _fix(self, place: Place, at: complex) -> None:
        if not at:
            self._constrain("Coincident", *place, -1, 1)
            return
        for kind, axis, value in (("DistanceX", -2, at.real), ("DistanceY", -1, at.imag)):
            self._constrain(*((kind, -1, 1, *place, value) if value else ("PointOnObject", *place, axis)))

    def _line(self, link: str, start: complex, end: complex, construction: bool = False, sized: bool = True) -> int:
        index = len(self.geometry)
        self.geometry.append((Part.LineSegment(_vector(start), _vector(end)), construction))
        self._meet(link, start, (index, 1))
        self._meet(link, end, (index, 2))
        if sized and link != self.model.ground:
            self._constrain("Distance", index, abs(end - start), name="" if link in self._names else link)
            self._names.add(link)
        self.lines[link].append((index, start, end))
        return index

    def _mark(self, link: str, at: complex, construction: bool = False) -> Place:
        """Return the link's point at a place, tying a new one to the link's first line."""
        if known := self._known(link, at):
            return known
        if link != self.model.ground:
            base, start, end = self.lines[link][0]
            share = (at - start) / (end - start)
            if abs(share.imag) > 1e-9:
                self._line(link, start, at, construction)
                self._line(link, at, end, construction)
                return self.places[link, at]
        self.geometry.append((Part.Point(_vector(at)), construction))
        place = len(self.geometry) - 1, 1
        self._meet(link, at, place)
        if link != self.model.ground:
            self._constrain("PointOnObject", *place, base)
            self._constrain(
                "Distance", base, 1 if share.real > 0.25 else 2, *place, abs(at - (start if share.real > 0.25 else end))
            )
        return place

    def _line_on(self, link: str, start: complex, end: complex, construction: bool) -> int:
        """Return a line of a link between two places, drawing it if need be."""
        if not self.lines[link] and link != self.model.ground:
            return self._line(link, start, end, construction)
        if link != self.model.ground:
            self._mark(link, start, True)
            self._mark(link, end, True)
        return self._line(link, start, end, construction, sized=False)

    def _along(self, link: str, at: complex, along: complex) -> int | None:
        """Return a line that the link already has through a place and along a direction."""
        fits = (
            i
            for i, start, end in self.lines[link]
            if max(abs(((own - at) / along).imag) for own in (start, end)) < 1e-9 * self.size
        )
        return next(fits, None)

    def _block(self, link: str, at: complex, along: complex) -> None:
        corners = [
            at + along * self.size * 0.02 * corner for corner in (-2.5 - 1.5j, 2.5 - 1.5j, 2.5 + 1.5j, -2.5 + 1.5j)
        ]
        sides = [self._line(link, start, corners[(i + 1) % 4], sized=i < 2) for i, start in enumerate(corners)]
        self._constrain("Perpendicular", sides[0], sides[1])
        for side in (0, 1):
            self._constrain("Parallel", sides[side], sides[side + 2])
        self.geometry.append((Part.Point(_vector(at)), False))
        self.places[link, at] = len(self.geometry) - 1, 1
        self._constrain("Symmetric", sides[0], 1, sides[1], 2, *self.places[link, at])

    def _draw_link(self, link: str) -> None:
        model = self.model
        held = [
            j.at
            for j in model.joints
            if j.at and link in (j.links if j.type == "revolute" else j.links[1:] if j.type == "slot" else ())
        ]
        points = list(dict.fromkeys(map(self._at, [*model.links[link], *held])))
        slides = [joint for joint in model.joints if joint.type == "prismatic" and joint.links[1] == link]
        guides = [joint for joint in model.joints if joint.type != "revolute" and joint.links[0] == link]
        if len(points) > 1:
            self._line(link, *max(itertools.combinations(points, 2), key=lambda ends: abs(ends[1] - ends[0])))
        elif link != model.ground and guides:
            self._guide(guides[0])
        elif link != model.ground and slides:
            self._block(link, points[0] if points else self._at(slides[0].at or ""), self._axis(slides[0]))
        elif link != model.ground:
            start = points[0] if points else 0j
            self._line(link, start, start + 0.15 * self.size)
        for at in points:
            self._mark(link, at)

    @staticmethod
    def _axis(joint: Joint) -> complex:
        along = complex(*(joint.axis or ()))
        return along / abs(along)

    def _guide(self, joint: Joint) -> int:
        link, at, along = joint.links[0], self._at(joint.at or ""), self._axis(joint)
        low, high = self.slides.get(joint.name, (0.0, 0.0))
        found = self._along(link, at, along)
        return (
            self._line_on(link, at + along * (low - 0.1 * self.size), at + along * (high + 0.1 * self.size), False)
            if found is None
            else found
        )

    def _draw_joint(self, joint: Joint) -> None:
        at, (first, second) = self._at(joint.at or ""), joint.links
        if joint.type == "revolute":
            self._constrain("Coincident", *self._mark(second, at), *self._mark(first, at))
            return
        guide = self._guide(joint)
        self._constrain(
            "PointOnObject", *self._mark(second, at, True), guide, name="" if joint.name in self._names else joint.name
        )
        self._names.add(joint.name)
        if joint.type == "prismatic":
            if not self.lines[second]:
                self._line_on(second, at, at + 0.1 * self.size * self._axis(joint), True)
            (own, start, end), (_, tail, head) = (
                self.lines[second][0],
                next(line for line in self.lines[first] if line[0] == guide),
            )
            angle = cmath.phase((end - start) / (head - tail))
            square = {0.0: "Parallel", 1.0: "Perpendicular"}.get(round(abs(math.sin(angle)), 12))
            self._constrain(*((square, guide, own) if square else ("Angle", guide, 1, own, 1, angle)))

    def _draw_driver(self, driver: Driver) -> int:
        model, gauge = self.model, driver.gauge
        joint = next((joint for joint in model.joints if joint.name == gauge.joint), None)
        if gauge.factor != 1:
            raise CannotDraw
        if gauge.points:
            tail, head = (self._mark(model.link_of(point), self._at(point)) for point in gauge.points)
            if (
                gauge.axis
                or abs(driver.drawn - abs(self._at(gauge.points[1]) - self._at(gauge.points[0]))) > 1e-9 * self.size
            ):
                raise CannotDraw
            return self._constrain("Distance", *tail, *head, driver.drawn, name=driver.name)
        if joint and joint.type != "revolute":
            return self._slide_driver(driver, joint)
        first, second = gauge.links or (joint.links if joint else model.pins[gauge.joint or ""])
        at = self._at((joint.at if joint else gauge.joint) or model.links[second][0])
        if not self.lines[second]:
            self._line_on(second, at, at + 0.15 * self.size, True)
        arms = [
            (i, pos, tip - root)
            for i, a, b in self.lines[second]
            for pos, root, tip in ((1, a, b), (2, b, a))
            if abs(root - at) < 1e-9
        ]
        line, pos, along = (
            arms[0] if arms else (self.lines[second][0][0], 1, self.lines[second][0][2] - self.lines[second][0][1])
        )
        # The constraint must read as the driver does, so it is measured from wherever that reading is zero.
        zero = along / abs(along) * cmath.exp(-1j * math.radians(driver.drawn))
        datum = (
            -1
            if first == model.ground and abs(zero - 1) < 1e-9
            else self._line_on(first, at, at + 0.12 * self.size * zero, True)
        )
        return self._constrain("Angle", datum, 1, line, pos, math.radians(driver.drawn), name=driver.name)

    def _slide_driver(self, driver: Driver, joint: Joint) -> int:
        at, along, (first, second) = self._at(joint.at or ""), self._axis(joint), joint.links
        if driver.gauge.links not in ((), joint.links):
            raise CannotDraw
        level = {1: "DistanceX", -1: "DistanceX", 1j: "DistanceY", -1j: "DistanceY"}.get(along)
        signed = level and first == self.model.ground
        if not signed and driver.drawn + self.slides.get(joint.name, (0.0,))[0] <= 0:
            raise CannotDraw
        ends = [self._mark(first, at - driver.drawn * along, True), self._mark(second, at)]
        tail, head = ends[::-1] if signed and along.real + along.imag < 0 else ends
        return self._constrain(level if signed else "Distance", *tail, *head, driver.drawn, name=driver.name)

    def _draw(self) -> None:
        model = self.model
        for link in sorted(model.links, key=lambda link: link != model.ground):
            self._draw_link(link)
        for point, (first, *others) in model.pins.items():
            for link in others:
                self._constrain("Coincident", *self._mark(link, self._at(point)), *self._mark(first, self._at(point)))
        for joint in model.joints:
            self._draw_joint(joint)
        self.drivers = [self._draw_driver(driver) for driver in model.drivers]
        self.points = {name: self._mark(model.link_of(name), self._at(name)) for name in model.points}
        for geometry, construction in self.geometry:
            self.sketch.addGeometry(geometry, construction)
        self.sketch.addConstraint(self.constraints)
