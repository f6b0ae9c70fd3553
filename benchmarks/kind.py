"""A kind of problem: its problems, its peers, and how a run on it is watched and scored."""

import importlib.metadata
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean

import numpy as np

from . import runner
from .problem import Problem, Solver, digest
from .store import BenchmarkError, Run

#: Where a package's module has another name.
_MODULES = {"DFO-LS": "dfols", "Py-BOBYQA": "pybobyqa", "PyBADS": "pybads", "PyNomadBBO": "PyNomad"}


@dataclass(frozen=True)
class Peer:
    """Another solver: its package, its call, and its largest budget if that is the smaller."""

    package: str
    solver: Solver
    budget: float = math.inf

    def load(self) -> str:
        """Imports the package, so that each child need not, and gives its name and version."""
        try:
            importlib.import_module(_MODULES.get(self.package, self.package))
        except ModuleNotFoundError as error:
            advice = "run `pip install -r benchmarks/requirements-peers.txt`"
            raise BenchmarkError(f"{self.package} is missing: {advice}") from error
        return f"{self.package} {importlib.metadata.version(self.package)}"


def targets_reached(problem: Problem, run: Run, cost: float) -> float:
    """The percentage of the problem's targets that the run stands at or below."""
    return 100 * float(np.mean(np.greater_equal(problem.targets, run.value(cost))))


@dataclass(frozen=True)
class Kind:
    """To add one, write a module in `kinds` and name it in that package's `KINDS`."""

    name: str
    #: What a score is, for the table's heading.
    measure: str
    problems: Callable[[], Iterable[Problem]]
    #: Where runs are scored, in units of n + 1 evaluations.
    budgets: Sequence[float]
    #: How many problems of each group run without `--full`. With no group, the kind runs
    #: only when it is named, and then whole.
    quick: Mapping[str, int]
    peers: Mapping[str, Peer] = field(default_factory=dict)
    watch: runner.Watch = runner.watch_best
    #: Of a run at a cost. Higher is better.
    score: Callable[[Problem, Run, float], float] = targets_reached
    #: Over the problems.
    average: Callable[[list[float]], float] = fmean
    #: Turns a mean of scores into the figure that is printed.
    shown: Callable[[float], float] = float
    #: What follows a budget in print.
    unit: str = "(n+1)"
    #: The list that holds the best known values.
    list_name: str = ""

    def choose(self, part: str, *, full: bool) -> list[Problem]:
        """A part's problems, or the quick ones among them. The rule looks at no results."""
        problems = [problem for problem in self.problems() if problem.part == part]
        if full:
            return problems
        light = [problem for problem in problems if not problem.is_heavy]
        return [
            problem
            for group, count in self.quick.items()
            for problem in _varied_first(it for it in light if it.group == group)[:count]
        ]

    def costs(self, problem: Problem, most: float = math.inf) -> list[float]:
        """The budgets up to `most`, in evaluations."""
        return [budget * (problem.dimension + 1) for budget in self.budgets if budget <= most]

    def runs(
        self,
        solver: Solver,
        problems: Sequence[Problem],
        seeds: int = 1,
        jobs: int = 1,
        most: float = math.inf,
    ) -> Iterator[Run]:
        """A run on each problem with each seed, as it ends."""
        tasks = [(it, self.costs(it, most), seed) for it in problems for seed in range(seeds)]
        return runner.runs(self.watch, solver, tasks, jobs)


def _varied_first(problems: Iterable[Problem]) -> list[Problem]:
    """In the order of the names' hashes, but one of every family before a second of any."""
    seen: Counter[str] = Counter()
    ranked = []
    for problem in sorted(problems, key=lambda it: digest(it.name)):
        ranked.append((seen[problem.family], problem))
        seen[problem.family] += 1
    return [problem for _, problem in sorted(ranked, key=lambda pair: pair[0])]
