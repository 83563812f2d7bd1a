# SPDX-License-Identifier: LGPL-2.1-or-later
"""A model file as the source of a rig, so that the command line treats it as it does a document."""

from __future__ import annotations

from typing import Any

import solver
from solver import InputError, Model

from ..rig import Rig
from .subject import Reading


def with_drivers(model: Model, names: list[str]) -> Model:
    """Return the model driven by some of its own drivers, or at other joints."""
    data = solver.to_dict(model)
    own = {driver.name: entry for driver, entry in zip(model.drivers, data["drivers"], strict=True)}
    for load in data.get("loads") or []:
        if "table" in load and model.drivers:
            # A table is against its own driver's reading, and must not pass to another.
            load.setdefault("driver", model.drivers[0].name)
    return solver.from_dict(data | {"drivers": [own.get(name, {"joint": name}) for name in names]})


def rig_from(options: dict[str, Any]) -> Rig:
    for option in ("object", "edges", "interference", "fail_on_clash"):
        if options.get(option):
            raise InputError(
                f"--{option.replace('_', '-')} is for FreeCAD documents, and '{options['file']}' is a model file."
            )
    model = solver.load(options["file"])
    if options["ground"]:
        model = solver.inverted(model, options["ground"])
    if options["driver"]:
        model = with_drivers(model, options["driver"])
    choices = {"hold": [{"name": name} for name in options["hold"]], "hold_others": options["hold_others"]}
    return Rig(None, Reading(model), options["branch"] or 0, choices)
