"""Runs solvers over the problems: a peer only where no result is kept, polymads always."""

import importlib
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import cast

from ..peers import runner, solvers
from ..peers.campaign import version
from ..peers.results import Results, Run
from .problems import Problem
from .solvers import PEERS, Solver

RESULTS = Path(__file__).with_name("results")
REQUIREMENTS = "benchmarks/choices/requirements.txt"


def complete(label: str, problems: Sequence[Problem], jobs: int) -> dict[str, Run]:
    """A peer's runs. Those that its installed version has not left are made now, and kept."""
    peer = PEERS[label]
    made_by = f"{peer.package} {version(peer.package, REQUIREMENTS)}"
    results = Results(RESULTS / f"{label.lower()}.jsonl", made_by, negligible=1e-6)
    missing = [problem for problem in problems if problem.name not in results.runs]
    if missing and peer.package == "optuna":
        importlib.import_module("optuna")
    for run in runs(peer.solver, peer.budget, missing, jobs):
        print(f"{label} {run.problem}: {run.evaluations}, {run.ending}", file=sys.stderr)
        results.add(run)
    return results.runs


def runs(solver: Solver, budget: int, problems: Sequence[Problem], jobs: int) -> Iterator[Run]:
    """A run on each problem, in order, within `budget` (n + 1) evaluations."""
    importlib.import_module("scipy.optimize")
    with ProcessPoolExecutor(jobs) as pool:
        yield from pool.map(partial(_run, cast(solvers.Solver, solver), budget), problems)


def _run(solver: solvers.Solver, budget: int, problem: Problem) -> Run:
    return runner.trace(solver, problem.name, problem.open(), budget * (problem.dimension + 1))
