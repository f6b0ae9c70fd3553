"""The comparisons as Markdown tables."""

import math
from collections.abc import Sequence
from statistics import geometric_mean, median

from ..peers.measures import Runs, count_within
from ..peers.tables import markdown
from .problems import BUDGETS, NORMS, SOURCES, TOLERANCE, Problem

FORMULAS, ONE_NUMBER = "polymads", "polymads on one number"


def cost(runs: Runs, label: str, problem: Problem) -> float:
    """The evaluations to solve it, in units of n + 1. Every run on it counts towards f_L."""
    on_it = (by_name[problem.name] for by_name in runs.values() if problem.name in by_name)
    found = min((run.values[-1] for run in on_it if run.values), default=math.inf)
    evaluations = runs[label][problem.name].cost(problem.target(TOLERANCE, found))
    return evaluations / (problem.dimension + 1)


def fits(runs: Runs, problems: Sequence[Problem]) -> str:
    """Problems solved within each budget, from each source and from all."""
    rows = []
    for source in (*SOURCES, "All"):
        chosen = [problem for problem in problems if source in (problem.source, "All")]
        costs = [[cost(runs, label, problem) for problem in chosen] for label in runs]
        cells = (" / ".join(str(count_within(own, budget)) for budget in BUDGETS) for own in costs)
        rows += [[f"{source} ({len(chosen)})", *cells]] if chosen else []
    return markdown(["Problems", *runs], rows)


def losses(runs: Runs, problems: Sequence[Problem]) -> str:
    """The problems that another solver solves within a budget, and polymads does not."""
    rows = []
    for problem in problems:
        costs = {label: cost(runs, label, problem) for label in runs}
        if any(min(costs.values()) <= budget < costs[FORMULAS] for budget in BUDGETS):
            cells = ("-" if math.isinf(own) else f"{own:.1f}" for own in costs.values())
            rows.append([problem.system, *cells])
    return markdown(["Problem", *runs], rows)


def kinks(runs: Runs, problems: Sequence[Problem]) -> str:
    """What formulas cost as a share of what one number costs, where either solves the problem.

    A run that does not solve it is charged its whole budget.
    """
    rows = []
    for norm in NORMS:
        chosen = [problem for problem in problems if problem.norm == norm]
        costs = [[cost(runs, label, p) for label in (FORMULAS, ONE_NUMBER)] for p in chosen]
        charged = [
            [min(own, problem.budget) * (problem.dimension + 1) for own in pair]
            for problem, pair in zip(chosen, costs, strict=True)
            if math.isfinite(min(pair))
        ]
        if charged:
            solved = (str(sum(map(math.isfinite, own))) for own in zip(*costs, strict=True))
            shares = [ours / theirs for ours, theirs in charged]
            ours, theirs = map(sum, zip(*charged, strict=True))
            figures = (f"{x:.2f}" for x in (median(shares), geometric_mean(shares), ours / theirs))
            within = f"{sum(share <= 1 / 3 for share in shares)} of {len(shares)}"
            rows.append([f"{norm} ({len(chosen)})", *solved, *figures, within])
    solved_as = ["Solved as formulas", "As one number"]
    summaries = ["Median share", "Geometric mean", "Share of the total", "At most a third"]
    return markdown(["Norm", *solved_as, *summaries], rows)
