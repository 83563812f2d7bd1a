# SPDX-License-Identifier: LGPL-2.1-or-later
"""The paths and centrodes of a rig, as fitted curves. Nothing here needs FreeCAD."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import solver
from solver import InputError, Motion, MotionError
from solver.arrays import Array, embedded, transformed
from solver.kinematics.driving import along_circuit, circuit_branch, cycle, lap
from solver.kinematics.events import DEAD_CENTRE
from solver.paths import Stretch, fitted

from .rig import Rig

# Half of this is left for the gaps between the places that are tested.
TOLERANCE = 5e-4
# A centrode is drawn out to this many times the mechanism's size.
CENTRODE_REACH = 4.0
LONGEST_SEARCH = 12 * 360


@dataclass(frozen=True)
class Request:
    link: str
    seen_from: str
    driver: int = 0
    whole_circuit: bool = False
    tolerance: float = TOLERANCE


@dataclass
class Course:
    """The motion to trace, by the share of it that has passed."""

    at: Callable[[Array], Motion]
    periodic: bool
    samples: int
    # The readings covered, where they are not the whole motion.
    part: tuple[float, float] | None = None


def course(rig: Rig, request: Request, inset: float = 0.0, for_clashes: bool = False) -> Course:
    rig.require_sound()
    model = rig.model
    if request.whole_circuit:
        branch, low, high = circuit_branch(model)
        return Course(
            lambda shares: along_circuit(model, shares), bool(branch.period), int(min(720 + 40 * (high - low), 2e4))
        )
    span = solver.reach(model, request.driver)
    first, last = cycle(model, request.driver, inset)
    whole = bool(span.period) or bool(span.low and span.high)
    if for_clashes and span.period:
        # Gears with odd teeth repeat only after many turns; one turn of each wheel is searched.
        first, last = (
            0.0,
            span.period if span.period <= LONGEST_SEARCH else min(lap(model, request.driver) or math.inf, span.period),
        )
        whole = last > span.period * (1 - 1e-9)
    # Towards a dead centre, points move as the square root of the reading; easing makes that smooth.
    eased = any(end and end.kind == DEAD_CENTRE for end in (span.low, span.high))

    def at(shares: Array) -> Motion:
        rows = np.tile(rig.drawn, (len(shares), 1))
        rows[:, request.driver] = first + (last - first) * ((1 - np.cos(math.pi * shares)) / 2 if eased else shares)
        return solver.solve(model, rows)

    turns = (last - first) / 360 if rig.units()[request.driver] == "deg" else 1.0
    samples = int(max(720 * min(max(turns, 1.0), 30.0), 90 * turns))
    return Course(at, bool(span.period) and whole, samples, None if whole else (first, last))


def relative(rig: Rig, motion: Motion, request: Request) -> Array:
    moved = rig.displacement(motion, request.link)
    if request.seen_from == rig.model.ground:
        return moved
    return rig.displacement(None, request.seen_from) @ np.linalg.solve(
        rig.displacement(motion, request.seen_from), moved
    )


def _tolerance(rig: Rig, request: Request) -> float:
    if request.tolerance <= 0:
        raise InputError("A trace's Tolerance must be above zero.")
    return max(min(request.tolerance / 2, request.tolerance * rig.size / 50), 1e-8 * rig.size)


def point_path(rig: Rig, request: Request, at: Array) -> list[Stretch]:
    own = course(rig, request)

    def path(shares: Array) -> Array:
        return transformed(relative(rig, own.at(shares), request), at)

    return fitted(path, _tolerance(rig, request), rig.size, own.periodic, own.samples)


def centrode(rig: Rig, request: Request, moving: bool) -> list[Stretch]:
    own = course(rig, request, inset=1e-7)
    middle = np.mean([embedded(at) for at in rig.model.points.values()], axis=0)

    def centres(shares: Array) -> tuple[Array, Array]:
        # Exactly on a dead centre there are no rates, and the centre is the limit from beside it.
        motion = own.at(shares)
        if motion.at_dead_centre.any():
            motion = own.at(np.where(motion.at_dead_centre, np.abs(shares - 2e-5), shares))
        centre = solver.measures.centrodes(motion, request.link, request.seen_from)[moving]
        points = np.pad(centre.point, [(0, 0), (0, 1)])
        return points, centre.exists & ~centre.at_infinity & (
            np.linalg.norm(points - middle, axis=1) < CENTRODE_REACH * rig.size
        )

    def between(low: float, high: float, part: Array) -> Array:
        return centres(low + part * (high - low))[0]

    shares = np.linspace(0.0, 1.0, 2 * own.samples + 1)
    points, near = centres(shares)
    near[1:] &= np.linalg.norm(np.diff(points, axis=0), axis=1) < CENTRODE_REACH * rig.size
    if not near.any() or np.ptp(points[near], axis=0).max() < 1e-7 * rig.size:
        raise MotionError(
            f"'{request.link}' only turns about one point, or only slides, so it has no centrode; pick a coupler."
        )
    stretches = []
    for first, last in np.flatnonzero(np.diff(near, prepend=False, append=False)).reshape(-1, 2):
        if last - first > 3:
            run = functools.partial(between, shares[first], shares[last - 1])
            closes = own.periodic and bool(near.all())
            stretches += fitted(run, _tolerance(rig, request), rig.size, closes, max(60, (last - first) // 2))
    return stretches


def slides(rig: Rig) -> dict[str, tuple[float, float]]:
    """Return how far each sliding joint goes either way from where it is drawn; nothing if the rig cannot move."""
    names = [joint.name for joint in rig.model.joints if joint.type in ("slot", "prismatic")]
    if not names:
        return {}
    try:
        motions = [course(rig, Request("", "", driver)).at(np.linspace(0, 1, 181)) for driver in range(len(rig.drawn))]
    except MotionError:
        return {}
    travels = {name: np.concatenate([[0.0], *(motion.travel(name) for motion in motions)]) for name in names}
    return {name: (float(own.min()), float(own.max())) for name, own in travels.items()}
