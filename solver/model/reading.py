# SPDX-License-Identifier: LGPL-2.1-or-later
"""Decoded JSON to a Model, refusing whatever is malformed."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import Any

from ..errors import InputError, listed, unknown
from . import fields
from .guides import read_curve
from .loading import loading_of
from .parts import Driver, Gauge, Joint, Limits, Model, Profile, Vector

FORMAT = 1
UNITS = ("mm", "cm", "m", "in", "ft")
MOST_LINKS = 5000
LOADING_KEYS = ("masses", "gravity", "loads")
MODEL_KEYS = ("format", "name", "unit", "points", "links", "ground", "joints", "drivers", "lengths", "angles")
GAUGE_KEYS = ("joint", "links", "points", "axis", "axes", "axis_on", "radial", "factor")

# The keys that each type needs in the plane (None: not a planar joint), and in space.
JOINT_KEYS: dict[str, tuple[tuple[str, ...] | None, tuple[str, ...] | None]] = {
    "revolute": (("at",), ("at", "axis")),
    "prismatic": (("at", "axis"), ("at", "axis")),
    "slot": (("at", "axis"), ("at", "axis")),
    "gear": (("centres", "teeth"), ("centres", "teeth", "axes")),
    "rack": (("at", "centre", "axis"), ("at", "centre", "axis")),
    "rolling": (("at", "centre", "axis"), None),
    "cylindrical": (None, ("at", "axis")),
    "spherical": (None, ("at",)),
    "universal": (None, ("at", "axes")),
    "screw": (None, ("at", "axis", "lead")),
    "planar": (None, ("at", "axis")),
    "belt": (("centres", "radii"), ("centres", "radii", "axes")),
    "fixed": ((), ()),
    "curve": (("at", "curve"), ("at", "curve")),
    "cam": (("curve",), None),
    "geneva": (("centres", "at", "slots"), None),
    "relation": (("holds",), ("holds",)),
    "stop": (("gauge", "limits"), ("gauge", "limits")),
}
WITH_TRAVEL = ("revolute", "prismatic", "slot", "cylindrical", "screw", "rolling", "stop")
OPTIONAL_KEYS = {
    "gear": ("internal", "pressure_angle"),
    "rack": ("pressure_angle",),
    "belt": ("crossed",),
    "fixed": ("at",),
    "cam": ("at", "face"),
} | dict.fromkeys(WITH_TRAVEL, ("limits",))


def from_dict(data: Mapping[str, Any]) -> Model:
    """Make a Model from the contents of a model file. Raises InputError, naming the place of a fault."""
    check_format(fields.table(data, "the model"))
    fields.table(data, "the model", MODEL_KEYS + LOADING_KEYS, needed=("points", "links", "ground"))
    points = _points(data["points"])
    links = _links(data["links"], points)
    name = data.get("name", "")
    if not isinstance(name, str):
        raise fields.expected("name", "text in quotes", name)
    model = Model(
        points=MappingProxyType(points),
        links=MappingProxyType(links),
        ground=fields.name_in(data["ground"], "ground", "link", links),
        name=name,
        unit=fields.keyword(data.get("unit", "mm"), "unit", "unit", UNITS),
        _loading=_loading(data),
    )
    entries = fields.items(_or_empty(data.get("joints")), "joints")
    model = replace(model, joints=tuple(_joint(entry, index, model) for index, entry in enumerate(entries, 1)))
    if "lengths" in data or "angles" in data:
        from .dimensions import dimensioned

        exact = dimensioned(model, data, entries)
        return from_dict({key: data[key] for key in data if key not in ("lengths", "angles")} | {"points": exact})
    _check_names(model)
    for joint in model.joints:
        _check_order(joint, model)
        for gauge in [*(gauge for terms in joint.holds for gauge in terms), *filter(None, [joint.gauge])]:
            _check_gauge(gauge, f"joint '{joint.name}'", model)
    entries = fields.items(_or_empty(data.get("drivers")), "drivers")
    model = replace(model, drivers=tuple(_driver(entry, index, model) for index, entry in enumerate(entries, 1)))
    loading_of(model)
    return model


def _or_empty(value: Any) -> Any:
    return [] if value is None else value


def check_format(data: Mapping[str, Any]) -> None:
    version = fields.number(data.get("format", FORMAT), "format")
    if version > FORMAT:
        raise InputError(f"This file has format {version:g}, and this Mechanism reads {FORMAT}; update Mechanism.")
    if version != FORMAT:
        raise fields.expected("format", str(FORMAT), data["format"])


def _loading(data: Mapping[str, Any]) -> str:
    try:
        return json.dumps({key: data[key] for key in LOADING_KEYS if key in data}, allow_nan=False)
    except (TypeError, ValueError, RecursionError):
        raise InputError(f"{listed(LOADING_KEYS)} may hold only names, lists and finite numbers.") from None


def _points(value: Any) -> dict[str, Vector]:
    points = {name: fields.vector(at, f"point '{name}'") for name, at in fields.table(value, "points").items()}
    if not points:
        raise InputError("points: the model has none; add at least one.")
    first = next(iter(points))
    for name, at in points.items():
        if len(at) not in (2, 3):
            raise fields.expected(f"point '{name}'", "2 or 3 coordinates", list(at))
        if len(at) != len(points[first]):
            raise InputError(
                f"point '{name}' has {len(at)} coordinates and '{first}' has {len(points[first])}; "
                "give all points two (a planar model) or all three (a spatial one)."
            )
    return points


def _links(value: Any, points: Mapping[str, Vector]) -> dict[str, tuple[str, ...]]:
    if len(fields.table(value, "links")) > MOST_LINKS:
        raise InputError(f"links: there are {len(value)}, and the most is {MOST_LINKS}; split the model.")
    links = {}
    for name, carried in value.items():
        where = f"link '{name}'"
        names = [fields.name_in(point, where, "point", points) for point in fields.items(carried, where)]
        links[name] = tuple(dict.fromkeys(names))
    return links


def _axis(value: Any, where: str, model: Model) -> Vector:
    """Read a direction: its components, or the names of two points on it."""
    if any(isinstance(item, str) and item in model.points for item in fields.items(value, where)):
        start, end = (model.points[name] for name in fields.pair_in(value, where, "point", model.points))
        value = [b - a for a, b in zip(start, end, strict=True)]
    return fields.direction(value, where, len(next(iter(model.points.values()))))


def _limits(value: Any, where: str) -> Limits:
    low, high = (None if end is None else fields.number(end, where) for end in fields.items(value, where, 2))
    if (low is not None and low > 0) or (high is not None and high < 0):
        raise InputError(
            f"{where}: {fields.shown(value)} leaves out the drawn posture. "
            "Limits are on the travel, which is 0 as drawn: give a low at or below 0 and a high at or above it."
        )
    return low, high


def _value(key: str, value: Any, where: str, model: Model) -> Any:
    """Read one key of a joint or a gauge."""
    where = f"{where}, {key}"
    match key:
        case "at" | "centre":
            return fields.name_in(value, where, "point", model.points)
        case "centres" | "points" | "face":
            return fields.pair_in(value, where, "point", model.points)
        case "links":
            return fields.pair_in(value, where, "link", model.links)
        case "axis_on":
            return fields.name_in(value, where, "link", model.links)
        case "joint":
            return fields.text(value, where)
        case "axis":
            return _axis(value, where, model)
        case "axes":
            return tuple(_axis(axis, where, model) for axis in fields.items(value, where, 2))
        case "teeth" | "radii":
            return tuple(fields.positive(size, where) for size in fields.items(value, where, 2))
        case "internal" | "crossed" | "radial":
            return fields.flag(value, where)
        case "slots":
            if fields.number(value, where) % 1 or not 3 <= value <= 1000:
                raise fields.expected(where, "a whole number from 3 to 1000", value)
            return int(value)
        case "limits":
            return (None, None) if value is None else _limits(value, where)
        case "pressure_angle" if not 0 <= fields.number(value, where) < 60:
            raise fields.expected(where, "degrees from 0 to below 60", value)
        case "curve":
            return read_curve(value, where, model)
        case "gauge":
            return _gauge(value, where, model)
        case "holds":
            sums = [fields.items(terms, where) for terms in fields.items(value, where)]
            if not sums or not all(sums):
                raise fields.expected(where, "lists of gauges", value)
            return tuple(tuple(_gauge(term, where, model) for term in terms) for terms in sums)
        case _:
            return fields.number(value, where)


def _joint(entry: Any, index: int, model: Model) -> Joint:
    where = f"joint {index}"
    if "name" in fields.table(entry, where):
        where = f"joint '{fields.text(entry['name'], where + ', name')}'"
    if "type" not in entry:
        every_key = {key for needs in JOINT_KEYS.values() for keys in needs for key in keys or ()}
        fields.table(entry, where, every_key | {"name", "type", "links", "internal", "crossed"}, needed=["type"])
    kind = fields.keyword(entry["type"], where, "joint type", JOINT_KEYS)
    needed = JOINT_KEYS[kind][0 if model.planar else 1]
    if needed is None:
        in_space = "use a rack and a slot" if kind == "rolling" else "give the points two coordinates"
        cure = "give the points three coordinates" if model.planar else in_space
        raise InputError(f"{where}: a {'planar' if model.planar else 'spatial'} model has no {kind} joint; {cure}.")
    keys = ("links", *needed, *OPTIONAL_KEYS.get(kind, ()))
    if "limits" in entry and "limits" not in keys:
        raise InputError(f"{where}: a {kind} joint has no single travel to limit; add a joint of type 'stop'.")
    fields.table(entry, where, ("name", "type", *keys), needed=("links", *needed))
    values = {key: _value(key, entry[key], where, model) for key in keys if key in entry}
    if kind == "cam" and ("at" in values) == ("face" in values):
        raise InputError(
            f"{where}: give either 'at', a roller's centre or a knife edge, or the two points of a 'face'."
        )
    if kind == "curve" and isinstance(values["curve"], Profile):
        raise InputError(f"{where}: a designed cam takes a joint of type 'cam'; change the type.")
    return Joint(name=entry.get("name", f"{kind} {index}"), type=kind, **values)


def _check_names(model: Model) -> None:
    pins = model.pins
    seen: set[str] = set()
    for joint in model.joints:
        if joint.name in seen or joint.name in pins:
            owner = "another joint" if joint.name in seen else "the pin at that point"
            raise InputError(f"joint '{joint.name}': {owner} has the same name; rename this joint.")
        seen.add(joint.name)
    for point, holders in model._holders.items():
        if not holders:
            raise InputError(f"point '{point}' is on no link; add it to a link's list, or remove it.")


def _check_order(joint: Joint, model: Model) -> None:
    """A centre that is given for the wrong link would make another mechanism, and no fault."""

    def is_only_on(point: str, link: str, other: str) -> bool:
        hinged = [own.links for own in model.joints if own.at == point and own.type in ("revolute", "cylindrical")]
        holders = {*model._holders[point], *(own for links in hinged for own in links)}
        return link in holders and other not in holders

    where, (first, second) = f"joint '{joint.name}'", joint.links[:2]
    if joint.centres and is_only_on(joint.centres[0], second, first) and is_only_on(joint.centres[1], first, second):
        raise InputError(
            f"{where}: '{joint.centres[0]}' is the centre of '{second}', not of '{first}'; "
            "give the centres, and what goes with them, in the order of the links."
        )
    if joint.centre and is_only_on(joint.centre, first, second):
        raise InputError(f"{where}: '{joint.centre}' is the centre of '{first}'; list the wheel as the second link.")


def _gauge(entry: Any, where: str, model: Model, other_keys: tuple[str, ...] = ()) -> Gauge:
    fields.table(entry, where, GAUGE_KEYS + other_keys)
    gauge = Gauge(**{key: _value(key, entry[key], where, model) for key in GAUGE_KEYS if key in entry})
    if gauge.joint:
        allowed = ["joint", "links"]
    elif gauge.points:
        allowed = ["points", "axis", *(["axis_on"] * bool(gauge.axis)), *(["radial"] * bool(gauge.axis))]
    elif gauge.links:
        allowed = ["links"] if model.planar else ["links", "axes" if gauge.axes else "axis"]
        fields.table(entry, where, needed=allowed)
    else:
        raise InputError(f"{where}: say what it reads, with 'joint', 'points' or 'links'.")
    for key in GAUGE_KEYS:
        if key in entry and key not in (*allowed, "factor"):
            raise InputError(f"{where}: '{key}' does not go with '{allowed[0]}' here; remove one of them.")
    if gauge.factor == 0:
        raise InputError(f"{where}: the factor is zero; give another, or leave it out.")
    return gauge


def _check_gauge(gauge: Gauge, where: str, model: Model) -> None:
    if gauge.joint is not None:
        _check_travel(gauge.joint, gauge.links, where, model)
    elif gauge.points and not gauge.axis and model.points[gauge.points[0]] == model.points[gauge.points[1]]:
        raise InputError(f"{where}: {listed(gauge.points)} are drawn at one place; draw them apart.")


def _check_travel(name: str, links: tuple[str, ...], where: str, model: Model) -> None:
    joints = {joint.name: joint for joint in model.joints}
    if name in joints:
        joint = joints[name]
        if joint.type not in WITH_TRAVEL or (joint.gauge and joint.gauge.joint):
            raise InputError(f"{where}: '{name}' is a {joint.type} joint, with no single travel; use another joint.")
        members = list(joint.links)
    elif name in model.pins:
        if not model.planar:
            raise InputError(f"{where}: '{name}' is a ball, with three freedoms; list a revolute joint there.")
        members = model._carriers[name]
        if len(model.pins[name]) > 2 and not links:
            raise InputError(f"{where}: {listed(members)} meet at '{name}'; add \"links\": [first, second].")
    else:
        raise unknown("joint", name, [*joints, *model.pins], where)
    for link in links:
        if link not in members:
            raise InputError(f"{where}: '{name}' joins {listed(members)}, not '{link}'; name two of those.")


def _driver(entry: Any, index: int, model: Model) -> Driver:
    where = f"driver {index}"
    gauge = _gauge(entry, where, model, ("name", "drawn", "speed", "acceleration"))
    _check_gauge(gauge, where, model)
    rates = {key: _value(key, entry[key], where, model) for key in ("drawn", "speed", "acceleration") if key in entry}
    if gauge.points and not gauge.axis:
        rates.setdefault("drawn", gauge.factor * math.dist(*(model.points[point] for point in gauge.points)))
    name = fields.text(entry["name"], f"{where}, name") if "name" in entry else default_name(gauge)
    return Driver(name, gauge, **rates)


def default_name(gauge: Gauge) -> str:
    if gauge.joint:
        return f"{gauge.joint} ({', '.join(gauge.links)})" if gauge.links else gauge.joint
    return "-".join(gauge.points or gauge.links)
