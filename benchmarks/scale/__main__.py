"""The command: `python -m benchmarks.scale`, from the root of a checkout."""

import argparse
import math
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from statistics import fmean, geometric_mean

from ..peers import runner, solvers
from ..peers.campaign import version
from ..peers.results import Results, Run
from ..peers.stored import BenchmarkError
from ..peers.tables import markdown
from . import parallel, problems, real, serial
from .problems import Problem

RESULTS = Path(__file__).with_name("results")
BUDGETS = (10, 25, 100)
#: COCO's rotated functions crash with 100 variables.
SIZES = (40,)
#: The numbers of workers for each number of variables.
WORKERS = {10: (4, 16, 64, 256), 40: (16, 64)}
#: These peers' own time would take hours beyond so many variables and workers.
MOST_VARIABLES = {"NOMAD": 10, "COBYQA": 40}
MOST_WORKERS = {"NOMAD": 16}


def _kept(label: str, package: str) -> Results:
    made_by = f"{package} {version(package, 'benchmarks/scale/requirements.txt')}"
    return Results(RESULTS / f"{label.lower()}.jsonl", made_by, negligible=0)


def _chosen(peers: Iterable[str], options: argparse.Namespace) -> list[str]:
    return [peer for peer in peers if peer not in options.without]


def _times(label: str, workers: int, chosen: Sequence[Problem]) -> list[float]:
    package, solver = parallel.PEERS[label]
    kept, names = _kept(label, package), [f"{each.name} on {workers}" for each in chosen]
    for name, problem in zip(names, chosen, strict=True):
        if name not in kept.runs:
            time = parallel.time_of(solver, workers, 0, problem)
            reached = [time] if time < math.inf else []
            kept.add(Run(name, 0, "target" if reached else "budget", [0] * len(reached), reached))
    return [min(kept.runs[name].values, default=math.inf) for name in names]


def workers(options: argparse.Namespace) -> None:
    """How many times sooner than one worker. A run that misses its target counts as 1."""
    for n, counts in WORKERS.items():
        alone = {
            p: parallel.time_of(parallel.YARDSTICK, 1, 0, p)
            for p in problems.unimodal(options.part, n)
        }
        chosen = [problem for problem, time in alone.items() if time < math.inf]
        rows = []
        for label in [
            *(["asynchronous", "rounds"] if options.ours else []),
            *_chosen(parallel.PEERS, options),
        ]:
            cells = []
            for count in counts:
                if label not in parallel.PEERS:
                    solver = partial(parallel.polymads, {}, label == "asynchronous")
                    times = [parallel.time_of(solver, count, 0, problem) for problem in chosen]
                elif n <= MOST_VARIABLES.get(label, n) and count <= MOST_WORKERS.get(label, count):
                    times = _times(label, count, chosen)
                else:
                    cells.append("")
                    continue
                gains = (alone[p] / time or 1 for p, time in zip(chosen, times, strict=True))
                cells.append(f"{geometric_mean(gains):.1f} ({times.count(math.inf)})")
            rows.append([label, *cells])
        print(f"## n = {n}, {len(chosen)} problems: speed-up (misses)\n")
        print(markdown(["Workers", *map(str, counts)], rows), flush=True)


def variables(options: argparse.Namespace) -> None:
    """The share of COCO's targets with one worker."""
    rows = []
    for label in [*(["polymads"] if options.ours else []), *_chosen(serial.PEERS, options)]:
        rows.append(
            [label, *(_shares(label, list(problems.every(options.part, n))) for n in SIZES)]
        )
    print("## Percent of the targets within 10 / 25 / 100 (n+1) evaluations\n")
    print(markdown(["Solver", *(f"n = {n}" for n in SIZES)], rows), flush=True)


def _shares(label: str, chosen: Sequence[Problem]) -> str:
    n, peer = chosen[0].dimension, serial.PEERS.get(label)
    if n > MOST_VARIABLES.get(label, n):
        return ""
    kept, most = _kept(label, peer.package) if peer else None, peer.budget if peer else BUDGETS[-1]
    costs: list[float] = []
    for problem in chosen:
        box, targets = problem.open()
        run = kept.runs.get(problem.name) if kept else None
        if run is None:
            solver = peer.solver if peer else partial(solvers.polymads, {}, 0)
            run = runner.trace(solver, problem.name, box, most * (n + 1)).crossing(targets.tolist())
            if kept:
                kept.add(run)
        costs += map(run.cost, targets)
    shares = (fmean(cost <= b * (n + 1) for cost in costs) for b in BUDGETS if b <= most)
    return " / ".join(f"{100 * share:.1f}" for share in shares)


def clocks(_: argparse.Namespace) -> None:
    """The time to the target on each kind of clock, in median evaluations."""
    kinds = (real.simulated, real.programs, real.dask)
    rows = [[kind.__name__, *(f"{kind(seed):.1f}" for seed in real.SEEDS)] for kind in kinds]
    print(markdown(["Clock", *(f"Seed {seed}" for seed in real.SEEDS)], rows))


def _main() -> None:
    tables: dict[str, Callable[[argparse.Namespace], None]] = {
        table.__name__: table for table in (workers, variables, clocks)
    }
    parser = argparse.ArgumentParser(prog="python -m benchmarks.scale", description=__doc__)
    parser.add_argument("--tables", nargs="+", choices=tables, default=list(tables))
    parser.add_argument(
        "--part", choices=problems.INSTANCES, default="check", help="default: check"
    )
    parser.add_argument("--peers-only", dest="ours", action="store_false")
    parser.add_argument("--without", nargs="+", default=[], choices=serial.PEERS | parallel.PEERS)
    options = parser.parse_args()
    for name in options.tables:
        tables[name](options)


if __name__ == "__main__":
    try:
        _main()
    except (BenchmarkError, OSError) as error:
        sys.exit(f"error: {error}")
