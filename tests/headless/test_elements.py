# SPDX-License-Identifier: LGPL-2.1-or-later
import math

import FreeCAD
import numpy as np
import Part
import pytest
from pytest import approx

from mechanism_wb import api
from mechanism_wb.elements import api as elements
from solver import InputError, cams, gears

from drawing import invalid, reopened, vector
from random_cams import FOLLOWERS, random_cam
from support import PROJECT, read

ROLLER = PROJECT / "examples" / "cam-roller.json"


def overlap(first, second):
    return first.common(second).Volume


def is_sound(obj):
    return obj.Shape.isValid() and len(obj.Shape.Solids) == 1 and obj.Shape.Volume > 0


def test_a_cam_solid_has_its_profile_and_follows_its_properties(document, tmp_path):
    cam = elements.make_cam(document, ROLLER, thickness=5, bore=8)
    assert is_sound(cam) and len(cam.Shape.Faces) == 6
    cam.BaseRadius = 55
    cam = reopened(document, tmp_path).getObject("Cam")
    cam.RollerRadius = 12
    cam.Document.recompute()
    design = cams.from_dict(read(ROLLER) | {"base_radius": 55, "follower": {"type": "roller", "radius": 12}})
    for x, y in design.profile(np.arange(3, 360, 31)):
        assert cam.Shape.Shells[0].distToShape(Part.Vertex(x, y, 2.5))[0] < 2e-6


def test_inches_become_millimetres(document):
    cam = elements.make_cam(document, read(ROLLER) | {"unit": "in"})
    assert elements.cam_design(cam).profile(77) == approx(25.4 * cams.load(ROLLER).profile(77))


@pytest.mark.parametrize("follower", [{"type": "knife"}, {"type": "flat"}, {"type": "roller", "radius": 5}])
def test_corners_and_rounded_figures_still_close(document, follower):
    bump = [{"law": "half_harmonic_to_rest", "span": 90, "lift": 6}, {"law": "half_harmonic_from_rest", "span": 90}]
    segments = [bump[0], bump[1] | {"lift": -6}, {"law": "dwell", "span": 180}]
    assert is_sound(elements.make_cam(document, {"base_radius": 40, "follower": follower, "segments": segments}))
    ramp = [("half_cycloidal_from_rest", 60, 3), ("uniform", 30, 3.0004), ("half_cycloidal_to_rest", 60, 2.9996)]
    segments = [{"law": law, "span": span, "lift": lift} for law, span, lift in [*ramp, ("harmonic", 210, -9)]]
    assert is_sound(elements.make_cam(document, {"base_radius": 40, "follower": follower, "segments": segments}))


@pytest.mark.parametrize("direction", ["ccw", "cw"])
def test_a_roller_fits_a_barrels_groove(document, direction):
    design = cams.from_dict(read(PROJECT / "examples" / "cam-barrel.json") | {"direction": direction})
    cam = elements.make_cam(document, design, thickness=8)
    assert is_sound(cam)
    for angle in (50, 160, 250):
        way = vector(np.exp(-1j * math.radians(angle if direction == "ccw" else -angle)))
        for along in (32, 38):
            centre = Part.Vertex(way * along + FreeCAD.Vector(0, 0, float(design.lift(angle))))
            flanks = sorted(own.distToShape(centre)[0] for own in cam.Shape.Faces)
            # The floor is nearer, or the outside; the two flanks are a roller's radius away, square to its axis.
            assert len([gap for gap in flanks if 4.99 < gap < 5.0001]) == 2


