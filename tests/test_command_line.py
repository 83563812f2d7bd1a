# SPDX-License-Identifier: LGPL-2.1-or-later
import csv
import json
import re
import shutil
import subprocess
import sys
import zipfile
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from support import CASES, PROJECT, circles_meet, close, four_bar_data, needs_freecad, polar

FOUR_BAR = PROJECT / "examples" / "four-bar.json"
SKETCH = CASES / "sketches" / "fourbar_fixed_points_unicode.FCStd"


def test_check_and_solve_are_readable(run):
    assert re.search(r"Grashof class +crank-rocker", run("check", FOUR_BAR))
    assert re.search(r"A +\(0, 30\) +\(-30, 0\) +\(0, -30\)", run("solve", FOUR_BAR, "--at", 90))
    assert "Point P\nCrankAngle" in run("solve", FOUR_BAR)


def test_the_ways_to_ask_for_postures(run):
    assert run("solve", FOUR_BAR, "--at=-30", "--at", 420, "--json")["input"] == [[-30], [420]]
    assert run("solve", FOUR_BAR, "--from", -10, "--to", 20, "--steps", 4, "--json")["input"] == [
        [-10],
        [0],
        [10],
        [20],
    ]
    assert run("solve", FOUR_BAR, "--json")["input"][::360] == [[60], [420]]
    crossed = run("solve", FOUR_BAR, "--at", 90, "--branch", 1, "--json")["points"]["B"]["position"]
    close(np.dot(crossed, [1, 1j]), circles_meet(30j, 90, 100, 70, -1))
    assert run("check", FOUR_BAR, "--ground", "Crank", "--json")["grashof"] == "double-crank"
    round_trip = run("solve", FOUR_BAR, "--driver", "Q", "--circuit", "--steps", 50, "--json")
    close(np.ptp(round_trip["links"]["Crank"]["rotation"]), 360, 1e-6)


def test_rates_on_a_dead_centre_are_null(run):
    limit = run("check", FOUR_BAR, "--driver", "Q", "--json")["drivers"][0]["range"][1]
    found = run("solve", FOUR_BAR, "--driver", "Q", f"--at={limit!r}", "--at", 0, "--json")["points"]["A"]
    assert found["velocity"][0] is None and len(found["velocity"][1]) == len(found["position"][0]) == 2


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["solve", FOUR_BAR, "--driver", "Q", "--at", 200], 1, "out of reach"),
        (["check", FOUR_BAR, "--expect-mobility", 2], 1, "mobility is 1"),
        (["solve", FOUR_BAR, "--at", "1,5"], 2, "takes 1 reading"),
        (["solve", FOUR_BAR, "--at", "nan"], 2, "not a number"),
        (["solve", FOUR_BAR, "--from", 0], 2, "both --from and --to"),
        (["solve", FOUR_BAR, "--steps", 0], 2, "whole number from 1"),
        (["solve", FOUR_BAR, "--steps", 10**7], 2, "too many"),
        (["check", "missing.json"], 2, "Cannot read"),
        (["check", "missing.FCStd"], 2, "no such file"),
        (["check", PROJECT], 2, "Cannot read"),
        (["export", FOUR_BAR, "out.xls"], 2, "end its name in"),
        (["export", FOUR_BAR, "out.svg", "--point", "p"], 2, "Did you mean 'P'"),
    ],
)
def test_a_failure_is_one_message(run, arguments, status, words):
    assert words in run(*arguments, status=status)


def on_coupler_curve(points):
    """Return each point's distance from the example's coupler curve."""
    a = 30 * np.exp(1j * np.linspace(0, 2 * np.pi, 40001))
    curve = circles_meet(a, 60, circles_meet(a, 90, 100, 70), 55)
    nearest = np.array([np.abs(curve[:-1] - point).argmin() for point in points])
    along = curve[nearest + 1] - curve[nearest]
    return np.abs(((points - curve[nearest]) / along * np.abs(along)).imag)


def test_paths_are_at_true_scale(run, tmp_path):
    import ezdxf

    run("export", FOUR_BAR, tmp_path / "p.svg", tmp_path / "p.dxf")
    svg = ElementTree.parse(tmp_path / "p.svg").getroot()
    assert [svg.get(key) for key in ("width", "height")] == [f"{size}mm" for size in svg.get("viewBox").split()[2:]]
    drawn = np.array(re.findall(r"([-.\d]+),([-.\d]+)", svg[1].get("d")), float) @ [1, -1j]
    (line,) = ezdxf.readfile(tmp_path / "p.dxf").modelspace()
    for points in (drawn, np.array([complex(at.x, at.y) for at in line.points()])):
        assert on_coupler_curve(np.concatenate([points, (points[1:] + points[:-1]) / 2])).max() < 1e-3
    assert line.is_closed
    (tmp_path / "inches.json").write_text(json.dumps(json.loads(FOUR_BAR.read_text()) | {"unit": "in"}))
    run("export", tmp_path / "inches.json", tmp_path / "big.svg")
    close(
        float(ElementTree.parse(tmp_path / "big.svg").getroot().get("width")[:-2]),
        25.4 * float(svg.get("width")[:-2]),
        25.4 * 1e-3,
    )


