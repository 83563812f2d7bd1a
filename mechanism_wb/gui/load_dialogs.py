# SPDX-License-Identifier: LGPL-2.1-or-later
"""Add a mass or a load to what is picked."""

from __future__ import annotations

from typing import Any

from solver import InputError

from ..loading.ends import joints_of
from ..objects.mechanism import rig_of
from ..rig import Rig
from . import dialogs, picking
from .acting import action, call, working
from .qt import QtWidgets, button, number_box, row, translate


def _places(mechanism: Any, rig: Rig) -> list[Any]:
    """Return the picked points: names in the sketch, or elements of solids."""
    found: list[Any] = [own for own in picking.names_on(mechanism, rig.subject, rig) if own in rig.model.points]
    for picked in picking.selection():
        is_own = picked.obj == mechanism.Source or getattr(picked.obj, "Mechanism", None) == mechanism
        if picked.element and not is_own:
            found.append(picking.on_rider(mechanism, picked) or (picked.obj, picked.element))
    return found


def _choice(options: dict[str, str], first: Any = None) -> Any:
    box = QtWidgets.QComboBox()
    for name, text in options.items():
        box.addItem(text, name)
    box.setCurrentIndex(max(box.findData(first), 0))
    return box


def _links(mechanism: Any, rig: Rig, place: Any) -> Any:
    """Offer the moving links; at a point of the sketch, only those that have it."""
    model, labels = rig.model, rig.reading.findings.get("labels", {})
    links = [link for link in model.links if link != model.ground]
    if isinstance(place, str):
        links = [
            link for link in links if model.points[place] in [model.points[own] for own in model.links[link]]
        ] or links
    picked = [
        rig.subject.link(rig.reading, rig.subject.part_reference(own))
        for own in picking.names_on(mechanism, rig.subject, rig)
        if own not in model.links and own not in model.points
    ]
    picked += [own for own in picking.names_on(mechanism, rig.subject, rig) if own in model.links]
    return _choice({link: labels.get(link, link) for link in links}, next(iter(picked), None))


def _vector(count: int) -> tuple[Any, list[Any]]:
    boxes = [number_box() for _ in range(count)]
    return row(*boxes), boxes


def _run(mechanism: Any, title: str, ask: Any) -> None:
    request = None
    with working(title):
        request = ask(rig_of(mechanism))
    if request:
        with action(mechanism.Document, title):
            call(request[0], mechanism, **request[1])


def add_load(mechanism: Any) -> None:
    title = translate("Mechanism", "Add load")

    def ask(rig: Rig) -> Any:
        place, planar = next(iter(_places(mechanism, rig)), None), rig.model.planar
        links, (forces, force), (torques, torque) = (
            _links(mechanism, rig, place),
            _vector(3 - planar),
            _vector(3 - 2 * planar),
        )
        follows = QtWidgets.QCheckBox(translate("Mechanism", "It turns with its link"))
        resists = QtWidgets.QCheckBox(translate("Mechanism", "Only while the link moves against it"))
        table, period = QtWidgets.QLineEdit(), number_box(low=0)
        table.setPlaceholderText(translate("Mechanism", "none: the load is constant"))
        kinds = {".csv": translate("Mechanism", "Rows of reading and factor")}
        browse = button("…", lambda: table.setText(dialogs.file(title, kinds, mechanism.Document.FileName) or ""))
        axes = translate("Mechanism", "Force, sketch's x and y (N)") if planar else translate("Mechanism", "Force (N)")
        rows = [(translate("Mechanism", "On"), links)] * (not isinstance(place, tuple)) + [(axes, forces)] * (
            place is not None
        )
        rows += [(translate("Mechanism", "Torque (N·m)"), torques), ("", follows), ("", resists)]
        rows += [
            (translate("Mechanism", "Table"), row(table, browse)),
            (translate("Mechanism", "Its period (° or mm)"), period),
        ]
        if not dialogs.form(title, rows):
            return None
        given: dict[str, Any] = {"torque": torque[0].value() if planar else [box.value() for box in torque]}
        given |= {} if place is None else {"at": place, "force": [box.value() for box in force]}
        given |= {} if isinstance(place, tuple) else {"link": links.currentData()}
        given |= {"table": table.text(), "period": period.value() or None} if table.text() else {}
        return "add_load", given | {"follows": follows.isChecked(), "resists": resists.isChecked()}

    _run(mechanism, title, ask)


