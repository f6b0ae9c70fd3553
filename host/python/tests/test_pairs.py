"""Choices and several goals, each beside the other features."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

import polymads

METALS = [{"name": name, "shift": shift} for name, shift in [("a b", 3), ("tin", 0), ("c", 1)]]
VARIABLES = [
    {"name": "metal", "choices": METALS},
    {"name": "x", "lower": -2, "upper": 3},
    {"name": "turn", "lower": 0, "upper": 360, "periodic": True, "when": "metal != 'c'"},
]


def costs(v, case=None):
    base = v["metal"].shift + 1 - np.cos(np.radians(v["turn"] - 355))
    return base + (v["x"] - 1) ** 2, base + (v["x"] + 1) ** 2


def cost(v, case=None):
    return costs(v)[0]


def fragile(function):
    return lambda v, case=None: function(v) if v["x"] < 2 and v["metal"] != "a b" else np.nan


def rough(function):
    return lambda v: 1.2 * np.array(function(v)) + 0.1 * v["x"]


@pytest.mark.parametrize(("goals", "function"), [(1, cost), (2, costs)])
@pytest.mark.parametrize(
    "feature",
    ["processes", "asynchronous", "failures", "surrogate", "cases", "noise", "warm start"],
)
def test_the_best_metal_is_found_with(feature, goals, function, tmp_path):
    options = {"variables": VARIABLES, "objectives": goals, "maxfev": 150}
    random = np.random.default_rng(0)
    with ProcessPoolExecutor(2) as pool:
        if feature == "warm start":
            polymads.minimize(function, journal=tmp_path, **options)
        options |= {
            "processes": {"executor": pool, "workers": 8},
            "asynchronous": {"workers": 3, "asynchronous": True},
            "failures": {"fun": fragile(function)},
            "surrogate": {"surrogate": rough(function)},
            "cases": {"cases": [{"name": "hot"}, {"name": "cold"}], "maxfev": 300},
            "noise": {"fun": lambda v: function(v) + random.normal(0, 0.02, goals), "noise": True},
            "warm start": {"warm_start": tmp_path / "history.csv", "maxfev": 1},
        }[feature]
        result = polymads.minimize(**{"fun": function, **options})
    assert result.variables["metal"] == "tin"
    assert np.max(function(result.variables)) < (0.05 if goals == 1 else 1.7)


def test_a_fit_picks_its_model_and_has_standard_errors_for_the_rest():
    times = np.arange(8)
    measured = 2 * np.exp(-0.5 * times) + 0.01 * np.cos(3 * times)
    variables = [
        {"name": "shape", "choices": [np.cos, np.exp, np.tanh]},
        {"name": "height", "lower": 0, "upper": 5},
        {"name": "rate", "lower": -2, "upper": 2},
    ]
    result = polymads.minimize(
        lambda v: v["height"] * v["shape"](v["rate"] * times),
        variables=variables,
        outputs=[{"name": "curve", "fit": measured}],
        maxfev=150,
    )
    assert result.variables["shape"] is np.exp
    assert result.x[1:] == pytest.approx([2, -0.5], abs=0.02)
    assert all(0 < error < 0.02 for error in result.standard_errors[1:])


@pytest.mark.parametrize("goals", [1, 2])
def test_no_point_breaks_a_rule_on_a_choices_property(goals):
    rule = {"name": "rule", "expression": "x + metal.shift", "max": 0.5, "hard": True}
    outputs = [*({"name": f"f{k}", "goal": "minimize"} for k in range(goals)), rule]
    seen = []
    result = polymads.minimize(
        lambda v: seen.append(v["x"] + v["metal"].shift) or costs(v)[:goals],
        variables=VARIABLES,
        outputs=outputs,
        maxfev=80,
    )
    assert max(seen) <= 0.5
    assert result.variables["metal"] == "tin"


def test_a_problem_file_gives_labels_and_a_front(tmp_path):
    (tmp_path / "p.toml").write_text("""[problem]
        command = ["awk", "{ print length($1) + $2, length($1) - $2 }"]
        variables = [{ name = "m", choices = ["iron", "tin"] }, { name = "x", values = [1, 2, 5] }]
        outputs = ["objective", "objective"]""")
    result = polymads.run(tmp_path / "p.toml")
    assert result.variables == {"m": "tin", "x": 2}
    assert result.front.variables["m"].tolist() == ["tin"] * 3
