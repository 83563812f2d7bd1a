# SPDX-License-Identifier: LGPL-2.1-or-later
"""The Mechanism workbench for FreeCAD. Scripts use `mechanism_wb.api`; every other name may change."""

__version__ = "0.1.0"
