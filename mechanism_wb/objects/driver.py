# SPDX-License-Identifier: LGPL-2.1-or-later
"""A driver: the reading that poses a mechanism."""

from __future__ import annotations

from typing import Any, ClassVar

import FreeCAD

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
    for name in ("Reading", "Drawn"):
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
