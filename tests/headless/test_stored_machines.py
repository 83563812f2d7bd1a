# SPDX-License-Identifier: LGPL-2.1-or-later
"""Loads, cams, gears and Geneva drives as each release saved them."""

import math
import shutil

import FreeCAD
import pytest
from pytest import approx

import solver
from mechanism_wb import api

from drawing import invalid
from support import PROJECT


@pytest.fixture(params=sorted((PROJECT / "tests" / "stored").glob("machines-*.FCStd")), ids=lambda file: file.stem)
def stored(request, tmp_path):
    document = FreeCAD.openDocument(str(shutil.copy(request.param, tmp_path)))
    for obj in document.Objects:
        obj.touch()
    document.recompute()
    assert not invalid(document)
    return lambda label: document.getObjectsByLabel(label)[0]


def test_loads_take_the_effort_that_they_did(stored):
    weight, turn = 2 * 9.81, math.radians(120)
    effort = weight * 0.03 * math.cos(turn) - 1.5 / 2 + 0.4 * turn / 2 + weight * 0.005 * math.sin(math.atan(0.1))
    found = solver.forces.analyse(solver.solve(api.model(stored("Loaded")), [120]), static=True)
    assert found.efforts[0, 0] == approx(effort)


def test_a_cam_lifts_its_follower_and_can_be_edited(stored):
    assert stored("Follower").Placement.Base.y == approx(30)
    cam = stored("Follower").Element
    cam.BaseRadius = 50
    api.pose(stored("Lifting"), [60])
    cam.Document.recompute()
    assert stored("Follower").Placement.Base.y == approx(15)
    assert stored("Follower").Shape.BoundBox.YMin == approx(50 + 15, abs=0.1)


def test_wheels_turn_as_they_did(stored):
    document = stored("Geared").Document
    before = [obj.Placement.Rotation for obj in (document.Gear, document.Gear001, document.Geneva)]
    api.pose(stored("Geared"), [150])
    api.pose(stored("Indexing"), [480])
    after = [obj.Placement.Rotation for obj in (document.Gear, document.Gear001, document.Geneva)]
    turns = [own.multiply(old.inverted()).toEuler()[0] for old, own in zip(before, after, strict=True)]
    assert turns == approx([30, -20, -72]) and (document.Gear.Teeth, document.Gear001.Teeth) == (16, 24)
