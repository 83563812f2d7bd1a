# SPDX-License-Identifier: LGPL-2.1-or-later
"""The worked figures of cases/design/synthesis.json, and the closed forms held against mechanisms that are known."""

import cmath
import math
import re

import numpy as np
import pytest

import solver
from solver import InputError, MotionError, measures, synthesis

from support import CASES, PROJECT, four_bar, read

TESTED = []


def case(start):
    (found,) = [own for own in read(CASES / "design" / "synthesis.json") if own["title"].startswith(start)]
    TESTED.append(found["title"])
    return pytest.mark.parametrize(("given", "exact"), [(found["given"], found["exact"])], ids=[""])


def eight_digits(value):
    return pytest.approx(np.array(value), rel=1e-7, abs=1e-7)


def length(model, ends):
    return math.dist(*(model.points[name] for name in ends))


def postures_of(first, second):
    return [[*a, math.degrees(math.atan2(b[1] - a[1], b[0] - a[0]))] for a, b in zip(first, second, strict=True)]


def coupler_postures(model, readings):
    motion = solver.solve(model, readings)
    return np.column_stack([motion.position("P"), motion.rotation(model.link_of("P")) + 17])


@case("Time ratio")
def test_timing(given, exact):
    found = synthesis.stroke_timing(given["working_stroke_s"], given["return_stroke_s"])
    assert [found.time_ratio, found.imbalance, found.rpm] == eight_digits(list(exact.values()))


@case("Offset slider-crank")
def test_quick_slider(given, exact):
    (found,) = synthesis.quick_return(
        given["time_ratio"], stroke=given["stroke_in"], offset=given["offset_in"], unit="in"
    )
    assert [length(found.model, "OA"), length(found.model, "AB")] == eight_digits([exact["crank_in"], exact["rod_in"]])
    assert found.readings[1] - found.readings[0] - 180 == eight_digits(exact["imbalance_angle_deg"])
    assert found.model.unit == "in"


@case("Crank-rocker for")
def test_quick_rocker(given, exact):
    found = synthesis.quick_return(
        given["time_ratio"], swing=given["rocker_swing_deg"], rocker=given["rocker_ft"], coupler=given["coupler_ft"]
    )
    assert [length(own.model, "OQ") for own in found] == eight_digits(
        [exact["frame_ft"], *exact["other_frame_solutions_ft"]]
    )
    assert length(found[0].model, "OA") == eight_digits(exact["crank_ft"])
    assert found[0].min_transmission == eight_digits(exact["min_transmission_angle_deg"])
    assert abs(np.ptp(found[0].readings) - 180) == eight_digits(exact["imbalance_angle_deg"])


@case("Four-bar that generates")
def test_function(given, exact):
    angles = [(given[f"{own}_start_deg"], given[f"{own}_swing_deg"]) for own in ("input", "output")]
    task = (lambda x: x ** given["exponent"], given["x_range"], *angles)
    (found,) = synthesis.function(*task, frame=given["frame_length"])
    assert synthesis.chebyshev(*given["x_range"], 3) == eight_digits(exact["precision_x"])
    assert found.readings == eight_digits(exact["input_angles_deg"])
    lengths = [length(found.model, ends) for ends in ("OA", "AB", "QB")]
    assert lengths == eight_digits([exact["input_link"], exact["coupler"], exact["output_link"]])
    pins = solver.solve(found.model, found.readings).position("B") @ [1, 1j]
    assert np.degrees(np.angle(pins - 1)) == eight_digits(exact["output_angles_deg"])
    assert found.worst == eight_digits(exact["max_structural_error_deg"])
    least_rms, least_worst = synthesis.function(*task, points=9)
    assert least_rms.rms < min(found.rms, least_worst.rms) and least_worst.worst < min(found.worst, least_rms.worst)


@case("Pen linkage")
def test_timed_dyad(given, exact):
    postures = np.column_stack([given["tracer_points_in"], given["coupler_turns_from_first_deg"]])
    crank = synthesis.timed_dyad(postures, given["crank_turns_from_first_deg"])
    arm = postures[0, :2] - crank.moving
    assert crank.fixed == eight_digits(exact["crank_pivot_in"])
    assert np.subtract(crank.moving, crank.fixed) == eight_digits(exact["crank_vector_in"])
    assert arm == eight_digits(exact["crank_pin_to_tracer_vector_in"])
    (rocker,) = synthesis.dyads(
        postures, moving=postures[0, :2] - arm * given["rocker_pin_fraction_from_tracer_to_crank_pin"]
    )
    assert rocker.fixed == eight_digits(exact["rocker_pivot_in"])
    assert np.subtract(rocker.moving, rocker.fixed) == eight_digits(exact["rocker_vector_in"])
    assert rocker.turns == eight_digits(exact["rocker_turns_from_first_deg"])


