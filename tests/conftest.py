# SPDX-License-Identifier: LGPL-2.1-or-later
import json
import sys

import pytest

from mechanism_wb.cli.main import main

# These run inside the real programs, started by test_in_freecad.py.
collect_ignore = [] if "FreeCAD" in sys.modules else ["headless", "gui"]
if "FreeCAD" in sys.modules and int(sys.modules["FreeCAD"].Version()[0]) < 1:
    # FreeCAD 0.20 has no assemblies; test_old_freecad.py checks what it says about them.
    collect_ignore_glob = ["*/test_assembl*.py"]
else:
    collect_ignore_glob = ["*/test_old_freecad.py"]


def pytest_terminal_summary(terminalreporter):
    for report in terminalreporter.stats.get("passed", []):
        for name, value in report.user_properties:
            terminalreporter.write_line(f"{name}: {value}")


@pytest.fixture
def run(capsys):
    def call(*arguments, status=0):
        try:
            found = main([str(own) for own in arguments])
        except SystemExit as stop:
            found = stop.code
        output, message = capsys.readouterr()
        assert found == status and len(message.splitlines()) == bool(status), message
        return message if status else json.loads(output) if "--json" in arguments else output

    return call
