# SPDX-License-Identifier: LGPL-2.1-or-later
"""Run a command. Exit status: 0 done; 1 the mechanism cannot do what was asked; 2 bad input."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Sequence

from .. import needs
from . import arguments, launching


def main(argv: Sequence[str] | None = None) -> int:
    options = vars(arguments.parser().parse_args(argv))
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        if not launching.needs_freecad(options) and options["command"] != "install" and (fault := needs.fault()):
            status, output, message = 2, "", fault
        elif options["command"] == "install":
            from .installing import install

            status, output, message = install(options)
        elif launching.needs_freecad(options):
            status, output, message = launching.run_in_freecad(options)
        else:
            from .commands import outcome

            status, output, message = outcome(options)
        if output:
            print(output, flush=True)
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader has all it wants, as after `| head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    if message:
        print(f"mechanism: {message}", file=sys.stderr)
    return status
