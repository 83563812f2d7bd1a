# SPDX-License-Identifier: LGPL-2.1-or-later
"""Function generation: four-bars whose rocker's angle is a given function of the crank's.

The crank's pivot is the origin and the rocker's is on +x. Angles are from +x, from each fixed pivot to its pin.
"""

from __future__ import annotations

import cmath
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError, MotionError
from ..kinematics.driving import solve
from ..kinematics.pieces import lowest
from ..model import fields
from ..model.parts import Model
from . import jobs
from .batches import pinned
from .candidates import Candidate, built, judged, passes
from .fitting import LEAST_ANGLE
from .limits import Limits
from .paths import USELESS, offered
from .targets import one_way, table

SAMPLES = 401
CURE = "Try other starting angles or smaller swings."
# The crank's and the rocker's signed lengths, and the coupler's, over the frame's.
Lengths = tuple[float, float, float]


def chebyshev(low: float, high: float, count: int) -> Array:
    """Return points with Chebyshev's spacing in a range, from low to high."""
    low, high = fields.vector([low, high], "range", 2)
    count = jobs.whole(count, "count", 1, 1000)
    return (low + high) / 2 - (high - low) / 2 * np.cos(np.pi * (np.arange(count) + 0.5) / count)


def _freudenstein(inputs: Array, outputs: Array) -> Lengths:
    lag = np.exp(1j * (outputs - inputs))
    if np.abs(lag - np.sign(lag[0].real)).max() < 1e-9:
        # Any parallelogram will do.
        return 0.4, 0.4 * float(np.sign(lag[0].real)), 1.0
    matrix = np.column_stack([np.cos(outputs), -np.cos(inputs), np.ones(len(inputs))])
    (first, second, third), _, rank, _ = np.linalg.lstsq(matrix, np.cos(inputs - outputs), rcond=1e-10)
    if rank < 3 or min(abs(first), abs(second)) < 1e-6:
        raise MotionError(f"These angles do not settle a four-bar of finite size. {CURE}")
    crank, rocker = 1 / first, 1 / second
    squared = 1 + crank**2 + rocker**2 - 2 * crank * rocker * third
    if squared < 1e-12:
        raise MotionError(f"The coupler of this four-bar would have no length. {CURE}")
    return crank, rocker, squared**0.5


def _misses(lengths: Any, side: float, inputs: Array, outputs: Array) -> Array:
    crank, rocker, coupler = lengths
    pin, _ = pinned(crank * np.exp(1j * inputs), abs(coupler), 1 + 0j, abs(rocker), side)
    return np.angle((pin - 1) * rocker * np.exp(-1j * outputs))


def _best_fits(start: Lengths, side: float, inputs: Array, outputs: Array) -> list[Lengths]:
    """Freudenstein's residual is not the output's error; make that least, in rms and then at its worst."""
    from scipy.optimize import least_squares

    found, weights, lengths = [], np.ones(len(inputs)), np.array(start)
    for _ in range(25):
        fit = least_squares(lambda own, w=weights: w**0.5 * _misses(own, side, inputs, outputs), lengths, max_nfev=50)
        lengths = fit.x
        found.append((lengths[0], lengths[1], abs(lengths[2])))
        # Lawson's weights, which lead to the least greatest error.
        weights = weights * (np.abs(_misses(lengths, side, inputs, outputs)) + 1e-300)
        weights /= weights.mean()
    return [found[0], found[-1]]


