# SPDX-License-Identifier: LGPL-2.1-or-later
"""A planar model's dimensions, and its motion for whole arrays of them.

The model's own plan is run group by group. Only the radii differ, and where each point lies on its link.
A mechanism with a core has no closed form, so each of its designs is made a model and solved.
"""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError, MotionError, unknown
from ..kinematics.branch import driven_core
from ..kinematics.driving import reach, solve
from ..kinematics.groups import Circle, Group, Meeting
from ..kinematics.linkage import kept, linkage_of
from ..kinematics.mobility import mobility_of
from ..kinematics.plan import plan_of
from ..kinematics.poses import State
from ..kinematics.redrawing import redrawn
from ..kinematics.tolerances import GAP
from ..model import fields
from ..model.parts import Model
from ..model.reading import from_dict
from ..model.writing import to_dict
from ..patience import heartbeat
from .assembling import Shape, Shaped, assembled, held_ties, unmoved
from .candidates import pair, spots

# A triangle flatter than this is given by a length and an offset, since its sides hardly settle its height.
FLAT = 0.15


@dataclass(frozen=True)
class Corner:
    """How a point is placed on its link, from the link's first two points, by the dimensions named."""

    link: str
    at: complex
    rule: str
    names: tuple[str, ...]


class Sizing:
    def __init__(self, model: Model) -> None:
        driven_core(model)
        self.model, self.linkage, self.plan = model, linkage_of(model), plan_of(model)
        if not model.planar:
            raise InputError("Only a planar mechanism can be studied, and this one is spatial; draw it as a sketch.")
        self.in_closed_form = not self.plan.core_links
        if not self.in_closed_form:
            held_ties(self.linkage)
            if mobility_of(model).redundant_sets:
                raise InputError(
                    "This mechanism has redundant joints, so it binds when any one length changes; "
                    "study it without the spare link."
                )
        self.values: dict[str, float] = {}
        self.corners: list[Corner] = []
        self.bases: dict[str, list[complex]] = {}
        for link in model.links:
            self._measure(link)

    def _named(self, link: str, name: str, value: float) -> str:
        name = f"{link}.{name}" if name in self.values else name
        self.values[name] = float(value)
        return name

    def _measure(self, link: str) -> None:
        model, names = self.model, dict[complex, str]()
        hinges = [joint.at for joint in model.joints if joint.at and joint.type == "revolute" and link in joint.links]
        slid = [joint.at for joint in model.joints if joint.at and joint.type == "slot" and link == joint.links[1]]
        own = [name for name in model.points if link in model._holders[name]]
        # Joints come first, so that a tracer is measured from them and not they from it.
        for name in sorted([*own, *hinges, *slid], key=lambda name: name not in {*model.pins, *hinges, *slid}):
            names.setdefault(complex(*model.points[name]), name)
        if link == model.ground:
            for at, name in names.items():
                axes = self._named(link, f"{name}.x", at.real), self._named(link, f"{name}.y", at.imag)
                self.corners.append(Corner(link, at, "fixed", axes))
            return
        base = self.bases[link] = list(names)[:2]
        for at, name in list(names.items())[1:]:
            spoke, along = at - base[0], (base[1] - base[0]) / abs(base[1] - base[0])
            first, second = (f"{names[end]}-{name}" for end in base)
            if at == base[1]:
                rule, given = "base", {first: abs(spoke)}
            elif abs((spoke / along).imag) > FLAT * max(abs(spoke), abs(at - base[1])):
                rule, given = "sides", {first: abs(spoke), second: abs(at - base[1])}
            else:
                rule, given = "offset", {f"{name}.along": (spoke / along).real, f"{name}.across": (spoke / along).imag}
            self.corners.append(Corner(link, at, rule, tuple(self._named(link, *item) for item in given.items())))

    def name(self, given: Any) -> str:
        """A length may be named from either end."""
        text = fields.text(given, "dimension")
        for name in (text, "-".join(text.split("-")[::-1])):
            if name in self.values:
                return name
        raise unknown("dimension", text, self.values)

    def shapes(self, changed: Mapping[str, Array], count: int) -> tuple[dict[str, Shape], Array]:
        """Return the links' shapes as columns, and which designs have links that can be made."""
        shapes: dict[str, Shape] = {link: {} for link in self.model.links}
        sound = np.ones((count, 1), bool)
        for corner in self.corners:
            a, *rest = (
                np.zeros((count, 1)) + np.reshape(changed.get(n, self.values[n]), (-1, 1)) for n in corner.names
            )
            shape = shapes[corner.link]
            if corner.rule == "fixed":
                shape[corner.at] = a + 1j * rest[0]
                continue
            start, end = self.bases[corner.link]
            along = (end - start) / abs(end - start)
            if corner.rule == "base":
                local, sound = np.maximum(a, 1e-9 * self.linkage.size), sound & (a > 1e-9 * self.linkage.size)
            elif corner.rule == "offset":
                local = a + 1j * rest[0]
            else:
                apart = np.abs(shape[end] - start)
                foot = (a**2 - rest[0] ** 2 + apart**2) / (2 * apart)
                height = np.sqrt(np.maximum(a**2 - foot**2, 0)) * np.sign(((corner.at - start) / along).imag)
                local, sound = foot + 1j * height, sound & (a > np.abs(foot)) & (rest[0] > 0)
            shape[corner.at] = start + along * local
        return shapes, sound

    def placed(self, changed: Mapping[str, Array], count: int, readings: Array, least_angle: float = 0.0) -> Batch:
        """Place some designs at rows of readings. A dyad that transmits at less than an angle has no room."""
        if not self.in_closed_form:
            return self._one_by_one(changed, count, readings)
        state, room = self._by_groups(changed, count, readings, least_angle)

        def position(point: str) -> Array:
            pose = state.poses[self.model.link_of(point)]
            return pose.point(complex(*self.model.points[point])) + np.zeros(room.shape)

        return Batch(position, room)

    def _one_by_one(self, changed: Mapping[str, Array], count: int, readings: Array) -> Batch:
        places, room = {name: np.zeros((count, len(readings)), complex) for name in self.model.points}, []
        for index in range(count):
            heartbeat()
            try:
                motion = solve(self.model_with({name: own[index] for name, own in changed.items()}), readings)
            except MotionError:
                room.append(np.full(len(readings), -1.0))
                continue
            room.append(1.0 - motion.at_dead_centre)
            for name, own in places.items():
                own[index] = spots(motion.position(name))
        return Batch(lambda point: places[fields.name_in(point, "point", "point", places)], np.array(room))

    def _by_groups(
        self, changed: Mapping[str, Array], count: int, readings: Array, least_angle: float = 0.0
    ) -> tuple[State, Array]:
        shapes, sound = self.shapes(changed, count)
        inputs = np.array(
            [(own - e.driver.drawn) / e.per_unit for own, e in zip(readings.T, self.linkage.inputs, strict=True)]
        )
        state = State(inputs, self.linkage.size)
        state.poses[self.model.ground] = unmoved(shapes[self.model.ground])
        room = np.where(sound, np.ones(len(readings)), -1.0)
        for drawn in self.plan.groups:
            group = _resized(drawn, shapes)
            if (margin := group.margin(state)) is not None:
                room = np.minimum(room, margin)
            group.place(state, 1.0)
            if least_angle and isinstance(group, Meeting) and margin is not None:
                room = np.where(_transmission_sine(group, state) < np.sin(np.radians(least_angle)), -1.0, room)
            loci = group.loci if isinstance(group, Meeting) else ()
            swung = {own.link: own.centre.at for own in loci if isinstance(own, Circle)}
            for link in group.links:
                pose, shape = state.poses[link], shapes[link]
                lever = _arm(shape, swung[link], group.at) if link in swung else pose.drawn_lever  # type: ignore[attr-defined]
                turn = pose.lever / lever
                anchor = pose.anchor + np.zeros(room.shape)
                state.poses[link] = Shaped(shape, pose.home, anchor, turn / np.maximum(np.abs(turn), 1e-300))
        return state, room

    def checked(self, readings: Array) -> Batch:
        """Place the model itself, and make sure that the batch's way agrees with the solver's."""
        motion, batch = solve(self.model, readings), self.placed({}, 1, readings)
        gaps = [np.abs(batch.position(name)[0] - spots(motion.position(name))).max() for name in self.model.points]
        span = [*readings[:, 0], self.model.drivers[0].drawn]
        changes = reach(self.model).change_points if readings.shape[1] == 1 else ()
        if not max(gaps) < 1e-6 * self.linkage.size or any(min(span) <= own.reading <= max(span) for own in changes):
            raise MotionError(
                "This motion passes a change point, where the least change of a length gives another motion; "
                "study readings on one side of it."
            )
        return batch

    def model_with(self, changed: Mapping[str, float]) -> Model:
        model, drawn = self.model, [driver.drawn for driver in self.model.drivers]
        columns = {name: np.array([value]) for name, value in changed.items()}
        state: State | None
        if self.in_closed_form:
            state, room = self._by_groups(columns, 1, np.array([drawn]))
        else:
            shapes, room = self.shapes(columns, 1)
            state = assembled(self.linkage, {k: {at: v.item() for at, v in own.items()} for k, own in shapes.items()})
        if state is None or room.min() <= 0:
            raise MotionError(
                "With these dimensions the links cannot be joined at the drawn readings; change them less."
            )
        return _drawn_as(model, state, self.linkage.size)


