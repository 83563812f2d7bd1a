# SPDX-License-Identifier: LGPL-2.1-or-later
"""What forces say beside their figures: followers that jump, shared loads, and what is left out."""

import math

import numpy as np
import pytest
from pytest import approx

import solver
from solver import cams, forces, gears
from solver.forces.report import summary
from solver.forces.sizing import load_cycle
from solver.model.loading import loading_of

from support import PROJECT, read


def notes(model, *readings):
    return " ".join(forces.analyse(solver.sweep(model, *readings)).notes)


@pytest.mark.parametrize("direction", ["ccw", "cw"])
@pytest.mark.parametrize("follower", [{"type": "roller", "radius": 10}, {"type": "knife"}, {"type": "flat"}])
def test_a_follower_leaves_its_cam_at_the_jump_speed(follower, direction):
    cam = cams.from_dict(
        read(PROJECT / "examples" / "cam-roller.json") | {"follower": follower, "direction": direction}
    )
    data = solver.to_dict(cams.model(cam)) | {"masses": {"follower": {"mass": 0.5, "centre": "F"}}}
    data["loads"] = [{"type": "spring", "joint": "lift", "stiffness": 2000, "free": -25}]
    for share in (0.99, 1.01):
        data["drivers"][0]["speed"] = share * cams.jump_speed(cam, 0.5, 2000, 50)[0]
        assert ("would leave the cam" in notes(solver.from_dict(data))) == (share > 1)


@pytest.mark.parametrize(("push", "leaves"), [(10, False), (-10, True)])
def test_a_roller_inside_a_ring_is_pressed_outwards(push, leaves):
    ring = {"type": "arc", "centre": [0, 5], "radius": 30}
    data = {
        "points": {"O": [0, 0], "R": [0, 27]},
        "links": {"frame": ["O"], "ring": ["O"], "rod": ["R"]},
        "ground": "frame",
        "joints": [
            {"type": "cam", "links": ["ring", "rod"], "at": "R", "curve": ring},
            {"type": "prismatic", "links": ["frame", "rod"], "at": "R", "axis": [0, 1]},
        ],
        "drivers": [{"joint": "O"}],
        "loads": [{"link": "rod", "at": "R", "force": [0, push]}],
    }
    assert ("would leave the cam" in notes(solver.from_dict(data))) == leaves


def test_three_planets_share_their_load_and_none_is_sure_of_any():
    data = solver.to_dict(gears.planetary(sun=21, planet=24, module=2, planets=3, held="ring"))
    model = solver.from_dict(data | {"loads": [{"link": "carrier", "torque": 45}]})
    first, last = load_cycle(model, loading_of(model))
    assert last - first == 360 * math.ceil(90 / 21)
    found = forces.analyse(solver.sweep(model, first, last, 31))
    rows = {(own["name"], own["what"]): own["peak"] for own in summary(found)}
    pin = 45 / 0.045 / 3
    assert rows["P2", "shared load"] == approx(pin)
    assert rows["sun-planet3", "shared load"] == approx(pin / 2 / math.cos(math.radians(20)))
    assert rows["sun-planet3", "least load"] == approx(0, abs=1e-9) and np.isnan(found.force("sun-planet1")).all()


def test_the_two_ends_of_a_cross_share_alike():
    data = read(PROJECT / "examples" / "hooke-joint.json") | {"loads": [{"link": "Output", "torque": [-8, -6, 0]}]}
    rows = summary(forces.analyse(solver.sweep(solver.from_dict(data))))
    first, second = (own["peak"] for own in rows if own["name"] in ("E1", "E2") and own["what"] == "shared load")
    assert first == approx(second) and first >= 12.5 / 0.06


def test_what_a_motion_leaves_out_is_said():
    data = read(PROJECT / "examples" / "press.json")
    data["loads"] = [{"link": "crank", "torque": 5, "table": [[400, 0], [500, 1], [600, 0]], "period": 720}]
    assert "repeats only after 720°" in notes(solver.from_dict(data))
    assert "repeats" not in notes(solver.from_dict(data), 0, 720)
    data["loads"], data["drivers"][0]["speed"] = [{"link": "crank", "torque": 5, "resists": True}], 0
    assert "speed of 0" in notes(solver.from_dict(data))
