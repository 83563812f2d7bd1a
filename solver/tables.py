# SPDX-License-Identifier: LGPL-2.1-or-later
"""Tables of numbers, from CSV as spreadsheets save it."""

from __future__ import annotations

import csv
import json
import math
import os
import re
import unicodedata
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from pathlib import Path

import numpy as np

from .arrays import Array
from .errors import InputError, counted, listed
from .kinematics.units import MILLIMETRES
from .model.fields import LARGEST_NUMBER, shown

LARGEST_FILE = 20_000_000
# A line's number, and its cells.
Row = tuple[int, list[str]]
# Units as `_unit_in` writes them, each with its size in the unit that is wanted.
Scale = Mapping[str, float]
DEGREES: Scale = dict.fromkeys(["rad", "radian", "radians"], math.degrees(1))
LENGTHS: Scale = MILLIMETRES | {"inch": 25.4, "inches": 25.4}
# To rad/s, and to N·m or N.
SPEEDS: Scale = dict.fromkeys(["rpm", "r/min", "rev/min", "1/min", "u/min", "min1"], math.tau / 60) | {
    **dict.fromkeys(["hz", "rps", "rev/s"], math.tau),
    **dict.fromkeys(["deg/s", "°/s"], math.radians(1)),
}
_POUND, _KILOPOND = 4.4482216152605, 9.80665
EFFORTS: Scale = {"nmm": 1e-3, "mnm": 1e-3, "ncm": 0.01, "kn": 1e3, "knm": 1e3, "lbf": _POUND, "kgf": _KILOPOND} | {
    joined: force * length
    for names, force in ((["lbf", "lb", "lbs"], _POUND), (["ozf", "oz"], _POUND / 16), (["kgf", "kg"], _KILOPOND))
    for name in names
    for arm, length in (("in", 0.0254), ("ft", 0.3048), ("cm", 0.01), ("m", 1.0))
    for joined in (name + arm, arm + name)
}

_NUMBER = re.compile(r"[-+]?[.,]?[0-9][0-9.,]*(e[-+]?[0-9]+)?", re.IGNORECASE)
# What a spreadsheet leaves where a number should be, or a number with something after it.
_FAILED = re.compile(r"[-+(]?[.,]?\d.*|#[A-Z/0]+[!?]?|Err:\d+|[-+]?(?i:nan|inf|infinity|n/a|null)")
_SPACED = re.compile(r"[-+]?\d{1,3}([ '\u2019]\d{3})+([.,]\d*)?")


def read_numbers(path: str | os.PathLike[str], columns: int | Sequence[str], *scales: Scale) -> Array:
    """Return a table's rows, with each column that is headed with a unit of its scale converted."""
    return converted(*read_table(path, columns), *scales)


def converted(rows: Array, units: Sequence[str], *scales: Scale) -> Array:
    factors = [scale.get(unit, 1.0) for unit, scale in zip(units, scales, strict=False)]
    return rows * [*factors, *[1.0] * (len(units) - len(factors))]


def read_table(path: str | os.PathLike[str], columns: int | Sequence[str]) -> tuple[Array, list[str]]:
    """Return a table's rows as an array, (rows, columns), and what each heading gives as its unit, if anything.

    `columns` is their number, or their names. Names are looked for in the heading, if there is one, so that the
    columns may then be in any order and among others.
    """
    file = Path(path)
    try:
        with file.open("rb") as stream:
            raw = stream.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"Cannot read '{file}': {error.strerror}. Check the path.") from None
    try:
        return _table(_lines(raw), columns)
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None


def _lines(raw: bytes) -> list[str]:
    if len(raw) > LARGEST_FILE:
        raise InputError(f"the file is over {LARGEST_FILE // 10**6} MB, too large for a table; check the path.")
    encoding = json.detect_encoding(raw)
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        # Digits are the same in every code page, and other letters only occur in titles.
        text = raw.decode("cp1252", errors="replace") if encoding.startswith("utf-8") else "\0"
    if "\0" in text or raw.startswith(b"PK\x03\x04"):
        raise InputError("this is not a text file, or it is damaged; save the sheet as CSV.")
    text = text.translate({0x2212: "-", 0xA0: " ", 0x202F: " ", 0xFEFF: None, 0x200B: None, 0x1A: None})
    return re.split(r"\r\n|\r|\n", text)


