# SPDX-License-Identifier: LGPL-2.1-or-later
"""Ways through the drivers' inputs. A route starts at the drawn posture, where its parameter is 0."""

from __future__ import annotations

import numpy as np

from ..arrays import Array


class Straight:
    """All drivers move together along a direction of unit length."""

    def __init__(self, direction: Array) -> None:
        self.direction = direction
        self.moving = np.flatnonzero(direction).tolist()
        self.lone = len(direction) == 1

    def at(self, parameters: Array, order: int = 0) -> Array:
        """Return the inputs or a derivative, with a row for each driver."""
        if order == 0:
            return parameters[None] if self.lone else self.direction[:, None] * parameters
        return np.repeat(self.direction[:, None] * (order == 1), len(parameters), axis=1)


class Through:
    """A smooth way through rows of inputs, reached by a straight line from the drawn posture."""

    def __init__(self, rows: Array) -> None:
        from scipy.interpolate import CubicSpline

        chords = np.linalg.norm(np.diff(rows, axis=0), axis=1)
        spacing = float(np.clip(chords.max(initial=0.0), 1e-4, 0.02))
        # Easing to a halt and out again keeps the corners from overshooting; long hops get stations of their own.
        stations, indices = [np.zeros((1, rows.shape[1]))], []
        for before, row in zip(np.vstack([stations[0], rows]), rows, strict=False):
            hops = int(np.ceil(np.linalg.norm(row - before) / spacing - 1e-9))
            share = np.linspace(0, 1, 2 * min(hops, 500) + 9)[1:, None] if hops > 1 else np.ones((1, 1))
            eased = share**3 * (10 - 15 * share + 6 * share**2)
            stations.append(before + eased * (row - before))
            indices.append(len(share))
        places = np.vstack(stations)
        self.parameters = np.cumsum(indices) * spacing
        self.moving = np.flatnonzero(np.abs(rows).max(axis=0)).tolist()
        self._spline = CubicSpline(np.arange(len(places)) * spacing, places)

    def at(self, parameters: Array, order: int = 0) -> Array:
        return self._spline(parameters, order).T


Route = Straight | Through
