# SPDX-License-Identifier: LGPL-2.1-or-later
"""Measures of a motion. docs/measures.md defines each."""

from .centres import Centre, centrodes, instant_centre, instant_centres
from .curvature import Circle, curvature, inflection_circle
from .ratios import kinematic_coefficients, mechanical_advantage
from .sliding import Sliding, sliding
from .strokes import Extremes, Stroke, extremes, stroke
from .transmission import transmission_angle

__all__ = [
    "Centre",
    "Circle",
    "Extremes",
    "Sliding",
    "Stroke",
    "centrodes",
    "curvature",
    "extremes",
    "inflection_circle",
    "instant_centre",
    "instant_centres",
    "kinematic_coefficients",
    "mechanical_advantage",
    "sliding",
    "stroke",
    "transmission_angle",
]
