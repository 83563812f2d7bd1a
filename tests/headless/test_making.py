# SPDX-License-Identifier: LGPL-2.1-or-later
import FreeCAD
import numpy as np
import pytest

import solver
from mechanism_wb import api, gallery
from mechanism_wb.objects.mechanism import rig_of
from mechanism_wb.objects.posing import Poser

from drawing import invalid, reopened
from support import PROJECT, case_model, cases, close, read

NO_SKETCH = ("gear", "rack", "rolling")
PLANAR = [
    own
    for own in cases("motion")
    if solver.from_dict(read(own.values[0])["model"]).planar and read(own.values[0])["solve"]
]


@pytest.mark.parametrize("file", PLANAR)
def test_a_model_becomes_a_constrained_sketch_that_moves_the_same(document, file):
    case = read(file)
    model = solver.from_dict(case["model"])
    mechanism = api.import_model(document, model)
    document.recompute()
    assert not invalid(document) and mechanism.Mobility == case["check"]["mobility"]
    if mechanism.Mobility and not any(joint.type in NO_SKETCH for joint in model.joints):
        assert mechanism.Source.TypeId == "Sketcher::SketchObject"
    scale = {"mm": 1, "cm": 10, "m": 1000, "in": 25.4, "ft": 304.8}[model.unit]
    for ask in [own for own in case["solve"] if "exit" not in own]:
        units = [1 if own["unit"] == "deg" else scale for own in api.report(mechanism)["drivers"]]
        ours, theirs = (
            solver.solve(api.model(mechanism), [np.multiply(ask["at"], units)]),
            solver.solve(model, [ask["at"]]),
        )
        places = np.vstack([ours.position(name) for name in api.model(mechanism).points])
        for name in (name for names in model.links.values() for name in names):
            assert np.abs(places - scale * theirs.position(name)).max(axis=1).min() < 1e-7 * np.abs(places).max()


@pytest.mark.parametrize(
    ("name", "collides"), [("four-bar", False), ("jansen-leg", False), ("slider-crank", False), ("whitworth", True)]
)
def test_made_parts_collide_exactly_where_that_is_said(document, name, collides):
    from mechanism_wb.checking import full_report
    from mechanism_wb.objects.mechanism import rig_of

    mechanism = api.import_model(document, gallery.file_of(name))
    made = api.make_parts(mechanism)
    assert all(part.Shape.isValid() and len(part.Shape.Solids) == 1 for part in made["parts"].values())
    clashes = full_report(rig_of(mechanism), mechanism, interference=True, clearances=False)["interference"]
    assert bool(made["collisions"]) == bool(clashes) == collides
    assert {made["parts"][link].Name for link, _ in made["collisions"]} <= {
        part for own in clashes for part in own["parts"]
    }


def test_a_crank_is_a_bar_with_two_holes(document):
    made = api.make_parts(api.import_model(document, gallery.file_of("four-bar")), thickness=3, width=10, pin=4)
    close(made["parts"]["Crank"].Shape.Volume, 3 * (30 * 10 + np.pi * 5**2 - 2 * np.pi * 2.08**2), 1e-6)
    assert made["layers"] == {"Ground": 0, "Crank": 1, "Coupler": 2, "Rocker": 1}


def test_a_spatial_model_is_posed_and_traced(document):
    model = case_model("rssr-rates")
    mechanism = api.import_model(document, model, "B")
    api.pose(mechanism, [60])
    rocker = document.getObjectsByLabel("rocker")[0]
    close(
        tuple(rocker.Placement.multVec(FreeCAD.Vector(*model.points["B"]) * 25.4)),
        25.4 * solver.solve(model, [60]).position("B")[0],
        1e-8,
    )


def test_a_spreadsheet_keeps_labels_as_text(document):
    data = read(PROJECT / "examples" / "four-bar.json")
    data["drivers"][0]["name"] = "=1+1"
    sheet = api.to_spreadsheet(api.import_model(document, solver.from_dict(data)), 5)
    assert [sheet.get(cell) for cell in ("A1", "A2", "A6")] == ["Driver =1+1 (deg)", 60, 420]


