# SPDX-License-Identifier: LGPL-2.1-or-later
"""Run a plan over an array of parameters, keeping each group on its branch."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..arrays import Array
from .curve import DrivenCore
from .path import Path
from .poses import PlanarPose
from .routes import Route
from .windows import NODES, Window, roughness

CORE = -1


@dataclass
class Chart:
    """What it takes to solve any posture of a branch directly, whatever the steps asked for."""

    core: DrivenCore
    route: Route
    path: Path | None
    period: float | None = None
    # By group: where it changes sides, and its windows. The core's windows are under CORE.
    flips: dict[int, list[float]] = field(default_factory=dict)
    windows: dict[int, list[Window]] = field(default_factory=dict)
    # Parameters so close together that no link turns far between neighbours, and the links' turns there.
    grid: Array = field(default_factory=lambda: np.zeros(1))
    turns: dict[str, Array] = field(default_factory=dict)

    def within_period(self, parameters: Array) -> Array:
        return parameters % self.period if self.period else parameters

    @property
    def all_windows(self) -> list[Window]:
        return list(dict.fromkeys(window for own in self.windows.values() for window in own))

    def in_windows(self, parameters: Array) -> Array:
        reduced, hit = self.within_period(parameters), np.zeros(len(parameters), bool)
        for window in self.all_windows:
            hit |= window.covers(reduced)
        return hit


class Solved:
    """A state at some parameters. Its arrays may be longer than `count`: windows' nodes follow."""

    def __init__(self, chart: Chart, parameters: Array, groups: int | None = None, step: float | None = None) -> None:
        self.chart, self.plan, self.count = chart, chart.core.plan, len(parameters)
        self.parameters = self.reduced = parameters
        self.nodes: dict[Window, slice] = {}
        self._patches: dict[Window, tuple[Array, Array]] = {}
        if chart.windows:
            self.reduced = chart.within_period(parameters)
            if chart.in_windows(parameters).any():
                self._append(chart.all_windows)
                step = None
        inputs, core = self._drive()
        self.state = self.plan.begin(inputs, core)
        self.state.step = step
        self.placed, self.has_rates = 0, False
        self.advance(len(self.plan.groups) if groups is None else groups)

    def _append(self, windows: list[Window]) -> None:
        starts = range(self.count, self.count + NODES * len(windows), NODES)
        self.nodes = {window: slice(start, start + NODES) for window, start in zip(windows, starts, strict=True)}
        nodes = [window.nodes for window in windows]
        self.parameters, self.reduced = (np.concatenate([own, *nodes]) for own in (self.parameters, self.reduced))

    def _drive(self) -> tuple[Array, Array]:
        path, drawn = self.chart.path, self.plan.core.drawn
        if path is None:
            core = np.broadcast_to(drawn, (len(self.parameters), len(drawn))) if len(drawn) else drawn
            return self.chart.route.at(self.parameters), core
        core = path.at(self.parameters)
        return self.chart.route.at(core[:, -1] if path.circuit else self.parameters), core

    def flip(self, index: int) -> Any:
        flips = self.chart.flips.get(index)
        if not flips:
            return 1.0
        passed = np.searchsorted(flips, self.reduced) - np.searchsorted(flips, 0.0)
        return 1.0 - 2.0 * (passed & 1)

    def advance(self, groups: int) -> None:
        with np.errstate(all="ignore"):
            for index in range(self.placed, groups):
                self.plan.groups[index].place(self.state, self.flip(index))
                self._patch_group(index, PlanarPose.PLACE)
        self.placed = groups

    def add_rates(self, speeds: Array, gains: Array) -> None:
        """Add velocities and accelerations. The inputs' rates have a row for each driver, of one or `count` items."""
        core = []
        with np.errstate(all="ignore"):
            if self.plan.core_links:
                rates = self.chart.core.rates(self.state.core, speeds, gains)
                core = [self._patched(CORE, part, may_be_unbounded=True) for part in rates]
            # Plain numbers let the groups skip whatever is zero.
            inputs: Any = [part[:, 0].tolist() if part.shape[1] == 1 else part for part in (speeds, gains)]
            self.plan.begin_rates(self.state, inputs, core)
            for index, group in enumerate(self.plan.groups):
                group.rate(self.state)
                self._patch_group(index, PlanarPose.RATES)
        self.has_rates = True

    def _patch_group(self, index: int, names: tuple[str, ...]) -> None:
        if not self.nodes or index not in self.chart.windows:
            return
        for link in self.plan.groups[index].links:
            pose = self.state.poses[link]
            for name in names:
                setattr(pose, name, self._patched(index, getattr(pose, name), names is PlanarPose.RATES))
            pose.forget()

    def _patched(self, index: int, values: Any, may_be_unbounded: bool) -> Any:
        if not self.nodes or np.size(values) == 1 or index not in self.chart.windows:
            return values
        values = values.copy()
        for window in self.chart.windows[index]:
            if window not in self._patches:
                inside = np.flatnonzero(window.covers(self.reduced))
                self._patches[window] = inside, window.weights(self.reduced[inside])
            inside, weights = self._patches[window]
            around = values[self.nodes[window]]
            # With several drivers, a posture that the route passes smoothly may be singular for other speeds.
            lone = len(self.plan.linkage.inputs) == 1
            pole = may_be_unbounded and not lone and roughness(around) > 1e-3 * np.abs(around).max() + 1e-6
            values[inside] = math.nan if pole else weights @ around
        return values

    def turn(self, link: str) -> Any:
        """Return a link's turn from the drawn posture, counting whole turns: an angle, or in space a vector."""
        chart, known = self.chart, self.chart.turns[link]
        reduced = chart.within_period(self.parameters)
        rough = np.array([np.interp(reduced, chart.grid, part) for part in known.reshape(len(known), -1).T]).T
        if chart.period:
            lap = [np.interp(chart.period, chart.grid, part) for part in known.reshape(len(known), -1).T]
            rough += np.outer(np.round((self.parameters - reduced) / chart.period), lap)
        return nearest_turn(self.state.poses[link], rough)

    def read(self, total: Any, order: int = 0) -> Any:
        if not order and self.plan.linkage.planar:
            for _, quantity in total:
                self.state.angles.update({link: self.turn(link) for link in quantity.links if quantity.angular})
        return self.state.read(total, order)


