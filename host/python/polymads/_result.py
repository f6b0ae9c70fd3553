"""The extension's reports as SciPy's results."""

import html
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import OptimizeResult

from ._arrays import Array
from ._naming import ByName, Naming

#: The stops at which the run has found what it was asked for.
_ENDS_WELL = {
    *("min_frame_size", "no_new_point", "noise", "stall", "target", "front", "ftol", "gtol"),
    *("reliable", "verified", "sampled"),
}
_LIMITS = {"max_evaluations": 1, "max_iterations": 2, "max_time": 3}
_INFEASIBLE, _NO_POINT, _OTHER = 4, 5, 6
#: SciPy's status for a callback's StopIteration.
_CALLBACK = 99
#: A descent has settled after so many times n + 1 evaluations without a gain.
_SETTLING = 10
#: Limits with a smaller share of the failures are not said to conflict.
_NOTABLE_SHARE = 0.05
#: The variables that a notebook shows.
_MOST_SHOWN = 20


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Evaluations:
    """The history of a run, with a row for each evaluation."""

    #: A choice is the place of its label; `variables` has the labels.
    x: Array
    #: The objective, or a column for each of several; NaN where the evaluation failed.
    fun: Array
    #: Every output. For `minimize` these are the objective or the `outputs`, and then each
    #: constraint's values. A fit's misfit comes last.
    outputs: Array
    feasible: NDArray[np.bool_]
    #: What proposed the point: "start", "poll", a search's name...
    step: NDArray[np.str_]
    #: The names of the columns of `x` and of `outputs`.
    variable_names: tuple[str, ...] = ()
    output_names: tuple[str, ...] = ()
    #: An array for each variable, with choices as labels.
    variables: dict[str, Any] = field(default_factory=dict)

    def to_pandas(self) -> Any:
        """A `pandas.DataFrame` with a column for each variable and output, by evaluation from 1."""
        import pandas

        names = [*self.variable_names, *self.output_names]
        index = pandas.RangeIndex(1, len(self) + 1, name="evaluation")
        frame = pandas.DataFrame(np.hstack([self.x, self.outputs]), index, names or None)
        for place, column in enumerate(self.variables.values()):
            frame.isetitem(place, column)
        for name, column in (("feasible", self.feasible), ("step", self.step)):
            while name in names:
                name += "_"
            frame[name] = column
        return frame

    def __len__(self) -> int:
        return len(self.fun)

    def __repr__(self) -> str:
        return f"<{len(self)} evaluations: x, fun, outputs, feasible, step>"


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Front:
    """The feasible points that no other beats in every objective, in the order of the first."""

    #: A row for each point, and of `fun` a column for each objective.
    x: Array
    fun: Array
    #: An array for each variable, with choices as labels, and for each output.
    variables: dict[str, Any]
    outputs: dict[str, Array]
    #: Under noise the outputs are means, and these are the standard errors of `fun`.
    standard_errors: Array | None

    def to_pandas(self) -> Any:
        """A `pandas.DataFrame` with a column for each variable and output."""
        import pandas

        return pandas.concat(
            [pandas.DataFrame(it) for it in (self.variables, self.outputs)], axis=1
        )

    def __len__(self) -> int:
        return len(self.x)

    def __repr__(self) -> str:
        return f"<{len(self)} points: x, fun, variables, outputs>"


@dataclass(frozen=True, eq=False, kw_only=True)
class Optimum:
    """A local optimum. It is feasible unless no point is."""

    x: Array
    #: The objective.
    f: float
    #: The coordinates and all outputs, by name.
    variables: dict[str, Any]
    outputs: dict[str, float]
    #: Whether a descent converged there. Otherwise it is only roughly located.
    converged: bool

    @property
    def fun(self) -> float:
        """The objective, by SciPy's name."""
        return self.f


class Result(OptimizeResult):  # type: ignore[misc]
    """SciPy's result, which shows as a table in a notebook."""

    def __repr__(self) -> str:
        return repr(OptimizeResult({key: self[key] for key in self if key != "sensitivities"}))

    def _repr_html_(self) -> str:
        error = "" if self.standard_error is None else f" ± {self.standard_error:.2g}"
        variables, hidden = (
            list(self.variables.items())[:_MOST_SHOWN],
            len(self.variables) - _MOST_SHOWN,
        )
        rows = [
            ("fun", f"{shown(self.fun, 7)}{error}"),
            *((name, shown(value, 7)) for name, value in variables),
            *([("…", f"{hidden} more")] if hidden > 0 else []),
            *((key, str(self[key])) for key in ("feasible", "nfev", "message")),
        ]
        cells = (f"<tr><th>{html.escape(a)}</th><td>{html.escape(b)}</td></tr>" for a, b in rows)
        return f"<table>{''.join(cells)}</table>"


def shown(value: Any, digits: int) -> str:
    """A number, several objectives or a label."""
    if isinstance(value, np.ndarray):
        return ", ".join(shown(each, digits) for each in value.tolist())
    return f"{value:.{digits}g}" if isinstance(value, float) else str(value)


def intermediate(progress: Mapping[str, Any]) -> OptimizeResult:
    """The best point so far, and the counts."""
    keys = ("fun", "feasible", "maxcv", "nfev", "cost_spent", "nit", "restarts", "variables")
    counts = {key: progress[key] for key in keys if key in progress}
    if len(progress.get("goals", ())) > 1:
        counts["fun"] = np.frombuffer(progress["outputs"])[progress["goals"]]
    return OptimizeResult(x=np.frombuffer(progress["x"]).copy(), **counts)


