# SPDX-License-Identifier: LGPL-2.1-or-later
"""A cam and its file."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array, as_rows
from ..errors import InputError
from ..model import fields
from ..model.files import read_json
from ..model.reading import FORMAT, UNITS, check_format
from .geometry import Contact, contact, require_geometry
from .programme import Programme, Segment, read_segments

KEYS = ("format", "name", "unit", "type", "direction", "base_radius", "follower", "segments")
TYPES = ("disc", "barrel")
DIRECTIONS = ("ccw", "cw")
FOLLOWERS = ("roller", "knife", "flat")


@dataclass(frozen=True)
class Follower:
    type: str
    radius: float = 0.0
    offset: float = 0.0
    # Zero for a follower that translates.
    pivot_distance: float = 0.0
    arm_length: float = 0.0


@lru_cache(maxsize=16)
def _programme(segments: tuple[Segment, ...]) -> Programme:
    return Programme(segments)


@dataclass(frozen=True)
class Cam:
    """Make one with `cams.load` or `cams.from_dict`. Each method takes cam angles in degrees, one or an array."""

    base_radius: float
    follower: Follower
    segments: tuple[Segment, ...]
    type: str = "disc"
    direction: str = "ccw"
    unit: str = "mm"
    name: str = ""

    @cached_property
    def _programme(self) -> Programme:
        return _programme(self.segments)

    @property
    def _sense(self) -> int:
        return 1 if self.direction == "ccw" else -1

    def _contact(self, angles: Any) -> Contact:
        rows = self._programme.over(angles, lambda piece, own: np.array(contact(self, piece, own)))
        return Contact(*rows[:3], *rows[3:].real)

    def lift(self, angles: Any, derivative: int = 0) -> Array:
        """Return the follower's displacement from its lowest place, or a derivative per radian of the cam."""
        if derivative not in (0, 1, 2, 3):
            raise fields.expected("derivative", "0, 1, 2 or 3", derivative)
        return self._programme.over(angles, lambda piece, own: piece.at(own, int(derivative)))

    def profile(self, angles: Any, cutter_radius: float = 0.0) -> Array:
        """Return the points of contact in the cam's frame, or the path of a cutter's centre."""
        if fields.number(cutter_radius, "cutter_radius") < 0:
            raise fields.expected("cutter_radius", "zero or more", cutter_radius)
        found = self._contact(angles)
        return as_rows(found.point + cutter_radius * found.normal)

    def pitch_curve(self, angles: Any) -> Array:
        """Return the path of the roller's centre in the cam's frame. For other followers it is the profile."""
        return as_rows(self._contact(angles).pitch)

    def pressure_angle(self, angles: Any) -> Array:
        return np.degrees(self._contact(angles).pressure)

    def curvature_radius(self, angles: Any) -> Array:
        """Return the profile's radius of curvature, positive where it is convex."""
        return self._contact(angles).radius


def load(path: str | os.PathLike[str]) -> Cam:
    """Read a cam file. Raises InputError, naming the file and the place of a fault."""
    data = read_json(path, "cams")
    try:
        return from_dict(data)
    except InputError as error:
        raise InputError(f"{Path(path).name}: {error}") from None


def from_dict(data: Mapping[str, Any]) -> Cam:
    """Make a Cam from the contents of a cam file."""
    check_format(fields.table(data, "the cam"))
    if "links" in data:
        raise InputError("this is a model, not a cam; docs/cams.md shows what a cam file holds.")
    fields.table(data, "the cam", KEYS, ("base_radius", "follower", "segments"))
    if not isinstance(name := data.get("name", ""), str):
        raise fields.expected("name", "text in quotes", name)
    cam = Cam(
        fields.positive(data["base_radius"], "base_radius"),
        _follower(data["follower"]),
        read_segments(data["segments"]),
        fields.keyword(data.get("type", "disc"), "type", "cam type", TYPES),
        fields.keyword(data.get("direction", "ccw"), "direction", "direction", DIRECTIONS),
        fields.keyword(data.get("unit", "mm"), "unit", "unit", UNITS),
        name,
    )
    require_geometry(cam)
    return cam


def _follower(entry: Any) -> Follower:
    kind = fields.table(entry, "follower", Follower.__dataclass_fields__, ["type"])["type"]
    kind = re.sub(r"(?i)[-_ ](edged?|faced?)$", "", fields.text(kind, "follower, type"))
    kind = fields.keyword(kind, "follower", "type", FOLLOWERS)
    swings = "pivot_distance" in entry or "arm_length" in entry
    needed = (
        ["radius"] * (kind == "roller") + ["pivot_distance"] * swings + ["arm_length"] * (swings and kind != "flat")
    )
    fields.table(entry, "follower", needed=needed)
    sizes = {key: fields.positive(entry[key], f"follower, {key}") for key in needed}
    if not swings or kind == "flat":
        sizes["offset"] = fields.number(entry.get("offset", 0), "follower, offset")
    for key in entry:
        if key not in ("type", *sizes) and entry[key] != 0:
            raise InputError(f"follower: a {'swinging ' * swings}{kind} follower has no {key}; leave it out.")
    return Follower(kind, **sizes)


def to_dict(cam: Cam) -> dict[str, Any]:
    """Return what a file of this cam holds, with any spans and lifts that were worked out."""
    segments = [
        {"law": own.law, "span": own.span}
        | ({"lift": own.lift} if own.law != "dwell" else {})
        | ({"start": list(own.start), "end": list(own.end)} if own.law == "polynomial" else {})
        for own in cam.segments
    ]
    follower = {key: value for key, value in asdict(cam.follower).items() if value}
    plain = {key: getattr(cam, key) for key in KEYS[1:-2]}
    return {"format": FORMAT, **plain, "follower": follower, "segments": segments}


def rounded_up(value: float) -> str:
    """Show a least size to four digits that still suffice."""
    step = 10.0 ** (math.floor(math.log10(abs(value) or 1.0)) - 3)
    return f"{math.floor(value / step + 1) * step:.4g}"
