# SPDX-License-Identifier: LGPL-2.1-or-later
"""Groups of one or two links that are placed in closed form, once the links they hang on are known.

A group with two solutions has a margin: the length by which it is short of its singular posture,
over its size. It picks a solution by `flip`, which is +1 on the drawn side.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array, cross
from .poses import PlanarPose, SpatialPose, State, as_complex
from .quantities import Quantity

TINY = 1e-300


def _is_scalar_zero(value: Any) -> bool:
    return not isinstance(value, np.ndarray) and value == 0


def _minus(a: Any, b: Any) -> Any:
    return a if _is_scalar_zero(b) else a - b


def _squared(vector: Any) -> Any:
    return vector.real * vector.real + vector.imag * vector.imag


def turns(angles: Array, step: float | None) -> Array:
    """Return exp(i angles). Even steps need only two short tables of sines."""
    if step is None or len(angles) < 256:
        return as_complex(np.cos(angles), np.sin(angles))
    width = math.isqrt(len(angles)) + 1
    coarse, fine = np.exp(1j * angles[::width]), np.exp(1j * step * np.arange(width))
    return (coarse[:, None] * fine).ravel()[: len(angles)]


@dataclass(frozen=True)
class Anchor:
    """A point of a known link. A driver may shift it by `shift` for each unit of its input."""

    link: str
    at: complex
    driver: int | None = None
    shift: complex = 0j

    def place(self, state: State, order: int = 0) -> Any:
        pose = state.poses[self.link]
        value = pose.point(self.at, order)
        if self.driver is not None:
            for k, weight in enumerate([(1,), (1, 1), (1, 2, 1)][order]):
                value = value + weight * state.inputs[k][self.driver] * pose.direction(self.shift, order - k)
        return value


@dataclass(frozen=True)
class Circle:
    """Where a point can be when `link` is pinned at the centre, or when only a distance holds it."""

    centre: Anchor
    radius: float
    link: str | None = None
    driver: int | None = None

    def length(self, state: State) -> Any:
        return self.radius if self.driver is None else self.radius + state.size * state.inputs[0][self.driver]


@dataclass(frozen=True)
class Line:
    """Where a point can be when `link` slides on `carrier`, or when only a slot holds it."""

    through: Anchor
    carrier: str
    along: complex
    link: str | None = None


class Group:
    links: tuple[str, ...]

    def margin(self, state: State) -> Any:
        """Return None for a group that has one solution and is never singular."""
        return None

    def place(self, state: State, flip: Any) -> None:
        raise NotImplementedError

    def rate(self, state: State) -> None:
        raise NotImplementedError


class Turned(Group):
    """A pinned link that turns with another one, plus a driver's input if it has one."""

    def __init__(self, link: str, pivot: Anchor, reference: str, driver: int | None, sense: float) -> None:
        self.links = (link,)
        self.pivot, self.reference, self.driver, self.sense = pivot, reference, driver, sense

    def place(self, state: State, flip: Any) -> None:
        turn = state.poses[self.reference].direction(1 + 0j)
        if self.driver is not None:
            own = turns(state.inputs[0][self.driver], state.step)
            own = own if self.sense > 0 else own.conj()
            turn = own if type(turn) is complex and turn == 1 else turn * own
        state.poses[self.links[0]] = PlanarPose(self.pivot.at, self.pivot.place(state), 1 + 0j, turn)

    def rate(self, state: State) -> None:
        reference = state.poses[self.reference]
        omega, alpha = reference.omega, reference.alpha
        if self.driver is not None:
            omega = omega + self.sense * state.inputs[1][self.driver]
            alpha = alpha + self.sense * state.inputs[2][self.driver]
        state.poses[self.links[0]].set_rates(self.pivot.place(state, 1), self.pivot.place(state, 2), omega, alpha)


