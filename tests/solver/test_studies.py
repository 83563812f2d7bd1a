# SPDX-License-Identifier: LGPL-2.1-or-later
import functools
import math

import numpy as np
import pytest

import solver
from solver import InputError, MotionError, measures, synthesis
from solver.synthesis.sizing import sizing_of

from support import PROJECT, case_model, four_bar, slider_crank

MODEL = four_bar(100, 30, 90, 70, 40)
ANGLES = np.linspace(0, 360, 25)


def example(name):
    return solver.load(PROJECT / "examples" / f"{name}.json")


@pytest.mark.parametrize(
    "name", ["four-bar", "slider-crank", "quick-return", "whitworth", "scotch-yoke", "jansen-leg", "chebyshev", "watt"]
)
def test_a_batch_moves_as_the_solver_moves_each_design(name):
    model, random = example(name), np.random.default_rng(1)
    sizing, readings = sizing_of(model), model.drivers[0].drawn + np.linspace(-5, 5, 7)[:, None]
    changed = {name: value + random.uniform(-0.05, 0.05, 3) for name, value in synthesis.dimensions(model).items()}
    batch = sizing.placed(changed, 3, readings)
    for index in range(3):
        wanted = {name: values[index] for name, values in changed.items()}
        design = synthesis.resized(model, wanted)
        assert {name: synthesis.dimensions(design)[name] for name in wanted} == pytest.approx(wanted, abs=1e-9)
        for point in model.points:
            assert solver.solve(design, readings).position(point) @ [1, 1j] == pytest.approx(
                batch.position(point)[index]
            )


@pytest.mark.parametrize("name", ["stephenson-triad", "double-butterfly", "geared-five-bar"])
def test_larger_groups_are_resized(name):
    model, random = case_model(name), np.random.default_rng(2)
    wanted = {name: value + random.uniform(-0.05, 0.05) for name, value in synthesis.dimensions(model).items()}
    design = synthesis.resized(model, wanted)
    assert synthesis.dimensions(design) == pytest.approx(wanted, abs=1e-8)
    assert max(math.dist(design.points[name], at) for name, at in model.points.items()) < 2


def test_a_trammel_is_tuned():
    model = example("trammel")
    points = solver.sweep(model, postures=8).position("P")
    spoiled = synthesis.resized(model, {"P.along": -35})
    found = synthesis.optimise(spoiled, {"P.along": (-50, -30)}, point="P", path=points, effort=1)
    assert found.dimensions == pytest.approx({"P.along": -40}, abs=1e-4)


def test_a_core_gives_the_same_study_as_closed_forms():
    closed, followed = example("slider-crank"), example("slider-crank")
    sizing_of(followed).in_closed_form = False
    tolerances = {"O-A": 0.3, "A-B": 0.2, "O.y": 0.5, "B-P": 0.1}
    first, second = (synthesis.tolerance_band(own, "P", tolerances, readings=ANGLES) for own in (closed, followed))
    assert second.left == pytest.approx(first.left) and second.error == pytest.approx(first.error)


def slider_slopes():
    """Of x = r cos t + sqrt(l² - r² sin² t), by r and by l."""
    sine, cosine = np.sin(np.radians(ANGLES)), np.cos(np.radians(ANGLES))
    run = np.sqrt(100**2 - (30 * sine) ** 2)
    return cosine - 30 * sine**2 / run, 100 / run


def test_sensitivity_of_a_piston():
    found = synthesis.sensitivity(example("slider-crank"), "B", ANGLES)
    assert [found["O-A"][:, 0], found["A-B"][:, 0]] == pytest.approx(np.array(slider_slopes()), abs=1e-8)
    assert not found["A-P"].any() and found["O.x"] == pytest.approx(np.tile([1, 0], (25, 1)), abs=1e-8)


def test_worst_case_of_a_piston():
    band = synthesis.tolerance_band(example("slider-crank"), "B", {"A-O": 1e-3, "A-B": 2e-3}, readings=ANGLES)
    by_crank, by_rod = slider_slopes()
    assert band.error == pytest.approx(1e-3 * np.abs(by_crank) + 2e-3 * by_rod, rel=1e-4)


def test_the_band_round_a_crank_pin_is_a_ring():
    band = synthesis.tolerance_band(example("four-bar"), "A", {"O-A": 0.5})
    assert np.linalg.norm([band.left, band.path, band.right], axis=2) == pytest.approx(
        np.outer([29.5, 30, 30.5], np.ones(361))
    )


