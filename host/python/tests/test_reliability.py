"""Designs that keep their limits as they are built. A plane's yield is known."""

import numpy as np
import pytest
from scipy.special import ndtr, ndtri
from support import Recorded

from polymads import Optimizer, minimize

PLANE = [{"name": "cost", "goal": "minimize"}, {"name": "sum", "min": 10}]
SQUARE = {"x0": [8, 8], "bounds": [(0, 20)] * 2, "outputs": PLANE}


def plane(x):
    return x[0] ** 2 + 2 * x[1] ** 2, x[0] + x[1]


def failures(x, deviations=(0.3, 0.4)):
    return ndtr((10 - x[0] - x[1]) / np.hypot(*deviations))


def holds(reliability, truth):
    return reliability.interval[0] <= 1 - truth <= reliability.interval[1]


@pytest.mark.parametrize(("seed", "allowed"), [(0, 0.2), (1, 1e-2), (2, 1e-4), (3, 1e-6)])
@pytest.mark.parametrize("workers", [1, 4])
def test_a_design_fails_nearly_as_often_as_it_may(seed, allowed, workers):
    options = {"seed": seed, "workers": workers, "reliability": 1 - allowed}
    found = minimize(plane, deviation=[0.3, 0.4], **SQUARE, **options)
    assert found.success and found.reliability.met
    assert 0.55 * allowed < failures(found.x) < 1.1 * allowed
    assert found.fun < 1.02 * 2 / 3 * (10 - 0.5 * ndtri(allowed)) ** 2
    assert found.reliability.estimate == pytest.approx(1 - failures(found.x), abs=0.15 * allowed)
    assert found.reliability.cause == "x2"


def test_limits_share_the_failures_and_both_sides_of_a_kink_count():
    outputs = [
        {"name": "a", "goal": "minimize", "min": 1},
        {"name": "b"},
        {"name": "off", "expression": "abs(b - 5)", "max": 0.29},
    ]
    found = minimize(lambda x: x, [3, 5.1], outputs=outputs, deviation=0.1, reliability=0.99)
    own = ndtr((1 - found.x[0]) / 0.1)
    both = ndtr((4.71 - found.x[1]) / 0.1) + ndtr((found.x[1] - 5.29) / 0.1)
    assert 0.006 < own + both < 0.011
    assert found.reliability.limits["off"]["share"] == pytest.approx(both / (own + both), abs=0.1)
    assert [found.reliability.limits[name]["cause"] for name in ("a", "off")] == ["x1", "x2"]


def test_deviated_values_leave_bounds_and_lists_and_designs_do_not():
    function = Recorded(
        lambda v: (v["size"] * v["alloy"].price, v["size"] * v["alloy"].strength - v["load"])
    )
    alloys = [{"name": "a", "price": 1, "strength": 1}, {"name": "b", "price": 1.5, "strength": 2}]
    found = minimize(
        function,
        variables=[
            {"name": "size", "values": [5, 6, 7, 8, 10, 14], "start": 14, "deviation": "1%"},
            {"name": "alloy", "choices": alloys},
        ],
        constants={"load": {"value": 10, "deviation": {"lognormal": 0.1}}},
        outputs=[
            {"name": "cost", "goal": "minimize"},
            {"name": "room", "min": 0, "reliability": 0.99},
        ],
    )
    assert (found.variables["size"], found.variables["alloy"]) == (7, "b")
    assert found.success
    assert set(found.history.variables["size"]) <= {5, 6, 7, 8, 10, 14}
    assert found.nfev > len(found.history)


def test_an_unreachable_reliability_is_no_success():
    outputs = [{"name": "cost", "goal": "minimize"}, {"name": "gap", "min": 4.9, "max": 5.1}]
    found = minimize(lambda x: [x[0]] * 2, [5], outputs=outputs, deviation=0.1, reliability=0.99)
    assert not (found.success or found.feasible or found.reliability.met)
    assert found.reliability.estimate == pytest.approx(2 * ndtr(1) - 1, abs=0.03)
    assert "conflict are those of gap" in found.message


def test_a_run_that_is_cut_short_claims_no_more_than_it_has_shown():
    for budget in range(5, 90, 7):
        found = minimize(plane, deviation=[0.3, 0.4], reliability=0.99, maxfev=budget, **SQUARE)
        assert not found.feasible or failures(found.x) < 0.011
    assert found.feasible


