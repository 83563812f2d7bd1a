# SPDX-License-Identifier: LGPL-2.1-or-later
"""A rig's full report: the solver's findings, the reader's, and those that need the solids."""

from __future__ import annotations

from typing import Any

import numpy as np

from solver.arrays import Array

from .clashes.search import search, solids_of
from .objects.posing import Poser
from .placements import as_matrix, container_frame
from .rig import Rig


def seats_of(rig: Rig, mechanism: Any = None) -> list[tuple[Any, str, Array]]:
    """List the objects that move with a rig or stand in its way: each with its link, and its place in the model."""
    seats = (
        {own.obj.Name: (own.obj, own.link, own.after) for own in Poser(mechanism, rig).moved if own.rider}
        if mechanism
        else {}
    )
    if rig.is_assembly:
        subject: Any = rig.subject
        for name, part in subject.parts.items():
            seats[name] = part, subject.link(rig.reading, {"part": name}), subject.layout.placements[name]
    return list(seats.values())


def full_report(rig: Rig, mechanism: Any = None, interference: bool = False, clearances: bool = True) -> dict[str, Any]:
    report = rig.report()
    if rig.is_assembly:
        subject: Any = rig.subject
        report["redundant_joints"] = subject.advised(rig.reading, report["redundant_joints"])
    if interference and not report.get("conflicts"):
        seats = seats_of(rig, mechanism)
        report["labels"] = report.get("labels", {}) | {obj.Name: obj.Label for obj, _, _ in seats}
        report |= search(rig, solids_of(seats), clearances)
    return report


def part_placements(rig: Rig, motion: Any) -> dict[str, list[Any]]:
    """Return each part's own Placement at each posture, as 16 numbers."""
    found = {}
    for part, link, seat in seats_of(rig):
        own = np.linalg.inv(as_matrix(container_frame(part))) @ rig.frame @ rig.displacement(motion, link) @ seat
        found[part.Name] = own.reshape(-1, 16).tolist()
    return found
