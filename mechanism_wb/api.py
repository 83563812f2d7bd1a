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
from solver.errors import counted, listed
from solver.kinematics.mobility import mobility_of
from solver.model import fields
from solver.model.files import write_whole
from solver.patience import Progress, reporting

from . import courses
from .checking import full_report
from .choices import Names, chosen
from .objects import members, watching
from .objects import trace as traces
from .objects.base import is_a, owned, store, stored, undo_step
from .objects.driver import set_limits
from .objects.mechanism import Mechanism, current_subject, drivers_of, new_driver, refresh, require_mechanism, rig_of
from .objects.posing import resting_frame, riders_of
from .objects.rider import Rider, require_movable, seat_of
from .placements import as_placement, containers_of, global_frame
from .readers.subject import Reference, is_sketch, subject_of
from .rig import Rig

__all__ = [
    "add_driver",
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
    "swept_area",
    "to_sketch",
    "to_spreadsheet",
    "trace",
]


def _solved(source: Any) -> None:
    """A sketch's Shape lags behind an edit until it is recomputed."""
    if hasattr(source, "TypeId") and is_sketch(source) and ("Touched" in source.State or source.Shape.isNull()):
        source.Document.recompute([source])


def _ready(mechanism: Any) -> Any:
    if require_mechanism(mechanism).Source is not None:
        _solved(mechanism.Source)
    return mechanism


def _redefined(mechanism: Any) -> None:
    refresh(mechanism)
    watching.touch_with_traces(mechanism)


def create(source: Any, edges: Names | None = None, ground: Names | None = None) -> Any:
    """Make a mechanism of a sketch, or only of some of its edges, or of an assembly. `ground` edges are held still."""
    _solved(source)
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
    subject = current_subject(_ready(mechanism))
    choices = chosen(subject, stored(mechanism, "Choices"), edges, ground, links, joints, hold, hold_others)
    before = drivers_of(mechanism)
    references = (
        [stored(driver) for driver in before] if drivers is None else [subject.reference(own) for own in drivers]
    )
    rig = rig_of(mechanism, references, choices, branch=0)
    with undo_step(mechanism.Document, "Define mechanism"):
        store(mechanism, choices, "Choices")
        _set_drivers(mechanism, rig, references)


def _set_drivers(mechanism: Any, rig: Rig, references: list[Reference]) -> None:
    """Keep the Driver objects that are still wanted, and go back to the drawn posture, which always exists."""
    existing = {}
    for driver in drivers_of(mechanism):
        try:
            existing[rig.subject.refreshed(stored(driver))["name"]] = driver
        except InputError:
            existing[driver.Name] = driver
    units, drawn = [*rig.units(), *["deg"] * len(references)], [*rig.drawn, *[0.0] * len(references)]
    names = [rig.subject.refreshed(reference)["name"] for reference in references]
    mechanism.Drivers = [
        existing.pop(name, None) or new_driver(mechanism, reference, unit, at)
        for name, reference, unit, at in zip(names, references, units, drawn, strict=False)
    ]
    members.remove(list(existing.values()))
    mechanism.Branch = 0
    for driver in mechanism.Drivers:
        driver.Reading = driver.Drawn
    _redefined(mechanism)


def add_driver(mechanism: Any, name: str | int) -> Any:
    """Drive a sketch's constraint (by name, or index from 0), edge or vertex, or an assembly's joint. Returns the driver."""
    subject = current_subject(_ready(mechanism))
    references = [*(subject.refreshed(stored(driver)) for driver in drivers_of(mechanism)), subject.reference(name)]
    if references[-1]["name"] in [reference["name"] for reference in references[:-1]]:
        raise InputError(f"'{references[-1]['name']}' drives '{mechanism.Label}' already; choose another.")
    rig = rig_of(mechanism, references, branch=0)
    rig.require_sound()
    if mobility_of(rig.model).dependent:
        raise MotionError(str(mobility_of(rig.model).obstacle))
    with undo_step(mechanism.Document, "Add driver"):
        _set_drivers(mechanism, rig, references)
    return mechanism.Drivers[-1]


def remove_driver(mechanism: Any, driver: Any) -> None:
    """Remove a driver, given as its object or by the name that it was added with."""
    drivers = drivers_of(_ready(mechanism))
    kept = [own for own in drivers if driver not in (own, stored(own)["name"])]
    if len(kept) == len(drivers):
        names = listed(f"'{stored(own)['name']}'" for own in drivers) or "none"
        raise InputError(
            f"'{getattr(driver, 'Label', driver)}' does not drive '{mechanism.Label}'; its drivers are {names}."
        )
    references = [stored(own) for own in kept]
    rig = rig_of(mechanism, references, branch=0)
    with undo_step(mechanism.Document, "Remove driver"):
        _set_drivers(mechanism, rig, references)


