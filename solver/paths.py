# SPDX-License-Identifier: LGPL-2.1-or-later
"""Fit curves to a traced path: split at its cusps, with whatever is retraced left out."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .arrays import Array, cross, dot, unit
from .errors import MotionError
from .kinematics.pieces import lowest

# Places in space, a row for each share of the motion from 0 to 1.
Path = Callable[[Array], Array]
MOST_NODES = 40_000


@dataclass(frozen=True)
class Stretch:
    """A smooth part of a path. Straight and circular ones are exact; any other has a cubic B-spline."""

    kind: str
    nodes: Array
    closed: bool
    spline: Any = None
    # For a circle: its centre, and the normal about which it runs counter-clockwise.
    centre: Array | None = None
    normal: Array | None = None


def fitted(path: Path, tolerance: float, size: float, periodic: bool, samples: int = 720) -> list[Stretch]:
    """Return curves within `tolerance` of a path, in its order. `size` is the mechanism's."""

    def place(shares: Array) -> Array:
        return path(shares % 1.0 if periodic else shares.clip(0.0, 1.0))

    shares = evened(place, samples, size)
    points = place(shares)
    extent = float(np.linalg.norm(np.ptp(points, axis=0)))
    if extent < 1e-7 * size:
        raise MotionError("That point stays where it is, so it has no path; choose a point that moves.")
    same = 1e-7 * max(extent, 1e-2 * size) + 1e-15 * np.abs(points).max()
    stops = _stops(place, shares, points, periodic)
    first = stops[0] if periodic and len(stops) else 0.0
    ends = np.array([first, *stops, first + 1.0])
    if first:
        shares = np.unique(np.concatenate([[first], (shares - first) % 1.0 + first, [first + 1.0]]))
        points = place(shares)
    # Wherever the path comes back to a stop or an end, it may begin or cease to retrace itself.
    returns = [_passes(place, shares, points, target, same) for target in place(ends[:50])]
    cuts = np.sort(np.concatenate([ends, *(own[np.abs(own[:, None] - ends).min(axis=1) > 1e-4] for own in returns)]))
    cuts = cuts[np.diff(cuts, prepend=-1.0) > 1e-7]
    kept: list[Array] = []
    for start, end in itertools.pairwise(cuts):
        inner = shares[(shares > start + 1e-7) & (shares < end - 1e-7)]
        own = np.unique(np.concatenate([inner, np.linspace(start, end, 9)]))
        probes = place(start + (end - start) * np.array([0.23, 0.52, 0.81]))
        if np.linalg.norm(np.ptp(place(own), axis=0)) > 10 * same and not any(
            all(len(_passes(place, other, place(other), probe, same)) for probe in probes) for other in kept
        ):
            smooth_join = kept and kept[-1][-1] == start and np.abs(stops - start).min(initial=1.0) > 1e-7
            kept.append(np.concatenate([kept.pop()[:-1], own]) if smooth_join else own)
    return _without_seams([_stretch(place, own, tolerance, same) for own in kept], same)


def evened(place: Path, samples: int, size: float) -> Array:
    """Sample the path, more closely wherever it hurries."""
    shares = np.linspace(0.0, 1.0, samples + 1)
    for _ in range(30):
        chords = np.linalg.norm(np.diff(place(shares), axis=0), axis=1)
        long = (chords > max(8 * chords.sum() / samples, 1e-7 * size)) & (np.diff(shares) > 1e-12)
        if not long.any():
            break
        shares = np.sort(np.concatenate([shares, (shares[:-1] + shares[1:])[long] / 2]))
    return shares


def _stops(place: Path, shares: Array, points: Array, periodic: bool) -> Array:
    """Return the shares at which the point halts and turns back."""
    if periodic:
        shares = np.concatenate([shares[-3:-1] - 1.0, shares, shares[1:3] + 1.0])
        points = np.vstack([points[-3:-1], points, points[1:3]])
    chords = np.diff(points, axis=0)
    lengths = np.linalg.norm(chords, axis=1)
    moving = np.flatnonzero(lengths > 1e-9 * lengths.sum() + 1e-14 * np.abs(points).max())
    # A chord across a cusp can point anywhere, so each is compared with the next two.
    turning = sorted(
        {i for gap in (1, 2) for i in np.flatnonzero(dot(chords[moving[:-gap]], chords[moving[gap:]]) < 0)}
    )
    if not turning:
        return np.empty(0)
    lows, highs = shares[moving[turning]], shares[moving[np.minimum(np.array(turning) + 2, len(moving) - 1)] + 1]
    nudge = np.repeat(1e-3 * (highs - lows), 33)

    def pace(at: Array) -> Array:
        before, after = np.split(place(np.concatenate([at - nudge, at + nudge])), 2)
        return np.linalg.norm(after - before, axis=1) / (2 * nudge)

    found, paces = lowest(pace, lows, highs, rounds=6)
    found = np.sort(found[paces < 1e-4 * lengths.sum()] % 1.0 if periodic else found[paces < 1e-4 * lengths.sum()])
    inside = np.ones(len(found), bool) if periodic else (found > 1e-4) & (found < 1 - 1e-4)
    found = found[inside & (np.diff(found, prepend=-1.0) > 1e-5)]
    return found[:-1] if len(found) > 1 and found[-1] - found[0] > 1 - 1e-5 else found


