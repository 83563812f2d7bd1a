# SPDX-License-Identifier: LGPL-2.1-or-later
"""Find the edges that move as one body, and the nodes that each body carries."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, field

import numpy as np

from solver import InputError
from solver.arrays import Array
from solver.kinematics.mobility import clusters

from .conditions import Angle, Condition, Offset, OnCurve, Reach, Sizes
from .drawing import ARC, CENTRE, CIRCLE, CURVE, END, LINE, START, Constraint
from .shapes import Shapes

GROUND = "Ground"


@dataclass(eq=False)
class Body:
    """A rigid motion: over the samples, a point drawn at p is at turn * p + shift."""

    turn: Array
    shift: Array
    elements: list[int] = field(default_factory=list)
    nodes: list[int] = field(default_factory=list)
    name: str = ""


def nodes_in(condition: Condition) -> list[int]:
    match condition:
        case Reach():
            return list(condition.nodes)
        case Offset():
            return [
                *(node for span in condition.spans for node in span),
                *(condition.ends if condition.line >= 0 else ()),
            ]
        case OnCurve():
            return [condition.node, *condition.handles]
    return []


class Bodies:
    def __init__(self, shapes: Shapes) -> None:
        self.shapes, self.layout, self.nodes = shapes, shapes.layout, shapes.samples.nodes
        self._refuse_what_changes_shape()
        self.ground = Body(np.ones(self.nodes.shape[1], complex), np.zeros(self.nodes.shape[1], complex), name=GROUND)
        self.ground.nodes = [node for node in range(len(self.nodes)) if self.holds(self.ground, node)]
        # Lines whose length changes, each with the end that stays in its body.
        self.stretching: dict[int, int] = {}
        pieces = [self._piece(e.index) for e in self.layout.elements.values() if e.kind in (LINE, ARC, CURVE)]
        self.all = self._merged([self.ground, *pieces, *self._bars()])
        self.of = {index: body for body in self.all for index in body.elements}
        self._spread_nodes()
        self._seat_points_and_circles()
        self._name()

    def _refuse_what_changes_shape(self) -> None:
        kept = {keep.element.index for keep in self.shapes.kept if keep.what == "shape"}
        for element in self.layout.elements.values():
            circle = self.layout.round.get(element.index)
            bends = element.kind == CURVE and element.index not in kept | self.layout.fixed
            if bends or (circle is not None and not self.shapes.is_constant(self.shapes.samples.radii[circle])):
                raise InputError(
                    f"{element.name} in '{self.layout.drawing.label}' would have to change its "
                    f"{'shape' if bends else 'radius'} as the sketch moves, which no link can do. "
                    "Remove it, or select only the mechanism's edges."
                )

    def holds(self, body: Body, node: int) -> bool:
        """Tell whether a node moves as a point of a body."""
        return self.shapes.is_constant((self.nodes[node] - body.shift) / body.turn)

    def carriers(self, node: int) -> list[Body]:
        return [body for body in self.all if node in body.nodes]

    def turn_together(self, first: Body, second: Body) -> bool:
        return self.shapes.is_constant(first.turn / second.turn)

    def _framed(self, anchor: int, other: int, elements: list[int]) -> Body:
        along = self.nodes[other] - self.nodes[anchor]
        turn = along / along[0] / abs(along / along[0])
        return Body(turn, self.nodes[anchor] - turn * self.nodes[anchor, 0], elements, [anchor])

    def _is_rigid(self, first: int, second: int) -> bool:
        lengths = abs(self.nodes[second] - self.nodes[first])
        return self.shapes.is_constant(lengths) and lengths[0] > 1e-7

    def _piece(self, index: int) -> Body:
        layout = self.layout
        ends = (
            (layout.node[index, CENTRE], layout.node[index, START])
            if layout.elements[index].kind == ARC
            else layout.ends(index)
        )
        if index not in layout.fixed and not self._is_rigid(*ends):
            ends = ends[::-1] if ends[1] in self.ground.nodes else ends
            self.stretching[index] = ends[0]
        body = self._framed(*ends, [index])
        if index in layout.fixed:
            body.turn, body.shift = self.ground.turn, self.ground.shift
        body.nodes = [node for node in layout.nodes_of(index) if self.holds(body, node)]
        return body

    def _bars(self) -> list[Body]:
        """A distance that stays the same is a bar, drawn or not; so is the radius to an arc's end."""
        pairs = [condition.nodes for _, condition in self.shapes.binding if isinstance(condition, Reach)]
        arcs = [index for index, element in self.layout.elements.items() if element.kind == ARC]
        pairs += [(self.layout.node[index, CENTRE], self.layout.node[index, END]) for index in arcs]
        bars = []
        for pair in dict.fromkeys(pairs):
            if self._is_rigid(*pair):
                bars.append(self._framed(*pair, []))
                bars[-1].nodes = list(pair)
        return bars

    def _merged(self, pieces: list[Body]) -> list[Body]:
        """Join pieces that move alike and touch, or that a constraint ties together."""
        at_node: dict[int, list[int]] = {}
        for number, piece in enumerate(pieces):
            for node in {*piece.nodes, *(node for index in piece.elements for node in self.layout.nodes_of(index))}:
                at_node.setdefault(node, []).append(number)
        near = [*at_node.values(), *([0, number] for number in range(1, len(pieces)))]
        near += [
            [n for node in nodes_in(condition) for n in at_node.get(node, [])]
            for _, condition in self.shapes.conditions
        ]
        pairs = {pair for numbers in near for pair in itertools.combinations(sorted(set(numbers)), 2)}

        def alike(first: Body, second: Body) -> bool:
            return self.turn_together(first, second) and self.shapes.is_constant(first.shift - second.shift)

        bodies = []
        for first, *others in clusters(range(len(pieces)), (p for p in pairs if alike(pieces[p[0]], pieces[p[1]]))):
            body = pieces[first]
            body.elements = [index for number in (first, *others) for index in pieces[number].elements]
            body.nodes = list(dict.fromkeys(node for number in (first, *others) for node in pieces[number].nodes))
            bodies.append(body)
        return bodies

    def _spread_nodes(self) -> None:
        """A node that a constraint ties to a body, and that moves with it, is a point of that body."""
        related = [nodes_in(condition) for _, condition in self.shapes.conditions]
        grown = True
        while grown:
            grown = False
            for nodes in related:
                for body in [body for body in self.all if not set(nodes).isdisjoint(body.nodes)]:
                    for node in dict.fromkeys(nodes):
                        # Two shared nodes would weld bodies that only happen to move alike.
                        twins = [other for other in self.carriers(node) if self.turn_together(body, other)]
                        if node not in body.nodes and not twins and self.holds(body, node):
                            body.nodes.append(node)
                            grown = True
        for node in range(len(self.nodes)):
            if not self.carriers(node):
                self.all.append(Body(self.ground.turn, self.nodes[node] - self.nodes[node, 0], [], [node]))

    def _seat_points_and_circles(self) -> None:
        """These have no direction, so each goes with the first thing that it was constrained to."""
        layout = self.layout
        waiting = [index for index in layout.elements if index not in self.of]
        for settle_for_any in (False, False, True):
            for index in waiting:
                carriers = self.carriers(layout.nodes_of(index)[0])
                mates = [
                    geo for c in layout.constraints if index in dict(c.places) for geo, _ in c.places if geo in self.of
                ]
                chosen = [self.ground] * (index in layout.fixed) + [
                    self.of[geo] for geo in mates if self.of[geo] in carriers
                ]
                if index not in self.of and (chosen or settle_for_any):
                    self.of[index] = (chosen or carriers)[0]
                    self.of[index].elements.append(index)

    def _name(self) -> None:
        """Name each link after a named length of it, or else after its first edge."""
        layout, taken = self.layout, {GROUND}
        lengths = [
            (constraint.name, condition.nodes)
            for constraint, condition in self.shapes.binding
            if constraint.name and isinstance(condition, Reach)
        ]
        for number, body in enumerate(self.all[1:], 1):
            elements = sorted(
                (layout.elements[index] for index in body.elements),
                key=lambda e: (not e.edge, e.kind == CIRCLE, e.index),
            )
            names = [name for name, nodes in lengths if set(nodes) <= set(body.nodes) and "." not in name]
            names += [element.name for element in elements] + [f"Link{number}"]
            body.name = next(name for name in names if name not in taken)
            taken.add(body.name)

    def with_nodes(self, nodes: tuple[int, ...], preferred: int | None = None) -> Body | None:
        """Return a body that carries all these nodes; that of the preferred element if it does."""
        options = [self.of[preferred]] if preferred is not None else []
        return next((body for body in [*options, *self.all] if set(nodes) <= set(body.nodes)), None)

    def absorbs(self, condition: Condition) -> bool:
        """Tell whether a condition holds merely because bodies are rigid."""
        if isinstance(condition, Sizes):
            return all(self.with_nodes(pair) for pair, _ in condition.lengths)
        if isinstance(condition, Angle):
            return False
        nodes = tuple(nodes_in(condition))
        body = self.with_nodes(nodes, condition.line if isinstance(condition, Offset) else None)
        if isinstance(condition, Offset) and body is not None and body is not self.of[condition.line]:
            # A midpoint keeps its place in a body that turns; a lone offset along a fixed axis stops the turning.
            return len(condition.spans) == 2
        return body is not None

    def moving_ones(self, constraint: Constraint) -> set[Body]:
        return {self.of[geo] for geo, _ in constraint.places}