def _cells(line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = [line]
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return [re.sub(r"[ '\u2019]", "", cell) if _SPACED.fullmatch(cell) else cell for cell in cells]


def _numbers_in(cells: list[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)


def _separator(lines: list[str], count: int) -> str:
    """Commas come late, since they may be decimal marks."""
    sample = [line for line in lines if line.strip(" \t;,")][:200]
    if any(re.fullmatch(r"\s*(-?\d+,\d+ +)+-?\d+,\d+\s*", line) for line in sample):
        return " "
    for separator in "\t;|, ":
        if any(separator in line and _numbers_in(_cells(line, separator)) >= min(count, 2) for line in sample):
            return separator
    return ","


def _table(lines: list[str], columns: int | Sequence[str]) -> tuple[Array, list[str]]:
    names = [] if isinstance(columns, int) else list(columns)
    count = columns if isinstance(columns, int) else len(names)
    wanted = counted(count, "number") + (f" ({listed(names)})" if names else "")
    separator = _separator(lines, count)
    rows = [(number, cells) for number, line in enumerate(lines, 1) if (cells := _cells(line, separator))]
    rows = [row for row in rows if not re.match(r"#(\s|$)", row[1][0])]
    first = next((index for index, (_, cells) in enumerate(rows) if _numbers_in(cells) >= min(count, 2)), None)
    if first is None:
        raise InputError(f"no row of numbers was found; give {wanted} on each row, in columns of their own.")
    # Whatever lies between the heading and the first good row is a broken row, and must not be passed over.
    while first and _is_data(rows[first - 1][1]):
        first -= 1
    heading, rows = _heading([cells for _, cells in rows[:first]]), rows[first:]
    named = _named(heading, names)
    places = named or list(range(count))
    for number, cells in rows:
        if len(cells) > (len(heading) if named else count):
            raise InputError(
                f"line {number} has {len(cells)} cells, where {wanted} should be. Remove the other columns"
                + (", or head the columns with those names." if names else ".")
                + " With decimal commas, put semicolons between the cells." * (separator == ",")
            )
        for place in places:
            cell = cells[place] if place < len(cells) else ""
            if not _NUMBER.fullmatch(cell):
                found = f"holds {shown(cell)}, which is no number" if cell else "is empty"
                raise InputError(f"line {number}, column {place + 1} {found}; give {wanted} on each row.")
    for depth in _named(heading, ["z"]) if "y" in names else ():
        if len({cells[depth] if depth < len(cells) else "" for _, cells in rows}) > 1:
            raise InputError("the column z varies, and only x and y are used; remove it, or give points in a plane.")
    values = _values([(number, [cells[place] for place in places]) for number, cells in rows], separator)
    return values, [_unit_in(heading[place]) if place < len(heading) else "" for place in places]


def _heading(above: list[list[str]]) -> list[str]:
    """Take the last row above the numbers; if that holds only units, join it to the names over it."""
    *names, last = [[unicodedata.normalize("NFKC", cell) for cell in row] for row in above[-2:]] or [[]]
    units = [cell.strip("()[]- ") for cell in last]
    known = {*DEGREES, *LENGTHS, *SPEEDS, *EFFORTS, "deg", "°", "rad/s", "n", "nm", ""}
    if names and len(names[0]) >= len(last) and all(_unit_in(f"({unit})") in known for unit in units):
        return [f"{name} ({unit})" if unit else name for name, unit in zip_longest(names[0], units, fillvalue="")]
    return last


def _unit_in(cell: str) -> str:
    """Take what is in brackets, or else the last word, in lower case and without the marks of a product."""
    bracketed = re.search(r"[(\[](.*)[)\]]", cell)
    unit = bracketed[1] if bracketed else re.split(r"[\s_,]+|^\w{2,}(?<!rad)(?<!rev)(?<!deg)/", cell)[-1]
    return re.sub(r"[\s·.*^\u2212-]", "", unit.casefold())


def _is_data(cells: list[str]) -> bool:
    return bool(_numbers_in(cells)) or (len(cells) > 1 and all(_FAILED.fullmatch(cell) for cell in cells))


def _named(heading: list[str], names: list[str]) -> list[int]:
    """Find the columns whose headings are the names, perhaps with a unit after them."""
    words = [re.split(r"[\s(\[_/]", cell.casefold())[0] for cell in heading]
    folded = [name.casefold() for name in names]
    return [words.index(name) for name in folded] if all(words.count(name) == 1 for name in folded) else []


def _grouped(cell: str, mark: str) -> bool:
    return bool(re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+", cell))


def _decimal_mark(cells: list[tuple[int, str]], separator: str) -> str:
    marked = [(number, cell, re.findall("[.,]", cell)[-1]) for number, cell in cells if re.search("[.,]", cell)]
    for _, cell, mark in marked:
        if not _grouped(cell, mark):
            return str(mark)
    # All that is left is like 1,234: decimals if every number has them, or if the separator goes with that mark.
    for number, cell, mark in marked:
        if len(marked) < len(cells) and (mark == ",") != (separator == ";"):
            raise InputError(
                f"line {number}: {cell} may have decimals or thousands; save the numbers without thousands marks, "
                "or with another number of decimals."
            )
    return str(marked[0][2]) if marked else "."


def _values(rows: list[Row], separator: str) -> Array:
    cells = [(number, cell) for number, own in rows for cell in own]
    mark = _decimal_mark(cells, separator)
    other = "," if mark == "." else "."
    has_thousands = any(mark in cell and other in cell for _, cell in cells)
    values = []
    for number, cell in cells:
        whole, _, rest = cell.partition(mark)
        if mark in rest or other in rest or (other in whole and not (has_thousands and _grouped(whole, other))):
            raise InputError(
                f"line {number}: {shown(cell)} does not go with the decimal mark '{mark}' of this file; "
                "use one decimal mark throughout, and none for thousands."
            )
        values.append(float(cell.replace(other, "").replace(mark, ".")))
        if not abs(values[-1]) < LARGEST_NUMBER:
            raise InputError(f"line {number}: {shown(cell)} is too large; give numbers below {LARGEST_NUMBER:g}.")
    return np.reshape(values, (len(rows), -1))
