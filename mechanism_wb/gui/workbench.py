# SPDX-License-Identifier: LGPL-2.1-or-later
"""The workbench. Registering it imports nothing heavy, so FreeCAD starts as quickly as without it."""

from __future__ import annotations

import FreeCAD

from .. import needs
from ..resources import folder, icon
from .qt import QT_TRANSLATE_NOOP, Gui


class MechanismWorkbench(Gui.Workbench):
    MenuText = QT_TRANSLATE_NOOP("Workbench", "Mechanism")
    ToolTip = QT_TRANSLATE_NOOP("Workbench", "Make a sketch or an assembly move, trace its paths and check it")
    Icon = icon("Workbench")

    def Initialize(self) -> None:
        if fault := needs.fault():
            FreeCAD.Console.PrintError(f"{fault}\n")
            return
        from . import commands, preferences
        from .elements import commands as elements
        from .synthesis import commands as synthesis

        commands.register()
        self.appendToolbar(QT_TRANSLATE_NOOP("Workbench", "Mechanism"), commands.TOOLBAR)
        menu = QT_TRANSLATE_NOOP("Workbench", "&Mechanism")
        self.appendMenu(menu, commands.MENU)
        self.appendMenu([menu, QT_TRANSLATE_NOOP("Workbench", "&Gallery")], commands.GALLERY_MENU)
        elements.register(self, menu)
        synthesis.register(self, menu)
        Gui.addPreferencePage(preferences.Page, "Mechanism")

    def GetClassName(self) -> str:
        return "Gui::PythonWorkbench"


def register() -> None:
    Gui.addIconPath(str(folder("icons")))
    Gui.addLanguagePath(str(folder("translations")))
    Gui.addWorkbench(MechanismWorkbench())
