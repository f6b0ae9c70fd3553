"""polymads, told all that a user could tell it of the blackbox."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import Bounds, NonlinearConstraint

import polymads

from ..problem import INSIDE, Blackbox, Table, Vector, encode

VERSION = f"polymads {polymads.__version__}"


def solve(changes: Table, box: Blackbox, budget: int, seed: int) -> Vector | None:
    """With these changes to the options of `minimize`."""
    options = {"seed": seed, **box.options, **changes}
    bounds = Bounds(box.lower, box.upper)
    if box.clock:
        with polymads.Optimizer(box.start, bounds, maxfev=budget, **options) as optimizer:
            box.clock.serve(optimizer)
        return None
    if box.norm == "squares":
        options |= {"ftol": None, "gtol": None, "max_nfev": budget}
        polymads.least_squares(box.evaluate, box.start, bounds=bounds, **options)
        return None
    found = polymads.minimize(**_arguments(box), maxfev=budget, **options)
    return np.asarray(found.x) if box.draw else None


def _arguments(box: Blackbox) -> Table:
    space: Table = {"x0": box.start, "bounds": Bounds(box.lower, box.upper)}
    if box.norm:
        return {"fun": box.evaluate, "outputs": _formula(box), **space}
    if box.variables:
        space = {"variables": box.variables}
    elif box.granularity:
        space["granularity"] = box.granularity

    def outputs(which: int, x: Any) -> Vector:
        return box.split(box.evaluate(encode(box.variables, x) if box.variables else x))[which]

    constraints = []
    if box.inequalities:
        is_hard = np.arange(box.inequalities) < box.unrelaxable
        constraints += [
            NonlinearConstraint(partial(outputs, 1), -np.inf, INSIDE, keep_feasible=is_hard)
        ]
    if box.equalities:
        constraints += [NonlinearConstraint(partial(outputs, 2), 0, 0)]
    goal: Callable[[Any], Any] = partial(outputs, 0)
    if box.goals > 1:
        return {"fun": goal, "objectives": box.goals, "constraints": constraints, **space}
    return {"fun": lambda x: float(goal(x)[0]), "constraints": constraints, **space}


def _formula(box: Blackbox) -> list[Table]:
    """A norm with kinks, as a user would write it."""
    names = [f"r{number + 1}" for number in range(box.evaluate(box.start).size)]
    sizes = [f"abs({name})" for name in names]
    formula = f"max({', '.join(sizes)})" if box.norm == "minimax" else " + ".join(sizes)
    goal = {"name": "norm", "expression": formula, "goal": "minimize"}
    return [*({"name": name} for name in names), goal]
