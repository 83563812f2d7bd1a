# SPDX-License-Identifier: LGPL-2.1-or-later
"""The commands, and where they appear."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .. import gallery
from ..resources import icon
from . import actions, picking
from .acting import is_busy
from .qt import QT_TRANSLATE_NOOP, Gui, translate
from .stage import Stage


@dataclass
class Command:
    text: str
    tip: str
    run: Callable[[], Any]
    applies: Callable[[], Any]
    picture: str = ""

    def GetResources(self) -> dict[str, str]:
        # ForEdit keeps a command usable while a sketch is open; each opens its own undo step.
        return {
            "MenuText": self.text,
            "ToolTip": self.tip,
            "Pixmap": icon(self.picture),
            "CmdType": "ForEdit NoTransaction",
        }

    def IsActive(self) -> bool:
        return not is_busy() and bool(self.applies())

    def Activated(self) -> None:
        Stage.settle_all()
        self.run()


@dataclass
class Group:
    text: str
    names: list[str]

    def GetCommands(self) -> tuple[str, ...]:
        return tuple(f"Mechanism_{name}" for name in self.names)

    def GetResources(self) -> dict[str, str]:
        return {"MenuText": self.text, "ToolTip": self.text, "CmdType": "ForEdit NoTransaction"}

    def IsActive(self) -> bool:
        return True


def with_mechanism(test: Callable[[Any], Any] = lambda _: True, driven: bool = False) -> Callable[[], Any]:
    def applies() -> Any:
        mechanism = picking.selected_mechanism()
        return (
            mechanism is not None
            and mechanism.Source is not None
            and (mechanism.Drivers or not driven)
            and test(mechanism)
        )

    return applies


def _has_element(_: Any) -> bool:
    return any(own.element for own in picking.selection())


def _has_link(mechanism: Any) -> bool:
    return any(
        hasattr(own.obj, "LinkName") or (own.element and own.obj == mechanism.Source) for own in picking.selection()
    )


COMMANDS = {
    "Create": Command(
        QT_TRANSLATE_NOOP("Mechanism_Create", "Create mechanism"),
        QT_TRANSLATE_NOOP("Mechanism_Create", "Select a sketch, several of its edges, or an assembly"),
        actions.create,
        picking.selected_source,
    ),
    "Define": Command(
        QT_TRANSLATE_NOOP("Mechanism_Define", "Edit definition"),
        QT_TRANSLATE_NOOP("Mechanism_Define", "Select a mechanism, to correct its links, joints and drivers"),
        actions.define,
        with_mechanism(),
    ),
    "AddDriver": Command(
        QT_TRANSLATE_NOOP("Mechanism_AddDriver", "Add driver"),
        QT_TRANSLATE_NOOP(
            "Mechanism_AddDriver", "Select a dimension, a pin, an edge or a joint; or just the mechanism, for a list"
        ),
        actions.add_driver,
        with_mechanism(),
    ),
    "Attach": Command(
        QT_TRANSLATE_NOOP("Mechanism_Attach", "Attach to link"),
        QT_TRANSLATE_NOOP(
            "Mechanism_Attach", "Select a solid, Body or Part, and an edge of the link that is to carry it"
        ),
        actions.attach,
        with_mechanism(actions.objects_to_attach),
    ),
    "Detach": Command(
        QT_TRANSLATE_NOOP("Mechanism_Detach", "Detach from link"),
        QT_TRANSLATE_NOOP("Mechanism_Detach", "Select an object that rides on a link"),
        actions.detach,
        with_mechanism(actions.objects_to_detach),
    ),
    "MakeParts": Command(
        QT_TRANSLATE_NOOP("Mechanism_MakeParts", "Make parts…"),
        QT_TRANSLATE_NOOP(
            "Mechanism_MakeParts", "Select a sketch's mechanism, to give each link a solid with its pin holes"
        ),
        actions.make_parts,
        with_mechanism(actions.can_make_parts, driven=True),
    ),
    "Play": Command(
        QT_TRANSLATE_NOOP("Mechanism_Play", "Player"),
        QT_TRANSLATE_NOOP("Mechanism_Play", "Select a mechanism that has a driver, to slide, play or drag it"),
        actions.play,
        with_mechanism(driven=True),
    ),
    "Reset": Command(
        QT_TRANSLATE_NOOP("Mechanism_Reset", "Reset"),
        QT_TRANSLATE_NOOP("Mechanism_Reset", "Select a mechanism, to put it back as drawn"),
        actions.reset,
        with_mechanism(),
    ),
    "Trace": Command(
        QT_TRANSLATE_NOOP("Mechanism_Trace", "Trace path"),
        QT_TRANSLATE_NOOP(
            "Mechanism_Trace", "Select vertices, or circles for their centres, on links or on moving solids"
        ),
        actions.trace,
        with_mechanism(_has_element, driven=True),
    ),
    "TraceCircuit": Command(
        QT_TRANSLATE_NOOP("Mechanism_TraceCircuit", "Trace whole circuit"),
        QT_TRANSLATE_NOOP(
            "Mechanism_TraceCircuit", "Select vertices, to trace them on through the driver's dead centres"
        ),
        actions.trace_circuit,
        with_mechanism(_has_element, driven=True),
    ),
    "TraceRelative": Command(
        QT_TRANSLATE_NOOP("Mechanism_TraceRelative", "Trace relative to a link…"),
        QT_TRANSLATE_NOOP("Mechanism_TraceRelative", "Select vertices, to trace them as a moving link sees them"),
        actions.trace_relative,
        with_mechanism(_has_element, driven=True),
    ),
    "Centrodes": Command(
        QT_TRANSLATE_NOOP("Mechanism_Centrodes", "Centrodes"),
        QT_TRANSLATE_NOOP("Mechanism_Centrodes", "Select a link, to draw the paths of its instant centre"),
        actions.centrodes,
        with_mechanism(_has_link, driven=True),
    ),
    "SweptArea": Command(
        QT_TRANSLATE_NOOP("Mechanism_SweptArea", "Swept area"),
        QT_TRANSLATE_NOOP("Mechanism_SweptArea", "Select a link, to make a face of all that it covers"),
        actions.swept_area,
        with_mechanism(_has_link, driven=True),
    ),
    "ToSketch": Command(
        QT_TRANSLATE_NOOP("Mechanism_ToSketch", "Trace to sketch"),
        QT_TRANSLATE_NOOP("Mechanism_ToSketch", "Select a flat trace, to copy it into a new sketch"),
        actions.to_sketch,
        actions.selected_traces,
    ),
    "Check": Command(
        QT_TRANSLATE_NOOP("Mechanism_Check", "Check"),
        QT_TRANSLATE_NOOP(
            "Mechanism_Check", "Select an assembly, a sketch or a mechanism: freedoms, redundancy, ranges and clashes"
        ),
        actions.check,
        lambda: picking.selected_source() or with_mechanism()(),
    ),
    "Plot": Command(
        QT_TRANSLATE_NOOP("Mechanism_Plot", "Plots"),
        QT_TRANSLATE_NOOP(
            "Mechanism_Plot", "Select a mechanism that has a driver, to plot positions, rates and measures"
        ),
        actions.plot,
        with_mechanism(driven=True),
    ),
    "Forces": Command(
        QT_TRANSLATE_NOOP("Mechanism_Forces", "Forces"),
        QT_TRANSLATE_NOOP(
            "Mechanism_Forces",
            "Select a mechanism that has a driver: motor torque, bearing loads, flywheel, free motion",
        ),
        actions.forces,
        with_mechanism(driven=True),
    ),
    "Load": Command(
        QT_TRANSLATE_NOOP("Mechanism_Load", "Add load…"),
        QT_TRANSLATE_NOOP("Mechanism_Load", "Select a point for a force, or a link for a torque"),
        actions.add_load,
        with_mechanism(driven=True),
    ),
    "Export": Command(
        QT_TRANSLATE_NOOP("Mechanism_Export", "Export…"),
        QT_TRANSLATE_NOOP(
            "Mechanism_Export", "Select a mechanism, to write a report, table, paths, animation or model file"
        ),
        actions.export,
        with_mechanism(),
    ),
    "Spreadsheet": Command(
        QT_TRANSLATE_NOOP("Mechanism_Spreadsheet", "Export to spreadsheet"),
        QT_TRANSLATE_NOOP("Mechanism_Spreadsheet", "Select a mechanism that has a driver, to table its cycle"),
        actions.to_spreadsheet,
        with_mechanism(driven=True),
    ),
    "Import": Command(
        QT_TRANSLATE_NOOP("Mechanism_Import", "Import model…"),
        QT_TRANSLATE_NOOP("Mechanism_Import", "Make a constrained sketch and its mechanism from a model file"),
        actions.import_model,
        lambda: True,
    ),
}
GROUPS = {
    "Solids": Group(QT_TRANSLATE_NOOP("Mechanism_Solids", "Solids"), ["Attach", "Detach", "MakeParts"]),
    "Traces": Group(
        QT_TRANSLATE_NOOP("Mechanism_Traces", "Traces"),
        ["Trace", "TraceCircuit", "TraceRelative", "Centrodes", "SweptArea", "ToSketch"],
    ),
    "Files": Group(QT_TRANSLATE_NOOP("Mechanism_Files", "Export and import"), ["Export", "Spreadsheet", "Import"]),
}


def command_names(*sections: list[str]) -> list[str]:
    return [name for section in sections for name in ["Separator", *(f"Mechanism_{own}" for own in section)]][1:]


def example_command(name: str) -> str:
    return "Example" + name.title().replace("-", "")


TOOLBAR = command_names(
    ["Create", "AddDriver", "Solids"], ["Play", "Reset", "Traces"], ["Check", "Plot", "Forces", "Files"]
)
MENU = command_names(
    ["Create", "Define", "AddDriver"],
    ["Play", "Reset", "Check", "Plot"],
    ["Forces", "Load"],
    *(own.names for own in GROUPS.values()),
)
GALLERY_MENU = command_names([example_command(name) for name in gallery.GALLERY])


def register() -> None:
    for name, command in COMMANDS.items():
        command.picture = name
        Gui.addCommand(f"Mechanism_{name}", command)
    tip = translate("Mechanism", "Open this mechanism in a new document, ready to play and to edit")
    for name, (title, _) in gallery.GALLERY.items():
        example = Command(
            translate("Gallery", title), tip, functools.partial(actions.open_example, name), lambda: True, "Gallery"
        )
        Gui.addCommand(f"Mechanism_{example_command(name)}", example)
    for name, group in GROUPS.items():
        Gui.addCommand(f"Mechanism_{name}", group)
