# SPDX-License-Identifier: LGPL-2.1-or-later
"""Motion: positions and rates over a list of postures, worked out when first asked for."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array, embedded
from ..errors import InputError, MotionError, unknown
from ..model.parts import Model
from .branch import Branch
from .joints import DEGREES
from .linkage import linkage_of
from .quantities import Sum
from .solved import Solved

# Blocks of this many postures stay in the processor's cache.
BLOCK = 8192
# Up to this many postures, one pass gives every point; beyond it, memory goes only to what is asked for.
ALL_AT_ONCE = 2**18

Point = str | tuple[str, Sequence[float] | Array]
Take = Callable[[Solved], Any]


@dataclass
class Leg:
    """Postures on one branch, and their rows in the results. `step` is their spacing, if it is even."""

    branch: Branch
    parameters: Array
    rows: Array | slice
    step: float | None = None

    def __post_init__(self) -> None:
        self.chart = self.branch.chart


class Motion:
    """Postures of a model. Every method returns a read-only array with a row for each posture.

    A point is a name, or `(link, coordinates)` for any point of a link, given where it is as drawn.
    Angles are in degrees, and their rates in rad/s and rad/s².
    """

    def __init__(
        self, model: Model, legs: list[Leg], readings: Callable[[], Array], rates: Array | None = None
    ) -> None:
        self.model = model
        self._legs, self._readings, self._given_rates = legs, readings, rates
        self._count = sum(len(leg.parameters) for leg in legs)
        self._linkage = linkage_of(model)
        self._results: dict[Any, Array] = {}
        self._kept: list[tuple[Array | slice, Solved]] = []

    def __len__(self) -> int:
        return self._count

    @cached_property
    def readings(self) -> Array:
        """The drivers' readings, a column for each."""
        return _frozen(self._readings())

    def position(self, point: Point) -> Array:
        return self._point(point, 0)

    def velocity(self, point: Point) -> Array:
        return self._point(point, 1)

    def acceleration(self, point: Point) -> Array:
        return self._point(point, 2)

    def rotation(self, link: str) -> Array:
        """A link's turn from the drawn posture, not wrapped; in space, a rotation vector."""
        self._require_link(link)
        return self._one(("rotation", link), lambda solved: solved.turn(link) * DEGREES, self._spin_shape, False)

    def omega(self, link: str) -> Array:
        self._require_link(link)
        return self._one(("omega", link), lambda solved: solved.state.poses[link].omega, self._spin_shape, True)

    def alpha(self, link: str) -> Array:
        self._require_link(link)
        return self._one(("alpha", link), lambda solved: solved.state.poses[link].alpha, self._spin_shape, True)

    def displacement(self, link: str) -> Array:
        """The 4x4 matrices that take a link from where it is drawn to where it is."""
        self._require_link(link)
        matrices = np.zeros((self._count, 4, 4))
        matrices[:, :3, :3] = self._one(("matrix", link), lambda solved: solved.state.poses[link].matrix, (3, 3), False)
        home = self._linkage.origins[link]
        size = 2 if self._linkage.planar else 3
        matrices[:, :size, 3] = self.position((link, home[:size])) - (matrices[:, :3, :3] @ home)[:, :size]
        matrices[:, 3, 3] = 1.0
        return _frozen(matrices)

    def travel(self, joint: str) -> Array:
        """A joint's travel from the drawn posture: the second link's, relative to the first."""
        return self._joint(joint, 0)

    def travel_rate(self, joint: str) -> Array:
        return self._joint(joint, 1)

    def travel_acceleration(self, joint: str) -> Array:
        return self._joint(joint, 2)

    @property
    def joints(self) -> tuple[str, ...]:
        """The joints that have a travel."""
        return tuple(self._linkage.travels)

    @cached_property
    def at_dead_centre(self) -> Array:
        """Which postures are on a dead centre, where rates are unbounded."""
        mask = np.zeros(self._count, bool)
        for leg in self._legs:
            mask[leg.rows] = leg.branch.on_dead_centre(leg.parameters)
        return _frozen(mask)

    def with_rates(self, speed: Any, acceleration: Any = 0.0) -> Motion:
        """Return these postures with other driver rates: a number, one for each driver, or a row for each posture."""
        drivers = len(self.model.drivers)
        try:
            given = [np.asarray(part, dtype=float) for part in (speed, acceleration)]
            given = [part[:, None] if drivers == 1 and part.ndim == 1 else part for part in given]
            rows = self._count if any(part.ndim == 2 and len(part) > 1 for part in given) else 1
            rates = np.array([np.broadcast_to(part, (rows, drivers)).T for part in given])
        except (TypeError, ValueError):
            rates = np.array(np.nan)
        if not np.isfinite(rates).all():
            raise InputError(f"Give rates as finite numbers: one, {drivers}, or {self._count} rows of {drivers}.")
        return Motion(self.model, self._legs, self._readings, rates)

    def __getitem__(self, which: Any) -> Motion:
        """Return some of the postures, chosen as rows of an array are."""
        chosen = np.atleast_1d(np.arange(self._count)[which])
        legs = []
        for leg in self._legs:
            place = np.full(self._count, -1)
            place[leg.rows] = np.arange(len(leg.parameters))
            if len(rows := np.flatnonzero(place[chosen] >= 0)):
                legs.append(Leg(leg.branch, leg.parameters[place[chosen[rows]]], rows))
                legs[-1].chart = leg.chart
        rates = self._given_rates
        rates = rates[..., chosen] if rates is not None and rates.shape[2] > 1 else rates
        return Motion(self.model, legs, lambda: self.readings[chosen], rates)

    @property
    def _spin_shape(self) -> tuple[int, ...]:
        return () if self._linkage.planar else (3,)

    @cached_property
    def _input_rates(self) -> Array:
        """Speeds and accelerations inside the solver, as (2, driver, 1 or posture)."""
        rates = self._given_rates
        if rates is None:
            drivers = self.model.drivers
            rates = np.array([[[driver.speed] for driver in drivers], [[driver.acceleration] for driver in drivers]])
        return rates / [[entry.rate_per_unit] for entry in self._linkage.inputs]

    def _require_link(self, link: str) -> None:
        if link not in self.model.links:
            raise unknown("link", link, self.model.links)

    def _joint(self, joint: str, order: int) -> Array:
        if joint not in self._linkage.travels:
            raise unknown("joint with one freedom named", joint, self._linkage.travels)
        return self._read(self._linkage.travels[joint], order)

    def _read(self, total: Sum, order: int = 0) -> Array:
        scale = 1 / DEGREES if order and total[0][1].angular else 1.0
        return self._one((total, order), lambda solved: solved.read(total, order) * scale, (), order > 0)

    def _point(self, point: Point, order: int) -> Array:
        if isinstance(point, str):
            link, at = self.model.link_of(point), self.model.points[point]
        else:
            link, at = point[0], tuple(float(part) for part in point[1])
            self._require_link(link)
            if len(at) != (size := 2 if self._linkage.planar else 3):
                raise InputError(f"A point of this model has {size} coordinates, and {at} has {len(at)}.")
        key = link, at, order
        if link == self.model.ground:
            fixed = np.zeros(len(at)) if order else np.array(at)
            return np.ndarray((self._count, len(at)), float, fixed.tobytes(), strides=(0, 8))
        if key not in self._results:
            keys = [key]
            if isinstance(point, str) and BLOCK < self._count <= ALL_AT_ONCE:
                places = {(self.model.link_of(name), place) for name, place in self.model.points.items()}
                orders = (1, 2) if order else (0,)
                keys = [(own, place, k) for own, place in places if own != self.model.ground for k in orders]
            takes = [self._taker(*key) for key in keys]
            if self._linkage.planar:
                found = [part.view(float).reshape(-1, 2) for part in self._gather(takes, (), complex, order > 0)]
            else:
                found = self._gather(takes, (3,), float, order > 0)
            self._results.update(zip(keys, found, strict=True))
        return self._results[key]

    def _direction(self, link: str, drawn: Array) -> Array:
        if not self._linkage.planar:
            return self._gather([lambda solved: solved.state.poses[link].direction(drawn)], (3,), float, False)[0]
        (found,) = self._gather([lambda s: s.state.poses[link].direction(complex(*drawn))], (), complex, False)
        return found.view(float).reshape(-1, 2)

    def _taker(self, link: str, at: tuple[float, ...], order: int) -> Take:
        drawn = complex(*at) if self._linkage.planar else embedded(at)
        return lambda solved: solved.state.poses[link].point(drawn, order)

    def _one(self, key: Any, take: Take, shape: tuple[int, ...], rates: bool) -> Array:
        if key not in self._results:
            (self._results[key],) = self._gather([take], shape, float, rates)
        return self._results[key]

    def _gather(self, takes: list[Take], shape: tuple[int, ...], dtype: type, rates: bool) -> list[Array]:
        if rates and self._stalls:
            readings = zip(self._linkage.inputs, self.readings[self.at_dead_centre][0], strict=True)
            where = ", ".join(entry.shown(reading) for entry, reading in readings)
            raise MotionError(f"Rates are unbounded at the dead centre at {where}; ask for readings just inside it.")
        results = None
        for rows, solved in self._blocks(rates):
            values = [take(solved) for take in takes]
            whole = isinstance(rows, slice) and solved.count == self._count
            if whole and all(np.shape(value) == (self._count, *shape) for value in values):
                results = values
                break
            results = list(np.empty((len(takes), self._count, *shape), dtype)) if results is None else results
            for result, value in zip(results, values, strict=True):
                result[rows] = value[: solved.count] if np.ndim(value) > len(shape) else value
        results = list(np.empty((len(takes), 0, *shape), dtype)) if results is None else results
        if rates and not self._is_regular and not all(np.isfinite(result.sum()) for result in results):
            raise MotionError("Rates are unbounded at a singular posture among these; ask for readings beside it.")
        return [_frozen(result) for result in results]

    @cached_property
    def _is_regular(self) -> bool:
        """Closed-form groups whose margins never reach zero have finite rates."""
        return not any(leg.chart.core.plan.core_links or leg.chart.windows or leg.branch.ends for leg in self._legs)

    @cached_property
    def _stalls(self) -> bool:
        return any(leg.branch.ends or leg.branch.events for leg in self._legs) and bool(self.at_dead_centre.any())

    def _blocks(self, rates: bool) -> Iterator[tuple[Array | slice, Solved]]:
        if self._count <= BLOCK and not self._kept:
            self._kept = list(self._fresh_blocks())
        for rows, solved in self._kept or self._fresh_blocks():
            if rates and not solved.has_rates:
                speeds, gains = self._input_rates if self._input_rates.shape[2] == 1 else self._input_rates[..., rows]
                solved.add_rates(speeds, gains)
            yield rows, solved

    def _fresh_blocks(self) -> Iterator[tuple[Array | slice, Solved]]:
        varying = self._given_rates is not None and self._given_rates.shape[2] > 1
        for leg in self._legs:
            chart, parameters, rows, step = leg.chart, leg.parameters, leg.rows, leg.step
            if varying and chart.windows:
                # A window's nodes must move at the rates of the posture that they serve.
                rows, inside = np.arange(self._count)[rows], chart.in_windows(parameters)
                yield from ((rows[[i]], Solved(chart, parameters[[i]])) for i in np.flatnonzero(inside))
                parameters, rows, step = parameters[~inside], rows[~inside], None
            for start in range(0, len(parameters), BLOCK):
                part = slice(start, start + BLOCK)
                yield part if isinstance(rows, slice) else rows[part], Solved(chart, parameters[part], step=step)


def _frozen(array: Array) -> Array:
    view = array.view()
    view.flags.writeable = False
    return view
