"""How often what a run reports under noise is true."""

from argparse import Namespace
from collections.abc import Iterator

import numpy as np

from polymads import JointConstraint, minimize

from ..problem import Vector
from ..tables import Row

#: Each gives the objective and a constraint, which binds at the optimum in all but the first.
PROBLEMS = {
    "bowl": lambda x: (np.sum((x - 1) ** 2), x[0] - 4),
    "bowl against a plane": lambda x: (np.sum((x - 1) ** 2), x.sum() - 1),
    "plane in a ball": lambda x: (x.sum(), x @ x - 4),
    "kinks against a plane": lambda x: (np.abs(x - 1).sum(), x.sum() - 1),
}
DEVIATION = 0.3
RUNS = 200


def table(_: Namespace) -> Iterator[Row]:
    """Three variables and 300 evaluations, with normal noise on both outputs."""
    yield ["Problem", "Interval holds", "Reported feasible", "Of those, truly so"]
    for name in PROBLEMS:
        covered, reported, true = np.mean([_verdicts(name, seed) for seed in range(RUNS)], axis=0)
        shares = (covered, reported, true / reported)
        yield [name, *(f"{100 * share:.0f}%" for share in shares)]


def _verdicts(name: str, seed: int) -> tuple[bool, bool, bool]:
    random = np.random.default_rng(seed)

    def draw(x: Vector) -> Vector:
        return np.asarray(PROBLEMS[name](x) + DEVIATION * random.normal(size=2))

    options = {"maxfev": 300, "noise": True, "seed": seed}
    result = minimize(
        draw,
        random.uniform(-4, 4, 3),
        bounds=[(-5, 5)] * 3,
        options=options,
        constraints=JointConstraint(),
    )
    mean, limit = PROBLEMS[name](result.x)
    is_covered = abs(result.fun - mean) <= 1.96 * result.standard_error
    return is_covered, result.feasible, result.feasible and limit <= 0
