# SPDX-License-Identifier: LGPL-2.1-or-later
import itertools
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import solver
from solver import Cancelled, InputError, MotionError, measures, synthesis
from solver.synthesis import Limits
from solver.synthesis.fitting import Fitted
from solver.synthesis.paths import verified
from solver.synthesis.targets import path_target

from support import PROJECT, four_bar

READINGS = 40 + np.array([0, 21, 60, 85, 130, 150, 190, 228, 250, 281, 300, 335.0])
KNOWN = four_bar(100, 30, 90, 70, 40)
POINTS = solver.solve(KNOWN, READINGS).position("P")
TURN = np.linspace(0, 2 * np.pi, 30, endpoint=False)


def rms_on_a_fine_sweep(candidate, points):
    path = solver.sweep(candidate.model, postures=40_001).position(candidate.tracer) @ [1, 1j]
    chords, spokes = np.diff(path), (points @ [1, 1j])[:, None] - path[:-1]
    return np.sqrt(np.mean(np.abs(spokes - chords * (spokes / chords).real.clip(0, 1)).min(axis=1) ** 2))


def assert_sound(found, points):
    assert [own.rms for own in found] == sorted(own.rms for own in found)
    for own in found:
        assert own.rms == pytest.approx(rms_on_a_fine_sweep(own, points), abs=1e-6 * np.ptp(points))
        assert (np.diff(own.readings) * own.model.drivers[0].speed >= 0).all() and np.ptp(own.readings) <= 360
        misses = np.linalg.norm(solver.solve(own.model, own.readings).position("P") - points, axis=1)
        assert np.sqrt(np.mean(misses**2)) <= 1.2 * own.rms + 1e-6 * np.ptp(points)
        assert not solver.reach(own.model).change_points


@pytest.mark.parametrize("seed", range(5))
def test_coupler_curves_are_recovered_at_any_scale(seed):
    random = np.random.default_rng(seed)
    model = four_bar(100, *random.uniform([20, 85, 60], [35, 100, 80]), 40, tracer=complex(*random.normal(size=2)))
    points = solver.solve(model, READINGS[:: (-1) ** seed]).position("P") * 100.0 ** (seed - 2) + 5
    found = synthesis.path(points, seed=seed)
    assert_sound(found, points)
    assert len(found) > 1 and found[0].rms < 1e-4 * np.ptp(points, axis=0).max() and found[0].full_turn


def test_a_timed_path_is_met_on_time():
    best = synthesis.path(POINTS, turns=READINGS + 100)[0]
    assert np.diff(best.readings) == pytest.approx(np.diff(READINGS))
    assert solver.solve(best.model, best.readings).position("P") == pytest.approx(POINTS, abs=1e-6)


def test_a_slider_crank_is_recovered():
    pin = 30 * np.exp(1j * np.radians(READINGS))
    path = pin + (0.5 + 0.4j) * (np.sqrt(80**2 - (12 - pin.imag) ** 2) + 1j * (12 - pin.imag))
    best = synthesis.path(np.column_stack([path.real, path.imag]), kinds="slider-crank")[0]
    lengths = [math.dist(*(best.model.points[name] for name in ends)) for ends in ("OA", "AB")]
    assert best.kind == "slider-crank" and lengths == pytest.approx([30, 80])


def test_an_open_path_needs_no_crank():
    rocking = four_bar(100, 70, 60, 80, 60)
    points = solver.solve(rocking, np.linspace(20, 100, 150)).position("P")
    found = synthesis.path(points, count=2)
    assert_sound(found, points)
    assert found[0].rms < 1e-3 * np.ptp(points, axis=0).max()


def test_six_bars_come_in_where_four_bars_are_poor():
    radius = 40 + 7 * np.cos(3 * TURN) + 5 * np.sin(4 * TURN)
    points = radius[:, None] * np.column_stack([np.cos(TURN), np.sin(TURN)])
    found = synthesis.path(points, effort=1, count=2)
    assert_sound(found, points)
    assert len(found[0].model.links) == 6 and found[0].full_turn
    assert found[0].rms < synthesis.path(points, effort=1, kinds=["four-bar", "slider-crank"])[0].rms


