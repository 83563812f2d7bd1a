# SPDX-License-Identifier: LGPL-2.1-or-later
"""Typed access to decoded JSON, with errors that name the place."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from numbers import Real
from typing import Any

from ..errors import InputError, unknown
from .parts import Vector

LARGEST_NUMBER = 1e15


def shown(value: Any) -> str:
    text = "null" if value is None else repr(value)
    return text if len(text) <= 40 else text[:37] + "..."


def expected(where: str, what: str, value: Any) -> InputError:
    return InputError(f"{where}: expected {what}, but found {shown(value)}.")


def table(value: Any, where: str, allowed: Collection[str] | None = None, needed: Collection[str] = ()) -> Any:
    """Check that a value is an object with known keys and all the needed ones."""
    if not isinstance(value, Mapping):
        raise expected(where, "an object in { }", value)
    for key in value:
        text(key, where)
        if allowed is not None and key not in allowed:
            raise unknown("key", key, allowed, where)
    for key in needed:
        if key not in value:
            raise InputError(f"{where}: the key '{key}' is missing; add it.")
    return value


def items(value: Any, where: str, length: int | None = None) -> list[Any]:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if not isinstance(value, (list, tuple)) or length not in (None, len(value)):
        raise expected(where, "a list in [ ]" if length is None else f"a list of {length} items", value)
    return list(value)


def text(value: Any, where: str) -> str:
    if not isinstance(value, str) or not value.strip():
        raise expected(where, "a name in quotes", value)
    return value


def keyword(value: Any, where: str, kind: str, choices: Collection[str]) -> str:
    word = text(value, where).strip().lower()
    if word not in choices:
        raise unknown(kind, value, choices, where)
    return word


def name_in(value: Any, where: str, kind: str, known: Collection[str]) -> str:
    if text(value, where) not in known:
        raise unknown(kind, value, known, where)
    return str(value)


def pair_in(value: Any, where: str, kind: str, known: Collection[str]) -> tuple[str, ...]:
    first, second = (name_in(item, where, kind, known) for item in items(value, where, 2))
    if first == second:
        raise InputError(f"{where}: '{first}' is given twice; name two different {kind}s.")
    return first, second


def flag(value: Any, where: str) -> bool:
    if not isinstance(value, bool):
        raise expected(where, "true or false", value)
    return value


def number(value: Any, where: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise expected(where, "a number", value)
    if not -LARGEST_NUMBER < value < LARGEST_NUMBER:  # type: ignore[operator]
        raise expected(where, f"a finite number below {LARGEST_NUMBER:g}", value)
    return float(value)


def positive(value: Any, where: str) -> float:
    if number(value, where) <= 0:
        raise expected(where, "a number above zero", value)
    return float(value)


def vector(value: Any, where: str, length: int | None = None) -> Vector:
    return tuple(number(item, where) for item in items(value, where, length))


def direction(value: Any, where: str, length: int) -> Vector:
    result = vector(value, where, length)
    if math.hypot(*result) < 1e-100:
        raise InputError(f"{where}: the direction is zero; give one with some length.")
    return result
