# SPDX-License-Identifier: LGPL-2.1-or-later
"""A synthesised design in words, alike for the panel and the command line: enough to build it from."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable

import numpy as np

from solver import solve
from solver.errors import listed
from solver.synthesis import Candidate
from solver.synthesis.candidates import bars, least_transmission, points_of, spots
from solver.synthesis.limits import WORDS
from solver.synthesis.paths import SOUND

# Beyond this many points, the path between two of them is of no interest.
FEW_POINTS = 40


def _straying(design: Candidate, tracer: str) -> float:
    """Return how far the path goes from the straight line between one point and the next."""
    readings = np.linspace(design.readings[:-1], design.readings[1:], 33)
    path = spots(solve(design.model, readings.ravel()).position(tracer)).reshape(readings.shape)
    chords, path = path[-1] - path[0], path - path[0]
    shares = ((path * chords.conj()).real / (np.abs(chords) ** 2 + 1e-300)).clip(0, 1)
    return float(np.abs(path - shares * chords).max())


def _transmission(design: Candidate) -> str:
    text = f"{design.min_transmission:.3g}° at least"
    if design.full_turn and (whole := least_transmission(design.model, 0, 360)) < design.min_transmission - 0.5:
        text += f" over the task, and {whole:.3g}° over the whole turn"
    return text + f"; below {SOUND:g}° it runs hard" * (design.min_transmission < SOUND)


def description(design: Candidate, shown: Callable[[float], str], is_path: bool) -> dict[str, str]:
    model, points = design.model, points_of(design.model)
    extent = max(abs(at - points["A"]) for at in points.values())

    def length(value: float) -> str:
        return shown(value if abs(value) > 1e-9 * extent else 0.0)

    def place(name: str) -> str:
        return f"{name} ({length(points[name].real)}, {length(points[name].imag)})"

    lengths = [f"{a}-{b} {length(abs(points[a] - points[b]))}" for a, b in bars(design.kind) if b in points]
    lines = {"Lengths": ", ".join(lengths), "Fixed pivots": ", ".join(map(place, model.links[model.ground]))}
    for joint in model.joints:
        axis = complex(*joint.axis or (1, 0))
        offset = length(abs(((points["B"] - points["O"]) / axis).imag * abs(axis)))
        lines["Slide"] = f"through {place('B')}, at {math.degrees(cmath.phase(axis)) + 0.0:.6g}°; offset {offset}"
    turning = "turns fully" if design.full_turn else "does not turn fully"
    lines["Crank"] = " to ".join(f"{round(design.readings[end], 9) + 0.0:.5g}°" for end in (0, -1)) + f"; {turning}"
    if design.opposed:
        lines["Opposed"] = f"build the {listed(own.lower() for own in design.opposed)} 180° from the angles given"
    lines["Transmission"] = _transmission(design)
    if is_path and design.tracer and len(design.readings) <= FEW_POINTS:
        lines["Between"] = f"the path strays up to {length(_straying(design, design.tracer))} from straight lines"
    if design.binding:
        lines["Held back by"] = listed(WORDS[name] for name in design.binding)
    return lines
