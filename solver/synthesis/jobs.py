# SPDX-License-Identifier: LGPL-2.1-or-later
"""Independent jobs, run here or on any executor, with the same results."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, wait
from numbers import Integral
from typing import Any, TypeVar

from ..errors import InputError
from ..model.fields import expected
from ..patience import heartbeat

T = TypeVar("T")


def whole(value: Any, where: str, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise expected(where, f"a whole number from {least} to {most}", value)
    return int(value)


def seed_of(value: Any) -> int:
    return whole(value, "seed", 0, 2**63 - 1)


def run(
    work: Callable[..., T],
    jobs: Sequence[tuple[Any, ...]],
    executor: Executor | None,
    text: str,
    shares: tuple[float, float] = (0.0, 1.0),
) -> list[T]:
    """Return the jobs' results in the jobs' order. Each job must hold its own seed."""

    def report(done: int) -> None:
        heartbeat(shares[0] + (shares[1] - shares[0]) * done / len(jobs), text)

    if executor is None:
        results: list[T] = []
        for job in jobs:
            report(len(results))
            results.append(work(*job))
        return results
    if not isinstance(executor, Executor):
        raise InputError("executor: give a concurrent.futures.Executor; of a Dask client, its get_executor().")
    futures = [executor.submit(work, *job) for job in jobs]
    try:
        while (done := len(wait(futures, timeout=0.05).done)) < len(futures):
            report(done)
        return [future.result() for future in futures]
    except (pickle.PicklingError, AttributeError) as error:
        if "pickle" not in str(error) and "local object" not in str(error):
            raise
        raise InputError(
            "This executor cannot send the measure to its workers; define it with def, in a module."
        ) from None
    finally:
        for future in futures:
            future.cancel()
