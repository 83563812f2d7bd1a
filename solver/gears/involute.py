# SPDX-License-Identifier: LGPL-2.1-or-later
"""Involute spur gears: one wheel, and how two of them mesh."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..errors import InputError
from ..model import fields
from ..model.loading import not_negative
from .sizes import angle, module_of, two_teeth, whole


def involute(pressure: float) -> float:
    return math.tan(pressure) - pressure


def _from_involute(value: float) -> float:
    pressure = min((3 * value) ** (1 / 3), math.atan(value + math.pi / 2))
    for _ in range(30):
        pressure -= (involute(pressure) - value) / math.tan(pressure) ** 2
    return pressure


@dataclass(frozen=True)
class Wheel:
    """`sign` is -1 for a ring. A shift moves the teeth outwards; `thinning` is taken off at the pitch circle."""

    teeth: int
    module: float
    pressure: float
    shift: float = 0.0
    sign: int = 1
    thinning: float = 0.0
    addendum: float = 1.0
    dedendum: float = 1.25
    # The module in which a user gives shifts, over this one: for helical teeth, the normal over the transverse.
    normal: float = 1.0

    @property
    def radius(self) -> float:
        return self.teeth * self.module / 2

    @property
    def base(self) -> float:
        return self.radius * math.cos(self.pressure)

    @property
    def tip(self) -> float:
        return self.radius + self.module * (self.shift + self.sign * self.addendum)

    @property
    def root(self) -> float:
        return self.radius + self.module * (self.shift - self.sign * self.dedendum)

    @property
    def thickness(self) -> float:
        return self.module * (math.pi / 2 + 2 * self.sign * self.shift * math.tan(self.pressure)) - self.thinning

    @property
    def least_shift(self) -> float:
        """The shift at which a rack cutter just spares the flank."""
        return self.addendum - self.teeth * math.sin(self.pressure) ** 2 / 2

    def roll(self, radius: float) -> float:
        """Return the length of the tangent from the base circle out to a radius."""
        return math.sqrt(max(radius**2 - self.base**2, 0.0))

    def half_angle(self, radius: float) -> float:
        """Return half the angle that a tooth takes at a radius. Inside the base circle its flanks are radial."""
        unwound = involute(self.pressure) - involute(math.atan(self.roll(radius) / self.base))
        return self.thickness / (2 * self.radius) + self.sign * unwound

    def fault(self) -> str | None:
        name = f"The {self.teeth}-tooth wheel"
        if min(self.root, self.tip) <= 0:
            return f"{name} has no hub left under its teeth; give it more teeth or more shift."
        if self.half_angle(self.tip) <= 0:
            return f"{name} has pointed teeth; use less shift, backlash or pressure angle."
        if self.half_angle(self.root) >= math.pi / self.teeth:
            return f"{name} has flanks that meet above its root circle; use a smaller pressure angle or shift."
        return None


def spur(
    teeth: Sequence[int] | int,
    module: float | None = None,
    *,
    diametral_pitch: float | None = None,
    pressure_angle: float = 20.0,
    shifts: Sequence[float] = (0.0, 0.0),
    internal: bool = False,
    centre_distance: float | None = None,
    backlash: float = 0.0,
    addendum: float = 1.0,
    dedendum: float = 1.25,
) -> dict[str, Any]:
    """Return the geometry of a pair in which the first wheel drives. One number of teeth is a pinion on a rack."""
    size, unit = module_of(module, diametral_pitch)
    pressure, (first, second) = angle(pressure_angle, "pressure_angle", 5, 45), fields.vector(shifts, "shifts", 2)
    if fields.positive(dedendum, "dedendum") < fields.positive(addendum, "addendum"):
        raise InputError(f"The tips would hit the roots; make the dedendum at least {addendum:g} modules.")
    form = Wheel(0, size, pressure, first, 1, not_negative(backlash, "backlash") / 2, addendum, dedendum)
    if centre_distance is not None:
        fields.positive(centre_distance, "centre_distance")
    if not hasattr(teeth, "__len__"):
        if internal or second or centre_distance is not None:
            raise InputError("A rack is not internal, and its place follows from the pinion's shift; give just that.")
        return _on_a_rack(replace(form, teeth=whole(teeth, "teeth", 3)), unit)
    counts = two_teeth(teeth)
    if fields.flag(internal, "internal") and counts[1] <= counts[0]:
        raise InputError(f"The ring comes second, and needs more than the pinion's {counts[0]} teeth.")
    mate = replace(form, teeth=counts[1], shift=second, sign=-1 if internal else 1)
    return mesh(replace(form, teeth=counts[0]), mate, unit, centre_distance)


def _report(wheels: list[Wheel], unit: str, paths: tuple[float, float], faults: list[str | None]) -> dict[str, Any]:
    first = wheels[0]
    base_pitch = math.pi * first.module * math.cos(first.pressure)
    ratio = sum(paths) / base_pitch
    faults = [*faults, *(wheel.fault() for wheel in wheels)]
    if ratio < 1:
        faults.append(f"The contact ratio is {ratio:.4g}, so the drive is broken between teeth; it must reach 1.")
    return {
        "unit": unit,
        "contact_ratio": ratio,
        "approach": paths[0],
        "recess": paths[1],
        "circular_pitch": math.pi * first.module,
        "base_pitch": base_pitch,
        "pitch_radii": [wheel.radius for wheel in wheels],
        "base_radii": [wheel.base for wheel in wheels],
        "tip_radii": [wheel.tip for wheel in wheels],
        "root_radii": [wheel.root for wheel in wheels],
        "tooth_thicknesses": [wheel.thickness for wheel in wheels],
        "undercut": [wheel.sign > 0 and wheel.shift < wheel.least_shift - 1e-9 for wheel in wheels],
        "least_shifts": [wheel.least_shift / wheel.normal if wheel.sign > 0 else None for wheel in wheels],
        "problem": " ".join(filter(None, faults)) or None,
    }


def _on_a_rack(pinion: Wheel, unit: str) -> dict[str, Any]:
    sin = math.sin(pinion.pressure)
    paths = pinion.module * (pinion.addendum - pinion.shift) / sin, pinion.roll(pinion.tip) - pinion.radius * sin
    fault = None
    if pinion.shift < pinion.least_shift - 1e-9:
        least = math.ceil(2 * (pinion.addendum - pinion.shift) / sin**2 - 1e-9)
        fault = f"The rack digs into the pinion; give it {least} teeth, or a shift of {_up(pinion.least_shift)}."
    return {
        "centre_distance": pinion.radius + pinion.shift * pinion.module,
        "interference": fault is not None,
        "travel_per_turn": math.tau * pinion.radius,
        "backlash": 2 * pinion.thinning,
    } | _report([pinion], unit, paths, [fault])


def _up(value: float) -> str:
    return f"{math.ceil(value * 1000) / 1000:g}"


def _paths(first: Wheel, second: Wheel, working: float) -> tuple[float, float]:
    slope = math.tan(working)
    return second.sign * (second.roll(second.tip) - second.base * slope), first.roll(first.tip) - first.base * slope


def _interferes(first: Wheel, second: Wheel, working: float) -> Wheel | None:
    """Return the wheel that is dug into: contact would run past its base circle, or its tips foul a ring's."""
    (approach, recess), slope = _paths(first, second, working), math.tan(working) * (1 + 1e-9)
    if approach > first.base * slope:
        return first
    if second.sign > 0:
        return second if recess > second.base * slope else None
    apart, inner, outer = (second.base - first.base) / math.cos(working), first.tip, second.tip
    own, mate = ((outer**2 - inner**2 + sign * apart**2) / (2 * apart * r) for sign, r in ((-1, inner), (1, outer)))
    if own >= 1:
        return None
    if own <= -1:
        return first
    tips = [involute(math.atan(wheel.roll(wheel.tip) / wheel.base)) - involute(working) for wheel in (first, second)]
    return first if (math.acos(own) + tips[0]) * first.teeth / second.teeth - tips[1] < math.acos(mate) else None


