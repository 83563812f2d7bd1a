# SPDX-License-Identifier: LGPL-2.1-or-later
"""The mass, centre and inertia of the solids on a link."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import FreeCAD
import numpy as np

from solver import InputError
from solver.arrays import Array, transformed

from ..objects.posing import Poser
from ..placements import own_shape
from ..rig import Rig

FOLDER = "App::DocumentObjectGroup"


@dataclass
class Lump:
    """In kg, mm, and kg·m² about the centre; in the model's axes, as the source draws it."""

    mass: float
    centre: Array
    inertia: Array


def _material_density(obj: Any) -> float | None:
    """FreeCAD 1.0 gives every shape a placeholder material; earlier ones link to a material object."""
    linked = obj.getLinkedObject(True)
    for own in filter(None, [obj, linked, getattr(linked, "Tip", None)]):
        material, card = getattr(own, "ShapeMaterial", None), getattr(own, "Material", None)
        card = getattr(card, "Material", card)
        if material is not None and material.Name not in ("", "Default"):
            card = material.PhysicalProperties
        if isinstance(card, dict) and card.get("Density"):
            try:
                density = FreeCAD.Units.Quantity(card["Density"]).getValueAs("kg/m^3").Value
            except (ValueError, TypeError):
                raise InputError(
                    f"The material of '{own.Label}' has no usable density; give it one in kg/m³."
                ) from None
            if density > 0:
                return float(density)
    return None


def _bodies(root: Any, others: list[Any], path: str = "", above: tuple[Any, ...] = ()) -> Iterator[tuple[str, Any]]:
    """List the paths to what is shown in a container, each with its object and the containers round it."""
    obj = root.getSubObjectList(path)[-1] if path else root
    if not obj.getLinkedObject(True).isDerivedFrom("App::Part") and obj.TypeId != FOLDER:
        yield path, (obj, *above)
        return
    for name in obj.getSubObjects():
        child = root.getSubObjectList(path + name)[-1]
        if child.Visibility and child not in others and not child.isDerivedFrom("App::Origin"):
            yield from _bodies(root, others, path + name, (obj, *above))


def lumps_by_link(rig: Rig, densities: dict[str, float], usual: float, links: set[str]) -> dict[str, Lump]:
    """Weigh some links. A link's own density comes before its solids' materials, and `usual` after them."""
    riding = [own for own in Poser(rig.mechanism, rig).moved if own.rider]
    found: dict[str, list[Lump]] = {}
    for moved in riding:
        listed = _bodies(moved.obj, [own.obj for own in riding]) if moved.link in links else ()
        # A Part lists what is in its folders as its own too, and may list an object twice.
        once = {tuple(own.FullName for own in chain if own.TypeId != FOLDER): (path, chain) for path, chain in listed}
        for path, chain in once.values():
            shape, label = own_shape(moved.obj, path), chain[0].Label
            if shape.isNull() or not shape.Faces or chain[0].isDerivedFrom("Part::Datum"):
                continue
            faces = sum(len(solid.Faces) for solid in shape.Solids)
            if faces < len(shape.Faces) or not all(
                own.Volume > 0 and own.OuterShell.isClosed() for own in shape.Solids
            ):
                raise InputError(
                    f"'{label}' is an open shell, and has no mass; make it a solid, or type its link's mass."
                )
            density = densities.get(moved.link) or next(filter(None, map(_material_density, chain)), usual)
            if not density > 0:
                raise InputError(
                    f"'{label}' has no material, so its mass is unknown; "
                    "give it one, set a density, or type its link's mass."
                )
            turn = moved.after[:3, :3]
            for solid in shape.Solids:
                inertia = turn @ np.reshape(solid.MatrixOfInertia.A, (4, 4))[:3, :3] @ turn.T
                centre = transformed(moved.after, np.array(solid.CenterOfMass))
                lump = Lump(solid.Volume * density * 1e-9, centre, inertia * density * 1e-15)
                found.setdefault(moved.link, []).append(lump)
    return {link: _joined(own) for link, own in found.items()}


def _joined(lumps: list[Lump]) -> Lump:
    mass = sum(own.mass for own in lumps)
    centre, inertia = np.sum([own.mass * own.centre for own in lumps], axis=0) / mass, np.zeros((3, 3))
    for own in lumps:
        offset = (own.centre - centre) / 1000
        inertia += own.inertia + own.mass * (offset @ offset * np.eye(3) - np.outer(offset, offset))
    return Lump(mass, centre, inertia)
