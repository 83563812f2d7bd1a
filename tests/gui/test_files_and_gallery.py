# SPDX-License-Identifier: LGPL-2.1-or-later
import FreeCAD
import pytest
from PIL import Image

from mechanism_wb import api, gallery
from mechanism_wb.gui.checks import Checks
from mechanism_wb.gui.player import Player

from drawing import coupler_point, invalid
from support import PROJECT
from window import (
    Gui,
    QtWidgets,
    answer,
    choose_file,
    click,
    look,
    main_window,
    messages,
    press,
    run,
    screenshot,
    select,
    wait,
)


@pytest.mark.parametrize("name", gallery.GALLERY)
def test_each_example_opens_and_plays(name):
    run("Example" + name.title().replace("-", ""))
    document, player = FreeCAD.ActiveDocument, Player.current
    assert "spatial" in gallery.GALLERY[name][0] or document.Sketch.FullyConstrained
    before = player.stage.readings
    player.step(1)
    assert player.stage.readings != before and not invalid(document)
    screenshot(f"gallery-{name}")


def test_every_export_and_an_import_through_the_file_dialog(tmp_path):
    run("ExampleFourBar")
    for ending in ("csv", "svg", "dxf", "gif", "png", "html", "json"):
        choose_file(tmp_path / f"é.{ending}")
        run("Export")
        assert (tmp_path / f"é.{ending}").stat().st_size > 300
    run("Spreadsheet")
    assert FreeCAD.ActiveDocument.Results.get("A1") == "Driver CrankAngle (deg)"
    document = FreeCAD.newDocument()
    choose_file(tmp_path / "é.json")
    run("Import")
    assert api.report(document.Mechanism)["grashof"] == "crank-rocker" and document.UndoNames == ["Import model"]
    (tmp_path / "cut.json").write_text('{"points": {')
    choose_file(tmp_path / "cut.json")
    run("Import")
    assert "cut off" in messages()[0]


def test_with_solids_the_animation_shows_the_view_and_can_be_cancelled(tmp_path):
    run("ExampleFourBar")
    mechanism = FreeCAD.ActiveDocument.Mechanism
    api.make_parts(mechanism)
    answer(
        "MechanismProgress", lambda dialog: (screenshot("progress"), dialog.findChild(QtWidgets.QPushButton).click())
    )
    choose_file(tmp_path / "cancelled.gif")
    run("Export")
    assert not (tmp_path / "cancelled.gif").exists()
    api.export(mechanism, tmp_path / "view.gif", postures=7, view=True)
    with Image.open(tmp_path / "view.gif") as film:
        assert (film.n_frames, film.width) == (6, 720)


def test_the_other_kinds_of_trace():
    run("ExampleFourBar")
    document = FreeCAD.ActiveDocument
    look()
    coupler = document.getObjectsByLabel("Coupler")[0]
    for command in ("Centrodes", "SweptArea"):
        select(coupler)
        run(command)
    click(coupler_point(60))
    run("TraceCircuit")
    click(coupler_point(60))
    answer("MechanismDialog", lambda dialog: press("Ok", dialog))
    run("TraceRelative")
    select(document.Trace)
    run("ToSketch")
    kinds = [obj.Kind for obj in document.Objects if hasattr(obj, "Tolerance")]
    assert kinds == ["Path", "Fixed centrode", "Moving centrode", "Swept area", "Path", "Path"] and not invalid(
        document
    )
    look(zoom_out=0.3)
    screenshot("traces")


def test_a_sketch_is_checked_and_labels_stay_text():
    document = FreeCAD.openDocument(str(PROJECT / "tests" / "cases" / "sketches" / "jansen_leg.FCStd"))
    sketch = document.Sketch
    sketch.renameConstraint(28, "<b>x")
    sketch.Label = "'); raise SystemExit # <i>"
    select(sketch)
    run("Check")
    checks = Checks.current
    texts = [checks.list.item(index).text() for index in range(checks.list.count())]
    assert texts[0].startswith("Mobility: 1") and "Driver: '<b>x' turns fully" in texts
    checks.list.setCurrentRow(1)
    assert len(Gui.Selection.getSelection()) == 7
    checks.wiggle_button.click()
    wait(200)
    assert any(not link.Placement.isIdentity() for link in Gui.Selection.getSelection())
    run("Play")
    assert all(own.textFormat() == 0 for own in Player.current.dock.findChildren(QtWidgets.QLabel) if own.text())
    assert main_window().isVisible()