def test_refusals_leave_nothing(document):
    steep = [{"law": "cycloidal", "span": 20, "lift": 30}, {"law": "harmonic", "span": 340, "lift": -30}]
    document.UndoMode = 0
    for call, words in [
        (lambda: elements.make_cam(document, read(ROLLER) | {"segments": steep}), "undercut.*base radius of"),
        (lambda: elements.make_cam(document, ROLLER, bore=90), "below 80"),
        (lambda: elements.make_gear(document, 10, 2, shift=1.2), "pointed"),
        (lambda: elements.make_geneva(document, 6, 80, pin=30), "pin of up to"),
    ]:
        with pytest.raises(InputError, match=words):
            call()
        assert not document.Objects
    cam = elements.make_cam(document, ROLLER)
    with pytest.raises(InputError, match="undercut"):
        elements.edit_cam(cam, read(ROLLER) | {"segments": steep})
    assert elements.cam_design(cam).segments == cams.load(ROLLER).segments
    cam.Segments = ["__import__('os')"]
    document.recompute()
    assert invalid(document)


@pytest.mark.parametrize(("form", "teeth"), [("external", 11), ("external", 60), ("internal", 50), ("rack", 5)])
def test_a_tooth_is_half_a_pitch_thick_less_its_backlash(document, form, teeth):
    gear = elements.make_gear(document, teeth, 2, form=form, backlash=0.2, thickness=4)
    assert is_sound(gear)
    line = Part.makeLine((-3, 0, 2), (3, 0, 2))
    circle = Part.makeCircle(teeth, FreeCAD.Vector(0, 0, 2), FreeCAD.Vector(0, 0, 1), -170 / teeth, 170 / teeth)
    assert gear.Shape.common(line if form == "rack" else circle).Length == approx(math.pi - 0.1, abs=1e-5)


def require_meshing(mechanism, pairs, readings, module):
    for reading in readings:
        api.pose(mechanism, [reading])
        for first, second in pairs:
            assert overlap(first.Shape, second.Shape) < 1e-6
    # Turned by a tenth of a pitch, the teeth must collide.
    for first, second in pairs:
        turned = first.Shape.copy()
        turned.rotate(first.Placement.Base, first.Placement.Rotation.multVec(FreeCAD.Vector(0, 0, 1)), 36 / first.Teeth)
        assert overlap(turned, second.Shape) > 0.01 * module**3


def test_a_planetary_set_meshes_as_it_turns(document):
    mechanism = api.import_model(document, gears.planetary(21, 24, module=2))
    made = {gear.Label.split()[0]: gear for gear in elements.add_gears(mechanism, backlash=0.02)}
    assert [made[name].Teeth for name in ("sun", "planet2", "ring")] == [21, 24, 69] and len(made) == 5
    require_meshing(mechanism, [(made["planet2"], made["sun"]), (made["planet3"], made["ring"])], [7, 333], 2)


def test_a_compound_train_is_stacked_and_its_gears_replaced(document):
    mechanism = api.import_model(document, gears.train([[17, 25], [18, 22]], [2, 3]))
    elements.add_gears(mechanism)
    made = elements.add_gears(mechanism, backlash=0.02)
    assert [(gear.Teeth, gear.Module.Value) for gear in made] == approx([(17, 2), (25, 2), (18, 3), (22, 3)])
    assert len([obj for obj in document.Objects if hasattr(obj, "Teeth")]) == 4
    require_meshing(mechanism, [made[:2], made[2:]], [4, 11, 200], 2)
    assert overlap(made[1].Shape, made[2].Shape) == 0
    with pytest.raises(InputError, match=r"A module of 2, 1 or 0\.5 mm would do"):
        elements.add_gears(mechanism, 3)


@pytest.mark.parametrize("follower", FOLLOWERS)
def test_a_follower_touches_its_cam_through_a_cycle(document, follower):
    cam = elements.make_cam(document, random_cam(1, follower, "cw" if "flat" in follower else "ccw"))
    cam.Placement = FreeCAD.Placement(FreeCAD.Vector(5, 6, 7), FreeCAD.Rotation(10, 20, 30))
    mechanism = elements.make_mechanism(cam)
    assert is_sound(cam) and is_sound(document.Mate)
    for angle in (40, 95, 230, 290):
        api.pose(mechanism, [angle])
        assert cam.Shape.distToShape(document.Mate.Shape)[0] < 1e-5
        # A thousandth back from touching, the two are apart.
        backed = document.Mate.Shape.copy()
        tip = cam.Shape.distToShape(backed)[1][0][0]
        backed.translate((tip - cam.Placement.Base).normalize() * 1e-3)
        assert overlap(cam.Shape, backed) < 1e-9


