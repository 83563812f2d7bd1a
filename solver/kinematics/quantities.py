# SPDX-License-Identifier: LGPL-2.1-or-later
"""What can be measured between links. Every joint, driver and limit is built from these.

Each quantity writes itself as terms, `coefficient * (a . b) * shape(scalar)`, which `System`
evaluates and differentiates. An angle that must count whole turns, or a distance, is an extra
unknown with an equation of its own. All are measured from their drawn value.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from ..arrays import Array, cross, perpendiculars

Triple = tuple[float, ...]
Shape = Callable[[Array], tuple[Array, Array, Array]]


class Spot(NamedTuple):
    """A point fixed in a link, where it was drawn."""

    link: str
    at: Triple


class Arrow(NamedTuple):
    """A direction fixed in a link, as it was drawn."""

    link: str
    along: Triple


class Span(NamedTuple):
    """The vector from one spot to another."""

    tail: Spot
    head: Spot

    @property
    def drawn(self) -> Array:
        return np.subtract(self.head.at, self.tail.at)


class Heading(NamedTuple):
    """The scalar that is a planar link's own turn."""

    link: str


class Term(NamedTuple):
    coefficient: float
    a: Arrow | Span | None = None
    b: Arrow | Span | None = None
    shape: Shape | None = None
    scalar: Hashable = None


def itself(q: Array) -> tuple[Array, Array, Array]:
    return q, np.ones_like(q), np.zeros_like(q)


def squared(q: Array) -> tuple[Array, Array, Array]:
    return q * q, 2 * q, np.full_like(q, 2.0)


def cosine(q: Array) -> tuple[Array, Array, Array]:
    value = np.cos(q)
    return value, -np.sin(q), -value


def sine(q: Array) -> tuple[Array, Array, Array]:
    value = np.sin(q)
    return value, np.cos(q), -value


def arrow(link: str, along: Array | Triple) -> Arrow:
    length = math.hypot(*along)
    return Arrow(link, tuple(float(part) / length for part in along))


class Quantity:
    """A length or an angle. `size` is the mechanism's, by which lengths are divided."""

    angular: ClassVar[bool] = False

    @property
    def links(self) -> set[str]:
        raise NotImplementedError

    def terms(self, size: float) -> list[Term]:
        return [Term(1.0, shape=itself, scalar=self)]

    def definition(self, size: float) -> list[Term] | None:
        """The equation that fixes this quantity, where it is an extra unknown."""
        return None


@dataclass(frozen=True)
class Along(Quantity):
    """The component of a span along an axis."""

    span: Span
    axis: Arrow

    @property
    def links(self) -> set[str]:
        return {self.span.tail.link, self.span.head.link, self.axis.link}

    def terms(self, size: float) -> list[Term]:
        return [Term(1.0, self.span, self.axis)]


@dataclass(frozen=True)
class Apart(Quantity):
    """The length of a span or, given an axis, of its part across that axis."""

    span: Span
    axis: Arrow | None = None

    @property
    def links(self) -> set[str]:
        return {self.span.tail.link, self.span.head.link, *([self.axis.link] if self.axis else [])}

    @property
    def drawn(self) -> float:
        return math.hypot(*(cross(self.span.drawn, np.array(self.axis.along)) if self.axis else self.span.drawn))

    def definition(self, size: float) -> list[Term]:
        half = size / (2 * self.drawn)
        terms = [Term(half, self.span, self.span), Term(-1.0, None, None, itself, self)]
        terms.append(Term(-half, None, None, squared, self))
        if self.axis:
            height, drawn_height = Height(self.span, self.axis), float(self.span.drawn @ self.axis.along) / size
            terms += [
                Term(-half, None, None, squared, height),
                Term(-2 * half * drawn_height, None, None, itself, height),
            ]
        return terms


@dataclass(frozen=True)
class Height(Along):
    """`Along` as an extra unknown, so that it can be squared."""

    def terms(self, size: float) -> list[Term]:
        return Quantity.terms(self, size)

    def definition(self, size: float) -> list[Term]:
        return [Term(1.0, self.span, self.axis), Term(-1.0, None, None, itself, self)]


@dataclass(frozen=True)
class Cosine(Quantity):
    """The cosine of the angle between two directions."""

    first: Arrow
    second: Arrow
    angular: ClassVar[bool] = True

    @property
    def links(self) -> set[str]:
        return {self.first.link, self.second.link}

    def terms(self, size: float) -> list[Term]:
        return [Term(1.0, self.first, self.second)]


@dataclass(frozen=True)
class Between(Cosine):
    """The angle between two directions that are not drawn parallel."""

    def terms(self, size: float) -> list[Term]:
        return Quantity.terms(self, size)

    def definition(self, size: float) -> list[Term]:
        drawn_cosine = float(np.dot(self.first.along, self.second.along))
        slope = drawn_cosine / math.sqrt(1 - drawn_cosine**2)
        return [
            Term(math.hypot(1, slope), self.first, self.second),
            Term(-slope, None, None, cosine, self),
            Term(1.0, None, None, sine, self),
        ]


@dataclass(frozen=True)
class Turn(Quantity):
    """In the plane, how far the second link has turned relative to the first."""

    first: str
    second: str
    angular: ClassVar[bool] = True

    @property
    def links(self) -> set[str]:
        return {self.first, self.second}

    def terms(self, size: float) -> list[Term]:
        return [
            Term(sign, None, None, itself, Heading(link)) for sign, link in [(-1.0, self.first), (1.0, self.second)]
        ]


@dataclass(frozen=True)
class Bearing(Quantity):
    """How far a pointer has gone round an axis, as seen from the axis's link."""

    axis: Arrow
    pointer: Arrow | Span
    angular: ClassVar[bool] = True

    @classmethod
    def of_link(cls, axis: Arrow, link: str) -> Bearing:
        return cls(axis, arrow(link, perpendiculars(np.array(axis.along))[0]))

    @property
    def links(self) -> set[str]:
        ends = [self.pointer] if isinstance(self.pointer, Arrow) else list(self.pointer)
        return {self.axis.link, *(end.link for end in ends)}

    def _frame(self, size: float) -> tuple[float, Arrow, Arrow]:
        pointer = np.array(self.pointer.along) if isinstance(self.pointer, Arrow) else self.pointer.drawn / size
        y = cross(np.array(self.axis.along), pointer)
        x = cross(y, np.array(self.axis.along))
        return 1 / math.hypot(*y), arrow(self.axis.link, x), arrow(self.axis.link, y)

    def definition(self, size: float) -> list[Term]:
        scale, x, y = self._frame(size)
        return [Term(scale, y, self.pointer, cosine, self), Term(-scale, x, self.pointer, sine, self)]

    def facing(self, size: float) -> list[Term]:
        """Positive unless the angle is half a turn out, which its definition also allows."""
        scale, x, y = self._frame(size)
        return [Term(scale, x, self.pointer, cosine, self), Term(scale, y, self.pointer, sine, self)]


# A weighted sum of quantities, each in radians or in the model's unit.
Sum = tuple[tuple[float, Quantity], ...]


def links_of(total: Sum) -> set[str]:
    return {link for _, quantity in total for link in quantity.links}


def scaled_terms(total: Sum, size: float) -> list[Term]:
    """Write a sum as terms, scaled so that its heaviest quantity has weight one."""
    weights = [weight * (1.0 if quantity.angular else size) for weight, quantity in total]
    heaviest = max(map(abs, weights))
    return [
        term._replace(coefficient=term.coefficient * weight / heaviest)
        for weight, (_, quantity) in zip(weights, total, strict=True)
        for term in quantity.terms(size)
    ]
