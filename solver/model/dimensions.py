# SPDX-License-Identifier: LGPL-2.1-or-later
"""Exact points from rough ones and the lengths and angles that a drawing gives."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..arrays import Array, embedded, perpendiculars
from ..errors import InputError, listed
from . import fields
from .parts import Model

Condition = tuple[str, Callable[[Array], Array]]
STAGES = 20


def dimensioned(model: Model, data: Mapping[str, Any], joint_entries: list[Any]) -> dict[str, list[float]]:
    """Move the points as little as will meet `lengths` and `angles`; the rough picture picks the branch."""
    rough = np.array(list(model.points.values()))
    size = float(np.ptp(rough, axis=0).max()) or 1.0
    index = {name: i for i, name in enumerate(model.points)}
    conditions: list[Condition] = []
    free = np.array([name not in model.links[model.ground] for name in model.points])
    for key in ("lengths", "angles"):
        for entry in fields.items(data.get(key, []), key):
            *names, value = fields.items(entry, key, 3)
            first, second = fields.pair_in(names, key, "point", model.points)
            if model.points[first] == model.points[second]:
                raise InputError(f"{key}: '{first}' and '{second}' are drawn at one place; draw them apart.")
            if {first, second} <= set(model.links[model.ground]):
                free[index[second]] = True
            build = _length if key == "lengths" else _angle
            conditions.append((f"{first}-{second}", build(index[first], index[second], value, rough, size)))
    for joint, entry in zip(model.joints, joint_entries, strict=True):
        if joint.type in ("slot", "prismatic", "cylindrical") and joint.at and joint.axis:
            if isinstance(entry["axis"][0], str):
                start, end = (index[point] for point in entry["axis"])
                conditions.append((joint.name, _in_line(index[joint.at], start, end, size)))
            elif model.ground in joint.links:
                conditions.append((joint.name, _on_guide(index[joint.at], joint.axis, rough)))
    exact = _settle(rough, free, conditions, size) if conditions else rough
    return dict(zip(model.points, exact.tolist(), strict=True))


def _length(a: int, b: int, value: Any, rough: Array, size: float) -> Callable[[Array], Array]:
    length = fields.positive(value, "lengths")
    return lambda points: np.linalg.norm(points[:, b] - points[:, a], axis=1, keepdims=True) - length


def _angle(a: int, b: int, value: Any, rough: Array, size: float) -> Callable[[Array], Array]:
    if rough.shape[1] != 2:
        raise InputError("angles: these are for planar models; in space, place the point exactly.")
    back = np.exp(-1j * math.radians(fields.number(value, "angles")))
    return lambda points: size * np.angle((points[:, b] - points[:, a]) @ [1, 1j] * back)[:, None]


def _in_line(point: int, start: int, end: int, size: float) -> Callable[[Array], Array]:
    def gap(points: Array) -> Array:
        spokes = np.zeros((2, len(points), 3))
        spokes[..., : points.shape[2]] = [points[:, point] - points[:, start], points[:, end] - points[:, start]]
        return np.cross(*spokes) / size

    return gap


def _on_guide(point: int, axis: tuple[float, ...], rough: Array) -> Callable[[Array], Array]:
    normals = np.array(perpendiculars(embedded(axis)))[:, : len(axis)]
    return lambda points: (points[:, point] - rough[point]) @ normals.T


def _settle(rough: Array, free: Array, conditions: list[Condition], size: float) -> Array:
    """Close the errors a part at a time, so that no point leaps to another assembly."""

    def errors(points: Array) -> Array:
        return np.hstack([condition(points) for _, condition in conditions])

    movable = np.repeat(free, rough.shape[1])
    nudges = (1e-6 * size * np.eye(rough.size)[movable]).reshape(-1, *rough.shape)
    points, at_first = rough.copy(), errors(rough[None])[0]
    for remaining in [*np.linspace(1, 0, STAGES + 1)[1:].repeat(3), *[0.0] * 60] if len(nudges) else []:
        error = errors(points[None])[0] - remaining * at_first
        jacobian = (errors(points + nudges) - errors(points - nudges)).T / (2e-6 * size)
        step = np.linalg.lstsq(jacobian, -error, rcond=1e-8)[0]
        points.ravel()[movable] += step / max(1.0, np.abs(step).max() / (0.2 * size))
    gaps = {name: float(np.abs(condition(points[None])).max()) for name, condition in conditions}
    unmet = [name for name, gap in gaps.items() if not gap < 1e-10 * size]
    if unmet or not np.abs(errors(points[None])).max() < 1e-10 * size:
        raise InputError(
            f"The lengths and angles of {listed(unmet or gaps)} cannot all hold near the points as drawn; "
            "check them, or draw the points closer to where they belong."
        )
    return points
