# SPDX-License-Identifier: LGPL-2.1-or-later
"""Results for people."""

from __future__ import annotations

import textwrap
from typing import Any

from solver.kinematics.linkage import linkage_of

from ..rig import Rig
from ..summary import findings, plain_amount

WIDTH = 110
FORCE_KEYS = ("force", "moment", "force_on")


def check(name: str, report: dict[str, Any]) -> str:
    found = findings(report)
    indent = max(len(finding.topic) for finding in found) + 2
    lines = [name] if name else []
    for finding in found:
        lead = f"{finding.topic:<{indent}}"
        lines.append(
            textwrap.fill(
                finding.text, WIDTH, initial_indent=lead, subsequent_indent=" " * indent, break_on_hyphens=False
            )
        )
    return "\n".join(lines)


def number(value: Any, blank: str = "unbounded") -> str:
    if isinstance(value, list):
        return f"({', '.join(number(part, blank) for part in value)})"
    return blank if value is None else f"{round(value, 9) + 0.0:.6g}"


def table(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip() for row in rows
    )


def solve(rig: Rig, found: dict[str, Any]) -> str:
    """One posture gives a table for each kind of thing; several give a table for each thing that moves."""
    model, labels = rig.model, rig.reading.findings.get("labels", {})
    lengths, angles = (model.unit, f"{model.unit}/s", f"{model.unit}/s²"), ("°", "rad/s", "rad/s²")
    readings = [
        ", ".join(plain_amount(value, unit) for value, unit in zip(row, rig.units(), strict=True))
        for row in found["input"]
    ]
    drivers, travels = ", ".join(driver.name for driver in model.drivers), linkage_of(model).travels
    blocks = [
        f"{model.name + ': ' if model.name else ''}{drivers} at {readings[0]}" if len(readings) == 1 else model.name
    ]
    for kind in ("points", "links", "joints"):
        tables: dict[tuple[str, ...], list[list[str]]] = {}
        for name, columns in found[kind].items():
            columns = {key: own for key, own in columns.items() if key not in FORCE_KEYS}
            if not columns:
                continue
            is_angle = kind == "links" or (kind == "joints" and travels[name][0][1].angular)
            heads = tuple(f"{key} ({unit})" for key, unit in zip(columns, angles if is_angle else lengths, strict=True))
            cells = [[number(value) for value in row] for row in zip(*columns.values(), strict=True)]
            if len(readings) == 1:
                tables.setdefault((kind[:-1].capitalize(), *heads), []).append([labels.get(name, name), *cells[0]])
            elif any(row != cells[0] for row in cells):
                rows = [[drivers, *heads], *([reading, *row] for reading, row in zip(readings, cells, strict=True))]
                blocks.append(f"{kind[:-1].capitalize()} {labels.get(name, name)}\n{table(rows)}")
        blocks += [table([list(heads), *rows]) for heads, rows in tables.items()]
    if "efforts" in found:
        blocks += _forces(rig, found, [drivers, *readings])
    return "\n\n".join(filter(None, blocks))


def _forces(rig: Rig, found: dict[str, Any], readings: list[str]) -> list[str]:
    efforts = zip(rig.model.drivers, rig.units(), zip(*found["efforts"], strict=True), strict=True)
    columns = [[f"{own.name} effort ({'N·m' if unit == 'deg' else 'N'})", *values] for own, unit, values in efforts]
    columns += [[f"{name} force (N)", *own["force"]] for name, own in found["joints"].items() if "force" in own]
    cells = [readings, *([own[0], *(number(value, "unknown") for value in own[1:])] for own in columns)]
    return [table(cells if len(readings) == 2 else list(map(list, zip(*cells, strict=True)))), *found["notes"]]
