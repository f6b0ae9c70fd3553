"""Callbacks, starts, workers, seeds and tolerances mean what they do in SciPy."""

import multiprocessing.pool
import os

import numpy as np
import pytest
import scipy.optimize
from scipy.optimize import Bounds
from support import OPTIMUM, Recorded, assert_same_history, bowl, points_of, rosenbrock

import polymads
from polymads import minimize

# An option that is ignored must fail its test.
pytestmark = pytest.mark.filterwarnings("error::scipy.optimize.OptimizeWarning")


@pytest.mark.parametrize("stop", [{"maxfev": 1}, {"maxfev": 7}, {"target": 4.9}, {"maxfev": 33}])
@pytest.mark.parametrize("workers", [1, 3])
def test_the_callback_sees_the_best_point_however_soon_the_run_ends(stop, workers):
    seen = []
    result = minimize(bowl, [0, 0], callback=seen.append, workers=workers, **stop)
    assert list(seen[-1]) == list(result.x)


def test_the_callback_of_a_problem_file_sees_the_best_point(problem):
    seen = []
    result = polymads.run(problem, callback=seen.append, maxfev=2)
    assert list(seen[-1]) == list(result.x)


def test_an_exception_in_the_last_callback_carries_the_result():
    with pytest.raises(ZeroDivisionError) as caught:
        minimize(bowl, [0, 0], callback=lambda x: 1 / 0, maxfev=1)
    assert caught.value.polymads_result.fun == 5


@pytest.mark.parametrize(
    "callback",
    [lambda x: True, lambda intermediate_result: np.True_, lambda x, state: state.nit == 1],
)
def test_a_callback_that_returns_true_stops_the_run(callback):
    result = minimize(rosenbrock, [-1.2, 1], callback=callback, maxiter=5)
    assert (result.status, result.stop_reason, result.nit) == (99, "callback", 1)


@pytest.mark.filterwarnings("ignore:.*is a method of SciPy's")
@pytest.mark.parametrize(
    ("method", "answer", "stops"),
    [("trust-constr", True, True), ("Nelder-Mead", True, False), (None, 12, False)],
)
def test_true_stops_only_where_scipy_heeds_it(method, answer, stops):
    result = minimize(rosenbrock, [-1.2, 1], method=method, callback=lambda x: answer, maxiter=5)
    assert (result.stop_reason == "callback") == stops


@pytest.mark.parametrize("bounds", [[(0, 4), (-9, 1)], Bounds([0, -9], [4, 1])])
def test_bounds_alone_start_in_their_middle(bounds):
    result = minimize(bowl, bounds=bounds)
    assert points_of(result)[0] == (2, -4)
    np.testing.assert_allclose(result.x, OPTIMUM, atol=1e-6)
    assert list(polymads.Optimizer(bounds=bounds).ask().x) == [2, -4]


def test_the_middle_heeds_scales_and_integers():
    options = {"scale": ["log", "linear"], "integrality": [0, 1], "maxfev": 1}
    assert minimize(bowl, bounds=[(1, 100), (0, 4.4)], **options).x == pytest.approx([10, 2])


def test_minus_one_workers_are_all_cores(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda process: {0, 1, 2}, raising=False)
    result = minimize(bowl, [0, 0], workers=-1, maxfev=30)
    assert_same_history(result, minimize(bowl, [0, 0], workers=3, maxfev=30))


def test_a_map_gets_rounds_of_its_pools_size():
    with multiprocessing.pool.ThreadPool(3) as pool:
        result = minimize(bowl, [0, 0], workers=pool.map, maxfev=31)
    assert_same_history(result, minimize(bowl, [0, 0], workers=3, maxfev=31))
    assert_same_history(minimize(bowl, [0, 0], workers=map), minimize(bowl, [0, 0]))


def test_a_map_that_drops_results_is_named():
    with pytest.raises(TypeError, match="result for each"):
        minimize(bowl, [0, 0], workers=lambda function, points: [])


@pytest.mark.parametrize("name", ["seed", "rng"])
@pytest.mark.parametrize("source", [np.random.default_rng, np.random.RandomState, np.random.PCG64])
def test_a_generator_seeds_the_run_and_advances(name, source):
    def points(generator):
        return points_of(minimize(bowl, [0, 0], method="qrmads", maxfev=20, **{name: generator}))

    generator = source(1)
    assert points(generator) == points(source(1)) != points(generator)


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ({"rhobeg": 0.01}, {"initial_step": 0.01}),
        ({"initial_tr_radius": 7, "scale": True}, {"initial_step": 7}),
        ({"xatol": 1e-2, "tol": 1e-7}, {"tol": 1e-2}),
        ({"final_tr_radius": 1e-2}, {"tol": 1e-2}),
        ({"rhoend": 1e-2}, {"tol": 1e-2}),
        ({"f_target": 0.5}, {"target": 0.5}),
    ],
)
def test_scipys_names_for_options(theirs, ours):
    result = scipy.optimize.minimize(rosenbrock, [-1.2, 1], method=minimize, options=theirs)
    assert_same_history(result, minimize(rosenbrock, [-1.2, 1], **ours))
    assert points_of(result) != points_of(minimize(rosenbrock, [-1.2, 1]))


def steep(x):
    return 1e4 * np.abs(x - [0.123456789, -2.3456789]).sum()


def test_fatol_goes_on_past_xatol_until_the_objective_is_flat(tmp_path):
    options = {"method": "orthomads", "xatol": 1e-2}
    function = Recorded(steep)
    rough, fine = minimize(steep, [0, 0], **options), minimize(function, [0, 0], fatol=1, **options)
    assert fine.success
    assert fine.fun < 1 < rough.fun
    assert function.points == points_of(fine)
    assert fine.nfev == len(set(function.points)) < minimize(steep, [0, 0], method="orthomads").nfev
    assert_same_history(rough, minimize(steep, [0, 0], fatol=np.inf, **options))
    again = Recorded(steep)
    for budget in (rough.nfev + 3, None, None):
        resumed = minimize(again, [0, 0], fatol=1, journal=tmp_path, maxfev=budget, **options)
    assert_same_history(resumed, fine)
    assert again.points == function.points


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"x0": None}, ValueError, "x0, or finite bounds"),
        ({"x0": None, "bounds": [(0, 1), (0, None)]}, ValueError, "x0, or finite bounds"),
        ({"seed": 1, "rng": 2}, ValueError, "twice"),
        ({"fatol": -1}, ValueError, "fatol"),
        ({"catol": np.nan}, ValueError, "constraint_tolerance"),
        ({"workers": -2}, ValueError, "workers"),
        ({"workers": map, "asynchronous": True}, ValueError, "rounds"),
    ],
)
def test_bad_input_is_refused_before_any_evaluation(arguments, error, words):
    function = Recorded(bowl)
    with pytest.raises(error, match=words):
        minimize(function, **{"x0": [0, 0], **arguments})
    assert not function.points
