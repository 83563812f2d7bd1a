# SPDX-License-Identifier: LGPL-2.1-or-later
"""Motion under load, rests, flywheels and balancing."""

import cmath
import math

import numpy as np
import pytest
from scipy.special import ellipk

import solver
from solver import cams, forces

from random_models import random_planar
from support import CASES, case_data, close, four_bar_data, polar, read, slider_crank, xy

FLYWHEEL, BEARINGS, ONE_PLANE, FIELD, LINKAGE, ENGINE, CONTRA = (
    (case["given"], case["exact"]) for case in read(CASES / "design" / "machines.json")[:7]
)


def pendulum(**more):
    data = {"points": {"O": [0, 0], "G": [200, 0]}, "links": {"frame": ["O"], "arm": ["O", "G"]}, "ground": "frame"}
    masses = {"arm": {"mass": 2, "centre": "G", "inertia": 0.02}}
    return solver.from_dict(data | {"drivers": [{"joint": "O"}], "masses": masses, "gravity": [0, -10]} | more)


def test_a_pendulum_swings_with_its_elliptic_period_and_rests_at_the_bottom():
    small = math.sqrt(4 / 0.1)
    run = forces.release(pendulum(), 4 * ellipk(0.5) / small, postures=5)
    close(run.motion.readings[:, 0], [0, -90, -180, -90, 0], 1e-6)
    top, bottom = forces.equilibria(pendulum())
    assert (top.reading, top.stable, top.frequency, bottom.reading, bottom.stable) == (90, False, None, 270, True)
    close([bottom.frequency, bottom.stiffness], [small / math.tau, 4], 1e-8)


@pytest.mark.parametrize(
    "data",
    [
        *map(random_planar, range(6)),
        *map(case_data, ["jansen-leg", "hooke-joint", "parallelogram-through-change-points"]),
    ],
)
def test_free_motion_conserves_energy(data):
    model, random = solver.from_dict(data), np.random.default_rng(5)
    axes, moving = 2 if model.planar else 3, [link for link in model.links if link != model.ground]
    masses = {link: {"mass": 0.5, "centre": random.uniform(-40, 40, axes).tolist(), "inertia": 1e-3} for link in moving}
    ends = [(model.ground, [90.0] * axes), (moving[-1], masses[moving[-1]]["centre"])]
    spring = {
        "type": "spring",
        "links": [own[0] for own in ends],
        "points": [own[1] for own in ends],
        "stiffness": 40,
        "free": 50,
    }
    model = solver.from_dict(
        data | {"masses": masses, "gravity": [0, -9.81, 0][:axes], "loads": [spring], "unit": "mm"}
    )
    motion = forces.release(model, 0.8, speed=9, postures=41).motion
    kinetic = sum(
        0.25e-6 * (motion.velocity((link, own["centre"])) ** 2).sum(axis=1)
        + 5e-4 * (motion.omega(link) ** 2).reshape(41, -1).sum(axis=1)
        for link, own in masses.items()
    )
    potential = sum(0.5 * 9.81e-3 * motion.position((link, own["centre"]))[:, 1] for link, own in masses.items())
    potential += 20e-6 * (np.linalg.norm(motion.position(ends[0]) - motion.position(ends[1]), axis=1) - 50) ** 2
    assert np.ptp(kinetic + potential) < 1e-7 * kinetic.max() and np.ptp(kinetic) > 1e-3 * kinetic.max()


def test_a_motor_starts_a_rotor_along_its_exponential():
    run = forces.release(pendulum(gravity=[0, 0]), 2, motor=[[0, 5], [50, 0]], postures=21)
    close(run.speeds, 50 * (1 - np.exp(-run.times)), 1e-7)
    close(forces.analyse(run.motion).efforts[:, 0], 5 - run.speeds / 10, 1e-8)


def test_coulomb_friction_takes_equal_steps_off_each_swing_and_then_holds():
    data = {
        "points": {"B": [0, 0]},
        "links": {"frame": [], "block": ["B"]},
        "ground": "frame",
        "drivers": [{"joint": "way"}],
    }
    data["joints"] = [{"name": "way", "type": "prismatic", "links": ["frame", "block"], "at": "B", "axis": [1, 0]}]
    loads = [
        {"type": "spring", "joint": "way", "stiffness": 100},
        {"type": "friction", "joint": "way", "coefficient": 0.1},
    ]
    model = solver.from_dict(
        data | {"masses": {"block": {"mass": 1, "centre": "B"}}, "gravity": [0, -10], "loads": loads}
    )
    run = forces.release(model, 0.5 * math.pi, start=65, postures=6)
    close(run.motion.readings[:, 0], [65, -45, 25, -5, -5, -5], 1e-6)
    assert "comes to rest at -5 mm" in run.ended


