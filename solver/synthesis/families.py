# SPDX-License-Identifier: LGPL-2.1-or-later
"""The kinds of linkage that a search draws from, each with its crank of length 1 at the origin.

A design is a row of numbers: its shape; then three complex numbers, which are the crank's pivot, the scale and turn
of the whole, and the tracer's place on its link. The path is linear in those three.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array
from .batches import pinned, sliding

SHAPE_NUMBERS = {"four-bar": 3, "slider-crank": 2, "stephenson": 9, "watt": 9}


@dataclass
class Placed:
    points: dict[str, Any]
    # A pin of the tracer's link, and that link's direction.
    base: Array
    heading: Array
    # Of each transmission angle.
    cosines: list[Array]


def placed(kind: str, shape: Array, sides: Array, angles: Array) -> Placed:
    """Place designs (..., numbers) with their sides (..., 2) at crank angles (..., postures)."""
    numbers = [shape[..., index, None] for index in range(SHAPE_NUMBERS[kind])]
    side, crank = sides[..., :1], np.exp(1j * angles)

    def length(index: int) -> Array:
        return np.exp(numbers[index].clip(-8, 8))

    points: dict[str, Any] = {"O": 0j, "A": crank}
    if kind == "slider-crank":
        points["B"], cosine = sliding(crank, length(0), numbers[1], side)
    else:
        points["Q"] = length(1) + 0j
        points["B"], cosine = pinned(crank, length(0), points["Q"], length(2), side)
    heading = (points["B"] - crank) / length(0)
    if len(numbers) <= 3:
        return Placed(points, crank, heading, [cosine])
    points["C"], stay = crank + (numbers[3] + 1j * numbers[4]) * heading, numbers[5] + 1j * numbers[6]
    points["R"] = points["Q"] + stay * ((points["B"] - points["Q"]) / length(2) if kind == "watt" else 1)
    points["D"], second = pinned(points["C"], length(7), points["R"], length(8), sides[..., 1:])
    return Placed(points, points["C"], (points["D"] - points["C"]) / length(7), [cosine, second])


def tightest(kind: str) -> Array:
    """Return the crank angles at which the first transmission angle has its extremes."""
    return np.array([0.0, np.pi]) + np.pi / 2 * (kind == "slider-crank")


def drawn_at_random(kind: str, random: np.random.Generator, count: int, full_turn: bool) -> tuple[Array, Array]:
    """Return shapes and sides. Where the crank need not turn fully, half of them still do."""
    sides = random.choice([-1.0, 1.0], (count, 2))
    turning = np.arange(count) < (count if full_turn else count // 2)
    if kind == "slider-crank":
        rod = np.exp(random.uniform(np.where(turning, 0.1, -1.0), 2.0))
        return np.column_stack([np.log(rod), random.uniform(-0.95, 0.95, count) * (rod - turning)]), sides
    frame = np.exp(np.where(random.random(count) < 0.8, random.uniform(0.1, 2, count), random.uniform(-2, -0.1, count)))
    coupler, rocker = _spanning(random, np.abs(frame - 1), frame + 1)
    shape = np.log(np.column_stack([coupler, frame, rocker]))
    shape = np.where(turning[:, None], shape, random.uniform(-1.0, 1.3, (count, 3)))
    if kind == "four-bar":
        return shape, sides
    offsets = random.normal(0, 0.8, (count, 4)) * np.exp(shape[:, [0, 0, 2, 2]])
    shape = np.column_stack([shape, offsets, np.zeros((count, 2))])
    points = placed(kind, shape, sides, np.linspace(0, 2 * np.pi, 16, endpoint=False) + np.zeros((count, 1))).points
    apart = np.abs(points["C"] - points["R"])
    shape[:, 7:] = np.log(np.column_stack(_spanning(random, apart.min(axis=1), apart.max(axis=1))))
    return shape, sides


def _spanning(random: np.random.Generator, least: Array, most: Array) -> tuple[Array, Array]:
    """Draw two links that join points at any distance in a range."""
    total = most * (1.03 + random.exponential(0.4, len(most)))
    difference = least * random.uniform(-0.95, 0.95, len(most))
    return (total + difference) / 2, (total - difference) / 2
