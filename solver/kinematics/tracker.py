# SPDX-License-Identifier: LGPL-2.1-or-later
"""Continuation: follow the core's curve outwards from the drawn posture.

A step is kept only if the joints hold all along the quintic that spans it, so it cannot have
changed branch. Just short of a singular posture the tracker tries to leap it. That same test then
tells a change point, where a smooth way across exists, from a near miss, where none does.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Array, null_space, unit
from ..patience import heartbeat
from . import pieces
from .curve import Curve, Nodes
from .events import BINDS, DEAD_CENTRE, RUNS_OFF
from .freedom import escapes
from .tolerances import GAP, RANK

LEAP = 0.04
LARGEST_TURN = 0.6
SHORTEST_STEP = 1e-9
FAR = 1e7
_CHECKS = pieces.basis(np.array([0.25, 0.5, 0.75]))
_SAMPLES = np.linspace(0, 1, 33)
_SLOPES = pieces.basis(_SAMPLES, 1)


@dataclass
class Departure:
    """A way out of the drawn posture: a first node, after a piece that leads to it if the start is singular."""

    node: Nodes
    lead: Array | None = None

    @property
    def slope(self) -> Array:
        return self.node.tangents[0] if self.lead is None else unit(self.lead[1])


def _span(curve: Curve, start: Nodes, end: Nodes) -> tuple[Array, float]:
    """Return the piece between two nodes, and the widest gap in a joint along it."""
    if not end.hold[0] or start.tangents[0] @ end.tangents[0] < 0.5:
        return np.empty(0), np.inf
    piece = pieces.between(curve.jets(start), curve.jets(end))[0]
    return piece, float(curve.gaps(_CHECKS @ piece).max())


def departures(curve: Curve) -> list[tuple[Departure, Departure]]:
    """Return the smooth curves through the drawn posture, each as its two ways out. Usually there is one."""
    null = null_space(curve.linearised(curve.drawn[None])[1][0], 100 * RANK)
    if len(null) == 1:
        node = curve.corrected(curve.drawn[None], null)
        if node.hold[0]:
            return [(Departure(node), Departure(node.reversed()))]
    found: list[tuple[Departure, Departure]] = []
    shapes: list[Array] = []
    for posture, step in zip(*escapes(curve, curve.drawn, null, 24, LEAP), strict=True) if len(null) else ():
        start = curve.corrected(posture[None], -unit(step)[None])
        if not start.hold[0]:
            continue
        end = curve.ahead(start, 2 * float(np.linalg.norm(step)))
        piece, gap = _span(curve, start, end)
        if not gap <= GAP:
            continue
        middle, miss = pieces.nearest(piece, curve.drawn)
        leads = pieces.part(piece, middle, 1.0), pieces.part(piece, middle, 0.0)
        slope, bend = unit(leads[0][1]), leads[0][2] / (leads[0][1] @ leads[0][1])
        shape = np.concatenate([100 * np.outer(slope, slope).ravel(), bend - slope * (slope @ bend)])
        if miss < 1e-4 and all(np.abs(shape - other).max() > 0.02 for other in shapes):
            shapes.append(shape)
            leads[0][0, -1] = leads[1][0, -1] = 0.0
            found.append((Departure(end, leads[0]), Departure(start.reversed(), leads[1])))
    return found


@dataclass
class Arm:
    """One side of the curve, as far as it has been followed. `sense` is the way that the inputs go, or 0 for any."""

    curve: Curve
    departure: Departure
    sense: float
    closes: bool
    pieces: list[Array] = field(default_factory=list)
    # Singular postures passed: the piece, t on it, and whether the mechanism itself is singular there.
    crossings: list[tuple[int, float, bool]] = field(default_factory=list)
    end: str | None = None
    closed: bool = False
    steps: int = 0

    def __post_init__(self) -> None:
        self._node, self._length, self._covered = self.departure.node, 0.1, 0.0
        if self.departure.lead is not None:
            self.pieces.append(self.departure.lead)
            self.crossings.append((0, 0.0, True))
        first = self.departure.lead if self.departure.lead is not None else self.curve.jets(self._node)[0]
        system, nudge = self.curve.system, 1e-6 * unit(first[1])
        self._home = system.places(self.curve.drawn[None])[0]
        self._onward = np.diff(system.places(self.curve.drawn + np.outer([-1, 1], nudge)), axis=0)[0] / 2e-6

    def extend(self, distance: float, most_steps: int) -> None:
        """Follow the curve until its parameter is `distance` from the start, or it ends or closes."""
        taken: list[tuple[Nodes, Nodes, Array, bool]] = []
        while not (self.end or self.closed) and self._covered < distance and self.steps < most_steps:
            heartbeat()
            step = self._step()
            if step is None:
                self.end = BINDS
                break
            end, piece, leapt = step
            # The inverses are large, and only the newest is needed.
            start, self._node = self._node, end
            start.inverses = start.guessed = np.empty(0)
            taken.append((start, end, piece, leapt))
            self.steps += 1
            self._covered = abs(end.postures[0, -1]) if self.sense else self._covered + np.linalg.norm(piece[1:].sum(0))
            if self.closes and self._return_on(piece) is not None:
                self.closed = True
            elif self.sense and (self.sense * _SLOPES @ piece[:, -1]).min() < -1e-9 * np.abs(piece[1]).max():
                self.end = DEAD_CENTRE
            elif np.abs(end.postures).max() > FAR * (1 + self._covered):
                self.end = RUNS_OFF
        for first in range(0, len(taken), size := max(1, self.curve.core.batch // 3)):
            self._keep(taken[first : first + size])
        if taken and (self.closed or self.end == DEAD_CENTRE):
            self._trim(len(self.pieces) - min(4, len(self.pieces)))

    def _step(self) -> tuple[Nodes, Array, bool] | None:
        node = self._node
        length = min(self._length, LARGEST_TURN / (np.abs(node.tangents[0, self.curve.angles]).max() + 1e-30))
        while length > SHORTEST_STEP:
            end = self.curve.ahead(node, length)
            distance = self._singular_within(end.guessed[0]) * length
            if distance < np.inf:
                for leap in (2 * distance, 4 * distance) if distance < LEAP else ():
                    end = self.curve.ahead(node, leap)
                    piece, gap = _span(self.curve, node, end)
                    if gap <= GAP and np.abs(end.inverses).max() < 4 * np.abs(node.inverses).max():
                        self._length = max(leap, self._length / 2)
                        return end, piece, True
                length = min(0.55 * distance, 0.7 * length)
                continue
            piece, gap = _span(self.curve, node, end)
            excess = max(gap - end.gaps[0], 1e-16) if gap < np.inf else 1e3 * GAP
            factor = float(np.clip(0.85 * (GAP / excess) ** (1 / 6), 0.25, 2.5))
            if gap <= GAP:
                self._length = length * factor
                return end, piece, False
            length *= min(factor, 0.7)
        return None

    def _singular_within(self, jacobian: Array) -> float:
        """Return the share of a step at which the Jacobian would lose rank, if that is close; else infinity.

        Eigenvalues of the change, unlike a determinant, see two singular postures that come together.
        """
        inverse, tangent = self._node.inverses[0, :, :-1], self._node.tangents[0]
        change = inverse @ jacobian + np.outer(tangent, tangent) - np.eye(len(tangent))
        if not np.isfinite(change).all():
            return 1.0
        if np.linalg.norm(change) < 0.7:
            return np.inf
        drop = -np.linalg.eigvals(change).real.min()
        return 1 / drop if drop > 0.7 else np.inf

    def _keep(self, taken: list[tuple[Nodes, Nodes, Array, bool]]) -> None:
        """Split each step in four, which takes its error from GAP down to rounding."""
        curve, shares = self.curve, np.array([0.25, 0.5, 0.75])[:, None]
        guesses = np.vstack([_CHECKS @ piece for _, _, piece, _ in taken])
        headings = np.vstack(
            [unit((1 - shares) * start.tangents + shares * end.tangents) for start, end, _, _ in taken]
        )
        crossings = [self._crossing(piece) if leapt else None for _, _, piece, leapt in taken]
        ordinary = np.repeat([crossing is None for crossing in crossings], 3)
        jets, hold = np.zeros((len(guesses), 3, guesses.shape[1])), np.zeros(len(guesses), bool)
        if ordinary.any():
            inner = curve.corrected(guesses[ordinary], headings[ordinary])
            jets[ordinary] = curve.jets(inner)
            hold[ordinary] = inner.hold & (np.abs(inner.postures - guesses[ordinary]).max(axis=1) < 1e-3)
        for index, ((start, end, piece, _), crossing) in enumerate(zip(taken, crossings, strict=True)):
            own = slice(3 * index, 3 * index + 3)
            if crossing:
                self.crossings.append((len(self.pieces), *crossing))
            if hold[own].all():
                stations = np.vstack([curve.jets(start), jets[own], curve.jets(end)])
                self.pieces.extend(pieces.between(stations[:-1], stations[1:]))
            else:
                self.pieces.append(piece)

    def _crossing(self, piece: Array) -> tuple[float, bool] | None:
        def nearness(t: Array, with_idle_rows: bool = True) -> Array:
            return self.curve.nearness(pieces.basis(t) @ piece, with_idle_rows)

        place, value = pieces.lowest(nearness, np.zeros(1), np.ones(1), rounds=7)
        limit = 0.05 * nearness(np.array([0.0, 1.0])).min()
        return (float(place[0]), bool(nearness(place, False)[0] < limit)) if value[0] < limit else None

    def _return_on(self, piece: Array) -> float | None:
        """Return t if the piece passes through the drawn posture, going the way it left."""

        def offsets(t: Array) -> Array:
            return self.curve.system.places(pieces.basis(t) @ piece) - self._home

        ends = offsets(np.array([0.0, 1.0]))
        before, after = ends @ self._onward
        if not (before < -1e-12 < after and np.linalg.norm(ends[0]) < 2 * np.linalg.norm(ends[1] - ends[0])):
            return None
        t = pieces.first_root(lambda t: -offsets(t) @ self._onward, 0.0, 1.0)
        behind, there, beyond = offsets(t + np.array([-1e-4, 0, 1e-4]))
        same_way = np.abs(unit(beyond - behind) - unit(self._onward)).max() < 1e-4
        return t if same_way and np.abs(there).max() < 1e-6 else None

    def _trim(self, first: int) -> None:
        """Cut the last pieces at the return to the start, or at the dead centre."""
        for index in range(first, len(self.pieces)):
            piece, t = self.pieces[index], None
            if self.closed:
                t = self._return_on(piece)
            elif len(back := np.flatnonzero(self.sense * _SLOPES @ piece[:, -1] < 0)):
                t = pieces.turning_point(self.sense * piece[:, -1], _SAMPLES[max(back[0] - 1, 0)], _SAMPLES[back[0]])
            if t is not None:
                self.pieces[index:] = [pieces.part(piece, 0.0, t)] if t > 1e-7 else []
                self.crossings = [c for c in self.crossings if c[:2] < (index, t - 1e-4)]
                return
