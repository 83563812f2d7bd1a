# SPDX-License-Identifier: LGPL-2.1-or-later
"""A sketch and the user's choices to a Model that has been checked against the sketch's own constraints."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

import solver
from solver import InputError, Model, MotionError
from solver.errors import listed
from solver.kinematics.driving import cycle
from solver.kinematics.mobility import clusters, mobility_of

from ..subject import Reading
from . import drivers
from .bodies import GROUND, Bodies
from .conditions import Offset
from .drawing import DIMENSIONS, LINE, POINT, X_AXIS, Y_AXIS, Constraint, Drawing, Element, Place
from .drivers import Pick
from .joints import Joints, pair
from .layout import Layout, Posture
from .shapes import Shapes

CHECKED_POSTURES = 37
# The model may leave a constraint this far open, over the sketch's size.
DISAGREEMENT = 1e-6
# These set directions and sizes, and tie nothing to a place.
FLOATING = ("Horizontal", "Vertical", "Parallel", "Perpendicular", "Equal", "Angle")
TURN_STOPPERS = ("Horizontal", "Vertical", "Parallel", "Perpendicular", "Block")


@dataclass
class SketchReading(Reading):
    # The link of each element, and the model's name for each of the sketch's points.
    link_of: dict[int, str] = field(default_factory=dict)
    point_of: dict[Place, str] = field(default_factory=dict)


def read(
    drawing: Drawing,
    picks: Sequence[Pick] = (),
    edges: Collection[int] = (),
    ground: Collection[int] = (),
    rigid: Sequence[Collection[int]] = (),
) -> SketchReading:
    """`edges` limits the mechanism to those elements, `ground` ones are held still, and each `rigid`
    set is one link.
    """
    if not any(element.index >= 0 for element in drawing.elements.values()):
        raise InputError(f"'{drawing.label}' is empty; draw the links in it first.")
    names = [drivers.name_of(drawing, pick) for pick in picks]
    loose = _loose(drawing, picks, [*ground, *(index for own in rigid for index in own)])
    # A pin on an external edge is a fixed pivot, unless the sketch can move only if that edge turns.
    turned = [drivers.crank_of(drawing, pick) for pick in picks]
    if any(crank and not isinstance(pick, Element) for crank, pick in zip(turned, picks, strict=True)):
        pins = [pick for pick in picks if not isinstance(pick, Element) or pick.index >= 0]
        if _analysed(Layout(drawing, set(drawing.elements) - loose, ground, {}), pins, rigid)[0].can_be_driven:
            turned = [crank if isinstance(pick, Element) else None for crank, pick in zip(turned, picks, strict=True)]
    cranks = dict(filter(None, turned))
    picks = [drawing.elements[crank[0]] if crank else pick for crank, pick in zip(turned, picks, strict=True)]
    kept, fixed = set(drawing.elements) - loose, set(ground)
    if edges:
        kept, fixed = _picked(drawing, kept, fixed, set(edges) | set(cranks), cranks, picks)
    shapes, drives = _analysed(Layout(drawing, kept, fixed, cranks), picks, rigid)
    for own, name in zip(drives, names, strict=True):
        own.name = name
    joints = Joints(Bodies(shapes))
    entries = joints.needed()
    driver_entries = [drivers.entry(joints, own, entries) for own in drives] if len(shapes.freedom.basis) else []
    data = joints.model_data(entries) | {"drivers": driver_entries}
    link_of = {index: body.name for index, body in joints.bodies.of.items()} | dict.fromkeys(loose, GROUND)
    point_of = {
        place: joints.names[node] for place, node in shapes.layout.node.items() if joints.names[node] in data["points"]
    }
    _add_other_vertices(data, drawing, link_of, point_of, joints)
    model = solver.from_dict(data)
    _verify(model, joints)
    findings = _findings(joints, loose)
    if not len(shapes.freedom.basis):
        findings["problem"] = _why_fixed(drawing, names, picks)
    elif mobility_of(model).missing and model.ground not in {
        link for own in [*model.pins.values(), *(j.links for j in model.joints)] for link in own
    }:
        findings["problem"] = (
            f"Nothing holds '{drawing.label}' to the ground, so it floats as a whole. "
            "Choose an edge as the ground (--ground on the command line), or fix one in the sketch."
        )
    return SketchReading(model, findings, {}, link_of, point_of)


def _analysed(
    layout: Layout, picks: Sequence[Pick], rigid: Sequence[Collection[int]] = ()
) -> tuple[Shapes, list[drivers.Drive]]:
    drives = [drivers.drive(layout, pick) for pick in picks]
    released = [pick for pick in picks if isinstance(pick, Constraint) and pick.type in DIMENSIONS]
    return Shapes(layout, released, [own.probe for own in drives], rigid), drives


def _loose(drawing: Drawing, picks: Sequence[Pick], ground: Collection[int]) -> set[int]:
    """Return the elements that nothing ties to the ground or to a driver, unless that is all of them."""
    ties: list[list[int]] = [[X_AXIS, *ground, *(index for index in drawing.elements if index < 0)]]
    for pick in picks:
        ties.append(
            [
                X_AXIS,
                *(
                    [geo for geo, _ in pick.places]
                    if isinstance(pick, Constraint)
                    else [pick[0] if isinstance(pick, tuple) else pick.index]
                ),
            ]
        )
    for constraint in drawing.constraints:
        geos = [geo for geo, _ in constraint.places if geo in drawing.elements]
        lone_point = (
            len(constraint.places) == 1 and constraint.places[0][1] and constraint.type in ("DistanceX", "DistanceY")
        )
        if (
            constraint.binds
            and geos
            and (
                constraint.type not in FLOATING
                or (all(pos for _, pos in constraint.places) and constraint.type != "Angle")
            )
        ):
            ties.append([*geos, *[X_AXIS] * bool(lone_point or constraint.type == "Block")])
    grounded, *others = clusters(drawing.elements, ties)
    if max(grounded) < 0:
        others.remove(max(others, key=len))
    return {index for group in others for index in group}


def _picked(
    drawing: Drawing, kept: set[int], fixed: set[int], edges: set[int], cranks: dict[int, int], picks: Sequence[Pick]
) -> tuple[set[int], set[int]]:
    """Of the edges that were not picked, those that the sketch holds still are ground, and the others are left out."""
    shapes, _ = _analysed(Layout(drawing, kept, fixed, cranks), picks)
    layout = shapes.layout
    still = {index for index in kept - edges if shapes.is_constant(shapes.samples.nodes[layout.nodes_of(index)])}
    # Construction geometry cannot be picked outside the Sketcher, so it comes with the edges that it is tied to.
    usable = {index for index in kept if index in edges or (index >= 0 and drawing.elements[index].construction)}
    ties = [geos for c in layout.constraints if (geos := [geo for geo, _ in c.places if geo in usable])]
    chosen = {index for group in clusters(usable, ties) if edges & set(group) for index in group}
    return chosen | still | {X_AXIS, Y_AXIS}, fixed | (still - chosen)


def _add_other_vertices(
    data: dict[str, Any], drawing: Drawing, link_of: dict[int, str], point_of: dict[Place, str], joints: Joints
) -> None:
    """The Shape repeats a vertex where three wires meet, and has one on each circle's seam."""
    for name, vertex in drawing.vertices.items():
        if name in data["points"] or vertex.place[0] not in link_of:
            continue
        node = joints.layout.node.get(vertex.place)
        own = link_of[vertex.place[0]]
        if node is not None:
            carriers = [body.name for body in joints.bodies.carriers(node)]
            own = own if own in carriers else carriers[0]
        data["points"][name] = pair(vertex.at if node is None else joints.places[node])
        data["links"][own].append(name)
        point_of.setdefault(vertex.place, name)


