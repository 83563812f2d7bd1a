# SPDX-License-Identifier: LGPL-2.1-or-later
"""Efforts and reactions, against published figures, closed forms, and Newton's and Euler's laws link by link."""

import math

import numpy as np
import pytest

import solver
from solver import forces
from solver.arrays import embedded
from solver.forces.report import add_forces
from solver.kinematics.driving import cycle
from solver.kinematics.units import in_millimetres
from solver.report import results

from random_models import random_planar, random_spatial
from support import CASES, case_data, cases, close, four_bar_data, read, slider_crank

MACHINES = read(CASES / "design" / "machines.json")


def loaded(data, **loading):
    return solver.from_dict((data if isinstance(data, dict) else solver.to_dict(data)) | loading)


def at(model, *readings, static=False):
    return forces.analyse(solver.solve(model, list(readings)), static)


@pytest.mark.parametrize("file", cases("forces"))
def test_published_cases(file):
    case = read(file)
    model = solver.from_dict(case["model"])
    for ask in case["solve"]:
        motion = solver.solve(model, [ask["at"]])
        found = results(motion)
        add_forces(found, forces.analyse(motion))
        for item in ask["expect"]:
            value = found
            for key in item["path"].split("."):
                value = value[key]
            close(value[0], item["value"], item["tol"])


def randomly_loaded(data, seed, friction=False):
    random, model = np.random.default_rng(seed), solver.from_dict(data)
    axes, moving = 2 if model.planar else 3, [link for link in model.links if link != model.ground]

    def vector(size):
        return (size * random.normal(size=axes)).tolist()

    def inertia():
        root = 0.03 * random.normal(size=(3, 3))
        return random.uniform(0, 0.003) if model.planar else (root @ root.T).tolist()

    masses = {link: {"mass": random.uniform(0.1, 2), "centre": vector(40), "inertia": inertia()} for link in moving}
    loads = [
        {"link": link, "at": vector(40), "force": vector(5), "torque": vector(1)[0] if model.planar else vector(1)}
        for link in moving
    ]
    if friction:
        loads += [{"type": "friction", "joint": pin, "coefficient": 0.1, "radius": 1} for pin in model.pins]
        slides = [joint.name for joint in model.joints if joint.type in ("slot", "prismatic")]
        loads += [{"type": "friction", "joint": name, "coefficient": 0.03} for name in slides]
    drivers = [own | {"speed": 3, "acceleration": -2} for own in data["drivers"]]
    return solver.to_dict(model) | {"masses": masses, "gravity": vector(6), "loads": loads, "drivers": drivers}


def in_space(values):
    return (
        np.pad(values[:, None], [(0, 0), (2, 0)])
        if values.ndim == 1
        else np.pad(values, [(0, 0), (0, 3 - values.shape[1])])
    )


def external(data, motion, link):
    """Return the force, the moment about the origin, and the power of a link's loads, weight and inertia."""
    mass, turn = data["masses"][link], motion.displacement(link)[:, :3, :3]
    load = next(own for own in data["loads"] if own.get("link") == link)
    tensor = (
        turn @ (np.eye(3) * mass["inertia"] if motion.model.planar else np.array(mass["inertia"])) @ turn.swapaxes(1, 2)
    )
    omega, alpha = in_space(motion.omega(link)), in_space(motion.alpha(link))
    couple = np.array([0, 0, load["torque"]] if motion.model.planar else load["torque"])
    couple = couple - np.einsum("nij,nj->ni", tensor, alpha) - np.cross(omega, np.einsum("nij,nj->ni", tensor, omega))
    heavy = mass["mass"] * (embedded(data["gravity"]) - in_space(motion.acceleration((link, mass["centre"]))) / 1000)
    pairs = [((link, mass["centre"]), heavy), ((link, load["at"]), embedded(load["force"]) + 0 * heavy)]
    moment = couple + sum(np.cross(in_space(motion.position(p)) / 1000, force) for p, force in pairs)
    power = (couple * omega).sum(axis=1) + sum((in_space(motion.velocity(p)) / 1000 * f).sum(axis=1) for p, f in pairs)
    return heavy + pairs[1][1], moment, power


