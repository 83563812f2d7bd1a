# SPDX-License-Identifier: LGPL-2.1-or-later
"""Docked plots of any position, rate or measure, with a cursor tied to the player."""

from __future__ import annotations

import contextlib
import warnings
from typing import Any, ClassVar

import FreeCAD
import numpy as np
from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.figure import Figure

import solver
from solver import MechanismError
from solver.kinematics.driving import cycle

from ..export.diagrams import literal, plot
from ..export.order import Order
from ..series import Series, catalogue
from .qt import Dock, Qt, QtGui, QtWidgets, label, row, translate
from .stage import Stage

POSTURES = 721


def in_users_units(unit: str, typical: float) -> tuple[float, str]:
    """Return the size and name of the unit in which the user's schema shows a length or its rate."""
    length, slash, per = unit.partition("/")
    if length != "mm":
        return 1.0, unit
    _, factor, name = FreeCAD.Units.Quantity(typical or 1.0, FreeCAD.Units.Length).getUserPreferred()
    return factor, {'"': "in", "'": "ft"}.get(name, name) + slash + per


class Canvas(FigureCanvasQTAgg):
    """Cursors are painted over the finished picture, so that playing never redraws the curves."""

    cursor_at: Any = None

    def draw(self) -> None:
        # A dock that is still being laid out may have no width, which matplotlib cannot draw in.
        if min(self.figure.bbox.size) < 2:
            return
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            super().draw()

    def paintEvent(self, event: Any) -> None:
        if min(self.figure.bbox.size) < 2:
            return
        super().paintEvent(event)
        painter, ratio = QtGui.QPainter(self), self.device_pixel_ratio
        painter.setPen(QtGui.QPen(QtGui.QColor("#e03060"), 1.5))
        for axes in self.figure.axes if self.cursor_at is not None else ():
            x = round(axes.transData.transform((self.cursor_at, 0))[0] / ratio)
            painter.drawLine(
                x, round(self.height() - axes.bbox.y0 / ratio), x, round(self.height() - axes.bbox.y1 / ratio)
            )
        painter.end()


