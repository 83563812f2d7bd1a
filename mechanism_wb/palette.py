# SPDX-License-Identifier: LGPL-2.1-or-later
"""Colours that tell links apart on light and dark backgrounds alike."""

from __future__ import annotations

from solver import Model

Colour = tuple[float, float, float]

GROUND: Colour = (0.72, 0.73, 0.75)
PATH: Colour = (1.0, 0.2, 0.45)
LINKS: list[Colour] = [
    (0.95, 0.55, 0.1),
    (0.2, 0.65, 1.0),
    (0.2, 0.75, 0.35),
    (0.78, 0.48, 0.95),
    (0.05, 0.7, 0.72),
    (0.85, 0.72, 0.1),
    (0.9, 0.42, 0.62),
    (0.6, 0.42, 0.25),
    (0.5, 0.7, 0.15),
    (0.9, 0.35, 0.25),
]


def colours(model: Model) -> dict[str, Colour]:
    moving = [link for link in model.links if link != model.ground]
    return {model.ground: GROUND} | {link: LINKS[index % len(LINKS)] for index, link in enumerate(moving)}
