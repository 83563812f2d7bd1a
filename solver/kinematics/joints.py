# SPDX-License-Identifier: LGPL-2.1-or-later
"""What each joint type and each gauge means. Mobility, postures and rates all follow from here."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Array, cross, embedded, perpendiculars, unit
from ..errors import InputError
from ..model.parts import Gauge, Joint, Limits, Model
from . import contacts
from .guides import Guide, OffGuide
from .quantities import Along, Apart, Arrow, Bearing, Between, Cosine, Quantity, Span, Spot, Sum, Turn, arrow

DEGREES = 180 / math.pi
NORMAL = np.array([0.0, 0.0, 1.0])
# Directions closer than this, in radians, are parallel; a point this near, over the size, is on a line.
ALIGNED = 1e-6


@dataclass
class Meaning:
    """A joint as equations: an optional pin (a ball in space), and sums that keep their drawn value."""

    pin: tuple[float, ...] | None = None
    held: list[Sum] = field(default_factory=list)
    # The travel, weighted to read in degrees or the model's unit, and its limits.
    travel: Sum | None = None
    limits: Limits = (None, None)
    # Positive in a true assembly; the equations alone would also allow an axis turned end for end.
    upright: list[Cosine] = field(default_factory=list)
    unknowns: int = 0

    def hold(self, *quantities: Quantity) -> None:
        self.held += [((1.0, quantity),) for quantity in quantities]


def reading(quantity: Quantity, factor: float = 1.0) -> Sum:
    return ((factor * (DEGREES if quantity.angular else 1.0), quantity),)


def turn(model: Model, first: str, second: str, axis: Array) -> Quantity:
    return Turn(first, second) if model.planar else Bearing.of_link(arrow(first, axis), second)


def meaning(joint: Joint, model: Model, size: float) -> Meaning:
    result = Meaning(limits=joint.limits)
    first, second = joint.links
    anywhere = next(iter(model.links[second] or model.links[first] or model.points))
    at = tuple(embedded(model.points[joint.at or anywhere]).tolist())
    axis = unit(embedded(joint.axis)) if joint.axis else NORMAL
    x, y = perpendiculars(axis)
    offset = Span(Spot(first, at), Spot(second, at))
    slide = Along(offset, arrow(first, axis))
    on_line = [Along(offset, arrow(first, normal)) for normal in ([x] if model.planar else [x, y])]
    coaxial = [] if model.planar else [Cosine(arrow(first, normal), arrow(second, axis)) for normal in (x, y)]
    untwisted = Turn(first, second) if model.planar else Cosine(arrow(first, y), arrow(second, x))
    spin = turn(model, first, second, axis)

    match joint.type:
        case "revolute":
            result.pin, result.travel = at, reading(spin)
            result.hold(*coaxial)
        case "prismatic":
            result.travel = reading(slide)
            result.hold(*on_line, *coaxial, untwisted)
        case "slot":
            result.travel = reading(slide)
            result.hold(*on_line)
        case "cylindrical" | "screw":
            result.travel = reading(spin)
            result.hold(*on_line, *coaxial)
            if joint.type == "screw":
                result.held.append(((1.0, slide), (-joint.lead / math.tau, spin)))
        case "spherical":
            result.pin = at
        case "universal":
            arms = [arrow(link, embedded(arm)) for link, arm in zip(joint.links, joint.axes, strict=True)]
            if _parallel(*arms):
                raise InputError(f"joint '{joint.name}': its two axes are parallel; give the two arms of the cross.")
            result.pin = at
            result.hold(Cosine(*arms))
        case "planar":
            result.hold(slide, *coaxial)
        case "fixed":
            result.pin = at
            result.hold(*coaxial, untwisted)
        case "gear" | "belt":
            result.held.append(_mesh(joint, model, size))
        case "rack" | "rolling":
            _roll(result, joint, model, size, offset.tail, axis)
        case "curve":
            _follow(result, joint, model, size, offset)
        case "cam":
            (_slide_on_face if joint.face else _ride)(result, joint, model, size, offset)
        case "geneva":
            result.held.append(_index(joint, model, size))
        case "relation":
            for gauges in joint.holds:
                result.held += _held(gauges, joint, model, size)
        case "stop":
            assert joint.gauge
            result.travel = measured(joint.gauge, model, size)
    if not model.planar and joint.type in ("revolute", "prismatic", "cylindrical", "screw", "planar", "fixed"):
        kept = [axis, x] if joint.type in ("prismatic", "fixed") else [axis]
        result.upright = [Cosine(arrow(first, along), arrow(second, along)) for along in kept]
    return result


def _parallel(first: Arrow, second: Arrow) -> bool:
    return math.hypot(*cross(np.array(first.along), np.array(second.along))) < ALIGNED


def _spot(model: Model, link: str, point: str) -> Spot:
    return Spot(link, tuple(embedded(model.points[point]).tolist()))


def rims_run_alike(between: Array, first: Array, second: Array) -> bool:
    """Tell whether two wheels that turn the same way about their axes move together where their rims meet.

    Crossed axes (a worm) have no such geometry, and count as an ordinary pair.
    """
    tangents = cross(first, between), cross(between, second)
    least = ALIGNED * math.hypot(*tangents[0]) * math.hypot(*tangents[1]) + ALIGNED**2 * (between @ between)
    return bool(tangents[0] @ tangents[1] > least)


def _mesh(joint: Joint, model: Model, size: float) -> Sum:
    """Tie the wheels' turns as seen from whatever carries both axes."""
    centres = [_spot(model, link, point) for link, point in zip(joint.links, joint.centres, strict=True)]
    axes = [
        arrow(link, embedded(axis)) for link, axis in zip(joint.links, joint.axes or [(0.0, 0.0, 1.0)] * 2, strict=True)
    ]
    bearings = []
    for own, other in [(0, 1), (1, 0)]:
        to_mate = Span(centres[own], centres[other])
        if math.hypot(*cross(np.array(axes[own].along), to_mate.drawn)) > ALIGNED * size:
            bearings.append(Bearing(axes[own], to_mate))
        elif not _parallel(*axes):
            bearings.append(Bearing(axes[own], axes[other]))
        else:
            raise InputError(f"joint '{joint.name}': its two wheels share one axis; draw their centres apart.")
    alike = rims_run_alike(Span(*centres).drawn, *(np.array(axis.along) for axis in axes))
    same_sense = alike ^ (joint.internal if joint.type == "gear" else not joint.crossed)
    sizes = joint.teeth or joint.radii
    return (sizes[0], bearings[0]), (-sizes[1] if same_sense else sizes[1], bearings[1])


