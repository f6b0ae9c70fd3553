"""`sample`, `explain` and `predict`."""

import json
import math
import subprocess
import sys

import numpy as np
import pytest

import polymads

SQUARE = [(0, 1)] * 2


def explained(folder, fun, count, **options):
    polymads.minimize(fun, sample=count, journal=folder, **options)
    return polymads.explain(folder)


def totals(explanation, output="f"):
    return {name: it["total"] for name, it in explanation.influence[output].items()}


def test_the_figures_are_the_commands_and_need_no_simulation(tmp_path):
    calls = []

    def product(x):
        calls.append(x)
        return x[0] * x[1]

    found = explained(tmp_path, product, 30, bounds=SQUARE, workers=2)
    words = [sys.executable, "-m", "polymads._command", "explain", tmp_path, "--json"]
    printed = json.loads(subprocess.run(words, check=True, capture_output=True).stdout)
    assert {key: getattr(found, key) for key in printed} == printed and len(calls) == 30
    own = found.influence["f"]["x1"]
    assert [own["first"], own["total"]] == pytest.approx([3 / 7, 4 / 7], abs=0.01)
    table = np.array([[0.5, 0.5], [0.2, 0.9]])
    assert found.predict(table).outputs["f"] == pytest.approx([0.25, 0.18], abs=2e-3)
    assert found.predict(table[1]).outputs == {"f": found.predict(table).outputs["f"][1]}


def test_a_question_starts_from_the_best_point_and_takes_labels(tmp_path):
    variables = [
        {"name": "rate", "lower": 1, "upper": 1e4, "scale": "log"},
        {"name": "angle", "lower": 0, "upper": 360, "periodic": True},
        {"name": "metal", "choices": ["tin", "lead", "zinc"]},
    ]

    def cost(x):
        extra = {"tin": 0, "lead": 3, "zinc": 1}[x["metal"]]
        return x["base"] + math.log10(x["rate"]) + math.cos(math.radians(x["angle"])) + extra

    options = {"variables": variables, "constants": {"base": 2}, "journal": tmp_path}
    best = polymads.minimize(cost, sample=50, **options)
    found, variances = polymads.explain(tmp_path), {"rate": 4 / 3, "angle": 1 / 2, "metal": 14 / 9}
    shares = {name: it / sum(variances.values()) for name, it in variances.items()}
    assert totals(found) == pytest.approx(shares, abs=0.02)
    assert found.effects["f"]["metal"]["values"] == ["tin", "lead", "zinc"]
    assert found.effects["f"]["metal"]["means"] == pytest.approx([4, 7, 5], abs=0.05)
    changes = {"metal": "lead", "rate": 300}
    answer = found.predict(changes)
    assert answer.outputs["f"] == pytest.approx(cost(best.variables | changes), abs=0.05)
    assert 0 < answer.deviations["f"] < 0.1
    for mistake, words in [
        ({"rat": 2}, "did you mean `rate`"),
        ({"rate": 1e5}, "`rate`"),
        ({"base": 3}, "constant"),
        ([1, 2], "3 coordinates"),
    ]:
        with pytest.raises(ValueError, match=words):
            found.predict(mistake)


def test_a_model_in_python_serves(tmp_path):
    class Plane:
        def fit(self, data):
            self.slopes = np.linalg.lstsq(np.insert(data.inputs, 0, 1, axis=1), data.values)[0]

        def predict(self, inputs):
            means = np.insert(inputs, 0, 1, axis=1) @ self.slopes
            return means, np.zeros_like(means)

    curved = explained(
        tmp_path, lambda x: x[0] + 0.3 * math.cos(2 * math.pi * x[1]) / 2, 40, bounds=SQUARE
    )
    flat = polymads.explain(tmp_path, model=Plane())
    assert flat.model == "python:Plane" and totals(flat)["x2"] < 0.02 < 0.1 < totals(curved)["x2"]
    assert flat.errors["f"]["relative"] > 0.3 > 0.02 > curved.errors["f"]["relative"]
    assert flat.influence["f"]["x2"]["total_interval"][1] > totals(curved)["x2"]


def test_a_cluster_has_no_indices_but_is_predicted_from_within(tmp_path):
    def bowl(x):
        return float(np.sum((x - 0.3) ** 2))

    polymads.minimize(
        bowl, [0.4] * 3, method="orthomads", bounds=[(-9, 9)] * 3, maxfev=200, journal=tmp_path
    )
    found = polymads.explain(tmp_path)
    assert found.influence == {"f": None} and "polymads sample" in found.unsupported["f"]
    assert found.predict({"x1": 0.8}).outputs["f"] == pytest.approx(0.25, abs=0.02)


def test_a_short_history_says_what_is_needed(tmp_path):
    with pytest.raises(ValueError, match="10 evaluations that worked are needed"):
        explained(tmp_path, sum, 5, bounds=SQUARE)
