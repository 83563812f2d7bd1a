# SPDX-License-Identifier: LGPL-2.1-or-later
"""A solid for each link: flat plates with holes and slots, or rods for a spatial model."""

from __future__ import annotations

import functools
import itertools
import math
from dataclasses import dataclass, field
from typing import Any

import FreeCAD
import numpy as np
import Part

from solver import InputError
from solver.arrays import Array, embedded, transformed, unit
from solver.model import fields
from solver.sweeping import hull

from ..courses import Request, course, slides
from ..figures import link_points
from ..objects.base import Proxy, is_a
from ..objects.members import remove
from ..objects.posing import riders_of
from ..placements import as_vector
from ..rig import Rig
from . import followers
from .layers import Axle, ever_within, hits, stacked

# The gap between layers, and round a pin, as shares of the thickness and of the pin.
LAYER_GAP, PIN_GAP = 0.1, 0.04


@dataclass
class Design:
    # A link, a label and a solid in the model's coordinates. Each link's own plate comes before its pins.
    shapes: list[tuple[str, str, Any]]
    layers: dict[str, int] = field(default_factory=dict)
    collisions: list[tuple[str, str]] = field(default_factory=list)


def _round(size: float) -> float:
    step = 10 ** math.floor(math.log10(size)) / 2
    return float(round(size / step) * step)


def suggested_sizes(rig: Rig, width: float | None = None) -> dict[str, float]:
    spans = [
        math.dist(a, b) for link in rig.model.links for a, b in itertools.combinations(link_points(rig.model, link), 2)
    ]
    shortest = min((span for span in spans if span > 0.08 * rig.size), default=rig.size)
    width = _round(min(0.08 * rig.size, 0.7 * shortest)) if width is None else fields.positive(width, "width")
    return {"width": width, "thickness": _round(0.4 * width), "pin": _round(0.4 * width)}


def designed(rig: Rig, thickness: float | None, width: float | None, pin: float | None) -> Design:
    if rig.is_assembly:
        raise InputError("An assembly has its parts already; make parts for a mechanism that was read from a sketch.")
    for own in (rider.Object for rider in riders_of(rig.mechanism)):
        if is_a(own, Proxy) and getattr(own, "Model", None) == rig.mechanism.Source:
            raise InputError(
                f"'{own.Label}' and its mate are this mechanism's parts already; edit their sizes instead."
            )
    model, sizes = rig.model, suggested_sizes(rig, width)
    width = sizes["width"]
    thickness = sizes["thickness"] if thickness is None else fields.positive(thickness, "thickness")
    pin = sizes["pin"] if pin is None else fields.positive(pin, "pin")
    if pin > 0.8 * width:
        raise InputError(
            f"Pins of {pin:g} mm leave too little of links {width:g} mm wide; choose smaller pins or wider links."
        )
    return _Plates(rig, thickness, width, pin).design() if model.planar else _rods(rig, width)


def _rounded(corners: Array, radius: float, low: float, height: float) -> Any:
    """A prism on a convex polygon, grown by a radius. Corners are complex and counter-clockwise."""

    def at(point: complex) -> Any:
        return FreeCAD.Vector(point.real, point.imag, low)

    if len(corners) == 1:
        return Part.makeCylinder(radius, height, at(corners[0]))
    sides = np.roll(corners, -1) - corners
    outward, edges = -1j * radius * sides / abs(sides), []
    for corner, side, before, after in zip(corners, sides, np.roll(outward, 1), outward, strict=True):
        turn = np.angle(after / before) % math.tau
        if 1e-6 < turn < 4:
            edges.append(
                Part.Arc(*(at(corner + before * np.exp(1j * turn * share)) for share in (0, 0.5, 1))).toShape()
            )
        edges.append(Part.makeLine(at(corner + (after if 1e-6 < turn < 4 else before)), at(corner + side + after)))
    return Part.Face(Part.Wire(edges)).extrude(FreeCAD.Vector(0, 0, height))


