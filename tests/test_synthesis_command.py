# SPDX-License-Identifier: LGPL-2.1-or-later
import json
import math
import subprocess
import sys

import numpy as np
import pytest

import solver
from mechanism_wb.cli.main import main

from support import PROJECT

TABLE = PROJECT / "examples" / "path.csv"
POINTS = np.loadtxt(TABLE, delimiter=",", skiprows=1)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(*arguments, status=0):
        try:
            found = main(["synthesize", *map(str, arguments)])
        except SystemExit as stop:
            found = stop.code
        output, message = capsys.readouterr()
        assert found == status and len(message.splitlines()) == bool(status), message
        return message if status else json.loads(output)["solutions"] if "--json" in arguments else output

    return call


def test_a_path_from_any_spreadsheet(run, tmp_path):
    found = run("path", TABLE, "--json", "--save", "best.json")
    assert len(found) > 1 and [own["rms"] for own in found] == sorted(own["rms"] for own in found)
    model = solver.from_dict(found[0]["model"])
    path = solver.sweep(model, postures=200_001).position(found[0]["tracer"])
    rms = math.sqrt(np.mean([((path - point) ** 2).sum(axis=1).min() for point in POINTS]))
    # The points are rounded to 0.01, and the sweep's steps are 0.001 long.
    assert found[0]["rms"] == pytest.approx(rms, abs=5e-4) and rms < 0.005 and solver.load("best.json") == model
    text = "Bahn;\n\n" + TABLE.read_text().replace(",", ";").replace(".", ",")
    (tmp_path / "bahn.csv").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    assert run("path", "bahn.csv", "--json") == found


def test_timing_postures_and_angles(run):
    readings = np.arange(60, 400, 50)
    motion = solver.solve(solver.load(PROJECT / "examples" / "four-bar.json"), readings)
    np.savetxt("timed.csv", np.column_stack([motion.position("P"), readings]), delimiter=",")
    np.savetxt("postures.csv", np.column_stack([motion.position("P"), motion.rotation("Coupler")]), delimiter=",")
    rocker = np.degrees(np.angle(motion.position("B") @ [1, 1j] - 100))
    np.savetxt("angles.csv", np.column_stack([readings, rocker]), delimiter=",")
    for arguments in (["path", "timed.csv", "--timed"], ["guide", "postures.csv"], ["function", "angles.csv"]):
        best = run(*arguments, "--json")[0]
        assert best["rms"] < 1e-6 and np.diff(best["readings"]) == pytest.approx(50)
    assert "O-A 30, A-B 90, Q-B 70" in run("function", "angles.csv")


def test_limits_reach_the_search(run):
    text = run("path", TABLE, "--max-length", 60, "--pivots=-50,-20,90,90", "--kind", "four-bar", "--effort", 1)
    assert text.startswith("1. Four-bar: rms error") and "Held back by  the greatest link length" in text
    assert "Ease the greatest link length" in run(
        "quick-return", "--time-ratio", 1, "--stroke", 80, "--max-length", 30, status=1
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["path", "missing.csv"], "Cannot read 'missing.csv'"),
        (["path", TABLE, "--timed"], "line 2, column 3 is empty"),
        (["path", TABLE, "--open", "--closed"], "not allowed with"),
        (["path", TABLE, "--pivots", "1,2"], "4 items"),
        (["path", TABLE, "--count", 0], "count"),
        (["path", TABLE, "--save", TABLE], "end it in .json"),
        (["path", TABLE, "--object", "Curve"], "is for FreeCAD documents"),
        (["quick-return", "--time-ratio", 1.2], "Give a stroke"),
        ([], "TASK"),
    ],
)
def test_bad_input(run, arguments, message):
    assert message in run(*arguments, status=2)


def test_the_options_are_read_without_numpy():
    code = "import sys, mechanism_wb.cli.arguments as a; a.parser(); sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=PROJECT, check=False).returncode == 0


@pytest.mark.parametrize(("ratio", "offset"), [(1.25, 30), (1.25, -30), (1, 0)])
def test_a_slider_crank_is_printed_with_its_slide(run, ratio, offset):
    text = run("quick-return", "--time-ratio", ratio, "--stroke", 100, f"--offset={offset}")
    assert f", {offset}), at 0°; offset {abs(offset)}\n" in text


def test_a_heading_gives_the_unit(run, tmp_path):
    np.savetxt(tmp_path / "inch.csv", POINTS / 25.4, delimiter=",", header="x (in),y [inch]", comments="")
    for unit, size, more in (("in", 1 / 25.4, []), ("cm", 0.1, ["--unit", "cm"])):
        model = run("path", "inch.csv", "--json", "--count", 1, *more)[0]["model"]
        assert model["unit"] == unit and model["points"]["P"] == pytest.approx(POINTS[0] * size, abs=0.01 * size)
