# SPDX-License-Identifier: LGPL-2.1-or-later
"""Flywheels, and counterweights for linkages."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError, MotionError, listed, unknown
from ..kinematics.driving import cycle, lap, lone_input, reach, sweep
from ..kinematics.motion import Motion
from ..model import fields
from ..model.loading import Loading, loading_of, rising_pairs
from ..model.parts import Model, Vector
from .analysis import Forces
from .applied import of_masses
from .wrenches import Bodies

LONG_TRAIN = 12


@dataclass(frozen=True)
class Flywheel:
    """In N·m, J, kg·m² and rad/s. `inertia` is all that the shaft needs, and `added` what the links do not give."""

    mean_torque: float
    energy_swing: float
    inertia: float
    added: float
    speeds: tuple[float, float]


@dataclass(frozen=True)
class Counterweight:
    """A mass times its offset from the pivot, as drawn: in kg times the model's unit."""

    link: str
    pivot: str
    unbalance: Vector

    @property
    def size(self) -> float:
        return math.hypot(*self.unbalance)


@dataclass(frozen=True)
class Balance:
    """Counterweights, and the peak shaking force in N without and with them."""

    counterweights: tuple[Counterweight, ...]
    before: float
    after: float


def flywheel_for_torque(table: Any, speed: float, fluctuation: float) -> Flywheel:
    """Size a flywheel from rows of angle (degrees) and torque that span one cycle, joined by straight lines."""
    angles, torques = map(np.array, rising_pairs(table, "table", "angle"))
    return _sized(np.radians(angles), torques, speed, fluctuation, 0.0)


def _sized(angles: Array, torques: Array, speed: float, fluctuation: float, own: float) -> Flywheel:
    if not 0 < fields.number(fluctuation, "fluctuation") < 2:
        raise InputError("The fluctuation is the speed's range over its mean, between 0 and 2; for 5% give 0.05.")
    if not fields.number(speed, "speed"):
        raise InputError("A flywheel stores nothing at no speed; give the driver its running speed.")
    steps = np.diff(angles)
    mean = float(steps @ (torques[1:] + torques[:-1]) / 2 / steps.sum())
    before, after = torques[:-1] - mean, torques[1:] - mean
    energy = np.concatenate([[0.0], np.cumsum(steps * (before + after) / 2)])
    crosses = before * after < 0
    peaks = energy[:-1][crosses] + (steps * before**2)[crosses] / (2 * (before - after)[crosses])
    swing = float(np.ptp(np.concatenate([energy, peaks])))
    inertia = swing / (fluctuation * speed**2)
    limits = speed * (1 - fluctuation / 2), speed * (1 + fluctuation / 2)
    return Flywheel(mean, swing, inertia, max(inertia - own, 0.0), limits)


def whole_turns(model: Model, loading: Loading) -> tuple[float, float]:
    """Return the readings after which the motion and every load's table repeat."""
    entry, period = lone_input(model), reach(model).period
    if not (period and entry.quantity.angular):
        raise MotionError(f"'{entry.driver.name}' does not run round and round; drive a crank that turns fully.")
    tables = [push.table for push in loading.pushes if push.table]
    laps = math.lcm(
        *(Fraction(own.period / period).limit_denominator(16).numerator or 1 for own in tables if own.period)
    )
    first = max((own.readings[0] for own in tables if not own.period), default=entry.driver.drawn)
    return first, first + period * min(laps, 64)


def load_cycle(model: Model, loading: Loading) -> tuple[float, float]:
    """Return the lone driver's cycle, or as many of them as its loads take to repeat."""
    entry = lone_input(model)
    if not (reach(model).period and entry.quantity.angular):
        return cycle(model)
    first, last = whole_turns(model, loading)
    if last - first > LONG_TRAIN * math.tau * abs(entry.per_unit) and (slowest := lap(model)):
        # A gear train's teeth may take hundreds of turns to meet again.
        tables = [push.table.period or 0.0 for push in loading.pushes if push.table]
        last = min(last, first + max(slowest, *tables, 0.0))
    return first, last


def flywheel(model: Model, fluctuation: float) -> Flywheel:
    """Size the flywheel that keeps a crank's speed within a share of its mean, driven by a steady torque."""
    return flywheel_under(model, loading_of(model), fluctuation)


def flywheel_under(model: Model, loading: Loading, fluctuation: float) -> Flywheel:
    first, last = whole_turns(model, loading)
    speed = model.drivers[0].speed
    motion = sweep(model, first, last, min(round(20 * (last - first)), 100_000) + 1).with_rates(speed)
    found = Forces(motion, loading)
    if not np.isfinite(found.efforts).all():
        raise MotionError(f"The torque is not known all the way round. {found.notes[0]}")
    bodies = Bodies(motion)
    own = -bodies.power(of_masses(bodies, loading, motion.with_rates(0.0, 1.0), False), motion.with_rates(1.0))
    return _sized(np.radians(motion.readings[:, 0]), found.efforts[:, 0], speed, fluctuation, float(own[1:].mean()))


def counterweights(model: Model, links: Any = None) -> Balance:
    """Find the counterweights, on links that pivot on the ground, that leave the least mean square shaking force."""
    return balance_under(model, loading_of(model), links)


def balance_under(model: Model, loading: Loading, links: Any = None) -> Balance:
    if not loading.masses:
        raise InputError("No link has a mass, so nothing shakes; give the links their masses.")
    hinges = [*model.pins.items(), *((str(j.at), j.links) for j in model.joints if j.type == "revolute")]
    pivots = {link: at for at, own in hinges if model.ground in own for link in own if link != model.ground}
    chosen = list(pivots) if links is None else [links] if isinstance(links, str) else list(links)
    for link in chosen:
        if link not in model.links:
            raise unknown("link", link, model.links)
    if not chosen or set(chosen) - set(pivots):
        raise InputError(f"A counterweight goes on a link that pivots on the ground: here, {listed(pivots) or 'none'}.")
    motion: Motion = sweep(model, *cycle(model, inset=0.02), 721)[:-1]
    motion = motion.with_rates(model.drivers[0].speed or 1.0)
    bodies = Bodies(motion)
    shaking = sum(mass.mass * motion.acceleration(mass.centre) for mass in loading.masses)
    columns = [
        motion.acceleration((link, model.points[pivots[link]] + bodies.size * axis)).ravel() / bodies.size
        for link in chosen
        for axis in np.eye(bodies.axes)
    ]
    sizes = np.linalg.lstsq(np.transpose(columns), -np.ravel(shaking), rcond=1e-9)[0]
    left = shaking + (sizes @ columns).reshape(-1, bodies.axes)
    before, after = (float(np.linalg.norm(own, axis=1).max()) * bodies.metre for own in (shaking, left))
    rows = sizes.reshape(-1, bodies.axes).tolist()
    weights = tuple(Counterweight(link, pivots[link], tuple(row)) for link, row in zip(chosen, rows, strict=True))
    return Balance(weights, before, after if after > 1e-10 * before else 0.0)
