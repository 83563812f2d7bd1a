# SPDX-License-Identifier: LGPL-2.1-or-later
"""A driver: the reading that poses a mechanism."""

from __future__ import annotations

from typing import Any, ClassVar

import FreeCAD

from solver import InputError, Model, from_dict, to_dict
from solver.kinematics.linkage import linkage_of
from solver.model.reading import GAUGE_KEYS

from .base import HIDDEN, OUTPUT, OWNER, QT_TRANSLATE_NOOP, READ_ONLY, REFERENCE, Proxy, put


class Driver(Proxy):
    PROPERTIES: ClassVar = {
        "Mechanism": OWNER,
        "Reference": REFERENCE,
        # A plain quantity, because an angle property would stop at 360 degrees.
        "Reading": ("Quantity", 0, QT_TRANSLATE_NOOP("App::Property", "Where the driver is; an expression may set it")),
        "Drawn": ("Quantity", READ_ONLY | OUTPUT, QT_TRANSLATE_NOOP("App::Property", "The reading as drawn")),
        "Speed": ("Float", 0, QT_TRANSLATE_NOOP("App::Property", "For velocities: in rad/s, or in mm/s")),
        "Acceleration": ("Float", 0, QT_TRANSLATE_NOOP("App::Property", "For accelerations: in rad/s², or in mm/s²")),
        "LowLimit": ("Quantity", 0, QT_TRANSLATE_NOOP("App::Property", "The least reading, if that limit is used")),
        "HighLimit": ("Quantity", 0, QT_TRANSLATE_NOOP("App::Property", "The greatest reading, if that limit is used")),
        "UseLowLimit": ("Bool", 0, QT_TRANSLATE_NOOP("App::Property", "Stop the motion at the low limit")),
        "UseHighLimit": ("Bool", 0, QT_TRANSLATE_NOOP("App::Property", "Stop the motion at the high limit")),
        "Unit": ("String", HIDDEN | OUTPUT, QT_TRANSLATE_NOOP("App::Property", "The unit of the reading: deg or mm")),
    }

    def onDocumentRestored(self, obj: Any) -> None:
        super().onDocumentRestored(obj)
        # FreeCAD saves a quantity without its unit.
        was_touched = "Touched" in obj.State
        set_unit(obj, obj.Unit)
        if not was_touched:
            obj.purgeTouched()


def set_unit(driver: Any, unit: str) -> None:
    put(driver, "Unit", unit)
    for name in ("Reading", "Drawn", "LowLimit", "HighLimit"):
        if getattr(driver, name).Unit != FreeCAD.Units.Unit(unit):
            setattr(driver, name, FreeCAD.Units.Unit(unit))


def has_expression(driver: Any) -> bool:
    return any(path.lstrip(".") == "Reading" for path, _ in driver.ExpressionEngine)


def set_reading(driver: Any, value: float, name: str = "Reading") -> None:
    if getattr(driver, name).Value != value:
        setattr(driver, name, FreeCAD.Units.Quantity(float(value), FreeCAD.Units.Unit(driver.Unit)))


def follow_drawn(driver: Any, drawn: float) -> None:
    """A driver at rest stays at rest when the source is drawn in another posture."""
    if abs(driver.Reading.Value - driver.Drawn.Value) < 1e-9 and not has_expression(driver):
        set_reading(driver, drawn)
    set_reading(driver, drawn, "Drawn")


def set_limits(driver: Any, limits: tuple[float | None, float | None]) -> None:
    for name, limit in zip(("LowLimit", "HighLimit"), limits, strict=True):
        put(driver, f"Use{name}", limit is not None)
        set_reading(driver, limit or 0.0, name)


def settings_of(driver: Any) -> list[Any]:
    limits = [
        getattr(driver, name).Value if getattr(driver, f"Use{name}") else None for name in ("LowLimit", "HighLimit")
    ]
    return [driver.Speed, driver.Acceleration, *limits]


def with_settings(model: Model, settings: list[list[Any]]) -> Model:
    """Give a model's drivers their rates, and a stop wherever one has a limit."""
    data, linkage = to_dict(model), linkage_of(model)
    for entry, own, (speed, acceleration, low, high) in zip(data["drivers"], linkage.inputs, settings, strict=False):
        entry |= {"speed": speed, "acceleration": acceleration}
        name, drawn = own.driver.name, own.driver.drawn
        if (low is not None and low > drawn + 1e-9) or (high is not None and high < drawn - 1e-9):
            raise InputError(
                f"'{name}' is drawn at {own.shown(drawn)}, outside its limits; widen them, or draw it within them."
            )
        if (low, high) != (None, None):
            gauge = {key: value for key, value in entry.items() if key in GAUGE_KEYS}
            limits = [None if low is None else min(low - drawn, 0.0), None if high is None else max(high - drawn, 0.0)]
            links = sorted(own.quantity.links)[:2]
            data["joints"].append(
                {"name": f"{name} limits", "type": "stop", "links": links, "gauge": gauge, "limits": limits}
            )
    return from_dict(data)
