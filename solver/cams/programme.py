# SPDX-License-Identifier: LGPL-2.1-or-later
"""A motion programme: segments that fill one turn of the cam."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..model import fields
from . import laws

MOST_SEGMENTS = 360
SHORTEST_SPAN = 1e-3
# A step below this share of the peak comes from spans and lifts that were rounded.
STEP = 1e-3
DERIVATIVES = ("displacement", "velocity", "acceleration", "jerk")


@dataclass(frozen=True)
class Segment:
    law: str
    span: float
    lift: float = 0.0
    start: tuple[float, ...] = ()
    end: tuple[float, ...] = ()

    @property
    def parts(self) -> tuple[laws.Part, ...]:
        if self.law != "polynomial":
            return tuple(part.times(self.lift) for part in laws.LAWS[self.law])
        span = math.radians(self.span)
        start, end = ([value * span**order for order, value in enumerate(own, 1)] for own in (self.start, self.end))
        return laws.between(self.lift, start, end)


@dataclass(frozen=True)
class Piece:
    """A smooth stretch of the programme. Angles are in degrees, and derivatives per radian."""

    part: laws.Part
    origin: float
    span: float
    height: float

    @property
    def start(self) -> float:
        return self.origin + self.span * self.part.start

    @property
    def end(self) -> float:
        return self.origin + self.span * self.part.end

    def at(self, angles: Any, order: int = 0) -> Any:
        value = self.part.at((angles - self.origin) / self.span, order)
        return value / math.radians(self.span) ** order if order else value + self.height


def greatest(pieces: Sequence[Piece], measure: Callable[[Piece, Array], Array]) -> tuple[float, float]:
    """Return a measure's greatest value and its cam angle, on either side of any step."""
    found = []
    for piece in pieces:
        angles = np.linspace(piece.start, piece.end, 513)
        for _ in range(3):
            values = measure(piece, angles)
            index = int(values.argmax())
            best = float(values[index]), float(angles[index])
            angles = np.linspace(angles[max(index - 1, 0)], angles[min(index + 1, len(angles) - 1)], 129)
        found.append(best)
    return max(found, key=lambda own: own[0])


class Programme:
    def __init__(self, segments: Sequence[Segment]) -> None:
        pieces, origin, height = [], 0.0, 0.0
        for segment in segments:
            pieces += [Piece(part, origin, segment.span, height) for part in segment.parts]
            origin, height = origin + segment.span, height + segment.lift
        # Lift counts from the lowest place, which is on the base circle.
        depth = greatest(pieces, lambda piece, angles: -piece.at(angles))[0]
        self.pieces = [replace(piece, height=piece.height + depth) for piece in pieces]

    def over(self, angles: Any, measure: Callable[[Piece, Array], Any]) -> Array:
        """Evaluate a measure, whose last axis is the angle's, at any angles. At a step, take the later side."""
        try:
            given = np.asarray(angles, float)
        except (TypeError, ValueError):
            given = np.array(np.nan)
        if not np.isfinite(given).all():
            raise fields.expected("angles", "finite numbers", angles)
        flat = given.ravel() % 360
        owners = np.searchsorted([piece.start for piece in self.pieces[1:]], flat, side="right")
        values = np.concatenate([measure(own, flat[owners == index]) for index, own in enumerate(self.pieces)], axis=-1)
        result = np.empty_like(values)
        result[..., np.argsort(owners, kind="stable")] = values
        return result.reshape(values.shape[:-1] + given.shape)

    @cached_property
    def peaks(self) -> list[float]:
        return [self._peak(order) for order in range(4)]

    def _peak(self, order: int) -> float:
        return greatest(self.pieces, lambda piece, angles: np.abs(piece.at(angles, order)))[0]

    @cached_property
    def steps(self) -> list[tuple[float, int, float]]:
        """Each discontinuity: its cam angle, the lowest derivative that jumps there, and by how much."""
        found = []
        for before, after in zip([self.pieces[-1], *self.pieces], self.pieces, strict=False):
            for order in (1, 2, 3):
                jump = float(after.at(after.start, order) - before.at(before.end, order))
                if abs(jump) > STEP * self.peaks[order]:
                    found.append((after.start, order, jump))
                    break
        return found


def read_segments(value: Any) -> tuple[Segment, ...]:
    entries = fields.items(value, "segments")
    if not 1 <= len(entries) <= MOST_SEGMENTS:
        raise InputError(f"segments: there are {len(entries)}; give from 1 to {MOST_SEGMENTS}.")
    segments = _completed([_segment(entry, f"segment {number}") for number, entry in enumerate(entries, 1)])
    spans, lifts = sum(own.span for own in segments), sum(own.lift for own in segments)
    if abs(spans - 360) > 1e-7:
        index = max(range(len(segments)), key=lambda i: (segments[i].span + 360 - spans > 0, i))
        cure = segments[index].span + 360 - spans
        advice = f"give segment {index + 1} a span of {cure:.12g}°" if cure > 0 else f"take {spans - 360:.12g}° off"
        raise InputError(f"The spans add up to {spans:.12g}°, and a turn has 360°; {advice}.")
    if abs(lifts) > 1e-9 * max(abs(own.lift) for own in segments):
        index = max(range(len(segments)), key=lambda i: (segments[i].lift != 0, i))
        cure = segments[index].lift - lifts
        advice = (
            f"give segment {index + 1} a lift of {cure:.12g}" if cure else f"add a segment that lifts {-lifts:.12g}"
        )
        raise InputError(f"The programme does not close: its lifts add up to {lifts:.12g}, not 0; {advice}.")
    return tuple(segments)


