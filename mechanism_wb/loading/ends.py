# SPDX-License-Identifier: LGPL-2.1-or-later
"""Where a mass or a load is: a link, and a place on it, kept so that both survive edits."""

from __future__ import annotations

from typing import Any

import numpy as np

from solver import InputError
from solver.arrays import Array, embedded, transformed
from solver.errors import listed, unknown
from solver.model import fields

from ..objects.attaching import link_reference
from ..objects.base import is_a, store, stored
from ..objects.members import Joint
from ..objects.new_traces import carrier_of
from ..objects.posing import riders_of
from ..objects.rider import seat_of
from ..objects.trace import carried_point, found_again
from ..placements import as_matrix, global_frame
from ..rig import Rig

End = dict[str, Any]
CARRIERS = ("Carrier", "SecondCarrier")


def _seat(rig: Rig, reference: dict[str, Any]) -> Array:
    return np.eye(4) if rig.is_assembly else as_matrix(seat_of(rig.subject, reference))


def end_at(rig: Rig, place: Any, link: Any = None) -> tuple[End, Any]:
    """Look up a place, with the object that carries it, if one does.

    It is a point's name, (object, element or Vector), coordinates in the source as drawn, or None.
    """
    end: End = {} if link is None else {"link": link_reference(rig, link)}
    if isinstance(place, str):
        if rig.is_assembly:
            raise InputError(f"In an assembly, name a place as (part, 'Vertex4'), not as '{place}'.")
        return end | {"point": rig.subject.part_reference(place)}, None
    if isinstance(place, (tuple, list)) and len(place) == 2 and hasattr(place[0], "TypeId"):
        carrier, which = carrier_of(rig.mechanism, *place)
        return end | {"on": found_again(carrier, which)}, carrier
    if link is None:
        raise InputError("Say where it is: name a point, give (object, 'Vertex4'), or give the link.")
    if place is not None:
        given = list(place) if hasattr(place, "__len__") else place
        at = embedded(fields.vector(given, "place", 2 if isinstance(given, list) and len(given) == 2 else 3))
        end["at"] = transformed(np.linalg.inv(_seat(rig, end["link"])), at).tolist()
    return end, None


def located(rig: Rig, end: End, carrier: Any) -> tuple[str, Array | None]:
    """Return the link, and the place as the source draws it."""
    link, at = None, None
    if "point" in end:
        link, point = rig.subject.point(rig.reading, end["point"])
        at = embedded(point)
    elif "at" in end:
        at = transformed(_seat(rig, end["link"]), np.array(end["at"]))
    elif "on" in end and carrier is None:
        raise InputError("the object that it is on has been deleted; undo that, or delete this too.")
    elif "on" in end and carrier in [rider.Object for rider in riders_of(rig.mechanism)]:
        link, at, end["on"] = carried_point(rig.mechanism, rig, carrier, end["on"])
    elif "on" in end:
        link, end["on"] = rig.model.ground, found_again(carrier, end["on"])
        at = transformed(np.linalg.inv(rig.frame) @ as_matrix(global_frame(carrier)), np.array(end["on"]["at"]))
    return str(rig.subject.link(rig.reading, end["link"]) if "link" in end else link), at


def places_of(obj: Any, rig: Rig) -> list[tuple[str, Array | None]]:
    ends = stored(obj, "Ends")
    found = [located(rig, end, getattr(obj, name)) for end, name in zip(ends, CARRIERS, strict=False)]
    store(obj, ends, "Ends")
    return found


def joints_of(rig: Rig) -> dict[str, tuple[str, ...]]:
    model = rig.reading.model
    return model.pins | {joint.name: joint.links for joint in model.joints if joint.type != "stop"}


def joint_ends(rig: Rig, joint: Any) -> list[End]:
    """A joint's name can change with the sketch's numbering, so it is kept as two of its links."""
    joints, name = joints_of(rig), joint
    if hasattr(joint, "TypeId"):
        name = joint.JointName if is_a(joint, Joint) else joint.Label
    elif isinstance(joint, str) and name not in joints and joint in rig.model.points:
        name = next((pin for pin in rig.model.pins if rig.model.points[pin] == rig.model.points[joint]), name)
    if not isinstance(name, str) or name not in joints:
        raise unknown("joint", name, joints)
    return [{"link": link_reference(rig, link), "joint": name} for link in joints[name][:2]]


def joint_between(rig: Rig, links: list[str], name: str) -> tuple[str, float]:
    """Return the joint, and -1 if its links now come the other way round."""
    joints = joints_of(rig)
    found = [joint for joint, own in joints.items() if set(links) <= set(own) and links[0] != links[1]]
    if len(found) != 1 and name not in found:
        raise InputError(f"no single joint joins {listed(links)} any more; delete this, and add it again.")
    name = name if name in found else found[0]
    return name, 1.0 if joints[name].index(links[0]) < joints[name].index(links[1]) else -1.0
