# SPDX-License-Identifier: LGPL-2.1-or-later
"""Change points, near misses, dead centres and stops."""

import numpy as np
import pytest

import solver
from solver.kinematics.driving import solve_by
from solver.patience import reporting

from support import (
    case_data,
    case_model,
    circles_meet,
    close,
    four_bar,
    four_bar_data,
    polar,
    scissor_lift,
    slider_crank,
    xy,
)

BOTH = pytest.mark.parametrize("closed_form", [True, False])


@BOTH
@pytest.mark.parametrize("seed", range(6))
def test_rates_are_exact_on_and_beside_a_change_point(seed, closed_form):
    random = np.random.default_rng(seed)
    crank, angle = random.uniform(5, 90), random.uniform(5, 175)
    model = four_bar(100, crank, 100, crank, angle)
    readings = np.add.outer([-180, 0, 180, 720], [0, 1e-12, -1e-7, 1e-4, -0.01, 0.9, -2.5]).ravel()
    motion, arm = solve_by(model, readings, closed_form), crank * np.exp(1j * np.radians(readings))
    close(motion.position("B") @ [1, 1j], 100 + arm, 1e-8)
    close(motion.velocity("B") @ [1, 1j], 1j * arm, 1e-7)
    close(motion.acceleration("B") @ [1, 1j], -arm, 1e-5)
    close(motion.rotation("rocker"), readings - angle, 1e-7)


@BOTH
@pytest.mark.parametrize("miss", [1e-3, 1e-5, 1e-6])
@pytest.mark.parametrize("lengths", [(100, 40, 100, 40), (100, 12, 100, 12), (100, 30, 80, 50), (30, 30, 75, 75)])
def test_a_near_miss_keeps_to_the_drawn_side(lengths, miss, closed_form):
    frame, crank, coupler, rocker = lengths
    crank *= 1 - miss
    readings = np.linspace(-350, 730, 37) + 3
    motion = solve_by(four_bar(frame, crank, coupler, rocker, 60), readings, closed_form)
    close(
        motion.position("B") @ [1, 1j],
        circles_meet(crank * np.exp(1j * np.radians(readings)), coupler, frame, rocker),
        1e-6,
    )


@BOTH
def test_a_gap_of_one_part_in_a_million_is_not_leapt(closed_form):
    model = four_bar(100, 30 * (1 + 1e-6), 80, 50, 60)
    with pytest.raises(solver.OutOfReach) as refusal:
        solve_by(model, [200], closed_form)
    limit = np.degrees(np.arccos((100**2 + (30 * (1 + 1e-6)) ** 2 - 130**2) / (200 * 30 * (1 + 1e-6))))
    close(refusal.value.range, [-limit, limit], 1e-6)


@BOTH
def test_rounding_in_a_file_does_not_hide_a_change_point(closed_form):
    data = four_bar_data(100, 30, 80, 50, 61)
    exact = solver.solve(solver.from_dict(data), [250]).position("B")
    data["points"] = {name: np.round(at, 8).tolist() for name, at in data["points"].items()}
    close(solve_by(solver.from_dict(data), [250], closed_form).position("B"), exact, 1e-6)
    close(exact @ [1, 1j], circles_meet(polar(30, 250), 80, 100, 50, side=-1))


@BOTH
def test_two_change_points_at_once(closed_form):
    """Two parallelograms in a row go flat together, so a determinant would not change its sign."""
    data = four_bar_data(100, 40, 100, 40, 50)
    data["points"] |= {"R": [170, 0], "C": xy(170 + polar(40, 50))}
    data["links"] |= {"frame": ["O", "Q", "R"], "second": ["B", "C"], "third": ["R", "C"]}
    motion = solve_by(solver.from_dict(data), [180, 200, -0.001, 500], closed_form)
    close(motion.rotation("third"), [130, 150, -50.001, 450], 1e-7)
    close(motion.omega("third"), 1, 1e-7)


def test_a_long_scissor_lift_folds_through_itself():
    model = solver.from_dict(scissor_lift(40))
    close(solver.reach(model).range, [-1000, 1000], 1e-9)
    spreads = np.array([-999, -1e-3, 0, 600])
    motion = solver.solve(model, spreads)
    close(motion.position("L40")[:, 1], 40 * np.sqrt(1000**2 - spreads**2), 1e-6)
    close(motion.velocity("L40")[:, 1], -40 * spreads / np.sqrt(1000**2 - spreads**2), 1e-6)


def test_limits_are_classed():
    span = solver.reach(four_bar(280, 110, 100, 240, 20))
    assert (span.low.kind, span.high.kind, set(span.high.links)) == (
        "dead centre",
        "dead centre",
        {"coupler", "rocker"},
    )
    close(span.high.reading, np.degrees(np.arccos((280**2 + 110**2 - 340**2) / (2 * 280 * 110))))
    kite = solver.reach(case_model("kite-through-change-points"))
    assert kite.full_turn and kite.period == 720
    close([own.reading for own in kite.change_points], [360, 720], 1e-6)
    stopped = solver.reach(slider_crank(30, 100, 0, 90, limits=[None, 10]))
    x = np.sqrt(100**2 - 30**2) + 10
    edge = np.degrees(np.arccos((30**2 + x**2 - 100**2) / (60 * x)))
    assert (stopped.low.kind, stopped.low.joint, stopped.full_turn) == ("joint stop", "slide", False)
    close(stopped.range, [edge, 360 - edge])


