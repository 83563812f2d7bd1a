# SPDX-License-Identifier: LGPL-2.1-or-later
"""Everything that can be tabled or plotted over a motion."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from solver import InputError, Motion, measures
from solver.arrays import Array
from solver.forces import Forces
from solver.kinematics.linkage import linkage_of
from solver.measures.transmission import transmission_measures

from .rig import Rig


@dataclass(frozen=True)
class Series:
    """`kind` is a fixed word, and comes first in a heading so that no user's text begins a spreadsheet's cell."""

    kind: str
    owner: str
    what: str
    unit: str
    read: Callable[[Motion], Array]
    is_rate: bool = False

    @property
    def heading(self) -> str:
        return f"{self.kind} {self.owner} {self.what} ({self.unit})"

    def values(self, motion: Motion) -> Array:
        """Return a number for each posture; NaN on a dead centre, where a rate has none."""
        if not (self.is_rate and motion.at_dead_centre.any()):
            return self.read(motion)
        values = np.full(len(motion), np.nan)
        values[~motion.at_dead_centre] = self.read(_off_dead_centres(motion))
        return values


@functools.lru_cache(maxsize=1)
def _off_dead_centres(motion: Motion) -> Motion:
    return motion[~motion.at_dead_centre]


def _part(method: str, name: object, column: int | None, motion: Motion) -> Array:
    values = getattr(motion, method)(name)
    return values if values.ndim == 1 else np.linalg.norm(values, axis=1) if column is None else values[:, column]


def _vectors(
    kind: str, owner: str, name: object, methods: list[tuple[str, str, str]], axes: str, sizes: bool
) -> Iterator[Series]:
    for order, (method, what, unit) in enumerate(methods):
        columns: list[tuple[int | None, str]] = [(index, f" {axis}") for index, axis in enumerate(axes)]
        for column, suffix in columns + [(None, "")] * (not axes or (sizes and order > 0)):
            yield Series(kind, owner, what + suffix, unit, functools.partial(_part, method, name, column), order > 0)


def catalogue(rig: Rig, extra_points: dict[str, tuple[str, tuple[float, ...]]] | None = None) -> list[Series]:
    model, labels = rig.model, rig.reading.findings.get("labels", {})
    lengths, angles = (model.unit, f"{model.unit}/s", f"{model.unit}/s²"), ("deg", "rad/s", "rad/s²")
    found: list[Series] = []
    points: dict[str, object] = {name: name for name in model.points if model.link_of(name) != model.ground}
    of_points = ("position", "velocity", "acceleration")
    for label, point in (dict(extra_points or {}) | points).items():
        found += _vectors(
            "Point",
            label,
            point,
            list(zip(of_points, of_points, lengths, strict=True)),
            "xy" if model.planar else "xyz",
            True,
        )
    of_links = list(
        zip(
            ("rotation", "omega", "alpha"),
            ("rotation", "angular velocity", "angular acceleration"),
            angles,
            strict=True,
        )
    )
    for link in model.links:
        found += (
            _vectors("Link", labels.get(link, link), link, of_links, "" if model.planar else "xyz", False)
            if link != model.ground
            else []
        )
    for joint, total in linkage_of(model).travels.items():
        units = angles if total[0][1].angular else lengths
        methods = zip(
            ("travel", "travel_rate", "travel_acceleration"), ("travel", "rate", "acceleration"), units, strict=True
        )
        found += _vectors("Joint", joint, joint, list(methods), "", False)
    return found + list(_measures(rig)) + list(_forces(rig))


@functools.lru_cache(maxsize=2)
def forces_over(rig: Rig, motion: Motion) -> Forces:
    return rig.forces(motion)


def _of_forces(rig: Rig, name: str, arguments: tuple[str, ...], column: int | None, motion: Motion) -> Array:
    values = getattr(forces_over(rig, motion), name)
    values = values(*arguments) if arguments else values
    return values if values.ndim == 1 else np.linalg.norm(values, axis=1) if column is None else values[:, column]


def _forces(rig: Rig) -> Iterator[Series]:
    def series(kind: str, owner: str, what: str, unit: str, name: str, column: int | None, *arguments: str) -> Series:
        return Series(kind, owner, what, unit, functools.partial(_of_forces, rig, name, arguments, column))

    model, labels = rig.model, rig.reading.findings.get("labels", {})
    try:
        if not rig.loading:
            return
    except InputError:
        # The efforts are still listed, and give the reason when they are asked for.
        pass
    for index, (driver, unit) in enumerate(zip(model.drivers, rig.units(), strict=True)):
        yield series("Drive", driver.name, "effort", "N·m" if unit == "deg" else "N", "efforts", index)
        yield series("Drive", driver.name, "power", "W", "power", index)
    axes = list(enumerate("xy" if model.planar else "xyz"))
    for joint, links in (model.pins | {own.name: own.links for own in model.joints if own.type != "stop"}).items():
        for link in links if len(links) > 2 else links[1:]:
            on = f" on {labels.get(link, link)}" * (len(links) > 2)
            yield series("Joint", joint, f"load{on}", "N", "load", None, joint, link)
            yield from (series("Joint", joint, f"force {axis}{on}", "N", "force", k, joint, link) for k, axis in axes)
        if joint not in model.pins:
            yield series("Joint", joint, "moment", "N·m", "moment", None, joint)
    yield from (series("Frame", "shaking", f"force {axis}", "N", "shaking_force", index) for index, axis in axes)
    yield series("Frame", "shaking", "moment", "N·m", "shaking_moment", None)


def _measures(rig: Rig) -> Iterator[Series]:
    model, linkage = rig.model, linkage_of(rig.model)
    for pin, angle in transmission_measures(model).items():
        yield Series("Measure", pin, "transmission angle", "deg", angle)
    per = "rad" if linkage.inputs and linkage.inputs[0].quantity.angular else model.unit
    for joint, ((_, quantity),) in linkage.travels.items():
        if model.ground in quantity.links and all(quantity != entry.quantity for entry in linkage.inputs):
            own = "rad" if quantity.angular else model.unit
            advantage = functools.partial(measures.mechanical_advantage, joint=joint)
            yield Series("Measure", joint, "mechanical advantage", f"{per}/{own}", advantage)
            yield Series("Measure", joint, "velocity ratio", f"{own}/{per}", functools.partial(_ratio, joint), True)
    for slide in model.joints:
        if slide.type in ("slot", "prismatic") and model.ground not in slide.links:
            yield Series(
                "Measure",
                slide.name,
                "Coriolis acceleration",
                f"{model.unit}/s²",
                functools.partial(_coriolis, slide.name),
                True,
            )
    for point in tracers(rig):
        yield Series("Measure", point, "path curvature", f"1/{model.unit}", functools.partial(_curvature, point), True)


def _ratio(joint: str, motion: Motion) -> Array:
    return measures.kinematic_coefficients(motion, joint=joint)[0]


def _coriolis(joint: str, motion: Motion) -> Array:
    return np.linalg.norm(measures.sliding(motion, joint).coriolis, axis=1)


def _curvature(point: str, motion: Motion) -> Array:
    with np.errstate(divide="ignore"):
        return 1 / measures.curvature(motion, point).radius


def tracers(rig: Rig) -> list[str]:
    """Return the points most worth tracing: those on a floating link that are no joint; failing that, any that move."""
    model = rig.model
    grounded = {
        link for own in [*model.pins.values(), *(j.links for j in model.joints)] if model.ground in own for link in own
    }
    joints = {model.points[name] for name in [*model.pins, *(j.at for j in model.joints if j.at)]}
    moving = {at: name for name, at in reversed([*model.points.items()]) if model.link_of(name) != model.ground}
    free = [name for at, name in moving.items() if at not in joints]
    return ([name for name in free if model.link_of(name) not in grounded] or free or list(moving.values()))[::-1][:6]
