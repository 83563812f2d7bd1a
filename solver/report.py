# SPDX-License-Identifier: LGPL-2.1-or-later
"""The findings of a check, and the results of a solve, as plain data."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np

from .arrays import Array
from .errors import MotionError
from .kinematics.driving import Limit, lap, reach
from .kinematics.linkage import linkage_of
from .kinematics.mobility import mobility_of
from .kinematics.motion import Motion
from .kinematics.quantities import links_of
from .measures.grashof import grashof
from .measures.strokes import extremes, stroke
from .measures.transmission import transmission_measures
from .model.parts import Model

# A check of a large mechanism reports this many outputs and transmission angles; solver.measures gives any other.
MOST_MEASURES = 6
# Between stops further apart than this, in degrees, the motion takes seconds to follow and is not measured.
LONG_SCREW = 64 * 360


def check(model: Model, measures: bool = True) -> dict[str, Any]:
    """Return what `mechanism check --json` prints. A structure, or a lack of drivers, is reported and not raised."""
    mobility = mobility_of(model)
    report: dict[str, Any] = {
        "mobility": mobility.count,
        "gruebler": mobility.linkage.gruebler,
        "redundant": mobility.count - mobility.linkage.gruebler,
        "idle": len(mobility.spins),
        "grashof": grashof(model),
        "drivers": [],
        "freedoms": [asdict(mode) | {"moves": list(mode.moves)} for mode in mobility.modes],
        "redundant_joints": [{"joints": joints, "count": count} for joints, count in mobility.redundant_sets],
        "rigid_groups": [list(group) for group in mobility.rigid_groups],
        "shaky": mobility.freedom.shaky,
        "missing_drivers": mobility.missing,
        "dependent_drivers": [[model.drivers[index].name for index in own] for own in mobility.dependent],
        "problem": mobility.obstacle,
        "outputs": [],
        "transmission_angles": [],
    }
    for index, entry in enumerate(mobility.linkage.inputs):
        driver = {"name": entry.driver.name, "unit": "deg" if entry.quantity.angular else model.unit}
        unknown = {"full_turn": False, "range": None, "ends": [None, None], "period": None, "change_points": []}
        report["drivers"].append(driver | {"drawn": entry.driver.drawn} | unknown | {"searched": None})
        try:
            report["drivers"][-1] |= _reach(model, index)
        except MotionError as error:
            report["problem"] = report["problem"] or str(error)
    if measures and len(model.drivers) == 1 and not report["problem"]:
        try:
            report |= _measures(model)
        except MotionError as error:
            report["problem"] = str(error)
    return report


def _limit(limit: Limit | None) -> dict[str, Any] | None:
    return asdict(limit) | {"links": list(limit.links)} if limit else None


def _reach(model: Model, index: int) -> dict[str, Any]:
    found = reach(model, index)
    return {
        "full_turn": found.full_turn,
        "range": found.range and list(found.range),
        "ends": [_limit(found.low), _limit(found.high)],
        "period": found.period,
        "change_points": [_limit(limit) for limit in found.change_points],
        "searched": found.searched and list(found.searched),
    }


def _measures(model: Model) -> dict[str, Any]:
    """Measure the joints on the ground that go to and fro, and the transmission angles."""
    linkage, span = linkage_of(model), reach(model)
    driven = linkage.inputs[0].quantity
    is_a_long_screw = driven.angular and span.low and span.high and span.high.reading - span.low.reading > LONG_SCREW
    # Extremes of a part of the motion would pass for the whole's; and a gear train has none.
    if span.searched or lap(model) or is_a_long_screw:
        return {}
    outputs = []
    grounded = {
        j: total for j, total in linkage.travels.items() if model.ground in links_of(total) and total[0][1] != driven
    }
    for joint, total in list(grounded.items())[:MOST_MEASURES] if span.period or (span.low and span.high) else []:
        found = stroke(model, joint=joint)
        if found.stroke > 1e-9 * linkage.size and (found.time_ratio or not span.period):
            link = ", ".join(sorted(links_of(total) - {model.ground}))
            named = {"joint": joint, "link": link, "unit": "deg" if total[0][1].angular else model.unit}
            outputs.append(
                named | asdict(found) | {"stroke": found.stroke, "limit_positions": list(found.limit_positions)}
            )
    angles = list(transmission_measures(model).items())[:MOST_MEASURES]
    return {
        "outputs": outputs,
        "transmission_angles": [{"pin": pin} | asdict(extremes(model, measure)) for pin, measure in angles],
    }


def results(motion: Motion) -> dict[str, Any]:
    """Return what `mechanism solve --json` prints. On a dead centre the rates are unbounded, and are None."""
    free = np.flatnonzero(~motion.at_dead_centre)
    moving = motion if len(free) == len(motion) else motion[free]

    def rates(method: Callable[[Any], Array], name: str) -> list[Any]:
        rows: list[Any] = [None] * len(motion)
        for index, row in zip(free.tolist(), method(name).tolist(), strict=True):
            rows[index] = row
        return rows

    def table(names: Any, keys: tuple[str, ...], first: Callable[[Any], Array], *others: Any) -> dict[str, Any]:
        return {
            name: dict(zip(keys, [first(name).tolist(), *(rates(other, name) for other in others)], strict=True))
            for name in names
        }

    model = motion.model
    found: dict[str, Any] = {
        "input": motion.readings.tolist(),
        "points": table(
            model.points,
            ("position", "velocity", "acceleration"),
            motion.position,
            moving.velocity,
            moving.acceleration,
        ),
        "links": table(model.links, ("rotation", "omega", "alpha"), motion.rotation, moving.omega, moving.alpha),
        "joints": table(
            motion.joints,
            ("travel", "rate", "acceleration"),
            motion.travel,
            moving.travel_rate,
            moving.travel_acceleration,
        ),
    }
    still = [
        found["links"][model.ground],
        *(found["points"][p] for p in model.points if model.link_of(p) == model.ground),
    ]
    for entry in still if moving is not motion else ():
        first, *others = entry
        entry |= {key: (0.0 * np.abs(entry[first])).tolist() for key in others}
    return found
