# SPDX-License-Identifier: LGPL-2.1-or-later
"""A core whose links each keep to one steady screw motion, as wheels on fixed axes, racks and screws do.

That has a closed form, so hundreds of turns need not be followed step by step.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array, cross, turned
from .curve import Curve
from .routes import Straight
from .tolerances import GAP

# Shares of a span at which the joints are checked; unevenly spaced, so that no period hides among them.
PROBES = np.append(np.arange(1, 64) * 0.6180339887 % 1, [0.0, 1.0])


class Uniform:
    """What the core would do if it went on as it starts."""

    def __init__(self, curve: Curve) -> None:
        self.curve, system = curve, curve.system
        direction = curve.route.at(np.zeros(1), 1)
        rates = curve.core.rates(curve.drawn[None], direction, 0 * direction)[0]
        rates[np.abs(rates) < 1e-14 * np.abs(rates).max()] = 0.0
        self._extras = np.append(rates[0, system.link_rates :], 1.0)
        velocity, self._omega = np.split(system.twists(rates)[0, :-1], 2, axis=1)
        self._spins = np.linalg.norm(self._omega, axis=1, keepdims=True)
        spins = np.where(self._spins > 0, self._spins, np.inf)
        axes = self._omega / spins
        around = -cross(axes, cross(axes, velocity))
        self._along, self._around, self._inward = velocity - around, around / spins, cross(axes, velocity) / spins
        turning = [abs(rate) for rate, own in zip(self._extras, system.extras, strict=False) if own.angular]
        self.fastest = float(max(self._spins.max(), *turning, 0.0))

    @staticmethod
    def may_suit(curve: Curve) -> bool:
        """A dwell is uniform only until it ends."""
        shaped = any(joint.curve or joint.type == "geneva" for joint in curve.core.linkage.model.joints)
        return isinstance(curve.route, Straight) and not shaped

    def at(self, parameters: Array) -> Array:
        system, drawn, times = self.curve.system, self.curve.drawn, parameters[:, None, None]
        postures = np.empty((len(parameters), len(drawn)))
        postures[:, system.link_coordinates :] = parameters[:, None] * self._extras
        links = np.tile(drawn[: system.link_coordinates].reshape(-1, system.stride), (len(parameters), 1, 1))
        angles = times * self._spins
        shifts = times * self._along + np.sin(angles) * self._around + 2 * np.sin(angles / 2) ** 2 * self._inward
        if system.planar:
            links += np.concatenate([shifts[..., :2], times * self._omega[:, 2:]], axis=2)
        else:
            links[..., :3] += shifts
            links[..., 3:] = turned(times * self._omega, links[..., 3:])
        postures[:, : system.link_coordinates] = links.reshape(len(parameters), system.link_coordinates)
        return postures

    def holds(self, low: float, high: float) -> bool:
        return bool(self.curve.gaps(self.at(low + (high - low) * PROBES)).max() <= GAP / 10)
