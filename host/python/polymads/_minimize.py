"""SciPy's `minimize`."""

import time
import warnings
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any

from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from . import _course, _executors, _result
from ._function import Function, Reply
from ._monitor import Monitor
from ._options import known_options

_SCIPY_METHODS = {
    *("nelder-mead", "powell", "cg", "bfgs", "newton-cg", "l-bfgs-b", "tnc", "cobyla", "cobyqa"),
    *("slsqp", "trust-constr", "dogleg", "trust-ncg", "trust-exact", "trust-krylov"),
}

#: How often, in seconds, the clock is read while all workers are busy.
_TICK = 0.1


def minimize(
    fun: Callable[..., Any],
    x0: ArrayLike | None = None,
    args: Any = (),
    method: str | None = None,
    jac: Any = None,
    hess: Any = None,
    hessp: Any = None,
    bounds: Any = None,
    constraints: Any = (),
    tol: ArrayLike | None = None,
    callback: Callable[..., object] | None = None,
    options: Mapping[str, Any] | None = None,
    **more_options: Any,
) -> OptimizeResult:
    """Minimize a function without derivatives, as `scipy.optimize.minimize` does or as its method.

    Parameters
    ----------
    fun, x0, args, bounds, constraints, callback
        As in SciPy. Each function is called once for each point, and NaN is a failed evaluation.
        With a `JointConstraint`, `fun` returns the objective and those constraints together.
        Without `x0` the run starts in the middle of the bounds.
    method
        The name of a preset, such as "orthomads".
    jac, hess, hessp
        Not used.
    tol
        The frame size at which the run has converged.
    options, **more_options
        - Stops: ``maxfev``, ``maxiter``, ``max_time``, ``target``, ``stall``, ``fatol``.
        - Variables: ``integrality``, ``granularity``, ``scale``, ``initial_step``.
        - Method: ``strategy``, ``plugins``, ``seed``, ``constraint_tolerance``,
          ``equality_tolerance``.
        - Running: ``executor``, ``workers``, ``asynchronous``, ``journal``, ``warm_start``,
          ``outage_wait``, ``on_error`` ("raise" or "fail"), ``disp``.
        - SciPy's names for these, such as ``rng``, ``rhobeg``, ``xatol`` and ``catol``.

    Returns
    -------
    OptimizeResult
        The best feasible point, or else the least infeasible, with the run's ``history``. An
        exception that ends the run carries the same as its attribute ``polymads_result``.

    Examples
    --------
    >>> result = minimize(lambda x: (x[0] - 3) ** 2 + abs(x[1]), [0.0, 1.0])
    >>> round(result.x[0].item(), 3)
    3.0
    """
    given = {**(options or {}), **more_options}
    settings = known_options(given, [*_course.OPTIONS, "executor", "on_error"])
    if tol is not None:
        settings.setdefault("min_frame_size", tol)
    _apply_method(method, settings)
    if any(given is not None and given is not False for given in (jac, hess, hessp)):
        warnings.warn("polymads does not use jac, hess or hessp.", RuntimeWarning, stacklevel=2)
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

    # Of the methods of SciPy's `minimize`, only trust-constr stops when the callback returns True.
    heeds_true = str(method).lower() not in _SCIPY_METHODS - {"trust-constr"}
    monitor = Monitor(callback, bool(settings.get("disp")), heeds_true)
    session = _course.Course(x0, bounds, constraints, settings)
    arguments = args if isinstance(args, tuple) else (args,)
    function = Function(fun, arguments, session.constraints, jac is True, on_error == "fail")
    return _Run(session, function, monitor).finish(
        settings.get("executor"), mapper or settings.get("workers")
    )


def _apply_method(method: str | None, settings: dict[str, Any]) -> None:
    if method is None or method is minimize:  # type: ignore[comparison-overlap]
        return
    if not isinstance(method, str):
        raise TypeError(f"method must be the name of a preset, not {method!r}")
    if method.lower() in _SCIPY_METHODS:
        message = f"{method} is a method of SciPy's; polymads uses its own strategy."
        warnings.warn(message, RuntimeWarning, stacklevel=3)
        return
    changes = settings.get("strategy", {})
    if not isinstance(changes, Mapping) or "preset" in changes:
        raise ValueError("method and strategy both name a preset")
    settings["strategy"] = {"preset": method, **changes}


class _Run:
    """Evaluates a session's points until it stops."""

    def __init__(self, session: _course.Course, function: Function, monitor: Monitor) -> None:
        self._session, self._function, self._monitor = session, function, monitor
        self._out: dict[Future[Reply], int] = {}

    def finish(self, executor: Any, workers: Any) -> OptimizeResult:
        session = self._session
        try:
            if session.resumed:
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
                        self._tell(trial[0], self._function(trial[1]))
            session.close()
        except BaseException as error:
            session.stop("error" if isinstance(error, Exception) else "interrupted")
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
            self._session.stop("callback")

    def _waits_out_outage(self) -> bool:
        """With nothing out and nothing to ask: sleep a little, unless the run is over."""
        pause = self._session.native.pause()
        if pause is not None:
            time.sleep(min(pause, _TICK))
        return pause is not None

    def _on_map(self, mapper: Callable[..., Iterable[Reply]]) -> None:
        while (trials := dict(iter(self._session.ask, None))) or self._waits_out_outage():
            replies = iter(mapper(self._function, list(trials.values())) if trials else ())
            for trial in trials:
                if not isinstance(reply := next(replies, None), Reply):
                    raise TypeError("workers(func, points) must return func's result for each")
                self._tell(trial, reply)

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
                    self._out[submit(trial[1])] = trial[0]
                if self._session.stopped() and not has_stopped:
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
        self._session.stop(reason)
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
