"""How each solver is told of the noise. Each returns the point that it takes for the best."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from ..peers.problems import Vector
from .problems import Noisy

Draw: TypeAlias = Callable[[Vector], float]
Solver: TypeAlias = Callable[[Draw, Noisy, int], Vector]


def polymads(options: dict[str, Any], draw: Draw, box: Noisy, budget: int) -> Vector:
    from scipy.optimize import Bounds

    from polymads import minimize

    bounds = Bounds(box.lower, box.upper)
    return np.asarray(minimize(draw, box.start, bounds=bounds, maxfev=budget, **options).x)


def bads(draw: Draw, box: Noisy, budget: int) -> Vector:
    """With its handling of uncertainty."""
    from pybads import BADS

    options = {
        "display": "off",
        "uncertainty_handling": True,
        "max_fun_evals": budget,
        "random_seed": 1,
    }
    ends = (box.lower, box.upper)
    return np.ravel(
        BADS(lambda x: draw(np.ravel(x)), box.start, *ends, *ends, options=options).optimize()["x"]
    )


def bobyqa(draw: Draw, box: Noisy, budget: int) -> Vector:
    """With its settings for noise: a full quadratic, and restarts."""
    import pybobyqa

    options = {"objfun_has_noise": True, "scaling_within_bounds": True, "maxfun": budget}
    return np.asarray(pybobyqa.solve(draw, box.start, bounds=(box.lower, box.upper), **options).x)


def cma_es(draw: Draw, box: Noisy, budget: int) -> Vector:
    """The mean of its distribution, which is what it advises under noise."""
    import cma

    options = {
        "bounds": [box.lower.tolist(), box.upper.tolist()],
        "CMA_stds": (box.upper - box.lower) / 5,
        "seed": 1,
        "verbose": -9,
    }
    search = cma.CMAEvolutionStrategy(box.start, 1.0, options)
    for _ in range(budget // search.popsize):
        points = search.ask()
        search.tell(points, list(map(draw, points)))
    return np.asarray(search.result.xfavorite)


def nomad(draw: Draw, box: Noisy, budget: int) -> Vector:
    """Its defaults, since it has no setting for noise."""
    import PyNomad

    draws: list[tuple[float, list[float]]] = []

    def evaluate(point: Any) -> int:
        x = [*map(point.get_coord, range(point.size()))]
        draws.append((draw(np.array(x)), x))
        point.setBBO(repr(draws[-1][0]).encode())
        return 1

    lines = ["BB_OUTPUT_TYPE OBJ", f"MAX_BB_EVAL {budget}", "DISPLAY_DEGREE 0"]
    PyNomad.optimize(evaluate, box.start.tolist(), box.lower.tolist(), box.upper.tolist(), lines)
    return np.array(min(draws)[1])


def tpe(draw: Draw, box: Noisy, budget: int) -> Vector:
    """Optuna's default sampler, and its best trial."""
    import optuna

    def objective(trial: Any) -> float:
        sides = enumerate(zip(box.lower, box.upper, strict=True))
        return draw(np.array([trial.suggest_float(f"x{i}", *side) for i, side in sides]))

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=1))
    study.enqueue_trial({f"x{i}": value for i, value in enumerate(box.start)})
    study.optimize(objective, n_trials=budget)
    return np.array([study.best_params[f"x{i}"] for i in range(box.start.size)])


OURS: dict[str, Solver] = {
    "polymads": partial(polymads, {"noise": True}),
    "polymads, not told": partial(polymads, {}),
    "polymads, noise = false": partial(polymads, {"noise": False}),
    "stomads": partial(polymads, {"noise": True, "strategy": "stomads"}),
}
PEERS: dict[str, tuple[str, Solver]] = {
    "CMA-ES": ("cma", cma_es),
    "Py-BOBYQA": ("Py-BOBYQA", bobyqa),
    "NOMAD": ("PyNomadBBO", nomad),
    "TPE": ("optuna", tpe),
    "PyBADS": ("PyBADS", bads),
}
