# SPDX-License-Identifier: LGPL-2.1-or-later
"""The fastest other solver for each model: pylinkage with numba, and SolveSpace through slvs."""

from __future__ import annotations

import ctypes
import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

# The points of each model in an order in which two earlier ones place the next.
CONSTRUCTIONS = {
    "crank-rocker": {"B": "AD", "P": "AB"},
    "jansen": {"B": "AZ", "C": "AZ", "D": "ZB", "E": "DC", "F": "CE"},
}


def pylinkage(name: str, data: dict[str, Any], postures: int, rates: bool) -> Callable[[], Any]:
    import numba  # noqa: F401  pylinkage runs uncompiled, without a word, if this is missing
    from pylinkage import actuators, components, dyads, simulation

    at = {point: tuple(map(float, place)) for point, place in data["points"].items()}
    joints = {point: components.Ground(*at[point]) for point in data["links"]["frame"]}
    joints["A"] = actuators.Crank(joints["O"], math.hypot(*at["A"]), math.tau / postures, math.atan2(*at["A"][::-1]))
    for point, parents in CONSTRUCTIONS[name].items():
        reaches = [math.dist(at[point], at[parent]) for parent in parents]
        joints[point] = dyads.RRRDyad(*(joints[parent] for parent in parents), *reaches, *at[point])
    linkage = simulation.Linkage(list(joints.values()))
    linkage.set_input_velocity(joints["A"], 1.0)
    step = linkage.step_fast_with_kinematics if rates else linkage.step_fast
    return lambda: step(postures)


def solvespace(data: dict[str, Any], postures: int) -> Callable[[], Any]:
    import slvs

    at, given, sought = dict(data["points"]), 1, 2
    size, rods = len(at["O"]), [points for link, points in data["links"].items() if link not in ("frame", "crank")]
    known = {*data["links"]["frame"], "A"}
    if size == 3:
        # A hinge is a ball that also keeps its distance from a second point on the axis.
        at["axis"] = (np.array(at["D"]) + 50 * np.array(data["joints"][1]["axis"])).tolist()
        known, rods = known | {"axis"}, [*rods, ["axis", "B"]]
    slvs.clear_sketch()
    plane = [slvs.add_base_2d(given)] if size == 2 else []
    add = slvs.add_point_2d if plane else slvs.add_point_3d
    points = {name: add(given if name in known else sought, *place, *plane) for name, place in at.items()}
    for first, second in (pair for rod in rods for pair in itertools.combinations(rod, 2)):
        slvs.distance(
            sought, points[first], points[second], math.dist(at[first], at[second]), *plane or [slvs.E_FREE_IN_3D]
        )
    wanted = [handle for name in data["points"] for handle in points[name]["param"][:size]]
    crank = complex(*at["A"][:2]) * np.exp(1j * np.linspace(0, math.tau, postures + 1)[1:])
    # The Python binding leaks its scratch memory, which would slow the peer unfairly.
    tidy = ctypes.CDLL(slvs.solvespace.__file__)["_ZN10SolveSpace8Platform16FreeAllTemporaryEv"]

    def solved(pin: complex) -> list[float]:
        for handle, value in zip(points["A"]["param"], (pin.real, pin.imag), strict=False):
            slvs.set_param_value(handle, value)
        slvs.solve_sketch(sought, False)
        tidy()
        return [slvs.get_param_value(handle) for handle in wanted]

    return lambda: np.array([solved(pin) for pin in crank.tolist()])
