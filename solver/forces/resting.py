# SPDX-License-Identifier: LGPL-2.1-or-later
"""The postures in which a mechanism of one freedom is at rest under its loads."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import MotionError
from ..kinematics.driving import cycle
from ..model.loading import loading_of
from ..model.parts import Model
from .reduced import Reduced
from .sizing import load_cycle

SAMPLES = 1440
# Where a motion has no end, a spring is followed for so many more cycles, or doublings of a slide's travel.
MOST_CYCLES, MOST_DOUBLINGS = 64, 24


@dataclass(frozen=True)
class Rest:
    """A posture in which the loads balance. `frequency` is in Hz; None if it is unstable, or no mass moves."""

    reading: float
    stable: bool
    stiffness: float
    frequency: float | None


def _beyond(reduced: Reduced, end: float, span: float, side: int) -> list[Array]:
    """Return readings past an open end, as far as it takes for the springs to pull back all along."""
    turns, found = reduced.entry.quantity.angular, []
    tables = [own.table for own in reduced.switched if own.table and not own.table.period]
    known = min((side * own.readings[-1 if side > 0 else 0] for own in tables), default=math.inf)
    for _ in range(MOST_CYCLES if turns else MOST_DOUBLINGS):
        readings = end + side * np.linspace(0, span, SAMPLES // 4 + 1)[1:]
        if not len(readings := readings[side * readings <= known]):
            break
        found.append(readings)
        if (side * reduced.holdings(readings) > 0).all():
            break
        end, span = readings[-1], span * (1 if turns else 2)
    return found


def _searched(reduced: Reduced) -> Array:
    model, loading, reach = reduced.model, reduced.loading, reduced.reach
    low, high = load_cycle(model, loading) if reach.period else cycle(model, inset=1e-5)
    readings = np.linspace(low, high, SAMPLES + 1)
    if reach.range is None and all(own.table.period for own in loading.pushes if own.table):
        # Between samples, so that a rest as drawn is not split over the two ends.
        readings += (readings[0] - readings[1]) * 0.382
    if reduced.period or not any(spring.stiffness for spring in loading.springs):
        return readings
    parts = [readings]
    for side, limit, end in ((-1, reach.low, readings[0]), (1, reach.high, readings[-1])):
        parts += [] if limit else _beyond(reduced, end, high - low, side)
    return np.sort(np.concatenate(parts))


def equilibria(model: Model) -> list[Rest]:
    """Find the postures at which the loads balance with no effort and no friction."""
    from scipy.optimize import brentq

    reduced = Reduced(model, loading := loading_of(model))
    readings, span = _searched(reduced), 8 * reduced.width
    efforts = reduced.holdings(readings)
    weights = [mass.mass * math.hypot(*loading.gravity) for mass in loading.masses]
    if np.abs(efforts).max() <= 1e-11 * reduced.si * max(weights, default=0.0):
        raise MotionError("The loads balance in every posture, so none is a rest of its own; add gravity or a spring.")
    # Where the effort is nothing but rounding, as in a dwell, its sign means nothing.
    telling = np.abs(efforts) > 1e-10 * np.abs(efforts).max()
    readings, efforts, found = readings[telling], efforts[telling], []
    for index in np.flatnonzero((efforts[:-1] < 0) != (efforts[1:] < 0)):
        reading = brentq(reduced.holding, readings[index], readings[index + 1], xtol=1e-13 * span)
        step = min(1e-4 * max(span, abs(reading) / 100), (reading - reduced.low) / 2, (reduced.high - reading) / 2)
        near, far = (reduced.holding(reading + k * step) - reduced.holding(reading - k * step) for k in (1, 2))
        stiffness = (8 * near - far) / (12 * step) * reduced.per_rate / reduced.si
        stable, inertia = bool(efforts[index] < 0), reduced.inertia(reading)
        frequency = math.sqrt(max(stiffness, 0.0) / inertia) / math.tau if stable and inertia > 0 else None
        found.append(Rest(round(reading, 10) + 0.0, stable, stiffness, frequency))
    return found
