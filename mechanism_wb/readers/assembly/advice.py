# SPDX-License-Identifier: LGPL-2.1-or-later
"""Changes of joint type that take away redundancy and leave the motion as it is."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace

import numpy as np

from solver import Model
from solver.arrays import rank
from solver.kinematics.mobility import mobility_of

from .closure import Closure
from .layout import LINE_LINE, PLANE_LINE, PLANE_PLANE, PLANE_POINT, Mate

DELETED = "deleted"
# What a joint can be loosened to, and how many equations each change takes away.
LOOSER = {
    "Revolute": {"Cylindrical": 1, "Ball": 2, DELETED: 5},
    "Slider": {"Cylindrical": 1, DELETED: 5},
    "Cylindrical": {"Parallel": 2, DELETED: 4},
    "Fixed": {"Revolute": 1, "Slider": 1, "Cylindrical": 2, "Ball": 3, DELETED: 6},
    "Ball": {DELETED: 3},
    "Parallel": {DELETED: 2},
    PLANE_PLANE: {"Parallel": 1, PLANE_POINT: 2, DELETED: 3},
    PLANE_LINE: {DELETED: 2},
    LINE_LINE: {"Parallel": 1, DELETED: 3},
}
MOST_CHANGES, MOST_TRIALS = 3, 4000


def changed(mates: list[Mate], changes: dict[str, str]) -> list[Mate]:
    kinds = [changes.get(mate.label, mate.kind) for mate in mates]
    return [replace(mate, kind=kind) for mate, kind in zip(mates, kinds, strict=True) if kind != DELETED]


def _options(mates: list[Mate], count: int) -> Iterator[dict[str, str]]:
    for number in range(1, MOST_CHANGES + 1):
        for chosen in itertools.combinations(mates, number):
            for kinds in itertools.product(*(LOOSER.get(mate.kind, {DELETED: 1}).items() for mate in chosen)):
                if sum(freed for _, freed in kinds) == count:
                    yield {mate.label: kind for mate, (kind, _) in zip(chosen, kinds, strict=True)}


def remedy(
    closure: Closure, mates: list[Mate], labels: Collection[str], count: int, build: Callable[[list[Mate]], Model]
) -> dict[str, str] | None:
    """Return changes to the labelled joints that remove `count` equations, checked by solving the changed assembly."""
    before = mobility_of(build(mates))
    rows: dict[tuple[str, str], np.ndarray] = {}

    def rank_of(own: list[Mate]) -> int:
        for mate in own:
            if (mate.label, mate.kind) not in rows:
                rows[mate.label, mate.kind] = closure.rows(closure.start, mate)[1]
        return rank(np.vstack([np.zeros((0, 6 * closure.free)), *(rows[mate.label, mate.kind] for mate in own)]), 1e-6)

    def is_dear(mate: Mate) -> tuple[bool, bool]:
        """Limits would be lost, and a bearing in the frame is the last thing that a designer wants to loosen."""
        has_limits = any(end is not None for end in (*mate.angle_limits, *mate.length_limits))
        return has_limits, any(closure.index[part] >= closure.free for part in mate.parts)

    full = rank_of(mates)
    for changes in itertools.islice(
        _options(sorted((m for m in mates if m.label in labels), key=is_dear), count), MOST_TRIALS
    ):
        trial = changed(mates, changes)
        if rank_of(trial) == full:
            after = mobility_of(build(trial))
            if (after.count, after.linkage.gruebler) == (before.count, before.linkage.gruebler + count):
                return changes
    return None
