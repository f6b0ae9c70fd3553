"""CMA-ES, from Hansen's package `cma`."""

import itertools

import numpy as np

from ..problem import INSIDE, Blackbox, Table, Vector
from .wrappers import penalized, starts


def solve(box: Blackbox, budget: int, seed: int) -> None:
    """With its own bounds and augmented Lagrangian, restarted with a doubled population."""
    import cma

    def outputs(x: Vector) -> Vector:
        found = box.evaluate(np.asarray(x))
        return found if np.isfinite(found).all() else np.full_like(found, 1e100)

    def objective(x: Vector) -> float:
        return float(outputs(x)[0])

    def constraints(x: Vector) -> list[float]:
        # An equality is two inequalities, as cma advises.
        _, inequalities, equalities = box.split(outputs(x))
        return list(np.concatenate([inequalities, equalities, -equalities]) - INSIDE)

    box.evaluate(box.start)  # CMA-ES never samples its mean, and the others know this point.
    size, width = np.maximum(np.abs(box.start), 1.0), box.upper - box.lower
    deviations = np.where(width <= 100 * size, width / 4, 0.3 * size)
    is_constrained = box.inequalities + box.equalities > 0
    for restart in itertools.count():
        if (population := _population(box) * 2**restart) > budget:
            return
        options = _options(box, seed + restart) | {"CMA_stds": deviations, "popsize": population}
        if is_constrained:
            options["tolstagnation"] = 0  # as cma.fmin_con2 does
        search = cma.CMAEvolutionStrategy(box.start, 1.0, options)
        if is_constrained:
            lagrangian = cma.ConstrainedFitnessAL(objective, constraints, logging=0, archives=False)
            search.optimize(lagrangian, callback=lagrangian.update)
        else:
            search.optimize(objective)


def with_model(box: Blackbox, budget: int, seed: int) -> None:
    """lq-CMA-ES (Hansen 2019), restarted from uniform points with a doubled population."""
    import cma

    points = starts(box, seed)
    cma.fmin_lq_surr2(penalized(box), lambda: next(points), 1.0, _options(box, seed), restarts=9)


def under_noise(box: Blackbox, budget: int, seed: int) -> Vector:
    """Returns the mean of its distribution, which is what it advises under noise."""
    import cma

    search = cma.CMAEvolutionStrategy(box.start, 1.0, _options(box, seed))
    for _ in range(budget // search.popsize):
        points = search.ask()
        search.tell(points, [float(box.evaluate(x)[0]) for x in points])
    return np.asarray(search.result.xfavorite)


def in_batches(box: Blackbox, budget: int, seed: int) -> None:
    """The usual population, rounded up to fill the workers. It restarts when it stops."""
    import cma

    assert box.clock
    population = -(-_population(box) // box.clock.workers) * box.clock.workers
    for restart in itertools.count():
        options = _options(box, seed + restart) | {"popsize": population}
        search = cma.CMAEvolutionStrategy(box.start, 1.0, options)
        while not search.stop():
            points = search.ask()
            search.tell(points, box.clock.batch(points))


def _population(box: Blackbox) -> int:
    return int(4 + 3 * np.log(box.start.size))


def _options(box: Blackbox, seed: int) -> Table:
    return {
        "bounds": [box.lower.tolist(), box.upper.tolist()],
        "CMA_stds": (box.upper - box.lower) / 5,
        "seed": seed + 1,  # It takes 0 to mean the time of day.
        "verbose": -9,
    }
