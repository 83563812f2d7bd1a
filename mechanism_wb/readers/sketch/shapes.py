# SPDX-License-Identifier: LGPL-2.1-or-later
"""Decide what keeps its drawn size, and sample how the sketch then moves."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from solver import InputError
from solver.arrays import Array, null_space, rank, unit
from solver.kinematics.freedom import Freedom, finite_freedom, pushed, settled
from solver.kinematics.tolerances import RANK

from .conditions import Condition, Offset, Reach, Sizes, Unreadable, Writer
from .drawing import ARC, CENTRE, CIRCLE, CURVE, END, LINE, ORIGIN, POINT, START, Constraint, Element
from .layout import Layout

# A constraint further than this from holding means that the sketch is not solved.
UNSOLVED = 1e-5
DIFFERENCE = 2e-6
SAMPLES = 6


class Equations:
    """Conditions as the solver's finite-freedom search wants them."""

    def __init__(self, layout: Layout, conditions: Sequence[Condition]) -> None:
        self.layout, self.conditions = layout, conditions

    def values(self, unknowns: Array) -> Array:
        posture = self.layout.posture(unknowns)
        values = np.empty((len(self.conditions), len(unknowns)))
        with np.errstate(all="ignore"):
            for row, condition in zip(values, self.conditions, strict=True):
                row[:] = condition.error(posture)
        return np.nan_to_num(values.T, nan=1.0)

    def linearised(self, postures: Array) -> tuple[Array, Array]:
        count, width = postures.shape
        if count > 1 and count * width**2 > 500_000:
            parts = [self.linearised(posture[None]) for posture in postures]
            return np.vstack([part[0] for part in parts]), np.vstack([part[1] for part in parts])
        nudges = DIFFERENCE * np.vstack([np.zeros(width), np.eye(width), -np.eye(width)])
        values = self.values((postures[:, None] + nudges).reshape(count * len(nudges), width))
        values = values.reshape(count, len(nudges), len(self.conditions))
        return values[:, 0], (values[:, 1 : width + 1] - values[:, width + 1 :]).swapaxes(1, 2) / (2 * DIFFERENCE)

    def moved(self, postures: Array, steps: Array) -> Array:
        return postures + steps

    def jacobian(self, unknowns: Array) -> Array:
        return self.linearised(unknowns[None])[1][0]


@dataclass
class Keep:
    """Conditions that keep something as it is drawn, although no constraint does."""

    element: Element
    what: str
    conditions: list[Condition]