def test_users_text_stays_text_in_every_export(run, tmp_path):
    nasty = '=1+1 <b onload="x">$\\frac{$ é四\n'
    data = json.loads(json.dumps(four_bar_data(100, 30, 90, 70, 60)).replace('"P"', json.dumps(nasty))) | {
        "name": nasty
    }
    data["drivers"][0]["name"] = nasty
    (tmp_path / "m.json").write_text(json.dumps(data))
    run(
        "export",
        tmp_path / "m.json",
        *(tmp_path / f"out.{end}" for end in ("csv", "svg", "dxf", "html", "gif", "png", "json")),
        "--steps",
        5,
    )
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as stream:
        headings, *rows = csv.reader(stream)
    assert all(heading[0].isalpha() for heading in headings) and f"Point {nasty} velocity x (mm/s)" in headings
    close(float(rows[1][headings.index("Point A position x (mm)")]), polar(30, 150).real)
    assert ElementTree.parse(tmp_path / "out.svg").getroot()[0].text == nasty.replace("\n", " ")
    tags = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, _: tags.append(tag)
    parser.feed((tmp_path / "out.html").read_text(encoding="utf-8"))
    assert "b" not in tags and tags.count("img") == 2
    with Image.open(tmp_path / "out.gif") as film:
        assert film.n_frames == 4


def test_a_failed_export_leaves_the_old_file(run, tmp_path):
    (tmp_path / "p.svg").write_text("good")
    run("export", FOUR_BAR, tmp_path / "p.svg", "--point", "O", status=1)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["good"]


@needs_freecad
def test_a_document_is_read_by_freecad(run, tmp_path):
    file = shutil.copy(SKETCH, tmp_path / "Größe 'x\".FCStd")
    found = run("solve", file, "--driver", "Kurbelwinkel_φ", "--at", 90, "--json")
    assert [-40, 40] in [np.round(own["position"][0], 8).tolist() for own in found["points"].values()]
    assert "could be driven by 'Kurbelwinkel_φ'" in run("check", file, "--json")["problem"]
    assert "fully fixed" in run("solve", file, status=1)
    assert "Did you mean 'Kurbelwinkel_φ'" in run("check", file, "--driver", "kurbelwinkel", status=2)
    assert "no sketch, assembly or mechanism 'Nope'" in run("check", file, "--object", "Nope", status=2)


@needs_freecad
def test_damaged_documents(run, tmp_path):
    (tmp_path / "cut.FCStd").write_bytes(SKETCH.read_bytes()[:2000])
    with zipfile.ZipFile(SKETCH) as whole, zipfile.ZipFile(tmp_path / "half.FCStd", "w") as half:
        half.writestr("Document.xml", whole.read("Document.xml")[:6000])
    for name in ("cut", "half"):
        assert "damaged" in run("check", tmp_path / f"{name}.FCStd", status=2)


@needs_freecad
def test_import_then_solve_the_saved_mechanism(run, tmp_path):
    run("import", FOUR_BAR, tmp_path / "made.FCStd", "--point", "P", "--parts")
    assert run("check", tmp_path / "made.FCStd", "--fail-on-clash", "--json")["interference"] == []
    run("export", tmp_path / "made.FCStd", tmp_path / "again.json")
    assert run("check", tmp_path / "again.json", "--json")["grashof"] == "crank-rocker"


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("four-bar", "solve --steps 1000000000"),
        ("four-bar", "export out.csv --steps 19000000"),
        ("four-bar", "export out.gif --steps 100000"),
    ],
)
def test_excess_is_refused_under_a_cap_on_memory_and_time(name, arguments, tmp_path):
    import resource

    def capped():
        resource.setrlimit(resource.RLIMIT_AS, (1500 * 2**20,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    command, *rest = arguments.split()
    rest = [str(tmp_path / own) if own.startswith("out.") else own for own in rest]
    done = subprocess.run(
        [sys.executable, "-m", "mechanism_wb", command, PROJECT / "examples" / f"{name}.json", *rest],
        cwd=PROJECT,
        preexec_fn=capped,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 2 and len(done.stderr.splitlines()) == 1
