# SPDX-License-Identifier: LGPL-2.1-or-later
"""Interpolation across a change point.

There the formulas give 0/0, and close by they lose their digits; but the motion itself is smooth.
So within a window, places and rates come from a polynomial through postures on either side.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array

_OFFSETS = np.array([-3, -2.5, -2, -1.5, -1, 1, 1.5, 2, 2.5, 3])
_WEIGHTS = np.array([1 / np.prod(np.delete(offset - _OFFSETS, i)) for i, offset in enumerate(_OFFSETS)])
_WIDTHS = 0.03 * 0.4 ** np.arange(9)
NODES = len(_OFFSETS)


@dataclass(frozen=True)
class Window:
    centre: float
    width: float

    @property
    def nodes(self) -> Array:
        return self.centre + self.width * _OFFSETS

    def covers(self, parameters: Array) -> Array:
        return np.abs(parameters - self.centre) < 0.999 * self.width

    def weights(self, parameters: Array) -> Array:
        """Return what each node's value counts for at each parameter."""
        terms = _WEIGHTS / ((parameters[:, None] - self.centre) / self.width - _OFFSETS)
        return terms / terms.sum(axis=1, keepdims=True)


def candidates(centre: float, low: float, high: float) -> list[Window]:
    room = min(centre - low, high - centre) / _OFFSETS[-1]
    return [Window(centre, width) for width in _WIDTHS if width < room] or [Window(centre, 0.9 * room)]


def roughness(values: Array) -> float:
    """Estimate the error of interpolating values at a window's nodes; large if they have a kink or a pole."""
    flat = values.reshape(NODES, -1)
    errors = np.abs(np.array([_WEIGHTS, _WEIGHTS * _OFFSETS]) @ flat) / np.abs(_WEIGHTS).sum()
    return float(np.nan_to_num(errors, nan=np.inf).max())
