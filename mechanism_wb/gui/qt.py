# SPDX-License-Identifier: LGPL-2.1-or-later
"""Qt through FreeCAD's own shim, alike on Qt 5 and 6, and the few widgets that every panel needs."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import FreeCAD
import FreeCADGui
from PySide import QtCore, QtGui

from ..resources import icon

try:
    from PySide import QtWidgets
except ImportError:
    # FreeCAD 0.20's shim keeps the widgets in QtGui.
    QtWidgets = QtGui

__all__ = ["Gui", "Qt", "QtCore", "QtGui", "QtWidgets"]

Qt = QtCore.Qt
# The stubs know FreeCAD's C++ classes, but not what Python passes through them.
Gui: Any = FreeCADGui


def translate(context: str, text: str) -> str:
    return str(QtCore.QCoreApplication.translate(context, text))


def QT_TRANSLATE_NOOP(context: str, text: str) -> str:
    return text


def qicon(name: str) -> Any:
    return QtGui.QIcon(icon(name))


def label(text: str = "", wrap: bool = False) -> Any:
    """A label that never reads its text as markup."""
    widget = QtWidgets.QLabel()
    widget.setTextFormat(Qt.PlainText)
    widget.setText(text)
    widget.setWordWrap(wrap)
    return widget


def button(text: str, action: Callable[[], Any], tip: str = "", picture: str = "") -> Any:
    widget = QtWidgets.QPushButton(text) if text else QtWidgets.QToolButton()
    widget.setToolTip(tip)
    if picture:
        widget.setIcon(qicon(picture))
        widget.setObjectName(picture)
    widget.clicked.connect(lambda *_: action())
    return widget


def row(*widgets: Any) -> Any:
    """Lay widgets side by side; None is a stretch."""
    layout = QtWidgets.QHBoxLayout()
    for widget in widgets:
        layout.addStretch() if widget is None else layout.addWidget(widget)
    return layout


def swatch(colour: tuple[float, ...]) -> Any:
    pixmap = QtGui.QPixmap(14, 14)
    pixmap.fill(QtGui.QColor.fromRgbF(*colour))
    return QtGui.QIcon(pixmap)


def quantity_box(unit: str, value: float = 0.0, low: float = -1e9, high: float = 1e9) -> Any:
    """FreeCAD's own spin box, which shows the user's units and decimal separator."""
    box = Gui.UiLoader().createWidget("Gui::QuantitySpinBox")
    for name, own in (
        ("unit", unit),
        ("minimum", low),
        ("maximum", high),
        ("keyboardTracking", False),
    ):
        box.setProperty(name, own)
    set_amount(box, value)
    return box


def set_amount(box: Any, value: float) -> None:
    box.setProperty("rawValue", float(value))
    box.setProperty("exactValue", float(value))
    box.setProperty("exactText", box.property("text"))


def amount(box: Any) -> float:
    """Read a quantity box. It rounds what it shows, so a value that the user has left alone is kept apart."""
    return float(box.property("exactValue" if box.property("text") == box.property("exactText") else "rawValue"))


class NumberBox(QtWidgets.QDoubleSpinBox):
    """For amounts of any size, which no fixed number of decimals suits."""

    def textFromValue(self, value: float) -> str:
        return f"{value:.10f}".rstrip("0").rstrip(".").replace(".", self.locale().decimalPoint())

    def minimumSizeHint(self) -> Any:
        return QtCore.QSize(60, super().minimumSizeHint().height())

    sizeHint = minimumSizeHint


def number_box(value: float = 0.0, low: float = -1e12) -> Any:
    box = NumberBox()
    box.setDecimals(10)
    box.setRange(low, 1e12)
    box.setValue(value)
    box.setButtonSymbols(QtWidgets.QAbstractSpinBox.NoButtons)
    return box


def whole_box(value: int, low: int, high: int) -> Any:
    box = QtWidgets.QSpinBox()
    box.setRange(low, high)
    box.setValue(value)
    return box


def shown(value: float, unit: str) -> str:
    """Write an amount in the user's unit schema."""
    return str(FreeCAD.Units.Quantity(float(round(value, 9) + 0.0), FreeCAD.Units.Unit(unit)).UserString)


def run_modal(dialog: Any) -> Any:
    return dialog.exec() if hasattr(dialog, "exec") else dialog.exec_()


class Dock(QtWidgets.QDockWidget):
    """A panel that is done with when it is closed."""

    def __init__(
        self,
        name: str,
        title: str,
        widget: Any,
        on_close: Callable[[], Any],
        area: Any = Qt.RightDockWidgetArea,
        tall: bool = False,
    ) -> None:
        super().__init__(title, Gui.getMainWindow())
        self._on_close: Callable[[], Any] | None = on_close
        self.setObjectName(name)
        self.setWidget(widget)
        self.setAttribute(Qt.WA_DeleteOnClose)
        window = Gui.getMainWindow()
        neighbours = [
            own
            for own in window.findChildren(QtWidgets.QDockWidget)
            if own.isVisible() and window.dockWidgetArea(own) == area
        ]
        window.addDockWidget(area, self)
        # Beside the report view, a plot would get half the width that it needs; a tall panel, half the height.
        if neighbours and (tall or area == Qt.BottomDockWidgetArea):
            window.tabifyDockWidget(neighbours[0], self)
        self.show()
        QtCore.QTimer.singleShot(0, self.raise_)

    def closeEvent(self, event: Any) -> None:
        on_close, self._on_close = self._on_close, None
        if on_close:
            on_close()
        super().closeEvent(event)
