# SPDX-License-Identifier: LGPL-2.1-or-later
"""A joint that the user chose, written into a copy of the drawing as the constraints that would make it."""

from __future__ import annotations

import cmath
from dataclasses import replace

from solver import InputError
from solver.errors import unknown
from solver.kinematics.mobility import clusters

from .drawing import END, LINE, START, Constraint, Drawing, Element, Place
from .drivers import Pick, name_of
from .layout import joins_ends

JOINT_TYPES = ("revolute", "slot", "prismatic", "fixed", "none")
TURN_HOLDERS = ("Angle", "Parallel", "Perpendicular", "Tangent")
PLACE_HOLDERS = ("Distance", "DistanceX", "DistanceY", "Symmetric")
ON_LINE = 1e-5


class Corrected:
    def __init__(self, drawing: Drawing, drivers: list[Pick]) -> None:
        self.drawing = replace(drawing, constraints=list(drawing.constraints))
        self.rigid: list[list[int]] = []
        self._drivers = drivers

    def make_joint(self, pick: Pick, kind: str) -> None:
        if kind not in JOINT_TYPES:
            raise unknown("joint type", kind, JOINT_TYPES)
        name = name_of(self.drawing, pick)
        if isinstance(pick, Element) or (isinstance(pick, tuple) and not pick[1]):
            raise InputError(f"{name} is no place for a joint; pick a vertex or a constraint.")
        if isinstance(pick, Constraint) and kind == "none":
            self._switch_off([pick])
            return
        point = pick if isinstance(pick, tuple) else next((place for place in pick.places if place[1]), None)
        if point is None:
            raise InputError(f"{name} holds no point, so it cannot be a joint; pick the vertex where the links meet.")
        joined = self._joined_to(point)
        guide = self._guide(joined, pick)
        edges = list(dict.fromkeys([*(geo for geo, _ in joined), *([guide.index] if guide else [])]))
        if len(edges) < 2:
            raise InputError(f"Only one edge is at {name}, and a joint needs two; pick a vertex where edges meet.")
        if kind == "fixed":
            self.rigid.append(edges)
        elif kind == "revolute":
            self._pin(joined, edges, guide)
        elif kind == "none":
            self._switch_off([c for c in self._at(joined) if joins_ends(c) or c.type == "PointOnObject"])
        else:
            self._slide(name, joined, edges, guide, square=kind == "prismatic")

    def _at(self, places: list[Place]) -> list[Constraint]:
        return [c for c in self.drawing.constraints if c.binds and not set(c.places).isdisjoint(places)]

    def _joined_to(self, point: Place) -> list[Place]:
        pairs = [c.places for c in self.drawing.constraints if c.binds and joins_ends(c)]
        groups = clusters(dict.fromkeys([point, *(place for pair in pairs for place in pair)]), pairs)
        # Ends that only lie on each other are what the user is pointing at, too.
        at = self._where(point)
        touching = [
            (e.index, pos)
            for e in self.drawing.elements.values()
            for pos, own in e.points.items()
            if e.index >= 0 and abs(own - at) < ON_LINE
        ]
        return list(dict.fromkeys([*groups[0], *touching]))

    def _where(self, place: Place) -> complex:
        return self.drawing.elements[place[0]].points[place[1]]

    def _guide(self, joined: list[Place], pick: Pick) -> Element | None:
        """Return the line that the point is held on, or else lies on."""
        elements, at = self.drawing.elements, self._where(joined[0])
        holding = [pick] if isinstance(pick, Constraint) and pick.type == "PointOnObject" else self._at(joined)
        lines = [elements[c.places[1][0]] for c in holding if c.type == "PointOnObject"]
        for line in elements.values():
            if line.kind == LINE and line.index >= 0 and line.index not in dict(joined):
                along = line.points[END] - line.points[START]
                share = (at - line.points[START]) / along
                lines += [line] * (0 < share.real < 1 and abs(share.imag * along) < ON_LINE)
        return next((line for line in lines if line.kind == LINE), None)

    def _switch_off(self, constraints: list[Constraint]) -> None:
        for constraint in constraints:
            if constraint not in self._drivers:
                self.drawing.constraints[constraint.index] = replace(constraint, active=False)

    def _add(self, kind: str, *places: Place, value: float = 0.0) -> None:
        self.drawing.constraints.append(Constraint(len(self.drawing.constraints), "", kind, places, value))

    def _free_to_turn(self, edges: list[int]) -> None:
        between = [c for c in self.drawing.constraints if c.binds and all(geo in edges for geo, _ in c.places)]
        self._switch_off([c for c in between if c.type in TURN_HOLDERS and len(c.places) > 1])

    def _hold_on(self, point: Place, guide: Element) -> None:
        if not any(
            c.type == "PointOnObject" and c.places[1][0] == guide.index for c in self._at(self._joined_to(point))
        ):
            self._add("PointOnObject", point, (guide.index, 0))

    def _pin(self, joined: list[Place], edges: list[int], guide: Element | None) -> None:
        self._free_to_turn(edges)
        for other in joined[1:]:
            self._add("Coincident", joined[0], other)
        if guide:
            at = self._where(joined[0])
            end = max((START, END), key=lambda pos: abs(guide.points[pos] - at))
            self._hold_on(joined[0], guide)
            self._add("Distance", (guide.index, end), joined[0], value=abs(guide.points[end] - at))

    def _slide(self, name: str, joined: list[Place], edges: list[int], guide: Element | None, square: bool) -> None:
        elements = self.drawing.elements
        if guide is None:
            lines = [elements[geo] for geo, _ in joined if geo >= 0 and elements[geo].kind == LINE]
            if not lines:
                raise InputError(f"There is no line at {name} to slide along; draw one through it.")
            guide = max(lines, key=lambda line: abs(line.points[END] - line.points[START]))
            self._switch_off([c for c in self._at(joined) if joins_ends(c)])
            joined = [place for place in joined if place[0] != guide.index]
            for other in joined[1:]:
                self._add("Coincident", joined[0], other)
        along_guide = [c for c in self._at(joined) if any(geo == guide.index for geo, _ in c.places)]
        self._switch_off([c for c in along_guide if c.type in PLACE_HOLDERS and all(pos for _, pos in c.places)])
        self._hold_on(joined[0], guide)
        sliders = [elements[geo] for geo, _ in joined if geo >= 0 and elements[geo].kind == LINE]
        if not square:
            self._free_to_turn(edges)
        elif sliders:
            slider = min(sliders, key=lambda line: abs(line.points[END] - line.points[START]))
            first, second = (line.points[END] - line.points[START] for line in (guide, slider))
            self._add("Angle", (guide.index, 0), (slider.index, 0), value=cmath.phase(second / first))
