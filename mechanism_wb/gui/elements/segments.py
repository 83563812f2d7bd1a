# SPDX-License-Identifier: LGPL-2.1-or-later
"""The table in which a cam's programme is typed."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from solver import InputError
from solver.cams.laws import NAMES

from ..qt import QtWidgets, translate

LAW, SPAN, LIFT, START, END = range(5)


def _number(text: str, where: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise InputError(translate("Mechanism", "{0}: '{1}' is not a number.").format(where, text)) from None


class Segments(QtWidgets.QTableWidget):
    """An empty span or lift is worked out. The columns for end conditions show once a polynomial needs them."""

    def __init__(self, segments: list[dict[str, Any]], changed: Callable[[], Any]) -> None:
        super().__init__(0, 5)
        self._changed = changed
        captions = [translate("Mechanism", "Law"), translate("Mechanism", "Span"), translate("Mechanism", "Lift")]
        self.setHorizontalHeaderLabels([*captions, translate("Mechanism", "Start"), translate("Mechanism", "End")])
        self.setToolTip(
            translate(
                "Mechanism",
                "Spans are in degrees; lifts in mm, or in degrees if the follower swings. Leave one empty to have it "
                "worked out. A polynomial starts and ends with: velocity; acceleration; jerk, per radian.",
            )
        )
        self.horizontalHeader().setMinimumSectionSize(40)
        self.horizontalHeader().setSectionResizeMode(LAW, QtWidgets.QHeaderView.Stretch)
        for column in (SPAN, LIFT, START, END):
            self.setColumnWidth(column, 48)
        self.setMinimumHeight(140)
        self.setMaximumHeight(190)
        for segment in segments:
            self._insert(self.rowCount(), segment)
        self.itemChanged.connect(lambda *_: changed())

    def _insert(self, row: int, segment: dict[str, Any]) -> None:
        self.insertRow(row)
        laws = QtWidgets.QComboBox()
        for name in NAMES:
            laws.addItem(name.replace("_", " "), name)
        laws.setCurrentIndex(NAMES.index(segment["law"]))
        laws.view().setMinimumWidth(laws.view().sizeHintForColumn(0) + 30)
        laws.currentIndexChanged.connect(lambda *_: self._law_chosen())
        self.setCellWidget(row, LAW, laws)
        cells = [[segment["span"]], [segment.get("lift")], segment.get("start", [0, 0]), segment.get("end", [0, 0])]
        for column, values in enumerate(cells, SPAN):
            text = "; ".join(repr(float(own)).removesuffix(".0") for own in values if own is not None)
            self.setItem(row, column, QtWidgets.QTableWidgetItem(text))
        self._law_chosen()

    def _law_chosen(self) -> None:
        laws = [self.cellWidget(row, LAW).currentData() for row in range(self.rowCount())]
        for column in (START, END):
            self.setColumnHidden(column, "polynomial" not in laws)
        # With two more columns there is no room to spare, so the table scrolls.
        modes = QtWidgets.QHeaderView
        self.horizontalHeader().setSectionResizeMode(modes.ResizeToContents if "polynomial" in laws else modes.Fixed)
        self.horizontalHeader().setSectionResizeMode(LAW, modes.Fixed if "polynomial" in laws else modes.Stretch)
        if "polynomial" in laws:
            self.setColumnWidth(LAW, 15 * self.fontMetrics().averageCharWidth())
        self._changed()

    def add(self) -> None:
        self._insert(self.currentRow() + 1 or self.rowCount(), {"law": "dwell", "span": None})

    def remove(self) -> None:
        self.removeRow(self.currentRow() if self.currentRow() >= 0 else self.rowCount() - 1)
        self._law_chosen()

    def segments(self) -> list[dict[str, Any]]:
        found = []
        for row in range(self.rowCount()):
            law, where = self.cellWidget(row, LAW).currentData(), translate("Mechanism", "Segment {0}").format(row + 1)
            span, lift, start, end = (self.item(row, column).text().strip() for column in (SPAN, LIFT, START, END))
            entry: dict[str, Any] = {"law": law, "span": _number(span, where) if span else None}
            if law != "dwell":
                entry["lift"] = _number(lift, where) if lift else None
            for key, text in [("start", start), ("end", end)] if law == "polynomial" else ():
                entry[key] = [_number(own, where) for own in text.split(";") if own.strip()]
            found.append(entry)
        return found
