"""The command: `python -m benchmarks`, from the root of a checkout."""

import os
import subprocess
import sys
from argparse import Namespace
from collections.abc import Sequence

from .store import BenchmarkError

try:
    from . import options as command_line
    from . import tables
    from .board import SUMMARY, Board
    from .kind import Kind
    from .kinds import KINDS
    from .studies import STUDIES
except ModuleNotFoundError as error:
    sys.exit(f"error: {error}: run `pip install -r benchmarks/requirements.txt .`")


def _score(kind: Kind, options: Namespace) -> Board | None:
    """Runs and prints one kind, unless nothing of it is asked for."""
    chosen = kind.choose(options.part, full=options.full or not kind.quick)
    problems = [problem for problem in chosen if options.match.search(problem.name)]
    variants = command_line.variants(options, kind.name)
    if not problems or (options.seeds and not variants):
        return None
    board, began = Board(kind, options.part, problems, options.jobs), sum(os.times()[:4])
    print(f"{kind.name}: {len(problems)} problems", file=sys.stderr)
    for peer in kind.peers.keys() & options.rerun:
        board.rerun(peer)
    for label, changes in variants.items():
        board.run(label, changes, options.seeds)
    print(f"{kind.name}: {sum(os.times()[:4]) - began:.0f} s of processor time", file=sys.stderr)

    budgets = " / ".join(f"{budget:g}" for budget in kind.budgets)
    within = f", within {budgets}{kind.unit} evaluations" * (budgets != "inf")
    tables.show(f"{kind.name}: {kind.measure}{within}", board.details())
    if options.each:
        tables.show(f"{kind.name}: each problem", board.each())
    for sentence in board.crashes([*board.ours, *kind.peers]):
        print(f"{sentence}. What it had found counts.\n")
    return board


def main(arguments: Sequence[str] | None = None) -> int:
    """Gives the exit status: 1 if a score fell or polymads crashed."""
    options = command_line.parser(STUDIES).parse_args(arguments)
    command_line.check(options)
    if options.study:
        for name in options.study:
            tables.show(name, STUDIES[name](options))
        return 0
    kinds = options.kinds or [name for name, kind in KINDS.items() if kind.quick]
    if unknown := set(options.rerun).difference(*(KINDS[name].peers for name in kinds)):
        raise BenchmarkError(f"--rerun: {min(unknown)} is no peer on these kinds")
    rows, has_crashed, is_empty = [], False, True
    for board in filter(None, (_score(KINDS[name], options) for name in kinds)):
        rows += list(board.summary())
        crashed = any(board.crashes(board.ours))
        has_crashed, is_empty = has_crashed or crashed, False
        if options.record and not crashed:
            board.record(command_line.DEFAULT)
        if options.update_best:
            board.update_best()
    if is_empty:
        raise BenchmarkError("these options leave nothing to run")
    if rows:
        tables.show("Scores, each with its spread over the seeds", [SUMMARY, *rows])
    fallen = sum(row[SUMMARY.index("Verdict")] == "FELL" for row in rows)
    print(f"{fallen} of {len(rows)} scores fell by more than their spread.")
    return int(has_crashed or (fallen > 0 and not options.record))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (BenchmarkError, OSError, ImportError, subprocess.CalledProcessError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
