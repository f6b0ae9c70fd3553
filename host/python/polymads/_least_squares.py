"""SciPy's `least_squares`."""

import dataclasses
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, OptimizeResult

from . import _options, _run, _surrogate, _variables
from ._arrays import Array, each, reals
from ._function import Function
from ._loss import RobustResiduals
from ._monitor import Monitor, adapted
from ._outputs import Residuals
from ._session import Session

_SCIPY_METHODS = {"trf", "dogbox", "lm"}
#: A variable's first step, as a share of its size. The meshes choose the same.
_FIRST_STEP = 0.1
_XTOL_DEFAULT = 1e-8

#: SciPy's statuses.
_CALLBACK, _OTHER, _LIMIT, _XTOL = -2, -1, 0, 3
_TESTS = {"gtol": 1, "ftol": 2, "stall": 2, "target": 2}


def least_squares(
    fun: Callable[..., Any],
    x0: ArrayLike,
    jac: Any = "2-point",
    bounds: Any = (-np.inf, np.inf),
    method: str = "trf",
    ftol: float | None = 1e-8,
    xtol: float | None = 1e-8,
    gtol: float | None = 1e-8,
    x_scale: ArrayLike | None = None,
    loss: str | Callable[[Array], Any] = "linear",
    f_scale: float = 1.0,
    diff_step: Any = None,
    tr_solver: Any = None,
    tr_options: Any = None,
    jac_sparsity: Any = None,
    max_nfev: int | None = None,
    verbose: int = 0,
    args: Any = (),
    kwargs: Mapping[str, Any] | None = None,
    callback: Callable[..., object] | None = None,
    workers: Any = None,
    **options: Any,
) -> OptimizeResult:
    """Fit without derivatives, as `scipy.optimize.least_squares` does.

    Parameters
    ----------
    fun, x0, bounds, loss, f_scale, verbose, args, kwargs, callback
        As in SciPy. A residual that is NaN is a failed evaluation.
    method
        The name of a preset. SciPy's methods all mean the default.
    ftol, gtol
        Tested on the residuals' linear model, once the cost has stopped falling.
    xtol
        The frame size at which the run has converged, relative to the first step.
    x_scale
        One number for each variable sets the proportions of the first steps.
    max_nfev
        The budget. Every call of `fun` counts.
    jac, diff_step, tr_solver, tr_options, jac_sparsity
        Not used.
    workers, **options
        As in `minimize`, such as ``journal``, ``executor`` and ``scale``. ``target`` is a cost.

    Returns
    -------
    OptimizeResult
        SciPy's fields, the ``history``, and ``standard_errors``, ``correlations`` and
        ``undetermined``. If the evaluations do not show the slopes at `x`, those three are None,
        and ``jac``, ``grad`` and ``optimality`` are NaN.

    Examples
    --------
    >>> result = least_squares(lambda x: [x[0] - 1, x[0] - 2, x[0] - 6], [0.0])
    >>> round(result.x.item(), 3), round(result.standard_errors.item(), 3)
    (3.0, 1.528)
    """
    given = {**options, "workers": workers}
    if max_nfev is not None:
        given["maxfun"] = max_nfev
    known = [*_variables.OPTIONS, *_run.OPTIONS, "surrogate", "fidelities", "noise"]
    settings = _options.known_options(given, known)
    if callable(jac):
        warnings.warn("polymads does not use jac.", RuntimeWarning, stacklevel=2)
    if verbose not in (0, 1, 2):
        raise ValueError(f"verbose must be 0, 1 or 2, not {verbose!r}")
    if callback is not None and not callable(callback):
        raise TypeError(f"callback must be callable, not {callback!r}")
    if method not in _SCIPY_METHODS:
        _options.set_preset(settings, method)
    runner = _run.Runner(fun, settings, given)
    if settings.get("disp"):
        verbose = 2

    tolerances = {"ftol": ftol, "xtol": xtol, "gtol": gtol}
    ftol, xtol, gtol = (
        0.0 if value is None else _options.tolerance(tolerances, name) or 0.0
        for name, value in tolerances.items()
    )
    start, limits = np.atleast_1d(reals(x0, "x0")), _bounds(bounds)
    settings |= _loss(loss, f_scale)
    # Whoever asks for restarts wants more than the first minimum.
    if not _asks_for_restarts(settings):
        settings |= {"ftol": ftol, "gtol": gtol}
    least_frame = _set_sizes(settings, start, limits, x_scale, xtol)
    if "target" in settings:
        settings["target"] = 2 * each(settings["target"], 1, "target").item()

    _surrogate.bind(settings, tuple(args), kwargs or {})
    session = _Fit(start, limits, settings, least_frame)
    bound = partial(fun, **kwargs) if kwargs else fun
    function = Function(bound, tuple(args), session.head, (), (), False, runner.is_forgiving)
    is_watched = callback is not None or verbose == 2
    watcher = _watcher(session, callback, verbose == 2) if is_watched else None
    try:
        monitor = Monitor(watcher, disp=False, heeds_true=False, each_gain=True)
        result = session.as_fit(runner.finish(session, function, monitor))
    except BaseException as error:
        if "polymads_result" in vars(error):
            vars(error)["polymads_result"] = session.as_fit(vars(error)["polymads_result"])
        raise
    if verbose:
        print(f"{result.message}\nnfev {result.nfev:<7} cost {result.cost:.10g}\nx {result.x}")
    return result


def _asks_for_restarts(settings: Mapping[str, Any]) -> bool:
    strategy = settings.get("strategy")
    return isinstance(strategy, Mapping) and bool(strategy.get("restarts"))


