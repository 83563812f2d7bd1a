# SPDX-License-Identifier: LGPL-2.1-or-later
"""The examples in the README and the docs."""

import re
import shutil

import pytest

from support import PROJECT

PAGES = [PROJECT / "README.md", *sorted((PROJECT / "docs").glob("*.md"))]


def blocks(language, wanted=lambda code: True):
    found = [
        (page, code) for page in PAGES for code in re.findall(rf"(?s)```{language}\n(.*?)```", page.read_text("utf-8"))
    ]
    return [pytest.param(code, id=page.stem) for page, code in found if wanted(code)]


def work_beside_the_examples(folder, monkeypatch):
    shutil.copytree(PROJECT / "examples", folder / "examples")
    monkeypatch.chdir(folder)