def test_limits_hold_and_those_that_bind_are_named():
    limits = Limits(min_length=20, max_length=70, pivots=(-40, -30, 120, 20), min_transmission=40, full_turn=True)
    found = synthesis.path(POINTS, limits=limits, kinds="four-bar", effort=1)
    assert_sound(found, POINTS)
    for own in found:
        points = own.model.points
        assert all(20 <= math.dist(points[a], points[b]) <= 70 for a, b in ("OA", "AB", "BQ", "QO"))
        assert all(-40 <= points[name][0] <= 120 and -30 <= points[name][1] <= 20 for name in "OQ")
        angle = measures.extremes(own.model, measures.transmission_angle)
        assert own.min_transmission == pytest.approx(min(angle.low, 180 - angle.high), abs=1e-4)
        assert own.min_transmission >= 40 and own.full_turn
    assert "max_length" in found[0].binding and found[0].rms < 2


def test_the_limit_in_the_way_is_named():
    limits = Limits(max_length=25, min_transmission=5, max_error=0.01)
    with pytest.raises(MotionError, match=r"Ease the greatest link length or the greatest error \(the best found is"):
        synthesis.path(POINTS, limits=limits, kinds="four-bar", effort=1, count=1)


def test_limits_that_leave_only_useless_designs_are_named():
    with pytest.raises(MotionError, match=r"Ease the greatest link length\."):
        synthesis.path(POINTS, limits=Limits(max_length=5, min_transmission=5), kinds="four-bar", effort=1, count=1)


def test_defects_are_refused():
    drawn = {
        name: complex(*KNOWN.points[own])
        for name, own in zip("OQABP", [*KNOWN.links[KNOWN.ground], *"ABP"], strict=True)
    }

    def verdict(points, turns, **moved):
        design = Fitted("four-bar", drawn | moved, 1, np.array(turns, float), 0.0)
        return verified(design, path_target(points, False, None), Limits(), "mm")

    assert verdict(POINTS, READINGS - 40).rms < 1e-6
    swapped = [0, 1, 5, 3, 4, 2, *range(6, 12)]
    assert verdict(POINTS[swapped], READINGS[swapped] - 40) is None
    assert verdict(POINTS[swapped], READINGS - 40) is None
    # A long crank meets a dead centre; a parallelogram, change points.
    assert verdict(POINTS, READINGS - 40, A=3 * drawn["A"]) is None
    assert verdict(POINTS, READINGS - 40, B=drawn["A"] + 100) is None


def test_a_seed_gives_the_same_answers_on_any_executor():
    with ThreadPoolExecutor(2) as pool:
        assert synthesis.path(POINTS, seed=3, executor=pool) == synthesis.path(POINTS, seed=3)


