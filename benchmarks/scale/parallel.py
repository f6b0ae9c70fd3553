"""How each solver is run on a clock."""

import multiprocessing
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ..peers.problems import Vector
from .clock import Clock, Over
from .problems import Problem

Solver = Callable[[Clock], None]

#: The parts of the default of release 1.0, whose one worker is the yardstick.
FIRST_DEFAULT = {
    "preset": "default",
    "search": ["trust-region", "bundle", "cma"],
    "sampler": "scatter",
}


def time_of(solver: Solver, workers: int, seed: int, problem: Problem) -> float:
    """When the solver reaches the target; infinite if it does not."""
    clock = Clock(problem.open()[0], workers, seed)
    with suppress(Over):
        solver(clock)
    return clock.reached


def polymads(strategy: Mapping[str, Any], asynchronous: bool, clock: Clock) -> None:
    from scipy.optimize import Bounds

    from polymads import Optimizer

    bounds = Bounds(clock.box.lower, clock.box.upper)
    options = {"workers": clock.workers, "maxfev": clock.budget, "seed": clock.seed}
    with Optimizer(
        clock.box.start, bounds, strategy=dict(strategy), asynchronous=asynchronous, **options
    ) as optimizer:
        clock.serve(optimizer)


def cma_es(clock: Clock) -> None:
    """The usual population, rounded up to fill the workers. It restarts when it stops."""
    import cma

    box = clock.box
    usual = int(4 + 3 * np.log(box.start.size))
    options = {
        "bounds": [box.lower.tolist(), box.upper.tolist()],
        "CMA_stds": (box.upper - box.lower) / 5,
        "popsize": -(-usual // clock.workers) * clock.workers,
        "verbose": -9,
    }
    for restart in range(1, 100):
        search = cma.CMAEvolutionStrategy(box.start, 1, {**options, "seed": clock.seed + restart})
        while not search.stop():
            points = search.ask()
            search.tell(points, clock.batch(points))


def quasi_newton(clock: Clock) -> None:
    """L-BFGS-B, with each point and its differences in one batch. It restarts at random."""
    from scipy.optimize import Bounds, minimize

    box, random = clock.box, np.random.default_rng(clock.seed)

    def value_and_gradient(x: Vector) -> tuple[float, Vector]:
        steps = np.where(x + 1e-8 <= box.upper, 1e-8, -1e-8)
        here, *beside = clock.batch([x, *(x + np.diag(steps))])
        return here, (np.array(beside) - here) / steps

    start, bounds = box.start, Bounds(box.lower, box.upper)
    while True:
        minimize(value_and_gradient, start, jac=True, bounds=bounds, method="L-BFGS-B", tol=1e-14)
        start = random.uniform(box.lower, box.upper)


def nomad(clock: Clock) -> None:
    """NOMAD with blocks that fill the workers. It runs in a child, as no exception stops it."""
    reached = multiprocessing.Value("d", np.inf)
    child = multiprocessing.get_context("fork").Process(target=_nomad, args=(clock, reached))
    child.start()
    child.join()
    clock.reached = reached.value


def _nomad(clock: Clock, reached: Any) -> None:
    import PyNomad

    def evaluate(block: Any) -> list[int]:
        points = [block.get_x(place) for place in range(block.size())]
        try:
            values = clock.batch([np.array([*map(x.get_coord, range(x.size()))]) for x in points])
        except Over:
            reached.value = clock.reached
            os._exit(0)
        for x, value in zip(points, values, strict=True):
            x.setBBO(repr(value).encode())
        return [1] * len(points)

    box = clock.box
    lines = [
        "BB_OUTPUT_TYPE OBJ",
        "DISPLAY_DEGREE 0",
        f"BB_MAX_BLOCK_SIZE {clock.workers}",
        "MEGA_SEARCH_POLL yes",
        "NM_SEARCH no",  # NOMAD refuses it beside the line above.
    ]
    PyNomad.optimize(evaluate, box.start.tolist(), box.lower.tolist(), box.upper.tolist(), lines)


YARDSTICK: Solver = partial(polymads, FIRST_DEFAULT, False)
PEERS: dict[str, tuple[str, Solver]] = {
    "CMA-ES": ("cma", cma_es),
    "L-BFGS-B": ("scipy", quasi_newton),
    "NOMAD": ("PyNomadBBO", nomad),
}
