# SPDX-License-Identifier: LGPL-2.1-or-later
"""The solver against its peers, and how it grows. Needs: pip install -e ".[benchmark,test]" """

from __future__ import annotations

import functools
import itertools
import json
import os
import sys
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import Any

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
PROJECT = Path(__file__).resolve().parent.parent
sys.path += [str(PROJECT), str(PROJECT / "tests")]

import peers  # noqa: E402
from timing import best_seconds  # noqa: E402

import solver  # noqa: E402

from support import scissor_lift  # noqa: E402

RUNS = [(name, 3600, rates) for name in peers.CONSTRUCTIONS for rates in (False, True)]
RUNS += [("crank-rocker", 100_000, False), ("jansen", 100_000, False), ("triad", 3600, False), ("rssr", 3600, False)]
SHIFTS = itertools.count()


def data_of(name: str) -> Any:
    return json.loads((PROJECT / "tests" / "cases" / "speed" / f"{name}.json").read_text())


def collected(model: solver.Model, postures: int, rates: bool = False) -> list[Any]:
    start = next(SHIFTS) * 1e-3
    motion = solver.sweep(model, start, start + 360, postures)
    kinds = (motion.position, motion.velocity, motion.acceleration)[: 3 if rates else 1]
    return [kind(point) for kind in kinds for point in model.points]


def from_scratch(data: Any, postures: int, rates: bool) -> list[Any]:
    return collected(solver.from_dict(data), postures, rates)


def with_masses(data: Any) -> Any:
    model = solver.from_dict(data)
    centres = {
        link: [sum(axis) / len(axis) for axis in zip(*(model.points[p] for p in own), strict=True)]
        for link, own in model.links.items()
    }
    return data | {
        "gravity": [0, -9.81],
        "masses": {link: {"mass": 0.1, "centre": at, "inertia": 1e-5} for link, at in centres.items()},
    }


def reactions(model: solver.Model) -> list[Any]:
    start = next(SHIFTS) * 1e-3
    found = solver.forces.analyse(solver.sweep(model, start, start + 360, 3600))
    return [found.efforts, *(found.force(joint, link) for joint, links in found.joints.items() for link in links[1:])]


def peak_bytes(work: Callable[[], Any]) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def lift(links: int) -> None:
    model = solver.from_dict(scissor_lift(links // 2 - 1))
    solver.check(model)
    motion = solver.sweep(model, 300, 900, 360)
    for point in model.points:
        motion.position(point)


def main() -> None:
    for name, postures, rates in RUNS:
        data = data_of(name)
        peer = (
            peers.pylinkage(name, data, postures, rates)
            if name in peers.CONSTRUCTIONS
            else peers.solvespace(data, postures)
        )
        peer()
        theirs = best_seconds(peer)
        warm = best_seconds(functools.partial(collected, solver.from_dict(data), postures, rates))
        cold = best_seconds(functools.partial(from_scratch, data, postures, rates))
        print(
            f"{name}, {postures}{' with rates' * rates}: {theirs / warm:.1f}x the peer; "
            f"first call {cold * 1e3:.1f} ms, {theirs / cold:.2f}x"
        )
    loaded = solver.from_dict(with_masses(data_of("jansen")))
    forces, rates = (best_seconds(work) for work in (lambda: reactions(loaded), lambda: collected(loaded, 3600, True)))
    print(f"jansen, 3600, a sweep with its efforts and every reaction: {forces / rates:.1f}x the sweep with rates")
    for what, measure in (("time", best_seconds), ("memory", peak_bytes)):
        small, large = (measure(functools.partial(lift, links)) for links in (20, 200))
        print(f"scissor lift, 200 links over 20: {large / small:.1f}x the {what}")
    model = solver.from_dict(data_of("jansen"))
    moving = sum(model.link_of(point) != model.ground for point in model.points)
    print(
        f"jansen, a million postures: {peak_bytes(lambda: collected(model, 10**6)) / (moving * 16e6):.2f}x "
        "the arrays of its moving points"
    )


if __name__ == "__main__":
    main()
