"""The command: `python -m benchmarks.fronts`, from the root of a checkout."""

import argparse
import sys
from collections.abc import Sequence
from functools import partial

import numpy as np

from ..peers import strategies
from ..peers.options import comparison_parser
from ..peers.stored import BenchmarkError
from ..peers.tables import markdown
from . import campaign, problems, references, solvers
from .solvers import PEERS


def _parser() -> argparse.ArgumentParser:
    description = "Compares polymads with others on several goals, and prints Markdown."
    parser = comparison_parser("fronts", description, PEERS)
    add = parser.add_argument
    add("--seeds", type=int, default=2, help="each with a start of its own")
    return parser


def _cells(volumes: list[list[float]], instances: Sequence[campaign.Instance]) -> list[str]:
    """The mean percentage of the reference's volume that is lacking: in all, and by kind."""
    best = np.array([[references.load()[problem.name].volume] for problem, _ in instances])
    lacking = 100 * np.maximum(1 - np.array(volumes) / best, 0)
    kinds = np.array([problem.kind for problem, _ in instances])
    groups = [lacking, *(lacking[kinds == kind] for kind in problems.KINDS)]
    return [" / ".join(f"{share:.1f}" for share in group.mean(axis=0)) for group in groups]


def _compare(options: argparse.Namespace) -> None:
    if min(options.jobs, options.seeds) < 1:
        raise BenchmarkError("--jobs and --seeds must be at least 1")
    chosen = [problem for problem in problems.load() if problem.part == options.part]
    instances = [(problem, seed) for seed in range(options.seeds) for problem in chosen]
    volumes = {}
    for members in strategies.read(options.strategies, options.groups, PEERS).values():
        for label, strategy in members.items():
            solver = partial(solvers.polymads, strategy)
            volumes[label] = list(campaign.volumes(solver, instances, options.jobs))
    volumes |= {peer: campaign.complete(peer, instances, options.jobs) for peer in options.peers}

    kinds = [f"{kind} ({sum(it.kind == kind for it in chosen)})" for kind in problems.KINDS]
    rows = [[label, *_cells(made, instances)] for label, made in volumes.items()]
    print("## Percent of the hypervolume lacking at 10 / 25 / 100 (n+1) evaluations\n")
    print(markdown(["Solver", f"all ({len(chosen)})", *kinds], rows))


if __name__ == "__main__":
    try:
        _compare(_parser().parse_args())
    except (BenchmarkError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
