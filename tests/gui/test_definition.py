# SPDX-License-Identifier: LGPL-2.1-or-later
import FreeCAD
import Sketcher

from mechanism_wb import api
from mechanism_wb.gui.definition import Definition

from drawing import ORIGIN, Pen, coupler_point, four_bar, invalid, vertex_at
from support import circles_meet, close, polar
from window import Gui, click, look, press, rows, run, screenshot, select, wait


def chain(document):
    """A four-bar whose coupler is two lines with nothing between them, and whose frame floats."""
    pen, corners = Pen(document), [0j, 10 + 25j, 50 + 70j, 95 + 65j, 100 + 0j]
    for start, end in zip(corners, corners[1:] + corners[:1], strict=True):
        pen.line(start, end)
    for index in range(5):
        pen.join((index, 2), ((index + 1) % 5, 1))
    pen.join(ORIGIN, (0, 1))
    return pen.done(), corners


def use(panel, name):
    panel.buttons[name].click()
    wait()


def remove_drivers(panel):
    while panel.draft.drivers:
        panel.tree.setCurrentItem(panel.tree.topLevelItem(0).child(0))
        use(panel, "remove")


def test_picks_correct_the_reading_live_and_survive_later_edits(document):
    sketch, corners = chain(document)
    look()
    select(sketch)
    run("Create")
    panel = Definition.current
    remove_drivers(panel)
    assert "3 freedoms" in panel.verdict.text()
    click(50 + 0j)
    use(panel, "ground")
    assert "2 freedoms" in panel.verdict.text()
    click((corners[1] + corners[2]) / 2)
    click((corners[2] + corners[3]) / 2, add=True)
    use(panel, "link")
    assert len(rows(panel.tree)["Links"]) == 4
    click((corners[0] + corners[1]) / 2)
    use(panel, "driver")
    assert "crank-rocker" in panel.verdict.text()
    screenshot("definition-corrected")
    press("Ok")
    assert api.report(document.Mechanism)["grashof"] == "crank-rocker"
    sketch.setDatum(0, FreeCAD.Units.Quantity("22 mm"))
    document.recompute()
    assert api.report(document.Mechanism)["grashof"] == "crank-rocker" and not invalid(document)


def test_a_vertex_becomes_a_joint_of_the_chosen_type_and_a_bad_pick_is_taken_back(document):
    sketch, corners = chain(document)
    sketch.addConstraint(Sketcher.Constraint("Horizontal", 4))
    document.recompute()
    look()
    select(sketch)
    run("Create")
    panel = Definition.current
    remove_drivers(panel)
    click(corners[2])
    panel.joint_type.setCurrentIndex(panel.joint_type.findData("fixed"))
    use(panel, "joint")
    assert "1 freedom " in panel.verdict.text()
    click(50 + 0j)
    use(panel, "joint")
    assert "no place for a joint" in panel.hint.text() and len(rows(panel.tree)["Corrections"]) == 1


def test_cancel_changes_nothing(document):
    sketch = four_bar(document)
    before = sketch.Content, document.UndoCount
    scene = Gui.ActiveDocument.ActiveView.getSceneGraph()
    nodes = scene.getNumChildren()
    select(sketch)
    run("Create")
    assert scene.getNumChildren() == nodes + 1
    press("Cancel")
    assert document.Objects == [sketch] and (sketch.Content, document.UndoCount) == before
    assert scene.getNumChildren() == nodes and Definition.current is None


def test_picks_while_the_sketch_is_in_edit_mode(document):
    sketch = four_bar(document, driven=False)
    Gui.ActiveDocument.setEdit(sketch)
    wait(300)
    Gui.activateWorkbench("MechanismWorkbench")
    run("Create")
    panel = Definition.current
    assert panel.dock is not None
    remove_drivers(panel)
    look()
    b = circles_meet(polar(30, 60), 90, 100, 70)
    click(100 + (b - 100) * 0.3)
    use(panel, "driver")
    assert "goes from" in panel.verdict.text()
    remove_drivers(panel)
    sketch.addConstraint(Sketcher.Constraint("Angle", 1, 1.0471975511965976))
    document.recompute()
    wait()
    assert "fully fixed" in panel.verdict.text()
    select((sketch, f"Constraint{sketch.ConstraintCount}"))
    use(panel, "driver")
    screenshot("definition-in-edit-mode")
    press("Ok", panel.dock)
    Gui.ActiveDocument.resetEdit()
    document.recompute()
    trace = api.trace(document.Mechanism, vertex_at(sketch, coupler_point(60)))
    assert trace.Shape.isClosed()
    close(document.Driver.Reading.Value, 60)
