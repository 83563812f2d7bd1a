# SPDX-License-Identifier: LGPL-2.1-or-later
import math

import numpy as np
import pytest
from pytest import approx

import solver
from solver import InputError, cams, drives, forces
from solver.kinematics.units import in_millimetres

from random_cams import FOLLOWERS, random_cam
from support import CASES, PROJECT, circles_meet, polar, read

ANGLES = np.linspace(-20.03, 400, 211)
ROLLER = read(PROJECT / "examples" / "cam-roller.json")


@pytest.mark.parametrize(("seed", "direction"), [(0, "ccw"), (1, "cw")])
@pytest.mark.parametrize("follower", FOLLOWERS)
def test_a_follower_gives_back_its_programme(follower, seed, direction):
    cam = random_cam(seed, follower, direction)
    model = cams.model(cam)
    motion, lift = solver.solve(model, ANGLES[:, None]), abs(cam.segments[0].lift)
    per_rate = math.radians(1) if cam.follower.pivot_distance else 1
    assert motion.travel("lift") == approx(cam.lift(ANGLES) - cam.lift(0), abs=1e-6 * lift)
    assert motion.travel_rate("lift") / per_rate == approx(cam.lift(ANGLES, 1), abs=1e-6 * lift)
    assert motion.travel_acceleration("lift") / per_rate == approx(cam.lift(ANGLES, 2), abs=1e-5 * lift)
    report = solver.check(model, measures=False)
    assert (report["mobility"], report["gruebler"], report["drivers"][0]["full_turn"]) == (1, 1, True)


def on_a_slide(curve, points, touch):
    return {
        "points": {"O": [0, 0]} | points,
        "links": {"frame": ["O"], "cam": ["O"], "follower": list(points)},
        "ground": "frame",
        "joints": [
            {"name": "lift", "type": "prismatic", "links": ["frame", "follower"], "at": "F", "axis": [0, 1]},
            {"name": "contact", "type": "cam", "links": ["cam", "follower"], "curve": curve} | touch,
        ],
        "drivers": [{"joint": "O"}],
    }


def lifts(data):
    return solver.solve(solver.from_dict(data), ANGLES[:, None]).travel("lift")


ELLIPSE = {"type": "ellipse", "centre": "O", "major": [40, 0], "minor": [0, -25]}
FACE = {"F": [0, 25], "G": [9, 25]}, {"face": ["F", "G"]}


def test_a_flat_face_on_an_ellipse():
    turns = np.radians(ANGLES)
    assert lifts(on_a_slide(ELLIPSE, *FACE)) == approx(np.hypot(40 * np.sin(turns), 25 * np.cos(turns)) - 25, abs=1e-7)


def test_a_roller_inside_a_ring():
    data = on_a_slide({"type": "arc", "centre": [0, 6], "radius": 40}, {"F": [0, 38]}, {"at": "F"})
    turns = np.radians(ANGLES)
    assert lifts(data) == approx(6 * np.cos(turns) + np.sqrt(32**2 - (6 * np.sin(turns)) ** 2) - 38, abs=1e-7)


def test_another_roller_keeps_its_distance_from_a_designed_cam():
    design = ROLLER | {"segments": [{"law": "parabolic", "span": 180, "lift": own} for own in (20, -20)]}
    data = on_a_slide({"type": "cam", "centre": "O", "design": design}, {"F": [0, 44]}, {"at": "F"})
    profile = cams.from_dict(design).profile(np.arange(0, 360, 0.002)) @ [1, 1j]
    for angle, lift in zip(ANGLES[::15], lifts(data)[::15], strict=True):
        assert np.abs(profile * polar(1, angle) - 1j * (44 + lift)).min() == approx(4, abs=1e-6)


def test_a_cam_drives_a_larger_linkage():
    cam = cams.load(PROJECT / "examples" / "cam-rocker.json")
    data = solver.to_dict(cams.model(cam))
    data["points"] |= {"A": [90, 50], "B": [170, 60], "C": [160, 0]}
    data["links"] |= {"follower": ["F", "P", "A"], "rod": ["A", "B"], "lever": ["B", "C"], "frame": ["O", "P", "C"]}
    found = solver.solve(solver.from_dict(data), ANGLES[:, None]).position("B") @ [1, 1j]
    ends = [90 + polar(50, 90 - lift) for lift in cam.lift(ANGLES)]
    assert found == approx([circles_meet(a, abs(80 + 10j), 160, abs(10 + 60j)) for a in ends], abs=1e-6)


@pytest.mark.parametrize("name", ["cam-roller", "cam-flat", "cam-rocker"])
def test_a_cam_can_be_redrawn_saved_and_rescaled(name, tmp_path):
    cam = cams.from_dict(read(PROJECT / "examples" / f"{name}.json") | {"unit": "in"})
    solver.save(in_millimetres(solver.posed(cams.model(cam), [70])), tmp_path / "model.json")
    travel = solver.solve(solver.load(tmp_path / "model.json"), ANGLES[:, None]).travel("lift")
    scale = 1 if cam.follower.pivot_distance else 25.4
    assert travel / scale == approx(cam.lift(ANGLES) - cam.lift(70), abs=1e-5)


