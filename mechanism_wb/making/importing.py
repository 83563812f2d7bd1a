# SPDX-License-Identifier: LGPL-2.1-or-later
"""A Model as a source in the document: a sketch where one can hold it, and otherwise the model itself."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

import solver
from solver import MechanismError, Model
from solver.kinematics.driving import cycle
from solver.kinematics.linkage import linkage_of
from solver.kinematics.mobility import mobility_of
from solver.kinematics.units import in_millimetres
from solver.model.files import as_text
from solver.model.loading import loading_of
from solver.model.parts import Gauge, Limits

from ..courses import slides
from ..loading.importing import same_links
from ..objects.model_source import ModelSource
from ..readers.sketch.drivers import name_of
from ..readers.sketch.subject import SketchSubject
from ..readers.subject import Reading
from ..rig import Rig
from .drafting import CannotDraw, Draftsman


@dataclass
class Made:
    source: Any
    model: Model
    # What the model's drivers and points are called in the source.
    drivers: list[str]
    points: dict[str, str]
    limits: dict[str, Limits] = field(default_factory=dict)


def source_of(document: Any, original: Model) -> Made:
    model = in_millimetres(original)
    label = f"{model.name} sketch" if model.name else "Sketch"
    sketch = document.addObject("Sketcher::SketchObject", "Sketch")
    try:
        made = _as_sketch(sketch, model)
        sketch.Label = label
        return made
    except (CannotDraw, MechanismError):
        document.removeObject(sketch.Name)
    source = ModelSource.make(
        document,
        "Model",
        f"{model.name} model".strip(),
        ModelText=as_text(replace(original, _loading="{}")).splitlines(),
    )
    return Made(source, model, [driver.name for driver in model.drivers], {name: name for name in model.points})


def _as_sketch(sketch: Any, model: Model) -> Made:
    if len({driver.name for driver in model.drivers}) < len(model.drivers):
        raise CannotDraw
    unlimited, limits = _limits_on_drivers(model)
    drawn = Draftsman(sketch, unlimited, slides(Rig(None, Reading(model))))
    _without_redundancy(sketch, model, drawn)
    sketch.recompute()
    subject = SketchSubject(sketch)
    drivers = [driver.name for driver in model.drivers]
    reading = subject.read([subject.reference(name) for name in drivers], {})
    points = {name: name_of(subject.drawing, place) for name, place in drawn.points.items()}
    _require_same_motion(model, reading.model, {name: reading.point_of[place] for name, place in drawn.points.items()})
    if loading_of(model) and not same_links(model, reading.model):
        raise CannotDraw
    return Made(sketch, model, drivers, points, limits)


def _limits_on_drivers(model: Model) -> tuple[Model, dict[str, Limits]]:
    """A sketch has no limits, but a driver does: move there those that are on a driver's own travel."""
    joints, limits = [], {}
    for joint in model.joints:
        driver = next((own for own in model.drivers if own.gauge == (joint.gauge or Gauge(joint.name))), None)
        if driver and driver.name not in limits and joint.limits != (None, None):
            low, high = (None if end is None else driver.drawn + end for end in joint.limits)
            limits[driver.name], joint = (low, high), replace(joint, limits=(None, None))
        joints += [joint] * (joint.type != "stop" or joint.limits != (None, None))
    return replace(model, joints=tuple(joints)), limits


def _without_redundancy(sketch: Any, model: Model, drawn: Draftsman) -> None:
    """The Sketcher refuses a redundant link's length. As a reference dimension it still shows, and is kept as drawn."""
    mobility = mobility_of(model)
    spare = [joints for joints, count in mobility.redundant_sets for _ in range(count)]
    lengths = {
        own.Name: index
        for index, own in enumerate(drawn.constraints)
        if own.Type == "Distance" and own.Name in model.links
    }
    for joints in spare:
        bars = [link for link in lengths if len(model.links[link]) == 2 and set(model.links[link]) <= set(joints)]
        if bars:
            sketch.setDriving(lengths.pop(bars[-1]), False)
    if sketch.solve() != 0:
        raise CannotDraw


def _require_same_motion(model: Model, read: Model, names: dict[str, str]) -> None:
    if mobility_of(model).obstacle or mobility_of(read).obstacle:
        if bool(mobility_of(model).obstacle) != bool(mobility_of(read).obstacle):
            raise CannotDraw
        return
    rows = np.tile([driver.drawn for driver in model.drivers], (5 * len(model.drivers), 1))
    for index in range(len(model.drivers)):
        rows[5 * index : 5 * index + 5, index] = np.linspace(*cycle(model, index), 7)[1:-1]
    ours, theirs = solver.solve(model, rows), solver.solve(read, rows)
    if any(
        np.abs(ours.position(name) - theirs.position(own)).max() > 1e-7 * linkage_of(model).size
        for name, own in names.items()
    ):
        raise CannotDraw
