# SPDX-License-Identifier: LGPL-2.1-or-later
"""The objects that hold a mechanism's gravity, masses and loads. Places are in mm; all else is SI."""

from __future__ import annotations

from typing import Any, ClassVar

from .base import HIDDEN, NEWEST, OUTPUT, OWNER, QT_TRANSLATE_NOOP, READ_ONLY, Proxy, owner_of


class Loading(Proxy):
    """With one of these, a mechanism's solids have mass."""

    PROPERTIES: ClassVar = {
        "Mechanism": OWNER,
        "Newest": NEWEST,
        "Holds": ("String", HIDDEN | OUTPUT, QT_TRANSLATE_NOOP("App::Property", "What is listed under this")),
        "Gravity": ("Vector", 0, QT_TRANSLATE_NOOP("App::Property", "In m/s², along the world's axes")),
        "Density": ("Float", 0, QT_TRANSLATE_NOOP("App::Property", "In kg/m³, for solids that have no material")),
        "UseSolids": ("Bool", 0, QT_TRANSLATE_NOOP("App::Property", "Take masses from the solids on the links")),
    }


class Placed(Proxy):
    """Something on one or two links. `Ends` holds, for each, references to the link and to a place on it."""

    PROPERTIES: ClassVar = {
        "Mechanism": OWNER,
        "Source": ("LinkGlobal", HIDDEN, QT_TRANSLATE_NOOP("App::Property", "The mechanism's sketch or assembly")),
        "Ends": ("String", HIDDEN | OUTPUT, QT_TRANSLATE_NOOP("App::Property", "The links and places that it is on")),
        "Carrier": ("LinkHidden", HIDDEN, QT_TRANSLATE_NOOP("App::Property", "The object that has its first place")),
        "SecondCarrier": ("LinkHidden", HIDDEN, QT_TRANSLATE_NOOP("App::Property", "The object that has its second")),
        "On": ("String", READ_ONLY | OUTPUT, QT_TRANSLATE_NOOP("App::Property", "The links that it is on")),
        "Active": ("Bool", 0, QT_TRANSLATE_NOOP("App::Property", "Count it; switch this off to try without")),
    }

    def update(self, obj: Any) -> None:
        from ..loading.gathering import verify
        from .mechanism import require_mechanism, rig_of

        verify(obj, rig_of(require_mechanism(owner_of(obj))))


class Mass(Placed):
    PROPERTIES: ClassVar = Placed.PROPERTIES | {
        "Mass": ("Float", 0, QT_TRANSLATE_NOOP("App::Property", "In kg; not used if the Density is set")),
        "Density": ("Float", 0, QT_TRANSLATE_NOOP("App::Property", "In kg/m³, for this link's solids; or zero")),
        "Inertia": (
            "FloatList",
            0,
            QT_TRANSLATE_NOOP("App::Property", "In kg·m² about the centre: 1, 3 or 9 numbers; none for the solids'"),
        ),
    }


class Load(Placed):
    PROPERTIES: ClassVar = Placed.PROPERTIES | {
        "Force": ("Vector", 0, QT_TRANSLATE_NOOP("App::Property", "In N, along the world's axes")),
        "Torque": ("Vector", 0, QT_TRANSLATE_NOOP("App::Property", "In N·m, about the world's axes")),
        "Follows": ("Bool", 0, QT_TRANSLATE_NOOP("App::Property", "It turns with its link")),
        "Resists": ("Bool", 0, QT_TRANSLATE_NOOP("App::Property", "It acts only while its link moves against it")),
        "Readings": ("FloatList", 0, QT_TRANSLATE_NOOP("App::Property", "A table: the driver's readings")),
        "Factors": ("FloatList", 0, QT_TRANSLATE_NOOP("App::Property", "A table: what the load is multiplied by")),
        "Period": ("Float", 0, QT_TRANSLATE_NOOP("App::Property", "The change in reading after which it repeats")),
        "Driver": ("LinkHidden", 0, QT_TRANSLATE_NOOP("App::Property", "The table's driver; the first if empty")),
    }


class Spring(Placed):
    PROPERTIES: ClassVar = Placed.PROPERTIES | {
        "Stiffness": ("Float", 0, QT_TRANSLATE_NOOP("App::Property", "In N/m; on a pin, in N·m/rad")),
        "Damping": ("Float", 0, QT_TRANSLATE_NOOP("App::Property", "In N·s/m; on a pin, in N·m·s/rad")),
        "Free": ("Float", 0, QT_TRANSLATE_NOOP("App::Property", "Its length, or the travel, unloaded: mm or degrees")),
    }


class Friction(Placed):
    PROPERTIES: ClassVar = Placed.PROPERTIES | {
        "Coefficient": ("Float", 0, QT_TRANSLATE_NOOP("App::Property", "Coulomb's coefficient of friction")),
        "Radius": ("Length", 0, QT_TRANSLATE_NOOP("App::Property", "A pin's radius")),
        "Length": ("Length", 0, QT_TRANSLATE_NOOP("App::Property", "A slider's length, so that tilting it rubs too")),
    }
