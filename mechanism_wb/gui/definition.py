# SPDX-License-Identifier: LGPL-2.1-or-later
"""The definition panel: what was recognised, and the means to correct it by picking."""

from __future__ import annotations

import functools
import html
from collections.abc import Callable
from typing import Any, ClassVar

import FreeCAD

from solver import InputError, MechanismError
from solver.errors import listed

from .. import palette
from ..choices import PAIR_TYPES
from ..readers.subject import is_assembly, is_sketch
from ..summary import in_a_sentence
from . import picking
from .acting import action, is_busy, working
from .annotations import Annotations
from .draft import Draft, pair_names
from .overlay import Overlay
from .preferences import setting
from .qt import QT_TRANSLATE_NOOP, Dock, Gui, Qt, QtCore, QtWidgets, button, label, qicon, row, shown, swatch, translate

JOINT_TYPES = {
    "revolute": QT_TRANSLATE_NOOP("Mechanism", "Pin"),
    "slot": QT_TRANSLATE_NOOP("Mechanism", "Pin in a slot"),
    "prismatic": QT_TRANSLATE_NOOP("Mechanism", "Slider"),
    "fixed": QT_TRANSLATE_NOOP("Mechanism", "Welded"),
    "gear": QT_TRANSLATE_NOOP("Mechanism", "Gears"),
    "cam": QT_TRANSLATE_NOOP("Mechanism", "Cam"),
    "none": QT_TRANSLATE_NOOP("Mechanism", "Not joined"),
}
OTHER_JOINTS = {
    "relation": QT_TRANSLATE_NOOP("Mechanism", "Tie"),
    "curve": QT_TRANSLATE_NOOP("Mechanism", "Point on a curve"),
}


