# SPDX-License-Identifier: LGPL-2.1-or-later
import itertools
import math
import re

import numpy as np
import pytest
from pytest import approx

import solver
from solver import InputError, drives, gears

from support import CASES, PROJECT, read

RPM, LBF = math.pi / 30, 4.4482216152605
FEET_A_MINUTE = 60 / 12


def case(words):
    everything = read(CASES / "design" / "gears.json") + read(CASES / "design" / "drives.json")
    (found,) = [own for own in everything if words in own["title"]]
    return found["given"], found["exact"]


def agree(exact, *found):
    """The figures come in the order of the case's own."""
    for (key, value), own in zip(exact.items(), found, strict=True):
        assert own == approx(value, rel=1e-7), key


def picked(report, keys):
    return [report[key] for key in keys.split()]


def test_spur_pair():
    given, exact = case("24 and 36")
    pair = gears.spur(given["teeth"], diametral_pitch=given["diametral_pitch_per_in"])
    tip, pitch, root = (own[0] for own in picked(pair, "tip_radii pitch_radii root_radii"))
    agree(
        exact,
        *(tip - pitch, pitch - root, *picked(pair, "clearance circular_pitch base_pitch")),
        *(pair["tooth_thicknesses"][0], *picked(pair, "pitch_radii base_radii approach recess contact_ratio")),
    )


def test_profile_shift():
    given, exact = case("Profile shift")
    plain = gears.spur(given["teeth"], diametral_pitch=1)
    assert plain["undercut"] == [True, False]
    shift = plain["least_shifts"][0]
    pair = gears.spur(given["teeth"], diametral_pitch=1, shifts=[shift, 0])
    rest = picked(pair, "working_pressure_angle working_radii centre_distance tip_radii contact_ratio")
    agree(exact, shift, pair["tooth_thicknesses"][0], *rest)
    assert pair["undercut"] == [False, False] and pair["clearance"] == approx(0.25) and pair["backlash"] == 0


def test_interference():
    given, exact = case("Largest gear")
    for pinion, most in zip(given["pinion_teeth"], exact["max_gear_teeth"], strict=True):
        for order in (1, -1):
            assert [gears.spur([pinion, n][::order], 1)["interference"] for n in (most, most + 1)] == [False, True]
    least = exact["min_pinion_teeth_for_a_rack"]
    assert [gears.spur(n, 1)["interference"] for n in (least - 1, least)] == [True, False]
    assert f"{least} teeth" in gears.spur(12, 1)["problem"]


@pytest.mark.parametrize(
    ("teeth", "internal"), [([12, 60], False), ([50, 11], False), ([18, 30], True), ([60, 66], True)]
)
def test_the_cures_for_interference_work(teeth, internal):
    problem = gears.spur(teeth, 2, internal=internal)["problem"]
    more = list(map(int, re.search(r"(\d+) and (\d+) teeth", problem).groups()))
    assert gears.spur(more, 2, internal=internal)["problem"] is None
    for shifts in re.findall(r"shifts of ([-\d.]+) and (-?\d+\.?\d*)", problem):
        assert gears.spur(teeth, 2, internal=internal, shifts=list(map(float, shifts)))["problem"] is None


def test_a_huge_wheel_or_ring_is_a_rack():
    rack = gears.spur(20, 3)["contact_ratio"]
    outer, inner = (gears.spur([20, 100_000], 3, internal=own)["contact_ratio"] for own in (False, True))
    assert outer < rack < inner and inner - outer < 1e-3


@pytest.mark.parametrize("sign", [1, -1])
def test_a_changed_centre_distance_gives_backlash(sign):
    standard = 60 + sign * 24
    pair = gears.spur([24, 60], 2, internal=sign < 0, centre_distance=standard + sign * 0.001, backlash=0.1)
    assert pair["backlash"] - 0.1 == approx(0.002 * math.tan(math.radians(20)), rel=0.01)
    assert math.cos(math.radians(pair["working_pressure_angle"])) == approx(
        standard * math.cos(math.radians(20)) / pair["centre_distance"]
    )
    with pytest.raises(InputError, match=f"jam.*fit at {standard} mm"):
        gears.spur([24, 60], 2, internal=sign < 0, centre_distance=standard - sign * 0.1)


def test_helical():
    given, exact = case("Helical pair")
    distance = gears.spur(given["spur_teeth"], diametral_pitch=given["spur_diametral_pitch_per_in"])["centre_distance"]
    sizes = {"diametral_pitch": 16, "centre_distance": distance, "face_width": given["max_face_width_in"]}
    pairs = (([2 * k, 5 * k], gears.helical([2 * k, 5 * k], **sizes)) for k in range(15, 8, -1))
    teeth, pair = next(own for own in pairs if own[1]["face_contact_ratio"] >= given["min_face_contact_ratio"])
    width = pair["axial_pitch"] * given["min_face_contact_ratio"]
    agree(exact, pair["centre_distance"], teeth, *picked(pair, "helix_angle circular_pitch"), width)


