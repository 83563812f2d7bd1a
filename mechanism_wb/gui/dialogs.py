# SPDX-License-Identifier: LGPL-2.1-or-later
"""Small questions: a file, a choice from a list, the sizes of parts."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from .qt import Gui, QtWidgets, amount, label, quantity_box, run_modal, translate


def form(title: str, rows: list[tuple[str, Any]]) -> bool:
    dialog = QtWidgets.QDialog(Gui.getMainWindow())
    dialog.setObjectName("MechanismDialog")
    dialog.setWindowTitle(title)
    layout, buttons = (
        QtWidgets.QFormLayout(dialog),
        QtWidgets.QDialogButtonBox(QtWidgets.QDialogButtonBox.Ok | QtWidgets.QDialogButtonBox.Cancel),
    )
    for caption, widget in [*rows, ("", buttons)]:
        layout.addRow(*([label(caption), widget] if caption else [widget]))
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    accepted = bool(run_modal(dialog))
    dialog.deleteLater()
    return accepted


def choose(title: str, question: str, options: list[tuple[str, str]]) -> str | None:
    """Each option is a name and what to show for it."""
    box = QtWidgets.QListWidget()
    box.addItems([text for _, text in options])
    box.setCurrentRow(0)
    box.itemDoubleClicked.connect(lambda _: box.window().accept())
    return options[box.currentRow()][0] if form(title, [("", label(question, wrap=True)), ("", box)]) else None


def part_sizes(suggested: dict[str, float]) -> dict[str, float] | None:
    captions = {
        "width": translate("Mechanism", "Width of links"),
        "thickness": translate("Mechanism", "Thickness"),
        "pin": translate("Mechanism", "Diameter of pins"),
    }
    boxes = {name: quantity_box("mm", suggested[name], 1e-3) for name in captions}
    accepted = form(translate("Mechanism", "Make parts"), [(captions[name], box) for name, box in boxes.items()])
    return {name: amount(box) for name, box in boxes.items()} if accepted else None


def file(title: str, kinds: dict[str, str], near: str, name: str = "") -> str | None:
    """Ask for a file to open or, given a name, to write. `kinds` maps each ending to its description."""
    dialog, filters = (
        QtWidgets.QFileDialog(Gui.getMainWindow(), title),
        {f"{text} (*{end})": end for end, text in kinds.items()},
    )
    dialog.setObjectName("MechanismFile")
    dialog.setNameFilters(list(filters))
    dialog.setDirectory(str(Path(near).parent if near else Path.home()))
    if name:
        dialog.setAcceptMode(QtWidgets.QFileDialog.AcceptSave)
        dialog.setDefaultSuffix(next(iter(kinds))[1:])
        dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(filters[chosen][1:]))
        dialog.selectFile("".join(own if own.isalnum() or own in " -_" else "_" for own in name))
    else:
        dialog.setFileMode(QtWidgets.QFileDialog.ExistingFile)
    path = dialog.selectedFiles()[0] if run_modal(dialog) else None
    dialog.deleteLater()
    return path
