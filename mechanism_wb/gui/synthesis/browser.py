# SPDX-License-Identifier: LGPL-2.1-or-later
"""State a task, browse the mechanisms that are found as they move, and accept one."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from solver.arrays import Array
from solver.synthesis import Candidate
from solver.synthesis.candidates import title_of

from ...design_words import description
from ..acting import action, working
from ..overlay import ink, legible
from ..qt import Gui, QtWidgets, button, row, shown, translate
from .forms import Form, GuideForm, LimitsForm, PathForm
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
        self.list.setMinimumHeight(8 * self.list.fontMetrics().lineSpacing())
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
        self.details = QtWidgets.QPlainTextEdit()
        self.details.setReadOnly(True)
        self.details.setMinimumHeight(6 * self.details.fontMetrics().lineSpacing())
        self.find_button = button(translate("Mechanism", "Find"), self.find)
        tip = translate("Mechanism", "Make a constrained sketch of this one, with its mechanism and its trace")
        self.accept_button = button(translate("Mechanism", "Accept"), self.accept, tip)
        group, page = QtWidgets.QGroupBox(self.limits.title), QtWidgets.QWidget()
        group.setLayout(self.limits.layout)
        layout = QtWidgets.QVBoxLayout(page)
        layout.addLayout(form.layout)
        layout.addWidget(group)
        footer = QtWidgets.QVBoxLayout()
        for widget in (self.list, self.details):
            footer.addWidget(widget)
        footer.addLayout(
            row(self.find_button, None, self.accept_button, button(translate("Mechanism", "Close"), self.close))
        )
        self.open(document, form.title, page, footer, page_grows=False)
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
        self.overlay.lines(
            "target line", [points] * many + [self.preview.world(own) for own in self._bodies()], TARGET, 1.0
        )
        self.overlay.marks("target", [points[n] for n in marked], [str(n + 1) for n in marked], legible(TARGET))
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
            self.details.setPlainText(translate("Mechanism", "Set any limits, and press Find."))
            return
        described = description(own, lambda length: shown(length, "mm"), isinstance(self.form, PathForm))
        self.details.setPlainText("\n".join(f"{topic}: {text}" for topic, text in described.items()))
        self.preview.show(own.model, own.tracer, own.readings, next(iter(self._bodies()), None))

    def _bodies(self) -> list[Array]:
        """Return a line for each posture of a guided body."""
        rows = self.form.flat.rows if isinstance(self.form, GuideForm) else np.zeros((0, 3))
        length = 0.3 * np.ptp(rows[:, :2], axis=0).max() if len(rows) else 0.0
        return [
            np.array([[x, y], [x + length * math.cos(turn), y + length * math.sin(turn)]])
            for (x, y), turn in zip(rows[:, :2], np.radians(rows[:, 2]), strict=True)
        ]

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
