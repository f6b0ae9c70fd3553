"""Runs solvers over many problems: a peer only where no result is kept, polymads always."""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..peers.campaign import version
from ..peers.results import Results, Run
from . import runner
from .problems import Problem
from .solvers import PEERS, Solver

RESULTS = Path(__file__).with_name("results")
REQUIREMENTS = "benchmarks/fitting/requirements.txt"


def of_peer(peer: str, problems: Sequence[Problem]) -> dict[str, Run]:
    """The runs of a peer's installed version. Those that are missing are made and kept."""
    package, solver = PEERS[peer]
    path = RESULTS / f"{peer.lower().replace(' ', '-')}.jsonl"
    results = Results(path, f"{package} {version(package, REQUIREMENTS)}")
    for run in runs(peer, solver, [p for p in problems if p.name not in results.runs]):
        results.add(run)
    return results.runs


def runs(label: str, solver: Solver, problems: Sequence[Problem]) -> Iterator[Run]:
    """A run on each problem, in order, with a line of progress on standard error."""
    for done, problem in enumerate(problems, 1):
        run = runner.run(solver, problem, problem.budget)
        outcome = f"{run.evaluations} evaluations, {run.ending}"
        print(f"{label} {done}/{len(problems)} {run.problem}: {outcome}", file=sys.stderr)
        yield run
