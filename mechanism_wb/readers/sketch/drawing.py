# SPDX-License-Identifier: LGPL-2.1-or-later
"""A sketch as plain data. Points are complex numbers in the sketch's plane, in mm."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

LINE, POINT, CIRCLE, ARC, CURVE = "line", "point", "circle", "arc", "curve"
START, END, CENTRE = 1, 2, 3
X_AXIS, Y_AXIS, UNUSED = -1, -2, -2000
DIMENSIONS = ("Angle", "DistanceX", "DistanceY", "Distance", "Radius", "Diameter")

# A geometry's index and a point of it, as the Sketcher numbers them; point 0 is the edge itself.
Place = tuple[int, int]
ORIGIN: Place = (X_AXIS, START)


@dataclass
class Element:
    index: int
    kind: str
    points: dict[int, complex]
    radius: float = 0.0
    sweep: float = 0.0
    # For an ellipse or a spline: its entry in a model file, if it is known, and two points that ride on it.
    curve: dict[str, Any] | None = None
    handles: tuple[complex, ...] = ()
    construction: bool = False
    # Its name in sketch.Shape, where it has one.
    edge: str | None = None
    tag: str = field(default="", compare=False)

    @property
    def name(self) -> str:
        if self.index < 0:
            return {X_AXIS: "XAxis", Y_AXIS: "YAxis"}.get(self.index, f"External{-2 - self.index}")
        return self.edge or f"{'Point' if self.kind == POINT else 'Construction'}{self.index + 1}"


@dataclass
class Constraint:
    index: int
    name: str
    type: str
    places: tuple[Place, ...]
    value: float = 0.0
    driving: bool = True
    active: bool = True

    @property
    def binds(self) -> bool:
        return self.driving and self.active

    @property
    def label(self) -> str:
        """The name in the Sketcher's list, which counts from 1."""
        return self.name or f"Constraint{self.index + 1}"

    @property
    def reading(self) -> float:
        return round(math.degrees(self.value), 12) if self.type == "Angle" else self.value

    def __str__(self) -> str:
        return f"'{self.name}'" if self.name else f"{self.label} ({self.type}, index {self.index})"


@dataclass
class Vertex:
    """A vertex of sketch.Shape. A circle's seam is no Sketcher point, and has point 0."""

    place: Place
    at: complex


@dataclass
class Drawing:
    label: str
    elements: dict[int, Element]
    constraints: list[Constraint]
    vertices: dict[str, Vertex]

    def point_name(self, place: Place) -> str:
        if place == ORIGIN:
            return "Origin"
        element = self.elements[place[0]]
        return element.name + (
            "" if element.kind == POINT else {START: "Start", END: "End", CENTRE: "Centre"}[place[1]]
        )

    @property
    def named_places(self) -> dict[str, Place]:
        """Every point by a name: the Shape's vertices, then such as Edge2Centre and Construction4End."""
        own = {self.point_name((e.index, pos)): (e.index, pos) for e in self.elements.values() for pos in e.points}
        return {name: vertex.place for name, vertex in self.vertices.items()} | own

    @property
    def named_elements(self) -> dict[str, Element]:
        return {element.name: element for element in self.elements.values()}
