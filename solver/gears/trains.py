# SPDX-License-Identifier: LGPL-2.1-or-later
"""The common trains as Models. Any other is written as a model file with `gear` joints."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..errors import InputError
from ..model import fields
from ..model.parts import Model
from ..model.reading import from_dict
from .sizes import two_teeth, whole
from .teeth import planets_fault

MEMBERS = ("sun", "carrier", "ring")


def train(stages: Sequence[Sequence[int]], module: float | Sequence[float] = 1.0) -> Model:
    """Return shafts in a row, `shaft1` driven. Each stage is a driver's teeth and the driven wheel's."""
    pairs = [two_teeth(stage) for stage in fields.items(stages, "stages")]
    if not pairs:
        raise InputError("stages: there are none; give at least one pair of tooth numbers.")
    modules = fields.items(module, "module", len(pairs)) if hasattr(module, "__len__") else [module] * len(pairs)
    places = [0.0]
    for pair, size in zip(pairs, modules, strict=True):
        places.append(places[-1] + fields.positive(size, "module") * sum(pair) / 2)
    points = {f"O{number}": [x, 0] for number, x in enumerate(places, 1)}
    joints = [
        {"name": f"mesh{n}", "type": "gear", "teeth": pair}
        | {"links": [f"shaft{n}", f"shaft{n + 1}"], "centres": [f"O{n}", f"O{n + 1}"]}
        for n, pair in enumerate(pairs, 1)
    ]
    links = {"frame": list(points)} | {f"shaft{name[1:]}": [name] for name in points}
    shape = {"points": points, "links": links, "ground": "frame", "joints": joints}
    return from_dict({"name": "Gear train", **shape, "drivers": [{"joint": "O1"}]})


def planetary(sun: int, planet: int, module: float = 1.0, planets: int = 3, held: str | None = "ring") -> Model:
    """Return a sun, planets on a carrier, and a ring. The first of those that is not held is driven.

    With `held=None` it is a differential, driven by the sun and the ring.
    """
    (sun, planet), planets = two_teeth([sun, planet]), whole(planets, "planets", 1, 100)
    held = None if held is None else fields.keyword(held, "held", "member", MEMBERS)
    if fault := planets_fault(sun, planet, planets):
        fewer = max(count for count in range(1, planets) if not planets_fault(sun, planet, count))
        raise InputError(f"{fault}; use {fewer}, or other teeth from find_planetary.")
    arm = fields.positive(module, "module") * (sun + planet) / 2
    turns = {f"P{number + 1}": math.tau * number / planets for number in range(planets)}
    points = {name: [arm * math.cos(turn), arm * math.sin(turn)] for name, turn in turns.items()}
    ground = held or "frame"
    links = {name: ["O"] for name in (ground, *MEMBERS)} | {f"planet{name[1:]}": [name] for name in points}
    links["carrier"] += points
    joints = [
        {"name": f"{mate}-planet{name[1:]}", "type": "gear", "internal": mate == "ring"}
        | {"links": [f"planet{name[1:]}", mate], "centres": [name, "O"], "teeth": [planet, count]}
        for name in points
        for mate, count in (("sun", sun), ("ring", sun + 2 * planet))
    ]
    driven = [name for name in MEMBERS if name != held][:1] if held else ["sun", "ring"]
    drivers = [{"name": name, "joint": "O", "links": [ground, name]} for name in driven]
    shape = {"points": {"O": [0, 0]} | points, "links": links, "ground": ground, "joints": joints}
    return from_dict({"name": "Planetary gear", **shape, "drivers": drivers})
