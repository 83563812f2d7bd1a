# SPDX-License-Identifier: LGPL-2.1-or-later
"""The ways to install, and what happens when something is missing."""

import json
import re
import shutil
import subprocess
import sys

import pytest

from launch import run_script
from support import CASES, PROJECT, needs_freecad

OFFLINE = ["--no-index", "--no-build-isolation"]
WHERE = "import FreeCAD, json, os, sys\n"
GUI_START = """
import json, os, sys, FreeCAD, FreeCADGui
from PySide import QtCore, QtGui
def main():
    loaded_early = [name for name in ("scipy", "matplotlib", "solver.kinematics") if sys.modules.get(name)]
    FreeCADGui.activateWorkbench("MechanismWorkbench")
    QtCore.QCoreApplication.processEvents()
    log = FreeCADGui.getMainWindow().findChild(QtGui.QTextEdit, "Report view").toPlainText()
    has_commands = "Mechanism_Create" in FreeCADGui.listCommands()
    if has_commands:
        FreeCADGui.runCommand("Mechanism_ExampleFourBar")
    icon = os.path.isfile(FreeCADGui.getWorkbench("MechanismWorkbench").Icon)
    made = FreeCAD.ActiveDocument and FreeCAD.ActiveDocument.Mechanism.Mobility
    found = dict(early=loaded_early, log=log, commands=has_commands, icon=icon, made=made)
    open(os.environ["RESULT"], "w").write(json.dumps(found))
    os._exit(0)
QtCore.QTimer.singleShot(500, main)
"""


def run(*command, **options):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def inside(folder, code, gui, fill_mod):
    (folder / "probe.py").write_text(code)
    done = run_script(folder / "probe.py", gui, {"RESULT": str(folder / "result.json")}, fill_mod, timeout=90)
    assert (folder / "result.json").exists(), done.stderr
    return json.loads((folder / "result.json").read_text())


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    folder = tmp_path_factory.mktemp("source") / "Mechanism é"
    shutil.copytree(
        PROJECT, folder, ignore=shutil.ignore_patterns(".*", "output", "build", "*.egg-info", "__pycache__")
    )
    return folder


@needs_freecad
@pytest.mark.parametrize("way", ["wheel", "git"])
def test_pip_installs_a_command_that_works_and_installs_the_workbench(checkout, tmp_path, way):
    source = shutil.copytree(checkout, tmp_path / "source")
    # The system's numpy, scipy and setuptools save any download; nothing of the checkout is visible.
    run(sys.executable, "-m", "venv", "--system-site-packages", tmp_path / "env")
    pip, command = tmp_path / "env" / "bin" / "pip", tmp_path / "env" / "bin" / "mechanism"
    if way == "wheel":
        run(pip, "wheel", *OFFLINE, "--no-deps", "-w", tmp_path, source)
        run(pip, "install", *OFFLINE, *tmp_path.glob("*.whl"))
    else:
        run("git", "init", "-q", source), run("git", "add", ".", cwd=source)
        run("git", "-c", "user.name=Test", "-c", "user.email=test@example.invalid", "commit", "-qm", "Test", cwd=source)
        run(pip, "install", *OFFLINE, f"git+{source.as_uri()}")
    shutil.rmtree(source)
    (example,) = tmp_path.glob("env/**/mechanism_wb/examples/four-bar.json")
    assert json.loads(run(command, "solve", example, "--at", 90, "--json", cwd=tmp_path))["input"] == [[90]]
    assert "crank-rocker" in run(
        command, "check", example.with_suffix(".FCStd"), "--driver", "CrankAngle", cwd=tmp_path
    )
    installed = {path.relative_to(example.parents[2]) for path in example.parents[2].rglob("*.py")}
    assert {
        path.relative_to(PROJECT) for name in ("solver", "mechanism_wb") for path in (PROJECT / name).rglob("*.py")
    } <= installed
    found = inside(
        tmp_path, GUI_START, True, lambda mod: [run(command, "install", "--mod", mod, cwd=tmp_path) for _ in range(2)]
    )
    assert (found["made"], found["icon"]) == (1, True)


@needs_freecad
def test_a_plain_copy_works_and_leaves_start_up_alone(checkout, tmp_path):
    found = inside(tmp_path, GUI_START, True, lambda mod: shutil.copytree(checkout, mod / checkout.name))
    assert (found["made"], found["early"]) == (1, [])


@needs_freecad
@pytest.mark.parametrize(
    ("other", "words"),
    [
        ("import sys; sys.modules['scipy'] = None", "needs scipy.*pip install scipy"),
        ("import solver", "another add-on has a module named 'solver'"),
    ],
)
def test_a_missing_package_or_a_rival_solver_gives_one_message(checkout, tmp_path, other, words):
    def fill(mod):
        shutil.copytree(checkout, mod / "Mechanism")
        (mod / "Other").mkdir()
        (mod / "Other" / "solver.py").write_text("")
        first = str(mod / ("Other" if "solver" in other else "Mechanism"))
        (mod / "Other" / "Init.py").write_text(f"import sys; sys.path.insert(0, {first!r})\n{other}")

    found = inside(tmp_path, GUI_START, True, fill)
    assert not found["commands"] and len(re.findall(words, found["log"])) == 1 and "Traceback" not in found["log"]


@needs_freecad
def test_without_the_add_on_a_document_keeps_its_traces_and_solids(tmp_path):
    code = f"""{WHERE}
document = FreeCAD.openDocument({str(PROJECT / "tests" / "stored" / "sketch-0.20.FCStd")!r})
for obj in document.Objects:
    obj.touch()
document.recompute()
found = [document.Trace.Shape.isClosed(), document.Box.Shape.Volume, "mechanism_wb" in sys.modules]
json.dump(found, open(os.environ["RESULT"], "w"))
"""
    closed, volume, loaded = inside(tmp_path, code, False, lambda mod: None)
    assert closed and abs(volume - 1000) < 1e-6 and not loaded


def test_the_solver_stands_without_freecad_and_starts_without_scipy():
    code = (
        f"import sys, solver; solver.check(solver.load({str(CASES / 'speed' / 'triad.json')!r})); print(*sys.modules)"
    )
    loaded = {name.partition(".")[0] for name in run(sys.executable, "-c", code, cwd=PROJECT).split()}
    assert not loaded & {"FreeCAD", "mechanism_wb", "scipy", "matplotlib"}
