# SPDX-License-Identifier: LGPL-2.1-or-later
"""A follower on a smooth closed curve, and the pin of a Geneva drive in its slots.

Whatever the curve, it is sampled for its places, normals and curvatures. Quintics through those give the path of a
roller's centre by its own length, or the height of a flat face by the angle of its normal. Either parameter runs on
smoothly where the curvature steps, as the parameter of the point of contact would not.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ..arrays import Array, as_rows
from ..errors import InputError
from ..model.parts import Ellipse, Profile, Spline
from .guides import Guide
from .quantities import Bearing, Quantity, Span, Term, Turn, itself

NODES = 2000
# The tracker looks at the joints at least twice in this share of a turn.
NARROWEST = 1 / 18
# Normals further apart than this, in radians, make a corner.
CORNER = 1e-6
# A face may be drawn this share of the cam's radius off it, and then keeps that gap.
NEARLY = 0.01
# A link whose rate is zero as drawn is left out of the tracking, so derivatives lean by this much even in a dwell.
LEAN = 1e-10


class Rim(NamedTuple):
    """Samples of a smooth stretch, counter-clockwise, in complex numbers; `radii` are positive where convex."""

    places: Array
    normals: Array
    radii: Array


def _designed(curve: Profile) -> list[Rim]:
    from ..cams.geometry import contact

    cam, rims = curve.design, []
    axis = complex(*curve.major)
    for piece in cam._programme.pieces:
        count = max(100, round(NODES * (piece.end - piece.start) / 360))
        found = contact(cam, piece, np.linspace(piece.start, piece.end, count)[:: -cam._sense])
        places = complex(*curve.centre) + axis * found.point
        rims.append(Rim(places, axis / abs(axis) * found.normal, abs(axis) * found.radius))
    return rims[:: -cam._sense]


def _drawn(curve: Ellipse | Spline) -> list[Rim]:
    breaks = np.array([0.0, math.tau])
    if isinstance(curve, Spline):
        breaks = np.unique(curve.knots[len(curve.knots) - len(curve.poles) - 1 : len(curve.poles) + 1])
        breaks = (breaks - breaks[0]) * math.tau / np.ptp(breaks)
    guide, jets = Guide(curve), []
    for low, high in itertools.pairwise(breaks):
        # Just inside the knots, so that each stretch has its own curvature there.
        parameters = np.linspace(low + 1e-14, high - 1e-14, max(12, round(NODES / (len(breaks) - 1))))
        jets.append([part @ [1, 1j] for part in guide.at(parameters)])
    around = np.concatenate([places for places, _, _ in jets])
    sense = 1 if (around.conj() * np.roll(around, -1)).imag.sum() > 0 else -1
    with np.errstate(divide="ignore", invalid="ignore"):
        rims = [
            Rim(place, -1j * sense * slope / abs(slope), sense * abs(slope) ** 3 / (slope.conj() * bend).imag)
            for place, slope, bend in jets
        ]
    return [Rim(*(part[::sense] for part in rim)) for rim in rims[::sense]]


def rims_of(curve: Ellipse | Spline, where: str) -> list[Rim]:
    rims = _designed(curve) if isinstance(curve, Profile) else _drawn(curve)
    extent = max(np.abs(rim.places - rims[0].places[0]).max() for rim in rims)
    if getattr(curve, "span", None) or abs(rims[0].places[0] - rims[-1].places[-1]) > CORNER * extent:
        raise InputError(f"{where}: a cam's curve must be closed; close it, or use a joint of type 'curve'.")
    for before, after in zip([rims[-1], *rims], rims, strict=False):
        gap = abs(after.places[0] - before.places[-1]) / extent
        if not max(abs(after.normals[0] - before.normals[-1]), gap) <= CORNER or np.isnan(after.normals).any():
            cure = "make its edges tangent there"
            if isinstance(curve, Profile):
                cure = "match the velocities of the segments there, as a null span or lift does"
            at = after.places[0]
            raise InputError(f"{where}: the curve has a corner at ({at.real:.6g}, {at.imag:.6g}); {cure}.")
    return rims


def _quintics(steps: list[Array], jets: list[Array]) -> Any:
    """Return the periodic curve through stretches of nodes, given the value and two derivatives at each."""
    from scipy.interpolate import PPoly

    h = np.concatenate(steps)
    (p, v, a), (q, w, b) = (np.hstack([own[:, part] for own in jets]) for part in (slice(-1), slice(1, None)))
    # Each quintic ends exactly where the next begins.
    q, w = np.roll(p, -1), np.roll(v, -1)
    rise, turn, change = (q - p - h * v - h * h * a / 2) / h**3, (w - v - h * a) / h**2, (b - a) / h
    high = [
        (6 * rise - 3 * turn + change / 2) / h**2,
        (7 * turn - 15 * rise - change) / h,
        10 * rise - 4 * turn + change / 2,
    ]
    return PPoly(np.array([*high, a / 2, v, p]), np.append(0, np.cumsum(h)), extrapolate="periodic")


def _turns(rim: Rim) -> Array:
    return np.angle(rim.normals[1:] / rim.normals[:-1])


def _pace(rims: list[Rim], steps: list[Array]) -> float:
    """Return how many turns a parameter must make in one round, for no step to leap a lobe between two like dwells."""
    ends = np.cumsum([0, *(own.sum() for own in steps)])
    bends = [ends[-1] / rim.radii for rim in rims]
    plain = [index for index, own in enumerate(bends) if np.ptp(own) <= 1e-9 * np.abs(own).max()]
    lobes = [
        (ends[after] - ends[before + 1]) / ends[-1] % 1
        for before, after in itertools.product(plain, plain)
        if math.isclose(bends[before][0], bends[after][0], rel_tol=1e-9) and (after - before - 1) % len(rims)
    ]
    return max(1.0, NARROWEST / min(lobes, default=1.0))


def _by_length(rims: list[Rim], offset: float) -> Any:
    """Return the curve that lies `offset` outside, over a parameter that runs evenly along it."""
    steps, jets = [], []
    for rim in rims:
        places, turns = rim.places + offset * rim.normals, _turns(rim)
        bends = 1 / (rim.radii + offset)
        chords = np.abs(np.diff(places))
        steps.append(chords / np.sinc(turns / math.tau) + chords**3 * np.diff(bends) ** 2 / 1440)
        jets.append(np.array([places, 1j * rim.normals, -bends * rim.normals]))
    speed = sum(own.sum() for own in steps) / (math.tau * _pace(rims, steps))
    return _quintics([own / speed for own in steps], [own * speed ** np.arange(3)[:, None] for own in jets])


def _nearest(path: Any, point: complex) -> float:
    parameter = float(path.x[np.abs(path(path.x) - point).argmin()])
    for _ in range(30):
        away, slope, bend = path(parameter) - point, path(parameter, 1), path(parameter, 2)
        growth = abs(slope) ** 2 + (away.conjugate() * bend).real
        parameter -= (away.conjugate() * slope).real / max(growth, 0.01 * abs(slope) ** 2)
    return parameter


def distance_to(curve: Ellipse | Spline, point: complex, where: str) -> float:
    path = _by_length(rims_of(curve, where), 0.0)
    return float(abs(path(_nearest(path, point)) - point))


class Track(Guide):
    """The path of a roller's centre on its cam, and as a quantity how far along it that is."""

    def __init__(self, curve: Ellipse | Spline, links: tuple[str, ...], centre: complex, where: str) -> None:
        super().__init__(curve, links)
        rims = rims_of(curve, where)
        profile = _by_length(rims, 0.0)
        nearest = _nearest(profile, centre)
        slope = profile(nearest, 1)
        offset = float(((centre - profile(nearest)) * 1j * slope.conjugate()).real / abs(slope))
        radii = np.concatenate([rim.radii for rim in rims])
        with np.errstate(divide="ignore", invalid="ignore"):
            too_tight = radii[offset / radii <= -1]
        if len(too_tight):
            raise InputError(
                f"{where}: a roller of radius {abs(offset):.6g} cannot reach into the curve's hollows; "
                f"draw its centre less than {np.abs(too_tight).min():.6g} from the curve."
            )
        self._path = _by_length(rims, offset)
        self.start, self.ends = _nearest(self._path, centre), None

    def at(self, parameter: Array) -> tuple[Array, Array, Array]:
        place, slope, bend = (self._path(parameter, order) for order in range(3))
        return as_rows(place), as_rows(slope * complex(1, LEAN)), as_rows(bend)


