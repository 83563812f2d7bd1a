# SPDX-License-Identifier: LGPL-2.1-or-later
"""The player: a slider for each driver, play controls, and what to draw over the motion."""

from __future__ import annotations

import contextlib
import time
from typing import Any, ClassVar

import numpy as np

import solver
from solver import MechanismError, Motion
from solver.kinematics.driving import cycle

from ..objects.driver import has_expression
from ..objects.mechanism import drivers_of
from .acting import action, call, working
from .annotations import KINDS, Annotations
from .dragging import Dragger
from .overlay import Overlay
from .preferences import setting
from .qt import Dock, Qt, QtCore, QtGui, QtWidgets, button, label, qicon, quantity_box, row, shown, translate
from .stage import Stage

NOTCHES = 3600
STEPS_A_CYCLE = 72
LOOP, BACK_AND_FORTH, ONCE = range(3)
MARK_COLOURS = {"dead centre": "#e03030", "change point": "#e69500"}


class MarkedSlider(QtWidgets.QSlider):
    """Marks under the groove show limits and singular postures: each a share of the range, and its kind."""

    def __init__(self) -> None:
        super().__init__(Qt.Horizontal)
        self.marks: list[tuple[float, str]] = []
        self.setRange(0, NOTCHES)
        self.setSingleStep(NOTCHES // 360)
        self.setPageStep(NOTCHES // 24)
        self.setMinimumHeight(30)

    def paintEvent(self, event: Any) -> None:
        super().paintEvent(event)
        painter, handle = QtGui.QPainter(self), self.style().pixelMetric(QtWidgets.QStyle.PM_SliderLength)
        painter.setRenderHint(QtGui.QPainter.Antialiasing)
        painter.setPen(Qt.NoPen)
        for share, kind in self.marks:
            x, y = handle / 2 + share * (self.width() - handle), self.height()
            painter.setBrush(QtGui.QColor(MARK_COLOURS.get(kind, "#3080e0")))
            painter.drawPolygon(QtGui.QPolygonF([QtCore.QPointF(*at) for at in ((x, y - 8), (x - 5, y), (x + 5, y))]))
        painter.end()


class DriverRow:
    def __init__(self, player: Player, index: int) -> None:
        self.player, self.index, rig = player, index, player.stage.rig
        self.unit = rig.units()[index]
        self.plays = QtWidgets.QRadioButton(rig.model.drivers[index].name.replace("&", "&&"))
        self.plays.setToolTip(translate("Mechanism", "The driver that Play moves"))
        self.slider, self.box = MarkedSlider(), quantity_box(self.unit)
        self.span = solver.reach(rig.model, index)
        self.low, self.high = cycle(rig.model, index)
        if self.span.period:
            self.low, self.high = 0.0, self.span.period
        self._mark()
        self.slider.valueChanged.connect(lambda notch: self._set(self.low + (self.high - self.low) * notch / NOTCHES))
        self.slider.sliderReleased.connect(player.stage.settle)
        QtCore.QObject.connect(self.box, QtCore.SIGNAL("valueChanged(double)"), self._set)

    def _share(self, reading: float) -> float:
        wraps = self.span.period and not self.low <= reading <= self.high
        share = (reading - self.low) / ((self.high - self.low) or 1.0)
        return share % 1.0 if wraps else min(max(share, 0.0), 1.0)

    def _mark(self) -> None:
        limits = sorted(
            filter(None, [self.span.low, *self.span.change_points, self.span.high]), key=lambda own: own.reading
        )
        self.slider.marks = [(self._share(own.reading), own.kind) for own in limits]
        self.slider.setToolTip("\n".join(f"{shown(own.reading, self.unit)}: {own.kind}" for own in limits))

    def _set(self, reading: float) -> None:
        stage = self.player.stage
        self.player.halt()
        try:
            stage.move_to([reading if index == self.index else own for index, own in enumerate(stage.readings)])
            self.player.say("")
        except MechanismError as error:
            self.player.say(str(error))
            self.show()
        if not self.slider.isSliderDown():
            stage.settle()

    def show(self) -> None:
        reading = self.player.stage.readings[self.index]
        for widget, name, value in (
            (self.slider, "value", round(self._share(reading) * NOTCHES)),
            (self.box, "rawValue", reading),
        ):
            widget.blockSignals(True)
            widget.setProperty(name, value)
            widget.blockSignals(False)


class Player:
    current: ClassVar[Player | None] = None

    def __init__(self, mechanism: Any) -> None:
        if Player.current:
            Player.current.close()
        self.stage = Stage.join(mechanism, self)
        self.overlay, self.dragger = Overlay(mechanism.Document), Dragger(self.stage)
        self.rows: list[DriverRow] = []
        self._rig_shown: Any = None
        self._film: tuple[Motion, list[Any]] | None = None
        self._place, self._sense, self._clock = 0.0, 1, 0.0
        self.timer = QtCore.QTimer()
        self.timer.timeout.connect(self._tick)
        self.dock = Dock(
            "MechanismPlayer",
            self.stage.titled(translate("Mechanism", "Mechanism player")),
            self._widgets(),
            self._closed,
        )
        Player.current = self
        self.reread()

    def _widgets(self) -> Any:
        page = QtWidgets.QWidget()
        layout = self.layout = QtWidgets.QVBoxLayout(page)
        self.drivers = QtWidgets.QWidget()
        self.status, self.message = label(wrap=True), label(wrap=True)
        self.play_button = button("", self.toggle, translate("Mechanism", "Play or pause"), "Play")
        self.mode, self.speed = QtWidgets.QComboBox(), QtWidgets.QDoubleSpinBox()
        self.mode.addItems(
            [translate("Mechanism", "Loop"), translate("Mechanism", "Back and forth"), translate("Mechanism", "Once")]
        )
        self.speed.setRange(-10, 10)
        self.speed.setSingleStep(0.25)
        self.speed.setValue(1.0)
        self.speed.setSuffix(" \N{MULTIPLICATION SIGN}")
        self.speed.setToolTip(translate("Mechanism", "Speed; below zero plays backwards"))
        buttons = [
            button("", self.reset, translate("Mechanism", "Back to the drawn posture"), "Reset"),
            button("", lambda: self.step(-1), translate("Mechanism", "Step back"), "StepBack"),
            self.play_button,
            button("", lambda: self.step(1), translate("Mechanism", "Step on"), "StepOn"),
        ]
        for own in buttons:
            own.setIconSize(QtCore.QSize(22, 22))
        tip = translate("Mechanism", "Put the same links together another way, such as crossed instead of open")
        self.branch_button = button(translate("Mechanism", "Next assembly"), self.next_branch, tip)
        self.controls = [*buttons[1:], self.mode, self.speed, self.branch_button]
        group = QtWidgets.QGroupBox(translate("Mechanism", "Show"))
        grid, self.boxes = QtWidgets.QGridLayout(group), {}
        for index, (kind, caption) in enumerate(KINDS.items()):
            self.boxes[kind] = QtWidgets.QCheckBox(translate("Mechanism", caption))
            self.boxes[kind].setChecked(kind == "symbols" and not self.stage.rig.is_assembly)
            self.boxes[kind].toggled.connect(lambda _: self.posed())
            grid.addWidget(self.boxes[kind], index // 2, index % 2)
        layout.addWidget(self.status)
        layout.addWidget(self.drivers)
        layout.addLayout(row(*buttons, self.mode, self.speed))
        layout.addWidget(self.message)
        layout.addWidget(group)
        layout.addLayout(row(label(translate("Mechanism", "Drag any link to move it."), wrap=True), self.branch_button))
        layout.addStretch()
        return page

    def say(self, text: str) -> None:
        self.message.setText(text)
        self.message.setVisible(bool(text))

    def reread(self) -> None:
        stage = self.stage
        self._film = None
        self.status.setText(stage.mechanism.Status)
        driven = [driver.Label for driver in drivers_of(stage.mechanism) if has_expression(driver)]
        note = translate("Mechanism", "An expression sets {0}; the next recompute goes back to it.").format(
            ", ".join(driven)
        )
        self.say(stage.fault if stage.fault not in ("", stage.mechanism.Status) else note * bool(driven))
        if self._rig_shown != (stage.rig.model, stage.poser is None):
            self._rig_shown = stage.rig.model, stage.poser is None
            self._make_rows()
        self.annotations = Annotations(self.overlay, stage.rig)
        self.overlay.clear()
        for control in self.controls:
            control.setEnabled(bool(self.rows))
        self.boxes["centres"].setEnabled(stage.rig.model.planar)
        if not self.rows:
            self.halt()
        self.posed()

    def _make_rows(self) -> None:
        self.drivers.hide()
        self.drivers.deleteLater()
        self.drivers = QtWidgets.QWidget()
        self.layout.insertWidget(1, self.drivers)
        grid = QtWidgets.QGridLayout(self.drivers)
        grid.setContentsMargins(0, 0, 0, 0)
        self.rows = []
        with contextlib.suppress(MechanismError):
            self.stage.rig.require_sound()
            self.rows = [
                DriverRow(self, index) for index in range(len(self.stage.rig.drawn) * (self.stage.poser is not None))
            ]
        for index, own in enumerate(self.rows):
            grid.addWidget(own.plays, 2 * index, 0)
            grid.addWidget(own.box, 2 * index, 1)
            grid.addWidget(own.slider, 2 * index + 1, 0, 1, 2)
            own.plays.setChecked(index == 0)
            own.plays.toggled.connect(lambda _: self.halt())
        if self.rows:
            self.mode.setCurrentIndex(LOOP if self.rows[0].span.period else BACK_AND_FORTH)

    def posed(self) -> None:
        for own in self.rows:
            own.show()
        if self.stage.poser is not None:
            kinds = {kind for kind, box in self.boxes.items() if box.isChecked()}
            self.annotations.show(kinds, self.stage.motion, self.stage.index)

    @property
    def _playing_row(self) -> DriverRow:
        return next((own for own in self.rows if own.plays.isChecked()), self.rows[0])

    def _shoot(self) -> tuple[Motion, list[Any]]:
        """Solve a whole cycle at once, so that each frame only writes Placements."""
        own, stage = self._playing_row, self.stage
        rows = np.tile(stage.readings, (min(720 * max(1, round((own.span.period or 0) / 360)), 7200) + 1, 1))
        rows[:, own.index] = np.linspace(own.low, own.high, len(rows))
        motion = solver.solve(stage.rig.model, rows) if len(self.rows) == 1 else self._as_far_as_it_goes(rows, own)
        start = own.low + own._share(stage.readings[own.index]) * (own.high - own.low)
        self._place = float(np.abs(motion.readings[:, own.index] - start).argmin())
        return motion, stage.poser.frames(motion)

    def _as_far_as_it_goes(self, rows: Any, own: DriverRow) -> Motion:
        """With the other drivers moved, this one's range is not the drawn one's."""
        model, here = self.stage.rig.model, self.stage.readings
        low, high = cycle(solver.posed(model, here), own.index) if here != self.stage.rig.drawn else (own.low, own.high)
        rows[:, own.index] = np.linspace(
            *((own.low, own.high) if high - low == own.span.period else (low, high)), len(rows)
        )
        return solver.solve(
            model, rows[:: 1 if not np.delete(np.subtract(here, self.stage.rig.drawn), own.index).any() else 12]
        )

    def toggle(self) -> None:
        if self.timer.isActive():
            self.stage.halt()
        elif self.rows and self.stage.can_move:
            with working(translate("Mechanism", "Solving the cycle")):
                self._film = self._shoot()
                start, end = (0, len(self._film[1]) - 1)[:: 1 if self.speed.value() > 0 else -1]
                if self.mode.currentIndex() == ONCE and self._place == end:
                    self._place = start
                self._clock = time.monotonic()
                self.timer.start(round(1000 / setting("FramesPerSecond")))
                self.play_button.setIcon(qicon("Pause"))

    def _tick(self) -> None:
        now = time.monotonic()
        passed, self._clock = min(now - self._clock, 0.25), now
        if not self.stage.can_move:
            return
        try:
            motion, frames = self._film = self._film or self._shoot()
        except MechanismError as error:
            self.say(str(error))
            self.stage.halt()
            return
        last, mode = len(frames) - 1, self.mode.currentIndex()
        self._sense = self._sense if mode == BACK_AND_FORTH else 1
        place = self._place + self._sense * self.speed.value() * last * passed / self._seconds()
        at_end = not 0 <= place <= last
        self._place = place % last if mode == LOOP else min(max(place, 0), last)
        self._sense *= -1 if at_end else 1
        self.stage.show(motion, round(self._place), frames[round(self._place)])
        if at_end and mode == ONCE:
            self.stage.halt()

    def _seconds(self) -> float:
        """A cycle of many turns takes longer, or its first wheel would only flicker."""
        own = self._playing_row
        return float(setting("SecondsPerCycle") * max(1.0, (own.high - own.low) / 1440 * (own.unit == "deg")))

    def halt(self) -> None:
        self.timer.stop()
        self.play_button.setIcon(qicon("Play"))

    def step(self, sense: int) -> None:
        own = self._playing_row
        reading = self.stage.readings[own.index] + sense * (own.high - own.low) / STEPS_A_CYCLE
        own._set(reading if own.span.range is None else min(max(reading, own.low), own.high))

    def reset(self) -> None:
        self.stage.halt()
        with action(self.stage.document, translate("Mechanism", "Reset mechanism")):
            call("reset", self.stage.mechanism)

    def next_branch(self) -> None:
        self.stage.halt()
        with action(self.stage.document, translate("Mechanism", "Switch assembly")):
            count = len(self.stage.rig.assemblies)
            if count == 1:
                raise solver.MotionError(
                    translate("Mechanism", "These links go together in only one way at the drawn readings.")
                )
            call("set_branch", self.stage.mechanism, (self.stage.rig.assembly + 1) % count)

    def close(self) -> None:
        self.dock.close()

    def _closed(self) -> None:
        self.halt()
        self.dragger.close()
        self.overlay.close()
        self.stage.leave(self)
        Player.current = None
