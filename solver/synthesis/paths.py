# SPDX-License-Identifier: LGPL-2.1-or-later
"""Path generation: search, let the solver judge, and rank."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..kinematics.driving import cycle, reach, solve
from ..kinematics.units import MILLIMETRES
from ..model import fields
from ..model.parts import Model
from ..patience import Progress, heartbeat, reporting
from . import jobs
from .candidates import TRACER, Candidate, alike, built, distinct, judged, passes, spots
from .fitting import LEAST_ANGLE, LEVER, Fitted, search
from .limits import Limits, limits_of, unmet
from .targets import Target, distances_to_path, path_target, slid

KINDS = {"four-bar": ["four-bar"], "slider-crank": ["slider-crank"], "six-bar": ["stephenson", "watt"]}
# Errors over the target's size: the search stops at the first, and turns to six-bars above the second.
GOOD, POOR = 1e-4, 5e-3
EXACT = 1e-7
# Below the first, an error is rounding. Above the second, limits have left a design that is no answer.
ROUNDING, USELESS = 1e-9, 0.1
# Where no limit is set, some of what is offered keeps to this transmission angle, even if it fits less well.
SOUND = 30.0


@dataclass(frozen=True)
class Search:
    target: Target
    kinds: tuple[str, ...]
    count: int
    seed: int
    effort: int
    unit: str
    executor: Executor | None

    def __post_init__(self) -> None:
        jobs.whole(self.count, "count", 1, 100)
        jobs.whole(self.effort, "effort", 1, 1000)
        jobs.seed_of(self.seed)
        fields.name_in(self.unit, "unit", "unit", MILLIMETRES)

    def error(self, candidate: Candidate) -> float:
        return math.hypot(candidate.rms, LEVER * self.target.size * math.radians(candidate.angle_error or 0))

    def merit(self, candidate: Candidate, exact: float = 0.0) -> tuple[float, ...]:
        """Cognates tie in error and in angle, and rounding must not choose between them."""
        size, points = self.target.size, np.ravel(list(candidate.model.points.values()))
        error = _rounded(max(self.error(candidate), exact * size))
        return error, not candidate.full_turn, -round(candidate.min_transmission, 4), *np.round(points / size, 4)

    def found(self, limits: Limits, known: Sequence[Fitted] = ()) -> list[Candidate]:
        size, simple = self.target.size, self.kinds or ("four-bar", "slider-crank")
        found = self.judge(known, limits, slack=EXACT * size)
        # Each wave doubles the last, so that a cluster has work, and an easy target ends early.
        waves = [(simple, range(2**k - 1, min(2 ** (k + 1) - 1, self.effort))) for k in range(self.effort.bit_length())]
        for index, (kinds, rounds) in enumerate([*waves, (("six-bar",), range(self.effort))]):
            best = min(map(self.error, found), default=math.inf)
            if index == len(waves) and (self.kinds or best <= (limits.max_error or POOR * size)):
                break
            if index and best <= GOOD * size and len(found) >= min(self.count, 2):
                break
            last = index == len(waves)
            shares = (0.5, 0.9) if last else (0.5 * rounds.start / self.effort, 0.5 * rounds.stop / self.effort)
            found = self.judge(self._fitted(kinds, rounds, limits, shares), limits, found)
        found = sorted(found, key=self.merit)
        needs_sound = limits.min_transmission is None and all(own.min_transmission < SOUND for own in found)
        if needs_sound and found and self.count > 1 and self.error(found[0]) > GOOD * size:
            sound = replace(limits, min_transmission=SOUND)
            more = self.judge(self._fitted(simple, range(1), sound, (0.9, 1.0)), sound)
            more = [own for own in more if self.error(own) <= USELESS * size][: min(2, self.count // 2)]
            more = [replace(own, binding=tuple(n for n in own.binding if n != "min_transmission")) for own in more]
            found = sorted([*found[: self.count - len(more)], *more], key=self.merit)
        return found

    def _fitted(self, kinds: Sequence[str], rounds: range, limits: Limits, shares: tuple[float, float]) -> list[Fitted]:
        target, families = self.target.smoothed(), [family for kind in kinds for family in KINDS[kind]]
        work = [(family, target, limits, (self.seed, own)) for own in rounds for family in families]
        results = jobs.run(search, work, self.executor, f"Trying {' and '.join(f'{k}s' for k in kinds)}", shares)
        return [own for result in results for own in result]

    def offered(self, limits: Limits | None, known: Sequence[Fitted], task: str) -> list[Candidate]:
        """Some mechanism keeps to nearly any limits, by not doing its task; that must not pass for an answer."""
        limited = limits_of(limits) != Limits() and not limits_of(limits).max_error
        most = USELESS * self.target.size if limited else math.inf
        return offered(
            lambda own: [found for found in self.found(own, known) if self.error(found) <= most],
            limits,
            f"No mechanism was found that {task} in order; check their order"
            + (", or allow a greater error." if limited else "."),
        )

    def judge(
        self, designs: Sequence[Fitted], limits: Limits, found: Sequence[Candidate] = (), slack: float = math.inf
    ) -> list[Candidate]:
        """Add to those found the best of some designs, if they pass and miss by no more than the slack."""
        size, taken, fresh = self.target.size, list[Fitted](), list[Candidate]()
        for design in sorted(designs, key=lambda own: own.rms):
            if len(taken) >= self.count and design.rms > EXACT * size:
                break
            heartbeat()
            if not any(own.kind == design.kind and alike(own.points, design.points, size) for own in taken):
                candidate = verified(design, self.target, limits, self.unit)
                # An exact design is offered whatever its angle; a search has others to choose from.
                floor = 0.0 if slack < math.inf else LEAST_ANGLE
                if candidate and self.error(candidate) <= slack and candidate.min_transmission >= floor:
                    taken.append(design)
                    fresh.append(candidate)

        return distinct(sorted([*found, *fresh], key=lambda own: self.merit(own, EXACT)), size)[: self.count]


def verified(design: Fitted, target: Target, limits: Limits, unit: str) -> Candidate | None:
    """Measure a design on the solver's own motion. Return None if it has a defect or breaks a limit."""
    sense = math.copysign(1.0, design.turns[-1])
    model = built(design.kind, design.points, unit, sense, design.axis)
    readings = model.drivers[0].drawn + (design.turns if target.turns is None else np.degrees(target.turns))
    if not passes(model, readings) or np.ptp(readings) > 360 + 1e-6:
        return None
    angle_error = None
    if target.turns is None and target.angles is None:
        readings, errors = _nearest_in_order(model, target.points, readings, sense)
        anywhere = np.minimum(errors, distances_to_path(model, TRACER, target.points))
        # If the path passes the points much closer in some other order, its error would flatter it.
        # Points that scatter are out of order by their scatter, whatever the path.
        allowed = 1.2 * np.linalg.norm(anywhere) + EXACT * target.size + 2 * target.noise * math.sqrt(len(errors))
        if np.linalg.norm(errors) > allowed or not passes(model, readings):
            return None
        errors = anywhere
    else:
        motion = solve(model, readings)
        errors = np.abs(spots(motion.position(TRACER)) - target.points)
        if target.angles is not None:
            off = np.exp(1j * (np.radians(motion.rotation(model.link_of(TRACER))) - target.angles))
            angle_error = float(np.degrees(np.abs(np.angle(off * off.sum().conjugate())).max()))
            angle_error *= angle_error > ROUNDING
    errors = errors * (errors > ROUNDING * target.size)
    limits = replace(limits, full_turn=limits.full_turn or target.closed)
    found = judged(model, design.kind, readings, errors, limits, angle_error)
    return found and replace(found, rms=_rounded(found.rms))