def _fits_within(
    start: Lengths, side: float, angles: tuple[Array, Array], limits: Limits, frame: float
) -> list[Lengths]:
    """Fit again with the limits as constraints, from the free fit and from some handier ones."""
    from scipy.optimize import minimize

    (inputs, outputs), signs = angles, np.sign(start)
    low, high = (
        (limits.min_length or 0.01 * frame) / frame * 1.000001,
        (limits.max_length or 100 * frame) / frame / 1.000001,
    )
    swept = np.linspace(0, np.pi, 2) if limits.full_turn else np.linspace(inputs.min(), inputs.max(), 181)
    most = np.cos(np.radians(max(limits.min_transmission or 0, LEAST_ANGLE) + 0.01))

    def room(sizes: Array) -> Array:
        cosines = pinned(signs[0] * sizes[0] * np.exp(1j * swept), sizes[2], 1 + 0j, sizes[1], side)[1]
        return np.array([most - cosines.max(), most + cosines.min()])

    def cost(sizes: Array) -> float:
        return float(np.mean(np.degrees(_misses(signs * sizes, side, inputs, outputs)) ** 2))

    found = []
    for guess in [np.abs(start), np.abs(start) / np.abs(start).max(), [0.3, 0.8, 1.0], [2.0, 2.0, 2.0]] * (low < high):
        options: dict[str, Any] = {
            "bounds": [(low, high)] * 3,
            "constraints": {"type": "ineq", "fun": room},
            "tol": 1e-10,
        }
        with warnings.catch_warnings():
            # SLSQP says so whenever it clips a step to the bounds.
            warnings.simplefilter("ignore", RuntimeWarning)
            sizes = signs * minimize(cost, np.clip(guess, low, high), method="SLSQP", **options).x
        found.append((sizes[0], sizes[1], sizes[2]))
    return found


def _generator(
    precision: tuple[Array, Array],
    wanted: Callable[[Array], Array] | None,
    span: Array,
    frame: float,
    unit: str,
    limits: Limits | None,
) -> list[Candidate]:
    """Angles are in degrees. The error is measured at the readings in `span`, and between them if `wanted` is given."""
    frame, (inputs, outputs) = fields.positive(frame, "frame"), np.radians(precision)
    goal = wanted(span) if wanted else precision[1]
    lengths = _freudenstein(inputs, outputs)
    side = min((1.0, -1.0), key=lambda own: np.abs(_misses(lengths, own, inputs, outputs)).sum())
    if len(inputs) == 3 and np.abs(_misses(lengths, side, inputs, outputs)).max() > 1e-6:
        raise MotionError(f"The four-bar through these angles meets them on different branches. {CURE}")
    designs = [lengths] if len(inputs) == 3 else _best_fits(lengths, side, np.radians(span), np.radians(goal))

    def measured(design: Lengths, own: Limits) -> Candidate | None:
        crank, rocker, coupler = design
        pin = crank * np.exp(1j * np.radians(span[:1]))
        other, cosine = pinned(pin, coupler, 1 + 0j, abs(rocker), side)
        if abs(cosine[0]) >= 1:
            return None
        points = {"O": 0j, "Q": frame + 0j, "A": frame * pin[0], "B": frame * other[0]}
        model = built("four-bar", points, unit, float(np.sign(span[-1] - span[0])), drawn=float(span[0]))
        if not passes(model, span):
            return None
        start = np.degrees(cmath.phase((other[0] - 1) * rocker * np.exp(-1j * np.radians(goal[0])))) + goal[0]

        def output(readings: Array) -> Array:
            return start + solve(model, readings).rotation("Rocker")

        errors = output(span) - goal
        found = judged(model, "four-bar", span, errors, own)
        opposed = tuple(link for link, length in (("Crank", crank), ("Rocker", rocker)) if length < 0)
        if found is None or wanted is None:
            return found and replace(found, opposed=opposed)
        at = int(np.abs(errors).argmax())
        around = span[[max(at - 1, 0)]], span[[min(at + 1, len(span) - 1)]]
        worst = -lowest(lambda readings: -np.abs(output(readings) - wanted(readings)), *around, rounds=3)[1][0]
        return replace(found, worst=float(worst), readings=tuple(precision[0].tolist()), opposed=opposed)

    def attempt(own: Limits) -> list[Candidate]:
        found = [one for design in designs if (one := measured(design, own))]
        if not found and len(inputs) > 3:
            fits = _fits_within(designs[0], side, (np.radians(span), np.radians(goal)), own, frame)
            most = own.max_error or USELESS * np.ptp(goal)
            found = [one for design in fits if (one := measured(design, own)) and one.rms <= most]
        found.sort(key=lambda one: one.rms)
        return found[:1] + [one for one in found[1:] if one.worst < 0.99 * found[0].worst - 1e-9]

    return offered(attempt, limits, f"The four-bar for these angles meets a dead centre within their range. {CURE}")


