# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the workbench needs from the Python that it runs in. This module imports none of it."""

from __future__ import annotations

import importlib.util
import sys
from pathlib import Path

PACKAGES = ("numpy", "scipy", "matplotlib")


def _is_found(name: str) -> bool:
    try:
        return importlib.util.find_spec(name) is not None
    except (ImportError, ValueError):
        return False


def fault() -> str | None:
    """Return what keeps the workbench from working, with its cure; or None."""
    if missing := [name for name in PACKAGES if not _is_found(name)]:
        return (
            f"Mechanism needs {' and '.join(missing)}, which this Python lacks. Install with the Addon Manager, "
            f"with 'pip install {' '.join(missing)}', or on Debian with 'apt install "
            f"{' '.join(f'python3-{name}' for name in missing)}'."
        )
    ours = Path(__file__).resolve().parent.parent / "solver"
    found = getattr(sys.modules.get("solver"), "__spec__", None) or importlib.util.find_spec("solver")
    places = (
        [Path(place).resolve() for place in (found.submodule_search_locations or [found.origin or ""])]
        if found
        else [ours]
    )
    if ours not in places:
        return (
            f"Mechanism cannot load: another add-on has a module named 'solver' too ({places[0]}). "
            "Disable that add-on in the Addon Manager, and start FreeCAD again."
        )
    return None
