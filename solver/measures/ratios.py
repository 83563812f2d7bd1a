# SPDX-License-Identifier: LGPL-2.1-or-later
"""Ratios of an output's motion to a driver's."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..errors import InputError, counted
from ..kinematics.motion import Motion, Point
from .common import Output


def _driven_alone(motion: Motion, driver: int) -> Motion:
    drivers = len(motion.model.drivers)
    if not 0 <= driver < drivers:
        raise InputError(f"There is no driver {driver}: the model has {counted(drivers, 'driver')}, from 0.")
    return motion.with_rates(np.eye(drivers)[[driver]])


def kinematic_coefficients(
    motion: Motion,
    *,
    joint: str | None = None,
    link: str | None = None,
    point: Point | None = None,
    along: object = None,
    driver: int = 0,
) -> tuple[Array, Array]:
    """Return an output's first and second derivatives by a driver's reading, with angles in radians."""
    output, alone = Output(joint, link, point, along).check(motion.model), _driven_alone(motion, driver)
    return output.of(alone, 1), output.of(alone, 2)


def mechanical_advantage(
    motion: Motion,
    *,
    joint: str | None = None,
    link: str | None = None,
    point: Point | None = None,
    along: object = None,
    driver: int = 0,
) -> Array:
    """Return the output's effort over the driver's, without friction: infinite at a toggle, 0 at a dead centre."""
    output, free = Output(joint, link, point, along).check(motion.model), ~motion.at_dead_centre
    advantage = np.zeros(len(motion))
    with np.errstate(divide="ignore"):
        advantage[free] = 1 / np.abs(output.of(_driven_alone(motion[free], driver), 1))
    return advantage
