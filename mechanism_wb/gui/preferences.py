# SPDX-License-Identifier: LGPL-2.1-or-later
"""The user's settings, and their page."""

from __future__ import annotations

from typing import Any

import FreeCAD

from .qt import QT_TRANSLATE_NOOP, QtWidgets, translate

# Name: default, range, caption.
SETTINGS: dict[str, tuple[Any, tuple[float, float] | None, str]] = {
    "SecondsPerCycle": (4.0, (0.2, 120), QT_TRANSLATE_NOOP("Mechanism", "Seconds for one cycle, at normal speed")),
    "FramesPerSecond": (40.0, (5, 120), QT_TRANSLATE_NOOP("Mechanism", "Frames a second")),
    "LinkWidth": (4.0, (1, 12), QT_TRANSLATE_NOOP("Mechanism", "Line width of new links")),
    "TraceWidth": (2.0, (1, 12), QT_TRANSLATE_NOOP("Mechanism", "Line width of new traces")),
    "OpenPlayer": (True, None, QT_TRANSLATE_NOOP("Mechanism", "Open the player after a mechanism is made")),
    "HideSketch": (True, None, QT_TRANSLATE_NOOP("Mechanism", "Hide the sketch once its links are shown")),
}


def _group() -> Any:
    return FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Mod/Mechanism")


def setting(name: str) -> Any:
    default, span, _ = SETTINGS[name]
    return min(max(_group().GetFloat(name, default), span[0]), span[1]) if span else _group().GetBool(name, default)


class Page:
    def __init__(self, parent: Any = None) -> None:
        self.form = QtWidgets.QWidget(parent)
        self.form.setWindowTitle(translate("Mechanism", "General"))
        layout = QtWidgets.QFormLayout(self.form)
        self.fields = {}
        for name, (_, span, caption) in SETTINGS.items():
            field = self.fields[name] = (
                QtWidgets.QDoubleSpinBox() if span else QtWidgets.QCheckBox(translate("Mechanism", caption))
            )
            if span:
                field.setRange(*span)
                field.setDecimals(1)
                layout.addRow(translate("Mechanism", caption), field)
            else:
                layout.addRow(field)

    def loadSettings(self) -> None:
        for name, field in self.fields.items():
            (field.setValue if SETTINGS[name][1] else field.setChecked)(setting(name))

    def saveSettings(self) -> None:
        for name, field in self.fields.items():
            _group().SetFloat(name, field.value()) if SETTINGS[name][1] else _group().SetBool(name, field.isChecked())
