# SPDX-License-Identifier: LGPL-2.1-or-later
"""Put an object on a link."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from solver import InputError

from ..placements import as_placement, global_frame
from ..readers.subject import Reference
from ..rig import Rig
from . import members
from .base import is_a, store, undo_step
from .mechanism import drivers_of, refresh, rig_of
from .posing import resting_frame, riders_of
from .rider import Rider, require_movable, seat_of


def link_reference(rig: Rig, link: Any) -> Reference:
    """Look up a link by one of its edges, its name, or its object."""
    name = (
        link
        if isinstance(link, str)
        else link.LinkName
        if is_a(link, members.Link)
        else getattr(link, "Name", str(link))
    )
    edges = rig.reading.findings.get("links", {})
    try:
        return rig.subject.part_reference(name)
    except InputError:
        if name not in edges:
            raise
    return rig.subject.part_reference(
        "XAxis" if name == rig.model.ground else next(iter(edges[name] or rig.model.links[name]))
    )


def _operands(obj: Any) -> Iterator[Any]:
    """List what a Boolean, a fillet or the like is made of, whose Placements are part of its shape."""
    for name in ("Base", "Tool", "Shapes") if obj.isDerivedFrom("Part::Feature") else ():
        value = getattr(obj, name, None)
        for own in value if isinstance(value, list) else [value]:
            if hasattr(own, "InList"):
                yield from (own, *_operands(own))


def attach(mechanism: Any, obj: Any, edge: Any) -> Any:
    rig = rig_of(mechanism)
    if isinstance(obj, str):
        raise InputError(f"Give the object itself and not its name, as in document.getObject({obj!r}).")
    require_movable(obj, mechanism.Source)
    operands = list(_operands(obj))
    if riding := next((own.Object for own in riders_of(mechanism) if own.Object in operands), None):
        raise InputError(
            f"'{obj.Label}' is made of '{riding.Label}', which rides already, so it moves along; "
            f"detach '{riding.Label}' first, or leave '{obj.Label}' as it is."
        )
    reference = link_reference(rig, edge)
    link = rig.subject.link(rig.reading, reference)
    records = [
        own for own in obj.Document.Objects if is_a(own, Rider) and own.Object == obj and own.Mechanism is not None
    ]
    for record in records:
        if record.Mechanism != mechanism or not record.Reference:
            raise InputError(f"'{obj.Label}' moves with '{record.Mechanism.Label}' already; detach it there first.")
    readings = [driver.Reading.Value for driver in drivers_of(mechanism)][: len(rig.drawn)]
    displacement = rig.displacement(None if readings == rig.drawn else rig.solve([readings]), link)[0]
    with undo_step(mechanism.Document, "Attach to link"):
        refresh(mechanism)
        rests = {rider.Object.Name: rider.Rest for rider in riders_of(mechanism)}
        to_container = resting_frame(obj, rests).inverse().multiply(as_placement(rig.frame))
        rest = obj.Placement
        if readings != rig.drawn or rig.assembly:
            world = global_frame(obj)
            rest = to_container.multiply(as_placement(np.linalg.inv(rig.frame @ displacement))).multiply(world)
        rider = (
            records[0]
            if records
            else Rider.make(obj.Document, "Rider", f"{obj.Label} rides", Mechanism=mechanism, Object=obj)
        )
        rider.Rest, rider.Posed = rest, obj.Placement
        store(rider, reference)
        if not rig.is_assembly:
            rider.Seat = to_container.multiply(seat_of(rig.subject, reference))
            built_on = [own for part in [obj, *getattr(obj, "Group", ())] for own in part.OutListRecursive]
            rider.FollowEdits = mechanism.Source not in built_on
        refresh(mechanism)
    return rider
