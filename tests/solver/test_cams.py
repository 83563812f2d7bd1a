# SPDX-License-Identifier: LGPL-2.1-or-later
import math
import re

import numpy as np
import pytest
from pytest import approx

from solver import InputError, cams
from solver.cams.laws import LAWS

from random_cams import FOLLOWERS, random_cam
from support import CASES, PROJECT, read

FLAT, RADIAL = {"type": "flat"}, {"type": "roller", "radius": 10}
ROLLER = read(PROJECT / "examples" / "cam-roller.json")


def case(words):
    (found,) = [own for own in read(CASES / "design" / "cams.json") if words in own["title"]]
    plain = [
        {re.sub("(?<!_per)_(mm|in)(_per_rad.?)?$", "", k): v for k, v in found[key].items()}
        for key in ("given", "exact")
    ]
    return plain[0], plain[1]


def cam_of(given, follower=None, base=None):
    follower = follower or {"type": "roller", "radius": given["roller_radius"], "offset": given.get("offset", 0)}
    segments = [
        {"law": own["law"], "span": own["span_deg"]}
        | {"lift": own.get("lift_mm", own.get("lift_in", math.degrees(own.get("lift_rad", 0))))}
        for own in given["segments"]
    ]
    base = base or given.get("base_radius") or given["prime_radius"] - given["roller_radius"]
    return cams.from_dict({"base_radius": base, "follower": follower, "segments": segments})


def with_segments(*segments, follower=RADIAL, **more):
    entries = [dict(zip(("law", "span", "lift", "start", "end"), own, strict=False)) for own in segments]
    return cams.from_dict({"base_radius": 40, "follower": follower, "segments": entries} | more)


@pytest.mark.parametrize(("key", "factor"), case("Peak velocity")[1].items())
def test_peak_factors(key, factor):
    law, _, derivative = key.rpartition("_")
    peaks = cams.check(with_segments((law, 180, 1), (law, 180, -1)))["peaks"]
    assert peaks[derivative] * math.pi ** list(peaks).index(derivative) == approx(factor, rel=1e-7)


@pytest.mark.parametrize("law", [law for law in LAWS if law != "dwell"])
def test_each_law_lifts_by_one_and_has_true_derivatives(law):
    cam, angles = with_segments((law, 180, 1), ("harmonic", 180, -1)), np.linspace(1, 179, 50)
    assert cam.lift([0, 180 - 1e-9]) == approx([0, 1], abs=1e-9)
    for order in range(3):
        slopes = (cam.lift(angles + 1e-3, order) - cam.lift(angles - 1e-3, order)) / math.radians(2e-3)
        assert cam.lift(angles, order + 1) == approx(slopes, abs=1e-7)
    assert not [own for own in cams.check(cam)["discontinuities"] if own["in"] == "velocity" and own["at"] % 180]


def test_null_spans_and_lifts_are_found_for_a_smooth_motion():
    given, exact = case("Segment spans")
    per_second = 6 * given["cam_speed_rpm"]
    uniform = per_second * given["uniform_lift"] / given["uniform_velocity_in_per_s"]
    spans = [None, uniform, None, None, per_second * given["final_dwell_s"]]
    lifts = [None, given["uniform_lift"], None, -given["total_lift"], 0]
    cam = with_segments(*zip(given["laws_in_order"], spans, lifts, strict=True))
    found = cams.to_dict(cam)["segments"]
    assert [own["span"] for own in found] == approx(exact["spans_deg"], rel=1e-7)
    assert [own.get("lift", 0) for own in found] == approx(exact["lifts"], rel=1e-7)
    assert {own["in"] for own in cams.check(cam)["discontinuities"]} == {"jerk"}


def test_one_null_closes_the_programme():
    cam = with_segments(("harmonic", 100, 7), ("cycloidal", 90, None), ("dwell", None))
    assert (cam.segments[1].lift, cam.segments[2].span) == approx((-7, 170))


def test_a_polynomial_meets_its_end_conditions():
    cam = with_segments(("polynomial", 150, 10, [2, 3], [-1, 0.5, 4]), ("polynomial", 210, -10, [-1], [2]))
    assert [cam.lift(0, n) for n in (1, 2)] == approx([2, 3])
    assert [cam.lift(150 - 1e-9, n) for n in (1, 2, 3)] == approx([-1, 0.5, 4])
    plain, named = (with_segments((law, 100, 5), (law, 260, -5)) for law in ("polynomial", "polynomial_345"))
    assert plain.lift(np.arange(360)) == approx(named.lift(np.arange(360)))


