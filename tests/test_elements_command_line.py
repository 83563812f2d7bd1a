# SPDX-License-Identifier: LGPL-2.1-or-later
import json
import math

import numpy as np
import pytest
from pytest import approx

from mechanism_wb.cli.main import main

from support import PROJECT, read

CAM = PROJECT / "examples" / "cam-roller.json"


@pytest.fixture
def run(capsys):
    def run(words, *paths):
        status = main([*words.split(), *map(str, paths)])
        return status, *capsys.readouterr()

    return run


def test_cam(run):
    status, output, message = run("cam --json --pressure-angle 20 --cutter-radius 10 --spring 1 2000 50", CAM)
    report = json.loads(output)
    assert (status, message, report["undercut"]) == (0, "", False)
    radii = np.hypot(*np.transpose(report["profile"]))
    assert (radii.min(), radii.max()) == approx((40, 70))
    x = np.linspace(0, 1, 100_001)
    lift, slope = 30 * (x - np.sin(math.tau * x) / math.tau), 30 * (1 - np.cos(math.tau * x)) / (math.tau / 3)
    assert report["max_pressure_angle"] == approx(np.degrees(np.arctan(slope / (50 + lift))).max())
    assert report["least_base_radius"] == approx((slope / math.tan(math.radians(20)) - lift).max() - 10)
    assert np.array(report["cutter_path"]) == approx(np.array(report["pitch_curve"]))


def test_an_undercut_cam_is_reported_but_not_drawn_for_cutting(run, tmp_path):
    file = tmp_path / "steep.json"
    segments = [{"law": "cycloidal", "span": 40, "lift": 30}, {"law": "harmonic", "span": 320, "lift": -30}]
    file.write_text(json.dumps(read(CAM) | {"follower": {"type": "flat"}, "segments": segments}), "utf-16")
    status, output, message = run("cam --json", file)
    assert status == 0 and json.loads(output)["undercut"] and "use a base radius of" in message
    assert run("cam", file, "--output", tmp_path / "a.csv", tmp_path / "a.dxf")[0] == 2
    assert list(tmp_path.iterdir()) == [file]


def test_cam_files(run, tmp_path):
    table, dxf, svg, png = (tmp_path / f"cam.{ending}" for ending in ("csv", "dxf", "svg", "png"))
    assert run("cam --steps 360", CAM, "--output", table, dxf, svg, png)[0] == 0
    assert np.genfromtxt(table, delimiter=",", names=True)["displacement"][[60, 150]] == approx([15, 30])
    words = dxf.read_text().split()
    places = [(words[i + 4], words[i + 6]) for i, word in enumerate(words) if word == "VERTEX"]
    radii = np.hypot(*np.array(places, float).T)
    assert (radii.min(), radii.max()) == approx((40, 70))
    assert ' Z"' in svg.read_text() and png.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("words", "wanted"),
    [
        (
            "gear --module 2 --teeth 24 36 --pressure-angle 20",
            {"centre_distance": 60, "contact_ratio": 1.6471747, "interference": False},
        ),
        ("gear --module 2 --teeth 12 60", {"interference": True}),
        ("gear --module 2 --teeth 20", {"travel_per_turn": 40 * math.pi}),
        ("gear --module 2 --teeth 24 60 --internal", {"centre_distance": 36, "ratio": 2.5}),
        ("gear --type helical --module 2 --teeth 20 40 --helix-angle 60", {"centre_distance": 120}),
        ("gear --type bevel --diametral-pitch 10 --teeth 30 40", {"cone_distance": 2.5}),
        ("gear --type worm --module 2 --teeth 2 40 --centre-distance 50", {"ratio": 20, "lead": 4 * math.pi}),
        ("drive belt --diameters 100 100 --centre-distance 300", {"length": 600 + 100 * math.pi}),
        ("drive chain --teeth 20 20 --pitch 10 --links 100", {"centre_distance": 400}),
        ("drive screw --lead 5 --diameter 20 --load 1000", {"raising_torque": 5 / math.tau}),
        ("drive geneva --slots 6 --centre-distance 80", {"crank_radius": 40}),
    ],
)
def test_figures(run, words, wanted):
    status, output, _ = run(f"{words} --json")
    assert status == 0 and {key: json.loads(output)[key] for key in wanted} == approx(wanted)
    assert all(key.replace("_", " ") in run(words)[1] for key in wanted)


def test_train(run):
    assert run("train 127:50 --teeth 20 130")[1].startswith("50:127  ratio 2.54  exact")
    best = json.loads(run("train 5 --planets 3 --json")[1])["solutions"][0]
    assert best == {"sun": 18, "planet": 27, "ring": 72, "ratio": 5, "error": 0}


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("cam nowhere.json", "Cannot read"),
        ("gear --teeth 20 30", "module"),
        ("gear --teeth 20 30 40 --module 1", "2 items"),
        ("gear --teeth 20 30 --module 1 --helix-angle 20", "--helix-angle does not apply"),
        ("gear --type worm --teeth 1 30 --module 1", "needs --centre-distance"),
        ("train 0", "above zero"),
    ],
)
def test_bad_input(run, words, cause):
    status, output, message = run(words)
    assert (status, output) == (2, "") and cause in message and message.count("\n") == 1
