# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the document and the command line need from a sketch or an assembly."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Protocol

from solver import InputError, Model
from solver.arrays import Array

# JSON data that finds a constraint, an edge, a point or a joint again after edits.
Reference = dict[str, Any]


@dataclass
class Reading:
    """A source as a Model, in the source's own coordinates, with what the reader has to say about it."""

    model: Model
    findings: dict[str, Any] = field(default_factory=dict)
    # What takes each link from where the source has it to where the model does, if its joints had to be closed.
    closing: dict[str, Array] = field(default_factory=dict)


class Subject(Protocol):
    source: Any

    def reference(self, name: str | int) -> Reference:
        """Look up what a user named."""

    def part_reference(self, name: str) -> Reference:
        """Look up an edge or a point of a sketch, or a part of an assembly."""

    def refreshed(self, reference: Reference) -> Reference:
        """Bring a reference up to date. Raises InputError if what it meant is gone."""

    def key(self) -> Any:
        """Return something that compares equal for as long as a reading stays true."""

    def read(self, drivers: list[Reference], choices: dict[str, Any]) -> Reading: ...

    def link(self, reading: Reading, reference: Reference) -> str: ...

    def driver_options(self, reading: Reading) -> list[tuple[str, str]]:
        """List what could drive the mechanism, likeliest first: a name and a description."""


def is_sketch(obj: Any) -> bool:
    return bool(obj.isDerivedFrom("Sketcher::SketchObject"))


def is_assembly(obj: Any) -> bool:
    return obj.TypeId == "Assembly::AssemblyObject"


def subject_of(source: Any, resting: dict[str, Any] | None = None) -> Subject:
    """`resting` gives the Placements at which an assembly's parts are to be read, where they are posed."""
    if hasattr(source, "TypeId") and is_sketch(source):
        from .sketch.subject import SketchSubject

        return SketchSubject(source)
    if hasattr(source, "TypeId") and is_assembly(source):
        from .assembly.subject import AssemblySubject

        return AssemblySubject(source, resting or {})
    if hasattr(source, "ModelText"):
        from .stored_model import ModelSubject

        return ModelSubject(source)
    raise InputError(f"'{getattr(source, 'Label', source)}' is neither a sketch nor an assembly; choose one of those.")
