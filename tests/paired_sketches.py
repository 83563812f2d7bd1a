# SPDX-License-Identifier: LGPL-2.1-or-later
"""Sketches with pitch circles, or with a cam and its follower."""

from drawing import ORIGIN, Pen
from support import polar


def spoke(pen, centre, circle, at, radius, name="", degrees=30):
    line = pen.line(at, at + polar(radius, degrees), sized=False)
    pen.join(centre, (line, 1))
    pen.constrain("PointOnObject", line, 2, circle)
    if name:
        pen.constrain("Angle", line, degrees / 57.29577951308232, name=name)
    return line


def pitch_circles(document, spokes=1, apart=50):
    """Circles of 20 and 30 mm on fixed centres; the first has a spoke at the angle Input."""
    pen, centre = Pen(document), polar(apart, 25)
    first, second = pen.circle(0j, 20), pen.circle(centre, 30)
    pen.join(ORIGIN, (first, 3))
    pen.fix((second, 3), centre)
    spoke(pen, (first, 3), first, 0j, 20, "Input")
    if spokes > 1:
        spoke(pen, (second, 3), second, centre, 30)
    return pen.done(), (first, second)
