# SPDX-License-Identifier: LGPL-2.1-or-later
import FreeCAD
import numpy as np
import Part
import pytest
from FreeCAD import Vector

import solver
from mechanism_wb import api, gallery
from mechanism_wb.gui import acting
from mechanism_wb.gui.synthesis.panel import Panel
from mechanism_wb.gui.synthesis.study import TOLERANCE, VARY
from solver import synthesis

from support import PROJECT
from window import QtCore, QtWidgets, answer, choose_file, look, messages, run, screenshot, select, wait, wait_until


def curve(document, points):
    spline, obj = Part.BSplineCurve(), document.addObject("Part::Feature", "Wanted")
    spline.interpolate([Vector(*at, 0) for at in points], PeriodicFlag=True)
    obj.Shape = spline.toShape()
    document.recompute()
    return obj


def egg(document):
    return curve(document, [(0, 0), (40, -4), (80, 0), (70, 22), (35, 34), (6, 20)])


def test_from_a_curve_to_a_sketch(document):
    wanted = egg(document)
    look()
    select((wanted, "Edge1"))
    run("SynthesizePath")
    panel = Panel.current
    assert panel.form.closed.isChecked() and not panel.accept_button.isEnabled()
    panel.form.kind.setCurrentIndex(1)
    for tick in (panel.limits.ticks["min_transmission"], panel.limits.has_region):
        tick.click()
    panel.find_button.click()
    assert panel.list.topLevelItemCount() > 1 and all(own.min_transmission >= 30 for own in panel.found)
    panel.list.setCurrentItem(panel.list.topLevelItem(1))
    chosen, frame = panel.found[1], panel.preview.frame
    wait_until(lambda: panel.preview.frame > frame + 3)
    assert panel.preview.model is chosen.model and document.Objects == [wanted]
    screenshot("synthesis-path")
    panel.accept_button.click()
    wait()
    assert Panel.current is None and not panel.preview.timer.isActive() and document.Sketch.FullyConstrained
    misses = [Part.Vertex(at).distToShape(document.Trace.Shape)[0] for at in wanted.Shape.discretize(61)[:-1]]
    assert np.sqrt(np.mean(np.square(misses))) == pytest.approx(chosen.rms, abs=0.005)
    screenshot("synthesis-accepted")
    document.undo()
    assert document.Objects == [wanted]


def test_a_long_search_keeps_the_window_alive_and_is_cancelled(document):
    select(egg(document))
    run("SynthesizePath")
    panel = Panel.current
    panel.form.effort.setValue(1000)

    def cancel(dialog):
        assert acting.is_busy()
        dialog.findChild(QtWidgets.QPushButton).click()

    answer("MechanismProgress", cancel)
    clock = QtCore.QElapsedTimer()
    clock.start()
    panel.find_button.click()
    assert not panel.found and not acting.is_busy() and clock.elapsed() < 20_000
    FreeCAD.closeDocument(document.Name)
    assert Panel.current is None


def test_a_table_and_a_limit_that_cannot_be_met(document):
    select()
    choose_file(PROJECT / "examples" / "path.csv")
    run("SynthesizePath")
    panel = Panel.current
    panel.find_button.click()
    assert len(panel.form.flat.rows) == 12 and panel.found[0].rms < 0.005
    run("SynthesizeReturn")
    assert not panel.preview.timer.isActive()
    panel = Panel.current
    panel.limits.ticks["min_transmission"].click()
    panel.limits.boxes["min_transmission"].setProperty("rawValue", 80.0)
    panel.find_button.click()
    assert messages() == ["No mechanism was found within the limits. Ease the least transmission angle."]
    panel.limits.ticks["min_transmission"].click()
    panel.find_button.click()
    screenshot("synthesis-return")
    panel.accept_button.click()
    assert solver.measures.stroke(
        api.model(document.Mechanism), point=slider_pin(document), along=(1, 0)
    ).time_ratio == pytest.approx(1.25)


def slider_pin(document):
    model = api.model(document.Mechanism)
    motion = solver.sweep(model)
    return next(
        name for name in model.points if np.ptp(motion.position(name), axis=0) == pytest.approx([100, 0], abs=0.01)
    )


def test_postures_and_angles(document):
    sketch = document.addObject("Sketcher::SketchObject", "Postures")
    for ends in [((0, 40), (55, 45)), ((21, 51), (72, 31)), ((39, 49), (82, 15))]:
        sketch.addGeometry(Part.LineSegment(*(Vector(*at, 0) for at in ends)))
    document.recompute()
    look()
    select(*[(sketch, f"Edge{number}") for number in (3, 2, 1)])
    run("SynthesizeGuide")
    Panel.current.find_button.click()
    best = Panel.current.found[0]
    assert solver.solve(best.model, best.readings).position("P") == pytest.approx(
        np.array([[39, 49], [21, 51], [0, 40]])
    )
    screenshot("synthesis-postures")
    run("SynthesizeFunction")
    Panel.current.find_button.click()
    screenshot("synthesis-angles")
    (best,) = Panel.current.found
    assert np.diff(solver.solve(best.model, [60, 100, 140]).rotation("Rocker")) == pytest.approx([12, 15])
    Panel.current.accept_button.click()
    assert document.Sketch.FullyConstrained


def test_a_study_and_cognates(document):
    model = solver.load(gallery.file_of("four-bar"))
    api.import_model(document, model, "P")
    wanted = curve(document, solver.sweep(synthesis.resized(model, {"O-A": 24}), postures=61).position("P")[:-1])
    look()
    select(document.Trace)
    run("Study")
    panel = Panel.current
    (crank,) = [index for index, value in enumerate(panel.values.values()) if value == pytest.approx(30)]
    panel.table.setCurrentCell(crank, 0)
    panel.table.cellWidget(crank, TOLERANCE).setProperty("rawValue", 1.5)
    panel.worst_button.click()
    panel.random_button.click()
    assert document.Band.Shape.BoundBox.isInside(document.Band001.Shape.BoundBox) and "off by" in panel.result.text()
    screenshot("synthesis-study")
    panel.tune_button.click()
    assert "may vary" in messages()[0]
    panel.table.cellWidget(crank, VARY).setProperty("rawValue", 10.0)
    select(wanted)
    panel.tune_button.click()
    assert list(panel.optimum.dimensions.values()) == pytest.approx([24], abs=0.01)
    panel.accept_button.click()
    assert document.Sketch001.FullyConstrained and document.Trace001.Shape.Length == pytest.approx(
        wanted.Shape.Length, 1e-3
    )
    select(document.Trace)
    run("Cognates")
    assert document.Trace003.Shape.Length == pytest.approx(document.Trace.Shape.Length, 1e-4)
    assert document.UndoNames[0] == "Add cognates"
