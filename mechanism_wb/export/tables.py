# SPDX-License-Identifier: LGPL-2.1-or-later
"""A motion as a table: CSV, or a FreeCAD spreadsheet."""

from __future__ import annotations

import csv
import io
import math
from typing import Any

import numpy as np

from solver import InputError

from ..series import catalogue
from .order import Order

MOST_CELLS = 20_000_000
SHEET_ROWS, SHEET_COLUMNS = 16384, 702


def table(order: Order) -> list[list[Any]]:
    """Return a row of headings with units, then a row for each posture. An unbounded value is None."""
    rig, motion = order.rig, order.motion(361)
    series = catalogue(rig, order.traced_points)
    if len(motion) * len(series) > MOST_CELLS:
        raise InputError(f"{len(motion)} postures of {len(series)} columns are too many for a table; ask for fewer.")
    headings = [f"Driver {driver.name} ({unit})" for driver, unit in zip(rig.model.drivers, rig.units(), strict=True)]
    values = np.column_stack([motion.readings, *(own.values(motion) for own in series)]) + 0.0
    rows = [[value if math.isfinite(value) else None for value in row] for row in values.tolist()]
    return [headings + [own.heading for own in series], *rows]


def as_csv(order: Order) -> bytes:
    text = io.StringIO()
    headings, *rows = table(order)
    writer = csv.writer(text)
    writer.writerow(headings)
    writer.writerows([["" if value is None else f"{value:.12g}" for value in row] for row in rows])
    # With a byte-order mark, spreadsheets read the text as UTF-8.
    return text.getvalue().encode("utf-8-sig")


def fill_sheet(sheet: Any, rows: list[list[Any]]) -> None:
    if len(rows) > SHEET_ROWS or len(rows[0]) > SHEET_COLUMNS:
        raise InputError(
            f"A spreadsheet holds {SHEET_ROWS} rows of {SHEET_COLUMNS} columns, too few for this; export CSV."
        )
    columns = [f"{chr(64 + index // 26) if index > 25 else ''}{chr(65 + index % 26)}" for index in range(len(rows[0]))]
    for column, heading in zip(columns, rows[0], strict=True):
        sheet.set(f"{column}1", f"'{heading}")
        sheet.setColumnWidth(column, 7 * len(heading) + 20)
    for number, row in enumerate(rows[1:], 2):
        for column, value in zip(columns, row, strict=True):
            if value is not None:
                sheet.set(f"{column}{number}", f"{value:.12g}")
    sheet.setStyle(f"A1:{columns[-1]}1", "bold")
    sheet.recompute()