class Shapes:
    def __init__(
        self,
        layout: Layout,
        released: Sequence[Constraint],
        probes: Sequence[Condition],
        rigid: Sequence[Collection[int]],
    ) -> None:
        """`released` dimensions drive; `probes` measure every driver, and must be able to change independently."""
        self.layout, self.writer, self.probes = layout, Writer(layout), probes
        self.unread: list[Constraint] = []
        self.written: list[tuple[Constraint, Condition]] = []
        for constraint in layout.constraints:
            try:
                self.written += [(constraint, condition) for condition in self.writer.conditions(constraint)]
            except Unreadable:
                self.unread.append(constraint)
        self._arcs = [
            Reach((layout.node[index, CENTRE], layout.node[index, end]), ((circle, -1.0),))
            for index, circle in layout.round.items()
            for end in (START, END)
            if layout.elements[index].kind == ARC
        ]
        self.start = self._polished()
        self.writer.drawn = layout.posture(self.start[None])
        self.binding = [(constraint, condition) for constraint, condition in self.written if constraint not in released]
        self._welds = [weld for indices in rigid for weld in self._welded(indices)]
        self._base = self._arcs + [condition for _, condition in [*self.binding, *self._welds]]
        self.kept = [
            keep
            for element in layout.elements.values()
            if element.index not in layout.fixed
            for keep in self._keeps(element)
        ]
        self.freedom = self._freedom(self.kept)
        if not self._suffices(self.freedom) and (released or not self._held_by_angles()):
            self._let_stretch()
        self.parked: list[Element] = []
        self._park_idle_elements()
        self.samples = layout.posture(self._walk())
        self.tolerance = 1e-5 if self.freedom.shaky else 1e-8

    def _polished(self) -> Array:
        """Close what the Sketcher's solver left open, so that equal lengths are equal to rounding."""
        for constraint, condition in self.written:
            if not abs(condition.error(self.writer.drawn)[0]) < UNSOLVED:
                raise InputError(
                    f"{constraint} does not hold in '{self.layout.drawing.label}' as it stands; "
                    "open the sketch, mend what its solver reports, and recompute."
                )
        start = self.layout.start()
        polished, _, hold = settled(Equations(self.layout, self._arcs + [own for _, own in self.written]), start[None])
        return polished[0] if hold[0] and np.abs(polished[0] - start).max(initial=0) < 10 * UNSOLVED else start

    def _keeps(self, element: Element) -> list[Keep]:
        layout, index = self.layout, element.index
        found: dict[str, list[Condition]] = {}
        if element.kind == LINE:
            found["length"] = [Reach(layout.ends(index))]
        elif element.kind == CURVE:
            parts = [
                c.places[0][0] for c in layout.constraints if c.type == "InternalAlignment" and c.places[1][0] == index
            ]
            handles = layout.ends(index)
            nodes = {node for part in [index, *parts] for node in layout.nodes_of(part)} - set(handles)
            found["shape"] = [
                Reach(handles),
                *(self.writer.offset([(handles[0], n)], index, t) for n in nodes for t in (1, 1j)),
            ]
        elif element.kind in (ARC, CIRCLE):
            found["radius"] = [Sizes(radii=((layout.round[index], 1.0),))]
            if element.kind == ARC:
                found["length"] = [self.writer.sweep(index)]
        return [Keep(element, what, [self.writer.as_drawn(c) for c in own]) for what, own in found.items()]

    def _welded(self, indices: Collection[int]) -> list[tuple[Element, Condition]]:
        """Hold elements to each other as they are drawn, because the user made them one link."""
        layout = self.layout
        elements = [layout.elements[index] for index in indices if index in layout.elements]
        nodes = {node: element for element in elements for node in layout.nodes_of(element.index)}
        places = self.writer.drawn.nodes[:, 0]
        first, second = max(
            ((a, b) for a in nodes for b in nodes),
            key=lambda ends: abs(places[ends[0]] - places[ends[1]]),
            default=(0, 0),
        )
        if first == second:
            return []
        welds: list[tuple[Element, Condition]] = [(nodes[first], Reach((first, second)))]
        for node in set(nodes) - {first, second}:
            welds += [
                (nodes[node], Offset(((first, node),), nodes[first].index, (first, second), turn)) for turn in (1, 1j)
            ]
        return [(element, self.writer.as_drawn(condition)) for element, condition in welds]

    def _equations(self, kept: Sequence[Keep], base: list[Condition] | None = None) -> Equations:
        extra = [condition for keep in kept for condition in keep.conditions]
        return Equations(self.layout, (self._base if base is None else base) + extra)

    def _freedom(self, kept: Sequence[Keep], base: list[Condition] | None = None) -> Freedom:
        return finite_freedom(self._equations(kept, base), self.start)

    def _rates(self, conditions: Sequence[Condition], freedom: Freedom) -> Array:
        return Equations(self.layout, conditions).jacobian(freedom.posture) @ freedom.basis.T

    def _suffices(self, freedom: Freedom) -> bool:
        noise = 1e-3 if freedom.shaky else 100 * RANK
        return len(freedom.basis) > 0 and rank(self._rates(self.probes, freedom), noise) == len(self.probes)

    def _held_by_angles(self) -> bool:
        """An angle that holds the sketch still is a driver that has not been chosen, and no reason to stretch."""
        others = [condition for constraint, condition in self.binding if constraint.type != "Angle"]
        return len(others) < len(self.binding) and self._suffices(
            self._freedom(self.kept, self._arcs + others + [c for _, c in self._welds])
        )

    def _let_stretch(self) -> None:
        loosest = self._freedom([])
        if not self._suffices(loosest):
            return
        open_ones = [keep for keep in self.kept if np.abs(self._rates(keep.conditions, loosest)).max() > 100 * RANK]
        # With no driver, only a dimensioned part that is set free makes stretching worth while.
        if not self.probes and len(open_ones) == len(self.kept):
            return
        kept = [keep for keep in self.kept if not any(keep is other for other in open_ones)]
        driven = {own.element for probe in self.probes for own in vars(probe).values() if hasattr(own, "element")}

        def firmness(keep: Keep) -> tuple[bool, bool, bool, float]:
            element = keep.element
            return keep.what == "length", element.index not in driven, element.construction, keep.conditions[0].target

        freedom = self._freedom(kept)
        for keep in sorted(open_ones, key=firmness):
            if self._suffices(trial := self._freedom([*kept, keep])):
                kept.append(keep)
                freedom = trial
        self.kept, self.freedom = kept, freedom

    def _park_idle_elements(self) -> None:
        """Hold a guide that could slide along itself, or a marker along its edge, while nothing else moves."""
        layout = self.layout
        if len(self.freedom.basis) <= max(1, len(self.probes)):
            return
        jacobian = Equations(layout, [*self._equations(self.kept).conditions, *self.probes]).jacobian(
            self.freedom.posture
        )
        for element in layout.elements.values():
            nodes = layout.nodes_of(element.index)
            alone = element.kind in (LINE, POINT) and all(len(layout.places[node]) == 1 for node in nodes)
            if alone and len(self.freedom.basis) > max(1, len(self.probes)):
                slack = null_space(jacobian[:, layout.columns(nodes)], RANK)
                hold = self._parking(element) if len(slack) == 1 else None
                if hold is not None:
                    kept = [*self.kept, Keep(element, "place", [self.writer.as_drawn(hold)])]
                    freedom = self._freedom(kept)
                    if self._suffices(freedom) and len(freedom.basis) == len(self.freedom.basis) - 1:
                        self.kept, self.freedom = kept, freedom
                        self.parked.append(element)

    def _parking(self, element: Element) -> Offset | None:
        node = self.layout.node[element.index, START]
        if element.kind == LINE:
            heading = self.writer.heading(element.index)
            before, after = (
                heading.of(self.layout.posture(own[None]))[0] for own in (self.start, self.freedom.posture)
            )
            return (
                self.writer.offset([(self.layout.node[ORIGIN], node)], element.index)
                if abs(after - before) < 1e-9
                else None
            )
        guides = [c for _, c in self.binding if isinstance(c, Offset) and len(c.spans) == 1 and c.spans[0][1] == node]
        return self.writer.offset(guides[0].spans, guides[0].line, 1j * guides[0].turn) if guides else None

    def _walk(self) -> Array:
        """Return the drawn posture and some others, far enough apart to show every relative motion."""
        equations, random = self._equations(self.kept), np.random.default_rng(1)
        found, basis = [self.start, self.freedom.posture], self.freedom.basis
        for distance in [0.03, 0.08] * SAMPLES if len(basis) else []:
            steps = distance * math.sqrt(len(self.start) / 8) * unit(random.normal(size=len(basis)) @ basis)
            onward = steps if steps @ (found[-1] - found[0]) > 0 else -steps
            postures, _, hold = pushed(equations, found[-1], onward[None])
            if hold[0]:
                found.append(postures[0])
            if len(found) > SAMPLES:
                break
        return np.array(found)

    @property
    def conditions(self) -> list[tuple[Constraint | Element, Condition]]:
        """Everything that must hold throughout the motion, with what it comes from."""
        return [
            *self.binding,
            *self._welds,
            *((keep.element, condition) for keep in self.kept for condition in keep.conditions),
        ]

    @property
    def can_be_driven(self) -> bool:
        return self._suffices(self.freedom)

    def is_constant(self, values: Array) -> bool:
        return bool(np.abs(values - values[..., :1]).max() < self.tolerance)

    def undimensioned(self, lines: list[Element]) -> list[Element]:
        """Return the lines that nothing in the sketch keeps at their drawn length."""
        slack = null_space(Equations(self.layout, self._base).jacobian(self.freedom.posture), RANK)
        lengths = [Reach(self.layout.ends(line.index)) for line in lines]
        rates = self._rates(lengths, Freedom(self.freedom.posture, slack))
        return [line for line, own in zip(lines, rates, strict=True) if np.abs(own).max(initial=0) > 100 * RANK]