def _verify(model: Model, joints: Joints) -> None:
    """Move the model over each driver's whole range, and require every constraint of the sketch to hold."""
    shapes, layout = joints.shapes, joints.layout
    label, mobility = layout.drawing.label, mobility_of(model)
    if mobility.count != len(shapes.freedom.basis):
        raise InputError(
            f"'{label}' has {len(shapes.freedom.basis)} freedoms, but its links and joints as read have "
            f"{mobility.count}. "
            "It may be drawn at a singular posture; move it a little, or select only the mechanism's edges."
        )
    for index in range(len(model.drivers)) if not mobility.obstacle else ():
        rows = np.tile([driver.drawn for driver in model.drivers], (CHECKED_POSTURES, 1))
        try:
            low, high = cycle(model, index)
            rows[:, index] = low + (high - low) * (np.arange(CHECKED_POSTURES) + 0.41) / CHECKED_POSTURES
            motion = solver.solve(model, rows)
        except MotionError:
            continue
        places = [motion.position((joints.bodies.carriers(n)[0].name, pair(at))) for n, at in enumerate(joints.places)]
        posture = Posture((np.array(places) @ [1, 1j] - layout.centre) / layout.size, shapes.samples.radii[:, :1])
        for source, condition in shapes.conditions:
            errors = np.abs(condition.error(posture))
            if condition.period:
                # A line that stretches through zero turns end for end, and still lies at its angle.
                errors = np.minimum(errors, np.abs(errors - np.pi))
            elif isinstance(condition, Offset) and condition.line in joints.bodies.stretching:
                errors = np.minimum(errors, np.abs(condition.measure(posture) + condition.target))
            if not errors.max() < DISAGREEMENT * max(1.0, np.abs(posture.nodes).max()):
                raise joints.refusal(source)


