# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the user demands of a design, and which demand is in the way."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..errors import InputError, MotionError, listed
from ..model import fields

WORDS = {
    "min_length": "the least link length",
    "max_length": "the greatest link length",
    "pivots": "the region for fixed pivots",
    "min_transmission": "the least transmission angle",
    "full_turn": "the full turn of the crank",
    "max_error": "the greatest error",
}


@dataclass(frozen=True)
class Limits:
    """Lengths are between any two pins of a link, the frame too. `pivots` is (left, bottom, right, top)."""

    min_length: float | None = None
    max_length: float | None = None
    pivots: Sequence[float] | None = None
    min_transmission: float | None = None
    full_turn: bool = False
    max_error: float | None = None

    def __post_init__(self) -> None:
        for name in ("min_length", "max_length", "max_error"):
            if getattr(self, name) is not None:
                fields.positive(getattr(self, name), name)
        fields.flag(self.full_turn, "full_turn")
        if self.min_length and self.max_length and self.min_length >= self.max_length:
            raise InputError("The least link length must be below the greatest; change one of them.")
        angle = self.min_transmission
        if angle is not None and not 0 <= fields.number(angle, "min_transmission") < 90:
            raise fields.expected("min_transmission", "an angle from 0 to below 90 degrees", angle)
        if self.pivots is not None:
            left, bottom, right, top = region = fields.vector(self.pivots, "pivots", 4)
            if left >= right or bottom >= top:
                raise InputError("The region for fixed pivots is empty; give its left, bottom, right and top.")
            object.__setattr__(self, "pivots", region)


def limits_of(value: Limits | None) -> Limits:
    if value is not None and not isinstance(value, Limits):
        raise fields.expected("limits", "a synthesis.Limits", value)
    return value or Limits()


def unmet(limits: Limits, attempt: Callable[[Limits], Sequence[Any]], otherwise: str) -> MotionError:
    """Build the error for a search that found nothing, by trying it again without each limit."""

    def without(name: str) -> Limits:
        return replace(limits, **{name: getattr(Limits(), name)})

    given = [name for name in WORDS if getattr(limits, name)]
    freed = {name: found for name in given if (found := attempt(without(name)))}
    if freed:
        causes = [
            WORDS[name] + (f" (the best found is {found[0].rms:.4g})" if name == "max_error" else "")
            for name, found in freed.items()
        ]
        return MotionError(f"No mechanism was found within the limits. Ease {listed(causes, last='or')}.")
    if len(given) > 1 and attempt(Limits()):
        causes = [WORDS[name] for name in given]
        return MotionError(f"No mechanism was found within the limits: {listed(causes)} bind together. Ease several.")
    return MotionError(otherwise)
