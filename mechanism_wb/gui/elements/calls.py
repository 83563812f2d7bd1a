# SPDX-License-Identifier: LGPL-2.1-or-later
"""The scripting calls for elements, made through the console."""

from __future__ import annotations

import sys
from typing import Any

from ..acting import as_code
from ..qt import Gui


def call(function: str, *arguments: Any, **named: Any) -> Any:
    given = [*map(as_code, arguments), *(f"{key}={as_code(value)}" for key, value in named.items())]
    Gui.addModule("mechanism_wb.elements.api")
    Gui.doCommand(f"result = mechanism_wb.elements.api.{function}({', '.join(given)})")
    return vars(sys.modules["__main__"])["result"]


def show_all(isometric: bool = False) -> None:
    view: Any = getattr(Gui.ActiveDocument, "ActiveView", None)
    if hasattr(view, "fitAll"):
        if isometric:
            view.viewIsometric()
        view.fitAll()
