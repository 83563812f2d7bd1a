# SPDX-License-Identifier: LGPL-2.1-or-later
"""A mechanism of one freedom, reduced to its driver: the terms of its equation of motion at any reading.

They are smooth in the reading, so each stretch is solved once, at Chebyshev nodes, and halved until it
is exact to rounding. An integrator then pays microseconds for a step, and not a solve.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import InputError, MotionError
from ..kinematics.driving import cycle, lone_input, reach, solve
from ..model.loading import Loading
from ..model.parts import Model
from ..patience import heartbeat
from .applied import factor, of_masses, of_push, of_spring
from .equilibrium import Equilibrium
from .rubbing import rubs_of, sizes_of
from .wrenches import Bodies, Wrenches, add

NODES = 24
MOST_HALVINGS = 24
# A row of a table that is within this share of a stretch has been passed.
NEAR_ROW = 1e-9
_ORDERS = np.arange(NODES)
_ANGLES = math.pi * (_ORDERS + 0.5) / NODES
_TO_SERIES = np.cos(np.outer(_ORDERS, _ANGLES)) * np.where(_ORDERS, 2, 1)[:, None] / NODES
# The first cases: inertia for a unit of acceleration and for a unit of speed squared, dampers, and steady loads.
INERTIA, WHIRL, DAMPING, STEADY = range(4)


class Stretch(NamedTuple):
    """A run in one sense, as far as `end`, over which each load's factor is a straight line through `origin`."""

    sense: float
    end: float
    origin: float
    factors: Array
    slopes: Array


