# SPDX-License-Identifier: LGPL-2.1-or-later
"""Builders and closed forms that several tests share."""

import cmath
import json
import math
import os
from pathlib import Path

import numpy as np
import pytest

import solver
from mechanism_wb.cli.launching import find_freecad

PROJECT = Path(__file__).resolve().parent.parent
CASES = PROJECT / "tests" / "cases"

needs_freecad = pytest.mark.skipif(
    not (find_freecad() or os.environ.get("CI") or os.environ.get("MECHANISM_REQUIRE_FREECAD")),
    reason="FreeCAD is not installed",
)


def cases(kind):
    return [pytest.param(file, id=file.stem) for file in sorted((CASES / kind).glob("*.json"))]


def read(file):
    return json.loads(Path(file).read_text(encoding="utf-8"))


def case_data(name):
    return read(CASES / "motion" / f"{name}.json")["model"]


def case_model(name):
    return solver.from_dict(case_data(name))


def xy(point):
    return [point.real, point.imag]


def polar(radius, degrees):
    return cmath.rect(radius, math.radians(degrees))


def circles_meet(a, radius_a, b, radius_b, side=1):
    """The point to the left (side 1) of the line from a to b, by the law of cosines."""
    apart = np.abs(b - a)
    angle = np.arccos(np.clip((radius_a**2 + apart**2 - radius_b**2) / (2 * radius_a * apart), -1, 1))
    return a + radius_a * (b - a) / apart * np.exp(1j * side * angle)


def four_bar_data(frame, crank, coupler, rocker, angle, side=1, tracer=0.5 + 0.5j):
    a = polar(crank, angle)
    b = complex(circles_meet(a, coupler, frame, rocker, side))
    return {
        "points": {"O": [0, 0], "Q": [frame, 0], "A": xy(a), "B": xy(b), "P": xy(a + (b - a) * tracer)},
        "links": {"frame": ["O", "Q"], "crank": ["O", "A"], "coupler": ["A", "B", "P"], "rocker": ["Q", "B"]},
        "ground": "frame",
        "drivers": [{"joint": "O", "drawn": angle}],
    }


def four_bar(*arguments, **named):
    return solver.from_dict(four_bar_data(*arguments, **named))


def slider_crank(crank, rod, offset, angle, **joint):
    a = polar(crank, angle)
    b = [a.real + math.sqrt(rod**2 - (a.imag - offset) ** 2), offset]
    slide = {"name": "slide", "type": "prismatic", "links": ["frame", "slider"], "at": "B", "axis": [1, 0]} | joint
    return solver.from_dict(
        {
            "points": {"O": [0, 0], "A": xy(a), "B": b},
            "links": {"frame": ["O"], "crank": ["O", "A"], "rod": ["A", "B"], "slider": ["B"]},
            "ground": "frame",
            "joints": [slide],
            "drivers": [{"joint": "O", "drawn": angle}],
        }
    )


def scissor_lift(stages):
    points, links = {"L0": [0, 0], "R0": [800, 0]}, {"base": ["L0"]}
    for i in range(1, stages + 1):
        points |= {f"L{i}": [0, 600 * i], f"R{i}": [800, 600 * i], f"X{i}": [400, 600 * i - 300]}
        links |= {f"rising{i}": [f"L{i - 1}", f"X{i}", f"R{i}"], f"falling{i}": [f"R{i - 1}", f"X{i}", f"L{i}"]}
    joints = [
        {"name": "foot", "type": "slot", "links": ["base", "falling1"], "at": "R0", "axis": [1, 0]},
        {"name": "head", "type": "slot", "links": ["deck", f"rising{stages}"], "at": f"R{stages}", "axis": [1, 0]},
    ]
    links["deck"] = [f"L{stages}"]
    return {
        "points": points,
        "links": links,
        "ground": "base",
        "joints": joints,
        "drivers": [{"joint": "foot", "drawn": 800}],
    }


def close(got, expected, tolerance=1e-9):
    np.testing.assert_allclose(got, expected, rtol=0, atol=tolerance)
