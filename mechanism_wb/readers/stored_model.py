# SPDX-License-Identifier: LGPL-2.1-or-later
"""A model that is kept in the document, as the source of a mechanism."""

from __future__ import annotations

from typing import Any

import solver
from solver import InputError
from solver.errors import unknown
from solver.kinematics.linkage import linkage_of
from solver.kinematics.units import in_millimetres
from solver.model.files import parsed

from .model_file import with_drivers
from .outlines import Outline, skeleton
from .subject import Reading, Reference


class ModelSubject:
    def __init__(self, source: Any) -> None:
        self.source, self.text = source, "\n".join(source.ModelText)
        if getattr(source.Proxy, "known", ("",))[0] != self.text:
            source.Proxy.known = self.text, in_millimetres(parsed(self.text.encode("utf-8"), source.Label))
        self.model: solver.Model = source.Proxy.known[1]

    def key(self) -> Any:
        return self.text

    def _among(self, kind: str, name: object, known: list[str]) -> Reference:
        if name not in known:
            raise unknown(kind, name, known, f"'{self.source.Label}'")
        return {"name": name, "is": kind}

    def _drivable(self) -> list[str]:
        return list(dict.fromkeys([*(driver.name for driver in self.model.drivers), *linkage_of(self.model).travels]))

    def reference(self, name: str | int) -> Reference:
        return self._among("joint", name, self._drivable())

    def part_reference(self, name: str) -> Reference:
        return self._among("point or link", name, [*self.model.points, *self.model.links])

    def refreshed(self, reference: Reference) -> Reference:
        return (self.reference if reference["is"] == "joint" else self.part_reference)(reference["name"])

    def read(self, drivers: list[Reference], choices: dict[str, Any]) -> Reading:
        return Reading(with_drivers(self.model, [reference["name"] for reference in drivers]))

    def link(self, reading: Reading, reference: Reference) -> str:
        name = str(reference["name"])
        return name if name in self.model.links else self.model.link_of(name)

    def point(self, reading: Reading, reference: Reference) -> tuple[str, tuple[float, ...]]:
        if reference["name"] not in self.model.points:
            raise InputError(f"'{reference['name']}' is a link; name one of its points.")
        return self.model.link_of(reference["name"]), self.model.points[reference["name"]]

    def seat(self, reference: Reference) -> tuple[complex, float]:
        return 0j, 0.0

    def outline(self, reading: Reading, link: str) -> Outline:
        return Outline([], None, skeleton(self.model, link, []))

    def driver_options(self, reading: Reading) -> list[tuple[str, str]]:
        return [(name, "joint") for name in self._drivable() if name not in [own.name for own in reading.model.drivers]]
