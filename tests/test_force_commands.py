# SPDX-License-Identifier: LGPL-2.1-or-later
import csv
import json
import math

import pytest

from support import PROJECT, close, needs_freecad

PRESS = PROJECT / "examples" / "press.json"


def test_forces_of_the_press(run):
    found = run("forces", PRESS, "--flywheel", 0.05, "--counterweights", "--json")
    effort = found["summary"][0]
    # A cut of 2 kN over the 80 mm stroke, once a turn.
    close([effort["mean"], found["flywheel"]["mean_torque"]], 160 / math.tau, 1e-3)
    assert effort["peak"] > effort["rms"] > effort["mean"] and found["balance"]["after"] < found["balance"]["before"]
    assert "O effort (N·m)" in run("forces", PRESS, "--static", "--equilibria") and "A force (N)" in run("solve", PRESS)
    slow, fast = (run("forces", PRESS, "--speed", speed, "--json")["summary"][-2] for speed in (1, 3))
    close(fast["peak"] / slow["peak"], 9)
    assert "no masses and no loads" in run("forces", PROJECT / "examples" / "four-bar.json", status=2)


def test_release_with_a_motor_curve_as_a_spreadsheet_saves_it(run, tmp_path):
    (tmp_path / "motor.csv").write_bytes("Drehzahl;Moment ü\r\n0;150,5\r\n40;0\r\n".encode("cp1252"))
    found = run("release", PRESS, "--time", 0.3, "--motor", tmp_path / "motor.csv", "--steps", 7, "--json")
    close([own[0] for own in found["efforts"]], [150.5 * max(1 - speed / 40, 0) for speed in found["speed"]], 1e-6)
    assert found["time"][-1] == 0.3 and "speed (rad/s)" in run("release", PRESS, "--time", 0.1)


def test_exports_carry_the_forces(run, tmp_path):
    run("export", PRESS, tmp_path / "a.csv", tmp_path / "a.html", "--at", 200)
    headings, row = csv.reader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines())
    close(
        float(row[headings.index("Drive O effort (N·m)")]), run("solve", PRESS, "--at", 200, "--json")["efforts"][0][0]
    )
    assert "<th>RMS</th>" in (tmp_path / "a.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("data", "key", "expected"),
    [
        ({"rotor": {"unbalances": [[4, 90, 1]], "planes": [0, 4]}}, "corrections", [[3, 270], [1, 270]]),
        (
            {"field": {"readings": [[2, 0]], "trials": [[1, 0]], "trial_readings": [[[3, 0]]]}},
            "field_corrections",
            [[2, 180]],
        ),
    ],
)
def test_balance(run, tmp_path, data, key, expected):
    file = tmp_path / "rotor.json"
    file.write_text(json.dumps(data | {"engine": {"crank": 1, "rod": 4, "reciprocating": 1, "speed": 1}}))
    close(run("balance", file, "--json")[key], expected)
    assert "peak couple" in run("balance", file)
    file.write_text('{"rotr": {}}')
    assert "Did you mean 'rotor'" in run("balance", file, status=2)


@needs_freecad
def test_a_document_is_weighed_from_its_solids(run, tmp_path):
    run("import", PROJECT / "examples" / "four-bar.json", tmp_path / "a.FCStd", "--parts")
    assert "has no material" in run("forces", tmp_path / "a.FCStd", status=2)
    light, heavy = (
        run("forces", tmp_path / "a.FCStd", "--density", d, "--gravity=0,-9.81", "--json") for d in (1000, 3000)
    )
    close(heavy["summary"][0]["peak"] / light["summary"][0]["peak"], 3)
