"""The sampler for Optuna."""

import pickle
import time

import optuna
import pytest

from polymads.optuna import Sampler

optuna.logging.set_verbosity(optuna.logging.ERROR)


def model(trial):
    """The least value is 0, with a forest of depth 7."""
    rate = trial.suggest_float("rate", 1e-5, 1, log=True)
    loss = (rate**0.1 - 0.5) ** 2
    match trial.suggest_categorical("kind", ["linear", "forest", None]):
        case "linear":
            return loss + 0.2 + trial.suggest_float("mix", 0.05, 0.95, step=0.1)
        case "forest":
            return loss + (trial.suggest_int("depth", 1, 64, log=True) - 7) ** 2 / 100
    return loss + 0.5


def study(**options):
    return optuna.create_study(sampler=Sampler(seed=1), **options)


def test_it_solves_a_space_with_conditions_and_repeats_itself():
    first, second = study(), study()
    first.optimize(model, n_trials=90)
    second.optimize(model, n_trials=30)
    assert (first.best_params["kind"], first.best_params["depth"]) == ("forest", 7)
    assert first.best_value < 1e-6
    assert [it.params for it in first.trials[:30]] == [it.params for it in second.trials]


def test_it_maximizes_under_constraints_given_either_way():
    def objective(trial):
        x, y = (trial.suggest_float(name, -2, 3) for name in "xy")
        trial.set_user_attr("excess", x * x + y * y - 2)
        if sampler is None:
            trial.set_constraint("disk", trial.user_attrs["excess"])
        return x + y

    for sampler in (None, Sampler(seed=1, constraints_func=lambda it: [it.user_attrs["excess"]])):
        run = optuna.create_study(sampler=sampler or Sampler(seed=1), direction="maximize")
        run.optimize(objective, n_trials=70)
        assert run.best_value == pytest.approx(2, abs=1e-3)


def test_it_fills_a_front():
    def objective(trial):
        x, y = (trial.suggest_float(name, -2, 3) for name in "xy")
        return x * x + y * y, -((x - 1) ** 2) - (y - 1) ** 2

    run = study(directions=["minimize", "maximize"])
    run.optimize(objective, n_trials=60)
    assert sum(abs(it.params["x"] - it.params["y"]) < 0.05 for it in run.best_trials) > 20


def test_threads_failures_pruning_and_ranges_that_change():
    def objective(trial):
        x = trial.suggest_float("x", -5, 5)
        if x < -3:
            raise ArithmeticError
        y = trial.suggest_float("y", x - 6, x + 6)
        if x > 4:
            raise optuna.TrialPruned
        time.sleep(0.002)
        return (x - 1) ** 2 + (y - 2) ** 2

    run = study()
    run.enqueue_trial({"x": 0, "y": 0})
    run.optimize(objective, n_trials=200, n_jobs=4, catch=ArithmeticError)
    assert run.best_value < 1e-2


def test_it_goes_on_from_anothers_trials_and_after_pickling():
    run = optuna.create_study(sampler=optuna.samplers.RandomSampler(0))
    run.optimize(model, n_trials=15)
    run.sampler = Sampler(seed=1)
    run.optimize(model, n_trials=10)
    run = pickle.loads(pickle.dumps(run))
    run.optimize(model, n_trials=60)
    assert run.best_value < 1e-5


def test_a_small_space_is_tried_whole_before_anything_is_repeated():
    run = study()
    run.optimize(
        lambda it: it.suggest_int("n", 2, 8, step=2) + it.suggest_categorical("c", [0, 10]),
        n_trials=12,
    )
    assert len({it.value for it in run.trials[:8]}) == 8
