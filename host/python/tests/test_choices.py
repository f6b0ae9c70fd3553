"""Variables by name: choices, listed values and conditions."""

import numpy as np
import pytest

import polymads

MATERIALS = [
    {"name": "steel", "density": 7.85, "modulus": 210},
    {"name": "=carbon, woven", "density": 1.6, "modulus": 150},
    {"name": "oak", "density": 0.7, "modulus": 11},
]
BAR = [{"name": "material", "choices": MATERIALS}, {"name": "size", "lower": 0.5, "upper": 30}]
STIFF = {"type": "ineq", "fun": lambda v: v["material"].modulus * v["size"] - 300}


def mass(v):
    return v["material"].density * v["size"]


@pytest.mark.parametrize("workers", [1, 2])
def test_fun_takes_a_dict_whose_labels_have_their_properties(workers):
    options = {"variables": BAR, "maxfev": 100, "workers": workers}
    result = polymads.minimize(mass, constraints=STIFF, **options)
    assert result.variables["material"] == "=carbon, woven"
    assert result.fun == pytest.approx(3.2, abs=0.01)
    assert set(result.history.to_pandas()["material"]) == {it["name"] for it in MATERIALS}


def test_a_choice_may_be_any_object_and_a_whole_number_is_an_int():
    variables = [
        {"name": "shape", "choices": [np.exp, np.sin, abs]},
        {"name": "layers", "values": [1, 2, 4, 8]},
        {"name": "bias", "choices": [True, False], "when": "layers > 1"},
    ]
    seen = []

    def fun(v):
        seen.append(v)
        return v["shape"](v["layers"]) + v["bias"]

    result = polymads.minimize(fun, variables=variables, maxfev=100)
    assert result.variables == {"shape": np.sin, "layers": 4, "bias": False}
    # Each design once, and one again as a test for noise.
    assert (len({tuple(v.values()) for v in seen}), len(seen)) == (21, 22)
    assert all(type(v["layers"]) is int for v in seen)


def test_a_journal_resumes(tmp_path):
    calls = []
    for budget in (20, 50):
        options = {"variables": BAR, "maxfev": budget, "journal": tmp_path}
        parts = polymads.minimize(
            lambda v: calls.append(v) or mass(v), constraints=STIFF, **options
        )
    whole = polymads.minimize(mass, constraints=STIFF, variables=BAR, maxfev=50)
    assert len(calls) == 50
    assert parts.variables == whole.variables


def test_an_optimizer_is_told_by_name():
    with polymads.Optimizer(variables=BAR, max_evaluations=20) as optimizer:
        with pytest.raises(ValueError, match="did you mean `steel`"):
            optimizer.tell({"material": "stele", "size": 1}, 0.0)
        optimizer.tell({"material": "oak", "size": 1}, -1.0)
        for trial in optimizer:
            optimizer.tell(trial, mass(trial.variables))
    assert optimizer.result().variables == {"material": "oak", "size": 1}


def test_neighbours_in_python_replace_the_rule():
    class Lighter:
        def neighbours(self, locality):
            densities = locality.choices[0][:, 0]
            lighter = np.flatnonzero(
                (densities < densities[int(locality.point[0])]) & (densities > 1)
            )
            return [[label, locality.point[1]] for label in lighter]

    def run(**parts):
        strategy = {"preset": "orthomads", **parts}
        return polymads.minimize(mass, variables=BAR, strategy=strategy).variables["material"]

    assert (run(), run(neighbours=Lighter())) == ("oak", "=carbon, woven")


def test_variables_do_not_go_with_a_start():
    with pytest.raises(ValueError, match="x0 cannot go with variables"):
        polymads.minimize(mass, [0, 1], variables=BAR)
