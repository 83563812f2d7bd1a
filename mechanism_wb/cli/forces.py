# SPDX-License-Identifier: LGPL-2.1-or-later
"""The options of `forces`, `release` and `balance`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from .arguments import number, readings


def add_commands(commands: Any, add_source: Callable[[Any], None], add_postures: Callable[[Any], None]) -> None:
    forces = commands.add_parser(
        "forces", help="peak and RMS efforts and bearing loads; flywheel, counterweights, rests"
    )
    release = commands.add_parser("release", help="motion under load: falling, springing, or starting on a motor")
    for command in (forces, release):
        add_source(command)
        command.add_argument("--density", type=number, metavar="KG_M3", help="for a document's solids with no material")
        command.add_argument("--gravity", type=readings, metavar="X,Y[,Z]", help="in m/s², in place of the file's")
    add_postures(forces)
    forces.add_argument("--static", action="store_true", help="leave out inertia and dampers")
    forces.add_argument("--speed", type=number, help="the first driver's speed, in place of the file's")
    forces.add_argument("--flywheel", type=number, metavar="C", help="size one for this fluctuation of speed, as 0.05")
    forces.add_argument("--counterweights", action="store_true", help="cancel the shaking force, as far as they can")
    forces.add_argument("--equilibria", action="store_true", help="postures of rest, and their natural frequencies")
    release.add_argument("--time", type=number, required=True, metavar="SECONDS", help="how long it runs")
    release.add_argument("--start", type=number, metavar="READING", help="where it starts; without it, as drawn")
    release.add_argument("--speed", type=number, default=0.0, help="its speed at the start")
    release.add_argument("--motor", default="0", metavar="EFFORT|CSV", help="an effort, or rows of speed and effort")
    release.add_argument("--steps", type=int, metavar="N", help="the number of postures, both ends included")
    balance = commands.add_parser("balance", help="balance a rotor, or find an engine's shaking harmonics")
    balance.add_argument("file", help="a JSON file with a rotor, field readings, an engine or a torque table")
    for command in (forces, release, balance):
        command.add_argument("--json", action="store_true", help="print JSON, for programs")
        command.set_defaults(module="balancing" if command is balance else "dynamics")
