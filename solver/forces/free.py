# SPDX-License-Identifier: LGPL-2.1-or-later
"""Motion under load, and the postures of rest, for a mechanism of one freedom."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError, MotionError, listed
from ..kinematics.driving import cycle, require_count, solve
from ..kinematics.events import DEAD_CENTRE
from ..kinematics.motion import Motion
from ..model import fields
from ..model.loading import Loading, loading_of, rising_pairs
from ..model.parts import Model
from ..patience import heartbeat
from .reduced import Reduced

MOST_EVALUATIONS = 3_000_000


@dataclass(frozen=True)
class Run:
    """A motion in time. `ended` says why it stopped moving early, or is None."""

    times: Array
    speeds: Array
    motion: Motion
    ended: str | None


@dataclass(frozen=True)
class Rest:
    """A posture in which the loads balance. `frequency` is in Hz; None if it is unstable, or no mass moves."""

    reading: float
    stable: bool
    stiffness: float
    frequency: float | None


def _motor(motor: Any) -> Callable[[float], float]:
    if callable(motor):
        return lambda speed: fields.number(motor(speed), "the motor's effort")
    if isinstance(motor, (list, tuple, np.ndarray)):
        speeds, efforts = rising_pairs(motor, "motor", "speed")
        return lambda speed: float(np.interp(speed, speeds, efforts))
    constant = fields.number(motor, "motor")
    return lambda _: constant


def _require_mass(model: Model, loading: Loading) -> None:
    if not any(mass.centre.link != model.ground and (mass.mass or np.any(mass.inertia)) for mass in loading.masses):
        links = listed((link for link in model.links if link != model.ground), last="or")
        raise InputError(f"Nothing that moves has a mass; give one to {links}.")


def release(
    model: Model, duration: float, start: float | None = None, speed: float = 0.0, motor: Any = 0.0, postures: int = 361
) -> Run:
    """Let a mechanism move under its loads for some seconds, from a reading and a speed.

    `motor` is the driver's effort: a number, rows of speed and effort, or a function of the speed.
    """
    return released(model, loading_of(model), duration, start, speed, motor, postures)


def released(
    model: Model, loading: Loading, duration: float, start: float | None, speed: float, motor: Any, postures: int
) -> Run:
    times = np.linspace(0.0, fields.positive(duration, "duration"), require_count(postures))
    _require_mass(model, loading)
    reduced = Reduced(model, loading)
    start = model.drivers[0].drawn if start is None else fields.number(start, "start")
    solve(model, [start])
    flight = _Flight(reduced, _motor(motor), duration)
    ended = flight.fly(min(max(start, reduced.low), reduced.high), fields.number(speed, "speed"))
    if flight.time < duration and not flight.rests:
        times = np.linspace(0.0, flight.time, postures)
    readings, speeds, gains = flight.sampled(times)
    return Run(times, speeds, solve(model, readings).with_rates(speeds, gains), ended)


class _Flight:
    """Integrate from one reversal to the next, as friction changes sides there."""

    def __init__(self, reduced: Reduced, motor: Callable[[float], float], duration: float) -> None:
        self.reduced, self.motor, self.duration = reduced, motor, duration
        self.time, self.reading, self.rests, self.evaluations = 0.0, 0.0, False, 0
        self.legs: list[tuple[Any, float]] = []
        self.jam = False

    def gain(self, reading: float, speed: float, sense: float) -> float:
        return self.reduced.gain(reading, speed, self.motor(speed), sense)

    def slope(self, time: float, state: Array, sense: float) -> list[float]:
        self.evaluations += 1
        if not self.evaluations % 256:
            heartbeat(time / self.duration, "Integrating the motion")
            if self.evaluations > MOST_EVALUATIONS:
                raise MotionError(f"This motion takes too many steps after {time:.4g} s; ask for a shorter time.")
        gain = self.gain(float(state[0]), float(state[1]), sense)
        if math.isnan(gain):
            # A jam is an unbounded braking, which the reversal then finds.
            self.jam, gain = True, -sense * 1e9 * self.reduced.width / self.duration**2
        return [state[1] * self.reduced.per_rate, gain]

    def fly(self, reading: float, speed: float) -> str | None:
        from scipy.integrate import solve_ivp

        reduced, self.reading = self.reduced, reading
        while self.time < self.duration:
            ways = [
                way
                for way in (1.0, -1.0)
                if way * self.gain(self.reading, 0.0, way) > 1e-9 * reduced.width / reduced.per_rate / self.duration**2
            ]
            if not (speed or ways):
                self.rests = True
                return f"It comes to rest at {reduced.entry.shown(self.reading)}, after {self.time:.4g} s."
            sense, began, self.jam = math.copysign(1.0, speed or ways[0]), self.time, False
            end, limit = (reduced.high, reduced.reach.high) if sense > 0 else (reduced.low, reduced.reach.low)
            if sense * (end - self.reading) <= 0:
                self.rests = not speed
                return self._arrival(limit)
            events: list[Any] = [
                lambda time, state, sense, began=began: sense * state[1] if time > began else 1.0,
                lambda time, state, sense, end=end: min(sense * (end - state[0]), 1e300),
            ]
            for event in events:
                event.terminal, event.direction = True, -1
            scale = [reduced.width, reduced.width / reduced.per_rate / self.duration]
            done = solve_ivp(
                self.slope, (self.time, self.duration), [self.reading, speed], "DOP853", dense_output=True,
                events=events, args=(sense,), rtol=1e-11, atol=np.multiply(scale, 1e-11),
            )  # fmt: skip
            if not done.success or done.t[-1] <= began:
                raise MotionError(
                    f"The motion cannot be followed past {reduced.entry.shown(done.y[0, -1])}, after "
                    f"{done.t[-1]:.4g} s, "
                    "where the forces jump or almost no mass moves. Give the driven link an inertia."
                )
            self.legs.append((done.sol, sense))
            self.time, self.reading, speed = float(done.t[-1]), float(done.y[0, -1]), 0.0
            if len(done.t_events[1]):
                return self._arrival(limit)
            if self.jam and self.time < self.duration:
                self.rests = True
                return f"Friction jams it at {reduced.entry.shown(self.reading)}, after {self.time:.4g} s."
        return None

    def _arrival(self, limit: Any) -> str:
        cure = " To follow it further, drive a joint that has no dead centre there." * (limit.kind == DEAD_CENTRE)
        return f"It reaches {limit} at {self.reduced.entry.shown(limit.reading)}, after {self.time:.4g} s.{cure}"

    def sampled(self, times: Array) -> Array:
        rows = np.tile([self.reading, 0.0, 0.0], (len(times), 1))
        for dense, sense in self.legs:
            for index in np.flatnonzero((times >= dense.t_min) & (times <= dense.t_max)):
                reading, speed = dense(times[index]).tolist()
                reading = min(max(reading, self.reduced.low), self.reduced.high)
                rows[index] = reading, speed, np.nan_to_num(self.gain(reading, speed, sense))
        return rows.T


def equilibria(model: Model) -> list[Rest]:
    """Find the postures in a cycle at which the loads balance with no effort and no friction."""
    return rests(model, loading_of(model))


def rests(model: Model, loading: Loading) -> list[Rest]:
    from scipy.optimize import brentq

    reduced = Reduced(model, loading)
    low, high = cycle(model, inset=1e-5)
    readings = np.linspace(low, high, 1441)
    if period := reduced.reach.period:
        # Between samples, so that a rest as drawn is not split over the two ends.
        readings += (readings[0] - readings[1]) * 0.382 - (0 if reduced.period else period / 2)
    efforts = np.array([reduced.holding(reading) for reading in readings])
    weights = [mass.mass * math.hypot(*loading.gravity) for mass in loading.masses]
    if np.abs(efforts).max() <= 1e-11 * reduced.si * max(weights, default=0.0):
        raise MotionError("The loads balance in every posture, so none is a rest of its own; add gravity or a spring.")
    found = []
    for index in np.flatnonzero((efforts[:-1] < 0) != (efforts[1:] < 0)):
        reading = brentq(reduced.holding, readings[index], readings[index + 1], xtol=1e-13 * (high - low))
        step = min(1e-4 * (high - low), (reading - reduced.low) / 2, (reduced.high - reading) / 2)
        near, far = (reduced.holding(reading + k * step) - reduced.holding(reading - k * step) for k in (1, 2))
        stiffness = (8 * near - far) / (12 * step) * reduced.per_rate / reduced.si
        stable, inertia = bool(efforts[index] < 0), reduced.inertia(reading)
        frequency = math.sqrt(max(stiffness, 0.0) / inertia) / math.tau if stable and inertia > 0 else None
        found.append(Rest(round(reading, 10) + 0.0, stable, stiffness, frequency))
    return found