MECHANISMS = [
    *(pytest.param(random_planar(seed), False, id=f"planar{seed}") for seed in range(24)),
    *(pytest.param(random_planar(seed), True, id=f"rubbing{seed}") for seed in range(24, 36)),
    *(pytest.param(random_spatial(seed), False, id=f"spatial{seed}") for seed in range(10)),
    *(
        pytest.param(case_data(name), False, id=name)
        for name in ("jansen-leg", "stephenson-triad", "double-butterfly", "geared-five-bar", "wheel-rolled-by-crank")
    ),
]


@pytest.mark.parametrize(("plain", "friction"), MECHANISMS)
def test_each_link_is_in_equilibrium_and_the_power_balances(plain, friction):
    data = randomly_loaded(plain, 7, friction)
    model = solver.from_dict(data)
    motion = solver.solve(model, np.linspace(*cycle(model), 13)[1:-1])
    motion = motion[~forces.analyse(motion).jammed]
    found, joints = forces.analyse(motion), {joint.name: joint for joint in model.joints}
    driven = found.joints[model.drivers[0].gauge.joint]
    powers = [external(data, motion, link)[2] for link in data["masses"]]
    lost = found.power[:, 0] + sum(powers)
    if friction:
        assert (lost > 0).all()
    else:
        close(lost / np.abs(powers).max(), 0, 1e-9)
    for link in data["masses"]:
        force, moment, _ = external(data, motion, link)
        scale = np.abs(force).max()
        for name, links in found.joints.items():
            if link in links:
                joint = joints.get(name)
                point = name if joint is None else joint.at or joint.centres[1]
                place, own = (
                    in_space(motion.position((links[1], model.points[point]))) / 1000,
                    in_space(found.force(name, link)),
                )
                force, moment = force + own, moment + np.cross(place, own) + in_space(found.moment(name, link))
                scale = max(scale, np.abs(own).max())
        if link in driven:
            axis = embedded(getattr(joints.get(model.drivers[0].gauge.joint), "axis", None) or (0, 0, 1))
            moment = moment + found.efforts * axis / np.linalg.norm(axis) * (1 if link == driven[1] else -1)
        close(np.array([force, moment]) / scale, 0, 1e-9)


@pytest.mark.parametrize(
    "name",
    [
        "stewart-platform",
        "serial-robot-five-axes",
        "bennett",
        "lead-screw-slide",
        "hooke-joint",
        "cylinder-driven-clamp",
        "planetary-two-inputs-three-planets",
        "five-bar-two-inputs",
        "scissor-lift",
        "sarrus",
    ],
)
def test_the_power_balances_with_any_drivers_and_redundancy(name):
    data = randomly_loaded(case_data(name) | {"unit": "mm"}, 3)
    model = solver.from_dict(data)
    motion = solver.solve(model, [[own.drawn + 1.5 for own in model.drivers]])
    powers = [external(data, motion, link)[2] for link in data["masses"]]
    close((forces.analyse(motion).power.sum(axis=1) + sum(powers)) / np.abs(powers).max(), 0, 1e-9)


def test_a_point_on_a_curve_is_pushed_square_to_it():
    ellipse = {"type": "ellipse", "centre": [0, 0], "major": [50, 0], "minor": [0, 30]}
    data = {
        "points": {"O": [0, 0], "P": [50, 0]},
        "links": {"frame": ["O"], "arm": ["O"], "block": ["P"]},
        "ground": "frame",
        "joints": [
            {"name": "track", "type": "curve", "links": ["frame", "block"], "at": "P", "curve": ellipse},
            {"name": "slide", "type": "prismatic", "links": ["arm", "block"], "at": "P", "axis": [1, 0]},
        ],
        "drivers": [{"joint": "O"}],
    }
    found = at(loaded(data, loads=[{"link": "block", "at": "P", "force": [10, 0]}]), 40, 130)
    normal = found.motion.position("P") / [2500, 900]
    close(found.force("track")[:, 0] * normal[:, 1], found.force("track")[:, 1] * normal[:, 0], 1e-9)
    close(found.efforts[:, 0], -10 * found.motion.velocity("P")[:, 0] / 1000)


