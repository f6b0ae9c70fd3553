"""The optimizer's own time as the front grows."""

import time
from argparse import Namespace
from collections.abc import Iterator

import numpy as np

from polymads import minimize

from ..problem import Vector
from ..tables import Row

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


def table(_: Namespace) -> Iterator[Row]:
    """Microseconds of processor time for an evaluation."""
    yield ["Goals", "Last front", *(f"µs at {size:,}" for size in _SIZES)]
    yield from map(_microseconds, (2, 3, 5))
