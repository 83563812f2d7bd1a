# SPDX-License-Identifier: LGPL-2.1-or-later
import FreeCAD
import numpy as np
import Part
import pytest

import solver
from mechanism_wb import api

from drawing import box_at, coupler_point, distance_to, edge_of, flat, four_bar, vector, vertex_at
from support import PROJECT, case_model, circles_meet, close, four_bar_data, polar, xy

ANGLES = np.random.default_rng(0).uniform(0, 360, 80)


@pytest.fixture
def mechanism(document):
    mechanism = api.create(four_bar(document))
    api.add_driver(mechanism, "CrankAngle")
    return mechanism


def traced(document, model, point):
    api.import_model(document, model if isinstance(model, solver.Model) else solver.from_dict(model), point)
    document.recompute()
    return document.Objects[-1].Shape


def kinds(shape):
    return [type(edge.Curve).__name__ for edge in shape.Edges]


def test_a_coupler_curve_is_accurate_closed_and_fit_to_build_on(document, mechanism, tmp_path):
    trace = api.trace(mechanism, vertex_at(document.Sketch, coupler_point(60)))
    face, solid = document.addObject("Part::Extrusion", "Extrusion"), document.addObject("Part::Sweep", "Sweep")
    face.Base, face.Dir, face.LengthFwd, face.Solid = trace, (0, 0, 1), 5, True
    profile, edge = document.addObject("Part::Feature", "Profile"), trace.Shape.Edges[0]
    profile.Shape = Part.Wire(
        Part.makeCircle(1, edge.valueAt(edge.FirstParameter), edge.tangentAt(edge.FirstParameter))
    )
    solid.Sections, solid.Spine, solid.Solid = [profile], (trace, []), True
    document.recompute()
    assert trace.Shape.ShapeType == "Wire" and trace.Shape.isClosed() and trace.Shape.isValid()
    assert max(distance_to(trace.Shape, at) for at in coupler_point(ANGLES)) < 5e-4
    curve = coupler_point(np.linspace(0, 360, 20001))
    close(face.Shape.Volume / (2.5 * abs((curve[:-1].conj() * curve[1:]).imag.sum())), 1, 1e-3)
    close(solid.Shape.Volume / (np.pi * np.abs(np.diff(curve)).sum()), 1, 1e-3)
    assert solid.Shape.isValid()
    trace.Shape.exportStep(str(tmp_path / "path.step"))
    close(Part.read(str(tmp_path / "path.step")).Length, trace.Shape.Length, 1e-3)


def test_what_is_retraced_is_drawn_once_and_simple_paths_are_exact(document, mechanism):
    crank, rocker = (
        api.trace(mechanism, vertex_at(document.Sketch, at)).Shape
        for at in (polar(30, 60), circles_meet(polar(30, 60), 90, 100, 70))
    )
    assert kinds(crank) == kinds(rocker) == ["Circle"] and crank.isClosed() and not rocker.isClosed()
    close(rocker.Length, 70 * np.subtract(*np.arccos((100**2 + 70**2 - np.array([120, 60]) ** 2) / 14000)), 1e-6)
    line = traced(document, case_model("scott-russell"), "P")
    assert kinds(line) == ["Line"] and abs(line.Length - 400) < 1e-6
    twice_round = traced(document, case_model("oldham-coupling"), "M")
    assert kinds(twice_round) == ["Circle"] and abs(twice_round.Length - 12 * np.pi) < 1e-6


def test_a_cusp_is_kept(document):
    """A point that is the coupler's instant centre in some posture stops there."""
    data = four_bar_data(100, 30, 90, 70, 100)
    cusp = complex(
        *solver.measures.instant_centre(solver.solve(solver.from_dict(data), [100]), "frame", "coupler").point[0]
    )
    data["points"]["P"] = xy(cusp)
    model = solver.posed(solver.from_dict(data), [10])
    shape = traced(document, model, "P")
    assert shape.isClosed() and min(abs(flat(vertex.Point) - cusp) for vertex in shape.Vertexes) < 1e-6
    near = solver.solve(model, [*ANGLES, *np.linspace(97, 103, 41)]).position("P") @ [1, 1j]
    assert max(distance_to(shape, at) for at in near) < 1e-3


def test_a_rockers_path_reaches_its_dead_centres_and_its_circuit_closes(document):
    model = case_model("four-bar-at-900-rpm")
    shape = traced(document, model, "P")
    low, high = solver.reach(model).range
    places = 25.4 * solver.solve(model, [low, low + 1e-3, 100, high - 0.01, high]).position("P") @ [1, 1j]
    assert not shape.isClosed() and max(distance_to(shape, at) for at in places) < 1e-3
    whole = api.trace(
        document.Mechanism, vertex_at(document.Sketch, 25.4 * complex(*model.points["P"])), whole_circuit=True
    ).Shape
    other_side = 25.4 * solver.sweep(solver.assemblies(model)[1], postures=9).position("P") @ [1, 1j]
    assert whole.isClosed() and max(distance_to(whole, at) for at in [*places, *other_side]) < 1e-3


def test_points_on_solids_and_paths_seen_from_a_link(document, mechanism):
    box = box_at(document, coupler_point(60))
    with pytest.raises(solver.InputError, match="attach it to a link first"):
        api.trace(mechanism, (box, "Vertex2"))
    api.attach(mechanism, box, edge_of(document.Sketch, 2))
    api.pose(mechanism, [200])
    for point in ("Vertex1", FreeCAD.Vector(0, 0, 10)):
        assert (
            distance_to(api.trace(mechanism, (box, point)).Shape, vector(coupler_point(300)) + FreeCAD.Vector(0, 0, 10))
            < 1e-3
        )
    seen = api.trace(mechanism, vertex_at(document.Sketch, coupler_point(60)), relative_to="Crank").Shape
    assert max(distance_to(seen, at) for at in coupler_point(ANGLES) * np.exp(1j * np.radians(60 - ANGLES))) < 1e-3


def test_a_trammels_centrodes_are_circles_and_a_cranks_area_a_disc(document, mechanism):
    close(api.swept_area(mechanism, "Crank").Shape.Area / (np.pi * 900), 1, 3e-3)
    swing = np.subtract(*np.arccos((100**2 + 70**2 - np.array([120, 60]) ** 2) / 14000))
    close(api.swept_area(mechanism, "Rocker").Shape.Area / (swing * 70**2 / 2), 1, 3e-3)
    with pytest.raises(solver.MotionError, match="no centrode"):
        api.centrode(mechanism, "Crank")
    trammel = api.import_model(document, PROJECT / "examples" / "trammel.json")
    close(
        [api.centrode(trammel, "Bar", moving).Shape.Edges[0].Curve.Radius for moving in (False, True)], [60, 30], 1e-6
    )


def test_a_trace_becomes_a_sketch_on_its_plane(document, mechanism):
    document.Sketch.Placement = FreeCAD.Placement(FreeCAD.Vector(5, 6, 7), FreeCAD.Rotation(20, 30, 40))
    document.recompute()
    for at in (coupler_point(60), circles_meet(polar(30, 60), 90, 100, 70), polar(30, 60)):
        trace = api.trace(mechanism, vertex_at(document.Sketch, at))
        sketch = api.to_sketch(trace)
        document.recompute()
        close(sketch.Shape.Length, trace.Shape.Length, 1e-6)
        assert max(distance_to(sketch.Shape, point) for point in trace.Shape.discretize(9)) < 1e-6
