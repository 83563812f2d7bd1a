# SPDX-License-Identifier: LGPL-2.1-or-later
"""Kinematics of planar and spatial mechanisms. It needs numpy and scipy, and no FreeCAD.

What `__all__` lists, here and in packages such as `solver.measures`, is public; every other name may change.
See docs/python.md.
"""

from . import forces, measures
from .errors import Cancelled, InputError, MechanismError, MotionError, OutOfReach
from .kinematics.driving import Limit, Reach, circuit, follow, reach, solve, sweep
from .kinematics.inverse import Approach, move_link, move_point
from .kinematics.laws import ConstantSpeed, Harmonic, Tabulated, simulate
from .kinematics.motion import Motion
from .kinematics.redrawing import assemblies, held, inverted, posed
from .model.arms import serial_arm
from .model.files import load, save
from .model.parts import Model
from .model.reading import from_dict
from .model.writing import to_dict
from .report import check

__all__ = [
    "Approach",
    "Cancelled",
    "ConstantSpeed",
    "Harmonic",
    "InputError",
    "Limit",
    "MechanismError",
    "Model",
    "Motion",
    "MotionError",
    "OutOfReach",
    "Reach",
    "Tabulated",
    "assemblies",
    "check",
    "circuit",
    "follow",
    "forces",
    "from_dict",
    "held",
    "inverted",
    "load",
    "measures",
    "move_link",
    "move_point",
    "posed",
    "reach",
    "save",
    "serial_arm",
    "simulate",
    "solve",
    "sweep",
    "to_dict",
]