class Plots:
    current: ClassVar[Plots | None] = None

    def __init__(self, mechanism: Any) -> None:
        if Plots.current:
            Plots.current.close()
        self.stage = Stage.join(mechanism, self)
        self.series: list[Series] = []
        # None while there is nothing to plot.
        self.motion: Any = None
        self._shown: Any = None
        self._shows_run = False
        self.tree, self.against = QtWidgets.QTreeWidget(), QtWidgets.QComboBox()
        self.tree.setHeaderHidden(True)
        self.tree.itemChanged.connect(lambda *_: self.redraw())
        self.against.currentIndexChanged.connect(lambda _: self.redraw())
        self.canvas = Canvas(Figure(layout="constrained"))
        self.canvas.setMinimumHeight(220)
        for name in ("button_press_event", "motion_notify_event"):
            self.canvas.mpl_connect(name, self._pointed)
        self.canvas.mpl_connect("button_release_event", lambda _: self.stage.settle())
        side, page = QtWidgets.QWidget(), QtWidgets.QSplitter()
        layout = QtWidgets.QVBoxLayout(side)
        layout.setContentsMargins(4, 4, 0, 4)
        layout.addWidget(self.tree)
        layout.addLayout(row(label(translate("Mechanism", "Against")), self.against, None))
        page.addWidget(side)
        page.addWidget(self.canvas)
        page.setSizes([250, 800])
        page.setStretchFactor(1, 1)
        self.dock = Dock(
            "MechanismPlots",
            self.stage.titled(translate("Mechanism", "Mechanism plots")),
            page,
            self._closed,
            Qt.BottomDockWidgetArea,
        )
        self.dock.parent().resizeDocks([self.dock], [280], Qt.Vertical)
        Plots.current = self
        self.reread()

    def _items(self) -> list[Any]:
        tops = [self.tree.topLevelItem(index) for index in range(self.tree.topLevelItemCount())]
        return [top.child(index) for top in tops for index in range(top.childCount())]

    def chosen(self) -> list[Series]:
        return [self.series[item.data(0, Qt.UserRole)] for item in self._items() if item.checkState(0) == Qt.Checked]

    def reread(self) -> None:
        rig, points, traced = self.stage.rig, {}, []
        loaded: Any = None
        with contextlib.suppress(MechanismError):
            loaded = rig.loaded
        with contextlib.suppress(MechanismError):
            order = Order(rig, [], mechanism=self.stage.mechanism)
            points, traced = order.traced_points, [own.name for own in order.traced]
        if self._shown == (shown := (rig.model, loaded, points, self.stage.fault)) and not self._shows_run:
            self.posed()
            return
        before = [own.heading for own in self.chosen()]
        had_efforts, self._shows_run = any(own.kind == "Drive" for own in self.series), False
        self._shown, self.series = shown, catalogue(rig, points)
        likely = [own for own in self.series if own.owner in traced[:1] and own.what in ("velocity", "acceleration")]
        wanted = set(before) & {own.heading for own in self.series} or {
            own.heading for own in likely or self.series[:1]
        }
        wanted |= {own.heading for own in self.series if own.what == "effort" and not had_efforts}
        for widget in (self.tree, self.against):
            widget.blockSignals(True)
            widget.clear()
        groups: dict[str, Any] = {}
        for index, own in enumerate(self.series):
            title = translate("Mechanism", "Measures") if own.kind == "Measure" else f"{own.kind} {own.owner}"
            group = groups[title] = groups.get(title) or QtWidgets.QTreeWidgetItem(self.tree, [title])
            item = QtWidgets.QTreeWidgetItem(group, [f"{own.owner} {own.what}" if own.kind == "Measure" else own.what])
            item.setData(0, Qt.UserRole, index)
            item.setCheckState(0, Qt.Checked if own.heading in wanted else Qt.Unchecked)
            group.setExpanded(group.isExpanded() or own.heading in wanted)
        self.against.addItems([*(driver.name for driver in rig.model.drivers), translate("Mechanism", "Time")])
        for widget in (self.tree, self.against):
            widget.blockSignals(False)
        self.redraw()

    def show_run(self) -> None:
        """Offer the motion under load, and turn to it."""
        self.against.blockSignals(True)
        if not self._shows_run:
            self.against.addItem(translate("Mechanism", "Time, under load"))
        self._shows_run = True
        self.against.setCurrentIndex(self.against.count() - 1)
        self.against.blockSignals(False)
        self.redraw()

    def _solve(self) -> str:
        """Solve the cycle, and return the caption of the axis that it is plotted against."""
        rig = self.stage.rig
        rig.require_sound()
        if self.stage.run and self.against.currentIndex() > len(rig.drawn):
            self.motion, self.across, self.driver = self.stage.run.motion, self.stage.run.times, -1
            return translate("Mechanism", "Time (s), under load")
        self.driver = self.against.currentIndex() % max(len(rig.drawn), 1)
        self.span, driver, unit = (
            solver.reach(rig.model, self.driver),
            rig.model.drivers[self.driver],
            rig.units()[self.driver],
        )
        rows = np.tile(rig.drawn, (POSTURES, 1))
        first, last = rig.cycle if len(rig.drawn) == 1 else cycle(rig.model, self.driver)
        self.lap = last - first if self.span.period else None
        # A cycle is shown from zero, unless a load's table starts it elsewhere.
        self.first = 0.0 if self.lap and first == driver.drawn else first
        rows[:, self.driver] = np.linspace(self.first, self.first + last - first, POSTURES)
        self.motion, readings = solver.solve(rig.model, rows), rows[:, self.driver]
        if self.against.currentIndex() < len(rig.drawn):
            factor, name = in_users_units(unit, float(np.abs(readings).max()))
            self.across = readings / factor
            return literal(f"{driver.name} ({name})")
        if not driver.speed:
            raise solver.InputError(
                translate("Mechanism", "The driver's Speed is zero, so time tells nothing; give it a speed.")
            )
        speeds = np.eye(len(rig.drawn))[[self.driver]] * driver.speed
        self.motion = self.motion.with_rates(speeds)
        self.across = (readings - readings[0 if driver.speed > 0 else -1]) / (
            np.degrees(driver.speed) if unit == "deg" else driver.speed
        )
        return translate("Mechanism", "Time (s), at constant speed")

    def redraw(self) -> None:
        figure, colours = self.canvas.figure, self.tree.palette()
        paper, ink = (colours.color(role).name() for role in (QtGui.QPalette.Base, QtGui.QPalette.Text))
        figure.clear()
        figure.set_facecolor(paper)
        by_unit: dict[str, list[Series]] = {}
        for own in self.chosen():
            by_unit.setdefault(own.unit, []).append(own)
        try:
            caption = self._solve()
            for number, (unit, series) in enumerate(by_unit.items(), 1):
                values = [own.values(self.motion) for own in series]
                factor, name = in_users_units(unit, self.stage.rig.size / 10)
                axes = figure.add_subplot(1, len(by_unit), number, facecolor=paper)
                plot(axes, self.across, series, [own / factor for own in values], name)
                axes.set_xlabel(caption)
                axes.tick_params(colors=ink, labelsize=8)
                legend = axes.legend(fontsize=8, facecolor=paper, labelcolor=ink)
                legend.set_in_layout(False)
                for part in (axes.xaxis.label, axes.yaxis.label, *axes.spines.values()):
                    part.set(color=ink)
        except MechanismError as error:
            self.motion = None
            figure.clear()
            figure.text(0.5, 0.5, literal(str(error)), ha="center", color=ink, wrap=True)
        self.canvas.draw_idle()
        self.posed()

    def posed(self) -> None:
        self.canvas.cursor_at = None
        if self.motion is not None and self.driver < 0:
            self.canvas.cursor_at = float(self.across[self.stage.index]) if self.stage.motion is self.motion else None
        elif self.motion is not None and self.stage.motion is not None:
            reading = self.stage.readings[self.driver]
            reading = self.first + (reading - self.first) % self.lap if self.lap else reading
            self.canvas.cursor_at = float(np.interp(reading, self.motion.readings[:, self.driver], self.across))
        self.canvas.update()

    def _pointed(self, event: Any) -> None:
        if event.button == 1 and event.xdata is not None and self.motion is not None:
            for audience in self.stage.audience:
                audience.halt()
            self.stage.show(self.motion, int(np.abs(self.across - event.xdata).argmin()))

    def halt(self) -> None:
        """A plot moves nothing by itself."""

    def close(self) -> None:
        self.dock.close()

    def _closed(self) -> None:
        self.stage.leave(self)
        Plots.current = None
