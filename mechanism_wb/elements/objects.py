# SPDX-License-Identifier: LGPL-2.1-or-later
"""The document objects. This module's name, its classes and their properties are in users' files."""

from __future__ import annotations

import contextlib
import json
from typing import Any, ClassVar

import FreeCAD
import Part

from solver import InputError, MechanismError, Model, cams, drives
from solver.gears.involute import Wheel
from solver.gears.sizes import angle, whole
from solver.kinematics.units import MILLIMETRES
from solver.model import fields
from solver.model.files import as_text

from ..objects.base import HIDDEN, OUTPUT, QT_TRANSLATE_NOOP, READ_ONLY, Proxy, is_a, put
from ..objects.posing import is_undisturbed, last_put
from ..objects.rider import Rider
from ..placements import container_frame, container_of, global_frame
from . import cam_solids, wheel_solids

MOST_TEETH = 1000
THICKNESS = ("Length", 0, QT_TRANSLATE_NOOP("App::Property", "Along the axis; of a barrel cam, its groove's depth"))
BORE = ("Length", 0, QT_TRANSLATE_NOOP("App::Property", "The diameter of the hole for the shaft; 0 for none"))
MODEL = ("LinkHidden", HIDDEN, QT_TRANSLATE_NOOP("App::Property", "The model that follows this design"))
FOLLOWER_SIZES = {
    "RollerRadius": "radius",
    "Offset": "offset",
    "PivotDistance": "pivot_distance",
    "ArmLength": "arm_length",
}


class Element(Proxy):
    """A solid that follows from its properties."""

    TYPE = "Part::FeaturePython"
    CHOICES: ClassVar[dict[str, list[str]]] = {}
    # The properties from which the solid was last built.
    built: list[Any] | None = None

    def _add_properties(self, obj: Any) -> None:
        fresh = [name for name in self.CHOICES if name not in obj.PropertiesList]
        super()._add_properties(obj)
        for name in fresh:
            setattr(obj, name, self.CHOICES[name])
        if FreeCAD.GuiUp and obj.ViewObject is not None:
            from ..gui.elements.views import dress

            dress(obj, type(self).__name__)

    def key(self, obj: Any) -> list[Any]:
        values = [getattr(obj, name) for name in self.PROPERTIES if name != "Model"]
        return [getattr(value, "Value", value) for value in values]

    def solid(self, obj: Any) -> Any:
        raise NotImplementedError

    def update(self, obj: Any) -> None:
        # Posing changes only the Placement, and must not build the solid again.
        key = self.key(obj)
        if self.built != key or obj.Shape.isNull():
            try:
                shape = self.solid(obj)
            except Part.OCCError:
                raise InputError(f"FreeCAD cannot build '{obj.Label}' at these sizes; change them a little.") from None
            shape.Placement = obj.Placement
            obj.Shape, self.built = shape, key

    def onChanged(self, obj: Any, name: str) -> None:
        if name == "Shape" and obj.Document.Transacting:
            # An undo may have put another solid back.
            self.built = None


class Driving(Element):
    """An element with a mate, and a model of the two."""

    # The links of the element and of its mate.
    LINKS: ClassVar[tuple[str, str]]

    def model(self, obj: Any) -> Model:
        raise NotImplementedError

    def mate(self, obj: Any) -> Any:
        raise NotImplementedError

    def key(self, obj: Any) -> list[Any]:
        return [*super().key(obj), obj.Model is None]

    def take_along(self, obj: Any) -> None:
        """Moved by hand, it moves its whole mechanism; as a mere rider it would leave its own axis."""
        for rider in (own for own in obj.Document.Objects if is_a(own, Rider) and own.Object == obj):
            source = getattr(rider.Mechanism, "Source", None)
            if source is None or source != obj.Model:
                continue
            if (home := container_of(obj)) != (former := container_of(source)):
                # The model goes into the same Part, so that moving that moves it all.
                if former:
                    former.removeObject(source)
                if home:
                    home.addObject(source)
                source.Placement = rider.Seat
            if not is_undisturbed(rider):
                around, put_at = container_frame(obj), last_put(rider)
                move = around.multiply(obj.Placement).multiply(around.multiply(put_at).inverse())
                source.Placement = container_frame(source).inverse().multiply(move).multiply(global_frame(source))
                obj.Placement = put_at

    def pass_on(self, obj: Any) -> None:
        if obj.Model is not None and obj.Model.Name in [own.Name for own in obj.Document.Objects]:
            put(obj.Model, "ModelText", as_text(self.model(obj)).splitlines())

    def onChanged(self, obj: Any, name: str) -> None:
        super().onChanged(obj, name)
        # The element rides on the model's link, so the model cannot also depend on it, and is told of changes.
        if name in self.PROPERTIES and not (obj.Document.Restoring or obj.Document.Transacting):
            if "Restore" not in obj.State and getattr(obj, "Model", None) is not None:
                with contextlib.suppress(MechanismError):
                    self.pass_on(obj)

    def update(self, obj: Any) -> None:
        if self.built != self.key(obj):
            self.pass_on(obj)
        self.take_along(obj)
        super().update(obj)


