"""The user's functions as one, which an executor can send to its workers."""

import math
import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from ._arrays import Array, reals
from ._cases import Case
from ._constraints import Constraint
from ._fidelities import Fidelity
from ._naming import Naming
from ._outputs import Objective

#: A trial's id, its point, the place of its case, and its level if there are several.
Asked: TypeAlias = tuple[int, Array, int, Fidelity | None]


@dataclass
class Reply:
    """What one evaluation gave."""

    #: The objective, or the raw outputs that stand in its place.
    values: Sequence[float] = ()
    #: Each constraint's values; None if the evaluation ended without them.
    constraints: list[Array] | None = None
    #: The exception that is counted as a failure.
    failure: str | None = None


@dataclass(frozen=True)
class Function:
    """Calls the objective and then each constraint, once and on its own copy of the point."""

    objective: Callable[..., Any]
    arguments: tuple[Any, ...]
    head: Objective
    constraints: Sequence[Constraint]
    cases: Sequence[Case]
    #: Whether the objective returns a gradient after its value, as with ``jac=True``.
    has_gradient: bool
    #: Whether an exception is a failed evaluation. At a lower level it always is.
    forgiving: bool
    #: What makes a dict of the point, if the functions take one.
    naming: Naming | None = None

    def __call__(self, trial: Asked) -> Reply:
        _, x, case, fidelity = trial
        keywords = {"fidelity": fidelity.level} if fidelity else {}
        arguments = (dict(self.cases[case]), *self.arguments) if self.cases else self.arguments
        try:
            point = self.naming.named(x) if self.naming else x.copy()
            returned = self.objective(point, *arguments, **keywords)
            values = constraint_values(self.constraints, x, self.naming) if self.constraints else []
        except Exception as error:
            if not self.forgiving and (fidelity is None or fidelity.is_truth):
                raise
            return Reply(failure=traceback.format_exception_only(error)[0].strip())
        if self.has_gradient:
            returned = returned[0]
        if not self.constraints:
            return Reply(self.head.read(returned), [])
        if all(constraint.function for constraint in self.constraints):
            return reply(self.head, self.constraints, (returned, None), values)
        return reply(self.head, self.constraints, _split(returned), values)


def constraint_values(
    constraints: Sequence[Constraint], x: Array, naming: Naming | None
) -> list[Any]:
    """What each constraint's own function returns."""
    shown: Any = naming.named(x) if naming else x
    return [each.function(shown.copy()) if each.function else None for each in constraints]


def misses(
    constraints: Sequence[Constraint], naming: Naming | None, dimension: int, x: list[float]
) -> list[float]:
    """How far a point of the extension's is off the hard equalities of these constraints."""
    values = constraint_values(constraints, np.array(x[:dimension]), naming)
    return [miss for each, it in zip(constraints, values, strict=True) for miss in each.misses(it)]


def reply(
    head: Objective, constraints: Sequence[Constraint], returned: tuple[Any, Any], values: list[Any]
) -> Reply:
    """Check the objective and the joint values that were `returned`, and the other `values`."""
    f, joint = returned
    arrays = [
        reals(value if each.function else joint, f"the values of {each.label}").ravel()
        for each, value in zip(constraints, values, strict=True)
    ]
    return Reply(head.read(f), arrays)


def _split(returned: Any) -> tuple[Any, Any]:
    """The objective and the joint values, from ``f, c`` or ``f, c1, c2...`` or a lone NaN."""
    if isinstance(returned, float | np.floating) and math.isnan(returned):
        return math.nan, math.nan
    if not (isinstance(returned, tuple | list) or np.ndim(returned) == 1) or len(returned) < 2:
        raise ValueError(f"with a JointConstraint the function must return f, c, not {returned!r}")
    f, *rest = returned
    return f, np.concatenate([reals(values, "the joint values").ravel() for values in rest])
