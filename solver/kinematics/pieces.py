# SPDX-License-Identifier: LGPL-2.1-or-later
"""Quintic pieces of a curve. A piece is an array (6, coordinates) of coefficients in t, from 0 to 1."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ..arrays import Array, dot
from ..patience import heartbeat

POWERS = np.arange(6)
# From the value and two derivatives at 0, then at 1, to coefficients.
_HERMITE = np.linalg.inv(
    [[math.perm(power, order) * t ** max(power - order, 0) for power in range(6)] for t in (0, 1) for order in range(3)]
)
_GAUSS = np.polynomial.legendre.leggauss(8)


def between(starts: Array, ends: Array) -> Array:
    """Join jets by pieces whose t is the share of the chord covered: a parameter that is smooth on the true curve."""
    chords = ends[:, 0] - starts[:, 0]
    measure = chords / dot(chords, chords)[:, None]
    conditions = []
    for jets in (starts, ends):
        pace = dot(measure, jets[:, 1])[:, None]
        slope = jets[:, 1] / pace
        conditions += [
            jets[:, 0] - starts[:, 0],
            slope,
            (jets[:, 2] - slope * dot(measure, jets[:, 2])[:, None]) / pace**2,
        ]
    pieces = _HERMITE @ np.stack(conditions, axis=1)
    pieces[:, 0] = starts[:, 0]
    return pieces


def basis(t: Array, order: int = 0) -> Array:
    factors = [math.perm(power, order) for power in range(6)]
    return np.asarray(t, dtype=float)[..., None] ** np.maximum(POWERS - order, 0) * factors


def part(piece: Array, start: float, end: float) -> Array:
    """Return the stretch of a piece (or of several) between two values of t, which may run backwards."""
    change = [basis(np.array(start), order) * (end - start) ** order / math.factorial(order) for order in range(6)]
    return np.array(change) @ piece


def arc_lengths(pieces: Array) -> Array:
    """Return the coefficients of the length along each piece."""
    speeds = np.linalg.norm(basis((_GAUSS[0] + 1) / 2, 1) @ pieces, axis=2)
    slopes, bends = (basis(np.array([0.0, 1.0]), order) @ pieces for order in (1, 2))
    pace = np.linalg.norm(slopes, axis=2)
    gain = dot(slopes, bends) / pace
    conditions = [0 * pace[:, 0], pace[:, 0], gain[:, 0], speeds @ _GAUSS[1] / 2, pace[:, 1], gain[:, 1]]
    return np.stack(conditions, axis=1) @ _HERMITE.T


def _horner(coefficients: Array, t: Array) -> tuple[Array, Array]:
    value, slope = coefficients[5] * t + coefficients[4], coefficients[5]
    for power in (3, 2, 1, 0):
        value, slope = value * t + coefficients[power], slope * t + value
    return value, slope


def inverted(coefficients: Array, targets: Array) -> Array:
    """Return where rising quintics, given as (6, count) and starting at zero, reach their targets."""
    t = targets / coefficients.sum(axis=0)
    for _ in range(3):
        value, slope = _horner(coefficients, t)
        step = (value - targets) / np.maximum(slope, 1e-300)
        t = (t - step).clip(0.0, 1.0)
    slow = np.flatnonzero(np.abs(step) > 1e-7)
    if len(slow):
        # Beside a dead centre the slope vanishes and Newton's method crawls.
        own, wanted, share = coefficients[:, slow], targets[slow], np.full(len(slow), 0.5)
        for halving in range(2, 46):
            share += np.copysign(0.5**halving, wanted - _horner(own, share)[0])
        t[slow] = share
    return t


def first_root(function: Callable[[Array], Array], inner: float, outer: float) -> float:
    """Return the last place, from inner towards outer, before a function that starts at or above zero falls below."""
    for _ in range(12):
        samples = np.linspace(inner, outer, 65)
        below = np.flatnonzero(~(function(samples[1:]) >= 0))
        if not len(below):
            return outer
        inner, outer = samples[below[0]], samples[below[0] + 1]
        if abs(outer - inner) <= 1e-15 * max(1.0, abs(inner)):
            break
    return float(inner)


def turning_point(coefficients: Array, inner: float, outer: float) -> float:
    """Return where a quintic that rises at `inner` stops rising."""
    return first_root(lambda t: basis(t, 1) @ coefficients, inner, outer)


def nearest(piece: Array, target: Array) -> tuple[float, float]:
    """Return the t at which a piece comes nearest to a target, and the distance."""
    (t,), (miss,) = lowest(lambda t: np.linalg.norm(basis(t) @ piece - target, axis=1), np.zeros(1), np.ones(1))
    return float(t), float(miss)


def lowest(function: Callable[[Array], Array], lows: Array, highs: Array, rounds: int = 9) -> tuple[Array, Array]:
    """Return the place and value of a function's minimum in each bracket. It need not be smooth."""
    rows = np.arange(len(lows))
    for _ in range(rounds):
        heartbeat()
        samples = np.linspace(lows, highs, 33, axis=1)
        values = function(samples.ravel()).reshape(samples.shape)
        best = values.argmin(axis=1)
        lows, highs = samples[rows, np.maximum(best - 1, 0)], samples[rows, np.minimum(best + 1, 32)]
    return samples[rows, best], values[rows, best]
