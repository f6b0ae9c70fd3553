"""How each solver is called. The harness ends a run when its budget is spent."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ..peers import solvers as local
from ..peers.problems import TOLERANCE, Vector
from ..scale.parallel import FIRST_DEFAULT
from .family import MixedBox, listed

Solver = Callable[[MixedBox, int], None]


def polymads(strategy: Mapping[str, Any], seed: int, box: MixedBox, budget: int) -> None:
    """polymads, told what each variable is."""
    from polymads import minimize

    def outputs(named: Mapping[str, Any]) -> Vector:
        return box.evaluate(box.encode(named))

    limits = {"type": "ineq", "fun": lambda named: 0.9 * TOLERANCE - outputs(named)[1:]}
    minimize(
        lambda named: outputs(named)[0],
        variables=box.variables,
        constraints=[limits] if box.inequalities else [],
        options={"maxfev": budget, "seed": seed, "strategy": dict(strategy)},
    )


def on_codes(strategy: Mapping[str, Any], box: MixedBox, budget: int) -> None:
    """polymads, with each choice as an integer."""
    from polymads import minimize

    options = {"maxfev": budget, "strategy": dict(strategy), "granularity": box.granularity()}
    minimize(**local.scipy_arguments(box), options=options)


def nomad(box: MixedBox, budget: int) -> None:
    """NOMAD with each choice as an integer, restarted from uniform points."""
    is_whole, random = np.array(box.granularity()) > 0, np.random.default_rng(1)
    types = f"( {' '.join('I' if whole else 'R' for whole in is_whole)} )"
    for _ in range(budget):
        local.nomad(box, budget, {"BB_INPUT_TYPE": types})
        start = random.uniform(box.lower, box.upper)
        box = replace(box, start=np.where(is_whole, start.round(), start))


def optuna(sampler: str, box: MixedBox, budget: int) -> None:
    """One of Optuna's samplers, which is told the choices and the constraints."""
    import optuna

    def suggest(trial: Any, place: int) -> float:
        table, ends = box.variables[place], (box.lower[place], box.upper[place])
        if "choices" in table:
            return float(trial.suggest_categorical(str(place), range(len(listed(table)))))
        if box.granularity()[place]:
            return float(trial.suggest_int(str(place), *map(int, ends)))
        return float(trial.suggest_float(str(place), *ends))

    def objective(trial: Any) -> float:
        outputs = box.evaluate(np.array([suggest(trial, k) for k in range(box.start.size)]))
        trial.set_user_attr("limits", outputs[1:].tolist())
        return float(outputs[0])

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    limits = (lambda trial: trial.user_attrs["limits"]) if box.inequalities else None
    exact = {"deterministic_objective": True} if sampler == "GPSampler" else {}
    made = getattr(optuna.samplers, sampler)(seed=1, constraints_func=limits, **exact)
    study = optuna.create_study(sampler=made)
    start = zip(box.start.tolist(), box.granularity(), strict=True)
    study.enqueue_trial({str(k): int(x) if grain else x for k, (x, grain) in enumerate(start)})
    study.optimize(objective, n_trials=2 * budget)


@dataclass(frozen=True)
class Peer:
    """A solver, its package, and the evaluations that it gets in units of n + 1."""

    package: str
    solver: Solver
    budget: int = 50


PEERS = {
    "codes-1.0": Peer("polymads", partial(on_codes, FIRST_DEFAULT)),
    "NOMAD": Peer("PyNomadBBO", nomad),
    "Optuna-TPE": Peer("optuna", partial(optuna, "TPESampler")),
    "Optuna-GP": Peer("optuna", partial(optuna, "GPSampler"), budget=25),
}
