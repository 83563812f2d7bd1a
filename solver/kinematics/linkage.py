# SPDX-License-Identifier: LGPL-2.1-or-later
"""A Model turned into pins, ties, inputs and stops: what the plan and the equations work on."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ..arrays import Array, embedded
from ..model.parts import Driver, Gauge, Model
from .joints import DEGREES, meaning, measured, reading
from .quantities import Apart, Cosine, Quantity, Sum, Triple, Turn, links_of

T = TypeVar("T")


def kept(model: Model, key: object, make: Callable[[], T]) -> T:
    """Work something out once for a model."""
    if key not in model._worked_out:
        model._worked_out[key] = make()
    return model._worked_out[key]


@dataclass(eq=False)
class Pin:
    """Links that stay together at a point."""

    joint: str
    at: Triple
    links: tuple[str, ...]


@dataclass(eq=False)
class Tie:
    """A sum that keeps its drawn value or, for a driver, follows the input of that index."""

    joint: str
    total: Sum
    driver: int | None = None

    @property
    def links(self) -> set[str]:
        return links_of(self.total)

    @property
    def single(self) -> Quantity | None:
        return self.total[0][1] if len(self.total) == 1 else None


@dataclass(frozen=True)
class Stop:
    """One side of a joint's limits: `sense * (total - limit)` may not be negative."""

    joint: str
    total: Sum
    limit: float
    sense: float


@dataclass(frozen=True)
class Input:
    """A driver's quantity. Inside the solver it is in radians, or in lengths over the size."""

    driver: Driver
    quantity: Quantity
    per_unit: float
    unit: str

    @property
    def rate_per_unit(self) -> float:
        """Rates are given in rad/s although readings are in degrees."""
        return self.per_unit / DEGREES if self.quantity.angular else self.per_unit

    def reading(self, value: float) -> float:
        return float(self.driver.drawn + value * self.per_unit)

    def shown(self, reading: float) -> str:
        return f"{round(reading, 9) + 0.0:.7g}{self.unit}"


class Linkage:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.planar = model.planar
        self.ground = model.ground
        self.links = list(model.links)
        self.centre, self.size = _extent(model)
        self.pins = [Pin(name, tuple(embedded(model.points[name]).tolist()), on) for name, on in model.pins.items()]
        self.ties: list[Tie] = []
        self.stops: list[Stop] = []
        self.upright: list[Cosine] = []
        # Joints with one number for their travel: shared pins of two links, and listed joints.
        self.travels: dict[str, Sum] = {
            pin.joint: reading(Turn(*pin.links)) for pin in self.pins if self.planar and len(pin.links) == 2
        }
        unknowns = sum(self._add_joint(index) for index in range(len(model.joints)))
        per_link, per_pin = (3, 2) if self.planar else (6, 3)
        equations = per_pin * sum(len(pin.links) - 1 for pin in self.pins) + len(self.ties) - unknowns
        self.gruebler = per_link * (len(self.links) - 1) - equations
        self.inputs = [self._add_driver(index, driver) for index, driver in enumerate(model.drivers)]
        self.origins = self._origins()

    def _add_joint(self, index: int) -> int:
        joint = self.model.joints[index]
        meant = meaning(joint, self.model, self.size)
        if meant.pin:
            self.pins.append(Pin(joint.name, meant.pin, joint.links))
        self.ties += [Tie(joint.name, total) for total in meant.held]
        self.upright += meant.upright
        if meant.travel:
            if joint.type != "curve" and not (joint.gauge and (joint.gauge.joint or self._is_driven(joint.gauge))):
                self.travels[joint.name] = meant.travel
            sides = zip(meant.limits, (1.0, -1.0), strict=True)
            self.stops += [Stop(joint.name, meant.travel, limit, sense) for limit, sense in sides if limit is not None]
        return meant.unknowns

    def _is_driven(self, gauge: Gauge) -> bool:
        return any(driver.gauge == gauge for driver in self.model.drivers)

    def _add_driver(self, index: int, driver: Driver) -> Input:
        ((weight, quantity),) = measured(driver.gauge, self.model, self.size)
        self.ties.append(Tie(driver.name, ((1.0, quantity),), index))
        if isinstance(quantity, Apart):
            self.stops.append(Stop(driver.name, ((1.0, quantity),), -quantity.drawn, 1.0))
        if quantity.angular:
            return Input(driver, quantity, weight, "°")
        return Input(driver, quantity, weight * self.size, f" {self.model.unit}")

    def _origins(self) -> dict[str, Array]:
        """Put each link's origin amid its joints, which keeps its turn and its shift apart in the equations."""
        places: dict[str, list[Triple]] = {link: [] for link in self.links}
        for pin in self.pins:
            for link in pin.links:
                places[link].append(pin.at)
        for joint in self.model.joints:
            for link in joint.links:
                if joint.at and not places[link]:
                    places[link].append(tuple(embedded(self.model.points[joint.at])))
        return {
            link: np.array([sum(axis) / len(found) for axis in zip(*found, strict=True)]) if found else self.centre
            for link, found in places.items()
        }


def _extent(model: Model) -> tuple[Array, float]:
    """Return the middle and the size of the joints' points; a far tracing point must not loosen tolerances."""
    used = set(model.pins)
    gauges = [driver.gauge for driver in model.drivers]
    for joint in model.joints:
        used.update(filter(None, [joint.at, joint.centre, *joint.centres]))
        gauges += [gauge for terms in joint.holds for gauge in terms]
    used.update(point for gauge in gauges for point in gauge.points)
    everything = np.array([embedded(at) for at in model.points.values()])
    whole = math.hypot(*np.ptp(everything, axis=0))
    jointed = everything[[name in used for name in model.points]]
    if not used or math.hypot(*np.ptp(jointed, axis=0)) <= 1e-3 * whole:
        jointed = everything
    return jointed.mean(axis=0), math.hypot(*np.ptp(jointed, axis=0)) or 1.0


def linkage_of(model: Model) -> Linkage:
    return kept(model, "linkage", lambda: Linkage(model))
