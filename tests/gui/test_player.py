# SPDX-License-Identifier: LGPL-2.1-or-later
import FreeCAD
import numpy as np
import pytest

from mechanism_wb import api
from mechanism_wb.gui.player import BACK_AND_FORTH, ONCE, Player
from mechanism_wb.gui.plots import Plots

from drawing import box_at, coupler_point, flat, four_bar, invalid, reopened
from support import case_model, close, polar
from window import Gui, QtWidgets, drag, look, main_window, run, screenshot, select, wait, wait_until


@pytest.fixture
def player(document):
    mechanism = api.create(four_bar(document))
    api.add_driver(mechanism, "CrankAngle")
    api.attach(mechanism, box_at(document, coupler_point(60)), "Coupler")
    document.Sketch.Visibility = False
    document.recompute()
    run("Play")
    look(zoom_out=1.6)
    return Player.current


def imported(document, name):
    api.import_model(document, case_model(name))
    document.recompute()
    run("Play")
    look()
    return Player.current


def is_consistent(document):
    return abs(flat(document.Box.Placement.Base) - coupler_point(document.Driver.Reading.Value)) < 1e-9


def play_a_little(player):
    start = player.stage.readings
    player.play_button.click()
    wait_until(lambda: player.stage.readings != start)
    wait(150)


def test_playing_neither_recomputes_nor_fills_the_undo_stack(document, player):
    class Counter:
        count = 0

        def slotRecomputedObject(self, obj):
            self.count += 1

    counter, steps = Counter(), document.UndoCount
    FreeCAD.addDocumentObserver(counter)
    play_a_little(player)
    player.play_button.click()
    FreeCAD.removeDocumentObserver(counter)
    assert (counter.count, document.UndoCount) == (0, steps)
    assert document.Driver.Reading.Value != 60 and is_consistent(document)
    assert not [obj.Name for obj in document.Objects if "Touched" in obj.State]


def test_steps_typed_values_and_playing_once(document, player):
    player.dock.findChild(QtWidgets.QToolButton, "StepOn").click()
    close(document.Driver.Reading.Value, 65)
    player.rows[0].box.setProperty("rawValue", 420.0)
    assert document.Driver.Reading.Value == 420 and is_consistent(document)
    player.mode.setCurrentIndex(ONCE)
    player.speed.setValue(10)
    player.play_button.click()
    wait_until(lambda: not player.timer.isActive())
    assert document.Driver.Reading.Value == 360


def test_dragging_follows_the_mouse_round_and_round(document, player):
    drag([polar(20, angle) for angle in range(60, 481, 20)])
    close(document.Driver.Reading.Value, 480, 2)
    assert is_consistent(document)
    on_box = FreeCAD.Vector(5, 5, 10)
    start = document.Box.Placement.multVec(on_box)
    drag([start + FreeCAD.Vector(-step, -step, 0) for step in range(12)])
    assert document.Driver.Reading.Value > 490 and is_consistent(document)


def test_dragging_keeps_a_parallelogram_a_parallelogram(document):
    player = imported(document, "parallelogram-through-change-points")
    assert [kind for _, kind in player.rows[0].slider.marks] == ["change point"] * 2
    drag([polar(30, angle) for angle in np.linspace(53.13, 250, 14)])
    close(document.Driver.Reading.Value, 250, 2)
    close(document.getObjectsByLabel("coupler")[0].Placement.Rotation.Angle % (2 * np.pi - 1e-9), 0, 1e-8)


def test_two_drivers_follow_a_dragged_point(document):
    player = imported(document, "five-bar-two-inputs")
    start = complex(
        *player.stage.motion.position(next(n for n, at in player.stage.rig.model.points.items() if 180 < at[1] < 195))[
            0
        ]
    )
    drag([start + step * (3 - 2j) for step in range(9)])
    places = [complex(*player.stage.motion.position(name)[0]) for name in player.stage.rig.model.points]
    assert min(abs(place - (start + 24 - 16j)) for place in places) < 2.5
    screenshot("player-two-drivers")
    play_a_little(player)


def test_limits_are_marked_and_a_reading_beyond_them_is_refused(document):
    player = imported(document, "triple-rocker-limits")
    assert player.rows[0].slider.marks == [(0.0, "dead centre"), (1.0, "dead centre")]
    assert player.mode.currentIndex() == BACK_AND_FORTH
    player.rows[0].box.setProperty("rawValue", 150.0)
    assert "out of reach" in player.message.text() and abs(document.Driver.Reading.Value - 20) < 1e-9
    screenshot("player-limits")
    player.speed.setValue(10)
    player.play_button.click()
    wait_until(lambda: player.stage.readings[0] > 100)
    wait_until(lambda: player.stage.readings[0] < -100)


def test_the_other_assembly_is_one_click_away(document, player):
    player.branch_button.click()
    wait()
    assert document.Mechanism.Branch == 1 and document.UndoNames[0] == "Switch assembly"
    rocker = document.getObjectsByLabel("Rocker")[0]
    assert min(vertex.Point.y for vertex in rocker.Shape.Vertexes) < -30
    player.branch_button.click()
    wait()
    assert is_consistent(document)