@case("Single pivot")
def test_pole(given, exact):
    at, turn = synthesis.pole(postures_of(given["A_mm"], given["B_mm"]))
    # The case's note: its two points are not quite a rigid body, so constructions differ by about 0.01 mm.
    assert at == pytest.approx(exact["pole_mm"], abs=0.01) and turn == eight_digits(exact["rotation_deg"])


@case("Fixed pivots")
def test_three_postures(given, exact):
    # A point's pivot depends on its own three places alone.
    for name, other in ("AB", "BA"):
        (dyad,) = synthesis.dyads(postures_of(given[f"{name}_mm"], given[f"{other}_mm"]), moving=given[f"{name}_mm"][0])
        assert [*dyad.fixed, dyad.length] == eight_digits([*exact[f"pivot_of_{name}_mm"], exact[f"link_{name}_mm"]])
    found = synthesis.guide(postures_of(given["A_mm"], given["B_mm"]), pins=[given["A_mm"][0], given["B_mm"][0]])
    (by_a,) = [own for own in found if own.model.points["O"] == eight_digits(exact["pivot_of_A_mm"])]
    assert np.subtract(by_a.readings, by_a.readings[0]) == eight_digits(exact["link_A_turns_from_first_deg"])
    assert length(by_a.model, "AB") == eight_digits(exact["coupler_mm"]) and by_a.worst < 1e-9
    assert length(by_a.model, "OQ") == pytest.approx(exact["frame_mm"], abs=0.01)


@case("Burmester dyads")
def test_four_postures(given, exact):
    postures = np.column_stack([given["body_point_mm"], given["body_angle_deg"]])
    found = [own for x in given["fixed_pivot_x_mm"] for own in synthesis.dyads(postures, line=[[x, 0], [x, 1]])]
    assert [[*own.fixed, *own.moving, own.length] for own in found] == eight_digits(
        [np.hstack(list(own.values())) for own in exact["dyads"]]
    )


@case("Bloch")
def test_rates(given, exact):
    frame, omega, alpha, _ = given.values()
    points = synthesis.from_rates(omega, alpha, frame=frame).points
    links = [complex(*np.subtract(points[end], points[start])) for start, end in ("OA", "AB", "QB")]
    assert [np.abs(links), np.degrees(np.angle(links))] == eight_digits(list(exact.values()))


@case("The two Roberts")
def test_cognates(given, exact):
    links = {"frame": ["O1", "O2"], "crank": ["O1", "A"], "coupler": ["A", "B", "P"], "rocker": ["O2", "B"]}
    model = solver.from_dict(
        {"format": 1, "points": given["points_mm"], "links": links, "ground": "frame", "drivers": [{"joint": "O1"}]}
    )
    first, second = synthesis.cognates(model, "P")
    assert [first.points["Q"], second.points["O"]] == eight_digits([exact["third_pivot_mm"]] * 2)
    for own, name, pins, bars in [(first, "O1", "AB", "OQ OA AB QB"), (second, "O2", "BA", "OQ QB AB OA")]:
        assert [own.points[pin] for pin in pins] == eight_digits(exact[f"cognate_on_{name}_moving_pins_mm"])
        lengths = list(exact[f"cognate_on_{name}_lengths_mm"].values())
        assert [length(own, ends) for ends in bars.split()] == eight_digits(lengths)
    assert solver.sweep(second).position("P") == pytest.approx(solver.sweep(model).position("P"), abs=1e-9)


def test_no_case_is_left_out():
    assert sorted(TESTED) == sorted(own["title"] for own in read(CASES / "design" / "synthesis.json"))


@pytest.mark.parametrize("seed", range(20))
def test_five_postures_of_a_four_bar_give_back_its_dyads(seed):
    random = np.random.default_rng(seed)
    model = four_bar(100, *random.uniform([20, 85, 60], [35, 100, 80]), 40, tracer=complex(*random.normal(size=2)))
    found = synthesis.dyads(coupler_postures(model, 40 + np.cumsum([0, *random.uniform(30, 80, 4)])))
    assert len(found) in (2, 4) and max(own.error for own in found) < 1e-6
    for pivot in model.links[model.ground]:
        assert min(math.dist(own.fixed, model.points[pivot]) for own in found) < 1e-6