class Meeting(Group):
    """The point drawn at `at` lies where two circles or lines meet; that places the links that make them."""

    def __init__(self, at: complex, first: Circle | Line, second: Circle | Line) -> None:
        self.at = at
        self.loci = (second, first) if isinstance(first, Line) else (first, second)
        self.links = tuple(locus.link for locus in self.loci if locus.link)
        first, second = self.loci
        self.side = 1.0
        if isinstance(first, Circle):
            spoke = (at - first.centre.at).conjugate()
            drawn = spoke * (1j * (second.centre.at - first.centre.at) if isinstance(second, Circle) else second.along)
            self.side = math.copysign(1.0, drawn.real)

    def margin(self, state: State) -> Any:
        first, second = self.loci
        if isinstance(first, Line):
            return None
        centre, a = first.centre.place(state), first.length(state)
        if isinstance(second, Line):
            along = state.poses[second.carrier].direction(second.along)
            return (a - abs(((second.through.place(state) - centre) * np.conj(along)).imag)) / first.radius
        apart, b = abs(second.centre.place(state) - centre), second.length(state)
        return np.minimum(a + b - apart, apart - abs(a - b)) / (first.radius + second.radius)

    def place(self, state: State, flip: Any) -> None:
        first, second = self.loci
        start = (first.centre if isinstance(first, Circle) else first.through).place(state)
        base = _minus((second.centre if isinstance(second, Circle) else second.through).place(state), start)
        if isinstance(second, Circle):
            assert isinstance(first, Circle)
            a, b = first.length(state) ** 2, second.length(state) ** 2
            inverse = 1 / (_squared(base) + TINY)
            foot = inverse * ((a - b) / 2) + 0.5
            height = np.sqrt(np.maximum(inverse * a - foot * foot, 0.0))
            arm = base * as_complex(foot, height * (flip * self.side))
        else:
            along = state.poses[second.carrier].direction(second.along)
            offset = (base * np.conj(along)).imag
            if isinstance(first, Circle):
                run = np.sqrt(np.maximum(first.length(state) ** 2 - offset * offset, 0.0)) * (flip * self.side)
                arm = along * as_complex(run, offset)
            else:
                own = state.poses[first.carrier].direction(first.along)
                arm = own * (offset / (own * np.conj(along)).imag)
        point = arm if _is_scalar_zero(start) else start + arm
        if isinstance(first, Circle) and first.link:
            self._swing(state, first, start, arm, point)
        if isinstance(second, Circle) and second.link:
            self._swing(state, second, second.centre.place(state), arm - base, point)
        for locus in self.loci:
            if isinstance(locus, Line) and locus.link:
                carrier = state.poses[locus.carrier]
                state.poses[locus.link] = PlanarPose(self.at, point, carrier.drawn_lever, carrier.lever)

    def _swing(self, state: State, circle: Circle, centre: Any, arm: Any, point: Any) -> None:
        assert circle.link
        pose = state.poses[circle.link] = PlanarPose(circle.centre.at, centre, self.at - circle.centre.at, arm)
        pose.known[0][self.at] = point

    def rate(self, state: State) -> None:
        point = state.poses[self.links[0]].point(self.at)
        first, second = (_Rider(locus, state, point, self.at) for locus in self.loci)
        across = first.tangent.conjugate(), second.tangent.conjugate()
        inverse = -1 / (across[0] * second.tangent).imag

        def close(gap: Any) -> tuple[Any, Any]:
            return (gap * across[1]).imag * inverse, (gap * across[0]).imag * inverse

        speeds = close(_minus(second.drift, first.drift))
        biases = first.bias(speeds[0]), second.bias(speeds[1])
        gains = close(biases[1] - biases[0])
        velocity = speeds[1] * second.tangent
        velocity = velocity if _is_scalar_zero(second.drift) else velocity + second.drift
        acceleration = gains[1] * second.tangent + biases[1]
        for rider, speed, gain in zip((first, second), speeds, gains, strict=True):
            rider.move_link(speed, gain, velocity, acceleration)


class _Rider:
    """A point moving on a locus: its velocity is drift + speed * tangent, its acceleration bias + gain * tangent."""

    def __init__(self, locus: Circle | Line, state: State, point: Any, drawn: complex) -> None:
        self.locus, self.state, self.drawn = locus, state, drawn
        anchor = locus.centre if isinstance(locus, Circle) else locus.through
        self.velocity, self.acceleration = anchor.place(state, 1), anchor.place(state, 2)
        self.drift, self.steady = self.velocity, self.acceleration
        # A rate that multiplies twice the speed along the tangent: the Coriolis term.
        self.coriolis: Any = 0.0
        if isinstance(locus, Circle):
            self.arm = state.poses[locus.link].lever if locus.link else point - anchor.place(state)
            self.tangent = self.arm * 1j
            if locus.driver is not None:
                stretch, gain = (state.size * state.inputs[k][locus.driver] / locus.length(state) for k in (1, 2))
                self.drift, self.steady = self.drift + stretch * self.arm, self.steady + gain * self.arm
                self.coriolis = stretch
        else:
            carrier = state.poses[locus.carrier]
            self.tangent = carrier.direction(locus.along)
            if not (_is_scalar_zero(carrier.omega) and _is_scalar_zero(carrier.alpha)):
                arm = point - anchor.place(state)
                self.drift, self.steady = self.drift + arm * carrier.factor(1), self.steady + arm * carrier.factor(2)
                self.coriolis = carrier.factor(1)

    def bias(self, speed: Any) -> Any:
        bias = self.steady - speed * speed * self.arm if isinstance(self.locus, Circle) else self.steady
        return bias if _is_scalar_zero(self.coriolis) else bias + 2 * self.coriolis * speed * self.tangent

    def move_link(self, speed: Any, gain: Any, velocity: Any, acceleration: Any) -> None:
        if self.locus.link is None:
            return
        pose = self.state.poses[self.locus.link]
        if isinstance(self.locus, Circle):
            pose.set_rates(self.velocity, self.acceleration, speed, gain)
            pose.known[1][self.drawn], pose.known[2][self.drawn] = velocity, acceleration
        else:
            carrier = self.state.poses[self.locus.carrier]
            pose.set_rates(velocity, acceleration, carrier.omega, carrier.alpha)


