# SPDX-License-Identifier: LGPL-2.1-or-later
"""Panels and commands for synthesis and studies."""
