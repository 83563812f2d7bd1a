# SPDX-License-Identifier: LGPL-2.1-or-later
"""Limit positions, strokes and extremes over a lone driver's cycle, each located by root finding."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..kinematics.driving import cycle, reach, solve, sweep
from ..kinematics.motion import Motion, Point
from ..kinematics.pieces import lowest
from ..model.parts import Model
from .common import Output

SAMPLES_A_TURN = 360
MOST_SAMPLES = 50_000


@dataclass(frozen=True)
class Extremes:
    """The least and greatest value over the cycle, and the driver's readings at them."""

    low: float
    low_at: float
    high: float
    high_at: float


@dataclass(frozen=True)
class Stroke(Extremes):
    """An output's extremes; the readings at which it turns back; and its slow stroke's share over its quick one's."""

    limit_positions: tuple[float, ...]
    time_ratio: float | None

    @property
    def stroke(self) -> float:
        return self.high - self.low


def _samples(model: Model, inset: float) -> Array:
    sweep(model, postures=1)
    first, last = cycle(model, inset=inset)
    count = int(np.clip(SAMPLES_A_TURN * (last - first) / 360, SAMPLES_A_TURN, MOST_SAMPLES))
    return np.linspace(first, last, count + 1)


def extremes(model: Model, measure: Callable[[Motion], Array]) -> Extremes:
    """Find the extremes of any measure that gives a number for each posture of a Motion."""

    def signed(sign: float, at: Array) -> Array:
        return sign * measure(solve(model, at))

    found = []
    readings = _samples(model, 0.0)
    values = measure(solve(model, readings))
    for sign in (1.0, -1.0):
        padded = np.pad(sign * values, 1, constant_values=np.inf)
        dips = np.flatnonzero((padded[1:-1] <= padded[:-2]) & (padded[1:-1] < padded[2:]))
        dips = dips[np.argsort(padded[dips + 1])[:8]] if len(dips) else np.zeros(1, int)
        places, depths = lowest(
            functools.partial(signed, sign),
            readings[np.maximum(dips - 1, 0)],
            readings[np.minimum(dips + 1, len(readings) - 1)],
            rounds=6,
        )
        found += [float(sign * depths.min()), float(places[depths.argmin()])]
    return Extremes(*found)


def stroke(
    model: Model, *, joint: str | None = None, link: str | None = None, point: Point | None = None, along: object = None
) -> Stroke:
    """Measure how an output goes to and fro over a lone driver's cycle."""
    output = Output(joint, link, point, along).check(model)
    readings, period = _samples(model, 1e-7), reach(model).period
    if period:
        # Start between samples, so that a limit position as drawn is not split over the two ends.
        readings = readings - (readings[1] - readings[0]) * 0.382

    def rate(at: Array) -> Array:
        return output.of(solve(model, at).with_rates(1.0), 1)

    rates = rate(readings)
    moving = np.flatnonzero(np.abs(rates) > 1e-9 * output.scale(model) / 100)
    turns = np.flatnonzero(np.sign(rates[moving[:-1]]) != np.sign(rates[moving[1:]]))
    lows, highs, signs = readings[moving[turns]], readings[moving[turns + 1]], np.sign(rates[moving[turns]])
    for _ in range(8 if len(turns) else 0):
        samples = np.linspace(lows, highs, 33, axis=1)
        past = (rate(samples[:, 1:].ravel()).reshape(-1, 32) * signs[:, None] <= 0).argmax(axis=1)
        lows, highs = (samples[np.arange(len(turns)), past + shift] for shift in (0, 1))
    limits = (lows + highs) / 2
    ends = cycle(model, inset=0.0)
    if period:
        limits = np.sort(ends[0] + (limits - ends[0] + 1e-9) % period - 1e-9)
    candidates = np.concatenate([limits, ends])
    values = output.of(solve(model, candidates), 0)
    low, high = (
        int(np.argmax(sign * values >= (sign * values).max() - 1e-12 * output.scale(model))) for sign in (-1, 1)
    )
    ratio = None
    if period and len(limits) >= 2 and abs(values[-1] - values[-2]) < 1e-6 * output.scale(model):
        # A period may hold several strokes each way, as behind gears.
        noise = 1e-7 * output.scale(model)
        sides = 1 * (values[:-2] > values[high] - noise) - 1 * (values[:-2] < values[low] + noise)
        at, sides = limits[sides != 0], sides[sides != 0]
        spans, ways = np.diff(at, append=at[:1] + period), np.roll(sides, -1) - sides
        quick, slow = sorted([spans[ways > 0].sum(), spans[ways < 0].sum()])
        ratio = float(slow / quick) if quick > 0 else None
    least, most = ((float(values[index]), float(candidates[index])) for index in (low, high))
    return Stroke(*least, *most, tuple(limits.tolist()), ratio)
