# SPDX-License-Identifier: LGPL-2.1-or-later
"""What is to be exported."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

import solver
from solver import Motion, MotionError
from solver.arrays import Array, embedded
from solver.kinematics.driving import cycle, require_count
from solver.paths import Stretch

from ..courses import Request, point_path
from ..rig import Rig
from ..series import tracers


@dataclass
class Traced:
    name: str
    request: Request
    at: Array


@dataclass
class Order:
    rig: Rig
    points: list[str]
    whole_circuit: bool = False
    postures: int | None = None
    mechanism: Any = None
    # Postures that the user named, in place of the whole cycle.
    given: Motion | None = None

    def motion(self, postures: int) -> Motion:
        """Return the postures asked for; otherwise the first driver's cycle, the others held as drawn."""
        self.rig.require_sound()
        count, model = postures if self.postures is None else self.postures, self.rig.model
        if self.given is not None:
            return self.given
        if self.whole_circuit:
            return solver.circuit(model, count)
        if len(model.drivers) == 1:
            return solver.sweep(model, *self.rig.cycle, count)
        span = cycle(model)
        rows = np.tile(self.rig.drawn, (require_count(count), 1))
        rows[:, 0] = np.linspace(*span, count)
        return solver.solve(model, rows)

    @cached_property
    def traced(self) -> list[Traced]:
        """The points named; otherwise the document's own traces; otherwise the likeliest points."""
        model = self.rig.reading.model
        if not self.points and self.mechanism is not None:
            from ..objects.trace import paths_of

            if found := paths_of(self.mechanism, self.rig):
                return [Traced(*own) for own in found]
        return [
            Traced(
                name, Request(model.link_of(name), model.ground, 0, self.whole_circuit), embedded(model.points[name])
            )
            for name in self.points or tracers(self.rig)
        ]

    @cached_property
    def paths(self) -> dict[str, list[Stretch]]:
        self.motion(1)
        found = {}
        for own in self.traced:
            try:
                found[own.name] = point_path(self.rig, own.request, own.at)
            except MotionError:
                if self.points:
                    raise
        return found

    @property
    def traced_points(self) -> dict[str, tuple[str, tuple[float, ...]]]:
        return {
            own.name: self.rig.point(own.request.link, own.at)
            for own in self.traced
            if own.name not in self.rig.model.points
        }
