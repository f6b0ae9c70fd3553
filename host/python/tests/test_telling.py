"""What `Optimizer` records: results in the middle of a round, and points it did not ask for."""

import dataclasses
import itertools

import numpy as np
import pytest
from support import OPTIMUM, bowl, disk_and_wall, points_of

from polymads import JointConstraint, Optimizer


def test_the_result_in_the_middle_of_a_round_is_the_best_so_far(tmp_path):
    options = {"workers": 4, "journal": tmp_path, "constraints": JointConstraint()}
    with Optimizer([0, 0], **options) as optimizer:
        trials = list(optimizer)
        for trial, f, c in zip(trials, [3.0, 1.0, 2.0], [0, 0.5, -1], strict=False):
            optimizer.tell(trial, f, c)
        results = [optimizer.result()]
    with Optimizer([0, 0], **options) as optimizer:
        results.append(optimizer.result())
    for result in results:
        assert (result.fun, result.nfev, result.stop_reason) == (2, 3, None)
        assert (list(result.x), list(result.constr[0])) == (list(trials[2].x), [-1])
        assert list(result.history.feasible) == [True, False, True]


def test_looking_at_the_result_changes_no_trial():
    def history(looks):
        optimizer = Optimizer([0, 0], workers=3, maxfev=20)
        while not optimizer.stopped:
            for trial in list(optimizer):
                optimizer.tell(trial, bowl(trial.x))
                assert not looks or len(optimizer.result().history) == optimizer.result().nfev
        return points_of(optimizer.result())

    assert history(looks=True) == history(looks=False)


def in_place(trial, x):
    trial.x[:] = x
    return trial


@pytest.mark.parametrize(
    "edit",
    [
        in_place,
        lambda trial, x: in_place(trial, x).id,
        lambda trial, x: in_place(trial, x).x,
        lambda trial, x: dataclasses.replace(trial, x=np.array(x)),
    ],
)
def test_an_edited_trial_is_recorded_where_it_was_evaluated(edit, tmp_path):
    with Optimizer([0, 0], journal=tmp_path) as optimizer:
        optimizer.tell(optimizer.ask(), 5.0)
        optimizer.tell(edit(optimizer.ask(), [0.75, -2]), 0.0625)
        assert optimizer.ask() is not None
    with Optimizer([0, 0], journal=tmp_path) as resumed:
        for result in (optimizer.result(), resumed.result()):
            assert points_of(result) == [(0, 0), (0.75, -2)]
            assert (result.fun, result.nfev) == (0.0625, 2)


@pytest.mark.parametrize("options", [{}, {"workers": 3}, {"workers": 3, "asynchronous": True}])
def test_a_caller_who_rounds_every_trial_reaches_the_optimum_within_the_budget(options, tmp_path):
    evaluated, ids = [], []
    for budget in (25, 70):
        with Optimizer([3.3, 4.4], maxfev=budget, journal=tmp_path, **options) as optimizer:
            while not optimizer.stopped:
                for trial in list(optimizer):
                    trial.x[:] = np.round(trial.x * 97) / 97
                    evaluated.append(tuple(trial.x))
                    ids.append((budget, trial.id))
                    optimizer.tell(trial, bowl(trial.x))
    result = optimizer.result()
    assert (result.nfev, result.stop_reason) == (len(evaluated), "max_evaluations")
    assert len(set(ids)) == 70
    assert set(points_of(result)) == set(evaluated)
    assert result.fun == bowl(result.x) < 1e-3


def test_the_callers_own_points_steer_the_search():
    optimizer = Optimizer([50, 50], constraints=JointConstraint(), initial_step=0.1)
    optimizer.tell([9, 9], None)
    optimizer.tell(optimizer.ask(), None)
    for x in np.array([[0.0, -0.5], [7.0, 7.0]]):
        optimizer.tell(x, bowl(x), disk_and_wall(x))
    assert points_of(optimizer.result()) == [(9, 9), (50, 50), (0, -0.5), (7, 7)]
    assert (optimizer.result().failures, optimizer.result().nfev) == (2, 4)
    assert np.abs(optimizer.ask().x - [0, -0.5]).max() < 1


def test_a_point_may_be_told_while_trials_are_out_and_may_reach_the_target():
    optimizer = Optimizer([0, 0], workers=2, target=0)
    first, second = optimizer
    optimizer.tell(list(first.x), bowl(first.x))
    optimizer.tell(OPTIMUM, 0.0)
    assert optimizer.result().fun == 0
    optimizer.tell(second, bowl(second.x))
    assert optimizer.stopped
    assert (optimizer.result().stop_reason, optimizer.result().nfev) == ("target", 3)


@pytest.mark.parametrize(
    ("x", "words"),
    [
        ([2, 0], "upper bound"),
        ([0, 0.5], "granularity"),
        ([np.nan, 0], "NaN"),
        ([0], "2 coordinates"),
    ],
)
def test_a_point_that_the_problem_lacks_is_refused_and_nothing_is_lost(x, words):
    optimizer = Optimizer([0, 0], bounds=[(-1, 1)], integrality=[0, 1])
    trial = optimizer.ask()
    with pytest.raises(ValueError, match=words):
        optimizer.tell(dataclasses.replace(trial, x=np.array(x)), 1.0)
    optimizer.tell(trial, 2.0)
    assert list(optimizer.result().history.fun) == [2]


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("before", [2, 9, 1000])
def test_a_far_better_point_is_followed_at_once_and_across_a_resume(workers, before, tmp_path):
    def wells(x):
        return min(x @ x + 5, (x - 30) @ (x - 30))

    def evaluate(optimizer, count):
        trials = list(itertools.islice(optimizer, count))
        for trial in trials:
            optimizer.tell(trial, wells(trial.x))
        return trials

    with Optimizer([2, 3], workers=workers, journal=tmp_path) as optimizer:
        while optimizer.result().nfev < before and evaluate(optimizer, workers):
            pass
        out = optimizer.ask()
        optimizer.tell([31, 29], 2.0)
        if out:
            optimizer.tell(out, wells(out.x))
        known = optimizer.result().history.x
        first = evaluate(optimizer, workers)
        then = optimizer.ask()
    # A test for noise may come between, with the twin of a known point.
    steps = [it.x for it in [first[0], then] if np.abs(known - it.x).max(axis=1).min() > 1e-8]
    assert steps and np.abs(np.array(steps) - 30).max() < 5
    with Optimizer([2, 3], workers=workers, journal=tmp_path) as optimizer:
        assert list(optimizer.ask().x) == list(then.x)