class Cam(Driving):
    LINKS = "cam", "follower"
    CHOICES: ClassVar = {"Form": ["Disc", "Barrel"], "Follower": ["Roller", "Knife", "Flat"]}
    PROPERTIES: ClassVar = {
        "Form": ("Enumeration", 0, QT_TRANSLATE_NOOP("App::Property", "A disc, or a barrel with a groove")),
        "Clockwise": ("Bool", 0, QT_TRANSLATE_NOOP("App::Property", "The cam turns clockwise")),
        "BaseRadius": ("Length", 0, QT_TRANSLATE_NOOP("App::Property", "The least radius; of a barrel, the mean")),
        "Follower": ("Enumeration", 0, QT_TRANSLATE_NOOP("App::Property", "What touches the cam")),
        "RollerRadius": ("Length", 0, QT_TRANSLATE_NOOP("App::Property", "The radius of a roller follower")),
        "Offset": (
            "Distance",
            0,
            QT_TRANSLATE_NOOP("App::Property", "Of the stem from the cam's axis, or of a swinging face from its pivot"),
        ),
        "PivotDistance": (
            "Length",
            0,
            QT_TRANSLATE_NOOP("App::Property", "From the cam's axis to the follower's pivot; 0 if it translates"),
        ),
        "ArmLength": ("Length", 0, QT_TRANSLATE_NOOP("App::Property", "From the pivot to the roller or knife edge")),
        "Segments": ("StringList", 0, QT_TRANSLATE_NOOP("App::Property", "The programme, a line for each segment")),
        "Thickness": THICKNESS,
        "Bore": BORE,
        "Model": MODEL,
    }

    def solid(self, obj: Any) -> Any:
        return cam_solids.cam_solid(cam_of(obj), _thickness(obj), obj.Bore.Value)

    def model(self, obj: Any) -> Model:
        return cams.model(cam_of(obj))

    def mate(self, obj: Any) -> Any:
        return cam_solids.follower_solid(cam_of(obj), _thickness(obj))


def _thickness(obj: Any) -> float:
    return fields.positive(obj.Thickness.Value, "Thickness")


def sizes_used(form: str, follower: str, swings: bool) -> list[str]:
    """List the follower's properties that have a meaning; the others keep their values for later."""
    if form == "Barrel":
        return ["RollerRadius"] * (follower == "Roller")
    second = "ArmLength" if swings and follower != "Flat" else "Offset"
    return ["RollerRadius"] * (follower == "Roller") + ["PivotDistance"] * swings + [second]


def cam_values(obj: Any) -> dict[str, Any]:
    values = {name: getattr(obj, name) for name in Cam.PROPERTIES if name != "Model"}
    return {name: getattr(value, "Value", value) for name, value in values.items()}


def design_of(values: dict[str, Any]) -> dict[str, Any]:
    """Turn a Cam's properties into the contents of a cam file."""
    segments = []
    for number, line in enumerate(filter(str.strip, values["Segments"]), 1):
        try:
            segments.append(json.loads(line))
        except (ValueError, RecursionError):
            example = '{"law": "cycloidal", "span": 120, "lift": 30}'
            raise InputError(f"Segment {number} cannot be read; write it as {example}.") from None
    used = sizes_used(values["Form"], values["Follower"], values["PivotDistance"] > 0)
    return {
        "type": values["Form"].lower(),
        "direction": "cw" if values["Clockwise"] else "ccw",
        "base_radius": values["BaseRadius"],
        "follower": {"type": values["Follower"].lower()} | {FOLLOWER_SIZES[name]: values[name] for name in used},
        "segments": segments,
    }


def cam_of(obj: Any) -> cams.Cam:
    return cams.from_dict(design_of(cam_values(obj)))


