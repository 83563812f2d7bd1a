# SPDX-License-Identifier: LGPL-2.1-or-later
"""The immutable model: points, links, joints and drivers, all as drawn in the world frame."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ..errors import unknown

Vector = tuple[float, ...]
Limits = tuple[float | None, float | None]


@dataclass(frozen=True)
class Gauge:
    """Something that can be read off a posture: a joint's travel, a distance or an angle."""

    joint: str | None = None
    links: tuple[str, ...] = ()
    points: tuple[str, ...] = ()
    axis: Vector | None = None
    axes: tuple[Vector, ...] = ()
    axis_on: str | None = None
    radial: bool = False
    factor: float = 1.0


@dataclass(frozen=True)
class Driver:
    """A gauge whose reading is imposed."""

    name: str
    gauge: Gauge
    drawn: float = 0.0
    speed: float = 1.0
    acceleration: float = 0.0


@dataclass(frozen=True)
class Ellipse:
    """The points centre + major cos t + minor sin t, for t in `span` (degrees) or all the way round."""

    centre: Vector
    major: Vector
    minor: Vector
    span: Vector | None = None


@dataclass(frozen=True)
class Profile(Ellipse):
    """A designed cam. As with an ellipse, `major` and `minor` are its own axes, each one of its own units long."""

    design: Any = None


@dataclass(frozen=True)
class Spline:
    """A rational B-spline with its full knot vector."""

    poles: tuple[Vector, ...]
    knots: Vector
    weights: Vector
    closed: bool = False


@dataclass(frozen=True)
class Joint:
    """A listed joint. Which fields apply depends on `type`; see docs/model-file.md."""

    name: str
    type: str
    links: tuple[str, ...]
    at: str | None = None
    axis: Vector | None = None
    axes: tuple[Vector, ...] = ()
    centre: str | None = None
    centres: tuple[str, ...] = ()
    teeth: Vector = ()
    radii: Vector = ()
    internal: bool = False
    crossed: bool = False
    lead: float = 0.0
    pressure_angle: float = 20.0
    curve: Ellipse | Spline | None = None
    face: tuple[str, ...] = ()
    slots: int = 0
    holds: tuple[tuple[Gauge, ...], ...] = ()
    gauge: Gauge | None = None
    limits: Limits = (None, None)


@dataclass(frozen=True)
class Model:
    """A mechanism in one assembled posture. Make one with `solver.load` or `solver.from_dict`."""

    points: Mapping[str, Vector]
    links: Mapping[str, tuple[str, ...]]
    ground: str
    joints: tuple[Joint, ...] = ()
    drivers: tuple[Driver, ...] = ()
    name: str = ""
    unit: str = "mm"
    # The file's masses, gravity and loads, as JSON text; loading.py reads it.
    _loading: str = field(default="{}", repr=False)

    def __hash__(self) -> int:
        return hash((tuple(self.points.values()), self.ground, self.joints, self.drivers))

    def __reduce__(self) -> tuple[Any, ...]:
        from .reading import from_dict
        from .writing import to_dict

        return from_dict, (to_dict(self),)

    @property
    def planar(self) -> bool:
        return all(len(point) == 2 for point in self.points.values())

    @cached_property
    def _worked_out(self) -> dict[Any, Any]:
        """What the solver has derived from this model; safe to keep, since the model never changes."""
        return {}

    @cached_property
    def _carriers(self) -> dict[str, list[str]]:
        """The links that list each point, the ground first."""
        carriers: dict[str, list[str]] = {point: [] for point in self.points}
        for link in sorted(self.links, key=lambda link: link != self.ground):
            for point in self.links[link]:
                carriers[point].append(link)
        return carriers

    @cached_property
    def _holders(self) -> dict[str, list[str]]:
        """The links that each point really stays on.

        A listed joint at a shared point replaces the pin for its pair. The point then goes
        with the joint's second link, unless that is the ground.
        """
        holders = {point: list(links) for point, links in self._carriers.items()}
        successor: dict[tuple[str, str], str] = {}

        def survivor(point: str, link: str) -> str:
            while (point, link) in successor:
                link = successor[point, link]
            return link

        for joint in self.joints:
            moving_last = sorted(joint.links, key=lambda link: link != self.ground)
            if joint.at is not None and set(joint.links) <= set(self._carriers[joint.at]):
                leaves, stays = (survivor(joint.at, link) for link in moving_last)
                if leaves != stays:
                    holders[joint.at].remove(leaves)
                    successor[joint.at, leaves] = stays
            named = [(joint.at, moving_last[-1]), (joint.centre, joint.links[-1])]
            for point, link in [*named, *zip(joint.centres, joint.links, strict=False)]:
                if point is not None and not holders[point]:
                    holders[point].append(link)
        return holders

    @property
    def pins(self) -> dict[str, tuple[str, ...]]:
        """The pins (in space, balls) made by shared points, each with its links."""
        return {point: tuple(links) for point, links in self._holders.items() if len(links) > 1}

    def link_of(self, point: str) -> str:
        """Return a link that the point moves with."""
        if point not in self.points:
            raise unknown("point", point, self.points)
        return self._holders[point][0]
