# SPDX-License-Identifier: LGPL-2.1-or-later
"""Carry a model's masses and loads over to the same mechanism, drawn in another posture or unit."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..arrays import Array, embedded, transformed
from ..model.loading import Place, Push, Spring, loading_of
from ..model.parts import Model
from .linkage import linkage_of


def entries(data: dict[str, Any], model: Model) -> Iterator[tuple[dict[str, Any], Any]]:
    """Pair each load's entry in the file with what was read from it."""
    loading = loading_of(model)
    read: dict[str, Any] = {"force": loading.pushes, "spring": loading.springs, "friction": loading.frictions}
    read = {kind: iter(own) for kind, own in read.items()}
    for entry in data.get("loads") or []:
        yield entry, next(read[entry.get("type", "force").strip().lower()])


def moved_loading(model: Model, displacements: Mapping[str, Array], travels: Mapping[str, float]) -> str:
    data, axes = json.loads(model._loading), 2 if model.planar else 3

    def placed(given: Any, place: Place) -> Any:
        if isinstance(given, str) and place.link in model._holders[given]:
            return given
        return transformed(displacements[place.link], embedded(place.at))[:axes].tolist()

    for mass in loading_of(model).masses:
        entry, turn = data["masses"][mass.centre.link], displacements[mass.centre.link][:3, :3]
        entry["centre"] = placed(entry["centre"], mass.centre)
        if not model.planar:
            entry["inertia"] = (turn @ np.array(mass.inertia) @ turn.T).tolist()
    for entry, load in entries(data, model):
        if isinstance(load, Push):
            if "at" in entry:
                entry["at"] = placed(entry["at"], load.place)
            for key in {"force", *["torque"] * (not model.planar)} & set(entry) if load.follows else ():
                entry[key] = (displacements[load.place.link][:axes, :axes] @ entry[key]).tolist()
        elif isinstance(load, Spring):
            entry["free"] = load.free - (travels[load.joint] if load.joint else 0.0)
            if load.ends:
                entry["points"] = list(map(placed, entry["points"], load.ends))
                entry["links"] = [end.link for end in load.ends]
    return json.dumps(data)


def scaled_loading(model: Model, scale: float) -> str:
    data, linkage = json.loads(model._loading), linkage_of(model)

    def scaled(value: Any) -> Any:
        return (
            value if isinstance(value, str) else list(map(scaled, value)) if isinstance(value, list) else value * scale
        )

    for entry in (data.get("masses") or {}).values():
        entry["centre"] = scaled(entry["centre"])
    for entry, load in entries(data, model):
        lengths = ["at", "points", "radius", "length"]
        if isinstance(load, Spring) and not (load.joint and linkage.travels[load.joint][0][1].angular):
            lengths.append("free")
        if isinstance(load, Push) and load.table and linkage.inputs:
            if not linkage.inputs[load.table.driver].quantity.angular:
                lengths.append("period")
                entry["table"] = [[reading * scale, factor] for reading, factor in entry["table"]]
        entry.update({key: scaled(entry[key]) for key in lengths if key in entry})
    return json.dumps(data)
