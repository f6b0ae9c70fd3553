"""`least_squares`, against SciPy's and against NIST's certified values."""

import inspect
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
import scipy.optimize
from numpy.testing import assert_allclose
from support import Recorded, assert_same_history

import polymads

# NIST's MGH09 (Kowalik and Osborne 1978), with its second start and its certified values.
X = np.array([4, 2, 1, 0.5, 0.25, 0.167, 0.125, 0.1, 0.0833, 0.0714, 0.0625])
Y = np.array([1957, 1947, 1735, 1600, 844, 627, 456, 342, 323, 235, 246]) / 1e4
START = [0.25, 0.39, 0.415, 0.39]
CERTIFIED = [1.9280693458e-01, 1.9128232873e-01, 1.2305650693e-01, 1.3606233068e-01]
CERTIFIED_ERRORS = [1.1435312227e-02, 1.9633220911e-01, 8.0842031232e-02, 9.0025542308e-02]
CERTIFIED_SQUARES = 3.0750560385e-04

TIMES = np.linspace(0, 4, 25)
MEASURED = 3 * np.exp(-1.3 * TIMES) + 0.4 + 0.02 * np.sin(37 * TIMES)
GUESS = [2.0, 1.0, 0.6]
TIGHT = {"ftol": 1e-14, "xtol": 1e-14, "gtol": 1e-14}


def enzyme(b):
    return b[0] * (X**2 + X * b[1]) / (X**2 + X * b[2] + b[3]) - Y


def decay(x, measured=MEASURED, *, weight=1.0):
    return weight * (x[0] * np.exp(-x[1] * TIMES) + x[2] - measured)


def test_the_signature_is_scipys():
    ours = inspect.signature(polymads.least_squares).parameters
    theirs = inspect.signature(scipy.optimize.least_squares).parameters
    assert list(ours)[: len(theirs)] == list(theirs)
    for name in ("jac", "bounds", "method", "ftol", "xtol", "gtol", "loss", "f_scale", "max_nfev"):
        assert ours[name].default == theirs[name].default


@pytest.mark.parametrize("options", [{}, {"workers": 4}, {"scale": "log"}, {"x_scale": START}])
def test_nists_certified_values(options):
    result = polymads.least_squares(enzyme, START, **options)
    assert result.success and result.undetermined == []
    assert_allclose(2 * result.cost, CERTIFIED_SQUARES, rtol=1e-7)
    assert_allclose(result.x, CERTIFIED, rtol=1e-3)
    assert_allclose(result.standard_errors, CERTIFIED_ERRORS, rtol=1e-2)


@pytest.mark.parametrize("loss", ["linear", "soft_l1", "huber", "cauchy", "arctan"])
def test_each_loss_gives_scipys_result(loss):
    spoilt = MEASURED + 2.0 * (np.arange(25) == 9)
    given = {"loss": loss, "f_scale": 0.1, "args": (spoilt,), "kwargs": {"weight": 2.0}}
    ours = polymads.least_squares(decay, GUESS, **given)
    theirs = scipy.optimize.least_squares(decay, GUESS, **given, **TIGHT)
    assert ours.success and theirs.keys() <= ours.keys()
    assert_allclose(ours.cost, theirs.cost, rtol=1e-7)
    assert_allclose(ours.x, theirs.x, rtol=1e-3)
    assert_allclose(ours.fun, decay(ours.x, spoilt, weight=2.0))
    assert_allclose(ours.jac, theirs.jac, atol=0.02)


def soft_l1(z):
    return np.array([2 * (np.sqrt(1 + z) - 1), (1 + z) ** -0.5, -0.5 * (1 + z) ** -1.5])


def test_a_function_as_loss_gives_scipys_result_and_resumes(tmp_path):
    spoilt = MEASURED + 2.0 * (np.arange(25) == 9)
    given = {"loss": soft_l1, "f_scale": 0.1, "args": (spoilt,)}
    polymads.least_squares(decay, GUESS, max_nfev=6, journal=tmp_path, **given)
    ours = polymads.least_squares(decay, GUESS, journal=tmp_path, **given)
    theirs = scipy.optimize.least_squares(decay, GUESS, **given, **TIGHT)
    assert ours.success and ours.resumed == 6
    assert_allclose(ours.cost, theirs.cost, rtol=1e-7)
    assert_allclose(ours.fun, decay(ours.x, spoilt))
    assert_allclose(ours.jac, theirs.jac, atol=0.02)
    assert_allclose(ours.history.outputs[0], decay(GUESS, spoilt))
    with pytest.raises(ValueError, match=r"shape \(3, 25\)"):
        polymads.least_squares(decay, GUESS, loss=np.sqrt)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(5))
