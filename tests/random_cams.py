# SPDX-License-Identifier: LGPL-2.1-or-later
"""Seeded cams for every kind of follower."""

import numpy as np

from solver import cams

FOLLOWERS = {
    "knife": {"type": "knife", "offset": -6},
    "roller": {"type": "roller", "radius": 8, "offset": 9},
    "flat": {"type": "flat", "offset": 4},
    "swinging knife": {"type": "knife", "pivot_distance": 110, "arm_length": 90},
    "swinging roller": {"type": "roller", "radius": 8, "pivot_distance": 110, "arm_length": 90},
    "swinging flat": {"type": "flat", "pivot_distance": 110, "offset": 12},
}
SMOOTH = ["parabolic", "harmonic", "cycloidal", "polynomial_345", "modified_sine", "modified_trapezoid"]


def random_cam(seed, follower, direction="ccw"):
    """Odd seeds start at the top."""
    random = np.random.default_rng([seed, list(FOLLOWERS).index(follower), direction == "cw"])
    (rise, fall), lift = random.uniform(120, 160, 2), random.uniform(5, 10) * (-1) ** seed
    segments = [
        {"law": str(random.choice(SMOOTH)), "span": rise, "lift": lift},
        {"law": "dwell", "span": 20},
        {"law": str(random.choice(SMOOTH)), "span": fall, "lift": -lift},
        {"law": "dwell", "span": 340 - rise - fall},
    ]
    sizes = {"base_radius": random.uniform(50, 65), "direction": direction}
    return cams.from_dict(sizes | {"follower": FOLLOWERS[follower], "segments": segments})