def _roll(result: Meaning, joint: Joint, model: Model, size: float, pitch: Spot, axis: Array) -> None:
    assert joint.centre
    first, second = joint.links
    to_centre = Span(pitch, _spot(model, second, joint.centre))
    moment = cross(axis, to_centre.drawn)
    radius = math.hypot(*moment)
    if radius < ALIGNED * size:
        raise InputError(f"joint '{joint.name}': the centre lies on the rack's line; put 'at' at the pitch point.")
    advance = Along(to_centre, arrow(first, axis))
    lever = moment[2] if model.planar else radius
    result.held.append(((1.0, advance), (float(lever), turn(model, first, second, moment))))
    if joint.type == "rolling":
        result.hold(Along(to_centre, arrow(first, cross(NORMAL, axis))))
        result.travel = reading(advance)


def _follow(result: Meaning, joint: Joint, model: Model, size: float, offset: Span) -> None:
    assert joint.curve and joint.at
    guide = Guide(joint.curve, joint.links)
    gap = guide.seat(np.array(model.points[joint.at]))
    if not gap < ALIGNED * size:
        raise InputError(f"joint '{joint.name}': '{joint.at}' is {gap:.6g} {model.unit} off its curve; draw it on it.")
    for index, axis in enumerate(np.eye(3)[: 2 if model.planar else 3]):
        result.hold(OffGuide(guide, Along(offset, arrow(joint.links[0], axis)), index))
    result.unknowns = 1
    if guide.ends:
        result.travel, result.limits = ((1.0, guide),), (guide.ends[0] - guide.start, guide.ends[1] - guide.start)


def _ride(result: Meaning, joint: Joint, model: Model, size: float, offset: Span) -> None:
    """A roller's centre keeps the distance from the curve at which it is drawn."""
    assert joint.curve and joint.at
    track = contacts.Track(joint.curve, joint.links, complex(*model.points[joint.at]), f"joint '{joint.name}'")
    for index, axis in enumerate(np.eye(3)[:2]):
        result.hold(OffGuide(track, Along(offset, arrow(joint.links[0], axis)), index))
    result.unknowns = 1


