# SPDX-License-Identifier: LGPL-2.1-or-later
"""From readings to a Motion, and each driver's range."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError, OutOfReach, counted, listed
from ..model.parts import Model
from .branch import Ambiguous, Branch, axis_branch, driven_core
from .events import BINDS, DEAD_CENTRE, JOINT_STOP, RUNS_OFF, Event
from .linkage import Input, kept, linkage_of
from .motion import Leg, Motion
from .routes import Straight, Through

MOST_POSTURES = 20_000_000
# A whole cycle stops this share of its span short of a dead centre, where rates would be unbounded.
DEAD_CENTRE_INSET = 1e-7


@dataclass(frozen=True)
class Limit:
    """A reading at which something happens. `kind` is "dead centre", "change point", "joint stop" or rarer."""

    reading: float
    kind: str
    links: tuple[str, ...] = ()
    joint: str | None = None

    def __str__(self) -> str:
        if self.kind == JOINT_STOP:
            return f"the stop of '{self.joint}'"
        if self.kind in (BINDS, RUNS_OFF):
            return "the joints binding" if self.kind == BINDS else "a link running off to infinity"
        return f"a {self.kind}" + (f" of {listed(self.links)}" if self.links else "")


@dataclass(frozen=True)
class Reach:
    """How far a driver goes from the drawn posture, the others held. An end that is None does not exist."""

    low: Limit | None
    high: Limit | None
    full_turn: bool
    # The change in reading after which every link is back where it was drawn.
    period: float | None
    change_points: tuple[Limit, ...]
    # The readings searched, if the search gave up before it found an end or a repeat.
    searched: tuple[float, float] | None = None

    @property
    def range(self) -> tuple[float | None, float | None] | None:
        if self.low is None and self.high is None:
            return None
        return self.low.reading if self.low else None, self.high.reading if self.high else None


def _limit(entry: Input, event: Event | None) -> Limit | None:
    return Limit(entry.reading(event.parameter), event.kind, event.links, event.joint) if event else None


def _reach_of(branch: Branch, entry: Input) -> Reach:
    finished = branch.complete()
    sides = (-1, 1) if entry.per_unit > 0 else (1, -1)
    points = sorted((limit for event in branch.events if (limit := _limit(entry, event))), key=lambda x: x.reading)
    low, high = (entry.reading(branch.charted[side]) for side in sides)
    ends, period = branch.foreseen | branch.ends, branch.period or branch.repeat
    return Reach(
        _limit(entry, ends.get(sides[0])),
        _limit(entry, ends.get(sides[1])),
        full_turn=entry.quantity.angular and not ends,
        period=round(period * abs(entry.per_unit), 9) if period else None,
        change_points=tuple(points),
        searched=None if finished else (low, high),
    )


def reach(model: Model, driver: int = 0) -> Reach:
    """Return how far a driver, given by its index, can move from the drawn posture while the others are held."""
    core = driven_core(model)
    if not 0 <= driver < len(model.drivers):
        raise InputError(f"There is no driver {driver}: the model has {counted(len(model.drivers), 'driver')}, from 0.")
    entry = core.linkage.inputs[driver]

    def over_every_way() -> Reach:
        try:
            return _reach_of(axis_branch(model, driver), entry)
        except Ambiguous:
            route = Straight(np.eye(len(model.drivers))[driver])
            first = Branch(core, route, choice=0)
            ways = [
                _reach_of(b, entry) for b in [first, *(Branch(core, route, choice=i) for i in range(1, first.choices))]
            ]
            spans = np.array([[math.inf if end is None else end for end in way.range or (None, None)] for way in ways])
            if not np.allclose(spans, spans[0], rtol=0, atol=1e-6 * abs(entry.per_unit)):
                raise
            return ways[0]

    return kept(model, ("reach", driver), over_every_way)


def _out_of_reach(branch: Branch, inputs: list[Input], parameter: float) -> OutOfReach:
    side = 1 if parameter > 0 else -1
    end = branch.ends[side]

    def readings(where: float) -> str:
        values = branch.route.at(np.array([where]))[:, 0]
        return ", ".join(entry.shown(entry.reading(value)) for entry, value in zip(inputs, values, strict=True))

    if not branch.on_axis:
        cause = Limit(0.0, end.kind, end.links, end.joint)
        return OutOfReach(
            f"The readings {readings(parameter)} are out of reach: on the way there, "
            f"the mechanism stops at {readings(end.parameter)}, at {cause}. Ask for readings short of that."
        )
    entry = inputs[branch.route.moving[0]]
    found = _reach_of(branch, entry)
    ends = zip(("from", "up to"), (found.low, found.high), strict=True)
    span = " ".join(f"{word} {entry.shown(limit.reading)}" for word, limit in ends if limit)
    return OutOfReach(
        f"{entry.shown(entry.reading(parameter))} is out of reach: '{entry.driver.name}' goes {span}, "
        f"and is stopped by {_limit(entry, end)}. Ask for a reading in that range.",
        found.range,
    )


def _leg(branch: Branch, parameters: Array, rows: Array | slice, step: float | None = None) -> Leg:
    low, high = sorted(parameters[[0, -1]].tolist()) if step is not None else (parameters.min(), parameters.max())
    branch.cover(low, high)
    for extreme in (low, high):
        if not branch.reaches(extreme):
            raise _out_of_reach(branch, branch.core.linkage.inputs, extreme)
    if low < branch.limit(-1) or high > branch.limit(1):
        return Leg(branch, parameters.clip(branch.limit(-1), branch.limit(1)), rows)
    return Leg(branch, parameters, rows, step)


def require_count(postures: Any) -> int:
    if isinstance(postures, bool) or not isinstance(postures, Integral) or not 1 <= int(postures) <= MOST_POSTURES:
        raise InputError(f"The number of postures must be a whole number from 1 to {MOST_POSTURES}, not {postures!r}.")
    return int(postures)


def lone_input(model: Model) -> Input:
    inputs = driven_core(model).linkage.inputs
    if len(inputs) != 1:
        raise InputError(f"A sweep moves one driver, and this model has {len(inputs)}; give a reading for each.")
    return inputs[0]


def sweep(model: Model, first: float | None = None, last: float | None = None, postures: int = 361) -> Motion:
    """Solve evenly spaced postures of a lone driver, both ends included; without readings, its whole cycle."""
    entry = lone_input(model)
    require_count(postures)
    if first is None and last is None:
        first, last = cycle(model)
    if not all(isinstance(end, Real) and abs(end) < 1e15 for end in (first, last)):
        raise InputError(f"Give the first and last readings as finite numbers, not {first!r} and {last!r}.")
    assert first is not None and last is not None
    start, end = ((float(reading) - entry.driver.drawn) / entry.per_unit for reading in (first, last))
    step = (end - start) / max(postures - 1, 1)
    parameters = np.arange(postures, dtype=float)
    parameters *= step
    parameters += start
    leg = _leg(axis_branch(model, 0), parameters, slice(None), step)
    return Motion(model, [leg], lambda: np.linspace(first, last, postures)[:, None])


def lap(model: Model, driver: int = 0) -> float | None:
    """Return the change in reading in which every wheel of an endless gear train turns at least once."""
    if reach(model, driver).range is None and (branch := model._worked_out.get(("branch", driver, True))):
        return branch.lap and branch.lap * abs(linkage_of(model).inputs[driver].per_unit)
    return None


def cycle(model: Model, driver: int = 0, inset: float = DEAD_CENTRE_INSET) -> tuple[float, float]:
    """Return the readings of a whole cycle: a period, a range, or where there is no end, a turn or the model's size."""
    found, entry = reach(model, driver), linkage_of(model).inputs[driver]
    drawn, open_span = entry.driver.drawn, abs(entry.per_unit) * (math.tau if entry.quantity.angular else 1.0)
    if found.range is None:
        return drawn, drawn + (found.period or lap(model, driver) or open_span)
    low = found.low.reading if found.low else drawn - open_span
    high = found.high.reading if found.high else drawn + open_span
    shares = {DEAD_CENTRE: inset, RUNS_OFF: 0.05}
    before, after = ((high - low) * shares.get(end.kind, 0.0) if end else 0.0 for end in (found.low, found.high))
    return low + before, high - after


