"""A run on Python functions: the extension's session, and the sizes of the constraints."""

import math
import os
import re
import time
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from . import (
    _cases,
    _constraints,
    _naming,
    _native,
    _options,
    _outputs,
    _result,
    _surrogate,
    _variables,
)
from ._arrays import Array
from ._function import Asked, Reply
from ._limits import Limits
from ._monitor import notice
from ._outputs import is_lone_nan
from ._plain import plain
from ._rows import Row

#: The options that go into [problem] as they are.
_EXTRAS = ("loss", "loss_scale", "noise")
OPTIONS = [
    *_variables.OPTIONS,
    *_EXTRAS,
    "variables",
    "objectives",
    "outputs",
    "cases",
    "surrogate",
    "equality_tolerance",
    "constraint_tolerance",
]

#: How far an equality may be missed, as in a problem file.
_EQUALITY_TOLERANCE = 1e-6

#: The evaluations for each variable after which a run that has no limit gives up.
_DEFAULT_BUDGET = 2000
#: More failures in a row than a search usually meets at the edge of a region that fails.
_LONG_STREAK = 32

CONVERGED = ("min_frame_size", "no_new_point", "flat")


class Session:
    """Ask and tell.

    SciPy's constraints and residuals need not say how many they are, and no call is spent on that.
    Until a reply shows it, the run goes on in a rehearsal with guessed sizes and no journal. The
    real session then catches up: its trials are the same, since both have seen only failures.
    """

    #: Whether a point that worked may be repeated, to tell an outage from a region that fails.
    may_repeat = True

    def __init__(self, x0: Any, bounds: Any, constraints: Any, options: Mapping[str, Any]) -> None:
        self._began = time.monotonic()
        self._tables, self._request = _options.prepare(options)
        #: What turns a point into the dict that the functions take, if they do.
        self.naming: _naming.Naming | None = None
        if "variables" in options:
            self._name_variables(x0, bounds, options)
        else:
            self._tables["problem"], self._all_fixed = _variables.read(x0, bounds, options)
            self._ordered = dict(self._tables["problem"])
            self.dimension = len(self._ordered["x0"])
        self.head, self.cases = _outputs.read(options), _cases.read(options)
        self.constraints = _constraints.read(constraints, None if self.naming else self.dimension)
        if "outputs" in options and not all(each.function for each in self.constraints):
            raise ValueError("a JointConstraint cannot go with outputs; give those min or max")
        self._surrogate = _surrogate.read(
            options, self.head, self.constraints, self.cases, self.naming
        )
        tolerances = (
            _options.tolerance(options, f"{of}_tolerance") for of in ("equality", "constraint")
        )
        self._tolerance = next(
            (each for each in tolerances if each is not None), _EQUALITY_TOLERANCE
        )
        #: The tolerance of each output's inequalities.
        self._slack: Array = np.zeros(1)
        self.journal = os.path.abspath(options["journal"]) if "journal" in options else None
        #: Results that the engine starts from, besides those of the journal and the warm start.
        self._earlier: list[Row] = []
        is_long_run = self.journal is not None or "outage_wait" in options
        self._is_supervised = self.may_repeat and is_long_run
        #: The failures in a row; None until an evaluation has worked.
        self._streak: int | None = None
        self._saves = self.journal is not None
        is_limited = options.keys() & {"max_evaluations", "max_iterations", "max_time"}
        self._budget = (
            math.inf if is_limited else _DEFAULT_BUDGET * self.dimension * max(len(self.cases), 1)
        )
        self._first_failure: str | None = None
        self._stop: str | None = None
        self.is_noisy = bool(options.get("noise"))
        if self._all_fixed:
            self._evaluate_only_the_start()
        self._tables["problem"] |= {key: plain(options[key]) for key in _EXTRAS if key in options}
        if self.cases:
            self._tables["problem"]["cases"] = _cases.tables(self.cases)
        self._recall_names()
        self._recall_sizes(self.journal)
        self._recall_rules()
        #: The rehearsal so far: each trial as it was asked, and each failure as its id.
        self._rehearsed: list[tuple[int, bytearray, int] | int] | None = (
            None if self._sizes_are_known() else []
        )
        self._describe_outputs()
        self._begin(options)

    @property
    def is_saved(self) -> bool:
        """Whether the extension's session has the journal."""
        return self._saves and self._rehearsed is None

    def ask(self) -> Asked | None:
        limit = self.native.max_time
        if limit is not None and time.monotonic() - self._began >= limit:
            self.stop("max_time")
        elif self.evaluations() >= self._budget:
            # The engine is not given this budget, since it would restart in order to spend it.
            self.stop("max_evaluations")
        trial = self.native.ask()
        if trial is None:
            return None
        if self._rehearsed is not None:
            self._rehearsed.append((trial[0], trial[1].copy(), trial[2]))
        return trial[0], np.frombuffer(trial[1]), trial[2]

    def tell(self, trial: int, reply: Reply) -> None:
        outputs = self.read(reply)
        self.native.tell(trial, outputs)
        if self._surrogate:
            self._pass_on_notices()
        if self._is_supervised:
            self._pass_on_notices()
        elif outputs and math.isfinite(outputs[0]) and not any(map(math.isnan, outputs)):
            self._streak = 0
        elif self._streak is not None and self.may_repeat:
            self._streak += 1
            self._suspect_outage(self._streak)
        if self._rehearsed is not None:
            self._rehearsed.append(trial)

    def read(self, reply: Reply) -> list[float] | None:
        """The raw outputs, or None for a failure. This may end the rehearsal."""
        self._first_failure = self._first_failure or reply.failure
        is_unsized = self._rehearsed is not None and not self._learn_sizes(reply)
        return None if is_unsized else self._outputs(reply)

    def evaluations(self) -> int:
        return self.native.evaluations()

    def report(self) -> dict[str, Any]:
        return self.native.report() | {"resumed": self.native.resumed}

    def stop(self, reason: str) -> None:
        self._stop = self._stop or reason
        self.native.stop(reason)

    def result(self) -> OptimizeResult:
        report = self.report()
        report["sensitivities"] = self.native.sensitivities()
        if self._all_fixed and report["stop"] and report["stop"][0] == "max_evaluations":
            report["stop"] = ("no_new_point", "The bounds fix every variable.")
        result = _result.final(report, report["resumed"], self._first_failure, self.naming)
        result.constr = [
            np.array([result.outputs[output["name"]] for output in each.outputs(0.0)])
            for each in self.constraints
        ]
        if type(self.head) is _outputs.Objective:
            del result["outputs"]
        if self._has_fits:
            result.update(_result.uncertainty(self.statistics()))
        return result

    def statistics(self) -> dict[str, Any] | None:
        """Those of a fit, if the history supports them."""
        return self.native.statistics()

    def admitted(self, x: Array) -> Array:
        """A point of the caller's, exactly as the engine would have it."""
        if self.naming:
            return np.array(self._problem.admit(x.tolist()))
        return _variables.admitted(x, self._ordered)

    def _name_variables(self, x0: Any, bounds: Any, options: Mapping[str, Any]) -> None:
        given = {"x0": x0, "bounds": bounds} | {key: options.get(key) for key in _variables.OPTIONS}
        if others := [key for key, value in given.items() if value is not None]:
            raise ValueError(f"{others[0]} cannot go with variables; say it in each one's dict")
        self._tables["problem"] = {"variables": _naming.tables(options["variables"])}
        described = _native.Problem({"problem": self._tables["problem"]}, self._request).variables
        self.naming = _naming.Naming(described, options["variables"])
        self.dimension, self._all_fixed = len(described), False

    def _begin(self, options: Mapping[str, Any]) -> None:
        self._open()

    def _describe_outputs(self) -> None:
        outputs = [output for each in self.constraints for output in each.outputs(self._tolerance)]
        by_name = {output["name"]: output for output in outputs}
        for index in np.flatnonzero(self._slack):
            by_name[self.limits.names[index]]["tolerance"] = self._slack[index].item()
        self._tables["problem"]["outputs"] = [*self.head.tables(), *outputs]
        problem = _native.Problem({"problem": self._tables["problem"]}, self._request)
        self._problem, self.has_front = problem, len(problem.goals) > 1
        soft = {name for name, output in by_name.items() if output.get("hard") is False}
        self.limits: Limits = Limits(problem, () if self.cases else soft)
        self._has_fits = problem.has_fits
        raw = (self.limits.names[place] for place in problem.simulated)
        self.head.expect([name for name in raw if name not in by_name])

    def _flat(self, rows: Iterable[Row]) -> list[list[float]]:
        """Each point followed by its raw outputs, as the extension takes earlier results."""
        return [[*row.x.tolist(), *self.limits.raw(row)] for row in rows]

    def _open(self, quiet: bool = False) -> None:
        earlier = self._flat(self._earlier)
        self.native = _native.Session(
            self._tables, self._request, self.is_saved, earlier, self._surrogate
        )
        if self._is_supervised:
            self.native.supervise()
        for text in self.native.take_notices():
            if not quiet:
                notice(text)

    def _suspect_outage(self, streak: int) -> None:
        """Give up SciPy's rule of one call for each point only when failures may decide the run."""
        if streak >= _LONG_STREAK or self._stop_reason() in (*CONVERGED, "stall"):
            self._is_supervised = True
            self.native.supervise()

    def _stop_reason(self) -> str | None:
        return self.native.report()["stop"][0] if self.native.stopped() else None

    def _pass_on_notices(self) -> None:
        for text in self.native.take_notices():
            notice(text)

    def _evaluate_only_the_start(self) -> None:
        """The engine needs a free variable, so it gets one and no budget to move it."""
        problem = self._tables["problem"]
        start = problem["x0"]
        self._tables["problem"] = {"x0": start, "lower": start, "upper": [math.inf, *start[1:]]}
        self._tables |= {"stop": {"max_evaluations": max(len(self.cases), 1)}, "run": {}}
        for each in self.constraints:
            each.rules.clear()  # The engine would move the start to meet them.

    def _recall_names(self) -> None:
        """A journal that the command began has the problem file's names for the variables."""
        names = self.journal and not self.naming and _native.journal_variables(self.journal)
        usual = [f"x{number}" for number in range(1, self.dimension + 1)]
        if names and len(names) == self.dimension and names != usual:
            _variables.name(self._tables["problem"], names)

    def _recall_rules(self) -> None:
        """A journal in which a rule is a raw output goes on only as it began."""
        if self.journal is None or not any(each.rules for each in self.constraints):
            return
        raw = set(_native.journal_outputs(self.journal) or ())
        for each in self.constraints:
            if any("expression" in one and one["name"] in raw for one in each.outputs(0.0)):
                each.rules.clear()
                notice(f"in this journal's run, points that violate {each.label} are evaluated too")

    def _parts(self) -> list[_outputs.Objective | _constraints.Constraint]:
        """What gives the raw outputs, in their order."""
        return [self.head, *self.constraints]

    def _sizes_are_known(self) -> bool:
        return all(each.size is not None for each in self._parts())

    def _recall_sizes(self, journal: Any) -> None:
        """Take unknown sizes from the names of the outputs in the journal or the warm start."""
        if self._sizes_are_known():
            return
        names = None
        if journal is not None:
            os.makedirs(journal, exist_ok=True)  # A folder that cannot be made must cost nothing.
            names = _native.journal_outputs(os.fspath(journal))
        for path in self._tables["run"].get("warm_start", []):
            if names is None and os.path.isfile(path):
                names = _column_names(path)
        for each in self._parts():
            if names is not None and each.size is None:
                # One that is new must not pass for empty, but be refused for its missing output.
                each.size = each.size_among(names) or 1

    def _learn_sizes(self, reply: Reply) -> bool:
        """End the rehearsal if `reply` shows every size. A lone NaN shows none."""
        if reply.constraints is None:
            return False
        given: list[Sequence[float] | Array] = [reply.values, *reply.constraints]
        pairs = zip(self._parts(), given, strict=True)
        unknown = [(each, values) for each, values in pairs if each.size is None]
        if any(is_lone_nan(values) for _, values in unknown):
            return False
        for each, values in unknown:
            each.size = len(values)
        events, self._rehearsed = self._rehearsed or [], None
        self._describe_outputs()
        self._open(quiet=bool(self._earlier))
        for event in events:
            if isinstance(event, int):
                self.native.tell(event, None)
            elif self.native.ask() != event:
                raise RuntimeError("a strategy proposed other points when it was started again")
        if self._stop:
            self.native.stop(self._stop)
        return True

    def _outputs(self, reply: Reply) -> list[float] | None:
        if reply.constraints is None:
            return None
        outputs = list(reply.values)
        if len(outputs) != self.head.size:
            if is_lone_nan(outputs):
                return None
            raise ValueError(f"the function has {self.head.size} values, but gave {len(outputs)}")
        if not self.constraints:
            return outputs
        for each, values in zip(self.constraints, reply.constraints, strict=True):
            if values.size == each.size:
                outputs += each.simulated(values)
            elif is_lone_nan(values):
                return None
            else:
                raise ValueError(f"{each.label} has {each.size} values, but gave {values.size}")
        return outputs


def _column_names(path: str) -> list[str]:
    """The names in a table that look like constraints or residuals, whatever its separator."""
    with open(path, "rb") as file:
        text = file.read().replace(b"\0", b"").decode("ascii", "replace")
    names = re.findall(r"\b[cr]\d+(?:[ _-]\d+)?\b", text.lower())
    return list({re.sub("[ -]", "_", name) for name in names})
