# SPDX-License-Identifier: LGPL-2.1-or-later
"""The options of the commands for cams, gears and drives. Each is named after the argument that it becomes."""

from __future__ import annotations

import argparse
from typing import Any

from .arguments import number
from .launching import Outcome


def _ratio(text: str) -> float:
    first, *rest = (number(part) for part in text.replace("/", ":").split(":", 1))
    if rest == [0]:
        raise argparse.ArgumentTypeError(f"'{text}' divides by zero")
    return first / rest[0] if rest else first


def _command(commands: Any, name: str, text: str) -> Any:
    parser = commands.add_parser(name, help=text, description=text)
    parser.set_defaults(module="elements")
    parser.add_argument("--json", action="store_true", help="print JSON, for programs")
    return parser


def _numbers(parser: Any, needed: int = 0, **helps: str) -> None:
    """Add options that take one number each; the first few are required."""
    for index, (name, text) in enumerate(helps.items()):
        parser.add_argument(f"--{name.replace('_', '-')}", type=number, metavar="X", required=index < needed, help=text)


def add_commands(commands: Any) -> None:
    cam = _command(commands, "cam", "a cam's profile, pressure angle, curvature and undercut")
    cam.add_argument("file", help="a cam file (JSON), or a FreeCAD document (FCStd) with a Cam")
    cam.add_argument("--object", help="the Cam in the document, by name or label")
    cam.add_argument("--steps", type=int, default=720, metavar="N", help="the number of points round the profile")
    _numbers(
        cam,
        pressure_angle="find the least base radius for this limit",
        curvature_radius="find the least base radius that keeps convex radii above this",
        cutter_radius="add the path of this cutter's centre",
    )
    spring = "find the speed at which the follower jumps (kg, N/m, N)"
    cam.add_argument("--spring", type=number, nargs=3, metavar=("MASS", "STIFFNESS", "PRELOAD"), help=spring)
    files = "write a .csv table, a .dxf or .svg outline, .png diagrams, or a .json model with the follower"
    cam.add_argument("--output", nargs="+", default=[], metavar="FILE", help=files)

    gear = _command(commands, "gear", "the geometry of a pair of gears")
    gear.add_argument("--type", choices=("spur", "helical", "bevel", "worm"), default="spur")
    teeth = "the driver's teeth (a worm's starts) and its mate's; one number is a pinion on a rack"
    gear.add_argument("--teeth", type=int, nargs="+", required=True, metavar="N", help=teeth)
    # The option `module` already says which file runs a command.
    gear.add_argument("--module", dest="gear_module", type=number, metavar="X", help="in mm")
    gear.add_argument("--shifts", type=number, nargs=2, metavar="X", help="profile shifts, in modules")
    gear.add_argument("--internal", action="store_const", const=True, help="the second wheel is a ring")
    _numbers(
        gear,
        diametral_pitch="teeth per inch of diameter; lengths are then in inches",
        pressure_angle="in degrees (20)",
        centre_distance="run the pair at this distance",
        backlash="thin the teeth by this much, half on each wheel",
        addendum="in modules (1)",
        dedendum="in modules (1.25)",
        helix_angle="of a helical pair",
        face_width="of a helical pair",
        shaft_angle="of a bevel pair (90)",
    )

    train = _command(commands, "train", "tooth numbers for a ratio")
    train.add_argument("ratio", type=_ratio, help="input speed over output speed: 12, or 127:50")
    kind = train.add_mutually_exclusive_group()
    kind.add_argument("--stages", type=int, metavar="N", help="a compound train of N pairs (1)")
    kind.add_argument("--planets", type=int, metavar="N", help="a planetary set with N planets, its ring held")
    train.add_argument("--teeth", type=int, nargs=2, metavar=("FEWEST", "MOST"), help="on any wheel (17 120)")

    drive = commands.add_parser("drive", help="a belt, a chain, a screw or a Geneva drive")
    drives, speed = drive.add_subparsers(dest="type", required=True, metavar="TYPE"), "the driver's, in rad/s"
    belt = _command(drives, "belt", "length, centre distance, wrap and power")
    belt.add_argument("--diameters", type=number, nargs=2, required=True, metavar="D", help="the driver's first")
    belt.add_argument("--crossed", action="store_true")
    _numbers(
        belt,
        centre_distance="gives the length",
        length="gives the centre distance",
        speed=speed,
        friction="the coefficient",
        tension="the tight side's, in N",
    )
    chain = _command(drives, "chain", "links, centre distance and speeds")
    chain.add_argument("--teeth", type=int, nargs=2, required=True, metavar="N", help="the driver's first")
    _numbers(chain, 1, pitch="of the links", centre_distance="the least", links="gives the distance", speed=speed)
    screw = _command(drives, "screw", "travel, torque, efficiency and self-locking")
    _numbers(
        screw,
        1,
        lead="advance per turn; negative if left-handed",
        diameter="the thread's pitch diameter",
        second_lead="in the sliding nut of a differential screw",
        friction="the thread's coefficient",
        thread_angle="between the flanks: 29 for Acme, 0 for square",
        collar_diameter="the thrust collar's mean",
        collar_friction="the collar's coefficient",
        load="in N",
        speed=speed,
        travel="gives the turns",
    )
    for parser in (belt, screw):
        parser.add_argument("--unit", help="of lengths: mm (the default), cm, m, in or ft")
    geneva = _command(drives, "geneva", "sizes, dwell and peak rates")
    _numbers(geneva, 2, slots="3 or more", centre_distance="from the crank to the wheel", speed=speed)


def run(options: dict[str, Any]) -> Outcome:
    from . import elements_commands

    return elements_commands.run(options)
