# SPDX-License-Identifier: LGPL-2.1-or-later
"""Find mechanisms for a task, and study the dimensions of one. docs/synthesis.md describes each name."""

from .burmester import Dyad, dyads, pole, timed_dyad
from .candidates import Candidate
from .functions import chebyshev, from_angles, from_rates, function
from .guidance import guide
from .limits import Limits
from .optimising import Optimum, optimise
from .paths import path
from .returns import Timing, quick_return, stroke_timing
from .roberts import cognates
from .sizing import dimensions, resized
from .tolerances import Band, sensitivity, tolerance_band

__all__ = [
    "Band",
    "Candidate",
    "Dyad",
    "Limits",
    "Optimum",
    "Timing",
    "chebyshev",
    "cognates",
    "dimensions",
    "dyads",
    "from_angles",
    "from_rates",
    "function",
    "guide",
    "optimise",
    "path",
    "pole",
    "quick_return",
    "resized",
    "sensitivity",
    "stroke_timing",
    "timed_dyad",
    "tolerance_band",
]
