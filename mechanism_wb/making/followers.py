# SPDX-License-Identifier: LGPL-2.1-or-later
"""Made parts for a cam joint: the cam's plate, and the head with which its follower reaches it."""

from __future__ import annotations

from typing import Any

import numpy as np
import Part

from solver import Model
from solver.arrays import Array
from solver.kinematics.contacts import distance_to, rims_of
from solver.model.parts import Joint
from solver.sweeping import hull

from ..elements import edges


def _samples(joint: Joint) -> tuple[Array, Array]:
    assert joint.curve
    rims = rims_of(joint.curve, joint.name)
    return np.concatenate([rim.places[:-1] for rim in rims]), np.concatenate([rim.normals[:-1] for rim in rims])


def outline(joint: Joint) -> Array:
    """Return the corners of a polygon that is nearly the cam's convex outline."""
    places = _samples(joint)[0]
    places = places[:: len(places) // 32]
    return hull(np.column_stack([places.real, places.imag])) @ [1, 1j]


def cam_plate(joint: Joint, low: float, thickness: float) -> Any:
    places, curve = _samples(joint)[0], Part.BSplineCurve()
    curve.interpolate([edges.vector(at, low) for at in places[:: len(places) // 400]], PeriodicFlag=True)
    return Part.Face(Part.Wire(curve.toShape())).extrude(edges.vector(0j, thickness))


def _prism(corners: list[complex], low: float, height: float) -> Any:
    polygon = Part.makePolygon([edges.vector(at, low) for at in [*corners, corners[0]]])
    return Part.Face(polygon).extrude(edges.vector(0j, height))


def head(model: Model, joint: Joint, heights: list[float], thickness: float, pin: float) -> Any:
    """Return a roller, an edge or a face that runs from the follower's plate through the cam's layer."""
    assert joint.curve
    (cam, follower), (places, normals) = heights, _samples(joint)
    low, height = min(cam, follower + thickness), abs(cam - follower)
    if joint.at is None:
        start, end = (complex(*model.points[name]) for name in joint.face)
        along, centre = (end - start) / abs(end - start), places.mean()
        away, half = 1j * along * np.sign(((start - centre) / along).imag), np.abs(places - centre).max()
        foot = start + along * ((centre - start) / along).real
        ends = [foot - half * along, foot + half * along]
        return _prism([*ends, *(own + 2 * pin * away for own in ends[::-1])], low, height)
    at = complex(*model.points[joint.at])
    if (radius := distance_to(joint.curve, at, joint.name)) > 1e-3 * pin:
        return edges.disc(at, radius, height, low)
    away = 3 * pin * normals[np.abs(places - at).argmin()]
    return _prism([at, at + away * (1 - 0.15j), at + away * (1 + 0.15j)], low, height)