def _bounds(bounds: Any) -> Bounds:
    if isinstance(bounds, Bounds):
        return bounds
    try:
        lower, upper = bounds
    except (TypeError, ValueError):
        raise ValueError(f"bounds must be Bounds or (lower, upper), not {bounds!r}") from None
    return Bounds(reals(lower, "the lower bounds"), reals(upper, "the upper bounds"))


def _loss(loss: Any, f_scale: float) -> dict[str, Any]:
    """The options that stand for SciPy's two."""
    if loss == "linear":
        return {"outputs": Residuals()}
    scale = each(f_scale, 1, "f_scale").item()
    if not 0 < scale < np.inf:
        raise ValueError(f"f_scale must be above 0 and finite, not {f_scale!r}")
    if callable(loss):
        return {"outputs": RobustResiduals(loss, scale)}
    return {"outputs": Residuals(), "loss": loss, "loss_scale": scale}


def _set_sizes(
    settings: dict[str, Any], x0: Array, bounds: Bounds, x_scale: Any, xtol: float
) -> Array:
    """Turn `x_scale` and `xtol` into the first and the least frame, and return the least."""
    problem, _ = _variables.read(x0, bounds, settings)
    start, widths = np.array(problem["x0"]), np.subtract(problem["upper"], problem["lower"])
    sizes = np.minimum(np.where(start == 0, 1, np.abs(start)), np.where(widths > 0, widths, 1))
    if x_scale is not None and not (isinstance(x_scale, str) and x_scale == "jac"):
        scales = each(x_scale, start.size, "x_scale")
        if not (np.isfinite(scales) & (scales > 0)).all():
            raise ValueError(f"x_scale must be 'jac' or positive numbers, not {x_scale!r}")
        # One number for all is SciPy's old default, and says nothing of the variables.
        if np.ndim(x_scale) == 1:
            sizes = scales * (np.sqrt(np.mean((start / scales) ** 2)) or 1)
            settings.setdefault("initial_step", _FIRST_STEP * sizes)
    # On a log scale the least frame is a relative change.
    sizes[_variables.on_log_scale(settings, start.size)] = 1
    least = max(xtol, np.finfo(float).eps) * _FIRST_STEP * sizes
    # The default is the engine's own, which it lowers where the first steps were far too long.
    if xtol != _XTOL_DEFAULT:
        settings.setdefault("min_frame_size", least)
    return np.array(settings.get("min_frame_size", least))


def _watcher(
    session: "_Fit", callback: Callable[..., object] | None, prints: bool
) -> Callable[..., object]:
    """A callback in the form of `minimize`, which passes on the residuals and the cost."""
    call = None if callback is None else adapted(callback)

    def watch(intermediate_result: OptimizeResult) -> object:
        seen = intermediate_result
        residuals = session.fitted.residuals(np.frombuffer(session.progress()["outputs"]))
        if prints:
            print(f"nfev {seen.nfev:<7} cost {seen.fun / 2:.10g}", flush=True)
        result = OptimizeResult(
            x=seen.x, fun=residuals, cost=seen.fun / 2, nit=seen.nit, nfev=seen.nfev
        )
        return call(result) if call else None

    return watch


class _Fit(Session):
    """Minimizes the misfit, which is twice SciPy's cost."""

    def __init__(
        self, x0: Array, bounds: Bounds, settings: Mapping[str, Any], least_frame: Array
    ) -> None:
        super().__init__(x0, bounds, (), settings, may_repeat=True)
        self.fitted: Residuals = settings["outputs"]
        self._bounds, self._least_frame = bounds, least_frame
        self._may_restart = _asks_for_restarts(settings)

    def as_fit(self, result: OptimizeResult) -> OptimizeResult:
        """The result of minimizing the misfit, in SciPy's terms."""
        residuals = self.fitted.residuals(np.array(list(result.outputs.values())))
        history = dataclasses.replace(
            result.history,
            fun=result.history.fun / 2,
            outputs=self.fitted.residuals(result.history.outputs),
            output_names=result.history.output_names[: residuals.size],
        )
        below, above = result.x - self._bounds.lb, self._bounds.ub - result.x
        nearer = np.where(below <= above, -1, 1)
        status = _status(result, self._may_restart)
        kept = ("x", "nfev", "nit", "stop_reason", "failures", "resumed", "restarts", "skipped")
        added = ("message", "standard_errors", "correlations", "undetermined")
        spent = ("cost_spent", "fidelities", "agreement")
        return OptimizeResult(
            {key: result[key] for key in (*kept, *added, *spent) if key in result},
            **self._slopes(residuals),
            cost=result.fun / 2,
            fun=residuals,
            active_mask=np.where(np.minimum(below, above) > self._least_frame, 0, nearer),
            njev=None,
            status=status,
            success=status > 0,
            history=history,
        )

    def _slopes(self, residuals: Array) -> dict[str, Any]:
        if (found := self.native.report()["statistics"]) is None:
            unknown = np.full((residuals.size, self.dimension), np.nan)
            return {"jac": unknown, "grad": unknown[0].copy(), "optimality": np.nan}
        slopes = np.array(found["jacobian"]) * np.array(found["weights"])[:, np.newaxis]
        return {
            "jac": self.fitted.jacobian(residuals, slopes),
            "grad": np.array(found["gradient"]) / 2,
            "optimality": found["optimality"],
        }


def _status(result: OptimizeResult, may_restart: bool) -> int:
    reason = str(result.stop_reason)
    if reason == "callback":
        return _CALLBACK
    # Without restarts a fit ends once its convergence has been tested, so a limit has cut it short.
    if reason.startswith("max_") and not (may_restart and result.success):
        return _LIMIT
    return _TESTS.get(reason, _XTOL) if result.success else _OTHER
