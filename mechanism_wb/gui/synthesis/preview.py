# SPDX-License-Identifier: LGPL-2.1-or-later
"""A design that moves over the 3D view, before it is part of the document."""

from __future__ import annotations

from typing import Any

import numpy as np

import solver
from solver import Model
from solver.arrays import Array, rotation_matrices, transformed
from solver.kinematics.driving import cycle

from ... import palette
from ...placements import as_matrix
from ..overlay import Overlay, ink, legible, view_of
from ..qt import QtCore

FRAMES, MILLISECONDS = 120, 30


class Preview:
    def __init__(self, overlay: Overlay, document: Any, placement: Any) -> None:
        self.overlay, self.document, self.plane = overlay, document, as_matrix(placement)
        self.model: Model | None = None
        self.places: dict[str, Array] = {}
        self.body: Array | None = None
        self.frame = 0
        self.timer = QtCore.QTimer()
        self.timer.timeout.connect(self._tick)

    def world(self, points: Any) -> Array:
        return transformed(self.plane, np.asarray(points, float))

    def show(self, model: Model, tracer: str | None, readings: tuple[float, ...] = (), body: Any = None) -> None:
        """A crank that turns fully goes round; any other goes to and fro, over the readings if there are some.

        `body` is a line that the tracer's link carries.
        """
        self.clear()
        driver, shares = model.drivers[0], np.arange(FRAMES) / FRAMES
        if solver.reach(model).full_turn:
            played = driver.drawn + np.copysign(360, driver.speed) * shares
        else:
            first, last = (readings[0], readings[-1]) if readings else cycle(model)
            played = first + (last - first) * np.sin(np.pi * shares) ** 2
        motion = solver.solve(model, played)
        self.model, self.frame = model, 0
        self.places = {name: self.world(motion.position(name)) for name in model.points}
        if tracer and body is not None:
            ends = [self.world(motion.position((model.link_of(tracer), tuple(end)))) for end in body]
            self.body = np.stack(ends, axis=1)
        if tracer:
            self.overlay.lines("design path", [self.world(solver.sweep(model).position(tracer))], palette.PATH)
        for joint in model.joints:
            if joint.type == "prismatic" and joint.at and model.ground in joint.links:
                self.overlay.lines(f"design slide {joint.name}", [self.places[joint.at]], ink(), 7, 0.6)
        self._tick()
        self._bring_into_view()
        self.timer.start(MILLISECONDS)

    def _bring_into_view(self) -> None:
        """Zoom out, if need be; FreeCAD's own fit knows nothing of where the links are going."""
        view = view_of(self.document)
        if view is None or not hasattr(camera := view.getCameraNode(), "height"):
            return
        x, y, z, w = camera.orientation.getValue().getValue()
        turn, eye = rotation_matrices(np.array([w, x, y, z])), np.array(camera.position.getValue().getValue())
        seen = ((np.vstack(list(self.places.values())) - eye) @ turn)[:, :2]
        width, height = view.getSize()
        shape = np.array([width, height]) / max(min(width, height), 1)
        if (np.abs(seen) > shape * camera.height.getValue() / 2).any():
            camera.position.setValue(*(eye + turn[:, :2] @ (seen.min(axis=0) + seen.max(axis=0)) / 2))
            camera.height = max(camera.height.getValue(), 1.2 * float((np.ptp(seen, axis=0) / shape).max()))

    def _tick(self) -> None:
        assert self.model
        now = {name: own[self.frame] for name, own in self.places.items()}
        for link, colour in palette.colours(self.model).items():
            names = self.model.links[link]
            outline = np.array([now[name] for name in [*names, *names[:1]]])
            width = 1.0 if link == self.model.ground else 4.0
            self.overlay.lines(f"design link {link}", [outline], legible(colour), width)
        if self.body is not None:
            self.overlay.lines("design body", [self.body[self.frame]], palette.PATH, 5.0)
        self.overlay.marks("design points", list(now.values()), list(now), ink())
        self.frame = (self.frame + 1) % FRAMES

    def clear(self) -> None:
        self.timer.stop()
        self.overlay.clear("design")
        self.model = self.body = None
