# SPDX-License-Identifier: LGPL-2.1-or-later
"""The worked figures of cases/design/measures.json, and closed forms for the rest."""

import numpy as np
import pytest

import solver
from solver import measures

from support import CASES, case_model, circles_meet, close, four_bar, read, slider_crank

WORKED = read(CASES / "design" / "measures.json")


def given(index):
    """Return a worked case's figures, without the units in their names."""
    return (
        {
            key.removesuffix("_mm").removesuffix("_in").removesuffix("_ft"): own
            for key, own in WORKED[index][part].items()
        }
        for part in ("given", "exact")
    )


def linkage(data, angle=None, **named):
    side = -1 if "to the right" in data["convention"] else 1
    return four_bar(
        data["frame"], data["crank"], data["coupler"], data["rocker"], data.get("crank_angle_deg", angle), side, **named
    )


def matches(found, exact):
    assert set(found) == set(exact)
    for key, value in exact.items():
        np.testing.assert_allclose(np.squeeze(found[key]), value, rtol=2e-7, atol=1e-7, err_msg=key)


@pytest.mark.parametrize("index", [0, 1])
def test_transmission_limit_postures_and_time_ratio(index):
    data, exact = given(index)
    model = linkage(data, 0)
    swing, angles = measures.stroke(model, link="rocker"), measures.extremes(model, measures.transmission_angle)
    found = {
        "min_transmission_angle_deg": angles.low,
        "max_transmission_angle_deg": angles.high,
        "crank_angles_at_rocker_limits_deg": swing.limit_positions,
        "transmission_angles_at_rocker_limits_deg": measures.transmission_angle(
            solver.solve(model, swing.limit_positions)
        ),
        "rocker_swing_deg": swing.stroke,
        "time_ratio": swing.time_ratio,
    }
    matches(found, exact)
    report = solver.check(model)
    close([report["outputs"][0]["time_ratio"], report["transmission_angles"][0]["low"]], [swing.time_ratio, angles.low])


@pytest.mark.parametrize("index", [2, 3])
def test_advantage_speed_ratios_and_centres(index):
    data, exact = given(index)
    motion = solver.solve(linkage(data), [data["crank_angle_deg"]])
    centres = measures.instant_centres(motion)
    pole, relative = centres["frame", "coupler"].point, centres["crank", "rocker"].point
    found = {
        "transmission_angle_deg": measures.transmission_angle(motion, "B"),
        "mechanical_advantage": measures.mechanical_advantage(motion, link="rocker"),
        "coupler_over_crank_speed": measures.kinematic_coefficients(motion, link="coupler")[0],
        "rocker_over_crank_speed": measures.kinematic_coefficients(motion, joint="Q")[0],
        "frame_coupler_centre": pole,
        "crank_rocker_centre": relative,
        "crank_pin_to_frame_coupler_centre": np.linalg.norm(pole - motion.position("A")),
        "crank_pivot_to_crank_rocker_centre": np.linalg.norm(relative),
    }
    matches(found, exact)


def test_dead_centre_and_toggle():
    data, exact = given(4)
    model = linkage(data, 80)
    readings = [solver.reach(model).high.reading, max(measures.stroke(model, link="rocker").limit_positions)]
    rocker = np.angle(solver.solve(model, readings).position("B") @ [1, 1j] - data["frame"], deg=True)
    keys = [f"{link}_angle_at_{where}_deg" for link in ("crank", "rocker") for where in ("dead_centre", "toggle")]
    matches(dict(zip(keys, [*readings, *rocker], strict=True)), exact)


