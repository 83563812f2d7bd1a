# SPDX-License-Identifier: LGPL-2.1-or-later
"""What must hold for any mechanism, tried on seeded random ones."""

import itertools

import numpy as np
import pytest

import solver
from solver.kinematics.driving import cycle, solve_by
from solver.kinematics.plan import plan_of

from random_models import random_planar, random_spatial
from support import case_data, close

MAKERS = [pytest.param(random_planar, seed, id=f"planar{seed}") for seed in range(40)]
MAKERS += [pytest.param(random_spatial, seed, id=f"spatial{seed}") for seed in range(10)]


def inner_readings(model, count=9):
    return np.linspace(*cycle(model), count + 2)[1:-1]


def everything(motion, kinds=("position", "velocity", "acceleration")):
    return np.array([[getattr(motion, kind)(point) for point in sorted(motion.model.points)] for kind in kinds])


def agree(first, second, tolerance):
    for got, expected in zip(first, second, strict=True):
        close(got, expected, tolerance * max(np.abs(expected).max(), 1e-9))


@pytest.mark.parametrize("seed", range(40))
def test_closed_form_agrees_with_continuation(seed):
    model = solver.from_dict(random_planar(seed))
    readings = inner_readings(model)
    closed, followed = solve_by(model, readings, True), solve_by(model, readings, False)
    agree(everything(closed), everything(followed), 1e-7)
    for link in model.links:
        close(closed.rotation(link), followed.rotation(link), 1e-7)
    for end, side in zip(solver.reach(model).range or (), (-1, 1), strict=False):
        solve_by(model, [end - side * 1e-3], False)
        with pytest.raises(solver.OutOfReach):
            solve_by(model, [end + side * 1e-3], False)


def test_most_random_dyads_do_take_the_closed_form():
    assert sum(not plan_of(solver.from_dict(random_planar(seed))).core_links for seed in range(40)) >= 30


@pytest.mark.parametrize(("make", "seed"), MAKERS)
def test_one_step_agrees_with_many_and_no_link_stretches(make, seed):
    model = solver.from_dict(make(seed))
    last = inner_readings(model)[-1]
    many = solver.sweep(model, 0, last, 2000)
    agree(everything(solver.solve(solver.from_dict(make(seed)), [last])), everything(many[-1]), 1e-8)
    for first, second in (pair for points in model.links.values() for pair in itertools.combinations(points, 2)):
        lengths = np.linalg.norm(many.position(first) - many.position(second), axis=1)
        close(lengths, lengths[0], 1e-8 * max(1, np.abs(many.position(first)).max() / 100))
    steps = np.linalg.norm(np.diff(everything(many, ["position"])[0], axis=1), axis=2).max(axis=0)
    assert (steps[1:] < 3 * steps[:-1] + 1e-6).all()


@pytest.mark.parametrize(("make", "seed"), MAKERS)
def test_rates_agree_with_differences(make, seed):
    model = solver.from_dict(make(seed))
    readings = inner_readings(model, 5)
    step = 2e-4 * (readings[1] - readings[0])
    before, here, after = (solver.solve(model, readings + shift * step) for shift in (-1, 0, 1))
    orders = [(point, "position", "velocity", "acceleration", 1) for point in model.points]
    orders += [
        (j, "travel", "travel_rate", "travel_acceleration", np.radians(1) if is_angle(model, j) else 1)
        for j in here.joints
    ]
    for name, value, rate, gain, scale in orders:
        slope, change = (
            (getattr(after, own)(name) - getattr(before, own)(name)) / np.radians(2 * step) for own in (value, rate)
        )
        close(getattr(here, rate)(name), 2 * slope * scale, 1e-4 * np.abs(slope * scale).max() + 1e-6)
        close(
            getattr(here, gain)(name), 2 * change - slope * scale, 1e-4 * np.abs([change, slope * scale]).max() + 1e-6
        )


def is_angle(model, name):
    return all(joint.type not in ("slot", "prismatic") for joint in model.joints if joint.name == name)


@pytest.mark.parametrize(("make", "seed"), MAKERS[::2])
def test_scaling_moving_and_renumbering_change_nothing(make, seed):
    data, random = make(seed), np.random.default_rng(seed)
    size = len(next(iter(data["points"].values())))
    turn = np.linalg.qr(random.normal(size=(size, size)))[0]
    turn[0] *= np.sign(np.linalg.det(turn))
    scale, shift = 10 ** random.uniform(-3, 4), random.normal(size=size) * 1000

    def shuffled(items):
        return [items[index] for index in random.permutation(len(items))]

    def moved(joint):
        own = {key: (np.array(joint[key]) @ turn.T).tolist() for key in ("axis", "axes") if key in joint}
        return joint | own | ({"lead": joint["lead"] * scale} if "lead" in joint else {})

    other = data | {
        "points": {name: (scale * (turn @ at + shift)).tolist() for name, at in shuffled(list(data["points"].items()))},
        "links": {name: shuffled(own) for name, own in shuffled(list(data["links"].items()))},
        "joints": shuffled([moved(joint) for joint in data["joints"]]),
    }
    first, second = solver.from_dict(data), solver.from_dict(other)
    close(solver.reach(second).range or 0, solver.reach(first).range or 0, 1e-5)
    readings = inner_readings(first)
    expected = everything(solver.solve(first, readings)) @ turn.T * scale
    expected[0] += scale * shift
    agree(everything(solver.solve(second, readings)), expected, 1e-7)


@pytest.mark.parametrize(
    "name",
    [
        "quick-return-six-bar",
        "scissor-lift",
        "geared-five-bar",
        "wheel-rolled-by-crank",
        "hooke-joint",
        "bennett",
        "rack-and-pinion-drill-feed",
        "lead-screw-slide",
        "cylinder-driven-clamp",
        "planetary-fixed-ring",
        "scotch-yoke",
        "oldham-coupling",
    ],
)
def test_a_model_drawn_in_another_posture_moves_the_same(name):
    model = solver.from_dict(case_data(name))
    readings = inner_readings(model, 4)
    again = solver.solve(solver.posed(model, [readings[-1]]), readings)
    for point in (point for points in model.links.values() for point in points):
        close(again.position(point), solver.solve(model, readings).position(point), 1e-7)
