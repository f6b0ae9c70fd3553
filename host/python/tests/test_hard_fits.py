"""Fits whose start says little of their variables' scales."""

import itertools

import numpy as np
import pytest

import polymads

PLACES = np.linspace(0, 1, 25)


@pytest.mark.parametrize(("first", "span"), [(0, 3e5), (2000, 24), (0, 1e-4), (0, 1)])
def test_a_parabola_is_fitted_over_any_axis(first, span):
    data = 2 + 3 * PLACES - 4 * PLACES**2 + 0.02 * np.sin(40 * PLACES)
    terms = np.vander(first + span * PLACES, 3)
    fit = polymads.least_squares(lambda x: terms @ x - data, np.ones(3))
    assert fit.success
    assert fit.cost == pytest.approx(0.002393, rel=1e-3)
    assert fit.nfev < 150


@pytest.mark.parametrize("origin", [0, 1e2, 1e4, 1e7, 1e9])
def test_a_narrow_line_is_fitted_wherever_it_lies(origin):
    axis = np.linspace(-7, 7, 81)

    def line(x):
        return x[0] / (1 + ((origin + 1.5 * axis - x[1]) / x[2]) ** 2) + x[3]

    data = line([5, origin + 0.75, 1.5, 1]) + 0.05 * np.sin(37 * axis)
    fit = polymads.least_squares(lambda x: line(x) - data, [4, origin, 1.95, 0.5])
    assert fit.cost == pytest.approx(0.0380757, rel=1e-5)
    assert fit.nfev < 100


@pytest.mark.parametrize("offset", [1e-5, 1e-10, 1e-20])
def test_a_tiny_start_is_no_scale(offset):
    times = np.arange(12)
    fit = polymads.least_squares(lambda x: x[0] * times + x[1] - 2 * times - 5, [1, offset])
    assert fit.x == pytest.approx([2, 5])


@pytest.mark.filterwarnings("ignore:overflow")
def test_a_rate_comes_back_from_where_it_has_no_effect():
    # NIST's BoxBOD.
    days, demand = np.array([[1, 2, 3, 5, 7, 10], [109, 149, 149, 191, 213, 224]])
    fit = polymads.least_squares(lambda x: x[0] * (1 - np.exp(-x[1] * days)) - demand, [1, 1])
    assert fit.x == pytest.approx([213.80940889, 0.54723748542], rel=1e-4)


@pytest.mark.filterwarnings("ignore:overflow")
def test_a_perfect_fit_determines_its_parameters():
    times = np.linspace(0, 1.15, 24)

    def decays(x):
        return x[0] * np.exp(-x[1] * times) + x[2] * np.exp(-x[3] * times)

    for start in itertools.product([1, 2, 3], [1, 1.5, 2.5], [1, 3, 6], [3.5, 4, 6]):
        fit = polymads.least_squares(lambda x: decays(x) - decays([1, 2, 2, 3]), start)
        assert fit.cost < 1e-15
        assert fit.undetermined == []


def test_a_large_system_stops_soon_after_it_is_solved():
    def broyden(x):
        beside = np.r_[0, x, 0]
        return (3 - 2 * x) * x - beside[:-2] - 2 * beside[2:] + 1

    fit = polymads.least_squares(broyden, -np.ones(40))
    assert fit.success
    assert fit.nfev < np.argmax(fit.history.fun < 1e-16) + 3 * 41


def test_a_fit_that_its_budget_cuts_short_claims_no_success():
    times = np.arange(12)
    fits = (
        polymads.least_squares(lambda x: x[0] * times + x[1] - 5, [1, 1e-20], max_nfev=budget)
        for budget in range(5, 120, 3)
    )
    assert {(fit.success, fit.cost < 1e-9) for fit in fits} - {(False, True)} == {
        (False, False),
        (True, True),
    }


def test_a_staircase_is_descended_to_its_foot():
    for seed in range(4):
        assert (
            polymads.minimize(lambda x: np.floor(abs(x - 7.5)).sum(), [0.5] * 3, seed=seed).fun == 0
        )
