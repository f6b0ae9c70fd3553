"""What a norm with kinks costs as a formula, as a share of what it costs as one number."""

import math
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from statistics import median

import numpy as np

from ..kinds.fits import KINKS
from ..problem import Blackbox, Problem, Solver
from ..solvers import ours
from ..tables import Row


def _as_one_number(box: Blackbox, budget: int, seed: int) -> None:
    number = replace(box, norm="", evaluate=lambda x: np.array([box.value(box.evaluate(x))]))
    ours.solve({}, number, budget, seed)


def table(options: Namespace) -> Iterator[Row]:
    """Over the problems that either solves. A run that does not is charged its whole budget."""

    def costs(solver: Solver, problems: list[Problem]) -> list[float]:
        runs = {run.problem: run for run in KINKS.runs(solver, problems, jobs=options.jobs)}
        return [runs[problem.name].cost(problem.targets[0]) for problem in problems]

    solved_as = ["Solved as a formula", "As one number"]
    yield ["Norm", *solved_as, "Median share", "Share of the total", "At most a third"]
    for norm in KINKS.quick:
        problems = [it for it in KINKS.choose(options.part, full=True) if it.group == norm]
        both = np.array([costs(it, problems) for it in (partial(ours.solve, {}), _as_one_number)])
        budgets = [KINKS.costs(problem)[-1] for problem in problems]
        formula, number = np.minimum(both, budgets)[:, both.min(axis=0) < math.inf]
        yield [
            f"{norm} ({len(problems)})",
            *map(str, np.isfinite(both).sum(axis=1)),
            f"{median(formula / number):.2f}",
            f"{formula.sum() / number.sum():.2f}",
            f"{np.sum(formula / number <= 1 / 3)} of {formula.size}",
        ]