def test_the_simulators_own_scatter_counts():
    def noisy(random):
        return lambda x: (plane(x)[0], plane(x)[1] + 0.5 * random.normal())

    options = {"noise": True, "reliability": 0.95, "maxfev": 400, **SQUARE}
    found = [
        minimize(noisy(np.random.default_rng(seed)), seed=seed, **options) for seed in range(5)
    ]
    assert 0.01 < np.median([failures(it.x) for it in found]) < 0.075


def test_every_design_of_a_front_is_reliable():
    outputs = [{"name": name, "goal": "minimize"} for name in "ab"] + [PLANE[1]]
    options = {**SQUARE, "outputs": outputs, "bounds": [(1, 20)] * 2, "maxfev": 400}
    found = minimize(lambda x: (*x, sum(x)), deviation="5%", reliability=0.99, **options)
    truths = [failures(x, 0.05 * x) for x in found.front.x]
    assert len(truths) > 10 and max(truths) < 0.02 and np.median(truths) > 0.003


def test_a_resume_repeats_nothing_and_another_demand_loses_nothing(tmp_path):
    options = {"deviation": [0.3, 0.4], **SQUARE}
    whole = minimize(plane, reliability=0.99, maxfev=100, **options)
    function = Recorded(plane)
    for budget in range(10, 101, 9):
        resumed = minimize(function, reliability=0.99, maxfev=budget, journal=tmp_path, **options)
    assert len(function.points) == 100 and np.array_equal(resumed.x, whole.x)
    assert resumed.reliability == whole.reliability

    stricter = minimize(function, reliability=0.9999, maxfev=160, journal=tmp_path, **options)
    assert len(function.points) == 160 and 5e-5 < failures(stricter.x) < 1.1e-4


def test_it_can_be_asked_and_told():
    with Optimizer(deviation=[0.3, 0.4], reliability=0.99, **SQUARE) as optimizer:
        for trial in optimizer:
            optimizer.tell(trial, plane(trial.x))
        assert 0.006 < failures(optimizer.result().x) < 0.011


def test_a_verification_measures_rare_and_frequent_failures():
    def verified(total, seed):
        options = {**SQUARE, "x0": [total / 2] * 2, "seed": seed}
        found = minimize(plane, deviation=[0.3, 0.4], verify=300, **options)
        assert found.reliability.draws == 300 and found.nfev < 330
        assert 1 - found.reliability.interval[0] < 2 * failures(found.x)
        return holds(found.reliability, failures(found.x))

    assert sum(verified(total, seed) for total in (10, 11, 12.4) for seed in range(7)) >= 18


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"deviation": -1}, "must be 0 or more"),
        ({"deviation": "1%"}, "value that can be zero"),
        ({"deviation": {"lognormal": 0.1}}, "value that can be zero"),
        ({"deviation": {"gauss": 0.1}}, "gauss"),
        ({"deviation": 1, "reliability": 99}, "is a probability"),
        ({"deviation": 1, "reliability": 0}, "is a probability"),
        ({"reliability": 0.9}, "something that scatters"),
        ({"deviation": 1, "x0": [1] * 101, "bounds": None}, "the limit is 100"),
        ({"verify": 10}, "deviation"),
    ],
)
def test_a_mistake_is_named_before_any_simulation(options, words):
    with pytest.raises(ValueError, match=words):
        minimize(lambda x: 1 / 0, **SQUARE | options)


def test_a_verification_is_not_mixed_with_another_runs_designs(tmp_path):
    minimize(plane, deviation=0.3, maxfev=10, journal=tmp_path, **SQUARE)
    with pytest.raises(ValueError, match="a folder of its own"):
        minimize(plane, deviation=0.3, verify=10, journal=tmp_path, **SQUARE)


def test_failures_that_no_single_deviation_shows_end_the_run_without_a_claim():
    twist = {"name": "twist", "expression": "(x2 - 1) * (x3 - 1)", "max": 0.01}
    bounds = [(0, 3), (1, 1), (1, 1)]
    options = {"deviation": [0, 0.1, 0.1], "integrality": [1, 0, 0], "reliability": 0.99}
    found = minimize(sum, [2, 1, 1], bounds=bounds, outputs=[PLANE[0], twist], **options)
    assert not found.success and found.nfev < 50
    assert found.reliability.estimate == pytest.approx(0.896, abs=0.02)