class Reduced:
    """Speeds are in the driver's own units, and efforts in N·m or N."""

    def __init__(self, model: Model, loading: Loading) -> None:
        if len(model.drivers) > 1:
            raise InputError(
                f"This needs a mechanism of one freedom, and it has {len(model.drivers)} drivers; hold the others."
            )
        self.model, self.loading, self.entry = model, loading, lone_input(model)
        self.reach = reach(model)
        low, high = cycle(model, inset=1e-6)
        self.low, self.high = low if self.reach.low else -math.inf, high if self.reach.high else math.inf
        self.origin, self.width = low, (high - low) / max(8, round((self.reach.period or 0) / 45))
        self.period = None if any(spring.joint for spring in loading.springs) else self.reach.period
        # Readings in a radian, or in a unit of length; and metres or radians in one of those.
        self.per_rate = self.entry.per_unit / self.entry.rate_per_unit
        self.si = 1.0 if self.entry.quantity.angular else Bodies(solve(model, [low])).metre
        self.switched = [push for push in loading.pushes if push.table or push.resists]
        # In a dwell nothing warns an integrator of the next rise, so its steps are kept shorter than that.
        dwells = any(joint.type in ("cam", "geneva", "curve") for joint in model.joints)
        self.stride = self.width / 4 if dwells else math.inf
        self._shapes: list[list[int]] = []
        self._series: dict[tuple[int, int], Array | None] = {}

    def terms(self, readings: Array) -> Array:
        """Return a row for each term: every case's effort, and then its pressing vectors."""
        motion = solve(self.model, readings)
        bodies, unit, loading = Bodies(motion), motion.with_rates(1.0), self.loading
        cases = [of_masses(bodies, loading, own, False) for own in (motion.with_rates(0.0, 1.0), unit)]
        cases += [{}, of_masses(bodies, loading, None)]
        for spring in loading.springs:
            add(cases[DAMPING], of_spring(bodies, spring, unit, elastic=False))
            add(cases[STEADY], of_spring(bodies, spring, None))
        for push in loading.pushes:
            own: Wrenches = of_push(bodies, push)
            cases.append(own) if push in self.switched else add(cases[STEADY], own)
        vectors: list[list[Array]] = []
        if loading.frictions:
            equilibrium = Equilibrium(bodies)
            rubs = rubs_of(equilibrium, loading)
            cases += [rub.unit for rub in rubs]
            solutions = [equilibrium.solve(case)[0] for case in cases]
            vectors = [[np.array(own) for own in zip(*map(rub.pressing, solutions), strict=True)] for rub in rubs]
            self._slides = np.array([rub.travel is not None for rub in rubs])
            self._shapes = [[own.shape[2] for own in each] for each in vectors]
        efforts = np.array([-bodies.power(case, unit) / self.si for case in cases])[..., None]
        return np.concatenate([efforts, *(own for each in vectors for own in each)], axis=2).swapaxes(0, 1)

    def _at(self, reading: float) -> Array:
        if self.period:
            reading = self.origin + (reading - self.origin) % self.period
        place = (min(max(reading, self.low), self.high - 1e-12 * self.width) - self.origin) / self.width
        for depth in range(MOST_HALVINGS + 1):
            index = math.floor(place * 2**depth)
            if (depth, index) not in self._series:
                self._series[depth, index] = self._fitted(depth, index)
            if (series := self._series[depth, index]) is not None:
                break
        assert series is not None
        return series @ np.cos(_ORDERS * math.acos(2 * (place * 2**depth - index) - 1))

    def _fitted(self, depth: int, index: int) -> Array | None:
        heartbeat()
        values = self.terms(self.origin + (index + (1 + np.cos(_ANGLES)) / 2) * self.width / 2**depth)
        series = np.einsum("kn,nct->ctk", _TO_SERIES, values)
        sizes = np.abs(series).max(axis=(1, 2))
        sizes = np.maximum(sizes, 1e-3 * sizes.max())
        # A short stretch may be rougher: beside a dead centre its values are mostly rounding.
        exact = np.abs(series[..., -3:]).max(axis=(1, 2)) <= 1e-11 * 2**depth * sizes
        return series if exact.all() or depth == MOST_HALVINGS else None

    def stretch(self, reading: float, sense: float) -> Stretch:
        """Return how far it is to the next row of any table, and the straight lines that the tables are until then."""
        ahead = [math.inf]
        for table in (push.table for push in self.switched if push.table):
            gaps = sense * (np.array(table.readings) - reading) - NEAR_ROW * self.width
            ahead += (gaps % table.period if table.period else gaps[gaps > 0]).tolist()
        gap = min(ahead) + NEAR_ROW * self.width
        inside = reading + sense * (gap if math.isfinite(gap) else 1e-6 * self.width) * np.array([1 / 3, 2 / 3])
        factors = self._factors(inside)
        slopes = (factors[:, 1] - factors[:, 0]) / (inside[1] - inside[0])
        return Stretch(sense, reading + sense * gap, float(inside[0]), factors[:, 0], slopes)

    def _factors(self, readings: Array) -> Array:
        rows = [factor(own.table, readings, own.name) if own.table else np.ones(len(readings)) for own in self.switched]
        return np.reshape(rows, (-1, len(readings)))

    def inertia(self, reading: float) -> float:
        """Return the mass, or moment of inertia, that the driver feels."""
        return float(self._at(reading)[INERTIA, 0]) / self.si

    def _holding(self, readings: Array, efforts: Array) -> Array:
        shares = self._factors(readings).T * [not push.resists for push in self.switched]
        return efforts[:, STEADY] + (efforts[:, STEADY + 1 : STEADY + 1 + len(self.switched)] * shares).sum(axis=1)

    def holding(self, reading: float) -> float:
        """Return the effort that holds a posture, with no help from friction."""
        return float(self._holding(np.array([reading]), self._at(reading)[None, :, 0])[0])

    def holdings(self, readings: Array) -> Array:
        return self._holding(readings, self.terms(readings)[..., 0])

    def gain(self, reading: float, speed: float, effort: float, stretch: Stretch) -> float:
        """Return the acceleration while moving along a stretch; NaN where friction jams."""
        terms, sense = self._at(reading), stretch.sense
        if not terms[INERTIA, 0] > 0:
            raise MotionError(
                f"No mass moves at {self.entry.shown(reading)}; give the driven link a mass or an inertia."
            )
        weights = [speed * speed, speed, 1.0]
        if self.switched:
            shares = stretch.factors + stretch.slopes * (reading - stretch.origin)
            for push, share, own in zip(self.switched, shares, terms[STEADY + 1 :, 0], strict=False):
                weights.append(share * (not push.resists or share * own * sense > 0))
        rest = weights @ terms[WHIRL : WHIRL + len(weights)]
        rest[0] -= effort
        if not self._shapes:
            return float(-rest[0] / terms[INERTIA, 0])
        units = terms[WHIRL + len(weights) :]
        cases = np.vstack([rest, units * np.where(self._slides, np.sign(units[:, 0]) * sense, 1.0)[:, None]])
        gains = -cases[:, 0] / terms[INERTIA, 0]
        cases += np.outer(gains, terms[INERTIA])
        parts: Any = iter(
            np.split(cases[:, None, 1:], np.cumsum([k for own in self._shapes for k in own])[:-1], axis=2)
        )
        sizes, jammed = sizes_of([[next(parts) for _ in own] for own in self._shapes])
        return math.nan if jammed[0] else float(gains[0] + gains[1:] @ sizes[:, 0])
