# SPDX-License-Identifier: LGPL-2.1-or-later
"""Belts, chains, screws and the Geneva drive. See docs/gears-and-drives.md."""

from .belts import belt, chain
from .indexing import geneva, geneva_model
from .screws import screw

__all__ = ["belt", "chain", "geneva", "geneva_model", "screw"]
