# SPDX-License-Identifier: LGPL-2.1-or-later
import glob
import json
import shutil

import FreeCAD
import numpy as np
import Part
import pytest

import solver
from mechanism_wb import api
from mechanism_wb.cli import arguments, commands
from mechanism_wb.objects.mechanism import rig_of
from mechanism_wb.placements import as_placement
from solver.kinematics.wiggling import Wiggle

from assembling import Bench, V, frame
from drawing import distance_to, invalid, open_case, reopened
from support import CASES, PROJECT, cases, close, read


def driven(assembly, *drivers):
    mechanism = api.create(assembly)
    for name in drivers:
        api.add_driver(mechanism, name)
    return mechanism


def placements(document):
    return {obj.Name: obj.Placement.toMatrix().A for obj in document.Assembly.Group if hasattr(obj, "Shape")}


def command(*words):
    status, output, message = commands.outcome(vars(arguments.parser().parse_args([str(word) for word in words])))
    return status, json.loads(output) if output else message


@pytest.mark.parametrize("file", cases("assemblies"))
def test_known_answers_and_a_pose_that_freecad_leaves_alone(file, tmp_path):
    case, document = read(file), open_case(tmp_path, "assemblies", file.stem)
    rest, mechanism = placements(document), driven(document.Assembly, *case["drivers"])
    report = api.report(mechanism, interference="interference" in case)
    assert [report[key] for key in ("mobility", "redundant", "loose", "conflicts")] == [
        case["mobility"],
        case["redundant"],
        case.get("loose", []),
        [],
    ]
    if "range" in case:
        close(report["drivers"][0]["range"] or 0, case["range"] or 0, 1e-3)
    for found, expected in zip(report.get("interference", []), case.get("interference", []), strict=True):
        assert sorted(found["parts"]) == expected["parts"]
        close(found["ranges"], expected["ranges"], 0.02)
    for posture in case.get("postures", []):
        api.pose(mechanism, posture["at"])
        for _ in range(2):
            for name, matrix in posture["placements"].items():
                close(placements(document)[name], matrix, 1e-6)
            document.Assembly.touch()
            document.recompute()
    api.reset(mechanism)
    assert placements(document) == rest and not invalid(document)


def test_the_remedy_for_redundancy_really_removes_it(tmp_path):
    document = open_case(tmp_path, "assemblies", "fourbar_revolutes")
    mechanism = driven(document.Assembly, "CrankPivot")
    (found,) = api.report(mechanism)["redundant_joints"]
    assert found["harmless"] and found["count"] == 3
    for change in found["remedy"]:
        document.getObjectsByLabel(change["joint"])[0].JointType = change["to"]
    document.recompute()
    assert [api.report(mechanism)[key] for key in ("mobility", "redundant")] == [1, 0]


def test_a_conflict_is_measured_and_fails_the_command(tmp_path):
    document = open_case(tmp_path, "assemblies", "fourbar_revolutes")
    joint = document.getObjectsByLabel("RockerPin")[0]
    joint.Proxy, joint.Placement2 = None, joint.Placement2.multiply(frame((0, 0, 2)))
    document.save()
    status, report = command("check", document.FileName, "--json")
    (conflict,) = report["conflicts"]
    assert status == 1 and len(conflict["joints"]) == 4 and not report["redundant_joints"][0]["harmless"]
    close([conflict["distance"], conflict["angle"]], [2, 0], 1e-3)


def test_a_small_residual_is_closed_without_a_word(tmp_path):
    document = open_case(tmp_path, "assemblies", "fourbar_revolutes")
    document.Coupler.Placement = document.Coupler.Placement.multiply(
        FreeCAD.Placement(V(1e-4, 0, -2e-4), FreeCAD.Rotation(1e-4, 2e-4, 0))
    )
    report = api.report(driven(document.Assembly, "CrankPivot"))
    assert [report[key] for key in ("mobility", "conflicts", "warnings")] == [1, [], []] and report["drivers"][0][
        "full_turn"
    ]