def _segment(entry: Any, where: str) -> Segment:
    """A span or lift that is left to be worked out is NaN."""
    fields.table(entry, where, ("law", "span", "lift", "start", "end"), ("law", "span"))
    name = fields.text(entry["law"], f"{where}, law").strip().lower().replace(" ", "_").replace("-", "_")
    name = re.sub(r"(?<=\d)_(?=\d)", "", name)
    law = fields.keyword(laws.ALIASES.get(name, name), where, "law", laws.NAMES)
    fields.table(entry, where, needed=["lift"] * (law != "dwell"))
    span = math.nan if entry["span"] is None else fields.number(entry["span"], f"{where}, span")
    if span < SHORTEST_SPAN:
        raise fields.expected(f"{where}, span", f"at least {SHORTEST_SPAN}°", entry["span"])
    lift = math.nan if entry.get("lift", 0) is None else fields.number(entry.get("lift", 0), f"{where}, lift")
    if law == "dwell" and lift != 0:
        raise InputError(f"{where}: a dwell has no lift; leave it out, or choose another law.")
    if law != "polynomial":
        if "start" in entry or "end" in entry:
            raise InputError(f"{where}: only the law 'polynomial' takes 'start' and 'end'; leave them out.")
        return Segment(law, span, lift)
    start, end = (fields.vector(entry.get(key, [0, 0]), f"{where}, {key}") for key in ("start", "end"))
    if max(len(start), len(end)) > 4:
        raise InputError(f"{where}: 'start' and 'end' take up to four derivatives; leave out the higher ones.")
    return Segment(law, span, lift, start, end)


def _completed(segments: list[Segment]) -> list[Segment]:
    """Find the spans and lifts given as null: by closing, then by smooth velocity, then by smooth acceleration."""
    given = np.array([[own.span for own in segments], [own.lift for own in segments]])
    missing = np.isnan(given)
    if not missing.any():
        return segments
    size = float(np.nan_to_num(np.abs(given[1])).max()) or 1.0
    spare = 360 - np.nansum(given[0])
    if missing[0].any() and spare < SHORTEST_SPAN:
        raise InputError(f"The spans given take {360 - spare:.12g}°, and leave nothing for the rest; shorten them.")
    units = np.array([[360.0], [size]]) * np.ones(given.shape)
    guess = np.array([[spare / max(missing[0].sum(), 1)], [-np.nansum(given[1]) / max(missing[1].sum(), 1)]]) / units

    def filled(x: Array) -> list[Segment]:
        values = given.copy()
        values[missing] = x * units[missing]
        return [replace(own, span=float(a), lift=float(b)) for own, a, b in zip(segments, *values, strict=True)]

    def misses(x: Array, highest: int) -> Array:
        trial = filled(x)
        rows = [sum(own.span for own in trial) / 360 - 1, sum(own.lift for own in trial) / size]
        for index, after in enumerate(trial):
            before = trial[index - 1]
            for order in range(1, highest + 1) if missing[:, [index - 1, index]].any() else ():
                ends = [(before.parts[-1].at(1.0, order), before.span), (after.parts[0].at(0.0, order), after.span)]
                rows.append(np.subtract(*(value / math.radians(span) ** order for value, span in ends)) / size)
        return np.array(rows)

    from scipy.optimize import least_squares

    lowest = (np.array([[SHORTEST_SPAN / 360], [-np.inf]]) * np.ones(given.shape))[missing]
    start = np.maximum(guess[missing], 2 * lowest)
    for highest in range(3):
        fit = least_squares(misses, start, bounds=(lowest, np.inf), args=(highest,), xtol=1e-15, ftol=1e-15, gtol=1e-15)
        if np.abs(fit.fun[:2][~missing.any(axis=1)]).max(initial=0) > 1e-9:
            # What is given does not close, which the caller explains.
            return filled(fit.x)
        if np.abs(fit.fun).max() > 1e-10:
            raise InputError(
                f"No spans and lifts in place of the nulls close the programme with a smooth {DERIVATIVES[highest]}; "
                "give those figures, or choose other laws beside them."
            )
        if np.linalg.matrix_rank(fit.jac, 1e-6) == missing.sum():
            return filled(fit.x)
    raise InputError("Closing and smoothness do not fix every null span and lift; give one more of them.")
