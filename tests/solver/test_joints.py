# SPDX-License-Identifier: LGPL-2.1-or-later
"""The joint types that the cases leave out, each against a closed form."""

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

import solver
from solver.kinematics.units import in_millimetres

from support import case_data, close

Z = [0, 0, 1]
ANGLES = np.array([-400.0, -75, 30, 200, 725])


def built(points, links, joints, *drivers):
    return solver.from_dict(
        {"points": points, "links": links, "ground": "frame", "joints": joints, "drivers": list(drivers)}
    )


def joint(name, kind, first, second, **keys):
    return {"name": name, "type": kind, "links": [first, second]} | keys


def wheels(tie, axes=None, centre=(100, 0, 0)):
    size = 3 if axes else 2
    points = {"O": [0, 0, 0][:size], "Q": list(centre[:size])}
    hinges = [
        joint(name, "revolute", "frame", name, at=at, axis=axis)
        for name, at, axis in zip("ab", "OQ", axes or (), strict=False)
    ]
    links = {"frame": ["O", "Q"], "a": ["O"], "b": ["Q"]}
    mesh = {"name": "mesh", "links": ["a", "b"], "centres": ["O", "Q"]} | tie | ({"axes": axes} if axes else {})
    return built(points, links, [*hinges, mesh], {"joint": "a" if axes else "O"})


@pytest.mark.parametrize("axes", [None, [Z, Z]])
@pytest.mark.parametrize(
    ("tie", "ratio"),
    [
        ({"type": "belt", "radii": [10, 25]}, 0.4),
        ({"type": "belt", "radii": [20, 20]}, 1),
        ({"type": "belt", "radii": [10, 25], "crossed": True}, -0.4),
        ({"type": "gear", "teeth": [23, 37]}, -23 / 37),
        ({"type": "gear", "teeth": [20, 50], "internal": True}, 0.4),
    ],
)
def test_belts_and_gears(tie, ratio, axes):
    model = wheels(tie, axes)
    close(solver.solve(model, ANGLES).travel("b" if axes else "Q"), ratio * ANGLES, 1e-8)
    assert solver.reach(model).full_turn and not solver.reach(model).searched


def test_a_mesh_is_physical_whichever_way_its_axes_are_written():
    gear = {"type": "gear", "teeth": [20, 40]}
    close(solver.solve(wheels(gear, [Z, [0, 0, -1]]), [90]).omega("b"), [[0, 0, -0.5]])
    # The bevels' axes meet at (0, 0, -40) and their rims at (20, 0, 0).
    motion = solver.solve(wheels(gear, [Z, [1, 0, 0]], (20, 0, -40)), [0])
    close(motion.velocity(("a", (20, 0, 0))), motion.velocity(("b", (20, 0, 0))))


def test_a_belt_on_a_moving_carrier_keeps_an_equal_pulley_level():
    belt = joint("belt", "belt", "frame", "pulley", centres=["O", "A"], radii=[10, 10])
    model = built(
        {"O": [0, 0], "A": [50, 0]}, {"frame": ["O"], "arm": ["O", "A"], "pulley": ["A"]}, [belt], {"joint": "O"}
    )
    close(solver.solve(model, ANGLES).rotation("pulley"), 0, 1e-8)


def test_a_cylindrical_joint_lets_a_rod_slide_through_a_rocker():
    points = {"O": [0, 0, 0], "A": [20, 0, 0], "Q": [100, 0, 0]}
    joints = [
        joint("in", "revolute", "frame", "crank", at="O", axis=Z),
        joint("out", "revolute", "frame", "sleeve", at="Q", axis=Z),
    ]
    joints.append(joint("bore", "cylindrical", "sleeve", "rod", at="A", axis=[1, 0, 0]))
    model = built(
        points, {"frame": ["O", "Q"], "crank": ["O", "A"], "rod": ["A"], "sleeve": ["Q"]}, joints, {"joint": "in"}
    )
    assert [solver.check(model)[key] for key in ("mobility", "idle")] == [2, 1]
    close(
        solver.solve(model, ANGLES).travel("out"), np.angle(100 - 20 * np.exp(1j * np.radians(ANGLES)), deg=True), 1e-8
    )


def test_a_swash_plate_lifts_its_shoe_harmonically():
    points = {"O": [0, 0, 0], "S": [30, 0, -7.5]}
    joints = [
        joint("in", "revolute", "frame", "plate", at="O", axis=Z),
        joint("face", "planar", "plate", "shoe", at="S", axis=[0.25, 0, 1]),
    ]
    joints.append(joint("bore", "prismatic", "frame", "piston", at="S", axis=Z))
    model = built(points, {"frame": ["O"], "plate": ["O"], "shoe": ["S"], "piston": ["S"]}, joints, {"joint": "in"})
    motion = solver.solve(model, ANGLES)
    close(motion.travel("bore"), 7.5 * (1 - np.cos(np.radians(ANGLES))), 1e-8)
    close(motion.travel_acceleration("bore"), 7.5 * np.cos(np.radians(ANGLES)), 1e-8)


