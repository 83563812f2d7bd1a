# SPDX-License-Identifier: LGPL-2.1-or-later
"""Scripting calls for cams, gears and Geneva drives, for use inside FreeCAD. The GUI goes through these too.

Each is one undo step, with sizes in mm. Bad input raises `solver.InputError`, and leaves the document as it was.
"""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import FreeCAD

from solver import InputError, cams, drives
from solver.gears.sizes import angle, whole
from solver.kinematics.linkage import linkage_of
from solver.model import fields
from solver.model.files import as_text
from solver.model.loading import not_negative

from .. import api
from ..objects.base import is_a, owned, put, require_known_format, undo_step
from ..objects.mechanism import rig_of
from ..objects.model_source import ModelSource
from ..objects.rider import Rider, require_movable
from ..placements import as_placement, global_frame
from ..readers.subject import is_sketch
from . import cam_solids, meshing
from .edges import vector
from .objects import MOST_TEETH, Cam, Driving, Gear, Geneva, Mate, cam_of, design_of, properties_of

__all__ = ["add_gears", "cam_design", "edit_cam", "make_cam", "make_gear", "make_geneva", "make_mechanism"]

Design = cams.Cam | Mapping[str, Any] | str | os.PathLike[str]


@contextmanager
def _step(document: Any, name: str) -> Iterator[None]:
    """An undo step that also takes its new objects away in a document that keeps no undo."""
    before = {obj.Name for obj in document.Objects}
    with undo_step(document, name):
        try:
            yield
        except BaseException:
            for own in [obj.Name for obj in reversed(document.Objects) if obj.Name not in before]:
                if document.getObject(own):
                    document.removeObject(own)
            raise


def _built(kind: Any, document: Any, name: str, label: str | None = None, /, **values: Any) -> Any:
    obj = kind.make(document, name, label, **values)
    obj.Proxy.update(obj)
    return obj


def _cam(design: Design) -> cams.Cam:
    if isinstance(design, cams.Cam):
        return design
    return cams.load(design) if isinstance(design, (str, os.PathLike)) else cams.from_dict(design)


def _plate(thickness: float | None, bore: float | None, usual: tuple[float, float]) -> dict[str, float]:
    return {
        "Thickness": fields.positive(usual[0] if thickness is None else thickness, "thickness"),
        "Bore": not_negative(usual[1] if bore is None else bore, "bore"),
    }


def _require_cam(obj: Any) -> None:
    if not is_a(obj, Cam):
        raise InputError(f"'{getattr(obj, 'Label', obj)}' is not a Cam; make one with make_cam.")
    require_known_format(obj)


def make_cam(document: Any, design: Design, thickness: float | None = None, bore: float | None = None) -> Any:
    """Make a Cam from a cam file, its contents, or a `cams.Cam`."""
    cam = _cam(design)
    values = properties_of(cam)
    values |= _plate(thickness, bore, (values["BaseRadius"] / 4, values["BaseRadius"] / 4))
    with _step(document, "Make cam"):
        return _built(Cam, document, "Cam", cam.name, **values)


def edit_cam(cam: Any, design: Design, thickness: float | None = None, bore: float | None = None) -> None:
    """Give a Cam another design. Its follower and its mechanism follow at the next recompute."""
    _require_cam(cam)
    values = properties_of(new := _cam(design)) | _plate(thickness, bore, (cam.Thickness.Value, cam.Bore.Value))
    cam_solids.cam_solid(cams.from_dict(design_of(values)), values["Thickness"], values["Bore"])
    if cam.Model is not None:
        linkage_of(cams.model(new))
    changed = {name: own for name, own in values.items() if getattr(old := getattr(cam, name), "Value", old) != own}
    for name, _ in cam.ExpressionEngine:
        if name in changed:
            raise InputError(f"An expression sets the {name} of '{cam.Label}'; change that, or remove it.")
    with undo_step(cam.Document, "Edit cam"):
        for name, value in changed.items():
            setattr(cam, name, value)


def cam_design(cam: Any) -> cams.Cam:
    """Return a Cam's design, for the calls in `solver.cams`."""
    _require_cam(cam)
    return cam_of(cam)


def make_gear(
    document: Any,
    teeth: int,
    module: float,
    *,
    form: str = "external",
    pressure_angle: float = 20.0,
    shift: float = 0.0,
    backlash: float = 0.0,
    thickness: float | None = None,
    bore: float = 0.0,
) -> Any:
    """Make an involute spur Gear, whose `form` is "external", "internal" or "rack"."""
    values = {
        "Form": fields.keyword(form, "form", "form", [own.lower() for own in Gear.CHOICES["Form"]]).capitalize(),
        "Teeth": whole(teeth, "teeth", 3, MOST_TEETH),
        "Module": fields.positive(module, "module"),
        "PressureAngle": fields.number(pressure_angle, "pressure_angle"),
        "Shift": fields.number(shift, "shift"),
        "Backlash": not_negative(backlash, "backlash"),
    } | _plate(thickness, bore, (5 * module, 0.0))
    with _step(document, "Make gear"):
        return _built(Gear, document, "Gear", **values)