def _cure(first: Wheel, second: Wheel, hurt: Wheel) -> str:
    """Search unshifted or equally shifted pairs near this one, which all run at the standard pressure angle."""

    def is_clear(one: Wheel, other: Wheel) -> bool:
        return not (_interferes(one, other, one.pressure) or one.fault() or other.fault())

    cures, way = [], 1 if hurt is first else -1
    plain = [replace(wheel, shift=0.0) for wheel in (first, second)]
    for step in range(1, 101):
        shifts = way * step / 100, -second.sign * way * step / 100
        if is_clear(replace(first, shift=shifts[0] * first.normal), replace(second, shift=shifts[1] * first.normal)):
            cures.append(f"shifts of {shifts[0]:g} and {shifts[1]:g}")
            break
    for more in range(1, 300):
        grown = [more * (second.sign > 0 and way > 0), more * (second.sign < 0 or way < 0)]
        options = [grown, [more, more]]
        pairs = [[replace(w, teeth=w.teeth + n) for w, n in zip(plain, own, strict=True)] for own in options]
        if found := next((pair for pair in pairs if is_clear(*pair)), None):
            cures.append(f"{found[0].teeth} and {found[1].teeth} teeth")
            break
    return f"The teeth interfere; use {', or '.join(cures) or 'a larger pressure angle'}."


