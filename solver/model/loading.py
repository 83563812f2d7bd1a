# SPDX-License-Identifier: LGPL-2.1-or-later
"""A model's masses, gravity and loads, read from its file's keys. Places are in its unit; all else is SI."""

from __future__ import annotations

import json
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, listed, unknown
from . import fields
from .parts import Model, Vector

LOAD_KEYS = {
    "force": ("link", "at", "force", "torque", "follows", "resists", "table", "period", "driver"),
    "spring": ("points", "links", "joint", "stiffness", "damping", "free"),
    "friction": ("joint", "coefficient", "radius", "length"),
}
SLIDES = ("prismatic", "slot")


class Place(NamedTuple):
    link: str
    at: Vector


@dataclass(frozen=True)
class Mass:
    centre: Place
    mass: float
    # About the centre, in world axes as drawn. The plane uses only the last entry.
    inertia: tuple[Vector, ...]


@dataclass(frozen=True)
class Table:
    """A factor against a driver's reading, joined by straight lines."""

    readings: Vector
    factors: Vector
    period: float | None
    driver: int


@dataclass(frozen=True)
class Push:
    name: str
    place: Place
    force: Vector
    torque: Vector
    follows: bool
    resists: bool
    table: Table | None


@dataclass(frozen=True)
class Spring:
    """A spring and a damper, between two places or on a joint's travel. `free` is that length or travel unloaded."""

    name: str
    ends: tuple[Place, ...]
    joint: str | None
    stiffness: float
    damping: float
    free: float


@dataclass(frozen=True)
class Friction:
    name: str
    joint: str
    coefficient: float
    radius: float | None
    length: float | None


@dataclass(frozen=True)
class Loading:
    masses: tuple[Mass, ...]
    gravity: Vector
    pushes: tuple[Push, ...]
    springs: tuple[Spring, ...]
    frictions: tuple[Friction, ...]

    def __bool__(self) -> bool:
        return bool(self.masses or self.pushes or self.springs or self.frictions)


def loading_of(model: Model) -> Loading:
    if "loading" not in model._worked_out:
        model._worked_out["loading"] = _read(json.loads(model._loading), model)
    return model._worked_out["loading"]


def _read(data: dict[str, Any], model: Model) -> Loading:
    given = {key: value for key, value in data.items() if value is not None}
    masses = [_mass(link, entry, model) for link, entry in fields.table(given.get("masses", {}), "masses").items()]
    loads = [_load(entry, index, model) for index, entry in enumerate(fields.items(given.get("loads", []), "loads"), 1)]
    gravity = fields.vector(given.get("gravity", [0.0] * _axes(model)), "gravity", _axes(model))
    return Loading(
        tuple(masses),
        gravity,
        tuple(own for own in loads if isinstance(own, Push)),
        tuple(own for own in loads if isinstance(own, Spring)),
        tuple(own for own in loads if isinstance(own, Friction)),
    )


def _axes(model: Model) -> int:
    return len(next(iter(model.points.values())))


def _place(link: str, value: Any, where: str, model: Model) -> Place:
    if isinstance(value, str):
        return Place(link, model.points[fields.name_in(value, where, "point", model.points)])
    return Place(link, fields.vector(value, where, _axes(model)))


def not_negative(value: Any, where: str) -> float:
    if fields.number(value, where) < 0:
        raise fields.expected(where, "zero or more", value)
    return float(value)


def _mass(link: str, entry: Any, model: Model) -> Mass:
    where = f"the mass of '{fields.name_in(link, 'masses', 'link', model.links)}'"
    fields.table(entry, where, ("mass", "centre", "inertia"), needed=("mass", "centre"))
    return Mass(
        _place(link, entry["centre"], f"{where}, centre", model),
        not_negative(entry["mass"], f"{where}, mass"),
        inertia_tensor(entry.get("inertia", 0.0), f"{where}, inertia"),
    )


def inertia_tensor(value: Any, where: str) -> tuple[Vector, ...]:
    """Read one moment for every axis, the three about x, y and z, or the whole tensor."""
    rows = fields.items(value if isinstance(value, (list, tuple)) else [value] * 3, where, 3)
    if isinstance(rows[0], (list, tuple)):
        tensor = np.array([fields.vector(row, where, 3) for row in rows])
    else:
        tensor = np.diag([not_negative(moment, where) for moment in rows])
    noise = 1e-6 * np.abs(tensor).max()
    if np.abs(tensor - tensor.T).max() > noise or np.linalg.eigvalsh(tensor)[0] < -noise:
        raise InputError(f"{where}: no body has this tensor; give a symmetric one with no negative principal moment.")
    return tuple(map(tuple, tensor.tolist()))


def _load(entry: Any, index: int, model: Model) -> Push | Spring | Friction:
    where = f"load {index}"
    if "name" in fields.table(entry, where):
        where = f"load '{fields.text(entry['name'], where + ', name')}'"
    kind = fields.keyword(entry.get("type", "force"), where, "load type", LOAD_KEYS)
    for other, keys in LOAD_KEYS.items():
        if "type" not in entry and other != kind and set(entry) & {"stiffness", "damping", "coefficient"} & set(keys):
            raise InputError(f'{where}: this looks like a {other} load; add "type": "{other}".')
    fields.table(entry, where, ("name", "type", *LOAD_KEYS[kind]))
    readers: dict[str, Any] = {"force": _push, "spring": _spring, "friction": _friction}
    return readers[kind](entry, where, model)


