# SPDX-License-Identifier: LGPL-2.1-or-later
"""Fit many designs to a target at once: random shapes placed by linear least squares, then Levenberg-Marquardt.

The unknowns of a design are its own numbers (see families.py), the angle from its tracer's link to a guided body,
and the crank's angle at each point, or only at the first if the timing is given. Lengths are over the target's size.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..patience import heartbeat
from .candidates import LINKS, TRACER, bars
from .families import SHAPE_NUMBERS, Placed, drawn_at_random, placed, tightest
from .limits import Limits
from .targets import Target

# What holds where the user sets no limit: lengths over the target's size, and degrees.
SHORTEST, LONGEST, LEAST_ANGLE = 0.01, 12.0, 3.0
# What is preferred, for as long as it costs little accuracy.
HANDY_LENGTH, HANDY_ANGLE = 2.5, 35.0
# Penalties let a design a little past a limit, so they start this far inside it.
INSET = 1e-3
# A guided body's error of a radian counts as this share of the target's size.
LEVER = 0.5
DRAWS, NUDGE = 3000, 1e-7
# How many designs go on, for how many steps, and with what weight on the limits.
STAGES = ((72, 8, 0.5), (32, 12, 1.5), (14, 20, 5.0), (8, 30, 20.0))
SEARCH_POINTS, POLISH_POINTS = 20, 64


@dataclass
class Designs:
    numbers: Array
    sides: Array
    # +1 where the crank turns counter-clockwise from point to point.
    senses: Array

    def __getitem__(self, rows: Array) -> Designs:
        return Designs(self.numbers[rows], self.sides[rows], self.senses[rows])


@dataclass(frozen=True)
class Fitted:
    """A design in the target's own coordinates, drawn at the first point; turns are in degrees from there."""

    kind: str
    points: dict[str, complex]
    axis: complex
    turns: Array
    rms: float


