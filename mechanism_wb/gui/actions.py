# SPDX-License-Identifier: LGPL-2.1-or-later
"""What each command does with the selection."""

from __future__ import annotations

from typing import Any

import FreeCAD

from solver import InputError
from solver.errors import listed

from .. import gallery
from ..objects.base import Proxy, is_a
from ..objects.mechanism import rig_of
from ..objects.posing import riders_of
from ..objects.trace import Trace
from ..placements import container_of, global_frame
from ..readers.sketch.subject import SketchSubject
from ..readers.subject import is_assembly, is_sketch
from ..rig import Rig
from . import dialogs, picking
from .acting import action, call, tell, working
from .draft import Draft
from .overlay import view_of
from .preferences import setting
from .qt import Gui, translate


def open_player(mechanism: Any) -> None:
    from .player import Player

    with working(translate("Mechanism", "Solving the cycle")):
        Player(mechanism)


def _first_draft(source: Any) -> Draft:
    draft = Draft(source)
    if isinstance(draft.subject, SketchSubject):
        edges = draft.subject.drawing.named_elements
        names = [name for name in picking.names_on(None, draft.subject, None) if name in edges]
        # One edge is how a sketch is clicked in the view; several are a choice.
        if len(names) > 1:
            draft.add("edges", names)
    draft.read()
    draft.suggest_drivers()
    return draft


def create() -> None:
    from .definition import Definition

    with working(translate("Mechanism", "Reading the mechanism")):
        draft = _first_draft(picking.selected_source())
        Gui.Selection.clearSelection()
        Definition(draft, open_player if setting("OpenPlayer") and picking.edited_sketch() is None else None)


def define() -> None:
    from .definition import Definition

    with working(translate("Mechanism", "Reading the mechanism")):
        mechanism = picking.selected_mechanism()
        draft = Draft(mechanism.Source, mechanism)
        draft.read()
        Gui.Selection.clearSelection()
        Definition(draft)


def play() -> None:
    open_player(picking.selected_mechanism())


def reset() -> None:
    mechanism = picking.selected_mechanism()
    with action(mechanism.Document, translate("Mechanism", "Reset mechanism")):
        call("reset", mechanism)


def add_driver() -> None:
    mechanism, title, names = picking.selected_mechanism(), translate("Mechanism", "Add driver"), []
    with working(title):
        rig = rig_of(mechanism)
        names = [own.obj.Label for own in picking.selection() if hasattr(own.obj, "JointType")]
        names += picking.names_on(mechanism, rig.subject, rig)
        options = [(name, f"{name} ({kind})") for name, kind in rig.subject.driver_options(rig.reading)]
        if not names and not options:
            raise InputError(translate("Mechanism", "Nothing is left that could drive this mechanism."))
        names = names or list(
            filter(None, [dialogs.choose(title, translate("Mechanism", "What drives the mechanism?"), options)])
        )
    if names:
        with action(mechanism.Document, title):
            for name in names:
                call("add_driver", mechanism, name)


def _whole(own: picking.Picked) -> Any:
    """A click on a face means the Body or the link that it is seen through, and not the feature."""
    obj = next((step for step in own.chain if step.isDerivedFrom("App::Link")), own.obj)
    container = container_of(obj)
    return container if container is not None and container.isDerivedFrom("PartDesign::Body") else obj


def objects_to_attach(mechanism: Any) -> list[Any]:
    others = [_whole(own) for own in picking.selection() if not is_a(own.obj, Proxy) and own.obj != mechanism.Source]
    return [obj for obj in dict.fromkeys(others) if hasattr(obj, "Placement")]


def _link_options(rig: Rig, with_ground: bool = False) -> list[tuple[str, str]]:
    labels = rig.reading.findings.get("labels", {})
    return [(link, labels.get(link, link)) for link in rig.model.links if with_ground or link != rig.model.ground]


