# SPDX-License-Identifier: LGPL-2.1-or-later
"""A Model back to the contents of a model file."""

from __future__ import annotations

import dataclasses
import json
from typing import Any

from .parts import Driver, Ellipse, Joint, Model, Profile, Spline
from .reading import FORMAT, default_name


def to_dict(model: Model) -> dict[str, Any]:
    """Return what a model file of this model holds, as new lists and dicts that are free to edit."""
    return {
        "format": FORMAT,
        "name": model.name,
        "unit": model.unit,
        "points": {name: list(at) for name, at in model.points.items()},
        "links": {name: list(points) for name, points in model.links.items()},
        "ground": model.ground,
        "joints": [_joint(joint) for joint in model.joints],
        "drivers": [_driver(driver) for driver in model.drivers],
    } | json.loads(model._loading)


def _joint(joint: Joint) -> dict[str, Any]:
    always = {"screw": {"lead": joint.lead}, "stop": {"limits": list(joint.limits)}}
    return _plain(joint) | always.get(joint.type, {})


def _driver(driver: Driver) -> dict[str, Any]:
    name = {} if driver.name == default_name(driver.gauge) else {"name": driver.name}
    rates = {"drawn": driver.drawn, "speed": driver.speed, "acceleration": driver.acceleration}
    return name | _plain(driver.gauge) | rates


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Profile):
        from .. import cams

        design = cams.to_dict(value.design)
        return {"type": "cam", "centre": list(value.centre), "axis": list(value.major), "design": design}
    if not dataclasses.is_dataclass(value):
        return value
    entry = {"type": type(value).__name__.lower()} if isinstance(value, (Ellipse, Spline)) else {}
    given = [field.name for field in dataclasses.fields(value) if getattr(value, field.name) != field.default]
    return entry | {key: _plain(getattr(value, key)) for key in given}
