# SPDX-License-Identifier: LGPL-2.1-or-later
"""The record of an object that moves with a link: where it rests, and where it was last put."""

from __future__ import annotations

import math
from typing import Any, ClassVar

import FreeCAD

from solver import InputError

from ..placements import container_of, containers_of
from ..readers.subject import Reference
from .base import HIDDEN, OUTPUT, OWNER, QT_TRANSLATE_NOOP, READ_ONLY, REFERENCE, Proxy


class Rider(Proxy):
    PROPERTIES: ClassVar = {
        "Mechanism": OWNER,
        "Reference": REFERENCE,
        "Object": ("LinkHidden", READ_ONLY, QT_TRANSLATE_NOOP("App::Property", "The object that rides on the link")),
        "Rest": ("Placement", READ_ONLY | OUTPUT, QT_TRANSLATE_NOOP("App::Property", "Its Placement as drawn")),
        "Posed": ("Placement", HIDDEN | OUTPUT, QT_TRANSLATE_NOOP("App::Property", "The Placement last given to it")),
        "Seat": ("Placement", HIDDEN | OUTPUT, QT_TRANSLATE_NOOP("App::Property", "Where its edge was drawn")),
        "FollowEdits": (
            "Bool",
            0,
            QT_TRANSLATE_NOOP(
                "App::Property",
                "Keep to the edge when the sketch is edited or moved. Off for a shape that is built on the sketch.",
            ),
        ),
    }


def seat_of(subject: Any, reference: Reference) -> Any:
    """Return a frame on a sketch's edge, in the sketch's coordinates."""
    at, angle = subject.seat(reference)
    return FreeCAD.Placement(
        FreeCAD.Vector(at.real, at.imag, 0), FreeCAD.Rotation(FreeCAD.Vector(0, 0, 1), math.degrees(angle))
    )


def require_movable(obj: Any, source: Any) -> None:
    """Refuse an object whose Placement is not ours to write."""
    label, container = f"'{getattr(obj, 'Label', obj)}'", None
    if not hasattr(obj, "Placement"):
        raise InputError(f"{label} has no Placement, so it cannot ride on a link; choose a solid, a Body or a Part.")
    if obj.Document != source.Document:
        raise InputError(f"{label} is in another document; make a link to it in this one, and attach that.")
    if (container := container_of(obj)) and container.isDerivedFrom("PartDesign::Body"):
        raise InputError(f"{label} is a feature of '{container.Label}'; attach that Body instead.")
    if any(path.lstrip(".").startswith("Placement") for path, _ in obj.ExpressionEngine):
        raise InputError(
            f"An expression sets the Placement of {label}; remove it, or put {label} in a Part and attach that."
        )
    if getattr(obj, "MapMode", "Deactivated") != "Deactivated":
        raise InputError(
            f"{label} is attached to something (its Map Mode); detach it, or put it in a Part and attach that."
        )
    holders = [source, *containers_of(source)]
    carried = [obj, *(own for own in getattr(obj, "Group", ()))]
    if obj in holders or any(own in source.OutListRecursive for own in carried):
        raise InputError(
            f"'{source.Label}' is in {label} or is built on it, so it would move along. "
            f"Attach a link to {label} instead, or keep the sketch outside it."
        )
