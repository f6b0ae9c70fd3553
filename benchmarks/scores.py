"""Makes scores of runs, and judges them against the baseline's."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean, variance

from .kind import Kind
from .problem import Problem
from .store import Run

#: A change smaller than this is rounding.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Score:
    """A mean over problems and seeds. Its spread is two deviations of what one seed gives."""

    mean: float
    #: None with one seed.
    spread: float | None

    def verdict(self, baseline: "Score") -> str:
        """By the baseline's spread, so that a change cannot pass by making runs more erratic."""
        change, margin = self.mean - baseline.mean, (baseline.spread or 0.0) + _ROUNDING
        return "FELL" if change < -margin else "rose" if change > margin else ""


class Entrant:
    """One solver's runs on a kind, scored."""

    def __init__(self, kind: Kind, runs: Iterable[Run], most: float = math.inf) -> None:
        self._kind, self._most = kind, most
        self._runs: dict[str, list[Run]] = defaultdict(list)
        for run in runs:
            self._runs[run.problem].append(run)

    def score(self, problems: Sequence[Problem], budgets: Sequence[float]) -> Score | None:
        """The mean over these budgets. None unless it has run all of the problems that far."""
        if max(budgets) > self._most or not all(it.name in self._runs for it in problems):
            return None
        by_problem = [self._by_seed(problem, budgets) for problem in problems]
        mean = self._kind.average([fmean(scores) for scores in by_problem])
        if min(map(len, by_problem)) < 2:
            return Score(mean, None)
        # Summing the problems' variances is far steadier than comparing three seeds' totals.
        return Score(mean, 2 * math.sqrt(sum(map(variance, by_problem))) / len(problems))

    def _by_seed(self, problem: Problem, budgets: Sequence[float]) -> list[float]:
        costs = [budget * (problem.dimension + 1) for budget in budgets]
        return [
            fmean(self._kind.score(problem, run, cost) for cost in costs)
            for run in self._runs[problem.name]
        ]
