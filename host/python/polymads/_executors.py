"""One face for the executors of `concurrent.futures`, Dask's clients and SciPy's maps."""

import os
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any, TypeVar

from . import _dask
from ._monitor import notice

_Result = TypeVar("_Result")


def _is_dask(executor: Any) -> bool:
    return hasattr(executor, "get_executor") and hasattr(executor, "nthreads")


def check(executor: Any) -> None:
    if not callable(getattr(executor, "submit", None)):
        raise TypeError(
            f"executor must be a concurrent.futures executor or a Dask client, not {executor!r}"
        )


def cores() -> int:
    """How many processors this process may use."""
    has_affinity = hasattr(os, "sched_getaffinity")
    return len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1


def size(executor: Any) -> int:
    """How many evaluations the executor can run at a time."""
    if _is_dask(executor):
        count = sum(executor.nthreads().values())
        if not count:
            raise ValueError("the cluster has no workers yet: wait for them, or give workers")
    elif not (count := getattr(executor, "_max_workers", None)):
        notice("the executor does not tell its size: give workers to run several points at a time")
    return int(count or 1)


def map_size(mapper: Callable[..., Any]) -> int:
    """How many points to give a map-like callable at a time: its pool's size, if that shows."""
    pool = getattr(mapper, "__self__", None)
    if _is_dask(pool):
        raise TypeError("a Dask client's map returns futures: give executor=client instead")
    count = getattr(pool, "_processes", None) or getattr(pool, "_max_workers", None)
    return 1 if mapper is map else int(count or cores())


def killed_its_workers(error: BaseException | None) -> bool:
    """Whether Dask gave up on an evaluation, because several workers in a row died of it."""
    return type(error).__name__ == "KilledWorker"


def say_abandoned(count: int, say: Callable[[str], None] = notice) -> None:
    if count:
        say(f"{count} evaluation(s) that had begun were not awaited; their results are lost")


def submitter(
    executor: Any, function: Callable[[Any], _Result]
) -> Callable[[Any], "Future[_Result]"]:
    """What starts ``function(argument)`` on the executor."""
    if _is_dask(executor):
        return _dask.Tasks(executor, function).submit
    return partial(executor.submit, function)
