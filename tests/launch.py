# SPDX-License-Identifier: LGPL-2.1-or-later
"""Run a script, or pytest, inside the real FreeCAD with a throw-away profile.

python3 tests/launch.py headless|gui [pytest arguments]
python3 tests/launch.py script headless|gui FILE     shows the lines that FILE prints after ">> "
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(PROJECT))

from mechanism_wb.cli.launching import clean_environment, find_freecad  # noqa: E402

QUIET_START = (
    "p = FreeCAD.ParamGet('User parameter:BaseApp/Preferences/General');"
    "p.SetString('AutoloadModule', 'PartWorkbench'); FreeCAD.saveParameter()"
)


def run_script(script, gui, variables=None, fill_mod=None, timeout=1000):
    """The workbench is a link in the profile's Mod folder, unless `fill_mod` fills that folder."""
    console = find_freecad()
    with tempfile.TemporaryDirectory() as home:
        mod = Path(home, "Mod")
        mod.mkdir()
        fill_mod(mod) if fill_mod else (mod / "Mechanism").symlink_to(PROJECT, target_is_directory=True)
        environment = clean_environment(console[0]) | {"FREECAD_USER_HOME": home, "SCRIPT": str(script)}
        environment |= variables or {}
        command = [*console, "-c", "import os, runpy; runpy.run_path(os.environ['SCRIPT'])"]
        if gui:
            subprocess.run([*console, "-c", QUIET_START], env=environment, capture_output=True, check=True)
            window = shutil.which("freecad", path=environment["PATH"])
            # Display numbers that differ by process keep two runs at once apart.
            screen = ["-a", "-n", str(100 + os.getpid() % 800), "-s", "-screen 0 1400x900x24 -dpi 96"]
            command = ["timeout", str(timeout), "xvfb-run", *screen, window, str(script)]
        return subprocess.run(command, env=environment, cwd=PROJECT, capture_output=True, text=True, errors="replace")


def run_pytest(suite, arguments=()):
    """Return pytest's status and output."""
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log")
        job = {"arguments": list(arguments) or [f"tests/{suite}"], "log": str(log), "temp": str(Path(folder, "t"))}
        done = run_script(PROJECT / "tests" / "pytest_inside.py", suite == "gui", {"PYTEST_JOB": json.dumps(job)})
        text = log.read_text(encoding="utf-8") if log.exists() else ""
    if not text.rstrip().endswith("finished"):
        return 1, f"{text}\nFreeCAD stopped early:\n{done.stdout[-1500:]}\n{done.stderr[-5000:]}"
    return done.returncode, text.rstrip().removesuffix("finished")


if __name__ == "__main__":
    if sys.argv[1] == "script":
        done = run_script(Path(sys.argv[3]).resolve(), sys.argv[2] == "gui")
        print(*re.findall(r"(?m)(?<=>> ).*", done.stdout), done.stderr[-2000:] * bool(done.returncode), sep="\n")
        sys.exit(done.returncode)
    status, output = run_pytest(sys.argv[1], sys.argv[2:])
    print(output)
    sys.exit(status)
