# SPDX-License-Identifier: LGPL-2.1-or-later
"""New models from old: drawn in another posture, on another ground, or in another assembly."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Array, embedded, rank
from ..errors import InputError, unknown
from ..model.loading import loading_of
from ..model.parts import Ellipse, Gauge, Joint, Model, Spline, Vector
from ..model.reading import from_dict
from ..model.writing import to_dict
from .branch import driven_core
from .curve import DrivenCore
from .driving import solve
from .freedom import settled
from .linkage import Linkage, linkage_of
from .mobility import mobility_of
from .motion import Motion
from .plan import Plan
from .poses import State
from .quantities import Apart, Bearing, Sum, links_of
from .reloading import moved_loading
from .solved import plain_turn
from .tolerances import GAP, RANK

HELD = " (held)"
MOST_ASSEMBLIES = 256
TRIALS = 1500


class _Redrawing:
    """Moves everything that a model draws, given each link's displacement."""

    def __init__(self, model: Model, displacements: Mapping[str, Array]) -> None:
        self.model, self.displacements = model, displacements
        self.size = 2 if model.planar else 3
        self.points = {name: self.place(model.link_of(name), at) for name, at in model.points.items()}

    def place(self, link: str, at: Vector | Array) -> Vector:
        return tuple((self.displacements[link] @ [*embedded(at), 1.0])[: self.size].tolist())

    def direction(self, link: str, along: Vector) -> Vector:
        return tuple((self.displacements[link][:3, :3] @ embedded(along))[: self.size].tolist())

    def named(self, wanted: Vector, name: str, joint: Joint) -> str:
        """Return the name if that point is where a joint now needs it, or else a new point's."""
        if np.abs(np.subtract(self.points[name], wanted)).max() <= GAP * linkage_of(self.model).size:
            return name
        if not self.model._carriers[name] and sum(name in _points_of(other) for other in self.model.joints) == 1:
            self.points[name] = wanted
            return name
        while name in self.points:
            name += "'"
        self.points[name] = wanted
        return name

    def gauge(self, gauge: Gauge) -> Gauge:
        carrier = gauge.axis_on or (gauge.links[0] if gauge.links else self.model.ground)
        axes = tuple(self.direction(link, axis) for link, axis in zip(gauge.links, gauge.axes, strict=False))
        return replace(gauge, axis=gauge.axis and self.direction(carrier, gauge.axis), axes=axes)

    def curve(self, link: str, curve: Ellipse | Spline) -> Ellipse | Spline:
        if isinstance(curve, Spline):
            return replace(curve, poles=tuple(self.place(link, pole) for pole in curve.poles))
        major, minor = (self.direction(link, axis) for axis in (curve.major, curve.minor))
        return replace(curve, centre=self.place(link, curve.centre), major=major, minor=minor)

    def joint(self, joint: Joint, travel: float) -> Joint:
        first, second = joint.links
        drawn = self.model.points
        at = joint.at
        centres = tuple(
            self.named(self.place(link, drawn[name]), name, joint)
            for link, name in zip(joint.links, joint.centres, strict=False)
        )
        centre = joint.centre and self.named(self.place(second, drawn[joint.centre]), joint.centre, joint)
        if at and joint.centre and centre:
            spoke = self.direction(first, tuple(np.subtract(drawn[at], drawn[joint.centre])))
            at = self.named(tuple(np.add(self.points[centre], spoke).tolist()), at, joint)
        elif at and joint.type not in ("prismatic", "planar", "fixed"):
            shared = set(joint.links) <= set(self.model._carriers[at])
            at = at if shared else self.named(self.place(second, drawn[at]), at, joint)
        low, high = joint.limits
        return replace(
            joint,
            at=at,
            centre=centre,
            centres=centres,
            axis=joint.axis and self.direction(first, joint.axis),
            axes=tuple(self.direction(link, axis) for link, axis in zip(joint.links, joint.axes, strict=False)),
            curve=joint.curve and self.curve(first, joint.curve),
            holds=tuple(tuple(map(self.gauge, terms)) for terms in joint.holds),
            gauge=joint.gauge and self.gauge(joint.gauge),
            limits=(None if low is None else min(low - travel, 0.0), None if high is None else max(high - travel, 0.0)),
        )


def _points_of(joint: Joint) -> list[str | None]:
    return [joint.at, joint.centre, *joint.centres]


