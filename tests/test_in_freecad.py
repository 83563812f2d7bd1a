# SPDX-License-Identifier: LGPL-2.1-or-later
import pytest

from launch import run_pytest
from support import needs_freecad


@needs_freecad
@pytest.mark.parametrize("suite", ["headless", "gui"])
def test_the_suite_inside_the_real_program(suite, request):
    status, output = run_pytest(suite)
    if status:
        pytest.fail(output, pytrace=False)
    request.node.user_properties.append((f"inside FreeCAD, {suite}", output.strip().splitlines()[-1]))
