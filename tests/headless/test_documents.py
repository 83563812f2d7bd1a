# SPDX-License-Identifier: LGPL-2.1-or-later
"""Riders, expressions, saving and undoing, and documents under real editing."""

import math
import shutil

import FreeCAD
import numpy as np
import Part
import pytest
import Sketcher

import solver
from mechanism_wb import api

from drawing import box_at, coupler_point, distance_to, edge_of, flat, four_bar, invalid, reopened, vector, vertex_at
from support import PROJECT, circles_meet, close, polar

TILT = FreeCAD.Placement(FreeCAD.Vector(5, -6, 7), FreeCAD.Rotation(20, 30, 40))


def mm(value):
    return FreeCAD.Units.Quantity(float(value), FreeCAD.Units.Length)


@pytest.fixture
def job(document):
    """A box rides at the coupler point, which is traced."""
    sketch = four_bar(document)
    mechanism = api.create(sketch)
    api.add_driver(mechanism, "CrankAngle")
    api.attach(mechanism, box_at(document, coupler_point(60)), edge_of(sketch, 4))
    api.trace(mechanism, vertex_at(sketch, coupler_point(60)))
    document.recompute()
    return mechanism


def holds(document, angle, crank=30.0):
    document.recompute()
    assert not invalid(document) and not [obj.Name for obj in document.Objects if "Touched" in obj.State]
    frame = document.Sketch.getGlobalPlacement()
    assert (
        document.Box.getGlobalPlacement().Base.distanceToPoint(frame.multVec(vector(coupler_point(angle, crank))))
        < 1e-6
    )
    assert distance_to(document.Trace.Shape, frame.multVec(vector(coupler_point(17, crank)))) < 1e-3
    coupler = document.getObjectsByLabel("Coupler")[0]
    assert distance_to(coupler.Shape, frame.multVec(vector(coupler_point(angle, crank)))) < 1e-6


def test_the_tree_pose_and_exact_reset(document, job):
    assert {obj.Label for obj in document.Objects} >= {
        "Ground",
        "Crank",
        "Coupler",
        "Rocker",
        "Driver CrankAngle",
        "Pin Vertex1 (Ground, Crank)",
    }
    rest = document.Box.Placement
    api.pose(job, [420 + 80])
    holds(document, 140)
    api.reset(job)
    document.recompute()
    assert (tuple(document.Box.Placement.Base), document.Box.Placement.Rotation.Q) == (
        tuple(rest.Base),
        rest.Rotation.Q,
    )


def test_an_expression_sets_the_reading_and_what_is_built_on_a_rider_follows(document, job):
    sheet, mirror = document.addObject("Spreadsheet::Sheet", "Sheet"), document.addObject("Part::Mirroring", "Mirror")
    mirror.Source, mirror.Normal = document.Box, (1, 0, 0)
    document.Driver.setExpression("Reading", "Sheet.A1")
    for text, angle in [("200", 200), ("=500 deg", 140)]:
        sheet.set("A1", text)
        holds(document, angle)
        close(mirror.Shape.CenterOfGravity.x, -document.Box.Shape.CenterOfGravity.x)
    with pytest.raises(solver.InputError, match="An expression sets"):
        api.pose(job, [10])


def test_any_object_rides_in_any_container(document, job):
    holder, outer = document.addObject("App::Part", "Holder"), document.addObject("App::Part", "Outer")
    holder.Placement, outer.Placement = (
        TILT,
        TILT.inverse().multiply(FreeCAD.Placement(FreeCAD.Vector(1, 2, 3), FreeCAD.Rotation(0, 0, 77))),
    )
    outer.addObject(holder)
    body, part, link = (document.addObject(kind, "Own") for kind in ("PartDesign::Body", "App::Part", "App::Link"))
    link.LinkedObject = document.addObject("Part::Sphere", "Ball")
    holder.addObjects([body, part, link])
    inner = part.newObject("Part::Box", "Inner")
    outer.addObject(document.Sketch)
    document.recompute()

    def world(obj):
        return obj.getParentGeoFeatureGroup().getGlobalPlacement().multiply(obj.Placement)

    riders = {body: "Coupler", part: "Coupler", link: "Coupler", inner: "Crank"}
    rests = {obj: world(obj) for obj in riders}
    for obj, name in riders.items():
        api.attach(job, obj, name)
    api.pose(job, [200])
    holds(document, 200)
    frame, motion = document.Sketch.getGlobalPlacement(), solver.solve(api.model(job), [200])
    for obj, name in riders.items():
        move = FreeCAD.Placement(FreeCAD.Matrix(*motion.displacement(name)[0].ravel()))
        close(
            world(obj).toMatrix().A,
            frame.multiply(move).multiply(frame.inverse()).multiply(rests[obj]).toMatrix().A,
            1e-8,
        )


