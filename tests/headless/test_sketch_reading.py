# SPDX-License-Identifier: LGPL-2.1-or-later
"""Ways of drawing that the cases leave out."""

import math

import FreeCAD
import numpy as np
import Part
import pytest
import Sketcher

import solver
from mechanism_wb import api

from drawing import ORIGIN, Pen, coupler_point, edge_of, flat, four_bar, vector, vertex_at
from support import circles_meet, close, polar


def driven(sketch, *drivers, **choices):
    mechanism = api.create(sketch, **choices)
    for name in drivers:
        api.add_driver(mechanism, name)
    return mechanism


def where(mechanism, drawn, *readings):
    model = api.model(mechanism)
    name = next(name for name, at in model.points.items() if abs(complex(*at) - drawn) < 1e-6)
    return solver.solve(model, readings).position(name) @ [1, 1j]


def agrees_with_the_sketcher(mechanism, constraint, reading, unit="deg"):
    sketch, model = mechanism.Source, api.model(mechanism)
    motion = solver.solve(model, [reading])
    for value in np.linspace(model.drivers[0].drawn, reading, 20):
        sketch.setDatum(constraint, FreeCAD.Units.Quantity(float(value), FreeCAD.Units.Unit(unit)))
    sketch.recompute()
    ours = np.array([complex(*motion.position(name)[0]) for name in model.points if name.startswith("Vertex")])
    assert max(np.abs(ours - flat(vertex.Point)).min() for vertex in sketch.Shape.Vertexes) < 1e-6


def crank(pen, radius=30, angle=60):
    index = pen.line(0j, polar(radius, angle))
    pen.join(ORIGIN, (index, 1))
    pen.constrain("Angle", index, math.radians(angle), name="Crank")
    return index


def test_edges_without_dimensions_keep_their_drawn_length(document):
    sketch = four_bar(document, sized=False)
    assert "fully fixed" in api.create(sketch).Status
    mechanism = driven(sketch, "CrankAngle")
    close(where(mechanism, coupler_point(60), 200), coupler_point(200))
    assert len(api.report(mechanism)["kept_as_drawn"]) == 5 and not api.report(mechanism)["stretching"]


@pytest.mark.parametrize("angle", [0, 40])
@pytest.mark.parametrize("sized", [True, False])
def test_a_slotted_arm_stretches_and_the_crank_does_not(document, sized, angle):
    pen = Pen(document)
    own, arm = pen.line(0j, polar(100, angle), sized), pen.line(polar(100, angle), 200, False)
    pen.join(ORIGIN, (own, 1))
    pen.join((own, 2), (arm, 1))
    pen.fix((arm, 2), 200 + 0j)
    index = pen.constrain("Angle", own, math.radians(angle + 360))
    mechanism = driven(pen.done(), index)
    assert (
        api.report(mechanism)["stretching"] == [edge_of(pen.sketch, arm)]
        and api.report(mechanism)["drivers"][0]["full_turn"]
    )
    close(where(mechanism, polar(100, angle), 500), polar(100, 500))


def test_a_sketch_with_no_driving_constraint_is_driven_at_a_pin_an_edge_or_a_coincidence(document):
    sketch = four_bar(document, driven=False)
    assert api.create(sketch).Mobility == 1
    coincidence = next(i for i, own in enumerate(sketch.Constraints) if own.Type == "Coincident" and own.Second == 1)
    for name, reading in [(vertex_at(sketch, 0j), 140), (edge_of(sketch, 1), 200), (coincidence, 140)]:
        close(where(driven(sketch, name), coupler_point(60), reading), coupler_point(200))


def test_driven_at_a_slide(document):
    pen, a = Pen(document), polar(30, 60)
    b = a.real + math.sqrt(100**2 - a.imag**2)
    pen.line(0j, a), pen.line(a, b)
    pen.join(ORIGIN, (0, 1)), pen.join((0, 2), (1, 1))
    slide = pen.constrain("PointOnObject", 1, 2, -1)
    sketch = pen.done()
    for name in (slide, vertex_at(sketch, b)):
        close(api.report(driven(sketch, name))["drivers"][0]["range"], [70 - b, 130 - b])


@pytest.mark.parametrize("by", ["External1", "vertex"])
def test_driven_through_external_geometry(document, by):
    handle, a = Pen(document), polar(30, 60)
    handle.line(0j, a)
    handle.done()
    pen, b = Pen(document), complex(circles_meet(a, 90, 100, 70))
    pen.sketch.addExternal(handle.sketch.Name, "Edge1")
    pen.line(a, b), pen.line(100, b)
    pen.join((-3, 2), (0, 1)), pen.join((0, 2), (1, 2))
    pen.fix((1, 1), 100 + 0j)
    sketch = pen.done()
    assert "External1 (the external edge, as a crank)" in api.create(sketch).Status
    mechanism = driven(sketch, vertex_at(sketch, a) if by == "vertex" else by)
    close(where(mechanism, b, 200), circles_meet(polar(30, 200), 90, 100, 70))
    assert api.trace(mechanism, vertex_at(sketch, a)).Shape.isClosed()


