# SPDX-License-Identifier: LGPL-2.1-or-later
"""Notable postures along a motion."""

from __future__ import annotations

from dataclasses import dataclass

DEAD_CENTRE = "dead centre"
CHANGE_POINT = "change point"
JOINT_STOP = "joint stop"
# Redundant joints stop agreeing, or the motion has a corner.
BINDS = "binding"
RUNS_OFF = "infinity"


@dataclass(frozen=True)
class Event:
    parameter: float
    kind: str
    links: tuple[str, ...] = ()
    joint: str | None = None
