# SPDX-License-Identifier: LGPL-2.1-or-later
"""Body guidance: mechanisms whose coupler takes given postures in order."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any

import numpy as np

from ..errors import InputError, MotionError
from ..model import fields
from ..patience import Progress, reporting
from .burmester import Dyad, Postures, dyads
from .candidates import TRACER, Candidate, pair
from .fitting import Fitted
from .limits import Limits
from .paths import EXACT, Search, kinds_of, offered
from .targets import Target


def _joined(crank: Dyad, rocker: Dyad, body: Postures) -> list[Fitted]:
    """Make a four-bar of two dyads, with the crank going either way round."""
    places = {"O": crank.fixed, "A": crank.moving, "Q": rocker.fixed, "B": rocker.moving}
    points = {name: complex(*at) for name, at in places.items()} | {TRACER: complex(body.places[0])}
    if min(crank.length, rocker.length, abs(points["O"] - points["Q"])) < 1e-6 * body.size:
        return []
    ways = [sense * np.concatenate([[0], (sense * np.diff(crank.turns) % 360).cumsum()]) for sense in (1, -1)]
    return [Fitted("four-bar", points, 1, turns, 0.0) for turns in sorted(ways, key=np.ptp)]


def _on_bisector(postures: Any, body: Postures, pin: Any) -> list[Dyad]:
    """With two postures, a pin's pivot may be anywhere on a line; take a spread of places."""
    start = complex(*fields.vector(pin, "pins", 2))
    chord = body.places[1] + body.turns[1] * (start - body.places[0]) - start
    if abs(chord) < 1e-9 * body.size:
        raise MotionError(f"The pin at {pair(start)} does not move: a single pivot there takes the body to its place.")
    centres = [start + chord * (0.5 + 1j * sign * far) for far in (0.3, 0.6, 1.0, 1.7, 3.0) for sign in (1, -1)]
    return [own for at in centres for own in dyads(postures, moving=pin, line=[pair(at), pair(at + chord)])]


def _parallelograms(postures: Any, body: Postures) -> list[tuple[Dyad, ...]]:
    """A body that does not turn is guided by two like cranks, wherever they hold it."""
    pairs: list[tuple[Dyad, ...]] = []
    for direction in np.exp(1j * np.radians(np.arange(0, 180, 15))):
        pins = [pair(body.places[0] + side * body.size * direction * (0.4 + 0.1j * side)) for side in (-1, 1)]
        first, second = (_on_bisector(postures, body, p) if len(body) == 2 else dyads(postures, moving=p) for p in pins)
        pairs += zip(first, second, strict=True)
    return pairs


def guide(
    postures: Any,
    *,
    pins: Any = None,
    limits: Limits | None = None,
    kinds: Sequence[str] | str = (),
    count: int = 5,
    seed: int = 0,
    effort: int = 3,
    unit: str = "mm",
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> list[Candidate]:
    """Find mechanisms that take a body through postures, rows of x, y and degrees. The best comes first.

    `pins` are two places on the body, in the first posture, at which a four-bar is to hold it.
    """
    body = Postures(postures)
    target = Target(body.places, False, angles=body.angles)
    if target.size <= 1e-9 * np.abs(body.places).max():
        raise MotionError(f"The body only turns about {pair(body.places[0])}; a single pivot there guides it.")
    task = Search(target, kinds_of(kinds), count, seed, effort, unit, executor)
    pairs: list[tuple[Dyad, ...]] = []
    if pins is not None:
        if task.kinds not in ((), ("four-bar",)):
            raise InputError("Pins are those of a four-bar; leave out either them or the kinds.")
        first, second = (
            _on_bisector(postures, body, pin) if len(body) == 2 else dyads(postures, moving=pin)
            for pin in fields.items(pins, "pins", 2)
        )
        pairs = [*itertools.product(first, second), *itertools.product(second, first)]
    elif np.abs(body.turns - 1).max() < 1e-9 and "four-bar" in (task.kinds or ["four-bar"]):
        pairs = _parallelograms(postures, body)
    elif len(body) == 5 and "four-bar" in (task.kinds or ["four-bar"]):
        try:
            pairs = list(itertools.permutations(dyads(postures), 2))
        except MotionError:
            pairs = []
    known = [design for crank, rocker in pairs for design in _joined(crank, rocker, body)]

    def with_pins(own: Limits) -> list[Candidate]:
        # On the wrong branch a four-bar misses by far more than its links' stretch explains.
        slack = 10 * max((dyad.error for two in pairs for dyad in two), default=0) + EXACT * target.size
        return sorted(task.judge(known, own, slack=slack), key=task.merit)

    with reporting(progress):
        if pins is not None:
            cure = "With these pins, no four-bar reaches the postures in order on one branch; move them, or give none."
            return offered(with_pins, limits, cure)
        return task.offered(limits, known, "takes the postures")
