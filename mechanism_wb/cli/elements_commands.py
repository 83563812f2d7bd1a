# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the commands for cams, gears and drives do. A design with a fault is reported, with the cure as a message."""

from __future__ import annotations

import inspect
import json
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from solver import InputError, cams, drives, gears
from solver.cams.limits import largest_cutter
from solver.gears.sizes import whole
from solver.model.files import write_whole

from .launching import Outcome, needs_freecad

CURVES = ("profile", "pitch_curve", "cutter_path")
WITH_UNITS = {
    "°": ("angle", "angles", "angle_at", "wraps", "step", "jump_at"),
    " rad/s": ("driven_speed", "jump_speed", "peak_speed"),
    " rad/s²": ("peak_acceleration",),
    " N·m": ("torque",),
    " W": ("power",),
}


def run(options: dict[str, Any]) -> Outcome:
    if options["command"] == "train":
        found = _called(gears.find_planetary if options["planets"] is not None else gears.find_teeth, options)
        return 0, json.dumps({"solutions": found}) if options["json"] else "\n".join(map(_train, found)), ""
    if options["command"] == "cam":
        report = _cam(options)
    else:
        if options["command"] == "gear" and len(options["teeth"]) == 1 and options["type"] == "spur":
            options = options | {"teeth": options["teeth"][0]}
        report = _called(getattr(gears if options["command"] == "gear" else drives, options["type"]), options)
    return 0, json.dumps(report) if options["json"] else _text(report), report.get("problem") or ""


def _called(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    own = ("command", "module", "json", "type")
    given = {key: value for key, value in options.items() if value is not None and key not in own}
    if "gear_module" in given:
        given["module"] = given.pop("gear_module")
    takes = inspect.signature(function).parameters
    for key in [*given, *takes]:
        flag = f"--{key.replace('_', '-')}"
        if key not in takes:
            raise InputError(f"{flag} does not apply to a {function.__name__} pair; leave it out, or change --type.")
        if key not in given and takes[key].default is inspect.Parameter.empty:
            raise InputError(f"A {function.__name__} pair needs {flag}; add it.")
    return function(**given)


def _cam(options: dict[str, Any]) -> dict[str, Any]:
    if needs_freecad(options):
        from ..elements.reading import cam_in_document

        cam = cam_in_document(options["file"], options["object"])
    elif options["object"]:
        raise InputError("--object picks a Cam in a FreeCAD document; leave it out for a cam file.")
    else:
        cam = cams.load(options["file"])
    angles = np.linspace(0, 360, whole(options["steps"], "--steps", 3), endpoint=False)
    curves = {"profile": cam.profile(angles), "pitch_curve": cam.pitch_curve(angles)}
    report = {"unit": cam.unit, **cams.check(cam)}
    if (cutter := options["cutter_radius"]) is not None:
        curves["cutter_path"] = cam.profile(angles, cutter)
        if (largest := largest_cutter(cam)) is not None and cutter > largest:
            raise InputError(f"That cutter would gouge the profile; keep its radius to {largest:.6g} {cam.unit}.")
    if (options["pressure_angle"], options["curvature_radius"]) != (None, None):
        report["least_base_radius"] = cams.least_base_radius(
            cam, options["pressure_angle"], options["curvature_radius"]
        )
    if options["spring"]:
        speed, where = cams.jump_speed(cam, *options["spring"])
        report |= {"jump_speed": speed if math.isfinite(speed) else None, "jump_at": where}
    if options["output"]:
        from ..elements.exporting import contents

        for path in options["output"]:
            if Path(path).resolve() == Path(options["file"]).resolve():
                raise InputError(f"'{path}' is the cam's own file; give the output another name.")
        for path, data in [(path, contents(cam, path, angles, cutter)) for path in options["output"]]:
            write_whole(path, data)
    return {key: curve.tolist() for key, curve in curves.items()} | report


def _value(value: Any, unit: str = "") -> str:
    if isinstance(value, bool) or value is None:
        return {True: "yes", False: "no", None: "none"}[value]
    if isinstance(value, list):
        return ", ".join(_value(item, unit) for item in value) or "none"
    if isinstance(value, dict):
        if "at" in value:
            return f"{value['in']} at {value['at']:.6g}°"
        return ", ".join(f"{key} {_value(item)}" for key, item in value.items())
    return value if isinstance(value, str) else f"{value + 0.0:.6g}{unit}"


def _text(report: dict[str, Any]) -> str:
    rows = {key: value for key, value in report.items() if key not in (*CURVES, "problem", "notes")}
    length = f" {report['unit']}/s" if "unit" in report else " a second"
    width = max(map(len, rows)) + 2
    units = {key: next((unit for unit, ends in WITH_UNITS.items() if key.endswith(ends)), "") for key in rows}
    units |= dict.fromkeys(("belt_speed", "chain_speed", "travel_speed"), length)
    lines = [key.replace("_", " ").ljust(width) + _value(value, units[key]) for key, value in rows.items()]
    return "\n".join(lines + report.get("notes", []))


def _train(found: dict[str, Any]) -> str:
    stages = "  ".join(f"{driver}:{driven}" for driver, driven in found.get("stages", []))
    teeth = stages or f"sun {found['sun']}  planet {found['planet']}  ring {found['ring']}"
    error = "exact" if abs(found["error"]) < 1e-13 else f"{100 * found['error']:+.2g}%"
    return f"{teeth}  ratio {found['ratio']:.9g}  {error}"
