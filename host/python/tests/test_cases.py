"""Means and sums over cases, limits for some of them, and measurements that differ by case."""

import numpy as np
import pytest

from polymads import minimize

CASES = [{"name": "light", "load": 1, "weight": 3}, {"name": "heavy", "load": 5, "weight": 1}]


@pytest.mark.parametrize(("over", "x", "fun"), [("worst", 3, 4), ("mean", 2, 3), ("sum", 2, 12)])
def test_a_goal_takes_the_cases_by_their_weights(over, x, fun):
    outputs = [{"name": "miss", "goal": "minimize", "over_cases": over}]
    found = minimize(lambda x, case: (x[0] - case["load"]) ** 2, [9], outputs=outputs, cases=CASES)
    assert (found.x[0], found.fun) == pytest.approx((x, fun), abs=1e-5)
    assert found.cases["heavy"]["miss"] == pytest.approx((x - 5) ** 2, abs=1e-4)


def test_a_limit_holds_for_its_own_cases_and_need_not_be_given_in_others():
    def function(x, case):
        return {"size": x[0]} | ({"stress": case["load"] / x[0]} if case["name"] == "light" else {})

    outputs = [
        {"name": "size", "goal": "minimize"},
        {"name": "stress", "max": 1, "cases": ["light"]},
    ]
    found = minimize(function, [9], bounds=[(0.1, 10)], outputs=outputs, cases=CASES[::-1])
    assert found.fun == pytest.approx(1) and found.failures == 0
    assert found.deciding_cases == {"stress": "light"}

    outputs[1]["cases"] = ["ligth"]
    with pytest.raises(ValueError, match=r"no case is called \"ligth\".*light"):
        minimize(function, [9], outputs=outputs, cases=CASES)


def test_measurements_that_differ_by_case_are_one_fit():
    times = {"light": np.arange(4.0), "heavy": np.arange(7.0)}
    design = np.vstack(
        [np.c_[it["load"] * times[it["name"]], times[it["name"]] ** 0] for it in CASES]
    )
    data = design @ [2, 1] + np.random.default_rng(1).normal(0, 0.1, 11)
    outputs = [{"name": "y", "fit": {"light": data[:4], "heavy": data[4:]}}]
    found = minimize(
        lambda x, case: x[0] * case["load"] * times[case["name"]] + x[1],
        [1, 0],
        outputs=outputs,
        cases=CASES,
    )
    roots = np.sqrt([3] * 4 + [1] * 7)
    best, (misfit,), *_ = np.linalg.lstsq(design * roots[:, None], data * roots)
    covariance = misfit / 9 * np.linalg.inv((design.T * roots**2) @ design)
    assert [*found.x, found.fun] == pytest.approx([*best, misfit], rel=1e-5)
    assert found.standard_errors == pytest.approx(np.sqrt(np.diag(covariance)), rel=0.02)


def test_cases_come_from_a_table(tmp_path):
    (tmp_path / "cases.csv").write_text("name,load,state\nlight,1,dry\nheavy,5,wet\n")
    seen = []
    minimize(
        lambda x, case: seen.append(case) or 0.0,
        [0],
        cases={"file": tmp_path / "cases.csv"},
        maxfev=2,
    )
    assert seen == [
        {"name": "light", "load": 1, "state": "dry"},
        {"name": "heavy", "load": 5, "state": "wet"},
    ]
