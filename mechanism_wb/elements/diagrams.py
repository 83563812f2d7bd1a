# SPDX-License-Identifier: LGPL-2.1-or-later
"""A cam's diagrams, drawn with matplotlib."""

from __future__ import annotations

from typing import Any

import numpy as np

from solver.cams import Cam
from solver.cams.geometry import contact
from solver.cams.programme import DERIVATIVES

from .outlines import angles_of, polyline

BLUE, RED, GREY = "#2a6fb5", "#d9342b", "#8a8f98"


def draw(figure: Any, cam: Cam) -> None:
    """Draw the outline above the programme, its derivatives and the pressure angle. Steps are marked in red."""
    figure.clear()
    margins = {"left": 0.11, "right": 0.96, "top": 0.99, "bottom": 0.04, "hspace": 0.25}
    grid = figure.add_gridspec(6, 1, height_ratios=(3.4, 1, 1, 1, 1, 1), **margins)
    outline, shares = figure.add_subplot(grid[0]), np.linspace(0, 1, 81)
    captions = (*DERIVATIVES, "pressure angle")
    offsets = [(0.0, BLUE, "-")]
    if cam.follower.radius:
        offsets.append((cam.follower.radius, GREY, "--"))
    if cam.type == "barrel":
        offsets.append((2 * cam.follower.radius, BLUE, "-"))
    else:
        outline.plot([0], [0], "+", color=GREY)
    for offset, colour, style in offsets:
        points = polyline(cam, offset, 1e-4 * cam.base_radius)
        outline.plot(points.real, points.imag, style, color=colour, linewidth=1.4)
    outline.set_aspect("equal", "datalim")
    outline.tick_params(labelsize=8)
    unit = "°" if cam.follower.pivot_distance else cam.unit
    for row, own in enumerate([unit, f"{unit}/rad", f"{unit}/rad²", f"{unit}/rad³", "°"]):
        axes = figure.add_subplot(grid[row + 1])
        for piece in cam._programme.pieces:
            angles = angles_of(piece, shares)
            values = piece.at(angles, row) if row < 4 else np.degrees(contact(cam, piece, angles).pressure)
            axes.plot(angles, values, color=BLUE, linewidth=1.4)
        for at, order, _ in cam._programme.steps:
            if order == row:
                axes.axvline(at, color=RED, linewidth=1.2, linestyle=":", clip_on=False, gid="step")
        axes.text(0.99, 0.95, f"{captions[row]}, {own}", transform=axes.transAxes, ha="right", va="top", fontsize=8)
        axes.set(xlim=(0, 360), xticks=range(0, 361, 60))
        axes.margins(y=0.25)
        axes.tick_params(labelsize=8, labelbottom=row == 4)
        axes.grid(alpha=0.25)
