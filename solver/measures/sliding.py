# SPDX-License-Identifier: LGPL-2.1-or-later
"""The parts of a sliding point's motion, as an acceleration polygon has them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, cross, embedded
from ..errors import unknown
from ..kinematics.motion import Motion

SLIDING = ("prismatic", "slot", "cylindrical", "screw", "planar", "curve")


@dataclass(frozen=True)
class Sliding:
    """World vectors. The point's acceleration is transport + coriolis + acceleration, the last seen from the guide."""

    velocity: Array
    acceleration: Array
    coriolis: Array
    transport: Array


def sliding(motion: Motion, joint: str) -> Sliding:
    """Split the motion of a joint's point on its second link, relative to its first."""
    model = motion.model
    joints = {own.name: own for own in model.joints if own.type in SLIDING}
    if joint not in joints:
        raise unknown("sliding joint", joint, joints)
    (guide, slider), at = joints[joint].links, model.points[joints[joint].at or ""]
    padding = [(0, 0), (0, 3 - len(at))]
    arm, velocity, acceleration = (
        np.pad(part((slider, at)) - part((guide, at)), padding)
        for part in (motion.position, motion.velocity, motion.acceleration)
    )
    omega, alpha = (
        np.outer(part(guide), embedded([0, 0, 1])) if model.planar else part(guide)
        for part in (motion.omega, motion.alpha)
    )
    swept = cross(alpha, arm) + cross(omega, cross(omega, arm))
    relative = velocity - cross(omega, arm)
    coriolis = 2 * cross(omega, relative)
    transport = swept + np.pad(motion.acceleration((guide, at)), padding)
    return Sliding(*(part[:, : len(at)] for part in (relative, acceleration - swept - coriolis, coriolis, transport)))
