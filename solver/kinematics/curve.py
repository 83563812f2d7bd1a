# SPDX-License-Identifier: LGPL-2.1-or-later
"""The core's equations along a route: a curve of postures, with the route's parameter as a last coordinate."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, least_squares_inverse, perpendiculars
from ..model.parts import Joint
from .joints import meaning
from .linkage import Pin, Tie
from .mobility import Mobility, Spin
from .quantities import Term, arrow
from .routes import Route
from .system import Row, pin_rows, tie_rows
from .tolerances import GAP

MOST_CELLS = 2_000_000


class DrivenCore:
    """The core with its drivers, and with rows that take away what no driver fixes but nothing depends on."""

    def __init__(self, mobility: Mobility) -> None:
        self.plan, self.linkage = mobility.plan, mobility.linkage
        welds = [row for group in mobility.rigid_groups for row in self._welds(group)] if mobility.freedom.shaky else []
        self.idle = len(mobility.spins)
        twists = [self._twist(spin) for spin in mobility.spins]
        rows = self.plan.driver_rows + self.plan.joint_rows + welds + [sine for sine, _ in twists]
        self.facing_rows = [cosine for _, cosine in twists]
        self.system = self.plan.system(rows)
        self.drivers = self.plan.core_drivers
        self._ordinary = mobility.freedom.posture
        self.batch = max(1, MOST_CELLS // (1 + len(rows) * (self.system.unknowns + 30)))

    def _welds(self, group: list[str]) -> list[Row]:
        rows = []
        links = [link for link in group if link in self.plan.core_links or link == self.linkage.ground]
        for other in links[1:]:
            weld = meaning(Joint("", "fixed", (links[0], other)), self.linkage.model, self.linkage.size)
            assert weld.pin
            rows += pin_rows(Pin("", weld.pin, ()), (links[0], other), self.linkage)
            rows += tie_rows((Tie("", total) for total in weld.held), self.linkage)
        return rows

    def _twist(self, spin: Spin) -> tuple[Row, Row]:
        """Return the sine and cosine of an idle link's twist: against its bearing if it has one, else the ground."""
        joints = [joint for joint in self.linkage.model.joints if joint.type in ("revolute", "cylindrical")]
        bearings = [link for joint in joints if spin.links[0] in joint.links for link in joint.links]
        base = next((link for link in bearings if link in self.plan.core_links and link not in spin.links), None)
        x, y = perpendiculars(spin.axis)
        own, base = spin.links[0], base or self.linkage.ground
        sine = [Term(0.5, arrow(base, y), arrow(own, x)), Term(-0.5, arrow(base, x), arrow(own, y))]
        return ("", sine), ("", [Term(0.5, arrow(base, axis), arrow(own, axis)) for axis in (x, y)])

    def moved_by(self, drivers: list[int]) -> tuple[Array, Array]:
        """Return the columns of the links that some drivers move, and the rows that those take part in."""
        system = self.system
        jacobian = system.linearised(self._ordinary[None])[1][0]
        own = [row for row, driver in enumerate(self.drivers) if driver in drivers]
        rates = np.abs(least_squares_inverse(jacobian)[:, own]).max(axis=1)
        still = rates < 1e-12 * rates.max()
        still[: system.link_rates] = (
            still[: system.link_rates].reshape(-1, system.per_link).all(axis=1).repeat(system.per_link)
        )
        columns = np.flatnonzero(~still)
        takes_part = jacobian[:, columns].any(axis=1)
        takes_part[: len(self.drivers)] = takes_part[len(takes_part) - self.idle :] = True
        return columns, np.flatnonzero(takes_part)

    def rates(self, postures: Array, speeds: Array, gains: Array) -> list[Array]:
        """Return the core's rates and accelerations, given the inputs' (a row for each driver)."""
        results = [np.empty((len(postures), self.system.unknowns)) for _ in range(2)]
        speeds, gains = (
            np.broadcast_to(part[self.drivers].T, (len(postures), len(self.drivers))) for part in (speeds, gains)
        )
        for start in range(0, len(postures), self.batch):
            part = slice(start, start + self.batch)
            inverse = least_squares_inverse(self.system.linearised(postures[part])[1])
            results[0][part] = (inverse[:, :, : len(self.drivers)] @ speeds[part, :, None])[..., 0]
            wanted = -self.system.bias(postures[part], results[0][part])
            wanted[:, : len(self.drivers)] += gains[part]
            results[1][part] = (inverse @ wanted[..., None])[..., 0]
        return results


@dataclass
class Nodes:
    """Postures on the curve, with unit tangents and their derivatives, a row for each."""

    postures: Array
    tangents: Array
    bends: Array
    # The inverse of the Jacobian bordered by the heading, and the Jacobian at the first guess.
    inverses: Array
    guessed: Array
    gaps: Array

    @property
    def hold(self) -> Array:
        return self.gaps <= GAP

    def reversed(self) -> Nodes:
        return Nodes(self.postures, -self.tangents, self.bends, self.inverses, self.guessed, self.gaps)


