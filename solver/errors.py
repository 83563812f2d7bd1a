# SPDX-License-Identifier: LGPL-2.1-or-later
"""The errors that users see. Each message names the cause and, where there is one, the cure."""

from __future__ import annotations

import difflib
from collections.abc import Iterable


class MechanismError(Exception):
    """The base of every error that this project raises on purpose."""


class InputError(MechanismError, ValueError):
    """The model, file or request is malformed."""


class MotionError(MechanismError):
    """The mechanism cannot do what was asked: it is locked, short of drivers, or out of reach."""


class OutOfReach(MotionError):
    """A reading lies beyond the motion. `range` holds a lone driver's (low, high); None is no limit."""

    def __init__(self, message: str, range: tuple[float | None, float | None] | None = None) -> None:
        super().__init__(message)
        self.range = range


class Cancelled(MechanismError):
    """The user stopped some long work."""


def listed(names: Iterable[str], most: int = 12, last: str = "and") -> str:
    """Join names as a sentence would, cutting a long list short."""
    items = list(names)
    if len(items) > most:
        return f"{', '.join(items[:most])} {last} {len(items) - most} more"
    return f" {last} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def unknown(kind: str, name: object, known: Iterable[str], where: str = "") -> InputError:
    """Build the error for a name that does not exist, with the nearest one that does."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    nearest = difflib.get_close_matches(str(name).casefold(), by_folded, n=1)
    if nearest:
        cure = f"Did you mean '{by_folded[nearest[0]]}'?"
    else:
        cure = f"Choose from {listed(by_folded.values(), 20)}." if by_folded else "There are none."
    return InputError(f"{where + ': ' if where else ''}there is no {kind} '{name}'. {cure}")
