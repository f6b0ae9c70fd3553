"""What Optuna expects of any sampler: its own tests, workers, pruners and changing ranges."""

import math
import multiprocessing
import threading
from collections import deque
from concurrent.futures import ProcessPoolExecutor
from statistics import median

import optuna
import pytest
from optuna.storages.journal import JournalFileBackend, JournalStorage
from optuna.testing import pytest_samplers
from optuna.trial import TrialState

import polymads
from polymads.optuna import Sampler

optuna.logging.set_verbosity(optuna.logging.ERROR)

SEEDS = range(5)
PATIENCE = 120


class TestOptunasOwn(
    pytest_samplers.BasicSamplerTestCase, pytest_samplers.MultiObjectiveSamplerTestCase
):
    """All but those of relative sampling, which this sampler does not do."""

    @pytest.fixture
    def sampler(self):
        return Sampler


def bowl(trial, low=-5, high=5, step=None):
    x = [trial.suggest_float(name, low, high, step=step) for name in "xyz"]
    return (x[0] + 1.3) ** 2 + 2 * (x[1] - 3.15) ** 2 + 3 * (x[2] - 3.55) ** 2


def grid(trial):
    return (trial.suggest_int("a", 0, 4) - 1) ** 2 + (trial.suggest_int("b", 0, 4) - 3) ** 2


def triangle(trial):
    """It has 21 points."""
    a = trial.suggest_int("a", 0, 5)
    return (a - 1) ** 2 + (trial.suggest_int("b", a, 5) - 3) ** 2


def branches(trial):
    """It has 18 points, and no one parameter explains which have a `c`."""
    a, b = trial.suggest_int("a", 0, 2), trial.suggest_categorical("b", [0, 1, 2])
    return a + b + (trial.suggest_int("c", 0, 3) if a == b else 0.5)


def shares(trial):
    left, miss = 1.0, 0.0
    for number, wanted in enumerate([0.1, 0.3, 0.15, 0.25]):
        share = trial.suggest_float(f"s{number}", 0, left)
        left, miss = left - share, miss + (share - wanted) ** 2
    return miss + (left - 0.2) ** 2


def learning(trial):
    loss = bowl(trial)
    for epoch in range(1, 10):
        trial.report(loss * (1 + 3 / epoch) + 10 / epoch, epoch)
        if trial.should_prune():
            raise optuna.TrialPruned
    return loss


def optimized(objective, count, seed, **options):
    study = optuna.create_study(sampler=Sampler(seed=seed), **options)
    study.optimize(objective, n_trials=count)
    return study


def repeats(study):
    return len(study.trials) - len({tuple(it.params.items()) for it in study.trials})


def overlap(studies, objective, count):
    """Run a trial at a time in each of the studies, which take turns."""
    running = deque()
    for number in range(count):
        if len(running) == len(studies):
            optuna.Study.tell(*running.popleft())
        study = studies[number % len(studies)]
        trial = study.ask()
        running.append((study, trial, objective(trial)))
    for told in running:
        optuna.Study.tell(*told)


def sharing_a_storage(seeds):
    common = {"study_name": "shared", "storage": optuna.storages.InMemoryStorage()}
    return [
        optuna.create_study(sampler=Sampler(seed=seed), load_if_exists=True, **common)
        for seed in seeds
    ]


@pytest.fixture
def calls(monkeypatch):
    """The names of the methods of `Optimizer` that have been called."""
    made = []

    def count(name, method):
        return lambda *given, **named: made.append(name) or method(*given, **named)

    for name in ("__init__", "tell"):
        method = getattr(polymads.Optimizer, name)
        monkeypatch.setattr(polymads.Optimizer, name, count(name, method))
    return made


def load(path, **options):
    storage = JournalStorage(JournalFileBackend(str(path)))
    return optuna.create_study(study_name="shared", storage=storage, load_if_exists=True, **options)


def work(path, objective, count, together):
    def in_step(trial):
        together.wait(PATIENCE)
        return objective(trial)

    load(path, sampler=Sampler(seed=0)).optimize(in_step, n_trials=count)


def test_processes_that_ask_at_the_same_moment_get_different_points(tmp_path):
    context = multiprocessing.get_context("spawn")
    with context.Manager() as manager, ProcessPoolExecutor(4, context) as processes:
        for objective, count in [(bowl, 10), (grid, 5)]:
            path, together = tmp_path / objective.__name__, manager.Barrier(4)
            study = load(path)
            jobs = [processes.submit(work, path, objective, count, together) for _ in range(4)]
            assert [job.exception() for job in jobs] == [None] * 4
            assert (len(study.trials), repeats(study)) == (4 * count, 0)


def test_samplers_on_one_storage_learn_from_each_other(calls):
    best = []
    for seed in SEEDS:
        studies = sharing_a_storage([seed] * 4)
        overlap(studies, bowl, 80)
        assert repeats(studies[0]) == 0
        best.append(studies[0].best_value)
    assert median(best) < 1e-4
    assert calls.count("__init__") == 4 * len(SEEDS)