@pytest.mark.parametrize(("follower", "lift"), [("knife", 1), ("flat", 0.002)])
@pytest.mark.parametrize("start", [107, 113, 200])
def test_a_narrow_lobe_is_not_stepped_over(follower, lift, start):
    lobe = [{"law": "cycloidal", "span": 2, "lift": own} for own in (lift, -lift)]
    segments = [{"law": "dwell", "span": start}, *lobe, {"law": "dwell", "span": None}]
    cam = cams.from_dict(ROLLER | {"follower": {"type": follower}, "segments": segments})
    found = solver.solve(cams.model(cam), [[start + 1], [start + 2], [start + 10]]).travel("lift")
    assert found == approx([lift / 2, lift, 0], abs=1e-6)


@pytest.mark.parametrize("name", ["cam-roller", "cam-flat"])
def test_the_contact_force_lies_along_the_normal(name):
    cam = cams.load(PROJECT / "examples" / f"{name}.json")
    loads = {"loads": [{"link": "follower", "at": "F", "force": [0, -100]}]}
    found = forces.analyse(solver.solve(solver.from_dict(solver.to_dict(cams.model(cam)) | loads), ANGLES[:, None]))
    assert found.efforts[:, 0] == approx(100 * cam.lift(ANGLES, 1) / 1000, abs=1e-6)
    assert found.force("contact")[:, 1] == approx(100)
    assert np.hypot(*found.force("contact").T) == approx(100 / np.cos(np.radians(cam.pressure_angle(ANGLES))))


def test_a_geneva_crank_supplies_the_wheels_power():
    data = solver.to_dict(drives.geneva_model(5, 80)) | {"loads": [{"link": "wheel", "torque": 3}]}
    motion = solver.solve(solver.from_dict(data), ANGLES[:, None])
    found = forces.analyse(motion)
    assert found.efforts[:, 0] == approx(-3 * motion.omega("wheel"), abs=1e-8)
    engaged = np.abs(motion.omega("wheel")) > 1e-6
    lever = np.hypot(*(motion.position("P") - motion.position("W")).T) / 1000
    assert np.hypot(*found.force("index").T)[engaged] == approx(3 / lever[engaged])


def test_geneva_case():
    (case,) = [own for own in read(CASES / "design" / "drives.json") if "Geneva" in own["title"]]
    given, exact = case["given"], case["exact"]
    model = drives.geneva_model(given["slots"], given["centre_distance_mm"])
    reading = given["crank_turn_since_entry_deg"] - exact["crank_turn_while_indexing_deg"] / 2
    motion = solver.solve(model, [reading]).with_rates(given["crank_speed_rpm"] * math.pi / 30)
    found = [math.dist(motion.position("P")[0], motion.position("W")[0]), motion.rotation("wheel")[0]]
    found += [-motion.omega("wheel")[0], -motion.alpha("wheel")[0]]
    keys = "pin_to_wheel_centre_mm slot_angle_from_centre_line_deg wheel_speed_rad_per_s wheel_acceleration_rad_per_s2"
    assert found == approx([exact[key] for key in keys.split()], rel=1e-7)


@pytest.mark.parametrize("slots", [3, 4, 9])
def test_a_geneva_wheel_dwells_and_steps(slots):
    model = solver.posed(drives.geneva_model(slots, 50), [130])
    dwells = np.array([[turn * 360 + own] for turn in (-1, 0, 1, 12) for own in (91 - 180 / slots, 180, 269)])
    motion = solver.solve(model, dwells)
    assert motion.rotation("wheel") == approx(-360 / slots * (dwells[:, 0] // 360), abs=1e-6)
    assert motion.omega("wheel") == approx(0, abs=1e-9)
    (driver,) = solver.check(model, measures=False)["drivers"]
    assert driver["full_turn"] and driver["period"] == 360 * slots


@pytest.mark.parametrize("slots", [5, 6, 12])
def test_a_stop_is_found_beyond_many_dwells(slots):
    """Half way through its last step but one, the wheel is drawn as at first, and the crank has made whole turns."""
    data = solver.to_dict(drives.geneva_model(slots, 50))
    stop = {"name": "W", "type": "revolute", "links": ["frame", "wheel"], "at": "W"}
    data["joints"].append(stop | {"limits": [360 / slots - 360, 360 / slots]})
    assert solver.reach(solver.from_dict(data)).range == approx((-360, 360 * (slots - 1)), abs=1e-6)


BEAN = {"type": "spline", "closed": True, "through": [[40, 0], [20, 30], [0, 22], [-20, 30], [-40, 0], [0, -30]]}
RAMPS = ROLLER | {
    "follower": {"type": "knife"},
    "segments": [{"law": "uniform", "span": 180, "lift": n} for n in (5, -5)],
}


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (on_a_slide(ELLIPSE | {"span": [0, 90]}, *FACE), "must be closed"),
        (on_a_slide(ELLIPSE, {"F": [0, 28], "G": [9, 28]}, FACE[1]), "3 mm clear of"),
        (on_a_slide(ELLIPSE, FACE[0], {}), "either 'at'"),
        (on_a_slide(BEAN, *FACE), "hollow"),
        (on_a_slide(BEAN, {"F": [0, -60]}, {"at": "F"}), "radius 30 cannot reach.*less than"),
        (on_a_slide({"type": "cam", "centre": "O", "design": RAMPS}, {"F": [0, 40]}, {"at": "F"}), "corner at"),
        (
            solver.to_dict(drives.geneva_model(6, 80)) | {"points": {"O": [0, 0], "W": [80, 0], "P": [41, 0]}},
            "'P' 40 mm",
        ),
    ],
)
def test_bad_contacts(data, words):
    with pytest.raises(InputError, match=words):
        solver.check(solver.from_dict(data))