def support(rims: list[Rim], links: tuple[str, ...], centre: complex, normal: complex, where: str) -> Support:
    """Return how far from a centre a face lies that touches the curve, as it turns from the drawn normal."""
    steps, jets = [], []
    for rim in rims:
        if not (np.isfinite(rim.radii).all() and rim.radii.min() > 0 and _turns(rim).min() > 1e-12):
            at = rim.places[np.nan_to_num(1 / rim.radii).argmin()]
            raise InputError(
                f"{where}: the curve is hollow or straight near ({at.real:.6g}, {at.imag:.6g}), where a flat face "
                "cannot follow it; make it convex, or use a roller."
            )
        seen = (rim.places - centre) / rim.normals
        steps.append(_turns(rim))
        jets.append(np.array([seen.real, seen.imag, rim.radii - seen.real]))
    heights, start, pace = _quintics(steps, jets), np.angle(normal / rims[0].normals[0]), _pace(rims, steps)
    return Support(Swivel(Turn(*links), pace), lambda q, order: heights(start + q / pace, order) / pace**order)


@dataclass(frozen=True)
class Swivel(Quantity):
    """A multiple of `Turn` as an extra unknown, so that a function can be taken of it."""

    turn: Turn
    pace: float
    angular: ClassVar[bool] = True

    @property
    def links(self) -> set[str]:
        return self.turn.links

    def definition(self, size: float) -> list[Term]:
        return [*self.turn.terms(size), Term(-1 / self.pace, None, None, itself, self)]


