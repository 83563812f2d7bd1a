# SPDX-License-Identifier: LGPL-2.1-or-later
"""Laws of motion: the share of the lift at each share of the span, in smooth parts."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.polynomial import polynomial

PI = math.pi


@dataclass(frozen=True)
class Part:
    """A polynomial plus amplitude * sin(frequency * x + phase), for x from `start` to `end`."""

    powers: tuple[float, ...] = (0.0,)
    amplitude: float = 0.0
    frequency: float = 1.0
    phase: float = 0.0
    start: float = 0.0
    end: float = 1.0

    def at(self, x: Any, order: int = 0) -> Any:
        total = 0.0 * x
        for power in range(len(self.powers) - 1, order - 1, -1):
            total = total * x + self.powers[power] * math.perm(power, order)
        if not self.amplitude:
            return total
        return total + self.amplitude * self.frequency**order * np.sin(self.frequency * x + self.phase + order * PI / 2)

    def times(self, factor: float) -> Part:
        return replace(self, powers=tuple(factor * own for own in self.powers), amplitude=factor * self.amplitude)


def _from_acceleration(*parts: Part) -> tuple[Part, ...]:
    """Integrate twice from rest, and scale to a lift of one."""
    result, place, speed = [], 0.0, 0.0
    for part in parts:
        own = replace(part, powers=(0.0, 0.0, part.powers[0] / 2), amplitude=-part.amplitude / part.frequency**2)
        slope = speed - own.at(own.start, 1)
        own = replace(own, powers=(place - own.at(own.start) - slope * own.start, slope, own.powers[2]))
        result.append(own)
        place, speed = own.at(own.end), own.at(own.end, 1)
    return tuple(part.times(1 / place) for part in result)


def _wave(start: float, end: float, frequency: float, phase: float) -> Part:
    return Part((0.0,), 1.0, frequency, phase, start, end)


def between(lift: float, start: Sequence[float], end: Sequence[float]) -> tuple[Part, ...]:
    """Return the polynomial of least degree with a lift, and with derivatives from the first up at each end."""
    wanted = [(x, order, value) for x, own in ((0, [0, *start]), (1, [lift, *end])) for order, value in enumerate(own)]
    rows = [[math.perm(n, order) * x ** max(n - order, 0) for n in range(len(wanted))] for x, order, _ in wanted]
    return (Part(tuple(np.linalg.solve(np.array(rows, float), [value for *_, value in wanted]).tolist())),)


# The published eighth-order return: it starts with the deceleration on which its rise ends.
_RETURN = (0.0, 0.0, 2.63415, 0.0, 0.0, -2.78055, -3.17060, 6.87795, -2.56095)
_RISE: tuple[Any, ...] = tuple((1 - polynomial.Polynomial(_RETURN)(polynomial.Polynomial([1, -1]))).coef.tolist())

LAWS: dict[str, tuple[Part, ...]] = {
    "dwell": (Part(),),
    "constant_velocity": (Part((0.0, 1.0)),),
    "parabolic": _from_acceleration(Part((1.0,), end=0.5), Part((-1.0,), start=0.5)),
    "harmonic": (Part((0.5,), 0.5, PI, -PI / 2),),
    "cycloidal": (Part((0.0, 1.0), -0.5 / PI, 2 * PI),),
    "half_parabolic_from_rest": (Part((0.0, 0.0, 1.0)),),
    "half_parabolic_to_rest": (Part((0.0, 2.0, -1.0)),),
    "half_harmonic_from_rest": (Part((1.0,), 1.0, PI / 2, -PI / 2),),
    "half_harmonic_to_rest": (Part((0.0,), 1.0, PI / 2),),
    "half_cycloidal_from_rest": (Part((0.0, 1.0), -1 / PI, PI),),
    "half_cycloidal_to_rest": (Part((0.0, 1.0), 1 / PI, PI),),
    "polynomial_345": (Part((0.0, 0.0, 0.0, 10.0, -15.0, 6.0)),),
    "polynomial_4567": (Part((0.0, 0.0, 0.0, 0.0, 35.0, -84.0, 70.0, -20.0)),),
    "polynomial_8_rise": (Part(_RISE),),
    "polynomial_8_return": (Part(_RETURN),),
    "modified_sine": _from_acceleration(
        _wave(0, 1 / 8, 4 * PI, 0), _wave(1 / 8, 7 / 8, 4 * PI / 3, PI / 3), _wave(7 / 8, 1, 4 * PI, 0)
    ),
    "modified_trapezoid": _from_acceleration(
        _wave(0, 1 / 8, 4 * PI, 0),
        Part((1.0,), start=1 / 8, end=3 / 8),
        _wave(3 / 8, 5 / 8, 4 * PI, PI),
        Part((-1.0,), start=5 / 8, end=7 / 8),
        _wave(7 / 8, 1, 4 * PI, 0),
    ),
}
NAMES = (*LAWS, "polynomial")
# Other names that books give them.
ALIASES = {
    **dict.fromkeys(["uniform", "uniform_velocity", "linear"], "constant_velocity"),
    **dict.fromkeys(["constant_acceleration", "uniform_acceleration"], "parabolic"),
    **dict.fromkeys(["simple_harmonic", "shm"], "harmonic"),
    **dict.fromkeys(["345", "345_polynomial", "poly345"], "polynomial_345"),
    **dict.fromkeys(["4567", "4567_polynomial", "poly4567"], "polynomial_4567"),
    "cycloid": "cycloidal",
    "modified_sinusoidal": "modified_sine",
    "modified_trapezoidal": "modified_trapezoid",
}
