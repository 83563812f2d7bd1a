# SPDX-License-Identifier: LGPL-2.1-or-later
"""Join links whose shapes have changed, at the drawn readings, where no closed form does it."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..kinematics.linkage import Linkage, Tie
from ..kinematics.poses import PlanarPose, State
from ..kinematics.quantities import Along, Apart, Turn

# Where a link's points lie, as the link is drawn: from the place in the model to the places in the designs.
Shape = dict[complex, Any]
# No point moves by more than this share of the size in one stage, so that none leaps to another assembly.
STAGE = 0.02


class Shaped(PlanarPose):
    """The pose of a link whose points are not quite where the model draws them."""

    def __init__(self, shape: Shape, home: complex, anchor: Any, turn: Any) -> None:
        super().__init__(home, anchor, 1 + 0j, turn)
        self.shape = shape

    def point(self, drawn: complex, order: int = 0) -> Any:
        return self.anchor + self.lever * (self.shape.get(drawn, drawn) - self.shape.get(self.home, self.home))


def unmoved(shape: Shape) -> Shaped:
    return Shaped(shape, 0j, shape.get(0j, 0j), 1 + 0j)


def held_ties(linkage: Linkage) -> list[Tie]:
    """Return the ties that a change of shape must respect. Teeth and belts mesh afresh where the links lie."""
    meshes = {joint.name for joint in linkage.model.joints if joint.type in ("gear", "belt")}
    rolls = {joint.name for joint in linkage.model.joints if joint.type in ("rack", "rolling")}
    ties = [tie for tie in linkage.ties if tie.driver is not None or tie.joint not in meshes]
    for tie in ties:
        plain = all(type(own) in (Turn, Along) for _, own in tie.total) or isinstance(tie.single, Apart)
        if not plain or tie.joint in rolls:
            raise InputError(f"A study cannot resize '{tie.joint}'; it takes pins, straight slides, gears and belts.")
    return ties


def _state(linkage: Linkage, shapes: dict[str, Shape], moves: Array) -> State:
    """`moves` has a row for each posture, with each moving link's shift over the size and its turn."""
    state = State(np.zeros((0, len(moves))), linkage.size)
    state.poses[linkage.ground], state.angles[linkage.ground] = unmoved(shapes[linkage.ground]), 0.0
    moving = [link for link in linkage.links if link != linkage.ground]
    for link, (x, y, angle) in zip(moving, moves.T.reshape(len(moving), 3, -1), strict=True):
        home = complex(*linkage.origins[link][:2])
        anchor = shapes[link].get(home, home) + linkage.size * (x + 1j * y)
        state.poses[link], state.angles[link] = Shaped(shapes[link], home, anchor, np.exp(1j * angle)), angle
    return state


def _gaps(linkage: Linkage, ties: list[Tie], state: State) -> Array:
    def at(link: str, drawn: Any) -> Any:
        return state.poses[link].point(complex(*drawn[:2]))

    gaps = []
    for pin in linkage.pins:
        for link in pin.links[1:]:
            gap = (at(link, pin.at) - at(pin.links[0], pin.at)) / linkage.size
            gaps += [gap.real, gap.imag]
    for tie in ties:
        if isinstance(tie.single, Apart):
            tail, head = (at(spot.link, spot.at) for spot in tie.single.span)
            gaps.append((np.abs(head - tail) - tie.single.drawn) / linkage.size)
        else:
            gaps.append(state.read(tie.total) / (1.0 if tie.total[0][1].angular else linkage.size))
    return np.array([gap + np.zeros(len(state)) for gap in gaps])


def assembled(linkage: Linkage, shapes: dict[str, Shape]) -> State | None:
    """Return the poses of one design, or None if its links do not join."""
    ties, moves = held_ties(linkage), np.zeros(3 * (len(linkage.links) - 1))
    nudges = 1e-7 * np.vstack([np.zeros(len(moves)), np.eye(len(moves))])
    furthest = max((abs(new - at) for shape in shapes.values() for at, new in shape.items()), default=0.0)
    for share in np.linspace(0, 1, min(int(furthest / (STAGE * linkage.size)), 200) + 2)[1:]:
        partly = {link: {at: at + share * (new - at) for at, new in shape.items()} for link, shape in shapes.items()}
        for _ in range(12):
            gaps = _gaps(linkage, ties, _state(linkage, partly, moves + nudges))
            step = np.linalg.lstsq((gaps[:, 1:] - gaps[:, :1]) / 1e-7, -gaps[:, 0], rcond=1e-7)[0]
            moves += step / max(1.0, np.abs(step).max() / 0.2)
            if np.abs(gaps[:, 0]).max() < 1e-10:
                break
        else:
            return None
    return _state(linkage, shapes, moves[None])
