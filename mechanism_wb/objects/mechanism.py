# SPDX-License-Identifier: LGPL-2.1-or-later
"""The Mechanism object: a source, the user's choices about it, and the posture that its drivers give."""

from __future__ import annotations

import contextlib
from dataclasses import replace
from typing import Any, ClassVar

from solver import InputError, MechanismError

from ..choices import refreshed_choices
from ..readers.subject import Reference, Subject, is_assembly, is_sketch, subject_of
from ..rig import Rig
from ..summary import in_a_sentence
from . import loads, members, watching
from .base import (
    HIDDEN,
    NEWEST,
    OUTPUT,
    QT_TRANSLATE_NOOP,
    READ_ONLY,
    Proxy,
    is_a,
    owned,
    put,
    require_known_format,
    store,
    stored,
)
from .driver import Driver, follow_drawn, has_expression, set_reading, set_unit, settings_of, with_settings
from .posing import Poser, is_undisturbed, riders_of
from .reviving import is_orphan, revive
from .rider import Rider


class Mechanism(Proxy):
    PROPERTIES: ClassVar = {
        "Source": ("LinkGlobal", READ_ONLY, QT_TRANSLATE_NOOP("App::Property", "The sketch or assembly that is read")),
        "Drivers": ("LinkListGlobal", HIDDEN, QT_TRANSLATE_NOOP("App::Property", "The drivers, in order")),
        "Choices": ("String", HIDDEN | OUTPUT, QT_TRANSLATE_NOOP("App::Property", "Corrections to how it is read")),
        "Branch": (
            "Integer",
            0,
            QT_TRANSLATE_NOOP("App::Property", "Which way the links are assembled; 0 is as drawn"),
        ),
        "Newest": NEWEST,
        "Mobility": ("Integer", READ_ONLY | OUTPUT, QT_TRANSLATE_NOOP("App::Property", "The true degrees of freedom")),
        "Status": ("String", READ_ONLY | OUTPUT, QT_TRANSLATE_NOOP("App::Property", "What was found, in words")),
    }

    def update(self, obj: Any) -> None:
        try:
            refresh(obj)
        except MechanismError as error:
            put(obj, "Status", str(error))
            raise

    def onDocumentRestored(self, obj: Any) -> None:
        super().onDocumentRestored(obj)
        watching.start()
        # A sketch's geometry has new tags each time it is opened; learn them before anything is edited.
        with contextlib.suppress(MechanismError):
            require_known_format(obj)
            if obj.Source is not None and not is_assembly(obj.Source):
                _refresh_references(obj, subject_of(obj.Source))


def require_mechanism(obj: Any) -> Any:
    if is_orphan(obj):
        revive(obj.Document)
    if not is_a(obj, Mechanism):
        raise InputError(f"'{getattr(obj, 'Label', obj)}' is not a mechanism; make one with api.create.")
    require_known_format(obj)
    return obj


def solve_sketch(source: Any) -> None:
    """A sketch's Shape lags behind an edit until it is recomputed."""
    if hasattr(source, "TypeId") and is_sketch(source) and ("Touched" in source.State or source.Shape.isNull()):
        source.Document.recompute([source])


def ready(mechanism: Any) -> Any:
    if require_mechanism(mechanism).Source is not None:
        solve_sketch(mechanism.Source)
    return mechanism


def drivers_of(mechanism: Any) -> list[Any]:
    return [driver for driver in mechanism.Drivers if is_a(driver, Driver)]


def current_subject(mechanism: Any) -> Subject:
    source = mechanism.Source
    if source is None:
        raise InputError(
            f"The source of '{mechanism.Label}' has been deleted; undo that, or delete '{mechanism.Label}' too."
        )
    if not is_assembly(source):
        return subject_of(source)
    parts = [rider for rider in riders_of(mechanism) if not rider.Reference]
    # Once the user has moved a part, the assembly as it stands is the new drawn posture.
    undisturbed = all(map(is_undisturbed, parts))
    return subject_of(source, {rider.Object.Name: rider.Rest for rider in parts} if undisturbed else {})


def rig_of(
    mechanism: Any,
    drivers: list[Reference] | None = None,
    choices: dict[str, Any] | None = None,
    branch: int | None = None,
) -> Rig:
    """Read the mechanism, or what it would be with other drivers or choices.

    The last reading is kept while it holds.
    """
    subject, own = current_subject(mechanism), drivers_of(mechanism)
    settings = [settings_of(driver) for driver in own] if drivers is None else []
    drivers = [stored(driver) for driver in own] if drivers is None else drivers
    choices = stored(mechanism, "Choices") if choices is None else choices
    drivers, choices = [subject.refreshed(reference) for reference in drivers], refreshed_choices(subject, choices)
    key = subject.key(), drivers, choices
    known: Any = getattr(mechanism.Proxy, "known", (None,) * 4)
    known_key, plain, known_settings, reading = known
    if known_key != key:
        plain, known_settings = subject.read(drivers, choices), None
    if known_settings != settings:
        reading = replace(plain, model=with_settings(plain.model, settings))
    mechanism.Proxy.known = key, plain, settings, reading
    rig = Rig(subject, reading, mechanism.Branch if branch is None else branch, choices)
    rig.mechanism = mechanism
    return rig


def _refreshed_end(subject: Subject, end: dict[str, Any]) -> dict[str, Any]:
    return end | {key: subject.refreshed(end[key]) for key in ("link", "point") if key in end}