class Definition:
    """A task panel; while the Sketcher has the task view, a dock."""

    current: ClassVar[Definition | None] = None

    def __init__(self, draft: Draft, then: Callable[[Any], Any] | None = None) -> None:
        if Definition.current:
            Definition.current.reject()
        self.draft, self.then, self.document = draft, then, draft.source.Document
        self.overlay, self.dock = Overlay(self.document), None
        self.buttons: dict[str, Any] = {}
        self.form = self._widgets()
        Definition.current = self
        self._show()
        FreeCAD.addDocumentObserver(self)
        if Gui.Control.activeDialog():
            buttons = QtWidgets.QDialogButtonBox(QtWidgets.QDialogButtonBox.Ok | QtWidgets.QDialogButtonBox.Cancel)
            buttons.accepted.connect(self.accept)
            buttons.rejected.connect(self.reject)
            self.form.layout().addWidget(buttons)
            self.dock = Dock("MechanismDefinition", self.form.windowTitle(), self.form, self.reject)
        else:
            Gui.Control.showDialog(self)

    def _widgets(self) -> Any:
        form, for_sketch = QtWidgets.QWidget(), is_sketch(self.draft.source)
        form.setWindowTitle(translate("Mechanism", "Define mechanism"))
        form.setWindowIcon(qicon("Define"))
        self.verdict, self.hint, self.tree = label(wrap=True), label(wrap=True), QtWidgets.QTreeWidget()
        font = self.verdict.font()
        font.setBold(True)
        self.verdict.setFont(font)
        self.tree.setHeaderHidden(True)
        self.tree.setColumnCount(2)
        self.tree.setIndentation(12)
        self.tree.setMinimumHeight(220)
        self.tree.currentItemChanged.connect(
            lambda *_: self.buttons["remove"].setEnabled(self._removable() is not None)
        )
        self.options, self.joint_type = QtWidgets.QComboBox(), QtWidgets.QComboBox()
        self.options.setSizeAdjustPolicy(QtWidgets.QComboBox.AdjustToMinimumContentsLengthWithIcon)
        self.options.activated.connect(self._option_chosen)
        for kind, caption in JOINT_TYPES.items():
            self.joint_type.addItem(translate("Mechanism", caption), kind)
        self.hold_others = QtWidgets.QCheckBox(translate("Mechanism", "Hold undriven joints"))
        self.hold_others.setChecked(bool(self.draft.choices.get("hold_others")))
        self.hold_others.clicked.connect(
            lambda *_: self._change(lambda: self.draft.choices.update(hold_others=self.hold_others.isChecked()))
        )
        actions = {
            "link": (
                translate("Mechanism", "One link"),
                translate("Mechanism", "Pick edges in the view; they then move as one"),
                self._make_link,
            ),
            "ground": (
                translate("Mechanism", "Ground"),
                translate("Mechanism", "Pick an edge, or a link above; it is then held still"),
                self._make_ground,
            ),
            "edges": (
                translate("Mechanism", "Only"),
                translate("Mechanism", "Pick edges; the others are left out"),
                self._only_these,
            ),
            "joint": (
                translate("Mechanism", "Joint:"),
                translate("Mechanism", "Pick a vertex, a constraint, two pitch circles, or a cam and its follower"),
                self._make_joint,
            ),
            "driver": (
                translate("Mechanism", "Driver"),
                translate("Mechanism", "Pick a dimension, an edge, a vertex, or a joint above"),
                self._make_driver,
            ),
            "hold": (
                translate("Mechanism", "Hold"),
                translate("Mechanism", "Pick a joint; it then stays as drawn"),
                self._hold,
            ),
            "remove": (
                translate("Mechanism", "Remove"),
                translate("Mechanism", "Take away the driver or correction selected above"),
                self._remove,
            ),
        }
        self.buttons = {
            key: button(text, functools.partial(self._change, own), tip) for key, (text, tip, own) in actions.items()
        }
        group = QtWidgets.QGroupBox(translate("Mechanism", "Make what is picked"))
        picks, layout = QtWidgets.QVBoxLayout(group), QtWidgets.QVBoxLayout(form)
        if for_sketch:
            picks.addLayout(row(self.buttons["link"], self.buttons["ground"]))
            picks.addLayout(row(self.buttons["joint"], self.joint_type))
        picks.addLayout(row(self.buttons["driver"], self.buttons["hold"], *[self.buttons["edges"]] * for_sketch))
        # The task view is narrow, and does not scroll sideways.
        layout.setContentsMargins(2, 2, 2, 2)
        picks.setContentsMargins(2, group.fontMetrics().height(), 2, 2)
        for widget in (*self.buttons.values(), self.joint_type, self.options):
            widget.setMinimumWidth(50)
        for widget in (self.verdict, self.hint, self.tree):
            layout.addWidget(widget)
        layout.addLayout(row(self.options, self.buttons["remove"]))
        for widget in (group, self.hold_others):
            layout.addWidget(widget)
        return form

    def _option_chosen(self, index: int) -> None:
        if index:
            self._change(lambda: self.draft.add_driver(self.options.itemData(index)))

    def _section(self, title: str, rows: list[tuple[str, str, Any, Any]]) -> None:
        if rows:
            top = QtWidgets.QTreeWidgetItem(self.tree, [f"{title} ({len(rows)})"])
            top.setFirstColumnSpanned(True)
            top.setExpanded(len(rows) < 12)
            for name, detail, picture, data in rows:
                item = QtWidgets.QTreeWidgetItem(top, [name, detail])
                item.setToolTip(1, f"<qt>{html.escape(detail)}</qt>")
                item.setIcon(0, picture)
                item.setData(0, Qt.UserRole, len(self._data))
                self._data.append(data)

    def _show(self) -> None:
        draft, rig = self.draft, self.draft.rig
        self.tree.clear()
        self.overlay.clear()
        self._data: list[tuple[str, Any]] = []
        units = (
            dict(zip((driver.name for driver in rig.model.drivers), map(shown, rig.drawn, rig.units()), strict=True))
            if rig
            else {}
        )
        drivers = [
            (own["name"], units.get(own["name"], ""), qicon("AddDriver"), ("drivers", own)) for own in draft.drivers
        ]
        self._section(translate("Mechanism", "Drivers"), drivers)
        self._section(translate("Mechanism", "Corrections"), self._corrections())
        self.verdict.setText(draft.fault)
        self.hint.setText("")
        if rig:
            report, model = rig.report(measures=False), rig.reading.model
            labels, edges = report.get("labels", {}), report.get("links", {})
            self.verdict.setText(in_a_sentence(report, shown))
            links = [
                (labels.get(own, own), ", ".join(edges.get(own, [])), swatch(colour), ("link", own))
                for own, colour in palette.colours(model).items()
            ]
            self._section(translate("Mechanism", "Links"), links)
            joints: list[tuple[str, str, str | None, tuple[str, ...]]] = [
                (name, "revolute", name, own) for name, own in model.pins.items()
            ]
            joints += [
                (own.name, own.type, own.at if is_sketch(draft.source) else own.name, own.links)
                for own in model.joints
                if own.type != "stop"
            ]
            kinds = {kind: translate("Mechanism", caption) for kind, caption in (JOINT_TYPES | OTHER_JOINTS).items()}
            described = [
                (name, f"{kinds.get(kind, kind.capitalize())}: {listed(labels.get(link, link) for link in own)}", at)
                for name, kind, at, own in joints
            ]
            self._section(
                translate("Mechanism", "Joints"),
                [(name, text, qicon("Joint"), ("joint", at or name)) for name, text, at in described],
            )
            remarks = {
                "stretching": translate("Mechanism", "Stretches as it moves: {0}."),
                "kept_as_drawn": translate("Mechanism", "No length given, so kept as drawn: {0}."),
                "loose": translate("Mechanism", "Not tied to the ground, so left out: {0}."),
            }
            self.hint.setText(
                " ".join(
                    text.format(listed(labels.get(own, own) for own in report[key]))
                    for key, text in remarks.items()
                    if report.get(key)
                )
            )
            annotations = Annotations(self.overlay, rig)
            if not is_assembly(draft.source):
                annotations.show_links()
            annotations.show({"symbols"}, None)
        self.hint.setVisible(bool(self.hint.text()))
        self.tree.resizeColumnToContents(0)
        self.buttons["remove"].setEnabled(False)
        self.options.clear()
        self.options.addItem(translate("Mechanism", "Add a driver…"))
        for name, kind in draft.options():
            self.options.addItem(f"{name} ({kind})", name)

    def _corrections(self) -> list[tuple[str, str, Any, Any]]:
        choices, rows = self.draft.choices, []
        if choices.get("edges"):
            rows.append(
                (translate("Mechanism", "Only"), listed(own["name"] for own in choices["edges"]), ("edges", None))
            )
        rows += [(translate("Mechanism", "Ground"), own["name"], ("ground", own)) for own in choices.get("ground", [])]
        rows += [
            (translate("Mechanism", "One link"), listed(edge["name"] for edge in own), ("links", own))
            for own in choices.get("links", [])
        ]
        rows += [
            (translate("Mechanism", JOINT_TYPES[own["type"]]), own["name"], ("joints", own))
            for own in choices.get("joints", [])
        ]
        rows += [
            (translate("Mechanism", JOINT_TYPES[own["type"]]), listed(pair_names(own)), ("pairs", own))
            for own in choices.get("pairs", [])
        ]
        rows += [(translate("Mechanism", "Held"), own["name"], ("hold", own)) for own in choices.get("hold", [])]
        return [(name, detail, qicon("Define"), data) for name, detail, data in rows]

    def _row(self) -> tuple[str, Any]:
        item = self.tree.currentItem()
        return self._data[item.data(0, Qt.UserRole)] if item is not None and item.parent() is not None else ("", None)

    def _removable(self) -> tuple[str, Any] | None:
        return self._row() if self._row()[0] not in ("", "link", "joint") else None

    def _picks(self, row_kind: str, what: str) -> list[str]:
        """Return what is picked in the view; failing that, the selected row if it is of this kind."""
        draft, (kind, name) = self.draft, self._row()
        names = [own.obj.Label for own in picking.selection() if hasattr(own.obj, "JointType")]
        names += picking.names_on(draft.mechanism, draft.subject, draft.rig)
        if not names and kind == row_kind and draft.rig:
            names = draft.rig.reading.findings.get("links", {}).get(name, [name])[:1] if kind == "link" else [name]
        if not names:
            raise InputError(what)
        return names

    def _make_link(self) -> None:
        self.draft.add(
            "links", [self._picks("", translate("Mechanism", "Pick the edges of one link in the view first."))]
        )

    def _make_ground(self) -> None:
        self.draft.add(
            "ground",
            self._picks("link", translate("Mechanism", "Pick an edge in the view, or a link in the list, first.")),
        )

    def _only_these(self) -> None:
        self.draft.add(
            "edges", self._picks("", translate("Mechanism", "Pick the mechanism's edges in the view first."))
        )

    def _make_joint(self) -> None:
        if (kind := self.joint_type.currentData()) in PAIR_TYPES:
            what = translate("Mechanism", "Pick two pitch circles, or a closed curve and its follower, first.")
            self.draft.add_pair(self._picks("", what), kind)
            return
        names = self._picks("joint", translate("Mechanism", "Pick a vertex or a constraint first."))
        self.draft.add("joints", dict.fromkeys(names, self.joint_type.currentData()))

    def _make_driver(self) -> None:
        for name in self._picks(
            "joint", translate("Mechanism", "Pick a dimension, an edge, a vertex or a joint first.")
        ):
            self.draft.add_driver(name)

    def _hold(self) -> None:
        self.draft.add("hold", self._picks("joint", translate("Mechanism", "Pick a joint first.")))

    def _remove(self) -> None:
        key, entry = self._removable() or self._row()
        if key == "drivers":
            self.draft.drivers.remove(entry)
        elif self._removable():
            self.draft.choices[key] = [own for own in self.draft.choices[key] if entry is not None and own is not entry]

    def _change(self, change: Callable[[], Any]) -> None:
        """A change that cannot be read is taken back, and the panel says why."""
        draft = self.draft
        before, could_be_read, refusal = (list(draft.drivers), dict(draft.choices)), draft.rig is not None, ""
        with working(translate("Mechanism", "Reading the mechanism")):
            try:
                change()
                draft.read()
                refusal = draft.fault if could_be_read else ""
            except MechanismError as error:
                refusal = str(error)
            if refusal:
                draft.drivers, draft.choices = before
                draft.read()
            else:
                Gui.Selection.clearSelection()
            self._show()
            if refusal:
                self.hint.setText(refusal)
                self.hint.show()

    def _reread(self) -> None:
        if Definition.current is self and not is_busy():
            with working(translate("Mechanism", "Reading the mechanism")):
                self.draft.read()
                self._show()

    def slotRecomputedDocument(self, document: Any) -> None:
        if document == self.document and not is_busy():
            QtCore.QTimer.singleShot(0, self._reread)

    slotCommitTransaction = slotUndoDocument = slotRedoDocument = slotRecomputedDocument

    def slotDeletedDocument(self, document: Any) -> None:
        if document == self.document:
            self.reject()

    def slotDeletedObject(self, obj: Any) -> None:
        if obj in (self.draft.source, self.draft.mechanism):
            self.reject()

    def accept(self) -> bool:
        draft, made = self.draft, []
        title = (
            translate("Mechanism", "Define mechanism")
            if draft.mechanism
            else translate("Mechanism", "Create mechanism")
        )
        with action(self.document, title):
            mechanism = draft.apply()
            if (
                not draft.mechanism
                and is_sketch(draft.source)
                and setting("HideSketch")
                and picking.edited_sketch() is None
            ):
                draft.source.ViewObject.Visibility = False
            made.append(mechanism)
        if made:
            self.reject()
            if self.then:
                QtCore.QTimer.singleShot(0, functools.partial(self.then, made[0]))
        return bool(made)

    def reject(self) -> bool:
        if Definition.current is self:
            Definition.current = None
            FreeCAD.removeDocumentObserver(self)
            self.overlay.close()
            self.dock.close() if self.dock else Gui.Control.closeDialog()
        return True
