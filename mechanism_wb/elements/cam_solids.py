# SPDX-License-Identifier: LGPL-2.1-or-later
"""The solids of a cam and its follower, in mm, at cam angle 0."""

from __future__ import annotations

import cmath
import functools
import math
from dataclasses import replace
from typing import Any

import FreeCAD
import numpy as np
import Part

from solver import InputError
from solver.arrays import Array
from solver.cams import Cam
from solver.cams.design import rounded_up
from solver.cams.geometry import contact, rest_angle
from solver.cams.limits import face, largest_cutter, least_floor, undercut
from solver.cams.programme import Piece, greatest

from . import edges
from .outlines import angles_of, stretches

# A groove's flanks are exact at this many radii, and a polynomial between them.
RADII = 6


def require_makeable(cam: Cam, thickness: float, bore: float) -> None:
    if problem := undercut(cam):
        raise InputError(problem)
    floor = cam.base_radius - thickness / 2 * (cam.type == "barrel")
    if cam.type == "barrel" and (floor <= cam.follower.radius or undercut(replace(cam, base_radius=floor))):
        least = rounded_up((least_floor(cam) or floor) + thickness / 2)
        raise InputError(f"The groove is undercut at its floor; use less thickness, or a base radius of {least} mm.")
    edges.require_bore(bore, floor)


def cam_solid(cam: Cam, thickness: float, bore: float) -> Any:
    require_makeable(cam, thickness, bore)
    if cam.type == "barrel":
        return _barrel(cam, thickness, bore)
    own = stretches(cam)
    starts = [complex(stretch(np.ones(1))[0]) for stretch in [own[-1], *own]]
    outline = [edges.smooth_edge(stretch, start) for stretch, start in zip(own, starts, strict=False)]
    return edges.sound(edges.plate(outline, thickness, bore), "the outline crosses itself, so enlarge the base circle")


def _flank(cam: Cam, piece: Piece, side: int, radii: Array, shares: Array) -> Array:
    """Return where the roller touches one flank, by share, distance along the roller's axis, and coordinate."""
    angles = angles_of(piece, shares)[:, None]
    slope = np.arctan2(piece.at(angles, 1), radii)
    across = -side * cam._sense * cam.follower.radius * np.sin(slope)
    # The roller stands on +x, and the cam turns under it.
    around = (radii - 1j * across) * np.exp(-1j * cam._sense * np.radians(angles))
    return np.stack([around.real, around.imag, piece.at(angles) + side * cam.follower.radius * np.cos(slope)], axis=-1)


def _barrel(cam: Cam, depth: float, bore: float) -> Any:
    """The groove's middle lies at the base radius, and the roller's lowest place at z = 0."""
    radii = cam.base_radius + depth * np.linspace(-0.5, 0.6, RADII)
    shares = np.linspace(0, 1, RADII)
    to_poles = np.linalg.inv(
        [[math.comb(RADII - 1, k) * t**k * (1 - t) ** (RADII - 1 - k) for k in range(RADII)] for t in shares]
    )

    def section(piece: Piece, along: Array) -> Array:
        return np.stack([to_poles @ _flank(cam, piece, side, radii, along) for side in (-1, 1)], axis=1)

    pieces, faces = cam._programme.pieces, []
    if len(pieces) == 1:
        raise InputError("A barrel's groove needs two or more segments; split this one in two.")
    for before, piece in zip([pieces[-1], *pieces], pieces, strict=False):
        spline = edges.fitted(functools.partial(section, piece), 1e-5)
        poles, (counts, knots) = np.concatenate([section(before, np.ones(1)), spline.c[1:]]), edges.knots_of(spline)
        for net in (poles[:, 0], poles[:, 1], poles[:, :, 0], poles[:, :, -1]):
            surface, width = Part.BSplineSurface(), net.shape[1]
            rows = [[FreeCAD.Vector(*pole) for pole in row] for row in net.tolist()]
            surface.buildFromPolesMultsKnots(
                rows, counts, [width, width], knots, [0.0, 1.0], False, False, edges.DEGREE, width - 1
            )
            faces.append(surface.toShape())
    shell = Part.makeCompound(faces)
    shell.sewShape()
    groove = Part.Solid(shell.Shells[0])
    if groove.Volume < 0:
        groove.reverse()
    land, outer = 2.5 * cam.follower.radius, cam.base_radius + depth / 2
    length = cam._programme.peaks[0] + 2 * land
    blank = edges.disc(0j, outer, length, -land)
    # The seam of the cylinder must not lie along the groove's own.
    blank.rotate(FreeCAD.Vector(), FreeCAD.Vector(0, 0, 1), -cam._sense * angles_of(pieces[0], 0.37))
    made = blank.cut([groove, *([edges.disc(0j, bore / 2, length, -land)] if bore else [])])
    cure = "use a smaller roller or a longer span"
    if len(made.Faces) < 3 * len(pieces):
        raise InputError(f"The groove could not be cut; {cure}.")
    return edges.sound(made, cure)


def _polygon(corners: list[complex], thickness: float) -> Any:
    return edges.plate([edges.line(a, b) for a, b in zip(corners, corners[1:] + corners[:1], strict=True)], thickness)


def _bar(start: complex, end: complex, half: float, thickness: float) -> Any:
    along = half * (end - start) / abs(end - start)
    side = 1j * along
    ends = [edges.arc(end - side, end + along, end + side), edges.arc(start + side, start - along, start - side)]
    sides = [edges.line(start - side, end - side), edges.line(end + side, start + side)]
    return edges.plate([sides[0], ends[0], sides[1], ends[1]], thickness)


def follower_solid(cam: Cam, thickness: float) -> Any:
    """Only the roller, the edge or the face lies in the cam's plane; its stem or arm lies above."""
    own, tip = cam.follower, complex(*cam.pitch_curve(0.0))
    half = 0.6 * own.radius or cam.base_radius / 10
    end = complex(own.pivot_distance) if own.pivot_distance else tip + 1.2j * cam.base_radius
    if own.type == "flat":
        low, high = face(cam)
        up, foot = 1j, complex(own.offset, tip.imag)
        if own.pivot_distance:
            up = 1j * cmath.exp(-1j * (rest_angle(cam) + math.radians(cam.lift(0.0))))
            foot, low, high = end + own.offset * up, -high, -low
        left, right = (foot - 1j * up * at for at in (min(low, 0) - half, max(high, 0) + half))
        head = _polygon([left, right, right + 2 * half * up, left + 2 * half * up], 1.5 * thickness)
        tip = foot + half * up if not own.pivot_distance else left + half * up * (1 - 1j)
        end = end if own.pivot_distance else foot + 1.2j * cam.base_radius
    elif own.type == "roller":
        head = edges.disc(tip, own.radius, 1.5 * thickness)
    else:
        steepest = greatest(cam._programme.pieces, lambda piece, angles: contact(cam, piece, angles).pressure)[0]
        up = -1j * (tip - end) / own.arm_length if own.pivot_distance else 1j
        hollow = largest_cutter(cam)
        length = 3 * half if hollow is None or hollow == 0 else min(3 * half, hollow / 2)
        spread = 1j * math.tan(min((math.pi / 2 - steepest) / 3, 0.3))
        head = _polygon([tip, tip + length * up * (1 - spread), tip + length * up * (1 + spread)], 1.5 * thickness)
        tip += 0.7 * length * up
    stem = _bar(tip, end, 0.8 * half, 0.5 * thickness)
    stem.translate(FreeCAD.Vector(0, 0, 1.1 * thickness))
    return edges.sound(head.fuse(stem), "change the follower's sizes a little")
