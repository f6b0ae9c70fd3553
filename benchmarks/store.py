"""What is kept in files: the lists of problems, and the runs of the peers and of the baseline.

Each file is JSON lines, under a header line.
"""

import json
import math
from bisect import bisect_right
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).parent
_VERSION = 2

Row = dict[str, Any]


class BenchmarkError(Exception):
    """A fault that is reported as one sentence, without a traceback."""


@dataclass(frozen=True)
class Run:
    """A solver's progress on a problem: from the cost `at[i]` on, it stood at `values[i]`.

    A cost is a number of evaluations, or a time on the simulated clock.
    """

    problem: str
    seed: int
    at: list[float] = field(default_factory=list)
    values: list[float] = field(default_factory=list)
    #: Why the solver died, if it did.
    crash: str = ""

    def value(self, cost: float = math.inf) -> float:
        """Where it stood at that cost; infinite if it had nothing yet."""
        count = bisect_right(self.at, cost)
        return self.values[count - 1] if count else math.inf

    def cost(self, target: float) -> float:
        """What it took to reach the target; infinite if it never did."""
        steps = zip(self.at, self.values, strict=True)
        return next((at for at, value in steps if value <= target), math.inf)

    def only_at(self, costs: Iterable[float]) -> "Run":
        """With no more steps than it takes to give the same values at these costs."""
        kept = sorted({bisect_right(self.at, cost) - 1 for cost in costs} - {-1})
        return replace(self, at=[self.at[i] for i in kept], values=[self.values[i] for i in kept])


def read_runs(kind: str, solver: str) -> tuple[str, list[Run]]:
    """What made a solver's stored runs, and those runs. There may be none."""
    if not (path := _runs_path(kind, solver)).exists():
        return "", []
    header, *rows = _read(path)
    return header["made_by"], [Run(**row) for row in rows]


def write_runs(kind: str, solver: str, made_by: str, runs: Iterable[Run]) -> None:
    """Replaces a solver's stored runs."""
    rows = ({key: it for key, it in asdict(run).items() if it != ""} for run in runs)
    _write(_runs_path(kind, solver), rows, made_by=made_by)


def read_list(name: str) -> list[Row]:
    """The rows of a list of problems. Each has a `name`, and most a best known value, `least`."""
    return _read(FOLDER / "lists" / f"{name}.jsonl")[1:]


def write_list(name: str, rows: Iterable[Row]) -> None:
    """Replaces a list."""
    _write(FOLDER / "lists" / f"{name}.jsonl", rows)


def _runs_path(kind: str, solver: str) -> Path:
    return FOLDER / "results" / kind / f"{solver.lower()}.jsonl"


def _read(path: Path) -> list[Row]:
    try:
        rows = [json.loads(line) for line in path.read_text(encoding="utf-8-sig").splitlines()]
    except json.JSONDecodeError as error:
        raise BenchmarkError(f"{path}: {error.msg} in `{error.doc[:60]}`") from error
    if not rows or rows[0].get("version") != _VERSION:
        raise BenchmarkError(f"{path} is not in version {_VERSION} of the format")
    return rows


def _write(path: Path, rows: Iterable[Mapping[str, Any]], **header: str) -> None:
    """In one step, so that an interruption leaves the old file whole."""
    every = ({"version": _VERSION, **header}, *rows)
    lines = (json.dumps(row, separators=(",", ":"), allow_nan=False) + "\n" for row in every)
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(".draft")
    draft.write_text("".join(lines), encoding="utf-8")
    draft.replace(path)
