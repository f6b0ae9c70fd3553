"""Optuna's samplers, which are told the choices, the integers, the goals and the constraints."""

from typing import Any

import numpy as np

from ..problem import Blackbox, Vector, listed


def solve(sampler: str, box: Blackbox, budget: int, seed: int) -> Vector | None:
    """With the sampler of this class name. Under noise it returns its best trial."""
    import optuna

    places = range(box.start.size)
    is_whole = [bool(box.granularity and box.granularity[place]) for place in places]

    def suggest(trial: Any, place: int) -> float:
        name, ends = str(place), (box.lower[place], box.upper[place])
        if box.variables and "choices" in box.variables[place]:
            return float(trial.suggest_categorical(name, range(len(listed(box.variables[place])))))
        if is_whole[place]:
            return float(trial.suggest_int(name, *map(int, ends)))
        return float(trial.suggest_float(name, *ends))

    def objective(trial: Any) -> list[float]:
        goals, limits, _ = box.split(box.evaluate(np.array([suggest(trial, k) for k in places])))
        trial.set_user_attr("limits", limits.tolist())
        return list(goals)

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    made = getattr(optuna.samplers, sampler)(
        seed=seed + (box.goals == 1),  # The seeds of the stored runs.
        constraints_func=(lambda trial: trial.user_attrs["limits"]) if box.inequalities else None,
        **({"deterministic_objective": True} if sampler == "GPSampler" else {}),
    )
    study = optuna.create_study(sampler=made, directions=["minimize"] * box.goals)
    study.enqueue_trial({str(k): (int if is_whole[k] else float)(box.start[k]) for k in places})
    # Without noise a repeated point is free, so it takes more trials to spend the budget.
    study.optimize(objective, n_trials=budget if box.draw else 2 * budget)
    return np.array([study.best_params[str(k)] for k in places]) if box.draw else None
