# SPDX-License-Identifier: LGPL-2.1-or-later
"""The outline of the area that a convex shape covers as it moves in a plane."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .arrays import Array
from .errors import MotionError

CELLS = 500


def hull(points: Array) -> Array:
    """Return the corners of the points' convex hull, counter-clockwise; of points in line, the two ends."""
    from scipy.spatial import ConvexHull

    centred = points - points.mean(axis=0)
    _, spreads, axes = np.linalg.svd(centred, full_matrices=False)
    if len(spreads) < 2 or spreads[1] < 1e-6 * spreads[0]:
        along = centred @ axes[0]
        return points[[along.argmin(), along.argmax()]]
    return points[ConvexHull(points).vertices]


def _covers(corners: Array, origin: Array, cell: float, shape: tuple[int, int]) -> Array:
    """Return which pixels' centres lie in any of some triangles, filling each row from edge to edge."""
    corners = (corners - origin) / cell
    first = np.ceil(corners[..., 1].min(axis=1)).astype(int)
    counts = np.maximum(np.floor(corners[..., 1].max(axis=1)).astype(int) - first + 1, 0)
    triangle = np.repeat(np.arange(len(corners)), counts)
    rows = first[triangle] + np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    start, end = corners[triangle], np.roll(corners, -1, axis=1)[triangle]
    with np.errstate(all="ignore"):
        share = (rows[:, None] - start[..., 1]) / (end[..., 1] - start[..., 1])
        crossing = start[..., 0] + share * (end[..., 0] - start[..., 0])
    crosses = (share >= 0) & (share <= 1)
    left, right = np.where(crosses, crossing, np.inf).min(axis=1), np.where(crosses, crossing, -np.inf).max(axis=1)
    filled = left <= right
    steps = np.zeros((shape[0], shape[1] + 1), np.int32)
    np.add.at(steps, (rows[filled], np.ceil(left[filled]).astype(int)), 1)
    np.add.at(steps, (rows[filled], np.floor(right[filled]).astype(int) + 1), -1)
    return np.cumsum(steps, axis=1)[:, :-1] > 0


def swept_outlines(points: Array, displacements: Callable[[Array], Array], samples: int) -> list[Array]:
    """Return the closed outlines, holes too, of what the points' hull covers.

    They are good to 0.05% of the area's size.
    """
    from contourpy import contour_generator

    rim, matrices = hull(points), displacements(np.linspace(0.0, 1.0, samples + 1))
    # Short pieces of the rim, since a long one that turns about its middle sweeps no simple quadrilateral.
    shares = np.linspace(0, 1, max(1, 48 // len(rim)), endpoint=False)[:, None, None]
    rim = (rim + shares * (np.roll(rim, -1, axis=0) - rim)).swapaxes(0, 1).reshape(-1, 2)
    moved = np.einsum("nij,pj->npi", matrices[:, :2, :2], rim) + matrices[:, None, :2, 3]
    following = np.roll(moved, -1, axis=1)
    triangles = [
        np.stack(own, axis=2)
        for own in [(moved[:-1], following[:-1], moved[1:]), (moved[1:], following[1:], following[:-1])]
    ]
    triangles.append(
        np.stack([moved[:1], following[:1], np.broadcast_to(moved[0].mean(axis=0), moved[:1].shape)], axis=2)
    )
    extent = np.ptp(moved, axis=(0, 1))
    cell = max(float(extent.max()), 1e-300) / (4 * CELLS)
    origin = moved.min(axis=(0, 1)) - 8 * cell
    columns, rows = (extent / cell // 4 + 5).astype(int)
    covered = _covers(np.vstack([own.reshape(-1, 3, 2) for own in triangles]), origin, cell, (4 * rows, 4 * columns))
    # Averaging blocks of pixels turns their staircase into a smooth level.
    level = covered.reshape(rows, 4, columns, 4).mean(axis=(1, 3))
    loops = [origin + (4 * np.asarray(line)[:-1] + 1.5) * cell for line in contour_generator(z=level).lines(0.49)]
    loops = [_simplified(loop, 0.6 * cell) for loop in loops if len(loop) > 8]
    if not loops:
        raise MotionError("That link sweeps no area: it is a point, or only slides along itself.")
    return loops


def _simplified(loop: Array, tolerance: float) -> Array:
    """Drop the points of a closed outline that lie within a tolerance of the line through their neighbours."""
    closed = np.vstack([loop, loop[:1]]) @ [1, 1j]
    kept = {0, len(loop) // 3, 2 * len(loop) // 3}
    pending = list(zip(sorted(kept), [*sorted(kept)[1:], len(loop)], strict=True))
    while pending:
        first, last = pending.pop()
        chord = closed[last] - closed[first]
        offsets = np.abs(((closed[first:last] - closed[first]) * chord.conjugate()).imag)
        if offsets.max() > tolerance * abs(chord):
            kept.add(middle := first + int(offsets.argmax()))
            pending += [(first, middle), (middle, last)]
    return loop[sorted(kept)]
