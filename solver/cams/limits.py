# SPDX-License-Identifier: LGPL-2.1-or-later
"""What limits a cam: pressure angle, curvature, undercut, and the follower's jump."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..kinematics.units import MILLIMETRES
from ..model import fields
from .design import Cam, rounded_up
from .geometry import Contact, base_range, contact, require_geometry
from .programme import DERIVATIVES, greatest

STEEP = 45


def _most(cam: Cam, measure: Callable[[Contact], Array]) -> tuple[float, float]:
    return greatest(cam._programme.pieces, lambda piece, angles: measure(contact(cam, piece, angles)))


def corners(cam: Cam, convex: bool = True) -> list[float]:
    """List the cam angles of the pitch curve's corners. Each of a groove's is convex on one of its sides."""
    steps = cam._programme.steps
    return [at for at, order, jump in steps if order == 1 and (cam.type == "barrel" or (jump < 0) == convex)]


def velocity_steps(cam: Cam) -> list[float]:
    return [at for at, order, _ in cam._programme.steps if order == 1]


def _tightest(cam: Cam) -> tuple[float, float]:
    """Return the profile's least convex radius, negative if it is undercut, and its cam angle."""
    if cam.follower.type == "flat":
        value, where = _most(cam, lambda found: -found.radius)
        return -value, where
    if sharp := corners(cam):
        return 0.0 - cam.follower.radius, sharp[0]
    bend, where = _most(cam, lambda found: np.abs(found.bend) if cam.type == "barrel" else found.bend)
    return (1 / bend if bend > 0 else math.inf) - cam.follower.radius, where


def largest_cutter(cam: Cam) -> float | None:
    """Return the radius of the profile's tightest hollow, or None if it has none."""
    if cam.type == "barrel" or (cam.follower.type != "flat" and corners(cam, convex=False)):
        return cam.follower.radius
    bend = 0.0 if cam.follower.type == "flat" else _most(cam, lambda found: -found.bend)[0]
    return 1 / bend + cam.follower.radius if bend > 1e-12 / cam.base_radius else None


def undercut(cam: Cam) -> str | None:
    """Say why the profile cannot give the programme, and what would cure it."""
    if cam.follower.type == "knife":
        return None
    if sharp := corners(cam):
        return (
            f"The cam is undercut at {sharp[0]:.6g}°, where the velocity steps, whatever its size; "
            "lead into and out of that segment with half laws, or use a knife edge."
        )
    radius, where = _tightest(cam)
    if radius >= 0:
        return None
    cures = []
    if (least := _least(cam, lambda own: _tightest(own)[0] > 0, cam.base_radius)) is not None:
        cures.append(f"a base radius of {rounded_up(least)} {cam.unit}")
    if cam.follower.type == "roller":
        # The pitch curve stays as it is only if the base circle takes up what the roller gives.
        smaller = float(rounded_up(-radius))
        base = "" if cam.type == "barrel" else f" on a base radius of {cam.base_radius + smaller:.6g} {cam.unit}"
        if smaller < cam.follower.radius:
            cures.append(f"a roller of radius {cam.follower.radius - smaller:.6g} {cam.unit}{base}")
    return f"The cam is undercut at {where:.4g}°; use {', or '.join(cures) or 'a longer span or less lift there'}."


def check(cam: Cam) -> dict[str, Any]:
    """Return a cam's extremes and faults: what `mechanism cam --json` prints beside the profile."""
    pressure, where = _most(cam, lambda found: found.pressure)
    problem, radius, programme = undercut(cam), _tightest(cam)[0], cam._programme
    report: dict[str, Any] = {
        "max_pressure_angle": math.degrees(pressure),
        "max_pressure_angle_at": where,
        "min_curvature_radius": radius if math.isfinite(radius) else None,
        "max_cutter_radius": largest_cutter(cam),
        "undercut": problem is not None,
        "peaks": dict(zip(DERIVATIVES, programme.peaks, strict=True)),
        "discontinuities": [{"at": at, "in": DERIVATIVES[order], "step": jump} for at, order, jump in programme.steps],
    }
    if cam.follower.type == "flat":
        low, high = face(cam)
        report |= {"face": [low, high], "face_width": high - low}
    return report | {"problem": problem, "notes": _notes(cam, math.degrees(pressure))}


def _notes(cam: Cam, pressure: float) -> list[str]:
    notes, pivot = [], cam.follower.pivot_distance
    if pressure > STEEP:
        notes.append(f"At a pressure angle over {STEEP}° the follower is likely to jam; enlarge the base circle.")
    if pivot and (furthest := _most(cam, lambda found: np.abs(found.point))[0]) >= pivot:
        notes.append(f"The cam sweeps over the follower's pivot; put that beyond {rounded_up(furthest)} {cam.unit}.")
    return notes


