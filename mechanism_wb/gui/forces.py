# SPDX-License-Identifier: LGPL-2.1-or-later
"""The forces panel: masses and loads, peak and RMS values, the flywheel, rests, and motion under load."""

from __future__ import annotations

import functools
import html
import time
from typing import Any, ClassVar

import numpy as np

from solver import MechanismError, forces
from solver.forces.report import summary

from .. import force_words
from ..export.order import Order
from ..objects.base import owned
from ..objects.loads import Loading
from . import load_dialogs
from .acting import action, call, working
from .plots import Plots
from .preferences import setting
from .qt import Dock, Qt, QtCore, QtWidgets, button, label, number_box, row, translate
from .stage import Stage

GRAVITY = 9.80665


class ForcesPanel:
    current: ClassVar[ForcesPanel | None] = None

    def __init__(self, mechanism: Any) -> None:
        if ForcesPanel.current:
            ForcesPanel.current.close()
        self.stage, self._began = Stage.join(mechanism, self), 0.0
        self.timer = QtCore.QTimer()
        self.timer.timeout.connect(self._tick)
        scroll = QtWidgets.QScrollArea()
        scroll.setWidgetResizable(True)
        scroll.setWidget(self._widgets())
        scroll.setMinimumWidth(scroll.widget().minimumSizeHint().width() + 20)
        self.dock = Dock(
            "MechanismForces",
            self.stage.titled(translate("Mechanism", "Mechanism forces")),
            scroll,
            self._closed,
            tall=True,
        )
        ForcesPanel.current = self
        self.reread()

    def _widgets(self) -> Any:
        page = QtWidgets.QWidget()
        layout = QtWidgets.QVBoxLayout(page)
        self.gravity, self.density = QtWidgets.QComboBox(), number_box(low=0)
        self.solids = QtWidgets.QCheckBox(translate("Mechanism", "Weigh solids, at kg/m³"))
        self.solids.setToolTip(translate("Mechanism", "A solid's own material comes before this density"))
        self.gravity.activated.connect(lambda _: self._set(gravity=self._gravities[self.gravity.currentIndex()]))
        self.solids.clicked.connect(lambda *_: self._set(solids=self.solids.isChecked(), density=self.density.value()))
        self.density.editingFinished.connect(self._density_typed)
        adding = {
            translate("Mechanism", "Load…"): load_dialogs.add_load,
            translate("Mechanism", "Spring…"): load_dialogs.add_spring,
            translate("Mechanism", "Friction…"): load_dialogs.add_friction,
            translate("Mechanism", "Mass…"): load_dialogs.set_mass,
        }
        tip = translate("Mechanism", "Pick a point, a link or a joint first")
        self.adders = [button(text, functools.partial(own, self.stage.mechanism), tip) for text, own in adding.items()]
        self.table, self.notes, self.answer = QtWidgets.QTreeWidget(), label(wrap=True), label(wrap=True)
        self.table.setHeaderLabels(force_words.HEADINGS[:4])
        self.table.setRootIsDecorated(False)
        # A name may be cut short, but never a number.
        self.table.header().setStretchLastSection(False)
        self.table.header().setSectionResizeMode(QtWidgets.QHeaderView.ResizeToContents)
        self.table.header().setSectionResizeMode(0, QtWidgets.QHeaderView.Stretch)
        self.table.setTextElideMode(Qt.ElideMiddle)
        self.table.setMinimumWidth(50 * self.table.fontMetrics().averageCharWidth())
        self.table.setMinimumHeight(130)
        self.fluctuation, self.duration = number_box(0.05, low=0), number_box(2.0, low=0)
        self.stall, self.top_speed = number_box(), number_box()
        self.stall.setToolTip(translate("Mechanism", "The motor's effort at rest, in N·m or N; zero for no motor"))
        self.top_speed.setToolTip(
            translate("Mechanism", "The speed, in rad/s or mm/s, at which that has fallen to nothing; zero if never")
        )
        self.size_button = button(translate("Mechanism", "Size flywheel"), self.size_flywheel)
        self.rests_button = button(
            translate("Mechanism", "Next rest"),
            self.next_rest,
            translate("Mechanism", "Find the postures of equilibrium"),
        )
        self.balance_button = button(translate("Mechanism", "Counterweights"), self.balance)
        self.release_button = button(
            translate("Mechanism", "Release"),
            self.release,
            translate("Mechanism", "Let it move under its loads from here"),
        )
        layout.addLayout(row(self.solids, self.density))
        layout.addLayout(row(label(translate("Mechanism", "Gravity")), self.gravity))
        layout.addLayout(row(*self.adders))
        layout.addWidget(self.table, 1)
        layout.addWidget(self.notes)
        layout.addLayout(row(label(translate("Mechanism", "Speed fluctuation")), self.fluctuation, self.size_button))
        layout.addLayout(row(self.rests_button, self.balance_button))
        layout.addLayout(row(label(translate("Mechanism", "Motor: stall, top speed")), self.stall, self.top_speed))
        layout.addLayout(row(label(translate("Mechanism", "Seconds")), self.duration, self.release_button))
        layout.addWidget(self.answer)
        return page

    @property
    def _speed_units(self) -> list[str]:
        return ["rad/s" if unit == "deg" else f"{unit}/s" for unit in self.stage.rig.units()]

    def _settings(self) -> Any:
        return next(iter(owned(self.stage.mechanism, Loading)), None)

    def _set(self, **values: Any) -> None:
        self.stage.halt()
        with action(self.stage.document, translate("Mechanism", "Set masses and gravity")):
            call("set_loading", self.stage.mechanism, **({"solids": self.solids.isChecked()} | values))

    def _density_typed(self) -> None:
        if self.density.value() != getattr(self._settings(), "Density", 0.0):
            self._set(density=self.density.value(), solids=True)

    def _show_settings(self) -> None:
        settings = self._settings()
        now = [0.0] * 3 if settings is None else list(settings.Gravity)
        options = {translate("Mechanism", "None"): [0.0] * 3}
        for axis in (2, 1, 0):
            options[translate("Mechanism", "Down the world's {0} axis").format("XYZ"[axis])] = (
                0.0 - GRAVITY * np.eye(3)[axis]
            ).tolist()
        if now not in options.values():
            options[", ".join(f"{round(part, 6) + 0.0:g}" for part in now) + " m/s²"] = now
        self._gravities = list(options.values())
        self.gravity.clear()
        self.gravity.addItems(list(options))
        self.gravity.setCurrentIndex(self._gravities.index(now))
        self.solids.setChecked(getattr(settings, "UseSolids", False))
        self.density.setValue(getattr(settings, "Density", 0.0))

    def reread(self) -> None:
        rig = self.stage.rig
        self.halt()
        self._show_settings()
        self.table.clear()
        self.answer.setText("")
        try:
            if self.stage.poser is None:
                raise MechanismError(self.stage.fault)
            found = rig.forces(Order(rig, []).motion(721))
            for own in force_words.rows(rig, summary(found)):
                QtWidgets.QTreeWidgetItem(self.table, own[:4]).setToolTip(0, f"<p>{html.escape(own[0])}</p>")
            speeds = [f"{own.speed:g} {unit}" for own, unit in zip(rig.model.drivers, self._speed_units, strict=True)]
            notes = [translate("Mechanism", "At the driver's Speed, {0}.").format(", ".join(speeds)), *found.notes]
        except MechanismError as error:
            notes = [str(error)]
        self.notes.setText("\n".join(notes))

    def size_flywheel(self) -> None:
        with working(translate("Mechanism", "Sizing the flywheel")):
            self.answer.setText(force_words.flywheel(forces.flywheel(self.stage.rig.loaded, self.fluctuation.value())))

    def balance(self) -> None:
        with working(translate("Mechanism", "Balancing")):
            self.answer.setText(force_words.balance(self.stage.rig, forces.counterweights(self.stage.rig.loaded)))

    def next_rest(self) -> None:
        stage, rests = self.stage, []
        stage.halt()
        with working(translate("Mechanism", "Finding the rests")):
            rests = forces.equilibria(stage.rig.loaded)
            self.answer.setText("\n".join(force_words.rest(stage.rig, own) for own in rests) or force_words.NO_REST)
        if rests:
            stage.move_to([next((own for own in rests if own.reading > stage.readings[0] + 1e-6), rests[0]).reading])
            stage.settle()

    def release(self) -> None:
        stage, was_running = self.stage, self.timer.isActive()
        stage.halt()
        if was_running or not stage.can_move:
            return
        stall, top, seconds = self.stall.value(), abs(self.top_speed.value()), self.duration.value()
        motor = (lambda speed: stall - abs(stall) * speed / top) if top else stall
        with working(translate("Mechanism", "Integrating the motion")):
            postures = int(min(max(721, 120 * seconds), 7200))
            stage.run = forces.release(
                stage.rig.loaded, seconds, next(iter(stage.readings), None), 0.0, motor, postures
            )
            self.answer.setText(
                stage.run.ended
                or translate("Mechanism", "Its speed at the end is {0:.5g} {1}.").format(
                    stage.run.speeds[-1], self._speed_units[0]
                )
            )
            if Plots.current is None or Plots.current.stage is not stage:
                Plots(stage.mechanism)
            if Plots.current is not None:
                Plots.current.show_run()
            self._began = time.monotonic()
            self.timer.start(round(1000 / setting("FramesPerSecond")))
            self.release_button.setText(translate("Mechanism", "Stop"))

    def _tick(self) -> None:
        run = self.stage.run
        if run is None or not self.stage.can_move:
            self.halt()
            return
        index = min(int(np.searchsorted(run.times, time.monotonic() - self._began)), len(run.times) - 1)
        self.stage.show(run.motion, index)
        if index == len(run.times) - 1:
            self.stage.halt()

    def posed(self) -> None:
        """The figures are the whole cycle's."""

    def halt(self) -> None:
        self.timer.stop()
        self.release_button.setText(translate("Mechanism", "Release"))

    def close(self) -> None:
        self.dock.close()

    def _closed(self) -> None:
        self.halt()
        self.stage.leave(self)
        ForcesPanel.current = None
