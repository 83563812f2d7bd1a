# SPDX-License-Identifier: LGPL-2.1-or-later
"""Recover random crank-rockers' coupler curves from 12 unevenly timed points, beside pylinkage.

python benchmarks/synthesis.py [--curves 100] [--peer-runs 3] [--seed 0]
"""

from __future__ import annotations

import argparse
import sys
import time
import warnings
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import solver
from solver import synthesis

TOLERANCE, LEAST_SHARE, LEAST_RATIO = 1e-3, 0.95, 20


def coupler_points(random: np.random.Generator) -> np.ndarray:
    """Use the law of cosines, so that the targets owe nothing to the solver."""
    while True:
        crank, (frame, coupler, rocker) = random.uniform(10, 50), random.uniform(30, 150, 3)
        if crank < frame and abs(coupler - rocker) < frame - crank and frame + crank < coupler + rocker:
            break
    steps = random.uniform(0.25, 1.75, 12)
    pin = crank * np.exp(2j * np.pi * (random.random() + random.choice([-1, 1]) * steps.cumsum() / steps.sum()))
    apart = np.abs(frame - pin)
    corner = random.choice([-1, 1]) * np.arccos((coupler**2 + apart**2 - rocker**2) / (2 * coupler * apart))
    arm = coupler * complex(random.uniform(-0.5, 1.5), random.uniform(-1, 1))
    path = (pin + arm * np.exp(1j * corner) * (frame - pin) / apart) * np.exp(2j * np.pi * random.random())
    return np.column_stack([path.real, path.imag]) + random.uniform(-100, 100, 2)


def miss(best: synthesis.Candidate, points: np.ndarray) -> float:
    """Measure afresh, on a fine sweep, over the greatest distance between two of the points."""
    path = solver.sweep(best.model, postures=100_001).position("P")
    nearest = [np.linalg.norm(path - point, axis=1).min() for point in points]
    return float(np.sqrt(np.mean(np.square(nearest))) / np.linalg.norm(points[:, None] - points, axis=2).max())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("curves", 100), ("peer-runs", 3), ("seed", 0)):
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    random = np.random.default_rng(options.seed)
    targets = [coupler_points(random) for _ in range(options.curves)]
    seconds, misses = [], []
    for points in targets:
        start = time.process_time()
        best = synthesis.path(points)[0]
        seconds.append(time.process_time() - start)
        misses.append(miss(best, points))
    recovered = sum(own <= TOLERANCE for own in misses)
    print(f"recovered to {TOLERANCE:.1%}: {recovered} of {len(targets)}; worst {max(misses):.3%}")
    print(f"processor time: median {np.median(seconds):.3f} s, longest {max(seconds):.2f} s")
    met = recovered >= LEAST_SHARE * len(targets)
    if options.peer_runs:
        from pylinkage.synthesis import path_generation

        warnings.filterwarnings("ignore", "Path generation over")
        theirs, answered = [], 0
        for points in targets[: options.peer_runs]:
            start = time.process_time()
            answered += bool(path_generation([tuple(point) for point in points.tolist()]).solutions)
            theirs.append(time.process_time() - start)
        ratio = np.median(theirs) / np.median(seconds)
        print(
            f"pylinkage: median {np.median(theirs):.1f} s, {answered} of {len(theirs)} answered; {ratio:.0f} times ours"
        )
        met = met and ratio >= LEAST_RATIO
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
