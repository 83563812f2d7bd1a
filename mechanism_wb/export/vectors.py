# SPDX-License-Identifier: LGPL-2.1-or-later
"""Paths at true scale, as SVG and DXF."""

from __future__ import annotations

import math
import re
from typing import Any
from xml.sax.saxutils import escape

import numpy as np

from solver import InputError, MotionError
from solver.arrays import Array, cross, perpendiculars
from solver.kinematics.units import MILLIMETRES
from solver.paths import Stretch

from .order import Order

# How far a polyline's chords may cut inside the path, in mm.
SAG = 4e-4


def polyline(stretch: Stretch, sag: float) -> Array:
    if stretch.kind == "line":
        return stretch.nodes
    if stretch.centre is not None and stretch.normal is not None:
        x = stretch.nodes[0] - stretch.centre
        y, end = cross(stretch.normal, x), stretch.nodes[-1] - stretch.centre
        sweep = math.tau if stretch.closed else math.atan2(end @ y, end @ x) % math.tau
        angles = np.linspace(0, sweep, 3 + int(sweep * math.sqrt(np.linalg.norm(x) / (8 * sag))))[:, None]
        return stretch.centre + np.cos(angles) * x + np.sin(angles) * y
    knots = np.unique(stretch.spline.t)
    bends = np.linalg.norm(stretch.spline(knots, 2), axis=1)
    counts = 1 + (np.diff(knots) * np.sqrt(np.maximum(bends[:-1], bends[1:]) / (8 * sag))).astype(int)
    return stretch.spline(np.interp(np.arange(counts.sum() + 1), np.append(0, np.cumsum(counts)), knots))


def _lines(order: Order) -> dict[str, list[Array]]:
    """Return each path's polylines in mm."""
    if not order.paths:
        raise MotionError("No point moves, so there is no path to write.")
    scale = MILLIMETRES[order.rig.model.unit]
    sag = max(SAG / scale, 1e-7 * order.rig.size)
    return {name: [polyline(stretch, sag) * scale for stretch in path] for name, path in order.paths.items()}


def _on_their_plane(lines: dict[str, list[Array]]) -> Array:
    """Return the axes of a plane to which all the paths are parallel: XY if that will do."""
    spread = np.vstack([line - own[0][0] for own in lines.values() for line in own])
    if np.abs(spread[:, 2]).max() < 1e-3:
        return np.eye(3)[:2]
    normal = np.linalg.svd(spread, full_matrices=False)[2][-1]
    if np.abs(spread @ normal).max() > 1e-3:
        raise InputError(
            "These paths do not lie in one plane, so SVG cannot show them at true scale; use DXF, or fewer points."
        )
    return np.array(perpendiculars(normal * np.sign(normal[np.abs(normal).argmax()])))


def plain(text: str) -> str:
    """Escape text for XML or HTML, without the control characters that those cannot hold."""
    return escape(re.sub("[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", text), {'"': "&quot;", "'": "&#39;"})


def as_svg(order: Order) -> bytes:
    lines = _lines(order)
    axes = _on_their_plane(lines) * [[1], [-1]]
    flat = {name: [line @ axes.T for line in own] for name, own in lines.items()}
    everything = np.vstack([line for own in flat.values() for line in own])
    margin = max(1.0, 0.03 * float(np.ptp(everything, axis=0).max()))
    (left, top), (width, height) = everything.min(axis=0) - margin, np.ptp(everything, axis=0) + 2 * margin
    parts = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.5f}mm" height="{height:.5f}mm" '
        f'viewBox="{left:.5f} {top:.5f} {width:.5f} {height:.5f}">',
        f"<title>{plain(order.rig.model.name)}</title>",
    ]
    for name, own in flat.items():
        data = " ".join(
            "M " + " L ".join(f"{x:.5f},{y:.5f}" for x, y in line) + " Z" * _is_closed(line) for line in own
        )
        style = f'fill="none" stroke="black" stroke-width="{margin / 10:.3g}" stroke-linejoin="round"'
        parts.append(f'<path d="{data}" {style}><title>{plain(name)}</title></path>')
    return "\n".join([*parts, "</svg>\n"]).encode("utf-8")


def _is_closed(line: Array) -> bool:
    return len(line) > 2 and math.dist(line[0], line[-1]) < 1e-4


def as_dxf(order: Order) -> bytes:
    """Write release 12, which every cutter and CAD program reads, with a layer for each path and lengths in mm."""
    groups: list[tuple[int, Any]] = [(0, "SECTION"), (2, "HEADER"), (9, "$ACADVER"), (1, "AC1009")]
    groups += [(9, "$INSUNITS"), (70, 4), (0, "ENDSEC"), (0, "SECTION"), (2, "ENTITIES")]
    for number, (name, own) in enumerate(_lines(order).items(), 1):
        layer = (8, f"{number}_{re.sub('[^A-Za-z0-9-]+', '_', name)}"[:31])
        for line in own:
            is_flat, closed = np.abs(line[:, 2]).max() < 1e-9, _is_closed(line)
            groups += [(0, "POLYLINE"), layer, (66, 1), (10, 0), (20, 0), (30, 0), (70, closed + 8 * (not is_flat))]
            for at in line[: len(line) - closed]:
                groups += [
                    (0, "VERTEX"),
                    layer,
                    *((10 * axis, f"{part:.6f}") for axis, part in enumerate(at, 1)),
                    (70, 32 * (not is_flat)),
                ]
            groups += [(0, "SEQEND"), layer]
    return "".join(f"{code:3}\r\n{value}\r\n" for code, value in [*groups, (0, "ENDSEC"), (0, "EOF")]).encode("ascii")