def redrawn(model: Model, displacements: Mapping[str, Array], travels: Mapping[str, float], readings: Any) -> Model:
    moved = _Redrawing(model, displacements)
    joints = tuple(moved.joint(joint, travels.get(joint.name, 0.0)) for joint in model.joints)
    drivers = tuple(
        replace(driver, gauge=moved.gauge(driver.gauge), drawn=float(reading))
        for driver, reading in zip(model.drivers, readings, strict=True)
    )
    used = {name for joint in joints for name in _points_of(joint)}
    points = {name: at for name, at in moved.points.items() if name in used or model._carriers[name]}
    loading = moved_loading(model, displacements, travels)
    return from_dict(to_dict(replace(model, points=points, joints=joints, drivers=drivers, _loading=loading)))


def _travels_that_matter(model: Model) -> dict[str, Sum]:
    """Limits and springs are counted from the drawn posture, and must be counted anew from another."""
    linkage = linkage_of(model)
    sprung = {own.joint: linkage.travels[own.joint] for own in loading_of(model).springs if own.joint}
    return sprung | {stop.joint: stop.total for stop in linkage.stops}


def posed(model: Model, readings: Any) -> Model:
    """Return the same mechanism, drawn in the posture at some readings, or in a Motion's only posture."""
    motion = readings if isinstance(readings, Motion) else solve(model, readings)
    if len(motion) != 1:
        raise InputError(f"A model is drawn in one posture, and {len(motion)} came; pick one, as in motion[0].")
    displacements = {link: motion.displacement(link)[0] for link in model.links}
    travels = {joint: float(motion._read(total)[0]) for joint, total in _travels_that_matter(model).items()}
    return redrawn(model, displacements, travels, motion.readings[0])


def inverted(model: Model, ground: str) -> Model:
    """Return the inversion in which another link is held still. Joints and drivers read as before."""
    if ground not in model.links:
        raise unknown("link", ground, model.links)

    def explicit(gauge: Gauge) -> Gauge:
        """Spell out whatever is worked out from the choice of ground."""
        if gauge.joint in model.pins:
            return replace(gauge, links=gauge.links or model.pins[gauge.joint])
        return replace(gauge, axis_on=gauge.axis_on or model.ground) if gauge.points and gauge.axis else gauge

    joints = tuple(
        replace(j, holds=tuple(tuple(map(explicit, terms)) for terms in j.holds), gauge=j.gauge and explicit(j.gauge))
        for j in model.joints
    )
    # Which of two links keeps a point that a slide parts also depends on the ground.
    parted = {j.at for j in model.joints if j.type in ("prismatic", "slot", "cylindrical", "screw", "planar", "curve")}
    links = {
        link: tuple(point for point in points if point not in parted or link in model._holders[point])
        for link, points in model.links.items()
    }
    drivers = tuple(replace(driver, gauge=explicit(driver.gauge)) for driver in model.drivers)
    return from_dict(to_dict(replace(model, ground=ground, links=links, joints=joints, drivers=drivers)))


def held(model: Model, joints: Iterable[str] = (), others: bool = False) -> Model:
    """Return the model with some joints kept as drawn; with `others`, also whatever the drivers leave free."""
    names = list(joints)
    if names:
        data, travels = to_dict(model), linkage_of(model).travels
        for name in names:
            if name not in travels:
                raise unknown("joint with one freedom named", name, travels)
            links = sorted(links_of(travels[name]))[:2]
            data["joints"].append(
                {"name": f"{name}{HELD}", "type": "relation", "links": links, "holds": [[{"joint": name}]]}
            )
        model = from_dict(data)
    free = [mode.joint for mode in mobility_of(model).modes if mode.joint] if others else []
    return held(model, free) if free else model


def assemblies(model: Model) -> list[Model]:
    """List the ways to put the links together at the drawn readings, the drawn one first.

    Dyads are listed in full. Larger groups are searched from many seeded starts, which can miss one.
    """
    return [own for own, _ in displaced_assemblies(model)]


