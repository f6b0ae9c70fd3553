"""Reliability-based design: each answer is judged by a million draws of the true functions."""

import os
import warnings
from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.optimize import minimize

from ..functions.tolerances import TOLERANCED, Toleranced
from ..problem import Table, Vector, digest
from ..runner import stop
from ..solvers import reliability
from ..store import read_list, write_list
from ..tables import Row

_DRAWS = 1_000_000
#: A run that takes more simulations is ended, and does not pass.
_MOST_SIMULATIONS = 20_000
#: A run passes with so many times the allowed failures, and so far above the reference.
_FAILURES, _LOSS = 1.5, 0.02
_PEERS = {
    "SORA": reliability.sora,
    "double loop": reliability.double_loop,
    "Dakota": reliability.dakota,
}


@dataclass(frozen=True)
class Verdict:
    """One run."""

    simulations: int
    #: The most failures of an output as a multiple of the allowed, and the objective's excess.
    failures: float = np.inf
    loss: float = np.inf
    is_covered: bool = False

    @property
    def passes(self) -> bool:
        """Whether it is both reliable and good."""
        return self.failures <= _FAILURES and self.loss <= _LOSS


@cache
def _normals(count: int) -> Vector:
    return np.random.default_rng(0).standard_normal((count, _DRAWS))


def _excesses(problem: Toleranced, x: Vector) -> Vector:
    """Of each output in each draw."""
    outputs = np.array(problem.function(problem.built(x, _normals(len(problem.deviations))))[1:])
    bands = problem.bands(len(outputs))
    return np.asarray(np.maximum(bands[:, :1] - outputs, outputs - bands[:, 1:]))


def _objective(problem: Toleranced, x: Vector) -> float:
    return float(problem.function(problem.built(x, np.zeros(len(problem.deviations))))[0])


def _start(name: str, seed: int) -> Vector:
    """The published one, and then others within a tenth of the box from it."""
    lower, start, upper = np.array([it[:3] for it in TOLERANCED[name].variables], float).T
    shift = np.random.default_rng([digest(name), seed]).uniform(-0.1, 0.1, start.size)
    return np.asarray(np.clip(start + (seed > 0) * shift * (upper - lower), lower, upper))


def run(name: str, solver: str, seed: int, options: Table, least: float) -> Verdict:
    """A point that is asked for again is free."""
    problem, known, interval = TOLERANCED[name], dict[bytes, Vector](), None
    warnings.simplefilter("ignore")

    def function(z: Vector) -> Vector:
        if len(known) == _MOST_SIMULATIONS:
            stop()
        return known.setdefault(z.tobytes(), np.array(problem.function(z), float))

    if solver in _PEERS:
        for stream in (1, 2):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        x = _PEERS[solver](problem, function, _start(name, seed))
    else:
        options = {"seed": seed, **options} | ({"reliability": None} if solver == "nominal" else {})
        result = reliability.ours(options, problem, function, _start(name, seed))
        x = result.x[: len(problem.variables)]
        interval = result.get("reliability") and result.reliability.interval
    fails = ~(_excesses(problem, x) <= 0)
    return Verdict(
        len(known),
        fails.mean(axis=1).max() / (1 - problem.reliability),
        (_objective(problem, x) - least) / abs(least),
        bool(interval and interval[0] <= 1 - fails.any(axis=0).mean() <= interval[1]),
    )


def reference(name: str) -> float:
    """The least objective, with each output's quantile over the same million draws as its limit."""
    problem, place = TOLERANCED[name], int(TOLERANCED[name].reliability * _DRAWS)
    first, reach = _start(name, 0), (_DRAWS - place) // 4

    def function(z: Vector) -> Vector:
        return np.array(problem.function(z))

    # It starts from SORA's answer, unless that is far from reliable.
    rough = reliability.sora(problem, function, first)
    if (_excesses(problem, rough) > 0).mean(axis=1).max() > 5 * (1 - problem.reliability):
        rough = reliability.ours({}, problem, function, first).x[: first.size]
    first, size = rough, abs(_objective(problem, rough))

    def room(shares: Vector) -> Vector:
        # A mean of order statistics is smooth enough for differences.
        tails = np.partition(_excesses(problem, first * shares), [place - reach, place + reach])
        return np.asarray(-tails[:, place - reach : place + reach].mean(axis=1) / scales)

    scales = _excesses(problem, first).std(axis=1) * 30
    found = minimize(
        lambda shares: _objective(problem, first * shares) / size,
        np.ones(first.size),
        method="SLSQP",
        bounds=[(it[0] / at, it[2] / at) for it, at in zip(problem.variables, first, strict=True)],
        constraints={"type": "ineq", "fun": room},
        options={"eps": 1e-4, "ftol": 1e-5, "maxiter": 25},
    )
    return _objective(problem, first * found.x)


def _isolated(name: str, solver: str, seed: int, least: float) -> Verdict:
    """Dakota ends its process on an error."""
    with ProcessPoolExecutor(1) as pool:
        try:
            return pool.submit(run, name, solver, seed, {}, least).result()
        except (BrokenProcessPool, RuntimeError):
            return Verdict(_MOST_SIMULATIONS)


def table(options: Namespace) -> Iterator[Row]:
    """For each problem and solver: the median simulations, and how many runs pass."""
    if options.update_best:
        write_list("reliability", ({"name": it, "least": reference(it)} for it in TOLERANCED))
    least = {row["name"]: row["least"] for row in read_list("reliability")}
    solvers = ["polymads", "nominal", *_PEERS]
    yield ["Problem", *solvers, "Interval holds"]
    for place, name in enumerate(TOLERANCED):
        if (place % 3 == 2) == (options.part == "check"):
            runs = {
                it: [_isolated(name, it, seed, least[name]) for seed in range(options.seeds)]
                for it in solvers
            }
            cells = [
                f"{np.median([it.simulations for it in own]):.0f}"
                + ("" if solver == "nominal" else f" ({sum(it.passes for it in own)})")
                for solver, own in runs.items()
            ]
            yield [name, *cells, str(sum(it.is_covered for it in runs["polymads"]))]
