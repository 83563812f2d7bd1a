# SPDX-License-Identifier: LGPL-2.1-or-later
"""Equations on a set of links, evaluated and differentiated for many postures at once.

A posture is a row of coordinates: for each link its origin and its turn (an angle in the plane,
a quaternion in space), then the extra unknowns. A step or a rate has a link's shift and its turn
about world axes, so it is one number shorter for each link in space.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from ..arrays import Array, cross, dot, rotation_matrices, spun, turned
from .linkage import Linkage, Pin, Tie
from .quantities import Along, Arrow, Heading, Quantity, Shape, Span, Spot, Term, arrow, scaled_terms

Row = tuple[str, list[Term]]
PLANAR_PARTS = np.array([0, 1, 5])


def pin_rows(pin: Pin, links: Sequence[str], linkage: Linkage) -> list[Row]:
    spans = [Span(Spot(links[0], pin.at), Spot(other, pin.at)) for other in links[1:]]
    axes = [arrow(linkage.ground, axis) for axis in np.eye(3)[: 2 if linkage.planar else 3]]
    return [(pin.joint, Along(span, axis).terms(linkage.size)) for span in spans for axis in axes]


def tie_rows(ties: Iterable[Tie], linkage: Linkage) -> list[Row]:
    return [(tie.joint, scaled_terms(tie.total, linkage.size)) for tie in ties]


def extras_in(terms: Iterable[Term], size: float) -> list[Quantity]:
    """List the extra unknowns that terms need, with those that their definitions need."""
    found: dict[Quantity, None] = {}
    pending = list(terms)
    for term in pending:
        if isinstance(term.scalar, Quantity) and term.scalar not in found:
            found[term.scalar] = None
            pending += term.scalar.definition(size) or []
    return list(found)


class System:
    """Rows that are zero as drawn. `names` holds the joint behind each."""

    def __init__(self, linkage: Linkage, links: Sequence[str], extras: Sequence[Quantity], rows: Sequence[Row]) -> None:
        self.planar = linkage.planar
        self.links, self.extras = list(links), list(extras)
        self.names = [name for name, _ in rows]
        self.per_link, self.stride = (3, 3) if self.planar else (6, 7)
        self.link_rates, self.link_coordinates = self.per_link * len(links), self.stride * len(links)
        self.unknowns = self.link_rates + len(extras)
        homes = np.zeros((len(links), self.stride))
        for home, link in zip(homes, links, strict=True):
            home[:3] = (linkage.origins[link] - linkage.centre) / linkage.size
        homes[:, 3:4] = 1.0
        self.drawn = np.concatenate([homes.ravel(), np.zeros(len(extras))])
        self._compile(linkage, rows)
        self.offsets: Array = np.zeros(len(rows))
        self.offsets = self.values(self.drawn[None])[0]

    def _compile(self, linkage: Linkage, rows: Sequence[Row]) -> None:
        bodies = {link: index for index, link in enumerate(self.links)}
        ground = bodies[linkage.ground] = len(self.links)
        # Spots and arrows are tuples that can compare equal, so the key says which it is.
        features: dict[tuple[bool, str, tuple[float, ...]], int] = {}

        def feature(item: Spot | Arrow) -> int:
            return features.setdefault((isinstance(item, Spot), item[0], item[1]), len(features))

        def ends(vector: Arrow | Span | None) -> tuple[int, int]:
            if isinstance(vector, Span):
                return feature(vector.head), feature(vector.tail)
            return feature(vector or Arrow(linkage.ground, (1.0, 0.0, 0.0))), nothing

        nothing = feature(Arrow(linkage.ground, (0.0, 0.0, 0.0)))
        flat = [(index, term) for index, (_, terms) in enumerate(rows) for term in terms]
        row_of = np.array([index for index, _ in flat], dtype=int)
        self._starts = np.searchsorted(row_of, np.arange(len(rows)))
        self._coefficients = np.array([term.coefficient for _, term in flat])
        self._ends = np.array([[*ends(term.a), *ends(term.b)] for _, term in flat], dtype=int).reshape(-1, 4).T
        self._body = np.array([bodies[link] for _, link, _ in features])
        self._is_spot = np.array([[float(is_spot)] for is_spot, _, _ in features])
        self._local = np.array(
            [
                (at - (linkage.centre if link == linkage.ground else linkage.origins[link])) / linkage.size
                if is_spot
                else at
                for is_spot, link, at in features
            ]
        )

        # Each end of each vector that lies on a moving link pushes on it with the term's other vector.
        end, term_of = np.nonzero(self._body[self._ends] != ground)
        self._push_term, self._push_feature = term_of, self._ends[end, term_of]
        self._push_other = term_of + len(flat) * (end < 2)
        self._push_sign = np.where(end % 2, -1.0, 1.0)
        first_column = row_of[term_of] * self.unknowns + self._body[self._push_feature] * self.per_link
        push_cells = (first_column[:, None] + np.arange(self.per_link)).ravel()

        columns: dict[Hashable, int] = {extra: self.link_rates + index for index, extra in enumerate(self.extras)}
        columns |= {Heading(link): 3 * index + 2 for index, link in enumerate(self.links)}
        by_shape: dict[Shape, list[int]] = {}
        for index, (_, term) in enumerate(flat):
            if term.scalar == Heading(linkage.ground):
                self._coefficients[index] = 0.0
            elif term.shape:
                by_shape.setdefault(term.shape, []).append(index)
        self._shaped = np.array([index for indices in by_shape.values() for index in indices], dtype=int)
        self._scalar = np.array([columns[flat[index][1].scalar] for index in self._shaped], dtype=int)
        shift = self.link_coordinates - self.link_rates
        bounds = np.cumsum([0, *map(len, by_shape.values())])
        self._shapes = [
            (shape, slice(low, high), self._scalar[low:high] + shift)
            for shape, low, high in zip(by_shape, bounds, bounds[1:], strict=False)
        ]
        self._cells = np.concatenate([push_cells, row_of[self._shaped] * self.unknowns + self._scalar])

    def frames(self, postures: Array) -> tuple[Array, Array]:
        """Return each link's rotation matrix and origin, with the ground's last."""
        count, links = len(postures), len(self.links)
        own = postures[:, : self.link_coordinates].reshape(count, links, self.stride)
        rotations, origins = np.zeros((count, links + 1, 3, 3)), np.zeros((count, links + 1, 3))
        rotations[:, -1, 0, 0] = rotations[:, -1, 1, 1] = rotations[:, :, 2, 2] = 1.0
        if self.planar:
            origins[:, :-1, :2] = own[..., :2]
            rotations[:, :-1, 0, 0] = rotations[:, :-1, 1, 1] = np.cos(own[..., 2])
            rotations[:, :-1, 1, 0] = np.sin(own[..., 2])
            rotations[:, :-1, 0, 1] = -rotations[:, :-1, 1, 0]
        else:
            origins[:, :-1] = own[..., :3]
            rotations[:, :-1] = rotation_matrices(own[..., 3:])
        return rotations, origins

    def twists(self, rates: Array) -> Array:
        """Return each link's linear and angular rate in space, with the ground's last."""
        twists = np.zeros((len(rates), len(self.links) + 1, 6))
        own = rates[:, : self.link_rates].reshape(len(rates), len(self.links), self.per_link)
        twists[:, :-1, PLANAR_PARTS if self.planar else slice(None)] = own
        return twists

    def _vectors(self, world: Array) -> tuple[Array, Array]:
        ends = world.take(self._ends, axis=1)
        return ends[:, 0] - ends[:, 1], ends[:, 2] - ends[:, 3]

    def _evaluate(self, postures: Array) -> tuple[Array, Array, Array, Array, Array]:
        rotations, origins = self.frames(postures)
        arms = np.einsum("nfij,fj->nfi", rotations.take(self._body, axis=1), self._local)
        a, b = self._vectors(arms + origins.take(self._body, axis=1) * self._is_spot)
        shapes = np.empty((3, len(postures), len(self._shaped)))
        for shape, part, columns in self._shapes:
            shapes[:, :, part] = shape(postures[:, columns])
        shapes *= self._coefficients[self._shaped]
        weights = np.repeat(self._coefficients[None], len(postures), axis=0)
        weights[:, self._shaped] = shapes[0]
        return arms, a, b, weights, shapes

    def _summed(self, terms: Array) -> Array:
        return np.add.reduceat(terms, self._starts, axis=1) if self.names else terms

    def values(self, postures: Array) -> Array:
        _, a, b, weights, _ = self._evaluate(postures)
        return self._summed(weights * dot(a, b)) - self.offsets

    def linearised(self, postures: Array) -> tuple[Array, Array]:
        """Return the values, and the Jacobians with respect to a step."""
        count, cells = len(postures), len(self.names) * self.unknowns
        arms, a, b, weights, shapes = self._evaluate(postures)
        products = dot(a, b)
        strength = weights.take(self._push_term, axis=1) * self._push_sign
        forces = np.concatenate([a, b], axis=1).take(self._push_other, axis=1) * strength[..., None]
        moments = cross(arms.take(self._push_feature, axis=1), forces)
        wrenches = np.concatenate([forces * self._is_spot[self._push_feature], moments], axis=2)
        if self.planar:
            wrenches = wrenches.take(PLANAR_PARTS, axis=2)
        entries = np.concatenate([wrenches.reshape(count, -1), shapes[1] * products[:, self._shaped]], axis=1)
        where = self._cells + cells * np.arange(count)[:, None]
        jacobians = np.bincount(where.ravel(), entries.ravel(), count * cells)
        values = self._summed(weights * products) - self.offsets
        return values, jacobians.reshape(count, len(self.names), self.unknowns).astype(float, copy=False)

    def bias(self, postures: Array, rates: Array) -> Array:
        """Return the rows' second derivatives in time when nothing accelerates."""
        arms, a, b, weights, shapes = self._evaluate(postures)
        twists = self.twists(rates).take(self._body, axis=1)
        swing = cross(twists[..., 3:], arms)
        da, db = self._vectors(swing + twists[..., :3] * self._is_spot)
        dda, ddb = self._vectors(cross(twists[..., 3:], swing))
        terms = weights * (dot(dda, b) + 2 * dot(da, db) + dot(a, ddb))
        speed = rates[:, self._scalar]
        product, growth = dot(a, b)[:, self._shaped], (dot(da, b) + dot(a, db))[:, self._shaped]
        terms[:, self._shaped] += speed * (2 * shapes[1] * growth + shapes[2] * speed * product)
        return self._summed(terms)

    def _with_turns(self, rest: Array, turns: Array) -> Array:
        """Widen rows of steps or rates into rows of coordinates, given their quaternion parts."""
        own = rest[:, : self.link_rates].reshape(len(rest), len(self.links), 6)
        widened = np.concatenate([own[..., :3], turns], axis=2).reshape(len(rest), -1)
        return np.concatenate([widened, rest[:, self.link_rates :]], axis=1)

    def _quaternions(self, postures: Array) -> Array:
        return postures[:, : self.link_coordinates].reshape(len(postures), len(self.links), 7)[..., 3:]

    def moved(self, postures: Array, steps: Array) -> Array:
        """Take steps. Columns after this system's own are plain numbers."""
        if self.planar:
            return postures + steps
        before = self._quaternions(postures)
        after = turned(self.twists(steps)[:, :-1, 3:], before)
        return postures + self._with_turns(steps, after / np.sqrt(dot(after, after))[..., None] - before)

    def derivatives(self, postures: Array, rates: Array, accelerations: Array) -> tuple[Array, Array]:
        """Return the coordinates' first and second derivatives."""
        if self.planar:
            return rates, accelerations
        quaternions = self._quaternions(postures)
        omega, alpha = (self.twists(part)[:, :-1, 3:] / 2 for part in (rates, accelerations))
        first = spun(omega, quaternions)
        second = spun(alpha, quaternions) + spun(omega, first)
        return self._with_turns(rates, first), self._with_turns(accelerations, second)

    def places(self, postures: Array) -> Array:
        """Return numbers that are equal exactly when the links are in the same places."""
        rotations, origins = self.frames(postures)
        return np.concatenate([rotations.reshape(len(postures), -1), origins.reshape(len(postures), -1)], axis=1)
