# SPDX-License-Identifier: LGPL-2.1-or-later
"""Forces and moments on links, and those that the joints' own equations stand for.

Lengths are divided by the mechanism's size, so that a moment is in newtons too.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from ..arrays import Array, cross, dot
from ..kinematics.linkage import kept, linkage_of
from ..kinematics.motion import Motion
from ..kinematics.quantities import Arrow, Heading, Quantity, Span, Term, itself
from ..kinematics.units import MILLIMETRES
from ..model.parts import Vector

# By link and component: 0 to 2 are the force, 3 to 5 the moment about the link's base. A value is a number,
# or has one for each posture. An unknown that only joints fix, such as a place on a curve, has component -1.
Wrenches = dict[tuple[Hashable, int], Any]


def add(total: Wrenches, more: Wrenches, factor: Any = None) -> Wrenches:
    for key, value in more.items():
        value = value if factor is None else value * factor
        total[key] = total[key] + value if key in total else value
    return total


def moment_of(arm: Array, force: Array) -> Array:
    if arm.shape[-1] == 3:
        return cross(arm, force)
    return (arm[..., 0] * force[..., 1] - arm[..., 1] * force[..., 0])[..., None]


class Bodies:
    """The links of a motion, as things that can be pushed."""

    def __init__(self, motion: Motion) -> None:
        self.motion, self.model, self.linkage = motion, motion.model, linkage_of(motion.model)
        self.count, self.size = len(motion), self.linkage.size
        self.axes = 2 if self.linkage.planar else 3
        self.shifts, self.turns = range(self.axes), range(5 if self.linkage.planar else 3, 6)
        # Metres in the model's unit, and in its size.
        self.metre = MILLIMETRES[self.model.unit] / 1000
        self.length = self.metre * self.size
        self.bases = kept(self.model, "bases", self._bases)
        self._arms: dict[tuple[str, Vector], Array] = {}
        self._held = {tie.single for tie in self.linkage.ties if tie.driver is None}

    def _bases(self) -> dict[str, Vector]:
        """About one of its own pins, that pin's force has no moment."""
        bases = {link: tuple(origin[: self.axes].tolist()) for link, origin in self.linkage.origins.items()}
        return bases | {link: pin.at[: self.axes] for pin in self.linkage.pins[::-1] for link in pin.links}

    def arm(self, link: str, at: Vector) -> Array:
        """Return the vector from a link's base to one of its points."""
        key = link, at[: self.axes]
        if key not in self._arms:
            self._arms[key] = self.carried(link, np.subtract(key[1], self.bases[link]) / self.size)
        return self._arms[key]

    def carried(self, link: str, drawn: Array | Vector) -> Array:
        """Return a vector that turns with a link."""
        drawn = np.asarray(drawn[: self.axes])
        return drawn if link == self.model.ground or not drawn.any() else self.motion._direction(link, drawn)

    def force(self, link: str, at: Vector, force: Array) -> Wrenches:
        found: Wrenches = {(link, axis): force[..., axis] for axis in self.shifts}
        if at[: self.axes] != self.bases[link]:
            found |= self.couple(link, moment_of(self.arm(link, at), force))
        return found

    def couple(self, link: str, moment: Array) -> Wrenches:
        return {(link, part): moment[..., index] for index, part in enumerate(self.turns)}

    def unit_force(self, link: str, at: Vector, axis: int, sign: float) -> Wrenches:
        """`force` along a world axis, with none of its zeros."""
        found: Wrenches = {(link, axis): sign}
        if at[: self.axes] != self.bases[link]:
            arm, after, last = self.arm(link, at), (axis + 1) % 3, (axis + 2) % 3
            if last < self.axes:
                found[link, 3 + after] = sign * arm[..., last]
            if after < self.axes:
                found[link, 3 + last] = -sign * arm[..., after]
        return found

    def vector(self, wrenches: Wrenches, link: str, parts: Iterable[int]) -> Array:
        values = np.broadcast_arrays(np.zeros(self.count), *(wrenches.get((link, part), 0.0) for part in parts))
        return np.stack(values[1:], axis=-1)

    def about(self, wrenches: Wrenches, link: str, at: Vector) -> tuple[Array, Array]:
        """Return the force on a link, and the moment about one of its points."""
        force = self.vector(wrenches, link, self.shifts)
        return force, self.vector(wrenches, link, self.turns) - moment_of(self.arm(link, at), force)

    def power(self, wrenches: Wrenches, motion: Motion) -> Array:
        """Return the watts that wrenches deliver when these postures move at a motion's rates."""
        total = np.zeros(self.count)
        for (link, part), value in wrenches.items():
            if isinstance(link, str) and link != self.model.ground:
                if part < 3:
                    total = total + value * motion.velocity((link, self.bases[link]))[:, part] * self.metre
                else:
                    spin = motion.omega(link)
                    total = total + value * (spin if spin.ndim == 1 else spin[:, part - 3]) * self.length
        return total

    def gradient(self, terms: Iterable[Term], own: Quantity | None = None) -> Wrenches:
        """Return what a unit force along a sum of terms puts on the links: the sum's derivatives, by virtual work."""
        total: Wrenches = {}
        for term in terms:
            weight: Any = term.coefficient
            a, b = (self._vector(part) for part in (term.a, term.b))
            if term.shape:
                plain = term.shape is itself and term.a is None
                value, slope = (0.0, 1.0) if plain else term.shape(self._scalar(term.scalar))[:2]
                add(total, self._of_scalar(term.scalar, own), weight * slope * dot(a, b))
                weight = weight * value
            for part, vector, other in ((term.a, a, b), (term.b, b, a)):
                push = np.asarray(weight)[..., None] * other
                if isinstance(part, Span):
                    add(add(total, self.force(*part.head, push)), self.force(*part.tail, -push))
                elif part is not None:
                    add(total, self.couple(part.link, moment_of(vector, push)))
        return total

    def _vector(self, part: Arrow | Span | None) -> Array:
        if isinstance(part, Span):
            tail, head = (self.motion.position((end.link, end.at[: self.axes])) for end in part)
            return (head - tail) / self.size
        return self.carried(*(part or (self.model.ground, (1.0, 0.0, 0.0))))

    def _scalar(self, scalar: Any) -> Array:
        if isinstance(scalar, Heading):
            return np.radians(self.motion.rotation(scalar.link))
        if scalar in self._held:
            return np.zeros(self.count)
        return self.motion._read(((1.0, scalar),)) / (1.0 if scalar.angular else self.size)

    def _of_scalar(self, scalar: Any, own: Quantity | None) -> Wrenches:
        if isinstance(scalar, Heading):
            return {(scalar.link, 5): 1.0}
        definition = scalar.definition(self.size)
        if scalar == own or definition is None:
            return {(scalar, -1): 1.0}
        rest = self.gradient(definition, scalar)
        return add({}, rest, -1 / rest.pop((scalar, -1)))
