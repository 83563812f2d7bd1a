# SPDX-License-Identifier: LGPL-2.1-or-later
"""Colours that tell links apart on light and dark backgrounds alike."""

from __future__ import annotations

from solver import Model

Colour = tuple[float, float, float]

GROUND: Colour = (0.45, 0.47, 0.5)
PATH: Colour = (0.86, 0.13, 0.38)
LINKS: list[Colour] = [
    (0.95, 0.55, 0.1),
    (0.12, 0.5, 0.9),
    (0.15, 0.68, 0.35),
    (0.62, 0.36, 0.85),
    (0.05, 0.7, 0.72),
    (0.85, 0.72, 0.1),
    (0.9, 0.42, 0.62),
    (0.6, 0.42, 0.25),
    (0.5, 0.7, 0.15),
    (0.35, 0.35, 0.85),
]


def colours(model: Model) -> dict[str, Colour]:
    moving = [link for link in model.links if link != model.ground]
    return {model.ground: GROUND} | {link: LINKS[index % len(LINKS)] for index, link in enumerate(moving)}
