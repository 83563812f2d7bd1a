# SPDX-License-Identifier: LGPL-2.1-or-later
"""The figures that every kind of gear is given by."""

from __future__ import annotations

import math
from typing import Any

from ..errors import InputError
from ..model import fields

MOST_TEETH = 100_000


def whole(value: Any, where: str, least: int = 1, most: int = MOST_TEETH) -> int:
    if fields.number(value, where) % 1 or not least <= value <= most:
        raise fields.expected(where, f"a whole number from {least} to {most}", value)
    return int(value)


def two_teeth(teeth: Any, least: int = 3) -> tuple[int, int]:
    first, second = (whole(own, "teeth", least) for own in fields.items(teeth, "teeth", 2))
    return first, second


def module_of(module: float | None, diametral_pitch: float | None) -> tuple[float, str]:
    """Return the module, and the unit that all lengths then have."""
    if (module is None) == (diametral_pitch is None):
        raise InputError("Give the size of the teeth once: as a module (mm), or as a diametral pitch (per inch).")
    if module is not None:
        return fields.positive(module, "module"), "mm"
    return 1 / fields.positive(diametral_pitch, "diametral_pitch"), "in"


def angle(value: Any, where: str, low: float, high: float) -> float:
    """Read degrees, and return radians."""
    if not low <= fields.number(value, where) <= high:
        raise fields.expected(where, f"an angle from {low:g}° to {high:g}°", value)
    return math.radians(value)
