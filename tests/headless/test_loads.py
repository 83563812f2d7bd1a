# SPDX-License-Identifier: LGPL-2.1-or-later
"""Masses and loads in a document."""

import math

import FreeCAD
import numpy as np
import Part
import pytest

import solver
from mechanism_wb import api
from solver import forces

from drawing import Pen, coupler_point, four_bar, invalid, open_case, reopened, vertex_at
from support import CASES, PROJECT, cases, close, four_bar_data, read


def efforts(model, readings=(20, 130, 250)):
    return forces.analyse(solver.solve(model, list(readings))).efforts[:, 0]


@pytest.fixture
def arm(document):
    """A bar of 200 by 20 by 10 mm on an arm that swings in the world's XZ plane."""
    pen = Pen(document)
    pen.sketch.Placement = FreeCAD.Placement(FreeCAD.Vector(5, 6, 7), FreeCAD.Rotation(FreeCAD.Vector(1, 0, 0), 90))
    pen.line(0j, 200 + 0j)
    pen.join((-1, 1), (0, 1))
    pen.constrain("Angle", 0, 0.0, name="Angle")
    mechanism = api.create(pen.done())
    api.add_driver(mechanism, "Angle")
    bar = document.addObject("Part::Box", "Bar")
    bar.Length, bar.Width, bar.Height, bar.Placement.Base = 200, 10, 20, (5, 1, -3)
    document.recompute()
    api.attach(mechanism, bar, "Edge1")
    mechanism.Drivers[0].Acceleration = 7
    return mechanism


def swinging(mass, angles=(20, 130, 250)):
    return mass * (9.81 * 0.1 * np.cos(np.radians(angles)) + 7 * (0.1**2 + (0.2**2 + 0.02**2) / 12))


def test_solids_give_mass_centre_and_inertia_in_any_posture(document, arm, tmp_path):
    api.set_loading(arm, gravity=(0, 0, -9.81))
    with pytest.raises(solver.InputError, match="'Bar' has no material"):
        api.model(arm)
    api.set_loading(arm, density=2500)
    api.pose(arm, FreeCAD.Units.Quantity("50 deg"))
    close(efforts(api.model(arm)), swinging(0.1))
    api.set_mass(arm, "Edge1", density=5000)
    close(efforts(api.model(arm)), swinging(0.2))
    api.set_mass(arm, "Edge1", 3)
    document.recompute()
    close(efforts(api.model(reopened(document, tmp_path).Mechanism)), swinging(3))


def test_a_material_comes_before_the_density_also_inside_a_container(document, arm):
    api.detach(arm, document.Bar)
    box = document.addObject("App::Part", "Holder")
    box.addObject(document.Bar)
    if hasattr(document.Bar, "ShapeMaterial"):
        import Materials

        known = Materials.MaterialManager().Materials.values()
        document.Bar.ShapeMaterial = material = next(own for own in known if own.Name == "Steel-Generic")
        density = FreeCAD.Units.Quantity(material.PhysicalProperties["Density"]).getValueAs("kg/m^3").Value
        assert 7700 < density < 8000
    else:
        density, card = 7900, document.addObject("App::MaterialObjectPython", "Steel")
        card.Material = {"Density": "7900 kg/m^3"}
        document.Bar.addProperty("App::PropertyLinkGlobal", "Material")
        document.Bar.Material = card
    document.recompute()
    api.attach(arm, box, "Edge1")
    api.set_loading(arm, (0, 0, -9.81), 1000)
    close(efforts(api.model(arm)), swinging(density * 4e-5))


def test_an_open_shell_is_named(document, arm):
    shell = document.addObject("Part::Feature", "Skin")
    shell.Shape = Part.Shell(Part.makeBox(5, 5, 5).Faces[1:])
    api.attach(arm, shell, "Edge1")
    api.set_loading(arm, density=1000)
    with pytest.raises(solver.InputError, match="'Skin' is an open shell"):
        api.model(arm)


def test_loads_on_solids_springs_and_tables_from_a_file(document, arm, tmp_path):
    (tmp_path / "load.csv").write_text("angle;factor\n0;0,5\n180;2,5\n")
    api.add_load(arm, (document.Bar, FreeCAD.Vector(100, 5, 10)), (0, 0, -10), table=tmp_path / "load.csv", period=360)
    post = document.addObject("Part::Vertex", "Post")
    post.Placement.Base = (5, 6, 107)
    document.recompute()
    api.add_spring(arm, [(post, "Vertex1"), "Vertex2"], 100, free=0)
    api.add_spring(arm, "Vertex1", damping=0.25)
    close(efforts(api.model(arm), [45, 315]), (1 - 2) * math.cos(math.pi / 4) + 0.25)


