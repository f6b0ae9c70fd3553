"""How each solver is called. Each imports its package only when it runs."""

import itertools
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .problems import TOLERANCE, Blackbox, Vector

#: Minimizes a blackbox within a budget. What it finds is recorded by the blackbox.
Solver = Callable[[Blackbox, int], None]

#: The limit for a solver that takes no tolerance: far enough inside for its rounding errors.
_INSIDE = 0.9 * TOLERANCE


def nomad(box: Blackbox, budget: int, changes: Mapping[str, Any] | None = None) -> None:
    """NOMAD's defaults, with every constraint under the progressive barrier."""
    import PyNomad

    def evaluate(point: Any) -> int:
        outputs = box.evaluate(np.array([point.get_coord(i) for i in range(point.size())]))
        point.setBBO(" ".join(map(repr, outputs.tolist())).encode())
        return int(np.isfinite(outputs).all())

    def listed(bounds: Vector) -> str:
        return " ".join(repr(bound) if np.isfinite(bound) else "-" for bound in bounds.tolist())

    parameters = {
        "DIMENSION": box.start.size,
        "BB_OUTPUT_TYPE": f"OBJ{' PB' * box.inequalities}{' EQPB' * box.equalities}",
        "LOWER_BOUND": f"( {listed(box.lower)} )",
        "UPPER_BOUND": f"( {listed(box.upper)} )",
        "MAX_BB_EVAL": budget,
        # h sums squares and is compared to within 1e-13, so this ends just inside the tolerance.
        "H_MIN": 0.8 * TOLERANCE**2,
        "DISPLAY_DEGREE": 0,
        **(changes or {}),
    }
    lines = [f"{key} {value}" for key, value in parameters.items()]
    PyNomad.optimize(evaluate, box.start.tolist(), [], [], lines)


def cobyqa(box: Blackbox, budget: int, changes: Mapping[str, Any] | None = None) -> None:
    """SciPy's defaults, but for a final radius small enough not to end a run that still gains."""
    from scipy.optimize import minimize

    options = {
        "maxfev": budget,
        "maxiter": 1000 * budget,
        "final_tr_radius": 1e-12,
        "feasibility_tol": TOLERANCE,
        **(changes or {}),
    }
    points: list[Vector] = []

    def objective(x: Vector) -> float:
        points.append(x.copy())
        return float(box.evaluate(x)[0])

    def recall(x: Vector) -> Vector:
        # SciPy asks again for the constraints at old points, which it rebuilds with rounding
        # errors. That is bookkeeping, and is not charged.
        if points:
            nearest = points[np.abs(np.array(points) - x).max(axis=1).argmin()]
            if np.abs(nearest - x).max() <= 1e-12 * max(1.0, np.abs(x).max()):
                return box.evaluate(nearest)
        return box.evaluate(x)

    arguments = {**scipy_arguments(replace(box, evaluate=recall), limit=0), "fun": objective}
    minimize(**arguments, method="COBYQA", options=options)


def cma_es(box: Blackbox, budget: int) -> None:
    """CMA-ES with its own bounds and augmented Lagrangian, restarted with a doubled population."""
    import cma

    def objective(x: Vector) -> float:
        return float(finite_outputs(x)[0])

    def constraints(x: Vector) -> list[float]:
        # An equality is two inequalities, as cma advises.
        _, inequalities, equalities = box.split(finite_outputs(x))
        return list(np.concatenate([inequalities, equalities, -equalities]) - _INSIDE)

    def finite_outputs(x: Vector) -> Vector:
        outputs = box.evaluate(np.asarray(x))
        return outputs if np.isfinite(outputs).all() else np.full_like(outputs, 1e100)

    box.evaluate(box.start)  # CMA-ES never samples its mean, and the others know this point.
    constrained = box.inequalities + box.equalities > 0
    options = {
        "bounds": [box.lower.tolist(), box.upper.tolist()],
        "CMA_stds": _deviations(box),
        "verbose": -9,
        **({"tolstagnation": 0} if constrained else {}),  # as cma.fmin_con2 does
    }
    for restart in itertools.count():
        population = int(4 + 3 * np.log(box.start.size)) * 2**restart
        if population > budget:
            return
        search = cma.CMAEvolutionStrategy(
            box.start, 1.0, {**options, "popsize": population, "seed": 1 + restart}
        )
        if constrained:
            lagrangian = cma.ConstrainedFitnessAL(objective, constraints, logging=0, archives=False)
            search.optimize(lagrangian, callback=lagrangian.update)
        else:
            search.optimize(objective)


def _deviations(box: Blackbox) -> Vector:
    """A quarter of each range, or 0.3 max(|x0|, 1) where the range is over 100 times that size."""
    size, width = np.maximum(np.abs(box.start), 1.0), box.upper - box.lower
    return np.where(width <= 100 * size, width / 4, 0.3 * size)


def polymads(strategy: Mapping[str, Any], seed: int, box: Blackbox, budget: int) -> None:
    """polymads under a [strategy] table. Its default tolerance on equalities is the one here."""
    from polymads import minimize

    options = {"maxfev": budget, "seed": seed, "strategy": dict(strategy)}
    minimize(**scipy_arguments(box), options=options)


def scipy_arguments(box: Blackbox, limit: float = _INSIDE) -> dict[str, Any]:
    """The problem as `minimize` takes it, with each inequality at most `limit`."""
    from scipy.optimize import Bounds, NonlinearConstraint

    constraints = []
    if box.inequalities:
        constraints.append(
            NonlinearConstraint(lambda x: box.split(box.evaluate(x))[1], -np.inf, limit)
        )
    if box.equalities:
        constraints.append(NonlinearConstraint(lambda x: box.split(box.evaluate(x))[2], 0, 0))
    return {
        "fun": lambda x: float(box.evaluate(x)[0]),
        "x0": box.start.copy(),
        "bounds": Bounds(box.lower, box.upper),
        "constraints": constraints,
    }


#: Each peer's label, its package and its call.
PEERS: dict[str, tuple[str, Solver]] = {
    "NOMAD": ("PyNomadBBO", nomad),
    "COBYQA": ("scipy", cobyqa),
    "CMA-ES": ("cma", cma_es),
}