@pytest.mark.parametrize("count", [2, 3, 4, 5, 9])
def test_a_body_is_guided_through_its_postures(count):
    postures = coupler_postures(four_bar(100, 30, 90, 70, 40), np.linspace(40, 290, count))
    best = synthesis.guide(postures, count=2)[0]
    reached = coupler_postures(best.model, best.readings)
    assert reached - [0, 0, reached[0, 2] - postures[0, 2]] == pytest.approx(postures, abs=1e-5)
    assert best.worst < 1e-5 and best.angle_error < 1e-5


def test_two_postures_with_given_pins():
    pins = [(0, 0), (30, 5)]
    for own in synthesis.guide([[0, 0, 0], [40, 20, 35]], pins=pins):
        assert sorted(own.model.points[name] for name in "AB") == pytest.approx(np.array(pins), abs=1e-9)
        assert coupler_postures(own.model, own.readings)[1] == pytest.approx([40, 20, 35 + 17])


def test_postures_on_two_branches_are_refused():
    # A drag link stays on its branch whichever side drives.
    open_, crossed = (four_bar(25, 60, 65, 73, 40, side) for side in (1, -1))
    motions = solver.solve(open_, [40, 80]), solver.solve(crossed, [120])
    a, b = (np.vstack([own.position(name) for own in motions]) for name in "AB")
    with pytest.raises(MotionError, match="on one branch"):
        synthesis.guide(postures_of(a, b), pins=[a[0], b[0]])


@pytest.mark.parametrize("side", [1, -1])
@pytest.mark.parametrize("count", [3, 8])
def test_angles_of_a_four_bar_give_it_back(count, side):
    model, readings = four_bar(100, 30, 90, 70, 40, side), np.linspace(200, 20, count)
    outputs = np.degrees(np.angle(solver.solve(model, readings).position("B") @ [1, 1j] - 100))
    (found,) = synthesis.from_angles(np.column_stack([readings, outputs]))
    assert [length(found.model, ends) for ends in ("OA", "AB", "QB")] == eight_digits(
        [30, 90, 70]
    ) and found.worst < 1e-7


@pytest.mark.parametrize("ratio", [1, 1.15, 1.6])
def test_quick_returns_with_the_choice_left_free(ratio):
    sliders, rockers = synthesis.quick_return(ratio, stroke=80), synthesis.quick_return(ratio, swing=50, rocker=60)
    for found, output, stroke in [(sliders, {"joint": "Slide"}, 80), (rockers, {"link": "Rocker"}, 50)]:
        measured = measures.stroke(found[0].model, **output)
        assert [measured.stroke, measured.time_ratio] == eight_digits([stroke, ratio])
        assert found[0].min_transmission == max(own.min_transmission for own in found)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: synthesis.quick_return(3.5, stroke=10), MotionError, "smaller ratio"),
        (lambda: synthesis.quick_return(1.4, stroke=10, offset=50), MotionError, "another offset"),
        (lambda: synthesis.quick_return(0.5, stroke=10), InputError, "1 or more"),
        (lambda: synthesis.quick_return(1.2, stroke=10, swing=30), InputError, "Give a stroke"),
        (
            lambda: synthesis.quick_return(1.5, stroke=10, limits=synthesis.Limits(min_transmission=60, max_length=99)),
            MotionError,
            r"Ease the least transmission angle\.",
        ),
        (lambda: synthesis.pole([[0, 0, 5], [1, 1, 5]]), MotionError, "use a slide"),
        (lambda: synthesis.dyads([[0, 0, 5], [1, 1, 9], [0, 0, 365]]), InputError, "Postures 1 and 3 are the same"),
        (lambda: synthesis.dyads([[0, 0, 5], [1, 1, 9], [2, 0, 30]]), InputError, "with one pivot"),
        (lambda: synthesis.guide([[1, 2, 5], [1, 2, 50]]), MotionError, "single pivot"),
        (lambda: synthesis.function(math.log, [0, 1], [0, 60], [0, 60]), InputError, "fails at x = 0"),
        (lambda: synthesis.function(cmath.sqrt, [1, 2], [0, 60], [0, 60]), InputError, "expected a number"),
        (lambda: synthesis.from_angles([[10, 20], [40, 20], [70, 20]]), MotionError, "do not settle"),
        (lambda: synthesis.from_rates([1, 1, 1], [0, 0, 0]), MotionError, "must differ"),
        (lambda: synthesis.cognates(four_bar(100, 30, 90, 70, 40), "A"), InputError, "Cognates belong"),
    ],
)
def test_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_every_public_name_is_in_the_manual():
    manual = (PROJECT / "docs" / "synthesis.md").read_text("utf-8")
    assert not [name for name in synthesis.__all__ if not re.search(rf"`{name}\b", manual)]
