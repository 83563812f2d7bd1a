# SPDX-License-Identifier: LGPL-2.1-or-later
"""Write a posture into the document. Only Placements move."""

from __future__ import annotations

import collections
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import FreeCAD
import numpy as np

from solver import InputError, Motion
from solver.arrays import Array

from ..placements import as_matrix, as_placement, container_frame, containers_of, is_same
from ..rig import Rig
from .base import owned, store, stored
from .members import Link
from .rider import Rider, require_movable, seat_of

REMEMBERED = 200


@dataclass
class Moved:
    """An object that follows a link. Its Placement is before @ displacement @ after."""

    obj: Any
    link: str
    before: Array
    after: Array
    rider: Any = None
    # Where its container rides too: that container's own record.
    inside: Moved | None = None


def last_put(rider: Any) -> Any:
    """While a mechanism plays, the Placement given to a rider is kept in memory only."""
    return getattr(rider.Proxy, "previewed", None) or rider.Posed


def is_undisturbed(rider: Any) -> bool:
    placement = rider.Object.Placement
    # FreeCAD's assembly solver may stir a part by this much, without anyone having moved it.
    noise = 1e-7 if rider.Reference else 1e-4
    return is_same(placement, rider.Posed, noise) or is_same(placement, last_put(rider), noise)


def remember(rider: Any, placement: Any) -> None:
    """Note a Placement of ours that an undo step may come to hold."""
    if not hasattr(rider.Proxy, "given"):
        rider.Proxy.given = collections.deque(maxlen=REMEMBERED)
    rider.Proxy.given.append((rider.Rest, placement))


def recognise(rider: Any) -> None:
    """Playing makes no undo steps, so an undo may bring back any posture. That is no move by hand."""
    placement, given = rider.Object.Placement, getattr(rider.Proxy, "given", ())
    if not is_undisturbed(rider) and any(is_same(at, placement) and is_same(rest, rider.Rest) for rest, at in given):
        rider.Proxy.previewed = placement


def riders_of(mechanism: Any) -> list[Any]:
    riders = [rider for rider in owned(mechanism, Rider) if rider.Object is not None]
    return sorted(riders, key=lambda rider: len(containers_of(rider.Object)))


def resting_frame(obj: Any, rests: dict[str, Any]) -> Any:
    """Return where an object's container is in the world while the mechanism is as drawn."""
    frame = FreeCAD.Placement()
    for container in containers_of(obj):
        frame = rests.get(container.Name, container.Placement).multiply(frame)
    return frame


class Poser:
    """Everything that is needed to pose a mechanism, gathered once so that each frame is cheap."""

    def __init__(self, mechanism: Any, rig: Rig) -> None:
        self.mechanism, self.rig = mechanism, rig
        self.moved = [
            Moved(link, link.LinkName, as_matrix(container_frame(link).inverse()) @ rig.frame, np.eye(4))
            for link in owned(mechanism, Link)
            if link.LinkName in rig.model.links
        ]
        riders = riders_of(mechanism)
        links = [self._link_of(rider) for rider in riders]
        self._rests: dict[str, Any] = {}
        for rider, link in zip(riders, links, strict=True):
            self._seat(rider, link)

    def _link_of(self, rider: Any) -> str:
        try:
            if not self.rig.is_assembly or rider.Reference:
                require_movable(rider.Object, self.rig.subject.source)
            return self.rig.subject.link(self.rig.reading, stored(rider) or {"part": rider.Object.Name})
        except InputError as error:
            raise InputError(f"'{rider.Object.Label}' cannot ride on its link: {error}") from None

    def _seat(self, rider: Any, link: str) -> None:
        obj, rig = rider.Object, self.rig
        to_model = as_placement(rig.frame).inverse().multiply(resting_frame(obj, self._rests))
        rest, is_moved = rider.Rest, not is_undisturbed(rider)
        if is_moved:
            # The user has moved it: it rides on from where they put it.
            rest = rest.multiply(last_put(rider).inverse()).multiply(obj.Placement)
        if not rig.is_assembly:
            seat = to_model.inverse().multiply(seat_of(rig.subject, stored(rider)))
            if not is_same(seat, rider.Seat):
                shift = seat.multiply(rider.Seat.inverse())
                if is_moved and is_same(shift.multiply(last_put(rider)), obj.Placement):
                    # It was moved together with its sketch.
                    rest = shift.multiply(rider.Rest)
                elif rider.FollowEdits:
                    rest = shift.multiply(rest)
                rider.Seat = seat
            store(rider, rig.subject.refreshed(stored(rider)))
        if rest is not rider.Rest and not is_same(rest, rider.Rest):
            rider.Rest, rider.Posed, rider.Proxy.previewed = rest, obj.Placement, None
        self._rests[obj.Name] = rider.Rest
        outer = containers_of(obj)
        inside = next((own for container in outer for own in self.moved if own.obj == container), None)
        into = as_matrix(to_model)
        self.moved.append(Moved(obj, link, np.linalg.inv(into), into @ as_matrix(rider.Rest), rider, inside))

    def matrices(self, motion: Motion | None) -> list[Array]:
        """Return each moved object's Placements as matrices, a stack for each."""
        displacements = {link: self.rig.displacement(motion, link) for link in {own.link for own in self.moved}}
        stacks = []
        for own in self.moved:
            displacement = displacements[own.link]
            if own.inside:
                displacement = np.linalg.inv(displacements[own.inside.link]) @ displacement
            stacks.append(own.before @ displacement @ own.after)
        return stacks

    def frames(self, motion: Motion | None) -> list[list[Any]]:
        """Return the Placements for each posture. The drawn one gives the resting Placements, exactly."""
        stacks = [stack.reshape(-1, 16).tolist() for stack in self.matrices(motion)]
        count = 1 if motion is None else len(motion)
        frames = [[FreeCAD.Placement(FreeCAD.Matrix(*stack[index])) for stack in stacks] for index in range(count)]
        if not self.rig.assembly:
            at_rest = (
                [0] if motion is None else np.flatnonzero([row == self.rig.drawn for row in motion.readings.tolist()])
            )
            for index in at_rest:
                frames[index] = [
                    own.rider.Rest if own.rider else at for own, at in zip(self.moved, frames[index], strict=True)
                ]
        return frames

    def frame(self, readings: Sequence[float]) -> list[Any]:
        return self.frames(None if list(readings) == self.rig.drawn else self.rig.solve([list(readings)]))[0]

    def preview(self, frame: list[Any]) -> None:
        """Show a posture quickly. `write` must follow before the document is saved or edited."""
        for own, placement in zip(self.moved, frame, strict=True):
            own.obj.Placement = placement
            if own.rider:
                own.rider.Proxy.previewed = placement

    def write(self, frame: list[Any]) -> None:
        for own, placement in zip(self.moved, frame, strict=True):
            if not _is_identical(own.obj.Placement, placement):
                own.obj.Placement = placement
            if not (own.rider or own.obj.InList):
                own.obj.purgeTouched()
            if own.rider:
                own.rider.Proxy.previewed = None
                if not own.rider.Reference:
                    # As after FreeCAD's own solve: the parts hold together, and need no solving again.
                    own.obj.purgeTouched()
                if not _is_identical(own.rider.Posed, placement):
                    own.rider.Posed = placement
                    remember(own.rider, placement)


def _is_identical(first: Any, second: Any) -> bool:
    return bool(tuple(first.Base) == tuple(second.Base) and first.Rotation.Q == second.Rotation.Q)
