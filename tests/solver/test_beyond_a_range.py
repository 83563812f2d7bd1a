# SPDX-License-Identifier: LGPL-2.1-or-later
"""Other assemblies, inversions, rough drawings, inverse kinematics and laws in time."""

import numpy as np
import pytest

import solver

from support import case_data, case_model, circles_meet, close, four_bar, four_bar_data, polar, slider_crank


def test_a_four_bar_has_two_assemblies_and_a_jansen_leg_eight():
    drawn, crossed = solver.assemblies(four_bar(100, 30, 90, 70, 60))
    close(solver.solve(crossed, [200]).position("B") @ [1, 1j], circles_meet(polar(30, 200), 90, 100, 70, -1))
    close(complex(*drawn.points["B"]), circles_meet(polar(30, 60), 90, 100, 70))
    assert len(solver.assemblies(case_model("jansen-leg"))) == 8
    assert len(solver.assemblies(case_model("rssr-rates"))) == 2


def test_a_triads_assemblies_are_where_a_coupler_curve_meets_a_circle():
    model = case_model("stephenson-triad")
    at = {name: complex(*own) for name, own in model.points.items()}
    a = abs(at["A"]) * np.exp(1j * np.linspace(0, 2 * np.pi, 20001))
    crossings = 0
    for side in (1, -1):
        b = circles_meet(a, abs(at["B"] - at["A"]), at["O4"], abs(at["B"] - at["O4"]), side)
        p = a + (b - a) * (at["P"] - at["A"]) / (at["B"] - at["A"])
        crossings += np.count_nonzero(np.diff(np.abs(p - at["D"]) > abs(at["P"] - at["D"])))
    assert len(solver.assemblies(model)) == crossings


@pytest.mark.parametrize(
    ("ground", "kind"), [("crank", "double-crank"), ("coupler", "crank-rocker"), ("rocker", "double-rocker")]
)
def test_inversions_keep_the_relative_motion(ground, kind):
    model = four_bar(100, 30, 90, 70, 60)
    inverted = solver.inverted(model, ground)
    assert solver.check(inverted)["grashof"] == kind
    first, second = solver.solve(model, [200]), solver.solve(inverted, [200])
    close(second.displacement("frame"), np.linalg.inv(first.displacement(ground)))


def test_rough_points_and_exact_lengths():
    data = four_bar_data(100, 30, 90, 70, 60)
    data["points"] = {"O": [0, 0], "Q": [93, 0], "A": [22, 20], "B": [70, -50], "P": [20, -60]}
    data |= {
        "lengths": [["O", "Q", 100], ["O", "A", 30], ["A", "B", 90], ["Q", "B", 70], ["A", "P", 50], ["B", "P", 60]],
        "angles": [["O", "A", 60], ["O", "Q", 0]],
    }
    points = solver.from_dict(data).points
    close(complex(*points["B"]), circles_meet(polar(30, 60), 90, 100, 70, -1))
    close(complex(*points["P"]), circles_meet(polar(30, 60), 50, complex(*points["B"]), 60, -1))
    data["lengths"][2][2] = 900
    with pytest.raises(solver.InputError, match="cannot all hold"):
        solver.from_dict(data)


def test_a_rough_slider_stays_on_its_guide():
    data = solver.to_dict(slider_crank(20, 70, -10, 30)) | {
        "lengths": [["O", "A", 30], ["A", "B", 100]],
        "angles": [["O", "A", 50]],
    }
    close(solver.from_dict(data).points["B"], slider_crank(30, 100, -10, 50).points["B"])


def two_link_arm(**first):
    return solver.serial_arm([{"a": 100, "theta": 10} | first, {"a": 60, "theta": 40}])


def test_inverse_kinematics_keeps_the_elbow_that_it_has():
    for start, sense in (([10, 40], 1), ([10, -40], -1)):
        found = solver.move_point(two_link_arm(), "Tool", [-30, 90, 0], start)
        assert found.reached
        close(found.readings[1], sense * np.degrees(np.arccos((30**2 + 90**2 - 100**2 - 60**2) / 12000)), 1e-6)