class Fit:
    def __init__(self, kind: str, target: Target, limits: Limits, rows: Array) -> None:
        self.kind, self.limits, self.centre, self.size = kind, limits, target.centre, target.size
        self.target = target.part(rows)
        self.points = (self.target.points - self.centre) / self.size
        self.own = SHAPE_NUMBERS[kind] + 7
        self.full_turn = limits.full_turn or target.closed
        least, most = (own and own / self.size for own in (limits.min_length, limits.max_length))
        self.shortest = least or min(SHORTEST, (most or math.inf) / 20)
        self.longest = most or max(LONGEST, 8 * self.shortest)
        self.region = None
        if limits.pivots:
            self.region = (np.reshape(limits.pivots, (2, 2)) - [self.centre.real, self.centre.imag]) / self.size
            self.longest = most or max(self.longest, 3 * np.abs(self.region).min(axis=0).max())
        self.cosine = math.cos(math.radians(max(limits.min_transmission or 0, LEAST_ANGLE)))

    def angles(self, numbers: Array) -> Array:
        return numbers[..., self.own :] + (0 if self.target.turns is None else self.target.turns)

    def placing(self, numbers: Array) -> list[Array]:
        first = SHAPE_NUMBERS[self.kind]
        return [numbers[..., at, None] + 1j * numbers[..., at + 1, None] for at in range(first, first + 6, 2)]

    def traced(self, numbers: Array, sides: Array, angles: Array) -> tuple[Placed, Array]:
        own, (pivot, scale, arm) = placed(self.kind, numbers, sides, angles), self.placing(numbers)
        return own, pivot + scale * own.base + arm * own.heading

    def _checked_angles(self, angles: Array) -> Array:
        """Return the crank angles, besides those at the points, at which the transmission is checked."""
        low, high = angles.min(axis=-1, keepdims=True), angles.max(axis=-1, keepdims=True)
        if self.full_turn:
            low, high = 0 * low, 0 * low + 2 * np.pi
        middle = (low + high) / 2
        tight = (middle + (tightest(self.kind) - middle + np.pi) % (2 * np.pi) - np.pi).clip(low, high)
        between = np.linspace(0, 1, 60 * (SHAPE_NUMBERS[self.kind] > 3))
        return np.concatenate([tight, low + (high - low) * between], axis=-1)

    def parts(self, numbers: Array, sides: Array) -> tuple[Array, Array, Array]:
        """Return the misses at the points, (..., 2 or 3, points); the breaches of limits; and those of preferences."""
        angles, count = self.angles(numbers), len(self.points)
        own, path = self.traced(numbers, sides, np.concatenate([angles, self._checked_angles(angles)], axis=-1))
        (pivot, scale, _), miss = self.placing(numbers), path[..., :count] - self.points
        misses = [miss.real, miss.imag]
        if self.target.angles is not None:
            body = own.heading[..., :count] * np.exp(1j * (numbers[..., self.own - 1, None] - self.target.angles))
            misses.append(LEVER * np.angle(body))
        world = {name: pivot + scale * (at[..., :1] if np.ndim(at) else at) for name, at in own.points.items()}
        world[TRACER] = path[..., :1]
        pairs = bars(self.kind)
        lengths = np.log(np.concatenate([np.abs(world[a] - world[b]) for a, b in pairs], axis=-1) + 1e-12)
        cosines = np.stack([np.abs(cosine).max(axis=-1) for cosine in own.cosines], axis=-1)
        breaches = [
            lengths - math.log(self.longest),
            math.log(self.shortest) - lengths[..., [TRACER not in ends for ends in pairs]],
            cosines - self.cosine,
        ]
        if self.region is not None:
            fixed = np.concatenate([world[name] for name in LINKS[self.kind]["Frame"]], axis=-1)
            for (low, high), at in zip(self.region.T, (fixed.real, fixed.imag), strict=True):
                breaches.append((np.abs(at - (low + high) / 2) - (high - low) / 2) / min(high - low, 1.0))
        unhandy = [0.4 * (lengths - math.log(HANDY_LENGTH)), 3 * (cosines - math.cos(math.radians(HANDY_ANGLE)))]
        return (
            np.stack(misses, axis=-2),
            np.maximum(np.concatenate(breaches, axis=-1) + INSET, 0),
            np.maximum(np.concatenate(unhandy, axis=-1), 0),
        )

    def _disorder(self, designs: Designs) -> tuple[Array, Array]:
        """Return by how much the crank would have to turn back between points, and the derivatives of that."""
        count = designs.numbers.shape[1] - self.own
        steps = (np.roll(np.eye(count), 1, axis=1) - np.eye(count)) * designs.senses[:, None, None]
        gaps = (steps @ designs.numbers[:, self.own :, None])[..., 0]
        gaps[:, -1] += 2 * np.pi
        return np.maximum(INSET - gaps, 0), -steps * (gaps < INSET)[..., None]

    def _residuals(self, designs: Designs, weight: float) -> tuple[Array, Array, Array]:
        misses, breaches, unhandy = self.parts(designs.numbers, designs.sides)
        firm = weight * np.concatenate([breaches, self._disorder(designs)[0]], axis=1)
        return misses.reshape(len(misses), -1), firm, unhandy

    def _jacobian(self, designs: Designs, weight: float, taste: Array) -> Array:
        """An inner crank angle moves only its own point, so one nudge of them all gives all their columns."""
        (count, width), own = designs.numbers.shape, self.own
        alone = sorted({*range(own + 1), width - 1})
        inner = np.arange(own + 1, width - 1)
        nudges = np.zeros((len(alone) + 2, width))
        nudges[np.arange(len(alone)), alone] = nudges[-2, inner] = NUDGE
        misses, breaches, unhandy = (
            (part[:, :-1] - part[:, -1:]) / NUDGE
            for part in self.parts(designs.numbers[:, None] + nudges, designs.sides[:, None])
        )
        at_points = np.zeros((count, *misses.shape[2:], width))
        at_points[..., alone] = np.moveaxis(misses[:, :-1], 1, -1)
        at_points[:, :, inner - own, inner] = misses[:, -1][..., inner - own]
        blocks = [at_points.reshape(count, -1, width)]
        for columns, slopes in [
            (alone, weight * breaches[:, :-1].swapaxes(1, 2)),
            (list(range(own, width)), weight * self._disorder(designs)[1]),
            (alone, taste[..., None] * unhandy[:, :-1].swapaxes(1, 2)),
        ]:
            blocks.append(np.zeros((count, slopes.shape[1], width)))
            blocks[-1][..., columns] = slopes
        return np.concatenate(blocks, axis=1)

    def improved(self, designs: Designs, steps: int, weight: float, keen: float = 0.0) -> tuple[Designs, Array]:
        """Return the designs after some steps, and their costs. Preferences fade with the misses, down to `keen`."""
        damping, now = np.full(len(designs.numbers), 1e-2), self._residuals(designs, weight)
        identity = np.eye(designs.numbers.shape[1])
        for _ in range(steps):
            heartbeat()
            taste = np.linalg.norm(now[0], axis=1, keepdims=True) + keen
            residual = np.concatenate([now[0], now[1], taste * now[2]], axis=1)
            cost = (residual**2).sum(axis=1)
            if ((cost < 1e-26) | (damping > 1e4)).all():
                break
            jacobian = self._jacobian(designs, weight, taste)
            back = jacobian.swapaxes(1, 2)
            normal = back @ jacobian
            # The floor keeps the matrix regular in rounding, however steep a penalty is.
            normal += (damping + 1e-15 * np.trace(normal, axis1=1, axis2=2))[:, None, None] * identity
            step = -np.linalg.solve(normal, back @ residual[..., None])[..., 0]
            # Good fits lie along bent valleys; a second step with the same slopes follows the bend.
            tried = self._residuals(replace(designs, numbers=designs.numbers + step), weight)
            bend = np.concatenate([tried[0], tried[1], taste * tried[2]], axis=1) - residual
            bend -= (jacobian @ step[..., None])[..., 0]
            second = -np.linalg.solve(normal, back @ bend[..., None])[..., 0]
            step += second * (np.abs(second).max(axis=1) < np.abs(step).max(axis=1))[:, None]
            tried = self._residuals(replace(designs, numbers=designs.numbers + step), weight)
            better = (np.concatenate([tried[0], tried[1], taste * tried[2]], axis=1) ** 2).sum(axis=1) < cost
            designs = replace(designs, numbers=np.where(better[:, None], designs.numbers + step, designs.numbers))
            misses, firm, unhandy = (np.where(better[:, None], new, old) for new, old in zip(tried, now, strict=True))
            now, damping = (misses, firm, unhandy), np.where(better, damping / 5, damping * 5)
        missed, breached, unhandy = ((part**2).sum(axis=1) for part in now)
        return designs, missed + breached + (missed + keen**2) * unhandy

    def strays(self, designs: Designs) -> Array:
        """Tell which designs wander off between two points by more than the points' spacing can explain."""
        angles, points = self.angles(designs.numbers), self.points
        if self.target.closed:
            angles = np.column_stack([angles, angles[:, 0] + 2 * np.pi * designs.senses])
            points = np.append(points, points[0])
        path = self.traced(designs.numbers, designs.sides, (angles[:, 1:] + angles[:, :-1]) / 2)[1]
        apart = np.abs(path - (points[1:] + points[:-1]) / 2).max(axis=1)
        misses = np.abs(self.parts(designs.numbers, designs.sides)[0]).max(axis=(1, 2))
        return apart > 1.5 * np.abs(np.diff(points)).max() + 2 * misses

    def _timings(self, random: np.random.Generator, senses: Array) -> Array:
        """Guess at the crank's turns: between even steps and steps as long as the path's, and somewhat warped."""
        if self.target.turns is not None:
            return np.tile(self.target.turns, (DRAWS, 1))
        chords = np.abs(np.roll(self.points, -1) - self.points) + 1e-3
        steps = (chords ** random.uniform(0.2, 1, (DRAWS, 1)))[:, : None if self.target.closed else -1]
        shares = np.column_stack([np.zeros(DRAWS), steps.cumsum(axis=1)]) / steps.sum(axis=1, keepdims=True)
        shares += random.uniform(0, 0.08, (DRAWS, 1)) * np.sin(2 * np.pi * (shares + random.random((DRAWS, 1))))
        span = 2 * np.pi if self.target.closed else random.uniform(0.5, 6.0, (DRAWS, 1))
        return (shares * span * senses[:, None])[:, : len(self.points)]

    def seeded(self, random: np.random.Generator) -> tuple[Designs, Array]:
        shape, sides = drawn_at_random(self.kind, random, DRAWS, self.full_turn)
        turns = self.target.turns
        senses = random.choice([-1.0, 1.0] if turns is None else [np.sign(turns[-1])], DRAWS)
        angles = random.uniform(0, 2 * np.pi, (DRAWS, 1)) + self._timings(random, senses)
        own = placed(self.kind, shape, sides, angles)
        basis = np.stack([np.ones_like(own.base), own.base, own.heading], axis=1)
        normal = basis.conj() @ basis.swapaxes(1, 2) + 1e-4 * np.eye(3)
        placing = np.linalg.solve(normal, basis.conj() @ self.points[:, None])[..., 0]
        body = np.exp(1j * (0 if self.target.angles is None else self.target.angles)) * own.heading.conj()
        free = angles if turns is None else angles[:, :1]
        numbers = np.column_stack([shape, placing.view(float), np.angle(body.sum(axis=1)), free])
        designs = Designs(numbers, sides, senses)
        misses, firm, unhandy = ((part**2).sum(axis=1) for part in self._residuals(designs, STAGES[0][2]))
        return designs, misses * (1 + unhandy) + firm

    def fitted(self, designs: Designs, rows: Array, count: int) -> list[Fitted]:
        angles, (pivot, scale, _) = self.angles(designs.numbers), self.placing(designs.numbers)
        own, path = self.traced(designs.numbers, designs.sides, angles[:, :1])
        world = {name: pivot + scale * at for name, at in own.points.items()} | {TRACER: path}
        misses = (self.parts(designs.numbers, designs.sides)[0] ** 2).sum(axis=1).mean(axis=1)
        return [
            Fitted(
                self.kind,
                {name: complex(self.centre + self.size * at[index, 0]) for name, at in world.items()},
                complex(np.exp(1j * np.angle(scale[index, 0]))),
                np.degrees(np.interp(np.arange(count), rows, angles[index] - angles[index, 0])),
                self.size * math.sqrt(misses[index]),
            )
            for index in np.flatnonzero(~self.strays(designs))
        ]


