# SPDX-License-Identifier: LGPL-2.1-or-later
"""The solids of spur gears, racks and the Geneva drive, in mm."""

from __future__ import annotations

import cmath
import math
from typing import Any

import numpy as np
import Part

from solver import InputError, drives
from solver.arrays import Array
from solver.gears.involute import Wheel, involute

from . import edges

# An involute has no tangent at its very root, so it starts this much later, in radians of roll.
FIRST_ROLL = 0.01
RIM = 3


def gear_solid(wheel: Wheel, thickness: float, bore: float) -> Any:
    """A tooth is centred on +x."""
    if fault := wheel.fault():
        raise InputError(fault)
    inner, outer = sorted((wheel.root, wheel.tip))
    if wheel.sign > 0:
        edges.require_bore(bore, inner)
    rolls = max(wheel.roll(inner) / wheel.base, FIRST_ROLL), wheel.roll(outer) / wheel.base
    if rolls[1] <= rolls[0]:
        raise InputError("The teeth lie inside their base circle; use more shift.")
    pitch = math.tau / wheel.teeth
    # A ring's gaps are the teeth of an external wheel.
    middle = 0.0 if wheel.sign > 0 else pitch / 2
    at_base = middle + wheel.sign * wheel.thickness / (2 * wheel.radius) + involute(wheel.pressure)

    def flank(shares: Array) -> Array:
        roll = rolls[0] + shares * (rolls[1] - rolls[0])
        return wheel.base * (1 - 1j * roll) * np.exp(1j * (roll - at_base))

    spline = edges.fitted(flank)
    foot = inner * spline.c[0] / abs(spline.c[0])
    is_radial = abs(spline.c[0]) - inner > 1e-4
    foot, outline = foot if is_radial else spline.c[0], []
    for tooth in range(wheel.teeth):
        turn = cmath.exp(1j * (middle + tooth * pitch))
        up, down = spline.c * turn, spline.c[::-1].conj() * turn
        outline += [edges.line(foot * turn, up[0])] if is_radial else []
        outline += [edges.spline_edge(spline, up), edges.arc(up[-1], outer * turn, down[0])]
        outline += [edges.spline_edge(spline, down)]
        outline += [edges.line(down[-1], foot.conjugate() * turn)] if is_radial else []
        gap = turn * cmath.exp(0.5j * pitch)
        outline.append(edges.arc(foot.conjugate() * turn, inner * gap, foot * turn * cmath.exp(1j * pitch)))
    if wheel.sign > 0:
        return edges.sound(edges.plate(outline, thickness, bore), "use less shift")
    wires = [Part.Wire(Part.makeCircle(outer + RIM * wheel.module)), Part.Wire(outline)]
    ring = Part.makeFace(wires, "Part::FaceMakerBullseye").extrude(edges.vector(0j, thickness))
    return edges.sound(ring, "use less shift")


def rack_solid(wheel: Wheel, thickness: float) -> Any:
    """The pitch line is the x axis, with the first tooth centred on +y."""
    pitch, slope = math.pi * wheel.module, math.tan(wheel.pressure)
    top, bottom = (wheel.module * (wheel.shift + own) for own in (wheel.addendum, -wheel.dedendum))
    tip, root = (wheel.thickness / 2 - height * slope + 1j * height for height in (top, bottom))
    if tip.real <= 0 or root.real >= pitch / 2:
        raise InputError("The rack's flanks meet; use a smaller pressure angle, or less backlash.")
    tooth = [-root.conjugate(), -tip.conjugate(), tip, root]
    corners = [at + number * pitch for number in range(wheel.teeth) for at in tooth]
    corners += [corners[-1] - 1j * RIM * wheel.module, corners[0] - 1j * RIM * wheel.module]
    return edges.plate([edges.line(a, b) for a, b in zip(corners, corners[1:] + corners[:1], strict=True)], thickness)


