# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the commands for cams, gears and Geneva drives do."""

from __future__ import annotations

from typing import Any

import FreeCAD

from ...gallery import file_of
from ...objects.base import owned
from ...objects.members import Joint
from .. import acting, picking
from ..acting import action, working
from ..actions import open_player
from ..dialogs import form
from ..preferences import setting
from ..qt import QT_TRANSLATE_NOOP, QtWidgets, amount, quantity_box, translate, whole_box
from ..views import kind_of
from .calls import call, show_all

GALLERY = {
    "cam-roller": QT_TRANSLATE_NOOP("Gallery", "Cam and roller"),
    "cam-flat": QT_TRANSLATE_NOOP("Gallery", "Cam and flat tappet"),
    "cam-rocker": QT_TRANSLATE_NOOP("Gallery", "Cam and rocker"),
    "cam-barrel": QT_TRANSLATE_NOOP("Gallery", "Barrel cam"),
    "gear-train": QT_TRANSLATE_NOOP("Gallery", "Compound gear train"),
    "gear-planetary": QT_TRANSLATE_NOOP("Gallery", "Planetary gear"),
    "geneva": QT_TRANSLATE_NOOP("Gallery", "Geneva drive"),
}


def selected(*kinds: str) -> Any:
    return next((own.obj for own in picking.selection() if kind_of(own.obj) in kinds), None)


def _document() -> Any:
    return FreeCAD.ActiveDocument or FreeCAD.newDocument()


def _play(mechanism: Any) -> None:
    if mechanism is not None and setting("OpenPlayer"):
        open_player(mechanism)


def cam() -> None:
    from .cam_panel import CamPanel

    with working(translate("Mechanism", "Design cam")):
        CamPanel(_document(), selected("Cam"))


def _ask(title: str, boxes: dict[str, tuple[str, Any]]) -> dict[str, Any] | None:
    """Return the answers by their arguments' names; a length of 0 is left to the call."""
    for name, (_, box) in boxes.items():
        box.setObjectName(name)
    if not form(title, list(boxes.values())):
        return None
    answers = {}
    for name, (_, box) in boxes.items():
        if isinstance(box, QtWidgets.QComboBox):
            answers[name] = box.currentData()
        else:
            answers[name] = box.value() if box.property("rawValue") is None else amount(box)
    return {name: value for name, value in answers.items() if value or name not in ("module", "thickness", "pin")}


def _tooth_boxes() -> dict[str, tuple[str, Any]]:
    return {
        "pressure_angle": (translate("Mechanism", "Pressure angle"), quantity_box("deg", 20, 5, 45)),
        "backlash": (translate("Mechanism", "Backlash"), quantity_box("mm", 0, 0)),
    } | _plate_boxes()


def _plate_boxes() -> dict[str, tuple[str, Any]]:
    return {
        "thickness": (translate("Mechanism", "Thickness (0: to suit)"), quantity_box("mm", 0, 0)),
        "bore": (translate("Mechanism", "Bore"), quantity_box("mm", 0, 0)),
    }


def gear() -> None:
    kind, shift, title = QtWidgets.QComboBox(), QtWidgets.QDoubleSpinBox(), translate("Mechanism", "Spur gear")
    kind.addItem(translate("Mechanism", "Wheel"), "external")
    kind.addItem(translate("Mechanism", "Ring"), "internal")
    kind.addItem(translate("Mechanism", "Rack"), "rack")
    shift.setRange(-2, 2)
    shift.setDecimals(3)
    shift.setSingleStep(0.1)
    boxes = {
        "form": (translate("Mechanism", "Form"), kind),
        "teeth": (translate("Mechanism", "Teeth"), whole_box(24, 3, 1000)),
        "module": (translate("Mechanism", "Module"), quantity_box("mm", 2, 0.01)),
        "shift": (translate("Mechanism", "Profile shift"), shift),
    }
    if answers := _ask(title, boxes | _tooth_boxes()):
        with action(document := _document(), title):
            call("make_gear", document, **answers)
        show_all()


def has_gear_joints(mechanism: Any) -> bool:
    return any(joint.Kind == "gear" for joint in owned(mechanism, Joint))


def add_gears() -> None:
    mechanism, title = picking.selected_mechanism(), translate("Mechanism", "Add gears")
    module = {"module": (translate("Mechanism", "Module (0: to suit)"), quantity_box("mm", 0, 0))}
    if answers := _ask(title, module | _tooth_boxes()):
        with action(mechanism.Document, title):
            call("add_gears", mechanism, **answers)


def geneva() -> None:
    title, mechanism = translate("Mechanism", "Geneva drive"), None
    boxes = {
        "slots": (translate("Mechanism", "Slots"), whole_box(6, 3, 60)),
        "centre_distance": (translate("Mechanism", "Centre distance"), quantity_box("mm", 80, 0.1)),
        "pin": (translate("Mechanism", "Diameter of pin (0: to suit)"), quantity_box("mm", 0, 0)),
    }
    if answers := _ask(title, boxes | _plate_boxes()):
        with action(document := _document(), title):
            mechanism = call("make_mechanism", call("make_geneva", document, **answers))
        _play(mechanism)
        show_all()


def add_mate() -> None:
    element, mechanism = selected("Cam", "Geneva"), None
    with action(element.Document, translate("Mechanism", "Add follower or crank")):
        mechanism = call("make_mechanism", element)
    _play(mechanism)


def open_example(name: str) -> None:
    document, mechanism = FreeCAD.newDocument(name.replace("-", "_")), None
    document.Label = translate("Gallery", GALLERY[name])
    with action(document, document.Label):
        if name.startswith("gear"):
            mechanism = acting.call("import_model", document, str(file_of(name)))
            call("add_gears", mechanism, backlash=0.05)
        elif name == "geneva":
            mechanism = call("make_mechanism", call("make_geneva", document, 6, 80.0, bore=8.0))
        elif (made := call("make_cam", document, str(file_of(name)))).Form == "Disc":
            mechanism = call("make_mechanism", made)
    _play(mechanism)
    show_all(mechanism is None)
