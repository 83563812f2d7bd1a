# SPDX-License-Identifier: LGPL-2.1-or-later
"""Tooth numbers for a ratio."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..model import fields
from .sizes import two_teeth, whole

MOST_PRODUCTS = 15_000_000
FOUND = 10


def _range(teeth: Sequence[int]) -> tuple[int, int]:
    low, high = two_teeth(teeth)
    if not low <= high <= 1000:
        raise InputError(f"teeth: give the fewest and then the most, up to 1000, not {low} and {high}.")
    return low, high


def _products(low: int, high: int, stages: int) -> tuple[Array, Array]:
    """Return every product of some tooth numbers in order, each with the factors that have the least sum."""
    counts = np.arange(low, high + 1, dtype=np.int64)
    products, factors = counts, counts[:, None]
    for _ in range(stages - 1):
        if len(products) * len(counts) > MOST_PRODUCTS:
            raise InputError("There are too many trains to search; narrow the range of teeth, or use fewer stages.")
        rows, columns = np.nonzero(counts >= factors[:, -1:])
        products, factors = products[rows] * counts[columns], np.column_stack([factors[rows], counts[columns]])
    order = np.lexsort((factors.sum(axis=1), products))
    first = order[np.diff(products[order], prepend=0) > 0]
    return products[first], factors[first]


def _best(found: Array, wanted: float, sizes: Array) -> Array:
    return np.lexsort((sizes, np.abs(found / wanted - 1).round(13)))[:FOUND]


def find_teeth(ratio: float, stages: int = 1, teeth: Sequence[int] = (17, 120)) -> list[dict[str, Any]]:
    """List compound trains for a ratio of input to output speed: the closest first, then those with fewest teeth."""
    ratio, stages, (low, high) = fields.positive(ratio, "ratio"), whole(stages, "stages", 1, 4), _range(teeth)
    if abs(math.log(ratio)) > stages * math.log(high / low) + 1e-12:
        needed = math.ceil(abs(math.log(ratio)) / math.log(high / low)) if high > low else 5
        cure = f"use {needed} stages" if needed <= 4 else "widen that range"
        raise InputError(f"A ratio of {ratio:g} is beyond wheels of {low} to {high} teeth in so few stages; {cure}.")
    products, factors = _products(low, high, stages)
    above = np.searchsorted(products, products * ratio).clip(0, len(products) - 1)
    below = (above - 1).clip(0)
    driven = np.where(
        np.abs(products[above] / products - ratio) < np.abs(products[below] / products - ratio), above, below
    )
    found, sums = products[driven] / products, factors.sum(axis=1)
    return [
        {
            "stages": sorted(
                np.column_stack([factors[i], factors[driven[i]]]).tolist(), key=lambda pair: pair[0] / pair[1]
            ),
            "ratio": float(found[i]),
            "error": float(found[i] / ratio - 1),
        }
        for i in _best(found, ratio, sums + sums[driven])
    ]


def planets_fault(sun: int, planet: int, planets: int) -> str | None:
    """Say why so many equally spaced planets cannot be put in."""
    if 2 * (sun + planet) % planets:
        cause = f"the sun's and the ring's teeth add up to {2 * (sun + planet)}, which {planets} does not divide"
    elif planets > 1 and (sun + planet) * math.sin(math.pi / planets) <= planet + 2:
        cause = "their tips would touch"
    else:
        return None
    return f"{planets} planets cannot be spaced equally: {cause}"


def find_planetary(ratio: float, planets: int = 3, teeth: Sequence[int] = (17, 120)) -> list[dict[str, Any]]:
    """List sets that can be assembled, for a ratio of the sun's speed to the carrier's with the ring held."""
    ratio, planets, (low, high) = fields.positive(ratio, "ratio"), whole(planets, "planets", 1, 100), _range(teeth)
    pairs = [(sun, planet) for sun in range(low, high) for planet in range(low, (high - sun) // 2 + 1)]
    sets = np.array([(s, p, s + 2 * p) for s, p in pairs if not planets_fault(s, p, planets)]).reshape(-1, 3)
    if not len(sets):
        raise InputError(f"No set of {planets} planets has from {low} to {high} teeth; allow more, or fewer planets.")
    found = 1 + sets[:, 2] / sets[:, 0]
    if not found.min() - 1e-12 <= ratio <= found.max() + 1e-12:
        raise InputError(
            f"With {planets} planets and {low} to {high} teeth, the ratio lies from {found.min():.5g} to "
            f"{found.max():.5g}; allow more teeth, or use two sets."
        )
    return [
        dict(zip(("sun", "planet", "ring"), sets[i].tolist(), strict=True))
        | {"ratio": float(found[i]), "error": float(found[i] / ratio - 1)}
        for i in _best(found, ratio, sets[:, 2])
    ]
