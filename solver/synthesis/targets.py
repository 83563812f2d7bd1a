# SPDX-License-Identifier: LGPL-2.1-or-later
"""What is to be followed: points in order, perhaps with the crank's turn or a body's angle at each."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..kinematics.driving import cycle, reach, solve
from ..model import fields
from ..model.parts import Model
from .candidates import spots

MOST_POINTS, DENSE = 5000, 40


@dataclass(frozen=True)
class Target:
    """Points are complex, and angles are in radians."""

    points: Array
    closed: bool
    turns: Array | None = None
    angles: Array | None = None

    @property
    def centre(self) -> complex:
        return complex(self.points.mean())

    @property
    def size(self) -> float:
        return float(np.hypot(np.ptp(self.points.real), np.ptp(self.points.imag)))

    @cached_property
    def noise(self) -> float:
        """Estimate the scatter of many points from their fourth differences, which a smooth path hardly has."""
        if len(self.points) < DENSE:
            return 0.0
        return float(np.median(np.abs(np.diff(self.points, 4)))) / math.sqrt(70 * 2 * math.log(2))

    def smoothed(self) -> Target:
        """A search fits only some of the points, so where they scatter, each should speak for its neighbours."""
        window = len(self.points) // 40 * 2 + 1
        if self.noise < 1e-4 * self.size or window < 5:
            return self
        from scipy.signal import savgol_filter

        rows = np.array([self.points.real, self.points.imag])
        x, y = savgol_filter(rows, window, 2, mode="wrap" if self.closed else "interp")
        return replace(self, points=x + 1j * y)

    def part(self, rows: Array) -> Target:
        turns, angles = (None if own is None else own[rows] for own in (self.turns, self.angles))
        return replace(self, points=self.points[rows], turns=turns, angles=angles)

    def thinned(self, most: int) -> Array:
        """Choose rows that are spread both along the path and through the list, with both ends."""
        count = len(self.points)
        if count <= most:
            return np.arange(count)
        along = np.concatenate([[0], np.abs(np.diff(self.points)).cumsum()])
        along = along / along[-1] + np.linspace(0, 1, count)
        return np.unique(np.rint(np.interp(np.linspace(0, 2, most), along, np.arange(count))).astype(int))


def table(rows: Any, where: str, columns: int, least: int) -> Array:
    own = fields.items(rows, where)
    if not least <= len(own) <= MOST_POINTS:
        raise InputError(f"Give from {least} to {MOST_POINTS} {where}; {len(own)} came.")
    return np.array([fields.vector(row, f"{where}, row {index}", columns) for index, row in enumerate(own, 1)])


def one_way(angles: Array, turn: float) -> Array:
    """Return a crank's angles, which may have been written within one turn, as they rise or fall."""
    # A long step could as well be a row out of its order.
    for own, longest in ((angles, np.inf), (np.unwrap(angles, period=turn), turn / 3)):
        steps = np.diff(own)
        if ((steps > 0).all() or (steps < 0).all()) and np.abs(steps).max() < longest:
            return own
    raise InputError("The crank's angles must all rise or all fall; check their order.")


def path_target(points: Any, closed: bool | None, turns: Any) -> Target:
    places = spots(table(points, "points", 2, 3))
    timing = None if turns is None else np.radians(fields.vector(turns, "turns", len(places)))
    target = Target(places, False, timing)
    near, steps = 1e-9 * target.size, np.abs(np.diff(places))
    if target.size <= 1e-9 * np.abs(places).max() or (steps > near).sum() < 2:
        raise InputError("The points are at fewer than 3 places; give points along the path.")
    gap = abs(places[-1] - places[0])
    if closed is None:
        closed = bool(gap <= near or (len(places) >= 6 and gap <= min(1.5 * steps.max(), 0.5 * steps.sum())))
    target = replace(target, closed=fields.flag(closed, "closed"))
    if timing is None:
        rows = np.flatnonzero(np.concatenate([[True], steps > near]))
        return target.part(rows[:-1] if closed and gap <= near else rows)
    timing = one_way(timing, 2 * np.pi)
    if np.ptp(timing) > 2 * np.pi + 1e-9:
        raise InputError("The crank's angles may cover 360 degrees at most; check them.")
    return replace(target, turns=timing - timing[0])


def slid(model: Model, tracer: str, points: Array, readings: Array, low: Any, high: Any) -> tuple[Array, Array]:
    """Move readings, within bounds, to where the real path is nearest to each point. Return the distances too."""

    def distances(at: Array) -> Array:
        own = spots(solve(model, at.ravel()).position(tracer)).reshape(at.shape)
        return np.abs(own - points[:, None])

    rows, width = np.arange(len(points)), 1.0
    # Sampling needs no tangent, which a cusp does not have.
    for _ in range(9):
        samples = np.clip(readings + width * np.linspace(-1, 1, 17)[:, None], low, high).T
        found = distances(samples)
        readings, width = samples[rows, found.argmin(axis=1)], width / 8
    return readings, found.min(axis=1)


def distances_to_path(model: Model, tracer: str, points: Array) -> Array:
    """Return each point's distance from all that the tracer draws over the driver's cycle."""
    low, high = cycle(model)
    readings = np.linspace(low, high, 1441)
    path = spots(solve(model, readings).position(tracer))
    nearest = np.concatenate([np.abs(path - own[:, None]).argmin(axis=1) for own in np.array_split(points, 20)])
    bounds = (-np.inf, np.inf) if reach(model).full_turn else (low, high)
    return slid(model, tracer, points, readings[nearest], *bounds)[1]
