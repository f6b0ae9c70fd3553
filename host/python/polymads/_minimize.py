"""SciPy's `minimize`."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from . import _run, _session, _surrogate
from ._function import Function
from ._monitor import Monitor
from ._options import known_options, set_preset

_SCIPY_METHODS = {
    *("nelder-mead", "powell", "cg", "bfgs", "newton-cg", "l-bfgs-b", "tnc", "cobyla", "cobyqa"),
    *("slsqp", "trust-constr", "dogleg", "trust-ncg", "trust-exact", "trust-krylov"),
}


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
    *,
    variables: Sequence[Mapping[str, Any]] | None = None,
    objectives: int | None = None,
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
    variables
        The tables of a problem file, in place of `x0` and `bounds`. They may have ``choices``,
        ``values``, ``when`` and ``periodic``. The functions then take a dict by name.
    objectives
        How many numbers `fun` returns, up to 5. The result's ``front`` has the trade-off, and its
        ``x`` and ``fun`` a balanced point of that.
    options, **more_options
        - Stops: ``maxfev``, ``maxiter``, ``max_time``, ``target``, ``stall``, ``tolerance``,
          ``fatol``, and for fits ``ftol`` and ``gtol``.
        - ``noise``: whether `fun` gives another value each time. The result's ``fun`` is then an
          estimate of the mean, with a ``standard_error``.
        - Variables: ``integrality``, ``granularity``, ``scale``, ``initial_step``.
        - Outputs: with ``outputs``, the tables of a problem file, `fun` returns those without an
          ``expression``. With ``cases``, it is ``fun(x, case, *args)``. ``loss``, ``loss_scale``.
        - Method: ``strategy``, ``plugins``, ``seed``, ``constraint_tolerance``,
          ``equality_tolerance``.
        - Cheap knowledge: ``surrogate``, a function like `fun` that costs nothing; ``fidelities``,
          levels of which `fun` gets one as the keyword ``fidelity``; and ``learn_from``, folders or
          tables of a related problem.
        - ``title``, for the report of the ``journal``.
        - ``sample``: evaluates so many points of a space-filling design instead of optimizing.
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
    stated = {"variables": variables, "objectives": objectives}
    given = {**stated, **(options or {}), **more_options}
    settings = known_options(given, [*_session.OPTIONS, *_run.OPTIONS])
    if tol is not None:
        settings.setdefault("min_frame_size", tol)
    _apply_method(method, settings)
    if any(given is not None and given is not False for given in (jac, hess, hessp)):
        warnings.warn("polymads does not use jac, hess or hessp.", RuntimeWarning, stacklevel=2)
    runner = _run.Runner(fun, settings, given)

    # Of the methods of SciPy's `minimize`, only trust-constr stops when the callback returns True.
    heeds_true = str(method).lower() not in _SCIPY_METHODS - {"trust-constr"}
    monitor = Monitor(callback, bool(settings.get("disp")), heeds_true, "variables" in settings)
    arguments = args if isinstance(args, tuple) else (args,)
    _surrogate.bind(settings, arguments, {})
    session = _session.Session(x0, bounds, constraints, settings, may_repeat=True)
    parts = session.head, session.constraints, session.cases
    function = Function(fun, arguments, *parts, jac is True, runner.is_forgiving, session.naming)
    return runner.finish(session, function, monitor)


def _apply_method(method: str | None, settings: dict[str, Any]) -> None:
    if method is None or method is minimize:  # type: ignore[comparison-overlap]
        return
    if isinstance(method, str) and method.lower() in _SCIPY_METHODS:
        message = f"{method} is a method of SciPy's; polymads uses its own strategy."
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    else:
        set_preset(settings, method)
