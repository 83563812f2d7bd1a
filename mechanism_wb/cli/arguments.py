# SPDX-License-Identifier: LGPL-2.1-or-later
"""The command line's options."""

from __future__ import annotations

import argparse
import math
from typing import NoReturn

from .. import __version__


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        cure = " Write a negative reading as --at=-30." if "--at" in message and "expected one" in message else ""
        self.exit(2, f"{self.prog}: {message}.{cure} See '{self.prog} --help'.\n")


def number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise argparse.ArgumentTypeError(f"'{text}' is not a number")
    return value


def readings(text: str) -> list[float]:
    return [number(part) for part in text.split(",")]


def _source(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", help="a model file (JSON) or a FreeCAD document (FCStd)")
    parser.add_argument("--object", help="the sketch, assembly or mechanism in the document, by name or label")
    parser.add_argument(
        "--driver",
        action="append",
        default=[],
        metavar="NAME",
        help="a sketch's constraint (name, or index from 0), edge or vertex, or a joint; repeat for more",
    )
    parser.add_argument(
        "--hold", action="append", default=[], metavar="JOINT", help="keep a joint as drawn; repeatable"
    )
    parser.add_argument("--hold-others", action="store_true", help="hold whatever the drivers leave free")
    parser.add_argument("--edges", type=lambda text: text.split(","), default=[], help="only these edges: Edge1,Edge2")
    parser.add_argument("--ground", metavar="NAME", help="hold this link, or this edge of a sketch, still")
    parser.add_argument("--branch", type=int, metavar="N", help="another way of assembling the links; 0 is as drawn")


def _postures(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--at", action="append", type=readings, metavar="V[,V...]", help="a reading for each driver; repeatable"
    )
    parser.add_argument("--from", dest="first", type=number, metavar="A", help="the first reading of a sweep")
    parser.add_argument("--to", dest="last", type=number, metavar="B", help="its last reading")
    parser.add_argument("--steps", type=int, metavar="N", help="the number of postures, both ends included")
    parser.add_argument("--circuit", action="store_true", help="go on through dead centres, round the whole circuit")


def parser() -> Parser:
    main = Parser(prog="mechanism", description="Mobility, motion and paths of mechanisms.")
    main.add_argument("--version", action="version", version=f"mechanism {__version__}")
    commands = main.add_subparsers(dest="command", required=True, metavar="COMMAND")

    check = commands.add_parser("check", help="mobility, ranges, measures and faults")
    _source(check)
    check.add_argument("--interference", action="store_true", help="search the solids for clashes and clearances")
    check.add_argument("--fail-on-clash", action="store_true", help="search for clashes, and exit 1 if there is one")
    check.add_argument("--expect-mobility", type=int, metavar="N", help="exit 1 unless the mobility is N")

    solve = commands.add_parser("solve", help="positions, velocities and accelerations")
    _source(solve)
    _postures(solve)

    export = commands.add_parser("export", help="write a table, paths, an animation, a report or the model")
    _source(export)
    export.add_argument("output", nargs="+", help="files to write: .csv, .svg, .dxf, .gif, .png, .html or .json")
    export.add_argument("--point", action="append", default=[], metavar="NAME", help="a point to trace; repeatable")
    _postures(export)

    # These build on this module's types.
    from . import elements, forces, synthesis

    forces.add_commands(commands, _source, _postures)
    elements.add_commands(commands)
    synthesis.add_commands(commands)

    importing = commands.add_parser("import", help="make a FreeCAD document of a model file")
    importing.add_argument("file", help="a model file (JSON)")
    importing.add_argument("output", help="the document to write (.FCStd)")
    importing.add_argument("--point", action="append", default=[], metavar="NAME", help="a point to trace; repeatable")
    importing.add_argument("--parts", action="store_true", help="give each link a solid")

    install = commands.add_parser("install", help="put the workbench in FreeCAD's Mod folder")
    install.add_argument("--mod", metavar="FOLDER", help="the Mod folder; without it, FreeCAD is asked")

    for command in (check, solve):
        command.add_argument("--json", action="store_true", help="print JSON, for programs")
    return main
