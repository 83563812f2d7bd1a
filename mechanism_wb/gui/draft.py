# SPDX-License-Identifier: LGPL-2.1-or-later
"""A definition that is being edited. Nothing reaches the document until it is applied."""

from __future__ import annotations

import contextlib
from typing import Any

from solver import InputError, MechanismError
from solver.kinematics.mobility import mobility_of

from ..choices import chosen, refreshed_choices
from ..objects.base import stored
from ..objects.mechanism import current_subject, drivers_of
from ..readers.subject import Reference, Subject, is_sketch, subject_of
from ..rig import Rig
from .acting import call


class Draft:
    def __init__(self, source: Any, mechanism: Any = None) -> None:
        self.source, self.mechanism = source, mechanism
        self.drivers: list[Reference] = [stored(driver) for driver in drivers_of(mechanism)] if mechanism else []
        self.choices: dict[str, Any] = stored(mechanism, "Choices") if mechanism else {}
        self.rig: Rig | None = None
        self.fault = ""
        self.subject = self._subject()

    def _subject(self) -> Subject:
        if is_sketch(self.source) and "Touched" in self.source.State:
            self.source.recompute()
        return current_subject(self.mechanism) if self.mechanism else subject_of(self.source)

    def read(self) -> None:
        try:
            self.subject = self._subject()
            self.drivers = [self.subject.refreshed(reference) for reference in self.drivers]
            self.choices = refreshed_choices(self.subject, self.choices)
            self.rig, self.fault = self._rig(self.drivers), ""
        except MechanismError as error:
            self.rig, self.fault = None, str(error)

    def _rig(self, drivers: list[Reference]) -> Rig:
        return Rig(self.subject, self.subject.read(drivers, self.choices), 0, self.choices)

    def options(self) -> list[tuple[str, str]]:
        return self.subject.driver_options(self.rig.reading) if self.rig else []

    def suggest_drivers(self) -> None:
        """Add the likeliest drivers until the mechanism is driven.

        A named dimension next to a chosen one is taken too.
        """
        for _ in range(12):
            if self.rig is None or (
                self.rig.drawn and not mobility_of(self.rig.model).missing and not self._has_a_twin()
            ):
                return
            if not any(self._try_driver(name) for name, _ in self.options()[:8]):
                return

    def _has_a_twin(self) -> bool:
        """Two named angles, as in a five-bar, are two drivers."""
        return any(kind.startswith("Angle") and not name.startswith("Constraint") for name, kind in self.options()[:1])

    def _try_driver(self, name: str) -> bool:
        assert self.rig
        with contextlib.suppress(MechanismError):
            drivers = [*self.drivers, self.subject.reference(name)]
            rig = self._rig(drivers)
            # A dimension that only shapes a link, once let go, would split that link in two.
            splits = self.rig.drawn and not mobility_of(self.rig.model).missing and not _turns_on_ground(rig)
            if len(rig.drawn) == len(drivers) and not mobility_of(rig.model).dependent and not splits:
                self.drivers, self.rig = drivers, rig
                return True
        return False

    def add_driver(self, name: str) -> None:
        reference = self.subject.reference(name)
        if reference["name"] in [own["name"] for own in self.drivers]:
            raise InputError(f"'{reference['name']}' is a driver already.")
        self.drivers.append(reference)

    def add(self, key: str, value: Any) -> None:
        """Add to a choice, in the form that `api.define` takes."""
        new = chosen(self.subject, {}, **{key: value}).get(key, [])
        names = [own["name"] for own in new if isinstance(own, dict)]
        before = [own for own in self.choices.get(key, []) if not isinstance(own, dict) or own["name"] not in names]
        self.choices[key] = new if key == "edges" else before + new

    def add_pair(self, names: list[str], kind: str) -> None:
        new = chosen(self.subject, {}, joints={tuple(names): kind})["pairs"]
        kept = [own for own in self.choices.get("pairs", []) if set(pair_names(own)) != set(names)]
        self.choices["pairs"] = kept + new

    def apply(self) -> Any:
        def names(key: str) -> list[str]:
            return [own["name"] for own in self.choices.get(key, [])]

        arguments: dict[str, Any] = {"drivers": [own["name"] for own in self.drivers], "hold": names("hold")}
        arguments["hold_others"] = self.choices.get("hold_others", False)
        if is_sketch(self.source):
            arguments |= {"edges": names("edges"), "ground": names("ground")}
            arguments["links"] = [[own["name"] for own in link] for link in self.choices.get("links", [])]
            arguments["joints"] = {own["name"]: own["type"] for own in self.choices.get("joints", [])}
            arguments["joints"] |= {pair_names(own): own["type"] for own in self.choices.get("pairs", [])}
        first = {key: arguments[key] for key in ("edges", "ground") if arguments.get(key)}
        mechanism = self.mechanism or call("create", self.source, **first)
        call("define", mechanism, **{key: own for key, own in arguments.items() if own or self.mechanism})
        return mechanism


def pair_names(pair: dict[str, Any]) -> tuple[str, ...]:
    return tuple(pick["name"] for pick in pair["picks"])


def _turns_on_ground(rig: Rig) -> bool:
    return rig.model.ground in rig.model.drivers[-1].gauge.links
