"""Evaluates a run's points: here, on threads, on a map or on an executor."""

import time
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any

from scipy.optimize import OptimizeResult

from . import _executors, _result
from ._function import Function, Reply
from ._monitor import Monitor
from ._session import Session

OPTIONS = ["executor", "on_error"]

#: How often, in seconds, the clock is read while all workers are busy.
_TICK = 0.1


class Runner:
    """Checks how a function is to be run, and puts the number of workers into the `settings`."""

    def __init__(self, fun: Any, settings: dict[str, Any], given: Mapping[str, Any]) -> None:
        if not callable(fun):
            raise TypeError(f"fun must be callable, not {fun!r}")
        on_error = settings.get("on_error", "raise")
        if on_error not in ("raise", "fail"):
            raise ValueError(f"on_error must be 'raise' or 'fail', not {on_error!r}")
        mapper = settings["workers"] if callable(settings.get("workers")) else None
        if mapper:
            if "executor" in settings or settings.get("asynchronous"):
                raise ValueError(
                    "a map as workers runs rounds, so it takes no executor or asynchronous"
                )
            settings["workers"] = _executors.map_size(mapper)
        if "executor" in settings:
            _executors.check(settings["executor"])
            if "workers" not in settings or given.get("workers") == -1:
                settings["workers"] = _executors.size(settings["executor"])
        self.is_forgiving = on_error == "fail"
        self._executor, self._workers = settings.get("executor"), mapper or settings.get("workers")

    def finish(self, session: Session, function: Function, monitor: Monitor) -> OptimizeResult:
        return _Run(session, function, monitor).finish(self._executor, self._workers)


class _Run:
    """Evaluates a session's points until it stops."""

    def __init__(self, session: Session, function: Function, monitor: Monitor) -> None:
        self._session, self._function, self._monitor = session, function, monitor
        self._out: dict[Future[Reply], int] = {}

    def finish(self, executor: Any, workers: Any) -> OptimizeResult:
        session = self._session
        try:
            if self._monitor.is_wanted:
                self._monitor.observe(session.progress(), resumed=True)
            if executor is not None:
                self._on(executor)
            elif callable(workers):
                self._on_map(workers)
            elif workers is not None and workers > 1:
                self._on_threads(int(workers))
            else:
                while (trial := session.ask()) or self._waits_out_outage():
                    if trial:
                        self._tell(trial[0], self._function(trial))
            session.close()
        except BaseException as error:
            session.native.stop("error" if isinstance(error, Exception) else "interrupted")
            with suppress(OSError):
                session.close()
            _result.attach(error, session.result())
            raise
        result = session.result()
        self._monitor.conclude(result)
        return result

    def _tell(self, trial: int, reply: Reply) -> None:
        self._session.tell(trial, reply)
        if self._monitor.is_wanted and self._monitor.observe(self._session.progress()):
            self._session.native.stop("callback")

    def _waits_out_outage(self) -> bool:
        """With nothing out and nothing to ask: sleep a little, unless the run is over."""
        pause = self._session.native.pause()
        if pause is not None:
            time.sleep(min(pause, _TICK))
        return pause is not None

    def _on_map(self, mapper: Callable[..., Iterable[Reply]]) -> None:
        while (trials := list(iter(self._session.ask, None))) or self._waits_out_outage():
            replies = iter(mapper(self._function, trials) if trials else ())
            for trial in trials:
                if not isinstance(reply := next(replies, None), Reply):
                    raise TypeError("workers(func, points) must return func's result for each")
                self._tell(trial[0], reply)

    def _on_threads(self, count: int) -> None:
        threads = ThreadPoolExecutor(count, "polymads")
        try:
            self._on(threads)
        finally:
            threads.shutdown(wait=False)

    def _on(self, executor: Any) -> None:
        submit = _executors.submitter(executor, self._function)
        has_stopped = False
        try:
            while True:
                while trial := self._session.ask():
                    self._out[submit(trial)] = trial[0]
                if self._session.native.stopped() and not has_stopped:
                    has_stopped = True
                    self._cancel()
                if not (self._out or self._waits_out_outage()):
                    return
                done, _ = wait(self._out, _TICK, FIRST_COMPLETED)
                for future in sorted(done, key=self._out.__getitem__):
                    if isinstance(future.exception(), BrokenExecutor):
                        self._session.native.worker_died()
                    self._tell(self._out.pop(future), _reply(future))
        except Exception:
            self._salvage("error", patience=None)
            raise
        except BaseException:
            self._salvage("interrupted", patience=0)
            raise

    def _cancel(self) -> None:
        """Withdraw the evaluations that the executor lets go of."""
        self._out = {future: trial for future, trial in self._out.items() if not future.cancel()}

    def _salvage(self, reason: str, patience: float | None) -> None:
        """Record the other evaluations that finish, since they have been paid for."""
        self._session.native.stop(reason)
        self._cancel()
        done, running = wait(self._out, patience)
        _executors.say_abandoned(len(running))
        for future in sorted(done, key=self._out.__getitem__):
            if future.exception() is None:
                with suppress(Exception):
                    self._session.tell(self._out[future], future.result())


def _reply(future: Future[Reply]) -> Reply:
    error = future.exception()
    return Reply(failure=str(error)) if _executors.killed_its_workers(error) else future.result()
