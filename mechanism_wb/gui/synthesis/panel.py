# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the panels of synthesis share: a dock that goes with its document, and calls shown in the console."""

from __future__ import annotations

import sys
from typing import Any, ClassVar

import FreeCAD

import solver
from solver import Model

from ...placements import as_matrix
from ..acting import as_code, is_busy
from ..overlay import Overlay
from ..picking import selection
from ..qt import Dock, Gui, Qt, QtWidgets


def _written(value: Any) -> str:
    if isinstance(value, Model):
        return f"solver.from_dict({as_code(solver.to_dict(value))})"
    if isinstance(value, FreeCAD.Placement):
        return f"FreeCAD.Placement(FreeCAD.Matrix{as_code(tuple(as_matrix(value).ravel().tolist()))})"
    return as_code(value)


def call(function: str, *arguments: Any, **named: Any) -> Any:
    """Make a scripting call through the console, so that it is shown and recorded, and return its result."""
    given = [*map(_written, arguments), *(f"{key}={_written(value)}" for key, value in named.items())]
    for module in ("solver", "mechanism_wb.synthesis"):
        Gui.addModule(module)
    Gui.doCommand(f"result = mechanism_wb.synthesis.{function}({', '.join(given)})")
    return vars(sys.modules["__main__"])["result"]


def selected_target() -> list[Any]:
    """Return the selection as `points_of` takes it. A pick inside a link or a container is named from the top."""
    picks = []
    for own in selection():
        linked = any(obj.isDerivedFrom("App::Link") for obj in own.chain[:-1])
        path = "".join(f"{obj.Name}." for obj in own.chain[1:])
        picks.append((own.chain[0], path + own.element) if linked else (own.obj, own.element))
    return picks


def amount(box: Any) -> float:
    return float(box.property("rawValue"))


def whole_box(value: int, low: int, high: int) -> Any:
    box = QtWidgets.QSpinBox()
    box.setRange(low, high)
    box.setValue(value)
    return box


class Panel:
    """One is open at a time."""

    current: ClassVar[Any] = None

    def open(self, document: Any, title: str, page: Any) -> None:
        if Panel.current:
            Panel.current.close()
        self.document, self.overlay = document, Overlay(document)
        scroll = QtWidgets.QScrollArea()
        scroll.setWidget(page)
        scroll.setWidgetResizable(True)
        self.dock = Dock("MechanismSynthesis", title, scroll, self.closed)
        self.dock.parent().resizeDocks([self.dock], [max(400, page.minimumSizeHint().width() + 24)], Qt.Horizontal)
        FreeCAD.addDocumentObserver(self)
        Panel.current = self

    @property
    def is_idle(self) -> bool:
        return Panel.current is self and not is_busy()

    def slotDeletedDocument(self, document: Any) -> None:
        if document == self.document:
            self.close()

    def close(self) -> None:
        self.dock.close()

    def closed(self) -> None:
        FreeCAD.removeDocumentObserver(self)
        self.overlay.close()
        Panel.current = None
