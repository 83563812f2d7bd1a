# SPDX-License-Identifier: LGPL-2.1-or-later
"""The transmission angle: at a pin, between the line of the force and the line that the pin cannot move along."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..arrays import Array, cross, dot, embedded, rank, unit
from ..errors import InputError, listed
from ..kinematics.groups import Circle, Line, Meeting
from ..kinematics.joints import ALIGNED
from ..kinematics.linkage import kept
from ..kinematics.motion import Motion
from ..kinematics.plan import plan_of
from ..model.parts import Model
from .common import as_complex

Measure = Callable[[Motion], Array]


def transmission_angle(motion: Motion, pin: str | None = None) -> Array:
    """Return the transmission angle at a pin, from 0 to 180 degrees: 90 is best, and both ends are dead centres.

    `pin` may be left out where the mechanism has only one such angle.
    """
    measures = transmission_measures(motion.model)
    if pin is None and len(measures) == 1:
        (pin,) = measures
    if pin is None or pin not in measures:
        cure = f"Name one of {listed(measures)}." if measures else "It has no rod that pushes a rocker or a slider."
        raise InputError(
            f"This mechanism has no {f'transmission angle at {pin!r}' if pin else 'single transmission angle'}. {cure}"
        )
    return measures[pin](motion)


def transmission_measures(model: Model) -> dict[str, Measure]:
    return kept(model, "transmission", lambda: _at_rods(model) | _at_dyads(model))


class AtDyad:
    """In a dyad the angle lies between the two radii, or between a radius and a slide's normal."""

    def __init__(self, group: Meeting) -> None:
        self.group = group

    def legs(self, motion: Motion) -> list[Array]:
        """Return the two lines from the pin, as complex numbers."""
        legs, at = [], self.group.at
        for locus in self.group.loci:
            if isinstance(locus, Line):
                legs.append(1j * locus.along * np.exp(1j * np.radians(motion.rotation(locus.carrier))))
            else:
                ends = [(locus.link or locus.centre.link, locus.centre.at), (self.group.links[0], at)]
                centre, rim = (as_complex(motion.position((own, (place.real, place.imag)))) for own, place in ends)
                legs.append(centre - rim)
        return legs

    def __call__(self, motion: Motion) -> Array:
        first, second = self.legs(motion)
        return np.degrees(np.abs(np.angle(first * second.conj())))


def _at_dyads(model: Model) -> dict[str, Measure]:
    found: dict[str, Measure] = {}
    for group in plan_of(model).groups:
        if isinstance(group, Meeting) and isinstance(group.loci[0], Circle):
            carried = [point for link in group.links for point in model.links[link]]
            for name in [point for point in carried if complex(*model.points[point]) == group.at][:1]:
                found[name] = AtDyad(group)
    return found


def _at_rods(model: Model) -> dict[str, Measure]:
    """In a larger group, or in space: wherever a rod with two pins pushes a link that is mounted on the ground."""
    pins, core = dict(model.pins), set(plan_of(model).core_links)
    axes = np.array([embedded(joint.axis) for joint in model.joints if joint.axis and joint.type == "revolute"])
    is_flat = not len(axes) or rank(unit(axes), ALIGNED) == 1
    joined: dict[str, list[str | None]] = {link: [] for link in model.links}
    mounts: dict[str, tuple[str, Array, Array]] = {}
    for joint in model.joints:
        if joint.at and joint.type in ("revolute", "spherical", "universal") and model.ground not in joint.links:
            if is_flat or joint.type != "revolute":
                pins[joint.at] = joint.links
                continue
        for link, other in (joint.links, joint.links[::-1]):
            joined[link].append(None)
            if other == model.ground and joint.at and joint.type in ("revolute", "prismatic"):
                mounts[link] = joint.type, embedded(model.points[joint.at]), unit(embedded(joint.axis or (0, 0, 1)))
    for pin, links in pins.items():
        for link in links:
            joined[link].append(pin)
            if model.planar and model.ground in links:
                mounts[link] = "revolute", embedded(model.points[pin]), np.array([0.0, 0.0, 1.0])
    hinged = {joint.at for joint in model.joints if joint.type == "revolute"}
    driven = {link for driver in model.drivers for link in _driven_links(model, driver.gauge.joint)}
    found = {}
    for rod in core - set(mounts):
        ends = [end for end in joined[rod] if end]
        for near, far in (ends, ends[::-1]) if len(ends) == len(joined[rod]) == 2 else ():
            for output in sorted((set(pins[near]) & set(mounts)) - driven - {model.ground}):
                found[near] = _pushed(near, far, *mounts[output], in_plane=model.planar or near in hinged)
    return {point: found[point] for point in model.points if point in found}


def _driven_links(model: Model, joint: str | None) -> tuple[str, ...]:
    return next((own.links for own in model.joints if own.name == joint), model.pins.get(joint or "", ()))


def _pushed(near: str, far: str, mount: str, pivot: Array, axis: Array, in_plane: bool) -> Measure:
    def angle(motion: Motion) -> Array:
        pin, other = (np.pad(motion.position(p), [(0, 0), (0, 3 - len(motion.model.points[p]))]) for p in (near, far))
        way = unit(cross(axis, pin - pivot)) if mount == "revolute" else axis
        rod = unit(other - pin - axis * dot(other - pin, axis)[:, None] * (in_plane and mount == "revolute"))
        push = np.abs(dot(rod, way))
        if mount == "revolute" and in_plane:
            return np.degrees(np.arctan2(push, dot(rod, cross(axis, way))))
        return np.degrees(np.arcsin(np.minimum(push, 1.0)))

    return angle