def displaced_assemblies(model: Model) -> list[tuple[Model, dict[str, Array]]]:
    """List each assembly with the displacements that take the drawn links to it."""
    plan = driven_core(model).plan
    linkage, cores = plan.linkage, _core_assemblies(model)
    count, flips = len(cores), np.ones((0, len(cores)))
    with np.errstate(all="ignore"):
        for index, group in enumerate(plan.groups):
            margin = group.margin(_placed(plan, cores, flips))
            sides = (
                np.ones(count, int) if margin is None else np.broadcast_to(1 * (margin > -GAP) + (margin > GAP), count)
            )
            rows = np.repeat(np.arange(count), sides)[:MOST_ASSEMBLIES]
            side = np.where(np.diff(rows, prepend=-1) == 0, -1.0, 1.0)
            cores, flips, count = cores[rows], np.vstack([flips[:index, rows], side]), len(rows)
        state = _placed(plan, cores, flips)
    if linkage.planar:
        state.angles = {link: plain_turn(pose)[:, 0] for link, pose in state.poses.items()}
    allowed = np.ones(count, bool)
    if linkage.planar:
        # Where a dyad's two pivots fall together it can turn freely, and its formula places nothing.
        for pose in state.poses.values():
            allowed &= np.abs(np.abs(pose.lever / pose.drawn_lever) - 1) < 1e-6
    for stop in linkage.stops:
        allowed &= stop.sense * (state.read(stop.total) - stop.limit) >= -GAP * linkage.size
    travels = {joint: np.broadcast_to(state.read(total), count) for joint, total in _travels_that_matter(model).items()}
    displacements = {link: displacements_of(pose, linkage, count) for link, pose in state.poses.items()}
    readings = [driver.drawn for driver in model.drivers]
    found = [(model, dict.fromkeys(model.links, np.eye(4)))]
    for row in np.flatnonzero(allowed)[1:]:
        own = {link: matrices[row] for link, matrices in displacements.items()}
        found.append((redrawn(model, own, {joint: travel[row] for joint, travel in travels.items()}, readings), own))
    return found


def _placed(plan: Plan, cores: Array, flips: Array) -> State:
    state = plan.begin(np.zeros((len(plan.linkage.inputs), len(cores))), cores)
    for group, flip in zip(plan.groups, flips, strict=False):
        group.place(state, flip)
    return state


def displacements_of(pose: Any, linkage: Linkage, count: int) -> Array:
    origin = pose.point(pose.vector((0.0, 0.0, 0.0)))
    matrices = np.tile(np.eye(4), (count, 1, 1))
    matrices[:, :3, :3] = pose.matrix
    matrices[:, :3, 3] = np.transpose([origin.real, origin.imag, 0 * origin.real]) if linkage.planar else origin
    return matrices


def _core_assemblies(model: Model) -> Array:
    core = driven_core(model)
    system = core.system
    if not system.links:
        return system.drawn[None]
    steps = np.random.default_rng(1).normal(size=(min(TRIALS, 4 * core.batch), system.unknowns))
    steps[:, : system.link_rates] *= np.tile(
        [0.4, 0.4, 2] if system.planar else [0.4] * 3 + [1.5] * 3, len(system.links)
    )
    # Gears stay in the mesh that is drawn.
    meshed = {
        link
        for joint in model.joints
        if joint.type in ("gear", "belt", "rack", "rolling", "screw")
        for link in joint.links
    }
    for index, link in enumerate(system.links):
        steps[:, index * system.per_link : (index + 1) * system.per_link] *= link not in meshed
    steps[:, system.link_rates :] *= 0 if meshed else 1
    with np.errstate(all="ignore"):
        postures, _, hold = settled(system, system.moved(np.tile(system.drawn, (len(steps), 1)), steps), 60)
    postures = postures[hold]
    postures = np.vstack([system.drawn, postures[_is_upright(core, postures)]])
    places, kept = system.places(postures), [0]
    for index, place in enumerate(places):
        if np.abs(places[kept] - place).max(axis=1).min() > 1e-4:
            # Where links fall on each other, they can turn freely; that is no assembly of this mechanism.
            if rank(system.linearised(postures[[index]])[1][0], 100 * RANK) == system.unknowns:
                kept.append(index)
    return postures[kept]


def _is_upright(core: DrivenCore, postures: Array) -> Array:
    """Tell true assemblies from solutions of the equations in which an axis is turned end for end."""
    plan, system = core.plan, core.system
    size, inside = plan.linkage.size, {plan.linkage.ground, *system.links}
    rows = [("", cosine.terms(size)) for cosine in plan.linkage.upright if cosine.links <= inside]
    rows += [("", extra.facing(size)) for extra in system.extras if isinstance(extra, Bearing)]
    rows += core.facing_rows
    upright: Any = (plan.system(rows).values(postures) > -1.0).all(axis=1) if len(postures) else np.zeros(0, bool)
    for column, extra in enumerate(system.extras, system.link_coordinates):
        if isinstance(extra, Apart):
            upright &= postures[:, column] > -extra.drawn / size
        elif isinstance(extra, Bearing) and extra in [total[0][1] for total in plan.linkage.travels.values()]:
            postures[:, column] = np.angle(np.exp(1j * postures[:, column]))
    return upright
