"""What a surrogate saves: a table of docs/measurements.md.

Each problem is run from several starts, until all but a millionth of the way from its value at the
start to its optimum is done.
"""

from argparse import Namespace
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

import polymads

from ..problem import Vector
from ..tables import Row

#: Gives the objective, and then any constraints.
Outputs = Callable[[Vector], Vector]

ACCURACY = 1e-6
BUDGET_PER_VARIABLE = 300
SEEDS = range(100, 111)


@dataclass(frozen=True)
class Problem:
    """A function on the box from -5 to 5."""

    name: str
    dimension: int
    optimum: float
    outputs: Callable[[Vector], ArrayLike]


def ellipsoid(x: Vector) -> ArrayLike:
    return [np.logspace(0, 4, x.size) @ np.cumsum(x - 1) ** 2]


def powell(x: Vector) -> ArrayLike:
    a, b, c, d = x
    return [(a + 10 * b) ** 2 + 5 * (c - d) ** 2 + (b - 2 * c) ** 4 + 10 * (a - d) ** 4]


def rosen_suzuki(x: Vector) -> ArrayLike:
    squares = x**2
    return [
        squares @ [1, 1, 2, 1] + x @ [-5, -5, -21, 7],
        squares @ [1, 1, 1, 1] + x @ [1, -1, 1, -1] - 8,
        squares @ [1, 2, 1, 2] + x @ [-1, 0, 0, -1] - 10,
        squares @ [2, 1, 1, 0] + x @ [2, -1, 0, -1] - 5,
    ]


PROBLEMS = [
    Problem("Rosenbrock", 2, 0, lambda x: [100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2]),
    Problem("Powell's singular", 4, 0, powell),
    Problem("Ellipsoid", 10, 0, ellipsoid),
    Problem("Exponentials", 8, 8, lambda x: [np.sum(np.exp(x - 1) - (x - 1))]),
    Problem("Absolute values", 5, 0, lambda x: [np.abs(np.cumsum(x - 1)).sum()]),
    Problem("Plane in a ball", 6, -6, lambda x: [x.sum(), x @ x - 6]),
    Problem("Rosen-Suzuki", 4, -44, rosen_suzuki),
]


def surrogates(true: Outputs, size: int, random: np.random.Generator) -> dict[str, Outputs | None]:
    shift, elsewhere = 0.1 * random.normal(size=size), 2 * random.normal(size=size)
    tilt = random.normal(size=size) / np.sqrt(size)

    def biased(x: Vector) -> Vector:
        return 1.3 * true(x) + 0.5 * float(np.sin(tilt @ x)) + 1

    return {
        "None": None,
        "Biased": biased,
        "Biased, 4 digits": lambda x: np.array([float(f"{y:.3e}") for y in biased(x)]),
        "Shifted": lambda x: true(x + shift),
        "Unrelated": lambda x: np.full_like(true(x), np.sum((x - elsewhere) ** 2) - 9),
        "Opposite": lambda x: -true(x),
    }


def costs(problem: Problem, seed: int) -> dict[str, tuple[float, int]]:
    """For each surrogate, the evaluations that reach the target, and its own calls."""
    random, n = np.random.default_rng(seed), problem.dimension
    start = random.uniform(-3, 3, n)

    def true(x: Vector) -> Vector:
        return np.array(problem.outputs(x))

    def cost(surrogate: Outputs | None) -> tuple[float, int]:
        calls = 0

        def counted(x: Vector) -> Vector | None:
            nonlocal calls
            calls += 1
            return surrogate(x) if surrogate else None

        result = polymads.minimize(
            true,
            start,
            bounds=[(-5, 5)] * n,
            constraints=[polymads.JointConstraint()] * (true(start).size > 1),
            surrogate=counted if surrogate else None,
            target=problem.optimum + ACCURACY * abs(true(start)[0] - problem.optimum),
            maxfev=BUDGET_PER_VARIABLE * n,
            seed=seed,
        )
        return result.nfev if result.stop_reason == "target" else np.inf, calls // result.nfev

    return {name: cost(each) for name, each in surrogates(true, n, random).items()}


def table(_: Namespace) -> Iterator[Row]:
    """The median evaluations with each surrogate."""
    runs = {problem: [costs(problem, seed) for seed in SEEDS] for problem in PROBLEMS}
    every = [run for own in runs.values() for run in own]
    names = list(every[0])

    def medians(among: list[dict[str, tuple[float, int]]], part: int) -> list[str]:
        return [f"{np.median([run[name][part] for run in among]):.0f}" for name in names]

    yield ["Problem", "n", *names]
    for problem, own in runs.items():
        yield [problem.name, str(problem.dimension), *medians(own, 0)]
    yield ["Runs that missed", "", *(str(sum(r[it][0] == np.inf for r in every)) for it in names)]
    yield ["Calls for each evaluation", "", *medians(every, 1)]
