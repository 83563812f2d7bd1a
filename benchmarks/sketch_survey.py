# SPDX-License-Identifier: LGPL-2.1-or-later
"""Read 300 random sketches, and compare each one's motion with the Sketcher's own.

Run: python3 tests/launch.py script headless benchmarks/sketch_survey.py
"""

import collections
import sys
from pathlib import Path

import FreeCAD

sys.path.append(str(Path(__file__).parent.parent / "tests"))

from random_sketches import random_sketch, verdict

counts: collections.Counter[str] = collections.Counter()
for seed in range(300):
    document = FreeCAD.newDocument()
    sketch = random_sketch(document, seed)
    kind, why = verdict(sketch) if sketch else ("not solved by the Sketcher", "")
    counts[kind] += 1
    if why:
        print(f"\n>> seed {seed}: {kind}: {why}")
    FreeCAD.closeDocument(document.Name)
print(f"\n>> {dict(counts)}", flush=True)
