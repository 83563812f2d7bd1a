# SPDX-License-Identifier: LGPL-2.1-or-later
"""A model's masses and loads, as objects of the mechanism that was made from it."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from solver import Model
from solver.kinematics.driving import cycle, solve
from solver.kinematics.linkage import linkage_of
from solver.kinematics.mobility import mobility_of
from solver.model.loading import Place, loading_of

from ..loading.ends import joints_of
from ..objects.mechanism import rig_of
from . import calls


def same_links(model: Model, read: Model) -> dict[str, str]:
    """Match each link to the one of a sketch's that moves as it does; empty if that cannot be told."""
    if mobility_of(model).obstacle or len(model.links) != len(read.links):
        return {}
    rows = [
        [*(d.drawn for d in model.drivers[:k]), at, *(d.drawn for d in model.drivers[k + 1 :])]
        for k in range(len(model.drivers))
        for at in np.linspace(*cycle(model, k), 6)[1:-1]
    ]
    ours, theirs, size = solve(model, rows), solve(read, rows), linkage_of(model).size
    found = {
        link: [
            own for own in read.links if np.allclose(ours.displacement(link), theirs.displacement(own), 0, 1e-7 * size)
        ]
        for link in model.links
    }
    return {link: own[0] for link, own in found.items()} if all(len(own) == 1 for own in found.values()) else {}


def add_loading(mechanism: Any, model: Model, points: dict[str, str]) -> None:
    """`model` is in mm, and `points` gives what the source calls its points."""
    loading, rig = loading_of(model), rig_of(mechanism)
    if not (loading or any(loading.gravity)):
        return
    is_sketch = hasattr(rig.subject, "drawing")
    links = same_links(model, rig.model) if is_sketch else {link: link for link in model.links}
    joints = model.pins | {joint.name: joint.links for joint in model.joints}

    def place(own: Place) -> Any:
        return next(
            (points[name] for name in model.links[own.link] if model.points[name] == own.at and name in points), own.at
        )

    def joint(name: str) -> tuple[str, float]:
        """Return the joint in the source, and -1 if its travel counts the other way."""
        if not is_sketch:
            return name, 1.0
        found = next(own for own, on in joints_of(rig).items() if {links[link] for link in joints[name]} <= set(on))
        if name not in linkage_of(model).travels:
            return found, 1.0
        rows = np.tile(rig.drawn, (7, 1))
        rows[:, 0] = np.linspace(*cycle(model), 7)
        return found, math.copysign(1.0, solve(model, rows).travel(name) @ solve(rig.model, rows).travel(found))

    calls.set_loading(mechanism, loading.gravity, solids=False)
    for mass in loading.masses:
        inertia = mass.inertia[2][2] if model.planar else mass.inertia
        calls.set_mass(mechanism, links[mass.centre.link], mass.mass, place(mass.centre), inertia)
    for push in loading.pushes:
        if push.place.link != model.ground:
            at, force = (place(push.place), push.force) if any(push.force) else (None, None)
            table: dict[str, Any] = {"follows": push.follows, "resists": push.resists}
            if push.table:
                table |= {"table": np.transpose([push.table.readings, push.table.factors]), "period": push.table.period}
            torque = push.torque[0] if model.planar else push.torque
            made = calls.add_load(mechanism, at, force, torque, link=links[push.place.link], **table)
            made.Driver = mechanism.Drivers[push.table.driver] if push.table and push.table.driver else None
            _name(made, push.name)
    for spring in loading.springs:
        between, sense = joint(spring.joint) if spring.joint else (list(map(place, spring.ends)), 1.0)
        on = [links[end.link] for end in spring.ends]
        _name(
            calls.add_spring(mechanism, between, spring.stiffness, spring.damping, sense * spring.free, on), spring.name
        )
    for own in loading.frictions:
        _name(calls.add_friction(mechanism, joint(own.joint)[0], own.coefficient, own.radius, own.length), own.name)


def _name(obj: Any, name: str) -> None:
    if name.startswith("load '"):
        obj.Label = name[len("load '") : -1]
