"""What several peers need around them: restarts, and a penalty in place of constraints."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ..problem import TOLERANCE, Blackbox, Solver, Vector

#: A restarted solver gives up after so many starts, which only one that repeats itself reaches.
_MOST_STARTS = 1000
#: What a unit of violation costs, in units of the start's value.
_PENALTY = 100.0


def starts(box: Blackbox, seed: int) -> Iterator[Vector]:
    """The problem's start, and then uniform points."""
    random, is_whole = np.random.default_rng(seed + 1), np.greater(box.granularity or 0, 0)
    yield box.start
    for _ in range(_MOST_STARTS):
        point = random.uniform(box.lower, box.upper)
        yield np.where(is_whole, point.round(), point)


def restarted(solver: Solver) -> Solver:
    """The solver, begun again from a uniform point whenever it stops."""

    def solve(box: Blackbox, budget: int, seed: int) -> None:
        for start in starts(box, seed):
            solver(replace(box, start=start), budget, seed)

    return solve


def penalized(box: Blackbox) -> Callable[[Vector], float]:
    """The objective with an exact penalty, which is the objective itself without constraints."""
    weight = _PENALTY * max(1.0, abs(box.evaluate(box.start)[0])) if box.inequalities else 0.0

    def merit(x: Vector) -> float:
        outputs = box.evaluate(np.ravel(x))
        value = outputs[0] + weight * np.maximum(outputs[1:] - TOLERANCE / 2, 0).sum()
        return float(value) if np.isfinite(value) else 1e100

    return merit
