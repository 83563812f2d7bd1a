# SPDX-License-Identifier: LGPL-2.1-or-later
"""Make an assembly's joints hold exactly, or find those that cannot and by how much."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solver.arrays import Array, rotation_matrices, turned
from solver.kinematics.freedom import settled

from .layout import COUPLINGS, LINE_LINE, LINE_POINT, PLANE_LINE, PLANE_PLANE, PLANE_POINT, POINT_POINT, Mate

# Joints that miss by less than these hold: it is the noise of modelling, and FreeCAD lives with it too.
LENGTH_NOISE, ANGLE_NOISE = 1e-4, 1e-6
DIFFERENCE = 1e-6

# What each kind keeps at zero: coordinates of the second origin, and cosines between axes, in the first frame.
SHIFTS = {"Fixed": "xyz", "Revolute": "xyz", "Ball": "xyz", "Slider": "xy", "Cylindrical": "xy"}
PARALLEL = [(0, 2), (1, 2)]
COSINES = {"Fixed": [*PARALLEL, (1, 0)], "Slider": [*PARALLEL, (1, 0)], "Perpendicular": [(2, 2)], PLANE_LINE: [(2, 2)]}
COSINES |= dict.fromkeys(("Revolute", "Cylindrical", "Parallel", PLANE_PLANE, LINE_LINE), PARALLEL)


def misses(mate: Mate, relative: Array) -> tuple[Array, Array]:
    """Return a joint's errors in length and in angle, given stacks of its second frame as seen from its first."""
    offset = relative[..., :3, 3]
    lengths = [offset[..., "xyz".index(axis)] for axis in SHIFTS.get(mate.kind, "")]
    angles = [relative[..., row, column] for row, column in COSINES.get(mate.kind, [])]
    if mate.kind in (PLANE_PLANE, PLANE_LINE, PLANE_POINT):
        lengths = [offset[..., 2] - mate.distance]
    elif mate.kind == LINE_POINT and abs(mate.distance) < 1e-7:
        lengths = [offset[..., 0], offset[..., 1]]
    elif mate.kind in (LINE_LINE, LINE_POINT, POINT_POINT):
        lengths = [np.linalg.norm(offset[..., : 3 if mate.kind == POINT_POINT else 2], axis=-1) - abs(mate.distance)]
    elif mate.kind == "Angle":
        angles = [np.arccos(relative[..., 2, 2].clip(-1, 1)) - math.acos(math.cos(math.radians(mate.distance)))]
    none = np.zeros((*relative.shape[:-2], 0))
    return (np.stack(lengths, -1) if lengths else none), (np.stack(angles, -1) if angles else none)


