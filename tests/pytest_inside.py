# SPDX-License-Identifier: LGPL-2.1-or-later
"""Started by launch.py inside FreeCAD, whose own output and exit status cannot be trusted."""

import json
import os
import sys

import FreeCAD
import pytest


def main():
    job = json.loads(os.environ["PYTEST_JOB"])
    with open(job["log"], "w", encoding="utf-8", buffering=1) as log:
        sys.stdout = log
        options = ["-q", "--tb=short", "--capture=no", "-p", "no:faulthandler", "--basetemp", job["temp"]]
        status = pytest.main([*options, *job["arguments"]])
        log.write("finished\n")
    os._exit(int(status))


if FreeCAD.GuiUp:
    from PySide import QtCore

    QtCore.QTimer.singleShot(500, main)
else:
    main()