def _slide_on_face(result: Meaning, joint: Joint, model: Model, size: float, offset: Span) -> None:
    assert joint.curve
    (cam, follower), where = joint.links, f"joint '{joint.name}'"
    start, end = (complex(*model.points[name]) for name in joint.face)
    if not set(joint.face) <= set(model.links[follower]) or abs(end - start) < ALIGNED * size:
        raise InputError(f"{where}: the face needs two points that lie apart on '{follower}'; list them on that link.")
    rims = contacts.rims_of(joint.curve, where)
    centre, normal = complex(np.concatenate([rim.places for rim in rims]).mean()), 1j * (end - start) / abs(end - start)
    normal *= math.copysign(1, ((start - centre) / normal).real)
    support = contacts.support(rims, joint.links, centre, normal, where)
    gap = ((start - centre) / normal).real - float(support.at(np.zeros(()), 0))
    if abs(gap) > contacts.NEARLY * abs(rims[0].places[0] - centre):
        side = "clear of" if gap > 0 else "inside"
        raise InputError(f"{where}: the face is {abs(gap):.6g} {model.unit} {side} the curve; draw it touching.")
    to_face = Span(Spot(cam, (centre.real, centre.imag, 0.0)), _spot(model, follower, joint.face[0]))
    result.held.append(((1.0, Along(to_face, arrow(follower, (normal.real, normal.imag, 0.0)))), (-1.0, support)))


def _index(joint: Joint, model: Model, size: float) -> Sum:
    """Tie a Geneva wheel's turn to its crank's, as seen from whatever carries both axes."""
    assert joint.at
    wheel, crank = (_spot(model, link, point) for link, point in zip(joint.links, joint.centres, strict=True))
    hub, axle, pin = (complex(*model.points[name]) for name in (*joint.centres, joint.at))
    radius = abs(hub - axle) * math.sin(math.pi / joint.slots)
    if radius < ALIGNED * size:
        raise InputError(f"joint '{joint.name}': the wheel and the crank share one axis; draw their centres apart.")
    if abs(abs(pin - axle) - radius) > ALIGNED * size:
        raise InputError(
            f"joint '{joint.name}': the pin would not enter {joint.slots} slots along them; "
            f"draw '{joint.at}' {radius:.9g} {model.unit} from '{joint.centres[1]}'."
        )
    turned, driving = (
        Bearing(arrow(own.link, NORMAL), Span(own, other)) for own, other in [(wheel, crank), (crank, wheel)]
    )
    return (1.0, turned), (-1.0, contacts.Indexing(driving, joint.slots, float(np.angle((pin - axle) / (hub - axle)))))


def _held(gauges: tuple[Gauge, ...], joint: Joint, model: Model, size: float) -> list[Sum]:
    if len(gauges) == 1 and gauges[0].axes:
        first, second = (arrow(*pair) for pair in zip(gauges[0].links, map(embedded, gauges[0].axes), strict=True))
        if not _parallel(first, second):
            return [((1.0, Cosine(first, second)),)]
        # No angle can be measured at zero: parallel axes take two equations.
        return [((1.0, Cosine(arrow(first.link, normal), second)),) for normal in perpendiculars(np.array(first.along))]
    return [tuple(part for gauge in gauges for part in measured(gauge, model, size))]


def measured(gauge: Gauge, model: Model, size: float) -> Sum:
    """Return a gauge's change from the drawn posture, in degrees or the model's unit."""
    if gauge.joint is not None:
        joint = next((joint for joint in model.joints if joint.name == gauge.joint), None)
        if joint is None:
            return reading(Turn(*(gauge.links or model.pins[gauge.joint])), gauge.factor)
        ((weight, quantity),) = meaning(joint, model, size).travel or ()
        return ((weight * gauge.factor * (1 if gauge.links in ((), joint.links) else -1), quantity),)
    if gauge.axes:
        first, second = (arrow(*pair) for pair in zip(gauge.links, map(embedded, gauge.axes), strict=True))
        if _parallel(first, second):
            raise InputError(f"The axes on '{first.link}' and '{second.link}' are parallel; draw them at an angle.")
        return reading(Between(first, second), gauge.factor)
    if gauge.links:
        axis = embedded(gauge.axis) if gauge.axis else NORMAL
        return reading(turn(model, gauge.links[0], gauge.links[1], axis), gauge.factor)
    span = Span(*(_spot(model, _measured_on(model, point, gauge), point) for point in gauge.points))
    if gauge.axis is None:
        return reading(Apart(span), gauge.factor)
    direction = arrow(gauge.axis_on or model.ground, embedded(gauge.axis))
    if not gauge.radial:
        return reading(Along(span, direction), gauge.factor)
    radius = Apart(span, direction)
    if radius.drawn < ALIGNED * size:
        raise InputError(f"'{gauge.points[1]}' lies on the axis from which its distance is measured; use a slot.")
    return reading(radius, gauge.factor)


def _measured_on(model: Model, point: str, gauge: Gauge) -> str:
    holders = model._holders[point]
    return gauge.axis_on if gauge.axis_on in holders else holders[0]