@dataclass(frozen=True)
class Support(Quantity):
    """How far a flat face must lie from its cam's centre, as the two turn."""

    swivel: Swivel
    at: Callable[[Array, int], Array]

    @property
    def links(self) -> set[str]:
        return self.swivel.links

    def _shape(self, turn: Array) -> tuple[Array, Array, Array]:
        return self.at(turn, 0), self.at(turn, 1) + LEAN * self.at(turn, 0), self.at(turn, 2)

    def terms(self, size: float) -> list[Term]:
        return [Term(1 / size, None, None, self._shape, self.swivel)]


@dataclass(frozen=True)
class Indexing(Quantity):
    """How far a Geneva wheel has turned, against its crank. `start` is the drawn pin's angle from the wheel."""

    crank: Bearing
    slots: int
    start: float
    angular: ClassVar[bool] = True

    @property
    def links(self) -> set[str]:
        return self.crank.links

    def _pin(self, bearing: Array) -> tuple[Array, Array, Array, Array]:
        """Return the whole turns made, whether the pin is in a slot, its place z (the wheel is at 1), and z/(1-z)."""
        # The bearing is that of the wheel's axis as the crank sees it, and so runs against the crank's turn.
        turns = np.round((self.start - bearing) / math.tau)
        within, half = self.start - bearing - math.tau * turns, math.pi / 2 - math.pi / self.slots
        pin = math.sin(math.pi / self.slots) * np.exp(1j * within.clip(-half, half))
        return turns, np.abs(within) < half, pin, pin / (1 - pin)

    def _shape(self, bearing: Array) -> tuple[Array, Array, Array]:
        turns, engaged, pin, seen = self._pin(bearing)
        angle = turns * math.tau / self.slots - np.angle(1 - pin)
        return angle, LEAN - seen.real * engaged, -(seen / (1 - pin)).imag * engaged

    def _parting(self, bearing: Array) -> tuple[Array, Array, Array]:
        """The wheel's turn for a relative growth of the centre distance. That never grows, but it is pushed on."""
        _, engaged, _, seen = self._pin(bearing)
        return -seen.imag * engaged, 0 * bearing, 0 * bearing

    def terms(self, size: float) -> list[Term]:
        span = self.crank.pointer
        assert isinstance(span, Span)
        return [
            Term(1.0, None, None, self._shape, self.crank),
            Term(size**2 / (2 * span.drawn @ span.drawn), span, span, self._parting, self.crank),
            Term(-0.5, None, None, self._parting, self.crank),
        ]
