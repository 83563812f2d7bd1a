# SPDX-License-Identifier: LGPL-2.1-or-later
"""The options of `mechanism synthesize`. Reading them needs no numpy."""

from __future__ import annotations

import argparse
from typing import Any

from .arguments import number, readings
from .launching import Outcome


def _search(parser: argparse.ArgumentParser) -> None:
    kinds = ["four-bar", "slider-crank", "six-bar"]
    parser.add_argument("--kind", action="append", default=[], choices=kinds, help="try only this kind; repeatable")
    parser.add_argument("--count", type=int, default=5, metavar="N", help="the most mechanisms to offer (5)")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="the same seed gives the same answers (0)")
    parser.add_argument("--effort", type=int, default=3, metavar="N", help="the most rounds of search (3)")
    parser.add_argument(
        "--pivots",
        type=readings,
        metavar="LEFT,BOTTOM,RIGHT,TOP",
        help="where fixed pivots may be: --pivots=-9,0,80,40",
    )


def _shared(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--min-length", type=number, metavar="L", help="the least distance between a link's pins")
    parser.add_argument("--max-length", type=number, metavar="L", help="the greatest, the tracer's arms included")
    parser.add_argument("--min-transmission", type=number, metavar="DEGREES", help="the least transmission angle")
    parser.add_argument(
        "--unit", choices=["mm", "cm", "m", "in", "ft"], help="of all lengths; without it, the heading's, or mm"
    )
    parser.add_argument("--save", metavar="FILE.json", help="write the best one as a model file")
    parser.add_argument("--json", action="store_true", help="print JSON, for programs")
    parser.set_defaults(module="synthesis")


def add_commands(commands: Any) -> None:
    synthesize = commands.add_parser("synthesize", help="find mechanisms for a path, postures, angles or a time ratio")
    tasks = synthesize.add_subparsers(dest="task", required=True, metavar="TASK")

    path = tasks.add_parser("path", help="pass through points in order")
    path.add_argument("file", help="a CSV file of x and y, or a FreeCAD document (FCStd)")
    path.add_argument("--object", help="the curve or the points in the document, by name or label")
    path.add_argument("--timed", action="store_true", help="a third column, angle, is the crank's, in degrees")
    ends = path.add_mutually_exclusive_group()
    ends.add_argument("--closed", action="store_const", const=True, help="go on from the last point to the first")
    ends.add_argument("--open", dest="closed", action="store_const", const=False, help="end at the last point")

    guide = tasks.add_parser("guide", help="take a body through postures in order")
    guide.add_argument("file", help="a CSV file of x, y and angle, in degrees")

    function = tasks.add_parser("function", help="turn a rocker to given angles")
    function.add_argument("file", help="a CSV file of crank and rocker, both angles in degrees")
    function.add_argument("--frame", type=number, default=100.0, metavar="L", help="the frame's length (100)")

    quick = tasks.add_parser("quick-return", help="make a stroke that is quicker one way")
    quick.add_argument("--time-ratio", type=number, required=True, metavar="Q", help="slow time over quick time")
    for name, text in {
        "stroke": "a slider's stroke",
        "offset": "from the crank's pivot to the slide",
        "swing": "a rocker's swing, in degrees",
        "rocker": "the rocker's length",
        "coupler": "the coupler's length",
    }.items():
        quick.add_argument(f"--{name}", type=number, help=text)

    for task in (path, guide):
        _search(task)
    for task in (path, guide, function):
        task.add_argument("--full-turn", action="store_true", help="the crank must turn all the way round")
        task.add_argument("--max-error", type=number, metavar="E", help="the greatest rms error")
    for task in (path, guide, function, quick):
        _shared(task)


def run(options: dict[str, Any]) -> Outcome:
    from .synthesis_tasks import outcome

    return outcome(options)
