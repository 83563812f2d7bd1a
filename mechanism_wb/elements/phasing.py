# SPDX-License-Identifier: LGPL-2.1-or-later
"""Keep the Gears that were added to a mechanism in mesh, as its sketch is edited."""

from __future__ import annotations

import math

import FreeCAD

from solver import InputError

from ..objects.base import is_a, put
from ..objects.posing import Moved, Poser
from ..placements import as_placement, is_same
from .edges import vector
from .meshing import Blank, rephased
from .objects import Gear


def _blanks(poser: Poser, gears: dict[int, Moved]) -> list[Blank]:
    sizes = {index: (own.obj.Module.Value, own.obj.PressureAngle.Value) for index, own in gears.items()}
    blanks = rephased(poser.rig.reading.model, sizes)
    if any(index >= len(blanks) or blanks[index].link != own.link for index, own in gears.items()):
        raise InputError("The gear joints have changed.")
    return blanks


def kept_in_mesh(poser: Poser) -> Poser:
    """Give each Gear the teeth, the centre and the phase of its pitch circle; it keeps its height."""
    gears = {own.obj.Wheel - 1: own for own in poser.moved if is_a(own.obj, Gear) and own.obj.Wheel}
    try:
        blanks, fault = _blanks(poser, gears), ""
    except InputError as error:
        blanks, fault = [], f"{error} Or run Add gears again."
    has_moved = False
    for index, own in gears.items():
        put(own.obj, "Fault", fault)
        if blanks:
            blank = blanks[index]
            put(own.obj, "Teeth", blank.teeth)
            put(own.obj, "Form", "Internal" if blank.internal else "External")
            turn = FreeCAD.Rotation(FreeCAD.Vector(0, 0, 1), math.degrees(blank.phase or 0.0))
            rest = as_placement(own.before).multiply(FreeCAD.Placement(vector(blank.centre, own.after[2, 3]), turn))
            if not is_same(rest, own.rider.Rest):
                own.rider.Rest, has_moved = rest, True
    return Poser(poser.mechanism, poser.rig) if has_moved else poser
