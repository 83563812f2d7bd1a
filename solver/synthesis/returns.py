# SPDX-License-Identifier: LGPL-2.1-or-later
"""Quick returns: at both ends of the stroke the crank and the coupler are in line, and the lines differ by an angle."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..kinematics.pieces import lowest
from ..measures import stroke as stroke_of
from ..model import fields
from .candidates import Candidate, built, distinct, judged, passes
from .limits import Limits
from .paths import offered

TRIALS = 24


@dataclass(frozen=True)
class Timing:
    time_ratio: float
    # In degrees.
    imbalance: float
    rpm: float


def _imbalance(ratio: float) -> float:
    return math.pi * (ratio - 1) / (ratio + 1)


def stroke_timing(working: float, returning: float) -> Timing:
    """Return what the seconds of a working stroke and of its return ask of a steady crank."""
    working, returning = fields.positive(working, "working"), fields.positive(returning, "returning")
    return Timing(working / returning, math.degrees(_imbalance(working / returning)), 60 / (working + returning))


class _Task:
    """The output's pin goes between two ends. The crank's pivot sees them at the imbalance angle."""

    def __init__(self, ratio: float, stroke: float, rocker: float | None, unit: str) -> None:
        self.ratio, self.stroke, self.rocker, self.unit, self.angle = ratio, stroke, rocker, unit, _imbalance(ratio)
        self.kind = "four-bar" if rocker else "slider-crank"
        self.half = rocker * math.sin(math.radians(stroke) / 2) if rocker else stroke / 2
        self.hinge = -1j * math.sqrt(rocker**2 - self.half**2) if rocker else 0j
        # Whether the crank's pivot is above the two ends.
        self.ways: tuple[bool, ...] = (False, True) if rocker and self.angle else (False,)

    def sides(self, coupler: Array) -> tuple[Array, Array]:
        """Return the crank for a coupler, and its pivot, below the ends at -half and +half of the x axis."""
        sine, cosine = math.sin(self.angle / 2), math.cos(self.angle / 2)
        crank = np.sqrt(np.maximum(self.half**2 - (coupler * sine) ** 2, 0)) / cosine
        x = -coupler * crank / self.half
        return crank, x - 1j * (coupler**2 - crank**2) * math.sin(self.angle) / (2 * self.half)

    def sine(self, coupler: Array, above: bool) -> Array:
        """Return the sine of the least transmission angle, squared; it is negative where the crank cannot turn."""
        crank, pivot = self.sides(coupler)
        if not self.rocker:
            return 1 - ((crank - pivot.imag) / coupler) ** 2
        apart = np.abs((pivot.conj() if above else pivot) - self.hinge) + np.outer([-1, 1], crank)
        return 1 - ((coupler**2 + self.rocker**2 - apart**2) ** 2).max(axis=0) / (2 * coupler * self.rocker) ** 2

    def couplers(self, above: bool) -> list[float]:
        """Spread the free choice over all that is possible, and add the one that transmits best."""
        most = min(self.half / max(math.sin(self.angle / 2), 1e-9), 8 * self.half + 4 * (self.rocker or 0))
        spread = np.geomspace(self.half, most, TRIALS + 2)
        best = int(self.sine(spread[1:-1], above).argmax())
        found, _ = lowest(lambda own: -self.sine(own, above), spread[[best]], spread[[best + 2]], rounds=5)
        return [*found.tolist(), *spread[1:-1].tolist()]

    def coupler_for(self, offset: float) -> list[float]:
        # The triangle's area, and the law of cosines.
        squared = self.half**2 + self.half * offset / math.tan(self.angle / 2)
        return [math.sqrt(squared)]

    def candidate(self, coupler: float, above: bool, limits: Limits) -> Candidate | None:
        (crank,), (pivot,) = self.sides(np.array([coupler]))
        if not 1e-6 * coupler < crank < coupler or self.sine(np.array([coupler]), above)[0] < 1e-6:
            return None
        pivot = pivot.conjugate() if above else pivot
        end, hinge = self.half - pivot, self.hinge - pivot
        back = cmath.exp(-1j * cmath.phase(hinge)) if self.rocker else 1
        points = {"O": 0j, "A": back * end * crank / abs(end), "B": back * end}
        model = built(self.kind, points | ({"Q": abs(hinge) + 0j} if self.rocker else {}), self.unit)
        if not passes(model, model.drivers[0].drawn + np.array([0.0, 360.0])):
            return None
        found = stroke_of(model, link="Rocker") if self.rocker else stroke_of(model, joint="Slide")
        errors = np.array([found.stroke / self.stroke - 1, (found.time_ratio or 0) / self.ratio - 1])
        if np.abs(errors).max() > 1e-6:
            return None
        return judged(model, self.kind, np.array(found.limit_positions), errors, replace(limits, full_turn=True))

    def attempt(self, couplers: Callable[[bool], list[float]]) -> Callable[[Limits], list[Candidate]]:
        def within(limits: Limits) -> list[Candidate]:
            found = [self.candidate(coupler, above, limits) for above in self.ways for coupler in couplers(above)]
            return distinct(sorted(filter(None, found), key=lambda own: -own.min_transmission), self.half)[:5]

        return within


def quick_return(
    time_ratio: float,
    *,
    stroke: float | None = None,
    offset: float | None = None,
    swing: float | None = None,
    rocker: float | None = None,
    coupler: float | None = None,
    limits: Limits | None = None,
    unit: str = "mm",
) -> list[Candidate]:
    """Find slider-cranks for a `stroke`, or crank-rockers for the `swing` of a `rocker`, with a time ratio.

    One choice is free: give the `coupler` or a slide's `offset`, or else those that transmit best are offered.
    """
    if fields.number(time_ratio, "time_ratio") < 1:
        raise InputError("The time ratio is the slow stroke's time over the quick one's, so give 1 or more.")
    given = {"stroke": stroke, "offset": offset, "swing": swing, "rocker": rocker, "coupler": coupler}
    names = {name for name, value in given.items() if value is not None}
    for name in names:
        (fields.number if name == "offset" else fields.positive)(given[name], name)
    if offset == 0 and time_ratio == 1:
        names.remove("offset")
    elif offset == 0:
        raise InputError("A slider-crank with no offset has a time ratio of 1; give an offset, or leave it out.")
    if names - {"coupler"} not in ({"stroke"}, {"swing", "rocker"}) and names != {"stroke", "offset"}:
        raise InputError(
            "Give a stroke, perhaps with an offset or a coupler; or a swing and a rocker, perhaps a coupler."
        )
    if swing and swing >= 180:
        raise InputError("A rocker swings less than 180 degrees; give a smaller swing.")
    if offset and time_ratio == 1:
        raise InputError("A slider-crank with an offset has a time ratio above 1; leave out the offset.")
    task = _Task(float(time_ratio), float(stroke or swing or 0), rocker, unit)
    task.ways = (True,) if (offset or 0) < 0 else task.ways
    fixed = task.coupler_for(abs(offset)) if offset else [coupler] if coupler else None
    cure = f"another {'offset' if offset else 'coupler'} or " * bool(fixed)
    return offered(
        task.attempt(lambda above: fixed or task.couplers(above)),
        limits,
        f"No {'crank-rocker' if rocker else 'slider-crank'} has this stroke and time ratio; try {cure}a smaller ratio.",
    )
