# SPDX-License-Identifier: LGPL-2.1-or-later
"""Model files as people save them, and broken ones."""

import copy
import json
import pickle

import numpy as np
import pytest

import solver

from support import PROJECT, case_data, case_model, cases, close, four_bar_data, read

CLEAN = four_bar_data(100, 30, 90, 70, 60) | {"name": "Größe é", "unit": "mm"}
TEXT = json.dumps(CLEAN, ensure_ascii=False, indent=1)


def loaded(folder, contents):
    (folder / "modèle 模型.json").write_bytes(contents)
    return solver.load(folder / "modèle 模型.json")


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings_and_line_ends(tmp_path, encoding, ending):
    assert loaded(tmp_path, TEXT.replace("\n", ending).encode(encoding)) == solver.from_dict(CLEAN)


def test_any_letter_case_in_units_and_types():
    data = case_data("scotch-yoke")
    loud = data | {
        "unit": data["unit"].upper(),
        "joints": [own | {"type": f" {own['type'].title()}"} for own in data["joints"]],
    }
    assert solver.from_dict(loud) == solver.from_dict(data)


@pytest.mark.parametrize(
    ("contents", "words"),
    [
        (TEXT.encode("cp1252"), r"line \d+ is not UTF-8"),
        (TEXT[:150].encode(), "ends too early"),
        (b"", "empty"),
        (b"[" * 200_000, "nested too deeply"),
        (TEXT.replace('"Q": [', '"O": [', 1).encode(), "'O' is given twice"),
        (TEXT.replace("100", "NaN", 1).encode(), "point 'Q'.*finite"),
        (TEXT.replace("100", "1" * 5000, 1).encode(), "too many digits|finite"),
        (TEXT.replace('"drivers"', '"driver"').encode(), "no key 'driver'. Did you mean 'drivers'"),
        (TEXT.replace('"ground": "frame"', '"ground": "Frame"').encode(), "Did you mean 'frame'"),
        (TEXT.replace('"joint": "O"', '"joint": "o"').encode(), "driver 1.*Did you mean 'O'"),
        (json.dumps(CLEAN | {"format": 2, "springs": []}).encode(), "format 2.*update"),
        (json.dumps(CLEAN | {"points": CLEAN["points"] | {"P": [1, 2, 3]}}).encode(), "'P' has 3 coordinates"),
        (json.dumps(CLEAN | {"points": CLEAN["points"] | {"X": [1, 2]}}).encode(), "'X' is on no link"),
        (json.dumps(CLEAN | {"links": {f"l{i}": [] for i in range(5001)}}).encode(), "the most is 5000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_broken_files_name_the_place(tmp_path, contents, words):
    with pytest.raises(solver.InputError, match=words):
        loaded(tmp_path, contents)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"axis": [0, 0]}, "direction is zero"),
        ({"type": "prismatik"}, "Did you mean 'prismatic'"),
        ({"type": "screw"}, "planar model has no screw"),
        ({"limits": [1, 5]}, "leaves out the drawn posture"),
        ({"links": ["yoke", "yoke"]}, "given twice"),
        ({"axes": 1}, "Did you mean 'axis'"),
    ],
)
def test_broken_joints(change, words):
    data = case_data("scotch-yoke")
    data["joints"][0] |= change
    with pytest.raises(solver.InputError, match=f"joint 'ways'.*{words}"):
        solver.from_dict(data)


def test_requests_beyond_the_limits_are_refused_at_once():
    model = case_model("lead-screw-slide")
    for ask in (
        lambda: solver.sweep(model, 0, 1, 10**9),
        lambda: solver.solve(model, [1e9]),
        lambda: solver.solve(model, [np.nan]),
        lambda: solver.sweep(model, 0, None),
    ):
        with pytest.raises(solver.InputError):
            ask()


def test_a_model_cannot_be_changed_and_can_be_pickled():
    model = case_model("scissor-lift")
    with pytest.raises(TypeError):
        model.points["L0"] = (1, 1)
    with pytest.raises(ValueError, match="read-only"):
        solver.sweep(model).position("L1")[0] = 0
    assert pickle.loads(pickle.dumps(model)) == model and len({model, case_model("scissor-lift")}) == 1


def test_a_failed_save_leaves_nothing_behind(tmp_path):
    (tmp_path / "taken").mkdir()
    with pytest.raises(solver.InputError, match="Cannot write"):
        solver.save(case_model("sarrus"), tmp_path / "taken")
    assert [file.name for file in tmp_path.iterdir()] == ["taken"]


def test_a_file_of_format_1_still_means_the_same():
    model = solver.load(PROJECT / "tests" / "stored" / "format-1.json")
    close(
        solver.solve(model, [120]).position("P"),
        [read(PROJECT / "tests" / "stored" / "answers.json")["P at 120"]],
        1e-7,
    )


JUNK = [
    None,
    True,
    0,
    -1,
    1e300,
    1e-300,
    1e14,
    "",
    "O",
    "frame",
    [],
    {},
    [0, 0],
    [0, 0, 0],
    [[1, 2], [3]],
    ["A", "A"],
    {"joint": "O"},
    [None, None],
    float("nan"),
]


def mutated(data, random):
    data = copy.deepcopy(data)
    for _ in range(random.integers(1, 3)):
        slots, pending = [], [data]
        for holder in pending:
            keys = list(holder) if isinstance(holder, dict) else range(len(holder))
            slots += [(holder, key) for key in keys]
            pending += [holder[key] for key in keys if isinstance(holder[key], (dict, list))]
        (holder, key), (other, its) = (slots[random.integers(len(slots))] for _ in range(2))
        way = random.integers(4)
        if way == 0:
            del holder[key]
        else:
            holder[key] = copy.deepcopy(other[its] if way == 1 else JUNK[random.integers(len(JUNK))])
    return data


@pytest.mark.parametrize(
    "file",
    [
        *cases("motion")[::4],
        *(PROJECT / "examples" / f"{name}.json" for name in ("quick-return", "toggle-clamp")),
        PROJECT / "tests" / "stored" / "format-1.json",
    ],
)
def test_nothing_but_our_own_errors_escapes_from_a_mangled_file(file):
    data, random, refused = read(file).get("model") or read(file), np.random.default_rng(0), 0
    for _ in range(60):
        try:
            json.dumps(solver.check(solver.from_dict(mutated(data, random))), allow_nan=False)
        except solver.InputError:
            refused += 1
    assert refused > 20
