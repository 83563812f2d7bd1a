# SPDX-License-Identifier: LGPL-2.1-or-later
"""The kinematic diagram, still or moving, and plots, drawn with matplotlib."""

from __future__ import annotations

import io
import math
import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from solver import InputError, Motion, MotionError
from solver.arrays import Array, transformed, unit
from solver.patience import heartbeat

from .. import figures, palette
from ..courses import slides
from ..series import Series
from .order import Order
from .vectors import polyline

INK = "#30343a"
WIDTHS = {
    figures.LINK: 3.0,
    figures.GUIDE: 1.0,
    figures.GROUND: 1.0,
    figures.JOINT: 1.3,
    figures.DRIVER: 1.6,
    figures.CONTOUR: 1.6,
}
MOST_FRAMES = 720
# A view of space from above one corner.
OBLIQUE = unit(np.array([[1.0, 0.4, 0.0], [-0.24, 0.6, 1.3]]))


def literal(text: str) -> str:
    """Keep matplotlib from reading a user's text as mathematics."""
    return text.replace("$", r"\$")


class Diagram:
    def __init__(self, order: Order, motion: Motion | None, size: tuple[float, float] = (7.2, 5.0)) -> None:
        rig, model = order.rig, order.rig.reading.model
        view = np.eye(3)[:2] if model.planar else OBLIQUE
        self.figure = Figure(figsize=size, dpi=100, facecolor="white")
        self.canvas, axes = FigureCanvasAgg(self.figure), self.figure.add_axes((0.02, 0.02, 0.96, 0.9))
        axes.set_aspect("equal")
        axes.set_axis_off()
        self.figure.suptitle(literal(model.name), color=INK, y=0.975)
        moves = {link: rig.displacement(motion, link) for link in model.links}
        colours, seen = palette.colours(model), []
        self.lines: list[tuple[Any, Array]] = []
        for stroke in [*figures.links(rig), *figures.symbols(model, slides(rig))]:
            places = transformed(moves[stroke.link][:, None], stroke.points) @ view.T
            colour = colours[stroke.link] if stroke.role in (figures.LINK, figures.CONTOUR) else INK
            colour = "#d03030" if stroke.role == figures.DRIVER else colour
            style: dict[str, Any] = {
                "linewidth": WIDTHS[stroke.role],
                "zorder": 2 if stroke.role == figures.LINK else 3,
            }
            self.lines.append((axes.plot(*places[0].T, color=colour, solid_capstyle="round", **style)[0], places))
            seen.append(places.reshape(-1, 2))
        labelled: list[Array] = []
        for name, path in order.paths.items() if motion is not None else ():
            lines = [polyline(stretch, 2e-4 * rig.size) @ view.T for stretch in path]
            for line in lines:
                axes.plot(*line.T, color=palette.PATH, linewidth=1.3, zorder=1)
            own = next(own for own in order.traced if own.name == name)
            places = transformed(moves[own.request.link][:, None], own.at[None]) @ view.T
            self.lines.append((axes.plot(*places[0].T, "o", color=palette.PATH, markersize=5, zorder=4)[0], places))
            top = np.vstack(lines)[np.vstack(lines)[:, 1].argmax()]
            below = sum(math.dist(top, other) < 0.12 * rig.size for other in labelled)
            labelled.append(top)
            axes.annotate(
                literal(name),
                top,
                xytext=(0, 6 + 11 * below),
                textcoords="offset points",
                ha="center",
                color=palette.PATH,
                fontsize=9,
            )
            seen += lines
        everything = np.vstack([*seen, np.zeros((0, 2))]) if seen else np.zeros((1, 2))
        margin = 0.05 * np.ptp(everything, axis=0).max() or 1.0
        (left, bottom), (right, top) = everything.min(axis=0) - margin, everything.max(axis=0) + margin
        axes.set(xlim=(left, right), ylim=(bottom, top))

    def show(self, index: int) -> None:
        for line, places in self.lines:
            line.set_data(*places[min(index, len(places) - 1)].T)


def rendered(figure: Figure, kind: str, **options: Any) -> bytes:
    stream = io.BytesIO()
    with warnings.catch_warnings():
        # A label in a script that the font lacks is no reason to print anything.
        warnings.simplefilter("ignore", UserWarning)
        figure.savefig(stream, format=kind, **options)
    return stream.getvalue()


def still(order: Order) -> Figure:
    """Draw the mechanism as drawn, or in the first posture that was asked for, with its paths if it can move."""
    try:
        motion = order.given or order.rig.solve([order.rig.drawn])
    except MotionError:
        motion = None
    return Diagram(order, motion).figure


def as_png(order: Order) -> bytes:
    return rendered(still(order), "png", dpi=150)


def gif_of(frames: Iterable[Any], milliseconds: int = 40) -> bytes:
    """Join Pillow images. One palette for all keeps the colours from flickering."""
    first, *others = [frame.convert("RGB") for frame in frames]
    first = first.quantize(255, method=2, dither=0)
    stream = io.BytesIO()
    others = [frame.quantize(palette=first, dither=0) for frame in others]
    first.save(stream, "GIF", save_all=True, append_images=others, duration=milliseconds, loop=0)
    return stream.getvalue()


def loop_of(order: Order) -> tuple[Motion, list[int]]:
    """Return postures, and an order of them that plays without a jump: round and round, or there and back."""
    motion = order.motion(73)
    if len(motion) > MOST_FRAMES:
        raise InputError(f"An animation takes at most {MOST_FRAMES} postures; ask for fewer.")
    ends = [motion[[0, -1]].displacement(link) for link in order.rig.model.links]
    closes = len(motion) > 1 and all(np.allclose(first, last, atol=1e-6 * order.rig.size) for first, last in ends)
    forward = list(range(len(motion)))
    return motion, forward[:-1] if closes else forward + forward[-2:0:-1]


def as_gif(order: Order) -> bytes:
    from PIL import Image

    motion, sequence = loop_of(order)
    diagram, frames = Diagram(order, motion, (6.4, 4.8)), {}
    for index in sorted(set(sequence)):
        heartbeat(index / len(motion), "Drawing frames")
        diagram.show(index)
        frames[index] = Image.frombytes("RGBA", (640, 480), rendered(diagram.figure, "rgba", dpi=100))
    return gif_of(frames[index] for index in sequence)


def plot(axes: Any, across: Array, series: list[Series], values: list[Array], unit_name: str) -> None:
    """Plot series of one unit. Rates soar beside a dead centre, so the scale follows the bulk of the values."""
    for index, (own, column) in enumerate(zip(series, values, strict=True)):
        colour = palette.LINKS[(index + 1) % len(palette.LINKS)]
        axes.plot(
            across,
            np.where(np.isfinite(column), column, np.nan),
            color=colour,
            label=literal(f" {own.owner} {own.what}"),
        )
    finite = np.concatenate([column[np.isfinite(column)] for column in values])
    if len(finite):
        low, high = np.quantile(finite, [0.03, 0.97])
        if np.ptp(finite) < 1e-9 * max(1.0, abs(high)):
            axes.set_ylim(high - 1, high + 1)
        elif np.ptp(finite) > 8 * (high - low) > 0:
            axes.set_ylim(low - (high - low), high + (high - low))
    axes.set_ylabel(unit_name)
    axes.grid(alpha=0.3)
    axes.margins(x=0)
