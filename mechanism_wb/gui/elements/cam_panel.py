# SPDX-License-Identifier: LGPL-2.1-or-later
"""The panel in which a cam is designed, with its diagrams in a dock. Nothing reaches the document before OK."""

from __future__ import annotations

import json
from typing import Any, ClassVar

import FreeCAD
from matplotlib.figure import Figure

from solver import InputError, MechanismError, cams
from solver.cams.design import rounded_up
from solver.cams.limits import velocity_steps
from solver.errors import listed

from ...elements import cam_solids, diagrams
from ...elements.objects import FOLLOWER_SIZES, cam_values, design_of, properties_of, sizes_used
from ...gallery import file_of
from ..acting import action
from ..plots import Canvas
from ..qt import (
    Dock,
    Gui,
    QtCore,
    QtWidgets,
    amount,
    button,
    label,
    qicon,
    quantity_box,
    row,
    set_amount,
    shown,
    translate,
)
from .calls import call, show_all
from .segments import Segments

# Typing is let settle for this long, in ms, before the diagrams are drawn again.
SETTLE = 150


class CamPanel:
    current: ClassVar[CamPanel | None] = None

    def __init__(self, document: Any, obj: Any = None) -> None:
        self.document, self.obj = document, obj
        self.cam: cams.Cam | None = None
        values = cam_values(obj) if obj else properties_of(cams.load(file_of("cam-roller")))
        values = {"Thickness": 10.0, "Bore": 10.0} | values
        # Only the programme must be readable, so that a cam whose sizes are wrong can be mended here.
        plain = {"base_radius": 1, "follower": {"type": "knife"}, "segments": design_of(values)["segments"]}
        segments = cams.to_dict(cams.from_dict(plain))["segments"]
        self.timer = QtCore.QTimer()
        self.timer.setSingleShot(True)
        self.timer.timeout.connect(self.refresh)
        self.form = self._widgets(values, segments)
        self.canvas: Any = Canvas(Figure((5, 7)))
        self.canvas.setMinimumSize(460, 420)
        CamPanel.current = self
        title = translate("Mechanism", "Cam diagrams")
        self.dock = Dock("MechanismCamDiagrams", title, self.canvas, self._dock_closed)
        FreeCAD.addDocumentObserver(self)
        self.refresh()
        Gui.Control.showDialog(self)

    def _changed(self, *_: Any) -> None:
        self.timer.start(SETTLE)

    def _choice(self, options: dict[Any, str], chosen: Any) -> Any:
        box = QtWidgets.QComboBox()
        for value, caption in options.items():
            box.addItem(caption, value)
        box.setCurrentIndex(list(options).index(chosen))
        box.currentIndexChanged.connect(self._changed)
        return box

    def _widgets(self, values: dict[str, Any], segments: list[dict[str, Any]]) -> Any:
        form = QtWidgets.QWidget()
        form.setWindowTitle(translate("Mechanism", "Cam"))
        form.setWindowIcon(qicon("Cam"))
        options: dict[str, dict[Any, str]] = {
            "Form": {"Disc": translate("Mechanism", "Disc"), "Barrel": translate("Mechanism", "Barrel")},
            "Clockwise": {False: translate("Mechanism", "Anticlockwise"), True: translate("Mechanism", "Clockwise")},
            "Follower": {
                "Roller": translate("Mechanism", "Roller"),
                "Knife": translate("Mechanism", "Knife edge"),
                "Flat": translate("Mechanism", "Flat face"),
            },
            "Swings": {False: translate("Mechanism", "Translating"), True: translate("Mechanism", "Swinging")},
        }
        base, values["Swings"] = values["BaseRadius"], values["PivotDistance"] > 0
        for name, usual in (("RollerRadius", base / 4), ("PivotDistance", 2.5 * base), ("ArmLength", 2.2 * base)):
            values[name] = values[name] or usual
        self.choices = {name: self._choice(own, values[name]) for name, own in options.items()}
        captions = {
            "BaseRadius": translate("Mechanism", "Base radius"),
            "RollerRadius": translate("Mechanism", "Roller radius"),
            "Offset": translate("Mechanism", "Offset"),
            "PivotDistance": translate("Mechanism", "Pivot distance"),
            "ArmLength": translate("Mechanism", "Arm length"),
            "Thickness": translate("Mechanism", "Thickness"),
            "Bore": translate("Mechanism", "Bore"),
        }
        self.sizes = {name: quantity_box("mm", values[name], -1e6 * (name == "Offset"), 1e6) for name in captions}
        self.captions = {name: label(text) for name, text in captions.items()}
        self.table, self.verdict = Segments(segments, self._changed), label(wrap=True)
        # Room for the usual verdict, so that the boxes below it stay put as it changes.
        self.verdict.setMinimumHeight(5 * self.verdict.fontMetrics().lineSpacing())
        self.limit = quantity_box("deg", 30, 1, 89)
        tip = translate(
            "Mechanism", "Set the least base radius for this pressure angle, and a nose of a tenth of the thickness"
        )
        self.least = button(translate("Mechanism", "Least base for"), self._least, tip)
        self.animate = QtWidgets.QCheckBox(translate("Mechanism", "Add the follower, ready to play"))
        self.animate.setChecked(self.obj is None)
        layout = QtWidgets.QFormLayout(form)
        layout.setContentsMargins(2, 2, 2, 2)
        layout.setVerticalSpacing(3)
        layout.addRow(self.verdict)
        layout.addRow(row(self.choices["Form"], self.choices["Clockwise"]))
        layout.addRow(row(self.choices["Follower"], self.choices["Swings"]))
        for name, box in self.sizes.items():
            box.setEnabled(name not in dict(getattr(self.obj, "ExpressionEngine", ())))
            box.editingFinished.connect(self._changed)
            QtCore.QObject.connect(box, QtCore.SIGNAL("valueChanged(double)"), self._changed)
            layout.addRow(self.captions[name], box)
        layout.addRow(self.table)
        add, remove = translate("Mechanism", "Add segment"), translate("Mechanism", "Remove")
        layout.addRow(row(button(add, self.table.add), button(remove, self.table.remove)))
        layout.addRow(row(self.least, self.limit))
        layout.addRow(self.animate)
        for widget in (*self.choices.values(), *self.sizes.values(), self.limit):
            widget.setMinimumWidth(60)
        return form

    def _values(self) -> dict[str, Any]:
        values = {name: box.currentData() for name, box in self.choices.items()}
        values |= {name: amount(box) for name, box in self.sizes.items()}
        is_disc = values["Form"] == "Disc"
        used = sizes_used(values["Form"], values["Follower"], values["Swings"])
        for name in FOLLOWER_SIZES:
            self.sizes[name].setVisible(name in used)
            self.captions[name].setVisible(name in used)
        self.choices["Swings"].setEnabled(is_disc)
        self.animate.setVisible(is_disc and getattr(self.obj, "Model", None) is None)
        if "PivotDistance" in used and not values["PivotDistance"]:
            raise InputError(translate("Mechanism", "A swinging follower needs a pivot distance above zero."))
        values["PivotDistance"] *= values["Swings"]
        return values | {"Segments": [json.dumps(own) for own in self.table.segments()]}

    def refresh(self) -> bool:
        """Show what is typed, and tell whether it can be made."""
        self.timer.stop()
        self.cam, fault = None, ""
        try:
            values = self._values()
            self.cam = cams.from_dict(design_of(values))
            cam_solids.require_makeable(self.cam, values["Thickness"], values["Bore"])
        except MechanismError as error:
            fault = str(error)
        self.verdict.setText(" ".join(filter(None, [fault, self._summary(self.cam) if self.cam else ""])))
        self.verdict.setStyleSheet(f"color: {diagrams.RED}" if fault else "")
        self.least.setEnabled(self.cam is not None and self.sizes["BaseRadius"].isEnabled())
        self.animate.setEnabled(self.cam is None or not velocity_steps(self.cam))
        if self.canvas is not None:
            self.canvas.figure.clear()
            if self.cam:
                diagrams.draw(self.canvas.figure, self.cam)
            self.canvas.draw()
        return not fault

    def _summary(self, cam: cams.Cam) -> str:
        report = cams.check(cam)
        words = [translate("Mechanism", "Pressure angle up to {0:.1f}°.").format(report["max_pressure_angle"])]
        lengths = {
            "min_curvature_radius": translate("Mechanism", "Least convex radius {0}."),
            "face_width": translate("Mechanism", "Face width {0}."),
        }
        words += [text.format(shown(report[key], "mm")) for key, text in lengths.items() if (report.get(key) or 0) > 0]
        steps = {
            "velocity": translate("Mechanism", "The velocity steps at {0}, so it cannot be played."),
            "acceleration": translate("Mechanism", "The acceleration steps at {0}."),
        }
        for kind, text in steps.items():
            if places := [f"{own['at']:.4g}°" for own in report["discontinuities"] if own["in"] == kind]:
                words.append(text.format(listed(places, 6)))
        return " ".join(words + report["notes"])

    def _least(self) -> None:
        self.refresh()
        if self.cam is not None:
            try:
                sharpest = None if self.cam.follower.type == "knife" else amount(self.sizes["Thickness"]) / 10
                least = cams.least_base_radius(self.cam, amount(self.limit), sharpest)
            except MechanismError as error:
                self.verdict.setText(str(error))
                return
            set_amount(self.sizes["BaseRadius"], float(rounded_up(least)))
            self.refresh()

    def _dock_closed(self) -> None:
        self.canvas = None

    def slotDeletedDocument(self, document: Any) -> None:
        if document == self.document:
            self.reject()

    def slotDeletedObject(self, obj: Any) -> None:
        if obj == self.obj:
            self.reject()

    def accept(self) -> bool:
        # A cell that is still being typed in gives up its text when it loses the focus.
        self.choices["Form"].setFocus()
        if not self.refresh() or self.cam is None:
            return False
        values, made = self._values(), []
        design, plate = cams.to_dict(self.cam), {"thickness": values["Thickness"], "bore": values["Bore"]}
        with action(self.document, translate("Mechanism", "Design cam")):
            obj = self.obj or call("make_cam", self.document, design, **plate)
            if self.obj:
                call("edit_cam", obj, design, **plate)
            if self.animate.isChecked() and self.animate.isEnabled() and not self.animate.isHidden():
                call("make_mechanism", obj)
            made.append(obj)
        if made:
            self.reject()
            if self.obj is None:
                show_all(self.cam.type == "barrel")
        return bool(made)

    def reject(self) -> bool:
        if CamPanel.current is self:
            CamPanel.current = None
            self.timer.stop()
            FreeCAD.removeDocumentObserver(self)
            if self.canvas is not None:
                self.dock.close()
            Gui.Control.closeDialog()
        return True
