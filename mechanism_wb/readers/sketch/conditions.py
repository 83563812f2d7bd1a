# SPDX-License-Identifier: LGPL-2.1-or-later
"""What each Sketcher constraint says, in a few kinds of condition.

A condition measures something on a Posture, in radians or in lengths over the size, and has a target.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from solver.arrays import Array, dot
from solver.kinematics.guides import Guide
from solver.model.parts import Ellipse, Spline

from .drawing import ARC, CENTRE, CIRCLE, CURVE, END, LINE, ORIGIN, START, X_AXIS, Y_AXIS, Constraint, Element, Place
from .layout import Layout, Posture, joins_ends

ROUND = (ARC, CIRCLE)
# Constraints that say nothing here: joined points are one node, and curves keep their shape.
SETTLED = ("Coincident", "Block", "InternalAlignment", "Weight")


class Unreadable(Exception):
    """A constraint of a kind that has no condition here."""


@dataclass
class Condition:
    target: float = field(default=0.0, kw_only=True)
    # For an angle: the period within which it counts as met.
    period: float | None = field(default=None, kw_only=True)

    def measure(self, posture: Posture) -> Array:
        raise NotImplementedError

    def error(self, posture: Posture) -> Array:
        error = self.measure(posture) - self.target
        return error if self.period is None else (error + self.period / 2) % self.period - self.period / 2


def _radii(posture: Posture, radii: tuple[tuple[int, float], ...]) -> Any:
    return sum(weight * posture.radii[circle] for circle, weight in radii)


@dataclass
class Reach(Condition):
    """The distance between two nodes, times `sense`, plus weighted radii."""

    nodes: tuple[int, int]
    radii: tuple[tuple[int, float], ...] = ()
    sense: float = 1.0

    def measure(self, posture: Posture) -> Array:
        return self.sense * abs(posture.nodes[self.nodes[1]] - posture.nodes[self.nodes[0]]) + _radii(
            posture, self.radii
        )


@dataclass
class Offset(Condition):
    """The sum of spans between nodes along a line's direction times `turn`, plus weighted radii."""

    spans: tuple[tuple[int, int], ...]
    line: int
    ends: tuple[int, int]
    turn: complex = 1
    radii: tuple[tuple[int, float], ...] = ()

    def direction(self, posture: Posture) -> Array:
        along = posture.nodes[self.ends[1]] - posture.nodes[self.ends[0]]
        return self.turn * along / abs(along)

    def measure(self, posture: Posture) -> Array:
        span = sum(posture.nodes[head] - posture.nodes[tail] for tail, head in self.spans)
        return (span / self.direction(posture)).real + _radii(posture, self.radii)


@dataclass
class Heading:
    """An element's direction: a line's own, or a circle's or a curve's at one of its nodes."""

    element: int
    nodes: tuple[int, int]
    turn: complex = 1

    def of(self, posture: Posture) -> Array:
        return self.turn * (posture.nodes[self.nodes[1]] - posture.nodes[self.nodes[0]])


@dataclass
class Angle(Condition):
    first: Heading
    second: Heading

    def measure(self, posture: Posture) -> Array:
        return np.angle(self.second.of(posture) / self.first.of(posture))


@dataclass
class Sizes(Condition):
    """Weighted lengths of lines, and radii."""

    lengths: tuple[tuple[tuple[int, int], float], ...] = ()
    radii: tuple[tuple[int, float], ...] = ()

    def measure(self, posture: Posture) -> Array:
        lengths = sum(weight * abs(posture.nodes[b] - posture.nodes[a]) for (a, b), weight in self.lengths)
        return lengths + _radii(posture, self.radii)


@dataclass
class ArcLength(Condition):
    sweep: Angle
    circle: int

    def measure(self, posture: Posture) -> Array:
        return posture.radii[self.circle] * (self.sweep.target + self.sweep.error(posture))


@dataclass
class OnCurve(Condition):
    """A node's signed distance from an ellipse or a spline."""

    node: int
    element: Element
    handles: tuple[int, int]
    guide: Guide
    size: float

    def measure(self, posture: Posture) -> Array:
        first, second = posture.nodes[list(self.handles)]
        drawn = self.element.handles
        at = drawn[0] + (posture.nodes[self.node] - first) / (second - first) * (drawn[1] - drawn[0])
        point = np.column_stack([at.real, at.imag])
        samples = np.linspace(*(self.guide.ends or (0.0, math.tau)), 257)
        places = self.guide.at(samples)[0]
        parameter = samples[(dot(places, places) - 2 * point @ places.T).argmin(axis=1)]
        for _ in range(12):
            place, slope, _ = self.guide.at(parameter)
            parameter = parameter + dot(point - place, slope) / dot(slope, slope)
        return (((point - place) @ [1, 1j]) / (slope @ [1, 1j])).imag * np.linalg.norm(slope, axis=1) / self.size