def test_freecads_own_excavator(tmp_path):
    (file,) = glob.glob("/usr/share/freecad/examples/**/AssemblyExample.FCStd", recursive=True)
    document = FreeCAD.openDocument(str(shutil.copy(file, tmp_path)))
    mechanism = driven(document.Assembly, "Slider002")
    report = api.report(mechanism)
    assert (report["mobility"], report["redundant"]) == (4, 8) and all(
        own["remedy"] for own in report["redundant_joints"]
    )
    with pytest.raises(solver.MotionError, match="Too few drivers"):
        api.pose(mechanism, [10])
    api.define(mechanism, hold=["Revolute", "Slider", "Slider001"])
    trace, stick = api.trace(mechanism, (document.Bucket, "Vertex1")), document.Stick.Placement
    api.pose(mechanism, [30])
    posed = document.Bucket.Placement
    document.Assembly.solve()
    assert document.Bucket.Placement.isSame(posed, 1e-6) and document.Stick.Placement.isSame(stick, 1e-6)
    assert (
        distance_to(trace.Shape, Part.getShape(document.Bucket).Vertexes[0].Point) < 1e-3
        and trace.Shape.BoundBox.DiagonalLength > 10
    )


def test_saved_while_posed_moved_as_a_whole_and_moved_by_hand(tmp_path):
    document = open_case(tmp_path, "assemblies", "slider_crank")
    rest, mechanism = placements(document), driven(document.Assembly, "CrankPivot")
    trace = api.trace(mechanism, (document.Rod, "Vertex1"))
    api.pose(mechanism, [100])
    document.Assembly.Placement = frame((10, 20, 30), (1, 1, 0))
    document.recompute()
    assert distance_to(trace.Shape, document.Assembly.Placement.multVec(document.Rod.Shape.Vertexes[0].Point)) < 1e-3
    document = reopened(document, tmp_path)
    posed = placements(document)
    api.reset(document.Mechanism)
    close(list(placements(document).values()), list(rest.values()), 1e-13)
    for name, matrix in posed.items():
        document.getObject(name).Placement = FreeCAD.Placement(FreeCAD.Matrix(*matrix))
    document.recompute()
    close(list(placements(document).values()), list(posed.values()), 1e-8)
    api.pose(document.Mechanism, [-100])
    close(list(placements(document).values()), list(rest.values()), 1e-7)


def test_a_document_that_an_earlier_release_saved(tmp_path):
    document = FreeCAD.openDocument(str(shutil.copy(PROJECT / "tests" / "stored" / "assembly-1.0.FCStd", tmp_path)))
    assert document.Driver.Reading.Value == 120
    api.reset(document.Mechanism)
    close(
        list(placements(document).values()),
        list(placements(open_case(tmp_path, "assemblies", "slider_crank")).values()),
        1e-12,
    )


SHAPES = {
    "Plane": lambda: (Part.makeBox(20, 20, 5), "Face6"),
    "Line": lambda: (Part.makeBox(20, 20, 5), "Edge1"),
    "Vertex": lambda: (Part.makeBox(20, 20, 5), "Vertex1"),
    "Cylinder": lambda: (Part.makeCylinder(4, 20), "Face1"),
    "Sphere": lambda: (Part.makeSphere(3), "Face1"),
    "Circle": lambda: (Part.makeCylinder(4, 20), "Edge1"),
}