def test_a_search_can_be_cancelled():
    calls = itertools.count()
    with pytest.raises(Cancelled):
        synthesis.path(POINTS, progress=lambda share, text: next(calls) < 5)
    assert next(calls) == 6


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: synthesis.path([[0, 0], [1, 1]]), "from 3 to"),
        (lambda: synthesis.path([[1, 1]] * 5), "fewer than 3 places"),
        (lambda: synthesis.path([[0, 0], [1, 1], [0, 0]]), "fewer than 3 places"),
        (lambda: synthesis.path([[0, 0], [1, math.nan], [2, 0]]), "row 2"),
        (lambda: synthesis.path(POINTS, turns=READINGS[[1, 0, *range(2, 12)]]), "all rise or all fall"),
        (lambda: synthesis.path(POINTS, kinds="fourbar"), "Did you mean 'four-bar'"),
        (lambda: synthesis.path(POINTS, seed=-1), "seed"),
        (lambda: synthesis.path(POINTS, executor=4), "Executor"),
        (lambda: Limits(min_length=5, max_length=4), "below the greatest"),
        (lambda: Limits(pivots=(0, 0, 0, 1)), "is empty"),
        (lambda: Limits(min_transmission=90), "below 90"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_dense_path_with_scatter_is_fitted_to_its_scatter():
    points = solver.sweep(KNOWN, postures=401).position("P")[:-1] + np.random.default_rng(3).normal(0, 1.0, (400, 2))
    best = synthesis.path(points, kinds="four-bar", count=1, effort=1)[0]
    assert best.rms == pytest.approx(rms_on_a_fine_sweep(best, points), rel=1e-3) and best.rms < 1.1


def test_crank_angles_may_be_written_within_one_turn():
    best = synthesis.path(POINTS, turns=(READINGS + 200) % 360, kinds="four-bar", count=1, effort=1)[0]
    assert best.rms < 1e-3


def test_some_of_what_is_offered_transmits_well():
    dee = [[x, 0] for x in range(0, 80, 10)] + [[40 + 40 * math.cos(t), 25 * math.sin(t)] for t in TURN[:15:2]]
    found = synthesis.path(dee, kinds="four-bar", effort=1)
    assert min(own.min_transmission for own in found) >= 3 and max(own.min_transmission for own in found) >= 30


@pytest.mark.parametrize("count", [2, 3])
def test_a_tray_is_kept_level_by_a_parallelogram(count):
    postures = np.array([[0, 0, 10], [30, 20, 10], [50, 60, 10]][:count])
    best = synthesis.guide(postures, kinds="four-bar")[0]
    motion = solver.solve(best.model, best.readings)
    assert motion.position("P") == pytest.approx(postures[:, :2], abs=1e-7)
    assert motion.rotation("Coupler") == pytest.approx(0, abs=1e-7) and best.min_transmission > 45


def test_a_generators_links_point_as_asked_or_are_said_to_be_opposed():
    random, seen = np.random.default_rng(0), set()
    for _ in range(25):
        angles = np.sort(random.uniform(0, 100, (3, 2)), axis=0) + random.uniform(0, 260, 2)
        try:
            (found,) = synthesis.from_angles(angles)
        except MotionError:
            continue
        motion = solver.solve(found.model, angles[:, 0])
        for column, (link, pivot, pin) in enumerate([("Crank", "O", "A"), ("Rocker", "Q", "B")]):
            arm = (motion.position(pin) - motion.position(pivot)) @ [1, 1j]
            way = -1 if link in found.opposed else 1
            assert way * arm / abs(arm) == pytest.approx(np.exp(1j * np.radians(angles[:, column])))
        seen.add(found.opposed)
    assert len(seen) >= 3


def test_limits_steer_a_fitted_function():
    task = (lambda x: 1 / x, (1, 2), (30, 90), (60, 90))
    free = synthesis.function(*task, points=9)[0]
    held = synthesis.function(*task, points=9, limits=Limits(max_length=240))[0]
    assert held.binding == ("max_length",) and free.rms < held.rms < 0.35
    assert synthesis.function(lambda x: x, (0, 1), (45, 90), (45, 90))[0].worst < 1e-9


def test_tuning_keeps_to_a_transmission_angle():
    vary = {name: (0.5 * size, 1.6 * size) for name, size in synthesis.dimensions(KNOWN).items() if "-" in name}
    line = [[x, 60] for x in range(0, 80, 10)]
    tuned = synthesis.optimise(KNOWN, vary, point="P", path=line, min_transmission=40, effort=1)
    angles = measures.transmission_angle(solver.sweep(tuned.model, postures=3601))
    assert tuned.min_transmission == pytest.approx(90 - np.abs(angles - 90).max(), abs=1e-3)
    assert tuned.min_transmission >= 40 and tuned.after < tuned.before / 2


def test_cognates_of_a_four_bar_that_is_drawn_at_one_of_their_dead_centres():
    model = solver.load(PROJECT / "examples" / "watt.json")
    unlimited = solver.to_dict(model) | {"joints": [], "drivers": [{"joint": next(iter(model.pins))}]}
    curve = solver.circuit(solver.from_dict(unlimited), 20_001).position("P") @ [1, 1j]
    for cognate in synthesis.cognates(model, "P"):
        own = solver.sweep(cognate, postures=15).position("P") @ [1, 1j]
        assert np.abs(own[:, None] - curve).min(axis=1).max() < np.abs(np.diff(curve)).max()


def test_rounding_does_not_reorder_designs_that_tie():
    points, random = solver.solve(KNOWN, np.arange(15, 360, 30)).position("P"), np.random.default_rng(0)
    runs = [synthesis.path(points * (1 + 2e-16 * random.integers(-1, 2, (12, 2))), count=2) for _ in range(5)]
    assert np.ptp([[own.model.points["O"] for own in found] for found in runs], axis=0).max() < 1e-9
