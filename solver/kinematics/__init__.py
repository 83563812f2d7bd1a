# SPDX-License-Identifier: LGPL-2.1-or-later
"""Mobility, postures and rates. docs/architecture.md tells how the modules fit together."""