def test_flat_face():
    given, exact = case("Face width")
    cam = cam_of(given, FLAT, 2)
    report = cams.check(cam)
    assert report["face"] == approx([-exact["contact_reach_on_return"], exact["contact_reach_on_rise"]], rel=1e-7)
    assert report["face_width"] == approx(exact["face_width"], rel=1e-7)
    assert not report["undercut"]
    least = cams.least_base_radius(cam, curvature_radius=given["min_curvature_radius"])
    assert least == approx(exact["min_base_radius"], rel=1e-7)


@pytest.mark.parametrize("words", ["Prime circle", "A steep cam"])
def test_limits_of_a_roller(words):
    given, exact = case(words)
    cam = cam_of(given)
    report, least = cams.check(cam), cams.least_base_radius(cam, given["pressure_angle_limit_deg"])
    assert least + given["roller_radius"] == approx(exact["min_prime_radius_for_limit"], rel=2e-7)
    assert report["max_pressure_angle"] == approx(exact["max_pressure_angle_deg"], rel=1e-7)
    assert report["min_curvature_radius"] == approx(exact["min_convex_profile_radius"], rel=1e-7)
    assert report["undercut"] == exact["undercut"]


@pytest.mark.parametrize("words", ["two-lobe", "part-way", "middle of a cycloidal", "swinging"])
def test_one_posture(words):
    given, exact = case(words)
    arm = {key: given[key] for key in ("pivot_distance", "arm_length") if key in given}
    cam, at = cam_of(given, arm and {"type": "roller", "radius": given["roller_radius"]} | arm), given["cam_angle_deg"]
    found = {key: cam.lift(at, n) for n, key in enumerate(["lift", "slope", "second_derivative", "third_derivative"])}
    found |= {"pitch_point": cam.pitch_curve(at), "profile_point": cam.profile(at)}
    found |= {"profile_radius": cam.curvature_radius(at), "pressure_angle_deg": cam.pressure_angle(at)}
    found["pitch_curve_radius"] = found["profile_radius"] + given["roller_radius"]
    for key, value in exact.items():
        assert found[key].tolist() == approx(value, rel=1e-7, abs=1e-9), key


def test_jump_speed():
    given, exact = case("spring-loaded")
    spring = given["follower_mass_kg"], 1000 * given["spring_rate_N_per_mm"], given["spring_preload_N"]
    found = cams.jump_speed(cam_of(given, RADIAL, 50), *spring)
    assert found == approx((exact["jump_speed_rad_per_s"], exact["jump_cam_angle_deg"]), rel=1e-7)


@pytest.mark.parametrize("direction", ["ccw", "cw"])
@pytest.mark.parametrize("follower", FOLLOWERS)
def test_normals_and_curvature_agree_with_the_profile(follower, direction):
    cam, angles = random_cam(1, follower, direction), np.linspace(0.37, 359, 41)
    a, b, c = (cam.profile(angles + step) @ [1, 1j] for step in (-0.01, 0, 0.01))
    normal = (cam.profile(angles, 1) @ [1, 1j]) - b
    assert np.abs((normal.conj() * (c - a)).real / abs(c - a)).max() < 1e-6
    bend = -4 * ((a + c - 2 * b) * normal.conj()).real / abs(c - a) ** 2
    assert 1 / cam.curvature_radius(angles) == approx(bend, abs=1e-6)
    assert np.abs(cam.profile(np.arange(0, 360, 0.05)) @ [1, 1j]).min() == approx(cam.base_radius, rel=1e-6)
    assert cams.from_dict(cams.to_dict(cam)) == cam


def test_a_barrel_is_its_unrolled_groove():
    cam = with_segments(("cycloidal", 180, 30), ("cycloidal", 180, -30), type="barrel")
    assert cams.check(cam)["max_pressure_angle"] == approx(math.degrees(math.atan(2 * 30 / math.pi / 40)))
    assert cams.least_base_radius(cam, 30) == approx(2 * 30 / math.pi / math.tan(math.radians(30)))
    assert cam.pitch_curve(90).tolist() == approx([-20 * math.pi, 15])


