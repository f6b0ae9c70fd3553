"""SciPy's interface: arguments, options, callbacks and the result."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import numpy as np
import pytest
import scipy.optimize
from scipy.optimize import Bounds, NonlinearConstraint, OptimizeResult, OptimizeWarning
from support import OPTIMUM, Recorded, assert_same_history, bowl, points_of, rosenbrock

import polymads
from polymads import minimize


def test_it_converges_with_no_options():
    function = Recorded(bowl)
    result = minimize(function, [0, 0])
    assert isinstance(result, OptimizeResult)
    assert (result.success, result.status, result.maxcv) == (True, 0, 0)
    np.testing.assert_allclose(result.x, OPTIMUM, atol=1e-6)
    assert result.fun == bowl(result.x) == result.history.fun.min()
    assert function.points == points_of(result)
    assert len(set(function.points)) == result.nfev == len(result.history)
    assert result.history.step[0] == "start"
    assert "history" in repr(result)
    assert_same_history(pickle.loads(pickle.dumps(result)), result)


@pytest.mark.parametrize("start", [[-1.2, 1], [1.3, 0.7, 0.8, 1.9, 1.2]])
def test_scipys_first_example_ends_by_itself(start):
    result = minimize(scipy.optimize.rosen, start)
    assert (result.success, result.stop_reason, result.restarts) == (True, "min_frame_size", 0)
    np.testing.assert_allclose(result.x, 1, atol=1e-4)


def test_it_is_a_method_of_scipy():
    arguments = {
        "args": (2.0,),
        "bounds": [(None, 0.5), (-5, None)],
        "constraints": NonlinearConstraint(lambda x: x[1], -1, np.inf),
        "tol": 1e-4,
        "options": {"maxfev": 300, "seed": 4},
    }

    def function(x, factor):
        return factor * bowl(x)

    through_scipy = scipy.optimize.minimize(function, [0, 0], method=polymads.minimize, **arguments)
    assert_same_history(through_scipy, minimize(function, [0, 0], **arguments))
    np.testing.assert_allclose(through_scipy.x, [0.5, -1], atol=1e-2)


def test_a_call_that_was_written_for_a_gradient_method_runs_with_warnings():
    with pytest.warns(RuntimeWarning) as caught:
        result = minimize(lambda x: (bowl(x), 2 * (x - OPTIMUM)), [0, 0], method="BFGS", jac=True)
    assert len(caught) == 2
    assert result.fun < 1e-10


@pytest.mark.parametrize(
    ("options", "reason", "success"),
    [
        ({"maxfev": 7}, "max_evaluations", False),
        ({"maxfev": 1e1}, "max_evaluations", False),
        ({"maxiter": np.int64(3)}, "max_iterations", False),
        ({"max_time": timedelta(microseconds=1)}, "max_time", False),
        ({"target": 1e-2}, "target", True),
        ({"stall": 5}, "stall", True),
        ({"tol": 1e-3, "maxfev": np.inf, "maxiter": None}, "min_frame_size", True),
    ],
)
def test_each_stop(options, reason, success):
    result = minimize(bowl, [0.3, 0.1], method="orthomads", options=options)
    assert (result.stop_reason, result.success) == (reason, success)
    assert reason in result.message
    assert result.nfev <= options.get("maxfev", np.inf)
    assert result.nit <= (options.get("maxiter") or np.inf)


def test_spending_the_budget_on_restarts_is_a_success():
    strategy = {"preset": "orthomads", "restarts": True}
    result = minimize(bowl, [0, 0], tol=1e-3, maxfev=500, strategy=strategy)
    assert (result.stop_reason, result.nfev, result.success) == ("max_evaluations", 500, True)


def test_without_restarts_a_budget_is_only_a_limit():
    result = minimize(bowl, [0, 0], maxfev=10_000, strategy={"restarts": False})
    assert result.success
    assert_same_history(result, minimize(bowl, [0, 0]))


def test_a_run_without_limits_ends():
    values = iter(range(0, -(10**6), -1))
    result = minimize(
        lambda x: next(values), [0.0], strategy={"preset": "gps", "mesh": Steady(), "search": []}
    )
    assert (result.stop_reason, result.nfev) == ("max_evaluations", 2000)


class Steady:
    def start(self, setup):
        return polymads.strategies.Sizes(np.ones(1), np.ones(1))

    def update(self, last, sizes):
        return sizes


def test_both_kinds_of_callback_are_called_at_each_iteration():
    points, results = [], []
    result = minimize(rosenbrock, [-1.2, 1], callback=points.append, maxiter=12)
    minimize(
        rosenbrock,
        [-1.2, 1],
        callback=lambda intermediate_result: results.append(intermediate_result),
        maxiter=12,
    )
    assert [each.nit for each in results] == list(range(1, result.nit + 1))
    np.testing.assert_array_equal(points, [each.x for each in results])
    assert all(each.fun == rosenbrock(each.x) for each in results)


def test_a_callback_stops_the_run():
    def callback(intermediate_result):
        if intermediate_result.fun < 1:
            raise StopIteration

    result = minimize(bowl, [5, 5], callback=callback)
    assert (result.status, result.success, result.stop_reason) == (99, False, "callback")
    assert result.fun < 1


def test_disp_prints_and_is_otherwise_silent(capsys):
    minimize(bowl, [0, 0], maxfev=20)
    assert capsys.readouterr() == ("", "")
    result = minimize(bowl, [0, 0], maxfev=20, disp=True)
    printed = capsys.readouterr().out
    assert printed.split()[:4] == ["nfev", "1", "fun", "5"]
    assert result.message in printed


@pytest.mark.parametrize("bounds", [Bounds(-1, 0.5), [(-1, 0.5)] * 2, np.array([[-1, 0.5]] * 2)])
def test_a_start_outside_the_bounds_is_moved_in(bounds):
    result = minimize(bowl, [9, -9], bounds=bounds)
    assert points_of(result)[0] == (0.5, -1)
    assert result.history.x.min() >= -1
    assert result.history.x.max() <= 0.5


def test_none_is_no_bound():
    result = minimize(bowl, [-9, -9], bounds=Bounds([0, None], [None, -3]), maxfev=1)
    assert list(result.x) == [0, -9]


def test_integers_stay_integers():
    result = minimize(
        lambda x: (x[0] - 3.3) ** 2 + (x[1] - 0.25) ** 2,
        [0.4, 0.4],
        bounds=[(0.2, 10), (-1, 1)],
        integrality=[True, False],
    )
    assert points_of(result)[0] == (1, 0.4)
    assert (result.history.x[:, 0] % 1 == 0).all()
    np.testing.assert_allclose(result.x, [3, 0.25], atol=1e-4)


@pytest.mark.parametrize(("limit", "success"), [(9, True), (1, False)])
def test_with_every_variable_fixed_there_is_one_evaluation(limit, success):
    function, below = Recorded(bowl), NonlinearConstraint(np.sum, -np.inf, limit)
    bounds = [(2, 2), (0.5, 1.5)]
    result = minimize(function, [0, 0], bounds=bounds, constraints=below, integrality=[0, 1])
    assert function.points == [(2, 1)]
    assert (result.fun, result.success, result.stop_reason) == (10, success, "no_new_point")


def test_a_function_may_change_its_argument_and_return_an_array():
    def careless(x):
        x -= OPTIMUM
        return np.array([x @ x])

    constraint = {"type": "ineq", "fun": lambda x: 9 - x[0]}
    result = minimize(careless, [0, 0], constraints=constraint, maxfev=50)
    np.testing.assert_array_equal(result.history.outputs[:, 1], 9 - result.history.x[:, 0])
    np.testing.assert_allclose(result.history.fun, [bowl(x) for x in result.history.x])


def test_a_scalar_start_and_a_log_scale():
    result = minimize(lambda x: np.log10(x[0] / 1e-7) ** 2, 1.0, bounds=[(1e-9, 10)], scale="log")
    assert result.x == pytest.approx([1e-7], rel=1e-4)


def test_two_runs_on_two_threads_equal_their_solo_runs():
    def run(seed):
        return minimize(rosenbrock, [-1.2, 1], method="qrmads", maxfev=400, seed=seed)

    with ThreadPoolExecutor(2) as threads:
        together = list(threads.map(run, [1, 2**64 - 1]))
    assert_same_history(together[0], run(1))
    assert_same_history(together[1], run(2**64 - 1))
    assert points_of(together[0]) != points_of(together[1])


def test_an_unknown_option_gets_a_warning_with_the_nearest_name():
    with pytest.warns(OptimizeWarning, match="did you mean `maxfev`"):
        minimize(bowl, [0, 0], options={"maxfevs": 10, "maxiter": 1})


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"x0": []}, ValueError, "x0"),
        ({"x0": [[0, 0]]}, ValueError, "one dimension"),
        ({"x0": [0, np.nan]}, ValueError, "finite"),
        ({"x0": ["a", "b"]}, TypeError, "real numbers"),
        ({"bounds": [(0, 1)] * 3}, ValueError, "one number or 2"),
        ({"bounds": (0, 1)}, ValueError, "pair"),
        ({"bounds": [(1, 0), (0, 1)]}, ValueError, "above the upper bound"),
        ({"bounds": [(np.nan, 0), (0, 1)]}, ValueError, "lower.*nan"),
        ({"bounds": [(0.2, 0.8)], "integrality": True}, ValueError, "no multiple"),
        ({"integrality": [0, 2]}, ValueError, "integrality"),
        ({"granularity": -1}, ValueError, "granularity"),
        ({"maxfev": 0}, ValueError, "max_evaluations"),
        ({"maxfev": 5, "max_evaluations": 6}, ValueError, "twice"),
        ({"method": "orthomad"}, ValueError, "orthomads"),
        ({"strategy": {"mesh": "isotropc"}}, ValueError, "isotropic"),
        ({"strategy": {"sharing": "by_progres"}}, ValueError, "by-progress"),
        ({"strategy": {"restart": False}}, ValueError, "restarts"),
        ({"strategy": {"search": {"mine": bowl}}}, TypeError, "no method propose"),
        ({"on_error": "ignore"}, ValueError, "on_error"),
        ({"executor": 4}, TypeError, "executor"),
        ({"constraints": [bowl]}, TypeError, "constraint 1"),
        ({"constraints": {"type": "le", "fun": bowl}}, ValueError, "ineq"),
        ({"constraints": NonlinearConstraint(bowl, 1, 0)}, ValueError, "above"),
        ({"constraints": NonlinearConstraint(bowl, [0, 0], [1] * 3)}, ValueError, "constraint 1"),
        ({"constraints": scipy.optimize.LinearConstraint([1, 1, 1])}, ValueError, "columns"),
    ],
)
def test_bad_input_is_refused_before_any_evaluation(arguments, error, words):
    function = Recorded(bowl)
    with pytest.raises(error, match=words):
        minimize(function, **{"x0": [0, 0], **arguments})
    assert not function.points


@pytest.mark.parametrize(
    ("returned", "words"),
    [(None, "real numbers"), (1j, "real numbers"), ((1.0, [2, 3]), "JointConstraint")],
)
def test_a_result_that_is_no_number_is_an_error_even_when_failures_are_allowed(returned, words):
    with pytest.raises((TypeError, ValueError), match=words):
        minimize(lambda x: returned, [0.0], on_error="fail")


def test_plugin_folders_are_searched(tmp_path, monkeypatch, caplog):
    for name in ("given", "listed"):
        (tmp_path / name).mkdir()
        for extension in ("so", "dylib", "dll"):
            (tmp_path / name / f"{name}.{extension}").write_text("not a library")
    monkeypatch.setenv("POLYMADS_PLUGIN_PATH", str(tmp_path / "listed"))
    minimize(bowl, [0, 0], plugins=tmp_path / "given", maxfev=3)
    given, listed = caplog.messages
    assert f"skipped {tmp_path / 'given'}" in given
    assert f"skipped {tmp_path / 'listed'}" in listed