def final(report: Mapping[str, Any], naming: Naming | None = None) -> OptimizeResult:
    """The whole result. `variables` and `outputs` are those at the best point, by name."""
    result, goals = Result(intermediate(report["progress"])), report["progress"]["goals"]
    naming = naming or Naming([(name, labels, False) for name, labels, _ in report["variables"]])
    names = report["output_names"]
    points = np.frombuffer(report["points"]).reshape(-1, result.x.size)
    outputs = np.frombuffer(report["outputs"]).reshape(-1, len(names))
    first = np.frombuffer(report["objectives"])
    has_failed, has_front = np.isnan(first), len(goals) > 1
    history = Evaluations(
        x=points,
        fun=np.where(has_failed[:, None], np.nan, outputs[:, goals]) if has_front else first,
        outputs=outputs,
        variables=naming.columns(points),
        feasible=np.frombuffer(report["violations"]) == 0,
        step=np.array(report["steps"], dtype=np.str_),
        variable_names=tuple(report["variable_names"]),
        output_names=tuple(names),
    )
    history.feasible[report["incomplete"]] = False
    reason, message = report["stop"] or (None, "The run has not ended.")
    status = _status(reason, result, has_front or _has_optimum(report, history, result.fun))
    reliability = json.loads(report["reliability"])
    if status == _INFEASIBLE and reliability and not reliability["met"]:
        message += _shortfall(reliability)
    elif status == _INFEASIBLE and report["demands_reliability"]:
        message += " No design has been shown to be reliable."
    elif status == _INFEASIBLE:
        message += " No feasible point was found: x is the least infeasible."
    elif status == _NO_POINT and result.nfev and not np.isnan(history.fun).any():
        message += " No design has been evaluated under all of its cases."
    elif status == _NO_POINT:
        message += "" if reason == "no_working_point" else " No evaluation succeeded."
        message += (
            f" The first failure: {report['first_failure']}" if report["first_failure"] else ""
        )
    result.update(
        success=status == 0,
        status=status,
        message=message,
        stop_reason=reason,
        standard_error=report["progress"]["standard_error"],
        outputs=ByName(
            zip(names, np.frombuffer(report["progress"]["outputs"]).tolist(), strict=True)
        ),
        variables=ByName(naming.named(result.x)),
        failures=int(has_failed.sum()),
        resumed=report["resumed"],
        skipped=report["skipped"],
        history=history,
        optima=_optima(report, naming),
        frame=np.array(report["frame"]),
        sensitivities=json.loads(report["sensitivities"]),
    )
    if reliability or report["demands_reliability"]:
        result.reliability = reliability and OptimizeResult(reliability)
    cases, deciding = json.loads(report["cases"])
    if cases:
        result.update(cases=cases, deciding_cases=deciding)
    told = zip(("fidelities", "agreement"), json.loads(report["approximations"]), strict=True)
    result.update({key: figures for key, figures in told if figures})
    if has_front:
        result.front = _front(report, naming)
    if report["has_fits"]:
        result.update(_uncertainty(report["statistics"]))
    return result


def _shortfall(reliability: Mapping[str, Any]) -> str:
    failing = [name for name, it in reliability["limits"].items() if it["share"] >= _NOTABLE_SHARE]
    return (
        f" The reliability was not reached: the best yield found is {reliability['estimate']:.6g},"
        f" and the limits that conflict are those of {', '.join(failing)}."
    )


def _front(report: Mapping[str, Any], naming: Naming) -> Front:
    names, goals, points = report["output_names"], report["progress"]["goals"], report["front"]
    x = np.reshape([x for x, _, _ in points], (-1, len(naming.names)))
    outputs = np.reshape([outputs for _, outputs, _ in points], (-1, len(names)))
    errors = np.array([errors for _, _, errors in points])
    return Front(
        x=x,
        fun=outputs[:, goals],
        variables=naming.columns(x),
        outputs=ByName(zip(names, outputs.T, strict=True)),
        standard_errors=errors[:, goals] if errors.size else None,
    )


def _optima(report: Mapping[str, Any], naming: Naming) -> list[Optimum]:
    return [
        Optimum(
            x=np.array(point),
            f=f,
            variables=ByName(naming.named(np.array(point))),
            outputs=ByName(zip(report["output_names"], outputs, strict=True)),
            converged=converged,
        )
        for point, f, outputs, converged in report["optima"]
    ]


def _uncertainty(statistics: Mapping[str, Any] | None) -> dict[str, Any]:
    """The fields that a fit adds to a result."""
    if statistics is None:
        return dict.fromkeys(("standard_errors", "correlations", "undetermined"))
    arrays = {name: np.array(statistics[name]) for name in ("standard_errors", "correlations")}
    return {**arrays, "undetermined": statistics["undetermined"]}


def _has_optimum(report: Mapping[str, Any], history: Evaluations, best: float) -> bool:
    """Whether a descent has converged, or the race has left one whose gains had ended."""
    early = slice(-_SETTLING * (history.x.shape[1] + 1))
    as_good = history.feasible[early] & np.isclose(history.fun[early], best, rtol=1e-9, atol=0)
    has_settled = "race" in history.step[early.stop :] and bool(as_good.any())
    return has_settled or any(converged for *_, converged in report["optima"])


def _status(reason: str | None, result: OptimizeResult, has_optimum: bool) -> int:
    if reason == "callback":
        return _CALLBACK
    if np.isnan(result.fun).any():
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
    if hasattr(error, "add_note") and not np.isnan(result.fun).any():
        error.add_note(
            f"polymads: the best of {result.nfev} evaluations is fun = {result.fun} at x = "
            f"{result.x}. The exception's attribute polymads_result has the whole result."
        )
