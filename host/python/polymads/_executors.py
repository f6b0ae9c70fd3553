"""One face for the executors of `concurrent.futures`, Dask's clients and SciPy's maps."""

import os
from collections.abc import Callable
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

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


def say_abandoned(count: int) -> None:
    if count:
        notice(f"{count} evaluation(s) that had begun were not awaited; their results are lost")


def submitter(
    executor: Any, function: Callable[[Any], _Result]
) -> Callable[[Any], "Future[_Result]"]:
    """What starts ``function(argument)`` on the executor."""
    if not _is_dask(executor):
        return partial(executor.submit, function)
    # As a task's result the function is sent once, and unlike scattered data it is made again if
    # its worker dies.
    shared = executor.submit(_identity, function, pure=False)
    return lambda argument: _DaskFuture(executor.submit(_evaluate, shared, argument, pure=False))


class _DaskFuture(Future[Any]):
    """A Dask task that, like any other future, cannot be cancelled once a worker has it.

    Dask's own futures can, which loses the result although the evaluation runs on.
    """

    def __init__(self, task: Any) -> None:
        super().__init__()
        self._task = task
        task.add_done_callback(self._collect)

    def cancel(self) -> bool:
        if self.done() or self._has_begun() or not super().cancel():
            return self.cancelled()
        self._task.cancel()
        return True

    def _has_begun(self) -> bool:
        client, key = self._task.client, self._task.key
        try:
            # In this order, a task that ends between the two questions is not missed.
            is_running = any(key in keys for keys in client.processing().values())
            return is_running or any(client.who_has([self._task]).values())
        except Exception:  # Without its scheduler the task will never end.
            return False

    def _collect(self, task: Any) -> None:
        with suppress(InvalidStateError):  # It has been cancelled.
            try:
                result = task.result()
            except BaseException as error:
                self.set_exception(error)
            else:
                self.set_result(result)


def _identity(value: _Result) -> _Result:
    return value


def _evaluate(function: Callable[[Any], _Result], argument: Any) -> _Result:
    return function(argument)
