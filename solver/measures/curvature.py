# SPDX-License-Identifier: LGPL-2.1-or-later
"""The curvature of paths."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, dot
from ..kinematics.linkage import linkage_of
from ..kinematics.motion import Motion, Point
from .centres import FAR, relative_field
from .common import as_rows, at_unit_speed, require_planar


@dataclass(frozen=True)
class Circle:
    """A circle at each posture. Where it is a straight line, `radius` is infinite and `centre` is a point of it."""

    centre: Array
    radius: Array


def curvature(motion: Motion, point: Point) -> Circle:
    """Return the circle that fits a point's path best at each posture, in the plane or in space.

    At a cusp it is a point.
    """
    steady, size = at_unit_speed(motion), linkage_of(motion.model).size
    place, velocity, acceleration = (part(point) for part in (steady.position, steady.velocity, steady.acceleration))
    squared = dot(velocity, velocity)[:, None]
    resting = squared <= (size * np.abs(steady._input_rates[0]).max() / FAR) ** 2
    with np.errstate(all="ignore"):
        bend = (acceleration - velocity * dot(velocity, acceleration)[:, None] / squared) / squared
        radius = np.where(resting[:, 0], 0.0, 1 / np.linalg.norm(bend, axis=1))
        radius[radius > FAR * size] = np.inf
        offset = np.where(resting | np.isinf(radius)[:, None], 0.0, bend * radius[:, None] ** 2)
    return Circle(place + offset, radius)


def inflection_circle(motion: Motion, link: str) -> Circle:
    """Return the circle of a link's points whose paths are straight for the moment. It passes through the pole."""
    require_planar(motion.model, "The inflection circle")
    steady, size = at_unit_speed(motion), linkage_of(motion.model).size
    place, (omega, alpha), (shift, shift_rate) = relative_field(steady, motion.model.ground, link)
    turning = np.abs(omega) * FAR * size > np.abs(shift) + size * np.abs(steady._input_rates[0]).max()
    omega = np.where(turning, omega, 1.0)
    pole = place + 1j * shift / omega
    # The diameter runs from the pole along the acceleration of the link's point that is there.
    diameter = (shift_rate + 1j * alpha * (pole - place)) / omega**2
    return Circle(
        as_rows(np.where(turning, pole + diameter / 2, place)), np.where(turning, np.abs(diameter) / 2, np.inf)
    )
