# SPDX-License-Identifier: LGPL-2.1-or-later
"""The user's corrections to how a source is read, as data that survives edits."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from solver import InputError
from solver.errors import unknown

from .readers.subject import Subject, is_sketch

Names = str | Sequence[str]
# Joints that are made of two picks.
PAIR_TYPES = ("gear", "cam")


def _each(names: Names) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _pair(subject: Subject, names: Any, kind: str) -> dict[str, Any]:
    if kind not in PAIR_TYPES:
        raise unknown("joint type for two picks", kind, PAIR_TYPES)
    if not isinstance(names, tuple) or len(names) != 2 or names[0] == names[1]:
        what = "two pitch circles" if kind == "gear" else "a closed curve and its follower"
        raise InputError(f"A {kind} joint is made of two picks; give {what}.")
    return {"type": kind, "picks": [subject.part_reference(name) for name in names]}


def chosen(
    subject: Subject,
    before: dict[str, Any],
    edges: Names | None = None,
    ground: Names | None = None,
    links: Sequence[Names] | None = None,
    joints: Mapping[Any, str] | None = None,
    hold: Names | None = None,
    hold_others: bool | None = None,
) -> dict[str, Any]:
    """Return the choices with each that is given replaced."""
    if not is_sketch(subject.source) and (edges or ground or links or joints):
        raise InputError(
            "Edges, ground, links and joints are chosen for a sketch; in an assembly, edit its own joints."
        )
    after = dict(before)
    for key, names in [("edges", edges), ("ground", ground)]:
        if names is not None:
            after[key] = [subject.part_reference(name) for name in _each(names)]
    if links is not None:
        after["links"] = [[subject.part_reference(name) for name in _each(own)] for own in links]
    if joints is not None:
        pairs = {names: kind for names, kind in joints.items() if isinstance(names, tuple) or kind in PAIR_TYPES}
        after["joints"] = [
            subject.reference(name) | {"type": kind} for name, kind in joints.items() if name not in pairs
        ]
        after["pairs"] = [_pair(subject, names, kind) for names, kind in pairs.items()]
    if hold is not None:
        after["hold"] = [subject.reference(name) for name in _each(hold)]
    if hold_others is not None:
        after["hold_others"] = bool(hold_others)
    return {key: value for key, value in after.items() if value}


def refreshed_choices(subject: Subject, choices: Any) -> Any:
    if isinstance(choices, list):
        return [refreshed_choices(subject, item) for item in choices]
    if not isinstance(choices, dict):
        return choices
    return (
        subject.refreshed(choices)
        if "name" in choices
        else {k: refreshed_choices(subject, v) for k, v in choices.items()}
    )
