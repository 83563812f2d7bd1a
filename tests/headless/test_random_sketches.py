# SPDX-License-Identifier: LGPL-2.1-or-later
from random_sketches import random_sketch, verdict


def test_a_quick_slice_moves_as_the_sketcher_moves_it(document):
    verdicts = {seed: verdict(sketch) for seed in range(24) if (sketch := random_sketch(document, seed))}
    assert len(verdicts) >= 15 and {seed: own for seed, own in verdicts.items() if own[0] != "read"} == {}
