# SPDX-License-Identifier: LGPL-2.1-or-later
"""A sketch as the source of a mechanism."""

from __future__ import annotations

import cmath
from typing import Any

from solver import InputError, check
from solver.errors import unknown

from ..outlines import Outline, skeleton
from ..subject import Reading, Reference
from . import drivers, references
from .corrections import Corrected
from .drawing import ARC, CENTRE, CIRCLE, END, LINE, POINT, START, Y_AXIS, Constraint, Element
from .pairs import Paired, without_contacts
from .reader import SketchReading, read
from .snapshot import snapshot


class SketchSubject:
    def __init__(self, sketch: Any) -> None:
        if sketch.Shape.isNull() and not sketch.isValid() and sketch.Geometry:
            raise InputError(
                f"The Sketcher cannot solve '{sketch.Label}'; open it, and mend the constraints that it marks."
            )
        self.source = sketch
        self.drawing = snapshot(sketch)

    def key(self) -> Any:
        return self.drawing

    def reference(self, name: str | int) -> Reference:
        elements = self.drawing.named_elements
        pick = elements[name] if isinstance(name, str) and name in elements else drivers.find(self.drawing, name)
        return references.remember(self.drawing, pick)

    def part_reference(self, name: str) -> Reference:
        """Look up an edge or a point, and not a constraint."""
        known: dict[str, drivers.Pick] = {**self.drawing.named_places, **self.drawing.named_elements}
        if name not in known:
            raise unknown("edge or vertex", name, known, f"'{self.drawing.label}'")
        return references.remember(self.drawing, known[name])

    def refreshed(self, reference: Reference) -> Reference:
        return reference | references.remember(self.drawing, references.recall(self.drawing, reference))

    def element(self, reference: Reference) -> Element:
        pick = references.recall(self.drawing, reference)
        if isinstance(pick, Constraint):
            raise InputError(f"'{pick.label}' is a constraint; name an edge or a vertex, such as Edge2.")
        return self.drawing.elements[pick[0]] if isinstance(pick, tuple) else pick

    def read(self, drivers: list[Reference], choices: dict[str, Any]) -> SketchReading:
        def indices(own: list[Reference]) -> list[int]:
            return [self.element(reference).index for reference in own]

        picks = [references.recall(self.drawing, reference) for reference in drivers]
        pairs: list[Any] = [
            (own["type"], *(references.recall(self.drawing, pick) for pick in own["picks"]))
            for own in choices.get("pairs", [])
        ]
        corrected = Corrected(without_contacts(self.drawing, pairs), picks)
        for joint in choices.get("joints", []):
            corrected.make_joint(references.recall(self.drawing, joint), joint["type"])
        rigid = [*map(indices, choices.get("links", [])), *corrected.rigid]
        reading = read(
            corrected.drawing, picks, indices(choices.get("edges", [])), indices(choices.get("ground", [])), rigid
        )
        if not pairs:
            return reading
        paired = Paired(self.source, self.drawing, reading, rigid)
        for pair in pairs:
            paired.add(*pair)
        return paired.reading()

    def link(self, reading: Reading, reference: Reference) -> str:
        assert isinstance(reading, SketchReading)
        element = self.element(reference)
        if element.index not in reading.link_of:
            raise InputError(
                f"{element.name} of '{self.drawing.label}' is not part of this mechanism; pick one that is."
            )
        return reading.link_of[element.index]

    def point(self, reading: Reading, reference: Reference) -> tuple[str, tuple[float, float]]:
        """Return a picked point's link and drawn place.

        A circle or an arc stands for its centre, a line for its middle.
        """
        assert isinstance(reading, SketchReading)
        link, pick = self.link(reading, reference), references.recall(self.drawing, reference)
        element = self.element(reference)
        if not isinstance(pick, tuple):
            pick = element.index, START if element.kind == POINT else CENTRE
        if pick in reading.point_of:
            name = reading.point_of[pick]
            x, y = reading.model.points[name]
            return reading.model.link_of(name), (x, y)
        if element.kind != LINE:
            raise InputError(f"{element.name} has no centre; pick one of its points.")
        middle = (element.points[START] + element.points[END]) / 2
        return link, (middle.real, middle.imag)

    def seat(self, reference: Reference) -> tuple[complex, float]:
        """Return a place on an element and its direction, by which a rider keeps to it through edits."""
        element = self.element(reference)
        if element.handles:
            return element.handles[0], cmath.phase(element.handles[1] - element.handles[0])
        if element.kind in (POINT, CIRCLE):
            return next(iter(element.points.values())), 0.0
        start, end = (element.points[pos] for pos in ((CENTRE, START) if element.kind == ARC else (START, END)))
        return start, cmath.phase(end - start)

    def outline(self, reading: Reading, link: str) -> Outline:
        assert isinstance(reading, SketchReading)
        elements = [
            self.drawing.elements[i] for i, own in reading.link_of.items() if own == link and not Y_AXIS <= i < 0
        ]
        geometries = self.source.Geometry
        parts = [geometries[element.index].toShape() for element in elements if element.index >= 0]
        named = link != reading.model.ground and elements
        reference = self.part_reference(elements[0].name) if named else None
        return Outline([element.name for element in elements], reference, skeleton(reading.model, link, parts))

    def driver_options(self, reading: Reading) -> list[tuple[str, str]]:
        drawing, model = self.drawing, reading.model
        options = [
            (drawing.elements[index].name, "external edge, as a crank") for index in drivers.external_cranks(drawing)
        ]
        dimensions = [
            (c.label, f"{c.type}, {c.reading:.6g}{'°' if c.type == 'Angle' else ' mm'}")
            for c in drivers.could_drive(drawing)
        ]
        pins = [(name, "pin") for name, links in model.pins.items() if len(links) == 2 and name in drawing.named_places]
        pins.sort(key=lambda option: (model.ground not in model.pins[option[0]], _crank_length(model, option[0])))
        slides = [
            (j.at, "slide") for j in model.joints if j.type in ("slot", "prismatic") and j.at in drawing.named_places
        ]
        joints = [*pins, *((name, kind) for name, kind in slides if name and name not in model.pins)]
        angles = [option for option in dimensions if option[1].startswith("Angle")]
        if check(model, measures=False)["missing_drivers"]:
            options = joints + options + dimensions
        else:
            options = angles + options + dimensions[len(angles) :]
        return [option for option in options if option[0] not in {driver.name for driver in model.drivers}]


def _crank_length(model: Any, pin: str) -> float:
    """The shortest link on the ground is the one most likely to turn all the way."""
    at = complex(*model.points[pin])
    others = [complex(*model.points[point]) for point in model.links[model.pins[pin][-1]] if point != pin]
    return min((abs(other - at) for other in others), default=0.0)
