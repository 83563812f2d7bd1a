# SPDX-License-Identifier: LGPL-2.1-or-later
"""State a task, browse the mechanisms that are found as they move, and accept one."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from solver.errors import listed
from solver.synthesis import Candidate
from solver.synthesis.candidates import bars, title_of
from solver.synthesis.limits import WORDS

from ..acting import action, working
from ..overlay import ink
from ..qt import Gui, QtWidgets, button, label, row, shown, translate
from .forms import Form, LimitsForm
from .panel import Panel, call
from .preview import Preview

MOST_DOTS = 20
TARGET = (1.0, 0.85, 0.2)


class Browser(Panel):
    def __init__(self, document: Any, form: Form) -> None:
        self.form, self.limits = form, LimitsForm(form)
        self.found: list[Candidate] = []
        self.list = QtWidgets.QTreeWidget()
        self.list.setRootIsDecorated(False)
        self.list.setMinimumHeight(130)
        self.list.setHeaderLabels(
            [
                translate("Mechanism", "Kind"),
                translate("Mechanism", "RMS error"),
                translate("Mechanism", "Transmission"),
                translate("Mechanism", "Crank"),
            ]
        )
        self.list.header().setSectionResizeMode(QtWidgets.QHeaderView.ResizeToContents)
        self.list.currentItemChanged.connect(lambda *_: self._chosen())
        self.details = label(wrap=True)
        self.find_button = button(translate("Mechanism", "Find"), self.find)
        tip = translate("Mechanism", "Make a constrained sketch of this one, with its mechanism and its trace")
        self.accept_button = button(translate("Mechanism", "Accept"), self.accept, tip)
        group, page = QtWidgets.QGroupBox(self.limits.title), QtWidgets.QWidget()
        group.setLayout(self.limits.layout)
        layout = QtWidgets.QVBoxLayout(page)
        layout.addLayout(form.layout)
        for widget in (group, self.find_button):
            layout.addWidget(widget)
        layout.addWidget(self.list, 1)
        layout.addWidget(self.details)
        layout.addLayout(row(None, self.accept_button, button(translate("Mechanism", "Close"), self.close)))
        self.open(document, form.title, page)
        self.preview = Preview(self.overlay, document, form.flat.placement)
        self.limits.has_region.toggled.connect(lambda _: self._draw_task())
        for box in self.limits.corners:
            box.editingFinished.connect(self._draw_task)
        self._draw_task()
        self._chosen()

    def _draw_task(self) -> None:
        if Panel.current is not self:
            return
        points = self.preview.world(self.form.flat.rows[:, :2])
        # Many dots would hide the path; a line does not, and a few numbers show its direction.
        many = len(points) > MOST_DOTS
        marked = range(0, len(points), len(points) // 4 if many else 1)
        self.overlay.lines("target line", [points] * many, TARGET, 1.0)
        self.overlay.marks("target", [points[n] for n in marked], [str(n + 1) for n in marked], TARGET)
        region = self.limits.region()
        corners = [np.take(region, [[0, 1], [2, 1], [2, 3], [0, 3], [0, 1]])] if region else []
        self.overlay.lines("region", [self.preview.world(own) for own in corners], ink(), 1.0)

    @property
    def candidate(self) -> Candidate | None:
        index = self.list.indexOfTopLevelItem(self.list.currentItem()) if self.found else -1
        return self.found[index] if index >= 0 else None

    def find(self) -> None:
        if not self.is_idle:
            return
        self._list([])
        self._draw_task()
        with working(self.form.title):
            found = self.form.find(self.limits.limits())
            if Panel.current is self:
                self._list(found)

    def _list(self, found: list[Candidate]) -> None:
        self.found = []
        self.list.clear()
        self.found = found
        for own in found:
            crank = translate("Mechanism", "turns") if own.full_turn else translate("Mechanism", "rocks")
            texts = [title_of(own.kind), self.form.error(own), f"≥ {math.floor(own.min_transmission)}°", crank]
            QtWidgets.QTreeWidgetItem(self.list, texts)
        self.list.setCurrentItem(self.list.topLevelItem(0)) if found else self._chosen()

    def _chosen(self) -> None:
        own = self.candidate
        self.accept_button.setEnabled(own is not None)
        if own is None:
            self.preview.clear()
            self.details.setText(translate("Mechanism", "Set any limits, and press Find."))
            return
        points = own.model.points
        text = ", ".join(
            f"{a}{b} {shown(math.dist(points[a], points[b]), 'mm')}" for a, b in bars(own.kind) if b in points
        )
        if own.binding:
            text += "\n" + translate("Mechanism", "Held back by {}.").format(
                listed(WORDS[name] for name in own.binding)
            )
        self.details.setText(text)
        self.preview.show(own.model, own.tracer, own.readings)

    def accept(self) -> None:
        if self.is_idle and (own := self.candidate):
            with action(self.document, translate("Mechanism", "Accept mechanism")):
                mechanism = call("accept", self.document, own.model, own.tracer, self.form.flat.placement)
                Gui.Selection.clearSelection()
                Gui.Selection.addSelection(mechanism)
                self.close()

    def closed(self) -> None:
        self.preview.clear()
        super().closed()