class _Plates:
    def __init__(self, rig: Rig, thickness: float, width: float, pin: float) -> None:
        self.rig, self.thickness, self.radius, self.pin = rig, thickness, width / 2, pin / 2
        model = rig.model
        # Each pin: its joint, its place, the links that it fits, and the link in whose slot it runs.
        self.pins: list[tuple[str, complex, list[str], str | None]] = [
            (name, complex(*model.points[name]), list(links), None) for name, links in model.pins.items()
        ]
        self.slots: dict[str, list[Array]] = {link: [] for link in model.links}
        self.cams = {joint.links[0]: joint for joint in model.joints if joint.type == "cam"}
        travels = slides(rig)
        for joint in model.joints:
            at = complex(*model.points[joint.at]) if joint.at else 0j
            if joint.type == "revolute":
                self.pins.append((joint.name, at, list(joint.links), None))
            elif joint.type in ("slot", "prismatic") and joint.axis:
                along = complex(*unit(np.array(joint.axis)))
                # Two pins in a slot keep a block from turning.
                offsets = np.array([0.0] if joint.type == "slot" else [-1.3 * pin, 1.3 * pin])
                ends = np.array(travels.get(joint.name, (-width, width))) + offsets[[0, -1]] + [-0.1 * pin, 0.1 * pin]
                self.slots[joint.links[0]].append(at + along * ends)
                for offset in offsets:
                    self._add_follower(joint.name, at + along * offset, *joint.links)

    def _add_follower(self, name: str, at: complex, guide: str, slider: str) -> None:
        for index, (own, place, links, _) in enumerate(self.pins):
            if abs(place - at) < 1e-9 and slider in links:
                self.pins[index] = own, place, links, guide
                return
        self.pins.append((name, at, [slider], guide))

    def _corners(self, link: str) -> Array:
        model = self.rig.model
        points = [at for _, at, links, _ in self.pins if link in links] + [
            end for slot in self.slots[link] for end in slot
        ]
        tracing = [complex(*model.points[name]) for name in model.links[link]]
        own = np.unique(np.round(points + (tracing if link != model.ground or not points else []), 9))
        return hull(np.column_stack([own.real, own.imag])) @ [1, 1j] if len(own) > 1 else own

    def _moves(self) -> dict[str, Array]:
        rig = self.rig
        motions = [
            course(rig, Request("", "", driver)).at(np.linspace(0, 1, 361)) for driver in range(len(rig.drawn) or 1)
        ]
        stacks = {link: [rig.displacement(motion, link) for motion in motions] for link in rig.model.links}
        return {link: np.array(own) for link, own in stacks.items()}

    def design(self) -> Design:
        model, moves = self.rig.model, self._moves()
        corners = {
            link: own
            for link in sorted(model.links, key=lambda link: link != model.ground)
            if len(own := self._corners(link))
        }

        def meets(first: tuple[str, Array], second: tuple[str, Array], reach: float) -> bool:
            paths = [
                transformed(moves[link][:, :, None], np.column_stack([own.real, own.imag]))[..., :2] @ [1, 1j]
                for link, own in (first, second)
            ]
            return any(ever_within(a, b, reach) for a, b in zip(*paths, strict=True))

        corners |= {link: followers.outline(joint) for link, joint in self.cams.items()}
        overlapping = {
            frozenset((a[0], b[0]))
            for a, b in itertools.combinations(corners.items(), 2)
            if meets(a, b, 2 * self.radius)
        }
        overlapping |= {frozenset(joint.links) for joint in model.joints if joint.type == "cam"}
        axles = []
        for name, at, links, guide in self.pins:
            through = [*links, *filter(None, [guide])]
            others = [own for own in corners.items() if own[0] not in through]
            axles.append(
                Axle(
                    name,
                    through,
                    [own[0] for own in others if meets((links[0], np.array([at])), own, self.radius + self.pin)],
                )
            )
        layers = stacked(list(corners), overlapping, axles)
        pitch, shapes = self.thickness * (1 + LAYER_GAP), []
        for link, own in corners.items():
            low, hole = layers[link] * pitch, self.pin * (1 + PIN_GAP)
            cuts = [np.array([at]) for _, at, links, _ in self.pins if link in links] + self.slots[link]
            if link in self.cams:
                plate = followers.cam_plate(self.cams[link], low, self.thickness)
            else:
                plate = _rounded(own, self.radius, low, self.thickness)
            plate = plate.cut([_rounded(cut, hole, low - 1, self.thickness + 2) for cut in cuts]) if cuts else plate
            shapes.append((link, f"{link} plate", plate))
        for link in corners:
            spans = [
                (at, [layers[own] * pitch for own in axle.links])
                for (_, at, links, _), axle in zip(self.pins, axles, strict=True)
                if links[0] == link
            ]
            pins = [
                _rounded(np.array([at]), self.pin, min(own), max(own) - min(own) + self.thickness) for at, own in spans
            ]
            shapes += [(link, f"{link} pins", Part.makeCompound(pins))] * bool(pins)
        for joint in (own for own in model.joints if own.type == "cam"):
            heights = [layers[link] * pitch for link in joint.links]
            head = followers.head(model, joint, heights, self.thickness, self.pin)
            shapes.append((joint.links[1], f"{joint.links[1]} head", head))
        return Design(shapes, layers, list(dict.fromkeys(hits(layers, axles))))


def _rods(rig: Rig, width: float) -> Design:
    """In space there are no layers: each link is rods between its points, with a boss at each hinge."""
    model, shapes = rig.model, []
    for link in model.links:
        points = link_points(model, link)
        solids: list[Any] = [Part.makeSphere(0.42 * width, as_vector(at)) for at in points if link != model.ground]
        joined = list(points[:1])
        for at in points[1:] if link != model.ground else []:
            start = min(joined, key=functools.partial(math.dist, at))
            solids.append(
                Part.makeCylinder(0.25 * width, math.dist(start, at), as_vector(start), as_vector(at - start))
            )
            joined.append(at)
        for joint in model.joints:
            if joint.links[0] == link and joint.at and joint.axis:
                axis, at = unit(embedded(joint.axis)), embedded(model.points[joint.at])
                bore = [
                    Part.makeCylinder(share * width, 1.2 * width, as_vector(at - 0.6 * width * axis), as_vector(axis))
                    for share in (0.8, 0.45)
                ]
                solids.append(bore[0].cut(bore[1]))
        shapes += [(link, f"{link} part", Part.makeCompound(solids))] * bool(solids)
    return Design(shapes)


def clear_made_parts(mechanism: Any) -> tuple[Any, list[Any]]:
    """Remove the parts that were made before. Return their group, and those kept as something is built on them."""
    group, kept = None, []
    for rider in riders_of(mechanism):
        if (part := rider.Object).Name.startswith("LinkPart"):
            group = part.getParentGroup() or group
            if all(own in (rider, part.getParentGroup()) for own in part.InList):
                remove([rider])
                part.Document.removeObject(part.Name)
            else:
                kept.append(part)
    return group, kept
