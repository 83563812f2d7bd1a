# SPDX-License-Identifier: LGPL-2.1-or-later
"""What each command does. For a FreeCAD document this runs inside FreeCAD."""

from __future__ import annotations

import importlib
import json
from typing import Any

import solver
from solver import InputError, MechanismError, Motion
from solver.errors import counted, listed
from solver.forces.report import add_forces
from solver.report import results

from ..rig import Rig
from . import text
from .launching import Outcome, needs_freecad

MOST_NUMBERS = 50_000_000


def outcome(options: dict[str, Any]) -> Outcome:
    """Return the exit status, the output and the message."""
    try:
        if "module" in options:
            return importlib.import_module(f".{options['module']}", __package__).run(options)
        if options["command"] == "import":
            from .documents import write_imported

            return 0, write_imported(options), ""
        if needs_freecad(options):
            from .documents import rig_from

            rig, mechanism = rig_from(options)
        else:
            from ..readers import model_file

            rig, mechanism = model_file.rig_from(options), None
        return {"check": _check, "solve": _solve, "export": _export}[options["command"]](rig, mechanism, options)
    except MechanismError as error:
        return 2 if isinstance(error, InputError) else 1, "", str(error)


def _check(rig: Rig, mechanism: Any, options: dict[str, Any]) -> Outcome:
    if rig.subject is None:
        report = rig.report()
    else:
        from ..checking import full_report

        report = full_report(
            rig, mechanism, options["interference"] or options["fail_on_clash"], options["interference"]
        )
    faults = [conflict["message"] for conflict in report.get("conflicts", [])]
    if options["expect_mobility"] not in (None, report["mobility"]):
        faults.append(f"The mobility is {report['mobility']}, and {options['expect_mobility']} was expected.")
    if options["fail_on_clash"] and report.get("interference"):
        labels = report["labels"]
        pairs = [listed(labels[part] for part in own["parts"]) for own in report["interference"]]
        faults.append(f"These clash: {'; '.join(pairs)}.")
    return (
        int(bool(faults)),
        json.dumps(report) if options["json"] else text.check(rig.model.name, report),
        " ".join(faults),
    )


def motion_from(rig: Rig, options: dict[str, Any], postures: int = 361) -> Motion:
    first, last, steps = options["first"], options["last"], options["steps"]
    if options["at"] and (first, last, steps, options["circuit"]) != (None, None, None, False):
        raise InputError("--at names its postures itself; leave out --from, --to, --steps and --circuit.")
    if (first is None) != (last is None) or (options["circuit"] and first is not None):
        raise InputError("Give both --from and --to, or neither; --circuit takes neither.")
    rig.require_sound()
    if options["at"]:
        solver.solve(rig.model, options["at"][0] if len(options["at"][0]) == len(rig.drawn) else rig.drawn)
        for row in options["at"]:
            if len(row) != len(rig.drawn):
                names = listed(f"'{driver.name}'" for driver in rig.model.drivers)
                raise InputError(
                    f"--at takes {counted(len(rig.drawn), 'reading')}, for {names}, and {len(row)} came. "
                    "Use a point for decimals."
                )
        return rig.solve(options["at"])
    steps = postures if steps is None else steps
    if steps * 9 * (len(rig.model.points) + len(rig.model.links)) > MOST_NUMBERS:
        raise InputError(f"{steps} postures are too many to print; ask for fewer, or use solver.sweep from Python.")
    return solver.circuit(rig.model, steps) if options["circuit"] else solver.sweep(rig.model, first, last, steps)


def _solve(rig: Rig, mechanism: Any, options: dict[str, Any]) -> Outcome:
    motion = motion_from(rig, options, 361 if options["json"] else 13)
    found = results(motion)
    if rig.is_assembly:
        from ..checking import part_placements

        found["placements"] = part_placements(rig, motion)
    if rig.loading:
        add_forces(found, rig.forces(motion))
    return 0, json.dumps(found) if options["json"] else text.solve(rig, found), ""


def _export(rig: Rig, mechanism: Any, options: dict[str, Any]) -> Outcome:
    from ..export.writing import Order, export

    order = Order(rig, options["point"], options["circuit"], options["steps"], mechanism)
    if options["at"] or options["first"] is not None or options["last"] is not None:
        order.given = motion_from(rig, options)
    for output in options["output"]:
        export(order, output)
    return 0, "\n".join(f"Wrote {output}" for output in options["output"]), ""