def attach() -> None:
    mechanism, title, link = picking.selected_mechanism(), translate("Mechanism", "Attach to link"), None
    with working(title):
        rig = rig_of(mechanism)
        parts = getattr(rig.subject, "parts", {})
        objects = [obj for obj in objects_to_attach(mechanism) if obj.Name not in parts]
        picked = picking.names_on(mechanism, rig.subject, rig) + [
            own.Name for own in objects_to_attach(mechanism) if own.Name in parts
        ]
        if not objects:
            raise InputError(translate("Mechanism", "Select the object that is to ride, as well as the link."))
        link = next(iter(picked), None) or dialogs.choose(
            title, translate("Mechanism", "Which link does it ride on?"), _link_options(rig, True)
        )
    if link:
        with action(mechanism.Document, title):
            for obj in objects:
                call("attach", mechanism, obj, link)


def objects_to_detach(mechanism: Any) -> list[Any]:
    chosen = [obj for own in picking.selection() for obj in own.chain]
    return [
        rider.Object
        for rider in riders_of(mechanism)
        if rider.Reference and (rider in chosen or rider.Object in chosen)
    ]


def detach() -> None:
    mechanism = picking.selected_mechanism()
    with action(mechanism.Document, translate("Mechanism", "Detach from link")):
        for obj in objects_to_detach(mechanism):
            call("detach", mechanism, obj)


def _trace(title: str, relative: bool = False, **options: Any) -> None:
    mechanism, points = picking.selected_mechanism(), []
    with working(title):
        rig = rig_of(mechanism)
        found: list[Any] = list(picking.names_on(mechanism, rig.subject, rig))
        found += [
            own for picked in picking.selection() if picked.element and (own := picking.on_rider(mechanism, picked))
        ]
        if not found:
            raise InputError(
                translate("Mechanism", "Select a vertex, or a circle for its centre, on something that moves.")
            )
        if relative:
            options["relative_to"] = dialogs.choose(
                title, translate("Mechanism", "Seen from which link?"), _link_options(rig)
            )
        points = found if options.get("relative_to", True) else []
    if points:
        with action(mechanism.Document, title):
            for point in points:
                call("trace", mechanism, point, **options)
            Gui.Selection.clearSelection()


def trace() -> None:
    _trace(translate("Mechanism", "Trace path"))


def trace_circuit() -> None:
    _trace(translate("Mechanism", "Trace whole circuit"), whole_circuit=True)


def trace_relative() -> None:
    _trace(translate("Mechanism", "Trace relative to a link"), relative=True)


def _of_link(title: str, calls: list[tuple[str, dict[str, Any]]]) -> None:
    mechanism = picking.selected_mechanism()
    with action(mechanism.Document, title):
        rig = rig_of(mechanism)
        names = picking.names_on(mechanism, rig.subject, rig)
        if not names:
            raise InputError(translate("Mechanism", "Select a link, or one of its edges."))
        for function, options in calls:
            call(function, mechanism, names[0], **options)
        Gui.Selection.clearSelection()


def centrodes() -> None:
    _of_link(translate("Mechanism", "Trace centrodes"), [("centrode", {}), ("centrode", {"moving": True})])


def swept_area() -> None:
    _of_link(translate("Mechanism", "Trace swept area"), [("swept_area", {})])


def selected_traces() -> list[Any]:
    return list(dict.fromkeys(own.obj for own in picking.selection() if is_a(own.obj, Trace)))


def to_sketch() -> None:
    with action(FreeCAD.ActiveDocument, translate("Mechanism", "Trace to sketch")):
        for own in selected_traces():
            call("to_sketch", own)


def check() -> None:
    from .checks import Checks

    source = picking.selected_source()
    mechanism = picking.selected_mechanism(or_only_one=source is None)
    if mechanism is None:
        with action(source.Document, translate("Mechanism", "Create mechanism")):
            draft = _first_draft(source)
            if draft.rig is None:
                raise InputError(draft.fault)
            mechanism = draft.apply()
    if mechanism is not None:
        with working(translate("Mechanism", "Checking")):
            Checks(mechanism)


