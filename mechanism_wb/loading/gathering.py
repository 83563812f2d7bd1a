# SPDX-License-Identifier: LGPL-2.1-or-later
"""Read a mechanism's solids, masses and loads into its model."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

import solver
from solver import InputError, Model
from solver.arrays import Array
from solver.errors import listed
from solver.model.loading import inertia_tensor

from ..objects.base import is_a, owned, put, stored
from ..objects.loads import Friction, Load, Loading, Mass, Placed, Spring
from ..objects.mechanism import drivers_of
from ..rig import Rig
from .ends import joint_between, places_of
from .solids import Lump, lumps_by_link


@contextmanager
def _blaming(obj: Any) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"'{obj.Label}' cannot be used: {error}") from None


def _local(rig: Rig, vector: Any) -> Array:
    """From the world's axes to the model's."""
    return rig.frame[:3, :3].T @ np.array(vector)


def _mass_entry(rig: Rig, link: str, lump: Lump) -> dict[str, Any]:
    turn = rig.displacement(None, link)[0][:3, :3]
    inertia = lump.inertia[2, 2] if rig.model.planar else turn @ lump.inertia @ turn.T
    return {"mass": lump.mass, "centre": list(rig.point(link, lump.centre)[1]), "inertia": inertia.tolist()}


def _masses(rig: Rig, settings: Any, typed: list[Any]) -> dict[str, Any]:
    by_link: dict[str, tuple[Any, Array | None]] = {}
    for obj in typed:
        with _blaming(obj):
            ((link, centre),) = places_of(obj, rig)
            if link in by_link:
                raise InputError(f"'{by_link[link][0].Label}' gives the same link a mass; delete one of them.")
        by_link[link] = obj, centre
    whole = {link for link, (obj, at) in by_link.items() if at is not None and obj.Inertia and not obj.Density}
    weighed = set(rig.model.links if settings is not None and settings.UseSolids else by_link) - whole
    # A typed mass needs only the solids' shape, so any density serves.
    densities = {link: obj.Density or 1.0 for link, (obj, _) in by_link.items()}
    lumps = lumps_by_link(rig, densities, getattr(settings, "Density", 0.0), weighed - {rig.model.ground})
    for link, (obj, centre) in by_link.items():
        with _blaming(obj):
            lumps[link] = _typed(obj, centre, lumps.get(link))
    return {link: _mass_entry(rig, link, lump) for link, lump in lumps.items()}


def _typed(obj: Any, centre: Array | None, solid: Lump | None) -> Lump:
    if obj.Mass < 0 or obj.Density < 0:
        raise InputError("its Mass or Density is below zero; correct that.")
    if solid is None and (centre is None or obj.Density):
        raise InputError("its link has no solid; attach one, or give a mass and its centre.")
    mass = solid.mass if solid and obj.Density else obj.Mass
    inertia = solid.inertia * mass / solid.mass if solid else np.zeros((3, 3))
    if numbers := list(obj.Inertia):
        given = (
            np.reshape(numbers, (3, 3)).tolist() if len(numbers) == 9 else numbers if len(numbers) > 1 else numbers[0]
        )
        inertia = np.array(inertia_tensor(given, "its Inertia"))
    return Lump(mass, solid.centre if solid and centre is None else np.asarray(centre), inertia)


def _push(obj: Any, rig: Rig, link: str, at: Array | None) -> dict[str, Any]:
    planar, turn = rig.model.planar, rig.displacement(None, link)[0][:3, :3] if obj.Follows else np.eye(3)
    force, torque = (turn @ _local(rig, own) for own in (obj.Force, obj.Torque))
    if link == rig.model.ground:
        raise InputError("it is on the ground, where it moves nothing; put it on a link that moves.")
    if force.any() and at is None:
        raise InputError("it has a force but no point; delete it, and add it again at a point.")
    if planar and (np.hypot(*force[:2]) < 1e-9 * abs(force[2]) or abs(torque[2]) < 1e-9 * np.hypot(*torque[:2])):
        raise InputError("it acts square to the sketch's plane of motion; its axes are the world's, so turn it.")
    entry = {"link": link, "torque": torque[2] if planar else torque.tolist()}
    entry |= {key: True for key, is_set in (("follows", obj.Follows), ("resists", obj.Resists)) if is_set}
    if at is not None:
        entry |= {"at": list(rig.point(link, at)[1]), "force": force[: 2 if planar else 3].tolist()}
    if len(obj.Readings) != len(obj.Factors):
        raise InputError(f"it has {len(obj.Readings)} Readings and {len(obj.Factors)} Factors; give as many of each.")
    if obj.Readings:
        entry["table"] = list(map(list, zip(obj.Readings, obj.Factors, strict=True)))
        entry |= {"period": obj.Period} if obj.Period else {}
        if obj.Driver in (drivers := drivers_of(rig.mechanism)[: len(rig.model.drivers)]):
            entry["driver"] = rig.model.drivers[drivers.index(obj.Driver)].name
    return entry


def _load(obj: Any, rig: Rig) -> dict[str, Any]:
    places, end = places_of(obj, rig), stored(obj, "Ends")[0]
    links = [link for link, _ in places]
    if is_a(obj, Load):
        return _push(obj, rig, *places[0])
    joint, sense = joint_between(rig, links, end["joint"]) if "joint" in end else (None, 1.0)
    if is_a(obj, Friction):
        sizes = {key: own.Value for key, own in (("radius", obj.Radius), ("length", obj.Length)) if own.Value}
        return {"type": "friction", "joint": joint, "coefficient": obj.Coefficient} | sizes
    entry = {"type": "spring", "stiffness": obj.Stiffness, "damping": obj.Damping, "free": sense * obj.Free}
    if joint is None:
        return entry | {"links": links, "points": [list(rig.point(link, np.asarray(at))[1]) for link, at in places]}
    if rig.assembly:
        raise InputError("a spring on a joint counts from the drawn assembly; draw this one, or go back to branch 0.")
    return entry | {"joint": joint}


def _with(rig: Rig, settings: Any, objects: list[Any]) -> Model:
    data = solver.to_dict(rig.model)
    masses = _masses(rig, settings, [obj for obj in objects if is_a(obj, Mass)])
    data["masses"], data["loads"] = (data.get("masses") or {}) | masses, data.get("loads") or []
    for obj in objects:
        if is_a(obj, (Load, Spring, Friction)):
            with _blaming(obj):
                data["loads"].append({"name": obj.Label} | _load(obj, rig))
    if settings is not None and settings.Gravity.Length:
        data["gravity"] = _local(rig, settings.Gravity)[: 2 if rig.model.planar else 3].round(14).tolist()
    return solver.from_dict(json.loads(json.dumps(data)))


def loaded_model(rig: Rig) -> Model:
    settings = next(iter(owned(rig.mechanism, Loading)), None)
    objects = [obj for obj in owned(rig.mechanism, Placed) if obj.Active]
    return rig.model if settings is None and not objects else _with(rig, settings, objects)


def verify(obj: Any, rig: Rig) -> None:
    """Raise whatever keeps one mass or load from being used."""
    if obj.Active:
        _with(rig, None, [obj])
        labels = rig.reading.findings.get("labels", {})
        put(obj, "On", listed(labels.get(link, link) for link, _ in places_of(obj, rig)))