def test_a_slot_a_rack_and_a_weld_in_space():
    points = {"O": [0, 0, 0], "A": [20, 0, 0], "B": [100, 0, 60], "T": [0, -8, 5], "C": [0, 0, 5], "F": [0, 9, 9]}
    joints = [
        joint("in", "revolute", "frame", "crank", at="O", axis=Z),
        joint("slot", "slot", "frame", "rod", at="B", axis=[1, 0, 0]),
        joint("ways", "prismatic", "frame", "rack", at="T", axis=[1, 0, 0]),
        joint("mesh", "rack", "rack", "pinion", at="T", centre="C", axis=[1, 0, 0]),
        joint("key", "fixed", "crank", "pinion"),
    ]
    links = {"frame": ["O"], "crank": ["O", "A"], "rod": ["A", "B"], "rack": ["T"], "pinion": ["C", "F"]}
    motion, radians = solver.solve(built(points, links, joints, {"joint": "in"}), ANGLES), np.radians(ANGLES)
    close(motion.travel("slot"), 20 * np.cos(radians) + np.sqrt(80**2 - (20 * np.sin(radians)) ** 2) - 100, 1e-8)
    close(motion.travel("ways"), 8 * radians, 1e-8)
    close(motion.rotation("pinion"), np.outer(ANGLES, Z), 1e-8)


def test_a_weld_in_the_plane():
    data = case_data("hoeken-straight-line")
    expected = solver.solve(solver.from_dict(data), [200]).position("P")
    data["links"] |= {"coupler": ["A", "B"], "pointer": ["P"]}
    close(
        solver.solve(
            solver.from_dict(data | {"joints": [joint("weld", "fixed", "coupler", "pointer")]}), [200]
        ).position("P"),
        expected,
    )


def follower(curve, at, size=2):
    """A point that slides along a turning ray, and also stays on a curve."""
    joints = [
        joint("ray", "prismatic", "arm", "block", at="P", axis=at),
        joint("guide", "curve", "frame", "block", at="P", curve=curve),
    ]
    joints += [joint("O", "revolute", "frame", "arm", at="O", axis=Z)] * (size == 3)
    return built({"O": [0] * size, "P": at}, {"frame": ["O"], "arm": ["O"], "block": ["P"]}, joints, {"joint": "O"})


@pytest.mark.parametrize("size", [2, 3])
def test_a_point_on_an_ellipse(size):
    centre, major, minor = ([*own, 0][:size] for own in ([0, 0], [50, 0], [0, 20]))
    model = follower({"type": "ellipse", "centre": centre, "major": major, "minor": minor}, major, size)
    motion, (cos, sin) = solver.solve(model, ANGLES), (np.cos(np.radians(ANGLES)), np.sin(np.radians(ANGLES)))
    radius = 1000 / np.hypot(20 * cos, 50 * sin)
    close(motion.travel("ray"), radius - 50, 1e-8)
    close(motion.travel_rate("ray"), -(radius**3) * (50**2 - 20**2) * sin * cos / 1000**2, 1e-7)
    assert solver.reach(model).period == 360


def test_the_ends_of_an_arc_are_stops():
    found = solver.reach(follower({"type": "arc", "centre": [10, 0], "radius": 40, "span": [-90, 90]}, [50, 0]))
    close(found.range, np.degrees(np.arctan2([-40, 40], 10)), 1e-7)
    assert (found.high.kind, found.high.joint) == ("joint stop", "guide")


def test_a_point_on_a_spline():
    through = np.array([[40, -30], [55, -10], [50, 0], [38, 15], [42, 35]])
    model = follower({"type": "spline", "through": through.tolist()}, [50, 0])
    chords = np.cumsum(np.linalg.norm(np.diff(through, axis=0, prepend=through[:1]), axis=1))
    places = CubicSpline(chords, through, bc_type="natural")(np.linspace(0, chords[-1], 12))
    close(solver.solve(model, np.angle(places @ [1, 1j], deg=True)).position("P"), places, 1e-6)
    with pytest.raises(solver.InputError, match="off its curve"):
        solver.check(follower({"type": "spline", "through": through.tolist()}, [51, 0]))


def test_a_relation_ties_any_gauges_together():
    holds = [[{"joint": "ways"}, {"joint": "O", "factor": -0.25}]]
    joints = [
        joint("ways", "prismatic", "frame", "table", at="T", axis=[0, 1], limits=[-30, 45]),
        joint("tie", "relation", "knob", "table", holds=holds),
    ]
    model = built({"O": [0, 0], "T": [50, 0]}, {"frame": ["O"], "knob": ["O"], "table": ["T"]}, joints, {"joint": "O"})
    close(solver.reach(model).range, [-120, 180], 1e-8)
    in_inches = in_millimetres(solver.from_dict(solver.to_dict(model) | {"unit": "in"}))
    close(solver.solve(in_inches, [100]).travel("ways"), 25 * 25.4, 1e-8)
    close(solver.reach(in_inches).range, [-120, 180], 1e-8)


def test_bricards_line_symmetric_loop_moves_and_stays_symmetric():
    random, half_turn = np.random.default_rng(3), np.array([-1, -1, 1])
    places, axes = random.uniform(-50, 50, (3, 3)), random.normal(size=(3, 3))
    places, axes = np.vstack([places, places * half_turn]), np.vstack([axes, axes * half_turn])
    names = ["frame", *"abcde"]
    joints = [
        joint(f"J{i}", "revolute", names[i], names[(i + 1) % 6], at=f"P{i}", axis=axes[i].tolist()) for i in range(6)
    ]
    model = built(
        {f"P{i}": at.tolist() for i, at in enumerate(places)}, {name: [] for name in names}, joints, {"joint": "J0"}
    )
    assert [solver.check(model, measures=False)[key] for key in ("mobility", "gruebler")] == [1, 0]
    motion = solver.sweep(model, postures=11)
    assert np.ptp(motion.travel("J1")) > 10
    for i in range(3):
        close(motion.travel(f"J{i}"), motion.travel(f"J{i + 3}"), 1e-5)
