# SPDX-License-Identifier: LGPL-2.1-or-later
"""Choose a format by the file's ending, and write the file whole or not at all."""

from __future__ import annotations

import importlib
import os
from pathlib import Path

from solver import InputError
from solver.errors import listed
from solver.model.files import as_text, write_whole

from .order import Order

# Loaded when needed, since matplotlib is slow to import.
WRITERS = {
    ".csv": ("tables", "as_csv"),
    ".svg": ("vectors", "as_svg"),
    ".dxf": ("vectors", "as_dxf"),
    ".gif": ("diagrams", "as_gif"),
    ".png": ("diagrams", "as_png"),
    ".html": ("report", "as_html"),
    ".json": ("writing", "as_model"),
}


def as_model(order: Order) -> bytes:
    return as_text(order.rig.loaded).encode("utf-8")


def export(order: Order, path: str | os.PathLike[str]) -> None:
    ending = Path(path).suffix.lower()
    if ending not in WRITERS:
        raise InputError(f"Cannot tell what to write to '{path}'; end its name in one of {listed(WRITERS)}.")
    module, function = WRITERS[ending]
    write_whole(path, getattr(importlib.import_module(f"{__package__}.{module}"), function)(order))
