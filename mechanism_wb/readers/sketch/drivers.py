# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the user chose to drive, first as a measure on the sketch and then as a model's driver."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from typing import Any

from solver import InputError
from solver.errors import listed, unknown

from .conditions import Angle, Condition, Offset, Reach, Unreadable, Writer
from .drawing import ARC, CENTRE, DIMENSIONS, END, LINE, START, X_AXIS, Constraint, Drawing, Element, Place
from .joints import Joints
from .layout import Layout, joins_ends

# A constraint, a line (driven by its angle), or a point (driven at the pin or slide there).
Pick = Constraint | Element | Place


def find(drawing: Drawing, name: str | int) -> Pick:
    """Look up a constraint's name or 0-based index, or an edge's or a point's name."""
    choices: dict[str, Pick] = {
        **drawing.named_places,
        **{n: e for n, e in drawing.named_elements.items() if e.kind == LINE},
    }
    choices |= {constraint.label: constraint for constraint in drawing.constraints if not constraint.name}
    choices |= {constraint.name: constraint for constraint in drawing.constraints if constraint.name}
    if isinstance(name, str) and name in choices:
        return choices[name]
    if not isinstance(name, bool) and str(name).isdecimal():
        if int(name) < len(drawing.constraints):
            return drawing.constraints[int(name)]
        raise InputError(
            f"'{drawing.label}' has no constraint of index {name}: it has {len(drawing.constraints)}, counted from 0."
        )
    dimensions = [constraint.label for constraint in could_drive(drawing)]
    raise unknown("constraint, edge or vertex", name, [*dimensions, *choices], f"'{drawing.label}'")


def name_of(drawing: Drawing, pick: Pick) -> str:
    if isinstance(pick, tuple):
        return next(name for name, place in drawing.named_places.items() if place == pick)
    return pick.label if isinstance(pick, Constraint) else pick.name


def could_drive(drawing: Drawing) -> list[Constraint]:
    """List the dimensions, likeliest drivers first: angles, then positions, then lengths."""

    def unlikeliness(constraint: Constraint) -> tuple[Any, ...]:
        is_length = constraint.type == "Distance" and len(constraint.places) == 1
        grounded = len(constraint.places) == 1 or any(geo < 0 for geo, _ in constraint.places)
        return constraint.type != "Angle", not constraint.name, is_length, not grounded, -constraint.index

    return sorted((c for c in drawing.constraints if c.binds and c.type in DIMENSIONS[:4]), key=unlikeliness)


def external_cranks(drawing: Drawing) -> dict[int, int]:
    """Return the external lines that the sketch hangs on by one end only, each with its other end: the pivot."""
    used = {place for constraint in drawing.constraints if constraint.binds for place in constraint.places}
    lines = [element.index for element in drawing.elements.values() if element.index < -2 and element.kind == LINE]
    ends = {index: [pos for pos in (START, END) if (index, pos) in used] for index in lines}
    return {index: START + END - own[0] for index, own in ends.items() if len(own) == 1}


def crank_of(drawing: Drawing, pick: Pick) -> tuple[int, int] | None:
    """Return the external line that a pick turns, and its pivot; or None if the pick is within the sketch."""
    cranks = external_cranks(drawing)
    if isinstance(pick, Element):
        return (pick.index, cranks.get(pick.index, START)) if pick.index < -2 else None
    places = set(pick.places if joins_ends(pick) else ()) if isinstance(pick, Constraint) else {pick}
    joined = [set(c.places) for c in drawing.constraints if c.binds and joins_ends(c)]
    for _ in joined:
        places = places.union(*(own for own in joined if own & places))
    return next(((geo, cranks[geo]) for geo, _ in sorted(places) if geo in cranks), None)


@dataclass
class Drive:
    """A driver as a condition on the sketch. A pin's two links are known only once the bodies are."""

    name: str
    probe: Condition
    drawn: float = 0.0
    pin: int | None = None
    between: tuple[int, ...] = ()


def drive(layout: Layout, pick: Pick) -> Drive:
    writer, name = Writer(layout), name_of(layout.drawing, pick)
    places = pick.places if isinstance(pick, Constraint) else [(pick.index, 0)] if isinstance(pick, Element) else [pick]
    if any(geo not in layout.elements for geo, _ in places):
        raise InputError(f"The driver '{name}' is on edges that are not part of this mechanism; choose another.")
    try:
        if isinstance(pick, Element):
            heading = writer.heading(pick.index)
            direction = complex(heading.of(writer.drawn)[0]) * (
                -1 if layout.ends(pick.index)[0] in layout.free_nodes and pick.index < 0 else 1
            )
            return Drive(
                name,
                writer.as_drawn(Angle(writer.heading(X_AXIS), heading, period=math.tau)),
                math.degrees(cmath.phase(direction)),
            )
        if isinstance(pick, tuple):
            return _at_point(writer, name, layout.node[pick])
        if pick.type == "Coincident":
            return _at_pin(writer, name, layout.node[pick.places[0]], tuple(geo for geo, _ in pick.places))
        if pick.type == "PointOnObject":
            return _on_edge(writer, name, pick)
        (condition,) = writer.conditions(pick) if pick.type in DIMENSIONS[:4] else [None]
    except (Unreadable, KeyError):
        condition = None
    if not isinstance(condition, (Angle, Offset, Reach)):
        raise InputError(
            f"'{name}' cannot drive a mechanism. "
            "Choose an angle, a distance, a line, or the vertex at a pin or a slide."
        )
    assert isinstance(pick, Constraint)
    if pick.binds:
        return Drive(name, condition, pick.reading)
    # A reference or deactivated dimension may hold an old value; the geometry has the true one.
    off = float(condition.error(writer.drawn)[0])
    off = (off + math.pi / 2) % math.pi - math.pi / 2 if pick.type == "Angle" and pick.active else off
    return Drive(
        name,
        writer.as_drawn(condition),
        pick.reading + (math.degrees(off) if pick.type == "Angle" else off * layout.size),
    )


