# SPDX-License-Identifier: LGPL-2.1-or-later
"""How a path depends on the dimensions: its sensitivity, and the band in which tolerances let it lie."""

from __future__ import annotations

import math
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array, as_rows
from ..errors import InputError, MotionError
from ..kinematics.driving import cycle, reach, solve
from ..model import fields
from ..model.parts import Model
from ..patience import Progress, reporting
from . import jobs
from .sizing import Sizing, names_in, sizing_of

POSTURES = 361
# A cycle that ends at a dead centre is studied this share short of it, as a slightly different mechanism stops sooner.
INSET = 0.05
# Designs in a job. It is fixed, so that the results do not depend on the executor.
CHUNK, SOLVED_CHUNK = 500, 25
SPREADS = ("normal", "uniform")


@dataclass(frozen=True, eq=False)
class Band:
    """Where a point may be at each reading. docs/synthesis.md defines each field."""

    readings: Array
    path: Array
    left: Array
    right: Array
    error: Array
    jammed: float


def readings_for(model: Model, readings: Any) -> Array:
    if readings is not None:
        return np.array(solve(model, readings).readings)
    if len(model.drivers) != 1:
        raise InputError(
            f"This mechanism has {len(model.drivers)} drivers; give the readings to study, a row a posture."
        )
    return np.linspace(*cycle(model, inset=INSET), POSTURES)[:, None]


def _slopes(sizing: Sizing, point: str, names: list[str], readings: Array) -> Array:
    # Where the motion is followed and not in closed form, its rounding asks for a longer step.
    step = (1e-6 if sizing.in_closed_form else 1e-4) * sizing.linkage.size
    nudges = step * np.vstack([np.eye(len(names)), -np.eye(len(names))])
    batch = sizing.placed(
        {n: sizing.values[n] + own for n, own in zip(names, nudges.T, strict=True)}, len(nudges), readings
    )
    if batch.room.min() < 1e-5:
        raise MotionError(
            "At a dead centre or a change point the path is endlessly sensitive; study readings clear of those."
        )
    ahead, behind = np.split(batch.position(point), 2)
    return (ahead - behind) / (2 * step)


def sensitivity(model: Model, point: str, readings: Any = None) -> dict[str, Array]:
    """Return how far a point moves for a unit change of each dimension, (postures, 2), with the drivers held."""
    sizing, rows = sizing_of(model), readings_for(model, readings)
    sizing.checked(rows)
    return dict(zip(sizing.values, as_rows(_slopes(sizing, point, list(sizing.values), rows)), strict=True))


def _on_the_way(model: Model, readings: Array) -> Array:
    """Return readings between the drawn ones and those asked for, at which a design may jam as well."""
    drawn = np.array([driver.drawn for driver in model.drivers])
    if len(drawn) == 1:
        return np.linspace(min(readings.min(), drawn[0]), max(readings.max(), drawn[0]), POSTURES)[:, None]
    shares = np.linspace(0, 1, max(POSTURES // len(readings), 8), endpoint=False)
    return (drawn + shares[:, None, None] * (readings - drawn)).reshape(-1, len(drawn))


def _strayed(model: Model, point: str, names: list[str], changes: Array, readings: Array) -> tuple[Array, int]:
    """Return the paths of those designs that can be assembled all the way, and how many cannot."""
    sizing = sizing_of(model)
    changed = {name: sizing.values[name] + own for name, own in zip(names, changes.T, strict=True)}
    batch = sizing.placed(changed, len(changes), readings)
    moves = batch.room.min(axis=1) > 0
    if sizing.in_closed_form:
        moves &= sizing.placed(changed, len(changes), _on_the_way(model, readings)).room.min(axis=1) > 0
    return batch.position(point)[moves], int((~moves).sum())


def _extremes(
    model: Model, point: str, names: list[str], changes: Array, readings: Array, path: Array, normals: Array
) -> tuple[Array, int]:
    """One job: the furthest that some designs stray to the left, to the right, and at all."""
    paths, jammed = _strayed(model, point, names, changes, readings)
    off = (paths - path) / normals
    return np.array([own.max(axis=0, initial=0.0) for own in (off.real, -off.real, np.abs(off))]), jammed


def _normals(model: Model, point: str, readings: Array, path: Array) -> Array:
    """At a cusp, or where the point rests, there is no normal; any direction does there."""
    along = np.gradient(path) if len(model.drivers) > 1 and len(path) > 1 else None
    if along is None:
        along = solve(model, readings).with_rates(1.0).velocity(point) @ np.array([1, 1j])
    return 1j * np.exp(1j * np.angle(along))


def _corners(slopes: Array, normals: Array, most: int) -> Array:
    """Return the corners of the tolerances' box: all of a small one, or those that the slopes mark as worst."""
    count = len(slopes)
    if count <= most:
        return 1.0 - 2 * (np.arange(2**count)[:, None] >> np.arange(count) & 1)
    ways = normals * np.exp(1j * np.pi * np.arange(32)[:, None] / 16)
    signs = np.where((slopes[:, None] / ways).real >= 0, 1.0, -1.0)
    return np.unique(signs.reshape(count, -1).T, axis=0)


def tolerance_band(
    model: Model,
    point: str,
    tolerances: float | Mapping[str, float],
    *,
    samples: int | None = None,
    spread: str = "normal",
    readings: Any = None,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Band:
    """Return the band round a point's path, with dimensions off by up to plus or minus their tolerances.

    It is the worst case; or, with `samples`, all that so many random mechanisms reach.
    """
    sizing, rows = sizing_of(model), readings_for(model, readings)
    given = tolerances if isinstance(tolerances, Mapping) else dict.fromkeys(sizing.values, tolerances)
    names, widths = names_in(sizing, given), np.array([fields.positive(own, "tolerances") for own in given.values()])
    spread, random = fields.keyword(spread, "spread", "spread", SPREADS), np.random.default_rng(jobs.seed_of(seed))
    path = sizing.checked(rows).position(point)[0]
    slopes, normals = _slopes(sizing, point, names, rows), _normals(model, point, rows, path)
    if samples is None:
        changes = _corners(slopes, normals, 10 if sizing.in_closed_form else 6)
    else:
        shape = jobs.whole(samples, "samples", 1, 1_000_000), len(names)
        changes = random.uniform(-1, 1, shape) if spread == "uniform" else _within_three_sigma(random, shape)
    chunks = np.array_split(
        changes * widths, math.ceil(len(changes) / (CHUNK if sizing.in_closed_form else SOLVED_CHUNK))
    )
    with reporting(progress):
        work = [(model, point, names, chunk, rows, path, normals) for chunk in chunks]
        results = jobs.run(_extremes, work, executor, "Trying mechanisms within the tolerances")
    left, right, error = np.max([own for own, _ in results], axis=0)
    jammed = sum(count for _, count in results) / len(changes)
    if jammed == 1 or (jammed and samples is None):
        ends = " or study fewer readings" * (len(model.drivers) > 1 or not reach(model).full_turn)
        raise MotionError(
            f"Within these tolerances the mechanism can jam, so there is no worst case; tighten them{ends}."
        )
    return Band(rows, as_rows(path), as_rows(path + left * normals), as_rows(path - right * normals), error, jammed)


def _within_three_sigma(random: np.random.Generator, shape: tuple[int, int]) -> Array:
    """A part outside its tolerance is scrapped, and made again."""
    changes = random.normal(0, 1 / 3, shape)
    while (outside := np.abs(changes) > 1).any():
        changes[outside] = random.normal(0, 1 / 3, outside.sum())
    return changes
