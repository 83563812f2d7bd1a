# SPDX-License-Identifier: LGPL-2.1-or-later
"""Inverse kinematics: walk the drivers downhill from the present posture, in steps too short to change branch."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array, cross, embedded, rotation_matrices, turned
from ..errors import InputError, OutOfReach, unknown
from ..model import fields
from ..model.parts import Model
from .driving import solve
from .linkage import linkage_of
from .motion import Motion, Point

LONGEST_STEP = 0.2
REACHED = 1e-9

# Rows of errors over the mechanism's size, and their rates, from a motion that has one posture for each driver.
Errors = Callable[[Motion, int], Array]


@dataclass(frozen=True)
class Approach:
    """The readings that come nearest to a target, how far off they leave it, and whether that is nothing."""

    readings: tuple[float, ...]
    distance: float
    reached: bool


def move_point(model: Model, point: Point, target: Any, start: Any = None) -> Approach:
    """Bring a point to a target, or as near as it gets, moving continuously from the readings `start`."""
    return _descend(model, _point_errors(model, point, target), start)


def drag(model: Model, point: Point, target: Any, start: Any) -> tuple[float, ...]:
    """`move_point` for a mouse: quick, and only as exact as a screen."""
    return _descend(model, _point_errors(model, point, target), start, precision=1e-4, most_steps=40).readings


def _point_errors(model: Model, point: Point, target: Any) -> Errors:
    size = linkage_of(model).size
    goal = np.array(fields.vector(target, "target", 2 if model.planar else 3))
    return lambda motion, order: (motion.velocity(point) if order else motion.position(point) - goal) / size


def move_link(model: Model, link: str, point: Point, target: Any, rotation: Any, start: Any = None) -> Approach:
    """Bring a link's point to a target and the link to a turn from its drawn posture, or as near as they get.

    `rotation` is in degrees; in space it is a rotation vector. A radian weighs as much as the mechanism's size.
    """
    if link not in model.links:
        raise unknown("link", link, model.links)
    if isinstance(point, str):
        model.link_of(point)
        point = link, model.points[point]
    size = linkage_of(model).size
    goal = np.array(fields.vector(target, "target", 2 if model.planar else 3))
    vector = [0, 0, fields.number(rotation, "rotation")] if model.planar else fields.vector(rotation, "rotation", 3)
    wanted = rotation_matrices(turned(np.radians([vector]), np.array([[1.0, 0, 0, 0]])))[0].T

    def errors(motion: Motion, order: int) -> Array:
        axes = motion.displacement(link)[:, :3, :3].swapaxes(1, 2)
        if order:
            omega = np.outer(motion.omega(link), embedded([0, 0, 1])) if model.planar else motion.omega(link)
            place, turn = motion.velocity(point), cross(omega[:, None], axes)
        else:
            place, turn = motion.position(point) - goal, axes - wanted
        return np.hstack([place / size, turn.reshape(len(axes), 9) / np.sqrt(2)])

    return _descend(model, errors, start)


class _Walker:
    def __init__(self, model: Model, errors: Errors) -> None:
        self.model, self.errors = model, errors
        inputs = linkage_of(model).inputs
        self.per_unit = np.array([entry.per_unit for entry in inputs])
        self.unit_rates = np.diag([entry.rate_per_unit for entry in inputs])

    def error(self, motion: Motion) -> float:
        return float(np.linalg.norm(self.errors(motion, 0)[0]))

    def jacobian(self, motion: Motion) -> tuple[Array, Array]:
        """Return the errors' rates, and the points' velocities, for each driver alone."""
        each = motion[[0] * len(self.unit_rates)].with_rates(self.unit_rates)
        return self.errors(each, 1).T, np.hstack([each.velocity(point) for point in self.model.points])

    def places(self, motion: Motion) -> Array:
        return np.hstack([motion.position(point)[0] for point in self.model.points])

    def attempt(self, motion: Motion, step: Array, velocities: Array) -> Motion | None:
        """Return the posture a step on, unless it is out of reach or on another branch."""
        try:
            moved = solve(self.model, [motion.readings[0] + step * self.per_unit])
        except OutOfReach:
            return None
        if len(step) > 1:
            predicted = step @ velocities
            jump = np.abs(self.places(moved) - self.places(motion) - predicted).max()
            if jump > np.abs(predicted).max() + 0.2 * np.abs(step).max() * linkage_of(self.model).size:
                return None
        return None if moved.at_dead_centre[0] else moved

    def improved(self, motion: Motion, radius: float, precision: float) -> tuple[Motion, float] | None:
        jacobian, velocities = self.jacobian(motion)
        residual, error = self.errors(motion, 0)[0], self.error(motion)
        drivers = len(self.per_unit)
        # When one driver is against a stop, the others may still help.
        choices = [
            np.ones(drivers),
            *(1 - np.eye(drivers) if drivers > 1 else []),
            *(np.eye(drivers) if drivers > 2 else []),
        ]
        while radius > precision:
            for used in choices:
                step = _bounded_step(jacobian * used, residual, radius)
                moved = self.attempt(motion, step, velocities) if np.abs(step).max() > precision / 100 else None
                if moved is not None:
                    if self.error(moved) < error * (1 - 1e-13):
                        return moved, min(2 * radius, LONGEST_STEP)
                    break
            radius = min(radius, float(np.linalg.norm(step)) or radius) / 4
        return None


def _bounded_step(jacobian: Array, residual: Array, radius: float) -> Array:
    """Return the least-squares step, damped until it is no longer than the radius."""
    left, values, right = np.linalg.svd(jacobian, full_matrices=False)
    dampings = np.append(1e-14, np.geomspace(1e-10, 1e14, 200))[:, None]
    steps = -(values * (residual @ left) / (values**2 + dampings)) @ right
    return steps[np.argmax(np.linalg.norm(steps, axis=1) <= radius)]


def _descend(
    model: Model, errors: Errors, start: Any, precision: float = REACHED / 100, most_steps: int = 400
) -> Approach:
    motion = solve(model, [driver.drawn for driver in model.drivers] if start is None else start)
    if len(motion) != 1:
        raise InputError(f"Start from one posture: give one reading for each driver, not {len(motion)} postures.")
    walker, radius = _Walker(model, errors), LONGEST_STEP
    # Rates are unbounded on a dead centre, so begin a hair towards the drawn posture.
    if motion.at_dead_centre[0]:
        drawn = np.array([driver.drawn for driver in model.drivers])
        motion = solve(model, [drawn + (motion.readings[0] - drawn) * (1 - 1e-6)])
    for _ in range(most_steps):
        better = walker.improved(motion, radius, precision) if walker.error(motion) > precision else None
        if better is None:
            break
        motion, radius = better
    miss = errors(motion, 0)[0]
    distance = float(np.linalg.norm(miss[: 2 if model.planar else 3])) * linkage_of(model).size
    return Approach(tuple(motion.readings[0].tolist()), distance, walker.error(motion) < REACHED)
