# SPDX-License-Identifier: LGPL-2.1-or-later
import pytest

import solver

from support import case_data, case_model, close, four_bar_data


def with_links(data, points, links):
    merged = {name: data["links"].get(name, []) + links.get(name, []) for name in data["links"] | links}
    return solver.from_dict(data | {"points": data["points"] | points, "links": merged})


def test_redundant_joints_are_named_in_least_sets():
    data = case_data("double-parallelogram")
    model = with_links(
        data, {"T": [200, 120], "U": [300, 0]}, {"rod": ["A3", "T"], "rocker": ["T", "U"], "frame": ["U"]}
    )
    assert solver.check(model)["redundant_joints"] == [{"joints": ["O1", "O2", "O3", "A1", "A2", "A3"], "count": 1}]


def test_a_braced_part_is_a_rigid_group():
    model = with_links(four_bar_data(100, 30, 90, 70, 60), {"T": [40, 120]}, {"left": ["A", "T"], "right": ["B", "T"]})
    report = solver.check(model)
    assert report["mobility"] == 1 and [set(own) for own in report["rigid_groups"]] == [{"coupler", "left", "right"}]


def test_a_shaky_part_of_a_moving_mechanism_adds_no_freedom_and_rides_along():
    data = four_bar_data(100, 30, 90, 70, 60)
    middle = [(a + b) / 2 for a, b in zip(data["points"]["A"], data["points"]["B"], strict=True)]
    model = with_links(data, {"M": middle}, {"left": ["A", "M"], "right": ["B", "M"]})
    report = solver.check(model)
    assert (report["mobility"], report["shaky"]) == (1, True)
    motion = solver.solve(model, [200])
    close(motion.velocity("M"), (motion.velocity("A") + motion.velocity("B")) / 2, 1e-7)


def test_a_four_bar_stretched_taut_is_a_structure():
    data = four_bar_data(100, 30, 90, 70, 60)
    data["points"] |= {"A": [30, 0], "B": [75, 0]}
    report = solver.check(solver.from_dict(data))
    assert (report["mobility"], report["gruebler"]) == (0, 1) and "structure" in report["problem"]


def test_what_each_freedom_moves_even_when_a_link_is_at_rest_as_drawn():
    moves = {own["driver"]: set(own["moves"]) for own in solver.check(case_model("five-bar-two-inputs"))["freedoms"]}
    assert moves == {"O2": {"left", "left_coupler", "right_coupler"}, "O3": {"right", "left_coupler", "right_coupler"}}
    data = four_bar_data(100, 30, 90, 70, 60)
    data["points"] |= {"A": [24, 18], "B": [96, 72]}
    assert solver.check(solver.from_dict(data))["freedoms"][0]["moves"] == ["crank", "coupler", "rocker"]


@pytest.mark.parametrize(
    ("drivers", "words", "missing", "dependent"),
    [([], "Too few drivers.*such as at 'O'", 1, []), (["O", "Q"], "'O' and 'Q' depend on each other", 0, [["O", "Q"]])],
)
def test_too_few_drivers_are_told_from_dependent_ones(drivers, words, missing, dependent):
    model = solver.from_dict(four_bar_data(100, 30, 90, 70, 60) | {"drivers": [{"joint": name} for name in drivers]})
    assert [solver.check(model)[key] for key in ("missing_drivers", "dependent_drivers")] == [missing, dependent]
    with pytest.raises(solver.MotionError, match=words):
        solver.solve(model, [[0.0] * len(drivers)])


def test_the_right_number_of_drivers_can_still_be_dependent():
    data = four_bar_data(100, 30, 90, 70, 60) | {"drivers": [{"joint": "O"}, {"joint": "Q"}]}
    report = solver.check(with_links(data, {"T": [0, 150]}, {"pendulum": ["P", "T"]}))
    assert (report["mobility"], report["missing_drivers"], report["dependent_drivers"]) == (2, 1, [["O", "Q"]])


def test_idle_spins_need_no_driver():
    roller = with_links(four_bar_data(100, 30, 90, 70, 60), {}, {"roller": ["P"]})
    assert [solver.check(roller)[key] for key in ("mobility", "idle", "problem")] == [2, 1, None]
    data = case_data("stewart-platform")
    data["joints"] = [joint for joint in data["joints"] if joint["type"] != "universal"]
    legs = solver.from_dict(data)
    assert [solver.check(legs, measures=False)[key] for key in ("mobility", "idle")] == [12, 6]
    lengths = [394, 439, 448, 443, 388, 434]
    close(
        solver.solve(legs, lengths).position("Centre"),
        solver.solve(case_model("stewart-platform"), lengths).position("Centre"),
        1e-7,
    )


def test_a_rod_between_balls_may_turn_end_for_end():
    data = four_bar_data(25, 60, 65, 73, 80)
    planar = solver.sweep(solver.from_dict(data), postures=13)
    data["points"] = {name: [*at, 0] for name, at in data["points"].items()}
    data["joints"] = [
        {"name": at, "type": "revolute", "links": ["frame", link], "at": at, "axis": [0, 0, 1]}
        for at, link in [("O", "crank"), ("Q", "rocker")]
    ]
    model = solver.from_dict(data)
    close(solver.sweep(model, postures=13).velocity("B")[:, :2], planar.velocity("B"), 1e-7)
    assert solver.reach(model).change_points == ()


def test_holding_the_other_joints():
    model = case_model("five-bar-short-of-a-driver")
    for held in (solver.held(model, ["O3"]), solver.held(model, others=True)):
        close(solver.solve(held, [20]).rotation("right"), 0)
