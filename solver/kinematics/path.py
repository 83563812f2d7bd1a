# SPDX-License-Identifier: LGPL-2.1-or-later
"""The core's motion along a route, as polynomials that have been checked against its joints."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..arrays import Array
from . import pieces
from .curve import Curve
from .events import CHANGE_POINT, DEAD_CENTRE, Event
from .routes import Straight
from .tracker import Arm, Departure
from .uniform import Uniform

Start = tuple[Departure | None, Departure | None]
STEADY_PROBES = 128
# A core that has not come back after so many steps is tried as a uniform one, which counts so many radians as a step.
UNIFORM_AFTER, RADIANS_A_STEP = 40, 8


class Path:
    """Its parameter is the route's or, on a circuit, the length along the curve, which goes on through dead centres."""

    def __init__(self, curve: Curve, start: Start, circuit: bool = False) -> None:
        self.curve, self.circuit = curve, circuit
        closes = isinstance(curve.route, Straight) and len(curve.route.moving) == 1
        self._arms = {
            side: Arm(curve, replace(departure, node=replace(departure.node)), 0.0 if circuit else side, closes)
            for side, departure in zip((1, -1), start, strict=True)
            if departure
        }
        self.period: float | None = None
        self.ends: dict[int, Event] = {}
        # Every singular posture passed, and those among them that are the mechanism's own.
        self.crossings: list[float] = []
        self.events: list[Event] = []
        self.breaks = np.zeros(1)
        self._may_be_uniform = not circuit and len(self._arms) == 2 and Uniform.may_suit(curve)
        self._uniform: Uniform | None = None

    @property
    def is_uniform(self) -> bool:
        return self._uniform is not None

    @property
    def steps(self) -> int:
        if self._uniform:
            return math.ceil(len(self.breaks) / RADIANS_A_STEP)
        return sum(arm.steps for arm in self._arms.values())

    def extend(self, low: float, high: float, most_steps: int) -> None:
        if self._may_be_uniform and self._uniform is None:
            self._track(low, high, UNIFORM_AFTER)
            if self.period or self.ends or self.crossings:
                self._may_be_uniform = False
            elif max(arm.steps for arm in self._arms.values()) >= UNIFORM_AFTER:
                self._uniform = Uniform(self.curve)
        if self._uniform and not self._extend_uniformly(self._uniform, low, high, most_steps):
            self._uniform, self._may_be_uniform = None, False
        if not self._may_be_uniform:
            self._track(low, high, most_steps)

    def _extend_uniformly(self, uniform: Uniform, low: float, high: float, most_steps: int) -> bool:
        pace = max(uniform.fastest, 1e-3)
        furthest = most_steps * RADIANS_A_STEP / pace
        low, high = min(max(low, -furthest), self.breaks[0]), max(min(high, furthest), self.breaks[-1])
        if not (uniform.holds(low, high) and uniform.holds(max(low, -1 / pace), min(high, 1 / pace))):
            return False
        self.breaks = np.linspace(low, high, math.ceil((high - low) * pace) + 2)
        return True

    def _track(self, low: float, high: float, most_steps: int) -> None:
        if self.period:
            return
        with np.errstate(all="ignore"):
            for side, arm in self._arms.items():
                arm.extend(high if side > 0 else -low, most_steps)
                if arm.closed:
                    self._arms = {side: arm}
                    break
        self._assemble()

    def _assemble(self) -> None:
        parts, self.crossings, self.events, closed = [], [], [], False
        for side, arm in sorted(self._arms.items()):
            own = np.array(arm.pieces).reshape(len(arm.pieces), 6, len(self.curve.drawn))
            parameter = own[..., -1]
            if self.circuit and len(own):
                parameter = side * pieces.arc_lengths(own)
                parameter[1:, 0] = np.cumsum(parameter.sum(axis=1))[:-1]
                self.events += self._dead_centres(own, parameter)
            for index, t, is_real in arm.crossings:
                self.crossings.append(float(pieces.basis(np.array(t)) @ parameter[index]))
                self.events += [Event(self.crossings[-1], CHANGE_POINT)] * is_real
            reached = float(parameter[-1].sum()) if len(own) else 0.0
            if arm.end:
                self.ends[side] = Event(reached, arm.end)
            closed = arm.closed
            own = np.concatenate([own, parameter[..., None]], axis=2)
            parts.append(own if side > 0 else pieces.part(own, 1.0, 0.0)[::-1])
        for side in {1, -1} - set(self._arms) if not closed else ():
            self.ends[side] = Event(0.0, DEAD_CENTRE)
        whole = np.concatenate(parts)
        self._pieces = np.ascontiguousarray(whole[..., :-1])
        self._parameter = np.ascontiguousarray(whole[..., -1].T)
        self.breaks = np.append(self._parameter[0], self._parameter[:, -1].sum())
        self._parameter[0] = 0.0
        if closed:
            self._close()

    def _close(self) -> None:
        self.period = float(self.breaks[-1] - self.breaks[0])
        self._drift = self._pieces[-1].sum(axis=0) - self._pieces[0, 0]
        system = self.curve.system
        own = self._drift[: system.link_coordinates].reshape(-1, system.stride)
        own[:] = np.array([0, 0, 1]) * np.round(own / math.tau) * math.tau if system.planar else 0.0
        if abs(self._drift[-1] - (whole := round(self._drift[-1] / math.tau) * math.tau)) < 1e-7:
            self._drift[-1] = whole
            self.period = self.period if self.circuit else whole

    @staticmethod
    def _dead_centres(own: Array, parameter: Array) -> list[Event]:
        samples = np.linspace(0, 1, 9)
        slopes = own[..., -1] @ pieces.basis(samples, 1).T
        events = []
        for index, sample in np.argwhere((slopes[:, :-1] > 0) != (slopes[:, 1:] > 0)):
            rising = own[index, :, -1] * (1 if slopes[index, sample] > 0 else -1)
            t = pieces.turning_point(rising, samples[sample], samples[sample + 1])
            events.append(Event(float(pieces.basis(np.array(t)) @ parameter[index]), DEAD_CENTRE))
        return events

    def at(self, parameters: Array) -> Array:
        """Return postures, with the route's parameter as the last column."""
        if self._uniform:
            return self._uniform.at(parameters)
        if self.period:
            laps = np.floor((parameters - self.breaks[0]) / self.period)
            parameters = parameters - laps * self.period
        index = np.searchsorted(self.breaks[1:-1], parameters)
        with np.errstate(all="ignore"):
            t = pieces.inverted(self._parameter.take(index, axis=1), parameters - self.breaks[index])
        powers = np.empty((6, len(t)))
        powers[0] = 1.0
        for power in range(1, 6):
            powers[power] = powers[power - 1] * t
        postures = (powers.T[:, None] @ self._pieces.take(index, axis=0))[:, 0]
        if self.period and laps.any():
            postures += laps[:, None] * self._drift
        return postures

    def spins(self) -> Array:
        """Return how fast the links turn, for a unit of the parameter; in space, the joints."""
        here, system = np.zeros(1), self.curve.system
        direction = self.curve.route.at(here, 1)
        rates = self.curve.core.rates(self.at(here), direction, 0 * direction)[0][0]
        turning = [column for column, own in enumerate(system.extras, system.link_rates) if own.angular]
        spins = np.abs(rates[2 : system.link_rates : 3] if system.planar else rates[turning])
        return spins[spins > 1e-9]

    def is_steady(self) -> bool:
        """Tell whether the core moves alike all along, as gears and screws do for ever."""
        # Pieces crowd where the motion changes, so a long dwell cannot hide a short move from these.
        picked = np.unique(np.linspace(0, len(self.breaks) - 2, STEADY_PROBES).astype(int))
        parameters = (self.breaks[picked] + np.outer([0.3, 0.8], np.diff(self.breaks)[picked])).ravel()
        postures, system = self.at(parameters), self.curve.system
        direction = self.curve.route.at(parameters, 1)
        rates = self.curve.core.rates(postures, direction, 0 * direction)[0]
        linear, angular = (np.linalg.norm(part, axis=2) for part in np.split(system.twists(rates), 2, axis=2))
        signature = np.hstack([angular, linear * (angular.max(axis=0) < 1e-9), rates[:, system.link_rates :]])
        return bool(np.ptp(signature, axis=0).max() < 1e-9 * (1 + np.abs(signature).max()))
