"""Runs one solver on one problem, counting its evaluations from outside."""

import math
import warnings
from dataclasses import replace
from functools import cache

import numpy as np

from ..peers.problems import Vector
from ..peers.results import Run
from ..peers.runner import _improvements
from ..peers.stored import BenchmarkError
from . import cutest, more_wild
from .problems import NORMS, Problem, System
from .solvers import Solver


class _BudgetSpent(BaseException):
    """Not an `Exception`, which a solver might take for a failed evaluation."""


@cache
def open_system(name: str) -> System:
    """A listed system."""
    return dict(more_wild.systems()).get(name) or cutest.open_system(name)


def run(solver: Solver, problem: Problem, budget: int) -> Run:
    """Gives it `budget` (n + 1) evaluations. A point that it asks for again is free."""
    system, norm = open_system(problem.system), NORMS[problem.norm]
    if not math.isclose(norm(system.residuals(system.start)), problem.start_value, rel_tol=1e-6):
        raise BenchmarkError(f"{problem.name} has changed since it was listed")
    allowed = budget * (problem.dimension + 1)
    known: dict[bytes, Vector] = {}

    def residuals(x: Vector) -> Vector:
        point = np.clip(np.asarray(x, dtype=float), system.lower, system.upper)
        key = point.tobytes()
        if key not in known:
            if len(known) == allowed:
                raise _BudgetSpent
            known[key] = system.residuals(point)
        return known[key].copy()

    with warnings.catch_warnings(action="ignore"):  # Overflows in the systems are expected.
        try:
            solver(replace(system, residuals=residuals), problem.norm, allowed)
            ending = "stopped"
        except _BudgetSpent:
            ending = "budget"
        except (ValueError, ArithmeticError) as error:  # The peers give up thus on overflow.
            ending = f"crashed with {type(error).__name__}"
        values = [norm(found) for found in known.values()]
    return Run(problem.name, len(values), ending, *_improvements(values))
