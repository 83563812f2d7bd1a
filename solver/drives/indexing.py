# SPDX-License-Identifier: LGPL-2.1-or-later
"""The external Geneva drive, whose pin enters each slot along it."""

from __future__ import annotations

import math
from typing import Any

from ..gears.sizes import whole
from ..model import fields
from ..model.parts import Model
from ..model.reading import from_dict

MOST_SLOTS = 60


def geneva(slots: int, centre_distance: float, speed: float = 1.0) -> dict[str, Any]:
    """Return the sizes of a Geneva drive, and its wheel's peak rates at a crank speed in rad/s."""
    slots, distance = whole(slots, "slots", 3, MOST_SLOTS), fields.positive(centre_distance, "centre_distance")
    share, speed = math.sin(math.pi / slots), fields.number(speed, "speed")
    lean = (1 + share**2) / (4 * share)
    cos = math.sqrt(lean**2 + 2) - lean
    gain = share * (1 - share**2) * math.sqrt(1 - cos**2) / (1 + share**2 - 2 * share * cos) ** 2
    return {
        "crank_radius": distance * share,
        "wheel_radius": distance * math.cos(math.pi / slots),
        "slot_bottom_radius": distance * (1 - share),
        "step": 360 / slots,
        "indexing_angle": 180 - 360 / slots,
        "dwell_angle": 180 + 360 / slots,
        "peak_speed": abs(speed) * share / (1 - share),
        "peak_acceleration": speed**2 * gain,
    }


def geneva_model(slots: int, centre_distance: float) -> Model:
    """Return a `crank` at O and a `wheel` at W, drawn with the pin P deepest in a slot, where the reading is 0."""
    radius = geneva(slots, centre_distance)["crank_radius"]
    joint = {"name": "index", "type": "geneva", "links": ["wheel", "crank"], "centres": ["W", "O"], "at": "P"}
    return from_dict(
        {
            "name": "Geneva drive",
            "points": {"O": [0, 0], "W": [centre_distance, 0], "P": [radius, 0]},
            "links": {"frame": ["O", "W"], "crank": ["O", "P"], "wheel": ["W"]},
            "ground": "frame",
            "joints": [joint | {"slots": slots}],
            "drivers": [{"joint": "O"}],
        }
    )
