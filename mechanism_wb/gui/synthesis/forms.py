# SPDX-License-Identifier: LGPL-2.1-or-later
"""The questions that each task asks, and the search that answers it."""

from __future__ import annotations

from typing import Any

import FreeCAD
import numpy as np

from solver import InputError, synthesis
from solver.synthesis import Candidate, Limits
from solver.synthesis.targets import path_target
from solver.tables import DEGREES, read_numbers

from ...synthesis import Flat
from .. import dialogs
from ..acting import working
from ..qt import QtWidgets, amount, button, label, quantity_box, row, shown, translate, whole_box


class Form:
    def __init__(self, title: str, flat: Flat | None = None) -> None:
        self.title, self.flat = title, flat or Flat(np.zeros((0, 2)), None, FreeCAD.Placement())
        self.layout = QtWidgets.QFormLayout()
        self.has_target = flat is not None

    def add(self, caption: str, widget: Any) -> Any:
        self.layout.addRow(*([label(caption), widget] if caption else [widget]))
        return widget

    def optional(self, caption: str, box: Any) -> Any:
        """Add a box that counts only while it is ticked."""
        tick = QtWidgets.QCheckBox(caption)
        tick.toggled.connect(box.setEnabled)
        box.setEnabled(False)
        self.layout.addRow(tick, box)
        return tick

    def find(self, limits: Limits) -> list[Candidate]:
        raise NotImplementedError

    def error(self, candidate: Candidate) -> str:
        raise NotImplementedError


class Searching(Form):
    def __init__(self, title: str, flat: Flat) -> None:
        super().__init__(title, flat)
        self.kind = self.add(translate("Mechanism", "Kind"), QtWidgets.QComboBox())
        for text, name in [
            (translate("Mechanism", "The simplest that will do"), ""),
            (translate("Mechanism", "Four-bar"), "four-bar"),
            (translate("Mechanism", "Slider-crank"), "slider-crank"),
            (translate("Mechanism", "Six-bar"), "six-bar"),
        ]:
            self.kind.addItem(text, name)
        self.effort, self.seed = whole_box(3, 1, 1000), whole_box(0, 0, 999_999)
        self.seed.setToolTip(translate("Mechanism", "Another seed gives other mechanisms"))
        self.layout.addRow(label(translate("Mechanism", "Effort, seed")), row(self.effort, self.seed))

    def options(self, limits: Limits) -> dict[str, Any]:
        kinds = self.kind.currentData() or ()
        return {"limits": limits, "kinds": kinds, "effort": self.effort.value(), "seed": self.seed.value(), "count": 8}

    def error(self, candidate: Candidate) -> str:
        return shown(candidate.rms, "mm") + ("" if candidate.angle_error is None else f", {candidate.angle_error:.2f}°")


class PathForm(Searching):
    def __init__(self, flat: Flat) -> None:
        closed = path_target(flat.rows[:, :2], flat.closed, None).closed
        super().__init__(translate("Mechanism", "Mechanism for a path"), flat)
        self.closed = self.add(
            "", QtWidgets.QCheckBox(translate("Mechanism", "Go on from the last point to the first"))
        )
        self.closed.setChecked(closed)
        self.turn = quantity_box("deg", 360 if closed else 120, -360, 360)
        if flat.rows.shape[1] > 2:
            self.timed = self.add("", QtWidgets.QCheckBox(translate("Mechanism", "Keep to the file's crank angles")))
            self.timed.setChecked(True)
        else:
            self.timed = self.optional(translate("Mechanism", "Even steps, in a turn of"), self.turn)
            self.timed.setToolTip(translate("Mechanism", "The crank turns as much from each point to the next"))

    def find(self, limits: Limits) -> list[Candidate]:
        rows, closed, turns = self.flat.rows, self.closed.isChecked(), None
        if self.timed.isChecked():
            open_ended = not closed or bool((rows[0] == rows[-1]).all())
            turns = rows[:, 2] if rows.shape[1] > 2 else np.linspace(0, amount(self.turn), len(rows), open_ended)
        return synthesis.path(rows[:, :2], closed=closed, turns=turns, **self.options(limits))


class GuideForm(Searching):
    def __init__(self, flat: Flat) -> None:
        super().__init__(translate("Mechanism", "Mechanism for postures"), flat)

    def find(self, limits: Limits) -> list[Candidate]:
        return synthesis.guide(self.flat.rows, **self.options(limits))


def table_file(near: str) -> str | None:
    return dialogs.file(translate("Mechanism", "Read a table"), {".csv": translate("Mechanism", "CSV table")}, near)


