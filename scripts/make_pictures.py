# SPDX-License-Identifier: LGPL-2.1-or-later
"""Capture the pictures of the docs from FreeCAD 1.0's real window. docs/architecture.md gives the command."""

import os
import sys
import tempfile
import traceback
from pathlib import Path

import FreeCAD
import Part
from PIL import Image
from PySide import QtCore

sys.path.append(str(Path.cwd() / "tests"))

from mechanism_wb import api
from mechanism_wb.export.diagrams import gif_of
from mechanism_wb.gui.views import colour_parts

from drawing import open_case
from window import Gui, QtWidgets, look, main_window, press, run, select, wait

PICTURES, SCRATCH = Path.cwd() / "docs" / "pictures", Path(tempfile.mkdtemp())


def captured(name=None):
    wait(300 if name else 40)
    QtWidgets.QApplication.primaryScreen().grabWindow(0, 0, 0, 1100, 700).save(str(SCRATCH / "screen.png"))
    picture = Image.open(SCRATCH / "screen.png").convert("RGB")
    if name:
        picture.save(PICTURES / f"{name}.png", optimize=True)
    return picture


def main():
    from mechanism_wb.gui.checks import Checks
    from mechanism_wb.gui.player import Player

    view = FreeCAD.ParamGet("User parameter:BaseApp/Preferences/View")
    view.SetBool("Gradient", False)
    view.SetUnsigned("BackgroundColor", 0xF4F5F7FF)
    main_window().setGeometry(0, 0, 1100, 700)
    Gui.activateWorkbench("MechanismWorkbench")
    for dock in ("Report view", "Python console"):
        main_window().findChild(QtWidgets.QDockWidget, dock).hide()
    for bar in main_window().findChildren(QtWidgets.QToolBar):
        bar.setVisible(bar.objectName() in ("File", "Workbench", "Mechanism"))

    document = FreeCAD.openDocument("examples/four-bar.FCStd")
    look(zoom_out=1.1)
    select(document.Sketch)
    run("Create")
    captured("definition")
    press("Ok")
    api.trace(document.Mechanism, "Vertex4")
    run("Plot")
    look(zoom_out=0.8)
    captured("plots")
    main_window().findChild(QtWidgets.QDockWidget, "MechanismPlots").close()
    api.make_parts(document.Mechanism)
    colour_parts(document.Mechanism)
    document.recompute()
    look(isometric=True, zoom_out=0.95)
    captured("parts")
    api.set_loading(document.Mechanism, (0, -9.81), 7850)
    api.add_load(document.Mechanism, "Vertex4", (0, -20))
    document.Driver.Speed = 30
    document.recompute()
    Player.current.boxes["forces"].setChecked(True)
    main_window().findChild(QtWidgets.QDockWidget, "MechanismPlayer").hide()
    run("Forces")
    look(zoom_out=1.3)
    captured("forces")
    FreeCAD.closeDocument(document.Name)

    run("ExampleJansenLeg")
    document = FreeCAD.ActiveDocument
    api.make_parts(document.Mechanism, width=6)
    colour_parts(document.Mechanism)
    document.recompute()
    look(zoom_out=0.95)
    frames = []
    for notch in range(0, 3600, 100):
        Player.current.rows[0].slider.setValue(notch)
        frames.append(captured())
    (PICTURES / "playing.gif").write_bytes(gif_of(frames, 70))
    FreeCAD.closeDocument(document.Name)

    document = open_case(SCRATCH, "assemblies", "obstacle")
    for obj in [document.Assembly, *document.Assembly.Group]:
        obj.Visibility = (
            obj.TypeId != "Assembly::JointGroup" and hasattr(obj, "Placement") and not hasattr(obj, "ObjectToGround")
        )
    select(document.Assembly)
    run("Check")
    Checks.current.find_clashes()
    wait(300)
    look(isometric=True, zoom_out=0.85)
    captured("clash")
    FreeCAD.closeDocument(document.Name)
    designing()


def designing():
    from mechanism_wb.gui.elements.cam_panel import CamPanel
    from mechanism_wb.gui.synthesis.panel import Panel

    run("ExampleCamRocker")
    document = FreeCAD.ActiveDocument
    main_window().findChild(QtWidgets.QDockWidget, "MechanismPlayer").close()
    select(document.Cam)
    run("Cam")
    select()
    look(zoom_out=1.0)
    captured("cam")
    CamPanel.current.reject()
    FreeCAD.closeDocument(document.Name)

    document = FreeCAD.newDocument("Walking")
    curve, stride = Part.BSplineCurve(), [(0, 0), (25, -1), (50, -1), (75, 0), (62, 16), (35, 22), (10, 14)]
    curve.interpolate([FreeCAD.Vector(x, y) for x, y in stride], PeriodicFlag=True)
    document.addObject("Part::Feature", "Stride").Shape = curve.toShape()
    document.recompute()
    look()
    select(document.Stride)
    run("SynthesizePath")
    Panel.current.limits.ticks["min_transmission"].setChecked(True)
    Panel.current.form.kind.setCurrentIndex(1)
    Panel.current.find()
    captured("synthesis")


def guarded():
    try:
        main()
    except Exception:
        traceback.print_exc(file=sys.__stderr__)
        os._exit(1)
    os._exit(0)


QtCore.QTimer.singleShot(500, guarded)