def test_overlays_follow_the_motion(document, player):
    for box in player.boxes.values():
        box.setChecked(True)
    player.rows[0].slider.setValue(1300)
    layers = player.overlay.layers
    # It has no loads, and so no forces to show.
    assert [name for name in player.boxes if name not in layers or layers[name].getNumChildren() <= 2] == ["forces"]
    tail, tip = (np.array(point.getValue()) for point in layers["velocity"].getChild(1).point.getValues()[:2])
    places = {name: player.stage.motion.position(name)[0] for name in player.stage.rig.model.points}
    name = min(places, key=lambda own: np.linalg.norm(places[own] - tail[:2]))
    velocity = player.stage.motion.velocity(name)[0]
    close((tip - tail)[:2] / np.linalg.norm(tip - tail), velocity / np.linalg.norm(velocity), 1e-4)
    screenshot("overlays")
    play_a_little(player)


def test_plots_share_a_cursor_with_the_player(document, player):
    run("Plot")
    plots = Plots.current
    wait(300)
    assert [own.what for own in plots.chosen()] == ["velocity", "acceleration"]
    angles, speeds = plots.canvas.figure.axes[0].lines[0].get_data()
    expected = np.abs(coupler_point(angles + 1e-4) - coupler_point(angles - 1e-4)) / np.radians(2e-4)
    close(speeds, expected, 1e-5)
    assert plots.canvas.figure.axes[0].get_ylabel() == "mm/s"
    player.rows[0].slider.setValue(900)
    close(plots.canvas.cursor_at, 90)
    look()
    screenshot("plots")
    x, y = plots.canvas.figure.axes[0].transData.transform((270, speeds.mean()))
    for kind, buttons in ((2, 1), (3, 0)):
        from mechanism_wb.gui.qt import Qt, QtCore, QtGui

        event = QtGui.QMouseEvent(
            QtCore.QEvent.Type(kind),
            QtCore.QPointF(x, plots.canvas.height() - y),
            Qt.LeftButton,
            Qt.MouseButtons(buttons),
            Qt.NoModifier,
        )
        QtWidgets.QApplication.sendEvent(plots.canvas, event)
    close(document.Driver.Reading.Value, 270, 2)
    plots.against.setCurrentIndex(1)
    close(plots.canvas.figure.axes[0].lines[0].get_xdata()[-1], 2 * np.pi)


def test_the_users_units_and_a_dark_theme(document, player):
    from mechanism_wb.gui.qt import QtGui

    light, dark = QtWidgets.QApplication.palette(), QtGui.QPalette(QtGui.QColor("#3a3a3a"), QtGui.QColor("#2b2b2b"))
    QtWidgets.QApplication.setPalette(dark)
    FreeCAD.Units.setSchema(3)
    try:
        run("Plot")
        player.boxes["velocity"].setChecked(True)
        assert Plots.current.canvas.figure.axes[0].get_ylabel() == "in/s"
        assert sum(Plots.current.canvas.figure.get_facecolor()[:3]) < 1
        screenshot("dark-inches")
    finally:
        FreeCAD.Units.setSchema(0)
        QtWidgets.QApplication.setPalette(light)


def test_saving_in_mid_play_loses_nothing(document, player, tmp_path):
    play_a_little(player)
    document = reopened(document, tmp_path)
    assert Player.current is None and is_consistent(document)
    api.reset(document.Mechanism)
    assert flat(document.Box.Placement.Base) == coupler_point(60)


@pytest.mark.parametrize(
    "event", ["switch", "undo", "edit", "delete rider", "delete mechanism", "delete driver", "workbench"]
)
def test_whatever_happens_in_mid_play(document, player, event):
    api.pose(document.Mechanism, [100])
    wait()
    play_a_little(player)
    if event == "switch":
        FreeCAD.newDocument("Other")
        wait()
        assert not player.timer.isActive() and is_consistent(document)
    elif event == "undo":
        document.undo()
    elif event == "edit":
        document.Sketch.setDatum("Rocker", FreeCAD.Units.Quantity("75 mm"))
        document.recompute()
        wait(200)
        document.Sketch.setDatum("Rocker", FreeCAD.Units.Quantity("70 mm"))
    elif event == "workbench":
        Gui.activateWorkbench("PartWorkbench")
    elif event == "delete mechanism":
        select(document.Mechanism)
        Gui.runCommand("Std_Delete")
        wait()
        assert Player.current is None and flat(document.Box.Placement.Base) == coupler_point(60)
        return
    else:
        document.removeObject("Box" if event == "delete rider" else "Driver")
    document.recompute()
    wait(200)
    player.stage.halt()
    assert not invalid(document)
    api.reset(document.Mechanism)
    if event != "delete rider":
        close(flat(document.Box.Placement.Base), coupler_point(60), 1e-6)


def test_the_preferences_page(document):
    from mechanism_wb.gui import preferences

    page = preferences.Page(main_window())
    page.loadSettings()
    page.fields["SecondsPerCycle"].setValue(7)
    page.saveSettings()
    assert preferences.setting("SecondsPerCycle") == 7
    page.fields["SecondsPerCycle"].setValue(4)
    page.saveSettings()

    def look_at_it():
        screenshot("preferences")
        QtWidgets.QApplication.activeModalWidget().reject()

    from window import QtCore

    QtCore.QTimer.singleShot(1500, look_at_it)
    Gui.showPreferences("Mechanism", 0)
