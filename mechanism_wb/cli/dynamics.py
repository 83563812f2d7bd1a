# SPDX-License-Identifier: LGPL-2.1-or-later
"""What `forces` and `release` do."""

from __future__ import annotations

import json
from dataclasses import asdict
from typing import Any

import solver
from solver import InputError, forces
from solver.forces.report import add_forces, summary
from solver.forces.sizing import load_cycle
from solver.report import results
from solver.tables import EFFORTS, SPEEDS, read_numbers

from .. import force_words
from ..rig import Rig
from . import text
from .commands import motion_from
from .launching import Outcome, needs_freecad


def _rig(options: dict[str, Any]) -> Rig:
    gravity, density = options["gravity"], options["density"]
    if needs_freecad(options):
        from .documents import loaded_rig_from

        return loaded_rig_from(options)
    from ..readers import model_file
    from ..readers.subject import Reading

    if density is not None:
        raise InputError(f"--density is for the solids of a FreeCAD document, and '{options['file']}' is a model file.")
    rig = model_file.rig_from(options)
    return Rig(None, Reading(solver.from_dict(solver.to_dict(rig.model) | {"gravity": gravity}))) if gravity else rig


def run(options: dict[str, Any]) -> Outcome:
    rig = _rig(options)
    rig.require_sound()
    return 0, (_forces if options["command"] == "forces" else _release)(rig, options), ""


def _forces(rig: Rig, options: dict[str, Any]) -> str:
    model = rig.loaded
    if options["speed"] is not None and model.drivers:
        data = solver.to_dict(model)
        data["drivers"][0]["speed"] = options["speed"]
        model = solver.from_dict(data)
    if len(model.drivers) == 1 and not (
        options["at"] or options["circuit"] or {options["first"], options["last"]} - {None}
    ):
        first, last = load_cycle(model, rig.loading)
        options = options | {"first": first, "last": last}
    motion = motion_from(rig, options, 1441)
    if options["speed"] is not None:
        motion = motion.with_rates(
            [[own.speed for own in model.drivers]], [[own.acceleration for own in model.drivers]]
        )
    found = rig.forces(motion, options["static"])
    report: dict[str, Any] = {
        "summary": summary(found),
        "indeterminate": list(found.indeterminate),
        "notes": found.notes,
    }
    lines = [text.table([force_words.HEADINGS, *force_words.rows(rig, report["summary"])]), *found.notes]
    if options["flywheel"] is not None:
        wheel = forces.flywheel(model, options["flywheel"])
        report["flywheel"] = asdict(wheel)
        lines.append(force_words.flywheel(wheel))
    if options["counterweights"]:
        balance = forces.counterweights(model)
        report["balance"] = asdict(balance)
        lines.append(force_words.balance(rig, balance))
    if options["equilibria"]:
        rests = forces.equilibria(model)
        report["equilibria"] = [asdict(rest) for rest in rests]
        lines += [force_words.rest(rig, rest) for rest in rests] or [force_words.NO_REST]
    return json.dumps(report) if options["json"] else "\n".join(filter(None, [model.name, *lines]))


def _release(rig: Rig, options: dict[str, Any]) -> str:
    try:
        motor: Any = float(options["motor"])
    except ValueError:
        motor = read_numbers(options["motor"], ["speed", "torque"], SPEEDS, EFFORTS)
    steps = (361 if options["json"] else 21) if options["steps"] is None else options["steps"]
    done = forces.release(rig.loaded, options["time"], options["start"], options["speed"], motor, steps)
    if options["json"]:
        found = {"time": done.times.tolist(), "speed": done.speeds.tolist(), "ended": done.ended} | results(done.motion)
        add_forces(found, rig.forces(done.motion))
        return json.dumps(found)
    unit = rig.units()[0]
    heads = ["time (s)", f"{rig.model.drivers[0].name} ({unit})", f"speed ({'rad' if unit == 'deg' else unit}/s)"]
    rows = [
        list(map(text.number, row)) for row in zip(done.times, done.motion.readings[:, 0], done.speeds, strict=True)
    ]
    return "\n".join(filter(None, [rig.model.name, text.table([heads, *rows]), done.ended]))