def test_the_mechanism_follows_an_edit_and_its_undo(document):
    cam = elements.make_cam(document, ROLLER)
    mechanism = elements.make_mechanism(cam)
    api.pose(mechanism, [150])
    document.recompute()
    volume = cam.Shape.Volume
    lower = [own | {"lift": own.get("lift", 0) / 3} for own in read(ROLLER)["segments"]]
    document.openTransaction("Edit")
    elements.edit_cam(cam, read(ROLLER) | {"segments": lower, "follower": {"type": "flat"}})
    document.recompute()
    document.commitTransaction()
    assert document.Mate.Placement.Base.y == approx(10) and cam.Shape.Volume < volume
    assert cam.Shape.distToShape(document.Mate.Shape)[0] < 1e-5 and not invalid(document)
    document.undo()
    document.recompute()
    assert (document.Mate.Placement.Base.y, cam.Shape.Volume) == approx((30, volume))


@pytest.mark.parametrize("slots", [3, 4, 6, 12])
def test_a_geneva_drive_runs_clear_and_locks(document, slots):
    wheel = elements.make_geneva(document, slots, 80)
    mechanism, crank = elements.make_mechanism(wheel), document.Mate
    assert is_sound(wheel) and is_sound(crank)
    leaves = 90 - 180 / slots
    for angle in [*np.linspace(0, leaves + 15, 12), 180, 360 - leaves, 400]:
        api.pose(mechanism, [angle])
        assert overlap(wheel.Shape, crank.Shape) < 1e-9, angle
    for angle in (leaves + 40, 180):
        api.pose(mechanism, [angle])
        for nudge in (-4, 4):
            turned = wheel.Shape.copy()
            turned.rotate(FreeCAD.Vector(80, 0, 0), FreeCAD.Vector(0, 0, 1), nudge)
            assert overlap(turned, crank.Shape) > 0.1


@pytest.mark.parametrize("recomputed", [False, True])
def test_a_cam_that_is_moved_by_hand_takes_its_follower_along(document, recomputed):
    cam = elements.make_cam(document, ROLLER)
    mechanism = elements.make_mechanism(cam)
    api.pose(mechanism, [40])
    document.recompute()
    move = FreeCAD.Placement(FreeCAD.Vector(30, 5, 2), FreeCAD.Rotation(10, 20, 30))
    cam.Placement = move.multiply(cam.Placement)
    if recomputed:
        document.recompute()
        assert cam.Placement.Base.distanceToPoint(move.Base) < 1e-9
        assert not [obj.Name for obj in document.Objects if "Touched" in obj.State]
    api.pose(mechanism, [150])
    assert cam.Placement.Base.distanceToPoint(move.Base) < 1e-9
    assert document.Mate.Placement.Base.distanceToPoint(move.multVec(FreeCAD.Vector(0, 30, 0))) < 1e-6


def test_a_cam_in_a_part_moves_with_it(document):
    cam = elements.make_cam(document, ROLLER)
    mechanism, part = elements.make_mechanism(cam), document.addObject("App::Part", "Part")
    part.addObjects([cam, document.Mate])
    part.Placement.Base = FreeCAD.Vector(100, 0, 0)
    document.recompute()
    api.pose(mechanism, [150])
    assert tuple(document.Mate.getGlobalPlacement().Base) == approx((100, 30, 0), abs=1e-6) and not invalid(document)
    with pytest.raises(InputError, match="parts already"):
        api.make_parts(mechanism)
