"""A Python function as the surrogate."""

import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint
from support import Recorded, assert_same_history, rosenbrock

from polymads import JointConstraint, Optimizer, least_squares, minimize

START = [-1.2, 1.0]


def rough(x):
    return 2 * rosenbrock(x) + x[0] + 5


def test_it_saves_evaluations_and_gets_the_arguments():
    savings = []
    for start in START + np.random.default_rng(0).uniform(-0.3, 0.3, (25, 2)):
        alone = minimize(rosenbrock, start, target=1e-6)
        helped = minimize(
            lambda x, shift: rosenbrock(x - shift),
            start,
            args=(0.0,),
            target=1e-6,
            surrogate=lambda x, shift: rough(x - shift),
        )
        assert helped.fun <= 1e-6
        savings.append(alone.nfev / helped.nfev)
    assert np.median(savings) > 3


def test_it_gives_the_joint_values_and_spares_a_constraints_own_function():
    wall = Recorded(lambda x: x[0])
    result = minimize(
        lambda x: (x.sum(), x @ x - 4),
        [0.0, 0.0],
        constraints=[NonlinearConstraint(wall, -1, np.inf), JointConstraint()],
        surrogate=lambda x: (x.sum(), x @ x - 5),
        maxfev=60,
    )
    np.testing.assert_allclose(result.x, [-1, -np.sqrt(3)], atol=1e-4)
    assert "surrogate" in result.history.step and len(wall.points) == result.nfev


def test_it_guides_a_fit():
    def residuals(x, error=0.0):
        return np.concatenate([10 * (x[1:] - x[:-1] ** 2) + error, 1 - x - error])

    alone = least_squares(residuals, START * 3, target=1e-10)
    rough = {"surrogate": lambda x: residuals(x, 0.3)}
    helped = least_squares(residuals, START * 3, target=1e-10, **rough)
    assert helped.cost <= 1e-10 and 2 * helped.nfev < alone.nfev


def test_a_resumed_run_and_an_optimizer_take_the_same_way(tmp_path):
    whole = minimize(rosenbrock, START, surrogate=rough, maxfev=20)
    minimize(rosenbrock, START, surrogate=rough, maxfev=5, journal=tmp_path)
    resumed = minimize(rosenbrock, START, surrogate=rough, maxfev=20, journal=tmp_path)
    assert_same_history(resumed, whole)
    with Optimizer(START, surrogate=rough, maxfev=20) as optimizer:
        for trial in optimizer:
            optimizer.tell(trial, rosenbrock(trial.x))
    assert_same_history(optimizer.result(), whole)


def test_its_exception_is_a_notice(caplog):
    result = minimize(rosenbrock, START, surrogate=lambda x: 1 / 0, target=1e-6)
    assert result.fun <= 1e-6
    assert caplog.text.count("ZeroDivisionError") == 1


def test_ctrl_c_within_it_ends_the_run_and_leaves_it_resumable(tmp_path):
    def interrupted(x):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        minimize(rosenbrock, START, surrogate=interrupted, maxfev=9, journal=tmp_path)
    assert caught.value.polymads_result.nfev == 1
    resumed = minimize(rosenbrock, START, surrogate=rough, maxfev=9, journal=tmp_path)
    assert_same_history(resumed, minimize(rosenbrock, START, surrogate=rough, maxfev=9))


def test_it_must_be_callable():
    with pytest.raises(TypeError, match="surrogate must be callable"):
        minimize(rosenbrock, START, surrogate="cheap.exe")
