# SPDX-License-Identifier: LGPL-2.1-or-later
"""Forces that grow with a joint's own load: Coulomb friction, and the push between teeth or the pull of a belt."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, cross, dot, embedded, unit
from ..errors import MotionError
from ..kinematics.joints import reading
from ..kinematics.quantities import Along, Apart, Arrow, Span, Spot, Sum, Turn, arrow
from ..kinematics.tolerances import RANK
from ..model.loading import Friction, Loading
from ..model.parts import Joint
from .applied import along_travel
from .equilibrium import Equilibrium, Solution, has_parallel_axes
from .wrenches import Wrenches


@dataclass
class Rub:
    """A force of `unit` times the summed lengths of the vectors that `pressing` finds in a solution."""

    joint: str
    unit: Wrenches
    pressing: Callable[[Solution], list[Array]]
    # The travel that friction opposes; None for a force that acts either way.
    travel: Sum | None = None


def rubs_of(equilibrium: Equilibrium, loading: Loading) -> list[Rub]:
    model, found = equilibrium.bodies.model, []
    for friction in loading.frictions:
        found += [_friction(equilibrium, friction, link) for link in equilibrium.seats[friction.joint].links[1:]]
    for rub in found:
        if rub.joint in equilibrium.beside_crossed_meshes or is_loose(equilibrium, rub):
            raise MotionError(
                f"The friction at '{rub.joint}' depends on a reaction that statics cannot tell, as other joints "
                "share it. Free a redundant joint, or take that friction off."
            )
    meshes = [joint for joint in model.joints if joint.type in ("gear", "rack", "belt") and has_parallel_axes(joint)]
    return found + [_parting(equilibrium, joint) for joint in meshes]


def is_loose(equilibrium: Equilibrium, rub: Rub) -> bool:
    """Tell whether what presses depends on how redundant joints share their load."""
    loose = rub.pressing(equilibrium.self_stresses) if equilibrium.self_stresses else []
    return any(
        np.abs(own[..., ~equilibrium.singular, :]).max(initial=0.0) > 10 * RANK * _strength(rub) for own in loose
    )


def _strength(rub: Rub) -> float:
    """Pressing vectors are in N, or in N·m for a pin; this is their size for a load of one newton."""
    return 1 / max(float(np.abs(value).max()) for value in rub.unit.values())


def _friction(equilibrium: Equilibrium, friction: Friction, link: str) -> Rub:
    bodies, name = equilibrium.bodies, friction.joint
    links, at = equilibrium.seats[name]
    joint = next((own for own in bodies.model.joints if own.name == name), None)
    travel = bodies.linkage.travels[name] if joint else reading(Turn(links[0], link))
    axis = bodies.carried(links[0], unit(embedded(joint.axis))) if joint and joint.axis else None
    share = friction.coefficient
    if friction.radius:
        # The reaction is tangent to the friction circle.
        share = friction.radius * bodies.metre * math.sin(math.atan(share))

    def pressing(solution: Solution) -> list[Array]:
        force, moment = bodies.about(equilibrium.reaction(solution, name, link), link, at)
        if axis is not None:
            force = force - dot(force, axis)[..., None] * axis
        if not friction.length or axis is None:
            return [share * force]
        tilt = cross(moment, axis) if bodies.axes == 3 else moment * np.stack([-axis[..., 1], axis[..., 0]], axis=-1)
        return [share * (force / 2 + sign * tilt * bodies.size / friction.length) for sign in (1, -1)]

    return Rub(name, along_travel(bodies, travel)[0], pressing, travel)


def _parting(equilibrium: Equilibrium, joint: Joint) -> Rub:
    bodies, (first, second) = equilibrium.bodies, joint.links
    points = joint.centres or (joint.at, joint.centre)
    span = Span(
        *(Spot(link, tuple(embedded(bodies.model.points[str(p)]))) for link, p in zip(joint.links, points, strict=True))
    )
    share = math.tan(math.radians(joint.pressure_angle))
    axis: Arrow | None = arrow(first, joint.axes[0]) if joint.axes else None
    if joint.type == "rack":
        along = unit(embedded(joint.axis or ()))
        away = bodies.gradient(Along(span, arrow(first, span.drawn - along * (span.drawn @ along))).terms(bodies.size))
    else:
        # Across the axes only: a wheel may be drawn anywhere along its shaft.
        apart = bodies.motion.position((second, span.head.at[: bodies.axes])) - bodies.motion.position(
            (first, span.tail.at[: bodies.axes])
        )
        shaft = bodies.carried(*axis) if axis else np.zeros(2)
        across = unit(apart - dot(apart, shaft)[..., None] * shaft) * (-1 if joint.internal or joint.radii else 1)
        lever = np.multiply(axis.along, span.drawn @ axis.along / 2) if axis else np.zeros(3)
        away = bodies.force(second, tuple(span.head.at - lever), across)
        away |= bodies.force(first, tuple(span.tail.at + lever), -across)
    if joint.type == "belt":
        return Rub(joint.name, away, _belt_pull(equilibrium, joint, Apart(span, axis).drawn))

    def pressing(solution: Solution) -> list[Array]:
        return [share * bodies.vector(equilibrium.reaction(solution, joint.name, second), second, bodies.shifts)]

    return Rub(joint.name, away, pressing)


def _belt_pull(equilibrium: Equilibrium, joint: Joint, distance: float) -> Callable[[Solution], list[Array]]:
    """The tight side's pull along the line of centres; the slack side is taken to carry nothing."""
    bodies, second = equilibrium.bodies, joint.links[1]
    slant = (joint.radii[0] + joint.radii[1] * (1 if joint.crossed else -1)) / distance
    share = math.sqrt(max(1 - slant**2, 0.0)) * bodies.size / joint.radii[1]

    def pressing(solution: Solution) -> list[Array]:
        wrenches = equilibrium.reaction(solution, joint.name, second)
        moment = bodies.about(wrenches, second, equilibrium.seats[joint.name].at)[1]
        if joint.axes:
            moment = dot(moment, bodies.carried(second, unit(np.array(joint.axes[1]))))[..., None]
        return [share * moment]

    return pressing


