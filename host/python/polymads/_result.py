"""The extension's reports as SciPy's results."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import OptimizeResult

from ._arrays import Array

#: The stops at which the run has found what it was asked for.
_ENDS_WELL = {"min_frame_size", "no_new_point", "noise", "stall", "target"}
_LIMITS = {"max_evaluations": 1, "max_iterations": 2, "max_time": 3}
_INFEASIBLE, _NO_POINT, _OTHER = 4, 5, 6
#: SciPy's status for a callback's StopIteration.
_CALLBACK = 99


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Evaluations:
    """The history of a run, with a row for each evaluation."""

    x: Array
    #: The objective; NaN where the evaluation failed.
    fun: Array
    #: Every output. For `minimize` these are the objective or the `outputs`, and then each
    #: constraint's values. A fit's misfit comes last.
    outputs: Array
    feasible: NDArray[np.bool_]
    #: What proposed the point: "start", "poll", a search's name...
    step: NDArray[np.str_]

    def __len__(self) -> int:
        return len(self.fun)

    def __repr__(self) -> str:
        return f"<{len(self)} evaluations: x, fun, outputs, feasible, step>"


@dataclass(frozen=True, eq=False, kw_only=True)
class Optimum:
    """A local optimum. It is feasible unless no point is."""

    x: Array
    #: The objective.
    f: float
    #: The coordinates and all outputs, by name.
    variables: dict[str, float]
    outputs: dict[str, float]
    #: Whether a descent converged there. Otherwise it is only roughly located.
    converged: bool

    @property
    def fun(self) -> float:
        """The objective, by SciPy's name."""
        return self.f


def intermediate(progress: Mapping[str, Any]) -> OptimizeResult:
    """The best point so far, and the counts."""
    counts = {key: progress[key] for key in ("fun", "feasible", "maxcv", "nfev", "nit", "restarts")}
    return OptimizeResult(x=np.frombuffer(progress["x"]).copy(), **counts)


def final(report: Mapping[str, Any], resumed: int, first_failure: str | None) -> OptimizeResult:
    """The whole result. `outputs` are those at the best point, by name."""
    result = intermediate(report["progress"])
    names = report["output_names"]
    history = Evaluations(
        x=np.frombuffer(report["points"]).reshape(-1, result.x.size),
        fun=np.frombuffer(report["objectives"]),
        outputs=np.frombuffer(report["outputs"]).reshape(-1, len(names)),
        feasible=np.frombuffer(report["violations"]) == 0,
        step=np.array(report["steps"], dtype=np.str_),
    )
    history.feasible[report["incomplete"]] = False
    reason, message = report["stop"] or (None, "The run has not ended.")
    status = _status(reason, result, any(optimum[-1] for optimum in report["optima"]))
    if status == _INFEASIBLE:
        message += " No feasible point was found: x is the least infeasible."
    elif status == _NO_POINT and result.nfev and not np.isnan(history.fun).any():
        message += " No design has been evaluated under all of its cases."
    elif status == _NO_POINT:
        message += "" if reason == "no_working_point" else " No evaluation succeeded."
        message += f" The first failure: {first_failure}" if first_failure else ""
    result.update(
        success=status == 0,
        status=status,
        message=message,
        stop_reason=reason,
        standard_error=report["progress"]["standard_error"],
        outputs=dict(
            zip(names, np.frombuffer(report["progress"]["outputs"]).tolist(), strict=True)
        ),
        failures=int(np.isnan(history.fun).sum()),
        resumed=resumed,
        skipped=report["skipped"],
        history=history,
        optima=_optima(report),
    )
    return result


def _optima(report: Mapping[str, Any]) -> list[Optimum]:
    found, best = list(report["optima"]), report["progress"]
    x = np.frombuffer(best["x"]).tolist()
    # The package may judge by a tolerance or a point that the engine does not know. Its best point
    # then takes the place of the engine's.
    if not np.isnan(best["fun"]) and not (found and found[0][0] == x):
        others = [optimum for optimum in found[1:] if optimum[0] != x]
        found = [(x, best["fun"], np.frombuffer(best["outputs"]).tolist(), False), *others]
    return [
        Optimum(
            x=np.array(point),
            f=f,
            variables=dict(zip(report["variable_names"], point, strict=True)),
            outputs=dict(zip(report["output_names"], outputs, strict=True)),
            converged=converged,
        )
        for point, f, outputs, converged in found
    ]


def uncertainty(statistics: Mapping[str, Any] | None) -> dict[str, Any]:
    """The fields that a fit adds to a result."""
    if statistics is None:
        return dict.fromkeys(("standard_errors", "correlations", "undetermined"))
    arrays = {name: np.array(statistics[name]) for name in ("standard_errors", "correlations")}
    return {**arrays, "undetermined": statistics["undetermined"]}


def _status(reason: str | None, result: OptimizeResult, has_optimum: bool) -> int:
    if reason == "callback":
        return _CALLBACK
    if np.isnan(result.fun):
        return _NO_POINT
    if not result.feasible:
        return _INFEASIBLE
    # A run explores once it has converged, so it is meant to end on its budget or by its sampler.
    has_converged = result.restarts > 0 or has_optimum
    if reason in _ENDS_WELL or (reason in (*_LIMITS, "sampler") and has_converged):
        return 0
    return _LIMITS.get(reason or "", _OTHER)


def attach(error: BaseException, result: OptimizeResult) -> None:
    """Let the exception that ended a run carry what was found."""
    vars(error)["polymads_result"] = result
    if hasattr(error, "add_note") and not np.isnan(result.fun):
        error.add_note(
            f"polymads: the best of {result.nfev} evaluations is fun = {result.fun} at x = "
            f"{result.x}. The exception's attribute polymads_result has the whole result."
        )