def _rounded(error: float) -> float:
    return float(f"{error:.8g}")


def _nearest_in_order(model: Model, points: Array, readings: Array, sense: float) -> tuple[Array, Array]:
    low, high = (-np.inf, np.inf) if reach(model).full_turn else cycle(model, inset=1e-4)
    # Points that the fit left out start from a guess, and may have some way to go.
    for _ in range(8):
        before, (readings, _) = readings, slid(model, TRACER, points, readings, low, high)
        if np.abs(readings - before).max() < 1:
            break
    rising = sense * readings
    readings = sense * (np.maximum.accumulate(rising) + np.minimum.accumulate(rising[::-1])[::-1]) / 2
    return readings, np.abs(spots(solve(model, readings).position(TRACER)) - points)


def kinds_of(kinds: Any) -> tuple[str, ...]:
    named = [kinds] if isinstance(kinds, str) else fields.items(kinds, "kinds")
    return tuple(dict.fromkeys(fields.keyword(kind, "kinds", "kind", KINDS) for kind in named))


def offered(attempt: Callable[[Limits], list[Candidate]], limits: Limits | None, otherwise: str) -> list[Candidate]:
    limits = limits_of(limits)
    if found := attempt(limits):
        return found
    raise unmet(limits, attempt, otherwise)


def path(
    points: Any,
    *,
    closed: bool | None = None,
    turns: Any = None,
    limits: Limits | None = None,
    kinds: Sequence[str] | str = (),
    count: int = 5,
    seed: int = 0,
    effort: int = 3,
    unit: str = "mm",
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> list[Candidate]:
    """Find mechanisms whose tracer passes some points, (n, 2), in order. The best comes first.

    `turns` are the crank's angles at the points, in degrees from any zero. Raises MotionError, naming the limit that
    binds, if there is none.
    """
    target = path_target(points, closed, turns)
    if len(target.points) < 3:
        raise InputError("The points are at fewer than 3 places; give points along the path.")
    task = Search(target, kinds_of(kinds), count, seed, effort, unit, executor)
    with reporting(progress):
        return task.offered(limits, (), "passes the points")
