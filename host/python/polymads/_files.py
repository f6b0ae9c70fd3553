"""Problem files."""

import os
import shutil
import tempfile
from collections.abc import Callable, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, wait
from contextlib import closing, nullcontext
from functools import partial
from typing import Any

from scipy.optimize import OptimizeResult

from . import _dask, _executors, _native, _options, _result
from ._monitor import Monitor, notice
from ._plain import plain


def run(
    path: str | os.PathLike[str],
    *,
    executor: Any = None,
    callback: Callable[..., object] | None = None,
    overrides: Mapping[str, Any] | None = None,
    **options: Any,
) -> OptimizeResult:
    """Optimize the problem in a file, as the command ``polymads run`` does.

    Parameters
    ----------
    path
        A problem file, or a NOMAD parameter file.
    executor
        A `concurrent.futures` executor or a Dask client that runs the file's command. Its workers
        need polymads but no shared folder: they are sent the files.
    callback
        As in `minimize`.
    overrides
        Values that replace the file's, by the keys of ``--set``: ``{"run.timeout": "5m"}``.
    **options
        The stops of `minimize`, and its ``strategy``, ``plugins``, ``seed``, ``workers``,
        ``asynchronous``, ``journal``, ``warm_start``, ``learn_from``, ``verify``, ``outage_wait``,
        ``sample`` and ``disp``.

    Returns
    -------
    OptimizeResult
        As from `minimize`, with the best point's ``variables`` and ``outputs`` by name.
    """
    options = _options.known_options(options, [])
    tables, request = _options.prepare(options)
    changes = {f"{name}.{key}": value for name in tables for key, value in tables[name].items()}
    if "preset" in tables["strategy"]:
        # The file's own parts would replace those of the preset.
        changes = {"strategy": {}, **changes}
    changes |= plain(overrides or {})
    monitor = Monitor(callback, bool(options.get("disp")))
    with nullcontext() if executor is None else closing(Remote(executor)) as remote:
        report, error = _native.run_file(os.fspath(path), changes, request, monitor, remote)
    if isinstance(error, Exception):
        report["stop"] = ("error", "An error ended the run.")
    result = _result.final(report)
    if error is not None:
        _result.attach(error, result)
        raise error
    monitor.conclude(result)
    return result


class Remote:
    """Stands in for the file's command. The extension calls it, from a thread for each worker."""

    def __init__(self, executor: Any, say: Callable[[str], None] = notice) -> None:
        _executors.check(executor)
        self._executor, self._say = executor, say
        self._withdrawn: Future[Any] = Future()
        self._abandoned: Future[Any] = Future()
        #: The sizes of the blocks that were abandoned.
        self._lost: list[int] = []
        # A pool's processes are on this machine, so what a killed one leaves is removed from here.
        is_pool = isinstance(executor, ProcessPoolExecutor)
        self._scratch = tempfile.mkdtemp(prefix="polymads-") if is_pool else None
        self.has_lost_worker = False

    def size(self) -> int:
        return _executors.size(self._executor)

    def send(self, package: bytes) -> None:
        """Take the packed blackbox."""
        evaluate = partial(_evaluate, package, self._scratch)
        self._submit = _executors.submitter(self._executor, evaluate)

    def evaluate(self, block: bytes, size: int) -> bytes | None:
        """The answers, or None if the run stops before the evaluation has begun, or by Ctrl-C."""
        if self._withdrawn.done():
            return None
        future = self._submit(block)
        wait([future, self._withdrawn], return_when=FIRST_COMPLETED)
        if future.cancel():
            return None
        # An executor cannot end a program that is running, so its result is paid for.
        wait([future, self._abandoned], return_when=FIRST_COMPLETED)
        if not future.done():
            self._lost.append(size)
            return None
        self.has_lost_worker |= isinstance(future.exception(), BrokenExecutor)
        if _executors.killed_its_workers(future.exception()):
            return _native.failed_answers(size, str(future.exception()))
        return future.result()

    def withdraw(self) -> None:
        if not self._withdrawn.done():
            self._withdrawn.set_result(None)

    def abandon(self) -> None:
        if not self._abandoned.done():
            self._abandoned.set_result(None)

    def close(self) -> None:
        _executors.say_abandoned(sum(self._lost), self._say)
        if self._scratch:
            shutil.rmtree(self._scratch, ignore_errors=True)


def _evaluate(package: bytes, scratch: str | None, block: bytes) -> bytes:
    parent = scratch or _dask.worker_folder()
    with tempfile.TemporaryDirectory(prefix="polymads-", dir=parent) as folder:
        return _native.evaluate_package(package, folder, block)