class Aimed(Group):
    """A pinned link whose slot keeps its distance from a known point, on which a sliding block may be pinned."""

    def __init__(self, link: str, pivot: Anchor, target: Anchor, normal: complex, block: str | None = None) -> None:
        self.links = (link, block) if block else (link,)
        self.pivot, self.target, self.along = pivot, target, -1j * normal
        drawn = (target.at - pivot.at) / self.along
        self.offset, self.side, self.reach = drawn.imag, math.copysign(1.0, drawn.real), abs(drawn)

    def margin(self, state: State) -> Any:
        return (abs(self.target.place(state) - self.pivot.place(state)) - abs(self.offset)) / (self.reach + TINY)

    def place(self, state: State, flip: Any) -> None:
        ends = self.pivot.place(state), self.target.place(state)
        base = ends[1] - ends[0]
        squared = _squared(base) + TINY
        run = np.sqrt(np.maximum(squared - self.offset**2, 0.0)) * (flip * self.side)
        along = base * (run - 1j * self.offset) / squared
        for link, anchor, end in zip(self.links, (self.pivot, self.target), ends, strict=False):
            state.poses[link] = PlanarPose(anchor.at, end, self.along, along)

    def rate(self, state: State) -> None:
        rates = [[anchor.place(state, order) for order in range(3)] for anchor in (self.pivot, self.target)]
        back = np.conj(state.poses[self.links[0]].lever)
        base, velocity, acceleration = ((end - start) * back for start, end in zip(*rates, strict=True))
        omega = velocity.imag / base.real
        sliding = velocity.real + omega * base.imag
        alpha = (acceleration.imag + omega * omega * base.imag - 2 * omega * sliding) / base.real
        for link, (_, anchor_velocity, anchor_acceleration) in zip(self.links, rates, strict=False):
            state.poses[link].set_rates(anchor_velocity, anchor_acceleration, omega, alpha)


class Carried(Group):
    """In space, a link held by one driven hinge or slide, or by a weld."""

    def __init__(self, link: str, base: str, at: Array, axis: Array, drive: tuple[int, float, Quantity] | None) -> None:
        self.links = (link,)
        self.base, self.at, self.axis, self.drive = base, at, axis, drive

    def _travel(self, state: State, order: int) -> tuple[Any, Any]:
        """Return the turn and the slide as columns."""
        if self.drive is None:
            return 0.0, 0.0
        driver, sense, quantity = self.drive
        travel = sense * np.reshape(state.inputs[order][driver], (-1, 1))
        return (travel, 0.0) if quantity.angular else (0.0, travel * state.size)

    def place(self, state: State, flip: Any) -> None:
        base = state.poses[self.base]
        angle, slide = self._travel(state, 0)
        matrix = base.matrix
        if not _is_scalar_zero(angle):
            skew = cross(np.eye(3), self.axis)
            matrix = matrix @ (
                np.eye(3) + np.sin(angle)[..., None] * skew + (1 - np.cos(angle))[..., None] * (skew @ skew)
            )
        anchor = base.point(self.at) + slide * base.direction(self.axis)
        state.poses[self.links[0]] = SpatialPose(self.at, anchor, matrix)

    def rate(self, state: State) -> None:
        base = state.poses[self.base]
        axis, swing, whirl = (base.direction(self.axis, order) for order in range(3))
        (_, slide), (spin, speed), (spin_gain, gain) = (self._travel(state, order) for order in range(3))
        state.poses[self.links[0]].set_rates(
            base.point(self.at, 1) + slide * swing + speed * axis,
            base.point(self.at, 2) + slide * whirl + 2 * speed * swing + gain * axis,
            base.omega + spin * axis,
            base.alpha + spin_gain * axis + spin * swing,
        )
