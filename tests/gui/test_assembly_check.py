# SPDX-License-Identifier: LGPL-2.1-or-later
import FreeCAD

from mechanism_wb import api
from mechanism_wb.gui.checks import Checks
from mechanism_wb.gui.player import Player

from drawing import invalid, open_case
from support import close
from window import Gui, drag, look, press, run, screenshot, select, wait, wait_until


def opened(folder, name):
    document = open_case(folder, "assemblies", name)
    for obj in document.Assembly.Group:
        obj.Visibility = hasattr(obj, "Shape")
    document.Assembly.Visibility = True
    look(isometric=True, zoom_out=1.0)
    return document


def choose(checks, topic):
    checks.list.setCurrentRow([own.topic for own in checks.findings].index(topic))
    wait()
    return {obj.Name for obj in Gui.Selection.getSelection()}


def test_check_select_wiggle_and_find_the_clash(tmp_path):
    document = opened(tmp_path, "obstacle")
    rest = document.Coupler.Placement
    select(document.Assembly)
    run("Check")
    checks = Checks.current
    assert {"Crank", "Coupler", "Rocker"} <= choose(checks, "Freedom")
    checks.wiggle_button.click()
    wait_until(lambda: document.Coupler.Placement != rest)
    wait_until(lambda: not checks.timer.isActive())
    assert document.Coupler.Placement == rest
    selected = {document.getObject(name).Label for name in choose(checks, "Redundant")}
    assert {"CrankPivot", "CrankPin", "RockerPin", "RockerPivot"} <= selected
    screenshot("check")
    checks.clash_button.click()
    wait(300)
    assert checks.finding.topic == "Clash" and {obj.Name for obj in Gui.Selection.getSelection()} == {"Coupler", "Post"}
    assert 240 < document.Driver.Reading.Value < 312 and checks.overlay.layers["overlap"].getNumChildren() == 3
    look(isometric=True, zoom_out=0.9)
    screenshot("clash")
    run("Reset")
    assert document.Coupler.Placement == rest and not invalid(document)


def test_an_assembly_is_defined_played_dragged_and_traced(tmp_path):
    document = opened(tmp_path, "fourbar_revolutes")
    select(document.Assembly)
    run("Create")
    screenshot("definition-assembly")
    press("Ok")
    look()
    centre = document.Crank.Shape.CenterOfGravity
    pivot = FreeCAD.Vector(*api.model(document.Mechanism).points["CrankPivot"])
    turns = [FreeCAD.Rotation(FreeCAD.Vector(0, 0, 1), angle) for angle in range(0, 91, 15)]
    drag([pivot + turn.multVec((centre - pivot) * 0.6) for turn in turns])
    close(document.Driver.Reading.Value, 90, 4)
    posed = document.Rocker.Placement
    select((document.Assembly, "Coupler.Vertex1"))
    run("Trace")
    assert document.Trace.Shape.isClosed() and document.Rocker.Placement.isSame(posed, 1e-8)
    Player.current.play_button.click()
    wait(300)
    screenshot("player-assembly")
