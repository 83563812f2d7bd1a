# SPDX-License-Identifier: LGPL-2.1-or-later
"""Run the scripting calls for the user: echoed to the console, with progress, and with one message if they fail."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import FreeCAD

from solver import Cancelled, MechanismError, Model, to_dict
from solver.patience import reporting

from ..placements import as_matrix
from .qt import Gui, Qt, QtCore, QtWidgets, label, translate

# Work that ends sooner than this, in seconds, shows no progress.
PATIENCE = 0.6


def as_code(value: Any) -> str:
    """Write a value as Python. Text goes through ascii(), so a label can never become code."""
    if hasattr(value, "TypeId") and hasattr(value, "Objects"):
        return f"FreeCAD.getDocument({value.Name!a})"
    if hasattr(value, "TypeId") and hasattr(value, "Document"):
        return f"{as_code(value.Document)}.getObject({value.Name!a})"
    if isinstance(value, Model):
        return f"solver.from_dict({as_code(to_dict(value))})"
    if isinstance(value, FreeCAD.Placement):
        return f"FreeCAD.Placement(FreeCAD.Matrix{as_code(tuple(as_matrix(value).ravel().tolist()))})"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{as_code(key)}: {as_code(item)}" for key, item in value.items()) + "}"
    if isinstance(value, (list, tuple)):
        inner = ", ".join(map(as_code, value))
        return f"[{inner}]" if isinstance(value, list) else f"({inner},)"
    return repr(float(value)) if isinstance(value, float) else ascii(value)


def calls_in(module: str) -> Callable[..., Any]:
    """Return what makes a module's scripting calls through the console, so that they are shown and recorded."""

    def make_call(function: str, *arguments: Any, **named: Any) -> Any:
        given = [*map(as_code, arguments), *(f"{key}={as_code(value)}" for key, value in named.items())]
        if any(isinstance(own, Model) for own in arguments):
            Gui.addModule("solver")
        Gui.addModule(module)
        Gui.doCommand(f"result = {module}.{function}({', '.join(given)})")
        return vars(sys.modules["__main__"])["result"]

    return make_call


call = calls_in("mechanism_wb.api")


def recompute(document: Any) -> None:
    Gui.doCommand(f"{as_code(document)}.recompute()")


def tell(text: str, is_warning: bool = True) -> None:
    """Show a message without stopping anything else."""
    kind = QtWidgets.QMessageBox.Warning if is_warning else QtWidgets.QMessageBox.Information
    box = QtWidgets.QMessageBox(
        kind, translate("Mechanism", "Mechanism"), "", QtWidgets.QMessageBox.Ok, Gui.getMainWindow()
    )
    box.setObjectName("MechanismMessage")
    box.setTextFormat(Qt.PlainText)
    box.setText(text)
    box.setAttribute(Qt.WA_DeleteOnClose)
    box.open()


class _Progress:
    """A dialog that appears once work has gone on for a while."""

    active = False

    def __init__(self, title: str) -> None:
        self.title, self.due = title, time.monotonic() + PATIENCE
        self.dialog: Any = None

    def __call__(self, share: float, text: str) -> bool:
        if time.monotonic() < self.due:
            return True
        if self.dialog is None:
            self.dialog = QtWidgets.QProgressDialog(Gui.getMainWindow())
            self.dialog.setObjectName("MechanismProgress")
            self.dialog.setLabel(label())
            self.dialog.setWindowTitle(self.title)
            self.dialog.setWindowModality(Qt.ApplicationModal)
            self.dialog.setAutoReset(False)
            self.dialog.setMinimumWidth(340)
            self.dialog.show()
        self.dialog.setLabelText(text or self.title)
        self.dialog.setMaximum(1000 if share else 0)
        self.dialog.setValue(int(1000 * share))
        QtCore.QCoreApplication.processEvents()
        self.due = time.monotonic() + 0.05
        return not self.dialog.wasCanceled()


def is_busy() -> bool:
    return _Progress.active


@contextmanager
def working(title: str) -> Iterator[None]:
    """Show progress with a way to cancel, and turn the workbench's own errors into a message."""
    if _Progress.active:
        yield
        return
    progress, _Progress.active = _Progress(title), True
    try:
        with reporting(progress):
            yield
    except Cancelled:
        pass
    except MechanismError as error:
        tell(str(error))
    finally:
        _Progress.active = False
        if progress.dialog is not None:
            progress.dialog.close()
            progress.dialog.deleteLater()


@contextmanager
def action(document: Any, title: str) -> Iterator[None]:
    """One named undo step for all that is done inside, recomputed at the end; nothing of it stays if it fails."""
    with working(title):
        FreeCAD.setActiveTransaction(title)
        try:
            yield
            with reporting(lambda *_: True):
                recompute(document)
        except BaseException:
            FreeCAD.closeActiveTransaction(True)
            raise
        FreeCAD.closeActiveTransaction()
