# SPDX-License-Identifier: LGPL-2.1-or-later
"""The commands for cams, gears and Geneva drives, and where they appear."""

from __future__ import annotations

import functools
from typing import Any

from ..commands import Command, Group, command_names, example_command, with_mechanism
from ..qt import QT_TRANSLATE_NOOP, Gui, translate
from . import actions

COMMANDS = {
    "Cam": Command(
        QT_TRANSLATE_NOOP("Mechanism_Cam", "Cam…"),
        QT_TRANSLATE_NOOP("Mechanism_Cam", "Design a cam from its motion, or edit the selected one"),
        actions.cam,
        lambda: not Gui.Control.activeDialog(),
    ),
    "Mate": Command(
        QT_TRANSLATE_NOOP("Mechanism_Mate", "Add follower or crank"),
        QT_TRANSLATE_NOOP("Mechanism_Mate", "Select a disc cam or a Geneva wheel, to make a mechanism of it"),
        actions.add_mate,
        lambda: actions.selected("Cam", "Geneva"),
    ),
    "Gear": Command(
        QT_TRANSLATE_NOOP("Mechanism_Gear", "Spur gear…"),
        QT_TRANSLATE_NOOP("Mechanism_Gear", "Make an involute wheel, ring or rack"),
        actions.gear,
        lambda: True,
    ),
    "AddGears": Command(
        QT_TRANSLATE_NOOP("Mechanism_AddGears", "Add gears…"),
        QT_TRANSLATE_NOOP("Mechanism_AddGears", "Select a mechanism with gear joints, to give it teeth that mesh"),
        actions.add_gears,
        with_mechanism(actions.has_gear_joints),
    ),
    "Geneva": Command(
        QT_TRANSLATE_NOOP("Mechanism_Geneva", "Geneva drive…"),
        QT_TRANSLATE_NOOP("Mechanism_Geneva", "Make a Geneva wheel and its crank, ready to play"),
        actions.geneva,
        lambda: True,
    ),
}


def register(workbench: Any, menu: str) -> None:
    for name, command in COMMANDS.items():
        command.picture = name
        Gui.addCommand(f"Mechanism_{name}", command)
    tip = translate("Mechanism", "Open this mechanism in a new document, ready to play and to edit")
    for name, title in actions.GALLERY.items():
        opened = functools.partial(actions.open_example, name)
        Gui.addCommand(
            f"Mechanism_{example_command(name)}",
            Command(translate("Gallery", title), tip, opened, lambda: True, "Gallery"),
        )
    Gui.addCommand("Mechanism_Elements", Group(QT_TRANSLATE_NOOP("Mechanism_Elements", "Cams and gears"), [*COMMANDS]))
    workbench.appendToolbar(QT_TRANSLATE_NOOP("Workbench", "Mechanism"), ["Mechanism_Elements"])
    workbench.appendMenu([menu, QT_TRANSLATE_NOOP("Workbench", "&Cams and gears")], command_names([*COMMANDS]))
    examples = command_names([example_command(name) for name in actions.GALLERY])
    workbench.appendMenu([menu, QT_TRANSLATE_NOOP("Workbench", "&Gallery")], ["Separator", *examples])
