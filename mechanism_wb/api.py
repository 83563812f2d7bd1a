# SPDX-License-Identifier: LGPL-2.1-or-later
"""Scripting calls, for use inside FreeCAD. The GUI goes through these too. See docs/scripting.md.

Each call is one undo step. Bad input raises `solver.InputError`, and what the mechanism cannot do raises
`solver.MotionError`; the document is then as it was.
"""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Any

import FreeCAD
import numpy as np

from solver import InputError, Model, MotionError, load
from solver.errors import listed
from solver.kinematics.mobility import mobility_of
from solver.model import fields
from solver.model.files import write_whole
from solver.patience import Progress, reporting

from .checking import full_report
from .choices import Names, chosen
from .loading.calls import add_friction, add_load, add_spring, set_loading, set_mass
from .objects import attaching, members, watching
from .objects import trace as traces
from .objects.base import HIDDEN, owned, store, stored, undo_step
from .objects.driver import set_limits
from .objects.mechanism import (
    Mechanism,
    current_subject,
    drivers_of,
    ready,
    refresh,
    require_mechanism,
    rig_of,
    set_drivers,
    solve_sketch,
)
from .objects.new_traces import add_trace
from .objects.rider import Rider
from .placements import as_placement
from .readers.subject import subject_of

__all__ = [
    "add_driver",
    "add_friction",
    "add_load",
    "add_spring",
    "attach",
    "centrode",
    "create",
    "define",
    "detach",
    "export",
    "import_model",
    "make_parts",
    "model",
    "pose",
    "remove_driver",
    "report",
    "reset",
    "set_branch",
    "set_loading",
    "set_mass",
    "swept_area",
    "to_sketch",
    "to_spreadsheet",
    "trace",
]


def create(source: Any, edges: Names | None = None, ground: Names | None = None) -> Any:
    """Make a mechanism of a sketch, or only of some of its edges, or of an assembly. `ground` edges are held still."""
    solve_sketch(source)
    subject = subject_of(source)
    choices = chosen(subject, {}, edges, ground)
    subject.read([], choices)
    watching.start()
    with undo_step(source.Document, "Create mechanism"):
        mechanism = Mechanism.make(source.Document, "Mechanism", Source=source)
        store(mechanism, choices, "Choices")
        refresh(mechanism)
    return mechanism


def define(
    mechanism: Any,
    *,
    edges: Names | None = None,
    ground: Names | None = None,
    links: Sequence[Names] | None = None,
    joints: Mapping[str | int, str] | None = None,
    hold: Names | None = None,
    hold_others: bool | None = None,
    drivers: Sequence[str | int] | None = None,
) -> None:
    """Correct how the source is read. Each argument that is given replaces that choice; an empty one clears it."""
    subject = current_subject(ready(mechanism))
    choices = chosen(subject, stored(mechanism, "Choices"), edges, ground, links, joints, hold, hold_others)
    before = drivers_of(mechanism)
    references = (
        [stored(driver) for driver in before] if drivers is None else [subject.reference(own) for own in drivers]
    )
    rig = rig_of(mechanism, references, choices, branch=0)
    with undo_step(mechanism.Document, "Define mechanism"):
        store(mechanism, choices, "Choices")
        set_drivers(mechanism, rig, references)


def add_driver(mechanism: Any, name: str | int) -> Any:
    """Drive a sketch's constraint (by name, or index from 0), edge or vertex, or an assembly's joint.

    Returns the driver.
    """
    subject = current_subject(ready(mechanism))
    references = [*(subject.refreshed(stored(driver)) for driver in drivers_of(mechanism)), subject.reference(name)]
    if references[-1]["name"] in [reference["name"] for reference in references[:-1]]:
        raise InputError(f"'{references[-1]['name']}' drives '{mechanism.Label}' already; choose another.")
    rig = rig_of(mechanism, references, branch=0)
    rig.require_sound()
    if mobility_of(rig.model).dependent:
        raise MotionError(str(mobility_of(rig.model).obstacle))
    with undo_step(mechanism.Document, "Add driver"):
        set_drivers(mechanism, rig, references)
    return mechanism.Drivers[-1]


