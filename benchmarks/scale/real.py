"""The simulated clock against a real one: sleeping programs, and sleeping functions on Dask."""

import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

from ..peers.problems import Vector
from . import parallel
from .clock import ACCURACY, SIGMA
from .problems import Problem

#: The median evaluation, in seconds. It dwarfs the start of a program.
MEDIAN = 2.0
WORKERS = 16
PROBLEM = Problem(14, 10, 3)
SEEDS = range(3)

_PROGRAM = """\
import sys, time, random, cocoex
x = [float(word) for word in open(sys.argv[1]).read().split()]
function = cocoex.BareProblem("bbob", {0.function}, {0.dimension}, {0.instance})
print(function(x) - function.best_value())
time.sleep(max(0, {1} * random.lognormvariate(0, {2}) - time.process_time()))
"""


def simulated(seed: int) -> float:
    """The time to the target, in median evaluations, as the others give it."""
    return parallel.time_of(partial(parallel.polymads, {}, True), WORKERS, seed, PROBLEM)


def programs(seed: int) -> float:
    import polymads

    box = PROBLEM.open()[0]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "sleep.py").write_text(_PROGRAM.format(PROBLEM, MEDIAN, SIGMA))
        Path(folder, "problem.toml").write_text(
            f"[problem]\ncommand = {[sys.executable, 'sleep.py']}\n"
            f"x0 = {box.start.tolist()}\nlower = -5\nupper = 5\n"
        )
        began = time.monotonic()
        polymads.run(Path(folder, "problem.toml"), **_options(seed))  # type: ignore[arg-type]
        return (time.monotonic() - began) / MEDIAN


def dask(seed: int) -> float:
    from distributed import Client

    import polymads

    box = PROBLEM.open()[0]
    with Client(n_workers=1, threads_per_worker=WORKERS, dashboard_address=None) as client:
        began, options = time.monotonic(), _options(seed)
        bounds = list(zip(box.lower, box.upper, strict=True))
        polymads.minimize(_sleep, box.start, bounds=bounds, executor=client, options=options)
        return (time.monotonic() - began) / MEDIAN


def _options(seed: int) -> dict[str, float]:
    box = PROBLEM.open()[0]
    target = ACCURACY * float(box.evaluate(box.start)[0])
    return {
        "workers": WORKERS,
        "asynchronous": True,
        "seed": seed,
        "maxfev": 3000,
        "target": target,
    }


def _sleep(x: Vector) -> float:
    time.sleep(MEDIAN * np.random.default_rng().lognormal(0, SIGMA))
    return float(PROBLEM.open()[0].evaluate(x)[0])
