# SPDX-License-Identifier: LGPL-2.1-or-later
"""The check: every finding in the user's labels. Clicking one selects what it is about."""

from __future__ import annotations

from typing import Any, ClassVar

from solver.kinematics.wiggling import Wiggle

from ..checking import full_report, seats_of
from ..clashes.search import overlap_shape, solids_of
from ..objects.base import owned
from ..objects.members import Joint, Link
from ..placements import containers_of
from ..summary import Finding, findings
from .acting import call, working
from .overlay import Overlay
from .qt import Dock, Gui, Qt, QtCore, QtWidgets, button, label, row, shown, translate
from .stage import Stage

OVERLAP = (1.0, 0.1, 0.1)


def select(obj: Any) -> None:
    *path, top = [obj, *containers_of(obj)]
    Gui.Selection.addSelection(top.Document.Name, top.Name, "".join(f"{own.Name}." for own in reversed(path)))


class Checks:
    current: ClassVar[Checks | None] = None

    def __init__(self, mechanism: Any) -> None:
        if Checks.current:
            Checks.current.close()
        self.stage, self.overlay = Stage.join(mechanism, self), Overlay(mechanism.Document)
        self.findings: list[Finding] = []
        self._shown: Any = None
        self._frames: list[Any] = []
        self.timer = QtCore.QTimer()
        self.timer.timeout.connect(self._tick)
        self.list = QtWidgets.QListWidget()
        self.list.setWordWrap(True)
        self.list.setSpacing(2)
        self.list.setTextElideMode(Qt.ElideNone)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarAlwaysOff)
        self.list.setVerticalScrollMode(QtWidgets.QAbstractItemView.ScrollPerPixel)
        self.list.setResizeMode(QtWidgets.QListView.Adjust)
        self.list.currentRowChanged.connect(lambda _: self._chosen())
        self.wiggle_button = button(
            translate("Mechanism", "Wiggle"),
            self.wiggle,
            translate("Mechanism", "Move the selected freedom to and fro"),
        )
        tip = translate("Mechanism", "Search the solids for overlaps and least clearances over each driver's range")
        self.clash_button = button(translate("Mechanism", "Find clashes"), self.find_clashes, tip)
        page = QtWidgets.QWidget()
        layout = QtWidgets.QVBoxLayout(page)
        layout.addWidget(label(translate("Mechanism", "Click a finding to select its parts and joints."), wrap=True))
        layout.addWidget(self.list)
        layout.addLayout(row(self.wiggle_button, self.clash_button))
        self.dock = Dock("MechanismCheck", translate("Mechanism", "Mechanism check"), page, self._closed)
        self.dock.parent().resizeDocks([self.dock], [400], Qt.Horizontal)
        Checks.current = self
        self.reread()

    def reread(self) -> None:
        stage = self.stage
        if self._shown == (own := (stage.rig.model, stage.rig.reading.findings, stage.poser is None)):
            return
        self._list(
            [Finding(translate("Mechanism", "Cannot be read"), stage.fault, "error")] if stage.poser is None else []
        )
        with working(translate("Mechanism", "Checking")):
            if stage.poser is not None:
                self._list(findings(full_report(stage.rig, stage.mechanism), shown))
            self._shown = own

    def _list(self, found: list[Finding]) -> None:
        style = QtWidgets.QStyle
        icons = {
            "note": style.SP_MessageBoxInformation,
            "warning": style.SP_MessageBoxWarning,
            "error": style.SP_MessageBoxCritical,
        }
        self.list.clear()
        self.findings = found[:1] + sorted(found[1:], key=lambda own: -list(icons).index(own.level))
        for own in self.findings:
            QtWidgets.QListWidgetItem(
                self.list.style().standardIcon(icons[own.level]), f"{own.topic}: {own.text}", self.list
            )
        self.clash_button.setEnabled(self.stage.motion is not None)
        self._chosen()

    @property
    def finding(self) -> Finding | None:
        return self.findings[self.list.currentRow()] if 0 <= self.list.currentRow() < len(self.findings) else None

    def _objects(self, finding: Finding) -> list[Any]:
        mechanism, subject = self.stage.mechanism, self.stage.rig.subject
        names = {link.LinkName: link for link in owned(mechanism, Link)}
        names |= {edge: link for link in names.values() for edge in link.Edges if edge not in names}
        joints = {joint.JointName: joint for joint in owned(mechanism, Joint)}
        if self.stage.rig.is_assembly:
            own = [
                obj for obj in mechanism.Document.Objects if hasattr(obj, "JointType") or hasattr(obj, "ObjectToGround")
            ]
            joints = {obj.Label: obj for obj in own}
        parts = [names.get(name) or mechanism.Document.getObject(name) for name in finding.links]
        if self.stage.rig.is_assembly and not parts:
            parts = [
                subject.parts[name]
                for mate in subject.layout.mates
                if mate.label in finding.joints
                for name in mate.parts
            ]
        return list(filter(None, [*parts, *map(joints.get, finding.joints)]))

    def _chosen(self) -> None:
        finding, stage = self.finding, self.stage
        self.overlay.clear()
        self.wiggle_button.setEnabled(finding is not None and finding.freedom is not None)
        if finding is None:
            return
        stage.halt()
        Gui.Selection.clearSelection()
        for obj in self._objects(finding):
            select(obj)
        if finding.reading is not None and stage.motion is not None:
            readings = list(stage.rig.drawn)
            readings[finding.driver] = finding.reading
            stage.move_to(readings)
            stage.settle()
            if finding.level == "error":
                solids = solids_of(
                    [seat for seat in seats_of(stage.rig, stage.mechanism) if seat[0].Name in finding.links]
                )
                self.overlay.solid("overlap", overlap_shape(stage.rig, solids, readings), OVERLAP)

    def wiggle(self) -> None:
        finding = self.finding
        if finding is not None and finding.freedom is not None and self.stage.can_move:
            self.stage.halt()
            with working(translate("Mechanism", "Wiggle")):
                self._frames = self.stage.poser.frames(Wiggle(self.stage.rig.reading.model, finding.freedom)) * 2
                self.timer.start(25)

    def _tick(self) -> None:
        if self._frames:
            self.stage.show(None, frame=self._frames.pop())
        else:
            self.stage.halt()

    def find_clashes(self) -> None:
        self.stage.halt()
        with working(translate("Mechanism", "Searching for clashes")):
            self._list(findings(call("report", self.stage.mechanism, interference=True), shown))
            first = next(index for index, own in enumerate(self.findings) if own.topic in ("Clash", "Conflict"))
            QtCore.QTimer.singleShot(0, lambda: Checks.current is self and self.list.setCurrentRow(first))

    def posed(self) -> None:
        self.overlay.clear()

    def halt(self) -> None:
        self.timer.stop()

    def close(self) -> None:
        self.dock.close()

    def _closed(self) -> None:
        self.halt()
        self.overlay.close()
        self.stage.leave(self)
        Checks.current = None
