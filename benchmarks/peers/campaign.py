"""Runs solvers over many problems: a peer only where no result is kept, polymads always."""

import importlib.metadata
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from . import runner, sources
from .problems import Problem
from .results import Results, Run
from .solvers import PEERS, Solver
from .stored import BenchmarkError

RESULTS = Path(__file__).with_name("results")


def kept(peer: str) -> Results:
    """The results that the installed version of a peer has left."""
    package = PEERS[peer][0]
    return Results(RESULTS / f"{peer.lower()}.jsonl", f"{package} {version(package)}")


def version(package: str, requirements: str = "benchmarks/peers/requirements.txt") -> str:
    """The installed version, or an error that says what to install."""
    try:
        return importlib.metadata.version(package)
    except importlib.metadata.PackageNotFoundError as error:
        wanted = "." if package == "polymads" else f"-r {requirements}"
        raise BenchmarkError(f"{package} is missing: run `pip install {wanted}`") from error


def complete(peer: str, problems: Sequence[Problem], jobs: int) -> None:
    """Runs a peer on the problems that it has no result for, and keeps each as it ends."""
    results = kept(peer)
    missing = [problem for problem in problems if problem.name not in results.runs]
    for run in runs(peer, PEERS[peer][1], missing, jobs):
        results.add(run)


def runs(label: str, solver: Solver, problems: Sequence[Problem], jobs: int) -> Iterator[Run]:
    """A run on each problem, in order, with a line of progress on standard error."""
    pool = ProcessPoolExecutor(jobs)
    try:
        for done, run in enumerate(pool.map(partial(_run, solver), problems), 1):
            outcome = f"{run.evaluations} evaluations, {run.ending}"
            print(f"{label} {done}/{len(problems)} {run.problem}: {outcome}", file=sys.stderr)
            yield run
    finally:
        pool.shutdown(cancel_futures=True)


def _run(solver: Solver, problem: Problem) -> Run:
    # Loaded once for each worker, so that every child does not spend a second on it.
    importlib.import_module("scipy.optimize")
    return runner.run(solver, problem, sources.open_blackbox(problem.source, problem.name))
