# SPDX-License-Identifier: LGPL-2.1-or-later
"""Instant centres and centrodes of planar motion."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..kinematics.linkage import linkage_of
from ..kinematics.motion import Motion
from .common import as_complex, as_rows, at_unit_speed, require_planar

# A centre this many sizes away is at infinity; a relative rate this small is none.
FAR = 1e9


@dataclass(frozen=True)
class Centre:
    """An instant centre at each posture. Where `at_infinity`, `point` is the unit direction in which it lies.

    Where the links are at rest relative to each other even to second order, `exists` is False.
    """

    point: Array
    at_infinity: Array
    exists: Array


def relative_field(motion: Motion, first: str, second: str) -> tuple[complex, list[Array], list[Array]]:
    """Return a fixed place and the second link's motion there, less the first's: turning and
    shifting, and their rates.
    """
    linkage = linkage_of(motion.model)
    place, fields = complex(*linkage.centre[:2]), []
    for link in (first, second):
        origin = (link, linkage.origins.get(link, linkage.centre)[:2])
        at, velocity, acceleration = (
            as_complex(part(origin)) for part in (motion.position, motion.velocity, motion.acceleration)
        )
        omega, alpha = motion.omega(link), motion.alpha(link)
        shift = velocity + 1j * omega * (place - at)
        fields.append([omega, alpha, shift, acceleration + 1j * alpha * (place - at) - 1j * omega * velocity])
    omega, alpha, shift, shift_rate = (b - a for a, b in zip(*fields, strict=True))
    return place, [omega, alpha], [shift, shift_rate]


def _centre(motion: Motion, first: str, second: str) -> Centre:
    if first == second:
        raise InputError(f"An instant centre lies between two links, and '{first}' is given twice.")
    size = linkage_of(motion.model).size
    place, (omega, alpha), (shift, shift_rate) = relative_field(motion, first, second)
    pace = np.abs(motion._input_rates[0]).max(axis=0) + 1e-300
    # At an instant of relative rest, the centre is the limit from either side, which the accelerations give.
    resting = np.abs(omega) + np.abs(shift) / size < pace / FAR
    omega, shift = np.where(resting, alpha / pace, omega), np.where(resting, shift_rate / pace, shift)
    exists = np.abs(omega) + np.abs(shift) / size > pace / FAR
    at_infinity = exists & (np.abs(shift) > FAR * size * np.abs(omega))
    with np.errstate(all="ignore"):
        point = np.where(at_infinity, 1j * shift / np.abs(shift), place + 1j * shift / omega)
    return Centre(as_rows(np.where(exists, point, 0j)), at_infinity, exists)


def instant_centre(motion: Motion, first: str, second: str) -> Centre:
    """Return the point at which two links have the same velocity."""
    require_planar(motion.model, "An instant centre")
    return _centre(at_unit_speed(motion), first, second)


def instant_centres(motion: Motion) -> dict[tuple[str, str], Centre]:
    """Return the centre of every pair of links, keyed in the model's order of links."""
    require_planar(motion.model, "An instant centre")
    steady = at_unit_speed(motion)
    return {pair: _centre(steady, *pair) for pair in itertools.combinations(motion.model.links, 2)}


def centrodes(motion: Motion, link: str, relative_to: str | None = None) -> tuple[Centre, Centre]:
    """Return the fixed and the moving centrode: the centre's path on each link, with the links where they are drawn."""
    links = relative_to or motion.model.ground, link
    centre = instant_centre(motion, *links)
    found = []
    for own in links:
        matrices = motion.displacement(own)
        offsets = centre.point - matrices[:, :2, 3] * ~centre.at_infinity[:, None]
        points = np.einsum("nji,nj->ni", matrices[:, :2, :2], offsets) * centre.exists[:, None]
        found.append(Centre(points, centre.at_infinity, centre.exists))
    return found[0], found[1]
