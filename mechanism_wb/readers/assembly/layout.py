# SPDX-License-Identifier: LGPL-2.1-or-later
"""An assembly as plain data, in its own coordinates."""

from __future__ import annotations

from dataclasses import dataclass, field

from solver.arrays import Array

# These only tie motions together; other joints must hold their parts.
COUPLINGS = ("Gears", "Belt", "RackPinion", "Screw")

# What a Distance joint becomes, by the elements that it joins.
PLANE_PLANE, PLANE_LINE, PLANE_POINT = "plane-plane", "plane-line", "plane-point"
LINE_LINE, LINE_POINT, POINT_POINT = "line-line", "line-point", "point-point"

Limits = tuple[float | None, float | None]


@dataclass
class Mate:
    """A joint. Each frame is a connector, in its part's own coordinates."""

    name: str
    label: str
    kind: str
    parts: tuple[str, str]
    frames: tuple[Array, Array]
    distance: float = 0.0
    distance2: float = 0.0
    angle_limits: Limits = (None, None)
    length_limits: Limits = (None, None)


@dataclass
class Layout:
    label: str
    placements: dict[str, Array]
    labels: dict[str, str]
    # Each grounded part, with the label of what grounds it.
    grounded: dict[str, str]
    mates: list[Mate]
    warnings: list[dict[str, object]] = field(default_factory=list)
    inactive: list[str] = field(default_factory=list)

    def warn(self, joint: str, message: str) -> None:
        self.warnings.append({"joints": [joint], "message": f"'{joint}' {message}"})