def plain_turn(pose: Any) -> Array:
    """Return a pose's turn of at most half a revolution, as a column or as rotation vectors."""
    if isinstance(pose, PlanarPose):
        return np.reshape(np.angle(pose.lever / pose.drawn_lever), (-1, 1))
    matrix = pose.matrix.reshape(-1, 3, 3)
    # Each row of this matrix is a multiple of the quaternion; the one with the largest diagonal is the surest.
    rows = np.empty((len(matrix), 4, 4))
    trace = np.trace(matrix, axis1=1, axis2=2)
    rows[:, 0, 0] = 1 + trace
    rows[:, 0, 1:] = rows[:, 1:, 0] = (matrix - matrix.swapaxes(1, 2))[:, [2, 0, 1], [1, 2, 0]]
    rows[:, 1:, 1:] = matrix + matrix.swapaxes(1, 2) + (1 - trace)[:, None, None] * np.eye(3)
    quaternion = rows[np.arange(len(rows)), np.diagonal(rows, axis1=1, axis2=2).argmax(axis=1)]
    quaternion *= np.where(quaternion[:, :1] < 0, -1.0, 1.0)
    sine = np.linalg.norm(quaternion[:, 1:], axis=1, keepdims=True)
    return quaternion[:, 1:] * 2 * np.arctan2(sine, quaternion[:, :1]) / np.maximum(sine, 1e-300)


def nearest_turn(pose: Any, rough: Array) -> Array:
    """Add to a pose's turn the whole revolutions, about its own axis, that bring it nearest to a rough one."""
    plain = np.broadcast_to(plain_turn(pose), rough.shape)
    angle, rough_angle = (np.linalg.norm(part, axis=1, keepdims=True) for part in (plain, rough))
    axis = np.where(angle > 1e-7, plain / np.maximum(angle, 1e-7), rough / np.maximum(rough_angle, 1e-300))
    turn = plain + axis * math.tau * np.round(((rough - plain) * axis).sum(axis=1, keepdims=True) / math.tau)
    return turn[:, 0] if rough.shape[1] == 1 else turn
