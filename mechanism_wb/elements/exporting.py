# SPDX-License-Identifier: LGPL-2.1-or-later
"""The files that a cam can be written as."""

from __future__ import annotations

import io
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

from solver import InputError, cams
from solver.arrays import Array
from solver.cams.limits import undercut
from solver.cams.programme import DERIVATIVES
from solver.kinematics.units import MILLIMETRES
from solver.model.files import as_text
from solver.paths import Stretch

from ..export import vectors
from .outlines import polyline


def contents(cam: cams.Cam, path: str, angles: Array, cutter: float | None = None) -> bytes:
    ending = Path(path).suffix.lower()
    if ending == ".json":
        return as_text(cams.model(cam)).encode("utf-8")
    if ending == ".csv":
        return _table(cam, angles, cutter)
    if ending == ".png":
        return _picture(cam)
    if ending not in (".dxf", ".svg"):
        raise InputError(f"Cannot tell what to write to '{path}'; end its name in .csv, .dxf, .svg, .png or .json.")
    if problem := undercut(cam):
        raise InputError(problem)
    offsets = {"profile": 0.0}
    offsets |= {"other flank": 2 * cam.follower.radius} if cam.type == "barrel" else {}
    offsets |= {} if cutter is None else {"cutter path": cutter}
    lines = {name: polyline(cam, offset, vectors.SAG / MILLIMETRES[cam.unit]) for name, offset in offsets.items()}
    paths = {name: [Stretch("line", np.column_stack([z.real, z.imag, 0 * z.real]), False)] for name, z in lines.items()}
    # The writers need only the paths, and a model's name and unit, which a cam has too.
    order: Any = SimpleNamespace(paths=paths, rig=SimpleNamespace(model=cam, size=cam.base_radius))
    return vectors.as_dxf(order) if ending == ".dxf" else vectors.as_svg(order)


def _table(cam: cams.Cam, angles: Array, cutter: float | None) -> bytes:
    columns = {"angle": angles} | {name: cam.lift(angles, order) for order, name in enumerate(DERIVATIVES)}
    columns |= {"pressure_angle": cam.pressure_angle(angles), "curvature_radius": cam.curvature_radius(angles)}
    curves = {"profile": cam.profile(angles), "pitch": cam.pitch_curve(angles)}
    curves |= {} if cutter is None else {"cutter": cam.profile(angles, cutter)}
    columns |= {f"{name}_{axis}": curve[:, index] for name, curve in curves.items() for index, axis in enumerate("xy")}
    stream = io.BytesIO()
    np.savetxt(stream, np.column_stack(list(columns.values())), "%.12g", ",", header=",".join(columns), comments="")
    return stream.getvalue()


def _picture(cam: cams.Cam) -> bytes:
    from matplotlib.figure import Figure

    from .diagrams import draw

    figure, stream = Figure((6.5, 9)), io.BytesIO()
    draw(figure, cam)
    figure.savefig(stream, format="png", dpi=120)
    return stream.getvalue()
