# SPDX-License-Identifier: LGPL-2.1-or-later
"""The unknowns of a sketch: a node for each set of joined points, and a radius for each circle."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from solver import InputError
from solver.arrays import Array
from solver.kinematics.mobility import clusters

from .drawing import ARC, CIRCLE, CURVE, END, ORIGIN, POINT, START, Y_AXIS, Constraint, Drawing, Place

# A curve's two handles, numbered after the Sketcher's own points.
HANDLES = (4, 5)
MOST_UNKNOWNS = 1500


def joins_ends(constraint: Constraint) -> bool:
    both_points = len(constraint.places) == 2 and all(pos for _, pos in constraint.places)
    return both_points and constraint.type in ("Coincident", "Tangent", "Perpendicular")


@dataclass
class Posture:
    """Where the nodes are and how large the circles, over the size, with a column for each posture."""

    nodes: Array
    radii: Array


class Layout:
    def __init__(self, drawing: Drawing, kept: Collection[int], fixed: Collection[int], cranks: dict[int, int]) -> None:
        """`kept` elements take part, `fixed` ones cannot move, and each external crank turns about the given end."""
        self.drawing = drawing
        self.elements = {index: element for index, element in drawing.elements.items() if index in kept}
        self.constraints = [c for c in drawing.constraints if c.binds and all(geo in kept for geo, _ in c.places)]
        drawn = {(e.index, pos): at for e in drawing.elements.values() for pos, at in e.points.items()}
        drawn |= {
            (e.index, pos): at for e in drawing.elements.values() for pos, at in zip(HANDLES, e.handles, strict=False)
        }
        for constraint in self.constraints:
            if any(pos and (geo, pos) not in drawn for geo, pos in constraint.places):
                raise InputError(f"{constraint} in '{drawing.label}' holds a point that is gone; delete it.")
        joined = [c.places for c in drawing.constraints if c.binds and joins_ends(c) and set(c.places) <= set(drawn)]
        joined += [
            ((e.index, START), (e.index, END)) for e in self.elements.values() if e.kind == POINT and END in e.points
        ]
        groups = [[p for p in group if p[0] in kept] for group in clusters(drawn, [*joined, (ORIGIN, (Y_AXIS, START))])]
        self.places: list[list[Place]] = [group for group in groups if group]
        self.node = {place: index for index, group in enumerate(self.places) for place in group}

        self.fixed = {c.places[0][0] for c in self.constraints if c.type == "Block"}
        self.fixed |= {index for index in self.elements if (index < 0 or index in fixed) and index not in cranks}
        self.fixed |= {
            c.places[0][0] for c in self.constraints if c.type == "InternalAlignment" and c.places[1][0] in self.fixed
        }
        pinned = [
            next((p for p in group if p[0] in self.fixed or cranks.get(p[0]) == p[1]), None) for group in self.places
        ]
        self.drawn_nodes = np.array([drawn[pin or group[0]] for pin, group in zip(pinned, self.places, strict=True)])
        self.free_nodes = np.flatnonzero([pin is None for pin in pinned])
        self.round = {
            index: i for i, index in enumerate(e.index for e in self.elements.values() if e.kind in (ARC, CIRCLE))
        }
        self.drawn_radii = np.array([self.elements[index].radius for index in self.round], dtype=float)
        self.free_radii = np.flatnonzero([index not in self.fixed for index in self.round])
        self.unknowns = 2 * len(self.free_nodes) + len(self.free_radii)
        if self.unknowns > MOST_UNKNOWNS:
            raise InputError(
                f"'{drawing.label}' has over {MOST_UNKNOWNS // 2} movable points; "
                "select just the mechanism's edges, or Block the rest."
            )
        own = [self.drawn_nodes[node] for (geo, _), node in self.node.items() if geo >= 0] or [0j]
        extent = abs(complex(np.ptp(np.real(own)), np.ptp(np.imag(own))))
        self.size = max(extent, float(self.drawn_radii[self.free_radii].max(initial=0.0))) or 1.0
        self.centre = complex(np.mean(own))

    def start(self) -> Array:
        nodes = (self.drawn_nodes[self.free_nodes] - self.centre) / self.size
        return np.concatenate([nodes.real, nodes.imag, self.drawn_radii[self.free_radii] / self.size])

    def posture(self, unknowns: Array) -> Posture:
        """Spread rows of unknowns over all nodes and radii."""
        nodes = np.repeat((self.drawn_nodes[:, None] - self.centre) / self.size, len(unknowns), axis=1)
        radii = np.repeat(self.drawn_radii[:, None] / self.size, len(unknowns), axis=1)
        x, y, own = np.split(unknowns.T, [len(self.free_nodes), 2 * len(self.free_nodes)])
        nodes[self.free_nodes], radii[self.free_radii] = x + 1j * y, own
        return Posture(nodes, radii)

    def columns(self, nodes: Collection[int]) -> Array:
        own = np.flatnonzero(np.isin(self.free_nodes, list(nodes)))
        return np.concatenate([own, own + len(self.free_nodes)])

    def nodes_of(self, index: int) -> list[int]:
        element = self.elements[index]
        return [self.node[index, pos] for pos in [*element.points, *(HANDLES if element.kind == CURVE else ())]]

    def ends(self, index: int) -> tuple[int, int]:
        """Return the two nodes that give a line or a curve its direction."""
        first, second = HANDLES if self.elements[index].kind == CURVE else (START, END)
        return self.node[index, first], self.node[index, second]
