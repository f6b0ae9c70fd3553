"""A run on Python functions: SciPy's arguments as a problem file's tables, and replies as outputs.

Every decision about the run is the extension's.
"""

import math
import os
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from . import (
    _cases,
    _constraints,
    _fidelities,
    _naming,
    _native,
    _options,
    _outputs,
    _result,
    _surrogate,
    _variables,
)
from ._arrays import Array
from ._function import Asked, Reply, misses
from ._monitor import notice
from ._outputs import is_lone_nan
from ._plain import plain

#: The options that go into [problem] as they are.
_EXTRAS = ("loss", "loss_scale", "noise", "reliability", "title")
OPTIONS = [
    *_variables.OPTIONS,
    *_EXTRAS,
    "variables",
    "constants",
    "objectives",
    "outputs",
    "cases",
    "fidelities",
    "surrogate",
    "equality_tolerance",
    "constraint_tolerance",
]


class Session:
    """Ask and tell. If it `may_repeat`, a point that worked is repeated to test for an outage."""

    def __init__(
        self, x0: Any, bounds: Any, constraints: Any, options: Mapping[str, Any], may_repeat: bool
    ) -> None:
        self._tables, self._request = _options.prepare(options)
        #: What turns a point into the dict that the functions take, if they do.
        self.naming: _naming.Naming | None = None
        if "variables" in options:
            self._name_variables(x0, bounds, options)
        elif "constants" in options:
            raise ValueError("constants need variables, since they reach the function by name")
        else:
            self._tables["problem"], self._all_fixed = _variables.read(x0, bounds, options)
            self.dimension = len(self._tables["problem"]["x0"])
        self.head, self.cases = _outputs.read(options), _cases.read(options)
        self.levels = _fidelities.read(options)
        self.constraints = _constraints.read(constraints, None if self.naming else self.dimension)
        if "outputs" in options and not all(each.function for each in self.constraints):
            raise ValueError("a JointConstraint cannot go with outputs; give those min or max")
        parts = self.head, self.constraints, self.cases, self.naming
        surrogate = _surrogate.read(options, *parts, self.dimension)
        self._first_failure: str | None = None
        #: The level of each trial that is out. The extension's points end with that one's values.
        self._level_of: dict[int | None, int] = {}
        #: An earlier study's best design depends on the guessed sizes. So a rehearsal then has one
        #: trial out at a time, and its result is told at its point.
        self._rehearsed: dict[int | None, Array] = {}
        self._failed_levels: set[int] = set()
        if self._all_fixed:
            self._evaluate_only_the_start()
        self._add_extras(options)
        if not self._sizes_are_known():
            self._recall_sizes(options.get("journal"))
        if "journal" in options:
            self._recall_names(options["journal"])
        #: Whether the number of outputs is still a guess.
        self._is_rehearsal = not self._sizes_are_known()
        self._describe_outputs()
        projected = [each for each in self.constraints if each.is_projected()]
        equalities = partial(misses, projected, self.naming, self.dimension)
        functions = surrogate, equalities if projected and not self._all_fixed else None
        self.native = _native.Session(
            self._tables, self._request, functions, may_repeat, self._is_rehearsal
        )
        self._pass_on_notices()

    def ask(self, extra: bool = False) -> Asked | None:
        trial = None if self._rehearsed else self.native.ask(extra)
        if trial is None:
            return None
        x = np.frombuffer(trial[1])
        if self._is_rehearsal and "learn_from" in self._tables["run"]:
            self._rehearsed[trial[0]] = x[: self.dimension].copy()
        if not self.levels:
            return trial[0], x, trial[2], None
        place = self._level_of[trial[0]] = int(x[-1])
        fidelity = _fidelities.Fidelity(dict(self.levels[place]), place + 1 == len(self.levels))
        return trial[0], x[: self.dimension], trial[2], fidelity

    def tell(self, trial: int | None, reply: Reply, x: Array | None = None) -> int | None:
        """Give the result of a trial, at a point, or both. Returns the trial that it answers."""
        rehearsed = self._rehearsed.pop(trial, None)
        x = rehearsed if x is None else x
        place = self._level_of.get(trial, len(self.levels) - 1)
        if place + 1 == len(self.levels):
            self._first_failure = self._first_failure or reply.failure
        elif reply.failure and place not in self._failed_levels:
            self._failed_levels.add(place)
            notice(f"level {place + 1} failed, and the run goes on: {reply.failure}")
        is_unsized = self._is_rehearsal and not self._learn_sizes(reply)
        outputs = None if is_unsized else self._outputs(reply)
        level = self._level_values[place] if self.levels else []
        answered = self.native.tell(trial, None if x is None else x.tolist() + level, outputs)
        self._level_of.pop(answered, None)
        self._pass_on_notices()
        return answered

    def close(self) -> None:
        """End the run, and release its journal."""
        self.native.close()
        self._pass_on_notices()

    def progress(self) -> dict[str, Any]:
        progress = self.native.progress()
        if self.naming:
            progress["variables"] = self.naming.named(np.frombuffer(progress["x"]))
        return progress

    def result(self) -> OptimizeResult:
        report = self.native.report() | {"first_failure": self._first_failure}
        if self._all_fixed and report["stop"] and report["stop"][0] == "max_evaluations":
            report["stop"] = ("no_new_point", "The bounds fix every variable.")
        result = _result.final(report, self.naming)
        result.constr = [
            np.array([result.outputs[output["name"]] for output in each.outputs()])
            for each in self.constraints
        ]
        if type(self.head) is _outputs.Objective:
            del result["outputs"]
        return result

    def _name_variables(self, x0: Any, bounds: Any, options: Mapping[str, Any]) -> None:
        given = {"x0": x0, "bounds": bounds} | {key: options.get(key) for key in _variables.OPTIONS}
        if others := [key for key, value in given.items() if value is not None]:
            raise ValueError(f"{others[0]} cannot go with variables; say it in each one's dict")
        self._tables["problem"] = {"variables": _naming.tables(options["variables"])}
        self._tables["problem"]["constants"] = plain(options.get("constants", {}))
        described = _native.Problem({"problem": self._tables["problem"]}, self._request).variables
        constants = self._tables["problem"]["constants"]
        self.naming = _naming.Naming(described, options["variables"], constants)
        self.dimension, self._all_fixed = len(described), False

    def _add_extras(self, options: Mapping[str, Any]) -> None:
        problem = self._tables["problem"]
        problem |= {key: plain(options[key]) for key in _EXTRAS if key in options}
        if self.cases:
            problem["cases"] = _cases.tables(self.cases)
        if "fidelities" in options:
            problem["fidelities"] = _fidelities.tables(self.levels)
        if (tolerance := _options.tolerance(options, "constraint_tolerance")) is not None:
            problem["constraint_tolerance"] = tolerance
        own = _options.tolerance(options, "equality_tolerance")
        for each in self.constraints:
            each.equality_tolerance = tolerance if own is None else own

    def _describe_outputs(self) -> None:
        outputs = [output for each in self.constraints for output in each.outputs()]
        self._tables["problem"]["outputs"] = [*self.head.tables(), *outputs]
        problem = _native.Problem({"problem": self._tables["problem"]}, self._request)
        raw, self._level_values = problem.raw_outputs, problem.levels
        of_constraints = {output["name"] for output in outputs}
        self.head.expect([name for name in raw if name not in of_constraints])

    def _pass_on_notices(self) -> None:
        for text in self.native.take_notices():
            notice(text)

    def _evaluate_only_the_start(self) -> None:
        """The engine needs a free variable, so it gets one and no budget to move it."""
        start = self._tables["problem"]["x0"]
        self._tables["problem"] = {"x0": start, "lower": start, "upper": [math.inf, *start[1:]]}
        self._tables |= {"stop": {"max_evaluations": max(len(self.cases), 1)}, "run": {}}
        for each in self.constraints:
            each.rules.clear()  # The engine would move the start to meet them.

    def _recall_names(self, journal: Any) -> None:
        """Describe the problem as its journal does, which the command may have begun."""
        variables, raw = _native.journal_names(journal) or ([], [])
        usual = [f"x{number}" for number in range(1, self.dimension + 1)]
        if not self.naming and len(variables) == self.dimension and variables != usual:
            _variables.name(self._tables["problem"], variables)
        # A journal in which a rule is a raw output goes on only as it began.
        for each in self.constraints:
            if any("expression" in one and one["name"] in raw for one in each.outputs()):
                each.rules.clear()
                notice(f"in this journal's run, points that violate {each.label} are evaluated too")

    def _parts(self) -> list[_outputs.Objective | _constraints.Constraint]:
        """What gives the raw outputs, in their order."""
        return [self.head, *self.constraints]

    def _sizes_are_known(self) -> bool:
        return all(each.size is not None for each in self._parts())

    def _recall_sizes(self, journal: Any) -> None:
        """Take unknown sizes from the names of the outputs in the journal or the warm start."""
        names = None
        if journal is not None:
            os.makedirs(journal, exist_ok=True)  # A folder that cannot be made must cost nothing.
            _, names = _native.journal_names(journal) or (None, None)
        for path in self._tables["run"].get("warm_start", []):
            if names is None:
                names = _native.table_titles(path)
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
        self._describe_outputs()
        self.native.end_rehearsal(self._tables)
        self._is_rehearsal = False
        return True

    def _outputs(self, reply: Reply) -> list[float] | None:
        """The raw outputs, or None for a failure."""
        if reply.constraints is None:
            return None
        outputs = list(reply.values)
        if len(outputs) != self.head.size:
            if is_lone_nan(outputs):
                return None
            raise ValueError(f"the function has {self.head.size} values, but gave {len(outputs)}")
        for each, values in zip(self.constraints, reply.constraints, strict=True):
            if values.size == each.size:
                outputs += each.simulated(values)
            elif is_lone_nan(values):
                return None
            else:
                raise ValueError(f"{each.label} has {each.size} values, but gave {values.size}")
        return outputs
