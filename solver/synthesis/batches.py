# SPDX-License-Identifier: LGPL-2.1-or-later
"""The solver's closed-form groups, run on whole arrays of designs at once."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Array
from ..kinematics.groups import Anchor, Circle, Line, Meeting
from ..kinematics.poses import PlanarPose, State


def _met(centre: Any, radius: Any, other: Any, locus: Circle | Line, side: Any) -> Array:
    state = State(np.zeros((0, 1)), 1.0)
    state.poses = {"first": PlanarPose(0j, centre, 1 + 0j, 1 + 0j), "second": PlanarPose(1 + 0j, other, 1 + 0j, 1 + 0j)}
    at = 1 + 1j
    Meeting(at, Circle(Anchor("first", 0j), radius, "link"), locus).place(state, side)
    return state.poses["link"].point(at)


def pinned(first: Any, a: Any, second: Any, b: Any, side: Any) -> tuple[Array, Array]:
    """Return the pin at a from one point and b from another, and the cosine of its transmission angle.

    Side +1 is to the left of the line from first to second. Where the links cannot meet, the cosine is beyond 1.
    """
    cosine = (a * a + b * b - np.abs(second - first) ** 2) / (2 * a * b)
    return _met(first, a, second, Circle(Anchor("second", 1 + 0j), b), side), cosine


def sliding(first: Any, a: Any, height: Any, side: Any) -> tuple[Array, Array]:
    """The same for a pin on a level line at some height. Side +1 is to the right."""
    line = Line(Anchor("second", 1 + 0j), "second", 1 + 0j)
    return _met(first, a, 1j * height, line, side), (height - first.imag) / a
