# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the panels of synthesis share: a dock that goes with its document, and calls shown in the console."""

from __future__ import annotations

from typing import Any, ClassVar

import FreeCAD

from ..acting import calls_in, is_busy
from ..overlay import Overlay
from ..picking import selection
from ..qt import Dock, Qt, QtWidgets

call = calls_in("mechanism_wb.synthesis")


def selected_target() -> list[Any]:
    """Return the selection as `points_of` takes it. A pick inside a link or a container is named from the top."""
    picks = []
    for own in selection():
        linked = any(obj.isDerivedFrom("App::Link") for obj in own.chain[:-1])
        path = "".join(f"{obj.Name}." for obj in own.chain[1:])
        picks.append((own.chain[0], path + own.element) if linked else (own.obj, own.element))
    return picks


class Panel:
    """One is open at a time."""

    current: ClassVar[Any] = None

    def open(self, document: Any, title: str, page: Any, footer: Any, page_grows: bool = True) -> None:
        """The page scrolls where the window is short, so that the footer is always in sight."""
        if Panel.current:
            Panel.current.close()
        self.document, self.overlay = document, Overlay(document)
        scroll = QtWidgets.QScrollArea()
        scroll.setWidget(page)
        scroll.setWidgetResizable(True)
        scroll.setFrameShape(QtWidgets.QFrame.NoFrame)
        whole = QtWidgets.QWidget()
        layout = QtWidgets.QVBoxLayout(whole)
        layout.addWidget(scroll, 100)
        layout.addLayout(footer, 1)
        page.layout().setContentsMargins(0, 0, 0, 0)
        if not page_grows:
            scroll.setMaximumHeight(page.sizeHint().height() + 4)
        self.dock = Dock("MechanismSynthesis", title, whole, self.closed, tall=True)
        self.dock.parent().resizeDocks([self.dock], [max(400, page.minimumSizeHint().width() + 44)], Qt.Horizontal)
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
