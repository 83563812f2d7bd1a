# SPDX-License-Identifier: LGPL-2.1-or-later
"""A cam's outline as smooth stretches, with what fills the corners between them."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from solver.arrays import Array
from solver.cams import Cam
from solver.cams.geometry import contact
from solver.cams.limits import corners
from solver.cams.programme import Piece

# Complex points at shares from 0 to 1.
Stretch = Callable[[Array], Array]


def angles_of(piece: Piece, shares: Any) -> Any:
    return piece.start + shares * (piece.end - piece.start)


def _along(cam: Cam, piece: Piece, offset: float, shares: Array) -> Array:
    found = contact(cam, piece, angles_of(piece, shares))
    return found.point + offset * found.normal


def _across(cam: Cam, before: Piece, after: Piece, offset: float, shares: Array) -> Array:
    """Where the velocity steps up, a roller rests in an arc of its own radius, and a face lies on a flat."""
    last, first = contact(cam, before, np.array([before.end])), contact(cam, after, np.array([after.start]))
    normal = last.normal * np.exp(1j * shares * np.angle(first.normal / last.normal))
    return last.pitch + shares * (first.pitch - last.pitch) + (offset - cam.follower.radius) * normal


def stretches(cam: Cam, offset: float = 0.0) -> list[Stretch]:
    """Return the profile, or the curve that lies some way outside it."""
    pieces = cam._programme.pieces
    sharp = {*corners(cam), *corners(cam, convex=False)}
    found: list[Stretch] = []
    for before, piece in zip([pieces[-1], *pieces], pieces, strict=False):
        if piece.start in sharp and (cam.follower.type == "flat" or offset != cam.follower.radius):
            found.append(functools.partial(_across, cam, before, piece, offset))
        found.append(functools.partial(_along, cam, piece, offset))
    return found


def polyline(cam: Cam, offset: float, sag: float) -> Array:
    """Return points whose chords keep within `sag` of the outline."""
    found = []
    for stretch in stretches(cam, offset):
        for count in 2 ** np.arange(3, 16):
            points = stretch(np.linspace(0, 1, 2 * count + 1))
            if np.abs(points[1::2] - (points[:-1:2] + points[2::2]) / 2).max() < 3 * sag:
                break
        found.append(points[:-1])
    return np.concatenate([*found, points[-1:]])
