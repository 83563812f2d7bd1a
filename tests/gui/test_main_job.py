# SPDX-License-Identifier: LGPL-2.1-or-later
import FreeCAD
import numpy as np

from mechanism_wb.gui.definition import Definition
from mechanism_wb.gui.player import Player

from drawing import box_at, coupler_point, distance_to, flat, four_bar, invalid, reopened
from support import circles_meet, close, polar
from window import Gui, QtWidgets, answer, click, look, main_window, messages, press, rows, run, screenshot, select

ON_COUPLER = (polar(30, 60) + circles_meet(polar(30, 60), 90, 100, 70)) / 2


def test_five_clicks_go_from_a_sketch_to_a_trace_and_then_a_solid_rides(document):
    four_bar(document)
    look()
    click(ON_COUPLER)
    run("Create")
    shown = rows(Definition.current.tree)
    assert [name for name, _ in shown["Links"]] == ["Ground", "Crank", "Coupler", "Rocker"]
    assert [name for name, _ in shown["Drivers"]] == ["CrankAngle"] and len(shown["Joints"]) == 4
    assert "crank-rocker" in Definition.current.verdict.text()
    screenshot("definition")
    press("Ok")
    look()
    click(coupler_point(60))
    run("Trace")
    assert document.Trace.Shape.isClosed()
    assert max(distance_to(document.Trace.Shape, coupler_point(angle)) for angle in range(0, 360, 23)) < 1e-3

    box = box_at(document, coupler_point(60))
    select(box)
    click(ON_COUPLER, add=True)
    run("Attach")
    Player.current.rows[0].slider.setValue(2000)
    close(flat(box.Placement.Base), coupler_point(200))
    assert document.Driver.Reading.Value == 200
    run("Reset")
    assert flat(box.Placement.Base) == coupler_point(60)
    assert document.UndoNames == ["Reset mechanism", "Attach to link", "Trace path", "Create mechanism"]
    assert not invalid(document)
    console = main_window().findChild(QtWidgets.QPlainTextEdit, "Python console").toPlainText()
    assert "mechanism_wb.api.trace(FreeCAD.getDocument('Test').getObject('Mechanism'), 'Vertex" in console


def test_parts_are_made_coloured_and_seen_to_move(document):
    select(four_bar(document))
    run("Create")
    press("Ok")
    answer("MechanismDialog", lambda dialog: (screenshot("make-parts"), press("Ok", dialog)))
    run("MakeParts")
    plate = document.getObjectsByLabel("Coupler plate")[0]
    select((document.getObjectsByLabel("Coupler")[0], "Vertex4"))
    run("Trace")
    look(isometric=True, zoom_out=1.0)
    before = screenshot("parts")
    Player.current.rows[0].slider.setValue(1500)
    assert screenshot("parts-moved").copy(450, 200, 500, 500) != before.copy(450, 200, 500, 500)
    assert plate.Placement.Rotation.Angle > 0.01
    close(plate.ViewObject.ShapeColor[:3], document.getObjectsByLabel("Coupler")[0].ViewObject.LineColor[:3], 0.01)


def test_commands_are_enabled_only_when_they_apply(document):
    def enabled():
        names = [name for name in Gui.listCommands() if name.startswith("Mechanism_") and "Example" not in name]
        active = {name[10:] for name in names if Gui.Command.get(name).isActive()}
        assert from_nothing <= active
        return active - from_nothing - {"Solids", "Traces", "Files", "Elements"}

    from_nothing = {"Import", "Cam", "Gear", "Geneva"}
    from_nothing |= {f"Synthesize{task}" for task in ("Path", "Guide", "Function", "Return")}
    assert enabled() == set()
    select(four_bar(document))
    assert enabled() == {"Create", "Check"}
    run("Create")
    press("Ok")
    select()
    assert enabled() == {
        *("Define", "AddDriver", "MakeParts", "Play", "Reset", "Check"),
        *("Plot", "Forces", "Load", "Export", "Spreadsheet"),
    }


def test_a_driver_is_chosen_from_a_list_and_a_refusal_is_one_message(document):
    from mechanism_wb import api

    mechanism = api.create(four_bar(document))
    assert "fully fixed" in mechanism.Status and "'CrankAngle' at 60°" in mechanism.Status
    answer("MechanismDialog", lambda dialog: (screenshot("add-driver"), press("Ok", dialog)))
    run("AddDriver")
    assert mechanism.Mobility == 1 and abs(mechanism.Drivers[0].Reading.Value - 60) < 1e-12
    steps, objects = document.UndoCount, len(document.Objects)
    select((document.getObjectsByLabel("Ground")[0], "Vertex1"))
    run("Trace")
    (message,) = messages()
    assert "stays where it is" in message
    assert (document.UndoCount, len(document.Objects)) == (steps, objects)


def test_the_tree_survives_reopening_and_deleting_the_mechanism_puts_things_back(document, tmp_path):
    from mechanism_wb import api

    mechanism, box = api.create(four_bar(document)), box_at(document, 20j)
    api.add_driver(mechanism, "CrankAngle")
    api.attach(mechanism, box, "Coupler")
    api.pose(mechanism, [200])
    document = reopened(document, tmp_path)
    children = document.Mechanism.ViewObject.claimChildren()
    assert [child.Label for child in children] == ["Driver CrankAngle", "Links", "Joints", "Box rides"]
    assert [len(folder.ViewObject.claimChildren()) for folder in children[1:3]] == [4, 4]
    select(document.Mechanism)
    Gui.runCommand("Std_Delete")
    assert [obj.Name for obj in document.Objects] == ["Sketch", "Box"]
    assert document.Box.Placement.Base == FreeCAD.Vector(0, 20, 0)
    document.undo()
    document.recompute()
    assert not invalid(document) and not np.allclose(tuple(document.Box.Placement.Base), (0, 20, 0))
