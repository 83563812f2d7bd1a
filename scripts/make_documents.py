# SPDX-License-Identifier: LGPL-2.1-or-later
"""Make the example sketch and the stored documents of a release. Run inside FreeCAD's window:

    python3 tests/launch.py script gui scripts/make_documents.py

Stored documents are never made again: a release that changes the format adds its own beside them.
"""

import os
import sys
from pathlib import Path

import FreeCAD
import FreeCADGui
from PySide import QtCore

PROJECT = Path.cwd()
sys.path.append(str(PROJECT / "tests"))


def save(document, file):
    if not file.exists():
        document.recompute()
        FreeCADGui.getDocument(document.Name).ActiveView.viewTop()
        FreeCADGui.getDocument(document.Name).ActiveView.fitAll()
        document.saveCopy(str(file))


def main():
    from mechanism_wb import api

    from drawing import IS_NEW, box_at, coupler_point, four_bar, vertex_at

    version, stored = ".".join(FreeCAD.Version()[:2]), PROJECT / "tests" / "stored"
    document = FreeCAD.newDocument("FourBar")
    sketch = four_bar(document)
    save(document, PROJECT / "examples" / "four-bar.FCStd")
    mechanism = api.create(sketch)
    api.define(
        mechanism, drivers=["CrankAngle"], ground="Edge1", links=[["Edge3", "Edge4"]], joints={"Vertex2": "revolute"}
    )
    api.attach(mechanism, box_at(document, coupler_point(60)), "Coupler")
    api.trace(mechanism, vertex_at(sketch, coupler_point(60)))
    api.trace(mechanism, (document.Box, "Vertex1"), relative_to="Crank")
    api.swept_area(mechanism, "Rocker")
    document.Driver.HighLimit, document.Driver.UseHighLimit = 500, True
    api.pose(mechanism, [120])
    api.import_model(document, PROJECT / "examples" / "rssr.json", "B")
    save(document, stored / f"sketch-{version}.FCStd")
    if IS_NEW:
        document = FreeCAD.openDocument(str(PROJECT / "tests" / "cases" / "assemblies" / "slider_crank.FCStd"))
        mechanism = api.create(document.Assembly)
        api.add_driver(mechanism, "CrankPivot")
        api.trace(mechanism, (document.Rod, "Vertex1"))
        api.pose(mechanism, [120])
        save(document, stored / f"assembly-{version}.FCStd")


def run():
    try:
        main()
    finally:
        os._exit(0)


QtCore.QTimer.singleShot(500, run)
