# SPDX-License-Identifier: LGPL-2.1-or-later
import FreeCAD

from random_sketches import random_sketch, verdict


def test_a_quick_slice_moves_as_the_sketcher_moves_it():
    verdicts = {seed: verdict(own) for seed in range(24) if (own := random_sketch(FreeCAD.newDocument(), seed))}
    assert len(verdicts) >= 15 and {seed: own for seed, own in verdicts.items() if own[0] != "read"} == {}
