import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint

import polymads

ALL = {"name": "all", "expression": "sum(part)", "equals": 1, "hard": True}
PART = {"name": "part", "size": 3, "lower": 0, "upper": 1}


def test_the_function_gets_and_returns_arrays():
    def beam(v):
        assert v["depth"].shape == v["load"].shape == (3,) and v["count"].dtype.kind == "i"
        mass = v["depth"].sum() + v["count"].sum() + sum(it != "b" for it in v["ply"])
        return {"mass": mass, "stress": v["load"] / v["depth"]}

    variables = [
        {"name": "depth", "size": 3, "lower": 0.1, "upper": np.array([5, 5, 9])},
        {"name": "count", "size": 2, "values": [[1, 2], [3, 5]]},
        {"name": "ply", "size": 2, "choices": ["a", "b"], "start": ["b", "a"]},
    ]
    outputs = [{"name": "mass", "goal": "minimize"}, {"name": "stress", "size": 3, "max": 2}]
    result = polymads.minimize(
        beam, variables=variables, outputs=outputs, constants={"load": [2, 4, 6]}, maxfev=300
    )
    assert result.variables["depth"] == pytest.approx([1, 2, 3], rel=1e-4)
    assert list(result.variables["ply"]) == ["b", "b"]
    assert list(result.variables["count"]) == [1, 3]
    assert result.outputs["stress"] == pytest.approx([2, 2, 2], rel=1e-4)
    assert result.history.variables["depth"].shape == (result.nfev, 3)
    assert "depth.2" in result.history.to_pandas()


def test_a_told_recipe_may_be_rounded_but_not_wrong():
    outputs = [{"name": "f", "goal": "minimize"}, ALL]
    with polymads.Optimizer(variables=[PART], outputs=outputs) as optimizer:
        assert optimizer.ask().variables["part"].sum() == pytest.approx(1, abs=1e-12)
        optimizer.tell({"part": [0.33, 0.33, 0.33]}, 1.0)
        with pytest.raises(ValueError, match="misses the equality of `all`"):
            optimizer.tell({"part": [0.33, 0.33, 0.3]}, 1.0)
        with pytest.raises(ValueError, match="must have 3 values"):
            optimizer.tell({"part": [0.5, 0.5]}, 1.0)


def test_a_linear_equality_that_is_kept_holds_at_every_point():
    result = polymads.minimize(
        lambda x: np.sum((x - [0.4, 0.3, 0.2, 0.1, -0.1, -0.2]) ** 2),
        bounds=[(0, 1)] * 6,
        constraints=LinearConstraint(np.ones(6), 1, 1, keep_feasible=True),
        maxfev=60,
    )
    assert np.abs(result.history.x.sum(1) - 1).max() < 1e-9
    assert result.fun == pytest.approx(0.05)
    bounds = {it["name"]: it["multiplier"]["value"] for it in result.sensitivities["binding"]}
    assert bounds == pytest.approx({"x5": 0.2, "x6": 0.4}, rel=0.02)


@pytest.mark.parametrize("seed", range(3))
def test_so_does_a_curved_one_across_a_resume(seed, tmp_path):
    sphere = NonlinearConstraint(
        lambda x: [x @ x, x[0]], [1, -9], [1, 9], keep_feasible=[True, False]
    )
    for budget in (10, 100):
        result = polymads.minimize(
            lambda x: x @ [2, -2, 1],
            [1, 1, 1],
            constraints=sphere,
            maxfev=budget,
            seed=seed,
            journal=tmp_path,
        )
    assert np.abs((result.history.x**2).sum(1) - 1).max() < 1e-9
    assert result.fun == pytest.approx(-3, abs=1e-5)


def test_at_most_two_of_five_from_a_start_that_has_all():
    wanted = np.array([0.5, 0.1, 0.8, 0.3, 0.6])
    result = polymads.minimize(
        lambda v: np.sum((v["part"] - wanted) ** 2) + (v["k"] != "B"),
        variables=[PART | {"size": 5}, {"name": "k", "choices": ["A", "B", "C"]}],
        outputs=[
            {"name": "f", "goal": "minimize"},
            {"name": "used", "expression": "sum(part > 0)", "max": 2, "hard": True},
        ],
        maxfev=350,
    )
    assert result.fun == pytest.approx(0.35)


@pytest.mark.parametrize("seed", range(3))
def test_a_front_of_mixtures_covers_the_triangle(seed):
    outputs = [*({"name": name, "goal": "minimize"} for name in "abc"), ALL]
    result = polymads.minimize(
        lambda v: v["part"] * [200, 100, 50],
        variables=[PART],
        outputs=outputs,
        maxfev=200,
        seed=seed,
    )
    others = np.random.default_rng(0).dirichlet(np.ones(3), 500)
    gaps = np.abs(others[:, None] - result.front.variables["part"]).max(axis=2).min(axis=1)
    assert gaps.max() < 0.12