def plot() -> None:
    from .plots import Plots

    with working(translate("Mechanism", "Solving the cycle")):
        Plots(picking.selected_mechanism())


def forces() -> None:
    from .forces import ForcesPanel

    with working(translate("Mechanism", "Finding the forces")):
        ForcesPanel(picking.selected_mechanism())


def add_load() -> None:
    from . import load_dialogs

    load_dialogs.add_load(picking.selected_mechanism())


def make_parts() -> None:
    from ..making.parts import suggested_sizes
    from .views import colour_parts

    mechanism, title, sizes = picking.selected_mechanism(), translate("Mechanism", "Make parts"), None
    with working(title):
        sizes = dialogs.part_sizes(suggested_sizes(rig_of(mechanism)))
    if sizes:
        with action(mechanism.Document, title):
            made = call("make_parts", mechanism, **sizes)
            colour_parts(mechanism)
            if kept := [own.Label for own in made["kept"]]:
                tell(translate("Mechanism", "Not replaced, as something is built on it: {0}.").format(listed(kept)))
            if collisions := made["collisions"]:
                hits = listed(translate("Mechanism", "{0} hits the pin at {1}").format(*own) for own in collisions)
                tell(
                    translate(
                        "Mechanism", "No stacking avoids every collision: {0}. Carry that pin from the other side."
                    ).format(hits)
                )


def export() -> None:
    kinds = {
        ".html": translate("Mechanism", "Report"),
        ".csv": translate("Mechanism", "Table of the cycle"),
        ".svg": translate("Mechanism", "Paths at true scale, SVG"),
        ".dxf": translate("Mechanism", "Paths at true scale, DXF"),
        ".gif": translate("Mechanism", "Animation"),
        ".png": translate("Mechanism", "Diagram"),
        ".json": translate("Mechanism", "Model file"),
    }
    mechanism, title = picking.selected_mechanism(), translate("Mechanism", "Export mechanism")
    if path := dialogs.file(title, kinds, mechanism.Document.FileName, mechanism.Label):
        with working(title):
            has_solids = bool(riders_of(mechanism)) and path.lower().endswith(".gif")
            call("export", mechanism, path, **({"view": True} if has_solids else {}))
            Gui.getMainWindow().statusBar().showMessage(translate("Mechanism", "Wrote {0}").format(path), 8000)


def to_spreadsheet() -> None:
    mechanism = picking.selected_mechanism()
    with action(mechanism.Document, translate("Mechanism", "Export to spreadsheet")):
        call("to_spreadsheet", mechanism)


def _import(document: Any, path: str, points: list[str]) -> Any:
    from .views import colour_parts

    mechanism = None
    with action(document, translate("Mechanism", "Import model")):
        made = call("import_model", document, path, points)
        if is_sketch(made.Source):
            made.Source.ViewObject.Visibility = not setting("HideSketch")
        elif not rig_of(made).model.planar:
            call("make_parts", made)
            colour_parts(made)
        mechanism = made
    if mechanism is not None and (view := view_of(document)) is not None:
        view.setCameraOrientation(global_frame(mechanism.Source).Rotation.Q) if rig_of(
            mechanism
        ).model.planar else view.viewIsometric()
        if setting("OpenPlayer"):
            open_player(mechanism)
        view.fitAll()
    return mechanism


def import_model() -> None:
    document = FreeCAD.ActiveDocument
    kinds = {".json": translate("Mechanism", "Model file")}
    if path := dialogs.file(translate("Mechanism", "Import model"), kinds, document.FileName if document else ""):
        _import(document or FreeCAD.newDocument(), path, [])


def open_example(name: str) -> None:
    title, points = gallery.GALLERY[name]
    document = FreeCAD.newDocument(name.replace("-", "_"))
    document.Label = translate("Gallery", title)
    _import(document, str(gallery.file_of(name)), points)


def can_make_parts(mechanism: Any) -> bool:
    return mechanism.Source is not None and not is_assembly(mechanism.Source)
