# SPDX-License-Identifier: LGPL-2.1-or-later
"""An assembly as the source of a mechanism."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

import solver
from solver import InputError, Model, MotionError
from solver.arrays import Array
from solver.errors import counted, listed, unknown
from solver.kinematics.mobility import clusters, mobility_of

from ...placements import own_shape
from ..subject import Reading, Reference
from . import advice
from .building import LENGTH_SUFFIX, Builder
from .closure import Closure, Conflict, close, miss
from .layout import COUPLINGS, PLANE_POINT, Mate
from .snapshot import snapshot

DRIVABLE = {"Revolute": "turns", "Slider": "slides", "Cylindrical": "turns"}
# A saved posture further than this from holding, in mm or degrees, was not left by FreeCAD's solver.
UNSOLVED = 0.01


@dataclass
class AssemblyReading(Reading):
    mates: list[Mate] = field(default_factory=list)
    builder: Any = None


class AssemblySubject:
    def __init__(self, assembly: Any, resting: dict[str, Any]) -> None:
        self.source, self.resting = assembly, resting
        self.layout, self.parts = snapshot(assembly, resting)

    def key(self) -> Any:
        def rounded(matrices: Any) -> list[Any]:
            return (np.round(list(matrices), 8) + 0.0).tolist()

        mates = [vars(mate) | {"frames": rounded(mate.frames)} for mate in self.layout.mates]
        return (
            rounded(self.layout.placements.values()),
            self.layout.labels,
            self.layout.grounded,
            mates,
            self.layout.warnings,
        )

    def reference(self, name: str | int) -> Reference:
        known = {mate.name: (mate, False) for mate in self.layout.mates} | {
            mate.label: (mate, False) for mate in self.layout.mates
        }
        known |= {key + LENGTH_SUFFIX: (mate, True) for key, (mate, _) in known.items() if mate.kind == "Cylindrical"}
        if name not in known:
            raise unknown("active joint", name, [mate.label for mate in self.layout.mates], f"'{self.layout.label}'")
        mate, slides = known[str(name)]
        if mate.kind not in DRIVABLE:
            options = listed(f"'{own.label}'" for own in self.layout.mates if own.kind in DRIVABLE)
            raise InputError(
                f"'{mate.label}' has no single travel to drive or hold. "
                f"Choose a Revolute, Slider or Cylindrical joint: {options}."
            )
        return {"joint": mate.name, "slides": slides, "name": mate.label + LENGTH_SUFFIX * slides}

    def part_reference(self, name: str) -> Reference:
        known = {label: own for own, label in self.layout.labels.items()} | {own: own for own in self.parts}
        if name not in known:
            raise unknown("part", name, self.layout.labels.values(), f"'{self.layout.label}'")
        return {"part": known[name], "name": self.layout.labels[known[name]]}

    def refreshed(self, reference: Reference) -> Reference:
        try:
            if "part" in reference:
                return self.part_reference(reference["part"]) if reference["part"] in self.parts else self.reference("")
            mate = next(mate for mate in self.layout.mates if mate.name == reference["joint"])
            return self.reference(mate.label + LENGTH_SUFFIX * reference["slides"])
        except (InputError, StopIteration):
            raise InputError(
                f"'{reference['name']}' is gone from '{self.layout.label}', switched off, or of another type now. "
                "Undo that, or delete what uses it."
            ) from None

    def link(self, reading: Reading, reference: Reference) -> str:
        return str(reference["part"]) if reference["part"] in reading.model.links else reading.model.ground

    def moving_parts(self, reading: Reading) -> dict[str, Any]:
        return {name: self.parts[name] for name in reading.model.links if name not in self.layout.grounded}

    def driver_options(self, reading: Reading) -> list[tuple[str, str]]:
        assert isinstance(reading, AssemblyReading)
        suggested = [mode.joint for mode in mobility_of(reading.model).modes]
        options = [(mate.label, DRIVABLE[mate.kind]) for mate in reading.mates if mate.kind in DRIVABLE]
        options += [(mate.label + LENGTH_SUFFIX, "slides") for mate in reading.mates if mate.kind == "Cylindrical"]
        driven = {driver.name for driver in reading.model.drivers}
        return sorted(
            (option for option in options if option[0] not in driven), key=lambda option: option[0] not in suggested
        )

    def read(self, drivers: list[Reference], choices: dict[str, Any]) -> AssemblyReading:
        layout = self.layout
        if not layout.grounded:
            raise MotionError(f"No part of '{layout.label}' is grounded; ground one with Assembly's Toggle grounded.")
        holding = [list(layout.grounded), *(list(mate.parts) for mate in layout.mates if mate.kind not in COUPLINGS)]
        tied = next(own for own in clusters(layout.placements, holding) if holding[0][0] in own)
        mates = [mate for mate in layout.mates if set(mate.parts) <= set(tied)]
        free = [name for name in tied if name not in layout.grounded]
        placements, conflicts = close(layout.placements, free, mates)
        builder = Builder(layout, placements, {name: self._centre(name) for name in tied})
        for reference in drivers:
            if reference["joint"] not in [mate.name for mate in mates]:
                raise MotionError(
                    f"'{reference['name']}' joins parts that nothing ties to the ground; joint them to it first."
                )
        model = solver.from_dict(builder.data(mates) | {"drivers": [{"joint": own["name"]} for own in drivers]})
        findings: dict[str, Any] = {
            "labels": layout.labels,
            "loose": [name for name in layout.placements if name not in tied],
            "inactive": layout.inactive,
            "conflicts": [self._conflict(conflict) for conflict in conflicts],
            "warnings": [*layout.warnings, *builder.warnings, *self._warnings(mates, tied, bool(conflicts))],
        }
        if conflicts:
            findings["problem"] = findings["conflicts"][0]["message"]
        elif layout.inactive and not mobility_of(model).count:
            findings["problem"] = (
                f"Nothing can move, as {listed(layout.inactive, 6)} are switched off; switch joints on."
            )
        closing = {name: placements[name] @ np.linalg.inv(layout.placements[name]) for name in tied}
        return AssemblyReading(model, findings, closing, mates, builder)

    def _centre(self, name: str) -> tuple[Array, float]:
        shape = own_shape(self.parts[name])
        solids = [solid for solid in shape.Solids if solid.Mass > 0] if not shape.isNull() else []
        if not solids:
            return np.zeros(3), 0.0
        centre = np.average(
            [tuple(solid.CenterOfMass) for solid in solids], axis=0, weights=[solid.Mass for solid in solids]
        )
        return centre, shape.BoundBox.DiagonalLength

    def _conflict(self, conflict: Conflict) -> dict[str, Any]:
        labels, degrees = [mate.label for mate in conflict.mates], math.degrees(conflict.angle)
        amounts = [f"{conflict.length:.4g} mm"] * (conflict.length > 1e-4) + [f"{degrees:.4g}°"] * (degrees > 1e-3)
        others = "with the others closed, " * (len(labels) > 1)
        message = (
            f"{listed(repr(label) for label in labels)} cannot {'all ' * (len(labels) > 1)}hold: "
            f"{others}'{labels[-1]}' "
            f"stays out by {listed(amounts) or 'a hair'}. Correct an offset or a part, or loosen one of these joints."
        )
        parts = list(dict.fromkeys(part for mate in conflict.mates for part in mate.parts))
        return {"joints": labels, "parts": parts, "distance": conflict.length, "angle": degrees, "message": message}

    def _warnings(self, mates: list[Mate], tied: list[str], in_conflict: bool) -> list[dict[str, Any]]:
        found = []
        for mate in self.layout.mates:
            length, angle = miss(mate, self.layout.placements)
            if mate.kind in COUPLINGS and not set(mate.parts) <= set(tied):
                message = (
                    "is ignored by FreeCAD, and here: it only couples motions, and nothing holds one of its parts."
                )
            elif not in_conflict and set(mate.parts) <= set(tied) and max(length, math.degrees(angle)) > UNSOLVED:
                message = (
                    f"is open by {length:.4g} mm and {math.degrees(angle):.4g}° as saved, and was closed for "
                    "this; solve the assembly."
                )
            else:
                continue
            found.append({"joints": [mate.label], "message": f"'{mate.label}' {message}"})
        return found

    def advised(self, reading: Reading, sets: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """Add to each redundant set whether it does harm, and a checked way to be rid of it."""
        assert isinstance(reading, AssemblyReading)
        builder, mates = reading.builder, reading.mates
        closure = Closure(builder.placements, list(self.moving_parts(reading)), mates)
        driven = {driver.name.removesuffix(LENGTH_SUFFIX) for driver in reading.model.drivers}
        in_conflict = {joint for conflict in reading.findings["conflicts"] for joint in conflict["joints"]}

        def build(own: list[Mate]) -> Model:
            return solver.from_dict(builder.data(own))

        advised = []
        for own in sets:
            kinds = {mate.label: mate.kind for mate in mates}
            changes = advice.remedy(closure, mates, set(own["joints"]) - driven, own["count"], build) or {}
            mates = advice.changed(mates, changes)
            harm = _harm(reading, own["joints"], bool(in_conflict & set(own["joints"])))
            steps = [
                f"delete '{label}'" if kind == advice.DELETED else f"make '{label}' {_called(kind)}"
                for label, kind in changes.items()
            ]
            cure = (
                f" To remove the {counted(own['count'], 'repeat')}, {listed(steps)}."
                if steps
                else " No change of joint types removes it."
            )
            remedy = [
                {"joint": label, "from": kinds[label], "to": None if to == advice.DELETED else to}
                for label, to in changes.items()
            ]
            verdict = harm or "This is harmless while the parts are exact; made parts will need clearance."
            advised.append(own | {"harmless": not harm, "remedy": remedy or None, "message": verdict + cure})
        return advised


def _called(kind: str) -> str:
    return "a Distance from a face to a point" if kind == PLANE_POINT else f"a {kind} joint"


def _harm(reading: AssemblyReading, joints: list[str], in_conflict: bool) -> str | None:
    if in_conflict:
        return "This does harm: they disagree."
    mobility = mobility_of(reading.model)
    movable = [mate for mate in reading.mates if mate.label in joints and mate.kind in DRIVABLE]
    parts = {part for mate in reading.mates if mate.label in joints for part in mate.parts}
    if len(parts) > 2 and movable and any(parts <= set(group) for group in mobility.rigid_groups):
        return "This does harm if these parts should move: together the joints lock them."
    return None
