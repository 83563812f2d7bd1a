# SPDX-License-Identifier: LGPL-2.1-or-later
"""The scripting calls for masses and loads, which `api` offers."""

from __future__ import annotations

import math
import os
from typing import Any

import FreeCAD
import numpy as np

from solver import InputError
from solver.model import fields
from solver.model.loading import not_negative, rising_pairs
from solver.tables import DEGREES, LENGTHS, read_numbers

from ..objects.base import owned, store, undo_step
from ..objects.loads import Friction, Load, Loading, Mass, Placed, Spring
from ..objects.mechanism import ready, rig_of
from ..objects.members import remove
from ..rig import Rig
from .ends import CARRIERS, End, end_at, joint_ends, located, places_of
from .gathering import verify


def _in_world(rig: Rig, value: Any, where: str) -> Any:
    """Three numbers are along the world's axes, two along a sketch's, and one is about its normal."""
    given = list(value) if hasattr(value, "__len__") else value
    if rig.model.planar and where == "torque" and not isinstance(given, list):
        return FreeCAD.Vector(*rig.frame[:3, 2] * fields.number(given, where))
    if rig.model.planar and where != "torque" and isinstance(given, list) and len(given) == 2:
        return FreeCAD.Vector(*rig.frame[:3, :2] @ fields.vector(given, where))
    return FreeCAD.Vector(*fields.vector(given, where, 3))


def _settings(mechanism: Any, use_solids: bool) -> Any:
    found = owned(mechanism, Loading)
    values = {"Mechanism": mechanism, "Holds": "Loads", "UseSolids": use_solids}
    return found[0] if found else Loading.make(mechanism.Document, "Loading", "Masses and loads", **values)


def set_loading(mechanism: Any, gravity: Any = None, density: float | None = None, solids: bool | None = None) -> Any:
    """Give the links the masses of their solids, and set gravity (m/s²) and the density (kg/m³) of
    those with no material.
    """
    rig, values = rig_of(ready(mechanism)), {}
    if gravity is not None:
        values["Gravity"] = _in_world(rig, gravity, "gravity")
    if density is not None:
        values["Density"] = not_negative(density, "density")
    with undo_step(mechanism.Document, "Set masses and gravity"):
        settings = _settings(mechanism, True)
        if solids is not None or density:
            settings.UseSolids = solids is None or bool(solids)
        for name, value in values.items():
            setattr(settings, name, value)
    return settings


def _add(rig: Rig, kind: type[Placed], ends: list[tuple[End, Any]], values: dict[str, Any], replaced: Any = ()) -> Any:
    mechanism, name = rig.mechanism, kind.__name__
    labels, link = rig.reading.findings.get("labels", {}), located(rig, *ends[0])[0]
    values = values | {"Mechanism": mechanism, "Source": mechanism.Source, "Active": True}
    values |= {key: carrier for key, (_, carrier) in zip(CARRIERS, ends, strict=False)}
    with undo_step(mechanism.Document, f"Add {name.lower()}"):
        label = f"{name} on {ends[0][0].get('joint') or labels.get(link, link)}"
        obj = kind.make(mechanism.Document, name, label, **values)
        try:
            store(obj, [end for end, _ in ends], "Ends")
            verify(obj, rig)
        except InputError:
            # A script may run with undo switched off.
            remove([obj])
            raise
        remove(list(replaced))
        _settings(mechanism, False).Newest = obj.Name
    return obj


def set_mass(
    mechanism: Any,
    link: Any,
    mass: float | None = None,
    centre: Any = None,
    inertia: Any = None,
    density: float | None = None,
) -> Any:
    """Type a link's mass (kg), or its solids' density. A centre or inertia (kg·m²) that is left out is the solids'."""
    rig = rig_of(ready(mechanism))
    if (mass is None) == (density is None):
        raise InputError("Give either the link's mass or its density.")
    end = end_at(rig, centre, link)
    numbers = [] if inertia is None else list(fields.vector(np.ravel(np.array(inertia, object)), "inertia"))
    values = {"Mass": not_negative(mass or 0, "mass"), "Density": not_negative(density or 0, "density")}
    before = [
        obj for obj in owned(mechanism, Mass) if obj.isValid() and places_of(obj, rig)[0][0] == located(rig, *end)[0]
    ]
    return _add(rig, Mass, [end], values | {"Inertia": numbers}, before)


def add_load(
    mechanism: Any,
    at: Any = None,
    force: Any = None,
    torque: Any = None,
    *,
    link: Any = None,
    table: Any = None,
    period: float | None = None,
    follows: bool = False,
    resists: bool = False,
) -> Any:
    """Put a force (N) at a point, or a torque (N·m) on a link. `table` is rows of reading and factor, or a CSV file."""
    rig = rig_of(ready(mechanism))
    if force is None and torque is None:
        raise InputError("A load needs a size; give a force or a torque.")
    values: dict[str, Any] = {"Follows": bool(follows), "Resists": bool(resists)}
    for name, given in (("force", force), ("torque", torque)):
        values[name.title()] = FreeCAD.Vector() if given is None else _in_world(rig, given, name)
    if table is not None:
        rows = read_numbers(table, 2, {**DEGREES, **LENGTHS}) if isinstance(table, (str, os.PathLike)) else table
        values["Readings"], values["Factors"] = map(list, rising_pairs(rows, "table", "reading"))
        values["Period"] = 0.0 if period is None else fields.positive(period, "period")
    return _add(rig, Load, [end_at(rig, at, link)], values)


def add_spring(
    mechanism: Any,
    between: Any,
    stiffness: float = 0.0,
    damping: float = 0.0,
    free: float | None = None,
    links: Any = None,
) -> Any:
    """Add a spring and damper between a list of two points, or on a joint. Without `free` it is unloaded as drawn."""
    rig = rig_of(ready(mechanism))
    ends: list[tuple[End, Any]]
    if isinstance(between, (list, tuple)):
        pairs = zip(fields.items(between, "between", 2), fields.items(links or [None] * 2, "links", 2), strict=True)
        ends = [end_at(rig, *pair) for pair in pairs]
        drawn = math.dist(*(np.asarray(located(rig, *end)[1]) for end in ends))
    else:
        ends, drawn = [(end, None) for end in joint_ends(rig, between)], 0.0
    values = {"Stiffness": not_negative(stiffness, "stiffness"), "Damping": not_negative(damping, "damping")}
    return _add(rig, Spring, ends, values | {"Free": drawn if free is None else fields.number(free, "free")})


def add_friction(
    mechanism: Any, joint: Any, coefficient: float, radius: float | None = None, length: float | None = None
) -> Any:
    """Add Coulomb friction to a pin of some radius, or to a slide, whose block may have a length; both in mm."""
    rig = rig_of(ready(mechanism))
    given = {"Coefficient": coefficient, "Radius": radius or 0, "Length": length or 0}
    values = {name: not_negative(value, name.lower()) for name, value in given.items()}
    return _add(rig, Friction, [(end, None) for end in joint_ends(rig, joint)], values)
