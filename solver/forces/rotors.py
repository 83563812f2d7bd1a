# SPDX-License-Identifier: LGPL-2.1-or-later
"""Balancing of rotors, and the shaking harmonics of engines. Any consistent units serve; angles are degrees."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..model import fields
from ..model.loading import not_negative


class Polar(NamedTuple):
    size: float
    angle: float


@dataclass(frozen=True)
class Order:
    """One harmonic, as two vectors that turn at `order` times the crank's speed, with it and against it.

    Their angles are those at a crank angle of zero. A pair of rotating masses set opposite to them cancels it.
    """

    order: int
    forward: Polar
    backward: Polar

    @property
    def peak(self) -> float:
        return self.forward.size + self.backward.size


@dataclass(frozen=True)
class Engine:
    """The harmonics of the force on the frame, and of its rocking couple, as that force times its position."""

    forces: tuple[Order, ...]
    couples: tuple[Order, ...]


def _polar(value: complex, scale: float = 0.0) -> Polar:
    if abs(value) <= 1e-12 * scale:
        return Polar(0.0, 0.0)
    return Polar(float(abs(value)), round(math.degrees(cmath.phase(value)), 10) % 360)


def _rows(value: Any, where: str, columns: int) -> Array:
    rows = [fields.vector(row, f"{where}, row {k}", columns) for k, row in enumerate(fields.items(value, where), 1)]
    if not rows:
        raise InputError(f"{where}: the list is empty; give a row of {columns} numbers.")
    return np.array(rows)


def _turned(rows: Array) -> Array:
    return rows[:, 0] * np.exp(1j * np.radians(rows[:, 1]))


def corrections(unbalances: Any, planes: Any) -> list[Polar]:
    """Return the mass times radius to add in one or two planes, for rows of mass times radius, angle and position.

    One plane cancels the force; two cancel the couple too.
    """
    rows, places = _rows(unbalances, "unbalances", 3), fields.vector(planes, "planes")
    vectors = _turned(rows)
    if len(places) not in (1, 2) or len(set(places)) < len(places):
        raise InputError("planes: give the position along the shaft of one plane, or of two different ones.")
    second = vectors @ (rows[:, 2] - places[0]) / (places[1] - places[0]) if len(places) == 2 else 0.0
    return [_polar(complex(-own), np.abs(vectors).max()) for own in (vectors.sum() - second, second)[: len(places)]]


def bearing_forces(unbalances: Any, bearings: Any, speed: float) -> list[Polar]:
    """Return the rotating forces that two bearings exert on the shaft, at a speed in rad/s."""
    squared = fields.number(speed, "speed") ** 2
    return [
        Polar(own.size * squared, own.angle) for own in corrections(unbalances, fields.vector(bearings, "bearings", 2))
    ]


def field_corrections(readings: Any, trials: Any, trial_readings: Any) -> list[Polar]:
    """Return what to add in each plane, from vibration as found and with each plane's trial mass fitted in turn.

    Every reading and trial is an amplitude and an angle.
    """
    found, fitted = _turned(_rows(readings, "readings", 2)), _turned(_rows(trials, "trials", 2))
    runs = [
        _turned(_rows(run, "trial_readings", 2)) for run in fields.items(trial_readings, "trial_readings", len(fitted))
    ]
    if len(found) < len(fitted) or any(len(run) != len(found) for run in runs) or not fitted.all():
        raise InputError(
            "Give a trial above zero for each plane, and in every run a reading for each of as many bearings."
        )
    changes = np.transpose([run - found for run in runs])
    if np.linalg.svd(changes, compute_uv=False)[-1] <= 1e-9 * np.abs([found, *runs]).max():
        raise InputError(
            "The trials changed the readings alike, or not at all; use larger ones, in planes further apart."
        )
    return [_polar(own) for own in np.linalg.lstsq(changes, -found, rcond=None)[0] * fitted]


def harmonics(samples: Any, orders: int = 6) -> tuple[Order, ...]:
    """Split a force in the plane into harmonics.

    `samples` are its x and y at even steps of one turn, without its end.
    """
    rows = _rows(samples, "samples", 2)
    return _orders(rows[:, 0] + 1j * rows[:, 1], orders, np.abs(rows).max())


def _orders(samples: Array, orders: int, scale: float) -> tuple[Order, ...]:
    if not isinstance(orders, int) or not 0 < orders < len(samples) / 2:
        raise InputError(f"orders: give a whole number from 1 to {(len(samples) - 1) // 2}.")
    parts = np.fft.fft(samples) / len(samples)
    return tuple(Order(k, _polar(parts[k], scale), _polar(parts[-k], scale)) for k in range(1, orders + 1))


def engine(
    crank: float,
    rod: float,
    reciprocating: float,
    speed: float,
    rotating: float = 0.0,
    cylinders: Any = ((0.0, 0.0, 0.0),),
    orders: int = 6,
) -> Engine:
    """Return an engine's exact shaking harmonics, given one cylinder's lengths and masses, and its speed in rad/s.

    Each row of `cylinders` has its crank's angle ahead of the shaft's, its bore's angle, and its position on the shaft.
    """
    if not fields.positive(rod, "rod") > 1.01 * fields.positive(crank, "crank"):
        raise InputError(f"A rod of {rod:g} cannot follow a crank of {crank:g} round; make it longer.")
    rows, ratio = _rows(cylinders, "cylinders", 3), crank / rod
    throws, bores = np.radians(rows[:, :2]).T[..., None]
    angles = throws + np.linspace(0.0, math.tau, 1024, endpoint=False)
    sine, cosine = np.sin(angles - bores), np.cos(angles - bores)
    along = cosine + ratio * (cosine**2 - sine**2 + ratio**2 * sine**4) / (1 - (ratio * sine) ** 2) ** 1.5
    forces = not_negative(reciprocating, "reciprocating") * along * np.exp(1j * bores)
    forces = (forces + fields.number(rotating, "rotating") * np.exp(1j * angles)) * crank
    forces *= fields.number(speed, "speed") ** 2
    arms, scale = rows[:, 2] - rows[:, 2].mean(), np.abs(forces).max()
    return Engine(
        _orders(forces.sum(axis=0), orders, scale), _orders(arms @ forces, orders, scale * np.abs(arms).max())
    )
