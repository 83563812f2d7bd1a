# SPDX-License-Identifier: LGPL-2.1-or-later
import json
import re
import shlex

import pytest

import solver
from mechanism_wb.cli.main import main
from solver import cams, drives, gears, synthesis

from examples_in_docs import PAGES, blocks, work_beside_the_examples
from support import PROJECT, needs_freecad


@pytest.mark.parametrize("code", blocks("python", lambda code: "FreeCAD" not in code))
def test_python_examples(code, tmp_path, monkeypatch):
    work_beside_the_examples(tmp_path, monkeypatch)
    exec(code, {})


@needs_freecad
@pytest.mark.parametrize("session", blocks("console"))
def test_commands_begin_their_output_as_shown(session, tmp_path, monkeypatch, capsys):
    work_beside_the_examples(tmp_path, monkeypatch)
    command, _, shown = session.partition("\n")
    assert main(shlex.split(command)[2:]) == 0
    assert capsys.readouterr().out.startswith(shown)


@pytest.mark.parametrize("text", blocks("json", lambda code: '"links"' in code))
def test_model_files(text):
    assert solver.check(solver.from_dict(json.loads(text)))["problem"] is None


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
        assert (page.parent / target).is_file(), target
        headings = re.findall(r"(?m)^#+ (.*)", (page.parent / target).read_text("utf-8")) if anchor else [""]
        assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


def test_every_public_name_is_in_the_docs():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    scripting = re.findall(r'(?m)^    "(\w+)",$', (PROJECT / "mechanism_wb" / "api.py").read_text("utf-8"))
    packages = (solver, solver.measures, solver.forces, cams, gears, drives, synthesis)
    names = [*scripting, *(name for package in packages for name in package.__all__)]
    assert not [name for name in names if not re.search(rf"\b{name}\b", text)]
