"""The command: `python -m benchmarks.optima`, from the root of a checkout."""

import argparse
import sys
from functools import partial

from ..peers import solvers, strategies
from ..peers.options import comparison_parser
from ..peers.results import Run
from ..peers.stored import BenchmarkError
from . import campaign, problems, tables
from .solvers import PEERS


def _parser() -> argparse.ArgumentParser:
    description = "Compares polymads with global optimizers, and prints the tables as Markdown."
    parser = comparison_parser("optima", description, PEERS)
    add = parser.add_argument
    add("--kinds", nargs="+", choices=problems.KINDS, default=problems.KINDS[:3])
    add("--seeds", type=int, default=3, help="of polymads")
    return parser


def _compare(options: argparse.Namespace) -> None:
    if min(options.jobs, options.seeds) < 1:
        raise BenchmarkError("--jobs and --seeds must be at least 1")
    chosen = [p for p in problems.load() if p.part == options.part and p.kind in options.kinds]
    runs: dict[str, list[dict[str, Run]]] = {}
    for members in strategies.read(options.strategies, options.groups, PEERS).values():
        for label, strategy in members.items():
            for seed in range(options.seeds):
                solver = partial(solvers.polymads, strategy, seed)
                ours = campaign.runs(solver, tables.BUDGETS[-1], chosen, options.jobs)
                runs.setdefault(label, []).append({run.problem: run for run in ours})
    runs |= {peer: [campaign.complete(peer, chosen, options.jobs)] for peer in options.peers}

    print("## Percent of the targets within 10 / 25 / 100 (n+1) evaluations\n")
    print(tables.by_kind(runs, chosen))
    if "bbob" in options.kinds:
        print(tables.by_dimension(runs, chosen))
    for label, seeds in runs.items():
        ended = {p.name for made in seeds for p in chosen if "crashed" in made[p.name].ending}
        if ended:
            print(f"{label} crashed on {', '.join(sorted(ended))}. What it had found counts.\n")


if __name__ == "__main__":
    try:
        _compare(_parser().parse_args())
    except (BenchmarkError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