@pytest.mark.parametrize(
    ("kind", "first", "second", "equations"),
    [
        ("Distance", *own)
        for own in [
            ("Plane", "Plane", 3),
            ("Line", "Line", 3),
            ("Cylinder", "Cylinder", 3),
            ("Circle", "Line", 3),
            ("Line", "Plane", 2),
            ("Cylinder", "Plane", 2),
            ("Vertex", "Plane", 1),
            ("Vertex", "Line", 1),
            ("Vertex", "Vertex", 1),
            ("Sphere", "Plane", 1),
            ("Sphere", "Sphere", 1),
            ("Sphere", "Cylinder", 1),
            ("Vertex", "Cylinder", 1),
            ("Vertex", "Circle", 1),
            ("Vertex", "Sphere", 1),
        ]
    ]
    + [
        ("Parallel", "Plane", "Plane", 2),
        ("Perpendicular", "Plane", "Plane", 1),
        ("Angle", "Plane", "Plane", 1),
        ("Ball", "Vertex", "Sphere", 3),
        ("Fixed", "Plane", "Plane", 6),
    ],
)
def test_each_joint_holds_where_freecad_solves_it_and_freecad_accepts_our_motion(
    document, kind, first, second, equations
):
    bench, ((a, on_a), (b, on_b)) = Bench(document), (SHAPES[own]() for own in (first, second))
    bench.part("Base", a, grounded=True)
    part = bench.part("Moving", b)
    part.Placement = FreeCAD.Placement(V(25, 8, 30), FreeCAD.Rotation(10, 20, 15))
    joint = bench.joint("Joint", kind, f"Base.{on_a}", f"Moving.{on_b}", Distance=25.0)
    joint.Proxy.updateJCSPlacements(joint)
    mechanism = api.create(bench.assembly)
    # From so far out FreeCAD's solver often fails; from our closed posture it must find nothing to do.
    part.Placement = rest = as_placement(rig_of(mechanism).reading.closing["Moving"]).multiply(part.Placement)
    assert bench.assembly.solve() == 0 and part.Placement.isSame(rest, 1e-6)
    report, model = api.report(mechanism), api.model(mechanism)
    assert (report["mobility"], report["redundant"], report["warnings"]) == (6 - equations, 0, [])
    for freedom in range(report["mobility"]):
        part.Placement = moved = as_placement(Wiggle(model, freedom).displacement("Moving")[8]).multiply(rest)
        assert bench.assembly.solve() == 0 and part.Placement.isSame(moved, 1e-6) and not moved.isSame(rest, 1e-3)


@pytest.mark.parametrize(
    ("kind", "z", "ratio"), [("Gears", 1, -0.5), ("Gears", -1, 0.5), ("Belt", 1, 0.5), ("Belt", -1, -0.5)]
)
def test_couplings_with_axes_either_way(document, kind, z, ratio):
    bench = Bench(document)
    bench.part("Base", grounded=True), bench.part("A"), bench.part("B")
    bench.joint("In", "Revolute", "Base.", "A.", frame())
    bench.joint("Out", "Revolute", "B.", "Base.", frame((60, 0, 0)), frame((60, 0, 0), (0, 0, -1)))
    bench.joint("Mesh", kind, "A.", "B.", frame(), frame((60, 0, 0), (0, 0, z)), Distance=20.0, Distance2=40.0)
    close(solver.solve(api.model(driven(bench.assembly, "In")), [90]).rotation("B"), [[0, 0, 90 * ratio]], 1e-8)


def test_a_screw_without_a_slider_is_ignored_and_that_is_said(document):
    bench = Bench(document)
    bench.part("Base", grounded=True), bench.part("Nut")
    bench.joint("Bore", "Cylindrical", "Base.", "Nut.", frame(), EnableLengthMax=True, LengthMax=12.0)
    bench.joint("Thread", "Screw", "Base.", "Nut.", frame(), Distance=2.0)
    report = api.report(driven(bench.assembly, "Bore", "Bore length"))
    assert report["mobility"] == 2 and "'Thread' is ignored by FreeCAD" in report["warnings"][0]["message"]
    close(report["drivers"][1]["range"][1], 12)


@pytest.mark.parametrize(("rigid", "mobility"), [(True, 1), (False, 2)])
def test_sub_assemblies_in_another_file(document, tmp_path, rigid, mobility):
    inner = open_case(tmp_path, "assemblies", "fourbar_revolutes")
    document.saveAs(str(tmp_path / "outer.FCStd"))
    bench = Bench(document)
    bench.part("Floor", grounded=True)
    sub = bench.assembly.newObject("Assembly::AssemblyLink", "Sub")
    sub.LinkedObject = inner.Assembly
    document.recompute()
    sub.Rigid = rigid
    document.recompute()
    base = next(obj for obj in sub.Group if obj.Name.startswith("Base"))
    bench.joint(
        "Turntable",
        "Revolute",
        "Floor.",
        f"Sub.{base.Name}.",
        frame((5, 5, 0)),
        base.Placement.inverse().multiply(frame((5, 5, 0))),
    )
    mechanism = driven(bench.assembly, "Turntable")
    assert api.report(mechanism)["mobility"] == mobility and not api.report(mechanism)["loose"]
    api.define(mechanism, hold_others=True)
    crank = next(obj for obj in sub.Group if obj.Name.startswith("Crank") and hasattr(obj, "LinkedObject"))
    before = sub.Placement.multiply(crank.Placement)
    api.pose(mechanism, [90])
    document.recompute()
    assert sub.Placement.multiply(crank.Placement).isSame(
        FreeCAD.Placement(V(), FreeCAD.Rotation(90, 0, 0), V(5, 5, 0)).multiply(before), 1e-7
    )


