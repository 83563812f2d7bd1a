# SPDX-License-Identifier: LGPL-2.1-or-later
"""The kinematic geometry of helical, bevel and worm pairs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from ..errors import InputError
from ..model import fields
from .involute import Wheel, mesh
from .sizes import angle, module_of, two_teeth, whole


def helical(
    teeth: Sequence[int],
    module: float | None = None,
    *,
    diametral_pitch: float | None = None,
    pressure_angle: float = 20.0,
    helix_angle: float | None = None,
    centre_distance: float | None = None,
    face_width: float | None = None,
    shifts: Sequence[float] = (0.0, 0.0),
) -> dict[str, Any]:
    """Return a pair on parallel shafts, from its helix angle or its centre distance. Sizes are normal to the teeth."""
    (size, unit), counts = module_of(module, diametral_pitch), two_teeth(teeth)
    if (helix_angle is None) == (centre_distance is None):
        raise InputError("Give a helical pair's helix angle or its centre distance; each follows from the other.")
    shifts = fields.vector(shifts, "shifts", 2)
    if centre_distance is not None and shifts[0] != -shifts[1]:
        raise InputError("A centre distance settles the helix angle only for shifts that cancel; give the helix angle.")
    if centre_distance is not None:
        least = size * sum(counts) / 2
        if not least < fields.number(centre_distance, "centre_distance") <= 2 * least:
            raise InputError(f"These teeth need a centre distance above {least:.7g} and up to {2 * least:.7g} {unit}.")
        helix = math.acos(least / centre_distance)
    else:
        helix = angle(helix_angle, "helix_angle", 0.001, 60)
    cos = math.cos(helix)
    pressure = math.atan(math.tan(angle(pressure_angle, "pressure_angle", 5, 45)) / cos)
    first, second = (
        Wheel(count, size / cos, pressure, shift * cos, addendum=cos, dedendum=1.25 * cos, normal=cos)
        for count, shift in zip(counts, shifts, strict=True)
    )
    axial = math.pi * size / math.sin(helix)
    overlap = {} if face_width is None else {"face_contact_ratio": fields.positive(face_width, "face_width") / axial}
    report = mesh(first, second, unit)
    if not report["interference"] and report["contact_ratio"] + overlap.get("face_contact_ratio", 0) >= 1:
        report["problem"] = first.fault() or second.fault()
    equivalent = [count / cos**3 for count in counts]
    return report | {"helix_angle": math.degrees(helix), "axial_pitch": axial, "equivalent_teeth": equivalent} | overlap


def bevel(
    teeth: Sequence[int],
    module: float | None = None,
    *,
    diametral_pitch: float | None = None,
    shaft_angle: float = 90.0,
) -> dict[str, Any]:
    """Return the pitch cones of a straight bevel pair. Sizes are at the large end."""
    (size, unit), counts = module_of(module, diametral_pitch), two_teeth(teeth)
    shafts = angle(shaft_angle, "shaft_angle", 1, 179)
    first = math.atan2(math.sin(shafts), counts[1] / counts[0] + math.cos(shafts))
    cones = first, shafts - first
    return {
        "unit": unit,
        "ratio": counts[1] / counts[0],
        "pitch_radii": [size * count / 2 for count in counts],
        "pitch_angles": [math.degrees(cone) for cone in cones],
        "cone_distance": size * counts[0] / 2 / math.sin(first),
        # A crown wheel is equivalent to a rack, and an internal one has a negative number.
        "equivalent_teeth": [
            count / math.cos(cone) if abs(math.cos(cone)) > 1e-12 else None
            for count, cone in zip(counts, cones, strict=True)
        ],
    }


def worm(
    teeth: Sequence[int], module: float | None = None, *, diametral_pitch: float | None = None, centre_distance: float
) -> dict[str, Any]:
    """Return a worm and its wheel. `teeth` are the starts and the wheel's teeth; the module is the worm's axial one."""
    size, unit = module_of(module, diametral_pitch)
    starts, count = two_teeth(teeth, 1)
    wheel = size * whole(count, "the wheel's teeth", 3) / 2
    radius, lead = fields.positive(centre_distance, "centre_distance") - wheel, math.pi * size * starts
    if radius <= 1.25 * size:
        raise InputError(
            f"No core is left for the worm; make the centre distance over {wheel + 1.25 * size:.7g} {unit}."
        )
    return {
        "unit": unit,
        "centre_distance": centre_distance,
        "ratio": count / starts,
        "pitch_radii": [radius, wheel],
        "axial_pitch": math.pi * size,
        "lead": lead,
        "lead_angle": math.degrees(math.atan(lead / (math.tau * radius))),
    }
