# SPDX-License-Identifier: LGPL-2.1-or-later
"""Copy the workbench into FreeCAD's Mod folder."""

from __future__ import annotations

import os
import shutil
import tempfile
from pathlib import Path
from typing import Any

from ..resources import PACKAGE, folder
from .launching import Outcome, run_in_freecad

ENTRY_FILES = ("Init.py", "InitGui.py", "package.xml", "LICENSE")


def install(options: dict[str, Any]) -> Outcome:
    if options["mod"]:
        mod = Path(options["mod"])
    else:
        status, profile, message = run_in_freecad(options)
        if status:
            return status, "", f"{message} Or name the Mod folder with --mod."
        mod = Path(profile, "Mod")
    target = mod / "Mechanism"
    if target.is_symlink() or (target / ".git").exists():
        return (
            2,
            "",
            f"'{target}' is a link or a git checkout, and is left as it is; update it there, or remove it first.",
        )
    if target.exists() and not (target / "mechanism_wb").is_dir():
        return 2, "", f"'{target}' exists and is not this workbench; move it away first."
    try:
        mod.mkdir(parents=True, exist_ok=True)
        # Beside Mod, so that FreeCAD never sees half a copy.
        with tempfile.TemporaryDirectory(dir=mod.parent) as scratch:
            _copy_to(Path(scratch, "new"))
            if target.exists():
                os.replace(target, Path(scratch, "old"))
            shutil.move(Path(scratch, "new"), target)
    except OSError as error:
        return 2, "", f"Cannot write to '{mod}': {error.strerror}. Close FreeCAD, or name another folder with --mod."
    return 0, f"Installed in {target}. Start FreeCAD again, and choose the Mechanism workbench.", ""


def _copy_to(target: Path) -> None:
    skip = shutil.ignore_patterns("__pycache__", "icons", "examples", "addon")
    for source in (PACKAGE, PACKAGE.parent / "solver", folder("icons"), folder("examples")):
        shutil.copytree(source, target / source.name, ignore=skip)
    entries = PACKAGE / "addon" if (PACKAGE / "addon").is_dir() else PACKAGE.parent
    for name in ENTRY_FILES:
        shutil.copyfile(entries / name, target / name)
