# SPDX-License-Identifier: LGPL-2.1-or-later
"""Make the example sketch and the stored documents of a release. Run inside FreeCAD's window:

    python3 tests/launch.py script gui scripts/make_documents.py

Stored documents are never made again: a release that changes the format adds its own beside them.
"""

import os
import sys
import traceback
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


def machines(document):
    """A loaded four-bar, a cam, two pitch circles with their gears, and a Geneva drive."""
    from mechanism_wb import api
    from mechanism_wb.elements import api as elements

    from drawing import edge_of, four_bar, vertex_at
    from paired_sketches import pitch_circles
    from support import polar

    sketch = four_bar(document)
    loaded = api.create(sketch)
    api.add_driver(loaded, "CrankAngle")
    api.set_loading(loaded, gravity=(0, -9.81, 0), density=2700)
    api.set_mass(loaded, "Crank", mass=2, centre=vertex_at(sketch, polar(30, 60)), inertia=1e-4)
    api.add_load(loaded, link="Crank", torque=1.5, table=[[0, 0], [240, 1]], period=360)
    api.add_spring(loaded, vertex_at(sketch, 0j), stiffness=0.4)
    api.add_friction(loaded, vertex_at(sketch, 0j), 0.1, radius=5)
    cam = elements.make_mechanism(elements.make_cam(document, PROJECT / "examples" / "cam-roller.json"))
    sketch, circles = pitch_circles(document)
    geared = api.create(sketch)
    api.define(geared, joints={tuple(edge_of(sketch, own) for own in circles): "gear"}, drivers=["Input"])
    elements.add_gears(geared, 2.5, backlash=0.05)
    geneva = elements.make_mechanism(elements.make_geneva(document, 5, 80))
    for mechanism, label in ((loaded, "Loaded"), (cam, "Lifting"), (geared, "Geared"), (geneva, "Indexing")):
        mechanism.Label = label
        api.pose(mechanism, [120])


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
    machines(document := FreeCAD.newDocument("Machines"))
    save(document, stored / f"machines-{version}.FCStd")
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
    except BaseException:
        traceback.print_exc(file=sys.__stderr__)
        os._exit(1)
    os._exit(0)


QtCore.QTimer.singleShot(500, run)
