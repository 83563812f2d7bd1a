# SPDX-License-Identifier: LGPL-2.1-or-later
"""Drivers that follow a law in time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError, counted
from ..model import fields
from ..model.parts import Model
from .branch import driven_core
from .driving import follow
from .linkage import Input
from .motion import Motion


@dataclass(frozen=True)
class ConstantSpeed:
    """From the drawn reading at time 0, at a speed in rad/s or in the model's unit a second."""

    speed: float

    def _at(self, times: Array, entry: Input) -> list[Array]:
        speed = fields.number(self.speed, "speed") * entry.per_unit / entry.rate_per_unit
        return [entry.driver.drawn + speed * times, np.full_like(times, speed), np.zeros_like(times)]


@dataclass(frozen=True)
class Harmonic:
    """The reading is mean + amplitude sin(360 t / period + phase). The mean is the drawn reading unless given."""

    amplitude: float
    period: float
    phase: float = 0.0
    mean: float | None = None

    def _at(self, times: Array, entry: Input) -> list[Array]:
        amplitude, omega = fields.number(self.amplitude, "amplitude"), math.tau / fields.positive(self.period, "period")
        angle = omega * times + math.radians(fields.number(self.phase, "phase"))
        mean = entry.driver.drawn if self.mean is None else fields.number(self.mean, "mean")
        wave = amplitude * np.sin(angle)
        return [mean + wave, amplitude * omega * np.cos(angle), -(omega**2) * wave]


@dataclass(frozen=True)
class Tabulated:
    """A cubic spline through readings at rising times."""

    times: Sequence[float]
    readings: Sequence[float]

    def _at(self, times: Array, entry: Input) -> list[Array]:
        from scipy.interpolate import CubicSpline

        known = np.array(fields.vector(self.times, "the table's times"))
        readings = fields.vector(self.readings, "the table's readings", len(known))
        if len(known) < 2 or (np.diff(known) <= 0).any():
            raise InputError(f"The table for '{entry.driver.name}' needs two or more times, each after the last.")
        if times.min() < known[0] or times.max() > known[-1]:
            raise InputError(
                f"The table for '{entry.driver.name}' runs from {known[0]:g} s to {known[-1]:g} s; ask for times in it."
            )
        spline = CubicSpline(known, readings)
        return [spline(times, order) for order in range(3)]


Law = ConstantSpeed | Harmonic | Tabulated


def simulate(model: Model, times: Any, laws: Law | Sequence[Law] | None = None) -> Motion:
    """Solve the postures and true rates at some times, in seconds. Without laws, each driver keeps its own speed."""
    inputs = driven_core(model).linkage.inputs
    moments = np.array(fields.vector(times, "times"))
    if laws is None:
        laws = [ConstantSpeed(driver.speed) for driver in model.drivers]
    laws = [laws] if isinstance(laws, Law) else list(laws)
    if len(laws) != len(inputs) or not all(isinstance(law, Law) for law in laws) or not len(moments):
        raise InputError(f"Give one or more times and {counted(len(inputs), 'law')}, one for each driver.")
    readings, speeds, gains = np.transpose(
        [law._at(moments, e) for law, e in zip(laws, inputs, strict=True)], (1, 2, 0)
    )
    to_rates = [entry.rate_per_unit / entry.per_unit for entry in inputs]
    return follow(model, readings).with_rates(speeds * to_rates, gains * to_rates)
