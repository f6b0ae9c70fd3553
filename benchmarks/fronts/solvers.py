"""How each solver is called. The harness ends a run when its budget is spent."""

import itertools
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..peers import solvers as local
from ..peers.problems import TOLERANCE, Blackbox, Vector
from ..scale.parallel import FIRST_DEFAULT
from .problems import FrontBox

#: Takes the blackbox, a budget and a seed.
Solver = Callable[[FrontBox, int, int], None]
#: Small enough for a few generations within the least budget.
_POPULATION = 20


def polymads(strategy: Mapping[str, Any], box: FrontBox, budget: int, seed: int) -> None:
    """polymads under a [strategy] table."""
    from polymads import minimize

    limits = {"type": "ineq", "fun": lambda x: 0.9 * TOLERANCE - box.evaluate(x)[box.goals :]}
    minimize(
        lambda x: box.evaluate(x)[: box.goals],
        box.start,
        bounds=list(zip(box.lower, box.upper, strict=True)),
        constraints=[limits] if box.inequalities else [],
        objectives=box.goals,
        options={"maxfev": budget, "seed": seed, "strategy": dict(strategy)},
    )


def weighted_sums(box: FrontBox, budget: int, seed: int) -> None:
    """Five or six sums, with equal shares of the budget. Each starts from its best known point."""
    points = [
        box.start,
        *np.random.default_rng(seed).uniform(box.lower, box.upper, (4, box.start.size)),
    ]
    known = {point.tobytes(): (point, box.evaluate(point)) for point in points}
    scales = np.ptp([outputs[: box.goals] for _, outputs in known.values()], axis=0) + 1e-300
    parts = 4 if box.goals == 2 else 2
    lattice = [w for w in itertools.product(range(parts + 1), repeat=box.goals) if sum(w) == parts]
    for shares in lattice:
        weights = (np.array(shares) + 1e-3) / scales

        def evaluate(x: Vector, weights: Vector = weights) -> Vector:
            outputs = known.setdefault(x.tobytes(), (x.copy(), box.evaluate(x)))[1]
            return np.array([weights @ outputs[: box.goals], *outputs[box.goals :]])

        def rank(point: Vector) -> tuple[float, float]:
            return np.maximum(evaluate(point)[1:], 0).sum(), evaluate(point)[0]

        start = min((point for point, _ in list(known.values())), key=rank)
        single = Blackbox(start, box.lower, box.upper, box.inequalities, 0, evaluate)
        local.polymads(FIRST_DEFAULT, seed, single, budget // len(lattice))


def nomad(box: FrontBox, budget: int, seed: int) -> None:
    """NOMAD's DMultiMads with its defaults, and the directions that it asks for."""
    changes = {
        "BB_OUTPUT_TYPE": " ".join(["OBJ"] * box.goals + ["PB"] * box.inequalities),
        "DMULTIMADS_OPTIMIZATION": "yes",
        "DIRECTION_TYPE": "ORTHO N+1 NEG",
        "SEED": seed,
    }
    local.nomad(Blackbox(box.start, box.lower, box.upper, 0, 0, box.evaluate), budget, changes)


def nsga2(box: FrontBox, budget: int, seed: int, population: int = _POPULATION) -> None:
    """pymoo's NSGA-II, with the start and the hints that are left in its first population."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    def evaluate(points: Vector, out: dict[str, Vector], *_: Any, **__: Any) -> None:
        outputs = np.nan_to_num([box.evaluate(point) for point in points], nan=1e100)
        out["F"], out["G"] = np.hsplit(outputs, [box.goals])

    sizes = {"n_var": box.start.size, "n_obj": box.goals, "n_ieq_constr": box.inequalities}
    problem = Problem(xl=box.lower, xu=box.upper, **sizes)
    problem._evaluate = evaluate
    drawn = np.random.default_rng(seed).uniform(box.lower, box.upper, (population, box.start.size))
    first = np.vstack([box.start, box.hints, drawn])[:population]
    minimize(problem, NSGA2(population, sampling=first), ("n_eval", budget), seed=seed)


def tpe(box: FrontBox, budget: int, seed: int) -> None:
    """Optuna's TPE with its defaults."""
    import optuna

    def objective(trial: Any) -> list[float]:
        sides = enumerate(zip(box.lower, box.upper, strict=True))
        outputs = box.evaluate(np.array([trial.suggest_float(str(i), *side) for i, side in sides]))
        trial.set_user_attr("limits", outputs[box.goals :].tolist())
        return list(outputs[: box.goals])

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    limits = (lambda trial: trial.user_attrs["limits"]) if box.inequalities else None
    sampler = optuna.samplers.TPESampler(seed=seed, constraints_func=limits)
    study = optuna.create_study(sampler=sampler, directions=["minimize"] * box.goals)
    study.enqueue_trial({str(i): value for i, value in enumerate(box.start)})
    study.optimize(objective, n_trials=2 * budget)


#: Each peer's label, its package and its call.
PEERS: dict[str, tuple[str, Solver]] = {
    "weighted-sums-1.0": ("polymads", weighted_sums),
    "Optuna-TPE": ("optuna", tpe),
    "NSGA-II": ("pymoo", nsga2),
    "NOMAD": ("PyNomadBBO", nomad),
}
#: These plan for their budget, so each budget gets a run of its own.
PLANNERS = {weighted_sums}