def function(
    wanted: Callable[[float], float],
    x_range: Any,
    crank: Any,
    rocker: Any,
    *,
    points: int = 3,
    frame: float = 100.0,
    limits: Limits | None = None,
    unit: str = "mm",
) -> list[Candidate]:
    """Find four-bars for y = wanted(x). `crank` and `rocker` are each a starting angle and a swing, in degrees.

    With 3 points it is exact at Chebyshev's. More give the best fits: of least rms error, then of least worst one.
    """
    if not callable(wanted):
        raise fields.expected("wanted", "a function of one number", wanted)
    (low, high), (start, swing), (out_start, out_swing) = (
        fields.vector(own, name, 2) for own, name in ((x_range, "x_range"), (crank, "crank"), (rocker, "rocker"))
    )

    def values(xs: Array) -> Array:
        found = []
        for x in xs.tolist():
            try:
                value = wanted(x)
            except (ArithmeticError, ValueError) as error:
                raise InputError(f"The function fails at x = {x:g} ({error}); choose another range.") from None
            found.append(fields.number(value, f"the function at x = {x:g}"))
        return np.array(found)

    first, last = values(np.array([low, high]))
    if not (swing and out_swing) or abs(last - first) <= 1e-12 * max(abs(first), abs(last)):
        raise InputError("The crank and the rocker must swing, and the function must differ at the ends of its range.")

    def output(readings: Array) -> Array:
        xs = np.clip(low + (readings - start) / swing * (high - low), min(low, high), max(low, high))
        return out_start + out_swing * (values(xs) - first) / (last - first)

    inputs = chebyshev(start, start + swing, jobs.whole(points, "points", 3, 1000))
    return _generator((inputs, output(inputs)), output, np.linspace(start, start + swing, SAMPLES), frame, unit, limits)


def from_angles(
    angles: Any, *, frame: float = 100.0, limits: Limits | None = None, unit: str = "mm"
) -> list[Candidate]:
    """Find four-bars for rows of the crank's and the rocker's angles: exact for three, and best fits for more."""
    inputs, outputs = table(angles, "pairs of angles", 2, 3).T
    inputs = one_way(inputs, 360)
    return _generator((inputs, np.unwrap(outputs, period=360)), None, inputs, frame, unit, limits)


def from_rates(omega: Any, alpha: Any, *, frame: float = 100.0, unit: str = "mm") -> Model:
    """Return the four-bar whose crank, coupler and rocker have these rates as drawn, in rad/s and rad/s² (Bloch)."""
    speeds, gains = np.array(fields.vector(omega, "omega", 3)), np.array(fields.vector(alpha, "alpha", 3))
    frame, scale = fields.positive(frame, "frame"), np.abs(speeds).max() or 1.0
    matrix = np.array([np.ones(3), speeds / scale, (gains + 1j * speeds**2) / scale**2])
    failure = MotionError("No four-bar has these rates; the three speeds must differ, and the crank must turn.")
    if not speeds[0] or np.linalg.cond(matrix) > 1e9:
        raise failure
    crank, coupler, rocker = np.linalg.solve(matrix, [frame, 0, 0])
    if min(abs(crank), abs(coupler), abs(rocker)) < 1e-6 * frame or abs(np.sin(np.angle(coupler / rocker))) < 1e-6:
        raise failure
    model = built("four-bar", {"O": 0j, "Q": frame + 0j, "A": crank, "B": crank + coupler}, unit, float(speeds[0]))
    model = replace(model, drivers=(replace(model.drivers[0], acceleration=float(gains[0])),))
    motion, links = solve(model, [model.drivers[0].drawn]), ("Crank", "Coupler", "Rocker")
    rates = [(motion.omega(link)[0] / scale, motion.alpha(link)[0] / scale**2) for link in links]
    if not np.allclose(rates, np.column_stack([speeds / scale, gains / scale**2]), rtol=1e-6, atol=1e-6):
        raise failure
    return model
