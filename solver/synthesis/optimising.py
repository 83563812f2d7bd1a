# SPDX-License-Identifier: LGPL-2.1-or-later
"""Tune chosen dimensions of a mechanism, towards a path or the least of a measure."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError, MotionError
from ..kinematics.driving import cycle, reach
from ..measures.transmission import transmission_measures
from ..model import fields
from ..model.parts import Model
from ..patience import Progress, heartbeat, reporting
from . import jobs
from .candidates import least_transmission, spots
from .fitting import LEAST_ANGLE
from .limits import Limits
from .sizing import Batch, names_in, sizing_of
from .targets import distances_to_path, slid, table
from .tolerances import POSTURES, readings_for

GENERATIONS, POPULATION_EACH = 60, 8
# A design must keep this far from a dead centre, so that none hides between two postures.
ROOM = 1e-4


@dataclass(frozen=True)
class Optimum:
    """The tuned model, the dimensions that were varied, the objective before and after, and its least angle."""

    model: Model
    dimensions: dict[str, float]
    before: float
    after: float
    min_transmission: float | None


@dataclass(frozen=True)
class Task:
    model: Model
    names: list[str]
    bounds: Array
    readings: Array
    point: str
    points: Array | None
    measure: Callable[[Model], float] | None
    least_angle: float = 0.0

    def transmission(self, model: Model) -> float | None:
        span = float(self.readings.min()), float(self.readings.max())
        return least_transmission(model, *span) if transmission_measures(model) else None

    def batch(self, values: Array) -> Batch:
        changed = dict(zip(self.names, values.T, strict=True))
        # The least angle may lie between two of the readings.
        return sizing_of(self.model).placed(changed, len(values), self.readings, 1.002 * self.least_angle)

    def made(self, values: Array) -> Model:
        return sizing_of(self.model).model_with(dict(zip(self.names, values.tolist(), strict=True)))

    def value(self, model: Model) -> float:
        """The objective, on the solver's own motion."""
        if self.measure:
            return fields.number(self.measure(model), "the measure")
        assert self.points is not None
        return float(np.sqrt(np.mean(distances_to_path(model, self.point, self.points) ** 2)))

    def checked(self, values: Array) -> float:
        try:
            model = self.made(values)
            if len(model.drivers) == 1:
                if reach(self.model).full_turn and not reach(model).full_turn:
                    return math.inf
            sizing_of(model).checked(self.readings)
            return math.inf if self.least_angle > (self.transmission(model) or 90) else self.value(model)
        except MotionError:
            return math.inf

    def costs(self, values: Array) -> Array:
        batch = self.batch(values)
        moves, costs = batch.room.min(axis=1) > ROOM, np.full(len(values), np.inf)
        if self.points is None:
            costs[moves] = [self.checked(own) for own in values[moves]]
        elif moves.any():
            costs[moves] = _from_polylines(batch.position(self.point)[moves], self.points)
        return costs


def _from_polylines(paths: Array, points: Array) -> Array:
    squares = np.zeros(len(paths))
    rows = np.arange(len(paths))[:, None]
    for point in points:
        nearest = np.abs(paths - point).argmin(axis=1)
        first = np.clip(nearest[:, None] + [-1, 0], 0, paths.shape[1] - 2)
        # The ends of a closed path coincide, and the nearest piece may be at either.
        first = np.column_stack([first, np.tile([0, paths.shape[1] - 2], (len(paths), 1))])
        start, chord = paths[rows, first], paths[rows, first + 1] - paths[rows, first]
        share = (((point - start) * chord.conj()).real / (np.abs(chord) ** 2 + 1e-300)).clip(0, 1)
        squares += np.abs(start + share * chord - point).min(axis=1) ** 2
    return np.sqrt(squares / len(points))


