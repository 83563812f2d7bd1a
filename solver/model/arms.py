# SPDX-License-Identifier: LGPL-2.1-or-later
"""Serial arms from Denavit-Hartenberg parameters."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..arrays import Array
from . import fields
from .parts import Model
from .reading import from_dict

KEYS = ("a", "alpha", "d", "theta", "type", "limits")


def _screw(axis: int, degrees: float, shift: float) -> Array:
    matrix, (j, k) = np.eye(4), ((axis + 1) % 3, (axis + 2) % 3)
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    matrix[[j, j, k, k, axis], [j, k, j, k, 3]] = cos, -sin, sin, cos, shift
    return matrix


def serial_arm(rows: Sequence[Mapping[str, Any]], unit: str = "mm", modified: bool = False) -> Model:
    """Make an arm from rows of `a`, `alpha`, `d` and `theta` (each 0 if left out), drawn at those values.

    A row may add `"type": "prismatic"`, and `"limits"` on its reading, which is theta or d. `modified` selects
    Craig's convention. The links are base, link1, ...; the joints joint1, ...; the last frame's origin is Tool.
    """
    frame = np.eye(4)
    points: dict[str, Any] = {}
    links: dict[str, list[str]] = {"base": []}
    joints, drivers = [], []
    for number, row in enumerate(fields.items(rows, "rows"), 1):
        where = f"row {number}"
        a, alpha, d, theta = (
            fields.number(fields.table(row, where, KEYS).get(k, 0), f"{where}, {k}") for k in KEYS[:4]
        )
        kind = fields.keyword(row.get("type", "revolute"), where, "joint type", ("revolute", "prismatic"))
        drawn = theta if kind == "revolute" else d
        ends = fields.items(row.get("limits", [None, None]), f"{where}, limits", 2)
        if modified:
            frame = frame @ _screw(0, alpha, a)
        before, point = list(links)[-1], f"J{number}"
        points[point] = frame[:3, 3].tolist()
        links[before].append(point)
        links[f"link{number}"] = []
        joints.append(
            {
                "name": f"joint{number}",
                "type": kind,
                "links": [before, f"link{number}"],
                "at": point,
                "axis": frame[:3, 2].tolist(),
                "limits": [None if end is None else fields.number(end, f"{where}, limits") - drawn for end in ends],
            }
        )
        drivers.append({"joint": f"joint{number}", "drawn": drawn})
        frame = frame @ _screw(2, theta, d) @ (np.eye(4) if modified else _screw(0, alpha, a))
    points["Tool"] = frame[:3, 3].tolist()
    links[list(links)[-1]].append("Tool")
    data = {"points": points, "links": links, "ground": "base", "joints": joints, "drivers": drivers}
    return from_dict({"name": "Serial arm", "unit": unit} | data)
