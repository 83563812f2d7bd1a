# SPDX-License-Identifier: LGPL-2.1-or-later
"""References to a sketch's edges, points and constraints that survive edits, or say that they did not."""

from __future__ import annotations

import hashlib
from typing import Any

from solver import InputError

from .drawing import Constraint, Drawing, Element
from .drivers import Pick, name_of

Reference = dict[str, Any]


def _outline(drawing: Drawing) -> str:
    """Digest all that a change of dimensions leaves alone. While it stays the same, so does every index."""
    kinds = [(element.index, element.kind) for element in drawing.elements.values()]
    return hashlib.sha256(repr([kinds, [(c.type, c.places) for c in drawing.constraints]]).encode()).hexdigest()[:16]


def _places(element: Element) -> list[float]:
    points = [*element.points.values(), *element.handles, element.radius]
    return [round(part, 6) for point in points for part in (point.real, point.imag)]


def _element(element: Element) -> Reference:
    return {"index": element.index, "kind": element.kind, "tag": element.tag, "places": _places(element)}


def remember(drawing: Drawing, pick: Pick) -> Reference:
    reference: Reference = {"name": name_of(drawing, pick), "outline": _outline(drawing)}
    if isinstance(pick, Element):
        return reference | {"element": _element(pick)}
    if isinstance(pick, tuple):
        return reference | {"element": _element(drawing.elements[pick[0]]), "point": pick[1]}
    on = [[_element(drawing.elements[geo]), pos] for geo, pos in pick.places]
    return reference | {"constraint": pick.type, "named": bool(pick.name), "on": on}


def _find(drawing: Drawing, stored: Reference, same_outline: bool) -> Element | None:
    """A tag lasts until the document is closed; after that, the index or the exact place identifies an element."""
    alike = [
        e for e in drawing.elements.values() if e.kind == stored["kind"] and (e.index < 0) == (stored["index"] < 0)
    ]
    for matches in (
        lambda element: element.tag and element.tag == stored["tag"],
        lambda element: same_outline and element.index == stored["index"] and not element.tag,
        lambda element: _places(element) == stored["places"],
        lambda element: same_outline and element.index == stored["index"],
    ):
        found = [element for element in alike if matches(element)]
        if len(found) == 1:
            return found[0]
    return None


def recall(drawing: Drawing, reference: Reference) -> Pick:
    same_outline = reference["outline"] == _outline(drawing)
    found = _constraint(drawing, reference, same_outline) if "constraint" in reference else None
    if "element" in reference and (element := _find(drawing, reference["element"], same_outline)):
        return (element.index, reference["point"]) if "point" in reference else element
    if found is None:
        raise InputError(
            f"'{reference['name']}' is no longer in '{drawing.label}'. "
            "Undo the edit, or delete what uses it and pick again."
        )
    return found


def _constraint(drawing: Drawing, reference: Reference, same_outline: bool) -> Constraint | None:
    alike = [constraint for constraint in drawing.constraints if constraint.type == reference["constraint"]]
    named = [constraint for constraint in alike if reference["named"] and constraint.name == reference["name"]]
    elements = [(_find(drawing, stored, same_outline), pos) for stored, pos in reference["on"]]
    places = tuple((element.index, pos) for element, pos in elements if element)
    placed = [constraint for constraint in alike if constraint.places == places and len(places) == len(elements)]
    return next(iter([c for c in placed if c in named] or [c for c in placed if c.binds] or named or placed), None)
