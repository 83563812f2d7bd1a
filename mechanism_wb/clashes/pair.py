# SPDX-License-Identifier: LGPL-2.1-or-later
"""Two solids in relative motion: where they overlap, and how near they come."""

from __future__ import annotations

import heapq
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from solver.arrays import Array, null_space, transformed

from .solids import TOUCH, Solid, box_gaps, corners, placed

# Shares of the whole motion: the precision of an overlap's ends, and the longest steps while in contact.
PRECISION = 0.01 / 360
TOUCHING_STEP, OVERLAPPING_STEP = 1 / 360, 4 / 360
# Between two samples, a point goes at most this many times as fast as their chord says.
HASTE = 1.15
MOST_CLEARANCES, MOST_CRAWLS = 60, 150


class Pair:
    """`relative(shares)` gives the second solid's coordinates in the first's; `shares` sample the motion closely."""

    def __init__(
        self, first: Solid, second: Solid, shares: Array, sampled: Array, relative: Callable[[float], Array]
    ) -> None:
        self.first, self.second, self.shares, self.sampled, self.relative = first, second, shares, sampled, relative
        self.inverses = np.linalg.inv(sampled)
        self.is_rigid = bool(np.ptp(transformed(sampled[:, None], corners(second.box)), axis=0).max() < TOUCH / 10)
        self.volumes: dict[float, float] = {}

    def _gaps(self, matrices: Array, inverses: Array) -> Array:
        first, second = self.first.box, self.second.box
        ways = [(first, matrices, second), (second, inverses, first)]
        return np.maximum(*(box_gaps(own, transformed(moves[:, None], corners(other))) for own, moves, other in ways))

    @cached_property
    def sampled_gaps(self) -> Array:
        return self._gaps(self.sampled, self.inverses)

    def _odometers(self, boxes: Array, matrices: Array) -> Array:
        """Return, for each box and sample, a bound on how far any point in the box has gone."""
        strides = np.zeros((len(boxes), len(matrices)))
        moves = np.diff(matrices, axis=0)
        for stride, box in zip(strides, corners(boxes), strict=True):
            stride[1:] = np.linalg.norm(box @ moves[:, :3, :3].swapaxes(1, 2) + moves[:, None, :3, 3], axis=2).max(
                axis=1
            )
        return HASTE * np.cumsum(strides, axis=1) + 1e-12 * self.shares

    @cached_property
    def odometer(self) -> Array:
        both = (
            self._odometers(self.second.box[None], self.sampled)[0],
            self._odometers(self.first.box[None], self.inverses)[0],
        )
        return np.append(0.0, np.cumsum(np.minimum(*map(np.diff, both))))

    def overlap(self, share: float) -> Any:
        """Return what the solids have in common at a posture, in the first's coordinates, or None if
        they only touch.
        """
        matrix = self.relative(share)
        if self._gaps(matrix[None], np.linalg.inv(matrix)[None])[0] > -TOUCH:
            return None
        common = self.first.shape.common(placed(self.second.shape, matrix))
        if not common.Solids or 2 * abs(common.Volume) < TOUCH * common.Area:
            return None
        self.volumes[share] = abs(common.Volume)
        return common

    def _level_directions(self) -> list[tuple[Array, Array, float]]:
        """Return directions along which nothing moves: each in both solids' coordinates, and the
        offset between those.
        """
        start = self.sampled[0]
        drift = (self.sampled - start)[:, :3].swapaxes(1, 2).reshape(len(self.sampled), 4, 3)
        drift[:, :3] *= np.linalg.norm(np.ptp(self.second.box, axis=0))
        level = null_space(drift.reshape(-1, 3), TOUCH)
        options = (
            np.vstack([level, self.first.flat_normals(), self.second.flat_normals() @ start[:3, :3].T])
            if len(level) > 1
            else level
        )
        found: list[Array] = []
        for direction in options[np.linalg.norm(options @ level.T, axis=1) > 1 - 1e-12]:
            if len(found) < 8 and all(abs(direction @ other) < 1 - 1e-12 for other in found):
                found.append(direction)
        return [(direction, direction @ start[:3, :3], float(direction @ start[:3, 3])) for direction in found]

    def _face_pairs(self) -> Array:
        """Return the pairs of faces whose meeting could begin or end an overlap.

        A solid enters another only where two faces that do not slide along themselves cross. Faces that
        lie at different levels never do, even if their edges rub.
        """
        strides = np.diff(self.odometer)
        if (np.minimum(self.sampled_gaps[:-1], self.sampled_gaps[1:]) > strides).all():
            return np.zeros((0, 2), int)
        own = self.first.leading_faces(self.sampled[1:] @ self.inverses[:-1])
        other = self.second.leading_faces(self.inverses[1:] @ self.sampled[:-1])
        may_meet = np.ones((len(own), len(other)), bool)
        for here, there, offset in self._level_directions():
            a, b = self.first.heights(here, own), self.second.heights(there, other) + offset
            may_meet &= np.minimum(a[:, 1, None] - b[:, 0], b[:, 1] - a[:, 0, None]) > TOUCH
        rows, columns = np.nonzero(may_meet)
        return np.column_stack([own[rows], other[columns]])

    def overlaps(self, tick: Callable[[float], None]) -> list[list[float]]:
        """Return the spans of shares over which the solids overlap."""
        inside = self.overlap(0.0) is not None
        edges = [0.0] * inside
        watch = _Watch(self, self._face_pairs()) if not self.is_rigid else None
        share, stride, crawled = 0.0, PRECISION, 0
        while watch is not None and len(watch.pairs) and share < 1.0:
            tick(share)
            clear_until = watch.clear_until(share)
            crawled += share + PRECISION < clear_until < share + TOUCHING_STEP / 20
            # Faces that run on and on within a hair of each other are taken as touching.
            if clear_until > share + (PRECISION if crawled < MOST_CRAWLS else TOUCHING_STEP / 2):
                share, stride = clear_until, PRECISION if crawled < MOST_CRAWLS else TOUCHING_STEP
                continue
            # In contact, distances say nothing. Steps start short, so that a graze is not stepped over.
            thin = np.interp(
                np.interp(share, self.shares, self.odometer) + min(self.first.thinnest, self.second.thinnest),
                self.odometer,
                self.shares,
            )
            longest = OVERLAPPING_STEP if inside else float(np.clip(thin - share, TOUCHING_STEP / 20, TOUCHING_STEP))
            stride = min(2 * stride, longest)
            ahead = min(share + stride, 1.0)
            if (self.overlap(ahead) is not None) != inside:
                edges.append(self._edge(share, ahead, inside))
                inside, stride = not inside, PRECISION
            share = ahead
        edges += [1.0] * inside
        return [list(span) for span in zip(edges[::2], edges[1::2], strict=True)]

    def _edge(self, before: float, after: float, inside: bool) -> float:
        while after - before > PRECISION / 2:
            middle = (before + after) / 2
            before, after = (middle, after) if (self.overlap(middle) is not None) == inside else (before, middle)
        return (before + after) / 2

    def worst(self, spans: list[list[float]]) -> tuple[float, float]:
        """Return the share at which the overlap is largest, and its volume."""
        for start, end in spans if not self.is_rigid else []:
            if sum(start < share < end for share in self.volumes) < 5:
                for share in np.linspace(start, end, 7)[1:-1]:
                    self.overlap(float(share))
        for reach in (0.5, 0.2, 0.07) if not self.is_rigid else ():
            best = max(self.volumes, key=self.volumes.__getitem__)
            for side in (-1, 1):
                self.overlap(float(np.clip(best + side * reach * OVERLAPPING_STEP, 0, 1)))
        return max(self.volumes.items(), key=lambda item: item[1])

    def distance(self, share: float) -> float:
        return float(self.first.shape.distToShape(placed(self.second.shape, self.relative(share)))[0])

    def nearest(self, tick: Callable[[float], None]) -> tuple[float, float]:
        """Return the share at which the solids come nearest, and their distance.

        Spans are split, most promising first, until bounds from boxes and speed rule out a smaller distance.
        """
        start = float(self.shares[self.sampled_gaps.argmin()])
        found = {start: self.distance(start)}
        if self.is_rigid or found[start] <= max(self.sampled_gaps.min(), 0.0) + TOUCH:
            return start, found[start]

        def bound(low: float, high: float) -> tuple[float, float, float]:
            first, last = np.searchsorted(self.shares, [low, high])
            travel = np.diff(np.interp([low, high], self.shares, self.odometer))[0]
            by_speed = (found[low] + found[high] - travel) / 2
            return max(by_speed, self.sampled_gaps[max(first - 1, 0) : last + 1].min()) + 1e-9 * by_speed, low, high

        found |= {share: self.distance(share) for share in (0.0, 1.0) if share not in found}
        spans = sorted(bound(*span) for span in zip(sorted(found), sorted(found)[1:], strict=False))
        while spans and len(found) < MOST_CLEARANCES and spans[0][0] < 0.98 * min(found.values()) - TOUCH:
            tick(len(found) / MOST_CLEARANCES)
            _, low, high = heapq.heappop(spans)
            middle = (low + high) / 2
            found[middle] = self.distance(middle)
            heapq.heappush(spans, bound(low, middle))
            heapq.heappush(spans, bound(middle, high))
        from scipy.optimize import minimize_scalar

        shares, best = sorted(found), min(found, key=found.__getitem__)
        around = shares[max(shares.index(best) - 1, 0)], shares[min(shares.index(best) + 1, len(shares) - 1)]
        if found[best] > TOUCH:
            polished = minimize_scalar(
                self.distance, bounds=around, method="bounded", options={"xatol": PRECISION, "maxiter": 12}
            )
            found[float(polished.x)] = float(polished.fun)
        return min(found.items(), key=lambda item: item[1])