@pytest.mark.parametrize(("limits", "expected"), [([-1, 2], [-4320, 2160]), ([None, 0.5], [-1080, None])])
def test_a_stop_many_turns_away_is_found(limits, expected):
    data = case_data("lead-screw-slide")
    data["joints"][1]["lead"], data["joints"][2]["limits"] = 1 / 6, limits
    found = solver.reach(solver.from_dict(data))
    assert [end and round(end, 5) for end in found.range] == expected and not found.searched


def test_a_slow_gear_drives_a_rocker_to_its_dead_centre():
    data = four_bar_data(280, 110, 100, 240, 20)
    data["points"]["M"] = [-60, 0]
    data["links"] |= {"frame": ["O", "Q", "M"], "pinion": ["M"]}
    data["joints"] = [{"type": "gear", "links": ["pinion", "crank"], "centres": ["M", "O"], "teeth": [4, 200]}]
    data["drivers"] = [{"joint": "M"}]
    close(solver.reach(solver.from_dict(data)).range, -50 * (np.array([114.0458497, -114.0458497]) - 20), 1e-3)


def test_readings_never_wrap_and_the_error_gives_the_range():
    model = four_bar(280, 110, 100, 240, 20)
    with pytest.raises(
        solver.OutOfReach, match=r"380° is out of reach: 'O' goes from -114\.0458° up to 114\.0458°.*dead centre"
    ):
        solver.solve(model, [380])


def test_on_a_dead_centre_there_is_a_posture_but_no_rate():
    model = four_bar(280, 110, 100, 240, 20)
    motion = solver.sweep(model, *solver.reach(model).range, 5)
    close(np.linalg.norm(motion.position("A") - [280, 0], axis=1)[[0, -1]], 340)
    assert motion.at_dead_centre.tolist() == [True, False, False, False, True]
    with pytest.raises(solver.MotionError, match="unbounded at the dead centre"):
        motion.velocity("B")
    assert np.isfinite(solver.sweep(model).acceleration("B")).all()


def test_drawn_at_a_singular_posture_is_refused_unless_one_motion_leads_on():
    with pytest.raises(solver.MotionError, match="drawn at a change point"):
        solver.solve(case_model("four-bar-drawn-flat"), [10])
    data = solver.to_dict(slider_crank(30, 100, 0, 0)) | {"drivers": [{"joint": "slide", "drawn": 130}]}
    close(solver.reach(solver.from_dict(data)).range, [70, 130], 1e-6)
    with pytest.raises(solver.MotionError, match="drawn at a dead centre"):
        solver.solve(solver.from_dict(data), [100])
    flat = case_data("double-parallelogram")
    flat["points"] |= {"A1": [50, 0], "A2": [130, 0], "A3": [210, 0]}
    motion = solver.solve(solver.from_dict(flat), [90, 91, 200, -30])
    close(motion.rotation("crank3"), [0, 1, 110, -120], 1e-7)
    close(motion.omega("crank3"), 4, 1e-7)


def test_several_drivers_go_along_a_straight_line():
    model = case_model("five-bar-two-inputs")
    rows = np.array([[120, 45], [60, 75], [90, 60], [90 + 1e-14, 50], [150, 30]])
    a, c = (
        centre + radius * np.exp(1j * np.radians(own))
        for centre, radius, own in zip((0, 6), (2.5, 4), rows.T, strict=True)
    )
    lengths = [abs(complex(*model.points["B"]) - complex(*model.points[name])) for name in "AC"]
    close(solver.solve(model, rows[:4]).position("B") @ [1, 1j], circles_meet(a, lengths[0], c, lengths[1])[:4], 1e-7)
    with pytest.raises(solver.OutOfReach, match="on the way there, the mechanism stops at"):
        solver.solve(model, [[540, -300]])


def test_a_circuit_goes_through_dead_centres_onto_the_other_side():
    motion = solver.circuit(four_bar(280, 110, 100, 240, 20), 501)
    a, b = (motion.position(name) @ [1, 1j] for name in "AB")
    sides = np.sign(((b - a) / (280 - a)).imag)
    close(b, circles_meet(a, 100, 280, 240, sides), 1e-7)
    close(a, 110 * np.exp(1j * np.radians(motion.readings[:, 0])), 1e-8)
    assert np.count_nonzero(np.diff(sides)) == 2 and abs(b[0] - b[-1]) < 1e-8 and np.abs(np.diff(b)).max() < 4


def test_an_interrupted_search_leaves_nothing_wrong_behind():
    model, beats = case_model("stephenson-triad"), iter([True] * 12 + [False])
    with pytest.raises(solver.Cancelled), reporting(lambda *_: next(beats)):
        solver.reach(model)
    close(solver.reach(model).range, solver.reach(case_model("stephenson-triad")).range)


def test_long_sweeps_agree_with_short_ones():
    model = case_model("parallelogram-through-change-points")
    for count in (20_001, 300_001):
        long, short = solver.sweep(model, -200, 700, count), solver.sweep(model, -200, 700, 11)
        for kind in ("position", "acceleration"):
            close(getattr(long, kind)("B")[:: count // 10], getattr(short, kind)("B"), 1e-7)
