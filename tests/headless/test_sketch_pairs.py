# SPDX-License-Identifier: LGPL-2.1-or-later
import math

import FreeCAD
import numpy as np
import Part
import pytest
from pytest import approx

import solver
from mechanism_wb import api
from mechanism_wb.elements import api as elements
from solver import InputError, cams

from drawing import ORIGIN, Pen, edge_of, invalid, reopened, vector
from paired_sketches import pitch_circles, spoke
from support import PROJECT, polar, read

ANGLES = np.linspace(0, 360, 25)


def defined(sketch, pairs, kind, **more):
    mechanism = api.create(sketch)
    joints = {tuple(edge_of(sketch, index) for index in pair): kind for pair in pairs}
    api.define(mechanism, joints=joints, drivers=["Input"], **more)
    return mechanism


def turn_of(mechanism, link, readings):
    return solver.solve(api.model(mechanism), np.array(readings)[:, None]).rotation(link)


@pytest.mark.parametrize(("spokes", "apart", "ratio"), [(1, 50, -2 / 3), (2, 50, -2 / 3), (1, 10, 2 / 3)])
def test_pitch_circles_turn_as_gears(document, tmp_path, spokes, apart, ratio):
    sketch, circles = pitch_circles(document, spokes, apart)
    defined(sketch, [circles], "gear")
    mechanism = reopened(document, tmp_path).Mechanism
    assert api.report(mechanism)["mobility"] == 1
    assert turn_of(mechanism, api.model(mechanism).joints[-1].links[1], [120]) == approx(90 * ratio)


def test_gear_solids_mesh_on_a_tilted_sketch(document):
    sketch, circles = pitch_circles(document)
    sketch.Placement = FreeCAD.Placement(FreeCAD.Vector(3, 4, 5), FreeCAD.Rotation(20, 40, 60))
    mechanism = defined(sketch, [circles], "gear")
    api.pose(mechanism, [77])
    first, second = elements.add_gears(mechanism, backlash=0.02)
    for reading in (30, 34, 41, 400):
        api.pose(mechanism, [reading])
        assert first.Shape.common(second.Shape).Volume == 0
    # Each flank has half the backlash, measured square to it.
    pitch = Part.Vertex(sketch.Placement.multVec(vector(polar(20, 25))))
    near = [[own for own in gear.Shape.Edges if own.distToShape(pitch)[0] < 5] for gear in (first, second)]
    assert Part.makeCompound(near[0]).distToShape(Part.makeCompound(near[1]))[0] == approx(
        0.01 * math.cos(math.radians(20)), abs=1e-5
    )
    document.recompute()
    assert not invalid(document)


def test_a_planet_rolls_on_a_fixed_sun(document):
    pen = Pen(document)
    sun, planet, arm = pen.circle(0j, 30), pen.circle(polar(50, 30), 20), pen.line(0j, polar(50, 30))
    pen.join(ORIGIN, (sun, 3), (arm, 1))
    pen.join((arm, 2), (planet, 3))
    pen.constrain("Angle", arm, math.radians(30), name="Input")
    mechanism = defined(pen.done(), [(sun, planet)], "gear")
    assert turn_of(mechanism, api.model(mechanism).joints[-1].links[1], [130]) == approx(100 * (1 + 30 / 20))


def test_circles_that_do_not_touch_are_refused(document):
    sketch, circles = pitch_circles(document, apart=52)
    with pytest.raises(InputError, match=r"52 mm apart\. Make them tangent, at 50 mm"):
        defined(sketch, [circles], "gear")
    with pytest.raises(InputError, match="two picks"):
        api.define(document.Mechanism, joints={"Edge1": "gear"})
    assert not document.Mechanism.Choices


def crank(pen, length):
    line = pen.line(0j, complex(length))
    pen.join(ORIGIN, (line, 1))
    pen.constrain("Angle", line, 0.0, name="Input")
    return line


def stem(pen, height):
    line = pen.line(1j * height, 1j * (height + 40))
    for end in (1, 2):
        pen.constrain("PointOnObject", line, end, -2)
    return line


def lifts(mechanism):
    model = api.model(mechanism)
    return solver.solve(model, ANGLES[:, None]).displacement(model.joints[-1].links[1])[:, 1, 3]


def test_an_eccentric_lifts_a_roller(document):
    pen = Pen(document)
    line, cam, height = crank(pen, 10), pen.circle(10 + 0j, 30), math.sqrt(38**2 - 10**2)
    pen.join((line, 2), (cam, 3))
    rod, roller = stem(pen, height), pen.circle(1j * height, 8)
    pen.join((rod, 1), (roller, 3))
    pen.constrain("Tangent", cam, roller)
    mechanism, turns = defined(pen.done(), [(cam, roller)], "cam"), np.radians(ANGLES)
    assert lifts(mechanism) == approx(
        10 * np.sin(turns) + np.sqrt(38**2 - (10 * np.cos(turns)) ** 2) - height, abs=1e-7
    )


