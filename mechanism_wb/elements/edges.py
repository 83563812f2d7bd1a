# SPDX-License-Identifier: LGPL-2.1-or-later
"""Edges and plates from complex points."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import FreeCAD
import numpy as np
import Part

from solver import InputError
from solver.arrays import Array

DEGREE = 5
# How far a fitted curve may be from the true one, in mm.
TOLERANCE = 1e-6


def vector(at: complex, height: float = 0.0) -> Any:
    return FreeCAD.Vector(at.real, at.imag, height)


def line(start: complex, end: complex) -> Any:
    return Part.LineSegment(vector(start), vector(end)).toShape()


def arc(start: complex, through: complex, end: complex) -> Any:
    return Part.Arc(vector(start), vector(through), vector(end)).toShape()


def disc(centre: complex, radius: float, thickness: float, height: float = 0.0) -> Any:
    return Part.makeCylinder(radius, thickness, vector(centre, height))


def fitted(curve: Callable[[Array], Array], tolerance: float = TOLERANCE) -> Any:
    """Return a scipy spline over 0 to 1 that keeps to a curve, whose first axis is the parameter's."""
    from scipy.interpolate import make_interp_spline

    for count in 2 ** np.arange(3, 12):
        shares = np.linspace(0, 1, 2 * count + 1)
        points = curve(shares)
        spline = make_interp_spline(shares[::2], points[::2], DEGREE)
        if np.abs(spline(shares) - points).max() < max(tolerance, 1e-11 * np.abs(points).max()):
            return spline
    raise InputError("The outline bends too sharply to be made a solid; use a longer span or a larger base circle.")


def knots_of(spline: Any) -> tuple[list[int], list[float]]:
    knots, counts = np.unique(spline.t, return_counts=True)
    return counts.tolist(), knots.tolist()


def spline_edge(spline: Any, poles: Array) -> Any:
    curve = Part.BSplineCurve()
    curve.buildFromPolesMultsKnots([vector(pole) for pole in poles.tolist()], *knots_of(spline), False, DEGREE)
    return curve.toShape()


def smooth_edge(curve: Callable[[Array], Array], start: complex) -> Any:
    """Return a true line or arc where the curve is one. `start` closes the hair that rounded figures leave."""
    points = curve(np.linspace(0, 1, 17))
    if abs(points[-1] - start) > 1e3 * TOLERANCE:
        # Inversion about its end takes a circle or a line to a line.
        inverted = 1 / (points[:-1] - points[-1])
        if np.abs(((points - start) / (points[-1] - start)).imag).max() < 1e-12:
            return line(start, points[-1])
        if np.abs(((inverted - inverted[0]) / (inverted[-1] - inverted[0])).imag).max() < 1e-11:
            return arc(start, points[8], points[-1])
    spline = fitted(curve)
    return spline_edge(spline, np.concatenate([[start], spline.c[1:]]))


def plate(edges: Sequence[Any], thickness: float, bore: float = 0.0, centre: complex = 0j) -> Any:
    outline = Part.Wire(list(edges))
    face = Part.Face(outline)
    if bore:
        face = Part.makeFace([outline, Part.Wire(Part.makeCircle(bore / 2, vector(centre)))], "Part::FaceMakerBullseye")
    return face.extrude(FreeCAD.Vector(0, 0, thickness))


def require_bore(bore: float, room: float) -> None:
    if bore >= 2 * room:
        raise InputError(f"The bore would break through; keep it below {2 * room:.6g} mm.")


def sound(shape: Any, cure: str) -> Any:
    """Return a shape's one solid, without a Placement of its own."""
    if len(shape.Solids) != 1 or not shape.isValid():
        raise InputError(f"These sizes give no sound solid; {cure}.")
    return shape.Solids[0]
