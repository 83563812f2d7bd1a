# SPDX-License-Identifier: LGPL-2.1-or-later
"""Where a follower touches its cam. Points are complex numbers.

At cam angle 0 the cam's frame is the fixed one. A translating follower moves along +y on the line x = offset;
a swinging one pivots on the +x axis, lies above it, and is lifted clockwise. A barrel is unrolled.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import InputError
from .programme import Piece, greatest

if TYPE_CHECKING:
    from .design import Cam


class Contact(NamedTuple):
    point: Array
    pitch: Array
    normal: Array
    # Of the profile, and then the pitch curve's curvature; both positive where convex.
    radius: Array
    bend: Array
    pressure: Array
    # How far along a flat face the contact lies: from the stem, or from the foot of the pivot.
    reach: Array


def base_range(cam: Cam) -> tuple[float, float]:
    """Return the base radii between which the follower can touch the base circle."""
    own = cam.follower
    if own.pivot_distance and own.type == "flat":
        return max(own.offset - own.pivot_distance, 0.0), own.pivot_distance + own.offset
    if own.pivot_distance:
        near, far = abs(own.pivot_distance - own.arm_length), own.pivot_distance + own.arm_length
        return max(near - own.radius, 0.0), far - own.radius
    return (0.0 if own.type == "flat" else max(abs(own.offset) - own.radius, 0.0)), math.inf


def rest_angle(cam: Cam) -> float:
    """Return the angle of a swinging follower on the base circle, from the line to the cam's axis."""
    own = cam.follower
    if own.type == "flat":
        return math.asin((cam.base_radius - own.offset) / own.pivot_distance)
    prime = cam.base_radius + own.radius
    return math.acos((own.pivot_distance**2 + own.arm_length**2 - prime**2) / (2 * own.pivot_distance * own.arm_length))


def require_geometry(cam: Cam) -> None:
    own, (low, high) = cam.follower, base_range(cam)
    if cam.type == "barrel" and (own.type != "roller" or own.offset or own.pivot_distance):
        raise InputError("A barrel cam takes a roller that slides along its axis; give only 'type' and 'radius'.")
    if high <= 0:
        raise InputError("The follower cannot reach any base circle; move its pivot further from the cam's axis.")
    if not low < cam.base_radius < high:
        between = f"above {low:.6g}" if high == math.inf else f"between {low:.6g} and {high:.6g}"
        raise InputError(
            f"The follower cannot touch a base circle of {cam.base_radius:.6g} {cam.unit}; "
            f"make base_radius {between} {cam.unit}, or move the follower."
        )
    if not own.pivot_distance:
        return
    most = (90 if own.type == "flat" else 180) - math.degrees(rest_angle(cam))
    if cam._programme.peaks[0] >= most:
        raise InputError(f"The follower would swing past its furthest from the cam; keep its lift below {most:.6g}°.")
    fastest, where = greatest(cam._programme.pieces, lambda piece, angles: -cam._sense * piece.at(angles, 1))
    if own.type == "flat" and math.radians(fastest) >= 1:
        raise InputError(
            f"At {where:.4g}° the flat face would turn with the cam and as fast, which no profile can make it do; "
            f"make that segment over {math.radians(fastest):.4g} times as long."
        )


def contact(cam: Cam, piece: Piece, angles: Array) -> Contact:
    lifts = [piece.at(angles, order) for order in range(3)]
    if cam.follower.pivot_distance:
        lifts = [np.radians(own) for own in lifts]
        lifts[0] = lifts[0] + rest_angle(cam)
    return (_flat if cam.follower.type == "flat" else _round)(cam, np.radians(angles), *lifts)


def _round(cam: Cam, turn: Array, s: Array, v: Array, a: Array) -> Contact:
    own, sense = cam.follower, cam._sense
    way: Any = 1j
    speed: Any
    gain: Any
    place: Any
    if cam.type == "barrel":
        # Seen from outside, the groove passes the roller against the cam's own turn.
        sense = -sense
        back: Any = 1.0
        place, slope, curve = sense * cam.base_radius * turn + 1j * s, sense * cam.base_radius + 1j * v, 1j * a
    else:
        if own.pivot_distance:
            arm = -own.arm_length * np.exp(-1j * s)
            place, way = own.pivot_distance + arm, -1j * arm
            speed, gain = way * v, way * a - arm * v * v
        else:
            height = math.sqrt((cam.base_radius + own.radius) ** 2 - own.offset**2)
            place, speed, gain = own.offset + 1j * (height + s), 1j * v, 1j * a
        back = np.exp(-1j * sense * turn)
        slope, curve = speed - 1j * sense * place, gain - 2j * sense * speed - place
    normal = 1j * sense * slope / np.abs(slope)
    bend = -sense * (slope.conj() * curve).imag / np.abs(slope) ** 3
    with np.errstate(divide="ignore"):
        radius = 1 / bend - own.radius
    point, pressure = place - own.radius * normal, np.abs(np.angle(normal / way))
    return Contact(point * back, place * back, normal * back, radius, bend, pressure, 0 * s)


def _flat(cam: Cam, turn: Array, s: Array, v: Array, a: Array) -> Contact:
    """The profile is the envelope of the face: a line at a height that is a function of its normal's angle."""
    own, sense = cam.follower, cam._sense
    if own.pivot_distance:
        sin, cos = own.pivot_distance * np.sin(s), own.pivot_distance * np.cos(s)
        height, rate = sin + own.offset, -v - sense
        slope = cos * v / rate
        radius = height + (cos * a - sin * v * v + slope * a) / rate**2
        normal, reach = 1j * np.exp(-1j * (s + sense * turn)), cos + slope
        pressure = np.arctan2(abs(own.offset), reach)
    else:
        height, slope = cam.base_radius + s, -sense * v
        normal, radius, reach, pressure = 1j * np.exp(-1j * sense * turn), height + a, -slope - own.offset, 0 * s
    point = (height + 1j * slope) * normal
    with np.errstate(divide="ignore"):
        return Contact(point, point, normal, radius, 1 / radius, pressure, reach)