def test_loads_follow_edits_and_bad_ones_change_nothing(document):
    mechanism = api.create(four_bar(document))
    api.add_driver(mechanism, "CrankAngle")
    load = api.add_load(mechanism, vertex_at(document.Sketch, coupler_point(60)), (3, -40))
    api.add_friction(mechanism, vertex_at(document.Sketch, 100), 0.2, radius=4)
    before, count = efforts(api.model(mechanism)), len(document.Objects)
    for call, words in [
        (lambda: api.add_load(mechanism, torque=1, link="Rockr"), "Rockr"),
        (lambda: api.add_load(mechanism, torque=1, link="Edge1"), "on the ground"),
        (lambda: api.add_load(mechanism, "Vertex4", (0, 0, 5), link="Coupler"), "square to the sketch"),
        (lambda: api.set_mass(mechanism, "Coupler", 2), "no solid"),
        (lambda: api.add_friction(mechanism, "Vertex1", 0.1), "radius"),
    ]:
        with pytest.raises(solver.InputError, match=words):
            call()
    assert len(document.Objects) == count
    Pen(document, document.Sketch).line(-50 + 9j, -70 + 9j)
    document.Sketch.toggleConstruction(0)
    document.recompute()
    close(efforts(api.model(mechanism)), before)
    assert not invalid(document)
    document.Sketch.delGeometries([4, 5])
    document.recompute()
    assert invalid(document) == [load.Label]
    with pytest.raises(solver.InputError, match=load.Label):
        api.model(mechanism)


def with_everything():
    data = four_bar_data(100, 30, 90, 70, 60) | {"unit": "in", "gravity": [1, -9]}
    data["masses"] = {"coupler": {"mass": 2, "centre": [50, 60], "inertia": 0.3}}
    data["loads"] = [
        {"type": "spring", "joint": "B", "stiffness": 20, "free": 15},
        {"type": "spring", "points": ["Q", "P"], "stiffness": 9, "damping": 2},
        {"type": "friction", "joint": "A", "coefficient": 0.2, "radius": 1},
        {
            "name": "Cut <b>",
            "link": "rocker",
            "at": [90, 9],
            "force": [4, 5],
            "follows": True,
            "table": [[0, 1], [400, 3]],
        },
    ]
    return data


@pytest.mark.parametrize(
    "data",
    [
        *(read(own.values[0])["model"] for own in cases("forces")),
        read(PROJECT / "examples" / "press.json"),
        with_everything(),
    ],
)
def test_an_imported_model_keeps_its_forces(document, data):
    model = solver.from_dict(data)
    mechanism = api.import_model(document, model)
    document.recompute()
    read_back = api.model(mechanism)
    ours, theirs = (efforts(own, [own.drivers[0].drawn]) for own in (model, read_back))
    close(theirs / ours, 1, 1e-6)
    assert not invalid(document)


if int(FreeCAD.Version()[0]) >= 1:

    def test_an_assembly_s_parts_are_weighed(tmp_path):
        document = open_case(tmp_path, "assemblies", "obstacle")
        mechanism = api.create(document.Assembly)
        api.add_driver(mechanism, read(CASES / "assemblies" / "obstacle.json")["drivers"][0])
        api.set_loading(mechanism, (2, -9, 3), 7850)
        parts = [own for own in document.Assembly.Group if own.isDerivedFrom("Part::Feature")]

        def energy(reading):
            api.pose(mechanism, [reading])
            return -sum(
                7850e-12 * s.Volume * np.dot(s.CenterOfMass, [2, -9, 3]) for own in parts for s in own.Shape.Solids
            )

        slope = (energy(40.01) - energy(39.99)) / math.radians(0.02)
        close(forces.analyse(solver.solve(api.model(mechanism), [40]), static=True).efforts / slope, 1, 1e-6)


def test_a_solid_in_a_folder_of_a_part_is_weighed_once(document, arm):
    api.detach(arm, document.Bar)
    holder, folder = document.addObject("App::Part", "Holder"), document.addObject("App::DocumentObjectGroup", "Folder")
    holder.addObject(folder)
    folder.addObject(document.Bar)
    document.recompute()
    api.attach(arm, holder, "Edge1")
    api.set_loading(arm, (0, 0, -9.81), 1000)
    close(efforts(api.model(arm)), swinging(0.04))
