# SPDX-License-Identifier: LGPL-2.1-or-later
"""Efforts, reactions, motion under load, flywheels and balancing. See docs/forces.md."""

from .analysis import Forces, analyse
from .free import Run, release
from .resting import Rest, equilibria
from .rotors import Engine, Order, Polar, bearing_forces, corrections, engine, field_corrections, harmonics
from .sizing import Balance, Counterweight, Flywheel, counterweights, flywheel, flywheel_for_torque

__all__ = [
    "Balance",
    "Counterweight",
    "Engine",
    "Flywheel",
    "Forces",
    "Order",
    "Polar",
    "Rest",
    "Run",
    "analyse",
    "bearing_forces",
    "corrections",
    "counterweights",
    "engine",
    "equilibria",
    "field_corrections",
    "flywheel",
    "flywheel_for_torque",
    "harmonics",
    "release",
]
