# SPDX-License-Identifier: LGPL-2.1-or-later
"""A mechanism as line art: its links, and the usual symbols for ground, pins, slides and drivers.

Both the 3D view and the exported diagrams draw these. A stroke is a polyline on a link, as drawn.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from solver import Model
from solver.arrays import Array, cross, embedded, perpendiculars, unit
from solver.kinematics.contacts import distance_to, rims_of
from solver.kinematics.guides import Guide
from solver.kinematics.joints import NORMAL
from solver.kinematics.linkage import linkage_of
from solver.kinematics.quantities import Along, Apart, Bearing, Turn
from solver.model.parts import Joint
from solver.sweeping import hull

from .rig import Rig

LINK, GUIDE, GROUND, JOINT, DRIVER = "link", "guide", "ground", "joint", "driver"
# What stands in for the shape of a cam, a roller or a Geneva wheel.
CONTOUR = "contour"
SYMBOL_SIZE = 0.016
# Joints whose point moves over their first link.
PASSING = ("slot", "prismatic", "curve", "cam", "geneva")


@dataclass
class Stroke:
    role: str
    link: str
    points: Array


def link_points(model: Model, link: str) -> Array:
    """A link's own points, and the places where joints hold it."""
    names = [*model.links[link]]
    names += [j.at for j in model.joints if j.at and link in (j.links[1:] if j.type in PASSING else j.links)]
    names += [j.centres[j.links.index(link)] for j in model.joints if j.centres and link in j.links]
    return np.unique([embedded(model.points[name]) for name in names], axis=0).reshape(-1, 3)


def bars(model: Model, link: str) -> list[Array]:
    """Polylines round a link's points or, in space, the shortest that join them, which makes forks and crosses."""
    points = link_points(model, link)
    if len(points) > 2 and model.planar:
        points = np.pad(hull(points[:, :2]), [(0, 0), (0, 1)])
    elif len(points) > 3:
        from scipy.sparse.csgraph import minimum_spanning_tree

        tree = minimum_spanning_tree(np.linalg.norm(points[:, None] - points, axis=2))
        return [points[pair] for pair in np.argwhere(tree.toarray())]
    return [np.vstack([points, points[:1]]) if len(points) > 2 else points]


def links(rig: Rig) -> list[Stroke]:
    model = rig.reading.model
    if not hasattr(rig.subject, "outline"):
        return [Stroke(LINK, link, line) for link in model.links if link != model.ground for line in bars(model, link)]
    return [
        Stroke(LINK, link, np.array([tuple(at) for at in edge.discretize(Deflection=5e-4 * rig.size)]))
        for link in model.links
        for edge in rig.subject.outline(rig.reading, link).shape.Edges
    ]


def _arc(at: Array, axis: Array, radius: float, start: float = 0.0, end: float = math.tau, corners: int = 25) -> Array:
    x, y = perpendiculars(axis)
    angles = np.linspace(start, end, corners)[:, None]
    return at + radius * (np.cos(angles) * x + np.sin(angles) * y)


def arrow_head(tip: Array, along: Array, side: Array, size: float) -> Array:
    return np.array([tip - size * (along - 0.45 * side), tip, tip - size * (along + 0.45 * side)])


def _hatched(start: Array, end: Array, down: Array, size: float) -> list[Array]:
    count = int(np.clip(np.linalg.norm(end - start) / (0.8 * size), 4, 60))
    slant = size * 0.7 * (down - unit(end - start))
    return [np.array([start, end]), *(np.array([at, at + slant]) for at in np.linspace(start, end, count))]


