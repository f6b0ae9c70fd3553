"""Every form of constraint."""

import numpy as np
import pytest
import scipy.sparse
from scipy.optimize import LinearConstraint, NonlinearConstraint
from support import Recorded, assert_same_history, bowl, disk_and_wall, points_of

from polymads import JointConstraint, minimize

CORNER = [0.25, -np.sqrt(1 - 0.25**2)]


def in_disk(x):
    return x @ x


@pytest.mark.parametrize(
    "constraints",
    [
        NonlinearConstraint(disk_and_wall, -np.inf, 0),
        NonlinearConstraint(disk_and_wall, [-9, -9], [0, 0]),
        {"type": "ineq", "fun": lambda x, sign: sign * np.array(disk_and_wall(x)), "args": (-1,)},
        (NonlinearConstraint(in_disk, 0, 1), LinearConstraint([1, 0], -np.inf, 0.25)),
        [
            LinearConstraint(scipy.sparse.csr_array([[-1.0, 0.0], [0.0, 1.0]]), [-0.25, -np.inf]),
            {"type": "INEQ", "fun": lambda x: 1 - in_disk(x)},
            {"type": "ineq", "fun": lambda x: []},
        ],
    ],
)
def test_each_form_finds_the_same_corner(constraints):
    result = minimize(bowl, [0, 0], constraints=constraints, maxfev=1500)
    assert (result.feasible, result.maxcv) == (True, 0)
    np.testing.assert_allclose(result.x, CORNER, atol=1e-2)


def test_each_function_is_called_once_for_each_point():
    functions = [Recorded(bowl), Recorded(disk_and_wall), Recorded(in_disk)]
    constraints = [
        NonlinearConstraint(functions[1], -np.inf, 0),
        {"type": "ineq", "fun": functions[2]},
    ]
    result = minimize(functions[0], [0, 0], constraints=constraints, maxfev=60)
    assert result.nfev == 60
    assert all(function.points == points_of(result) for function in functions)
    assert [list(values) for values in result.constr] == [
        disk_and_wall(result.x),
        [in_disk(result.x)],
    ]


@pytest.mark.parametrize(
    "function",
    [
        lambda x: (bowl(x), disk_and_wall(x)),
        lambda x: (bowl(x), *disk_and_wall(x)),
        lambda x: np.array([bowl(x), *disk_and_wall(x)]),
    ],
)
def test_the_joint_form_equals_separate_functions(function):
    function, separate = Recorded(function), NonlinearConstraint(disk_and_wall, -np.inf, 0)
    joint = minimize(function, [0, 0], constraints=JointConstraint(), maxfev=80)
    assert function.points == points_of(joint)
    assert_same_history(joint, minimize(bowl, [0, 0], constraints=separate, maxfev=80))


@pytest.mark.parametrize(
    "line",
    [
        {"type": "eq", "fun": lambda x: x[0] + x[1] - 1},
        LinearConstraint([1, 1], 1, 1),
        NonlinearConstraint(lambda x: [x[0] + x[1], x[0]], [1, -9], [1, 9]),
    ],
)
def test_equalities_hold_within_their_tolerance(line):
    result = minimize(bowl, [0, 0], constraints=line, equality_tolerance=1e-3, maxfev=1500)
    assert result.feasible
    assert result.maxcv == pytest.approx(abs(result.x.sum() - 1), abs=1e-12)
    assert result.maxcv <= 1e-3
    np.testing.assert_allclose(result.x, [2, -1], atol=5e-2)


def test_keep_feasible_makes_a_constraint_hard():
    class Spy:
        def start(self, setup):
            self.kinds = setup.constraint_kinds

        def propose(self, state):
            return None

    spy, limits = Spy(), NonlinearConstraint(disk_and_wall, -np.inf, 0, keep_feasible=[True, False])
    minimize(bowl, [0, 0], constraints=limits, strategy={"search": [spy]}, maxfev=2)
    assert spy.kinds == ["hard", "relaxable"]


def test_an_empty_feasible_set_gives_the_least_infeasible_point():
    result = minimize(bowl, [3, 3], constraints=NonlinearConstraint(in_disk, -np.inf, -1))
    assert (result.success, result.feasible, result.status) == (False, False, 4)
    assert result.maxcv == pytest.approx(1, abs=1e-3)
    assert "least infeasible" in result.message


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("failure", [lambda: np.nan, lambda: 1 / 0])
def test_sizes_are_learned_even_if_the_first_calls_fail(failure, workers):
    def simulate(x):
        return failure() if x[0] > -0.5 else (bowl(x), disk_and_wall(x))

    options = {"bounds": [(-1, 1)], "maxfev": 60, "on_error": "fail", "workers": workers}
    function = Recorded(simulate)
    learned = minimize(function, [0.9, 0], constraints=JointConstraint(), **options)
    stated = minimize(simulate, [0.9, 0], constraints=JointConstraint(ub=[0, 0]), **options)
    assert np.isnan(learned.history.fun[0])
    assert learned.feasible
    assert sorted(function.points) == sorted(points_of(learned))
    assert_same_history(learned, stated)


def test_a_constraint_that_changes_its_size_is_an_error():
    changing = {"type": "ineq", "fun": lambda x: [1, 1] if x.any() else [1, 1, 1]}
    with pytest.raises(ValueError, match="constraint 1 has 3 values, but gave 2") as caught:
        minimize(bowl, [0, 0], constraints=changing)
    assert caught.value.polymads_result.fun == 5


@pytest.mark.parametrize("seed", range(4))
def test_an_equality_is_met_closely_and_not_at_the_edge_of_its_tolerance(seed):
    circle = NonlinearConstraint(in_disk, 2, 2)
    found = minimize(lambda x: x[0] + x[1], [0.3 * seed, -1], constraints=circle, seed=seed)
    assert abs(in_disk(found.x) - 2) < 1e-9
    assert found.fun == pytest.approx(-2, abs=1e-8)

    line, bounds = NonlinearConstraint(sum, 1, 1), [(0.4, 5), (-5, 5), (-5, 5)]
    found = minimize(in_disk, [2, 0.5, seed], bounds=bounds, constraints=line)
    assert abs(sum(found.x) - 1) < 1e-9
    assert found.fun == pytest.approx(0.34, abs=1e-7)