class _Watch:
    """For each pair of faces, the share up to which they are sure to stay apart."""

    def __init__(self, pair: Pair, faces: Array) -> None:
        self.pair, self.pairs = pair, faces
        self.until = np.zeros(len(faces))
        self._touching = 0
        if len(faces):
            self.odometers = (
                pair._odometers(pair.first.face_boxes, pair.inverses),
                pair._odometers(pair.second.face_boxes, pair.sampled),
            )

    def _after(self, share: float, faces: Array, distances: Array) -> Array:
        """Return the share at which faces can first have closed a distance: either one's speed bounds that."""
        shares, reached = self.pair.shares, np.zeros(len(faces))
        for odometers, own in zip(self.odometers, faces.T, strict=True):
            for face in np.unique(own):
                which, odometer = own == face, odometers[face]
                later = np.interp(np.interp(share, shares, odometer) + distances[which], odometer, shares, right=2.0)
                reached[which] = np.maximum(reached[which], later)
        return reached

    def clear_until(self, share: float) -> float:
        first, second = self.pair.first, self.pair.second
        due = np.flatnonzero(self.until <= share + PRECISION)
        # The faces that touched last time are the likeliest to touch still.
        due = due[np.argsort(due != self._touching, kind="stable")]
        faces, matrix = self.pairs[due], self.pair.relative(share)
        boxes = first.face_boxes[faces[:, 0]], second.face_boxes[faces[:, 1]]
        gaps = np.maximum(
            box_gaps(boxes[0], transformed(matrix, corners(boxes[1]))),
            box_gaps(boxes[1], transformed(np.linalg.inv(matrix), corners(boxes[0]))),
        )
        self.until[due] = self._after(share, faces, gaps.clip(0))
        for index in due[self.until[due] < share + TOUCHING_STEP]:
            own, other = self.pairs[index]
            distance = first.faces[own].distToShape(placed(second.faces[other], matrix))[0]
            self.until[index] = max(self.until[index], self._after(share, self.pairs[[index]], np.array([distance]))[0])
            if self.until[index] <= share + PRECISION:
                self._touching = int(index)
                break
        return float(self.until.min())
