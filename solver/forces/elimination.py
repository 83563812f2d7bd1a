# SPDX-License-Identifier: LGPL-2.1-or-later
"""Solve the links' equilibrium for every posture at once, a group of links at a time.

Most pivots are the constant ones of pins, which are safe in any posture. What they leave of a dyad is
two equations; only larger groups need a matrix.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ..arrays import Array
from ..kinematics.tolerances import RANK
from .wrenches import Wrenches

Equation = dict[int, Any]


def _is_zero(value: Any) -> bool:
    return not getattr(value, "ndim", 0) and abs(value) < 1e-15


def _times(a: Any, b: Any) -> Any:
    if getattr(a, "ndim", 0):
        a, b = b, a
    return b if not getattr(a, "ndim", 0) and a == 1 else a * b


class Block:
    """Equations, and the unknowns that they fix once every earlier block's are known."""

    def __init__(self, equations: dict[Hashable, Equation], unknowns: set[int], count: int, slack: int) -> None:
        """`slack` is the number of ways in which these links can move although the drivers are held."""
        self.known = {key: {c: v for c, v in own.items() if c not in unknowns} for key, own in equations.items()}
        left = {key: {c: v for c, v in own.items() if c in unknowns} for key, own in equations.items()}
        self.pivots: list[tuple[Hashable, int, float, Equation, dict[Hashable, Any]]] = []
        for key in equations:
            self._pivot(left, key)
        self.keys = list(left)
        self.columns = sorted(unknowns - {column for _, column, _, _, _ in self.pivots})
        self.singular: Any = False
        self.null: Array | None = None
        self.unheld: Array | None = None
        entries = [[left[key].get(column, 0.0) for column in self.columns] for key in self.keys]
        self.inverse: Any = []
        if not slack and len(self.keys) == len(self.columns) <= 2:
            self._invert_small(entries)
        else:
            self._invert(entries, count, len(self.keys) - slack)

    def _pivot(self, left: dict[Hashable, Equation], key: Hashable) -> None:
        safe = [c for c, value in left[key].items() if not getattr(value, "ndim", 0) and abs(value) > 0.5]
        if not safe:
            return
        equation, column = left.pop(key), safe[0]
        scale = -1 / float(equation.pop(column))
        shares = {other: _times(scale, own.pop(column)) for other, own in left.items() if column in own}
        for other, share in shares.items():
            own = left[other]
            for each, value in equation.items():
                own[each] = own[each] + _times(share, value) if each in own else _times(share, value)
                if _is_zero(own[each]):
                    del own[each]
        self.pivots.append((key, column, scale, equation, shares))

    def _invert_small(self, entries: list[list[Any]]) -> None:
        if len(entries) == 1:
            determinant, scale, adjugate = entries[0][0], RANK, [[1.0]]
        elif entries:
            (a, b), (c, d) = entries
            determinant, adjugate = a * d - b * c, [[d, -b], [-c, a]]
            scale = RANK * np.sqrt(a * a + b * b + c * c + d * d)
        else:
            return
        self.singular = np.abs(determinant) <= scale
        reciprocal = 1 / np.where(self.singular, np.inf, determinant)
        self.inverse = [[value * reciprocal for value in row] for row in adjugate]

    def _invert(self, entries: list[list[Any]], count: int, rank: int) -> None:
        matrix = np.zeros((count, len(self.keys), len(self.columns)))
        for index, row in enumerate(entries):
            for column, value in enumerate(row):
                matrix[:, index, column] = value
        left, values, right = np.linalg.svd(matrix)
        self.singular = rank > values.shape[1] or (rank > 0 and values[:, rank - 1] <= RANK)
        rank = min(rank, values.shape[1])
        kept = 1 / np.where(values[:, :rank] > RANK, values[:, :rank], np.inf)
        inverse = right[:, :rank].swapaxes(1, 2) * kept[:, None] @ left[:, :, :rank].swapaxes(1, 2)
        self.inverse = inverse.transpose(1, 2, 0)
        self.null = right[:, rank:].transpose(2, 1, 0) if rank < len(self.columns) else None
        self.unheld = left[:, :, rank:].transpose(1, 2, 0) if rank < len(self.keys) else None

    def solve(self, loads: Wrenches, found: dict[int, Any]) -> Any:
        """Add this block's unknowns to `found`, and return the size of whatever they cannot balance."""
        sides: dict[Any, Any] = {}
        for key, own in self.known.items():
            sides[key] = loads.get(key, 0.0)  # type: ignore[call-overload]
            for column, value in own.items():
                sides[key] = sides[key] + _times(value, found[column])
        for key, _, _, _, shares in self.pivots:
            for other, share in shares.items():
                sides[other] = sides[other] + _times(share, sides[key])
        rest = [sides[key] for key in self.keys]
        for column, row in zip(self.columns, self.inverse, strict=True):
            found[column] = -_product(row, rest)
        self._substitute(sides, found)
        return 0.0 if self.unheld is None else np.linalg.norm(_product(self.unheld, rest), axis=0)

    def _substitute(self, sides: dict[Any, Any], found: dict[int, Any]) -> None:
        for key, column, scale, equation, _ in self.pivots[::-1]:
            total = sides.get(key, 0.0)
            for each, value in equation.items():
                total = total + _times(value, found[each])
            found[column] = _times(scale, total)

    def self_stresses(self) -> dict[int, Any]:
        """Return, as (set, posture), the sets of unknowns that balance one another with no load."""
        if self.null is None:
            return {}
        found = dict(zip(self.columns, self.null, strict=True))
        self._substitute({}, found)
        return found


def _product(row: Any, values: Sequence[Any]) -> Any:
    terms = [entry * value for entry, value in zip(row, values, strict=True)]
    return sum(terms[1:], terms[0]) if terms else 0.0


def blocks(columns: Sequence[Wrenches], groups: Sequence[Sequence[Any]], count: int, slack: int) -> list[Block]:
    """`groups` lists each group's equations, from the outside in. Any that is not square joins the next."""
    equations: dict[Hashable, Equation] = {key: {} for group in groups for key in group}
    for index, column in enumerate(columns):
        for key, value in column.items():
            if key in equations and not _is_zero(value):
                equations[key][index] = value
    found, solved = [], set[int]()
    waiting: dict[Hashable, Equation] = {}
    for number, group in enumerate(groups, 1):
        waiting |= {key: equations[key] for key in group}
        last = number == len(groups)
        unknowns = (set(range(len(columns))) if last else {c for own in waiting.values() for c in own}) - solved
        if last or len(unknowns) == len(waiting):
            found.append(Block(waiting, unknowns, count, slack if last else 0))
            solved, waiting = solved | unknowns, {}
    return found