def test_noisy_residuals_are_fitted(seed):
    random = np.random.default_rng(seed)
    result = polymads.least_squares(
        lambda x: decay(x) + 0.02 * random.normal(size=25), GUESS, noise=True, max_nfev=300
    )
    assert_allclose(result.x, polymads.least_squares(decay, GUESS).x, rtol=0.1)


def test_errors_under_noise_cover_the_true_parameters():
    times = np.linspace(0, 2, 12)

    def fitted(seed):
        random = np.random.default_rng(seed)
        data = 1 + times + 3 * np.exp(-2 * times) + 0.05 * random.normal(size=12)

        def misses(x):
            draw = x[0] + x[1] * times + 3 * np.exp(-2 * x[2] * times)
            return draw + 0.05 * random.normal(size=12) - data

        return polymads.least_squares(misses, [0, 0, 2], bounds=(-3, 4), max_nfev=300, seed=seed)

    fits = [fit for fit in map(fitted, range(20)) if fit.standard_errors is not None]
    assert len(fits) >= 16
    assert np.median([fit.standard_errors.max() for fit in fits]) < 0.1
    assert np.mean([np.abs(fit.x - 1) < 2.26 * fit.standard_errors for fit in fits]) > 0.85


def test_a_callback_that_returns_true_stops_nothing_as_in_scipy():
    result = polymads.least_squares(decay, GUESS, callback=lambda x: True)
    assert_same_history(result, polymads.least_squares(decay, GUESS))


def test_errors_and_correlations_are_those_of_curve_fit():
    result = polymads.least_squares(decay, GUESS)
    _, covariance = scipy.optimize.curve_fit(lambda _, *x: decay(x, 0), TIMES, MEASURED, GUESS)
    errors = np.sqrt(np.diag(covariance))
    assert_allclose(result.standard_errors, errors, rtol=1e-2)
    assert_allclose(result.correlations, covariance / np.outer(errors, errors), atol=1e-2)
    assert result.nfev < 40


def test_an_outlier_hardly_changes_the_errors_under_a_robust_loss():
    spoilt = MEASURED + 2.0 * (np.arange(25) == 9)
    robust = polymads.least_squares(decay, GUESS, args=(spoilt,), loss="cauchy", f_scale=0.05)
    clean = polymads.least_squares(decay, GUESS)
    assert_allclose(robust.standard_errors, clean.standard_errors, rtol=0.25)


def test_parameters_that_trade_off_are_named():
    result = polymads.least_squares(lambda x: decay([x[0] * x[3], x[1], x[2]]), [*GUESS, 1.0])
    assert result.success and result.undetermined == ["x1", "x4"]
    errors = polymads.least_squares(decay, GUESS).standard_errors
    assert_allclose(result.standard_errors, [np.inf, *errors[1:], np.inf], rtol=2e-2)


@pytest.mark.parametrize("form", [lambda *ends: ends, scipy.optimize.Bounds])
def test_bounds_are_kept_and_shown_as_active(form):
    bounds = form([0, 0, 0.5], [2.5, np.inf, np.inf])
    ours = polymads.least_squares(decay, GUESS, bounds=bounds)
    theirs = scipy.optimize.least_squares(decay, GUESS, bounds=bounds, **TIGHT)
    assert ours.success and list(ours.active_mask) == list(theirs.active_mask) == [1, 0, -1]
    assert_allclose(ours.x, theirs.x, rtol=1e-4)
    assert_allclose(ours.grad, theirs.grad, atol=1e-2)
    assert ours.history.x[:, 0].max() == 2.5 and ours.history.x[:, 2].min() == 0.5


def test_a_system_with_a_root_and_a_single_number():
    result = polymads.least_squares(lambda x: [10 * (x[1] - x[0] ** 2), 1 - x[0]], [-1.2, 1])
    assert result.success and result.cost < 1e-16 and result.nfev < 50
    assert_allclose(polymads.least_squares(lambda x: x[0] ** 2 - 2, 1).x, [2**0.5])


def test_the_budget_counts_every_call_and_a_short_run_has_no_errors():
    function = Recorded(decay)
    result = polymads.least_squares(function, GUESS, max_nfev=5)
    assert (result.nfev, len(function.points), result.status, result.success) == (5, 5, 0, False)
    assert result.standard_errors is None and np.isnan(result.jac).all()
    assert result.cost == result.history.fun.min()
    assert_allclose(result.history.outputs[0], decay(GUESS))


