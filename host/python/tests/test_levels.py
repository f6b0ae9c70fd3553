"""Levels of fidelity and earlier studies."""

import numpy as np
import pytest
from support import assert_same_history

from polymads import Optimizer, least_squares, minimize

LEVELS = [{"name": "coarse", "error": 0.1, "cost": 0.05}, {"name": "fine", "error": 0, "cost": 1}]
BOUNDS = [(-2, 3)] * 5
CENTRE = np.linspace(0.2, 1, 5)


def valley(x, shift=0.0):
    d = x - CENTRE - shift
    return float(np.sum(np.cosh(d)) - 5 + 4 * np.sum(np.diff(d) ** 2))


def model(x, fidelity=LEVELS[1]):
    return (1 + fidelity["error"]) * valley(x, fidelity["error"] * CENTRE)


def start(seed):
    return np.random.default_rng(seed).uniform(-1.5, 2.5, 5)


def cost(function, seed, **options):
    target = 1e-4 * valley(start(seed))
    result = minimize(function, start(seed), bounds=BOUNDS, target=target, maxfev=400, **options)
    assert result.stop_reason == "target" and result.fun == valley(result.x)
    return result.cost_spent


def test_a_coarse_level_saves_most_of_the_cost_and_a_misleading_one_adds_little():
    def opposite(x, fidelity):
        return valley(x) * (-1 if fidelity["error"] else 1)

    alone = np.median([cost(model, seed) for seed in range(9)])
    helped, misled = (
        np.median([cost(it, seed, fidelities=LEVELS) for seed in range(9)])
        for it in (model, opposite)
    )
    assert helped < 0.45 * alone and misled < 1.25 * alone
    result = minimize(opposite, start(0), bounds=BOUNDS, fidelities=LEVELS, maxfev=9)
    assert result.agreement["coarse"] == {"correlation": pytest.approx(-1), "dropped": True}


def test_an_earlier_study_does_the_same(tmp_path):
    costs = []
    for seed in range(9):
        near, opposite = tmp_path / f"near{seed}", tmp_path / f"opposite{seed}"
        minimize(valley, start(seed), args=(0.2,), bounds=BOUNDS, maxfev=70, journal=near)
        minimize(lambda x: -valley(x), start(seed), bounds=BOUNDS, maxfev=40, journal=opposite)
        costs.append([cost(valley, seed, learn_from=it) for it in (None, near, opposite)])
    alone, helped, misled = np.median(costs, axis=0)
    assert helped < 0.45 * alone and misled < 1.25 * alone


def test_the_result_has_the_variables_alone_and_the_costs():
    seen = []

    def recorded(x, fidelity):
        seen.append(fidelity)
        return model(x, fidelity)

    result = minimize(recorded, start(0), bounds=BOUNDS, fidelities=LEVELS, maxfev=15)
    assert result.x.shape == (5,) and result.history.x.shape == (result.nfev, 5)
    assert result.nfev == seen.count(LEVELS[1]) == result.fidelities["fine"]["evaluations"]
    assert 14 < result.cost_spent == pytest.approx(sum(it["cost"] for it in seen))
    assert result.cost_spent <= 15


def test_an_optimizer_and_a_resumed_run_take_the_same_way(tmp_path):
    options = {"bounds": BOUNDS, "fidelities": LEVELS, "workers": 2}
    whole = minimize(model, start(1), maxfev=14, **options)
    minimize(model, start(1), maxfev=4, journal=tmp_path, **options)
    assert_same_history(minimize(model, start(1), maxfev=14, journal=tmp_path, **options), whole)
    with Optimizer(start(1), maxfev=14, **options) as optimizer:
        while trials := list(optimizer):
            for trial in trials:
                optimizer.tell(trial, model(trial.x, trial.fidelity))
    assert_same_history(optimizer.result(), whole)


