# SPDX-License-Identifier: LGPL-2.1-or-later
"""Motions that take many turns of their driver."""

import math

import pytest

import solver
from solver.kinematics.driving import cycle

from support import close


def train(teeth, ram=False, **hinge):
    data = {
        "points": {"O": [0, 0], "Q": [60, 0], "P": [60, 30], "B": [160, 0]},
        "links": {"frame": ["O", "Q"], "pinion": ["O"], "wheel": ["Q", "P", *["B"] * (not ram)]},
        "ground": "frame",
        "joints": [
            {"type": "gear", "links": ["pinion", "wheel"], "centres": ["O", "Q"], "teeth": teeth},
            {"name": "out", "type": "revolute", "links": ["frame", "wheel"], "at": "Q"} | hinge,
        ],
        "drivers": [{"joint": "O"}],
    }
    if ram:
        data["links"] |= {"rod": ["P", "B"], "ram": ["B"]}
        data["joints"].append(
            {"name": "way", "type": "prismatic", "links": ["frame", "ram"], "at": "B", "axis": [1, 0]}
        )
    return solver.from_dict(data)


@pytest.mark.parametrize(("teeth", "turns"), [([20, 60], 3), ([40, 20], 1), ([17, 60], 60), ([1, 300], 300)])
def test_a_train_repeats_when_every_wheel_is_back(teeth, turns):
    assert solver.reach(train(teeth)).period == 360 * turns


def test_a_train_that_never_repeats_has_a_cycle_in_which_each_wheel_turns():
    model = train([1, 2**1.5])
    assert solver.reach(model).period is None
    close(cycle(model), [0, 1080])


def test_a_stop_hundreds_of_turns_away_is_found():
    close(solver.reach(train([1, 500], limits=[-330, 9])).range, [-4500, 165000], 1e-5)
    close(solver.solve(train([1, 5], limits=[-330, 9]), [1650]).travel("out"), -330)


@pytest.mark.parametrize("teeth", [[40, 20], [20, 30], [20, 40]])
def test_a_centred_slider_crank_has_no_quick_return_behind_any_gears(teeth):
    found = solver.measures.stroke(train(teeth, ram=True), joint="way")
    close([found.stroke, found.time_ratio], [60, 1], 1e-7)


def screw(lead, driver, **slide):
    along = {"at": "O", "axis": [1, 0, 0]}
    return {
        "points": {"O": [0, 0, 0], "T": [0, 20, 0]},
        "links": {"frame": [], "screw": ["T"], "nut": ["O"]},
        "ground": "frame",
        "joints": [
            {"name": "turn", "type": "revolute", "links": ["frame", "screw"]} | along,
            {"name": "thread", "type": "screw", "links": ["screw", "nut"], "lead": lead} | along,
            {"name": "slide", "type": "prismatic", "links": ["frame", "nut"]} | along | slide,
        ],
        "drivers": [{"joint": driver}],
    }


def test_hundreds_of_turns_of_a_screw_are_exact():
    model = solver.from_dict(screw(2, "slide", limits=[-100, 500]))
    close(solver.reach(model).range, [-100, 500])
    motion = solver.solve(model, [400.5])
    close(motion.rotation("screw"), [[-400.5 * 180, 0, 0]], 1e-6)
    close(motion.position("T"), [[0, 0, -20]], 1e-8)
    close(motion.omega("screw"), [[-math.pi, 0, 0]])


@pytest.mark.parametrize("limits", [[-300, 300], [None, None]])
def test_a_rocker_behind_a_slow_rack_has_its_range(limits):
    data = {
        "points": {"C": [0, -0.1], "P": [0, 0], "B": [300, 400], "Q": [600, 0]},
        "links": {"frame": ["C", "Q"], "pinion": ["C"], "rack": ["P"], "rod": ["P", "B"], "rocker": ["B", "Q"]},
        "ground": "frame",
        "joints": [
            {"type": "prismatic", "links": ["frame", "rack"], "at": "P", "axis": [1, 0], "limits": limits},
            {"type": "rack", "links": ["rack", "pinion"], "at": "P", "centre": "C", "axis": [1, 0]},
        ],
        "drivers": [{"joint": "C"}],
    }
    # Unstopped, the rack goes on until rod and rocker are in line, 1,000 from Q on either side.
    travels = [-300, 300] if limits[0] else [-1600, 400]
    close(solver.reach(solver.from_dict(data)).range, [math.degrees(own / 0.1) for own in travels], 1e-3)


def test_centres_in_the_wrong_order_are_refused():
    data = solver.to_dict(train([20, 60]))
    data["joints"][0]["centres"] = ["Q", "O"]
    with pytest.raises(solver.InputError, match="'Q' is the centre of 'wheel', not of 'pinion'"):
        solver.from_dict(data)
