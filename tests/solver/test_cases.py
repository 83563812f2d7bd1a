# SPDX-License-Identifier: LGPL-2.1-or-later
"""Models with exact answers, each solved through the plan and again by continuation alone."""

import pytest

import solver
from solver.kinematics.driving import solve_by
from solver.report import results

from support import cases, close, read


def dig(data, path):
    for key in path.split("."):
        data = data[int(key) if isinstance(data, list) else key]
    return data


@pytest.mark.parametrize("file", cases("motion"))
def test_check(file):
    case = read(file)
    report = solver.check(solver.from_dict(case["model"]))
    for path, expected in case["check"].items():
        if isinstance(expected, list):
            close(dig(report, path), expected, 1e-3)
        else:
            assert dig(report, path) == expected, path


@pytest.mark.parametrize("closed_form", [True, False])
@pytest.mark.parametrize("file", [own for own in cases("motion") if read(own.values[0])["solve"]])
def test_solve(file, closed_form):
    case = read(file)
    model = solver.from_dict(case["model"])
    for ask in case["solve"]:
        if "exit" in ask:
            with pytest.raises(solver.MotionError):
                solve_by(model, [ask["at"]], closed_form)
        else:
            found = results(solve_by(model, [ask["at"]], closed_form))
            for item in ask["expect"]:
                close(dig(found, item["path"])[0], item["value"], item["tol"])


@pytest.mark.parametrize("file", cases("motion"))
def test_a_saved_model_comes_back_equal(file, tmp_path):
    model = solver.from_dict(read(file)["model"])
    solver.save(model, tmp_path / "saved.json")
    assert solver.load(tmp_path / "saved.json") == model