def test_a_run_ends_at_a_stop_or_a_dead_centre_and_says_so():
    hinge = {"name": "hinge", "type": "revolute", "links": ["frame", "arm"], "at": "O", "limits": [-90, 0]}
    run = forces.release(pendulum(joints=[hinge], drivers=[{"joint": "hinge"}]), 5)
    close([run.times[-1], run.speeds[-1]], [ellipk(0.5) / math.sqrt(40), -math.sqrt(80)], 1e-7)
    assert "the stop of 'hinge' at -90°" in run.ended
    model = solver.from_dict(four_bar_data(100, 60, 70, 50, 30) | {"masses": {"rocker": {"mass": 1, "centre": "B"}}})
    assert "dead centre" in forces.release(model, 5, start=60, speed=3).ended
    with pytest.raises(solver.InputError, match="Nothing that moves has a mass; give one to crank, coupler or rocker"):
        forces.release(solver.from_dict(four_bar_data(100, 30, 90, 70, 60)), 1)


def test_published_flywheel_from_a_table_and_from_a_loaded_shaft():
    given, exact = FLYWHEEL
    table = [[15 * index, torque] for index, torque in enumerate(given["torque_lbf_in"])]
    wheel = forces.flywheel_for_torque([*table, [720, 0]], 250, 0.1)
    expected = [
        exact[f"{key}_piecewise_linear_lbf_in{unit}"]
        for key, unit in [("mean_torque", ""), ("energy_swing", ""), ("inertia", "_s2")]
    ]
    close(np.divide([wheel.mean_torque, wheel.energy_swing, wheel.inertia], expected), 1, 1e-7)
    close(wheel.speeds, exact["speed_limits_rad_per_s"])
    load = {"link": "arm", "torque": -1, "table": table, "period": 720}
    wheel = forces.flywheel(pendulum(gravity=[0, 0], loads=[load], drivers=[{"joint": "O", "speed": 250}]), 0.1)
    close([wheel.inertia, wheel.added], [expected[2], expected[2] - 0.1], 1e-7)


def test_a_flywheel_of_that_size_keeps_the_speed_within_its_fluctuation():
    data = solver.to_dict(slider_crank(40, 160, 0, 10)) | {
        "loads": [{"link": "slider", "at": "B", "force": [900, 0], "resists": True}]
    }
    data["drivers"][0]["speed"] = 30
    wheel = forces.flywheel(solver.from_dict(data), 0.02)
    data["masses"] = {"crank": {"mass": 0, "centre": "O", "inertia": wheel.added}}
    run = forces.release(solver.from_dict(data), 0.25, speed=30, motor=wheel.mean_torque)
    close(np.ptp(run.speeds) / 30, 0.02, 3e-4)


def test_published_rotors():
    given, exact = BEARINGS
    rows = [[m["weight_oz"] / 16 / 386 * m["radius_in"], m["angle_deg"], m["position_in"]] for m in given["masses"]]
    close(np.transpose(forces.bearing_forces(rows, [0, 6], 100)), list(exact.values()), 1e-5)
    given, exact = ONE_PLANE
    rows = [[m["mass_kg"] * m["radius_m"], m["angle_deg"], 0.3] for m in given["masses"]]
    close(forces.corrections(rows, [0.3]), [[exact["correction_mass_kg"] * 0.25, exact["correction_angle_deg"]]], 1e-5)
    close(
        [own.size / 1000 for own in forces.bearing_forces(rows, [0, 0.5], 25 * math.pi)],
        exact["bearing_forces_kN"],
        1e-6,
    )
    given, exact = FIELD
    runs = [given["readings_with_left_trial"], given["readings_with_right_trial"]]
    found = forces.field_corrections(given["readings_as_found"], given["trial_unbalances_left_right"], runs)
    close(np.transpose([(own.size, (own.angle + 180) % 360) for own in found]), list(exact.values()), 1e-5)


def test_published_counterweights_cancel_the_shaking():
    given, exact = LINKAGE
    data = four_bar_data(*given["lengths_frame_crank_coupler_rocker_mm"], 70)
    points = {name: complex(*at) for name, at in data["points"].items()}
    headings, data["masses"] = {}, {}
    for index, (link, (start, end)) in enumerate({"crank": "OA", "coupler": "AB", "rocker": "QB"}.items()):
        headings[link] = cmath.rect(1, cmath.phase(points[end] - points[start]))
        offset = polar(given["mass_centre_distances_mm"][index], given["mass_centre_angles_deg"][index])
        data["masses"][link] = {
            "mass": given["masses_kg"][index],
            "centre": xy(points[start] + offset * headings[link]),
        }
    found = forces.counterweights(solver.from_dict(data))
    expected = [polar(*pair) for pair in zip(*exact.values(), strict=True)]
    close([complex(*own.unbalance) / headings[own.link] for own in found.counterweights], expected, 1e-5)
    assert found.after == 0 < found.before


