# SPDX-License-Identifier: LGPL-2.1-or-later
"""Let long work be watched and cancelled, without passing a callback through every function."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .errors import Cancelled

# Called with the share of the work that is done and a few words on it; returning False cancels.
Progress = Callable[[float, str], bool | None]


class _Watcher:
    def __init__(self, progress: Progress) -> None:
        self.progress, self.share, self.text = progress, 0.0, ""


_watcher: ContextVar[_Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def reporting(progress: Progress | None) -> Iterator[None]:
    token = _watcher.set(_Watcher(progress) if progress else _watcher.get())
    try:
        yield
    finally:
        _watcher.reset(token)


def heartbeat(share: float | None = None, text: str = "") -> None:
    """Tell whoever is watching that work goes on, and how far it is if that is known."""
    if watcher := _watcher.get():
        if share is not None:
            watcher.share, watcher.text = share, text
        if watcher.progress(watcher.share, watcher.text) is False:
            raise Cancelled("Cancelled; nothing was changed.")
