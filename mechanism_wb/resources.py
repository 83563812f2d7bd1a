# SPDX-License-Identifier: LGPL-2.1-or-later
"""Files that come with the workbench: beside the package in a checkout, inside it in a wheel."""

from __future__ import annotations

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent


def folder(name: str) -> Path:
    return PACKAGE / name if (PACKAGE / name).is_dir() else PACKAGE.parent / name


def icon(name: str) -> str:
    return str(folder("icons") / f"Mechanism_{name}.svg")
