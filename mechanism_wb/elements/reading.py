# SPDX-License-Identifier: LGPL-2.1-or-later
"""A Cam out of a saved document, for the command line."""

from __future__ import annotations

from pathlib import Path

from solver import InputError, cams
from solver.errors import listed, unknown

from ..cli.documents import open_document
from ..objects.base import is_a, require_known_format
from .objects import Cam, cam_of


def cam_in_document(file: str, name: str | None) -> cams.Cam:
    path = Path(file)
    if not path.is_file():
        raise InputError(f"Cannot read '{file}': there is no such file. Check the path.")
    every = [obj for obj in open_document(path).Objects if is_a(obj, Cam)]
    found = [obj for obj in every if obj.Name == name] or [obj for obj in every if name in (None, obj.Label)]
    if not every:
        raise InputError(f"'{path.name}' holds no Cam; make one in the workbench, or give a cam file.")
    if not found:
        raise unknown("Cam", name, [obj.Label for obj in every], path.name)
    if len(found) > 1:
        raise InputError(f"'{path.name}' holds {listed(obj.Name for obj in found)}; choose one with --object.")
    require_known_format(found[0])
    return cam_of(found[0])
