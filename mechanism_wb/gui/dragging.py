# SPDX-License-Identifier: LGPL-2.1-or-later
"""Drag any link with the mouse. A click that does not move still selects."""

from __future__ import annotations

import contextlib
from typing import Any

import FreeCAD
import numpy as np

from solver import MechanismError
from solver.arrays import Array, transformed
from solver.kinematics.inverse import drag

from ..placements import containers_of
from .overlay import view_of
from .picking import picked
from .qt import Gui, Qt, QtCore, QtGui, QtWidgets
from .stage import Stage

MOUSE_EVENTS = (QtCore.QEvent.MouseButtonPress, QtCore.QEvent.MouseMove, QtCore.QEvent.MouseButtonRelease)


def viewport_of() -> Any:
    """Return the widget that gets the active 3D view's mouse events."""
    window = Gui.getMainWindow().findChild(QtWidgets.QMdiArea).currentSubWindow()
    found = window.findChild(QtWidgets.QGraphicsView) if window else None
    return found.viewport() if found else None


class Dragger(QtCore.QObject):
    def __init__(self, stage: Stage) -> None:
        super().__init__()
        self.stage, self.view = stage, view_of(stage.document)
        self.viewport: Any = viewport_of() if self.view else None
        # While a button is down on a link: the press, the point held, and the plane in which it is dragged.
        self._held: tuple[Any, Any, Array, Array] | None = None
        self._moved = self._replaying = self._closed = False
        if self.viewport:
            self.viewport.installEventFilter(self)

    def close(self) -> None:
        self._closed = True
        with contextlib.suppress(RuntimeError):
            if self.viewport:
                self.viewport.removeEventFilter(self)

    def _pixel(self, event: Any) -> tuple[int, int]:
        ratio, at = self.viewport.devicePixelRatioF(), event.pos()
        return int(at.x() * ratio), int((self.viewport.height() - 1 - at.y()) * ratio)

    def _grab(self, event: Any) -> tuple[Any, Any, Array, Array] | None:
        stage, rig = self.stage, self.stage.rig
        if stage.motion is None or not stage.can_move or Gui.getDocument(stage.document.Name).getInEdit():
            return None
        links = {own.obj.Name: own.link for own in stage.poser.moved if own.link != rig.model.ground}
        for hit in self.view.getObjectsInfo(self._pixel(event)) or []:
            obj = FreeCAD.getDocument(hit["Document"]).getObject(hit["Object"])
            chain = (
                picked(hit["ParentObject"], hit["SubName"]).chain[::-1]
                if "ParentObject" in hit
                else [obj, *containers_of(obj)]
            )
            link = next(
                (links[own.Name] for own in chain if own.Name in links and own.Document == stage.document), None
            )
            if link:
                world = np.array([hit["x"], hit["y"], hit["z"]])
                drawn = transformed(np.linalg.inv(rig.frame @ stage.motion.displacement(link)[stage.index]), world)
                normal = rig.frame[:3, 2] if rig.model.planar else np.array(tuple(self.view.getViewDirection()))
                return event.pos(), (link, drawn[: 2 if rig.model.planar else 3]), world, normal
        return None

    def _target(self, event: Any, through: Array, normal: Array) -> Array | None:
        on_ray = np.array(tuple(self.view.getPoint(*self._pixel(event))))
        along = np.array(tuple(self.view.getViewDirection()))
        if self.view.getCameraType() == "Perspective":
            along = on_ray - np.array(self.view.getCameraNode().position.getValue().getValue())
        if abs(along @ normal) < 0.02 * np.linalg.norm(along):
            return None
        world = on_ray + along * ((through - on_ray) @ normal) / (along @ normal)
        return transformed(np.linalg.inv(self.stage.rig.frame), world)[: 2 if self.stage.rig.model.planar else 3]

    def eventFilter(self, watched: Any, event: Any) -> bool:
        kind = event.type()
        if self._closed or self._replaying or kind not in MOUSE_EVENTS:
            return False
        # PySide may have dropped the wrapper that was kept, although the widget lives on.
        self.viewport = watched
        is_plain = event.buttons() == Qt.LeftButton and event.modifiers() == Qt.NoModifier
        if kind == QtCore.QEvent.MouseButtonPress and is_plain:
            self._held, self._moved = self._grab(event), False
            return self._held is not None
        if self._held is None:
            return False
        pressed_at, point, through, normal = self._held
        if kind == QtCore.QEvent.MouseMove:
            if not self._moved and (event.pos() - pressed_at).manhattanLength() > 4:
                self._moved = True
                self.stage.halt()
            if self._moved and (target := self._target(event, through, normal)) is not None:
                with contextlib.suppress(MechanismError):
                    self.stage.move_to(drag(self.stage.rig.model, point, target, self.stage.readings))
            return True
        self._held = None
        self.stage.settle()
        if not self._moved:
            self._replay_press(pressed_at)
        return self._moved

    def _replay_press(self, at: Any) -> None:
        self._replaying = True
        press = QtGui.QMouseEvent(
            QtCore.QEvent.MouseButtonPress, QtCore.QPointF(at), Qt.LeftButton, Qt.LeftButton, Qt.NoModifier
        )
        QtWidgets.QApplication.sendEvent(self.viewport, press)
        self._replaying = False