def add_gears(
    mechanism: Any,
    module: float | None = None,
    *,
    pressure_angle: float = 20.0,
    backlash: float = 0.0,
    thickness: float | None = None,
    bore: float = 0.0,
) -> list[Any]:
    """Give each wheel of a mechanism's gear joints a Gear that rides on its link, phased so that the teeth mesh.

    The Gears that rode on it before are replaced.
    """
    api.model(mechanism)
    rig, document = rig_of(mechanism, branch=0), mechanism.Document
    angle(pressure_angle, "pressure_angle", 5, 45)
    size = None if module is None else fields.positive(module, "module")
    blanks = meshing.blanks(rig.reading.model, size, pressure_angle, not is_sketch(mechanism.Source))
    width = _plate(thickness, bore, (5 * max(blank.module for blank in blanks), 0.0))["Thickness"]
    old = [own.Object for own in owned(mechanism, Rider) if is_a(own.Object, Gear)]
    sizes: dict[str, Any] = {"pressure_angle": pressure_angle, "backlash": backlash, "thickness": width, "bore": bore}
    with _step(document, "Add gears"):
        made = [
            make_gear(document, blank.teeth, blank.module, form="internal" if blank.internal else "external", **sizes)
            for blank in blanks
        ]
        api.reset(mechanism)
        for gear in old:
            api.detach(mechanism, gear)
            document.removeObject(gear.Name)
        for number, (gear, blank) in enumerate(zip(made, blanks, strict=True), 1):
            gear.Wheel = number
            turn = FreeCAD.Rotation(FreeCAD.Vector(0, 0, 1), math.degrees(blank.phase or 0.0))
            seat = FreeCAD.Placement(vector(blank.centre, -width * (1 + 1.2 * blank.layer)), turn)
            gear.Label, gear.Placement = f"{blank.link} gear", as_placement(rig.frame).multiply(seat)
            api.attach(mechanism, gear, blank.link)
    return made


def make_geneva(
    document: Any,
    slots: int,
    centre_distance: float,
    *,
    pin: float | None = None,
    clearance: float | None = None,
    thickness: float | None = None,
    bore: float = 0.0,
) -> Any:
    """Make the wheel of a Geneva drive whose crank turns about the origin. `pin` is a diameter."""
    sizes = drives.geneva(slots, centre_distance)
    usual = min(sizes["crank_radius"] / 5, sizes["slot_bottom_radius"] / 2)
    pin = fields.positive(usual if pin is None else pin, "pin")
    values = {"Slots": int(slots), "CentreDistance": centre_distance, "PinDiameter": pin}
    values["Clearance"] = not_negative(pin / 100 if clearance is None else clearance, "clearance")
    with _step(document, "Make Geneva wheel"):
        return _built(Geneva, document, "Geneva", **values, **_plate(thickness, bore, (centre_distance / 10, 0.0)))


def make_mechanism(element: Any) -> Any:
    """Give a disc Cam its follower, or a Geneva wheel its crank, and return the mechanism in which both ride."""
    if not is_a(element, Driving):
        raise InputError(f"'{getattr(element, 'Label', element)}' is neither a Cam nor a Geneva wheel; choose one.")
    if element.Model is not None and any(getattr(own, "Source", None) == element.Model for own in element.Model.InList):
        raise InputError(f"'{element.Label}' has a mechanism already; play that one.")
    document, proxy, frame = element.Document, element.Proxy, global_frame(element)
    model = proxy.model(element)
    with _step(document, "Make mechanism"):
        text = as_text(model).splitlines()
        source = ModelSource.make(document, "Model", f"{element.Label} model", ModelText=text, Placement=frame)
        require_movable(element, source)
        mechanism = api.create(source)
        mechanism.Label = f"{element.Label} mechanism"
        api.add_driver(mechanism, model.drivers[0].name)
        mates = [own for own in element.InList if is_a(own, Mate)]
        mate = mates[0] if mates else _built(Mate, document, "Mate", proxy.LINKS[1].capitalize(), Element=element)
        mate.Placement = frame
        for obj, link in zip((element, mate), proxy.LINKS, strict=True):
            api.attach(mechanism, obj, link)
        put(element, "Model", source)
    return mechanism
