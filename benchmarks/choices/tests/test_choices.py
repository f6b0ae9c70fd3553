"""The problems of the comparison on mixed variables."""

import numpy as np
import pytest

from benchmarks.choices.family import listed
from benchmarks.choices.problems import FAMILIES, Problem, families

#: The tuning task needs scikit-learn.
FORMULAS = [name for name in FAMILIES if "ridge" not in name]


@pytest.mark.parametrize("family", FORMULAS)
def test_another_order_of_the_labels_is_the_same_problem_from_the_same_start(family):
    one, other = (Problem(family, 0, order).open() for order in (0, 1))
    assert np.array_equal(one.evaluate(one.start), other.evaluate(other.start), equal_nan=True)
    assert [set(listed(it)) for it in one.variables] == [set(listed(it)) for it in other.variables]
    assert Problem(family, 0, 0).target(0) < Problem(family, 0, 0).target(1)


def test_the_labels_are_shuffled():
    orders = {
        tuple(tuple(listed(it)) for it in Problem(FORMULAS[0], 0, k).open().variables)
        for k in range(9)
    }
    assert len(orders) > 2


def test_no_function_is_both_tuned_on_and_a_check():
    check, tuning = ({name.rstrip("+") for name in families(part)} for part in ("check", "tuning"))
    assert not check & tuning
    assert 3 * len(families("check")) == len(FAMILIES)
