# SPDX-License-Identifier: LGPL-2.1-or-later
"""Dyads: a point of a moving body that stays on a circle, and that circle's centre.

A posture is a row of x, y and an angle in degrees. Posture j takes the body's point k to t + r k, so the centre m is as
far from it as from k when |t|² + 2 Re(t* r k) - 2 Re(m* t) - 2 Re(m* (r - 1) k) = 0.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial

from ..arrays import Array
from ..errors import InputError, MotionError
from ..model import fields
from .candidates import pair, spots
from .targets import table

# A pivot further off than this, over the task's size, is a slide.
FAR = 1e6


@dataclass(frozen=True)
class Dyad:
    """A link from a fixed pivot to a moving one, in the first posture; its turns from there, in degrees."""

    fixed: tuple[float, float]
    moving: tuple[float, float]
    length: float
    turns: tuple[float, ...]
    # The most by which the link would have to stretch.
    error: float


class Postures:
    def __init__(self, rows: Any) -> None:
        given = table(rows, "postures", 3, 2)
        self.places, self.angles = spots(given), np.radians(given[:, 2])
        self.turns = np.exp(1j * (self.angles - self.angles[0]))
        self.size = float(np.abs(self.places - self.places[0]).max()) or 1.0
        # From here on the first posture's point is the origin, and the size is 1.
        self.shifts = (self.places - self.places[0]) / self.size
        for index in range(1, len(given)):
            same = np.abs(self.shifts[:index] - self.shifts[index]) + np.abs(self.turns[:index] - self.turns[index])
            if same.min() < 1e-9:
                raise InputError(f"Postures {same.argmin() + 1} and {index + 1} are the same; remove one.")

    def __len__(self) -> int:
        return len(self.places)

    def inner(self, at: Any, where: str) -> complex:
        return complex((complex(*fields.vector(at, where, 2)) - self.places[0]) / self.size)

    def dyad(self, fixed: complex, moving: complex) -> Dyad:
        arms = self.shifts + self.turns * moving - fixed
        turns = np.degrees(np.unwrap(np.angle(arms * arms[0].conjugate())))
        ends = (pair(self.places[0] + self.size * own) for own in (fixed, moving))
        stretch = self.size * float(np.abs(np.abs(arms) - abs(arms[0])).max())
        return Dyad(next(ends), next(ends), self.size * float(abs(arms[0])), tuple(turns.tolist()), stretch)

    def terms(self) -> Array:
        """Return each later posture's factors of Re(m* k), Im(m* k), k, m (both as x and y), and 1."""
        t, r = self.shifts[1:], self.turns[1:]
        both = t.conj() * r
        return np.column_stack([1 - r.real, r.imag, both.real, -both.imag, -t.real, -t.imag, np.abs(t) ** 2 / 2])

    def given_fixed(self, fixed: complex) -> Array:
        """Return the equations for the moving pivot, as rows of factors of x, y and 1."""
        a, b, x, y, u, v, one = self.terms().T
        p, q = fixed.real, fixed.imag
        return np.column_stack([a * p - b * q + x, a * q + b * p + y, u * p + v * q + one])

    def given_moving(self, moving: complex) -> Array:
        chords = (self.shifts + self.turns * moving - moving)[1:]
        return np.column_stack([chords.real, chords.imag, -(chords.conj() * (moving + chords / 2)).real])


def _solved(equations: Array) -> complex | None:
    found, _, rank, _ = np.linalg.lstsq(equations[:, :2], -equations[:, 2], rcond=1e-10)
    return complex(*found) if rank == 2 and np.abs(found).max() < FAR else None


def pole(postures: Any) -> tuple[tuple[float, float], float]:
    """Return the single pivot that takes a body from one posture to another, and the turn about it in degrees."""
    own = Postures(postures)
    if len(own) != 2:
        raise InputError(f"A pole belongs to two postures, and {len(own)} came.")
    if abs(1 - own.turns[1]) < 1 / FAR:
        raise MotionError("The body does not turn between these postures, so no pivot will do; use a slide.")
    at = own.places[0] + own.size * own.shifts[1] / (1 - own.turns[1])
    return pair(at), math.degrees(np.angle(own.turns[1]))