def properties_of(cam: cams.Cam) -> dict[str, Any]:
    scale = MILLIMETRES[cam.unit]
    segments, per_lift = cams.to_dict(cam)["segments"], 1.0 if cam.follower.pivot_distance else scale
    for segment in segments:
        segment |= {"lift": segment["lift"] * per_lift} if "lift" in segment else {}
        segment |= {key: [own * per_lift for own in segment[key]] for key in ("start", "end") if key in segment}
    return {
        "Form": cam.type.capitalize(),
        "Clockwise": cam.direction == "cw",
        "BaseRadius": cam.base_radius * scale,
        "Follower": cam.follower.type.capitalize(),
        "Segments": [json.dumps(segment) for segment in segments],
    } | {name: getattr(cam.follower, key) * scale for name, key in FOLLOWER_SIZES.items()}


class Geneva(Driving):
    LINKS = "wheel", "crank"
    PROPERTIES: ClassVar = {
        "Slots": ("Integer", 0, QT_TRANSLATE_NOOP("App::Property", "The steps in one turn of the wheel")),
        "CentreDistance": ("Length", 0, QT_TRANSLATE_NOOP("App::Property", "From the crank's axis to the wheel's")),
        "PinDiameter": ("Length", 0, QT_TRANSLATE_NOOP("App::Property", "Of the crank's pin")),
        "Clearance": ("Length", 0, QT_TRANSLATE_NOOP("App::Property", "Round the pin and the locking disc")),
        "Thickness": THICKNESS,
        "Bore": BORE,
        "Model": MODEL,
    }

    def _solids(self, obj: Any) -> list[Any]:
        sizes = obj.CentreDistance.Value, obj.PinDiameter.Value, _thickness(obj), obj.Clearance.Value, obj.Bore.Value
        return wheel_solids.geneva_solids(obj.Slots, *sizes)

    def solid(self, obj: Any) -> Any:
        return self._solids(obj)[0]

    def mate(self, obj: Any) -> Any:
        return self._solids(obj)[1]

    def model(self, obj: Any) -> Model:
        return drives.geneva_model(obj.Slots, obj.CentreDistance.Value)


class Mate(Element):
    PROPERTIES: ClassVar = {
        "Element": ("LinkGlobal", READ_ONLY, QT_TRANSLATE_NOOP("App::Property", "The cam or wheel that this runs with"))
    }

    def key(self, obj: Any) -> list[Any]:
        if not isinstance(getattr(obj.Element, "Proxy", None), Driving):
            raise InputError(f"What '{obj.Label}' runs with has been deleted; undo that, or delete '{obj.Label}' too.")
        return list(obj.Element.Proxy.key(obj.Element))

    def solid(self, obj: Any) -> Any:
        return obj.Element.Proxy.mate(obj.Element)


class Gear(Element):
    CHOICES: ClassVar = {"Form": ["External", "Internal", "Rack"]}
    PROPERTIES: ClassVar = {
        "Form": ("Enumeration", 0, QT_TRANSLATE_NOOP("App::Property", "A wheel, a ring or a rack")),
        "Teeth": ("Integer", 0, QT_TRANSLATE_NOOP("App::Property", "The number of teeth")),
        "Module": ("Length", 0, QT_TRANSLATE_NOOP("App::Property", "The pitch diameter for each tooth")),
        "PressureAngle": ("Angle", 0, QT_TRANSLATE_NOOP("App::Property", "The slope of a flank at the pitch circle")),
        "Shift": ("Float", 0, QT_TRANSLATE_NOOP("App::Property", "The profile shift outwards, in modules")),
        "Backlash": ("Length", 0, QT_TRANSLATE_NOOP("App::Property", "Of a pair; each tooth is thinner by half")),
        "Thickness": THICKNESS,
        "Bore": BORE,
        "Wheel": (
            "Integer",
            HIDDEN | OUTPUT,
            QT_TRANSLATE_NOOP("App::Property", "Which wheel of its mechanism, from 1"),
        ),
        "Fault": ("String", HIDDEN, QT_TRANSLATE_NOOP("App::Property", "Why it no longer meshes")),
    }

    def update(self, obj: Any) -> None:
        if obj.Fault:
            raise InputError(obj.Fault)
        super().update(obj)

    def solid(self, obj: Any) -> Any:
        wheel = Wheel(
            whole(obj.Teeth, "Teeth", 3, MOST_TEETH),
            fields.positive(obj.Module.Value, "Module"),
            angle(obj.PressureAngle.Value, "PressureAngle", 5, 45),
            fields.number(obj.Shift, "Shift"),
            -1 if obj.Form == "Internal" else 1,
            obj.Backlash.Value / 2,
        )
        if obj.Form == "Rack":
            return wheel_solids.rack_solid(wheel, _thickness(obj))
        return wheel_solids.gear_solid(wheel, _thickness(obj), obj.Bore.Value)
