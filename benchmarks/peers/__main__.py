"""The command: `python -m benchmarks.peers`, from the root of a checkout."""

import argparse
import sys
from functools import partial
from pathlib import Path

from . import campaign, problems, solvers, tables
from .measures import Comparison, Runs
from .stored import BenchmarkError
from .strategies import GROUPS, Strategies
from .strategies import read as read_strategies


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.peers",
        description="Compares polymads with its peers, and prints the tables as Markdown.",
    )
    add = parser.add_argument
    add("--part", choices=("check", "tuning"), default="check", help="default: check")
    add("--classes", nargs="+", choices=problems.CLASSES, default=problems.CLASSES)
    add("--peers", nargs="*", choices=solvers.PEERS, default=list(solvers.PEERS))
    add("--groups", nargs="*", choices=GROUPS, default=GROUPS, help="strategies to run")
    add("--strategies", type=Path, default=Path(__file__).with_name("strategies.toml"))
    add("--seed", type=int, default=0, help="of polymads")
    add("--jobs", type=int, default=1, help="runs at a time")
    add("--profiles", type=Path, metavar="SVG", help="draw the data profiles")
    return parser


def _run_strategies(
    strategies: Strategies, chosen: list[problems.Problem], seed: int, jobs: int
) -> Runs:
    ours = {}
    for members in strategies.values():
        for label, strategy in members.items():
            solver = partial(solvers.polymads, strategy, seed)
            ours[label] = {run.problem: run for run in campaign.runs(label, solver, chosen, jobs)}
    return ours


def _print_tables(comparison: Comparison, strategies: Strategies, peers: list[str]) -> None:
    headline = list(strategies["headline"])
    print("## Problems solved", tables.by_class(comparison, headline, peers), sep="\n\n")
    if headline and "NOMAD" in peers:
        table = tables.short_budget(comparison, headline[0], "NOMAD")
        print("## On a shorter budget", table, sep="\n\n")
    for group in ("presets", "ablations"):
        if strategies[group]:
            table = tables.by_strategy(comparison, [*headline, *strategies[group]])
            print(f"## {group.capitalize()}", table, sep="\n\n")


def _print_crashes(runs: Runs, chosen: list[problems.Problem]) -> None:
    for label, by_name in runs.items():
        if crashed := [p.name for p in chosen if by_name[p.name].ending.startswith("crashed")]:
            print(f"{label} crashed on {', '.join(crashed)}. What it had found counts.\n")


def _compare(options: argparse.Namespace) -> None:
    if options.jobs < 1:
        raise BenchmarkError("--jobs must be at least 1")
    if options.profiles and not options.profiles.parent.is_dir():
        raise BenchmarkError(f"--profiles: there is no folder {options.profiles.parent}")
    strategies = read_strategies(options.strategies, options.groups, solvers.PEERS)
    if any(strategies.values()):
        campaign.version("polymads")  # Say that it is missing before the peers' long runs.
    chosen = [p for p in problems.load() if p.part == options.part and p.kind in options.classes]
    for peer in options.peers:
        campaign.complete(peer, chosen, options.jobs)
    peers = {peer: campaign.kept(peer).runs for peer in solvers.PEERS}
    ours = _run_strategies(strategies, chosen, options.seed, options.jobs)
    comparison = Comparison(chosen, peers, ours)
    _print_tables(comparison, strategies, options.peers)
    _print_crashes({**{peer: peers[peer] for peer in options.peers}, **ours}, chosen)
    if options.profiles:
        from .profiles import draw  # Matplotlib is slow to load.

        draw(comparison, [*strategies["headline"], *options.peers], options.profiles)


if __name__ == "__main__":
    try:
        _compare(_parser().parse_args())
    except (BenchmarkError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
