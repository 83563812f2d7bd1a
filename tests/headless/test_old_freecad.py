# SPDX-License-Identifier: LGPL-2.1-or-later
from mechanism_wb.cli import arguments, commands

from support import CASES


def test_an_assembly_is_said_to_need_a_newer_freecad():
    options = vars(arguments.parser().parse_args(["check", str(CASES / "assemblies" / "gear_pair.FCStd")]))
    status, _, message = commands.outcome(options)
    assert status == 2 and "needs FreeCAD 1.0" in message
