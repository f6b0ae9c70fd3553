"""A problem as the harness lists it, and its blackbox as every solver sees it."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .clock import Clock

Vector = NDArray[np.float64]

ROOT = Path(__file__).resolve().parents[1]
#: A point is feasible when every inequality and every |equality| is at most this.
TOLERANCE = 1e-6
#: The limit for a solver that takes no tolerance: far enough inside for its rounding errors.
INSIDE = 0.9 * TOLERANCE

#: A variable or a set of options, as `polymads.minimize` takes it.
Table = dict[str, Any]

#: The ways to make one number of a fit's residuals.
NORMS: dict[str, Callable[[Vector], float]] = {
    "squares": lambda residuals: float(residuals @ residuals),
    "minimax": lambda residuals: float(np.abs(residuals).max()),
    "absolute": lambda residuals: float(np.abs(residuals).sum()),
}


@dataclass(frozen=True)
class Blackbox:
    """`evaluate` gives the goals, then the inequalities (≤ 0), then the equalities."""

    start: Vector
    lower: Vector
    upper: Vector
    evaluate: Callable[[Vector], Vector]
    inequalities: int = 0
    equalities: int = 0
    goals: int = 1
    #: So many of the first inequalities are under the extreme barrier.
    unrelaxable: int = 0
    #: If given, `evaluate` gives residuals instead, and this one of `NORMS` is the goal.
    norm: str = ""
    #: Of each variable, with 0 for a real one. Empty if all are real.
    granularity: Sequence[float] = ()
    #: If given, a choice or a listed value is passed to `evaluate` as its place in the list.
    variables: Sequence[Table] = ()
    #: If given, solvers see these noisy draws, and `evaluate` is the truth that judges them.
    draw: Callable[[Vector, np.random.Generator], float] | None = None
    #: If given, solvers see what this makes of a point and its outputs.
    dirt: Callable[[Vector, Vector], Vector] | None = None
    #: If given, solvers evaluate on its workers.
    clock: Clock | None = None
    #: What else polymads is told of the problem.
    options: Table = field(default_factory=dict)

    def split(self, outputs: Vector) -> tuple[Vector, Vector, Vector]:
        """The goals, the inequalities and the equalities."""
        first, last = self.goals, self.goals + self.inequalities
        return outputs[:first], outputs[first:last], outputs[last:]

    def is_feasible(self, outputs: Vector) -> bool:
        """The one rule for all solvers. A failed evaluation is never feasible."""
        _, inequalities, equalities = self.split(outputs)
        violations = np.concatenate([inequalities, np.abs(equalities)])
        return bool(np.isfinite(outputs).all() and (violations <= TOLERANCE).all())

    def value(self, outputs: Vector) -> float:
        """The one goal, or infinity where the point is not feasible."""
        if self.norm:
            return NORMS[self.norm](outputs)
        return float(outputs[0]) if self.is_feasible(outputs) else np.inf


#: Takes a blackbox, a budget and a seed. Only under noise does the point that it returns count.
Solver = Callable[[Blackbox, int, int], Vector | None]


@dataclass(frozen=True)
class Problem:
    """A blackbox from one start, with the values that a solver is to reach."""

    name: str
    #: Problems that are one function under several starts, sizes or names share this.
    family: str
    #: The score that it counts towards.
    group: str
    part: str
    dimension: int
    targets: Sequence[float] | Vector
    open: Callable[[], Blackbox]
    #: Its row in the kind's list, if its best known value comes from there.
    listed_as: str = ""
    #: Added to the solver's seed.
    seed: int = 0
    #: Whether it takes so long, or needs such other software, that only `--full` runs it.
    is_heavy: bool = False


def digest(text: str) -> int:
    """A number that depends on the text alone, on every machine."""
    return int.from_bytes(hashlib.sha256(text.encode()).digest())


def part_of(family: str) -> str:
    """One family in three is kept for checking, and nothing is tuned on it."""
    return "check" if digest(family) % 3 == 0 else "tuning"


def targets_between(least: float, first: float, tolerances: Sequence[float]) -> list[float]:
    """The values that solve a problem: Moré and Wild (2009), equation (2.2)."""
    return [least + tolerance * max(first - least, 0.0) for tolerance in tolerances]


def listed(variable: Table) -> list[Any]:
    """A variable's labels or values; none if it has bounds instead."""
    return [it["name"] for it in variable.get("choices", [])] or list(variable.get("values", []))


def encode(variables: Sequence[Table], named: Mapping[str, Any]) -> Vector:
    """A point that is given by labels and values, as `evaluate` takes it."""
    pairs = ((listed(variable), named[variable["name"]]) for variable in variables)
    return np.array([options.index(it) if options else it for options, it in pairs], dtype=float)