def _rows(model: Model, readings: Any) -> Array:
    drivers = len(model.drivers)
    try:
        rows = np.array(readings, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"Give {counted(drivers, 'reading')} for each posture, as numbers.") from None
    rows = rows.reshape(-1, 1) if drivers == 1 and rows.ndim < 2 else np.atleast_2d(rows)
    if rows.ndim != 2 or rows.shape[1] != drivers:
        names = listed(f"'{driver.name}'" for driver in model.drivers)
        raise InputError(f"A posture takes {counted(drivers, 'reading')}, for {names}; {rows.shape[-1]} came.")
    require_count(len(rows))
    if not (np.abs(rows) < 1e15).all():
        raise InputError("A reading is not a finite number; give numbers in degrees or the model's unit.")
    return rows


def _inputs(model: Model, rows: Array) -> Array:
    inputs = linkage_of(model).inputs
    return (rows - [entry.driver.drawn for entry in inputs]) / [entry.per_unit for entry in inputs]


def solve(model: Model, readings: Any) -> Motion:
    """Solve postures, each reached from the drawn one along a straight line in the readings.

    `readings` has a row for each posture and a column for each driver. One posture, or a lone driver's
    readings, may be a flat list.
    """
    return solve_by(model, readings, closed_form=True)


def solve_by(model: Model, readings: Any, closed_form: bool) -> Motion:
    core = driven_core(model, closed_form)
    rows = _rows(model, readings)
    inputs = _inputs(model, rows)
    if inputs.shape[1] == 1:
        return Motion(model, [_leg(axis_branch(model, 0, closed_form), inputs[:, 0], slice(None))], lambda: rows)
    lengths = np.linalg.norm(inputs, axis=1)
    by_direction: dict[tuple[float, ...], list[int]] = {}
    for index, (row, length) in enumerate(zip(inputs, lengths, strict=True)):
        direction = (row / (length or 1.0)).round(13) + 0.0
        # One driver alone has one branch for both of its senses.
        direction = np.abs(direction) if np.count_nonzero(direction) == 1 else direction
        by_direction.setdefault(tuple(direction.tolist()), []).append(index)
    legs = []
    for key, own in by_direction.items():
        direction = np.array(key)
        moving = np.flatnonzero(direction)
        branch = (
            axis_branch(model, int(moving[0]), closed_form) if len(moving) == 1 else Branch(core, Straight(direction))
        )
        legs.append(_leg(branch, inputs[own] @ direction, np.array(own)))
    return Motion(model, legs, lambda: rows)


