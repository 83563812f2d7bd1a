# SPDX-License-Identifier: LGPL-2.1-or-later
import FreeCAD
import pytest
from pytest import approx

from mechanism_wb import api
from mechanism_wb.elements.api import cam_design, make_cam
from mechanism_wb.gui.definition import Definition
from mechanism_wb.gui.elements.actions import GALLERY
from mechanism_wb.gui.elements.cam_panel import CamPanel
from solver import cams

from drawing import edge_of, invalid
from paired_sketches import pitch_circles
from window import QtWidgets, answer, look, main_window, messages, press, rows, run, screenshot, select, wait


@pytest.fixture(autouse=True)
def _close_panel():
    yield
    if CamPanel.current:
        CamPanel.current.reject()


def fill(**values):
    def reply(dialog):
        for name, value in values.items():
            box = dialog.findChild(QtWidgets.QWidget, name)
            box.setProperty("value" if box.property("rawValue") is None else "rawValue", value)
        dialog.accept()

    answer("MechanismDialog", reply)


def test_design_a_cam_and_edit_it(document):
    run("Cam")
    panel = CamPanel.current
    assert "The acceleration steps at 0° and 180°" in panel.verdict.text()
    assert [len([line for line in axes.lines if line.get_gid()]) for axes in panel.canvas.figure.axes[1:4]] == [0, 0, 2]
    screenshot("cam-panel")
    panel.table.item(0, 2).setText("20,5")
    wait(500)
    assert "give segment 3 a lift of -20.5" in panel.verdict.text()
    press("Ok")
    assert CamPanel.current is panel and not document.Objects
    panel.table.item(2, 2).setText("")
    panel.sizes["BaseRadius"].setProperty("rawValue", 25.0)
    wait(500)
    assert (panel.cam.base_radius, panel.cam.segments[2].lift) == approx((25, -20.5))
    panel.least.click()
    assert cams.check(panel.cam)["max_pressure_angle"] == approx(30, abs=0.02)
    press("Ok")
    assert document.UndoNames == ["Design cam"] and not main_window().findChild(
        QtWidgets.QDockWidget, "MechanismCamDiagrams"
    )
    api.pose(document.Mechanism, [150])
    assert document.Mate.Placement.Base.y == approx(20.5)

    document.Cam.ViewObject.Proxy.doubleClicked(document.Cam.ViewObject)
    panel = CamPanel.current
    panel.choices["Swings"].setCurrentIndex(1)
    panel.table.add()
    panel.table.item(1, 1).setText("40")
    wait(500)
    screenshot("cam-panel-swinging")
    press("Ok")
    assert [own.span for own in cam_design(document.Cam).segments] == approx([120, 40, 180, 20])
    assert document.Mate.Placement.Rotation.toEuler()[0] == approx(-20.5) and not invalid(document)
    document.undo()
    document.recompute()
    assert document.Mate.Placement.Base.y == approx(20.5) and not invalid(document)


def test_pick_pitch_circles_and_give_them_teeth(document):
    sketch, (first, second) = pitch_circles(document)
    look()
    select(sketch)
    run("Create")
    panel = Definition.current
    select((sketch, edge_of(sketch, first)), (sketch, edge_of(sketch, second)))
    panel.joint_type.setCurrentIndex(panel.joint_type.findData("gear"))
    panel.buttons["joint"].click()
    assert rows(panel.tree)["Corrections"][0][0] == "Gears"
    screenshot("gear-joint")
    press("Ok")
    fill(module=7.0)
    run("AddGears")
    assert "A module of 2" in messages()[0]
    fill(backlash=0.1)
    run("AddGears")
    api.pose(document.Mechanism, [90])
    assert [document.Gear.Teeth, document.Gear001.Teeth] == [20, 30] and not invalid(document)
    look()
    screenshot("gears")


def test_dialogs_make_a_gear_and_a_geneva_drive(document):
    fill(teeth=31, shift=0.25)
    run("Gear")
    assert (document.Gear.Teeth, document.Gear.Shift, document.Gear.Shape.isValid()) == (31, 0.25, True)
    fill(slots=4)
    run("Geneva")
    assert document.Geneva.Slots == 4 and document.Mechanism.Mobility == 1
    select(document.Geneva)
    run("Mate")
    assert "has a mechanism already" in messages()[0]


@pytest.mark.parametrize("name", GALLERY)
def test_gallery(name, tmp_path):
    run("Example" + name.title().replace("-", ""))
    document = FreeCAD.ActiveDocument
    solids = [obj for obj in document.Objects if hasattr(obj, "Shape") and obj.Shape.Solids]
    assert solids and all(obj.Shape.isValid() for obj in solids) and not invalid(document)
    if hasattr(document, "Mechanism"):
        api.pose(document.Mechanism, [50])
    screenshot(f"gallery-{name}")
    names = [obj.Name for obj in solids]
    document.saveAs(str(tmp_path / "saved.FCStd"))
    FreeCAD.closeDocument(document.Name)
    document = FreeCAD.openDocument(str(tmp_path / "saved.FCStd"))
    assert {type(document.getObject(own).ViewObject.Proxy).__name__ for own in names} == {"ElementView"}


def test_the_panel_keeps_sizes_that_are_left_alone_and_makes_a_cam_that_cannot_be_played(document):
    segments = [{"law": "uniform", "span": 180, "lift": lift} for lift in (5, -5)]
    cam = make_cam(
        document, {"base_radius": 41.275, "follower": {"type": "knife", "offset": 3.175}, "segments": segments}
    )
    cam.setExpression("Thickness", "BaseRadius / 5")
    document.recompute()
    select(cam)
    run("Cam")
    panel = CamPanel.current
    panel.animate.setChecked(True)
    panel.sizes["Bore"].setProperty("rawValue", 6.0)
    assert "cannot be played" in panel.verdict.text() and not panel.sizes["Thickness"].isEnabled()
    press("Ok")
    assert (cam.BaseRadius.Value, cam.Offset.Value, cam.Bore.Value) == (41.275, 3.175, 6) and document.Objects == [cam]