def rubbing_slide(model, force, coefficient, **more):
    loads = [
        {"link": "slider", "at": "B", "force": force},
        {"type": "friction", "joint": "slide", "coefficient": coefficient} | more,
    ]
    return loaded(model, loads=loads, unit="m")


def test_published_holding_torque_with_friction():
    found, exact = at(rubbing_slide(slider_crank(6, 18, 0, 120), [-100, 0], 0.25), 120), MACHINES[7]["exact"]
    got = [found.load("B"), abs(found.force("slide")[:, 1]), found.load("slide"), found.efforts[:, 0]]
    close(np.ravel(got), list(exact.values()), 1e-5)


def test_published_scotch_yoke_with_friction():
    pin = 3.5 / math.sqrt(2)
    data = {
        "unit": "m",
        "points": {"O": [0, 0], "A": [pin, pin], "Y": [9, 0]},
        "links": {"frame": ["O"], "crank": ["O", "A"], "yoke": ["Y"]},
        "ground": "frame",
        "joints": [
            {"name": "slot", "type": "slot", "links": ["yoke", "crank"], "at": "A", "axis": [0, 1]},
            {"name": "guide", "type": "prismatic", "links": ["frame", "yoke"], "at": "Y", "axis": [1, 0]},
        ],
        "drivers": [{"joint": "O"}],
        "loads": [
            {"link": "yoke", "at": "Y", "force": [-300, 0]},
            {"type": "friction", "joint": "slot", "coefficient": 0.15},
        ],
    }
    found = at(solver.from_dict(data), 0)
    close([-found.force("slot")[0, 1], -found.efforts[0, 0]], list(MACHINES[8]["exact"].values()), 1e-4)


def test_a_drawer_pushed_off_centre_jams_where_the_textbook_says():
    """Pushed at an offset h, a slider of length L needs F / (1 - 2 mu h / L)."""
    for offset, expected in [(1.0, 10 / (1 - 0.5)), (2.1, math.nan)]:
        data = {
            "points": {"B": [0, 0], "H": [0, offset], "F": [-5, offset]},
            "links": {"frame": ["F"], "slider": ["B", "H"]},
            "ground": "frame",
            "joints": [{"name": "slide", "type": "prismatic", "links": ["frame", "slider"], "at": "B", "axis": [1, 0]}],
            "drivers": [{"points": ["F", "H"]}],
        }
        found = at(rubbing_slide(data, [-10, 0], 0.25, length=1), 6)
        close(found.efforts, expected)
        assert found.jammed[0] == math.isnan(expected) == any("jams" in note for note in found.notes)


def pendulum(**more):
    data = {"points": {"O": [0, 0], "G": [200, 0]}, "links": {"frame": ["O"], "arm": ["O", "G"]}, "ground": "frame"}
    return loaded(data, drivers=[{"joint": "O"}], masses={"arm": {"mass": 2, "centre": "G"}}, gravity=[0, -10], **more)


def test_a_pin_rubs_at_its_friction_circle_and_locks_inside_it():
    model = pendulum(loads=[{"type": "friction", "joint": "O", "coefficient": 0.75, "radius": 20}])
    found = at(model, 0, 180, 91, static=True)
    close(found.efforts[:, 0], 20 * (0.2 * np.cos(np.radians([0, 180, 91])) + 0.02 * 0.6))
    assert found.self_locking.tolist() == [False, False, True] and "self-locking at 91°" in found.notes[0]