def _link_reference(rig: Rig, link: Any) -> Reference:
    """Look up a link by one of its edges, its name, or its object."""
    name = (
        link
        if isinstance(link, str)
        else link.LinkName
        if is_a(link, members.Link)
        else getattr(link, "Name", str(link))
    )
    edges = rig.reading.findings.get("links", {})
    try:
        return rig.subject.part_reference(name)
    except InputError:
        if name not in edges:
            raise
    return rig.subject.part_reference(
        "XAxis" if name == rig.model.ground else next(iter(edges[name] or rig.model.links[name]))
    )


def attach(mechanism: Any, obj: Any, edge: Any) -> Any:
    """Let an object ride, from where it is now, on the link that holds an edge (in an assembly: on a part)."""
    rig = rig_of(_ready(mechanism))
    require_movable(obj, mechanism.Source)
    reference = _link_reference(rig, edge)
    link = rig.subject.link(rig.reading, reference)
    records = [
        own for own in obj.Document.Objects if is_a(own, Rider) and own.Object == obj and own.Mechanism is not None
    ]
    for record in records:
        if record.Mechanism != mechanism or not record.Reference:
            raise InputError(f"'{obj.Label}' moves with '{record.Mechanism.Label}' already; detach it there first.")
    readings = [driver.Reading.Value for driver in drivers_of(mechanism)][: len(rig.drawn)]
    displacement = rig.displacement(None if readings == rig.drawn else rig.solve([readings]), link)[0]
    with undo_step(mechanism.Document, "Attach to link"):
        refresh(mechanism)
        rests = {rider.Object.Name: rider.Rest for rider in riders_of(mechanism)}
        to_container = resting_frame(obj, rests).inverse().multiply(as_placement(rig.frame))
        rest = obj.Placement
        if readings != rig.drawn or rig.assembly:
            world = global_frame(obj)
            rest = to_container.multiply(as_placement(np.linalg.inv(rig.frame @ displacement))).multiply(world)
        rider = (
            records[0]
            if records
            else Rider.make(obj.Document, "Rider", f"{obj.Label} rides", Mechanism=mechanism, Object=obj)
        )
        rider.Rest, rider.Posed = rest, obj.Placement
        store(rider, reference)
        if not rig.is_assembly:
            rider.Seat = to_container.multiply(seat_of(rig.subject, reference))
            built_on = [own for part in [obj, *getattr(obj, "Group", ())] for own in part.OutListRecursive]
            rider.FollowEdits = mechanism.Source not in built_on
        refresh(mechanism)
    return rider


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
    rig = rig_of(_ready(mechanism))
    given = fields.vector(readings if np.ndim(readings) else [readings], "readings")
    rig.solve([list(given)])
    with undo_step(mechanism.Document, "Pose mechanism"):
        refresh(mechanism, list(given))


def reset(mechanism: Any) -> None:
    """Put everything back as it is drawn, exactly."""
    drawn = rig_of(_ready(mechanism), branch=0).drawn
    with undo_step(mechanism.Document, "Reset mechanism"):
        refresh(mechanism, drawn, branch=0)


def set_branch(mechanism: Any, branch: int) -> None:
    """Assemble the links in another way, at the drawn readings. Branch 0 is as drawn."""
    drawn = rig_of(_ready(mechanism), branch=branch).drawn
    with undo_step(mechanism.Document, "Switch branch"):
        refresh(mechanism, drawn, branch)


def report(mechanism: Any, interference: bool = False, progress: Progress | None = None) -> dict[str, Any]:
    """Return what `mechanism check --json` prints. `progress(share, text)` may return False to cancel a clash search."""
    with reporting(progress):
        return full_report(rig_of(_ready(mechanism)), mechanism, interference)


def model(mechanism: Any) -> Model:
    """Return the mechanism as a `solver.Model`, in the source's own coordinates."""
    return rig_of(_ready(mechanism)).model


