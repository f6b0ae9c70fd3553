"""The command: `python -m benchmarks.noise`, from the root of a checkout."""

import argparse
import logging
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

import numpy as np

from ..peers.campaign import version
from ..peers.results import Results, Run
from ..peers.stored import BenchmarkError
from ..peers.tables import markdown
from . import honesty, problems
from .problems import Problem
from .solvers import OURS, PEERS, Solver

BUDGETS = (25, 100)
RESULTS = Path(__file__).with_name("results")
CLASSIFIER = "classifier"


def truth(solver: Solver, problem: Problem, budget: int, seed: int) -> float:
    """The true value of what the solver returns after `budget` (n + 1) draws."""
    box, random = problem.open(), np.random.default_rng(seed)
    return box.truth(solver(lambda x: box.draw(x, random), box, budget * (box.start.size + 1)))


def _truths(label: str, chosen: Sequence[Problem], budget: int, seeds: int) -> list[float]:
    if label in OURS:
        return [truth(OURS[label], each, budget, seed) for each in chosen for seed in range(seeds)]
    package, solver = PEERS[label]
    made_by = f"{package} {version(package, 'benchmarks/noise/requirements.txt')}"
    kept = Results(RESULTS / f"{label.lower()}.jsonl", made_by)
    names = [f"{problem.name} {budget}" for problem in chosen]
    for name, problem in zip(names, chosen, strict=True):
        if name not in kept.runs:
            kept.add(Run(name, budget, "budget", [budget], [truth(solver, problem, budget, 0)]))
    return [kept.runs[name].values[0] for name in names]


def _cell(label: str, level: str, options: argparse.Namespace) -> str:
    if level == CLASSIFIER:
        return (
            f"{fmean(_truths(label, list(problems.classifier()), BUDGETS[0], options.seeds)):.2f}"
        )
    chosen = list(problems.coco(options.part, level))
    found = (_truths(label, chosen, budget, options.seeds) for budget in BUDGETS)
    return " / ".join(
        f"{100 * np.less_equal.outer(it, problems.TARGETS).mean():.1f}" for it in found
    )


def _main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.noise", description=__doc__)
    add, levels = parser.add_argument, [*problems.LEVELS, CLASSIFIER]
    add("--part", choices=problems.INSTANCES, default="check", help="default: check")
    add("--levels", nargs="*", choices=levels, default=levels)
    add("--solvers", nargs="*", choices=[*OURS, *PEERS], default=[*OURS, *PEERS])
    add("--seeds", type=int, default=3, help="of polymads")
    add("--runs", type=int, default=200, help="for each row of the table of honesty; 0 for none")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    logging.disable()
    rows = [
        [name, *(_cell(name, it, options) for it in options.levels)] for name in options.solvers
    ]
    print("## Percent of the targets within 25 / 100 (n+1) evaluations, or of errors\n")
    print(markdown(["Solver", *options.levels], rows))
    if options.runs > 0:
        print(honesty.table(options.runs))


if __name__ == "__main__":
    try:
        _main()
    except (BenchmarkError, OSError) as error:
        sys.exit(f"error: {error}")