def _refresh_references(mechanism: Any, subject: Subject) -> None:
    for obj in mechanism.Document.Objects:
        if is_a(obj, Proxy) and getattr(obj, "Mechanism", None) == mechanism:
            for name in ("Reference", "RelativeTo"):
                with contextlib.suppress(InputError):
                    if getattr(obj, name, ""):
                        store(obj, subject.refreshed(stored(obj, name)), name)
            with contextlib.suppress(InputError):
                if getattr(obj, "Ends", ""):
                    store(obj, [_refreshed_end(subject, end) for end in stored(obj, "Ends")], "Ends")
    store(mechanism, refreshed_choices(subject, stored(mechanism, "Choices")), "Choices")


def refresh(mechanism: Any, readings: list[float] | None = None, branch: int | None = None) -> Rig:
    """Read the source, show its links and joints, and pose it: at its drivers' readings, or at new ones."""
    _own_drivers(mechanism)
    for rider in riders_of(mechanism):
        if is_a(rider.Object, Proxy):
            rider.Object.Proxy.take_along(rider.Object)
    rig = rig_of(mechanism, branch=branch)
    drivers = drivers_of(mechanism)[: len(rig.model.drivers)]
    if readings is not None:
        for driver, reading in zip(drivers, readings, strict=True):
            if has_expression(driver) and reading != driver.Reading.Value:
                raise InputError(f"An expression sets the Reading of '{driver.Label}'; change that, or remove it.")
        if readings != rig.drawn:
            rig.solve([readings])
    put(mechanism, "Branch", rig.assembly)
    _refresh_references(mechanism, rig.subject)
    if rig.is_assembly:
        _adopt_parts(mechanism, rig)
    elif getattr(mechanism.Proxy, "shown", None) != (shown := _what_is_shown(mechanism, rig)):
        members.show_links(mechanism, rig)
        members.show_joints(mechanism, rig)
        mechanism.Proxy.shown = shown[0], _what_is_shown(mechanism, rig)[1]
    for index, (driver, unit, drawn) in enumerate(zip(drivers, rig.units(), rig.drawn, strict=True)):
        set_unit(driver, unit)
        follow_drawn(driver, drawn)
        if readings is not None:
            set_reading(driver, readings[index])
    report = rig.report(measures=False)
    put(mechanism, "Mobility", report["mobility"])
    put(mechanism, "Status", in_a_sentence(report))
    poser = Poser(mechanism, rig)
    if any(is_a(own.obj, Proxy) and getattr(own.obj, "Wheel", 0) for own in poser.moved):
        from ..elements.phasing import kept_in_mesh

        poser = kept_in_mesh(poser)
    poser.write(poser.frame([driver.Reading.Value for driver in drivers]))
    return rig


def _what_is_shown(mechanism: Any, rig: Rig) -> tuple[int, list[Any]]:
    shown = [*owned(mechanism, members.Link), *owned(mechanism, members.Joint), *owned(mechanism, members.Folder)]
    return id(rig.reading), [(obj.Name, getattr(obj, "Reference", "")) for obj in shown] + [rig.reading.model]


def _own_drivers(mechanism: Any) -> None:
    """A copy of a mechanism starts out with the original's drivers, and needs its own."""
    drivers = drivers_of(mechanism)
    for index, driver in enumerate(drivers):
        if driver.Mechanism not in (None, mechanism) and driver in driver.Mechanism.Drivers:
            drivers[index] = new_driver(mechanism, stored(driver), driver.Unit, driver.Drawn.Value)
        put(drivers[index], "Mechanism", mechanism)
    put(mechanism, "Drivers", drivers)


def new_driver(mechanism: Any, reference: Reference, unit: str, drawn: float) -> Any:
    driver = Driver.make(mechanism.Document, "Driver", f"Driver {reference['name']}", Mechanism=mechanism, Speed=1.0)
    store(driver, reference)
    set_unit(driver, unit)
    follow_drawn(driver, drawn)
    return driver


def set_drivers(mechanism: Any, rig: Rig, references: list[Reference]) -> None:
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
    refresh(mechanism)
    watching.touch_with_traces(mechanism)


def _adopt_parts(mechanism: Any, rig: Rig) -> None:
    """Give each of an assembly's moving parts a record of where it rests."""
    subject: Any = rig.subject
    records = {rider.Object.Name: rider for rider in riders_of(mechanism) if not rider.Reference}
    if records and not subject.resting:
        for driver in drivers_of(mechanism):
            if not has_expression(driver):
                set_reading(driver, driver.Drawn.Value)
    moving = subject.moving_parts(rig.reading)
    for name, rider in records.items():
        if name not in moving and subject.resting:
            rider.Object.Placement = rider.Rest
    kept = [rider for name, rider in records.items() if name in moving]
    members.remove([rider for rider in owned(mechanism, Rider) if not rider.Reference and rider not in kept])
    members.folder(mechanism, "Parts")
    for name, part in moving.items():
        rider = records.get(name) or Rider.make(
            mechanism.Document, "Rider", f"Moving {part.Label}", Mechanism=mechanism, Object=part
        )
        if name not in subject.resting:
            rider.Rest, rider.Posed, rider.Proxy.previewed = part.Placement, part.Placement, None
        rider.purgeTouched()


def dismantle(mechanism: Any) -> None:
    """Put what rides on a mechanism back at rest, and remove the objects that mean nothing without it."""
    for rider in riders_of(mechanism):
        if is_undisturbed(rider):
            rider.Object.Placement = rider.Rest
    kinds = (Driver, Rider, members.Link, members.Joint, members.Folder, loads.Placed, loads.Loading)
    members.remove([obj for kind in kinds for obj in owned(mechanism, kind)])