def mesh(first: Wheel, second: Wheel, unit: str, distance: float | None = None) -> dict[str, Any]:
    sign, pressure, module = second.sign, first.pressure, first.module
    bases, shift = second.base + sign * first.base, second.shift + sign * first.shift
    per_shift = 2 * math.tan(pressure) / (second.teeth + sign * first.teeth)
    snug = involute(pressure) + per_shift * shift
    if snug <= 1e-9:
        least = _up(-involute(pressure) / per_shift / first.normal)
        raise InputError(f"No centre distance suits these shifts; make their {'sum' if sign > 0 else 'gap'} {least}.")
    own = bases / math.cos(_from_involute(snug)) if shift else second.radius + sign * first.radius
    # Shifted wheels close up by less than their tips have grown, so the tips are trimmed to keep the clearance.
    trim = shift - (own - second.radius - sign * first.radius) / module if sign > 0 else 0.0
    cutters = first, second
    first, second = (replace(wheel, addendum=wheel.addendum - trim) for wheel in cutters)
    apart = own if distance is None else distance
    working = math.acos(min(bases / apart, 1.0))
    play = 2 * sign * apart * (involute(working) - snug) + 2 * first.thinning * math.cos(pressure) / math.cos(working)
    clearance = sign * (apart - second.root) - first.tip
    if distance is not None and (apart <= bases or min(play, clearance) < -1e-6 * module):
        raise InputError(f"The teeth jam at a centre distance of {apart:.7g} {unit}; they fit at {own:.9g} {unit}.")
    paths = _paths(first, second, working)
    if sum(paths) <= 0:
        cure = "use smaller shifts" if distance is None else f"they fit at {own:.9g} {unit}"
        raise InputError(f"The teeth do not touch at a centre distance of {apart:.7g} {unit}; {cure}.")
    hurt = _interferes(first, second, working)
    fault = None if hurt is None else _cure(*cutters, cutters[hurt is second])
    report = _report([first, second], unit, paths, [fault])
    if report["contact_ratio"] < 1 and distance is not None:
        report["problem"] += f" The teeth fit closely at a centre distance of {own:.9g} {unit}."
    cut = _report(list(cutters), unit, paths, [])
    return {
        "centre_distance": apart,
        "interference": hurt is not None,
        "ratio": -sign * second.teeth / first.teeth,
        "working_pressure_angle": math.degrees(working),
        "working_radii": [wheel.base / math.cos(working) for wheel in (first, second)],
        "backlash": play if play > 1e-12 * apart else 0.0,
        "clearance": clearance,
        **report,
        **{key: cut[key] for key in ("undercut", "least_shifts")},
    }
