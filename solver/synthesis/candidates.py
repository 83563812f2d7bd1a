# SPDX-License-Identifier: LGPL-2.1-or-later
"""A design as a Model, and the solver's verdict on it. Nothing is offered that has not passed through here."""

from __future__ import annotations

import cmath
import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import MechanismError
from ..kinematics.driving import reach, solve
from ..kinematics.pieces import lowest
from ..measures.transmission import transmission_measures
from ..model.parts import Model
from ..model.reading import from_dict
from .limits import Limits

TRACER = "P"
FOUR_BAR = {"Frame": "OQ", "Crank": "OA", "Coupler": "ABP", "Rocker": "QB"}
LINKS = {
    "four-bar": FOUR_BAR,
    "slider-crank": {"Frame": "O", "Crank": "OA", "Rod": "ABP", "Slider": "B"},
    "stephenson": FOUR_BAR | {"Frame": "OQR", "Coupler": "ABC", "Arm": "CDP", "Stay": "RD"},
    "watt": FOUR_BAR | {"Coupler": "ABC", "Rocker": "QBR", "Arm": "CDP", "Stay": "RD"},
}
TITLES = {"stephenson": "Stephenson six-bar", "watt": "Watt six-bar"}
# A design this near to a limit, as a share of it, is held there by it.
PRESSED = 0.01


@dataclass(frozen=True)
class Candidate:
    """A mechanism, with what the solver measured on it. docs/synthesis.md defines each field."""

    model: Model
    kind: str
    tracer: str | None
    rms: float
    worst: float
    readings: tuple[float, ...]
    min_transmission: float
    full_turn: bool
    binding: tuple[str, ...] = ()
    angle_error: float | None = None
    opposed: tuple[str, ...] = ()


def title_of(kind: str) -> str:
    return TITLES.get(kind, kind.capitalize())


def spots(rows: Any) -> Array:
    return np.asarray(rows, float)[..., :2] @ np.array([1, 1j])


def pair(at: complex) -> tuple[float, float]:
    return float(at.real), float(at.imag)


def built(
    kind: str,
    points: Mapping[str, complex],
    unit: str = "mm",
    speed: float = 1.0,
    axis: complex = 1,
    drawn: float | None = None,
) -> Model:
    """Make the model of a design drawn at some points. The driver reads the crank's angle from +x."""
    slide = {"name": "Slide", "type": "prismatic", "links": ["Frame", "Slider"], "at": "B", "axis": pair(axis)}
    drawn = math.degrees(cmath.phase(points["A"] - points["O"])) if drawn is None else drawn
    return from_dict(
        {
            "format": 1,
            "name": title_of(kind),
            "unit": unit,
            "points": {name: pair(at) for name, at in points.items()},
            "links": {link: [name for name in own if name in points] for link, own in LINKS[kind].items()},
            "ground": "Frame",
            "joints": [slide] * (kind == "slider-crank"),
            "drivers": [{"name": "CrankAngle", "joint": "O", "drawn": drawn, "speed": speed}],
        }
    )


def bars(kind: str) -> list[tuple[str, str]]:
    """List the pairs of points that share a link."""
    return [ends for own in LINKS[kind].values() for ends in itertools.combinations(own, 2)]


def least_transmission(model: Model, low: float, high: float) -> float:
    """Return how near any transmission angle comes to 0 or 180 degrees between two readings."""
    measures = transmission_measures(model).values()

    def acute(readings: Array) -> Array:
        motion = solve(model, readings)
        return np.min([90 - np.abs(measure(motion) - 90) for measure in measures], axis=0)

    readings = np.linspace(low, high, 721)
    at = int(acute(readings).argmin())
    return float(lowest(acute, readings[[max(at - 1, 0)]], readings[[min(at + 1, 720)]], rounds=2)[1][0])


def passes(model: Model, readings: Array) -> bool:
    """Tell whether the crank takes the readings in turn, with no dead centre or change point on the way."""
    steps = np.diff(readings)
    try:
        found = reach(model)
    except MechanismError:
        return False
    low, high = readings.min(), readings.max()
    stopped = (found.low and found.low.reading >= low) or (found.high and found.high.reading <= high)
    changes = any((point.reading - low) % 360 <= high - low for point in found.change_points)
    return not stopped and not changes and bool((steps >= 0).all() or (steps <= 0).all())


def judged(
    model: Model, kind: str, readings: Array, errors: Array, limits: Limits, angle_error: float | None = None
) -> Candidate | None:
    """Hold a design that `passes` against the limits."""
    # Past a change point nothing says which way the real links go, so that is no full turn to offer.
    full_turn, rms = reach(model).full_turn and not reach(model).change_points, float(np.sqrt(np.mean(errors**2)))
    if (limits.full_turn and not full_turn) or rms > (limits.max_error or math.inf):
        return None
    span = (0.0, 360.0) if limits.full_turn else (readings.min(), readings.max())
    angle = least_transmission(model, *span)
    points = model.points
    lengths = {ends: math.dist(points[ends[0]], points[ends[1]]) for ends in bars(kind) if set(ends) <= set(points)}
    room = {}
    if limits.min_length:
        room["min_length"] = min(own for ends, own in lengths.items() if TRACER not in ends) / limits.min_length - 1
    if limits.max_length:
        room["max_length"] = 1 - max(lengths.values()) / limits.max_length
    if limits.pivots:
        fixed, (low, high) = (
            np.array([points[name] for name in model.links["Frame"]]),
            np.reshape(limits.pivots, (2, 2)),
        )
        room["pivots"] = float((np.minimum(fixed - low, high - fixed) / (high - low)).min())
    if limits.min_transmission:
        room["min_transmission"] = (angle - limits.min_transmission) / 60
    if min(room.values(), default=0) < 0:
        return None
    binding = tuple(name for name, own in room.items() if own < PRESSED)
    tracer, worst = TRACER if TRACER in points else None, float(np.abs(errors).max())
    return Candidate(model, kind, tracer, rms, worst, tuple(readings.tolist()), angle, full_turn, binding, angle_error)


def alike(first: Mapping[str, complex], second: Mapping[str, complex], size: float) -> bool:
    """Tell whether two designs, drawn at one point of their task, are the same for a designer's purposes."""
    if first.keys() != second.keys():
        return False
    extent = max(size, *(abs(at - first["A"]) for at in first.values()))
    return all(abs(first[name] - second[name]) < 0.1 * extent for name in first)


def points_of(model: Model) -> dict[str, complex]:
    return {name: complex(*at) for name, at in model.points.items()}


def distinct(candidates: Iterable[Candidate], size: float) -> list[Candidate]:
    kept: list[Candidate] = []
    for candidate in candidates:
        own = points_of(candidate.model)
        if not any(candidate.kind == other.kind and alike(own, points_of(other.model), size) for other in kept):
            kept.append(candidate)
    return kept