def test_a_target_out_of_reach_gives_the_nearest_posture():
    found = solver.move_point(two_link_arm(), "Tool", [0, 300, 0])
    assert not found.reached
    close([found.distance, *found.readings], [140, 90, 0], 1e-2)
    against_a_stop = solver.move_point(two_link_arm(limits=[-20, 20]), "Tool", [0, 150, 0])
    close(against_a_stop.distance, abs(150j - polar(100, 20)) - 60, 1e-4)
    rocker = solver.move_point(four_bar(280, 110, 100, 240, 20), "A", [-200, 30])
    close(rocker.readings, [114.04585], 1e-3)


def test_a_link_is_brought_to_a_pose():
    rows = [(0, 90, 0), (431.8, 0, 0), (20.3, -90, 150), (0, 90, 431.8), (0, -90, 0), (0, 0, 56)]
    arm = solver.serial_arm([{"a": a, "alpha": alpha, "d": d, "theta": 20} for a, alpha, d in rows])
    wanted = [50, -10, 35, 60, 45, -30]
    goal = solver.solve(arm, wanted)
    found = solver.move_link(arm, "link6", "Tool", goal.position("Tool")[0], goal.rotation("link6")[0])
    assert found.reached
    close(found.readings, wanted, 1e-5)


def test_denavit_hartenberg_in_both_conventions():
    rows = [{"alpha": -90, "d": 40}, {"alpha": 90, "d": 15, "theta": 30}, {"type": "prismatic", "d": 50}]
    first, second, reach = np.radians(70), np.radians(-25), 80
    expected = [
        np.cos(first) * np.sin(second) * reach - np.sin(first) * 15,
        np.sin(first) * np.sin(second) * reach + np.cos(first) * 15,
        40 + np.cos(second) * reach,
    ]
    close(solver.solve(solver.serial_arm(rows), [70, -25, 80]).position("Tool"), [expected])
    craig = [{"d": 40}, {"alpha": -90, "d": 15, "theta": 30}, {"alpha": 90, "type": "prismatic", "d": 50}]
    close(solver.solve(solver.serial_arm(craig, modified=True), [70, -25, 80]).position("Tool"), [expected])


TIMES = np.linspace(0, 2, 81)


@pytest.mark.parametrize(
    ("law", "angle", "speed", "gain"),
    [
        (solver.ConstantSpeed(5), np.radians(60) + 5 * TIMES, 5, 0),
        (
            solver.Harmonic(120, 2),
            np.radians(60 + 120 * np.sin(np.pi * TIMES)),
            np.radians(120) * np.pi * np.cos(np.pi * TIMES),
            -np.radians(120) * np.pi**2 * np.sin(np.pi * TIMES),
        ),
        (solver.Tabulated([0, 0.5, 1, 2], [0, 22.5, 90, 360]), np.pi / 2 * TIMES**2, np.pi * TIMES, np.pi),
    ],
)
def test_laws_in_time_also_through_change_points(law, angle, speed, gain):
    motion = solver.simulate(four_bar(100, 40, 100, 40, 60), TIMES, law)
    close(motion.acceleration("B") @ [1, 1j], 40 * (1j * gain - np.square(speed)) * np.exp(1j * angle), 1e-4)


@pytest.mark.parametrize("spatial", [False, True])
def test_several_laws_are_followed_round_what_a_straight_line_would_hit(spatial):
    data = case_data("five-bar-two-inputs")
    if spatial:
        data["points"] = {name: [*at, 0] for name, at in data["points"].items()}
        data["joints"] = [
            {"name": name, "type": "revolute", "links": list(links), "at": name, "axis": [0, 0, 1]}
            for name, links in case_model("five-bar-two-inputs").pins.items()
        ]
    laws = [solver.Harmonic(30, 2, mean=100), solver.Harmonic(20, 1, phase=90)]
    motion = solver.simulate(solver.from_dict(data), TIMES, laws)
    direct = solver.solve(case_model("five-bar-two-inputs"), motion.readings)
    close(motion.position("P")[:, :2], direct.position("P"), 1e-7)
    close(motion.velocity("P")[1:-1], (motion.position("P")[2:] - motion.position("P")[:-2]) / 0.05, 0.1)