def _evolved(task: Task, seed: tuple[int, int]) -> Array:
    """One job: differential evolution, with the drawn design among the first, and then a local descent."""
    from scipy.optimize import minimize

    random, (low, high) = np.random.default_rng(seed), task.bounds
    count = min(POPULATION_EACH * len(low) + 4, 60)
    drawn = np.clip([sizing_of(task.model).values[name] for name in task.names], low, high)
    members = drawn + (random.uniform(low, high, (count, len(low))) - drawn) * np.linspace(0, 1, count)[:, None] ** 0.5
    costs = task.costs(members)
    # Designs that are solved one at a time are dear, so the descent does more of the work there.
    cut = 4 if task.measure else 1 if sizing_of(task.model).in_closed_form else 12
    for _ in range(GENERATIONS // cut):
        heartbeat()
        first, second = (members[random.permutation(count)] for _ in range(2))
        leaders = members[random.choice(np.argsort(costs, kind="stable")[: count // 5 + 1], count)]
        tried = members + random.uniform(0.4, 0.9, (count, 1)) * (leaders - members + first - second)
        tried = tried.clip(low, high)
        new = task.costs(tried)
        members, costs = np.where((new <= costs)[:, None], tried, members), np.minimum(new, costs)
    best = members[costs.argmin()]
    if not np.isfinite(costs.min()):
        return best
    if task.points is not None:
        return _polished(task, best)

    def cost(values: Array) -> float:
        heartbeat()
        return min(float(task.costs(values[None])[0]), 1e300)

    options = {"xatol": 1e-7 * float((high - low).min()), "fatol": math.inf, "maxfev": 60 * len(low)}
    return minimize(cost, best, method="Nelder-Mead", bounds=task.bounds.T, options=options).x


def _polished(task: Task, values: Array) -> Array:
    """Gauss-Newton on the distances from the real path, which a polyline only comes near."""
    from scipy.optimize import lsq_linear

    assert task.points is not None
    sizing, (low, high), cost = sizing_of(task.model), task.bounds, task.checked(values)
    step = 1e-6 * sizing.linkage.size
    for _ in range(25 * math.isfinite(cost)):
        heartbeat()
        model, path = task.made(values), task.batch(values[None]).position(task.point)[0]
        start = task.readings[np.abs(path - task.points[:, None]).argmin(axis=1), 0]
        ends = (-np.inf, np.inf) if reach(model).full_turn else cycle(model, inset=1e-4)
        readings = slid(model, task.point, task.points, start, *ends)[0][:, None]
        nudged = values + step * np.vstack([np.zeros(len(values)), np.eye(len(values))])
        changed = dict(zip(task.names, nudged.T, strict=True))
        paths, ahead = (sizing.placed(changed, len(nudged), readings + on).position(task.point) for on in (0, 1e-5))
        back = np.exp(-1j * np.angle(ahead[0] - paths[0]))
        slopes, misses = ((paths[1:] - paths[0]) * back).imag.T / step, ((task.points - paths[0]) * back).imag
        move = lsq_linear(slopes, misses, (low - values, high - values), method="bvls").x
        for share in (1.0, 0.3, 0.1, 0.02):
            tried = (values + share * move).clip(low, high)
            if (new := task.checked(tried)) < cost * (1 - 1e-6):
                values, cost = tried, new
                break
        else:
            break
    return values


def optimise(
    model: Model,
    vary: Mapping[str, Any],
    *,
    point: str | None = None,
    path: Any = None,
    measure: Callable[[Model], float] | None = None,
    min_transmission: float | None = None,
    seed: int = 0,
    effort: int = 2,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Optimum:
    """Vary dimensions, each between a low and a high value, to bring a `point` near a `path`, or a `measure` down.

    The mechanism keeps its branch, and moves through the readings that it did.
    """
    sizing = sizing_of(model)
    names = names_in(sizing, fields.table(vary, "vary"))
    bounds = np.array([fields.vector(own, name, 2) for name, own in vary.items()]).T
    for name, (low, high) in zip(names, bounds.T, strict=True):
        if low >= high:
            raise InputError(f"{name}: give its lowest value and then its highest, not {low:g} and {high:g}.")
    if (point is None) != (path is None) or (path is None) == (measure is None) or not callable(measure or len):
        raise InputError("Give either a point and a path for it, or a measure: a function from a Model to a number.")
    if len(model.drivers) != 1:
        raise InputError(f"Only a mechanism with one driver can be optimised, and this has {len(model.drivers)}.")
    readings = readings_for(model, None)[:: 1 if path is not None else POSTURES // 180]
    sizing.checked(readings)
    points = None if path is None else spots(table(path, "points", 2, 1))
    task = Task(model, names, bounds, readings, point or "", points, measure)
    least = Limits(min_transmission=min_transmission).min_transmission
    task = replace(
        task, least_angle=min(LEAST_ANGLE, 0.99 * (task.transmission(model) or 0)) if least is None else least
    )
    work = [(task, (jobs.seed_of(seed), own)) for own in range(jobs.whole(effort, "effort", 1, 1000))]
    with reporting(progress):
        before, results = task.value(model), jobs.run(_evolved, work, executor, "Tuning the dimensions")
        drawn = np.clip([sizing.values[name] for name in names], *bounds)
        after, best = min(((task.checked(own), own) for own in [drawn, *results]), key=lambda own: own[0])
    if not math.isfinite(after):
        cure = "widen them" + ", or ease the transmission angle" * bool(least)
        raise MotionError(f"No mechanism was found within these bounds that moves as far as this one; {cure}.")
    tuned = task.made(best)
    return Optimum(tuned, dict(zip(names, best.tolist(), strict=True)), before, after, task.transmission(tuned))
