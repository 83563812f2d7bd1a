# SPDX-License-Identifier: LGPL-2.1-or-later
"""The links and joints in the tree. They show what was read, and are rebuilt from it."""

from __future__ import annotations

from typing import Any, ClassVar

from solver import InputError

from .. import palette
from ..rig import Rig
from .base import (
    HIDDEN,
    NEWEST,
    OUTPUT,
    OWNER,
    QT_TRANSLATE_NOOP,
    READ_ONLY,
    REFERENCE,
    Proxy,
    owned,
    put,
    store,
    stored,
)

SHOWN = READ_ONLY | OUTPUT


class Link(Proxy):
    TYPE = "Part::FeaturePython"
    PROPERTIES: ClassVar = {
        "Mechanism": OWNER,
        "Reference": REFERENCE,
        "LinkName": ("String", SHOWN, QT_TRANSLATE_NOOP("App::Property", "The link's name in reports and exports")),
        "Colour": ("Color", HIDDEN | OUTPUT, QT_TRANSLATE_NOOP("App::Property", "Its colour when it is first shown")),
        "Edges": ("StringList", SHOWN, QT_TRANSLATE_NOOP("App::Property", "The sketch's edges that make this link")),
    }


class Joint(Proxy):
    PROPERTIES: ClassVar = {
        "Mechanism": OWNER,
        "JointName": ("String", SHOWN, QT_TRANSLATE_NOOP("App::Property", "The joint's name in reports and exports")),
        "Kind": ("String", SHOWN, QT_TRANSLATE_NOOP("App::Property", "The type of joint")),
        "Links": ("StringList", SHOWN, QT_TRANSLATE_NOOP("App::Property", "The links that it joins")),
    }


class Folder(Proxy):
    PROPERTIES: ClassVar = {
        "Mechanism": OWNER,
        "Newest": NEWEST,
        "Holds": ("String", HIDDEN | OUTPUT, QT_TRANSLATE_NOOP("App::Property", "What is in this folder")),
    }


def folder(mechanism: Any, holds: str) -> Any:
    found = next((own for own in owned(mechanism, Folder) if own.Holds == holds), None)
    return found or _finished(
        Folder.make(mechanism.Document, f"Mechanism{holds}", holds, Mechanism=mechanism, Holds=holds)
    )


def _finished(obj: Any) -> Any:
    obj.purgeTouched()
    return obj


def remove(objects: list[Any]) -> None:
    for obj in objects:
        obj.Mechanism = None
        obj.Document.removeObject(obj.Name)


def show_joints(mechanism: Any, rig: Rig) -> None:
    model = rig.reading.model
    wanted = {name: ("revolute", list(links)) for name, links in model.pins.items()}
    wanted |= {joint.name: (joint.type, list(joint.links)) for joint in model.joints if joint.type != "stop"}
    # Edits renumber vertices all the time, so objects are renamed in place, and not made anew.
    existing = owned(mechanism, Joint)
    remove(existing[len(wanted) :])
    folder(mechanism, "Joints")
    for index, (name, (kind, links)) in enumerate(wanted.items()):
        joint = (
            existing[index]
            if index < len(existing)
            else Joint.make(mechanism.Document, "MechanismJoint", Mechanism=mechanism)
        )
        if (joint.JointName, joint.Kind, joint.Links) != (name, kind, links):
            joint.Label = f"{'Pin' if kind == 'revolute' else kind.capitalize()} {name} ({', '.join(links)})"
        put(joint, "JointName", name)
        put(joint, "Kind", kind)
        put(joint, "Links", links)
        _finished(joint)


def show_links(mechanism: Any, rig: Rig) -> None:
    """Keep each Link object with the edge that it was made for, so that whatever is built on it stays right."""
    subject: Any = rig.subject
    reading: Any = rig.reading
    existing: dict[str, Any] = {}
    for link in owned(mechanism, Link):
        try:
            name = subject.link(reading, stored(link)) if link.Reference else link.LinkName
        except InputError:
            name = ""
        if name not in reading.model.links or existing.setdefault(name, link) != link:
            remove([link])
    folder(mechanism, "Links")
    for name, colour in palette.colours(reading.model).items():
        outline = subject.outline(reading, name)
        link = existing.get(name) or Link.make(
            mechanism.Document, "MechanismLink", name, Mechanism=mechanism, LinkName=name, Colour=colour
        )
        if link.LinkName != name and link.Label.rstrip("0123456789") == link.LinkName.rstrip("0123456789"):
            link.Label = name
        put(link, "LinkName", name)
        put(link, "Edges", outline.edges)
        store(link, outline.reference)
        outline.shape.Placement = link.Placement
        link.Shape = outline.shape
        _finished(link)