def test_the_layout_of_later_versions(document):
    """References start at the part, amounts are quantities, and Suppressed replaces Activated."""
    bench = Bench(document)
    base, arm = bench.part("Base", grounded=True), bench.part("Arm")
    for name, suppressed in (("Hinge", False), ("Off", True)):
        joint = bench.joints.newObject("App::FeaturePython", name)
        kinds = {
            "JointType": "String",
            "Suppressed": "Bool",
            "Distance": "Length",
            "AngleMax": "Angle",
            "EnableAngleMax": "Bool",
        }
        kinds |= {
            f"{key}{side}": kind
            for side in (1, 2)
            for key, kind in (("Reference", "XLinkSubHidden"), ("Placement", "Placement"))
        }
        for key, kind in kinds.items():
            joint.addProperty(f"App::Property{kind}", key)
        joint.JointType, joint.Suppressed, joint.AngleMax, joint.EnableAngleMax = (
            "Fixed" if suppressed else "Revolute",
            suppressed,
            70,
            True,
        )
        joint.Reference1, joint.Reference2 = (base, ["Face1", "Face1"]), (arm, ["", ""])
    report = api.report(driven(bench.assembly, "Hinge"))
    assert report["inactive"] == ["Off"] and abs(report["drivers"][0]["range"][1] - 70) < 1e-9


def arm_and(document, obstacle, arm=None):
    bench = Bench(document)
    bench.part("Base", obstacle, grounded=True), bench.part("Arm", arm or Part.makeBox(100, 0.2, 5, V(0, -0.1, 0)))
    bench.joint("Hinge", "Revolute", "Base.", "Arm.", frame())
    return api.report(driven(bench.assembly, "Hinge"), interference=True)


@pytest.mark.parametrize("on_a_floor", [False, True])
def test_a_thin_obstacle_does_not_slip_between_samples(document, on_a_floor):
    """The whole clash lasts a quarter of a degree.

    On a floor, the arm also rubs on the obstacle's part all the way round.
    """
    wire = Part.makeCylinder(0.1, 10, V(90, 0, -1))
    wire.rotate(V(), V(0, 0, 1), 123.37)
    (clash,) = arm_and(document, wire.fuse(Part.makeBox(240, 240, 3, V(-120, -120, -3))) if on_a_floor else wire)[
        "interference"
    ]
    close(clash["ranges"], [123.37 + np.degrees(np.arcsin([-0.2 / 90, 0.2 / 90]))], 0.01)


def test_a_pin_that_fits_its_hole_is_no_clash_and_the_least_clearance_is_found(document):
    arm = Part.makeBox(50, 10, 5, V(-10, -5, 0)).cut(Part.makeCylinder(3, 5))
    report = arm_and(document, Part.makeCylinder(3, 9, V(0, 0, -2)), arm)
    assert report["interference"] == [] and report["clearances"][0]["distance"] == 0
    (near,) = arm_and(FreeCAD.newDocument(), Part.makeSphere(2, V(0, 47, 2)), arm)["clearances"]
    close(near["distance"], 45 - np.hypot(40, 5), 1e-3)


def test_the_search_can_be_cancelled_and_fails_a_build(tmp_path):
    document = open_case(tmp_path, "assemblies", "obstacle")
    with pytest.raises(solver.Cancelled):
        api.report(driven(document.Assembly, "CrankPivot"), interference=True, progress=lambda share, _: share < 0.3)
    for name, status in (("obstacle", 1), ("slider_crank", 0)):
        assert (
            command(
                "check", CASES / "assemblies" / f"{name}.FCStd", "--driver", "CrankPivot", "--fail-on-clash", "--json"
            )[0]
            == status
        )
