# SPDX-License-Identifier: LGPL-2.1-or-later
"""The joints' and drivers' unknown forces, and their values under any load."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array, cross, embedded, null_space, unit
from ..kinematics.joints import ALIGNED
from ..kinematics.mobility import mobility_of
from ..kinematics.plan import plan_of
from ..kinematics.quantities import scaled_terms
from ..kinematics.tolerances import RANK
from ..model.parts import Joint, Vector
from .elimination import blocks
from .wrenches import Bodies, Wrenches, add

# Each unknown's value, by its index.
Solution = dict[int, Any]


class Seat(NamedTuple):
    """A joint's links, and the place about which its moment is given."""

    links: tuple[str, ...]
    at: Vector


def has_parallel_axes(joint: Joint) -> bool:
    return not joint.axes or bool(np.linalg.norm(cross(*(unit(embedded(axis)) for axis in joint.axes))) < ALIGNED)


class Equilibrium:
    def __init__(self, bodies: Bodies) -> None:
        self.bodies, linkage, model = bodies, bodies.linkage, bodies.model
        plan = plan_of(model)
        groups = [[*plan.core_links], *([*group.links] for group in plan.groups)]
        order = {link: index for index, link in enumerate([model.ground, *(link for own in groups for link in own)])}
        self.columns: list[Wrenches] = []
        self.of_joint: dict[str, list[int]] = {}
        self.of_drivers: list[int] = []
        self.seats = {name: Seat(links, model.points[name]) for name, links in model.pins.items()}
        for joint in model.joints:
            point = joint.at or (joint.centres[1] if joint.centres else None)
            if joint.type != "stop":
                self.seats[joint.name] = Seat(
                    joint.links, model.points[point] if point else bodies.bases[joint.links[1]]
                )
        for pin in linkage.pins:
            # With the link that is placed first as the hub, no group waits for a later one.
            hub, *others = sorted(pin.links, key=order.__getitem__)
            for link in others:
                for axis in bodies.shifts:
                    pair = bodies.unit_force(link, pin.at, axis, 1.0) | bodies.unit_force(hub, pin.at, axis, -1.0)
                    self._add(self.of_joint.setdefault(pin.joint, []), pair)
        for tie in linkage.ties:
            owner = self.of_joint.setdefault(tie.joint, []) if tie.driver is None else self.of_drivers
            self._add(owner, bodies.gradient(scaled_terms(tie.total, bodies.size)))
        keys: list[list[Hashable]] = [
            [(link, part) for link in own for part in (*bodies.shifts, *bodies.turns)] for own in groups
        ]
        keys[0] += dict.fromkeys(key for column in self.columns for key in column if key[1] < 0)
        self._keys = [key for own in keys for key in own]
        self._blocks = blocks(self.columns, keys[::-1], bodies.count, len(mobility_of(model).spins))
        self.singular = np.zeros(bodies.count, bool)
        for block in self._blocks:
            self.singular |= block.singular
        # Each driver's reading, in radians or metres, for a unit of its input.
        self.gauges = [e.rate_per_unit * (1.0 if e.quantity.angular else bodies.metre) for e in linkage.inputs]

    def _add(self, owner: list[int], column: Wrenches) -> None:
        owner.append(len(self.columns))
        self.columns.append(column)

    def solve(self, loads: Wrenches) -> tuple[Solution, Any]:
        """Return the unknowns that balance loads, and the moment that is left to turn links that spin idly."""
        found: Solution = {}
        left = [block.solve(loads, found) for block in self._blocks]
        if self.self_stresses:
            # Of all that balance, take the least squares: joints that are placed alike then share alike.
            stresses, inverse = self._sharing
            values = np.array([np.broadcast_to(found[column], self.bodies.count) for column in self.self_stresses])
            excess = np.einsum("nck,nkd,dn->cn", stresses, inverse, values, optimize=True)
            found |= dict(zip(self.self_stresses, values - excess, strict=True))
        return found, left[-1] * self.bodies.length

    @cached_property
    def _sharing(self) -> tuple[Array, Array]:
        stresses = np.array(np.broadcast_arrays(*self.self_stresses.values())).transpose(2, 0, 1)
        return stresses, np.linalg.pinv(stresses)

    def efforts(self, solution: Solution) -> Array:
        efforts = np.empty((self.bodies.count, len(self.of_drivers)))
        for index, (column, gauge) in enumerate(zip(self.of_drivers, self.gauges, strict=True)):
            efforts[:, index] = solution[column] * (self.bodies.length / gauge)
        return efforts

    def reaction(self, solution: Solution, joint: str, link: str) -> Wrenches:
        total: Wrenches = {}
        for column in self.of_joint[joint]:
            if column in solution:
                add(total, {key: own for key, own in self.columns[column].items() if key[0] == link}, solution[column])
        return total

    @cached_property
    def self_stresses(self) -> Solution:
        return self._blocks[-1].self_stresses()

    @cached_property
    def beside_crossed_meshes(self) -> set[str]:
        """The joints that carry part of a bevel or worm mesh's load, which depends on teeth that no model gives."""
        bodies, found = self.bodies, set[str]()
        for mesh in bodies.model.joints:
            if mesh.type in ("gear", "belt") and not has_parallel_axes(mesh) and not self.singular.all():
                (first, second), at, row = mesh.links, self.seats[mesh.name].at, int(self.singular.argmin())
                gap = bodies.motion.position((second, at)) - bodies.motion.position((first, bodies.bases[first]))
                owners = [(joint, self.columns[column]) for joint, own in self.of_joint.items() for column in own]
                for axis in np.eye(3):
                    pushed = bodies.force(first, bodies.bases[first], -axis) | bodies.force(second, at, axis)
                    owners.append((mesh.name, pushed | bodies.couple(first, cross(gap / bodies.size, -axis))))
                    owners.append((mesh.name, bodies.couple(first, -axis) | bodies.couple(second, axis)))
                matrix = [
                    [np.broadcast_to(own.get(key, 0.0), bodies.count)[row] for _, own in owners]  # type: ignore[call-overload]
                    for key in self._keys
                ]
                used = np.abs(null_space(np.array(matrix), RANK)).max(axis=0, initial=0.0) > 10 * RANK
                found.update(joint for (joint, _), is_used in zip(owners, used, strict=True) if is_used)
        return found
