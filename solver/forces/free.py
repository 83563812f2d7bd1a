# SPDX-License-Identifier: LGPL-2.1-or-later
"""Motion under load, for a mechanism of one freedom."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError, MotionError, listed
from ..kinematics.driving import require_count, solve
from ..kinematics.events import DEAD_CENTRE
from ..kinematics.motion import Motion
from ..model import fields
from ..model.loading import Loading, loading_of, rising_pairs
from ..model.parts import Model
from ..patience import heartbeat
from .reduced import Reduced, Stretch

MOST_EVALUATIONS = 3_000_000


@dataclass(frozen=True)
class Run:
    """A motion in time. `ended` says why it stopped moving early, or is None."""

    times: Array
    speeds: Array
    motion: Motion
    ended: str | None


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
    loading = loading_of(model)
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


@functools.cache
def _striding() -> Any:
    from scipy.integrate import DOP853

    class Striding(DOP853):
        """Takes no step that would go much further than `stride`."""

        def __init__(self, *arguments: Any, stride: float, **options: Any) -> None:
            super().__init__(*arguments, **options)
            self.stride = stride

        def step(self) -> Any:
            speed, gain = abs(float(self.y[1])), abs(float(self.f[1]))
            self.max_step = min(self.stride / (speed or 1e-300), math.sqrt(2 * self.stride / (gain or 1e-300)))
            return super().step()

    return Striding


class _Flight:
    """Integrate in legs: friction changes sides at each reversal, and a load bends at each row of its table."""

    def __init__(self, reduced: Reduced, motor: Callable[[float], float], duration: float) -> None:
        self.reduced, self.motor, self.duration = reduced, motor, duration
        self.time, self.reading, self.rests, self.evaluations = 0.0, 0.0, False, 0
        self.legs: list[tuple[Any, Stretch]] = []
        self.jam = False

    def gain(self, reading: float, speed: float, stretch: Stretch) -> float:
        return self.reduced.gain(reading, speed, self.motor(speed), stretch)

    def slope(self, time: float, state: Array, stretch: Stretch) -> list[float]:
        self.evaluations += 1
        if not self.evaluations % 256:
            heartbeat(time / self.duration, "Integrating the motion")
            if self.evaluations > MOST_EVALUATIONS:
                raise MotionError(f"This motion takes too many steps after {time:.4g} s; ask for a shorter time.")
        gain = self.gain(float(state[0]), float(state[1]), stretch)
        if math.isnan(gain):
            # A jam is an unbounded braking, which the reversal then finds.
            self.jam, gain = True, -stretch.sense * 1e9 * self.reduced.width / self.duration**2
        return [state[1] * self.reduced.per_rate, gain]

    def _setting_off(self) -> float:
        """Return the sense in which it moves from rest, or 0."""
        reduced = self.reduced
        for way in (1.0, -1.0):
            # At the end of a table, the loads beyond are unknown, and those within stand in for them.
            try:
                stretch = reduced.stretch(self.reading, way)
            except InputError:
                stretch = reduced.stretch(self.reading, -way)._replace(sense=way)
            if way * self.gain(self.reading, 0.0, stretch) > 1e-9 * reduced.width / reduced.per_rate / self.duration**2:
                return way
        return 0.0

    def _leg(self, speed: float, stretch: Stretch, end: float, first_step: float | None) -> Any:
        from scipy.integrate import solve_ivp

        reduced, began, sense = self.reduced, self.time, stretch.sense
        events: list[Any] = [
            lambda time, state, _: sense * state[1] if time > began else 1.0,
            lambda time, state, _: min(sense * (end - state[0]), 1e300),
        ]
        for event in events:
            event.terminal, event.direction = True, -1
        scale = [reduced.width, reduced.width / reduced.per_rate / self.duration]
        done = solve_ivp(
            self.slope, (began, self.duration), [self.reading, speed], _striding(), dense_output=True,
            events=events, args=(stretch,), rtol=1e-11, atol=np.multiply(scale, 1e-11),
            first_step=first_step and min(first_step, self.duration - began), stride=reduced.stride / reduced.per_rate,
        )  # fmt: skip
        if not done.success or (done.t[-1] <= began and not len(done.t_events[1])):
            raise MotionError(
                f"The motion cannot be followed past {reduced.entry.shown(done.y[0, -1])}, after {done.t[-1]:.4g} s, "
                "where the forces jump or almost no mass moves. Give the driven link an inertia."
            )
        return done

    def fly(self, reading: float, speed: float) -> str | None:
        reduced, self.reading = self.reduced, reading
        while self.time < self.duration:
            sense, self.jam = math.copysign(1.0, speed) if speed else self._setting_off(), False
            if not sense:
                self.rests = True
                return f"It comes to rest at {reduced.entry.shown(self.reading)}, after {self.time:.4g} s."
            stop, limit = (reduced.high, reduced.reach.high) if sense > 0 else (reduced.low, reduced.reach.low)
            if sense * (stop - self.reading) <= 0:
                self.rests = not speed
                return self._arrival(limit)
            stretch = reduced.stretch(self.reading, sense)
            end = sense * min(sense * stop, sense * stretch.end)
            # Rows may be close, and then one step should cross from each to the next.
            crossing = 1.2 * (end - self.reading) / (speed * reduced.per_rate) if speed and end != stop else None
            done = self._leg(speed, stretch, end, crossing)
            self.legs.append((done.sol, stretch))
            self.time, self.reading, speed = float(done.t[-1]), float(done.y[0, -1]), 0.0
            if len(done.t_events[1]):
                if end == stop:
                    return self._arrival(limit)
                self.reading, speed = end, float(done.y[1, -1])
            elif self.jam and self.time < self.duration:
                self.rests = True
                return f"Friction jams it at {reduced.entry.shown(self.reading)}, after {self.time:.4g} s."
        return None

    def _arrival(self, limit: Any) -> str:
        cure = " To follow it further, drive a joint that has no dead centre there." * (limit.kind == DEAD_CENTRE)
        return f"It reaches {limit} at {self.reduced.entry.shown(limit.reading)}, after {self.time:.4g} s.{cure}"

    def sampled(self, times: Array) -> Array:
        rows = np.tile([self.reading, 0.0, 0.0], (len(times), 1))
        for dense, stretch in self.legs:
            for index in np.flatnonzero((times >= dense.t_min) & (times <= dense.t_max)):
                reading, speed = dense(times[index]).tolist()
                reading = min(max(reading, self.reduced.low), self.reduced.high)
                rows[index] = reading, speed, np.nan_to_num(self.gain(reading, speed, stretch))
        return rows.T