@pytest.mark.parametrize(("objective", "count"), [(bowl, 64), (grid, 25)])
def test_threads_repeat_nothing(objective, count, calls):
    together = threading.Barrier(8)

    def crowded(trial):
        value = objective(trial)
        if trial.number < count - count % 8:
            together.wait(PATIENCE)
        return value

    study = optuna.create_study(sampler=Sampler(seed=0))
    study.optimize(crowded, n_trials=count, n_jobs=8)
    assert (repeats(study), calls.count("__init__")) == (0, 1)


@pytest.mark.parametrize("running", [8, 25])
def test_trials_that_run_together_try_a_grid_whole(running):
    for seed in SEEDS:
        studies = sharing_a_storage([seed]) * running
        overlap(studies, grid, 25)
        assert repeats(studies[0]) == 0


def test_a_trial_that_never_ends_does_not_hold_up_the_search():
    for seed in SEEDS:
        study = optimized(bowl, 3, seed)
        for _ in range(3):
            bowl(study.ask())
        study.optimize(bowl, n_trials=120)
        assert study.best_value < 1e-6


def test_reseeding_parts_two_samplers_of_one_seed():
    samplers = [Sampler(seed=0) for _ in range(3)]
    samplers[2].reseed_rng()
    first, same, other = (bowl(optuna.create_study(sampler=it).ask()) for it in samplers)
    assert first == same != other


def test_a_sampler_serves_two_studies_of_one_name():
    sampler = Sampler(seed=0)
    for direction, best in [("minimize", 0), ("maximize", 18)]:
        study = optuna.create_study(study_name="same", sampler=sampler, direction=direction)
        study.optimize(grid, n_trials=25)
        assert (study.best_value, repeats(study)) == (best, 0)


@pytest.mark.parametrize(("objective", "size"), [(grid, 25), (triangle, 21), (branches, 18)])
def test_a_finite_space_is_tried_whole_before_anything_is_repeated(objective, size):
    for seed in SEEDS:
        study = optimized(objective, size, seed)
        assert repeats(study) == 0
        study.optimize(objective, n_trials=3)
        assert repeats(study) == 3


def test_a_range_that_depends_on_earlier_parameters_is_searched(calls):
    for seed in SEEDS:
        study = optimized(shares, 120, seed)
        assert repeats(study) == 0
        assert study.best_value < 1e-8
    assert calls.count("__init__") <= 4 * len(SEEDS)


@pytest.mark.parametrize(
    ("before", "after", "least"),
    [
        ({}, {"low": 2.5, "high": 4}, 3.8**2),
        ({"low": 0, "high": 1}, {}, 0),
        ({"step": 1}, {"step": 0.05}, 0),
        ({}, {"step": 0.5}, 0.2**2 + 2 * 0.15**2 + 3 * 0.05**2),
    ],
    ids=["narrowed", "widened", "finer", "coarser"],
)
def test_the_present_range_is_searched(before, after, least):
    for seed in SEEDS:
        study = optimized(lambda trial: bowl(trial, **before), 30, seed)
        study.optimize(lambda trial: bowl(trial, **after), n_trials=70)
        assert repeats(study) == 0
        assert min(it.value for it in study.trials[30:]) == pytest.approx(least, abs=1e-6)


def test_a_range_that_shrinks_in_every_trial_keeps_one_search(calls):
    for seed in SEEDS:
        study = optimized(lambda trial: bowl(trial, high=5 - trial.number / 100), 80, seed)
        assert repeats(study) == 0
        assert study.best_value < 1e-6
    assert calls.count("__init__") <= 3 * len(SEEDS)


@pytest.mark.parametrize("pruner", ["Hyperband", "SuccessiveHalving", "Median"])
def test_a_pruner_does_not_hinder_the_search(pruner, calls):
    for seed in SEEDS:
        options = {"pruner": getattr(optuna.pruners, f"{pruner}Pruner")(), "study_name": str(seed)}
        study = optimized(learning, 70, seed, **options)
        assert study.get_trials(states=[TrialState.PRUNED])
        assert repeats(study) == 0
        assert study.best_value < 1e-6
    assert calls.count("__init__") == len(SEEDS)


@pytest.mark.parametrize("objective", [bowl, grid, shares])
def test_the_work_is_in_proportion_to_the_trials(objective, calls):
    optimized(objective, 600, seed=0)
    assert calls.count("__init__") <= 4
    assert calls.count("tell") < 2 * 600


def test_infinite_values_are_no_obstacle():
    def objective(trial):
        value = bowl(trial)
        return math.inf if trial.params["x"] > 0 else value

    assert median(optimized(objective, 80, seed).best_value for seed in SEEDS) < 1e-4
