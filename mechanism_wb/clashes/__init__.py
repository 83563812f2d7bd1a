# SPDX-License-Identifier: LGPL-2.1-or-later
"""Interference and clearance between real solids, over a whole motion. docs/assemblies.md gives the method."""
