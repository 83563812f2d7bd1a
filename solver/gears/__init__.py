# SPDX-License-Identifier: LGPL-2.1-or-later
"""Involute gears, and trains of them. See docs/gears-and-drives.md."""

from .crossed import bevel, helical, worm
from .involute import spur
from .teeth import find_planetary, find_teeth
from .trains import planetary, train

__all__ = ["bevel", "find_planetary", "find_teeth", "helical", "planetary", "spur", "train", "worm"]
