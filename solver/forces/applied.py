# SPDX-License-Identifier: LGPL-2.1-or-later
"""What inertia, gravity, springs and the given loads put on the links."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..arrays import Array, cross, dot
from ..errors import InputError, MotionError
from ..kinematics.motion import Motion
from ..kinematics.quantities import Sum, scaled_terms
from ..model.loading import Loading, Mass, Push, Spring, Table
from .wrenches import Bodies, Wrenches, add


def moving_masses(bodies: Bodies, loading: Loading) -> list[Mass]:
    return [mass for mass in loading.masses if mass.centre.link != bodies.model.ground]


def inertia_of(bodies: Bodies, mass: Mass, motion: Motion) -> tuple[Array, Array]:
    """Return d'Alembert's force at a mass's centre, in N, and its couple, in N·m."""
    link = mass.centre.link
    force = motion.acceleration(mass.centre) * (-mass.mass * bodies.metre)
    if bodies.axes == 2:
        return force, motion.alpha(link)[:, None] * -mass.inertia[2][2]
    turn, omega = motion.displacement(link)[:, :3, :3], motion.omega(link)
    tensor = turn @ np.array(mass.inertia) @ turn.swapaxes(1, 2)
    momentum, gain = (np.einsum("nij,nj->ni", tensor, rate) for rate in (omega, motion.alpha(link)))
    return force, -gain - cross(omega, momentum)


def of_masses(bodies: Bodies, loading: Loading, motion: Motion | None, gravity: bool = True) -> Wrenches:
    """Return the weights, and the inertia at a motion's rates."""
    total: Wrenches = {}
    for mass in moving_masses(bodies, loading):
        force = np.multiply(loading.gravity, mass.mass * gravity)
        if motion is not None:
            inertial, couple = inertia_of(bodies, mass, motion)
            # Broadcasting over two or three columns is slow, and most weights are along one axis.
            for axis in np.flatnonzero(force):
                inertial[:, axis] += force[axis]
            force = inertial
            add(total, bodies.couple(mass.centre.link, couple / bodies.length))
        add(total, bodies.force(*mass.centre, force))
    return total


def of_push(bodies: Bodies, push: Push) -> Wrenches:
    """Return a load at its full size."""
    link, force, torque = push.place.link, np.array(push.force), np.array(push.torque)
    if push.follows:
        force, torque = bodies.carried(link, force), torque if bodies.axes == 2 else bodies.carried(link, torque)
    total = bodies.couple(link, torque / bodies.length)
    return add(total, bodies.force(*push.place, force)) if any(push.force) else total


def factor(table: Table, readings: Array, name: str) -> Array:
    known, factors = table.readings, table.factors
    if table.period:
        readings = known[0] + (readings - known[0]) % table.period
        known, factors = (*known, known[0] + table.period), (*factors, factors[0])
    slack = 1e-9 * (known[-1] - known[0])
    if (outside := (readings < known[0] - slack) | (readings > known[-1] + slack)).any():
        raise InputError(
            f"The table of {name} runs from {known[0]:g} to {known[-1]:g}, and the driver reads "
            f"{readings[outside][0]:g}; extend the table, or give it a period."
        )
    return np.interp(readings, known, factors)


def along_travel(bodies: Bodies, total: Sum) -> tuple[Wrenches, float]:
    """Return a newton (or N·m) that helps a joint's travel, and the metres (or radians) in a unit of that travel."""
    ((weight, quantity),) = total
    gradient = bodies.gradient(scaled_terms(total, bodies.size))
    if quantity.angular:
        return add({}, gradient, 1 / bodies.length), math.pi / 180
    return add({}, gradient, abs(weight)), bodies.metre


def of_spring(bodies: Bodies, spring: Spring, motion: Motion | None, elastic: bool = True) -> Wrenches:
    """Return a spring's pull, and its damper's at a motion's rates."""
    rate: Array | float = 0.0
    if spring.joint:
        total = bodies.linkage.travels[spring.joint]
        unit, scale = along_travel(bodies, total)
        extent = bodies.motion.travel(spring.joint)
        if motion is not None:
            rate = motion.travel_rate(spring.joint) * (1.0 if total[0][1].angular else scale)
    else:
        (tail, head), scale = spring.ends, bodies.metre
        span = bodies.motion.position(head) - bodies.motion.position(tail)
        extent = np.linalg.norm(span, axis=1)
        if (spring.free or spring.damping) and (extent < 1e-9 * bodies.size).any():
            raise MotionError(f"The ends of {spring.name} meet, and it pushes in no direction there; move one end.")
        along = span / np.maximum(extent, 1e-300)[:, None]
        unit = add(bodies.force(*head, along), bodies.force(*tail, -along))
        if motion is not None:
            rate = dot(motion.velocity(head) - motion.velocity(tail), along) * scale
    return add({}, unit, -spring.stiffness * elastic * (extent - spring.free) * scale - spring.damping * rate)


def share_of(bodies: Bodies, push: Push, full: Wrenches) -> Any:
    """Return how much of a load acts in each posture."""
    share = factor(push.table, bodies.motion.readings[:, push.table.driver], push.name) if push.table else 1.0
    return share * (share * bodies.power(full, bodies.motion) < 0) if push.resists else share


def of_everything(bodies: Bodies, loading: Loading, static: bool) -> Wrenches:
    motion = None if static else bodies.motion
    total = of_masses(bodies, loading, motion)
    for spring in loading.springs:
        add(total, of_spring(bodies, spring, motion))
    for push in loading.pushes:
        full = of_push(bodies, push)
        add(total, full, share_of(bodies, push, full))
    return total