def _passes(place: Path, shares: Array, points: Array, target: Array, same: float) -> Array:
    """Return the shares at which the path goes through a target."""
    distances = np.pad(np.linalg.norm(points - target, axis=1), 1, constant_values=np.inf)
    chords = np.pad(np.linalg.norm(np.diff(points, axis=0), axis=1), 1)
    near = distances[1:-1] <= np.maximum(chords[:-1], chords[1:]) + same
    dips = np.flatnonzero(near & (distances[1:-1] <= distances[:-2]) & (distances[1:-1] < distances[2:]))
    if not len(dips):
        return np.empty(0)
    lows, highs = shares[np.maximum(dips - 1, 0)], shares[np.minimum(dips + 1, len(shares) - 1)]
    found, misses = lowest(lambda at: np.linalg.norm(place(at) - target, axis=1), lows, highs, rounds=7)
    return found[misses < same]


def _stretch(place: Path, shares: Array, tolerance: float, same: float) -> Stretch:
    points = place(shares)
    closed = math.dist(points[0], points[-1]) < 10 * same
    return _exact(points, closed, min(same, tolerance)) or _spline(place, shares, closed, tolerance)


def _exact(points: Array, closed: bool, same: float) -> Stretch | None:
    spokes = points - points[0]
    if not closed and np.linalg.norm(cross(spokes, unit(spokes[-1])), axis=1).max() < same:
        return Stretch("line", points[[0, -1]], False)
    run = np.cumsum(np.linalg.norm(np.diff(points, axis=0, prepend=points[:1]), axis=1))
    a, b = spokes[np.searchsorted(run, run[-1] * np.array([1 / 3, 2 / 3]))]
    normal = cross(a, b)
    if math.hypot(*normal) < 1e-5 * math.hypot(*a) * math.hypot(*b) + 1e-300:
        return None
    centre = cross((a @ a) * b - (b @ b) * a, normal) / (2 * normal @ normal)
    off_rim = np.abs(np.linalg.norm(spokes - centre, axis=1) - math.hypot(*centre)).max()
    if max(off_rim, np.abs(spokes @ unit(normal)).max()) > same:
        return None
    return Stretch(
        "circle", np.array([points[0], points[0] + a, points[-1]]), closed, None, points[0] + centre, unit(normal)
    )


def _seam(place: Path, start: float, end: float) -> Any:
    """Give both ends of a smooth loop one tangent; a sweep along the least kink is no valid solid."""
    nudge = 1e-6 * (end - start)
    chords = np.diff(place(np.array([start, start + nudge, end - nudge, end])), axis=0)[[0, 2]]
    if dot(*chords) <= (1 - 1e-6) * np.linalg.norm(chords, axis=1).prod():
        return None
    return ([(1, unit(chords.sum(axis=0)))],) * 2


def _spline(place: Path, dense: Array, closed: bool, tolerance: float) -> Stretch:
    """Interpolate by chord length, which keeps the curve regular at a cusp, and add nodes until it is close enough."""
    from scipy.interpolate import make_interp_spline

    shares = np.unique(np.append(dense[:: max(1, len(dense) // 24)][:-1], dense[-1]))
    seam = _seam(place, dense[0], dense[-1]) if closed else None
    while True:
        nodes = place(shares)
        nodes[-1] = nodes[0] if closed else nodes[-1]
        run = np.append(0.0, np.cumsum(np.linalg.norm(np.diff(nodes, axis=0), axis=1)))
        # Nodes in a dwell fall on each other.
        apart = np.append(True, np.diff(run) > 1e-3 * tolerance)
        apart[np.flatnonzero(apart)[-1]], apart[-1] = False, True
        spline = make_interp_spline(run[apart], nodes[apart], min(3, int(apart.sum()) - 1), bc_type=seam)
        tests = np.concatenate([dense, *(shares[:-1] + part * np.diff(shares) for part in (0.25, 0.5, 0.75))])
        span = np.searchsorted(shares[1:-1], tests)
        wanted = place(tests)
        along = np.minimum(run[span] + np.linalg.norm(wanted - nodes[span], axis=1), run[span + 1])
        for _ in range(4):
            slope = spline(along, 1)
            along = (along + dot(wanted - spline(along), slope) / dot(slope, slope)).clip(run[span], run[span + 1])
        off = np.unique(span[np.linalg.norm(spline(along) - wanted, axis=1) > tolerance])
        if not len(off):
            return Stretch("spline", nodes[apart], closed, spline)
        if len(shares) > MOST_NODES or np.diff(shares)[off].max() < 1e-14:
            raise MotionError("This path is too long or too ragged to fit; allow a larger tolerance.")
        shares = np.unique(np.concatenate([shares, (shares[off] + shares[off + 1]) / 2]))


def _without_seams(stretches: list[Stretch], same: float) -> list[Stretch]:
    """Join parts of one straight line or one circle that were met separately."""
    for first in stretches:
        for second in stretches:
            if first is second or first.kind != second.kind or first.kind == "spline" or first.closed or second.closed:
                continue
            for a, b in ((first.nodes[::i], second.nodes[::j]) for i in (1, -1) for j in (1, -1)):
                if math.dist(a[-1], b[0]) < 10 * same and math.dist(a[0], b[-1]) > 10 * same:
                    if joined := _exact(np.vstack([a, b[1:]]), False, 10 * same):
                        rest = [joined if own is first else own for own in stretches if own is not second]
                        return _without_seams(rest, same)
    return stretches