@pytest.mark.parametrize(("name", "point"), [("four-bar", "P"), ("jansen-leg", "Toe")])
@pytest.mark.parametrize("spread", ["normal", "uniform"])
def test_random_mechanisms_stay_within_the_worst_case(name, point, spread):
    study = functools.partial(synthesis.tolerance_band, example(name), point, 0.01, readings=ANGLES)
    worst, sampled = study(), study(samples=2000, spread=spread)
    assert (sampled.error <= worst.error).all() and (sampled.error > 0.15 * worst.error).all() and not sampled.jammed


def test_jams_are_counted_and_leave_no_worst_case():
    # The crank of this one turns fully while it is shorter than 30.1.
    tight = four_bar(100, 30, 70, 60.1, 40)
    (crank,) = [name for name, value in synthesis.dimensions(tight).items() if value == pytest.approx(30)]
    band = synthesis.tolerance_band(tight, "P", {crank: 0.2}, samples=4000, spread="uniform")
    assert band.jammed == pytest.approx(0.25, abs=3 * math.sqrt(0.25 * 0.75 / 4000))
    for readings in (None, [40, 300]):
        with pytest.raises(MotionError, match="can jam"):
            synthesis.tolerance_band(tight, "P", {crank: 0.2}, readings=readings)


def test_lengths_are_tuned_back_to_a_path():
    model = example("four-bar")
    points = solver.solve(model, ANGLES[1::2]).position("P")
    spoiled = synthesis.resized(model, {"O-A": 24, "Q-B": 78, "A-P": 66})
    found = synthesis.optimise(spoiled, {"O-A": (15, 45), "Q-B": (50, 90), "A-P": (45, 75)}, point="P", path=points)
    assert (
        found.dimensions == pytest.approx({"O-A": 30, "Q-B": 70, "A-P": 60}) and found.after < 1e-6 < 1 < found.before
    )


def stroke_error(model):
    return abs(measures.stroke(model, joint="Bore").stroke - 75)


def test_a_measure_is_brought_down():
    found = synthesis.optimise(example("slider-crank"), {"O-A": (10, 120)}, measure=stroke_error, effort=1)
    assert found.dimensions["O-A"] == pytest.approx(37.5, abs=1e-4) and found.before == pytest.approx(15)


def test_a_dask_cluster_gives_the_same_results():
    from distributed import Client, LocalCluster

    model, points = example("four-bar"), solver.solve(MODEL, ANGLES[1::2]).position("P")

    def results(executor):
        band = synthesis.tolerance_band(model, "P", 0.1, samples=1500, seed=2, executor=executor)
        tuned = synthesis.optimise(model, {"A-P": (45, 75)}, point="P", path=points, executor=executor)
        designs = [own.model for own in [*synthesis.path(points, count=2, executor=executor), tuned]]
        return np.concatenate([band.left.ravel(), band.error, *(at for own in designs for at in own.points.values())])

    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**settings) as cluster, Client(cluster) as client:
        # The last bit of numpy 1's sines depends on where an array lies in memory, even within one process.
        assert results(client.get_executor()) == pytest.approx(results(None), rel=0, abs=1e-9)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: synthesis.dimensions(example("rssr")), InputError, "Only a planar"),
        (lambda: synthesis.dimensions(case_model("double-parallelogram")), InputError, "redundant joints"),
        (lambda: synthesis.dimensions(case_model("rack-and-pinion-drill-feed")), InputError, "cannot resize"),
        (lambda: synthesis.resized(MODEL, {"A-Z": 3}), InputError, "no dimension 'A-Z'"),
        (lambda: synthesis.resized(MODEL, {"A-B": 900}), MotionError, "cannot be joined"),
        (lambda: synthesis.sensitivity(four_bar(100, 30, 100, 30, 40), "P"), MotionError, "change point"),
        (lambda: synthesis.sensitivity(MODEL, "Z"), InputError, "no point 'Z'"),
        (lambda: synthesis.tolerance_band(MODEL, "P", 0), InputError, "above zero"),
        (lambda: synthesis.optimise(MODEL, {"A-B": (80, 99)}), InputError, "Give either"),
        (lambda: synthesis.optimise(MODEL, {"A-B": (99, 80)}, measure=len), InputError, "lowest value"),
        (
            lambda: synthesis.optimise(slider_crank(30, 100, 0, 50), {"A-B": (5, 20)}, point="B", path=[[0, 0]]),
            MotionError,
            "widen them",
        ),
    ],
)
def test_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call()
