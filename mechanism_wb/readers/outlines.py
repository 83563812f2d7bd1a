# SPDX-License-Identifier: LGPL-2.1-or-later
"""What a link looks like in the document."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from typing import Any

import Part

from solver import Model

from ..figures import bars, link_points
from ..placements import as_vector
from .subject import Reference


@dataclass
class Outline:
    edges: list[str]
    # What finds this link again after an edit.
    reference: Reference | None
    shape: Any


def skeleton(model: Model, link: str, parts: list[Any]) -> Any:
    """Return a link's own edges and its points; a link with no edge of its own gets lines between its points."""
    if link != model.ground and not any(part.Edges for part in parts):
        pairs = [pair for line in bars(model, link) for pair in itertools.pairwise(map(as_vector, line))]
        parts = [*parts, *(Part.makeLine(a, b) for a, b in pairs if a.distanceToPoint(b) > 1e-6)]
    drawn = [vertex.Point for part in parts for vertex in part.Vertexes]
    points = [as_vector(at) for at in link_points(model, link)]
    return Part.makeCompound(
        [*parts, *(Part.Vertex(at) for at in points if all(at.distanceToPoint(own) > 1e-6 for own in drawn))]
    )
