# SPDX-License-Identifier: LGPL-2.1-or-later
"""What `mechanism synthesize` does, and what it prints."""

from __future__ import annotations

import dataclasses
import json
import math
from pathlib import Path
from typing import Any

import solver
from solver import InputError, synthesis
from solver.errors import listed, unknown
from solver.synthesis import Candidate, Limits
from solver.synthesis.candidates import bars, title_of
from solver.synthesis.limits import WORDS
from solver.tables import read_numbers

from .launching import Outcome


def _drawn_points(options: dict[str, Any]) -> tuple[Any, bool | None]:
    from ..synthesis import points_of
    from .documents import open_document

    if options["timed"] or options["unit"] != "mm":
        raise InputError("A document's points are in mm and have no timing; leave out --timed and --unit.")
    file, name = Path(options["file"]), options["object"]
    objects = open_document(file).Objects
    curves = [obj for obj in objects if hasattr(obj, "Shape") and obj.Shape.Vertexes and not obj.Shape.Solids]
    named = [obj for obj in objects if obj.Name == name] or [obj for obj in objects if obj.Label == name]
    if name is not None and not named:
        raise unknown("curve", name, [obj.Label for obj in curves], file.name)
    if len(found := named or curves) != 1:
        held = listed(obj.Name for obj in found) or "no curve"
        raise InputError(f"'{file.name}' holds {held}; name one curve with --object.")
    flat = points_of(found[0])
    return flat.rows, flat.closed


def _found(options: dict[str, Any]) -> list[Candidate]:
    names = [field.name for field in dataclasses.fields(Limits)]
    shared = {"limits": Limits(**{name: options[name] for name in names if name in options}), "unit": options["unit"]}
    if options["task"] == "quick-return":
        given = {name: options[name] for name in ("stroke", "offset", "swing", "rocker", "coupler")}
        return synthesis.quick_return(options["time_ratio"], **given, **shared)
    file = options["file"]
    if options["task"] == "function":
        return synthesis.from_angles(read_numbers(file, ["crank", "rocker"]), frame=options["frame"], **shared)
    shared |= {"kinds": options["kind"]} | {name: options[name] for name in ("count", "seed", "effort")}
    if options["task"] == "guide":
        return synthesis.guide(read_numbers(file, ["x", "y", "angle"]), **shared)
    if Path(file).suffix.lower() in (".fcstd", ".fcstd1", ".fcbak"):
        rows, closed = _drawn_points(options)
    elif options["object"] is not None:
        raise InputError(f"--object is for FreeCAD documents, and '{file}' is a table.")
    else:
        rows, closed = read_numbers(file, ["x", "y", "angle"][: 2 + options["timed"]]), None
    closed = closed if options["closed"] is None else options["closed"]
    return synthesis.path(rows[:, :2], closed=closed, turns=rows[:, 2] if options["timed"] else None, **shared)


def _as_json(candidate: Candidate) -> dict[str, Any]:
    return vars(candidate) | {"model": solver.to_dict(candidate.model)}


def _as_text(number: int, candidate: Candidate, task: str) -> str:
    model = candidate.model
    unit, points = "°" if task == "function" else f" {model.unit}", model.points
    errors = f"rms error {candidate.rms:.3g}{unit}, worst {candidate.worst:.3g}{unit}"
    errors += "" if candidate.angle_error is None else f" and {candidate.angle_error:.3g}°"
    lengths = [f"{a}-{b} {math.dist(points[a], points[b]):.6g}" for a, b in bars(candidate.kind) if b in points]
    pivots = [f"{name} ({points[name][0]:.6g}, {points[name][1]:.6g})" for name in model.links[model.ground]]
    crank = f"{candidate.readings[0]:.5g}° to {candidate.readings[-1]:.5g}°"
    lines = [
        f"{number}. {title_of(candidate.kind)}" + f": {errors}" * (task != "quick-return"),
        f"Lengths       {', '.join(lengths)}",
        f"Fixed pivots  {', '.join(pivots)}",
        f"Crank         {crank}; {'turns fully' if candidate.full_turn else 'does not turn fully'}",
        f"Transmission  {candidate.min_transmission:.3g}° at least",
        *[f"Held back by  {listed(WORDS[name] for name in candidate.binding)}"] * bool(candidate.binding),
    ]
    return "\n   ".join(lines)


def outcome(options: dict[str, Any]) -> Outcome:
    if options["save"] is not None and Path(options["save"]).suffix.lower() != ".json":
        raise InputError(f"'{options['save']}' is no name for a model file; end it in .json.")
    found = _found(options)
    if options["save"]:
        solver.save(found[0].model, options["save"])
    if options["json"]:
        return 0, json.dumps({"solutions": [_as_json(own) for own in found]}), ""
    lines = [_as_text(number, own, options["task"]) for number, own in enumerate(found, 1)]
    return 0, "\n".join(lines + [f"Wrote {options['save']}"] * bool(options["save"])), ""