def test_an_outline_of_arcs_and_lines_lifts_a_roller(document):
    """A stadium about the origin, whose ends have a radius of 20 and lie 10 to either side."""
    pen, up = Pen(document), FreeCAD.Vector(0, 0, 1)
    line = crank(pen, 10)
    ends = [
        pen.add(Part.ArcOfCircle(Part.Circle(vector(x), up, 20), a, a + math.pi))
        for x, a in ((10, -math.pi / 2), (-10, math.pi / 2))
    ]
    sides = [pen.line(10 + 20j, -10 + 20j, sized=False), pen.line(10 - 20j, -10 - 20j, sized=False)]
    for pair in [((0, 2), (0, 1)), ((1, 1), (0, 2)), ((1, 2), (1, 2)), ((0, 1), (1, 1))]:
        pen.join((ends[pair[0][0]], pair[0][1]), (sides[pair[1][0]], pair[1][1]))
    pen.join((line, 2), (ends[0], 3))
    rod, roller = stem(pen, 25), pen.circle(25j, 5)
    pen.join((rod, 1), (roller, 3))
    sketch = pen.done()
    one = [[edge_of(sketch, index) for index in (line, *ends, *sides)]]
    mechanism, turns = defined(sketch, [(roller, ends[1])], "cam", links=one), np.radians(ANGLES)
    sin, cos = np.abs(np.sin(turns)), np.abs(np.cos(turns))
    wanted = np.where(25 * sin < 10 * cos, 25 / np.maximum(cos, 0.1), 10 * sin + np.sqrt(25**2 - (10 * cos) ** 2))
    assert lifts(mechanism) == approx(wanted - 25, abs=1e-7)


def test_a_closed_spline_swings_a_flat_lever(document):
    pen, spline = Pen(document), Part.BSplineCurve()
    spline.buildFromPoles([vector(polar(radius, 60 * n)) for n, radius in enumerate([40, 33, 30, 30, 30, 33])], True, 3)
    line, cam = crank(pen, 10), pen.add(spline)
    places = np.array([complex(at.x, at.y) for at in spline.discretize(20001)])
    slope = np.angle(80 - places).min()
    lever = pen.line(80 + 0j, 80 - polar(120, math.degrees(slope)))
    pen.fix((lever, 1), 80 + 0j)
    sketch = pen.done()
    mechanism = defined(sketch, [(cam, lever)], "cam", links=[[edge_of(sketch, line), edge_of(sketch, cam)]])
    wanted = [np.angle(80 - places * polar(1, angle)).min() - slope for angle in ANGLES]
    assert turn_of(mechanism, api.model(mechanism).joints[-1].links[1], ANGLES) == approx(np.degrees(wanted), abs=1e-5)


def sized(sketch, kind, before, after):
    index = next(i for i, own in enumerate(sketch.Constraints) if own.Type == kind and own.Value == approx(before))
    sketch.setDatum(index, float(after))


def test_gears_stay_in_mesh_through_edits_or_say_that_they_cannot(document):
    sketch, circles = pitch_circles(document)
    mechanism = defined(sketch, [circles], "gear")
    first, second = elements.add_gears(mechanism, 2, backlash=0.02)

    def meshes():
        document.recompute()
        api.pose(mechanism, [100])
        return not invalid(document) and first.Shape.common(second.Shape).Volume == 0

    sized(sketch, "Angle", math.radians(30), math.radians(37))
    assert meshes()
    sized(sketch, "Radius", 20, 22)
    sized(sketch, "Radius", 30, 28)
    assert meshes() and (first.Teeth, second.Teeth) == (22, 28) and second.Shape.BoundBox.XLength < 60.1
    sized(sketch, "Radius", 22, 22.5)
    sized(sketch, "Radius", 28, 27.5)
    document.recompute()
    assert invalid(document) == [first.Label, second.Label] and "22.5 teeth" in first.Fault
    first, second = elements.add_gears(mechanism, backlash=0.02)
    assert meshes() and (first.Teeth, second.Teeth) == (18, 22)


def test_inch_circles_get_a_diametral_pitch_and_two_can_be_one_wheel(document):
    pen, wheels = Pen(document), [(0j, 1), (2.5 + 0j, 1.5), (2.5 + 0j, 1), (2.5 + 3j, 2)]
    for at, radius in wheels:
        pen.fix((pen.circle(25.4 * at, 25.4 * radius), 3), 25.4 * at)
    spoke(pen, (0, 3), 0, 0j, 25.4, "Input")
    sketch = pen.done()
    names = [f"Edge{1 + i}" for i, own in enumerate(sketch.Shape.Edges) if own.isClosed()]
    mechanism = api.create(sketch)
    joints = {(names[0], names[1]): "gear", (names[2], names[3]): "gear"}
    api.define(mechanism, links=[names[1:3]], joints=joints, drivers=["Input"])
    assert turn_of(mechanism, api.model(mechanism).joints[-1].links[1], [120]) == approx(90 / 1.5 / 2)
    assert [own.Teeth for own in elements.add_gears(mechanism)] == [20, 30, 20, 40]


@pytest.mark.parametrize("name", ["cam-roller", "cam-flat", "cam-rocker", "knife"])
def test_made_parts_have_the_cams_curve_and_a_head_that_touches_it(document, name):
    data = read(PROJECT / "examples" / f"{name.replace('knife', 'cam-roller')}.json")
    cam = cams.from_dict(data | ({"follower": {"type": "knife"}} if name == "knife" else {}))
    mechanism = api.import_model(document, cams.model(cam))
    plate = api.make_parts(mechanism)["parts"]["cam"]
    (head,) = document.getObjectsByLabel("follower head")
    assert head.Shape.isValid() and head.Shape.BoundBox.ZLength > plate.Shape.BoundBox.ZLength
    for reading in (50, 260):
        api.pose(mechanism, [reading])
        assert plate.Shape.distToShape(head.Shape)[0] < 1e-3 and plate.Shape.common(head.Shape).Volume < 1e-2