def test_bevel_and_worm():
    given, exact = case("Pitch cones")
    pair = gears.bevel(given["teeth"], diametral_pitch=8, shaft_angle=given["shaft_angle_deg"])
    agree(exact, *picked(pair, "pitch_radii pitch_angles cone_distance equivalent_teeth"))
    given, exact = case("Worm")
    pair = gears.worm([1, 60], diametral_pitch=math.pi / given["axial_pitch_in"], centre_distance=6.5)
    agree(exact, pair["ratio"], *pair["pitch_radii"][::-1], *picked(pair, "lead lead_angle"))


def test_compound_train():
    given, exact = case("Three-stage")
    stages = given["external_stages"]
    teeth = [picked(own, "driver_teeth driven_teeth") for own in stages]
    model = gears.train(teeth, [1 / own["diametral_pitch_per_in"] for own in stages])
    output = solver.solve(model, [50]).omega("shaft4")[0]
    agree(exact, 1 / output, output * given["input_speed_rpm"], model.points["O4"][0])


def test_stepped_planet():
    given, exact = case("Reverted")
    meshes = [("sun", [20, 30]), ("frame", [34, 16])]
    model = {
        "points": {"O": [0, 0], "P": [25, 0]},
        "links": {"frame": ["O"], "sun": ["O"], "carrier": ["O", "P"], "planet": ["P"]},
        "ground": "frame",
        "joints": [{"type": "gear", "links": [a, "planet"], "centres": ["O", "P"], "teeth": n} for a, n in meshes],
        "drivers": [{"joint": "O", "links": ["frame", "sun"], "speed": given["input_speed_rpm"]}],
    }
    motion = solver.solve(solver.from_dict(model), [30])
    agree(exact, motion.omega("carrier")[0], motion.omega("planet")[0])


def test_differential():
    given, exact = case("Car differential")
    mean = given["vehicle_speed_mph"] * 17.6 / (given["tyre_diameter_in"] / 2) / RPM
    wheels = [mean * (1 + side * given["track_in"] / 24 / given["turn_radius_ft"]) for side in (-1, 1)]
    motion = solver.solve(solver.load(PROJECT / "examples" / "differential.json"), [20, 35]).with_rates(wheels)
    agree(exact, *(abs(motion.travel_rate(name)[0]) for name in ("left", "right", "cage", "input")))


@pytest.mark.parametrize("held", ["ring", "sun", "carrier", None])
def test_a_planetary_set_obeys_willis(held):
    model = gears.planetary(24, 18, held=held)
    motion = solver.solve(model, [40, -15][: len(model.drivers)])
    sun, carrier, ring = (motion.rotation(link)[0] for link in ("sun", "carrier", "ring"))
    assert (sun - carrier) / (ring - carrier) == approx(-60 / 24)


def test_tooth_numbers():
    given, exact = case("Tooth numbers")
    best = gears.find_teeth(12, given["stages"], given["teeth_range"])[0]
    assert [best["stages"]] == exact["trains_with_fewest_teeth"]
    assert (best["ratio"], np.sum(best["stages"])) == (exact["candidate_reduction"], exact["fewest_total_teeth"])
    for ratio in np.random.default_rng(8).uniform(0.3, 4, 5):
        closest = min(abs(c * d / (a * b) / ratio - 1) for a, b, c, d in itertools.product(range(10, 22), repeat=4))
        assert abs(gears.find_teeth(ratio, 2, [10, 21])[0]["error"]) == approx(closest)


@pytest.mark.parametrize("planets", [3, 4, 5])
def test_planetary_sets_can_be_assembled(planets):
    found = gears.find_planetary(4, planets)
    assert found[0]["ratio"] == 4
    for sun, planet, ring in (picked(own, "sun planet ring") for own in found):
        assert ring == sun + 2 * planet and (sun + ring) % planets == 0
        assert (sun + planet) * math.sin(math.pi / planets) > planet + 2


def series_length(diameters, distance):
    return 2 * distance + math.pi * sum(diameters) / 2 + (diameters[1] - diameters[0]) ** 2 / (4 * distance)


