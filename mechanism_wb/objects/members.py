# SPDX-License-Identifier: LGPL-2.1-or-later
"""The links and joints in the tree. They show what was read, and are rebuilt from it."""

from __future__ import annotations

from typing import Any, ClassVar

import FreeCAD
import Part

from solver import InputError

from ..readers.sketch.drawing import POINT
from ..rig import Rig
from .base import HIDDEN, OUTPUT, OWNER, QT_TRANSLATE_NOOP, READ_ONLY, REFERENCE, Proxy, owned, put, store, stored

SHOWN = READ_ONLY | OUTPUT


class Link(Proxy):
    TYPE = "Part::FeaturePython"
    PROPERTIES: ClassVar = {
        "Mechanism": OWNER,
        "Reference": REFERENCE,
        "LinkName": ("String", SHOWN, QT_TRANSLATE_NOOP("App::Property", "The link's name in reports and exports")),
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
        "Holds": ("String", HIDDEN | OUTPUT, QT_TRANSLATE_NOOP("App::Property", "What is in this folder")),
    }


def folder(mechanism: Any, holds: str) -> Any:
    found = next((own for own in owned(mechanism, Folder) if own.Holds == holds), None)
    return found or _finished(Folder.make(mechanism.Document, holds, Mechanism=mechanism, Holds=holds))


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
    wanted |= {joint.name: (joint.type, list(joint.links)) for joint in model.joints}
    existing = {joint.JointName: joint for joint in owned(mechanism, Joint)}
    remove([joint for joint in owned(mechanism, Joint) if joint.JointName not in wanted])
    folder(mechanism, "Joints")
    for name, (kind, links) in wanted.items():
        label = f"{'Pin' if kind == 'revolute' else kind.capitalize()} {name}"
        joint = existing.get(name) or Joint.make(mechanism.Document, "Joint", label, Mechanism=mechanism, JointName=name)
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
    geometries = subject.source.Geometry
    for name in reading.model.links:
        elements = [subject.drawing.elements[i] for i, own in reading.link_of.items() if own == name and not -3 < i < 0]
        link = existing.get(name) or Link.make(mechanism.Document, "Link", name, Mechanism=mechanism, LinkName=name)
        if link.LinkName != name and link.Label.rstrip("0123456789") == link.LinkName.rstrip("0123456789"):
            link.Label = name
        put(link, "LinkName", name)
        put(link, "Edges", [element.name for element in elements])
        on_ground = name == reading.model.ground
        store(link, None if on_ground or not elements else subject.part_reference(elements[0].name))
        link.Shape = _outline(reading.model, name, elements, geometries, link.Placement)
        _finished(link)


def _outline(model: Any, name: str, elements: list[Any], geometries: list[Any], placement: Any) -> Any:
    """A link's own edges; for a bar that is only implied by a dimension, a line between its points."""
    parts = [geometries[element.index].toShape() for element in elements if element.index >= 0]
    points = [FreeCAD.Vector(*model.points[point], 0) for point in model.links[name]]
    points = [at for index, at in enumerate(points) if all(at.distanceToPoint(other) > 1e-6 for other in points[:index])]
    if name != model.ground and len(points) > 1 and not any(e.index >= 0 and e.kind != POINT for e in elements):
        parts += Part.makePolygon(points).Edges
    drawn = [vertex.Point for part in parts for vertex in part.Vertexes]
    parts += [Part.Vertex(at) for at in points if all(at.distanceToPoint(other) > 1e-6 for other in drawn)]
    shape = Part.makeCompound(parts)
    shape.Placement = placement
    return shape