def test_an_exception_at_a_lower_level_is_only_a_notice(caplog):
    def fragile(x, fidelity):
        return valley(x) / (not fidelity["error"])

    result = minimize(fragile, start(0), bounds=BOUNDS, fidelities=LEVELS, target=1e-6)
    assert result.success and result.fidelities["coarse"]["cost"] < 1
    assert caplog.text.count("ZeroDivisionError") == 1


def test_the_cheap_level_finds_the_other_basin():
    def basins(x, fidelity=LEVELS[1]):
        near, far = np.sum((x + 2) ** 2), 4 * np.sum((x - 3) ** 2) - 3
        return min(near, far) + fidelity["error"] * x[0]

    def found(**options):
        runs = (
            minimize(basins, [-3, -1], bounds=[(-5, 5)] * 2, maxfev=45, seed=seed, **options)
            for seed in range(12)
        )
        return sum(it.fun < -2.9 for it in runs)

    assert found(fidelities=LEVELS) >= max(found() + 3, 10)


@pytest.mark.parametrize("workers", [1, 3])
def test_a_fit_takes_both(tmp_path, workers):
    times = np.linspace(0, 4, 12)

    def residuals(x, rate=0.7, fidelity=LEVELS[1]):
        decay = np.exp(-x[1] * times * (1 + fidelity["error"] * times / 4))
        return x[0] * decay + x[2] - 2 * np.exp(-rate * times) - 1

    least_squares(residuals, [1, 2, 0], args=(0.9,), journal=tmp_path)
    for options in ({"fidelities": LEVELS}, {"learn_from": tmp_path}):
        result = least_squares(residuals, [1, 2, 0], workers=workers, **options)
        np.testing.assert_allclose(result.x, [2, 0.7, 1], atol=1e-6)
        assert result.jac.shape == (12, 3) and "surrogate" in result.history.step


VARIABLES = [{"name": it, "lower": 0.5, "upper": 6, "start": 5} for it in "ab"]
OUTPUTS = [{"name": "mass", "goal": "minimize"}, {"name": "sag", "max": 1}]
FEATURES = {
    "cases": ({"cases": [{"load": 0.5}, {"load": 1}]}, 9),
    "choices": ({"variables": [*VARIABLES, {"name": "alloy", "choices": ["2", "1", "1.5"]}]}, 9),
    "integers": ({"variables": [it | {"granularity": 1} for it in VARIABLES]}, 9),
    "formulas": (
        {
            "outputs": [
                {"name": "mass"},
                OUTPUTS[1],
                OUTPUTS[0] | {"name": "f", "expression": "2*mass"},
            ]
        },
        18,
    ),
    "deviations": (
        {"variables": [it | {"deviation": 0.02} for it in VARIABLES], "reliability": 0.99},
        9.066,
    ),
    "goals": ({"outputs": [OUTPUTS[0], {"name": "sag", "goal": "minimize"}]}, None),
}


@pytest.mark.parametrize("feature", FEATURES)
def test_both_work_with_each_feature(tmp_path, feature):
    changes, least = FEATURES[feature]
    options = {"variables": VARIABLES, "outputs": OUTPUTS, "maxfev": 70} | changes

    def beam(x, case=None, fidelity=LEVELS[1]):
        load = (case or {"load": 1})["load"] * (1 - fidelity["error"])
        return (x["a"] + x["b"]) * float(x.get("alloy", 1)), load * (1 / x["a"] + 4 / x["b"])

    minimize(lambda *given: beam(*given, fidelity=LEVELS[0]), journal=tmp_path, **options)
    for source in ({"fidelities": LEVELS}, {"learn_from": tmp_path}):
        result = minimize(beam, **options, **source)
        assert result.feasible and list(result.outputs.values())[:2] == list(beam(result.variables))
        assert not any(it["dropped"] for it in result.agreement.values())
        if least:
            assert result.fun == pytest.approx(least, rel=3e-3)
        else:
            assert np.median(result.front.fun.prod(axis=1)) < 9.3
