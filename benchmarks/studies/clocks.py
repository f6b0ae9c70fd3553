"""The simulated clock against a real one: sleeping programs, and sleeping functions on Dask."""

import sys
import tempfile
import time
from argparse import Namespace
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path

import numpy as np

import polymads

from ..clock import SIGMA
from ..kinds.workers import ACCURACY, WORKERS
from ..problem import Problem, Table, Vector
from ..solvers import ours
from ..tables import Row

#: The median evaluation, in seconds. It dwarfs the start of a program.
MEDIAN = 2.0
SEEDS = range(3)

_PROGRAM = """\
import sys, time, random, cocoex
x = [float(word) for word in open(sys.argv[1]).read().split()]
function = cocoex.BareProblem("bbob", 14, 10, 3)
print(function(x) - function.best_value())
time.sleep(max(0, {0} * random.lognormvariate(0, {1}) - time.process_time()))
"""


def table(_: Namespace) -> Iterator[Row]:
    """The time to the target on each kind of clock, in median evaluations."""
    yield ["Clock", *(f"Seed {seed}" for seed in SEEDS)]
    runs = WORKERS.runs(partial(ours.solve, {}), [_problem()], len(SEEDS))
    yield ["simulated", *(f"{run.cost(ACCURACY):.1f}" for run in runs)]
    for clock in (programs, dask):
        yield [clock.__name__, *(f"{clock(seed):.1f}" for seed in SEEDS)]


@cache
def _problem() -> Problem:
    return next(it for it in WORKERS.problems() if it.name == "bbob-f14-n10-i3 on 16")


def programs(seed: int) -> float:
    box = _problem().open()
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "sleep.py").write_text(_PROGRAM.format(MEDIAN, SIGMA))
        Path(folder, "problem.toml").write_text(
            f"[problem]\ncommand = {[sys.executable, 'sleep.py']}\n"
            f"x0 = {box.start.tolist()}\nlower = -5\nupper = 5\n"
        )
        began = time.monotonic()
        polymads.run(Path(folder, "problem.toml"), **_options(seed))
        return (time.monotonic() - began) / MEDIAN


def dask(seed: int) -> float:
    from distributed import Client

    box = _problem().open()
    with Client(
        n_workers=1, threads_per_worker=box.options["workers"], dashboard_address=None
    ) as client:
        began, options = time.monotonic(), _options(seed)
        bounds = list(zip(box.lower, box.upper, strict=True))
        polymads.minimize(_sleep, box.start, bounds=bounds, executor=client, options=options)
        return (time.monotonic() - began) / MEDIAN


def _options(seed: int) -> Table:
    box = _problem().open()
    target = ACCURACY * float(box.evaluate(box.start)[0])
    return {**box.options, "seed": seed, "maxfev": 3000, "target": target}


def _sleep(x: Vector) -> float:
    time.sleep(MEDIAN * np.random.default_rng().lognormal(0, SIGMA))
    return float(_problem().open().evaluate(x)[0])
