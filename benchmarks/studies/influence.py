"""How near `explain` comes to the true Sobol indices, and how often its intervals hold them."""

import tempfile
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import numpy as np

import polymads

from ..functions.influences import BOREHOLE, ISHIGAMI, WING_WEIGHT, Function
from ..tables import Row

SIZES = {
    "Ishigami": (ISHIGAMI, 150),
    "borehole": (BOREHOLE, 135),
    "wing weight": (WING_WEIGHT, 165),
}
TOLERANCE = 0.05
_SEEDS = 30


def estimates(function: Function, seed: int, **options: Any) -> Any:
    """For the first and the total indices: their values, least and most. None if there are none."""
    with tempfile.TemporaryDirectory() as folder:
        polymads.minimize(
            function.evaluate, bounds=function.bounds, seed=seed, journal=folder, **options
        )
        found = polymads.explain(folder).influence["f"]
    rows = [found[f"x{place + 1}"] for place in range(len(function.bounds))] if found else []
    figures = [[[it[key], *it[f"{key}_interval"]] for it in rows] for key in ("first", "total")]
    return np.transpose(figures, (2, 0, 1)) if found else None


def table(_: Namespace) -> Iterator[Row]:
    """After a sample, after one of a third of that size, and after optimizations."""
    within = f"All totals within {TOLERANCE}"
    yield ["History", "Has indices", within, "Worst total", "Worst first", "Intervals that hold"]
    for name, (function, size) in SIZES.items():
        truth = function.indices()
        for key, count in [
            ("sample", size),
            ("sample", size // 3),
            ("maxfev", size),
            ("maxfev", 3 * size),
        ]:
            runs = (estimates(function, seed, **{key: count}) for seed in range(_SEEDS))
            given = [run for run in runs if run is not None]
            row = [f"{name}, {key}={count}", f"{len(given)} of {_SEEDS}"]
            if not given:
                yield [*row, *[""] * 4]
                continue
            value, least, most = np.swapaxes(given, 0, 1)
            first, total = np.abs(value - truth).max(axis=2).T
            # The true indices are themselves only known so well.
            holds = np.mean((least - 1e-4 <= truth) & (truth <= most + 1e-4))
            worst = [f"{it.max():.3f}" for it in (total, first)]
            yield [*row, f"{np.sum(total <= TOLERANCE)} of {len(given)}", *worst, f"{holds:.0%}"]
