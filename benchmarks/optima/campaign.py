"""Runs solvers over the problems: a peer only where no result is kept, polymads always."""

import importlib
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from ..peers import runner
from ..peers.campaign import version
from ..peers.results import Results, Run
from ..peers.solvers import Solver
from .problems import Problem
from .solvers import PEERS

RESULTS = Path(__file__).with_name("results")
REQUIREMENTS = "benchmarks/optima/requirements.txt"
_SLOW_MODULES = {"cma": ["cma"], "PyBADS": ["pybads"], "optuna": ["optuna", "torch"]}


def complete(label: str, problems: Sequence[Problem], jobs: int) -> dict[str, Run]:
    """A peer's runs. Those that its installed version has not left are made now, and kept."""
    peer = PEERS[label]
    made_by = f"{peer.package} {version(peer.package, REQUIREMENTS)}"
    results = Results(RESULTS / f"{label.lower()}.jsonl", made_by, negligible=0)
    missing = [problem for problem in problems if problem.name not in results.runs]
    # Loaded before the children are forked, so that each does not spend seconds on it.
    for module in _SLOW_MODULES.get(peer.package, []) if missing else []:
        importlib.import_module(module)
    for done, run in enumerate(runs(peer.solver, peer.budget, missing, jobs), 1):
        print(f"{label} {done}/{len(missing)} {run.problem}: {run.ending}", file=sys.stderr)
        results.add(run)
    return results.runs


def runs(solver: Solver, budget: int, problems: Sequence[Problem], jobs: int) -> Iterator[Run]:
    """A run on each problem, in order, within `budget` (n + 1) evaluations."""
    importlib.import_module("scipy.optimize")
    pool = ProcessPoolExecutor(jobs)
    try:
        yield from pool.map(partial(_run, solver, budget), problems)
    finally:
        pool.shutdown(cancel_futures=True)


def _run(solver: Solver, budget: int, problem: Problem) -> Run:
    box, targets = problem.open()
    run = runner.trace(solver, problem.name, box, budget * (problem.dimension + 1))
    return run.crossing(targets.tolist())
