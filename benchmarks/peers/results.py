"""What one solver found on each problem, kept between runs in one file for each solver."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from . import stored

#: Improvements below this share of a run's whole gain are far finer than any tolerance in use.
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True)
class Run:
    """The feasible improvements of one run: `values[i]` was found at evaluation `at[i]`."""

    problem: str
    evaluations: int
    ending: str
    at: list[int]
    values: list[float]

    def cost(self, target: float) -> float:
        """The evaluations that it took to reach `target`; infinite if it never did."""
        reached = (at for at, value in zip(self.at, self.values, strict=True) if value <= target)
        return next(reached, math.inf)

    def crossing(self, targets: Sequence[float]) -> "Run":
        """With only the improvements that are the first to reach one of the targets."""
        costs = set(map(self.cost, targets))
        kept = [i for i, at in enumerate(self.at) if at in costs]
        return replace(self, at=[self.at[i] for i in kept], values=[self.values[i] for i in kept])

    def shortened(self, negligible: float = _NEGLIGIBLE) -> "Run":
        """Without the negligible improvements at its end, but for the last."""
        if not self.values:
            return self
        near = self.values[-1] + negligible * (self.values[0] - self.values[-1])
        count = 1 + sum(value > near for value in self.values)
        kept = sorted({*range(count), len(self.values) - 1})
        return replace(self, at=[self.at[i] for i in kept], values=[self.values[i] for i in kept])


class Results:
    """A solver's runs. `made_by` says exactly what ran: runs by anything else are not read."""

    def __init__(self, path: Path, made_by: str, negligible: float = _NEGLIGIBLE) -> None:
        self.path, self.made_by, self._negligible = path, made_by, negligible
        header, rows = stored.read(path, "runs") if path.exists() else ({}, [])
        is_current = header.get("made_by") == made_by
        self.runs = {row["problem"]: Run(**row) for row in rows} if is_current else {}

    def add(self, run: Run) -> None:
        """Keeps a run, on disk at once."""
        if not self.runs:
            stored.write(self.path, "runs", [], made_by=self.made_by)
        self.runs[run.problem] = run.shortened(self._negligible)
        stored.append(self.path, asdict(self.runs[run.problem]))