def _push(entry: Any, where: str, model: Model) -> Push:
    fields.table(entry, where, needed=["link", *["at"] * ("force" in entry)])
    if "force" not in entry and "torque" not in entry:
        raise InputError(f"{where}: it has no size; add 'force' or 'torque'.")
    link, zero = fields.name_in(entry["link"], where, "link", model.links), [0.0] * _axes(model)
    torque = entry.get("torque", 0.0 if model.planar else zero)
    return Push(
        where,
        _place(link, entry.get("at", zero), f"{where}, at", model),
        fields.vector(entry.get("force", zero), f"{where}, force", len(zero)),
        fields.vector([torque] if model.planar else torque, f"{where}, torque", 1 if model.planar else 3),
        fields.flag(entry.get("follows", False), f"{where}, follows"),
        fields.flag(entry.get("resists", False), f"{where}, resists"),
        _table(entry, where, model) if {"table", "period", "driver"} & set(entry) else None,
    )


def rising_pairs(value: Any, where: str, across: str) -> tuple[Vector, Vector]:
    """Read rows of two numbers, in order of the first; one given twice makes a jump."""
    rows = [fields.vector(row, f"{where}, row {index}", 2) for index, row in enumerate(fields.items(value, where), 1)]
    if len(rows) < 2 or rows[0][0] == rows[-1][0]:
        raise InputError(f"{where}: give two or more rows, at different {across}s.")
    for index in range(1, len(rows)):
        if rows[index][0] < rows[index - 1][0]:
            raise InputError(f"{where}: row {index + 1} has a lower {across} than the row before; sort the rows.")
    return tuple(row[0] for row in rows), tuple(row[1] for row in rows)


def _table(entry: Any, where: str, model: Model) -> Table:
    fields.table(entry, where, needed=["table"])
    readings, factors = rising_pairs(entry["table"], f"{where}, table", "reading")
    period = fields.positive(entry["period"], f"{where}, period") if "period" in entry else None
    if period and readings[-1] - readings[0] > period * (1 + 1e-12):
        raise InputError(f"{where}: the table spans {readings[-1] - readings[0]:g}, more than its period; shorten it.")
    names = [driver.name for driver in model.drivers]
    driver = names.index(fields.name_in(entry["driver"], where, "driver", names)) if "driver" in entry else 0
    return Table(readings, factors, period, driver)


def joint_type(name: Any, where: str, model: Model, allowed: tuple[str, ...]) -> str:
    types = dict.fromkeys(model.pins, "revolute" if model.planar else "spherical")
    types |= {joint.name: joint.type for joint in model.joints}
    if fields.text(name, where) not in types:
        raise unknown("joint", name, types, where)
    if types[name] not in allowed:
        raise InputError(f"{where}: '{name}' is a {types[name]} joint; name a {listed(allowed, last='or')} one.")
    return types[name]


def _spring(entry: Any, where: str, model: Model) -> Spring:
    if ("joint" in entry) == ("points" in entry) or ("joint" in entry and "links" in entry):
        raise InputError(f"{where}: give either 'points' or 'joint'.")
    if "stiffness" not in entry and "damping" not in entry:
        raise InputError(f"{where}: it has no size; add 'stiffness' or 'damping'.")
    ends: tuple[Place, ...] = ()
    if "joint" in entry:
        joint_type(entry["joint"], where, model, ("revolute", *SLIDES, "cylindrical", "screw", "rolling"))
        if len(members := model.pins.get(entry["joint"], ())) > 2:
            raise InputError(f"{where}: {listed(members)} meet there; list a revolute joint for two, and name that.")
    else:
        points = fields.items(entry["points"], f"{where}, points", 2)
        if "links" in entry or not all(isinstance(point, str) for point in points):
            links = fields.pair_in(fields.table(entry, where, needed=["links"])["links"], where, "link", model.links)
        else:
            links = tuple(model.link_of(point) for point in fields.pair_in(points, where, "point", model.points))
        ends = tuple(_place(link, point, f"{where}, points", model) for link, point in zip(links, points, strict=True))
    free = entry.get("free", math.dist(ends[0].at, ends[1].at) if ends else 0.0)
    return Spring(
        where,
        ends,
        entry.get("joint"),
        not_negative(entry.get("stiffness", 0.0), f"{where}, stiffness"),
        not_negative(entry.get("damping", 0.0), f"{where}, damping"),
        (not_negative if ends else fields.number)(free, f"{where}, free"),
    )


def _friction(entry: Any, where: str, model: Model) -> Friction:
    fields.table(entry, where, needed=["joint", "coefficient"])
    kind = joint_type(entry["joint"], where, model, ("revolute", *SLIDES))
    sizes = {"revolute": ["radius"], "prismatic": ["length"], "slot": []}[kind]
    fields.table(entry, where, ["name", "type", "joint", "coefficient", *sizes], needed=sizes * (kind == "revolute"))
    radius, length = (
        fields.positive(entry[key], f"{where}, {key}") if key in entry else None for key in ("radius", "length")
    )
    return Friction(where, entry["joint"], not_negative(entry["coefficient"], f"{where}, coefficient"), radius, length)