class FunctionForm(Form):
    def __init__(self) -> None:
        super().__init__(translate("Mechanism", "Mechanism for angles"))
        self.frame = self.add(translate("Mechanism", "Frame"), quantity_box("mm", 100, 1e-3))
        self.table = self.add("", QtWidgets.QTableWidget(0, 2))
        self.table.setHorizontalHeaderLabels([translate("Mechanism", "Crank"), translate("Mechanism", "Rocker")])
        self.table.horizontalHeader().setSectionResizeMode(QtWidgets.QHeaderView.Stretch)
        self.fill([[60, 95], [100, 107], [140, 122]])
        self.layout.addRow(
            row(
                button(translate("Mechanism", "Add"), lambda: self.fill([*self.angles(), self.angles()[-1]])),
                button(
                    translate("Mechanism", "Remove last"), lambda: self.fill(self.angles()[: max(3, self.rows - 1)])
                ),
                button(translate("Mechanism", "Read CSV"), self.read),
            )
        )

    @property
    def rows(self) -> int:
        return int(self.table.rowCount())

    def angles(self) -> list[list[float]]:
        return [[amount(self.table.cellWidget(index, column)) for column in (0, 1)] for index in range(self.rows)]

    def fill(self, angles: list[list[float]]) -> None:
        self.table.setRowCount(len(angles))
        for index, own in enumerate(angles):
            for column, angle in enumerate(own):
                self.table.setCellWidget(index, column, quantity_box("deg", angle))

    def read(self) -> None:
        if file := table_file(""):
            with working(self.title):
                angles = read_numbers(file, ["crank", "rocker"], DEGREES, DEGREES).tolist()
                if len(angles) > 500:
                    raise InputError("The panel holds 500 pairs of angles at most; thin the table out.")
                self.fill(angles)

    def find(self, limits: Limits) -> list[Candidate]:
        return synthesis.from_angles(self.angles(), frame=amount(self.frame), limits=limits)

    def error(self, candidate: Candidate) -> str:
        return f"{candidate.rms:.3f}°"


class ReturnForm(Form):
    def __init__(self) -> None:
        super().__init__(translate("Mechanism", "Quick return"))
        self.ratio = self.add(translate("Mechanism", "Time ratio"), QtWidgets.QDoubleSpinBox())
        self.ratio.setDecimals(3)
        self.ratio.setRange(1, 10)
        self.ratio.setSingleStep(0.05)
        self.ratio.setValue(1.25)
        self.stroke = self.add(translate("Mechanism", "Slider's stroke"), quantity_box("mm", 100, 1e-3))
        self.swing, self.rocker = quantity_box("deg", 60, 0.01, 179.99), quantity_box("mm", 100, 1e-3)
        self.rocks = self.optional(translate("Mechanism", "Or a rocker's swing"), self.swing)
        self.add(translate("Mechanism", "Rocker"), self.rocker).setEnabled(False)
        self.rocks.toggled.connect(self.rocker.setEnabled)
        self.rocks.toggled.connect(self.stroke.setDisabled)
        self.coupler = quantity_box("mm", 150, 1e-3)
        self.has_coupler = self.optional(translate("Mechanism", "Coupler"), self.coupler)
        self.offset = quantity_box("mm", 30)
        self.has_offset = self.optional(translate("Mechanism", "Or the slide's offset"), self.offset)

    def find(self, limits: Limits) -> list[Candidate]:
        boxes = {"swing": self.swing, "rocker": self.rocker} if self.rocks.isChecked() else {"stroke": self.stroke}
        boxes |= {"coupler": self.coupler} if self.has_coupler.isChecked() else {}
        boxes |= {"offset": self.offset} if self.has_offset.isChecked() else {}
        given: dict[str, Any] = {name: amount(box) for name, box in boxes.items()}
        return synthesis.quick_return(self.ratio.value(), limits=limits, **given)

    def error(self, candidate: Candidate) -> str:
        return translate("Mechanism", "exact")


class LimitsForm(Form):
    def __init__(self, task: Form) -> None:
        super().__init__(translate("Mechanism", "Limits"))
        points = task.flat.rows[:, :2] if task.has_target else np.array([[0.0, 0.0], [100.0, 100.0]])
        size = float(f"{np.ptp(points, axis=0).max():.1g}")
        self.boxes = {
            "min_length": quantity_box("mm", size / 10, 1e-6),
            "max_length": quantity_box("mm", 3 * size, 1e-6),
            "min_transmission": quantity_box("deg", 30, 0, 89),
        }
        captions = [
            translate("Mechanism", "Shortest link"),
            translate("Mechanism", "Longest link"),
            translate("Mechanism", "Least transmission angle"),
        ]
        self.ticks = {
            name: self.optional(text, self.boxes[name]) for name, text in zip(self.boxes, captions, strict=True)
        }
        self.full_turn = self.add("", QtWidgets.QCheckBox(translate("Mechanism", "The crank must turn fully")))
        self.has_region = QtWidgets.QCheckBox(translate("Mechanism", "Keep fixed pivots in a rectangle"))
        corners = np.round([*(points.min(axis=0) - size), *(points.max(axis=0) + size)]).tolist()
        self.corners = [quantity_box("mm", own) for own in corners]
        for box in self.corners:
            box.setEnabled(False)
            self.has_region.toggled.connect(box.setEnabled)
        if task.has_target:
            self.add("", self.has_region)
            self.layout.addRow(row(label("X"), *self.corners[::2]))
            self.layout.addRow(row(label("Y"), *self.corners[1::2]))

    def region(self) -> list[float] | None:
        return [amount(box) for box in self.corners] if self.has_region.isChecked() else None

    def limits(self) -> Limits:
        given: dict[str, Any] = {name: amount(box) for name, box in self.boxes.items() if self.ticks[name].isChecked()}
        return Limits(pivots=self.region(), full_turn=self.full_turn.isChecked(), **given)
