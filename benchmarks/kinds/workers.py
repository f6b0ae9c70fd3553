"""Many workers: the time to a target on COCO's unimodal functions, on the simulated clock."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NoReturn

import numpy as np

from ..clock import Clock
from ..functions import coco
from ..kind import Kind, Peer
from ..problem import Blackbox, Problem, Vector
from ..runner import Trial, stop
from ..solvers import cma, nomad, scipy
from ..store import Run, read_list

#: A run is done at this share of its start's distance from the least value.
ACCURACY = 1e-4
#: The numbers of workers for each number of variables.
_WORKERS = {10: (4, 16, 64, 256), 40: (16, 64)}


def _problems() -> Iterator[Problem]:
    """A problem's one target is a time: that which one worker took when it was listed."""
    for row in read_list("workers"):
        name, n, part = row["name"], row["dimension"], row["part"]
        for count in _WORKERS[n]:
            opener = partial(_open, name, row["function"], n, row["instance"], count)
            family, group = f"f{row['function']}", f"n = {n} on {count}"
            yield Problem(f"{name} on {count}", family, group, part, n, [row["time"]], opener)


def _open(name: str, function: int, n: int, instance: int, count: int) -> Blackbox:
    box = coco.open_blackbox(name, function, n, instance)
    return replace(box, options={"workers": count, "asynchronous": True})


def _watch_clock(trial: Trial) -> None:
    box, count = trial.box, trial.box.options["workers"]
    budget = 300 * (box.start.size + 1) + 150 * count

    def value(x: Vector) -> float:
        return float(box.evaluate(np.clip(x, box.lower, box.upper))[0])

    def finish(time: float) -> NoReturn:
        if time < math.inf:
            trial.report(time, ACCURACY)
        stop()

    clock = Clock(value, ACCURACY * value(box.start), count, budget, trial.seed, finish)
    trial.solver(replace(box, clock=clock), budget, trial.seed)


def _log_speed_up(problem: Problem, run: Run, _: float) -> float:
    """A run that misses its target counts as no faster than one worker."""
    return math.log(problem.targets[0] / run.cost(ACCURACY) or 1)


WORKERS = Kind(
    "workers",
    "times sooner than one worker, as a geometric mean",
    _problems,
    budgets=(math.inf,),
    quick={f"n = {n} on {count}": 11 for n, counts in _WORKERS.items() for count in counts},
    peers={
        "CMA-ES": Peer("cma", cma.in_batches),
        "L-BFGS-B": Peer("scipy", scipy.l_bfgs_b_in_batches),
        "NOMAD": Peer("PyNomadBBO", nomad.solve),
    },
    watch=_watch_clock,
    score=_log_speed_up,
    shown=math.exp,
)
