# SPDX-License-Identifier: LGPL-2.1-or-later
"""Roberts's cognates: the two other four-bars that draw a coupler curve."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..errors import InputError, MotionError
from ..kinematics.driving import cycle, reach, solve
from ..kinematics.linkage import linkage_of
from ..kinematics.quantities import Turn
from ..kinematics.redrawing import posed
from ..model.parts import Model
from .candidates import TRACER, built, spots


def _corners(model: Model, tracer: str) -> tuple[list[complex], list[str]]:
    """Return the pins O, A, B and Q, with the driven side first, and the crank, the coupler and the rocker."""
    linkage, coupler = linkage_of(model), model.link_of(tracer)
    pins = {frozenset(pin.links): complex(*pin.at[:2]) for pin in linkage.pins}
    sides = [link for link in model.links if {frozenset((link, own)) for own in (model.ground, coupler)} <= set(pins)]
    plain = model.planar and len(model.links) == len(linkage.pins) == 4
    if not plain or any(tie.driver is None for tie in linkage.ties) or len(sides) != 2 or coupler == model.ground:
        raise InputError(
            f"Cognates belong to a planar four-bar of pins and a point of its coupler; '{tracer}' is none."
        )
    driven = {link for entry in linkage.inputs if isinstance(entry.quantity, Turn) for link in entry.quantity.links}
    crank, rocker = sorted(sides, key=lambda link: link not in driven)
    chain = [model.ground, crank, coupler, rocker, model.ground]
    return [pins[frozenset(chain[at : at + 2])] for at in range(4)], chain[1:4]


def cognates(model: Model, tracer: str) -> list[Model]:
    """Return the cognates on the crank's pivot and on the rocker's. Each traces with its point P.

    The second is driven at the third pivot, where its crank turns as the original's does; but one that has a full
    crank only on its other side is driven there.
    """
    try:
        return _as_drawn(model, tracer)
    except MotionError:
        low, high = cycle(model)
        return _as_drawn(posed(model, [low + 0.43 * (high - low)]), tracer)


def _driven(points: dict[str, complex], model: Model) -> Model:
    swapped = {name: points[other] for name, other in zip("OABQP", "QBAOP", strict=True)}
    ways = [built("four-bar", own, model.unit) for own in (points, swapped)]
    return next((own for own in ways if reach(own).full_turn), ways[0])


def _as_drawn(model: Model, tracer: str) -> list[Model]:
    (o, a, b, q), links = _corners(model, tracer)
    p = complex(*model.points[tracer])
    ratio = (p - a) / (b - a)
    if min(abs(ratio), abs(1 - ratio)) < 1e-6:
        raise InputError(f"'{tracer}' is at a pin, so it draws a circle and has no cognates; choose another point.")
    third, left, right = o + ratio * (q - o), o + p - a, q + p - b
    first = {"O": o, "A": left, "B": left + ratio * (a - o), "Q": third, TRACER: p}
    second = {"O": third, "A": right + (1 - ratio) * (b - q), "B": right, "Q": q, TRACER: p}
    found = [built("four-bar", points, model.unit) for points in (first, second)]
    if len(model.drivers) == 1:
        _require_same_path(model, tracer, links, found)
    return [replace(_driven(own, model), name=f"Cognate {number}") for number, own in enumerate((first, second), 1)]


def _require_same_path(model: Model, tracer: str, links: list[str], found: list[Model]) -> None:
    """A cognate's crank turns as the coupler or the crank does. Follow each a little way, short of any dead centre."""
    drawn, (low, high) = model.drivers[0].drawn, cycle(model)
    far = high if high - drawn > drawn - low else low
    motion = solve(model, drawn + (far - drawn) * np.array([1e-5, 2e-5]))
    for own, link in zip(found, links[1::-1], strict=True):
        try:
            theirs = solve(own, own.drivers[0].drawn + motion.rotation(link)).position(TRACER)
            same = np.abs(spots(theirs - motion.position(tracer))).max() < 1e-7 * linkage_of(model).size
        except MotionError:
            same = False
        if not same:
            raise MotionError("A cognate would be at a dead centre in this posture; draw the four-bar in another.")
