# SPDX-License-Identifier: LGPL-2.1-or-later
"""The Grashof class of a four-bar."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array, cross, embedded, unit
from ..kinematics.joints import ALIGNED, NORMAL
from ..kinematics.tolerances import GAP
from ..model.parts import Model


def _hinges(model: Model) -> list[tuple[set[str], Array]] | None:
    """Return the hinges, laid on one plane, if the model has nothing else and they are parallel."""
    joints = [joint for joint in model.joints if joint.type != "stop"]
    if any(joint.type != "revolute" for joint in joints) or (model.pins and not model.planar):
        return None
    axes = [unit(embedded(joint.axis)) for joint in joints if joint.axis] or [NORMAL]
    if any(math.hypot(*cross(axis, axes[0])) > ALIGNED for axis in axes):
        return None
    hinges = [(links, name) for name, links in model.pins.items()] + [(joint.links, joint.at or "") for joint in joints]
    return [(set(links), cross(axes[0], embedded(model.points[point]))) for links, point in hinges]


def grashof(model: Model) -> str | None:
    """Class a planar four-bar, also one built in space; return None for anything else."""
    hinges = _hinges(model) if len(model.links) == 4 else None
    if hinges is None or len({frozenset(links) for links, _ in hinges if len(links) == 2}) != 4 or len(hinges) != 4:
        return None
    ends = {link: [at for links, at in hinges if link in links] for link in model.links}
    if any(len(own) != 2 for own in ends.values()):
        return None
    lengths = {link: float(np.linalg.norm(own[1] - own[0])) for link, own in ends.items()}
    shortest, second, third, longest = sorted(lengths, key=lengths.__getitem__)
    spare = lengths[second] + lengths[third] - lengths[shortest] - lengths[longest]
    tolerance = GAP * (lengths[second] + lengths[third])
    if lengths[shortest] <= tolerance:
        return None
    if spare <= tolerance:
        return "change-point" if spare >= -tolerance else "triple-rocker"
    if shortest == model.ground:
        return "double-crank"
    return "crank-rocker" if any({shortest, model.ground} == links for links, _ in hinges) else "double-rocker"
