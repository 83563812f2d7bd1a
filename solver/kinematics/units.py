# SPDX-License-Identifier: LGPL-2.1-or-later
"""A model in another unit of length."""

from __future__ import annotations

from dataclasses import replace

from ..model.parts import Ellipse, Gauge, Joint, Model, Spline, Vector
from ..model.reading import from_dict
from ..model.writing import to_dict
from .joints import measured
from .linkage import linkage_of
from .reloading import scaled_loading

MILLIMETRES = {"mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4, "ft": 304.8}


def in_millimetres(model: Model) -> Model:
    scale, linkage = MILLIMETRES[model.unit], linkage_of(model)
    if scale == 1:
        return model

    def scaled(vector: Vector) -> Vector:
        return tuple(scale * part for part in vector)

    def is_angle(gauge: Gauge) -> bool:
        return bool(gauge.axes) or measured(gauge, model, linkage.size)[0][1].angular

    def curve(own: Ellipse | Spline) -> Ellipse | Spline:
        if isinstance(own, Spline):
            return replace(own, poles=tuple(map(scaled, own.poles)))
        return replace(own, centre=scaled(own.centre), major=scaled(own.major), minor=scaled(own.minor))

    def joint(own: Joint) -> Joint:
        slides = any(stop.joint == own.name and not stop.total[0][1].angular for stop in linkage.stops)
        low, high = (end and end * scale for end in own.limits) if slides else own.limits
        # A sum of lengths and angles keeps its meaning if the angles' weights grow with the lengths.
        holds = tuple(
            tuple(replace(g, factor=g.factor * scale) if is_angle(g) else g for g in terms) for terms in own.holds
        )
        return replace(
            own,
            lead=own.lead * scale,
            radii=scaled(own.radii),
            curve=own.curve and curve(own.curve),
            limits=(low, high),
            holds=holds,
        )

    drivers = tuple(
        own
        if is_angle(own.gauge)
        else replace(own, drawn=own.drawn * scale, speed=own.speed * scale, acceleration=own.acceleration * scale)
        for own in model.drivers
    )
    points, joints = {name: scaled(at) for name, at in model.points.items()}, tuple(map(joint, model.joints))
    loading = scaled_loading(model, scale)
    return from_dict(
        to_dict(replace(model, unit="mm", points=points, joints=joints, drivers=drivers, _loading=loading))
    )
