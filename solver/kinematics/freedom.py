# SPDX-License-Identifier: LGPL-2.1-or-later
"""Finite freedom: how many ways the solutions of some equations really extend from one of them.

The Jacobian's rank misleads at a singular posture, so there the test is to push and see what stays.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..arrays import Array, null_space, rank, unit
from ..patience import heartbeat
from .tolerances import GAP, RANK

PUSH = 0.04
NUDGE = 3e-3


class Equations(Protocol):
    def linearised(self, postures: Array) -> tuple[Array, Array]: ...

    def moved(self, postures: Array, steps: Array) -> Array: ...


@dataclass(frozen=True)
class Freedom:
    """An ordinary posture near the given one, and orthonormal rates that span its finite motions."""

    posture: Array
    basis: Array
    # Whether something gives to first order without moving. The basis is then good to about 1e-4 only.
    shaky: bool = False


def settled(
    equations: Equations, postures: Array, iterations: int = 80, headings: Array | None = None
) -> tuple[Array, Array, Array]:
    """Move postures onto the equations by least steps, square to their headings if they have any.

    Return them, the summed steps, and which ones hold.
    """
    postures = postures.copy()
    gaps, travelled = np.full(len(postures), np.inf), None
    active = np.arange(len(postures))
    for _ in range(iterations):
        heartbeat()
        values, jacobians = equations.linearised(postures[active])
        if travelled is None:
            travelled = np.zeros((len(postures), jacobians.shape[2]))
        gap = np.linalg.norm(values, axis=1)
        going = np.isfinite(gap) & (gap > 1e-15) & ((gap > GAP) | (gap < 0.8 * gaps[active]))
        gaps[active] = gap
        active, values, jacobians = active[going], values[going], jacobians[going]
        if not len(active):
            break
        if headings is not None:
            jacobians = np.concatenate([jacobians, headings[active, None]], axis=1)
            values = np.pad(values, [(0, 0), (0, 1)])
        transposed = jacobians.swapaxes(1, 2)
        damping = (0.1 * gap[going] ** 2 + 1e-13)[:, None, None] * np.eye(jacobians.shape[2])
        steps = -np.linalg.solve(transposed @ jacobians + damping, transposed @ values[..., None])[..., 0]
        postures[active] = equations.moved(postures[active], steps)
        travelled[active] += steps
    assert travelled is not None
    return postures, travelled, gaps <= GAP


def pushed(equations: Equations, posture: Array, steps: Array, firmly: bool = False) -> tuple[Array, Array, Array]:
    """Step away from a posture and settle. Return the postures, the net steps, and which ones hold.

    Beside a singular posture, settling slides back to it even if there is a way on; a firm push may not.
    """
    start = equations.moved(np.repeat(posture[None], len(steps), axis=0), steps)
    postures, corrections, hold = settled(equations, start, *((40, unit(steps)) if firmly else ()))
    return postures, steps + corrections, hold


def escapes(
    equations: Equations, posture: Array, null: Array, count: int, distance: float = PUSH
) -> tuple[Array, Array]:
    """Return solutions about `distance` from a posture, in seeded random directions, and the steps to them."""
    steps = unit(np.random.default_rng(1).normal(size=(count, len(null))) @ null)
    for _ in range(2):
        postures, steps, hold = pushed(equations, posture, distance * unit(steps), firmly=True)
        postures, steps = postures[hold], steps[hold]
        near = np.linalg.norm(steps, axis=1) < 1.2 * distance
        if near.all():
            break
    return postures[near], steps[near]


def finite_freedom(equations: Equations, posture: Array, distance: float = PUSH) -> Freedom:
    jacobian = equations.linearised(posture[None])[1][0]
    null = null_space(jacobian, RANK)
    if not len(null):
        return Freedom(posture, null)
    if len(jacobian) + len(null) == jacobian.shape[1]:
        for moved in escapes(equations, posture, null, 1, distance)[0]:
            basis = null_space(equations.linearised(moved[None])[1][0], RANK)
            if len(basis) == len(null):
                return Freedom(moved, basis)
        return Freedom(posture, null)
    best = Freedom(posture, null[:0], shaky=True)
    postures, _ = escapes(equations, posture, null, 8, distance)
    tried = set()
    for moved in postures:
        jacobian = equations.linearised(moved[None])[1][0]
        slack = null_space(jacobian, 1e3 * RANK)
        if len(slack) > len(best.basis) and len(slack) not in tried:
            tried.add(len(slack))
            found = _what_stays(equations, moved, jacobian, slack)
            best = found if len(found.basis) > len(best.basis) else best
    return best if len(postures) else _within_a_short_reach(equations, posture, null) or best


def _within_a_short_reach(equations: Equations, posture: Array, null: Array) -> Freedom | None:
    """A redundant mechanism whose whole motion is shorter than a push keeps its rank, and holds to rounding."""
    for moved in escapes(equations, posture, null, 2, NUDGE / 2)[0]:
        (values,), (jacobian,) = equations.linearised(moved[None])
        if np.abs(values).max() < 1e-14 and len(basis := null_space(jacobian, RANK)) == len(null):
            return Freedom(moved, basis)
    return None


def _what_stays(equations: Equations, posture: Array, jacobian: Array, slack: Array) -> Freedom:
    _, steps, hold = pushed(equations, posture, NUDGE * np.vstack([slack, -slack]))
    forward, backward = np.split(steps * hold[:, None], 2)
    _, values, directions = np.linalg.svd((forward - backward) / (2 * NUDGE), full_matrices=False)
    stays = directions[values > 0.4]
    exact = null_space(jacobian, RANK)
    if len(exact) == len(stays) == rank(exact @ stays.T, 0.9) and len(slack) == len(stays):
        return Freedom(posture, exact)
    return Freedom(posture, stays, shaky=True)