def sizes_of(pressing: Sequence[Sequence[Array]]) -> tuple[Array, Array]:
    """Find each rub's size, as (rub, posture), and the postures in which no sizes fit: the mechanism jams.

    A rub's vectors are (case, posture, component): with no rubs, then what a unit of each adds. Newton's
    method, started from none, finds the least sizes.
    """
    count, postures = len(pressing), pressing[0][0].shape[1]
    sizes, identity = np.zeros((count, postures)), np.eye(count)
    for _ in range(40):
        wanted, slopes = np.zeros_like(sizes), np.zeros((postures, count, count))
        for index, vectors in enumerate(pressing):
            for cases in vectors:
                vector = cases[0] + np.einsum("cn,cnk->nk", sizes, cases[1:])
                length = np.sqrt(dot(vector, vector))
                wanted[index] += length
                slopes[:, index] += np.einsum("nk,cnk->nc", vector / np.maximum(length, 1e-300)[:, None], cases[1:])
        misfit = np.abs(wanted - sizes).max(axis=0) > 1e-13 * wanted.max(axis=0)
        if not misfit.any():
            break
        matrices = identity - slopes
        # Where friction feeds itself faster than it grows, Newton's step points the wrong way.
        matrices[np.linalg.det(matrices) < 1e-12] = identity
        step = np.linalg.solve(matrices, (wanted - sizes).T[..., None])[..., 0].T
        sizes = np.clip(sizes + step, 0.0, 1e100)
    jammed = np.abs(wanted - sizes).max(axis=0) > 1e-9 * wanted.max(axis=0)
    return sizes, jammed | (np.linalg.det(identity - slopes) < 1e-9)
