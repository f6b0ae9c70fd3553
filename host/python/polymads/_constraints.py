"""SciPy's constraints, as the outputs that follow the objective."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import LinearConstraint, NonlinearConstraint

from ._arrays import Array, each, reals


@dataclass(frozen=True)
class JointConstraint:
    """``lb <= c <= ub`` for constraint values `c` that come from the same call as the objective.

    With it among the constraints, the function returns ``f, c``. The limits and `keep_feasible`
    are those of SciPy's `NonlinearConstraint`: one for all of `c`, or one for each value.
    """

    lb: ArrayLike = -np.inf
    ub: ArrayLike = 0.0
    keep_feasible: ArrayLike = False


class Constraint:
    """Limits on the values of a function, or on the joint values if there is no function."""

    def __init__(self, number: int, function: Callable[[Array], Any] | None, limits: Any) -> None:
        self.number, self.function = number, function
        self.label = f"constraint {number}"
        self.is_linear = isinstance(limits, LinearConstraint)
        given = [limits.lb, limits.ub, limits.keep_feasible]
        self._limits = [reals(limit, f"the limits of {self.label}").ravel() for limit in given]
        #: How many values it has, if that is known.
        self.size = next((limit.size for limit in self._limits if limit.size != 1), None)
        #: By their places, the values that the engine computes itself, and never lets be violated.
        self.rules: dict[int, str] = {}
        #: How far its equalities may be missed, unless that is as in a problem file.
        self.equality_tolerance: float | None = None

    def hard_rows(self) -> list[int]:
        """The places of its values that must keep their limits."""
        return list(np.flatnonzero(self._rows(self.size or 1)[:, 2]).tolist())

    def is_projected(self) -> bool:
        """Whether it has hard equalities that are no formulas, which each point is moved onto."""
        lower, upper, hard = self._rows(self.size or 1).T
        return bool(self.function and not self.is_linear and hard[lower == upper].any())

    def misses(self, returned: Any) -> list[float]:
        """How far the values that its function has `returned` are off those equalities."""
        values = reals(returned, f"the values of {self.label}").ravel()
        lower, upper, hard = self._rows(values.size).T
        return list((values - lower)[(lower == upper) & (hard != 0)].tolist())

    def _rows(self, size: int) -> Array:
        """The two limits of each value, and whether they are hard."""
        return np.column_stack(
            [each(it, size, f"the limits of {self.label}") for it in self._limits]
        )

    def outputs(self) -> list[dict[str, Any]]:
        """Its entries in a problem file's `outputs`. An unknown size is taken for 1."""
        size = 1 if self.size is None else self.size
        outputs = []
        for index, (lower, upper, hard) in enumerate(self._rows(size).tolist(), 1):
            output: dict[str, Any] = {"name": f"c{self.number}" + (f"_{index}" if size > 1 else "")}
            if index - 1 in self.rules:
                output["expression"] = self.rules[index - 1]
            if lower != upper:
                output |= {"min": lower, "max": upper, "hard": bool(hard)}
            elif "expression" in output:
                output |= {"equals": lower, "hard": True}
            else:
                output["equals"] = lower
                if self.equality_tolerance is not None:
                    output["tolerance"] = self.equality_tolerance
            outputs.append(output)
        return outputs

    def simulated(self, values: Array) -> list[float]:
        """Those of its values that the engine must be told."""
        return list((np.delete(values, list(self.rules)) if self.rules else values).tolist())

    def size_among(self, names: Iterable[str]) -> int:
        """How many of the outputs of an earlier run were its own."""
        return sum(re.fullmatch(rf"c{self.number}(_\d+)?", name) is not None for name in names)


def read(constraints: Any, dimension: int | None) -> list[Constraint]:
    """One constraint or several, in any of SciPy's forms. Named variables have no `dimension`."""
    if constraints is None:
        return []
    if isinstance(constraints, Mapping) or not isinstance(constraints, Iterable):
        constraints = [constraints]
    found = [_one(number, given, dimension) for number, given in enumerate(constraints, 1)]
    if sum(constraint.function is None for constraint in found) > 1:
        raise ValueError("give one JointConstraint, with a limit for each of the joint values")
    return found


def _one(number: int, given: Any, dimension: int | None) -> Constraint:
    if isinstance(given, JointConstraint):
        return Constraint(number, None, given)
    if isinstance(given, NonlinearConstraint):
        return Constraint(number, given.fun, given)
    if isinstance(given, LinearConstraint):
        if dimension is None:
            raise ValueError(
                "a LinearConstraint cannot go with variables; give a function or an expression"
            )
        rows, columns = given.A.shape
        if columns != dimension:
            raise ValueError(f"constraint {number} has {columns} columns for {dimension} variables")
        constraint = Constraint(number, given.A.__matmul__, given)
        constraint.size = rows
        matrix, hard = sparse.csr_array(given.A, dtype=float), constraint.hard_rows()
        constraint.rules = {row: _formula(matrix[[row], :].toarray().ravel()) for row in hard}
        return constraint
    if not isinstance(given, Mapping):
        raise TypeError(
            f"constraint {number} must be a LinearConstraint, a NonlinearConstraint, a "
            f"JointConstraint or a dict, not {given!r}"
        )
    upper = {"eq": 0.0, "ineq": np.inf}.get(str(given.get("type")).lower())
    if upper is None or not callable(given.get("fun")):
        raise ValueError(f"constraint {number} needs a 'type' of 'eq' or 'ineq', and a 'fun'")
    function = partial(_with_arguments, given["fun"], given.get("args", ()))
    return Constraint(number, function, JointConstraint(0.0, upper))


def _formula(coefficients: Array) -> str:
    if not np.isfinite(coefficients).all():
        raise ValueError(f"a LinearConstraint's coefficients must be finite, not {coefficients}")
    terms = (f"{a!r}*x{number}" for number, a in enumerate(coefficients.tolist(), 1) if a)
    return " + ".join(terms) or "0"


def _with_arguments(function: Callable[..., Any], arguments: Sequence[Any], x: Array) -> Any:
    return function(x, *arguments)
