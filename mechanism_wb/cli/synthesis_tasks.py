# SPDX-License-Identifier: LGPL-2.1-or-later
"""What `mechanism synthesize` does, and what it prints."""

from __future__ import annotations

import dataclasses
import json
from pathlib import Path
from typing import Any

import solver
from solver import InputError, synthesis
from solver.errors import listed, unknown
from solver.kinematics.units import MILLIMETRES
from solver.synthesis import Candidate, Limits
from solver.synthesis.candidates import title_of
from solver.tables import DEGREES, LENGTHS, converted, read_numbers, read_table

from ..design_words import description
from .launching import Outcome


def _drawn_points(options: dict[str, Any]) -> tuple[Any, bool | None]:
    from ..synthesis import points_of
    from .documents import open_document

    if options["timed"] or options["unit"] not in (None, "mm"):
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


def _placed(options: dict[str, Any], columns: list[str]) -> tuple[Any, str]:
    """Return rows that begin with x and y, and their unit."""
    rows, units = read_table(options["file"], columns)
    unit = options["unit"] or next((name for name, size in MILLIMETRES.items() if size == LENGTHS.get(units[0])), "mm")
    lengths = {name: size / MILLIMETRES[unit] for name, size in LENGTHS.items()}
    return converted(rows, units, lengths, lengths, DEGREES), unit


def _found(options: dict[str, Any]) -> list[Candidate]:
    names = [field.name for field in dataclasses.fields(Limits)]
    shared: dict[str, Any] = {
        "limits": Limits(**{name: options[name] for name in names if name in options}),
        "unit": options["unit"] or "mm",
    }
    if options["task"] == "quick-return":
        given = {name: options[name] for name in ("stroke", "offset", "swing", "rocker", "coupler")}
        return synthesis.quick_return(options["time_ratio"], **given, **shared)
    file = options["file"]
    if options["task"] == "function":
        return synthesis.from_angles(
            read_numbers(file, ["crank", "rocker"], DEGREES, DEGREES), frame=options["frame"], **shared
        )
    shared |= {"kinds": options["kind"]} | {name: options[name] for name in ("count", "seed", "effort")}
    if options["task"] == "guide":
        rows, shared["unit"] = _placed(options, ["x", "y", "angle"])
        return synthesis.guide(rows, **shared)
    if Path(file).suffix.lower() in (".fcstd", ".fcstd1", ".fcbak"):
        rows, closed = _drawn_points(options)
    elif options["object"] is not None:
        raise InputError(f"--object is for FreeCAD documents, and '{file}' is a table.")
    else:
        (rows, shared["unit"]), closed = _placed(options, ["x", "y", "angle"][: 2 + options["timed"]]), None
    closed = closed if options["closed"] is None else options["closed"]
    return synthesis.path(rows[:, :2], closed=closed, turns=rows[:, 2] if options["timed"] else None, **shared)


def _as_json(candidate: Candidate) -> dict[str, Any]:
    return vars(candidate) | {"model": solver.to_dict(candidate.model)}


def _as_text(number: int, candidate: Candidate, task: str) -> str:
    unit = "°" if task == "function" else f" {candidate.model.unit}"
    errors = f"rms error {candidate.rms:.3g}{unit}, worst {candidate.worst:.3g}{unit}"
    errors += "" if candidate.angle_error is None else f" and {candidate.angle_error:.3g}°"
    lines = [f"{number}. {title_of(candidate.kind)}" + f": {errors}" * (task != "quick-return")]
    lines += [f"{topic:14}{text}" for topic, text in description(candidate, "{:.6g}".format, task == "path").items()]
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
