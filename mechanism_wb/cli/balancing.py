# SPDX-License-Identifier: LGPL-2.1-or-later
"""What `balance` does: each part of its file goes to the function of `solver.forces` that has those arguments."""

from __future__ import annotations

import json
from dataclasses import asdict
from typing import Any

from solver import InputError, forces
from solver.model import fields
from solver.model.files import read_json

from .. import force_words
from . import text
from .launching import Outcome

# The keys that each part needs, and those that it may have.
PARTS = {
    "rotor": (("unbalances",), ("planes", "bearings", "speed")),
    "field": (("readings", "trials", "trial_readings"), ()),
    "engine": (("crank", "rod", "reciprocating", "speed"), ("rotating", "cylinders", "orders")),
    "flywheel": (("table", "speed", "fluctuation"), ()),
}


def _polars(title: str, found: list[forces.Polar]) -> str:
    return f"{title}: " + "; ".join(f"{own.size:.6g} at {own.angle:.5g}°" for own in found)


def run(options: dict[str, Any]) -> Outcome:
    data = fields.table(read_json(options["file"], "forces"), options["file"], PARTS)
    if not data:
        raise InputError(f"'{options['file']}' asks for nothing; add 'rotor', 'field', 'engine' or 'flywheel'.")
    for name, entry in data.items():
        fields.table(entry, name, [*PARTS[name][0], *PARTS[name][1]], PARTS[name][0])
    polars: dict[str, list[forces.Polar]] = {}
    if rotor := data.get("rotor"):
        fields.table(rotor, "rotor", needed=["bearings", "speed"] if {"bearings", "speed"} & set(rotor) else ["planes"])
        if "planes" in rotor:
            polars["corrections"] = forces.corrections(rotor["unbalances"], rotor["planes"])
        if "bearings" in rotor:
            polars["bearing_forces"] = forces.bearing_forces(rotor["unbalances"], rotor["bearings"], rotor["speed"])
    if "field" in data:
        polars["field_corrections"] = forces.field_corrections(**data["field"])
    report: dict[str, Any] = dict(polars)
    lines = [_polars(key.replace("_", " ").capitalize(), own) for key, own in polars.items()]
    if "engine" in data:
        engine = forces.engine(**data["engine"])
        report["engine"] = asdict(engine)
        rows = [
            [str(f.order), f"{f.peak:.6g}", f"{c.peak:.6g}"] for f, c in zip(engine.forces, engine.couples, strict=True)
        ]
        lines.append(text.table([["order", "peak force", "peak couple"], *rows]))
    if "flywheel" in data:
        wheel = forces.flywheel_for_torque(**data["flywheel"])
        report["flywheel"] = asdict(wheel)
        lines.append(force_words.flywheel(wheel))
    return 0, json.dumps(report) if options["json"] else "\n".join(lines), ""