def test_open_belts():
    given, exact = case("compressor")
    belt = drives.belt(given["pulley_diameters_in"], 20, speed=given["driver_speed_rpm"] * RPM, unit="in")
    agree(exact, belt["driven_speed"] / RPM, belt["belt_speed"] * FEET_A_MINUTE)
    given, exact = case("grinder")
    sizes = picked(given, "pulley_diameters_in centre_distance_in")
    belt = drives.belt(*sizes, speed=given["driver_speed_rpm"] * RPM, unit="in")
    speeds = belt["driven_speed"] / RPM, belt["belt_speed"] * FEET_A_MINUTE
    agree(exact, *speeds, belt["length"], series_length(*sizes), belt["wraps"][0])
    given, exact = case("stock 72")
    belt = drives.belt(given["pulley_diameters_in"], length=given["belt_length_in"])
    wanted = picked(exact, "centre_distance_in small_pulley_wrap_deg")
    assert [belt["centre_distance"], belt["wraps"][0]] == approx(wanted, rel=1e-7)


def test_crossed_belt():
    given, exact = case("Crossed")
    sizes = picked(given, "pulley_diameters_mm centre_distance_mm")
    belt = drives.belt(*sizes, crossed=True, speed=450 * RPM, friction=0.25, tension=given["tight_side_tension_N"])
    agree(exact, belt["length"], belt["wraps"][1], belt["driven_speed"] / RPM, *picked(belt, "tension_ratio max_power"))


def test_chain():
    given, exact = case("Roller chain")
    chain = drives.chain(*picked(given, "sprocket_teeth pitch_in trial_centre_distance_in"), speed=1200 * RPM)
    speeds = chain["driven_speed"] / RPM, chain["chain_speed"] * FEET_A_MINUTE
    agree(exact, chain["pitch_diameters"], *speeds, *picked(chain, "exact_links links centre_distance"))


def test_screws():
    given, exact = case("single-start")
    screw = drives.screw(1 / given["threads_per_in"], speed=given["screw_speed_rpm"] * RPM, travel=given["travel_in"])
    agree(exact, *picked(screw, "travel_per_turn turns"), 60 * screw["travel_speed"])
    given, exact = case("Acme")
    sizes = {"friction": 0.2, "load": given["load_lbf"] * LBF, "speed": 300 * RPM, "unit": "in"}
    square, acme = (drives.screw(0.2, given["pitch_diameter_in"], thread_angle=own, **sizes) for own in (0, 29))
    torques = [own["raising_torque"] / (LBF * 0.0254) for own in (square, acme)]
    lead = picked(acme, "travel_per_turn lead_angle")
    agree(exact, *lead, 60 * acme["travel_speed"], *torques, *picked(acme, "efficiency self_locking"))
    given, exact = case("Differential screw")
    screw = drives.screw(given["lead_in_frame_mm"], 5, second_lead=given["lead_in_sliding_nut_mm"])
    agree(exact, screw["travel_per_turn"])
    assert screw["efficiency"] == approx(1) and not screw["self_locking"]


def test_geneva_sizes_and_peaks():
    given, exact = case("Geneva")
    found = drives.geneva(given["slots"], given["centre_distance_mm"], given["crank_speed_rpm"] * RPM)
    keys = "crank_radius_mm wheel_radius_mm crank_turn_while_indexing_deg peak_wheel_speed_rad_per_s"
    wanted = picked(exact, f"{keys} peak_wheel_acceleration_rad_per_s2")
    assert picked(found, "crank_radius wheel_radius indexing_angle peak_speed peak_acceleration") == approx(wanted)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: gears.spur([20, 30]), "module"),
        (lambda: gears.spur([20.5, 30], 1), "whole number"),
        (lambda: gears.spur([30, 30], 1, internal=True), "more than the pinion's 30"),
        (lambda: gears.spur([20, 30], 1, centre_distance=40), "do not touch.*fit at 25 mm"),
        (lambda: gears.helical([20, 30], 1, centre_distance=24), "above 25"),
        (lambda: gears.worm([1, 40], 2, centre_distance=41), "over 42.5"),
        (lambda: gears.find_teeth(100, 2), "use 3 stages"),
        (lambda: gears.find_planetary(30), "lies from"),
        (lambda: gears.planetary(20, 20), "80, which 3 does not divide; use 2"),
        (lambda: drives.belt([100, 200], 140), "over 150"),
        (lambda: drives.belt([100, 100], length=500), "longer than 514.159"),
        (lambda: drives.chain([18, 90], 0.5, links=60), "at least 97"),
        (lambda: drives.screw(2, load=10), "pitch diameter"),
        (lambda: drives.geneva(2, 50), "from 3 to 60"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_the_shifts_that_a_helical_pair_is_told_cure_it():
    given = {"teeth": [8, 60], "module": 3, "helix_angle": 15}
    shifts = re.search(r"shifts of (\S+) and ([-.\d]+\d)", gears.helical(**given)["problem"]).groups()
    cured = gears.helical(**given, shifts=[float(own) for own in shifts])
    assert not cured["interference"]
    assert cured["tip_radii"][0] == pytest.approx(12 / math.cos(math.radians(15)) + 3 * (1 + float(shifts[0])))
