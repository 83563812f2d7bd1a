# SPDX-License-Identifier: LGPL-2.1-or-later
"""The commands of the Synthesis menu. Each loads its panel when it is first used."""

from __future__ import annotations

from typing import Any

import FreeCAD

from solver import InputError

from ...objects.base import is_a
from ...objects.trace import PATH, Trace
from ..acting import action, working
from ..commands import Command
from ..picking import selection
from ..qt import QT_TRANSLATE_NOOP, Gui, translate


def _selected_trace() -> Any:
    return next((own.obj for own in selection() if is_a(own.obj, Trace) and own.obj.Kind == PATH), None)


def _table(near: str, is_path: bool) -> Any:
    """Ask for a CSV file, whose x and y are the world's, in mm."""
    from solver.tables import DEGREES, LENGTHS, read_numbers

    from ...synthesis import Flat
    from .forms import table_file

    if not (file := table_file(near)):
        return None
    try:
        rows = read_numbers(file, ["x", "y"] if is_path else ["x", "y", "angle"], LENGTHS, LENGTHS, DEGREES)
    except InputError as error:
        # A path may be timed by a third column; if that does not explain it, the first fault stands.
        try:
            rows = read_numbers(file, ["x", "y", "angle"], LENGTHS, LENGTHS, DEGREES)
        except InputError:
            raise error from None
    return Flat(rows, None, FreeCAD.Placement())


def _search(is_path: bool) -> None:
    from ...synthesis import points_of, postures_of
    from .browser import Browser
    from .forms import GuideForm, PathForm
    from .panel import selected_target

    document, target = Gui.ActiveDocument.Document, selected_target()
    with working(translate("Mechanism", "Reading the target")):
        if Gui.ActiveDocument.getInEdit():
            raise InputError("Close the sketch first, and then select the target.")
        flat = (points_of if is_path else postures_of)(target) if target else _table(document.FileName, is_path)
        if flat is not None:
            Browser(document, (PathForm if is_path else GuideForm)(flat))


def _closed_form(is_function: bool) -> None:
    from .browser import Browser
    from .forms import FunctionForm, ReturnForm

    Browser(FreeCAD.ActiveDocument, FunctionForm() if is_function else ReturnForm())


def _cognates() -> None:
    from solver.synthesis import cognates

    from ...synthesis import studied
    from .panel import call

    trace = _selected_trace()
    with action(trace.Document, translate("Mechanism", "Add cognates")):
        model, point, placement = studied(trace)
        for own in cognates(model, point):
            call("accept", trace.Document, own, "P", placement)


def _study() -> None:
    from .study import Study

    with working(translate("Mechanism", "Study of a trace")):
        Study(_selected_trace())


def _has_document() -> bool:
    return FreeCAD.ActiveDocument is not None


COMMANDS = {
    "SynthesizePath": Command(
        QT_TRANSLATE_NOOP("Mechanism_SynthesizePath", "Mechanism for a path"),
        QT_TRANSLATE_NOOP(
            "Mechanism_SynthesizePath", "Select a curve, or points in order; or nothing, to read a CSV file"
        ),
        lambda: _search(True),
        _has_document,
    ),
    "SynthesizeGuide": Command(
        QT_TRANSLATE_NOOP("Mechanism_SynthesizeGuide", "Mechanism for postures"),
        QT_TRANSLATE_NOOP(
            "Mechanism_SynthesizeGuide", "Select a line for each posture, in order; or nothing, to read a CSV file"
        ),
        lambda: _search(False),
        _has_document,
    ),
    "SynthesizeFunction": Command(
        QT_TRANSLATE_NOOP("Mechanism_SynthesizeFunction", "Mechanism for angles"),
        QT_TRANSLATE_NOOP("Mechanism_SynthesizeFunction", "Find a four-bar whose rocker takes given angles"),
        lambda: _closed_form(True),
        _has_document,
    ),
    "SynthesizeReturn": Command(
        QT_TRANSLATE_NOOP("Mechanism_SynthesizeReturn", "Quick return"),
        QT_TRANSLATE_NOOP("Mechanism_SynthesizeReturn", "Find a mechanism for a stroke and a time ratio"),
        lambda: _closed_form(False),
        _has_document,
    ),
    "Cognates": Command(
        QT_TRANSLATE_NOOP("Mechanism_Cognates", "Add cognates"),
        QT_TRANSLATE_NOOP("Mechanism_Cognates", "Select a four-bar's trace, to add the two others that draw it"),
        _cognates,
        _selected_trace,
    ),
    "Study": Command(
        QT_TRANSLATE_NOOP("Mechanism_Study", "Study a trace"),
        QT_TRANSLATE_NOOP("Mechanism_Study", "Select a trace, for its sensitivity, its tolerance bands, or to tune it"),
        _study,
        _selected_trace,
    ),
}


def register(workbench: Any, menu: str) -> None:
    for name, command in COMMANDS.items():
        command.picture = name
        Gui.addCommand(f"Mechanism_{name}", command)
    workbench.appendMenu(
        [menu, QT_TRANSLATE_NOOP("Workbench", "&Synthesis")], [f"Mechanism_{name}" for name in COMMANDS]
    )
    workbench.appendToolbar(
        QT_TRANSLATE_NOOP("Workbench", "Synthesis"), ["Mechanism_SynthesizePath", "Mechanism_Study"]
    )