def _drawn_as(model: Model, state: State, size: float) -> Model:
    """Redraw a model in one posture of its reshaped links."""

    def place(link: str, name: str) -> complex:
        return complex(np.ravel(state.poses[link].point(complex(*model.points[name])))[0])

    points = {name: place(model.link_of(name), name) for name in model.points}

    def kept_on(link: str, name: str) -> str:
        """A joint's point that another link holds may have parted from it, and then needs one of its own."""
        at = place(link, name)
        while abs(points.setdefault(name, at) - at) > GAP * size:
            name += "'"
        return name

    # Axes only turn with their links, which the solver's own redrawing sees to.
    turns = {link: np.eye(4) for link in model.links}
    for link, matrix in turns.items():
        turn = complex(np.ravel(state.poses[link].lever)[0])
        matrix[:2, :2] = np.transpose([pair(turn), pair(1j * turn)])
    turned = redrawn(model, turns, {}, [driver.drawn for driver in model.drivers])
    joints = tuple(
        replace(
            new,
            at=kept_on(old.links[1], old.at) if old.at and old.type == "slot" else old.at,
            centres=tuple(map(kept_on, old.links, old.centres)),
        )
        for old, new in zip(model.joints, turned.joints, strict=True)
    )
    places = {name: pair(at) for name, at in points.items()}
    return from_dict(to_dict(replace(turned, points=places, joints=joints)))


