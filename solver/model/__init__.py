# SPDX-License-Identifier: LGPL-2.1-or-later
"""A mechanism as drawn, and its file."""