def test_attaching_or_moving_a_rider_while_posed(document, job):
    api.pose(job, [200])
    other = box_at(document, polar(30, 200))
    api.attach(job, other, "Crank")
    close(flat(other.Placement.Base), polar(30, 200))
    other.Placement.Base = vector(polar(10, 200))
    api.reset(job)
    close(flat(other.Placement.Base), polar(10, 60))
    api.pose(job, [100])
    api.detach(job, other)
    close(flat(other.Placement.Base), polar(10, 60))


def test_riders_that_are_not_ours_to_move_are_refused_with_the_reason(document, job):
    driven, mapped, body = box_at(document, 0j), box_at(document, 0j), document.addObject("PartDesign::Body", "Body")
    driven.setExpression("Placement.Base.x", "3")
    setattr(mapped, "AttachmentSupport" if hasattr(mapped, "AttachmentSupport") else "Support", [(driven, "")])
    mapped.MapMode = "ObjectXY"
    feature, holder = body.newObject("PartDesign::AdditiveBox", "Pad"), document.addObject("App::Part", "Holder")
    holder.addObject(document.Sketch)
    document.recompute()
    count = len(document.Objects)
    for obj, words in [
        (driven, "An expression sets"),
        (mapped, "Map Mode"),
        (feature, "attach that Body"),
        (holder, "would move along"),
        (document.Driver, "no Placement"),
    ]:
        with pytest.raises(solver.InputError, match=words):
            api.attach(job, obj, "Crank")
    assert len(document.Objects) == count
    document.Box.setExpression("Placement.Base.x", "3")
    job.touch()
    document.recompute()
    assert invalid(document) == ["Mechanism"] and "An expression sets" in job.Status


def test_saved_while_posed_then_edited_and_reset(document, job, tmp_path):
    rest = document.Box.Placement
    api.pose(job, [500])
    document.recompute()
    document = reopened(document, tmp_path)
    assert document.Driver.Reading == FreeCAD.Units.Quantity("500 deg") and not [
        obj for obj in document.Objects if "Touched" in obj.State
    ]
    holds(document, 140)
    api.reset(document.Mechanism)
    close(document.Box.Placement.toMatrix().A, rest.toMatrix().A, 1e-13)


def test_each_call_is_one_undo_step(document, job):
    api.pose(job, [200])
    api.pose(job, [300])
    assert document.UndoNames == [
        "Pose mechanism",
        "Pose mechanism",
        "Trace path",
        "Attach to link",
        "Add driver",
        "Create mechanism",
    ]
    document.undo()
    holds(document, 200)
    for _ in range(5):
        document.undo()
    assert [obj.Name for obj in document.Objects] == ["Sketch", "Box"] and flat(
        document.Box.Placement.Base
    ) == coupler_point(60)
    for _ in range(6):
        document.redo()
    holds(document, 300)


def test_editing_the_sketch_updates_everything(document, job):
    document.Sketch.setDatum("CrankAngle", FreeCAD.Units.Quantity("80 deg"))
    holds(document, 80)
    api.pose(job, [200])
    document.Sketch.setDatum("Crank", mm(24))
    holds(document, 200, 24)
    holder = document.addObject("App::Part", "Holder")
    holder.addObject(document.Sketch)
    document.recompute()
    holder.Placement = TILT
    holds(document, 200, 24)


