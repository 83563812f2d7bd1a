# SPDX-License-Identifier: LGPL-2.1-or-later
"""Motions that take many turns of their driver."""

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