def face(cam: Cam) -> tuple[float, float]:
    return -_most(cam, lambda found: -found.reach)[0], _most(cam, lambda found: found.reach)[0]


def _least(cam: Cam, suits: Callable[[Cam], bool], above: float = 0.0) -> float | None:
    def serves(radius: float) -> bool:
        trial = replace(cam, base_radius=radius)
        try:
            require_geometry(trial)
        except InputError:
            return False
        return suits(trial)

    low, high = base_range(cam)
    low, size = max(low, above), cam._programme.peaks[0] or cam.base_radius
    # A swinging follower is best in the middle of its range, so a first radius that serves must be searched for.
    radii = np.linspace(low, high, 200)[1:-1] if math.isfinite(high) else low + size * np.geomspace(1e-2, 1e5, 40)
    for radius in radii.tolist():
        if serves(radius):
            for _ in range(34):
                middle = (low + radius) / 2
                low, radius = (low, middle) if serves(middle) else (middle, radius)
            return float(radius)
        low = radius
    return None


def least_base_radius(cam: Cam, pressure_angle: float | None = None, curvature_radius: float | None = None) -> float:
    """Return the least base radius for a greatest pressure angle, a least convex radius, or both."""
    if pressure_angle is None and curvature_radius is None:
        raise InputError("Give a limit: a pressure angle, a radius of curvature, or both.")
    if pressure_angle is not None and not 0 < fields.number(pressure_angle, "pressure_angle") < 90:
        raise fields.expected("pressure_angle", "an angle between 0 and 90", pressure_angle)
    if curvature_radius is None and cam.follower.type == "flat" and not cam.follower.pivot_distance:
        raise InputError("A flat face has no pressure angle, whatever the cam's size; give a radius of curvature.")
    if curvature_radius is not None:
        if fields.number(curvature_radius, "curvature_radius") < 0:
            raise fields.expected("curvature_radius", "zero or more", curvature_radius)
        if sharp := corners(cam):
            raise InputError(
                f"The velocity steps at {sharp[0]:.6g}°, so every size has a corner; add a half law there."
            )

    def suits(own: Cam) -> bool:
        if pressure_angle is not None and _most(own, lambda found: found.pressure)[0] > math.radians(pressure_angle):
            return False
        return curvature_radius is None or _tightest(own)[0] >= curvature_radius

    least = _least(cam, suits)
    if least is None:
        best = f" to {_gentlest(cam):.3g}°" if curvature_radius is None and cam.follower.pivot_distance else ""
        raise InputError(
            f"No base circle meets that limit; ease it{best}, lengthen the steepest segment or move the pivot."
        )
    return least


def _gentlest(cam: Cam) -> float:
    """Return a pressure angle, rounded up, that the best base circle for a swinging follower keeps to."""
    angles = [90.0]
    for radius in np.linspace(*base_range(cam), 200)[1:-1].tolist():
        with contextlib.suppress(InputError):
            require_geometry(trial := replace(cam, base_radius=radius))
            angles.append(math.degrees(_most(trial, lambda found: found.pressure)[0]))
    return math.ceil(10 * min(angles)) / 10


def least_floor(cam: Cam) -> float | None:
    """Return the least radius at which a barrel's groove is not undercut."""
    return _least(cam, lambda own: _tightest(own)[0] > 0, cam.follower.radius)


def jump_speed(cam: Cam, mass: float, stiffness: float, preload: float) -> tuple[float, float]:
    """Return the speed in rad/s above which the follower leaves the cam, and the cam angle at which it does.

    SI: kg, N/m, and N on the base circle; for a swinging follower kg m², N m/rad and N m. Friction is left out.
    """
    fields.positive(mass, "mass")
    if min(fields.number(stiffness, "stiffness"), fields.number(preload, "preload")) < 0 or stiffness == preload == 0:
        raise InputError("The spring must press the follower on the cam; give a stiffness or a preload above zero.")
    if cam.type == "barrel":
        raise InputError("A barrel's groove holds its roller on both sides, so it cannot jump; leave out the spring.")
    if sharp := corners(cam):
        return 0.0, sharp[0]
    scale = math.radians(1) if cam.follower.pivot_distance else MILLIMETRES[cam.unit] / 1000
    demand, where = greatest(
        cam._programme.pieces,
        lambda piece, angles: (
            -mass * scale * piece.at(angles, 2) / np.maximum(preload + stiffness * scale * piece.at(angles), 1e-9)
        ),
    )
    return (1 / math.sqrt(demand) if demand > 0 else math.inf), where
