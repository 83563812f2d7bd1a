# SPDX-License-Identifier: LGPL-2.1-or-later
"""A solid as it is drawn, with boxes that bound it and its faces."""

from __future__ import annotations

import itertools
from functools import cached_property
from typing import Any

import numpy as np
import Part

from solver.arrays import Array, cross, dot, perpendiculars, transformed

from ..placements import as_placement

# Solids that overlap by less than this depth, in mm, only touch.
TOUCH = 1e-5
_CORNERS = np.array(list(itertools.product([0, 1], repeat=3)))


def bounds(shape: Any) -> Array:
    box = shape.BoundBox
    return np.array([[box.XMin, box.YMin, box.ZMin], [box.XMax, box.YMax, box.ZMax]])


def corners(boxes: Array) -> Array:
    return boxes[..., _CORNERS, [0, 1, 2]]


def box_gaps(boxes: Array, points: Array) -> Array:
    """Return lower bounds on the distance from boxes to clouds of points; where they overlap, minus the depth."""
    gaps = np.maximum(boxes[..., 0, :] - points.max(axis=-2), points.min(axis=-2) - boxes[..., 1, :])
    return np.where(gaps.max(axis=-1) > 0, np.linalg.norm(gaps.clip(0), axis=-1), gaps.max(axis=-1))


def placed(shape: Any, matrix: Array) -> Any:
    moved = Part.makeCompound([shape])
    moved.Placement = as_placement(matrix)
    return moved


class Solid:
    """`shape` is in the object's own coordinates, where its boxes are tightest; `seat` takes it to the model's."""

    def __init__(self, name: str, link: str, shape: Any, seat: Array) -> None:
        self.name, self.link, self.seat = name, link, seat
        # A copy has no display mesh, which would make its boxes slightly too small.
        solids = [solid.copy() for solid in shape.Solids]
        self.shape = solids[0].fuse(solids[1:]) if len(solids) > 1 else solids[0]
        self.box = bounds(self.shape)

    @cached_property
    def faces(self) -> list[Any]:
        return list(self.shape.Faces)

    @cached_property
    def face_boxes(self) -> Array:
        return np.array([bounds(face) for face in self.faces])

    @cached_property
    def thinnest(self) -> float:
        """A measure of the thinnest feature: half the mean thickness, or the narrowest face."""
        widths = [2 * face.Area / face.Length for face in self.faces if face.Length > 0]
        return float(min(self.shape.Volume / self.shape.Area, np.quantile(widths, 0.1)))

    @cached_property
    def _normals(self) -> tuple[Array, Array]:
        places, normals = [], []
        for face in self.faces:
            u0, u1, v0, v1 = face.ParameterRange
            grid = [(u0 + a * (u1 - u0), v0 + b * (v1 - v0)) for a in (0.13, 0.47, 0.91) for b in (0.17, 0.55, 0.83)]
            places.append([tuple(face.valueAt(*at)) for at in grid])
            normals.append([tuple(face.normalAt(*at)) for at in grid])
        return np.array(places), np.array(normals)

    def leading_faces(self, steps: Array) -> Array:
        """Return the faces that some of the other solid's steps cross, as opposed to sliding along them."""
        twists = (steps - np.linalg.inv(steps))[:, :3]
        size = float(np.linalg.norm(np.ptp(self.box, axis=0)))
        flat = np.hstack([twists[:, [2, 0, 1], [1, 2, 0]] * size, transformed(twists, self.box.mean(axis=0))])
        _, strengths, basis = np.linalg.svd(flat, full_matrices=False)
        places, normals = self._normals
        crossing = np.zeros(len(places), bool)
        for twist in basis[strengths > 1e-7 * strengths[0]]:
            velocities = twist[3:] + cross(twist[:3] / size, places - self.box.mean(axis=0))
            crossing |= np.abs(dot(velocities, normals)).max(axis=1) > 1e-6
        return np.flatnonzero(crossing)

    def flat_normals(self) -> Array:
        normals = self._normals[1]
        return normals[np.ptp(normals, axis=1).max(axis=1) < 1e-9, 0]

    def heights(self, direction: Array, faces: Array) -> Array:
        """Return the faces' lowest and highest places along a direction."""
        if np.abs(direction).max() > 1 - 1e-12:
            return np.sort(self.face_boxes[faces] @ direction, axis=1)
        upright = np.eye(4)
        upright[:3, :3] = [*perpendiculars(direction), direction]
        return np.array([bounds(placed(self.faces[index], upright))[:, 2] for index in faces]).reshape(-1, 2)
