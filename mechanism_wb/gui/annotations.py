# SPDX-License-Identifier: LGPL-2.1-or-later
"""What is drawn over a moving mechanism: symbols, arrows, instant centres, transmission angles and ghosts."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from functools import cached_property

import numpy as np

from solver import MechanismError, Motion, measures
from solver.arrays import Array, cross, embedded, perpendiculars, transformed, unit
from solver.measures.transmission import transmission_measures

from .. import figures, palette
from ..courses import Request, course, slides
from ..objects.posing import riders_of
from ..rig import Rig
from ..series import forces_over
from .overlay import Overlay, ink, legible
from .qt import QT_TRANSLATE_NOOP, shown

KINDS = {
    "symbols": QT_TRANSLATE_NOOP("Mechanism", "Joint symbols"),
    "velocity": QT_TRANSLATE_NOOP("Mechanism", "Velocities"),
    "acceleration": QT_TRANSLATE_NOOP("Mechanism", "Accelerations"),
    "centres": QT_TRANSLATE_NOOP("Mechanism", "Instant centres"),
    "transmission": QT_TRANSLATE_NOOP("Mechanism", "Transmission angle"),
    "ghosts": QT_TRANSLATE_NOOP("Mechanism", "Ghost postures"),
    "forces": QT_TRANSLATE_NOOP("Mechanism", "Forces"),
}
DRIVER = (1.0, 0.25, 0.2)
COLOURS = {
    "velocity": (0.0, 0.62, 0.3),
    "acceleration": (0.9, 0.3, 0.0),
    "forces": (0.85, 0.1, 0.45),
    "centres": (0.6, 0.3, 0.85),
    "transmission": (0.7, 0.6, 0.0),
}
# A typical large arrow is this share of the mechanism's size.
ARROW = 0.3
GHOSTS = 8
MOST_ARROWS, ALL_CENTRES_UP_TO = 24, 5


class Annotations:
    def __init__(self, overlay: Overlay, rig: Rig) -> None:
        self.overlay, self.rig, self.model = overlay, rig, rig.model
        self.ink, self.colours = ink(), {kind: legible(colour) for kind, colour in COLOURS.items()}
        self._scales: dict[str, float] = {}
        self._pushed: tuple[Motion | None, list[tuple[Array, Array]]] = None, []

    def _world(self, points: Array) -> Array:
        return transformed(self.rig.frame, points)

    @cached_property
    def _symbols(self) -> list[figures.Stroke]:
        strokes = figures.symbols(self.rig.reading.model, slides(self.rig))
        has_solids = self.rig.mechanism is not None and riders_of(self.rig.mechanism)
        return [own for own in strokes if own.role != figures.CONTOUR or not has_solids]

    @cached_property
    def _cycle(self) -> Motion:
        return course(self.rig, Request("", ""), inset=0.02).at(np.linspace(0, 1, 73))

    @cached_property
    def _moving_points(self) -> list[str]:
        model = self.model
        names = {at: name for name, at in reversed([*model.points.items()]) if model.link_of(name) != model.ground}
        return list(names.values())[-MOST_ARROWS:]

    def _strokes(self, strokes: list[figures.Stroke], motion: Motion | None, index: int = 0) -> list[Array]:
        moves = {
            link: self.rig.frame @ self.rig.displacement(motion, link)[index] for link in {own.link for own in strokes}
        }
        return [transformed(moves[own.link], own.points) for own in strokes]

    def show(self, kinds: set[str], motion: Motion | None, index: int = 0) -> None:
        for kind in KINDS:
            if kind not in kinds or (motion is None and kind != "symbols"):
                self.overlay.clear(kind)
                continue
            try:
                getattr(self, f"_show_{kind}")(motion, index)
            except MechanismError:
                # Rates do not exist on a dead centre, nor forces without loads; the forces panel says why.
                self.overlay.clear(kind)

    def show_links(self) -> None:
        strokes = figures.links(self.rig)
        self.overlay.clear("links")
        for number, (link, colour) in enumerate(palette.colours(self.model).items()):
            self.overlay.lines(
                f"links{number}", self._strokes([own for own in strokes if own.link == link], None), colour, 5
            )

    def _show_symbols(self, motion: Motion | None, index: int) -> None:
        for name, colour, is_driver in (("symbols", self.ink, False), ("symbols of drivers", DRIVER, True)):
            own = [stroke for stroke in self._symbols if (stroke.role == figures.DRIVER) == is_driver]
            self.overlay.lines(name, self._strokes(own, motion, index), colour, 2.5 if is_driver else 1.8)

    def _show_ghosts(self, motion: Motion, index: int) -> None:
        if "ghosts" in self.overlay.layers and self.overlay.layers["ghosts"].getNumChildren():
            return
        strokes = [own for own in figures.links(self.rig) if own.link != self.model.ground]
        lines = [line for ghost in range(GHOSTS) for line in self._strokes(strokes, self._cycle, ghost * 72 // GHOSTS)]
        self.overlay.lines("ghosts", lines, self.ink, 1.2, 0.7)

    def _show_arrows(self, kind: str, unit_name: str, motion: Motion, index: int) -> None:
        if kind not in self._scales:
            sizes = [np.linalg.norm(getattr(self._cycle, kind)(name), axis=1) for name in self._moving_points]
            self._scales[kind] = ARROW * self.rig.size / (float(np.quantile(np.max(sizes, axis=0), 0.8)) or 1.0)
        pairs = [(motion.position(name)[index], getattr(motion, kind)(name)[index]) for name in self._moving_points]
        self._draw_arrows(kind, pairs, lambda size: shown(size, unit_name))

    def _forces(self, motion: Motion) -> list[tuple[Array, Array]]:
        """Return where each load and reaction is, and its vector, over a motion."""
        found = forces_over(self.rig, motion)
        seats = found._equilibrium.seats.items()
        pairs = [(motion.position((links[1], at)), found._certain_force(name)) for name, (links, at) in seats]
        pairs = [(motion.position(place), force) for place, force in found._pushes()] + pairs
        return [(at, np.nan_to_num(force)) for at, force in pairs[:MOST_ARROWS]]

    def _show_forces(self, motion: Motion, index: int) -> None:
        if "forces" not in self._scales:
            sizes = [np.linalg.norm(force, axis=1) for _, force in self._forces(self._cycle)]
            self._scales["forces"] = ARROW * self.rig.size / (float(np.quantile(np.max(sizes, axis=0), 0.8)) or 1.0)
        if self._pushed[0] is not motion:
            self._pushed = motion, self._forces(motion)
        self._draw_arrows("forces", [(at[index], force[index]) for at, force in self._pushed[1]], "{:.4g} N".format)

    def _draw_arrows(self, kind: str, pairs: list[tuple[Array, Array]], caption: Callable[[float], str]) -> None:
        lines, tips, texts = [], [], []
        for tail, rate in ((embedded(at), embedded(vector)) for at, vector in pairs):
            length = min(float(np.linalg.norm(rate)) * self._scales[kind], 2 * self.rig.size)
            if length > 1e-3 * self.rig.size:
                along = unit(rate)
                head = figures.arrow_head(
                    tail + length * along, along, perpendiculars(along)[0], min(0.03 * self.rig.size, length / 2)
                )
                lines += [np.array([tail, head[1]]), head]
                tips.append(head[1])
                texts.append(caption(float(np.linalg.norm(rate))))
        self.overlay.lines(kind, map(self._world, lines), self.colours[kind], 2.2)
        self.overlay.marks(f"{kind} labels", [*map(self._world, tips)], texts, self.colours[kind], dots=False)

    def _show_velocity(self, motion: Motion, index: int) -> None:
        self._show_arrows("velocity", "mm/s", motion, index)

    def _show_acceleration(self, motion: Motion, index: int) -> None:
        self._show_arrows("acceleration", "mm/s^2", motion, index)

    def _show_centres(self, motion: Motion, index: int) -> None:
        """Pins are their own centres, and are left out; a large mechanism shows only those with the ground."""
        model, places, texts = self.model, [], []
        pinned = [set(links) for links in model.pins.values()]
        middle, one = np.mean(list(model.points.values()), axis=0), motion[index]
        for pair in itertools.combinations(model.links, 2) if model.planar else ():
            if (model.ground in pair or len(model.links) <= ALL_CENTRES_UP_TO) and not any(
                set(pair) <= own for own in pinned
            ):
                centre = measures.instant_centre(one, *pair)
                if (
                    centre.exists[0]
                    and not centre.at_infinity[0]
                    and np.linalg.norm(centre.point[0] - middle) < 4 * self.rig.size
                ):
                    places.append(self._world(centre.point[0]))
                    texts.append(" / ".join(pair))
        self.overlay.marks("centres", places, texts, self.colours["centres"])

    def _show_transmission(self, motion: Motion, index: int) -> None:
        places, texts, arcs, radius = [], [], [], 0.07 * self.rig.size
        for pin, measure in transmission_measures(self.model).items():
            at = embedded(motion.position(pin)[index])
            places.append(self._world(at))
            texts.append(shown(float(measure(motion)[index]), "deg"))
            if legs := getattr(measure, "legs", None):
                first, second = (unit(np.array([leg[index].real, leg[index].imag, 0.0])) for leg in legs(motion))
                angles = np.linspace(0, np.arctan2(cross(first, second)[2], first @ second), 20)[:, None]
                rim = np.cos(angles) * first + np.sin(angles) * cross(np.array([0, 0, 1.0]), first)
                arcs += [at + radius * rim, at + 1.4 * radius * np.array([first, 0 * first, second])]
        self.overlay.lines("transmission", map(self._world, arcs), self.colours["transmission"], 2.2)
        self.overlay.marks("transmission labels", places, texts, self.colours["transmission"], dots=False)
