# SPDX-License-Identifier: LGPL-2.1-or-later
import pytest

from examples_in_docs import blocks, work_beside_the_examples


@pytest.mark.parametrize("code", blocks("python", lambda code: "FreeCAD" in code))
def test_scripting_examples(code, tmp_path, monkeypatch):
    work_beside_the_examples(tmp_path, monkeypatch)
    exec(code, {})
