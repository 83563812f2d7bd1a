# SPDX-License-Identifier: LGPL-2.1-or-later
"""What several measures share."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array, unit
from ..errors import InputError, unknown
from ..kinematics.joints import DEGREES
from ..kinematics.linkage import linkage_of
from ..kinematics.motion import Motion
from ..model import fields
from ..model.parts import Model


def require_planar(model: Model, measure: str) -> None:
    if not model.planar:
        raise InputError(f"{measure} belongs to motion in a plane, and this model is spatial; give points as x, y.")


def at_unit_speed(motion: Motion) -> Motion:
    """A lone driver's geometry does not depend on its speed, even if that is zero; several need their own."""
    return motion.with_rates(1.0) if len(motion.model.drivers) == 1 else motion


def as_complex(rows: Array) -> Array:
    return rows[:, 0] + 1j * rows[:, 1]


def as_rows(values: Array) -> Array:
    return np.column_stack([values.real, values.imag])


@dataclass(frozen=True)
class Output:
    """One number to watch: a joint's travel, a planar link's turn, or a point's shift along a direction."""

    joint: str | None = None
    link: str | None = None
    point: Any = None
    along: Any = None

    def check(self, model: Model) -> Output:
        given = [part for part in (self.joint, self.link, self.point) if part is not None]
        if len(given) != 1 or (self.point is None) != (self.along is None):
            raise InputError("Name one output: joint=, link=, or point= with along=.")
        if self.link is not None:
            require_planar(model, "A link's turn as one number")
        if self.joint is not None and self.joint not in linkage_of(model).travels:
            raise unknown("joint with one freedom named", self.joint, linkage_of(model).travels)
        return self

    def is_angle(self, model: Model) -> bool:
        return linkage_of(model).travels[self.joint][0][1].angular if self.joint else self.link is not None

    def of(self, motion: Motion, order: int) -> Array:
        if self.joint is not None:
            return (motion.travel, motion.travel_rate, motion.travel_acceleration)[order](self.joint)
        if self.link is not None:
            return (motion.rotation, motion.omega, motion.alpha)[order](self.link)
        along = unit(np.array(fields.direction(self.along, "along", 2 if motion.model.planar else 3)))
        return (motion.position, motion.velocity, motion.acceleration)[order](self.point) @ along

    def scale(self, model: Model) -> float:
        """The size of a large change in this output."""
        return DEGREES if self.is_angle(model) else linkage_of(model).size
