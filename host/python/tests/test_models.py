"""Models and acquisition rules in Python."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from support import bowl, points_of

import polymads
from polymads.strategies import Warp

BOX = {"x0": [3, 3], "bounds": [(-5, 5)] * 2, "maxfev": 120}
#: Otherwise these functions, which are sums, would spend the budget on searches along the axes.
EAGER = {"sampler": {"axes": False}}


@pytest.fixture(scope="module")
def example():
    return runpy.run_path(Path(__file__).parents[3] / "examples/python/own_model.py")


@pytest.fixture
def driven(example, monkeypatch):
    """Minimizes with the example's regressor, which must be consulted and change the run."""
    regressor, copies = example["Regressor"], set()
    predict = regressor.predict
    monkeypatch.setattr(regressor, "predict", lambda it, x: copies.add(it) or predict(it, x))

    def minimize(function, instances, **options):
        result = polymads.minimize(
            function, strategy={**EAGER, "model": example["model"]}, **options
        )
        assert len(copies) >= instances and example["model"] not in copies
        assert not result.skipped
        assert points_of(result) != points_of(
            polymads.minimize(function, strategy=EAGER, **options)
        )
        return result

    return minimize


def test_a_regressor_drives_a_run_with_constraints(driven):
    disk = {"type": "ineq", "fun": lambda x: 2 - x @ x}
    result = driven(sum, 2, constraints=disk, **BOX)
    assert result.feasible and result.fun < -1.99


def test_a_regressor_drives_a_run_with_choices(driven):
    variables = [
        {"name": "metal", "choices": ["tin", "steel", "iron", "copper"]},
        {"name": "size", "lower": 0, "upper": 10},
    ]

    def cost(x):
        return (x["size"] - len(x["metal"])) ** 2 + (len(x["metal"]) - 4) ** 2

    result = driven(cost, 1, variables=variables, maxfev=120)
    assert result.variables["metal"] == "iron" and result.fun < 1e-3


def test_a_regressor_drives_a_run_with_two_goals(driven):
    result = driven(
        lambda x: [x @ x, (x[0] - 1) ** 2 + x[1] ** 2], 2, objectives=2, **BOX | {"maxfev": 60}
    )
    assert np.sum(np.abs(result.front.x[:, 1]) < 0.2) >= 8


class Nearest:
    """Predicts the nearest row's values, on a warped scale."""

    def fit(self, data):
        self.data, self.warps = data, [Warp(data.values.min(), 2.0)]

    def predict(self, inputs):
        distances = np.linalg.norm(inputs[:, None] - self.data.inputs, axis=2)
        means = self.warps[0].apply(self.data.values[distances.argmin(axis=1)])
        return means, distances.min(axis=1)


class Bound:
    def __init__(self):
        self.seen = []

    def score(self, predictions):
        self.seen.append(predictions)
        return (predictions.deviations - predictions.means).sum(axis=1)


def test_a_rule_scores_the_models_predictions_on_its_scale():
    rule = Bound()
    result = polymads.minimize(
        bowl, strategy={**EAGER, "model": Nearest(), "acquisition": rule}, **BOX
    )
    assert result.fun < 1e-6 and rule.seen
    for seen in rule.seen:
        assert seen.means.shape == seen.deviations.shape == (len(seen.log_feasibility), 1)
        assert seen.means.max() <= Warp(0, 2).apply(result.history.fun.max()) + seen.front[0, 0]


def test_a_warp_can_be_undone():
    warp, values = Warp(1, 2), [1 - 2 * np.sinh(2), 1, 1 + 2 * np.sinh(1)]
    np.testing.assert_allclose(warp.apply(values), [-3, 1, 3])
    np.testing.assert_allclose(warp.undo(warp.apply(values)), values)
    assert Warp().apply(1e9) == 1e9


@pytest.mark.parametrize(
    ("predict", "error", "words"),
    [
        (lambda _, x: x[:, 0], TypeError, "the means and the deviations"),
        (lambda _, x: (x, x), ValueError, "Nearest.predict must return shape"),
        (lambda _, x: 1 / 0, ZeroDivisionError, "division"),
    ],
)
def test_a_mistake_in_a_model_is_raised(monkeypatch, predict, error, words):
    monkeypatch.setattr(Nearest, "predict", predict)
    with pytest.raises(error, match=words):
        polymads.minimize(bowl, strategy={**EAGER, "model": Nearest()}, **BOX)


def test_a_model_that_predicts_nan_is_skipped(monkeypatch):
    monkeypatch.setattr(Nearest, "predict", lambda _, x: (x[:, 0] * np.nan, x[:, 0] ** 2))
    result = polymads.minimize(bowl, strategy={**EAGER, "model": Nearest()}, **BOX)
    assert result.fun < 1e-6 and "model `python:Nearest`" in str(result.skipped)


def test_an_experiment_names_a_model_and_a_rule(tmp_path, monkeypatch):
    scored = []
    monkeypatch.setattr(Bound, "score", lambda _, it: scored.append(it) or -it.means[:, 0])
    monkeypatch.setattr(Nearest, "predict", lambda _, x: (x[:, 0], np.full(len(x), 0.375)))
    (tmp_path / "sphere.toml").write_text(
        "problem = { builtin = 'sphere', dimension = 2, lower = -4, upper = 5 }"
    )
    (tmp_path / "own.toml").write_text(
        """problems = ["sphere.toml"]
        budget = 80
        seeds = 1
        [[strategies]]
        label = "own"
        sampler = { axes = false }
        model = "python:Nearest"
        acquisition = "python:Bound"
        """
    )
    polymads.bench(tmp_path / "own.toml", [Nearest, Bound], out=tmp_path / "out", jobs=1)
    assert scored and all((it.deviations == 0.375).all() for it in scored)
