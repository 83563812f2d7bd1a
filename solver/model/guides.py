# SPDX-License-Identifier: LGPL-2.1-or-later
"""Reading the curve of a point-on-curve or cam joint."""

from __future__ import annotations

import itertools
import math
from typing import Any

import numpy as np

from ..errors import InputError
from . import fields
from .parts import Ellipse, Model, Profile, Spline, Vector

KEYS = {
    "arc": (("centre", "radius"), ("span",)),
    "ellipse": (("centre", "major", "minor"), ("span",)),
    "spline": ((), ("through", "poles", "knots", "weights", "closed")),
    "cam": (("centre", "design"), ("axis",)),
}


def read_curve(value: Any, where: str, model: Model) -> Ellipse | Spline:
    def place(item: Any) -> Vector:
        if isinstance(item, str):
            return model.points[fields.name_in(item, where, "point", model.points)]
        return fields.vector(item, where, size)

    size = 2 if model.planar else 3
    kind = fields.keyword(fields.table(value, where, needed=["type"])["type"], where, "curve type", KEYS)
    needed, optional = KEYS[kind]
    fields.table(value, where, ("type", *needed, *optional), needed)
    if kind == "cam":
        return _profile(value, place(value["centre"]), where, model)
    if kind == "spline":
        closed = fields.flag(value.get("closed", False), f"{where}, closed")
        if "through" in value:
            fields.table(value, where, ("type", "through", "closed"))
            return _through([place(item) for item in fields.items(value["through"], where)], closed, where)
        fields.table(value, where, needed=("poles", "knots"))
        return _from_poles(tuple(place(item) for item in fields.items(value["poles"], where)), value, closed, where)
    span = fields.vector(value["span"], f"{where}, span", 2) if "span" in value else None
    if span and span[0] >= span[1]:
        raise fields.expected(f"{where}, span", "a smaller angle and then a larger one", list(span))
    if kind == "arc":
        if size == 3:
            raise InputError(f"{where}: in space an arc needs a plane; give it as an ellipse with equal semi-axes.")
        radius = fields.positive(value["radius"], f"{where}, radius")
        return Ellipse(place(value["centre"]), (radius, 0.0), (0.0, radius), span)
    major, minor = (fields.direction(value[key], f"{where}, {key}", size) for key in ("major", "minor"))
    if np.linalg.matrix_rank(np.array([major, minor])) < 2:
        raise InputError(f"{where}: major and minor lie along one line; give two semi-axes at right angles.")
    return Ellipse(place(value["centre"]), major, minor, span)


def _profile(value: Any, centre: Vector, where: str, model: Model) -> Profile:
    from .. import cams
    from ..cams.limits import undercut
    from ..kinematics.units import MILLIMETRES

    try:
        cam = cams.from_dict(value["design"])
    except InputError as error:
        raise InputError(f"{where}, design: {error}") from None
    if cam.type != "disc" or not model.planar:
        raise InputError(f"{where}: only a disc cam in a planar model can be a joint; design one of those.")
    if problem := undercut(cam):
        raise InputError(f"{where}: {problem}")
    axis = complex(*fields.direction(value.get("axis", [1, 0]), f"{where}, axis", 2))
    axis *= MILLIMETRES[cam.unit] / MILLIMETRES[model.unit] / abs(axis)
    return Profile(centre, (axis.real, axis.imag), (-axis.imag, axis.real), design=cam)


def _from_poles(poles: tuple[Vector, ...], value: Any, closed: bool, where: str) -> Spline:
    knots = fields.vector(value["knots"], f"{where}, knots")
    given = fields.items(value.get("weights", [1.0] * len(poles)), f"{where}, weights", len(poles))
    degree = len(knots) - len(poles) - 1
    if not 1 <= degree < len(poles) or sorted(knots) != list(knots) or knots[degree] == knots[len(poles)]:
        raise InputError(f"{where}: give rising knots, as many as the poles plus the degree plus one.")
    return Spline(poles, knots, tuple(fields.positive(weight, f"{where}, weights") for weight in given), closed)


def _through(places: list[Vector], closed: bool, where: str) -> Spline:
    from scipy.interpolate import make_interp_spline

    if closed and places and places[0] != places[-1]:
        places.append(places[0])
    chords = [math.dist(a, b) for a, b in itertools.pairwise(places)]
    if len(places) < 3 + closed or min(chords) <= 1e-9 * sum(chords):
        raise InputError(f"{where}: a spline goes through three or more points, each apart from the one before.")
    curve = make_interp_spline(np.cumsum([0, *chords]), places, 3, bc_type="periodic" if closed else "natural")
    poles = tuple(tuple(pole) for pole in curve.c.tolist())
    return Spline(poles, tuple(curve.t.tolist()), (1.0,) * len(poles), closed)
