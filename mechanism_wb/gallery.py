# SPDX-License-Identifier: LGPL-2.1-or-later
"""Ready-made mechanisms: each is a model file in examples/, with the points worth tracing."""

from __future__ import annotations

from pathlib import Path

from .resources import folder


def QT_TRANSLATE_NOOP(context: str, text: str) -> str:
    return text


GALLERY: dict[str, tuple[str, list[str]]] = {
    "four-bar": (QT_TRANSLATE_NOOP("Gallery", "Four-bar"), ["P"]),
    "slider-crank": (QT_TRANSLATE_NOOP("Gallery", "Slider-crank"), ["P"]),
    "quick-return": (QT_TRANSLATE_NOOP("Gallery", "Quick return"), ["C"]),
    "whitworth": (QT_TRANSLATE_NOOP("Gallery", "Whitworth quick return"), ["C"]),
    "scotch-yoke": (QT_TRANSLATE_NOOP("Gallery", "Scotch yoke"), ["A"]),
    "trammel": (QT_TRANSLATE_NOOP("Gallery", "Elliptic trammel"), ["P"]),
    "oldham": (QT_TRANSLATE_NOOP("Gallery", "Oldham coupling"), ["M"]),
    "watt": (QT_TRANSLATE_NOOP("Gallery", "Watt straight line"), ["P"]),
    "chebyshev": (QT_TRANSLATE_NOOP("Gallery", "Chebyshev straight line"), ["P"]),
    "peaucellier": (QT_TRANSLATE_NOOP("Gallery", "Peaucellier cell"), ["P"]),
    "pantograph": (QT_TRANSLATE_NOOP("Gallery", "Pantograph"), ["T", "P"]),
    "ackermann": (QT_TRANSLATE_NOOP("Gallery", "Ackermann steering"), []),
    "toggle-clamp": (QT_TRANSLATE_NOOP("Gallery", "Toggle clamp"), ["Pad"]),
    "scissor-lift": (QT_TRANSLATE_NOOP("Gallery", "Scissor lift"), ["Deck"]),
    "jansen-leg": (QT_TRANSLATE_NOOP("Gallery", "Jansen leg"), ["Toe"]),
    "hooke-joint": (QT_TRANSLATE_NOOP("Gallery", "Hooke's joint (spatial)"), []),
    "rssr": (QT_TRANSLATE_NOOP("Gallery", "RSSR linkage (spatial)"), ["B"]),
}


def file_of(name: str) -> Path:
    return folder("examples") / f"{name}.json"
