# SPDX-License-Identifier: LGPL-2.1-or-later
"""Power screws and differential screws."""

from __future__ import annotations

import math
from typing import Any

from ..errors import InputError
from ..gears.sizes import angle
from ..model import fields
from ..model.loading import not_negative
from .belts import metres


def screw(
    lead: float,
    diameter: float | None = None,
    *,
    second_lead: float = 0.0,
    friction: float = 0.0,
    thread_angle: float = 0.0,
    collar_diameter: float = 0.0,
    collar_friction: float = 0.0,
    load: float | None = None,
    speed: float | None = None,
    travel: float | None = None,
    unit: str = "mm",
) -> dict[str, Any]:
    """Return a screw's travel and, given its pitch diameter, its efficiency and torques (N m, for a load in N).

    A differential screw also runs in a sliding nut, with `second_lead`. Left-handed leads are negative.
    """
    scale, advance = metres(unit), fields.number(lead, "lead") - fields.number(second_lead, "second_lead")
    if not lead or not advance:
        raise InputError("The screw would not advance; give a lead that is not zero, and differs from the second.")
    report: dict[str, Any] = {"unit": unit, "travel_per_turn": advance}
    if travel is not None:
        report["turns"] = fields.number(travel, "travel") / advance
    if speed is not None:
        report["travel_speed"] = fields.number(speed, "speed") * advance / math.tau
    if diameter is None:
        if load is not None or friction or thread_angle or collar_diameter or collar_friction:
            raise InputError("Torque and efficiency depend on the thread's pitch diameter; give that too.")
        return report
    if bool(collar_diameter) != bool(collar_friction):
        raise InputError("A collar's torque needs both its diameter and its friction; give both, or neither.")
    radius = fields.positive(diameter, "diameter") / 2
    grip = math.atan(not_negative(friction, "friction") / math.cos(angle(thread_angle, "thread_angle", 0, 120) / 2))
    collar = not_negative(collar_diameter, "collar_diameter") / 2 * not_negative(collar_friction, "collar_friction")
    # Each thread's slope, positive where raising the load climbs it.
    slopes = [math.atan(own * math.copysign(1, advance) / (math.tau * radius)) for own in (lead, -second_lead) if own]
    if max(map(abs, slopes)) + grip >= math.pi / 2:
        most = math.tau * radius / math.tan(grip)
        raise InputError(
            f"No torque can turn so steep a thread against its friction; keep leads below {most:.5g} {unit}."
        )
    raising, lowering = (collar + radius * sum(math.tan(grip + way * own) for own in slopes) for way in (1, -1))
    report["lead_angle"] = math.degrees(abs(slopes[0]))
    report |= {"efficiency": abs(advance) / (math.tau * raising), "self_locking": lowering >= 0}
    if load is not None:
        force = not_negative(load, "load") * scale
        report |= {"raising_torque": force * raising, "lowering_torque": force * lowering}
    return report
