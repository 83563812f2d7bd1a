# SPDX-License-Identifier: LGPL-2.1-or-later
"""What a reader of forces must know beside the figures."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Array
from ..errors import listed
from ..kinematics.contacts import rims_of
from ..kinematics.mobility import mobility_of
from ..model.parts import Joint

if TYPE_CHECKING:
    from .analysis import Forces


def notes_on(forces: Forces) -> Iterator[str]:
    for topic in (_postures, _cams, _reactions, _loads):
        yield from topic(forces)


def _where(forces: Forces, mask: Array) -> str:
    inputs, readings = forces._bodies.linkage.inputs, forces.motion.readings

    def shown(row: int) -> str:
        return ", ".join(entry.shown(float(f"{own:.5g}")) for entry, own in zip(inputs, readings[row], strict=True))

    runs = np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
    return listed((shown(a) + f" to {shown(b - 1)}" * (b - a > 1).item() for a, b in runs), most=6)


def _postures(forces: Forces) -> Iterator[str]:
    if forces._dead.any():
        yield (
            f"The driver is at a dead centre at {_where(forces, forces._dead)}. No forces are given there; they grow "
            "without bound towards it, so peaks depend on the postures asked for."
        )
    if (singular := forces._spread(forces._equilibrium.singular, False, False)).any():
        yield f"At {_where(forces, singular)} the posture is singular, and rigid links give no reactions."
    if forces.jammed.any():
        yield f"Friction jams the mechanism at {_where(forces, forces.jammed)}: no effort moves it there."
    if forces.self_locking.any():
        yield f"It is self-locking at {_where(forces, forces.self_locking)}: friction holds the loads."


def _pressing(forces: Forces, joint: Joint) -> Array:
    """Return how hard a cam presses on its follower; it is negative where it would have to pull."""
    from scipy.spatial import KDTree

    assert joint.curve
    motion, (cam, follower), rims = forces.motion, joint.links, rims_of(joint.curve, joint.name)
    places, normals = (np.concatenate([rim[part] for rim in rims]) for part in (0, 1))
    force = forces.force(joint.name) @ [1, 1j]
    if joint.at is None:
        start, end = (complex(*motion.model.points[name]) for name in joint.face)
        normal = 1j * (end - start) / abs(end - start)
        normal *= np.sign(((start - places.mean()) / normal).real)
        return (force / normal / np.exp(1j * np.radians(motion.rotation(follower)))).real
    turn, drawn = np.exp(1j * np.radians(motion.rotation(cam))), complex(*motion.model.points[joint.at])
    seen = np.append((motion.position(joint.at) - motion.position((cam, (0.0, 0.0)))) @ [1, 1j] / turn, drawn)
    nearest = KDTree(np.column_stack([places.real, places.imag])).query(np.column_stack([seen.real, seen.imag]))[1]
    is_inside = ((drawn - places[nearest[-1]]) / normals[nearest[-1]]).real < -1e-4 * forces._bodies.size
    return (force / turn / normals[nearest[:-1]]).real * (-1 if is_inside else 1)


def _cams(forces: Forces) -> Iterator[str]:
    for joint in (own for own in forces.motion.model.joints if own.type == "cam"):
        pressing = np.nan_to_num(_pressing(forces, joint))
        if (pulls := pressing < -1e-9 * np.abs(pressing).max(initial=1e-3)).any():
            yield (
                f"The follower would leave the cam at {_where(forces, pulls)}: '{joint.name}' pulls with up to "
                f"{-pressing.min():.4g} N, as only a groove can. Use a stronger spring, or a lower speed."
            )


def _reactions(forces: Forces) -> Iterator[str]:
    crossed = forces._equilibrium.beside_crossed_meshes
    for names, cause in (
        ([own for own in forces.indeterminate if own not in crossed], "how redundant joints share their load"),
        ([own for own in forces.indeterminate if own in crossed], "the teeth of wheels on crossed axes"),
    ):
        if names:
            yield f"The reactions at {listed(names)} are partly indeterminate: they depend on {cause}."
    spinning = float(np.max(np.broadcast_to(forces._spinning, len(forces._void))[~forces._void], initial=0.0))
    if spinning > 1e-9 * np.nanmax(np.abs(forces.efforts), initial=1e-9):
        spins = mobility_of(forces.motion.model).spins
        links = listed(forces._labels.get(link, link) for spin in spins for link in spin.links)
        yield f"{links} would spin idly under up to {spinning:.3g} N·m, and is taken to be kept from it."


def _loads(forces: Forces) -> Iterator[str]:
    motion, loading = forces.motion, forces._loading
    if (loading.frictions or any(own.resists for own in loading.pushes)) and not np.any(motion._input_rates):
        yield (
            "Nothing moves at a speed of 0, so friction and loads that only resist are left out. "
            "Give a small speed, one way and then the other, for the efforts between which it is held."
        )
    for push in loading.pushes:
        if push.table and push.table.period and len(motion) > 2:
            entry, span = (
                forces._bodies.linkage.inputs[push.table.driver],
                np.ptp(motion.readings[:, push.table.driver]),
            )
            if entry.quantity.angular and 359 <= span < 0.99 * push.table.period:
                yield (
                    f"These postures cover {entry.shown(span)}, and {push.name} repeats only after "
                    f"{entry.shown(push.table.period)}; sweep that far for its whole cycle."
                )
    weighed = {motion.model.ground, *(mass.centre.link for mass in loading.masses)}
    bare = [forces._labels.get(link, link) for link in motion.model.links if link not in weighed]
    if bare and (loading.masses or any(loading.gravity)):
        yield f"No mass is given for {listed(bare)}; it counts as none."