def test_steps_are_flagged_and_a_corner_undercuts_all_but_a_knife():
    segments = ("constant velocity", 120, 10), ("dwell", 60), ("harmonic", 90, -10), ("dwell", 90)
    report = cams.check(with_segments(*segments))
    steps = [(own["at"], own["in"]) for own in report["discontinuities"]]
    assert steps == [(0, "velocity"), (120, "velocity"), (180, "acceleration"), (270, "acceleration")]
    assert report["undercut"] and "120°" in report["problem"]
    assert not cams.check(with_segments(*segments, follower={"type": "knife"}))["undercut"]


@pytest.mark.parametrize("follower", [FLAT, {"type": "roller", "radius": 30}])
def test_the_figures_that_cure_an_undercut_do(follower):
    data = cams.to_dict(with_segments(("cycloidal", 40, 30), ("cycloidal", 320, -30), follower=follower))
    problem = cams.check(cams.from_dict(data))["problem"]
    base, *other = map(float, re.findall(r"([\d.]+) mm", problem))
    assert [cams.check(cams.from_dict(data | {"base_radius": base * k}))["undercut"] for k in (0.99, 1)] == [
        True,
        False,
    ]
    if follower != FLAT:
        cured = data | {"follower": follower | {"radius": other[0]}, "base_radius": other[1]}
        assert not cams.check(cams.from_dict(cured))["undercut"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"segments": ROLLER["segments"][:2]}, "give segment 2 a span of 240°"),
        ({"segments": [*ROLLER["segments"][:2], {"law": "harmonic", "span": 180, "lift": -25}]}, "a lift of -30"),
        ({"segments": [{"law": "cyclodial", "span": 360, "lift": 0}]}, "Did you mean 'cycloidal'"),
        ({"segments": [{"law": "dwell", "span": 360, "lift": 1}]}, "a dwell has no lift"),
        ({"segments": [{"law": "dwell", "span": None}] * 2}, "give one more"),
        ({"segments": []}, "from 1 to 360"),
        ({"base_radius": "40"}, "expected a number"),
        ({"follower": RADIAL | {"offset": 60}}, "above 50 mm"),
        ({"follower": RADIAL | {"pivot_distance": 200, "arm_length": 50}}, "between 140 and 240"),
        ({"follower": FLAT | {"pivot_distance": 41}}, "lift below 12.6"),
        ({"follower": FLAT | {"radius": 3}}, "has no radius"),
        ({"follower": FLAT, "type": "barrel"}, "takes a roller"),
        ({"format": 2}, "update Mechanism"),
    ],
)
def test_bad_input(change, words):
    with pytest.raises(InputError, match=words):
        cams.from_dict(ROLLER | change)


def test_limits_that_no_base_circle_can_answer():
    with pytest.raises(InputError, match="give a radius of curvature"):
        cams.least_base_radius(cams.load(PROJECT / "examples" / "cam-flat.json"), 30)
    rocker = cams.load(PROJECT / "examples" / "cam-rocker.json")
    with pytest.raises(InputError, match="ease it to") as refusal:
        cams.least_base_radius(rocker, 5)
    best = float(re.search(r"to ([\d.]+)°", str(refusal.value))[1])
    assert cams.least_base_radius(rocker, best) > 0
    with pytest.raises(InputError):
        cams.least_base_radius(rocker, best - 0.3)


def test_a_pivot_that_the_cam_sweeps_over_is_noted():
    data = cams.to_dict(cams.load(PROJECT / "examples" / "cam-rocker.json"))
    assert not cams.check(cams.from_dict(data))["notes"]
    data["follower"] |= {"pivot_distance": 1.1 * data["base_radius"], "arm_length": 1.2 * data["base_radius"]}
    assert "sweeps over the follower's pivot" in " ".join(cams.check(cams.from_dict(data))["notes"])


@pytest.mark.parametrize(
    ("name", "law"),
    [("3-4-5", "polynomial_345"), ("4-5-6-7 Polynomial", "polynomial_4567"), ("constant acceleration", "parabolic")],
)
def test_the_names_that_books_use(name, law):
    segments = [{"law": name, "span": 180, "lift": lift} for lift in (5, -5)]
    cam = cams.from_dict({"base_radius": 40, "follower": {"type": "Flat-faced"}, "segments": segments})
    assert (cam.segments[0].law, cam.follower.type) == (law, "flat")