def _arm(shape: Shape, start: complex, end: complex) -> Any:
    return shape.get(end, end) - shape.get(start, start)


def _transmission_sine(group: Meeting, state: State) -> Array:
    pin = state.poses[group.links[0]].point(group.at)
    first, second = (
        own.centre.place(state) - pin if isinstance(own, Circle) else 1j * state.poses[own.carrier].direction(own.along)
        for own in group.loci
    )
    return np.abs(np.sin(np.angle(first * np.conj(second))))


def _resized(group: Group, shapes: dict[str, Shape]) -> Group:
    if not isinstance(group, Meeting):
        return group
    own: Any = copy.copy(group)
    first, second = (
        replace(locus, radius=np.abs(_arm(shapes[locus.link], locus.centre.at, group.at)))
        if isinstance(locus, Circle) and locus.link
        else locus
        for locus in group.loci
    )
    own.loci = first, second
    return own


@dataclass
class Batch:
    """Arrays are (designs, postures). `room` is negative where a design cannot be assembled."""

    position: Callable[[str], Array]
    room: Array


def sizing_of(model: Model) -> Sizing:
    if not isinstance(model, Model):
        raise fields.expected("model", "a solver.Model", model)
    return kept(model, "sizing", lambda: Sizing(model))


def dimensions(model: Model) -> dict[str, float]:
    """Return what a study may vary: lengths such as "A-B", and fixed pivots' coordinates such as "Q.x"."""
    return dict(sizing_of(model).values)


def resized(model: Model, changed: Mapping[str, float]) -> Model:
    """Return the model with other dimensions, assembled on the same branch at the same readings."""
    sizing = sizing_of(model)
    given = fields.table(changed, "dimensions").items()
    return sizing.model_with({sizing.name(name): fields.number(value, name) for name, value in given})


def names_in(sizing: Sizing, given: Sequence[str] | Mapping[str, Any]) -> list[str]:
    names = [sizing.name(name) for name in given]
    if not names or len(set(names)) < len(names):
        raise InputError("Name one dimension or more, each once; dimensions(model) lists them.")
    return names
