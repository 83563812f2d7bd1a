# SPDX-License-Identifier: LGPL-2.1-or-later
import sys

import FreeCAD
import pytest

from mechanism_wb.gui.definition import Definition

from window import Gui, QtWidgets, main_window, messages, screenshot, wait


def pytest_exception_interact(node):
    screenshot(f"failed-{node.name.partition('[')[0]}")


@pytest.fixture(scope="session", autouse=True)
def _workbench():
    main_window().setGeometry(0, 0, 1400, 900)
    FreeCAD.ParamGet("User parameter:BaseApp/Preferences/View").SetBool("UseAutoRotation", False)
    FreeCAD.ParamGet("User parameter:BaseApp/Preferences/View").SetBool("UseNavigationAnimations", False)
    Gui.activateWorkbench("MechanismWorkbench")
    for name in ("Report view", "Python console"):
        main_window().findChild(QtWidgets.QDockWidget, name).hide()
    wait(200)


@pytest.fixture(autouse=True)
def report_view(monkeypatch):
    """Every test fails on an unexpected message, or on anything in the report view that looks like an error."""
    view = main_window().findChild(QtWidgets.QTextEdit, "Report view")
    view.clear()
    raised = []
    monkeypatch.setattr(sys, "excepthook", lambda *error: raised.append(error[1]))
    Gui.activateWorkbench("MechanismWorkbench")
    yield view
    unexpected = messages()
    if Definition.current:
        Definition.current.reject()
    for name in list(FreeCAD.listDocuments()):
        Gui.getDocument(name).resetEdit()
        FreeCAD.closeDocument(name)
    wait(50)
    for error in raised:
        raise error
    signs = ("error", "traceback", "exception", "failed", "still touched", "scope", "cyclic", "cannot")
    assert not [line for line in view.toPlainText().splitlines() if any(sign in line.lower() for sign in signs)], (
        view.toPlainText()
    )
    assert not unexpected


@pytest.fixture
def document():
    return FreeCAD.newDocument("Test")
