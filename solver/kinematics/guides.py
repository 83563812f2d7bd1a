# SPDX-License-Identifier: LGPL-2.1-or-later
"""A point held on an ellipse or a spline."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ..arrays import Array, dot
from ..model.parts import Ellipse, Spline
from .quantities import Along, Quantity, Term


class Guide(Quantity):
    """A curve, and as a quantity the parameter of the point on it: about a radian for each radian of bend."""

    angular: ClassVar[bool] = True

    def __init__(self, curve: Ellipse | Spline, links: tuple[str, ...] = ()) -> None:
        self.curve = curve
        self._links = set(links)
        self.start = 0.0
        self.ends: tuple[float, float] | None
        if isinstance(curve, Ellipse):
            self.ends = (math.radians(curve.span[0]), math.radians(curve.span[1])) if curve.span else None
        else:
            self.ends = None if curve.closed else (0.0, math.tau)

    @property
    def links(self) -> set[str]:
        return self._links

    @cached_property
    def _splines(self) -> list[Any]:
        from scipy.interpolate import BSpline

        assert isinstance(self.curve, Spline)
        poles, knots, weights = (np.array(part) for part in (self.curve.poles, self.curve.knots, self.curve.weights))
        degree = len(knots) - len(poles) - 1
        knots = (knots - knots[degree]) * math.tau / (knots[len(poles)] - knots[degree])
        weighted = np.column_stack([poles * weights[:, None], weights])
        spline = BSpline(knots, weighted, degree, extrapolate="periodic" if self.curve.closed else True)
        return [lambda t, order=order: spline(t, order) for order in range(3)]

    def at(self, parameter: Array) -> tuple[Array, Array, Array]:
        """Return the place on the curve and its first two derivatives."""
        if isinstance(self.curve, Ellipse):
            cos, sin = np.cos(parameter)[..., None], np.sin(parameter)[..., None]
            spoke = cos * self.curve.major + sin * self.curve.minor
            return self.curve.centre + spoke, cos * self.curve.minor - sin * self.curve.major, -spoke
        (p, w), (dp, dw), (ddp, ddw) = (np.split(spline(parameter), [-1], axis=-1) for spline in self._splines)
        place = p / w
        slope = (dp - place * dw) / w
        return place, slope, (ddp - 2 * slope * dw - place * ddw) / w

    def seat(self, point: Array) -> float:
        """Start from the parameter nearest to a point, and return the distance to it."""
        low, high = self.ends or (0.0, math.tau)
        samples = np.linspace(low, high, 2001)
        parameter = samples[np.linalg.norm(self.at(samples)[0] - point, axis=1).argmin()]
        for _ in range(30):
            place, slope, _ = self.at(np.array(parameter))
            parameter -= dot(place - point, slope) / max(dot(slope, slope), 1e-300)
            parameter = np.clip(parameter, low, high) if self.ends else parameter
        self.start = float(parameter)
        return math.dist(self.at(np.array(parameter))[0], point)


@dataclass(frozen=True)
class OffGuide(Quantity):
    """One coordinate of the point, less that of its place on the guide."""

    guide: Guide
    coordinate: Along
    index: int

    @property
    def links(self) -> set[str]:
        return self.guide.links

    def _shape(self, parameter: Array) -> tuple[Array, Array, Array]:
        place, slope, bend = (part[..., self.index] for part in self.guide.at(parameter + self.guide.start))
        return place - self.coordinate.span.tail.at[self.index], slope, bend

    def terms(self, size: float) -> list[Term]:
        return [*self.coordinate.terms(size), Term(-1 / size, None, None, self._shape, self.guide)]
