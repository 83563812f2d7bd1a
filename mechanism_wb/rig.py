# SPDX-License-Identifier: LGPL-2.1-or-later
"""A source, read with the user's choices and put in its place in the world."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

import solver
from solver import InputError, Model, Motion
from solver.arrays import Array, embedded, transformed
from solver.errors import counted
from solver.forces import Forces
from solver.forces.sizing import load_cycle
from solver.kinematics.driving import cycle
from solver.kinematics.linkage import kept, linkage_of
from solver.kinematics.redrawing import HELD, displaced_assemblies
from solver.model.loading import Loading, loading_of

from .readers.subject import Reading, is_assembly

OWN_KEYS = ("mobility", "gruebler", "redundant", "idle", "grashof", "freedoms", "redundant_joints", "rigid_groups")


class Rig:
    def __init__(
        self, subject: Any, reading: Reading, assembly: int = 0, choices: dict[str, Any] | None = None
    ) -> None:
        """`subject` is what was read: a sketch's, an assembly's or a stored model's Subject, or None for a file."""
        self.subject, self.reading, self.assembly = subject, reading, assembly
        hold, others = (
            tuple(own["name"] for own in (choices or {}).get("hold", [])),
            (choices or {}).get("hold_others", False),
        )
        self.model: Model = kept(
            reading.model, ("held", hold, others), lambda: solver.held(reading.model, hold, others)
        )
        self._as_drawn = self.model
        # The document's Mechanism, whose solids and Load objects give the forces.
        self.mechanism: Any = None
        # What takes each link from the source's own posture to the one in which `model` is drawn.
        self._reassembled = reading.closing
        if assembly:
            if not 0 < assembly < len(self.assemblies):
                raise InputError(
                    f"This mechanism has {counted(len(self.assemblies), 'way')} of being assembled, counted from 0; "
                    f"there is no branch {assembly}. Choose another."
                )
            self.model, moves = self.assemblies[assembly]
            self._reassembled = {link: move @ reading.closing.get(link, np.eye(4)) for link, move in moves.items()}

    @property
    def assemblies(self) -> list[tuple[Model, dict[str, Array]]]:
        self.require_sound()
        return kept(self._as_drawn, "assemblies", lambda: displaced_assemblies(self._as_drawn))

    @property
    def is_assembly(self) -> bool:
        return self.subject is not None and is_assembly(self.subject.source)

    @cached_property
    def frame(self) -> Array:
        """From the model's coordinates to the world's."""
        if self.subject is None:
            return np.eye(4)
        from .placements import as_matrix, global_frame

        return as_matrix(global_frame(self.subject.source))

    @property
    def size(self) -> float:
        return linkage_of(self.model).size

    @property
    def drawn(self) -> list[float]:
        return [driver.drawn for driver in self.model.drivers]

    def units(self) -> list[str]:
        return ["deg" if entry.quantity.angular else self.model.unit for entry in linkage_of(self.model).inputs]

    def require_sound(self) -> None:
        """Raise what the reader found that keeps the mechanism from moving, which the model alone cannot tell."""
        if problem := self.reading.findings.get("problem"):
            raise solver.MotionError(problem)

    def solve(self, readings: Any) -> Motion:
        self.require_sound()
        return solver.solve(self.model, readings)

    @cached_property
    def loaded(self) -> Model:
        """The model with the document's masses and loads.

        Postures are solved without them, and do not wait for them.
        """
        if self.mechanism is None:
            return self.model
        from .loading.gathering import loaded_model

        return loaded_model(self)

    @property
    def loading(self) -> Loading:
        return loading_of(self.loaded)

    @property
    def cycle(self) -> tuple[float, float]:
        """The lone driver's cycle, or as many as a load's table spans, such as a four-stroke engine's two turns."""
        try:
            return load_cycle(self.model, self.loading)
        except InputError:
            return cycle(self.model)

    def forces(self, motion: Motion, static: bool = False) -> Forces:
        return Forces(motion, self.loading, static, self.reading.findings.get("labels"))

    def displacement(self, motion: Motion | None, link: str) -> Array:
        """Return the matrices that take a link from the source's own posture to each of a motion's,
        or to the drawn one.
        """
        moved = np.eye(4)[None] if motion is None else motion.displacement(link)
        return moved @ self._reassembled[link] if self._reassembled else moved

    def point(self, link: str, at: Sequence[float] | Array) -> tuple[str, tuple[float, ...]]:
        """Return the solver's name for a point that is given in the source's own posture."""
        place = transformed(self.displacement(None, link)[0], embedded(at))
        return link, tuple(place[: 2 if self.model.planar else 3].tolist())

    def report(self, measures: bool = True) -> dict[str, Any]:
        """Counts and freedoms are the mechanism's own, whatever is held; ranges and measures are with the holds on."""
        report = copy.deepcopy(kept(self.model, ("report", measures), lambda: solver.check(self.model, measures)))
        held = [joint.name.removesuffix(HELD) for joint in self.model.joints[len(self.reading.model.joints) :]]
        if held:
            free = solver.check(self.reading.model, measures=False)
            report |= {key: free[key] for key in OWN_KEYS} | {"held": held}
        findings = copy.deepcopy(self.reading.findings)
        return report | findings | {"problem": findings.get("problem") or report["problem"]}