def test_freecad_accepts_the_manifest():
    from mechanism_wb import __version__

    manifest = FreeCAD.Metadata(str(PROJECT / "package.xml"))
    assert (manifest.Name, manifest.Version) == ("Mechanism", __version__) and (PROJECT / manifest.Icon).is_file()
    assert manifest.Content["workbench"][0].Classname == "MechanismWorkbench"
    assert f'version = "{__version__}"' in (PROJECT / "pyproject.toml").read_text()


def test_making_parts_again_replaces_those_that_nothing_is_built_on(document):
    mechanism = api.import_model(document, gallery.file_of("four-bar"))
    old = api.make_parts(mechanism, thickness=3)["parts"]
    document.addObject("Part::Mirroring", "Mirror").Source = old["Rocker"]
    count = len(document.Objects)
    assert api.make_parts(mechanism, thickness=5)["parts"]["Crank"].Shape.BoundBox.ZLength == pytest.approx(5)
    document.recompute()
    assert old["Rocker"].Shape.BoundBox.ZLength == pytest.approx(3)
    assert len(document.Objects) == count and document.Mirror.Shape.isValid() and not invalid(document)


@pytest.mark.parametrize("undo_mode", [0, 1])
def test_a_call_that_records_nothing_leaves_no_undo_step_open(document, undo_mode):
    document.UndoMode = undo_mode
    mechanism = api.import_model(document, gallery.file_of("four-bar"))
    for _ in range(2):
        api.reset(mechanism)
        assert not FreeCAD.getActiveTransaction()


@pytest.fixture
def with_parts(document):
    mechanism = api.import_model(document, gallery.file_of("four-bar"))
    return mechanism, api.make_parts(mechanism)["parts"]


def test_parts_that_are_moved_with_their_sketch_move_once(document, with_parts):
    mechanism, parts = with_parts
    api.pose(mechanism, [200])
    move = FreeCAD.Placement(FreeCAD.Vector(100, 0, 0), FreeCAD.Rotation(10, 20, 30))
    for obj in [mechanism.Source, *parts.values()]:
        obj.Placement = move.multiply(obj.Placement)
    document.recompute()
    api.reset(mechanism)
    close([own.Placement.Matrix.A for own in parts.values()], [move.Matrix.A] * len(parts))


def test_an_undo_that_brings_back_a_played_posture_is_no_move_by_hand(document, with_parts):
    mechanism, parts = with_parts
    poser = Poser(mechanism, rig_of(mechanism))
    poser.preview(poser.frame([100.0]))
    document.openTransaction("Edit")
    parts["Crank"].Shape = parts["Crank"].Shape.copy()
    poser.preview(poser.frame([130.0]))
    document.commitTransaction()
    for step in (document.undo, document.redo):
        poser.preview(poser.frame([170.0]))
        step()
        api.reset(mechanism) if step == document.redo else document.recompute()
    assert all(own.Placement.isIdentity() for own in parts.values())


def test_a_cut_of_a_riding_part_cannot_ride_as_well(document, with_parts):
    mechanism, parts = with_parts
    cut = document.addObject("Part::Cut", "Cut")
    cut.Base, cut.Tool = parts["Crank"], document.addObject("Part::Cylinder", "Hole")
    with pytest.raises(solver.InputError, match="detach 'Crank plate' first"):
        api.attach(mechanism, cut, "Crank")


def test_objects_that_lost_their_proxies_come_back(document, with_parts, tmp_path):
    """FreeCAD saves them so where the add-on is not installed."""
    kinds = {obj.Name: type(obj.Proxy) for obj in document.Objects if hasattr(obj, "Proxy")}
    for name in kinds:
        document.getObject(name).Proxy = None
    document = reopened(document, tmp_path)
    api.pose(document.Mechanism, [document.Driver.Drawn.Value + 25])
    assert {name: type(document.getObject(name).Proxy) for name in kinds} == kinds
    close(np.degrees(document.getObjectsByLabel("Crank plate")[0].Placement.Rotation.Angle), 25)
