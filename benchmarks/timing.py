# SPDX-License-Identifier: LGPL-2.1-or-later
"""Timing that a busy machine disturbs little."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any


def best_seconds(work: Callable[[], Any], batches: int = 5, least: float = 0.05) -> float:
    """Return the least processor time of one call, over several batches."""
    best = float("inf")
    for _ in range(batches):
        calls, start = 0, time.process_time()
        while not calls or time.process_time() - start < least:
            work()
            calls += 1
        best = min(best, (time.process_time() - start) / calls)
    return best
