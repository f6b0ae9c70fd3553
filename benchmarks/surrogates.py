"""What a surrogate saves: prints the table of docs/surrogates.md.

Each problem is run from several starts, until all but a millionth of the way from its value at the
start to its optimum is done.
"""

import argparse
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

import polymads

Array = NDArray[np.float64]
#: Gives the objective, and then any constraints.
Outputs = Callable[[Array], Array]

ACCURACY = 1e-6
BUDGET_PER_VARIABLE = 300


@dataclass(frozen=True)
class Problem:
    """A function on the box from -5 to 5."""

    name: str
    dimension: int
    optimum: float
    outputs: Callable[[Array], ArrayLike]


def ellipsoid(x: Array) -> ArrayLike:
    return [np.logspace(0, 4, x.size) @ np.cumsum(x - 1) ** 2]


def powell(x: Array) -> ArrayLike:
    a, b, c, d = x
    return [(a + 10 * b) ** 2 + 5 * (c - d) ** 2 + (b - 2 * c) ** 4 + 10 * (a - d) ** 4]


def rosen_suzuki(x: Array) -> ArrayLike:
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

    def biased(x: Array) -> Array:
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

    def true(x: Array) -> Array:
        return np.array(problem.outputs(x))

    def cost(surrogate: Outputs | None) -> tuple[float, int]:
        calls = 0

        def counted(x: Array) -> Array | None:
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs=2, default=(100, 111), metavar=("FROM", "TO"))
    seeds = range(*parser.parse_args().seeds)
    runs = {problem: [costs(problem, seed) for seed in seeds] for problem in PROBLEMS}
    every = [run for own in runs.values() for run in own]
    names = list(every[0])

    def show(*cells: object) -> None:
        print("|", " | ".join(map(str, cells)), "|")

    def median(among: list[dict[str, tuple[float, int]]], name: str, part: int) -> str:
        return f"{np.median([run[name][part] for run in among]):.0f}"

    show("Problem", "n", *names)
    show(*["---"] * (2 + len(names)))
    for problem, own in runs.items():
        show(problem.name, problem.dimension, *(median(own, name, 0) for name in names))
    show("Runs that missed", "", *(sum(run[name][0] == np.inf for run in every) for name in names))
    show("Calls for each evaluation", "", *(median(every, name, 1) for name in names))


if __name__ == "__main__":
    main()
