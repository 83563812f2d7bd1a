# SPDX-License-Identifier: LGPL-2.1-or-later
"""Placements through FreeCAD's containers, and to and from matrices."""

from __future__ import annotations

from typing import Any

import FreeCAD
import numpy as np
import Part

from solver.arrays import Array


def container_of(obj: Any) -> Any:
    """Return the Part, Body, assembly or link group whose Placement an object's is relative to."""
    groups = [parent for parent in obj.InList if obj in getattr(parent, "ElementList", ())]
    return obj.getParentGeoFeatureGroup() or next(iter(groups), None)


def containers_of(obj: Any) -> list[Any]:
    """List an object's containers, from the innermost."""
    chain: list[Any] = []
    while (obj := container_of(obj)) is not None and obj not in chain:
        chain.append(obj)
    return chain


def container_frame(obj: Any) -> Any:
    frame = FreeCAD.Placement()
    for container in containers_of(obj):
        frame = container.Placement.multiply(frame)
    return frame


def global_frame(obj: Any) -> Any:
    return container_frame(obj).multiply(obj.Placement)


def own_shape(obj: Any, path: str = "") -> Any:
    """Return an object's shape in its own coordinates, through links and containers."""
    return Part.getShape(obj, path, transform=False)


def as_matrix(placement: Any) -> Array:
    return np.array(placement.toMatrix().A).reshape(4, 4)


def as_placement(matrix: Array) -> Any:
    return FreeCAD.Placement(FreeCAD.Matrix(*matrix.ravel().tolist()))


def as_vector(point: Any) -> Any:
    return FreeCAD.Vector(*map(float, point))


def is_same(first: Any, second: Any, noise: float = 1e-7) -> bool:
    """Tell whether two Placements agree, to within a noise in mm on a part of 100 mm."""
    turn = min(
        max(abs(a - sign * b) for a, b in zip(first.Rotation.Q, second.Rotation.Q, strict=True)) for sign in (1, -1)
    )
    return bool(turn < noise / 100 and first.Base.distanceToPoint(second.Base) < noise + 1e-12 * first.Base.Length)
