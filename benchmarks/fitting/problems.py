"""A vector of residuals as every solver sees it, and the committed list of problems."""

import math
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from ..peers import stored
from ..peers.problems import Vector

LIST = Path(__file__).with_name("problems.jsonl")
SOURCES = ("Moré-Wild", "NIST", "CUTEst")

#: In units of n + 1: where fits are compared, and what the norms with kinks get.
BUDGETS = (5, 10, 25)
KINKED_BUDGET = 100
TOLERANCE = 1e-5

#: The ways to make one number of the residuals.
NORMS: dict[str, Callable[[Vector], float]] = {
    "squares": lambda residuals: float(residuals @ residuals),
    "minimax": lambda residuals: float(np.abs(residuals).max()),
    "absolute": lambda residuals: float(np.abs(residuals).sum()),
}


@dataclass(frozen=True)
class System:
    """Residuals within bounds. Where they are undefined, some are not finite."""

    start: Vector
    lower: Vector
    upper: Vector
    residuals: Callable[[Vector], Vector]


@dataclass(frozen=True)
class Problem:
    """One line of the list: a system under one of the norms."""

    system: str
    norm: str
    source: str
    family: str
    part: str
    dimension: int
    residuals: int
    start_value: float
    best_known: float

    @property
    def name(self) -> str:
        """What its runs are kept under."""
        return f"{self.system} {self.norm}"

    @property
    def budget(self) -> int:
        """The evaluations that a solver gets, in units of n + 1."""
        return BUDGETS[-1] if self.norm == "squares" else KINKED_BUDGET

    def target(self, tolerance: float, found: float = math.inf) -> float:
        """The value that solves it: Moré and Wild (2009), equation (2.2)."""
        least = min(self.best_known, found)
        return least + tolerance * (self.start_value - least)


def load() -> list[Problem]:
    """The listed problems."""
    return [Problem(**row) for row in stored.read(LIST, "fits")[1]]


def save(problems: Iterable[Problem]) -> None:
    """Replaces the list."""
    stored.write(LIST, "fits", map(asdict, problems))