def test_a_target_is_a_cost():
    result = polymads.least_squares(decay, GUESS, target=0.05)
    assert result.success and result.cost <= 0.05 < result.history.fun[:-1].min()


@pytest.mark.parametrize("workers", [1, 3])
def test_a_resumed_fit_is_the_uninterrupted_one(tmp_path, workers):
    whole, function = polymads.least_squares(decay, GUESS, workers=workers), Recorded(decay)
    for budget in (2, 11, 500, 500):
        result = polymads.least_squares(
            function, GUESS, max_nfev=budget, workers=workers, journal=tmp_path
        )
    assert_same_history(result, whole)
    assert len(function.points) == whole.nfev
    assert (result.status, result.message) == (whole.status, whole.message)
    assert_allclose(result.standard_errors, whole.standard_errors)


def test_another_loss_keeps_the_journals_evaluations(tmp_path):
    function = Recorded(decay)
    first = polymads.least_squares(function, GUESS, journal=tmp_path)
    robust = {"loss": "soft_l1", "f_scale": 0.01}
    second = polymads.least_squares(function, GUESS, journal=tmp_path, **robust)
    assert second.resumed == first.nfev and len(set(function.points)) == len(function.points)
    expected = scipy.optimize.least_squares(decay, GUESS, **robust, **TIGHT)
    assert_allclose(second.cost, expected.cost, rtol=1e-6)


def test_processes_give_the_history_of_threads():
    threads = polymads.least_squares(decay, GUESS, workers=2)
    with ProcessPoolExecutor(2) as pool:
        assert_same_history(polymads.least_squares(decay, GUESS, executor=pool), threads)


def test_failures_are_passed_over_even_at_the_start():
    result = polymads.least_squares(lambda x: np.nan if x[0] <= 2 else decay(x), GUESS)
    assert result.success and result.failures > 0
    assert_allclose(result.x, polymads.least_squares(decay, GUESS).x, rtol=1e-3)
    nothing = polymads.least_squares(lambda _: np.nan, GUESS, max_nfev=5)
    assert not nothing.success and "No evaluation succeeded" in nothing.message


def test_a_callback_sees_residuals_and_may_stop_the_run():
    def callback(intermediate_result):
        assert_allclose(intermediate_result.fun, decay(intermediate_result.x))
        if intermediate_result.cost < 0.1:
            raise StopIteration

    result = polymads.least_squares(decay, GUESS, callback=callback)
    assert result.status == -2 and result.cost < 0.1
    assert result.nfev < polymads.least_squares(decay, GUESS).nfev


def test_an_exception_carries_the_fit_so_far():
    def fragile(x):
        if len(function.points) > 6:
            raise ZeroDivisionError
        return decay(x)

    function = Recorded(fragile)
    with pytest.raises(ZeroDivisionError) as raised:
        polymads.least_squares(function, GUESS)
    result = raised.value.polymads_result
    assert_allclose(result.cost, decay(result.x) @ decay(result.x) / 2)


@pytest.mark.parametrize(
    ("given", "error", "words"),
    [
        ({"loss": "hubert"}, ValueError, "huber"),
        ({"loss": "huber", "f_scale": 0}, ValueError, "f_scale"),
        ({"bounds": [(0, 9)] * 3}, ValueError, "lower, upper"),
        ({"bounds": ([0, 0], [9, 9])}, ValueError, "bounds"),
        ({"x_scale": [1, 0, 1]}, ValueError, "x_scale"),
        ({"ftol": -1}, ValueError, "ftol"),
        ({"max_nfev": -1}, ValueError, "max_"),
        ({"method": "newton"}, ValueError, "newton"),
        ({"verbose": 3}, ValueError, "verbose"),
    ],
)
def test_a_mistake_is_named_before_any_evaluation(given, error, words):
    function = Recorded(decay)
    with pytest.raises(error, match=words):
        polymads.least_squares(function, GUESS, **given)
    assert function.points == []


def test_residuals_of_the_wrong_shape_are_refused():
    with pytest.raises(ValueError, match="one dimension"):
        polymads.least_squares(lambda x: np.outer(x, x), GUESS)
    with pytest.raises(ValueError, match="has 3 values, but gave 2"):
        polymads.least_squares(lambda x: x if list(x) == GUESS else x[:2], GUESS)
