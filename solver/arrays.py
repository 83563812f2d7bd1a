# SPDX-License-Identifier: LGPL-2.1-or-later
"""Small array helpers. Vectors lie along the last axis; quaternions are (w, x, y, z)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[Any]

_NEXT = np.array([1, 2, 0])
_LAST = np.array([2, 0, 1])


def embedded(vector: Sequence[float] | Array) -> Array:
    """Return a planar or spatial vector with three components."""
    return np.array([*vector, 0.0][:3], dtype=float)


def unit(vector: Array) -> Array:
    return vector / np.linalg.norm(vector, axis=-1, keepdims=True)


def dot(a: Array, b: Array) -> Array:
    return np.einsum("...i,...i->...", a, b)


def cross(a: Array, b: Array) -> Array:
    """np.cross without its overhead, which dominates on small arrays."""
    return a.take(_NEXT, -1) * b.take(_LAST, -1) - a.take(_LAST, -1) * b.take(_NEXT, -1)


def perpendiculars(axis: Array) -> tuple[Array, Array]:
    """Return unit x and y such that x, y, axis is right-handed. For an axis in the XY plane, x is too."""
    axis = unit(axis)
    x = unit(cross(np.array([0.0, 0.0, 1.0] if abs(axis[2]) < 0.9 else [0.0, 1.0, 0.0]), axis))
    return x, cross(axis, x)


def _product_table() -> Array:
    table = np.zeros((4, 4, 4))
    table[0, 0, 0] = 1
    for i in (1, 2, 3):
        j, k = i % 3 + 1, (i + 1) % 3 + 1
        table[0, i, i] = table[i, 0, i] = table[i, j, k] = 1
        table[i, i, 0] = table[j, i, k] = -1
    return table


_PRODUCT = _product_table()
# The matrix of v -> q v q*, as a quadratic form in q.
_ROTATION = np.einsum("ajm,mbi,b->abij", _PRODUCT[:, 1:], _PRODUCT[:, :, 1:], [1, -1, -1, -1]).reshape(16, 9)


def _outer(a: Array, b: Array) -> Array:
    products = a[..., :, None] * b[..., None, :]
    return products.reshape(-1, a.shape[-1] * b.shape[-1])


def spun(vector: Array, quaternion: Array) -> Array:
    """Return the quaternion product (0, vector) times quaternion."""
    return (_outer(vector, quaternion) @ _PRODUCT[1:].reshape(12, 4)).reshape(quaternion.shape)


def turned(rotation_vector: Array, quaternion: Array) -> Array:
    """Turn quaternions further, about world axes."""
    half = np.linalg.norm(rotation_vector, axis=-1, keepdims=True) / 2
    return np.cos(half) * quaternion + np.sinc(half / np.pi) / 2 * spun(rotation_vector, quaternion)


def rotation_matrices(quaternion: Array) -> Array:
    """Convert quaternions of any length."""
    flat = _outer(quaternion / dot(quaternion, quaternion)[..., None], quaternion) @ _ROTATION
    return flat.reshape(*quaternion.shape[:-1], 3, 3)


def transformed(matrix: Array, points: Array) -> Array:
    """Apply one 4x4 matrix, or one for each point, to points of two or three coordinates."""
    return np.einsum("...ij,...j->...i", matrix[..., :3, : points.shape[-1]], points) + matrix[..., :3, 3]


def least_squares_inverse(matrices: Array) -> Array:
    """Invert a stack of square or tall matrices. A singular one gives huge or non-finite entries."""
    try:
        if matrices.shape[-2] == matrices.shape[-1]:
            return np.linalg.inv(matrices)
        q, r = np.linalg.qr(matrices)
        return np.linalg.solve(r, q.swapaxes(-1, -2))
    except np.linalg.LinAlgError:
        if matrices.ndim == 2:
            return np.full(matrices.shape[::-1], np.nan)
        return np.array([least_squares_inverse(matrix) for matrix in matrices])


def null_space(matrix: Array, tolerance: float) -> Array:
    """Return orthonormal rows that the matrix sends to within an absolute tolerance of zero."""
    if not matrix.size:
        return np.eye(matrix.shape[1])
    _, values, rows = np.linalg.svd(matrix, full_matrices=matrix.shape[0] < matrix.shape[1])
    return rows[np.count_nonzero(values > tolerance) :]


def rank(matrix: Array, tolerance: float) -> int:
    return int(np.count_nonzero(np.linalg.svd(matrix, compute_uv=False) > tolerance)) if matrix.size else 0


def as_rows(points: Array) -> Array:
    """Turn complex numbers into x and y, along a new last axis."""
    return np.stack([points.real, points.imag], axis=-1)
