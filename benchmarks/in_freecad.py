# SPDX-License-Identifier: LGPL-2.1-or-later
"""The workbench against FreeCAD's own means. Run: python3 tests/launch.py script headless benchmarks/in_freecad.py"""

from __future__ import annotations

import glob
import itertools
import sys
from pathlib import Path
from typing import Any

import FreeCAD
import numpy as np

sys.path.append(str(Path(__file__).parent))

from timing import best_seconds

import solver
from mechanism_wb import api, gallery
from mechanism_wb.checking import full_report
from mechanism_wb.objects.mechanism import rig_of
from mechanism_wb.objects.posing import Poser


def say(text: str) -> None:
    print(f"\n>> {text}", flush=True)


def once(work: Any) -> float:
    return best_seconds(work, batches=1, least=0.0)


def player_frame() -> None:
    """Our frame includes its share of solving the cycle. Their side has no solids, which is the hardest case for us."""
    document = FreeCAD.newDocument()
    mechanism = api.import_model(document, gallery.file_of("jansen-leg"))
    api.make_parts(mechanism)
    poser = Poser(mechanism, rig_of(mechanism))
    ours = (
        best_seconds(lambda: [poser.preview(own) for own in poser.frames(solver.sweep(poser.rig.model, postures=720))])
        / 720
    )
    bare = FreeCAD.newDocument()
    sketch, angles = bare.copyObject(document.Sketch), itertools.count(91)

    def drive() -> None:
        sketch.setDatum("CrankAngle", FreeCAD.Units.Quantity(float(next(angles)), FreeCAD.Units.Angle))
        bare.recompute()

    theirs = best_seconds(drive, least=0.3)
    say(
        f"a frame of the Jansen leg with {len(poser.moved)} moving objects: "
        f"{ours * 1e3:.2f} ms, 1/{theirs / ours:.1f} of setDatum and recompute"
    )


def excavator() -> None:
    document = FreeCAD.openDocument(
        glob.glob("/usr/share/freecad/examples/**/AssemblyExample.FCStd", recursive=True)[0]
    )
    mechanism = api.create(document.Assembly)
    api.define(mechanism, drivers=["Slider002"], hold_others=True)
    rig = rig_of(mechanism)
    poser = Poser(mechanism, rig)

    def postures(model: solver.Model) -> Any:
        return poser.frames(solver.sweep(model, postures=360))

    cold, warm = (
        once(lambda: postures(solver.from_dict(solver.to_dict(rig.model)))),
        best_seconds(lambda: postures(rig.model)),
    )
    theirs = once(lambda: [document.Assembly.solve() for _ in range(360)])
    say(
        f"360 postures of the excavator: {theirs / warm:.0f}x 360 calls of solve(); "
        f"first call {theirs / cold:.0f}x ({theirs:.1f} s)"
    )


def obstacle() -> None:
    document = FreeCAD.openDocument(
        str(Path(__file__).parent.parent / "tests" / "cases" / "assemblies" / "obstacle.FCStd")
    )
    mechanism = api.create(document.Assembly)
    api.add_driver(mechanism, "CrankPivot")
    rig = rig_of(mechanism)
    poser, parts = Poser(mechanism, rig), list(rig.subject.parts.values())
    ours = [once(lambda own=own: full_report(rig, mechanism, True, clearances=own)) for own in (False, True)]

    def every_degree() -> None:
        for frame in poser.frames(rig.solve(np.arange(360.0))):
            poser.preview(frame)
            for first, second in itertools.combinations(parts, 2):
                first.Shape.common(second.Shape)

    theirs = once(every_degree)
    say(
        f"clash search: {theirs / ours[0]:.0f}x every pair at every degree ({theirs:.1f} s); "
        f"with clearances {theirs / ours[1]:.0f}x"
    )


player_frame()
if int(FreeCAD.Version()[0]) >= 1:
    excavator()
    obstacle()