def test_a_pivot_on_external_geometry_stays_a_pivot(document):
    base = Pen(document)
    base.line(0j, -40j)
    base.done()
    pen = Pen(document)
    pen.sketch.addExternal(base.sketch.Name, "Edge1")
    pen.line(0j, 25 + 0j)
    pen.join((-3, 1), (0, 1))
    close(where(driven(pen.done(), "Vertex1"), 25, 90), 25j)


def test_a_gripper_that_is_symmetric_about_an_axis(document):
    pen = Pen(document)
    pen.line(20 + 0j, 50 + 40j), pen.line(-20 + 0j, -50 + 40j, False)
    pen.fix((0, 1), 20 + 0j)
    for end in (1, 2):
        pen.constrain("Symmetric", 0, end, 1, end, -2)
    pen.constrain("Angle", 0, math.atan2(40, 30), name="Jaw")
    mechanism = driven(pen.done(), "Jaw")
    assert api.report(mechanism)["gruebler"] == 1
    close(where(mechanism, -50 + 40j, 120), -20 + polar(50, 60))


def test_a_midpoint_of_a_stretching_line_and_equal_stretching_lines(document):
    pen, a = Pen(document), polar(30, 60)
    own, spring = crank(pen), pen.line(a, 100, False)
    pen.join((own, 2), (spring, 1))
    pen.fix((spring, 2), 100 + 0j)
    middle = pen.add(Part.Point(vector((a + 100) / 2)))
    pen.constrain("Symmetric", spring, 1, spring, 2, middle, 1)
    gauge = pen.line(-50j, -50j + abs(100 - a), False)
    pen.fix((gauge, 1), -50j)
    pen.constrain("Horizontal", gauge), pen.constrain("Equal", gauge, spring)
    mechanism = driven(pen.done(), "Crank")
    close(where(mechanism, (a + 100) / 2, 200), (polar(30, 200) + 100) / 2, 1e-7)
    agrees_with_the_sketcher(mechanism, "Crank", 200)


def test_a_belt_wraps_round_a_pulley(document):
    """The arc's end slides round its circle, since the tangent line leaves it at a changing place."""
    pen, a = Pen(document), polar(30, 60)
    own = crank(pen)
    turn = np.angle(a - 100) - math.acos(20 / abs(a - 100))
    arc = pen.add(Part.ArcOfCircle(Part.Circle(vector(100 + 0j), FreeCAD.Vector(0, 0, 1), 20), 0, turn))
    strand = pen.line(100 + 20 * np.exp(1j * turn), a, False)
    pen.fix((arc, 3), 100 + 0j)
    pen.constrain("Radius", arc, 20.0), pen.constrain("PointOnObject", arc, 1, -1)
    pen.constrain("Tangent", arc, 2, strand, 1)
    pen.join((strand, 2), (own, 2))
    agrees_with_the_sketcher(driven(pen.done(), "Crank"), "Crank", 230)


def test_a_lever_tangent_to_a_roller_and_a_perpendicular_foot(document):
    pen, a = Pen(document), polar(30, 60)
    own, roller = crank(pen), pen.circle(a, 8)
    pen.join((own, 2), (roller, 3))
    along = (a + 120) / abs(a + 120) * np.exp(1j * math.asin(8 / abs(a + 120)))
    lever = pen.line(-120 + 0j, -120 + 200 * along)
    pen.fix((lever, 1), -120 + 0j)
    pen.constrain("Tangent", lever, roller)
    foot = pen.line(60j, -120 + along * ((60j + 120) / along).real, False)
    pen.fix((foot, 1), 60j)
    pen.constrain("PointOnObject", foot, 2, lever), pen.constrain("Perpendicular", foot, lever)
    mechanism = driven(pen.done(), "Crank")
    model = api.model(mechanism)
    pen.sketch.toggleConstruction(roller)
    document.recompute()
    agrees_with_the_sketcher(mechanism, "Crank", 250)
    assert solver.check(model)["mobility"] == 1


def test_a_point_on_an_ellipse(document):
    pen = Pen(document)
    ellipse = pen.add(Part.Ellipse(vector(50 + 0j), vector(20j), vector(0j)))
    pen.constrain("Block", ellipse)
    at = complex(50 * math.cos(0.5), 20 * math.sin(0.5))
    ray = pen.line(0j, at, False)
    pen.join(ORIGIN, (ray, 1))
    pen.constrain("PointOnObject", ray, 2, ellipse), pen.constrain("Angle", ray, float(np.angle(at)), name="Ray")
    close(where(driven(pen.done(), "Ray"), at, 90, 180), [20j, -50], 1e-7)


def test_a_spline_rides_as_a_rigid_link(document):
    pen, a = Pen(document), polar(30, 60)
    b = complex(circles_meet(a, 90, 100, 70))
    curve = Part.BSplineCurve()
    curve.interpolate([vector(own) for own in (a, 30 + 70j, 60 + 50j, b)])
    own, coupler, rocker = crank(pen), pen.add(curve), pen.line(100, b)
    pen.join((own, 2), (coupler, 1)), pen.join((coupler, 2), (rocker, 2))
    pen.fix((rocker, 1), 100 + 0j)
    close(where(driven(pen.done(), "Crank"), b, 200), circles_meet(polar(30, 200), 90, 100, 70))