def search(kind: str, target: Target, limits: Limits, seed: tuple[int, ...]) -> list[Fitted]:
    """One job: fit designs of one kind from one seed."""
    rows, finer = target.thinned(SEARCH_POINTS), target.thinned(POLISH_POINTS)
    fit = Fit(kind, target, limits, rows)
    designs, costs = fit.seeded(np.random.default_rng(seed))
    # With few points there are many exact designs, so there is room to look for handy ones.
    equations = len(rows) * (1 + (target.turns is not None) + (target.angles is not None))
    keen = 0.02 * (equations < SHAPE_NUMBERS[kind] + 6)
    for stage, (count, steps, weight) in enumerate(STAGES):
        designs = designs[np.argsort(costs + fit.strays(designs), kind="stable")[:count]]
        designs, costs = fit.improved(designs, steps, weight, keen * (stage < len(STAGES) - 1))
    if len(finer) > len(rows):
        if target.turns is None:
            along = np.concatenate([[0], np.abs(np.diff(target.points)).cumsum()])
            angles = [np.interp(along[finer], along[rows], own) for own in fit.angles(designs.numbers)]
            designs = replace(designs, numbers=np.column_stack([designs.numbers[:, : fit.own], angles]))
        fit, rows = Fit(kind, target, limits, finer), finer
        designs, _ = fit.improved(designs, 20, STAGES[-1][2])
    return fit.fitted(designs, rows, len(target.points))
