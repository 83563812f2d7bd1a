# SPDX-License-Identifier: LGPL-2.1-or-later
"""Stack flat links in layers so that no plate meets another plate or a pin. Points are complex numbers."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np

from solver.arrays import Array
from solver.patience import heartbeat

MOST_TRIALS = 60_000


def _to_segments(points: Array, starts: Array, ends: Array) -> Array:
    along = (ends - starts)[:, None]
    spokes = points[:, :, None] - starts[:, None]
    share = ((spokes * along.conj()).real / np.maximum(abs(along) ** 2, 1e-300)).clip(0, 1)
    return abs(spokes - share * along).min(axis=(1, 2))


def distances(first: Array, second: Array) -> Array:
    """Return the distance between two convex polygons, each given as (posture, corner); zero where they overlap."""
    gaps = np.minimum(*(_to_segments(a, b, np.roll(b, -1, axis=1)) for a, b in ((first, second), (second, first))))
    sides = np.hstack([np.roll(own, -1, axis=1) - own for own in (first, second)] + [second[:, :1] - first[:, :1]])
    axes = np.hstack([sides, 1j * sides]).conj()[:, :, None]
    a, b = ((own[:, None] * axes).real for own in (first, second))
    apart = ((a.max(axis=2) < b.min(axis=2)) | (b.max(axis=2) < a.min(axis=2))).any(axis=1)
    return np.where(apart, gaps, 0.0)


def ever_within(first: Array, second: Array, reach: float) -> bool:
    """Tell whether two moving polygons come within a distance, allowing for what they do between postures."""
    strides = sum(abs(np.diff(own, axis=0)).max(initial=0.0) for own in (first, second))
    return bool(distances(first, second).min() < reach + strides / 2)


@dataclass
class Axle:
    """A pin through some links, and the other links whose plates pass over its place."""

    joint: str
    links: list[str]
    crossed_by: list[str]


def hits(layers: dict[str, int], axles: list[Axle]) -> list[tuple[str, str]]:
    found = []
    for axle in axles:
        own = [layers[link] for link in axle.links if link in layers]
        found += [
            (link, axle.joint)
            for link in axle.crossed_by
            if own and link in layers and min(own) <= layers[link] <= max(own)
        ]
    return found


def stacked(links: list[str], overlapping: set[frozenset[str]], axles: list[Axle]) -> dict[str, int]:
    """Return the layers with the fewest collisions that the search finds, and then the lowest stack."""
    order = links[:1]
    while len(order) < len(links):
        rest = [link for link in links if link not in order]
        order.append(
            max(rest, key=lambda link: sum(link in own.links and bool(set(own.links) & set(order)) for own in axles))
        )
    best = {link: index for index, link in enumerate(order)}
    cost, trials = (len(hits(best, axles)), len(order)), itertools.count()

    def place(layers: dict[str, int]) -> None:
        """Put the next link in a layer that exists, or in a new one anywhere in the stack."""
        nonlocal best, cost
        height = max(layers.values()) + 1
        if (len(hits(layers, axles)), height) >= cost or (trial := next(trials)) > MOST_TRIALS:
            return
        if not trial % 500:
            heartbeat()
        if len(layers) == len(order):
            best, cost = layers, (len(hits(layers, axles)), height)
            return
        link = order[len(layers)]
        for layer in range(height):
            if all(frozenset((link, other)) not in overlapping for other, own in layers.items() if own == layer):
                place(layers | {link: layer})
        for layer in range(height, -1, -1):
            place({other: own + (own >= layer) for other, own in layers.items()} | {link: layer})

    if len(order) < 200:
        place({order[0]: 0})
    top = max(best.values())
    return {link: top - best[link] if best[links[0]] > top / 2 else best[link] for link in links}