def test_what_cannot_be_represented_is_refused_by_name(document):
    pen, a = Pen(document), polar(30, 60)
    own, circle = crank(pen), pen.add(Part.Circle(vector(100 + 0j), FreeCAD.Vector(0, 0, 1), abs(100 - a)))
    pen.fix((circle, 3), 100 + 0j)
    pen.constrain("PointOnObject", own, 2, circle)
    mechanism = api.create(pen.done())
    with pytest.raises(
        solver.InputError, match=f"{edge_of(pen.sketch, circle)} in 'Sketch' would have to change its radius"
    ):
        api.add_driver(mechanism, "Crank")
    with pytest.raises(solver.InputError, match="cannot drive"):
        api.add_driver(api.create(four_bar(document)), "Constraint15")
    assert not mechanism.Drivers


def test_an_unsolved_sketch_names_the_constraint(document):
    sketch = four_bar(document)
    sketch.addConstraint(Sketcher.Constraint("Distance", 1, 45.0))
    document.recompute()
    with pytest.raises(solver.InputError, match=r"Constraint17 \(Distance, index 16\) does not hold"):
        api.create(sketch)


def test_loose_geometry_and_a_guide_that_could_slide_add_no_freedom(document):
    pen, a = Pen(document), polar(30, 60)
    b = a.real + math.sqrt(100**2 - (a.imag + 10) ** 2) - 10j
    own, rod, rail = crank(pen), pen.line(a, b), pen.line(50 - 10j, 150 - 10j, False)
    pen.join((own, 2), (rod, 1))
    (
        pen.constrain("Horizontal", rail),
        pen.constrain("DistanceY", rail, 1, -10.0),
        pen.constrain("PointOnObject", rod, 2, rail),
    )
    logo = pen.circle(-60 + 60j, 9)
    report = api.report(driven(pen.done(), "Crank"))
    assert (report["mobility"], report["problem"]) == (1, None)
    assert (report["loose"], report["parked"]) == ([edge_of(pen.sketch, logo)], [edge_of(pen.sketch, rail)])


def test_only_the_picked_edges(document):
    sketch = four_bar(document)
    pen = Pen(document, sketch)
    pendulum = pen.line(-50 + 0j, -50 - 40j)
    pen.fix((pendulum, 1), -50 + 0j)
    pen.done()
    assert api.report(driven(sketch, "CrankAngle"))["mobility"] == 2
    mechanism = driven(sketch, "CrankAngle", edges=[edge_of(sketch, index) for index in (1, 2, 3)])
    assert api.report(mechanism)["grashof"] == "crank-rocker"
    with pytest.raises(solver.InputError, match="not part of this mechanism"):
        api.trace(mechanism, vertex_at(sketch, -50 - 40j))


def test_a_floating_sketch_can_be_grounded_anywhere(document):
    sketch = four_bar(document, driven=False)
    for index in sorted(
        (i for i, own in enumerate(sketch.Constraints) if own.Type == "Horizontal" or own.First == -1), reverse=True
    ):
        sketch.delConstraint(index)
    sketch.addConstraint(Sketcher.Constraint("Coincident", 0, 1, 1, 1))
    document.recompute()
    assert api.create(sketch).Mobility == 4
    assert api.report(api.create(sketch, ground=edge_of(sketch, 1)))["grashof"] == "double-crank"


@pytest.mark.parametrize(
    ("kind", "mobility"), [("fixed", 0), ("revolute", 1), ("slot", 2), ("prismatic", 1), ("none", 3)]
)
def test_a_vertex_as_a_joint_of_a_chosen_type(document, kind, mobility):
    sketch = four_bar(document, driven=False)
    mechanism = api.create(sketch)
    api.define(mechanism, joints={vertex_at(sketch, 100): kind})
    assert mechanism.Mobility == mobility
    assert [own.type for own in api.model(mechanism).joints] == [kind] * (kind in ("slot", "prismatic"))


def test_a_reference_dimension_can_drive(document):
    sketch = four_bar(document)
    sketch.setDriving(sketch.ConstraintCount - 1, False)
    document.recompute()
    close(where(driven(sketch, "CrankAngle"), coupler_point(60), 200), coupler_point(200))


def test_a_crank_that_is_held_upright_names_the_constraint(document):
    sketch = four_bar(document, driven=False)
    sketch.addConstraint(Sketcher.Constraint("Vertical", 1))
    document.recompute()
    with pytest.raises(solver.MechanismError, match=r"cannot turn: .*Vertical.* Delete or deactivate"):
        api.pose(driven(sketch, edge_of(sketch, 1)), [10])


def test_a_pose_may_be_a_quantity(document):
    mechanism = driven(four_bar(document), "CrankAngle")
    api.pose(mechanism, FreeCAD.Units.Quantity("0.5 rad"))
    close(document.Driver.Reading.Value, math.degrees(0.5))