def test_springs_dampers_tables_and_one_way_loads():
    loads = [
        {"type": "spring", "joint": "O", "stiffness": 3, "damping": 0.5, "free": 10},
        {"link": "arm", "torque": 2, "table": [[0, 0], [100, 1], [100, 5]], "period": 200},
        {"link": "arm", "at": "G", "force": [0, -50], "resists": True},
        {"link": "arm", "at": "G", "force": [0, 5], "follows": True},
        {"type": "spring", "links": ["frame", "arm"], "points": [[0, 100], "G"], "stiffness": 200, "free": 0},
    ]
    angles = np.radians([50, 150, 410])
    # A spring of no free length, k a b = m g b, balances the weight in every posture.
    expected = 3 * (angles - math.radians(10)) + 0.5 - 2 * np.array([0.5, 2.5, 0.1]) + 10 * np.cos(angles).clip(0) - 1
    close(at(pendulum(loads=loads), 50, 150, 410).efforts[:, 0], expected)
    with pytest.raises(solver.InputError, match="runs from 0 to 90, and the driver reads 95"):
        at(pendulum(loads=[{"link": "arm", "torque": 2, "table": [[0, 0], [90, 1]]}]), 95)


@pytest.mark.parametrize("space", [[], [0]])
@pytest.mark.parametrize("torque", [6, -6])
def test_teeth_push_their_wheels_apart_and_a_belt_pulls(space, torque):
    def wheels(**mesh):
        hinges = [
            {"name": f"{n} bearing", "type": "revolute", "links": ["frame", n], "at": p, "axis": [0, 0, 1]}
            for n, p in ("aO", "bC")
        ]
        mesh |= {"name": "mesh", "links": ["a", "b"], "centres": ["O", "C"]} | (
            {"axes": [[0, 0, 1]] * 2} if space else {}
        )
        for hinge in [] if space else hinges:
            del hinge["axis"]
        data = {
            "points": {"O": [0, 0, *space], "C": [80, 0, *space]},
            "links": {"frame": ["O", "C"], "a": ["O"], "b": ["C"]},
        }
        loads = [{"link": "b", "torque": [0, 0, torque] if space else torque}]
        found = at(
            loaded(data, ground="frame", joints=[*hinges, mesh], drivers=[{"joint": "a bearing"}], loads=loads), 33
        )
        return found.force("b bearing")[0, :2]

    close(
        wheels(type="gear", teeth=[20, 60], pressure_angle=25),
        [-100 * math.tan(math.radians(25)), -torque / 0.06],
        1e-7,
    )
    close(wheels(type="gear", teeth=[20, 60], internal=True), [50 * math.tan(math.radians(20)), -torque / 0.12], 1e-7)
    close(np.linalg.norm(wheels(type="belt", radii=[10, 30])), 200, 1e-7)


def test_redundancy_leaves_efforts_and_whatever_else_can_be_told():
    data = case_data("double-parallelogram")
    found = at(solver.from_dict(randomly_loaded(data, 1)), data["drivers"][0].get("drawn", 0) + 5)
    assert len(found.indeterminate) == 6 and np.isfinite(found.efforts).all() and "indeterminate" in found.notes[0]
    flat = four_bar_data(100, 30, 90, 70, 60) | {"loads": [{"link": "coupler", "at": "P", "force": [3, -40]}]}
    hinges = [("O", "frame", "crank"), ("A", "crank", "coupler"), ("B", "coupler", "rocker"), ("Q", "frame", "rocker")]
    solid = flat | {
        "points": {name: [*place, 0] for name, place in flat["points"].items()},
        "joints": [{"name": p, "type": "revolute", "links": links, "at": p, "axis": [0, 0, 1]} for p, *links in hinges],
        "loads": [{"link": "coupler", "at": "P", "force": [3, -40, 7]}],
    }
    for data in (flat, solid):
        data["loads"].append({"type": "friction", "joint": "B", "coefficient": 0.2, "radius": 4})
    plane, space = (at(solver.from_dict(data), 10, 200) for data in (flat, solid))
    close(space.efforts, plane.efforts)
    close(space.force("B")[:, :2], plane.force("B"))
    close(space.load("B"), plane.load("B"))
    assert np.isnan(space.force("B")[:, 2]).all()
    rubbing = randomly_loaded(case_data("double-parallelogram"), 1, friction=True)
    with pytest.raises(solver.MotionError, match="statics cannot tell"):
        at(solver.from_dict(rubbing), rubbing["drivers"][0].get("drawn", 0))


