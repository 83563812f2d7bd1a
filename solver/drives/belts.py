# SPDX-License-Identifier: LGPL-2.1-or-later
"""A belt or a chain round two wheels, of which the first drives."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from ..errors import InputError
from ..gears.sizes import two_teeth, whole
from ..kinematics.units import MILLIMETRES
from ..model import fields
from ..model.loading import not_negative
from ..model.reading import UNITS


def metres(unit: str) -> float:
    return MILLIMETRES[fields.keyword(unit, "unit", "unit", UNITS)] / 1000


def belt(
    diameters: Sequence[float],
    centre_distance: float | None = None,
    *,
    length: float | None = None,
    crossed: bool = False,
    speed: float | None = None,
    friction: float | None = None,
    tension: float | None = None,
    unit: str = "mm",
) -> dict[str, Any]:
    """Return a belt's length from its centre distance, or the reverse. `tension` is the tight side's, in N."""
    first, second = (fields.positive(own, "diameters") / 2 for own in fields.items(diameters, "diameters", 2))
    scale, touching = metres(unit), first + second
    step = touching if fields.flag(crossed, "crossed") else second - first

    def around(distance: float) -> float:
        return 2 * math.sqrt(distance**2 - step**2) + math.pi * touching + 2 * step * math.asin(step / distance)

    if (centre_distance is None) == (length is None):
        raise InputError("Give a belt's centre distance or its length; each follows from the other.")
    if length is not None:
        if fields.number(length, "length") <= around(touching):
            raise InputError(f"The pulleys would touch; use a belt longer than {around(touching):.7g} {unit}.")
        from scipy.optimize import brentq

        centre_distance = brentq(lambda own: around(own) - length, touching, length, xtol=1e-14 * length)
    distance = fields.number(centre_distance, "centre_distance")
    if distance <= touching:
        raise InputError(f"The pulleys would touch; make the centre distance over {touching:.7g} {unit}.")
    extra = 2 * math.asin(step / distance)
    wraps, ratio = [math.pi + (extra if crossed else -extra), math.pi + extra], (-1 if crossed else 1) * second / first
    report = {"unit": unit, "centre_distance": distance, "length": around(distance), "ratio": ratio}
    report["wraps"] = [math.degrees(wrap) for wrap in wraps]
    if speed is not None:
        report |= {"driven_speed": fields.number(speed, "speed") / ratio, "belt_speed": abs(speed) * first}
    if friction is not None:
        if not_negative(friction, "friction") > 10:
            raise fields.expected("friction", "a coefficient up to 10", friction)
        report["tension_ratio"] = math.exp(friction * min(wraps))
    if tension is not None:
        if friction is None or speed is None:
            raise InputError("The power at a tension depends on the friction and the speed; give both.")
        pull = fields.positive(tension, "tension") * (1 - math.exp(-friction * min(wraps)))
        report["max_power"] = pull * abs(speed) * first * scale
    return report


def chain(
    teeth: Sequence[int],
    pitch: float,
    centre_distance: float | None = None,
    *,
    links: int | None = None,
    speed: float | None = None,
) -> dict[str, Any]:
    """Return a chain of so many links, or of the even number that first spans a centre distance."""
    counts, pitch = two_teeth(teeth), fields.positive(pitch, "pitch")
    diameters = [pitch / math.sin(math.pi / count) for count in counts]
    mean, spread = sum(counts) / 2, ((counts[1] - counts[0]) / math.tau) ** 2
    # The teeth stand about 0.3 pitches above each pitch circle.
    touching = sum(diameters) / 2 + 0.6 * pitch

    def needed(distance: float) -> float:
        return 2 * distance / pitch + mean + pitch * spread / distance

    if (centre_distance is None) == (links is None):
        raise InputError("Give a chain's centre distance or its links; each follows from the other.")
    report: dict[str, Any] = {}
    if centre_distance is not None:
        if fields.number(centre_distance, "centre_distance") <= touching:
            raise InputError(f"The sprockets would touch; make the centre distance over {touching:.7g}.")
        report["exact_links"] = needed(centre_distance)
        links = 2 * math.ceil(needed(centre_distance) / 2 - 1e-9)
    count = whole(links, "links", 1, 10**9)
    if count <= needed(touching):
        raise InputError(f"The sprockets would touch; use at least {math.floor(needed(touching)) + 1} links.")
    distance = pitch / 4 * (count - mean + math.sqrt((count - mean) ** 2 - 8 * spread))
    extra = 2 * math.degrees(math.asin((diameters[1] - diameters[0]) / 2 / distance))
    report |= {"links": count, "length": count * pitch, "centre_distance": distance, "pitch_diameters": diameters}
    report |= {"ratio": counts[1] / counts[0], "wraps": [180 - extra, 180 + extra]}
    if speed is not None:
        report["driven_speed"] = fields.number(speed, "speed") * counts[0] / counts[1]
        report["chain_speed"] = abs(speed) * counts[0] * pitch / math.tau
    return report
