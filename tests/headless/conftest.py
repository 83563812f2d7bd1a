# SPDX-License-Identifier: LGPL-2.1-or-later
import FreeCAD
import pytest


@pytest.fixture(autouse=True)
def _close_documents():
    yield
    for name in list(FreeCAD.listDocuments()):
        FreeCAD.closeDocument(name)
    assert not FreeCAD.getActiveTransaction(), "an undo step was left open"


@pytest.fixture
def document():
    document = FreeCAD.newDocument("Test")
    document.UndoMode = 1
    return document
