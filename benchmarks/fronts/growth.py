"""The optimizer's own time as the front grows: `python -m benchmarks.fronts.growth`."""

import time

import numpy as np

from polymads import minimize

from ..peers.problems import Vector
from ..peers.tables import markdown

#: The sizes of the front at which the next so many evaluations are timed.
_SIZES, _TIMED = (1_000, 10_000, 20_000), 1_000


def _microseconds(goals: int) -> list[str]:
    """On a plane, where no point dominates another, so that each joins the front."""
    stamps = []

    def plane(x: Vector) -> Vector:
        stamps.append(time.process_time())
        return np.append(x, -x.sum())

    bounds, budget = [(0, 1)] * (goals - 1), _SIZES[-1] + _TIMED + 1
    front = minimize(plane, bounds=bounds, objectives=goals, maxfev=budget).front
    spans = [1e6 * (stamps[size + _TIMED] - stamps[size]) / _TIMED for size in _SIZES]
    return [str(goals), f"{len(front):,}", *(f"{span:.0f}" for span in spans)]


if __name__ == "__main__":
    titles = ["Goals", "Last front", *(f"µs at {size:,}" for size in _SIZES)]
    print(markdown(titles, [_microseconds(goals) for goals in (2, 3, 5)]))