def dyads(postures: Any, *, moving: Any = None, fixed: Any = None, line: Any = None) -> list[Dyad]:
    """List the dyads that guide a body. Give at most one of a `moving` pivot, a `fixed` one, or a `line` for that.

    A pivot needs 3 postures, and is a best fit for more. A line, as two points, needs 4 postures, or 2 and a moving
    pivot. Five postures need nothing.
    """
    own = Postures(postures)
    choice = len(own), moving is not None, fixed is not None, line is not None
    found: list[tuple[complex | None, complex | None]]
    if choice == (2, True, False, True):
        pin, (start, along) = own.inner(moving, "moving"), _line(own, line)
        a, b, c = own.given_moving(pin)[0]
        slope = a * along.real + b * along.imag
        found = [(start - along * (a * start.real + b * start.imag + c) / slope, pin)] if abs(slope) > 1 / FAR else []
    elif len(own) >= 3 and choice[1:] == (True, False, False):
        pin = own.inner(moving, "moving")
        found = [(_solved(own.given_moving(pin)), pin)]
    elif len(own) >= 3 and choice[1:] == (False, True, False):
        pivot = own.inner(fixed, "fixed")
        found = [(pivot, _solved(own.given_fixed(pivot)))]
    elif choice == (4, False, False, True):
        found = [(pivot, _solved(own.given_fixed(pivot))) for pivot in _centres_on(own, *_line(own, line))]
    elif choice == (5, False, False, False):
        found = list(_burmester_pairs(own))
    else:
        raise InputError(
            "Give 2 postures with a moving pivot and a line; 3 or more with one pivot, moving or fixed; "
            "4 with a line; or 5 alone."
        )
    return sorted(
        (own.dyad(m, k) for m, k in found if m is not None and k is not None), key=lambda dyad: dyad.fixed[::-1]
    )


def _line(own: Postures, line: Any) -> tuple[complex, complex]:
    start, end = (own.inner(at, "line") for at in fields.items(line, "line", 2))
    if start == end:
        raise InputError("line: its two points are the same; give two apart.")
    along = (end - start) / abs(end - start)
    return start - along * (start / along).real, along


def _real_roots(polynomial: Polynomial) -> list[float]:
    roots = polynomial.trim(1e-13 * np.abs(polynomial.coef).max()).roots().tolist()
    return [float(root.real) for root in roots if abs(root.imag) < 1e-7 * (1 + abs(root)) and abs(root) < FAR]


def _centres_on(own: Postures, start: complex, along: complex) -> list[complex]:
    """The centre-point curve is where the three equations agree: a cubic along any line."""
    nodes = np.array([-3.0, -1.0, 1.0, 3.0])
    matrices = np.array([own.given_fixed(start + along * node) for node in nodes])
    values = np.linalg.det(matrices)
    if np.abs(values).max() <= 1e-12 * np.linalg.norm(matrices, axis=2).prod(axis=1).max():
        raise MotionError("Every point of this line is a centre for these postures; choose one, and give it as fixed.")
    return [start + along * root for root in _real_roots(Polynomial.fit(nodes, values, 3).convert())]


def _burmester_pairs(own: Postures) -> list[tuple[complex, complex]]:
    """Four linear equations in six products leave a plane, on which the products' meanings are two conics."""
    terms = own.terms()
    left, values, right = np.linalg.svd(terms[:, :6])
    if values[3] < 1e-10 * values[0]:
        raise MotionError("These postures have no isolated Burmester points; give a moving or a fixed pivot.")
    # Each product as factors of s, t and 1.
    dot, cross, kx, ky, mx, my = np.column_stack([*right[4:], -right[:4].T @ (left.T @ terms[:, 6] / values)])
    one = np.array([0.0, 0.0, 1.0])
    conics = [
        np.outer(mx, kx) + np.outer(my, ky) - np.outer(dot, one),
        np.outer(mx, ky) - np.outer(my, kx) - np.outer(cross, one),
    ]
    conics = [conic + conic.T for conic in conics]
    (a, b, c), (d, e, f) = (
        [Polynomial([q[1, 1]]), Polynomial([2 * q[1, 2], 2 * q[0, 1]]), Polynomial([q[2, 2], 2 * q[0, 2], q[0, 0]])]
        for q in conics
    )
    pairs: list[tuple[complex, complex]] = []
    for s in _real_roots((a * f - c * d) ** 2 - (a * e - b * d) * (b * f - c * e)):
        for t in np.roots([a(s), b(s), c(s)]).real:
            at = np.array([s, t, 1.0])
            for _ in range(8):
                slopes = np.array([conic @ at for conic in conics])
                at[:2] -= np.linalg.lstsq(2 * slopes[:, :2], slopes @ at, rcond=None)[0]
            m, k = complex(mx @ at, my @ at), complex(kx @ at, ky @ at)
            is_new = all(abs(m - other) > 1e-6 * (1 + abs(m)) for other, _ in pairs)
            if is_new and abs(m) + abs(k) < FAR and own.dyad(m, k).error < 1e-8 * own.size:
                pairs.append((m, k))
    return pairs


def timed_dyad(postures: Any, turns: Any) -> Dyad:
    """Return the crank that takes a body through three postures while it turns to given angles, in degrees."""
    own = Postures(postures)
    if len(own) != 3:
        raise InputError(f"A timed dyad takes three postures, and {len(own)} came; for more, see path().")
    angles = np.radians(fields.vector(turns, "turns", 3))
    matrix = np.column_stack([np.exp(1j * (angles - angles[0])), own.turns])[1:] - 1
    if abs(np.linalg.det(matrix)) < 1 / FAR:
        raise MotionError("No crank has these turns, as it would be endlessly long; change one of the angles.")
    crank, arm = np.linalg.solve(matrix, own.shifts[1:])
    return own.dyad(-arm - crank, -arm)
