# SPDX-License-Identifier: LGPL-2.1-or-later
"""A disc cam and its follower as a Model."""

from __future__ import annotations

import cmath
import math
from typing import Any

from ..errors import InputError
from ..model import reading
from ..model.parts import Model
from .design import Cam, to_dict
from .geometry import rest_angle
from .limits import undercut, velocity_steps


def model(cam: Cam) -> Model:
    """Return the cam driving its follower, drawn at cam angle 0. The joint `lift` is the follower's guide or pivot."""
    if cam.type != "disc":
        raise InputError("Only a disc cam can be a joint; a barrel's motion is its programme, which `lift` gives.")
    if problem := undercut(cam):
        raise InputError(problem)
    if steps := velocity_steps(cam):
        raise InputError(
            f"The velocity steps at {steps[0]:.6g}°, which would take an endless force, so this cam cannot drive a "
            "follower; lead into and out of that segment with half laws."
        )
    own, tip = cam.follower, complex(*cam.pitch_curve(0.0))
    places = {"O": 0j, "F": tip}
    guide: dict[str, Any] = {"type": "prismatic", "links": ["frame", "follower"], "at": "F", "axis": [0, 1]}
    if own.pivot_distance:
        places["P"] = complex(own.pivot_distance)
        # Lift is clockwise, so it is the frame's turn as the follower sees it.
        guide = {"type": "revolute", "links": ["follower", "frame"], "at": "P"}
    touch: dict[str, Any] = {"at": "F"}
    if own.type == "flat":
        slope = -rest_angle(cam) - math.radians(cam.lift(0.0)) if own.pivot_distance else 0.0
        if not own.pivot_distance:
            places["F"] = complex(own.offset, tip.imag)
        places["G"] = places["F"] - cmath.rect(cam.base_radius, slope)
        touch = {"face": ["F", "G"]}
    curve = {"type": "cam", "centre": "O", "design": to_dict(cam)}
    return reading.from_dict(
        {
            "name": cam.name or "Cam and follower",
            "unit": cam.unit,
            "points": {name: [at.real, at.imag] for name, at in places.items()},
            "links": {
                "frame": [name for name in places if name in "OP"],
                "cam": ["O"],
                "follower": [name for name in places if name != "O"],
            },
            "ground": "frame",
            "joints": [
                {"name": "lift"} | guide,
                {"name": "contact", "type": "cam", "links": ["cam", "follower"], "curve": curve} | touch,
            ],
            "drivers": [{"joint": "O", "name": "O", "factor": cam._sense}],
        }
    )