def _on_edge(writer: Writer, name: str, constraint: Constraint) -> Drive:
    layout, (point, (edge, _)) = writer.layout, constraint.places
    node = layout.node[point]
    if layout.elements[edge].kind == LINE:
        return Drive(name, writer.as_drawn(writer.offset([(layout.node[edge, START], node)], edge)))
    probe = writer.as_drawn(Angle(writer.heading(X_AXIS), writer.heading(edge, node), period=math.tau))
    return Drive(name, probe, pin=layout.node[edge, CENTRE])


def _at_point(writer: Writer, name: str, node: int) -> Drive:
    layout = writer.layout
    guides = [c for c in layout.constraints if c.type == "PointOnObject" and layout.node[c.places[0]] == node]
    # A point on a line is a pin all the same if something else fixes where on the line it is.
    others = [
        c for c in layout.constraints if c.type in (*DIMENSIONS, "Symmetric") and node in map(layout.node.get, c.places)
    ]
    if len(guides) == 1 and not others and len(layout.places[node]) == 1:
        return _on_edge(writer, name, guides[0])
    return _at_pin(writer, name, node, ())


def _at_pin(writer: Writer, name: str, node: int, between: tuple[int, ...]) -> Drive:
    layout = writer.layout
    near = [geo for geo, _ in layout.places[node]] + [
        geo for c in layout.constraints if node in map(layout.node.get, c.places) for geo, _ in c.places
    ]
    edges = [geo for geo in dict.fromkeys([*between, *near]) if geo >= 0 and layout.elements[geo].kind in (LINE, ARC)]
    headings = [writer.heading(geo, layout.node[geo, START]) for geo in edges]
    return Drive(name, writer.as_drawn(Turning(headings)), pin=node, between=between)


@dataclass
class Turning(Condition):
    """Changes whenever any of the edges at a pin turns."""

    headings: list[Any]

    def measure(self, posture: Any) -> Any:
        directions = [heading.of(posture) for heading in self.headings]
        mixed = sum(
            direction / abs(direction) * cmath.exp(1j * (1 + 2.4 * i)) for i, direction in enumerate(directions)
        )
        return (mixed + 0 * posture.nodes[0]).real


def entry(joints: Joints, own: Drive, slides: list[dict[str, Any]]) -> dict[str, Any]:
    """Return the driver as a model file has it."""
    gauge = _pin_gauge(joints, own, slides) if own.pin is not None else next(iter(joints.gauges(own.probe) or []), None)
    if gauge is None:
        raise InputError(
            f"'{own.name}' lies within one rigid link, so it cannot drive anything; choose another driver."
        )
    return {"name": own.name, "drawn": own.drawn} | gauge


def _pin_gauge(joints: Joints, own: Drive, slides: list[dict[str, Any]]) -> dict[str, Any] | None:
    assert own.pin is not None
    bodies, point = joints.bodies, joints.names[own.pin]
    carriers = bodies.carriers(own.pin)
    chosen = list(dict.fromkeys(bodies.of[geo] for geo in own.between if bodies.of[geo] in carriers))
    if isinstance(own.probe, Angle):
        chosen = [bodies.of[own.probe.second.element], *filter(None, [joints.body_of(own.probe.second)])]
    links = chosen if len(set(chosen)) == 2 else carriers
    slides = [slide for slide in slides if slide.get("at") == point and slide["type"] in ("slot", "prismatic")]
    if slides and not own.between and not isinstance(own.probe, Angle):
        return {"joint": slides[0]["name"]}
    if len(links) > 2:
        edges = [
            joints.layout.elements[index] for body in links for index in body.elements[:1] if body is not bodies.ground
        ]
        raise InputError(
            f"{listed(body.name for body in links)} all meet at '{own.name}', so it has no single angle. "
            f"Drive one of the edges {listed(edge.name for edge in edges)}, or a Coincident constraint between two."
        )
    links = sorted(links, key=lambda body: body is not bodies.ground)
    return {"joint": joints.point(own.pin), "links": [body.name for body in links]} if len(links) == 2 else None