class Closure:
    """The joints' equations. A posture is the parts' placements; a step turns each about its connectors' middle."""

    def __init__(
        self, placements: dict[str, Array], free: Sequence[str], mates: Sequence[Mate], soft: Mate | None = None
    ) -> None:
        self.index = {name: i for i, name in enumerate([*free, *(name for name in placements if name not in free)])}
        self.start = np.array([placements[name] for name in self.index])
        self.free, self.mates, self.soft = len(free), [mate for mate in mates if mate.kind not in COUPLINGS], soft
        local: list[list[Array]] = [[] for _ in self.index]
        for mate in mates:
            for part, frame in zip(mate.parts, mate.frames, strict=True):
                local[self.index[part]].append(frame[:, 3])
        self.middles = np.array([np.mean(own or np.eye(4)[3:], axis=0) for own in local])
        places = [(placement @ at)[:3] for placement, own in zip(self.start, local, strict=True) for at in own]
        self.size = max(float(np.linalg.norm(np.ptp(places, axis=0))) if places else 0.0, 10.0)

    def _stepped(self, placements: Array, middles: Array, steps: Array) -> Array:
        moves = np.tile(np.eye(4), (*steps.shape[:-1], 1, 1))
        moves[..., :3, :3] = rotation_matrices(
            turned(steps[..., 3:], np.broadcast_to([1.0, 0, 0, 0], (*steps.shape[:-1], 4)))
        )
        pivots = placements @ middles[..., None]
        moves[..., :3, 3] = (pivots - moves @ pivots)[..., :3, 0] + steps[..., :3] * self.size
        return moves @ placements

    def moved(self, postures: Array, steps: Array) -> Array:
        postures = postures.copy()
        own = steps.reshape(len(steps), self.free, 6)
        postures[:, : self.free] = self._stepped(postures[:, : self.free], self.middles[: self.free], own)
        return postures

    def _errors(self, mate: Mate, first: Array, second: Array) -> Array:
        lengths, angles = misses(mate, np.linalg.solve(first @ mate.frames[0], second @ mate.frames[1]))
        return np.concatenate([lengths / self.size, angles], axis=-1) * (1e-3 if mate is self.soft else 1.0)

    def rows(self, posture: Array, mate: Mate) -> tuple[Array, Array]:
        ends = [self.index[part] for part in mate.parts]
        values = self._errors(mate, *posture[ends])
        jacobian = np.zeros((len(values), 6 * self.free))
        nudges = DIFFERENCE * np.vstack([np.eye(6), -np.eye(6)])
        for side, index in enumerate(ends):
            if index < self.free:
                pair = np.repeat(posture[ends][:, None], 12, axis=1)
                pair[side] = self._stepped(pair[side], self.middles[index], nudges)
                forward, backward = np.split(self._errors(mate, *pair), 2)
                jacobian[:, 6 * index : 6 * index + 6] = (forward - backward).T / (2 * DIFFERENCE)
        return values, jacobian

    def linearised(self, postures: Array) -> tuple[Array, Array]:
        rows = [self.rows(postures[0], mate) for mate in self.mates] or [(np.zeros(0), np.zeros((0, 6 * self.free)))]
        return np.concatenate([values for values, _ in rows])[None], np.vstack([own for _, own in rows])[None]

    def closed(self) -> dict[str, Array]:
        return dict(zip(self.index, settled(self, self.start[None], iterations=30)[0][0], strict=True))


def miss(mate: Mate, placements: dict[str, Array]) -> tuple[float, float]:
    """Return how far a joint is from holding, in mm and in radians."""
    first, second = (placements[part] @ frame for part, frame in zip(mate.parts, mate.frames, strict=True))
    lengths, angles = misses(mate, np.linalg.solve(first, second))
    return float(np.linalg.norm(lengths)), math.asin(min(1.0, float(np.linalg.norm(angles))))


def all_hold(mates: Sequence[Mate], placements: dict[str, Array]) -> bool:
    return all(
        length < LENGTH_NOISE and angle < ANGLE_NOISE for length, angle in (miss(mate, placements) for mate in mates)
    )


@dataclass
class Conflict:
    """With all the other joints holding, the last of `mates` stays open by a length and an angle."""

    mates: list[Mate]
    length: float
    angle: float


def close(
    placements: dict[str, Array], free: Sequence[str], mates: Sequence[Mate]
) -> tuple[dict[str, Array], list[Conflict]]:
    def attempt(own: Sequence[Mate], start: dict[str, Array]) -> dict[str, Array] | None:
        found = Closure(start, free, own).closed()
        return found if all_hold(own, found) else None

    if (found := attempt(mates, placements)) is not None:
        return found, []
    holding: list[Mate] = []
    sets = []
    for mate in mates:
        if (found := attempt([*holding, mate], placements)) is not None:
            holding.append(mate)
            placements = found
            continue
        culprits = list(holding)
        for other in reversed(holding):
            without = [own for own in culprits if own is not other]
            culprits = without if attempt([*without, mate], placements) is None else culprits
        sets.append([*culprits, mate])
    conflicts = []
    for own in sets:
        nearest = Closure(placements, free, [*holding, own[-1]], soft=own[-1]).closed()
        placements = Closure(nearest, free, holding).closed()
        conflicts.append(Conflict(own, *miss(own[-1], placements)))
    return placements, conflicts
