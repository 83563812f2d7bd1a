# SPDX-License-Identifier: LGPL-2.1-or-later
"""Efforts and reactions over a motion."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array, dot
from ..errors import InputError, MotionError, listed, unknown
from ..kinematics.driving import reach
from ..kinematics.events import DEAD_CENTRE
from ..kinematics.motion import Motion
from ..kinematics.tolerances import RANK
from ..model.loading import Loading, Place, loading_of
from .applied import inertia_of, moving_masses, of_everything, of_push, share_of
from .equilibrium import Equilibrium, Solution
from .notes import notes_on
from .rubbing import Rub, is_loose, rubs_of, sizes_of
from .wrenches import Bodies, Wrenches, add, moment_of

# Within this share of its range from a dead centre, a driver's forces say more of rounding than of the machine.
NEAR_DEAD_CENTRE = 1e-5
MOST_FORCES = 50_000_000


def analyse(motion: Motion, static: bool = False) -> Forces:
    """Find the forces that a motion takes under its model's masses and loads.

    `static` leaves out inertia and dampers.
    """
    if not isinstance(motion, Motion):
        raise InputError("Forces are found over a Motion; pass solver.sweep(model) or solver.solve(model, readings).")
    return Forces(motion, loading_of(motion.model), static)


def _near_dead_centres(motion: Motion) -> Array:
    near = motion.at_dead_centre.copy()
    if len(motion.model.drivers) == 1 and any(leg.branch.ends for leg in motion._legs):
        ends = [end for end in (reach(motion.model).low, reach(motion.model).high) if end]
        span = abs(ends[-1].reading - ends[0].reading) or abs(ends[0].reading - motion.model.drivers[0].drawn)
        for end in ends:
            if end.kind == DEAD_CENTRE:
                near |= np.abs(motion.readings[:, 0] - end.reading) <= NEAR_DEAD_CENTRE * span
    return near


class Forces:
    """Arrays with a row for each posture, in SI units and world axes.

    NaN is a value that does not exist; `notes` says why.
    """

    def __init__(
        self, motion: Motion, loading: Loading, static: bool = False, labels: Mapping[str, str] | None = None
    ) -> None:
        if not loading:
            raise InputError("This mechanism has no masses and no loads, so it takes no force; give it some.")
        if len(motion) * len(motion.model.links) * 6 > MOST_FORCES:
            raise InputError(
                f"{len(motion)} postures are too many for forces at once; take a part, as in motion[:100000]."
            )
        self.motion, self._loading, self._static, self._labels = motion, loading, static, labels or {}
        self._dead = _near_dead_centres(motion)
        self._bodies = bodies = Bodies(motion[~self._dead] if self._dead.any() else motion)
        self._equilibrium = equilibrium = Equilibrium(bodies)
        self._applied = of_everything(bodies, loading, static)
        self._solution, self._spinning = equilibrium.solve(self._applied)
        self._frictionless = equilibrium.efforts(self._solution)
        self._jammed = np.zeros(bodies.count, bool)
        self._rubbing: dict[str, Wrenches] = {}
        # What a unit of each push between teeth does, where the load that makes it is itself indeterminate.
        self._loose_rubs: list[tuple[Solution, dict[str, Wrenches]]] = []
        if rubs := rubs_of(equilibrium, loading) if bodies.count else []:
            self._rub(rubs)
        self._void = self._jammed | equilibrium.singular
        self._is_whole = not (self._void.any() or self._dead.any())

    def _sense(self, rub: Rub) -> Any:
        """Friction opposes the sliding; from rest, the sliding that is about to begin."""
        if rub.travel is None:
            return 1.0
        motion, scale = self._bodies.motion, 1.0 if rub.travel[0][1].angular else self._bodies.size
        speed = np.abs(motion._input_rates[0]).max(axis=0)
        rate = np.where(speed > 0, motion._read(rub.travel, 1), motion._read(rub.travel, 2))
        return -np.sign(rate) * (np.abs(rate) > 1e-11 * scale * speed)

    def _rub(self, rubs: list[Rub]) -> None:
        units = [add({}, rub.unit, self._sense(rub)) for rub in rubs]
        cases = [self._solution, *(self._equilibrium.solve(own)[0] for own in units)]
        pressing = [[np.array(own) for own in zip(*map(rub.pressing, cases), strict=True)] for rub in rubs]
        sizes, self._jammed = sizes_of(pressing)
        for rub, own, case, size in zip(rubs, units, cases[1:], sizes, strict=True):
            self._solution = {column: value + case[column] * size for column, value in self._solution.items()}
            add(self._rubbing.setdefault(rub.joint, {}), own, size)
            if is_loose(self._equilibrium, rub):
                self._loose_rubs.append((case, {rub.joint: own}))

    def _spread(self, values: Array, void: Any = None, blank: Any = np.nan) -> Array:
        """Give every posture its row."""
        if self._is_whole:
            return values
        result = np.full((len(self._dead), *values.shape[1:]), blank)
        kept = ~(self._void if void is None else np.broadcast_to(void, len(values)))
        result[np.flatnonzero(~self._dead)[kept]] = values[kept]
        return result

    @cached_property
    def efforts(self) -> Array:
        """What each driver must supply, in N·m or N, positive towards a larger reading."""
        bodies, equilibrium = self._bodies, self._equilibrium
        efforts = equilibrium.efforts(self._solution)
        if equilibrium.singular.any() and not self._loading.frictions:
            # On a change point the reactions are unbounded, but virtual work still gives the efforts.
            try:
                for index, speeds in enumerate(np.eye(efforts.shape[1])):
                    work = -bodies.power(self._applied, bodies.motion.with_rates([speeds])) / self._metres[index]
                    efforts[equilibrium.singular, index] = work[equilibrium.singular]
                return self._spread(efforts, False)
            except MotionError:
                pass
        return self._spread(efforts)

    @cached_property
    def _metres(self) -> Array:
        return np.array([1.0 if own.quantity.angular else self._bodies.metre for own in self._bodies.linkage.inputs])

    @cached_property
    def power(self) -> Array:
        """What each driver delivers, in W."""
        per_unit = [own.rate_per_unit for own in self._bodies.linkage.inputs]
        return self.efforts * self.motion._input_rates[0].T * (per_unit * self._metres)

    @property
    def joints(self) -> dict[str, tuple[str, ...]]:
        """The joints that carry a load, each with its links."""
        return {name: seat.links for name, seat in self._equilibrium.seats.items()}

    def _reaction(
        self, joint: str, link: str | None, part: int, solution: Solution, rubbing: dict[str, Wrenches]
    ) -> Array:
        if joint not in self._equilibrium.seats:
            raise unknown("joint", joint, self.joints)
        links, at = self._equilibrium.seats[joint]
        if link not in (None, *links):
            raise InputError(f"'{joint}' joins {listed(links)}, not '{link}'; name one of those.")
        link = link or links[1]
        wrenches = self._equilibrium.reaction(solution, joint, link)
        add(wrenches, {key: own for key, own in rubbing.get(joint, {}).items() if key[0] == link})
        bodies = self._bodies
        if part == 0:
            return bodies.vector(wrenches, link, bodies.shifts)
        force, moment = bodies.about(wrenches, link, at)
        if link != links[1]:
            # A slide's place goes with its second link.
            gap = bodies.motion.position((link, at)) - bodies.motion.position((links[1], at))
            moment = moment + moment_of(gap / bodies.size, force)
        return moment

    def _loose(self, joint: str, link: str | None, part: int) -> Array | None:
        """Return, as (posture, component, set), what could be added to a reaction with equilibrium kept."""
        equilibrium, bodies = self._equilibrium, self._bodies
        if joint in equilibrium.beside_crossed_meshes:
            return np.broadcast_to(np.eye(3), (bodies.count, 3, 3))
        if not equilibrium.self_stresses:
            return None
        sets = [self._reaction(joint, link, part, *own) for own in [(equilibrium.self_stresses, {}), *self._loose_rubs]]
        loose = np.concatenate([own if own.ndim == 3 else own[None] for own in sets])
        loose = np.moveaxis(loose, 0, -1) * ~equilibrium.singular[:, None, None]
        return loose if np.abs(loose).max(initial=0.0) > 10 * RANK else None

    def _told(self, joint: str, link: str | None, part: int) -> Array:
        values, loose = self._reaction(joint, link, part, self._solution, self._rubbing), self._loose(joint, link, part)
        if loose is not None:
            values = np.where(np.abs(loose).max(axis=2) > 10 * RANK, np.nan, values)
        return self._spread(values)

    def force(self, joint: str, link: str | None = None) -> Array:
        """What a joint exerts on its second link, or on another of its links, in N."""
        return self._told(joint, link, 0)

    def moment(self, joint: str, link: str | None = None) -> Array:
        """The couple that goes with `force`, about the joint's place, in N·m. A driver's effort is no part of it."""
        moment = self._told(joint, link, 1) * self._bodies.length
        return moment[:, 0] if self._bodies.axes == 2 else moment

    def _certain_force(self, joint: str, link: str | None = None) -> Array:
        force, loose = self._reaction(joint, link, 0, self._solution, self._rubbing), self._loose(joint, link, 0)
        if loose is not None:
            directions, sizes, _ = np.linalg.svd(loose, full_matrices=False)
            directions = directions * (sizes > 10 * RANK)[:, None]
            force = force - np.einsum("nik,njk,nj->ni", directions, directions, force)
        return self._spread(force)

    def _shared_force(self, joint: str, link: str | None = None) -> Array:
        """Of all the reactions that balance, those of least squares: what joints that give alike would carry."""
        return self._spread(self._reaction(joint, link, 0, self._solution, self._rubbing))

    def _pushes(self) -> Iterator[tuple[Place, Array]]:
        for push in self._loading.pushes:
            full = of_push(self._bodies, push)
            acting = add({}, full, share_of(self._bodies, push, full))
            yield push.place, self._spread(self._bodies.vector(acting, push.place.link, self._bodies.shifts), False)

    def load(self, joint: str, link: str | None = None) -> Array:
        """The size of `force`; where that is indeterminate, the least that it can be."""
        force = self._certain_force(joint, link)
        return np.sqrt(dot(force, force))

    @cached_property
    def indeterminate(self) -> tuple[str, ...]:
        """The joints whose reactions statics cannot wholly tell."""
        return tuple(name for name in self.joints if any(self._loose(name, None, k) is not None for k in (0, 1)))

    @cached_property
    def _shaking(self) -> tuple[Array, Array]:
        bodies = self._bodies
        force, moment = np.zeros((bodies.count, bodies.axes)), np.zeros((bodies.count, len(bodies.turns)))
        for mass in () if self._static else moving_masses(bodies, self._loading):
            own, couple = inertia_of(bodies, mass, bodies.motion)
            force += own
            moment += couple + moment_of(bodies.motion.position(mass.centre) * bodies.metre, own)
        return self._spread(force, False), self._spread(moment[:, 0] if bodies.axes == 2 else moment, False)

    @property
    def shaking_force(self) -> Array:
        """What the links' inertia puts on the frame, in N."""
        return self._shaking[0]

    @property
    def shaking_moment(self) -> Array:
        """The same for the moment about the origin, in N·m."""
        return self._shaking[1]

    @property
    def jammed(self) -> Array:
        """The postures in which friction lets no effort, however large, give this motion."""
        return self._spread(self._jammed & ~self._equilibrium.singular, False, False)

    @property
    def self_locking(self) -> Array:
        """The postures in which the loads would drive the mechanism, were it not for friction."""
        if not self._loading.frictions:
            return np.zeros(len(self.motion), bool)
        speeds = self.motion._input_rates[0].T * self._equilibrium.gauges
        free = (self._spread(self._frictionless) * speeds).sum(axis=1)
        return (free < -1e-9 * np.nanmax(np.abs(self.power), initial=0.0)) & (self.power.sum(axis=1) > 0)

    @cached_property
    def notes(self) -> list[str]:
        """What a reader of these figures must know."""
        return list(notes_on(self))
