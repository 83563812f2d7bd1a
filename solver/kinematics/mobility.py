# SPDX-License-Identifier: LGPL-2.1-or-later
"""How many freedoms a mechanism has, what each moves, and what is redundant, rigid or idle."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from ..arrays import Array, cross, embedded, null_space, rank, unit
from ..errors import MotionError, counted, listed
from ..model.parts import Model
from .freedom import PUSH, Freedom, finite_freedom
from .linkage import kept
from .plan import Plan, plan_of
from .poses import State
from .quantities import Sum, links_of
from .tolerances import RANK

Name = TypeVar("Name")


@dataclass(frozen=True)
class Mode:
    """One freedom: what measures it, and the links that move when it alone is used."""

    driver: str | None
    joint: str | None
    idle: bool
    moves: tuple[str, ...]


@dataclass(frozen=True)
class Spin:
    """An idle freedom: `links` turn about `axis`, which is given as drawn."""

    links: tuple[str, ...]
    axis: Array


def clusters(names: Iterable[Name], pairs: Iterable[Iterable[Name]]) -> list[list[Name]]:
    """Split names into the groups that the pairs connect, keeping their order."""
    leader = {name: name for name in names}

    def find(name: Name) -> Name:
        while leader[name] != name:
            leader[name] = leader[leader[name]]
            name = leader[name]
        return name

    for first, *others in pairs:
        for other in others:
            leader[find(other)] = find(first)
    groups: dict[Name, list[Name]] = {}
    for name in leader:
        groups.setdefault(find(name), []).append(name)
    return list(groups.values())


class Mobility:
    """All rates here are taken at an ordinary posture near the drawn one, with a column for each freedom."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.linkage = plan, plan.linkage
        self.freedom, self._state = self._ordinary_posture()
        self.count = len(self.freedom.basis) + len(self.linkage.inputs) - len(plan.core_drivers)
        self._noise = 1e-3 if self.freedom.shaky else 10 * RANK
        self._driver_rates = self._rates([((1.0, entry.quantity),) for entry in self.linkage.inputs])

    def _ordinary_posture(self) -> tuple[Freedom, State]:
        plan, inputs = self.plan, len(self.linkage.inputs)
        outer = [index for index in range(inputs) if index not in plan.core_drivers]
        for distance in PUSH * np.array([1, -1, 0.1, -0.1, 1e-2, -1e-2, 1e-3, 0]):
            freedom = finite_freedom(plan.core, plan.core.drawn, abs(distance) or PUSH)
            count = max(1, len(freedom.basis) + len(outer))
            offsets = distance * np.random.default_rng(1).uniform(0.3, 1, (inputs, 1))
            posture = freedom.posture if distance else plan.core.drawn
            state = plan.begin(np.repeat(offsets, count, axis=1), np.repeat(posture[None], count, axis=0))
            speeds, core = np.zeros((inputs, count)), np.zeros((count, plan.core.unknowns))
            speeds[outer, range(len(outer))] = 1.0
            core[len(outer) : len(outer) + len(freedom.basis)] = freedom.basis
            plan.begin_rates(state, [speeds, 0 * speeds], [core, 0 * core])
            for group in plan.groups:
                margin = group.margin(state)
                if margin is not None and not np.all(margin > RANK / 2):
                    break
                group.place(state, 1.0)
                group.rate(state)
            else:
                break
        return freedom, state

    def _columns(self, value: Any) -> Array:
        return np.broadcast_to(value, len(self._state))[: self.count]

    def _rates(self, totals: list[Sum]) -> Array:
        """Return the rates of single quantities, a row each, with lengths over the size."""
        rows = np.zeros((len(totals), self.count))
        for row, ((_, quantity),) in zip(rows, totals, strict=True):
            rate = self._state.read(((1.0, quantity),), 1)
            row[:] = self._columns(rate) / (1.0 if quantity.angular else self.linkage.size)
        return rows

    def _velocity(self, link: str, at: Array) -> Array:
        pose = self._state.poses[link]
        velocity = pose.point(pose.vector(tuple(at)), 1) / self.linkage.size
        if self.linkage.planar:
            return np.array([self._columns(velocity.real), self._columns(velocity.imag), np.zeros(self.count)])
        return np.broadcast_to(velocity, (len(self._state), 3))[: self.count].T

    def _omega(self, link: str) -> Array:
        omega = self._state.poses[link].omega
        omega = np.multiply.outer(omega, [0, 0, 1]) if self.linkage.planar else omega
        return np.broadcast_to(omega, (len(self._state), 3))[: self.count].T

    @cached_property
    def _twists(self) -> dict[str, Array]:
        """Each link's angular velocity, and the velocity that it would give the mechanism's centre."""
        twists = {}
        for link, origin in self.linkage.origins.items():
            pose = self._state.poses[link]
            place = np.ravel(pose.point(pose.vector(tuple(origin))))
            place = np.array([place[0].real, place[0].imag, 0]) if self.linkage.planar else place[:3]
            arm, omega = (self.linkage.centre - place) / self.linkage.size, self._omega(link)
            twists[link] = np.vstack([omega, self._velocity(link, origin) + cross(omega.T, arm).T])
        return twists

    def _moved_by(self, mix: Array) -> tuple[str, ...]:
        sizes = {link: np.abs(twist @ mix).max() for link, twist in self._twists.items()}
        least = max(sizes.values()) * (self._noise if self.freedom.shaky else 1e-9)
        return tuple(link for link, size in sizes.items() if size > least)

    @cached_property
    def _undriven(self) -> Array:
        return null_space(self._driver_rates, self._noise).T

    @cached_property
    def _idle(self) -> list[tuple[Spin, Array]]:
        model, found = self.linkage.model, []
        if not self._undriven.size:
            return []
        sliding = [joint.links for joint in model.joints if joint.type in ("prismatic", "fixed")]
        for links in clusters(model.links, sliding):
            still = self._axis_points(links)
            if model.ground in links or not still:
                continue
            at_rest = [twist for link, twist in self._twists.items() if link not in links]
            at_rest += [self._velocity(link, at) for link, at in still]
            for mix in null_space(np.vstack(at_rest) @ self._undriven, self._noise) @ self._undriven.T:
                omega = self._omega(links[0]) @ mix
                if np.linalg.norm(omega) > self._noise:
                    matrix = self._state.poses[links[0]].matrix.reshape(-1, 3, 3)[0]
                    found.append((Spin(tuple(links), unit(matrix.T @ omega)), mix))
        return found

    def _axis_points(self, links: list[str]) -> list[tuple[str, Array]]:
        """Return the points that an idle spin leaves in place: all of them, unless the links hang between balls."""
        model = self.linkage.model
        outer = [joint for joint in model.joints if len(set(joint.links) & set(links)) == 1 and joint.type != "stop"]
        at_joints = [(link, point) for link in links for point in model.links[link] if len(model._holders[point]) > 1]
        at_joints += [(link, joint.at) for joint in outer for link in joint.links if link in links and joint.at]
        on_balls = not model.planar and all(joint.type in ("spherical", "slot") for joint in outer)
        if not on_balls or len({model.points[point] for _, point in at_joints}) < 2:
            at_joints += [(link, point) for link in links for point in model.links[link]]
        return [(link, embedded(model.points[point])) for link, point in at_joints]

    @property
    def spins(self) -> list[Spin]:
        return [spin for spin, _ in self._idle]

    @cached_property
    def dependent(self) -> list[list[int]]:
        """Sets of drivers that cannot be set independently. A set of one cannot move at all."""
        return [rows for rows, _ in dependent_sets(self._driver_rates, range(len(self.linkage.inputs)), self._noise)]

    @property
    def missing(self) -> int:
        """How many more drivers a posture needs."""
        return self._undriven.shape[1] - len(self._idle)

    @cached_property
    def modes(self) -> list[Mode]:
        return [mode for mode, _ in self.mixed_modes]

    @cached_property
    def mixed_modes(self) -> list[tuple[Mode, Array]]:
        """A freedom for each independent driver and idle spin; for the rest, joints that could be driven."""
        linkage = self.linkage
        named: list[tuple[str | None, str | None, bool]] = [(e.driver.name, None, False) for e in linkage.inputs]
        named += [(None, None, True)] * len(self._idle)
        candidates = [*self._driver_rates]
        candidates += [(self._omega(spin.links[0]) @ mix) @ self._omega(spin.links[0]) for spin, mix in self._idle]
        if self.missing:
            spinning = {link for spin in self.spins for link in spin.links}
            travels = [item for item in linkage.travels.items() if self._suits_a_driver(item[1], spinning)]
            travels.sort(key=lambda item: linkage.ground not in links_of(item[1]))
            named += [(None, joint, False) for joint, _ in travels]
            candidates += [*self._rates([total for _, total in travels])]
        rows, labels = np.zeros((0, self.count)), []
        for label, row in zip(named, candidates, strict=True):
            if len(rows) < self.count and rank(np.vstack([rows, row]), self._noise) > len(rows):
                rows = np.vstack([rows, row])
                labels.append(label)
        rows = np.vstack([rows, null_space(rows, self._noise)])
        labels += [(None, None, False)] * (self.count - len(labels))
        idle_mixes = (mix for _, mix in self._idle)
        modes = []
        for label, mix in zip(labels, np.linalg.inv(rows).T, strict=True):
            own = next(idle_mixes) if label[2] else mix
            modes.append((Mode(*label, self._moved_by(own)), own))
        return modes

    @staticmethod
    def _suits_a_driver(total: Sum, spinning: set[str]) -> bool:
        return not (total[0][1].angular and links_of(total) & spinning)

    @cached_property
    def rigid_groups(self) -> list[list[str]]:
        """Joined links that cannot move relative to each other."""
        joined: list[tuple[str, ...]] = [
            pair for pin in self.linkage.pins for pair in itertools.combinations(pin.links, 2)
        ]
        joined += [joint.links for joint in self.linkage.model.joints]

        def as_one(first: str, second: str) -> bool:
            a, b = self._twists[first], self._twists[second]
            scale = 1.0 if self.freedom.shaky else 1e-2
            return bool(np.abs(a - b).max(initial=0) < self._noise * scale)

        groups = clusters(self.linkage.links, (pair for pair in joined if as_one(*pair)))
        return [group for group in groups if len(group) > 1]

    @cached_property
    def redundant_sets(self) -> list[tuple[list[str], int]]:
        """Least sets of joints that repeat each other's equations, with how many each set repeats."""
        core = self.plan.core
        if self.count == self.linkage.gruebler:
            return []
        jacobian = core.linearised(self.freedom.posture[None])[1][0]
        sets = dependent_sets(jacobian, core.names, 1e3 * RANK if self.freedom.shaky else RANK)
        order = {
            name: index
            for index, name in enumerate([*self.linkage.model.pins, *(j.name for j in self.linkage.model.joints)])
        }
        return [(sorted(filter(None, names), key=lambda name: order.get(name, len(order))), n) for names, n in sets]

    @cached_property
    def obstacle(self) -> str | None:
        """Why the drivers do not fix a posture, or None if they do."""
        names = [f"'{entry.driver.name}'" for entry in self.linkage.inputs]
        useful = self.count - len(self._idle)
        if not useful and self.count:
            spinning = listed(dict.fromkeys(link for spin in self.spins for link in spin.links))
            return f"Nothing moves but for the idle spin of {spinning}. To turn that, drive its joint."
        if not useful:
            return "The mechanism cannot move: it is a structure, with mobility 0. Remove a link or free a joint."
        for drivers in self.dependent:
            which = listed(names[index] for index in drivers)
            if len(drivers) == 1:
                return f"The driver {which} is locked: the mechanism moves without it. Drive another joint."
            return f"The drivers {which} depend on each other, so they cannot be set separately. Remove one."
        if not self.missing:
            return None
        free = [mode for mode in self.modes if mode.driver is None and not mode.idle]
        moving = listed(dict.fromkeys(link for mode in free for link in mode.moves))
        joints = listed(f"'{mode.joint}'" for mode in free if mode.joint)
        return (
            f"Too few drivers: the mechanism has {counted(useful, 'freedom')} and {counted(len(names), 'driver')}, "
            f"so {moving} can still move. "
            f"Add {counted(self.missing, 'driver')}{f', such as at {joints}' * bool(joints)}."
        )

    def require_driven(self) -> None:
        if self.obstacle:
            raise MotionError(self.obstacle)


def dependent_sets(matrix: Array, owners: Iterable[Any], tolerance: float) -> list[tuple[list[Any], int]]:
    """Find least sets of owners whose rows are dependent, with the dependencies that each set adds."""
    rows: dict[Any, list[int]] = {}
    for index, owner in enumerate(owners):
        rows.setdefault(owner, []).append(index)
    everything = null_space(matrix.T, tolerance)
    found, sets = everything[:0], []

    def adds(basis: Array) -> int:
        return rank(basis - basis @ found.T @ found, 1e-4)

    while len(found) < len(everything):
        basis, members = everything, []
        for owner, own in reversed(rows.items()):
            without = null_space(basis[:, own].T, 10 * tolerance) @ basis
            if adds(without):
                basis = without
            else:
                members.append(owner)
        count = adds(basis)
        sets.append((members[::-1], count))
        found = np.linalg.svd(np.vstack([found, basis]), full_matrices=False)[2][: len(found) + count]
    return sets


def mobility_of(model: Model, closed_form: bool = True) -> Mobility:
    return kept(model, ("mobility", closed_form), lambda: Mobility(plan_of(model, closed_form)))