def test_a_shape_that_is_built_on_the_sketch_is_not_moved_twice(document, job):
    built = document.addObject("Part::Extrusion", "Built")
    built.Base, built.Dir, built.LengthFwd = document.Sketch, (0, 0, 1), 2
    document.recompute()
    api.attach(job, built, "Crank")
    document.Sketch.setDatum("CrankAngle", FreeCAD.Units.Quantity("80 deg"))
    document.recompute()
    assert built.Placement.isIdentity()


def test_references_survive_renumbering_also_after_reopening(document, job, tmp_path):
    api.pose(job, [200])
    document = reopened(document, tmp_path)
    sketch = document.Sketch
    sketch.renameConstraint(sketch.ConstraintCount - 1, "Turn")
    sketch.toggleConstruction(1)
    sketch.delGeometry(0)
    sketch.addConstraint(
        [
            Sketcher.Constraint(*own)
            for own in [("Coincident", 0, 1, -1, 1), ("DistanceX", 2, 1, 100.0), ("DistanceY", 2, 1, 0.0)]
        ][sum(c.First == -1 or c.Second == -1 for c in sketch.Constraints) :]
    )
    sketch.setDatum("Crank", mm(26))
    holds(document, 200, 26)


@pytest.mark.parametrize(
    ("edit", "marked", "words"),
    [
        (
            lambda doc: doc.Sketch.delConstraint(doc.Sketch.ConstraintCount - 1),
            "Mechanism",
            "'CrankAngle' is no longer in 'Sketch'",
        ),
        (lambda doc: doc.Sketch.delGeometry(4), "Mechanism", "no longer in 'Sketch'"),
        (lambda doc: doc.Sketch.setDatum("Crank", mm(65)), "Mechanism", "out of reach"),
        (lambda doc: doc.removeObject("Sketch"), "Mechanism", "has been deleted"),
    ],
)
def test_an_edit_that_breaks_it_is_marked_keeps_the_geometry_and_can_be_undone(document, job, edit, marked, words):
    api.pose(job, [180])
    document.recompute()
    placement = document.Box.Placement
    document.openTransaction("Edit")
    edit(document)
    job.touch()
    document.recompute()
    document.commitTransaction()
    assert marked in invalid(document) and words in job.Status
    assert document.Box.Placement == placement and document.Trace.Shape.Edges
    document.undo()
    holds(document, 180)


def test_deleted_links_come_back_and_a_deleted_rider_is_forgotten(document, job):
    api.pose(job, [200])
    document.removeObject(document.getObjectsByLabel("Coupler")[0].Name)
    holds(document, 200)
    document.removeObject("Rider")
    close(flat(document.Box.Placement.Base), coupler_point(60))
    api.attach(job, document.Box, "Crank")
    document.removeObject("Box")
    api.pose(job, [10])
    document.recompute()
    assert not invalid(document)


@pytest.mark.parametrize("with_sketch", [False, True])
def test_a_copy_moves_on_its_own(document, job, with_sketch):
    api.pose(job, [200])
    document.copyObject(job, with_sketch)
    document.recompute()
    copy = next(obj for obj in document.Objects if hasattr(obj, "Drivers") and obj != job and obj.Drivers)
    api.pose(copy, [300])
    holds(document, 200)
    assert copy.Drivers[0].Reading.Value == 300 and job.Drivers[0].Reading.Value == 200


def test_limits_on_a_driver_bound_its_trace(document, job):
    driver = document.Driver
    driver.LowLimit, driver.HighLimit, driver.UseLowLimit, driver.UseHighLimit = 10, 170, True, True
    document.recompute()
    ends = [flat(document.Trace.Shape.OrderedVertexes[index].Point) for index in (0, -1)]
    close(ends, coupler_point(np.array([10, 170])), 1e-6)
    with pytest.raises(solver.OutOfReach):
        api.pose(job, [171])


def test_an_object_of_a_later_format_is_refused(document, job, tmp_path):
    job.FormatVersion = 99
    document = reopened(document, tmp_path)
    with pytest.raises(solver.InputError, match="later Mechanism"):
        api.pose(document.Mechanism, [10])