def test_inflection_circle_and_path_curvature():
    data, exact = given(5)
    motion = solver.solve(linkage(data, tracer=12 / 18), [135])
    pole = measures.instant_centre(motion, "frame", "coupler").point
    inflection, path = measures.inflection_circle(motion, "coupler"), measures.curvature(motion, "P")
    found = {
        "velocity_pole": pole,
        "crank_pin_to_pole": np.linalg.norm(pole - motion.position("A")),
        "rocker_pin_to_pole": np.linalg.norm(pole - motion.position("B")),
        "inflection_circle_diameter": 2 * inflection.radius,
        "inflection_circle_centre": inflection.centre,
        "point": motion.position("P"),
        "path_radius": path.radius,
        "path_centre": path.centre,
    }
    matches(found, exact)


def test_centres_of_a_slider_crank():
    data, exact = given(6)
    motion = solver.solve(slider_crank(data["crank"], data["rod"], data["offset"], 45), [45])
    centres, slide = measures.instant_centres(motion), measures.kinematic_coefficients(motion, joint="slide")[0] / 1000
    found = {
        "crank_slider_centre": centres["crank", "slider"].point,
        "frame_rod_centre": centres["frame", "rod"].point,
        "wrist_pin_to_frame_rod_centre": np.linalg.norm(centres["frame", "rod"].point - motion.position("B")),
        "crank_turn_per_slider_travel_rad_per_m": 1 / slide,
        "rod_turn_per_slider_travel_rad_per_m": motion.omega("rod") / slide,
    }
    matches(found, exact)
    assert centres["frame", "slider"].at_infinity[0]
    close(np.abs(centres["frame", "slider"].point), [[0, 1]])


def test_stroke_of_a_slider_crank():
    data, exact = given(7)
    model = slider_crank(data["crank"], data["rod"], data["offset"], 10)
    stroke, angles = (
        measures.stroke(model, point="B", along=[1, 0]),
        measures.extremes(model, measures.transmission_angle),
    )
    matches(
        {
            "stroke": stroke.stroke,
            "time_ratio": stroke.time_ratio,
            "largest_rod_angle_to_slide_deg": max(90 - angles.low, angles.high - 90),
        },
        exact,
    )


def test_a_link_at_rest_for_an_instant_keeps_its_centre():
    motion = solver.solve(slider_crank(30, 100, 0, 0), [0])
    assert measures.instant_centre(motion, "frame", "slider").at_infinity[0]
    model = four_bar(100, 30, 90, 70, 60)
    at_limit = solver.solve(model, measures.stroke(model, link="rocker").limit_positions)
    close(measures.instant_centre(at_limit, "frame", "rocker").point, [[100, 0]] * 2, 1e-6)


def test_an_antiparallelograms_centrodes_are_ellipses():
    model = four_bar(40, 100, 40, 100, 50, side=-1)
    model = (
        model
        if abs(circles_meet(complex(*model.points["A"]), 40, 40, 100, -1) - complex(*model.points["A"]) - 40) > 1
        else four_bar(40, 100, 40, 100, 50)
    )
    fixed, moving = measures.centrodes(solver.sweep(model, postures=50), "coupler")
    for centrode, foci in ((fixed, "OQ"), (moving, "AB")):
        close(sum(np.linalg.norm(centrode.point - model.points[name], axis=1) for name in foci), 100, 1e-6)


def test_sliding_and_coriolis_terms():
    model = case_model("inverted-slider-crank-coriolis")
    motion, name = solver.solve(model, [75, 200]), model.joints[0].name
    terms = measures.sliding(motion, name)
    close(np.linalg.norm(terms.coriolis, axis=1), np.abs(2 * motion.omega("arm") * motion.travel_rate(name)))
    close(np.linalg.norm(terms.acceleration, axis=1), np.abs(motion.travel_acceleration(name)))
    close(terms.transport + terms.coriolis + terms.acceleration, motion.acceleration("B"))


def test_a_straight_path_has_no_finite_radius_and_space_has_no_centres():
    assert np.isinf(measures.curvature(solver.solve(case_model("peaucellier"), [30]), "P").radius[0])
    with pytest.raises(solver.InputError, match="in a plane"):
        measures.instant_centres(solver.solve(case_model("bennett"), [60]))