def remove_driver(mechanism: Any, driver: Any) -> None:
    """Remove a driver, given as its object or by the name that it was added with."""
    drivers = drivers_of(ready(mechanism))
    kept = [own for own in drivers if driver not in (own, stored(own)["name"])]
    if len(kept) == len(drivers):
        names = listed(f"'{stored(own)['name']}'" for own in drivers) or "none"
        raise InputError(
            f"'{getattr(driver, 'Label', driver)}' does not drive '{mechanism.Label}'; its drivers are {names}."
        )
    references = [stored(own) for own in kept]
    rig = rig_of(mechanism, references, branch=0)
    with undo_step(mechanism.Document, "Remove driver"):
        set_drivers(mechanism, rig, references)


def attach(mechanism: Any, obj: Any, edge: Any) -> Any:
    """Let an object ride, from where it is now, on the link that holds an edge (in an assembly: on a part)."""
    return attaching.attach(ready(mechanism), obj, edge)


def detach(mechanism: Any, obj: Any) -> None:
    """Let go of a riding object, and put it back where it rests."""
    records = [rider for rider in owned(require_mechanism(mechanism), Rider) if rider.Object == obj and rider.Reference]
    if not records:
        raise InputError(f"'{getattr(obj, 'Label', obj)}' does not ride on '{mechanism.Label}'.")
    with undo_step(mechanism.Document, "Detach from link"):
        obj.Placement = records[0].Rest
        members.remove(records)


def pose(mechanism: Any, readings: Sequence[float] | float) -> None:
    """Move the mechanism to a reading for each driver, in degrees or mm."""
    rig = rig_of(ready(mechanism))
    listing: Any = readings if isinstance(readings, (list, tuple, np.ndarray)) else [readings]
    given = fields.vector([getattr(own, "Value", own) for own in listing], "readings")
    rig.solve([list(given)])
    with undo_step(mechanism.Document, "Pose mechanism"):
        refresh(mechanism, list(given))


def reset(mechanism: Any) -> None:
    """Put everything back as it is drawn, exactly."""
    drawn = rig_of(ready(mechanism), branch=0).drawn
    with undo_step(mechanism.Document, "Reset mechanism"):
        refresh(mechanism, drawn, branch=0)


def set_branch(mechanism: Any, branch: int) -> None:
    """Assemble the links in another way, at the drawn readings. Branch 0 is as drawn."""
    drawn = rig_of(ready(mechanism), branch=branch).drawn
    with undo_step(mechanism.Document, "Switch branch"):
        refresh(mechanism, drawn, branch)


def report(mechanism: Any, interference: bool = False, progress: Progress | None = None) -> dict[str, Any]:
    """Return what `mechanism check --json` prints.

    `progress(share, text)` may return False to cancel a clash search.
    """
    with reporting(progress):
        return full_report(rig_of(ready(mechanism)), mechanism, interference)


def model(mechanism: Any) -> Model:
    """Return the mechanism as a `solver.Model`, in the source's own coordinates, with its masses and loads."""
    return rig_of(ready(mechanism)).loaded


def trace(mechanism: Any, point: Any, relative_to: Any = None, whole_circuit: bool = False, driver: int = 0) -> Any:
    """Make a wire of a point's path over a driver's whole range, as seen from the ground or from another link.

    `point` is a name in the sketch ("Vertex4"; an arc or circle for its centre), or `(object, "Vertex4")`
    or `(object, Vector)` on something that moves with the mechanism.
    """
    return add_trace(ready(mechanism), traces.PATH, point, relative_to, whole_circuit, driver)


def centrode(
    mechanism: Any, link: Any, moving: bool = False, relative_to: Any = None, whole_circuit: bool = False
) -> Any:
    """Make a wire of a link's fixed centrode, or of its moving one with the link as drawn."""
    kind = traces.MOVING_CENTRODE if moving else traces.FIXED_CENTRODE
    return add_trace(ready(mechanism), kind, link, relative_to, whole_circuit, 0)


def swept_area(mechanism: Any, link: Any, relative_to: Any = None, whole_circuit: bool = False) -> Any:
    """Make a face of the area that a sketch's link sweeps."""
    return add_trace(ready(mechanism), traces.SWEPT_AREA, link, relative_to, whole_circuit, 0)


def to_sketch(trace: Any) -> Any:
    """Copy a flat trace into a new sketch on its plane."""
    from .making.sketches import flat_edges, sketch_of_edges

    flat = flat_edges(trace)
    with undo_step(trace.Document, "Trace to sketch"):
        return sketch_of_edges(trace.Document, f"Sketch of {trace.Label}", *flat)


