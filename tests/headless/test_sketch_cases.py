# SPDX-License-Identifier: LGPL-2.1-or-later
"""Sketches with known answers."""

import numpy as np
import pytest

import solver
from mechanism_wb import api

from drawing import IS_NEW, open_case
from support import cases, read


@pytest.mark.parametrize("file", [own for own in cases("sketches") if IS_NEW or not own.id.startswith("v1_")])
def test_every_vertex_goes_where_the_sketcher_puts_it(file, tmp_path):
    case = read(file)
    sketch = open_case(tmp_path, "sketches", file.stem).getObject(case["object"])
    before = [repr(own) for own in sketch.Geometry], [own.Value for own in sketch.Constraints]
    mechanism = api.create(sketch)
    assert (
        mechanism.Mobility == 0
        and "fully fixed" in mechanism.Status
        and all(name in mechanism.Status for name in case["drivers"])
    )
    for name in case["drivers"]:
        api.add_driver(mechanism, name)
    report = api.report(mechanism)
    assert (report["mobility"], report["gruebler"]) == (case["mobility"],) * 2
    names = [f"Vertex{number}" for number in range(1, len(sketch.Shape.Vertexes) + 1)]
    for posture in case["postures"]:
        motion = solver.solve(api.model(mechanism), [case["drawn_at"], posture["at"]])
        found = np.array([motion.position(name) for name in names])
        for point in posture["points"]:
            assert np.abs(found - [point["drawn"], point["moved"]]).max(axis=(1, 2)).min() < 1e-6
    api.pose(mechanism, case["postures"][1]["at"])
    sketch.Document.recompute()
    assert ([repr(own) for own in sketch.Geometry], [own.Value for own in sketch.Constraints]) == before
