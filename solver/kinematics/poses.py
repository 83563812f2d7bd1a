# SPDX-License-Identifier: LGPL-2.1-or-later
"""Where a link is, and how it moves, over an array of postures.

In the plane, points are complex numbers. Whatever does not change from posture to posture may be a scalar.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Array, cross, dot
from .quantities import Along, Quantity, Sum, Triple, Turn


def as_complex(real: Any, imaginary: Any) -> Any:
    """Join parts without the casts that complex arithmetic on real arrays would cost."""
    shape = max(getattr(real, "shape", ()), getattr(imaginary, "shape", ()))
    if not shape:
        return complex(real, imaginary)
    result = np.empty(shape, complex)
    result.real, result.imag = real, imaginary
    return result


class PlanarPose:
    """The point drawn at `home` is at `anchor`, and the vector drawn as `drawn_lever` is now `lever`."""

    PLACE = ("anchor", "lever")
    RATES = ("anchor_velocity", "anchor_acceleration", "omega", "alpha")

    def __init__(self, home: complex, anchor: Any, drawn_lever: complex, lever: Any) -> None:
        self.home, self.anchor, self.drawn_lever, self.lever = home, anchor, drawn_lever, lever
        self.anchor_velocity: Any = 0j
        self.anchor_acceleration: Any = 0j
        self.omega: Any = 0.0
        self.alpha: Any = 0.0
        self.forget()

    def forget(self) -> None:
        # Points already worked out, by derivative: position, velocity, acceleration.
        self.known: tuple[dict[complex, Any], ...] = ({}, {}, {})
        self._arms: dict[complex, Any] = {self.drawn_lever: self.lever}
        self._factors: dict[int, Any] = {}

    @staticmethod
    def vector(drawn: Triple) -> complex:
        return complex(drawn[0], drawn[1])

    @staticmethod
    def dot(a: Any, b: Any) -> Any:
        return a.real * b.real + a.imag * b.imag

    def set_rates(self, velocity: Any, acceleration: Any, omega: Any, alpha: Any) -> None:
        self.anchor_velocity, self.anchor_acceleration, self.omega, self.alpha = velocity, acceleration, omega, alpha

    def factor(self, order: int) -> Any:
        """What a vector fixed in the link is multiplied by to give its first or second derivative."""
        if order not in self._factors:
            if order == 1:
                self._factors[1] = as_complex(0.0, self.omega)
            else:
                self._factors[2] = as_complex(-self.omega * self.omega, self.alpha)
        return self._factors[order]

    def direction(self, drawn: complex, order: int = 0) -> Any:
        arm = self._arms.get(drawn)
        if arm is None:
            arm = self._arms[drawn] = self.lever * (drawn / self.drawn_lever)
        return arm * self.factor(order) if order else arm

    def point(self, drawn: complex, order: int = 0) -> Any:
        base = (self.anchor, self.anchor_velocity, self.anchor_acceleration)[order]
        if drawn == self.home:
            return base
        value = self.known[order].get(drawn)
        if value is None:
            value = self.direction(drawn - self.home, order)
            if type(base) is not complex or base:
                value = value + base
            self.known[order][drawn] = value
        return value

    @property
    def matrix(self) -> Array:
        turn = np.atleast_1d(self.direction(1 + 0j))
        matrix = np.zeros((len(turn), 3, 3))
        matrix[:, 0, 0] = matrix[:, 1, 1] = turn.real
        matrix[:, 1, 0], matrix[:, 0, 1], matrix[:, 2, 2] = turn.imag, -turn.imag, 1.0
        return matrix


class SpatialPose:
    """The point drawn at `home` is at `anchor`, and the link is turned by `matrix`."""

    PLACE = ("anchor", "matrix")
    RATES = PlanarPose.RATES

    def __init__(self, home: Array, anchor: Array, matrix: Array) -> None:
        self.home, self.anchor, self.matrix = home, anchor, matrix
        self.set_rates(*[np.zeros(3)] * 4)

    def forget(self) -> None:
        """Nothing is remembered in space, where a point costs one product."""

    vector = staticmethod(np.array)
    dot = staticmethod(dot)

    def set_rates(self, velocity: Array, acceleration: Array, omega: Array, alpha: Array) -> None:
        self.anchor_velocity, self.anchor_acceleration, self.omega, self.alpha = velocity, acceleration, omega, alpha

    def direction(self, drawn: Array, order: int = 0) -> Array:
        arm = (self.matrix.reshape(-1, 3) @ drawn).reshape(self.matrix.shape[:-1])
        if order == 0:
            return arm
        swing = cross(self.omega, arm)
        return swing if order == 1 else cross(self.alpha, arm) + cross(self.omega, swing)

    def point(self, drawn: Array, order: int = 0) -> Array:
        base = (self.anchor, self.anchor_velocity, self.anchor_acceleration)[order]
        return base + self.direction(drawn - self.home, order)


def resting(planar: bool) -> Any:
    return PlanarPose(0j, 0j, 1 + 0j, 1 + 0j) if planar else SpatialPose(np.zeros(3), np.zeros(3), np.eye(3))


class State:
    """Everything known of a mechanism over an array of postures. Lists go by derivative, from 0 to 2."""

    def __init__(self, inputs: Array, size: float) -> None:
        self.size = size
        # A row for each driver, in radians or in lengths over the size.
        self.inputs: list[Array] = [inputs]
        self.poses: dict[str, Any] = {}
        self.extras: dict[Quantity, list[Any]] = {}
        # The core's coordinates, and the constant step of a lone input where it has one.
        self.core: Array = np.empty((0, 0))
        self.step: float | None = None
        self.angles: dict[str, Any] = {}

    def __len__(self) -> int:
        return int(self.inputs[0].shape[1])

    def read(self, total: Sum, order: int = 0) -> Any:
        """Return a sum's change from the drawn posture, or a derivative. A planar turn needs `angles`."""
        return sum(weight * self._read(quantity, order) for weight, quantity in total)

    def _read(self, quantity: Quantity, order: int) -> Any:
        if isinstance(quantity, Turn):
            links = (quantity.first, quantity.second)
            first, second = (
                getattr(self.poses[link], ("omega", "alpha")[order - 1]) if order else self.angles[link]
                for link in links
            )
            return second - first
        if type(quantity) is not Along:
            return self.extras[quantity][order] * (1.0 if quantity.angular else self.size)
        tail, head, carrier = (self.poses[item.link] for item in (*quantity.span, quantity.axis))
        start, end, axis = (carrier.vector(item[1]) for item in (*quantity.span, quantity.axis))
        return sum(
            weight * carrier.dot(head.point(end, k) - tail.point(start, k), carrier.direction(axis, order - k))
            for k, weight in enumerate([(1,), (1, 1), (1, 2, 1)][order])
        ) - (0.0 if order else carrier.dot(end - start, axis))