def _findings(joints: Joints, loose: set[int]) -> dict[str, Any]:
    shapes, elements = joints.shapes, joints.layout.drawing.elements
    kept = [
        keep.element
        for keep in shapes.kept
        if keep.what == "length" and keep.element.kind == LINE and keep.element.index >= 0
    ]
    moving = [element for element in kept if joints.bodies.of[element.index] is not joints.bodies.ground]
    return {
        "links": {
            body.name: [elements[i].name for i in body.elements if i >= 0 or i < Y_AXIS] for body in joints.bodies.all
        },
        "stretching": [elements[index].name for index in joints.bodies.stretching],
        "kept_as_drawn": [element.name for element in shapes.undimensioned(moving)],
        "parked": [element.name for element in shapes.parked],
        "loose": [elements[index].name for index in sorted(loose) if elements[index].kind != POINT],
    }


def _why_fixed(drawing: Drawing, chosen: list[str], picks: Sequence[Pick]) -> str:
    for pick in (own for own in picks if isinstance(own, Element)):
        for constraint in drawing.constraints:
            on_others = [(geo, pos) for geo, pos in constraint.places if geo != pick.index and geo >= 0]
            if (
                constraint.binds
                and constraint.type in TURN_STOPPERS
                and (pick.index, 0) in constraint.places
                and not on_others
            ):
                return (
                    f"{pick.name} cannot turn: {constraint} holds it. "
                    "Delete or deactivate that, or make it an angle and drive that."
                )
    options = [
        f"{constraint} at {constraint.reading:.6g}{'°' if constraint.type == 'Angle' else ' mm'}"
        for constraint in drivers.could_drive(drawing)
        if constraint.label not in chosen
    ]
    cranks = [
        f"{drawing.elements[index].name} (the external edge, as a crank)" for index in drivers.external_cranks(drawing)
    ]
    state = f"'{drawing.label}' is fully fixed" + (f" even with {listed(chosen)} as driver" if chosen else "")
    if not cranks + options:
        return f"{state}, and has no dimension that could drive it. Remove a constraint that holds it."
    return f"{state}, so it cannot move yet. It could be driven by {listed(cranks + options, 6, 'or')}."
