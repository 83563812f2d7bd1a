# SPDX-License-Identifier: LGPL-2.1-or-later
"""Run by FreeCAD for the command line."""

from __future__ import annotations

import importlib.util
import json
import os
import sys
from pathlib import Path


def _load_packages() -> None:
    """Load just our two packages. Their folder may be a virtual environment's, whose numpy FreeCAD cannot use."""
    root = Path(os.environ["MECHANISM_ENTRY"]).resolve().parents[2]
    for loaded in [name for name in sys.modules if name.partition(".")[0] in ("solver", "mechanism_wb")]:
        del sys.modules[loaded]
    for name in ("solver", "mechanism_wb"):
        spec = importlib.util.spec_from_file_location(name, root / name / "__init__.py")
        assert spec and spec.loader
        sys.modules[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[name])


def _run() -> None:
    job = json.loads(Path(os.environ["MECHANISM_JOB"]).read_text(encoding="utf-8"))
    os.chdir(job["folder"])
    try:
        _load_packages()
        if job["options"]["command"] == "install":
            result = 0, importlib.import_module("FreeCAD").getUserAppDataDir(), ""
        else:
            result = importlib.import_module("mechanism_wb.cli.commands").outcome(job["options"])
    except ModuleNotFoundError as missing:
        result = (
            2,
            "",
            f"FreeCAD's own Python lacks {missing.name}; install it there (on Debian, python3-{missing.name}).",
        )
    Path(job["result"]).write_text(json.dumps(result), encoding="utf-8")
    os._exit(0)


if __name__ == "__main__":
    _run()
