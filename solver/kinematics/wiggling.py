# SPDX-License-Identifier: LGPL-2.1-or-later
"""A short to-and-fro along one freedom, to show what it moves. It needs no drivers."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, null_space, unit
from ..model.parts import Model
from .freedom import pushed
from .mobility import mobility_of
from .redrawing import displacements_of
from .tolerances import RANK

STEPS = 8
SWING = 0.25


class Wiggle:
    """Postures from the drawn one out to one side, over to the other, and back."""

    def __init__(self, model: Model, freedom: int) -> None:
        mobility = mobility_of(model, closed_form=False)
        core, rates = mobility.plan.core, mobility.mixed_modes[freedom][1] @ mobility.freedom.basis
        twists = core.twists(rates[None])[0]
        stride = SWING / STEPS * np.linalg.norm(rates) / np.linalg.norm(twists, axis=1).max()
        sides = []
        for sense in (1.0, -1.0):
            postures, heading = [core.drawn], sense * rates
            for _ in range(STEPS):
                free = null_space(core.linearised(postures[-1][None])[1][0], 100 * RANK)
                heading = unit(heading @ free.T @ free)
                moved, _, hold = pushed(core, postures[-1], stride * heading[None])
                postures.append(moved[0] if hold[0] else postures[-1])
            sides += postures + postures[-2:0:-1]
        self._count = len(sides) + 1
        state = mobility.plan.begin(np.zeros((len(model.drivers), self._count)), np.array([*sides, core.drawn]))
        self._displacements = {
            link: displacements_of(pose, mobility.linkage, self._count) for link, pose in state.poses.items()
        }
        # No reading describes these postures.
        self.readings = np.full((self._count, max(1, len(model.drivers))), np.nan)

    def __len__(self) -> int:
        return self._count

    def displacement(self, link: str) -> Array:
        return self._displacements[link]
