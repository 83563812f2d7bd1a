# SPDX-License-Identifier: LGPL-2.1-or-later
import json

import FreeCAD
import numpy as np
import Part
import pytest
from FreeCAD import Placement, Rotation, Vector

import solver
from mechanism_wb import api, gallery
from mechanism_wb.cli import arguments, commands
from mechanism_wb.synthesis import accept, draw_band, points_of, postures_of, studied
from solver import InputError, MotionError, synthesis

TILTED = Placement(Vector(5, -20, 30), Rotation(Vector(1, 2, 0.5), 50))


def feature(document, shape):
    obj = document.addObject("Part::Feature", "Target")
    obj.Shape = shape
    return obj


def trace_in(document):
    document.recompute()
    return [obj for obj in document.Objects if obj.Name.startswith("Trace")][-1]


def farthest(points, shape):
    return max(Part.Vertex(at).distToShape(shape)[0] for at in points)


@pytest.mark.parametrize("kind", ["four-bar", "slider-crank", "six-bar"])
def test_a_curve_in_a_moved_part_becomes_a_sketch_that_draws_it(document, kind):
    sketch, part = document.addObject("Sketcher::SketchObject", "Curve"), document.addObject("App::Part", "Part")
    part.addObject(sketch)
    part.Placement, sketch.Placement = TILTED, Placement(Vector(0, 0, 7), Rotation(20, 0, 0))
    sketch.addGeometry(Part.Ellipse(Vector(10, 5, 0), 40, 25))
    flat = points_of(sketch, 24)
    assert flat.closed and np.linalg.norm((flat.rows - [10, 5]) / [40, 25], axis=1) == pytest.approx(1)
    best = synthesis.path(flat.rows, closed=flat.closed, kinds=kind, effort=1, count=1)[0]
    before = len(document.Objects)
    mechanism = accept(document, best.model, best.tracer, flat.placement)
    wanted = [TILTED.multVec(at) for at in sketch.Shape.Edges[0].discretize(25)]
    assert best.worst < 1 and farthest(wanted, trace_in(document).Shape) == pytest.approx(best.worst, abs=0.01)
    assert mechanism.Source.FullyConstrained and api.report(mechanism)["drivers"][0]["full_turn"]
    document.undo()
    assert len(document.Objects) == before


@pytest.mark.parametrize("shape", [Part.makeLine((0, 0, 0), (50, 20, 0)), Part.makeCircle(30)], ids=["line", "circle"])
def test_a_tracer_on_a_pin_is_drawn_too(document, shape):
    flat = points_of(feature(document, shape), 12)
    for own in synthesis.path(flat.rows, closed=flat.closed, count=3):
        assert accept(document, own.model, own.tracer).Source.FullyConstrained
        assert farthest(shape.discretize(7), trace_in(document).Shape) < 0.01


def test_edges_join_in_any_order_and_vertices_keep_theirs(document):
    corners = [Vector(0, 0, 0), Vector(0, 30, 0), Vector(0, 30, 20), Vector(0, 0, 20)]
    wire = feature(document, Part.makePolygon(corners))
    flat = points_of([(wire, "Edge3"), (wire, "Edge1"), (wire, "Edge2")], 9)
    assert flat.closed is False and np.linalg.norm(np.diff(flat.rows, axis=0), axis=1) == pytest.approx(10)
    flat = points_of([(wire, f"Vertex{number}") for number in (3, 1, 4)])
    placed = [tuple(flat.placement.multVec(Vector(*at, 0))) for at in flat.rows]
    assert placed == pytest.approx(np.array([tuple(corners[index]) for index in (2, 0, 3)]), abs=1e-9)


def test_lines_are_postures(document):
    sketch = document.addObject("Sketcher::SketchObject", "Postures")
    for ends in [((0, 0), (10, 0)), ((20, 5), (20, 15)), ((40, 9), (30, -1))]:
        sketch.addGeometry(Part.LineSegment(*(Vector(*at, 0) for at in ends)))
    assert postures_of(sketch).rows == pytest.approx(np.array([[0, 0, 0], [20, 5, 90], [40, 9, -135]]))


def test_targets_that_are_refused(document):
    box, helix = feature(document, Part.makeBox(1, 2, 3)), feature(document, Part.makeHelix(5, 10, 3))
    for target, message in [
        (box, "do not join"),
        ([(box, "Edge1"), (box, "Edge7")], "do not join"),
        ([(box, "Edge1"), (box, "Vertex7")], "both edges and points"),
        ((box, "Edge99"), "has no Edge99"),
        ((box, "Vertex1"), "3 points or more"),
        (helix, "does not lie in a plane"),
        ("Box", "Give the target"),
    ]:
        with pytest.raises(InputError, match=message):
            points_of(target)
    with pytest.raises(InputError, match="straight line"):
        postures_of(helix)


@pytest.mark.parametrize("name", ["four-bar", "slider-crank", "quick-return", "jansen-leg"])
def test_a_band_lies_round_its_trace(document, name):
    accept(document, solver.load(gallery.file_of(name)), gallery.GALLERY[name][1][0], TILTED)
    trace = trace_in(document)
    obj, band = draw_band(trace, 0.05)
    assert len(obj.Shape.Wires) == 2
    assert 0.05 <= farthest([own.Point for own in obj.Shape.Vertexes[::20]], trace.Shape) <= band.error.max() + 0.01
    before = len(document.Objects)
    with pytest.raises(MotionError, match="can jam"):
        draw_band(trace, 45)
    assert len(document.Objects) == before


def test_a_sketch_is_tuned_and_has_cognates(document):
    mechanism = accept(document, solver.load(gallery.file_of("four-bar")), "P", TILTED)
    original = trace_in(document)
    model, point, placement = studied(original)
    for own in synthesis.cognates(model, point):
        assert accept(document, own, "P", placement).Source.FullyConstrained
    assert farthest(original.Shape.Edges[0].discretize(20), trace_in(document).Shape) < 0.01
    (crank,) = [name for name, value in synthesis.dimensions(model).items() if value == pytest.approx(30)]
    tuned = accept(document, synthesis.resized(model, {crank: 25}), point, placement)
    assert tuned.Source.FullyConstrained and tuned.Source != mechanism.Source
    assert pytest.approx(25) in [edge.Length for edge in tuned.Source.Shape.Edges]


def test_a_point_of_a_riding_solid_can_be_studied(document):
    mechanism = accept(document, solver.load(gallery.file_of("four-bar")))
    box = feature(document, Part.makeBox(1, 1, 1, Vector(12, 16, 0)))
    lengths = [round(edge.Length) for edge in mechanism.Source.Shape.Edges]
    api.attach(mechanism, box, f"Edge{lengths.index(30) + 1}")
    model, point, _ = studied(api.trace(mechanism, (box, Vector(12, 16, 0))))
    assert np.linalg.norm(solver.sweep(model).position(point), axis=1) == pytest.approx(20)


def test_the_command_reads_a_document(document, tmp_path):
    feature(document, Part.ArcOfCircle(Part.Circle(Vector(), Vector(0, 0, 1), 30), 0, 2).toShape())
    document.saveAs(file := str(tmp_path / "arc.FCStd"))
    FreeCAD.closeDocument(document.Name)
    options = vars(arguments.parser().parse_args(["synthesize", "path", file, "--json", "--count", "1"]))
    status, output, _ = commands.outcome(options)
    (best,) = json.loads(output)["solutions"]
    path = solver.solve(solver.from_dict(best["model"]), best["readings"]).position("P")
    assert status == 0 and np.linalg.norm(path, axis=1) == pytest.approx(30, abs=0.01)