def _add_trace(mechanism: Any, kind: str, what: Any, relative_to: Any, whole_circuit: bool, driver: int) -> Any:
    rig, drivers = rig_of(_ready(mechanism)), drivers_of(mechanism)
    rig.require_sound()
    mobility_of(rig.model).require_driven()
    if not 0 <= driver < len(drivers):
        raise InputError(
            f"There is no driver {driver}: '{mechanism.Label}' has {counted(len(drivers), 'driver')}, from 0."
        )
    reference, carrier, which = {}, None, {}
    if kind == traces.PATH and isinstance(what, (tuple, list)) and len(what) == 2:
        carrier, which = _carrier(mechanism, *what)
        link, at, which = traces.carried_point(mechanism, rig, carrier, which)
        name = f"{carrier.Label} {which.get('element', 'point')}"
    elif kind == traces.PATH and (rig.is_assembly or not isinstance(what, str)):
        raise InputError("Name the point as 'Vertex4' of a sketch, or as (object, 'Vertex4') of a part that moves.")
    else:
        reference = rig.subject.part_reference(what) if kind == traces.PATH else _link_reference(rig, what)
        (link, at), name = traces.sketch_point(rig, reference, kind), reference["name"]
        name = name if kind == traces.PATH else link
    seen_from = _link_reference(rig, relative_to) if relative_to is not None else {}
    base = rig.subject.link(rig.reading, seen_from) if seen_from else rig.model.ground
    request = courses.Request(link, base, driver, whole_circuit)
    known = traces.key_of(rig, request, kind, at, rig.frame), traces.traced(rig, request, kind, at, rig.frame)
    with undo_step(mechanism.Document, f"Trace {kind.lower()}"):
        values = {"Kind": kind, "Carrier": carrier, "WholeCircuit": whole_circuit, "Tolerance": request.tolerance}
        values |= {"Mechanism": mechanism, "Source": mechanism.Source, "Driver": drivers[driver] if driver else None}
        obj = traces.Trace.make(mechanism.Document, "Trace", f"{kind} of {name}", **values)
        for key, value in [("Reference", reference), ("OnCarrier", which), ("RelativeTo", seen_from)]:
            store(obj, value, key)
        obj.Proxy.known, obj.Shape = known, known[1]
    return obj


def _carrier(mechanism: Any, obj: Any, point: Any) -> tuple[Any, dict[str, Any]]:
    """Return the rider that an object is or is in, and the point as seen from that."""
    if not hasattr(obj, "Placement"):
        raise InputError(
            f"Give the point as (object, 'Vertex4') or (object, Vector); {obj!r} is no object with a shape."
        )
    riding, chain = [rider.Object for rider in riders_of(mechanism)], [obj, *containers_of(obj)]
    depth = next((index for index, own in enumerate(chain) if own in riding), 0)
    if isinstance(point, str):
        return chain[depth], {"element": "".join(f"{own.Name}." for own in reversed(chain[:depth])) + point}
    at = FreeCAD.Vector(*fields.vector(list(point), "point", 3))
    for own in chain[:depth]:
        at = own.Placement.multVec(at)
    return chain[depth], {"at": list(at)}


def trace(mechanism: Any, point: Any, relative_to: Any = None, whole_circuit: bool = False, driver: int = 0) -> Any:
    """Make a wire of a point's path over a driver's whole range, as seen from the ground or from another link.

    `point` is a name in the sketch ("Vertex4"; an arc or circle for its centre), or `(object, "Vertex4")`
    or `(object, Vector)` on something that moves with the mechanism.
    """
    return _add_trace(mechanism, traces.PATH, point, relative_to, whole_circuit, driver)


def centrode(
    mechanism: Any, link: Any, moving: bool = False, relative_to: Any = None, whole_circuit: bool = False
) -> Any:
    """Make a wire of a link's fixed centrode, or of its moving one with the link as drawn."""
    kind = traces.MOVING_CENTRODE if moving else traces.FIXED_CENTRODE
    return _add_trace(mechanism, kind, link, relative_to, whole_circuit, 0)


def swept_area(mechanism: Any, link: Any, relative_to: Any = None, whole_circuit: bool = False) -> Any:
    """Make a face of the area that a sketch's link sweeps."""
    return _add_trace(mechanism, traces.SWEPT_AREA, link, relative_to, whole_circuit, 0)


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
    from .making.parts import designed

    rig = rig_of(_ready(mechanism), branch=0)
    design = designed(rig, thickness, width, pin)
    document, parts = mechanism.Document, {}
    with undo_step(document, "Make parts"):
        refresh(mechanism, rig.drawn, 0)
        group = document.addObject("App::DocumentObjectGroup", "Parts")
        for link, label, shape in design.shapes:
            part = group.newObject("Part::Feature", "LinkPart")
            part.Label, part.Shape, part.Placement = label, shape, as_placement(rig.frame)
            attach(mechanism, part, link)
            parts.setdefault(link, part)
    return {"parts": parts, "layers": design.layers, "collisions": design.collisions}


def import_model(document: Any, source: str | os.PathLike[str] | Model, points: Names = ()) -> Any:
    """Make a mechanism of a model file, and trace some of its points.

    A planar model of pins and slides becomes a constrained sketch; any other is kept in the document as it is.
    """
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
    order = Order(rig_of(_ready(mechanism)), names, whole_circuit, postures, mechanism)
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

    rows = table(Order(rig_of(_ready(mechanism)), [], False, postures, mechanism))
    with undo_step(mechanism.Document, "Export to spreadsheet"):
        sheet = mechanism.Document.addObject("Spreadsheet::Sheet", "Results")
        fill_sheet(sheet, rows)
    return sheet
