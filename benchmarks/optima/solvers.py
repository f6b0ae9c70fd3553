"""How each global optimizer is called. The harness ends a run when its budget is spent."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..peers import solvers as local
from ..peers.problems import TOLERANCE, Blackbox, Vector
from ..peers.solvers import Solver

#: A restarted solver gives up after so many starts, which only one that repeats itself reaches.
_MOST_STARTS = 1000
#: What a unit of violation costs a solver that knows no constraints, in units of the start's value.
_PENALTY = 100.0


def _starts(box: Blackbox) -> Iterator[Vector]:
    """The problem's start, and then uniform points."""
    random = np.random.default_rng(1)
    yield box.start
    yield from (random.uniform(box.lower, box.upper) for _ in range(_MOST_STARTS))


def again_and_again(solver: Solver, box: Blackbox, budget: int) -> None:
    """Restarts a solver from uniform points."""
    for start in _starts(box):
        solver(replace(box, start=start), budget)


def _penalized(box: Blackbox) -> Callable[[Vector], float]:
    """The objective with an exact penalty, which is the objective itself without constraints."""
    weight = _PENALTY * max(1.0, abs(box.evaluate(box.start)[0])) if box.inequalities else 0.0

    def merit(x: Vector) -> float:
        outputs = box.evaluate(np.ravel(x))
        value = outputs[0] + weight * np.maximum(outputs[1:] - TOLERANCE / 2, 0).sum()
        return float(value) if np.isfinite(value) else 1e100

    return merit


def direct(box: Blackbox, budget: int) -> None:
    """SciPy's defaults, with tolerances that do not end a run early."""
    from scipy.optimize import Bounds, direct

    bounds = Bounds(box.lower, box.upper)
    direct(_penalized(box), bounds, maxfun=budget, maxiter=10 * budget, vol_tol=0, len_tol=0)


def dual_annealing(box: Blackbox, budget: int) -> None:
    """SciPy's defaults."""
    from scipy.optimize import Bounds, dual_annealing

    dual_annealing(_penalized(box), Bounds(box.lower, box.upper), x0=box.start, rng=1)


def cobyqa(box: Blackbox, budget: int) -> None:
    """SciPy's defaults on the box scaled to a cube, which gives it a first radius to suit."""
    # With `scale=True` SciPy passes the scaled point to the constraints, so the cube is made here.
    middle, half = (box.upper + box.lower) / 2, (box.upper - box.lower) / 2
    cube = replace(
        box,
        start=(box.start - middle) / half,
        lower=np.full_like(half, -1),
        upper=np.full_like(half, 1),
        evaluate=lambda x: box.evaluate(middle + half * x),
    )
    local.cobyqa(cube, budget, {"initial_tr_radius": 0.2, "final_tr_radius": 1e-7})


def lq_cma(box: Blackbox, budget: int) -> None:
    """CMA-ES with its linear-quadratic model (Hansen 2019), restarted with a doubled population."""
    import cma

    merit, starts = _penalized(box), _starts(box)
    options = {
        "bounds": [box.lower.tolist(), box.upper.tolist()],
        "CMA_stds": (box.upper - box.lower) / 5,
        "seed": 1,
        "verbose": -9,
    }
    cma.fmin_lq_surr2(merit, lambda: next(starts), 1.0, options, restarts=9)


def bads(box: Blackbox, budget: int) -> None:
    """PyBADS' defaults for exact outputs, with the whole box as the plausible one."""
    from pybads import BADS

    merit = _penalized(box)
    for seed, start in enumerate(_starts(box), 1):
        options = {"display": "off", "uncertainty_handling": False, "random_seed": seed}
        BADS(merit, start, box.lower, box.upper, box.lower, box.upper, options=options).optimize()


def optuna_gp(box: Blackbox, budget: int) -> None:
    """Optuna's Gaussian-process sampler, told that the outputs are exact."""
    import optuna

    def objective(trial: Any) -> float:
        sides = enumerate(zip(box.lower, box.upper, strict=True))
        outputs = box.evaluate(np.array([trial.suggest_float(f"x{i}", *side) for i, side in sides]))
        trial.set_user_attr("limits", outputs[1:].tolist())
        return float(outputs[0])

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    limits = (lambda trial: trial.user_attrs["limits"]) if box.inequalities else None
    sampler = optuna.samplers.GPSampler(
        seed=1, deterministic_objective=True, constraints_func=limits
    )
    study = optuna.create_study(sampler=sampler)
    study.enqueue_trial(dict(zip((f"x{i}" for i in itertools.count()), box.start, strict=False)))
    study.optimize(objective, n_trials=2 * budget)


@dataclass(frozen=True)
class Peer:
    """A solver, its package, and the evaluations that it gets in units of n + 1."""

    package: str
    solver: Solver
    budget: int = 100


PEERS = {
    "DIRECT": Peer("scipy", direct),
    "dual-annealing": Peer("scipy", dual_annealing),
    "COBYQA": Peer("scipy", partial(again_and_again, cobyqa)),
    "CMA-ES": Peer("cma", local.cma_es),
    "lq-CMA-ES": Peer("cma", lq_cma),
    "PyBADS": Peer("PyBADS", bads),
    "NOMAD": Peer("PyNomadBBO", partial(again_and_again, local.nomad)),
    "Optuna-GP": Peer("optuna", optuna_gp, budget=10),
}
