"""Raw outputs with formulas over them, cases, and linear constraints that are never violated."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import LinearConstraint, NonlinearConstraint
from support import Recorded, assert_same_history, bowl

import polymads

# The worst of |a| and |b|, with a + b at least 1, is 0.5.
OUTPUTS = [
    {"name": "a"},
    {"name": "b"},
    {"name": "worst", "expression": "max(abs(a), abs(b))", "goal": "minimize"},
    {"name": "sum", "expression": "a + b", "min": 1},
]
CASES = [{"name": "hot", "shift": 3, "label": object}, {"name": "cold", "shift": -1}]
WEDGE = LinearConstraint([[1, -1], [1, 1]], [-np.inf, 0], [1, 9], keep_feasible=True)


def simulate(x):
    return [x[0] ** 3 - 1, x[0] + x[1]]


def shifted(x, case, offset=0.0):
    return (x[0] - case["shift"]) ** 2 + (x[1] - 2) ** 2 + offset


def test_outputs_come_in_order_or_by_name():
    result = polymads.minimize(simulate, [2, 1], outputs=OUTPUTS, maxfev=40)
    assert result.feasible
    assert_allclose([result.fun, result.outputs["a"], result.outputs["sum"]], [0.5, 0.5, 1], 1e-5)

    def by_name(x):
        return {"unused": "text", "b": simulate(x)[1], "a": simulate(x)[0]}

    assert_same_history(polymads.minimize(by_name, [2, 1], outputs=OUTPUTS, maxfev=40), result)


def test_a_changed_formula_keeps_the_journals_evaluations(tmp_path):
    function, given = Recorded(simulate), {"journal": tmp_path, "workers": 2}
    polymads.minimize(function, [2, 1], outputs=OUTPUTS, maxfev=20, **given)
    changed = [*OUTPUTS[:3], {"name": "sum", "expression": "a + 3*b", "min": 1}]
    result = polymads.minimize(function, [2, 1], outputs=changed, maxfev=70, **given)
    assert result.resumed == 20 and len(set(function.points)) == len(function.points)
    assert_allclose(result.fun, 0.25, rtol=1e-4)


def test_fits_with_sigmas_give_errors_from_the_sigmas():
    outputs = [
        {"name": "curve", "fit": [1, 2, 3], "sigma": 0.5},
        {"name": "peak", "fit": 7, "sigma": 2},
    ]
    result = polymads.minimize(
        lambda x: {"curve": np.full(3, x[0]), "peak": x[1]}, [0, 0], outputs=outputs
    )
    assert_allclose([*result.x, result.fun], [2, 7, 8], rtol=1e-6)
    assert_allclose(result.standard_errors, [0.5 / 3**0.5, 2], rtol=1e-6)


def test_outputs_go_with_scipys_constraints():
    limit = NonlinearConstraint(lambda x: x[0], -np.inf, 1)
    result = polymads.minimize(simulate, [2, 1], outputs=OUTPUTS, constraints=limit, maxfev=60)
    assert result.feasible
    assert_allclose([result.fun, *result.constr[0]], [1, 1], rtol=1e-4)


@pytest.mark.parametrize(
    ("returned", "words"), [([1, 2, 3], "must return 2 number"), ({"a": 1}, "returned no 'b'")]
)
def test_a_wrong_return_value_is_named(returned, words):
    with pytest.raises(ValueError, match=words):
        polymads.minimize(lambda _: returned, [2, 1], outputs=OUTPUTS)


@pytest.mark.parametrize(
    ("given", "error", "words"),
    [
        ({"outputs": [*OUTPUTS, {"name": "c", "expression": "x1 + z"}]}, ValueError, "`z`"),
        ({"outputs": [{"name": "f", "goal": "minimize", "read": {}}]}, ValueError, "`read`"),
        ({"outputs": "objective"}, TypeError, "must be a list"),
        ({"outputs": OUTPUTS, "constraints": polymads.JointConstraint()}, ValueError, "Joint"),
        ({"cases": []}, ValueError, "empty"),
        ({"cases": ["hot"]}, TypeError, "a dict for each case"),
        ({"cases": [{"a": 1}, {"b": 1}]}, ValueError, "case"),
        ({"cases": CASES, "fatol": 1}, ValueError, "fatol"),
    ],
)
def test_a_mistake_is_named_before_any_evaluation(given, error, words):
    function = Recorded(simulate)
    with pytest.raises(error, match=words):
        polymads.minimize(function, [2, 1], **given)
    assert function.points == []


@pytest.mark.parametrize("options", [{}, {"workers": 3}, {"workers": 3, "asynchronous": True}])
def test_the_worst_case_counts_and_so_does_each_call(options):
    function = Recorded(shifted)
    result = polymads.minimize(function, [5, -4], args=(10,), cases=CASES, maxfev=120, **options)
    assert_allclose([*result.x, result.fun], [1, 2, 14], rtol=1e-3)
    assert result.nfev == len(function.points) == 120


def test_a_formula_may_use_the_numbers_of_the_case():
    outputs = ["objective", {"name": "c", "expression": "x2 + shift", "max": 3}]
    result = polymads.minimize(shifted, [5, -4], outputs=outputs, cases=CASES, maxfev=120)
    assert_allclose([result.fun, result.outputs["c"]], [8, 3], rtol=1e-4)


@pytest.mark.parametrize("workers", [1, 2])
def test_cases_resume_from_within_a_design(tmp_path, workers):
    function, given = Recorded(shifted), {"cases": CASES, "workers": workers}
    first = polymads.minimize(function, [5, -4], maxfev=1, journal=tmp_path, **given)
    assert not first.success and "under all of its cases" in first.message
    for budget in (13, 40):
        result = polymads.minimize(function, [5, -4], maxfev=budget, journal=tmp_path, **given)
    assert_same_history(result, polymads.minimize(shifted, [5, -4], maxfev=40, **given))
    assert len(function.points) == 40


def test_a_trial_names_its_case():
    with polymads.Optimizer([5, -4], cases=CASES, maxfev=30) as optimizer:
        for trial in optimizer:
            assert trial.case in CASES
            optimizer.tell(trial, shifted(trial.x, trial.case))
    expected = polymads.minimize(shifted, [5, -4], cases=CASES, maxfev=30)
    assert_same_history(optimizer.result(), expected)


@pytest.mark.parametrize("start", [[3, 3], [5, -7]])
@pytest.mark.parametrize("options", [{}, {"workers": 4}, {"method": "orthomads"}])
def test_a_linear_constraint_that_keeps_feasible_is_never_violated(start, options):
    function = Recorded(bowl)
    result = polymads.minimize(function, start, constraints=WEDGE, maxfev=200, **options)
    values = np.array(function.points) @ WEDGE.A.T
    assert ((values >= WEDGE.lb) & (values <= WEDGE.ub)).all()
    assert result.nfev == len(function.points)
    assert_allclose(result.x, [0.5, -0.5], atol=0.05 if "method" in options else 1e-5)
    assert_allclose(result.constr[0], WEDGE.A @ result.x)


def test_only_the_rows_that_keep_feasible_are_rules_and_they_resume(tmp_path):
    mixed = LinearConstraint(WEDGE.A, WEDGE.lb, WEDGE.ub, keep_feasible=[True, False])
    for budget in (9, 60):
        result = polymads.minimize(
            bowl, [-4, 3], constraints=mixed, maxfev=budget, journal=tmp_path
        )
    assert_same_history(result, polymads.minimize(bowl, [-4, 3], constraints=mixed, maxfev=60))
    hard, soft = (result.history.x @ WEDGE.A.T).T
    assert hard.max() <= 1 and soft.min() < 0
    assert_allclose(result.x, [0.5, -0.5], atol=1e-4)
