"""The command: `python -m benchmarks.fitting`, from the root of a checkout."""

import argparse
import sys
from collections.abc import Callable, Sequence
from functools import partial

from ..peers.campaign import version
from ..peers.results import Run
from ..peers.stored import BenchmarkError
from . import campaign, problems, solvers, tables
from .problems import BUDGETS, NORMS, Problem, System
from .tables import FORMULAS, ONE_NUMBER

_FORMS: dict[str, Callable[[int, System, str, int], None]] = {
    FORMULAS: solvers.as_formulas,
    ONE_NUMBER: solvers.as_one_number,
}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.fitting",
        description="Compares polymads on fits and on norms with kinks, and prints the tables.",
    )
    add = parser.add_argument
    add("--part", choices=("check", "tuning"), default="check", help="default: check")
    add("--norms", nargs="+", choices=NORMS, default=list(NORMS))
    add("--seed", type=int, default=0, help="of polymads")
    return parser


def _ours(label: str, chosen: Sequence[Problem], seed: int) -> dict[str, Run]:
    return {run.problem: run for run in campaign.runs(label, partial(_FORMS[label], seed), chosen)}


def _compare(options: argparse.Namespace) -> None:
    version("polymads")  # Say that it is missing before the peers' long runs.
    version("optiprofiler", campaign.REQUIREMENTS)
    chosen = [p for p in problems.load() if p.part == options.part and p.norm in options.norms]
    if fits := [problem for problem in chosen if problem.norm == "squares"]:
        peers = {peer: campaign.of_peer(peer, fits) for peer in solvers.PEERS}
        runs = {FORMULAS: _ours(FORMULAS, fits, options.seed), **peers}
        budgets = " / ".join(map(str, BUDGETS))
        print(f"## Fits solved within {budgets} (n+1)", tables.fits(runs, fits), sep="\n\n")
        print("## Losses, as evaluations over n+1", tables.losses(runs, fits), sep="\n\n")
    if kinked := [problem for problem in chosen if problem.norm != "squares"]:
        runs = {label: _ours(label, kinked, options.seed) for label in _FORMS}
        print("## Norms with kinks", tables.kinks(runs, kinked), sep="\n\n")


if __name__ == "__main__":
    try:
        _compare(_parser().parse_args())
    except (BenchmarkError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