def test_published_engine_from_its_linkage_and_from_its_harmonics():
    given, exact = ENGINE
    data = solver.to_dict(slider_crank(33, 183, 0, 0))
    data["masses"] = {"rod": {"mass": 0.386, "centre": [75, 0]}, "slider": {"mass": 0.576, "centre": "B"}}
    motion = solver.solve(solver.from_dict(data), given["crank_angles_deg"]).with_rates(100 * math.pi)
    close(forces.analyse(motion).shaking_force, exact["shaking_force_on_frame_N"], 1e-4)
    orders = forces.engine(
        0.033, 0.183, exact["reciprocating_mass_kg"], 100 * math.pi, exact["rotating_mass_kg"], orders=12
    ).forces
    for angle, force in zip(given["crank_angles_deg"], exact["shaking_force_on_frame_N"], strict=True):
        turned = [
            polar(size, start + way * own.order * angle)
            for own in orders
            for way, (size, start) in ((1, own.forward), (-1, own.backward))
        ]
        close(xy(sum(turned)), force, 1e-3)
    close(2 * orders[0].backward.size, exact["primary_reciprocating_amplitude_N"], 1e-3)
    # The printed secondary is the first term of this series in the crank-to-rod ratio.
    close(
        orders[1].peak / exact["secondary_amplitude_first_order_N"],
        1 + (33 / 183) ** 2 / 4 + 15 * (33 / 183) ** 4 / 128,
        1e-5,
    )


def test_inline_engines_cancel_the_orders_that_they_are_known_to():
    def left(*throws):
        found = forces.engine(1, 4, 1, 1, cylinders=[[throw, 90, index] for index, throw in enumerate(throws)])
        return [[own.order for own in orders if own.peak] for orders in (found.forces, found.couples)]

    assert left(0, 180, 180, 0) == [[2, 4, 6], []]
    assert left(0, 120, 240) == [[6], [1, 2, 4]]
    assert left(0, 120, 240, 240, 120, 0) == [[6], []]


def test_published_contra_rotating_balancers():
    angles, exact = np.linspace(0, math.tau, 16, endpoint=False), CONTRA[1]
    second = forces.harmonics(np.transpose([1.5 * np.sin(2 * angles), 2.5 * np.cos(2 * angles)]))[1]
    close([second.forward.size, second.backward.size], [exact["co_rotating_force"], exact["counter_rotating_force"]])
    close([second.forward.angle + 180, second.backward.angle + 180], exact["directions_at_crank_angle_0_deg"])


@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize(
    "table", [[[170, 0], [170, 1], [190, 1], [190, 0]], [[160, 0], [180, 1], [200, 0]]], ids=["square", "peak"]
)
def test_every_blow_of_a_press_takes_its_work_from_the_flywheel(table, sense):
    load = {"link": "arm", "torque": -15 * sense, "table": table, "period": 360}
    run = forces.release(pendulum(gravity=None, loads=[load]), 1, speed=30 * sense, postures=41)
    blows, within = np.divmod(sense * run.motion.readings[:, 0] + 160, 360)
    close(0.1 * run.speeds[within < 320] ** 2 / 2, 45 - blows[within < 320] * 15 * math.radians(20), 1e-7)
    assert blows[-1] >= 4


def test_a_run_feels_a_short_lobe_between_long_dwells():
    segments = [{"law": "dwell", "span": 300}, *({"law": "cycloidal", "span": 30, "lift": n} for n in (2, -2))]
    cam = cams.from_dict({"base_radius": 40, "follower": {"type": "knife"}, "segments": segments})
    loads = {"masses": {"cam": {"mass": 1, "centre": "O", "inertia": 0.01}}}
    loads["loads"] = [{"link": "follower", "at": "F", "force": [0, -100], "resists": True}]
    run = forces.release(solver.from_dict(solver.to_dict(cams.model(cam)) | loads), 1, speed=20, postures=41)
    lobes, within = np.divmod(run.motion.readings[:, 0], 360)
    close(0.01 * run.speeds[within < 300] ** 2 / 2, 2 - 0.2 * lobes[within < 300], 1e-6)
    assert lobes[-1] >= 2


def test_a_spring_is_followed_to_a_rest_far_from_the_drawn_posture():
    slide = {"name": "s", "type": "prismatic", "links": ["frame", "arm"], "at": "O", "axis": [0, 1]}
    spring = {"type": "spring", "joint": "s", "stiffness": 8}
    (rest,) = forces.equilibria(pendulum(joints=[slide], drivers=[{"joint": "s"}], loads=[spring]))
    close([rest.reading, rest.frequency], [-2500, 2 / math.tau], 1e-6)
    loads = [{"type": "spring", "joint": "O", "stiffness": 0.5}, {"link": "arm", "torque": 10}]
    (rest,) = forces.equilibria(pendulum(gravity=None, loads=loads))
    close([rest.reading, rest.frequency], [math.degrees(20), math.sqrt(5) / math.tau], 1e-6)
