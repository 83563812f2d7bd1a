# SPDX-License-Identifier: LGPL-2.1-or-later
"""Search every pair of a rig's solids, over each driver's range."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
import Part

from solver import InputError, MechanismError, MotionError
from solver.arrays import Array, transformed
from solver.kinematics.branch import driven_core
from solver.paths import evened
from solver.patience import heartbeat

from ..courses import Request, course
from ..placements import own_shape
from ..rig import Rig
from .pair import Pair
from .solids import TOUCH, Solid, placed

# In a large assembly, clearances are given for this many pairs: those whose boxes come nearest.
MOST_CLEARANCES = 30


def solids_of(seats: list[tuple[Any, str, Array]]) -> list[Solid]:
    """Make a Solid of each object that has one, given its link and its place in the model."""
    shapes = [(obj, link, own_shape(obj), seat) for obj, link, seat in seats]
    return [
        Solid(obj.Name, link, shape, seat) for obj, link, shape, seat in shapes if not shape.isNull() and shape.Solids
    ]


class Search:
    def __init__(self, rig: Rig, solids: list[Solid], driver: int) -> None:
        self.rig, self.solids, self.driver = rig, solids, driver
        self.course = course(rig, Request("", "", driver), for_clashes=True)
        middles = [solid.box.mean(axis=0) for solid in solids]

        def path(shares: Array) -> Array:
            frames = self._frames(shares)
            return np.hstack([transformed(frames[solid.name], at) for solid, at in zip(solids, middles, strict=True)])

        self.shares = evened(path, self.course.samples, rig.size)
        self.sampled = self._frames(self.shares)
        self._motion_at = functools.lru_cache(64)(lambda share: self.course.at(np.array([min(share, 1.0)])))

    def _frames(self, shares: Array) -> dict[str, Array]:
        motion = self.course.at(shares)
        return {solid.name: self.rig.displacement(motion, solid.link) @ solid.seat for solid in self.solids}

    def reading(self, share: float) -> float:
        return float(self._motion_at(share).readings[0, self.driver])

    def pair(self, first: Solid, second: Solid) -> Pair:
        def relative(share: float) -> Array:
            motion = self._motion_at(share)
            return np.linalg.solve(*(self.rig.displacement(motion, own.link)[0] @ own.seat for own in (first, second)))

        return Pair(
            first, second, self.shares, np.linalg.solve(self.sampled[first.name], self.sampled[second.name]), relative
        )


def search(rig: Rig, solids: list[Solid], clearances: bool = True) -> dict[str, Any]:
    """Return the `interference`, and perhaps the `clearances`, of a report."""
    rig.require_sound()
    driven_core(rig.model)
    if len(solids) < 2:
        raise InputError(
            "A clash needs two solids, and fewer move with this mechanism; attach solids to its links first."
        )
    couples = list(itertools.combinations(solids, 2))
    stages = len(rig.model.drivers) * (len(couples) + clearances * min(len(couples), MOST_CLEARANCES))
    done = itertools.count()

    def ticker(pair: Pair) -> Callable[[float], None]:
        stage = next(done)

        def tick(share: float) -> None:
            heartbeat((stage + min(share, 1.0)) / stages, f"{pair.first.name}, {pair.second.name}")

        tick(0.0)
        return tick

    found: dict[str, Any] = {"interference": []} | ({"clearances": []} if clearances else {})
    for index, driver in enumerate(rig.model.drivers):
        own, apart = Search(rig, solids, index), []
        if own.course.part:
            found.setdefault("searched_in_part", []).append({"driver": driver.name, "span": list(own.course.part)})
        for couple in couples:
            pair, named = own.pair(*couple), {"parts": [solid.name for solid in couple], "driver": driver.name}
            try:
                spans = pair.overlaps(ticker(pair))
            except (Part.OCCError, ValueError) as error:
                if isinstance(error, MechanismError):
                    raise
                raise MotionError(
                    f"OpenCascade cannot intersect {' and '.join(named['parts'])} ({error}); check their geometry."
                ) from None
            if spans:
                share, volume = pair.worst(spans)
                ranges = [[own.reading(end) for end in span] for span in spans]
                found["interference"].append(
                    named | {"ranges": ranges, "worst_at": own.reading(share), "volume": volume}
                )
            elif not pair.is_rigid:
                apart.append((float(pair.sampled_gaps.min()), couple, named))
        for _, couple, named in sorted(apart, key=lambda item: item[0])[: MOST_CLEARANCES * clearances]:
            pair = own.pair(*couple)
            share, distance = pair.nearest(ticker(pair))
            found["clearances"].append(named | {"distance": distance * (distance > TOUCH), "at": own.reading(share)})
    found.get("clearances", []).sort(key=lambda entry: (not entry["distance"], entry["distance"]))
    return found


def overlap_shape(rig: Rig, solids: list[Solid], readings: list[float]) -> Any:
    """Return what two solids have in common at some readings, in world coordinates."""
    motion = rig.solve([readings])
    first, second = (placed(own.shape, rig.frame @ rig.displacement(motion, own.link)[0] @ own.seat) for own in solids)
    return first.common(second)