class Writer:
    """Writes a constraint as conditions. Where one has two sides, the drawn side is kept."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.node = layout, layout.node
        self.drawn = layout.posture(layout.start()[None])

    def as_drawn(self, condition: Condition) -> Condition:
        condition.target = float(condition.measure(self.drawn)[0])
        return condition

    def conditions(self, constraint: Constraint) -> list[Condition]:
        if constraint.type in SETTLED:
            return []
        write = getattr(self, f"_{constraint.type.lower()}", None)
        try:
            if write is None:
                raise Unreadable
            return list(write(constraint, *constraint.places))
        except (KeyError, TypeError):
            raise Unreadable from None

    def kind(self, place: Place) -> str:
        return self.layout.elements[place[0]].kind

    def _two_nodes(self, first: Place, second: Place | None) -> tuple[int, int]:
        if second is not None:
            return self.node[first], self.node[second]
        return (self.node[ORIGIN], self.node[first]) if first[1] else self.layout.ends(first[0])

    def offset(self, spans: Any, line: int, turn: complex = 1, **others: Any) -> Offset:
        return Offset(tuple(spans), line, self.layout.ends(line), turn, **others)

    def _beside(self, node: int, line: int, **others: Any) -> Offset:
        """The distance from a line to a node, positive on the drawn side."""
        spans = [(self.node[line, START], node)]
        side = math.copysign(1.0, self.offset(spans, line, 1j).measure(self.drawn)[0])
        return self.offset(spans, line, side * 1j, **others)

    def heading(self, index: int, at: int | None = None) -> Heading:
        kind = self.layout.elements[index].kind
        if kind in ROUND and at is not None:
            return Heading(index, (self.node[index, CENTRE], at), 1j)
        # A curve keeps its shape, so its direction at one of its own ends is fixed in it.
        if kind == LINE or (kind == CURVE and at in self.layout.nodes_of(index)):
            return Heading(index, self.layout.ends(index))
        raise Unreadable

    def sweep(self, arc: int) -> Angle:
        first, second = (self.heading(arc, self.node[arc, pos]) for pos in (START, END))
        return Angle(first, second, target=self.layout.elements[arc].sweep, period=math.tau)

    def _angle_at(self, first: int, second: int, at: int | None, target: float) -> Condition:
        angle = Angle(self.heading(first, at), self.heading(second, at), target=target, period=math.pi)
        if CURVE in (self.kind((first, 0)), self.kind((second, 0))):
            self.as_drawn(angle)
        # Once the drawn sense is known, a whole turn is the period.
        angle.target, angle.period = float((angle.measure(self.drawn) - angle.error(self.drawn))[0]), math.tau
        return angle

    def _level(self, axis: int, across: int, first: Place, second: Place | None) -> list[Condition]:
        if second is None:
            return [self._angle_at(axis, first[0], None, 0.0)]
        return [self.offset([self._two_nodes(first, second)], across)]

    def _horizontal(self, _: Constraint, first: Place, second: Place | None = None) -> list[Condition]:
        return self._level(X_AXIS, Y_AXIS, first, second)

    def _vertical(self, _: Constraint, first: Place, second: Place | None = None) -> list[Condition]:
        return self._level(Y_AXIS, X_AXIS, first, second)

    def _distancex(self, constraint: Constraint, first: Place, second: Place | None = None) -> list[Condition]:
        return [self.offset([self._two_nodes(first, second)], X_AXIS, target=constraint.value / self.layout.size)]

    def _distancey(self, constraint: Constraint, first: Place, second: Place | None = None) -> list[Condition]:
        return [self.offset([self._two_nodes(first, second)], Y_AXIS, target=constraint.value / self.layout.size)]

    def _distance(self, constraint: Constraint, first: Place, second: Place | None = None) -> list[Condition]:
        target = constraint.value / self.layout.size
        if second is None:
            if self.kind(first) == ARC:
                return [ArcLength(self.sweep(first[0]), self.layout.round[first[0]], target=target)]
            return [Reach(self.layout.ends(first[0]), target=target)]
        return [self._gap(first, second, target)]

    def _gap(self, first: Place, second: Place, target: float) -> Condition:
        """The gap between two points, lines or circles, taken the way that fits the drawing."""
        if not first[1] and self.kind(first) == LINE:
            first, second = second, first
        places = [first] if not second[1] and self.kind(second) == LINE else [first, second]
        nodes = [self.node[geo, pos or CENTRE] for geo, pos in places]
        circles = [self.layout.round[geo] for geo, pos in places if not pos]
        # Apart, or one inside the other: the sense of the distance, then of each radius.
        ways: Any = {
            0: [(1,)],
            1: [(1, -1), (-1, 1)],
            2: [(1, -1, -1), (-1, 1, -1), (-1, -1, 1), (1, 1, -1), (1, -1, 1)],
        }
        options: list[Condition] = []
        for sense, *weights in ways[len(circles)]:
            radii = tuple(zip(circles, weights, strict=True))
            if len(nodes) == 2:
                options.append(Reach((nodes[0], nodes[1]), radii, sense, target=target))
            else:
                options.append(beside := self._beside(nodes[0], second[0], radii=radii, target=target))
                beside.turn *= sense
        return min(options, key=lambda option: round(abs(option.error(self.drawn)[0]), 9))

    def _pointonobject(self, _: Constraint, point: Place, on: Place) -> list[Condition]:
        element = self.layout.elements[on[0]]
        if element.kind == LINE:
            return [self.offset([(self.node[on[0], START], self.node[point])], on[0], 1j)]
        if element.kind in ROUND:
            return [self._gap(point, (on[0], 0), 0.0)]
        if element.curve is None:
            raise Unreadable
        fields = {key: _tuples(value) for key, value in element.curve.items() if key != "type"}
        guide = Guide((Ellipse if element.curve["type"] == "ellipse" else Spline)(**fields))
        return [OnCurve(self.node[point], element, self.layout.ends(on[0]), guide, self.layout.size)]

    def _angle(self, constraint: Constraint, *places: Place) -> list[Condition]:
        if len(places) == 1 and self.kind(places[0]) == ARC:
            return [self.sweep(places[0][0])]
        first, second = (X_AXIS, places[0][0]) if len(places) == 1 else (places[0][0], places[1][0])
        return [self._angle_at(first, second, self.node[places[2]] if len(places) == 3 else None, constraint.value)]

    def _parallel(self, _: Constraint, first: Place, second: Place) -> list[Condition]:
        return [self._angle_at(first[0], second[0], None, 0.0)]

    def _meeting(self, constraint: Constraint, angle: float) -> list[Condition] | None:
        """Tangent or Perpendicular at a point: the one given, or for a tangent, one that the edges share."""
        first, second, *via = constraint.places
        if via or joins_ends(constraint):
            return [self._angle_at(first[0], second[0], self.node[via[0] if via else first], angle)]
        if first[1] or second[1]:
            point, edge = (first, second) if first[1] else (second, first)
            on_edge = self._pointonobject(constraint, point, edge)
            return [*on_edge, self._angle_at(first[0], second[0], self.node[point], angle)]
        rims = [{self.node.get((geo, pos)) for pos in (START, END)} - {None} for geo, _ in (first, second)]
        if angle == 0 and rims[0] & rims[1]:
            return [self._angle_at(first[0], second[0], (rims[0] & rims[1]).pop(), angle)]
        return None

    def _tangent(self, constraint: Constraint, first: Place, second: Place, *_: Place) -> list[Condition]:
        if found := self._meeting(constraint, 0.0):
            return found
        if self.kind(first) == self.kind(second) == LINE:
            return [
                *self._pointonobject(constraint, (second[0], START), first),
                *self._parallel(constraint, first, second),
            ]
        return [self._gap(first, second, 0.0)]

    def _perpendicular(self, constraint: Constraint, first: Place, second: Place, *_: Place) -> list[Condition]:
        if found := self._meeting(constraint, math.pi / 2):
            return found
        line, other = (first, second) if self.kind(first) == LINE else (second, first)
        if self.kind(line) == LINE and self.kind(other) in ROUND:
            return self._pointonobject(constraint, (other[0], CENTRE), line)
        if self.kind(line) in ROUND and self.kind(other) in ROUND:
            return [self.as_drawn(Reach((self.node[first[0], CENTRE], self.node[second[0], CENTRE])))]
        return [self._angle_at(first[0], second[0], None, math.pi / 2)]

    def _equal(self, _: Constraint, first: Place, second: Place) -> list[Condition]:
        if self.kind(first) == CURVE:
            return []
        if self.kind(first) == LINE:
            return [Sizes(lengths=((self.layout.ends(first[0]), 1.0), (self.layout.ends(second[0]), -1.0)))]
        return [Sizes(radii=((self.layout.round[first[0]], 1.0), (self.layout.round[second[0]], -1.0)))]

    def _radius(self, constraint: Constraint, circle: Place) -> list[Condition]:
        return [Sizes(radii=((self.layout.round[circle[0]], 1.0),), target=constraint.value / self.layout.size)]

    def _diameter(self, constraint: Constraint, circle: Place) -> list[Condition]:
        return [Sizes(radii=((self.layout.round[circle[0]], 2.0),), target=constraint.value / self.layout.size)]

    def _symmetric(self, _: Constraint, first: Place, second: Place, about: Place) -> list[Condition]:
        a, b = self.node[first], self.node[second]
        middle = self.node[about[0], about[1] or START]
        if about[1]:
            return [self.offset([(middle, a), (middle, b)], axis) for axis in (X_AXIS, Y_AXIS)]
        return [self.offset([(a, b)], about[0]), self.offset([(middle, a), (middle, b)], about[0], 1j)]


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value