def follow(model: Model, readings: Any) -> Motion:
    """Solve postures in turn, each reached from the one before. With a lone driver this is `solve`."""
    core = driven_core(model)
    if len(model.drivers) == 1:
        return solve(model, readings)
    rows = _rows(model, readings)
    route = Through(_inputs(model, rows))
    return Motion(model, [_leg(Branch(core, route), route.parameters, slice(None))], lambda: rows)


def circuit_branch(model: Model) -> tuple[Branch, float, float]:
    """Return the lone driver's whole circuit, and the span of its parameter."""
    lone_input(model)
    branch = kept(model, "circuit", lambda: Branch(driven_core(model, False), Straight(np.ones(1)), circuit=True))
    if not branch.complete() or not (branch.period or len(branch.ends) == 2):
        raise InputError("This motion neither closes nor ends, so it has no whole circuit; sweep a span of readings.")
    if any(end.kind == RUNS_OFF for end in branch.ends.values()):
        raise InputError("This circuit runs off to infinity; sweep a span of readings.")
    return (branch, 0.0, branch.period) if branch.period else (branch, branch.limit(-1), branch.limit(1))


def along_circuit(model: Model, shares: Array) -> Motion:
    branch, low, high = circuit_branch(model)
    parameters, entry, path = low + (high - low) * shares, lone_input(model), branch.chart.path
    assert path

    def readings() -> Array:
        return entry.driver.drawn + path.at(parameters)[:, -1:] * entry.per_unit

    return Motion(model, [Leg(branch, parameters, slice(None))], readings)


def circuit(model: Model, postures: int = 361) -> Motion:
    """Solve postures all the way round the circuit, through the dead centres at which the driver turns back."""
    require_count(postures)
    return along_circuit(model, np.linspace(0.0, 1.0, postures))
