"""Limits that leave no room get a tolerance, and others are met exactly."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint
from support import Recorded, assert_same_history, bowl, points_of

from polymads import minimize

pytestmark = pytest.mark.filterwarnings("error::scipy.optimize.OptimizeWarning")

WEIGHTS = np.arange(1.0, 9)
LEAST = 1 / (1 / WEIGHTS).sum()
SUM_IS_ONE = [
    {"type": "ineq", "fun": lambda x: x.sum() - 1},
    {"type": "ineq", "fun": lambda x: 1 - x.sum()},
]


def weighted(x):
    return WEIGHTS @ x**2


def on_the_simplex(function=weighted, start=0.0, **options):
    return minimize(function, [start] * 8, bounds=[(0, None)], constraints=SUM_IS_ONE, **options)


@pytest.mark.parametrize(
    "options",
    [
        *({"seed": seed} for seed in range(4)),
        {"start": 0.125},
        {"maxfev": 600},
        {"workers": 3},
        {"workers": 3, "asynchronous": True},
    ],
)
def test_an_equality_written_as_two_inequalities_is_a_success(options):
    function = Recorded(weighted)
    result = on_the_simplex(function, **options)
    assert (result.success, result.feasible) == (True, True)
    assert result.fun == pytest.approx(LEAST, abs=1e-6)
    assert result.maxcv == pytest.approx(abs(result.x.sum() - 1), abs=1e-15)
    assert result.maxcv <= 1e-8
    assert sorted(function.points) == sorted(points_of(result))
    assert result.nfev == len(set(function.points)) == options.get("maxfev", result.nfev)
    assert (result.resumed, result.history.step.tolist().count("warm-start")) == (0, 0)


@pytest.mark.parametrize("first_budget", [10, 18, 40])
def test_a_run_that_gets_a_tolerance_resumes(first_budget, tmp_path):
    function, options = Recorded(weighted), {"strategy": {"restarts": False}}
    for budget in (first_budget, 70, 70):
        result = on_the_simplex(function, maxfev=budget, journal=tmp_path, **options)
    assert function.points == points_of(result)
    assert_same_history(result, on_the_simplex(maxfev=70, **options))


@pytest.mark.parametrize("name", ["constraint_tolerance", "catol", "feasibility_tol"])
def test_the_tolerance_can_be_set(name):
    apart = [LinearConstraint([1, 1], lb=1), LinearConstraint([1, 1], ub=0.999)]
    assert minimize(bowl, [0, 0], constraints=apart).status == 4
    assert minimize(bowl, [0, 0], constraints=apart, **{name: 1e-4}).status == 4
    result = minimize(bowl, [0, 0], constraints=apart, **{name: 1e-2})
    assert result.success
    assert 5e-4 <= result.maxcv <= 1e-2
    np.testing.assert_allclose(result.x, [2, -1], atol=1e-2)


def test_scipys_tolerance_holds_for_equalities_too():
    never = NonlinearConstraint(lambda x: x @ x + 1e-3, 0, 0)
    assert not minimize(bowl, [0, 0], constraints=never, maxfev=30).feasible
    assert minimize(bowl, [0, 0], constraints=never, maxfev=30, catol=1e-2).feasible


@pytest.mark.parametrize("options", [{}, {"catol": 1e-3}, {"method": "orthomads", "catol": 1e-3}])
@pytest.mark.parametrize("start", [[0, 0], [3, 3]])
def test_limits_with_room_are_met_exactly(start, options):
    ring = NonlinearConstraint(lambda x: x @ x, 0.5, 1)
    result = minimize(bowl, start, constraints=ring, **options)
    assert (result.success, result.maxcv) == (True, 0)
    assert_same_history(result, minimize(bowl, start, constraints=ring, **options | {"catol": 0}))


def test_only_the_opposite_limits_get_the_tolerance():
    wall = LinearConstraint(np.eye(8)[0], ub=0.2)
    result = minimize(weighted, np.zeros(8), constraints=[*SUM_IS_ONE, wall], catol=1e-4)
    assert result.success
    assert 0.199 < result.x[0] <= 0.2


def test_a_tiny_output_is_not_always_within_the_tolerance():
    farads = NonlinearConstraint(lambda x: 1e-12 * (x @ x + 2), -np.inf, 1e-12)
    assert minimize(bowl, [3, 3], constraints=farads).status == 4


def test_a_preset_keeps_its_trial_points():
    options = {"method": "orthomads", "maxfev": 200}
    assert_same_history(on_the_simplex(**options), on_the_simplex(catol=0, **options))
