# SPDX-License-Identifier: LGPL-2.1-or-later
"""Tooth numbers and phases for the gear joints of a planar model."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass

from solver import InputError, Model, gears
from solver.errors import listed
from solver.kinematics.mobility import clusters
from solver.model.parts import Joint

METRIC = (50, 40, 32, 25, 20, 16, 12, 10, 8, 6, 5, 4, 3, 2.5, 2, 1.5, 1.25, 1, 0.8, 0.6, 0.5, 0.4, 0.3, 0.25, 0.2, 0.1)
DIAMETRAL_PITCHES = (1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32, 48, 64)
MODULES = sorted([*METRIC, *(25.4 / pitch for pitch in DIAMETRAL_PITCHES)], reverse=True)


@dataclass(eq=False)
class Blank:
    """A pitch circle on a link. `phase` is the direction of a tooth; wheels that mesh share a `layer`."""

    link: str
    centre: complex
    radius: float
    internal: bool
    module: float = 0.0
    phase: float | None = None
    layer: int = 0

    @property
    def teeth(self) -> int:
        return round(2 * self.radius / self.module)


# The joint, and its two wheels with any ring last.
Mesh = tuple[Joint, Blank, Blank]


def _meshes(model: Model) -> list[Mesh]:
    joints = [joint for joint in model.joints if joint.type == "gear"]
    if not joints or not model.planar:
        raise InputError("There is no gear joint in a plane; pick two pitch circles of a sketch, and make them one.")
    known: dict[tuple[object, ...], Blank] = {}
    meshes = []
    for joint in joints:
        centres = [complex(*model.points[name]) for name in joint.centres]
        span = abs(joint.teeth[0] - joint.teeth[1]) if joint.internal else sum(joint.teeth)
        if not span:
            raise InputError(f"The ring of '{joint.name}' is no larger than its pinion; give it more teeth.")
        pair = []
        for link, name, centre, share in zip(joint.links, joint.centres, centres, joint.teeth, strict=True):
            radius, ring = abs(centres[1] - centres[0]) * share / span, joint.internal and share == max(joint.teeth)
            pair.append(known.setdefault((link, name, f"{radius:.6g}", ring), Blank(link, centre, radius, ring)))
        pair.sort(key=lambda blank: blank.internal)
        meshes.append((joint, pair[0], pair[1]))
    return meshes


def _fault(meshes: list[Mesh], module: float, pressure_angle: float) -> str | None:
    """Size and phase some connected wheels, or say why they cannot have this module."""
    wheels = [blank for _, *pair in meshes for blank in pair]
    for blank in wheels:
        blank.module, blank.phase = module, None
        if abs(2 * blank.radius / module - blank.teeth) > 1e-4 or not 3 <= blank.teeth <= 1000:
            return (
                f"The wheel on '{blank.link}' would have {2 * blank.radius / module:.6g} teeth; "
                f"make its radius {min(max(blank.teeth, 3), 1000) * module / 2:.6g} mm."
            )
    wheels[0].phase, waiting = 0.0, list(meshes)
    while waiting:
        joint, first, second = next(own for own in waiting if (own[1].phase, own[2].phase) != (None, None))
        waiting.remove((joint, first, second))
        pair = gears.spur([first.teeth, second.teeth], module, pressure_angle=pressure_angle, internal=second.internal)
        if pair["problem"]:
            cause = "The teeth interfere; use a smaller module." if pair["interference"] else pair["problem"]
            return f"'{joint.name}' cannot mesh with {first.teeth} and {second.teeth} teeth. {cause}"
        # At the pitch point one wheel must be half a pitch on from the other.
        outward = cmath.phase(first.centre - second.centre)
        ways = outward + math.pi * (not second.internal), outward
        counts = first.teeth, -second.teeth if second.internal else second.teeth
        both = list(zip((first, second), ways, counts, strict=True))
        miss = sum(count * (way - (blank.phase or 0.0)) for blank, way, count in both) - math.pi
        if fresh := [(blank, count) for blank, _, count in both if blank.phase is None]:
            fresh[0][0].phase = math.remainder(miss, math.tau) / fresh[0][1]
        elif abs(pitches := math.remainder(miss, math.tau) / math.tau) > 1e-4:
            return (
                f"The teeth of '{joint.name}' are {abs(pitches):.3g} of a pitch out once the others mesh. "
                "Space the planets so that their number divides the sun's and the ring's teeth together."
            )
    return None


def _trains(model: Model) -> tuple[list[Blank], list[list[Mesh]]]:
    """Return every wheel, and the meshes of each set of wheels that share a module."""
    meshes = _meshes(model)
    every = list(dict.fromkeys(blank for _, *pair in meshes for blank in pair))
    groups = clusters(every, [pair for _, *pair in meshes])
    return every, [[mesh for mesh in meshes if mesh[1] in group] for group in groups]


def rephased(model: Model, teeth: dict[int, tuple[float, float]]) -> list[Blank]:
    """Size and phase the wheels again, given the module and pressure angle of some, by their places in `blanks`."""
    every, trains = _trains(model)
    for own in trains:
        known = [teeth[every.index(blank)] for _, *pair in own for blank in pair if every.index(blank) in teeth]
        if known and (fault := _fault(own, *known[0])):
            raise InputError(fault)
    return every


def blanks(model: Model, module: float | None, pressure_angle: float, counted: bool) -> list[Blank]:
    """Without a module, take the joints' own teeth if they are `counted`, else the largest standard that works."""
    every, trains = _trains(model)
    for layer, own in enumerate(trains):
        group = [blank for _, *pair in own for blank in pair]
        joint, first, second = own[0]
        options = [2 * (first.radius + second.radius) / sum(joint.teeth)] * counted + list(MODULES)
        working = [size for size in options if not _fault(own, size, pressure_angle)]
        if not counted:
            # Teeth that a cutter would undercut are the last choice.
            least = 2 / math.sin(math.radians(pressure_angle)) ** 2 - 0.1
            working.sort(key=lambda size: 2 * min(blank.radius for blank in group) / size < least)
        if module is None and not working:
            near = min(METRIC, key=lambda size: abs(min(blank.radius for blank in group) / size - 10))
            fault = _fault(own, options[0] if counted else near, pressure_angle)
            raise InputError(fault if counted else f"No standard module suits these circles. With {near:g} mm: {fault}")
        if fault := _fault(own, module or working[0], pressure_angle):
            others = listed((f"{size:.6g}" for size in list(dict.fromkeys(working))[:3]), last="or")
            raise InputError(fault + f" A module of {others} mm would do." * bool(working))
        for blank in group:
            blank.layer = layer
    return every