def geneva_solids(slots: int, distance: float, pin: float, thickness: float, gap: float, bore: float) -> list[Any]:
    """Return the wheel and the crank, as `drives.geneva_model` draws them. `pin` is a diameter."""
    sizes = drives.geneva(slots, distance)
    crank, rim, half = sizes["crank_radius"], sizes["wheel_radius"], pin / 2 + gap
    # The locking arcs leave a horn as wide as the pin's radius on each side of a slot.
    lock = crank - pin - 2 * gap
    largest = min(0.5 * crank, 1.2 * sizes["slot_bottom_radius"] * math.sin(math.pi / slots)) - 2 * gap
    if not 0 < pin <= largest:
        cure = f"use a pin of up to {0.999 * largest:.4g} mm" if largest > 0 else "use less clearance"
        raise InputError(f"The slots would leave too little of the wheel; {cure}.")
    hub = min(sizes["slot_bottom_radius"] - half, distance - lock - gap)
    edges.require_bore(bore, hub)
    tools = [edges.disc(complex(distance), bore / 2, thickness)] if bore else []
    for slot in range(slots):
        way = -cmath.exp(1j * math.tau * slot / slots)
        bottom, mouth, side = distance + sizes["slot_bottom_radius"] * way, distance + 2 * rim * way, 1j * half * way
        outline = [
            edges.arc(bottom + side, bottom - half * way, bottom - side),
            edges.line(bottom - side, mouth - side),
        ]
        outline += [edges.line(mouth - side, mouth + side), edges.line(mouth + side, bottom + side)]
        centre = distance + distance * way * cmath.exp(1j * math.pi / slots)
        tools += [edges.plate(outline, thickness), edges.disc(centre, lock + gap, thickness)]
    wheel = edges.disc(complex(distance), rim, thickness).cut(tools)
    relief = _relief(slots, distance, lock, gap, thickness)
    base = edges.disc(0j, crank + pin, thickness / 2, -0.6 * thickness)
    posts = [edges.disc(0j, lock, 1.3 * thickness, -0.3 * thickness).cut(relief)]
    posts.append(edges.disc(complex(crank), pin / 2, 1.3 * thickness, -0.3 * thickness))
    return [edges.sound(own, "use a smaller pin") for own in (wheel, base.fuse(posts).removeSplitter())]


def _relief(slots: int, distance: float, lock: float, gap: float, thickness: float) -> Any:
    """Return the disc that is cut from the locking one, so that the wheel's horns can pass while it turns."""
    step, rim = math.pi / slots, distance * math.cos(math.pi / slots)
    hollow, around = -distance * cmath.exp(1j * step), np.exp(1j * np.linspace(0, 1, 300) * step)
    tip = math.acos((distance**2 + (lock + gap) ** 2 - rim**2) / (2 * distance * (lock + gap)))
    locking = hollow * (1 - (lock + gap) / distance * np.exp(1j * np.linspace(-tip, tip, 100)))
    horn = np.concatenate([locking, (-rim * around)[np.abs(-rim * around - hollow) > lock + gap]])
    crank = np.exp(1j * np.linspace(-1, 1, 721) * (math.pi / 2 - step))[:, None]
    toward = 1 - math.sin(step) * crank
    seen = ((distance + horn * toward / np.abs(toward)) / crank).ravel()
    seen = seen[np.abs(seen) < lock * (1 - 1e-9)]
    # The disc must also leave the line of centres as the pin enters. The relief is the flattest arc that will do.
    corner = lock * math.cos(max(math.pi / 2 - step, np.abs(np.angle(seen)).max(initial=0.0)) + 0.01)
    seen = seen[seen.real < corner]
    centre = 0.95 * float(((lock**2 - np.abs(seen) ** 2) / (2 * (corner - seen.real))).min(initial=distance))
    return edges.disc(
        complex(centre), math.sqrt(centre**2 - 2 * centre * corner + lock**2), 2 * thickness, -thickness / 2
    )