def _curve(joint: Joint) -> Array:
    assert joint.curve
    if joint.type == "cam":
        places = np.concatenate([rim.places for rim in rims_of(joint.curve, joint.name)])
        places = np.append(places[:: len(places) // 360], places[0])
        return np.column_stack([places.real, places.imag, 0 * places.real])
    guide = Guide(joint.curve)
    return np.array([embedded(at) for at in guide.at(np.linspace(*(guide.ends or (0.0, math.tau)), 181))[0]])


def _contact(model: Model, joint: Joint) -> list[Stroke]:
    """Draw a curve, and the roller that runs on it."""
    strokes = [Stroke(CONTOUR if joint.type == "cam" else GUIDE, joint.links[0], _curve(joint))]
    if joint.type == "cam" and joint.curve and joint.at and not joint.face:
        radius = distance_to(joint.curve, complex(*model.points[joint.at]), joint.name)
        strokes.append(
            Stroke(CONTOUR, joint.links[1], _arc(embedded(model.points[joint.at]), NORMAL, radius, corners=49))
        )
    return strokes


def _geneva(model: Model, joint: Joint, size: float) -> list[Stroke]:
    """Draw the wheel's slots, and the pin."""
    assert joint.at
    hub, axle, pin = (complex(*model.points[name]) for name in (*joint.centres, joint.at))
    half = math.pi / joint.slots
    # In a dwell the pin is in no slot, and two slots lie either side of the crank's axis.
    engaged = abs(np.angle((pin - axle) / (hub - axle))) < math.pi / 2 - half
    first = np.angle(pin - hub) if engaged else np.angle(axle - hub) + half
    ends = abs(axle - hub) * np.array([math.cos(half), 1 - math.sin(half)])
    slot = np.concatenate([ends - 0.9j * size, ends[::-1] + 0.9j * size])
    rim = hub + np.outer(np.exp(1j * (first + 2 * half * np.arange(joint.slots + 1))), slot).ravel()[:-3]
    return [
        Stroke(CONTOUR, joint.links[0], np.column_stack([rim.real, rim.imag, 0 * rim.real])),
        Stroke(JOINT, joint.links[1], _arc(embedded(model.points[joint.at]), NORMAL, 0.7 * size)),
    ]


def _wheels(model: Model, joint: Joint) -> list[Stroke]:
    """Draw two pitch circles, each with a spoke."""
    centres = [embedded(model.points[name]) for name in joint.centres]
    axes, between = [unit(embedded(own)) for own in joint.axes] or [NORMAL] * 2, centres[1] - centres[0]
    if joint.radii:
        radii = np.array(joint.radii)
    elif np.linalg.norm(cross(*axes)) > 0.1:
        radii = np.array([np.linalg.norm(cross(between, axis)) for axis in axes])
    else:
        teeth = abs(joint.teeth[0] - joint.teeth[1]) if joint.internal else sum(joint.teeth)
        radii = np.array(joint.teeth) / (teeth or 1) * np.linalg.norm(cross(between, axes[0]))
    return [
        Stroke(GUIDE, link, np.vstack([centre, _arc(centre, axis, radius, corners=97)]))
        for link, centre, radius, axis in zip(joint.links, centres, radii, axes, strict=True)
    ]


def _foot(at: Array, down: Array, size: float) -> list[Array]:
    side = np.array([1.0, 0.0, 0.0])
    foot = at + size * np.array([[-1.5, 2.4], [0, 0], [1.5, 2.4]]) @ [side, down]
    return [foot, *_hatched(foot[0] - 0.7 * size * side, foot[2] + 0.7 * size * side, down, size)]


def symbols(model: Model, slides: dict[str, tuple[float, float]] | None = None) -> list[Stroke]:
    """`slides` gives each sliding joint's travel, so that its guide can be drawn at full length."""
    linkage = linkage_of(model)
    size, strokes = SYMBOL_SIZE * linkage.size, []
    hinges = [(embedded(model.points[name]), NORMAL, own) for name, own in model.pins.items()]
    for joint in model.joints:
        at, axis = embedded(model.points[joint.at]) if joint.at else None, unit(embedded(joint.axis or (0, 0, 1)))
        first, second = joint.links
        strokes += _contact(model, joint) if joint.curve else []
        if at is not None and joint.type in ("slot", "prismatic", "cylindrical", "screw"):
            side = perpendiculars(axis)[0]
            side = -side if side[1] > 0 else side
            low, high = (slides or {}).get(joint.name, (-2 * size, 2 * size))
            ends = at + np.outer([low - 2.5 * size, high + 2.5 * size], axis) + 1.15 * size * side
            lines = (
                _hatched(ends[0], ends[1], side, size) if first == model.ground else [ends, ends - 2.3 * size * side]
            )
            strokes += [Stroke(GUIDE, first, line) for line in lines]
            block = at + size * np.array([[-2, -1], [2, -1], [2, 1], [-2, 1], [-2, -1]]) @ [axis, side]
            strokes.append(Stroke(JOINT, second, _arc(at, NORMAL, size) if joint.type == "slot" else block))
        elif at is not None and joint.type in ("revolute", "spherical", "universal", "curve"):
            hinges.append((at, axis, joint.links))
        elif joint.type == "geneva":
            strokes += _geneva(model, joint, size)
        elif joint.type in ("gear", "belt"):
            strokes += _wheels(model, joint)
    for at, axis, own in hinges:
        strokes.append(Stroke(JOINT, own[-1], _arc(at, axis, 0.7 * size)))
        if model.ground in own:
            down = -np.eye(3)[1 if model.planar else 2]
            strokes += [Stroke(GROUND, model.ground, line) for line in _foot(at, down, size)]
    return strokes + [stroke for entry in linkage.inputs for stroke in _driver(model, entry.quantity, size)]


def _driver(model: Model, quantity: object, size: float) -> list[Stroke]:
    if isinstance(quantity, (Along, Apart)):
        head = quantity.span.head
        along = np.array(quantity.axis.along) if isinstance(quantity, Along) else unit(quantity.span.drawn)
        side = perpendiculars(along)[0]
        ends = np.array(head.at) + 2.6 * size * side + 3.5 * size * np.outer([-1, 1], along)
        lines = [ends, arrow_head(ends[1], along, side, 1.3 * size), arrow_head(ends[0], -along, side, 1.3 * size)]
        carrier = quantity.axis.link if isinstance(quantity, Along) else head.link
        return [Stroke(DRIVER, carrier, line) for line in lines]
    if not isinstance(quantity, (Turn, Bearing)):
        return []
    base, (turning,) = (
        (quantity.first, [quantity.second])
        if isinstance(quantity, Turn)
        else (quantity.axis.link, quantity.links - {quantity.axis.link})
    )
    pins = [pin.at for pin in linkage_of(model).pins if {base, turning} <= set(pin.links)]
    pins += [tuple(embedded(model.points[j.at])) for j in model.joints if j.at and {base, turning} == set(j.links)]
    at = np.array(pins[0]) if pins else linkage_of(model).origins[turning]
    axis = NORMAL if isinstance(quantity, Turn) else np.array(quantity.axis.along)
    arc = _arc(at, axis, 3.2 * size, -0.3, 3.3)
    along = unit(arc[-1] - arc[-3])
    return [Stroke(DRIVER, base, line) for line in (arc, arrow_head(arc[-1], along, cross(axis, along), 1.3 * size))]
