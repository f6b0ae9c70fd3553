"""A run's evaluations as Dask tasks. Dask is optional, so only what runs on a worker imports it."""

import sys
import threading
import uuid
from collections.abc import Callable, Collection
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from itertools import chain
from typing import Any

#: The states of a task that a worker has started.
_BEGUN = ("executing", "long-running", "memory", "error")


class Tasks:
    """Submits calls of one function, from any thread."""

    def __init__(self, client: Any, function: Callable[[Any], Any]) -> None:
        self._client = client
        # As a task's result the function is sent once, and unlike scattered data it is made again
        # if its worker dies.
        self._function = client.submit(_identity, function, pure=False)
        #: The tasks that are out, by their keys.
        self._out: dict[str, _Future] = {}
        self._begun: set[str] = set()
        self._lock = threading.Lock()

    def submit(self, argument: Any) -> Future[Any]:
        key = f"polymads-{uuid.uuid4().hex}"
        with self._lock:
            # Left to itself, Dask would queue the task on a worker that has the function already.
            worker = self._least_busy_worker()
            place = {"workers": [worker], "allow_other_workers": True} if worker else {}
            task = self._client.submit(_call, self._function, argument, key, key=key, **place)
            future = self._out[key] = _Future(task, worker, self._withdraw)
        future.add_done_callback(lambda _: self._out.pop(key))
        return future

    def _least_busy_worker(self) -> str | None:
        threads, assigned = self._client.nthreads(), self._client.processing()
        # The task that brings the function is no load: every evaluation waits for it anyway.
        loads = {it: len(set(assigned.get(it, ())) - {self._function.key}) for it in threads}
        # The scheduler may not have placed the latest tasks yet.
        placed = set(chain(*assigned.values()))
        for key, future in self._out.copy().items():
            if key not in placed and future.worker in loads and not future.task.done():
                loads[future.worker] += 1
        return min(loads, key=lambda worker: loads[worker] / threads[worker], default=None)

    def _withdraw(self) -> None:
        """Cancel every task that has not begun."""
        with self._lock:
            out = {key: it for key, it in self._out.copy().items() if key not in self._begun}
            if not out:
                return
            with suppress(Exception):  # Without their scheduler the tasks will never end.
                begun = self._client.run(_bar, list(out), on_error="ignore")
                self._begun.update(*begun.values())
                # Dask may have to run those again elsewhere.
                self._client.run(_unbar, self._begun, on_error="ignore")
            for key in out.keys() - self._begun:
                if Future.cancel(out[key]):
                    with suppress(Exception):
                        out[key].task.cancel()


class _Future(Future[Any]):
    """A task that, like any other future, cannot be cancelled once it has begun.

    Dask's own futures can, which loses the result although the evaluation runs on.
    """

    def __init__(self, task: Any, worker: str | None, withdraw: Callable[[], None]) -> None:
        super().__init__()
        self.task, self.worker, self._withdraw = task, worker, withdraw
        # Fetching a result never returns if the client closes meanwhile, which must not hold up
        # the interpreter's exit.
        collector = threading.Thread(target=self._collect, daemon=True)
        task.add_done_callback(lambda _: collector.start())

    def cancel(self) -> bool:
        """Only a run that ends cancels, so this withdraws the others too, in one exchange."""
        if not self.done():
            self._withdraw()
        return self.cancelled()

    def _collect(self) -> None:
        with suppress(InvalidStateError):  # It has been cancelled.
            try:
                result = self.task.result()
            except _Barred:
                Future.cancel(self)
            except BaseException as error:
                self.set_exception(error)
            else:
                self.set_result(result)


class _Barred(Exception):
    """A task got a thread after it had been withdrawn, and before Dask had cancelled it."""


def worker_folder() -> str | None:
    """The folder of the Dask worker that calls this. If it is killed, the next one removes that."""
    if distributed := sys.modules.get("distributed"):
        with suppress(ValueError):  # This is no worker.
            return str(distributed.get_worker().local_directory)
    return None


def _identity(value: Any) -> Any:
    return value


def _call(function: Callable[[Any], Any], argument: Any, key: str) -> Any:
    from distributed import get_worker

    if key in _barred(get_worker()):
        raise _Barred
    return function(argument)


def _barred(worker: Any) -> set[str]:
    barred: set[str] = vars(worker).setdefault("polymads_barred", set())
    return barred


def _bar(keys: Collection[str], dask_worker: Any) -> set[str]:
    """Returns the keys whose tasks have begun on this worker, and keeps the others from beginning.

    This runs on the worker's event loop, so no task starts meanwhile. The scheduler cannot tell: it
    counts a task as processing while that waits for a thread.
    """
    tasks = dask_worker.state.tasks
    begun = {key for key in keys if key in tasks and tasks[key].state in _BEGUN}
    _barred(dask_worker).update(set(keys) - begun)
    return begun


def _unbar(keys: Collection[str], dask_worker: Any) -> None:
    _barred(dask_worker).difference_update(keys)
