# SPDX-License-Identifier: LGPL-2.1-or-later
"""A planar model's dimensions, and its motion for whole arrays of them.

The model's own plan is run group by group. Only the radii differ, and where each point lies on its link.
"""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError, MotionError, unknown
from ..kinematics.branch import driven_core
from ..kinematics.driving import solve
from ..kinematics.groups import Circle, Group, Meeting
from ..kinematics.linkage import kept, linkage_of
from ..kinematics.plan import plan_of
from ..kinematics.poses import PlanarPose, State
from ..kinematics.redrawing import redrawn
from ..model import fields
from ..model.parts import Model
from .candidates import pair, spots

# Where a link's points lie, as the link is drawn: from the place in the model to the places in the designs.
Shape = dict[complex, Any]
# A triangle flatter than this is given by a length and an offset, since its sides hardly settle its height.
FLAT = 0.02


@dataclass(frozen=True)
class Corner:
    """How a point is placed on its link, from the link's first two points, by the dimensions named."""

    link: str
    at: complex
    rule: str
    names: tuple[str, ...]


class Shaped(PlanarPose):
    """The pose of a link whose points are not quite where the model draws them."""

    def __init__(self, shape: Shape, home: complex, anchor: Any, turn: Any) -> None:
        super().__init__(home, anchor, 1 + 0j, turn)
        self.shape = shape

    def point(self, drawn: complex, order: int = 0) -> Any:
        return self.anchor + self.lever * (self.shape.get(drawn, drawn) - self.shape.get(self.home, self.home))


class Sizing:
    def __init__(self, model: Model) -> None:
        driven_core(model)
        self.model, self.linkage, self.plan = model, linkage_of(model), plan_of(model)
        if not model.planar or self.plan.core_links:
            raise InputError(
                "Studies need a planar mechanism of cranks and dyads, drawn clear of its dead centres and change "
                "points; gears, larger groups and spatial loops cannot be studied."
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

    def placed(self, changed: Mapping[str, Array], count: int, readings: Array) -> Batch:
        """Place some designs at rows of readings."""
        shapes, sound = self.shapes(changed, count)
        inputs = np.array(
            [(own - e.driver.drawn) / e.per_unit for own, e in zip(readings.T, self.linkage.inputs, strict=True)]
        )
        state = State(inputs, self.linkage.size)
        state.poses[self.model.ground] = Shaped(shapes[self.model.ground] | {np.inf: 0j}, np.inf, 0j, 1 + 0j)
        room = np.where(sound, np.ones(len(readings)), -1.0)
        for drawn in self.plan.groups:
            group = _resized(drawn, shapes)
            if (margin := group.margin(state)) is not None:
                room = np.minimum(room, margin)
            group.place(state, 1.0)
            loci = group.loci if isinstance(group, Meeting) else ()
            swung = {own.link: own.centre.at for own in loci if isinstance(own, Circle)}
            for link in group.links:
                pose, shape = state.poses[link], shapes[link]
                lever = _arm(shape, swung[link], group.at) if link in swung else pose.drawn_lever  # type: ignore[attr-defined]
                turn = pose.lever / lever
                anchor = pose.anchor + np.zeros(room.shape)
                state.poses[link] = Shaped(shape, pose.home, anchor, turn / np.maximum(np.abs(turn), 1e-300))
        return Batch(self.model, state, room)

    def checked(self, readings: Array) -> Batch:
        """Place the model itself, and make sure that the batch's way agrees with the solver's."""
        motion, batch = solve(self.model, readings), self.placed({}, 1, readings)
        gaps = [np.abs(batch.position(name)[0] - spots(motion.position(name))).max() for name in self.model.points]
        if not max(gaps) < 1e-6 * self.linkage.size:
            raise MotionError(
                "This motion passes a change point, where the least change of a length gives another motion; "
                "study readings on one side of it."
            )
        return batch

    def model_with(self, changed: Mapping[str, float]) -> Model:
        model, drawn = self.model, [driver.drawn for driver in self.model.drivers]
        batch = self.placed({name: np.array([value]) for name, value in changed.items()}, 1, np.array([drawn]))
        if batch.room.min() <= 0:
            raise MotionError(
                "With these dimensions the links cannot be joined at the drawn readings; change them less."
            )
        moves, points = {}, {}
        for link, pose in batch.state.poses.items():
            turn = complex(np.ravel(pose.lever)[0])
            shift = complex(np.ravel(pose.anchor - pose.lever * pose.shape.get(pose.home, pose.home))[0])
            moves[link] = np.eye(4)
            moves[link][:2, [0, 1, 3]] = np.transpose([pair(turn), pair(1j * turn), pair(shift)])
        for name, at in model.points.items():
            shape = batch.state.poses[model.link_of(name)].shape
            points[name] = pair(np.ravel(shape.get(complex(*at), complex(*at)))[0])
        return redrawn(replace(model, points=points), moves, {}, drawn)


def _arm(shape: Shape, start: complex, end: complex) -> Any:
    return shape.get(end, end) - shape.get(start, start)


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

    model: Model
    state: State
    room: Array

    def position(self, point: str) -> Array:
        pose = self.state.poses[self.model.link_of(point)]
        return pose.point(complex(*self.model.points[point])) + np.zeros(self.room.shape)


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
