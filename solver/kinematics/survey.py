# SPDX-License-Identifier: LGPL-2.1-or-later
"""Chart a stretch of a branch: where it ends, where each group changes sides, and how far links have turned.

Groups are taken in order over one grid, which is refined wherever a link moves fast. Each dip
in a group's margin is searched to its bottom, so no gap or change point can hide between nodes.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..arrays import Array
from . import windows
from .events import CHANGE_POINT, DEAD_CENTRE, JOINT_STOP, Event
from .linkage import Stop
from .pieces import first_root, lowest
from .poses import PlanarPose
from .solved import CORE, Chart, Solved, plain_turn
from .tolerances import GAP
from .windows import Window

SPACING = math.radians(1.5)
LARGEST_MOVE = 0.15
CLOSEST_NODES = 1e-11
SAME_PLACE = 1e-6

Margin = Callable[[Solved], Any]


def _on(solved: Solved, value: Any) -> Array:
    return value[: solved.count] if np.size(value) > 1 else np.broadcast_to(value, solved.count)


def stop_margin(stop: Stop, solved: Solved) -> Array:
    weight, quantity = stop.total[0]
    scale = abs(weight) * (1.0 if quantity.angular else solved.plan.linkage.size)
    return _on(solved, stop.sense * (solved.read(stop.total) - stop.limit) / scale)


class Survey:
    def __init__(self, chart: Chart, low: float, high: float, even: bool) -> None:
        """`even` spaces the grid evenly; otherwise it thins out with distance, as suits an endless slide."""
        self.chart, self.plan, self.size = chart, chart.core.plan, chart.core.linkage.size
        self.ends: dict[int, Event] = {}
        self.events: list[Event] = []
        with np.errstate(all="ignore"):
            self._lay_grid(low, high, even)
            self._solve(0)
            for index in range(len(self.plan.groups)):
                self._take_group(index)
            self._unwrap()
            for stop in self.plan.linkage.stops:
                self._take_stop(stop)
        low, high = self.grid[[0, -1]]
        self.events = sorted((e for e in self.events if low < e.parameter < high), key=lambda e: e.parameter)

    def _lay_grid(self, low: float, high: float, even: bool) -> None:
        path, nodes = self.chart.path, [np.zeros(1)]
        if path and not path.period:
            low, high = max(low, path.breaks[0]), min(high, path.breaks[-1])
            self.ends = {side: end for side, end in path.ends.items() if low - 1e-9 <= end.parameter <= high + 1e-9}
        for end in (low, high):
            stretch = abs(end) if even else 2 * math.asinh(abs(end) / 2)
            steps = np.linspace(0, stretch, math.ceil(stretch / SPACING) + 1)[:-1]
            nodes += [np.copysign(steps if even else 2 * np.sinh(steps / 2), end), np.array([end])]
        self.grid = np.unique(np.concatenate(nodes)) + 0.0
        if path is None:
            return
        laps = (
            np.arange(math.floor(low / path.period) - 1, high / path.period + 1) * path.period if path.period else [0.0]
        )
        self._insert(np.add.outer(laps, path.breaks).ravel())
        self.events = [Event(event.parameter + lap, event.kind) for lap in laps for event in path.events]
        reach = (-math.inf, math.inf) if path.period else path.breaks[[0, -1]]
        for crossing in path.crossings:
            if min(crossing - reach[0], reach[1] - crossing) > SAME_PLACE:
                options = windows.candidates(crossing, *reach)
                width = min(
                    options, key=lambda w: (windows.roughness(path.at(w.nodes)[:, :3]) + 1e-13) / w.width**2
                ).width
                self.chart.windows.setdefault(CORE, []).extend(Window(crossing + lap, width) for lap in laps)

    def _insert(self, nodes: Array) -> bool:
        nodes = np.unique(nodes[(nodes > self.grid[0]) & (nodes < self.grid[-1])])
        after = np.searchsorted(self.grid, nodes)
        room = np.minimum(self.grid[after] - nodes, nodes - self.grid[after - 1])
        apart = (room > CLOSEST_NODES) & (np.diff(nodes, prepend=-np.inf) > CLOSEST_NODES)
        self.grid = np.insert(self.grid, after[apart], nodes[apart])
        return bool(apart.any())

    def _solve(self, groups: int) -> None:
        self.solved = Solved(self.chart, self.grid, groups)

    def _take_group(self, index: int) -> None:
        group = self.plan.groups[index]
        if np.size(group.margin(self.solved.state)) > 1:
            end = Event(0.0, DEAD_CENTRE, group.links)
            for centre in self._search(lambda solved: group.margin(solved.state), end):
                self._cross(index, centre)
        self.solved.advance(index + 1)
        while self._insert(self._between_fast_moves(group.links)):
            self._solve(index + 1)

    def _search(self, margin: Margin, end: Event) -> list[float]:
        """Cut the grid where a margin turns negative, and return the places where it only touches zero."""
        groups = self.solved.placed

        def margin_at(parameters: Array) -> Array:
            solved = Solved(self.chart, parameters, groups)
            return _on(solved, margin(solved))

        values = _on(self.solved, margin(self.solved))
        dips = self._dips(values)
        centres = np.array([window.centre for window in self.chart.all_windows] + [np.inf])
        nearest = centres[np.abs(self.grid[dips, None] - centres).argmin(axis=1)]
        known = (np.abs(self.grid[dips] - nearest) < SAME_PLACE) & (np.abs(values[dips]) <= GAP)
        touches = nearest[known].tolist()
        if not known.all():
            places, depths = lowest(margin_at, self.grid[dips[~known] - 1], self.grid[dips[~known] + 1])
            touches += places[np.abs(depths) <= GAP].tolist()
            self._insert(places)
            self._solve(groups)
            values = _on(self.solved, margin(self.solved))
        first, last = self._sound_span(values)
        ends = {
            side: (inner, inner + side) for side, inner in [(-1, first), (1, last)] if 0 <= inner + side < len(values)
        }
        if ends:
            roots = {side: first_root(margin_at, *self.grid[list(bracket)]) for side, bracket in ends.items()}
            self.ends |= {side: Event(root, end.kind, end.links, end.joint) for side, root in roots.items()}
            self.grid = np.unique([*self.grid[first : last + 1], *roots.values()])
            self._solve(groups)
        low, high = self.grid[0] + SAME_PLACE, self.grid[-1] - SAME_PLACE
        touches = sorted(place for place in touches if low < place < high)
        return [
            place
            for place, before in zip(touches, [-np.inf, *touches], strict=False)
            if place - before > 10 * SAME_PLACE
        ]

    def _sound_span(self, values: Array) -> tuple[int, int]:
        """Return the first and last nodes that are reached from the drawn posture with the margin intact."""
        start, bad = np.searchsorted(self.grid, 0.0), np.flatnonzero(~(values >= -GAP))
        return int(bad[bad < start].max(initial=-1)) + 1, int(bad[bad > start].min(initial=len(values))) - 1

    def _dips(self, values: Array) -> Array:
        """Return the local minima that might reach zero between their neighbours."""
        rises, widths = np.diff(values), np.diff(self.grid)
        slopes = np.abs(rises) / widths
        might_fall = 2 * np.maximum(slopes[:-1], slopes[1:]) * np.maximum(widths[:-1], widths[1:])
        dips = 1 + np.flatnonzero((rises[:-1] <= 0) & (rises[1:] > 0) & (values[1:-1] < might_fall + GAP))
        first, last = self._sound_span(values)
        return dips[(dips >= first) & (dips <= last)]

    def _cross(self, index: int, centre: float) -> None:
        """Give a group a window at a change point, and change its side there if that is the smooth way on."""
        chart, group = self.chart, self.plan.groups[index]
        options = {window: own for window, own in self.solved.nodes.items() if abs(window.centre - centre) < SAME_PLACE}
        solved, is_new = self.solved, not options
        if is_new:
            fresh = windows.candidates(centre, *self.grid[[0, -1]])
            options = {window: slice(i * windows.NODES, (i + 1) * windows.NODES) for i, window in enumerate(fresh)}
            solved = Solved(chart, np.concatenate([window.nodes for window in fresh]), index)
        scores: dict[tuple[Window, bool], float] = {}
        for flips in (True, False):
            group.place(solved.state, np.where(flips & (solved.parameters > centre), -1.0, 1.0))
            places = np.column_stack(
                [np.broadcast_to(part, len(solved.parameters)) for part in self._places(solved, group.links)]
            )
            scores |= {(w, flips): (windows.roughness(places[own]) + 1e-16) / w.width**2 for w, own in options.items()}
        window, flips = min(scores, key=scores.__getitem__)
        chart.windows.setdefault(index, []).append(window)
        if flips:
            chart.flips.setdefault(index, []).append(window.centre)
        if is_new:
            self.events.append(Event(centre, CHANGE_POINT, group.links))
            self._solve(index)

    def _places(self, solved: Solved, links: tuple[str, ...]) -> list[Any]:
        poses = [solved.state.poses[link] for link in links]
        return [
            part for pose in poses for part in (pose.lever / pose.drawn_lever, (pose.anchor - pose.home) / self.size)
        ]

    def _between_fast_moves(self, links: tuple[str, ...]) -> Array:
        fast = np.zeros(len(self.grid) - 1, bool)
        for part in self._places(self.solved, links) if self.plan.linkage.planar else []:
            if np.size(part) > 1:
                part = part[: len(self.grid)]
                fast |= np.abs(np.diff(part)) > LARGEST_MOVE * np.maximum(1.0, np.abs(part[1:]))
        return np.linspace(self.grid[:-1][fast], self.grid[1:][fast], 9)[1:-1].ravel()

    def _unwrap(self) -> None:
        start = int(np.searchsorted(self.grid, 0.0))
        self.chart.grid = self.grid
        for link, pose in self.solved.state.poses.items():
            plain = plain_turn(pose)
            plain = np.broadcast_to(plain[: len(self.grid)], (len(self.grid), plain.shape[1]))
            self.chart.turns[link] = _unwrapped(plain, start, isinstance(pose, PlanarPose))

    def _take_stop(self, stop: Stop) -> None:
        self._search(lambda solved: stop_margin(stop, solved), Event(0.0, JOINT_STOP, (), stop.joint))


def _unwrapped(plain: Array, start: int, planar: bool) -> Array:
    """Count whole turns from the start. A link that turns about a changing axis has none to count."""
    if not planar:
        axis = plain[np.linalg.norm(plain, axis=1).argmax()]
        axis = axis / max(float(np.linalg.norm(axis)), 1e-300)
        if np.abs(plain - np.outer(plain @ axis, axis)).max() > 1e-7:
            return np.zeros_like(plain)
        return np.outer(_unwrapped((plain @ axis)[:, None], start, True), axis)
    steps = np.diff(plain[:, 0], prepend=plain[0, 0])
    laps = np.cumsum(np.round(steps / math.tau))
    return plain - math.tau * (laps - laps[start])[:, None]
