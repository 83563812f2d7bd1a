# SPDX-License-Identifier: LGPL-2.1-or-later
import numpy as np

from mechanism_wb import api
from mechanism_wb.gui.forces import ForcesPanel
from mechanism_wb.gui.player import Player
from mechanism_wb.gui.plots import Plots

from drawing import coupler_point, four_bar, invalid, vertex_at
from support import close
from window import QtWidgets, answer, look, messages, run, screenshot, select, wait, wait_until


def typing(*values, picture=None):
    def reply(dialog):
        for box, value in zip(dialog.findChildren(QtWidgets.QDoubleSpinBox), values, strict=False):
            box.setValue(value)
        if picture:
            screenshot(picture)
        dialog.accept()

    answer("MechanismDialog", reply)


def table(panel):
    items = [panel.table.topLevelItem(index) for index in range(panel.table.topLevelItemCount())]
    return {item.text(0): float(item.text(1)) for item in items}


def test_from_a_picked_point_to_torque_flywheel_rests_and_free_motion(document):
    mechanism = api.create(four_bar(document))
    api.add_driver(mechanism, "CrankAngle")
    api.make_parts(mechanism)
    document.recompute()
    run("Play")
    run("Forces")
    run("Plot")
    panel = ForcesPanel.current
    assert "no masses and no loads" in panel.notes.text()
    select((document.Sketch, vertex_at(document.Sketch, coupler_point(60))))
    typing(0, -20, picture="load-dialog")
    run("Load")
    wait(200)
    angles = np.linspace(0, 360, 36001)
    torque = 20e-3 * np.gradient(coupler_point(angles).imag, np.radians(angles))
    close(abs(table(panel)["CrankAngle effort (N·m)"]), np.abs(torque).max(), 1e-4)
    assert "effort" in [own.what for own in Plots.current.chosen()]

    panel.solids.click()
    wait(200)
    assert "has no material" in panel.notes.text()
    panel.density.setValue(7850)
    panel.density.editingFinished.emit()
    wait(200)
    panel.gravity.setCurrentIndex(2)
    panel.gravity.activated.emit(2)
    wait(200)
    assert document.Loading.Gravity.y < -9.8 and table(panel)["frame shaking force (N)"] > 0
    for adder, values in zip(panel.adders[1:], [(0.01, 0.001), (0.1, 3), (0.2,)], strict=True):
        select()
        typing(*values)
        adder.click()
        wait(200)
    assert document.Spring.Damping == 0.001 and document.Friction.Radius == 3 and document.Mass.Mass == 0.2
    document.undo()
    wait(200)
    assert not hasattr(document, "Mass") and not invalid(document)

    panel.size_button.click()
    assert "Flywheel: add" in panel.answer.text()
    panel.rests_button.click()
    assert f"rest at {document.Driver.Reading.Value:.6g}°" in panel.answer.text()
    Player.current.boxes["forces"].setChecked(True)
    Player.current.rows[0].slider.setValue(600)
    look()
    screenshot("forces")
    panel.duration.setValue(0.3)
    panel.release_button.click()
    wait_until(lambda: not panel.timer.isActive())
    close(document.Driver.Reading.Value, panel.stage.run.motion.readings[-1, 0])
    assert document.Driver.Reading.Value != 60 and Plots.current.across[-1] == panel.stage.run.times[-1]
    screenshot("released")
    panel.fluctuation.setValue(0)
    panel.size_button.click()
    assert "fluctuation" in messages()[0]
