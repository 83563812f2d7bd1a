# SPDX-License-Identifier: LGPL-2.1-or-later
"""A closed assembly as a model file."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from solver.arrays import Array, cross
from solver.kinematics.joints import rims_run_alike

from .closure import ANGLE_NOISE, LENGTH_NOISE
from .layout import LINE_LINE, LINE_POINT, PLANE_LINE, PLANE_PLANE, PLANE_POINT, POINT_POINT, Layout, Limits, Mate

Entry = dict[str, Any]
LOWER_PAIRS = {
    "Fixed": "fixed",
    "Revolute": "revolute",
    "Slider": "prismatic",
    "Cylindrical": "cylindrical",
    "Ball": "spherical",
    PLANE_PLANE: "planar",
}
LENGTH_SUFFIX = " length"
# A part whose centre of mass is this near to a joint's axis, for its size, is taken to spin about its own axis.
BALANCED = 1e-3


class Builder:
    def __init__(self, layout: Layout, placements: dict[str, Array], centres: dict[str, tuple[Array, float]]) -> None:
        """`centres` holds each jointed part's centre of mass, in its own coordinates, and its size."""
        self.layout, self.placements, self.centres = layout, placements, centres
        self.warnings: list[Entry] = []

    def data(self, mates: list[Mate]) -> Entry:
        self.points: dict[str, Array] = {}
        self.links: dict[str, list[str]] = {name: [] for name in self.centres}
        self._directions: list[Array] = []
        self._lines: list[tuple[Array, Array]] = []
        self.warnings = []
        ground, *others = self.layout.grounded
        joints = [entry for mate in mates for entry in self._joints(mate)]
        for name, (centre, size) in self.centres.items():
            self._point(
                f"{name} centre", self._onto_lines((self.placements[name] @ [*centre, 1])[:3], BALANCED * size), name
            )
        for name in others:
            joints.append(
                {"name": self.layout.grounded[name], "type": "fixed", "links": [ground, name], "at": f"{name} centre"}
            )
        points = {name: at.tolist() for name, at in self.points.items()}
        return {"name": self.layout.label, "points": points, "links": self.links, "ground": ground, "joints": joints}

    def _direction(self, axis: Array) -> Array:
        """Axes that are parallel but for noise are made exactly so; otherwise a redundant loop would bind."""
        for known in self._directions:
            if np.linalg.norm(cross(known, axis)) < 10 * ANGLE_NOISE:
                return known * np.sign(known @ axis)
        self._directions.append(axis)
        return axis

    def _onto_lines(self, at: Array, within: float) -> Array:
        for through, along in self._lines:
            nearest = through + along * (along @ (at - through))
            if np.linalg.norm(nearest - at) < within:
                return nearest
        return at

    def _point(self, name: str, at: Array, link: str | None = None) -> str:
        while name in self.points:
            name += "'"
        self.points[name] = at
        if link:
            self.links[link].append(name)
        return name

    def _joints(self, mate: Mate) -> list[Entry]:
        frames = [self.placements[part] @ frame for part, frame in zip(mate.parts, mate.frames, strict=True)]
        axes = [self._direction(frame[:3, 2]) for frame in frames]
        origins = [self._onto_lines(frame[:3, 3], LENGTH_NOISE) for frame in frames]
        links, axis = list(mate.parts), axes[0].tolist()
        entry: Entry = {"name": mate.label, "links": links}

        def ends() -> list[str]:
            return [self._point(f"{mate.label} {side + 1}", origins[side], links[side]) for side in (0, 1)]

        def along() -> Entry:
            return {"points": ends(), "axis": axis, "axis_on": links[0]}

        def relation(*holds: list[Entry]) -> list[Entry]:
            return [entry | {"type": "relation", "holds": list(holds)}]

        tilt = [{"links": links, "axes": [own.tolist() for own in axes]}]
        on_line = mate.kind == LINE_POINT and abs(mate.distance) < 1e-7
        if mate.kind in LOWER_PAIRS or on_line:
            entry |= {"type": LOWER_PAIRS.get(mate.kind, "slot"), "at": self._point(mate.label, origins[on_line])}
            entry |= {} if mate.kind in ("Fixed", "Ball") else {"axis": axis}
            if mate.kind in ("Revolute", "Cylindrical"):
                self._lines.append((origins[0], axes[0]))
            angles, lengths = self._limits(mate, np.linalg.solve(*frames))
            if mate.kind == "Cylindrical":
                slide = {"points": [self._point(f"{mate.label} {i + 1}", origins[0], links[i]) for i in (0, 1)]}
                gauge = slide | {"axis": axis, "axis_on": links[0]}
                stop = {
                    "name": mate.label + LENGTH_SUFFIX,
                    "type": "stop",
                    "links": links,
                    "gauge": gauge,
                    "limits": lengths,
                }
                return [entry | {"limits": angles}, stop]
            return [
                entry | {"limits": angles if mate.kind == "Revolute" else lengths}
                if mate.kind in ("Revolute", "Slider")
                else entry
            ]
        if mate.kind in ("Parallel", "Perpendicular", "Angle"):
            return relation(tilt)
        if mate.kind in (PLANE_LINE, PLANE_POINT):
            return relation([along()], *[tilt] * (mate.kind == PLANE_LINE))
        if mate.kind in (LINE_LINE, LINE_POINT):
            return relation([along() | {"radial": True}], *[tilt] * (mate.kind == LINE_LINE))
        if mate.kind == POINT_POINT:
            return relation([{"points": ends()}])
        if mate.kind in ("Screw", "RackPinion"):
            # A rack advances past its pinion, so the span from the rack to the pinion shrinks.
            per_degree = -mate.distance / 360 if mate.kind == "Screw" else math.radians(mate.distance)
            turn = {"links": links, "axis": axes[mate.kind == "RackPinion"].tolist(), "factor": per_degree}
            return relation([along(), *[turn] * bool(per_degree)])
        same_sense = (mate.kind == "Belt") == (mate.distance * mate.distance2 > 0)
        inside = same_sense != rims_run_alike(origins[1] - origins[0], *axes)
        sizes = [abs(mate.distance), abs(mate.distance2)]
        wheels = (
            {"type": "gear", "teeth": sizes, "internal": inside}
            if mate.kind == "Gears"
            else {"type": "belt", "radii": sizes, "crossed": not inside}
        )
        return [entry | wheels | {"centres": ends(), "axes": [own.tolist() for own in axes]}]

    def _limits(self, mate: Mate, relative: Array) -> tuple[Limits, Limits]:
        """FreeCAD's limits are on the joint's own reading; the model's are on the travel from here."""
        angle = math.degrees(math.atan2(relative[1, 0], relative[0, 0]))
        angle = min((angle + lap for lap in (0, 360, -360)), key=lambda own: round(_beyond(own, mate.angle_limits), 6))
        found = []
        for reading, (low, high), unit in [
            (angle, mate.angle_limits, "°"),
            (float(relative[2, 3]), mate.length_limits, " mm"),
        ]:
            if (beyond := _beyond(reading, (low, high))) > 1e-4:
                message = (
                    f"'{mate.label}' is saved {beyond:.4g}{unit} beyond its limit; "
                    "ranges take it no further out. Move it back."
                )
                self.warnings.append({"joints": [mate.label], "message": message})
            found.append(
                (None if low is None else min(low - reading, 0.0), None if high is None else max(high - reading, 0.0))
            )
        return found[0], found[1]


def _beyond(reading: float, limits: Limits) -> float:
    low, high = limits
    return max(0.0, 0.0 if low is None else low - reading, 0.0 if high is None else reading - high)
