"""The local optima of a result."""

import math

import pytest
from scipy.optimize import NonlinearConstraint

from polymads import Optimizer, minimize
from polymads.strategies import Sample, Stop


def wells(x):
    return min((x[0] + 2) ** 2 + 1, (x[0] - 3) ** 2)


class Reporting:
    """Samples one point, and reports what `choose` makes of its row."""

    def __init__(self, choose):
        self.choose = choose

    def sample(self, survey):
        for arrival in survey.arrivals:
            survey.report_optimum(self.choose(arrival.row))
            return Stop()
        return Sample([-2.0])


def test_each_minimum_is_listed_once_and_the_best_first():
    strategy = {"preset": "gps", "restarts": True}
    result = minimize(wells, [-3], bounds=[(-5, 5)], strategy=strategy, maxfev=1500)
    best, second = result.optima
    assert (best.x, best.f, best.fun) == (result.x, result.fun, result.fun)
    assert second.variables == {"x1": pytest.approx(-2)}
    assert second.outputs == {"f": pytest.approx(1)}
    assert best.converged
    assert second.converged


def test_a_sampler_reports_rough_ones():
    result = minimize(wells, [3], strategy={"sampler": Reporting(lambda row: row)})
    assert [(each.x[0], each.converged) for each in result.optima] == [(3, False), (-2, False)]


@pytest.mark.parametrize(
    ("row", "error", "cause"),
    [(-1, ValueError, "optimum's row"), (7, RuntimeError, "one of the history's 2 rows")],
)
def test_what_is_no_row_is_refused(row, error, cause):
    with pytest.raises(error, match=cause):
        minimize(wells, [3], strategy={"sampler": Reporting(lambda _: row)})


def test_the_first_is_the_result_where_only_the_package_knows_that():
    with Optimizer([0.0]) as optimizer:
        optimizer.ask()
        optimizer.tell([4.0], 1.0)
        assert [each.x[0] for each in optimizer.result().optima] == [4]
    sides = NonlinearConstraint(lambda x: [x[0] - 0.1, 0.1 - x[0]], -math.inf, 0)
    result = minimize(wells, [3], constraints=sides, method="gps")
    assert result.optima[0].x == result.x


def test_there_is_none_if_nothing_worked():
    assert minimize(lambda _: math.nan, [0], maxfev=5).optima == []
