# SPDX-License-Identifier: LGPL-2.1-or-later
"""Study a trace: its sensitivity to each dimension, its tolerance bands, and dimensions tuned towards a path."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from solver import InputError, MotionError, solve, synthesis
from solver.arrays import transformed
from solver.synthesis.tolerances import readings_for

from ...placements import as_matrix
from ...synthesis import points_of, studied
from ..acting import action, working
from ..overlay import ink, legible
from ..qt import Qt, QtWidgets, amount, button, label, quantity_box, row, shown, translate, whole_box
from .panel import Panel, call, selected_target
from .preview import Preview

NAME, VALUE, EFFECT, TOLERANCE, VARY = range(5)


class Study(Panel):
    def __init__(self, trace: Any) -> None:
        self.name, (self.model, self.point, self.placement) = trace.Name, studied(trace)
        self.values, self.slopes = synthesis.dimensions(self.model), synthesis.sensitivity(self.model, self.point)
        self.optimum: synthesis.Optimum | None = None
        self.table = QtWidgets.QTableWidget(len(self.values), 5)
        self.table.setHorizontalHeaderLabels(
            [
                translate("Mechanism", "Dimension"),
                translate("Mechanism", "Value"),
                translate("Mechanism", "Effect"),
                translate("Mechanism", "Tolerance ±"),
                translate("Mechanism", "Vary by ±"),
            ]
        )
        tip = translate("Mechanism", "The most that the point moves for a unit change; click a row to see where")
        self.table.horizontalHeaderItem(EFFECT).setToolTip(tip)
        self.table.verticalHeader().hide()
        self.table.setSelectionBehavior(QtWidgets.QAbstractItemView.SelectRows)
        for index in range(len(self.values)):
            self.table.setCellWidget(index, TOLERANCE, quantity_box("mm", 0.1, 0, 1e4))
            self.table.setCellWidget(index, VARY, quantity_box("mm", 0, 0, 1e4))
        self._fill()
        self.table.resizeColumnsToContents()
        for column in (TOLERANCE, VARY):
            self.table.setColumnWidth(column, 104)
        self.table.setMinimumWidth(self.table.horizontalHeader().length() + 20)
        self.table.currentCellChanged.connect(lambda index, *_: self._show_effect(index))
        self.samples, self.result = whole_box(2000, 10, 1_000_000), label(wrap=True)
        self.worst_button = button(translate("Mechanism", "Worst-case band"), lambda: self.band(None))
        self.random_button = button(translate("Mechanism", "Monte Carlo band"), lambda: self.band(self.samples.value()))
        tip = translate("Mechanism", "Select a curve or points, and say by how much some dimensions may vary")
        self.tune_button = button(translate("Mechanism", "Tune towards selection"), self.tune, tip)
        tip = translate("Mechanism", "Make a new sketch of the tuned mechanism; this one stays as it is")
        self.accept_button = button(translate("Mechanism", "Accept"), self.accept, tip)
        self.accept_button.setEnabled(False)
        page = QtWidgets.QWidget()
        layout = QtWidgets.QVBoxLayout(page)
        layout.addWidget(self.table, 1)
        footer, self.least = QtWidgets.QVBoxLayout(), quantity_box("deg", 3, 0, 89)
        footer.addLayout(row(self.worst_button, self.random_button, self.samples))
        footer.addLayout(row(label(translate("Mechanism", "Least transmission angle")), self.least))
        footer.addLayout(row(self.tune_button, self.accept_button))
        footer.addWidget(self.result)
        self.open(trace.Document, translate("Mechanism", "Study of a trace"), page, footer)
        self.preview = Preview(self.overlay, self.document, self.placement)
        self._name_points()

    def _name_points(self) -> None:
        """The table's names mean little until the points that they refer to are shown."""
        names = [name for name in self.model.points if any(name in re.split("[-.]", own) for own in self.values)]
        self.overlay.marks("points", list(self.preview.world([self.model.points[n] for n in names])), names, ink())

    def _fill(self) -> None:
        for index, (name, value) in enumerate(self.values.items()):
            effect = np.linalg.norm(self.slopes[name], axis=1).max()
            for column, text in enumerate([self._caption(name), shown(value, "mm"), f"{effect:.2f}"]):
                item = QtWidgets.QTableWidgetItem(text)
                item.setFlags(Qt.ItemIsEnabled | Qt.ItemIsSelectable)
                self.table.setItem(index, column, item)

    def _caption(self, name: str) -> str:
        """The length of a bar goes by its link's name."""
        ends = {self.model.points.get(own) for own in name.split("-")}
        bars = [link for link, own in self.model.links.items() if {self.model.points[p] for p in own} == ends]
        return bars[0] if bars else name

    def _trace(self) -> Any:
        """Return the trace, and catch up with any edit of its mechanism."""
        trace = self.document.getObject(self.name)
        if trace is None:
            raise InputError("The trace has been deleted; close this panel, and study another.")
        model, point, placement = studied(trace)
        if list(synthesis.dimensions(model)) != list(self.values):
            raise MotionError("The mechanism's links have changed; close this panel, and study the trace again.")
        if (model, point) != (self.model, self.point):
            self.slopes, self.values = synthesis.sensitivity(model, point), synthesis.dimensions(model)
        self.model, self.point, self.placement, self.preview.plane = model, point, placement, as_matrix(placement)
        self._fill()
        self._name_points()
        return trace

    def _column(self, column: int) -> dict[str, float]:
        given = {name: amount(self.table.cellWidget(index, column)) for index, name in enumerate(self.values)}
        return {name: value for name, value in given.items() if value > 0}

    def _show_effect(self, index: int) -> None:
        """Draw whiskers that show which way the path goes when a dimension grows."""
        if index < 0 or not self.is_idle:
            return
        with working(translate("Mechanism", "Sensitivity")):
            self._trace()
            path = solve(self.model, readings_for(self.model, None)).position(self.point)
            steepest = max(np.linalg.norm(own, axis=1).max() for own in self.slopes.values())
            ends = path + list(self.slopes.values())[index] * 0.2 * np.ptp(path, axis=0).max() / steepest
            self.overlay.lines(
                "effect", self.preview.world(np.stack([path, ends], axis=1)[::6]), legible((1.0, 0.85, 0.2)), 1.5
            )

    def band(self, samples: int | None) -> None:
        if not self.is_idle:
            return
        with action(self.document, translate("Mechanism", "Draw tolerance band")):
            if not (tolerances := self._column(TOLERANCE)):
                raise InputError("Every tolerance is zero; give one to some dimension.")
            _, band = call("draw_band", self._trace(), tolerances, samples=samples)
            text = translate("Mechanism", "The point is off by {} at most.").format(shown(band.error.max(), "mm"))
            jams = translate("Mechanism", "{:.1%} of the mechanisms jam, and are left out.").format(band.jammed)
            self.result.setText(f"{text} {jams}" if band.jammed else text)

    def tune(self) -> None:
        if not self.is_idle:
            return
        with working(translate("Mechanism", "Tuning the dimensions")):
            self._trace()
            vary = {name: (self.values[name] - by, self.values[name] + by) for name, by in self._column(VARY).items()}
            if not vary or not selected_target():
                raise InputError("Say by how much some dimensions may vary, and select the curve or points to follow.")
            flat = points_of(selected_target())
            points = transformed(np.linalg.inv(as_matrix(self.placement)) @ as_matrix(flat.placement), flat.rows)
            if np.ptp(points[:, 2]) > 1e-5 * np.ptp(points, axis=0).max():
                raise InputError("The selection is not parallel to the mechanism's plane; draw it in that plane.")
            found = synthesis.optimise(
                self.model, vary, point=self.point, path=points[:, :2], min_transmission=amount(self.least)
            )
            if Panel.current is self:
                self._offer(found)

    def _offer(self, found: synthesis.Optimum) -> None:
        self.optimum = found
        text = translate("Mechanism", "The rms error goes from {} to {}.")
        lines = [text.format(shown(found.before, "mm"), shown(found.after, "mm"))]
        if found.min_transmission is not None:
            lines.append(translate("Mechanism", "Least transmission angle: {:.1f}°").format(found.min_transmission))
        lines += [f"{self._caption(name)}: {shown(value, 'mm')}" for name, value in found.dimensions.items()]
        self.result.setText("\n".join(lines))
        self.accept_button.setEnabled(True)
        self.preview.show(found.model, self.point)

    def accept(self) -> None:
        if self.is_idle and self.optimum:
            with action(self.document, translate("Mechanism", "Accept mechanism")):
                call("accept", self.document, self.optimum.model, self.point, self.placement)
                self.close()

    def closed(self) -> None:
        self.preview.clear()
        super().closed()