@pytest.mark.parametrize(
    "file", sorted((PROJECT / "tests" / "stored").glob("sketch-*.FCStd")), ids=lambda file: file.stem
)
def test_documents_that_earlier_releases_saved_open_whole(file, tmp_path):
    document = FreeCAD.openDocument(str(shutil.copy(file, tmp_path)))
    for obj in document.Objects:
        obj.touch()
    holds(document, 120)
    api.reset(document.Mechanism)
    holds(document, 60)
    assert document.Driver.HighLimit.Value == 500 and "grashof" in api.report(document.Mechanism001)


class Editor:
    """Makes random edits, and knows what the document should then be."""

    def __init__(self, document, random, folder):
        self.document, self.random, self.folder = document, random, folder
        self.states = [{"angle": 60.0, "drawn": 60.0, "crank": 30.0}]
        self.undone = []

    def index(self, name):
        return next(i for i, own in enumerate(self.document.Sketch.Constraints) if own.Name.startswith(name))

    def step(self):
        kind = self.random.choice(
            [
                "pose",
                "length",
                "redraw",
                "add",
                "delete",
                "construction",
                "rename",
                "move",
                "link",
                "undo",
                "undo",
                "redo",
                "reopen",
            ]
        )
        document, sketch, state, value = (
            self.document,
            self.document.Sketch,
            dict(self.states[-1]),
            float(self.random.uniform()),
        )
        if kind in ("undo", "redo"):
            source, target = (self.states, self.undone) if kind == "undo" else (self.undone, self.states)
            if len(source) > (kind == "undo"):
                getattr(document, kind)()
                target.append(source.pop())
            return
        if kind == "reopen":
            self.document, self.states, self.undone = reopened(document, self.folder), [state], []
            return
        document.openTransaction(kind)
        document.Box.Label2 = str(value)
        if kind == "pose":
            state["angle"] = 700 * value - 200
            api.pose(document.Mechanism, [state["angle"]])
        elif kind == "length":
            state["crank"] = 22 + 10 * value
            sketch.setDatum("Crank", mm(state["crank"]))
        elif kind == "redraw":
            state |= {"drawn": 40 + 40 * value} | (
                {"angle": 40 + 40 * value} if state["angle"] == state["drawn"] else {}
            )
            sketch.setDatum(self.index("CrankAngle"), FreeCAD.Units.Quantity(state["drawn"], FreeCAD.Units.Angle))
        elif kind == "add":
            sketch.addGeometry(Part.LineSegment(vector(-50 + 100j * value), vector(-80 + 30j)))
        elif kind == "delete" and sketch.GeometryCount > 6:
            sketch.delGeometry(6)
        elif kind == "construction":
            sketch.toggleConstruction(int(value * 4))
        elif kind == "rename":
            sketch.renameConstraint(self.index("CrankAngle"), f"CrankAngle{int(value * 1e6)}")
        elif kind == "move":
            sketch.Placement = FreeCAD.Placement(FreeCAD.Vector(20 * value, 0, 3), FreeCAD.Rotation(90 * value, 10, 0))
        elif kind == "link":
            document.removeObject(document.getObjectsByLabel("Rocker")[0].Name)
        document.recompute()
        document.commitTransaction()
        self.states.append(state)
        self.undone = []


@pytest.mark.parametrize("seed", range(8))
def test_random_sequences_of_edits(document, job, seed, tmp_path):
    editor = Editor(document, np.random.default_rng(seed), tmp_path)
    for _ in range(25):
        editor.step()
        holds(editor.document, editor.states[-1]["angle"], editor.states[-1]["crank"])


def test_reordered_geometry_is_still_found(document, job):
    api.pose(job, [200])
    sketch = document.Sketch
    geometry, constraints = sketch.Geometry[::-1], sketch.Constraints
    for own in constraints:
        own.First, own.Second = (5 - index if index >= 0 else index for index in (own.First, own.Second))
    sketch.Constraints = []
    sketch.Geometry, sketch.Constraints = geometry, constraints
    holds(document, 200)
    close(
        circles_meet(polar(30, 200), 90, 100, 70),
        flat(max(document.getObjectsByLabel("Rocker")[0].Shape.Vertexes, key=lambda own: own.Y).Point),
        1e-6,
    )
    assert math.isclose(document.Driver.Drawn.Value, 60)
