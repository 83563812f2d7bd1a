# SPDX-License-Identifier: LGPL-2.1-or-later
"""Make a trace, only once it is known to have a shape."""

from __future__ import annotations

from typing import Any

import FreeCAD

from solver import InputError
from solver.errors import counted
from solver.kinematics.mobility import mobility_of
from solver.model import fields

from .. import courses
from ..placements import containers_of
from ..readers.subject import Reference
from . import trace as traces
from .attaching import link_reference
from .base import store, undo_step
from .mechanism import drivers_of, rig_of
from .posing import riders_of


def add_trace(mechanism: Any, kind: str, what: Any, relative_to: Any, whole_circuit: bool, driver: int) -> Any:
    rig, drivers = rig_of(mechanism), drivers_of(mechanism)
    rig.require_sound()
    mobility_of(rig.model).require_driven()
    if not 0 <= driver < len(drivers):
        raise InputError(
            f"There is no driver {driver}: '{mechanism.Label}' has {counted(len(drivers), 'driver')}, from 0."
        )
    reference: Reference = {}
    which: dict[str, Any] = {}
    carrier = None
    if kind == traces.PATH and isinstance(what, (tuple, list)) and len(what) == 2:
        carrier, which = carrier_of(mechanism, *what)
        link, at, which = traces.carried_point(mechanism, rig, carrier, which)
        name = f"{carrier.Label} {which.get('element', 'point')}"
    elif kind == traces.PATH and (rig.is_assembly or not isinstance(what, str)):
        raise InputError("Name the point as 'Vertex4' of a sketch, or as (object, 'Vertex4') of a part that moves.")
    else:
        reference = rig.subject.part_reference(what) if kind == traces.PATH else link_reference(rig, what)
        (link, at), name = traces.sketch_point(rig, reference, kind), reference["name"]
        name = name if kind == traces.PATH else link
    seen_from = link_reference(rig, relative_to) if relative_to is not None else {}
    base = rig.subject.link(rig.reading, seen_from) if seen_from else rig.model.ground
    request = courses.Request(link, base, driver, whole_circuit)
    known = traces.key_of(rig, request, kind, at, rig.frame), traces.traced(rig, request, kind, at, rig.frame)
    with undo_step(mechanism.Document, f"Trace {kind.lower()}"):
        values = {"Kind": kind, "Carrier": carrier, "WholeCircuit": whole_circuit, "Tolerance": request.tolerance}
        values |= {"Mechanism": mechanism, "Source": mechanism.Source, "Driver": drivers[driver] if driver else None}
        obj = traces.Trace.make(mechanism.Document, "Trace", f"{kind} of {name}", **values)
        for key, value in [("Reference", reference), ("OnCarrier", which), ("RelativeTo", seen_from)]:
            store(obj, value, key)
        obj.Proxy.known, obj.Shape = known, known[1]
    return obj


def carrier_of(mechanism: Any, obj: Any, point: Any) -> tuple[Any, dict[str, Any]]:
    """Return the rider that an object is or is in, and the point as seen from that."""
    if not hasattr(obj, "Placement"):
        raise InputError(
            f"Give the point as (object, 'Vertex4') or (object, Vector); {obj!r} is no object with a shape."
        )
    riding, chain = [rider.Object for rider in riders_of(mechanism)], [obj, *containers_of(obj)]
    depth = next((index for index, own in enumerate(chain) if own in riding), 0)
    if isinstance(point, str):
        return chain[depth], {"element": "".join(f"{own.Name}." for own in reversed(chain[:depth])) + point}
    at = FreeCAD.Vector(*fields.vector(list(point), "point", 3))
    for own in chain[:depth]:
        at = own.Placement.multVec(at)
    return chain[depth], {"at": [at.x, at.y, at.z]}
