# SPDX-License-Identifier: LGPL-2.1-or-later
"""The scripting calls for elements, made through the console."""

from __future__ import annotations

from typing import Any

from ..acting import calls_in
from ..qt import Gui

call = calls_in("mechanism_wb.elements.api")


def show_all(isometric: bool = False) -> None:
    view: Any = getattr(Gui.ActiveDocument, "ActiveView", None)
    if hasattr(view, "fitAll"):
        if isometric:
            view.viewIsometric()
        view.fitAll()