def _joints(mechanism: Any, rig: Rig) -> Any:
    picked = [getattr(own.obj, "JointName", own.obj.Label) for own in picking.selection()]
    places = [rig.model.points[own] for own in _places(mechanism, rig) if isinstance(own, str)]
    picked += [pin for pin in rig.model.pins if rig.model.points[pin] in places]
    labels = rig.reading.findings.get("labels", {})
    joints = {name: f"{name} ({', '.join(labels.get(k, k) for k in own)})" for name, own in joints_of(rig).items()}
    if not joints:
        raise InputError(translate("Mechanism", "This mechanism has no joints."))
    return _choice(joints, next((name for name in picked if name in joints), None))


def add_spring(mechanism: Any) -> None:
    title = translate("Mechanism", "Add spring or damper")

    def ask(rig: Rig) -> Any:
        places, joints = _places(mechanism, rig), _joints(mechanism, rig)
        stiffness, damping, stretch = number_box(low=0), number_box(low=0), number_box()
        rows = [(translate("Mechanism", "On joint (or pick two points)"), joints)] * (len(places) != 2)
        rows += [
            (translate("Mechanism", "Stiffness (N/m, or N·m/rad)"), stiffness),
            (translate("Mechanism", "Damping (N·s/m, or N·m·s/rad)"), damping),
            (
                translate("Mechanism", "Free length (mm); 0: as drawn")
                if len(places) == 2
                else translate("Mechanism", "Travel when unloaded (mm or °)"),
                stretch,
            ),
        ]
        if not dialogs.form(title, rows):
            return None
        given = {"stiffness": stiffness.value(), "damping": damping.value(), "free": stretch.value() or None}
        return "add_spring", {"between": places if len(places) == 2 else joints.currentData()} | given

    _run(mechanism, title, ask)


def add_friction(mechanism: Any) -> None:
    title = translate("Mechanism", "Add friction")

    def ask(rig: Rig) -> Any:
        joints, coefficient, size = _joints(mechanism, rig), number_box(0.1, low=0), number_box(low=0)
        rows = [(translate("Mechanism", "Joint"), joints), (translate("Mechanism", "Coefficient"), coefficient)]
        if not dialogs.form(title, [*rows, (translate("Mechanism", "Pin's radius, or slider's length (mm)"), size)]):
            return None
        kind = next((own.type for own in rig.model.joints if own.name == joints.currentData()), "revolute")
        sizes = {key: size.value() for key, own in (("radius", "revolute"), ("length", "prismatic")) if own == kind}
        return "add_friction", {"joint": joints.currentData(), "coefficient": coefficient.value()} | sizes

    _run(mechanism, title, ask)


def set_mass(mechanism: Any) -> None:
    title = translate("Mechanism", "Type a mass")

    def ask(rig: Rig) -> Any:
        place = next(iter(_places(mechanism, rig)), None)
        links, mass, inertia = _links(mechanism, rig, place), number_box(1.0, low=0), number_box(low=0)
        centre = (
            translate("Mechanism", "Mass (kg), at the picked point")
            if place
            else translate("Mechanism", "Mass (kg), spread as its solids")
        )
        rows = [(translate("Mechanism", "Link"), links), (centre, mass)]
        rows += [(translate("Mechanism", "Inertia (kg·m²); 0: its solids'"), inertia)]
        rows += [(translate("Mechanism", "Or only its density (kg/m³)"), density := number_box(low=0))]
        density.valueChanged.connect(lambda own: [box.setDisabled(own > 0) for box in (mass, inertia)])
        if not dialogs.form(title, rows):
            return None
        if density.value():
            return "set_mass", {"link": links.currentData(), "density": density.value()}
        return "set_mass", {
            "link": links.currentData(),
            "mass": mass.value(),
            "centre": place,
            "inertia": inertia.value() or None,
        }

    _run(mechanism, title, ask)