def make_parts(
    mechanism: Any, thickness: float | None = None, width: float | None = None, pin: float | None = None
) -> dict[str, Any]:
    """Give each link a solid with its pin holes, stacked so that none collide, and attach it.

    Sizes are in mm, and suit the mechanism if left out; `pin` is a diameter. Returns the `parts` and `layers`
    by link, and the `collisions` that no stacking avoids, each as a link and the joint whose pin it hits.
    """
    from .making.parts import clear_made_parts, designed

    rig = rig_of(ready(mechanism), branch=0)
    design = designed(rig, thickness, width, pin)
    document = mechanism.Document
    parts: dict[str, Any] = {}
    with undo_step(document, "Make parts"):
        refresh(mechanism, rig.drawn, 0)
        group, kept = clear_made_parts(mechanism)
        group = group or document.addObject("App::DocumentObjectGroup", "Parts")
        for link, label, shape in design.shapes:
            if not (part := next((own for own in kept if getattr(own, "MadeAs", None) == label), None)):
                part = group.newObject("Part::Feature", "LinkPart")
                part.addProperty("App::PropertyString", "MadeAs", "Mechanism", "Which made part this is", HIDDEN)
                part.Label, part.MadeAs, part.Shape, part.Placement = label, label, shape, as_placement(rig.frame)
                attach(mechanism, part, link)
            parts.setdefault(link, part)
    return {"parts": parts, "layers": design.layers, "collisions": design.collisions, "kept": kept}


def import_model(document: Any, source: str | os.PathLike[str] | Model, points: Names = ()) -> Any:
    """Make a mechanism of a model file, and trace some of its points.

    A planar model of pins and slides becomes a constrained sketch; any other is kept in the document as it is.
    """
    from .loading.importing import add_loading
    from .making.importing import source_of

    original = source if isinstance(source, Model) else load(source)
    wanted = [points] if isinstance(points, str) else list(points)
    for point in wanted:
        original.link_of(point)
    with undo_step(document, "Import model"):
        made = source_of(document, original)
        mechanism = create(made.source)
        mechanism.Label = original.name or mechanism.Label
        define(mechanism, drivers=made.drivers)
        for driver, own in zip(mechanism.Drivers, made.model.drivers, strict=True):
            driver.Speed, driver.Acceleration = own.speed, own.acceleration
            set_limits(driver, made.limits.get(own.name, (None, None)))
        refresh(mechanism)
        add_loading(mechanism, made.model, made.points)
        for point in wanted:
            trace(mechanism, made.points[point]).Label = f"Path of {point}"
    return mechanism


def export(
    mechanism: Any,
    path: str | os.PathLike[str],
    points: Names = (),
    postures: int | None = None,
    whole_circuit: bool = False,
    view: bool = False,
    progress: Progress | None = None,
) -> None:
    """Write a .csv table, .svg or .dxf paths, a .gif or .png diagram, an .html report, or the .json model.

    `points` are those whose paths are drawn; without them, the mechanism's traced points are.
    With `view`, a .gif shows the 3D view in place of the diagram.
    """
    from .export.writing import Order, export

    names = [points] if isinstance(points, str) else list(points)
    order = Order(rig_of(ready(mechanism)), names, whole_circuit, postures, mechanism)
    with reporting(progress):
        if not view:
            export(order, path)
            return
        if not FreeCAD.GuiUp or not os.fspath(path).lower().endswith(".gif"):
            raise InputError(
                "Only a .gif can show the 3D view, and only when FreeCAD has its window; leave out view=True."
            )
        from .gui.filming import view_as_gif

        write_whole(path, view_as_gif(order))


def to_spreadsheet(mechanism: Any, postures: int = 37) -> Any:
    """Make a spreadsheet of every position and rate over the cycle."""
    from .export.tables import fill_sheet, table
    from .export.writing import Order

    rows = table(Order(rig_of(ready(mechanism)), [], False, postures, mechanism))
    with undo_step(mechanism.Document, "Export to spreadsheet"):
        sheet = mechanism.Document.addObject("Spreadsheet::Sheet", "Results")
        fill_sheet(sheet, rows)
    return sheet
