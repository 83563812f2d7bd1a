# SPDX-License-Identifier: LGPL-2.1-or-later
"""Read the conditions between bodies as the joints of a model file."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from solver import InputError, from_dict
from solver.arrays import Array
from solver.kinematics.freedom import finite_freedom
from solver.kinematics.plan import plan_of

from .bodies import Bodies, Body
from .conditions import Angle, ArcLength, Condition, Heading, Offset, OnCurve, Reach, Sizes
from .drawing import LINE, ORIGIN, Constraint, Element
from .layout import HANDLES

Entry = dict[str, Any]


@dataclass
class Candidate:
    """One equation that may be needed. Slides come first, since users think of those as the joints."""

    order: int
    source: Constraint | Element
    entry: Entry
    # The slot that this equation would turn into a prismatic joint.
    squares: Candidate | None = None


def pair(value: complex) -> list[float]:
    return [float(value.real), float(value.imag)]


class Joints:
    def __init__(self, bodies: Bodies) -> None:
        self.bodies, self.layout, self.shapes = bodies, bodies.layout, bodies.shapes
        self.places: Array = self.shapes.samples.nodes[:, 0] * self.layout.size + self.layout.centre
        self.names = self._node_names()
        self.used: set[int] = set()

    def _node_names(self) -> dict[int, str]:
        drawing, names = self.layout.drawing, {}
        for name, vertex in reversed(drawing.vertices.items()):
            if vertex.place in self.layout.node:
                names[self.layout.node[vertex.place]] = name
        for node, places in enumerate(self.layout.places):
            geo, pos = (
                ORIGIN if ORIGIN in places else min(places, key=lambda p: (p[0] < 0, not drawing.elements[p[0]].edge))
            )
            handle = pos in HANDLES and f"{drawing.elements[geo].name}Handle{pos - HANDLES[0] + 1}"
            names.setdefault(node, handle or drawing.point_name((geo, pos)))
        return names

    def point(self, node: int) -> str:
        self.used.add(node)
        return self.names[node]

    def direction(self, condition: Offset) -> list[float]:
        return pair(condition.direction(self.shapes.samples)[0])

    def body_of(self, heading: Heading) -> Body | None:
        if self.layout.elements[heading.element].kind == LINE:
            return self.bodies.of[heading.element]
        return self.bodies.with_nodes(heading.nodes, heading.element)

    def gauges(self, condition: Condition) -> list[Entry] | None:
        """Return the gauges whose sum a condition measures, or None if they do not exist."""
        match condition:
            case Reach():
                return [{"points": [self.point(node) for node in condition.nodes], "factor": condition.sense}]
            case Sizes():
                return [
                    {"points": [self.point(node) for node in ends], "factor": weight}
                    for ends, weight in condition.lengths
                ]
            case Offset():
                along = {"axis": self.direction(condition), "axis_on": self.bodies.of[condition.line].name}
                return [
                    {"points": [self.point(node) for node in span]} | along
                    for span in condition.spans
                    if span[0] != span[1]
                ]
            case Angle():
                first, second = self.body_of(condition.first), self.body_of(condition.second)
                if first and second:
                    return [{"links": [first.name, second.name]}] if first is not second else []
        return None

    def _turn_tie(self, source: Constraint | Element, first: Body, second: Body, order: int = 1) -> Candidate:
        links = [first.name, second.name]
        return Candidate(order, source, {"type": "relation", "links": links, "holds": [[{"links": links}]]})

    def _slot(self, source: Constraint | Element, guide: Body, node: int, along: complex) -> list[Candidate]:
        own = [
            self.bodies.of[geo]
            for geo, pos in getattr(source, "places", ())
            if self.layout.node.get((geo, pos)) == node
        ]
        carriers = self.bodies.carriers(node)
        if guide in carriers:
            return []
        # A block that keeps square to its guide is the slider, whichever link's point was constrained.
        options = [body for body in carriers if self.bodies.turn_together(guide, body)]
        slider = (options or [body for body in own if body in carriers] or carriers)[0]
        entry = {"type": "slot", "links": [guide.name, slider.name], "at": self.point(node), "axis": pair(along)}
        found = [Candidate(0, source, entry)]
        if options:
            found.append(self._turn_tie(source, guide, slider, order=0))
            found[1].squares = found[0]
        return found

    def _from_offset(self, source: Constraint | Element, condition: Offset) -> list[Candidate] | None:
        if len(condition.spans) > 1:
            return None
        bodies, (tail, head) = self.bodies, condition.spans[0]
        carrier = bodies.of[condition.line]
        if (both := bodies.with_nodes((tail, head))) and bodies.turn_together(both, carrier):
            return [self._turn_tie(source, carrier, both)]
        along = complex(condition.direction(self.shapes.samples)[0]) / condition.turn
        along *= 1 if condition.turn.imag else 1j if along.real else -1j
        # A line's own end may slide in its body, when the line stretches; the guide is still that body.
        if tail in condition.ends and condition.turn.imag:
            return self._slot(source, carrier, head, along)
        for fixed, sliding in ((tail, head), (head, tail)):
            for guide in bodies.carriers(fixed):
                if bodies.turn_together(guide, carrier):
                    return self._slot(source, guide, sliding, along)
        return None

    def _candidates_of(self, source: Constraint | Element, condition: Condition) -> list[Candidate]:
        condition = condition.sweep if isinstance(condition, ArcLength) else condition
        if self.bodies.absorbs(condition):
            return []
        if isinstance(condition, Offset) and (found := self._from_offset(source, condition)) is not None:
            return found
        if isinstance(condition, OnCurve):
            links = [self.bodies.of[condition.element.index].name, self.bodies.carriers(condition.node)[0].name]
            entry = {
                "type": "curve",
                "links": links,
                "at": self.point(condition.node),
                "curve": condition.element.curve,
            }
            return [Candidate(0, source, entry)]
        gauges = self.gauges(condition)
        if gauges is None:
            raise self.refusal(source)
        if not gauges:
            return []
        nodes = [node for node, name in self.names.items() if any(name in gauge.get("points", ()) for gauge in gauges)]
        links = gauges[0].get("links") or [*dict.fromkeys(b.name for node in nodes for b in self.bodies.carriers(node))]
        links = (
            links if len(links) > 1 else [next(body.name for body in self.bodies.all if body.name not in links), *links]
        )
        return [
            Candidate(
                1 if isinstance(condition, Angle) else 2,
                source,
                {"type": "relation", "links": links[:2], "holds": [gauges]},
            )
        ]

    def refusal(self, source: Constraint | Element) -> InputError:
        name = source if isinstance(source, Constraint) else source.name
        return InputError(
            f"{name} in '{self.layout.drawing.label}' acts between moving links in a way that Mechanism cannot "
            "represent. Replace it with points on edges and dimensions, or select only the mechanism's edges."
        )

    def _candidates(self) -> list[Candidate]:
        for constraint in self.shapes.unread:
            if len(self.bodies.moving_ones(constraint)) > 1:
                raise self.refusal(constraint)
        found = []
        for index, anchor in self.bodies.stretching.items():
            other = next(node for node in self.layout.ends(index) if node != anchor)
            along = self.places[other] - self.places[anchor]
            found += self._slot(self.layout.elements[index], self.bodies.of[index], other, along / abs(along))
        for source, condition in self.shapes.conditions:
            found += self._candidates_of(source, condition)
        # A node on no edge has no direction; it is given the ground's.
        specks = [body for body in self.bodies.all[1:] if len(body.nodes) == 1 and body.turn is self.bodies.ground.turn]
        element = self.layout.elements
        found += [self._turn_tie(element[self.layout.places[b.nodes[0]][0][0]], self.bodies.ground, b) for b in specks]
        return sorted(found, key=lambda candidate: candidate.order)

    def model_data(self, joints: list[Entry]) -> Entry:
        """Return a model file with every node that is drawn, shared or used."""
        shown = {n for (geo, pos), n in self.layout.node.items() if pos not in HANDLES and (geo >= 0 or geo < -2)}
        nodes = [n for n in self.names if n in shown or n in self.used or len(self.bodies.carriers(n)) > 1]
        nodes.sort(
            key=lambda node: (not self.names[node].startswith("Vertex"), len(self.names[node]), self.names[node])
        )
        return {
            "name": self.layout.drawing.label,
            "points": {self.names[node]: pair(self.places[node]) for node in nodes},
            "links": {
                body.name: [self.names[node] for node in nodes if node in body.nodes] for body in self.bodies.all
            },
            "ground": self.bodies.ground.name,
            "joints": joints,
        }

    def needed(self) -> list[Entry]:
        """Return the joints, leaving out constraints that only say again what the links' rigidity does."""
        candidates = self._candidates()
        if not candidates:
            return []
        trial = from_dict(self.model_data([own.entry | {"name": f"#{i}"} for i, own in enumerate(candidates)]))
        core = plan_of(trial, closed_form=False).core
        jacobian = core.linearised(finite_freedom(core, core.drawn).posture[None])[1][0]
        names = np.array(core.names)
        span = _spanned(np.zeros((0, core.unknowns)), jacobian[[not name.startswith("#") for name in core.names]])
        chosen: list[Candidate] = []
        for index, candidate in enumerate(candidates):
            wider = _spanned(span, jacobian[names == f"#{index}"])
            gained = len(wider) - len(span) - (candidate.entry["type"] == "curve")
            span = wider
            if gained > 0 and any(candidate.squares is slot for slot in chosen):
                assert candidate.squares
                candidate.squares.entry["type"] = "prismatic"
            elif gained > 0:
                chosen.append(candidate)
        return self._named(chosen)

    def _named(self, chosen: list[Candidate]) -> list[Entry]:
        taken = set(self.names.values())
        entries: list[Entry] = []
        for candidate in chosen:
            source = candidate.source
            name = stem = (source.label if isinstance(source, Constraint) else f"{source.name}Slide").replace(".", "_")
            while name in taken:
                name = f"{stem}_{len(entries) + 1}" if name == stem else name + "_"
            taken.add(name)
            entries.append({"name": name} | candidate.entry)
        return entries


def _spanned(span: Array, rows: Array) -> Array:
    rest = rows - rows @ span.T @ span
    _, values, directions = np.linalg.svd(rest, full_matrices=False) if rest.size else (None, np.zeros(0), rest)
    return np.vstack([span, directions[values > 1e-6]])
