"""The command: `python -m benchmarks.choices`, from the root of a checkout."""

import argparse
import sys
from collections.abc import Mapping, Sequence
from functools import partial

from ..peers import strategies
from ..peers.options import comparison_parser
from ..peers.results import Run
from ..peers.stored import BenchmarkError
from ..peers.tables import markdown, power
from . import campaign, solvers
from .problems import Problem, families
from .solvers import PEERS

BUDGETS = (10, 25, 50)
TOLERANCES = (1e-3, 1e-5)


def _parser() -> argparse.ArgumentParser:
    description = "Compares polymads with others on mixed variables, and prints Markdown."
    parser = comparison_parser("choices", description, PEERS)
    add = parser.add_argument
    add("--starts", type=int, default=3, help="of each function")
    add("--shuffles", action="store_true", help="also vary only the labels' order, or the seed")
    return parser


def _row(label: str, runs: Mapping[str, Run], problems: Sequence[Problem]) -> list[str]:
    def solved(tolerance: float, budget: int) -> int:
        costs = ((runs[p.name].cost(p.target(tolerance)), p.dimension + 1) for p in problems)
        return sum(cost <= budget * unit for cost, unit in costs)

    budgets = [it for it in BUDGETS if label not in PEERS or it <= PEERS[label].budget]
    return [label, *(" / ".join(str(solved(t, b)) for b in budgets) for t in TOLERANCES)]


def _compare(options: argparse.Namespace) -> None:
    if min(options.jobs, options.starts) < 1:
        raise BenchmarkError("--jobs and --starts must be at least 1")

    def instances(shuffle: int = 0) -> list[Problem]:
        names, starts = families(options.part), range(options.starts)
        return [Problem(name, s, s + shuffle * len(starts)) for s in starts for name in names]

    def ours(label: str, strategy: Mapping[str, object], seed: int, shuffle: int) -> list[str]:
        solver, problems = partial(solvers.polymads, strategy, seed), instances(shuffle)
        runs = campaign.runs(solver, BUDGETS[-1], problems, options.jobs)
        return _row(label, {run.problem: run for run in runs}, problems)

    rows = []
    for members in strategies.read(options.strategies, options.groups, PEERS).values():
        rows += [ours(label, strategy, 0, 0) for label, strategy in members.items()]
    for k in (1, 2) if options.shuffles else ():
        rows += [ours(f"polymads, seed {k}", {}, k, 0), ours(f"polymads, shuffle {k}", {}, 0, k)]
    for peer in options.peers:
        rows.append(_row(peer, campaign.complete(peer, instances(), options.jobs), instances()))
    print(f"## Solved, of {len(instances())}, within 10 / 25 / 50 (n+1) evaluations\n")
    print(markdown(["Solver", *(f"τ = {power(tolerance)}" for tolerance in TOLERANCES)], rows))


if __name__ == "__main__":
    try:
        _compare(_parser().parse_args())
    except (BenchmarkError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
