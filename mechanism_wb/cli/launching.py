# SPDX-License-Identifier: LGPL-2.1-or-later
"""Find FreeCAD, and run a command inside it. Results come back through a file, since FreeCAD prints what it likes."""

from __future__ import annotations

import glob
import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

VARIABLE = "MECHANISM_FREECAD"
NAMES = ("freecadcmd", "FreeCADCmd", "freecad.cmd", "freecadcmd-python3")
PLACES = (
    "{ProgramFiles}/FreeCAD*/bin/FreeCADCmd.exe",
    "{LOCALAPPDATA}/Programs/FreeCAD*/bin/FreeCADCmd.exe",
    "/Applications/FreeCAD*.app/Contents/Resources/bin/[Ff]ree[Cc][Aa][Dd][Cc]md",
    "/Applications/FreeCAD*.app/Contents/MacOS/FreeCADCmd",
    "/usr/bin/freecadcmd",
    "/usr/lib/freecad*/bin/FreeCADCmd",
    "/snap/bin/freecad.cmd",
)
Outcome = tuple[int, str, str]


def needs_freecad(options: dict[str, Any]) -> bool:
    file = Path(options.get("file") or "")
    if options["command"] == "import" or file.suffix.lower() in (".fcstd", ".fcstd1", ".fcbak"):
        return True
    try:
        with file.open("rb") as stream:
            return stream.read(4) == b"PK\x03\x04"
    except OSError:
        return False


def find_freecad() -> list[str] | None:
    """Return the command that starts FreeCAD without its window."""
    if given := os.environ.get(VARIABLE):
        return [given] if Path(given).is_file() else shlex.split(given, posix=os.name != "nt")
    found = [path for name in NAMES if (path := shutil.which(name))]
    folders = {name: glob.escape(os.environ.get(name, os.devnull)) for name in ("ProgramFiles", "LOCALAPPDATA")}
    for place in PLACES:
        found += sorted(glob.glob(place.format(**folders)), reverse=True)
    return found[:1] or None


def clean_environment(program: str) -> dict[str, str]:
    """Keep this Python's packages from FreeCAD's, which may be another version."""
    environment = {
        key: value for key, value in os.environ.items() if key not in ("PYTHONPATH", "PYTHONHOME", "VIRTUAL_ENV")
    }
    # An embedded Python takes its library from the first python3 on the path.
    folder = os.path.dirname(shutil.which(program) or program)
    others = [own for own in os.environ.get("PATH", "").split(os.pathsep) if own != os.path.dirname(sys.executable)]
    return environment | {"PATH": os.pathsep.join(filter(None, [folder, *others])), "PYTHONUTF8": "1"}


def run_in_freecad(options: dict[str, Any]) -> Outcome:
    if "file" in options and not Path(options["file"]).is_file():
        return 2, "", f"Cannot read '{options['file']}': there is no such file. Check the path."
    command = find_freecad()
    if command is None:
        return 2, "", f"This needs FreeCAD, and none was found. Install it, or set {VARIABLE} to its FreeCADCmd."
    with tempfile.TemporaryDirectory(prefix="mechanism-") as folder:
        job, result = Path(folder, "job.json"), Path(folder, "result.json")
        job.write_text(json.dumps({"options": options, "folder": os.getcwd(), "result": str(result)}), encoding="utf-8")
        # Paths go through the environment, so that no text of the user's becomes code.
        environment = clean_environment(command[0]) | {
            "MECHANISM_JOB": str(job),
            "MECHANISM_ENTRY": str(Path(__file__).with_name("inside.py")),
        }
        code = "import os, runpy; runpy.run_path(os.environ['MECHANISM_ENTRY'], run_name='__main__')"
        try:
            done = subprocess.run(
                [*command, "-c", code], env=environment, stdin=subprocess.DEVNULL, capture_output=True, check=False
            )
        except OSError as error:
            return 2, "", f"Cannot start FreeCAD ({command[0]}): {error.strerror}. Set {VARIABLE} to its FreeCADCmd."
        if result.exists():
            status, output, message = json.loads(result.read_text(encoding="utf-8"))
            return status, output, message
    last = (done.stderr.decode(errors="replace").strip().splitlines() or ["it gave no reason"])[-1]
    return (
        2,
        "",
        f"FreeCAD stopped while working on '{options.get('file', 'this')}' ({last}). "
        "Check that FreeCAD itself opens the file.",
    )
