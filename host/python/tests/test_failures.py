"""NaN, exceptions, Ctrl-C, and the journal that outlasts them."""

import signal
import traceback

import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint
from support import (
    Recorded,
    assert_same_history,
    bowl,
    breaks_to_the_right,
    disk_and_wall,
    points_of,
    rosenbrock,
)

from polymads import minimize


def test_nan_is_a_failed_evaluation():
    result = minimize(lambda x: np.nan if x[0] > 0.5 else bowl(x), [0, 0], maxfev=500)
    assert result.failures == (result.history.x[:, 0] > 0.5).sum() > 0
    assert result.fun < 0.3


def test_an_exception_arrives_with_its_traceback_and_the_best_point():
    function = Recorded(breaks_to_the_right)
    with pytest.raises(ZeroDivisionError, match="diverged") as caught:
        minimize(function, [-9, 0])
    assert traceback.extract_tb(caught.tb)[-1].name == "breaks_to_the_right"
    result = caught.value.polymads_result
    assert points_of(result) == function.points[:-1]
    assert result.fun == min(map(bowl, result.history.x))
    assert (result.success, result.stop_reason) == (False, "error")


def test_an_exception_may_count_as_a_failure():
    result = minimize(breaks_to_the_right, [0, 0], on_error="fail", maxfev=500)
    assert result.failures > 0
    assert result.fun < 0.3


def test_when_every_evaluation_fails_the_message_says_how():
    bounds = [(1, 2)]
    result = minimize(breaks_to_the_right, [1, 1], bounds=bounds, on_error="fail", maxfev=9)
    assert (result.success, result.status, result.failures) == (False, 5, 9)
    assert np.isnan(result.fun)
    assert "ZeroDivisionError: the solver diverged" in result.message


def test_ctrl_c_interrupts_and_the_journal_resumes_without_a_repeated_call(tmp_path):
    def run(interrupt_at, journal):
        def objective(x):
            if len(functions[0].points) == interrupt_at:
                signal.raise_signal(signal.SIGINT)
            return rosenbrock(x)

        functions = [Recorded(objective), Recorded(disk_and_wall)]
        limits = NonlinearConstraint(functions[1], -np.inf, 0)
        options = {"maxfev": 90, "journal": journal, "on_error": "fail"}
        return minimize(functions[0], [-0.5, 0], constraints=limits, options=options), functions

    for done in (29, 58):
        with pytest.raises(KeyboardInterrupt) as caught:
            run(30, tmp_path / "run")
        stopped = caught.value.polymads_result
        assert (stopped.nfev, stopped.stop_reason) == (done, "interrupted")
    resumed, functions = run(None, tmp_path / "run")
    assert_same_history(resumed, run(None, None)[0])
    assert resumed.resumed == 58
    assert functions[0].points == functions[1].points == points_of(resumed)[58:]
    assert run(None, tmp_path / "run")[1][0].points == []


def test_the_journal_of_another_problem_is_refused(tmp_path):
    minimize(bowl, [0, 0], maxfev=5, journal=tmp_path)
    with pytest.raises(ValueError, match="different problem"):
        minimize(bowl, [0, 0], bounds=[(-1, 1)], journal=tmp_path)
    with pytest.raises(ValueError, match="different problem"):
        minimize(bowl, [0, 0], constraints={"type": "ineq", "fun": bowl}, journal=tmp_path)


@pytest.mark.parametrize("header", ["x1,x2,f,c1_1,c1_2", "X1,X2,F,C1 1,C1 2"])
def test_a_warm_start_costs_only_its_best_design(header, tmp_path):
    table = tmp_path / "earlier.csv"
    table.write_text(f"{header}\n0,0,5,-1,-0.25\n0,-1,2,0,-0.25\n")
    function, limits = Recorded(bowl), NonlinearConstraint(disk_and_wall, -np.inf, 0)
    result = minimize(function, [0, 0], constraints=limits, warm_start=table, maxfev=10)
    assert (result.resumed, result.nfev) == (1, 10)
    best, start, *others = points_of(result)
    assert (best, start) == ((0, -1), (0, 0)) and function.points == [best, *others]