def test_singular_postures_give_no_nonsense():
    model = loaded(four_bar_data(100, 30, 100, 30, 60), loads=[{"link": "rocker", "torque": 2}])
    found = at(model, 170, 180, 190)
    close(found.efforts, -2, 1e-7)
    assert np.isnan(found.force("A")).any(axis=1).tolist() == [False, True, False] and "At 180°" in found.notes[0]
    found = forces.analyse(
        solver.sweep(solver.from_dict(randomly_loaded(four_bar_data(100, 60, 70, 50, 30), 2)), postures=9)
    )
    assert np.isnan(found.efforts[:, 0]).tolist() == [True, *[False] * 7, True] and "dead centre" in found.notes[0]
    assert np.isnan(forces.analyse(found.motion[0]).force("A")).all()


def test_an_idle_rod_is_reported_only_if_its_load_would_spin_it():
    data = case_data("rssr-rates")
    model = solver.from_dict(data)
    rod = next(
        link for link, own in model.links.items() if len(set(own) & set(model.pins)) == 2 and link != model.ground
    )
    ends, reading = (
        np.array([model.points[name] for name in model.links[rod] if name in model.pins]),
        model.drivers[0].drawn,
    )
    for centre, spins in [(ends.mean(axis=0), False), (ends.mean(axis=0) + 5, True)]:
        found = at(loaded(data, masses={rod: {"mass": 1, "centre": centre.tolist()}}, gravity=[1, 2, -9]), reading + 9)
        assert np.isfinite(found.efforts).all() and any("spin idly" in note for note in found.notes) == spins


def test_loads_go_with_their_links_into_another_posture_or_unit():
    for data in (randomly_loaded(random_spatial(0), 4), randomly_loaded(random_planar(3), 4)):
        data["loads"][0]["follows"] = True
        first, second = list(data["masses"])[:2]
        data["loads"] += [
            {"type": "spring", "joint": data["drivers"][0]["joint"], "stiffness": 2, "free": 7},
            {"type": "spring", "links": [first, second], "points": list(data["points"].values())[:2], "stiffness": 90},
        ]
        model = solver.from_dict(data | {"unit": "in"})
        there, further = np.linspace(*cycle(model), 7)[[2, 4]]
        expected = at(model, further).efforts
        for other in (solver.posed(model, [there]), in_millimetres(model)):
            close(at(other, further).efforts / expected, 1, 1e-8)


@pytest.mark.parametrize(
    ("loading", "words"),
    [
        ({"masses": {"crnk": {"mass": 1, "centre": "A"}}}, "no link 'crnk'. Did you mean 'crank'"),
        ({"masses": {"crank": {"centre": "A"}}}, "the mass of 'crank': the key 'mass' is missing"),
        ({"masses": {"crank": {"mass": -1, "centre": "A"}}}, "zero or more"),
        ({"loads": [{"link": "piston", "torque": 1}]}, "load 1: there is no link 'piston'"),
        ({"loads": [{"link": "crank", "force": [1, 0]}]}, "'at' is missing"),
        ({"loads": [{"joint": "A", "stiffness": 1}]}, 'add "type": "spring"'),
        ({"loads": [{"type": "friction", "joint": "A", "coefficient": 0.1}]}, "'radius' is missing"),
        ({"loads": [{"link": "crank", "torque": 1, "table": [[5, 1], [2, 1]]}]}, "sort the rows"),
        ({"gravity": [0, 0, -9.81]}, "gravity: expected a list of 2"),
    ],
)
def test_a_bad_load_is_named(loading, words):
    with pytest.raises(solver.InputError, match=words):
        loaded(four_bar_data(100, 30, 90, 70, 60), **loading)