class Curve:
    def __init__(self, core: DrivenCore, route: Route) -> None:
        self.core, self.system, self.route = core, core.system, route
        self.drawn = np.append(self.system.drawn, 0.0)
        self._driven = slice(len(core.drivers))
        # Links that this route leaves at rest are left out of steps and tangents, which makes the algebra far cheaper.
        self._columns, self._rows = core.moved_by(route.moving)

    def _widened(self, steps: Array) -> Array:
        whole = np.zeros((len(steps), self.system.unknowns + 1))
        whole[:, self._columns], whole[:, -1] = steps[:, :-1], steps[:, -1]
        return whole

    @cached_property
    def angles(self) -> Array:
        """Which columns of a tangent are angles."""
        own = [False, False, True] if self.system.planar else [False] * 3 + [True] * 3
        angular = np.array(own * len(self.system.links) + [extra.angular for extra in self.system.extras])
        return np.append(angular[self._columns], False)

    def _inputs(self, postures: Array, order: int) -> Array:
        return self.route.at(postures[:, -1], order)[self.core.drivers].T

    def gaps(self, postures: Array) -> Array:
        values = self.system.values(postures)
        values[:, self._driven] -= self._inputs(postures, 0)
        return self._largest(values, postures)

    def _largest(self, values: Array, postures: Array) -> Array:
        # Far out along an endless slide, tolerances grow with the distance.
        reach = np.abs(
            postures[:, : self.system.link_coordinates].reshape(len(postures), -1, self.system.stride)[..., :2]
        )
        return np.nan_to_num(np.abs(values).max(axis=1) / np.maximum(1.0, reach.max(axis=(1, 2)) / 10), nan=np.inf)

    def linearised(self, postures: Array) -> tuple[Array, Array]:
        values, jacobians = self.system.linearised(postures)
        values[:, self._driven] -= self._inputs(postures, 0)
        values, jacobians = values[:, self._rows], jacobians[:, self._rows[:, None], self._columns]
        along = np.zeros((*values.shape, 1))
        along[:, self._driven, 0] = -self._inputs(postures, 1)
        return values, np.concatenate([jacobians, along], axis=2)

    def moved(self, postures: Array, steps: Array) -> Array:
        return self.system.moved(postures, self._widened(steps))

    def corrected(self, guesses: Array, headings: Array) -> Nodes:
        """Bring guesses onto the curve by Newton's method, moving square to the headings."""
        postures, guessed = guesses, None
        for _ in range(8):
            values, jacobians = self.linearised(postures)
            guessed = jacobians if guessed is None else guessed
            inverses = least_squares_inverse(np.concatenate([jacobians, headings[:, None]], axis=1))
            steps = np.nan_to_num(-(inverses[..., :-1] @ values[..., None])[..., 0], nan=1.0).clip(-1e3, 1e3)
            gaps = self._largest(values, postures)
            done = (self._largest(steps, postures) < 1e-11) | (gaps < 2e-15 * (1 + np.abs(postures[:, -1])))
            postures = self.moved(postures, steps)
            if done.all():
                break
        assert guessed is not None
        tangents = inverses[..., -1] / np.linalg.norm(inverses[..., -1], axis=1, keepdims=True)
        bias = self.system.bias(postures, self._widened(tangents))[:, self._rows]
        bias[:, self._driven] -= self._inputs(postures, 2) * tangents[:, -1:] ** 2
        bends = -(inverses[..., :-1] @ bias[..., None])[..., 0]
        sound = done & np.isfinite(bends).all(axis=1)
        return Nodes(postures, tangents, bends, inverses, guessed, np.where(sound, gaps, np.inf))

    def ahead(self, node: Nodes, length: float) -> Nodes:
        return self.corrected(
            self.moved(node.postures, length * (node.tangents + length / 2 * node.bends)), node.tangents
        )

    def jets(self, nodes: Nodes) -> Array:
        """Return the coordinates and two derivatives, as (node, derivative, coordinate)."""
        slopes = self.system.derivatives(nodes.postures, self._widened(nodes.tangents), self._widened(nodes.bends))
        return np.stack([nodes.postures, *slopes], axis=1)

    def nearness(self, postures: Array, with_idle_rows: bool = True) -> Array:
        """Return the least singular value that should not be zero: small only near a change point."""
        jacobians = self.linearised(postures)[1]
        idle = 0 if with_idle_rows else self.core.idle
        values = np.linalg.svd(jacobians[:, : jacobians.shape[1] - idle], compute_uv=False)
        # An idle link that is at rest has neither columns nor anything in its row.
        dropped = np.count_nonzero(jacobians[0, jacobians.shape[1] - idle :].any(axis=1))
        return values[:, len(self._columns) - 1 - dropped]
