"""A function that is out of service for a while, and a point that kills its process."""

import multiprocessing
import os
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

import pytest
from support import assert_same_history, bowl, rosenbrock

from polymads import Optimizer, minimize


class Licensed:
    """Rosenbrock's function, which fails on the calls in `down`."""

    def __init__(self, down):
        self.down, self.calls = down, 0

    def __call__(self, x):
        self.calls += 1
        return float("nan") if self.calls in self.down else rosenbrock(x)


@pytest.mark.parametrize("workers", [1, 2, map])
def test_an_outage_is_waited_out(workers, caplog):
    result = minimize(Licensed(range(20, 45)), [-1.2, 1], workers=workers, outage_wait="10m")
    assert (result.success, result.failures) == (True, 0)
    assert result.fun < 1e-8
    assert "the outage is over" in caplog.text


@pytest.mark.parametrize(
    ("calls", "options"), [(40, {}), (40, {"maxfev": 300}), (28, {"integrality": True})]
)
def test_an_outage_is_no_convergence_without_any_option_for_it(calls, options):
    result = minimize(Licensed(range(2, 2 + calls)), [-3, 4], **options)
    assert result.failures == 0
    assert_same_history(result, minimize(rosenbrock, [-3, 4], **options))


def test_a_lasting_outage_is_an_error_and_the_run_resumes_after_it(tmp_path):
    with pytest.raises(RuntimeError) as caught:
        minimize(Licensed(range(20, 10**9)), [-1.2, 1], outage_wait=0, journal=tmp_path)
    assert caught.value.polymads_result.nfev == 19
    assert minimize(rosenbrock, [-1.2, 1], journal=tmp_path).fun < 1e-8


def test_an_optimizer_refuses_to_wait_since_it_repeats_no_point():
    with pytest.raises(ValueError, match="outage_wait needs minimize"):
        Optimizer([0, 0], outage_wait=5)


def deadly_at_the_start(x):
    return bowl(x) if x.any() else os._exit(1)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_point_that_breaks_every_pool_becomes_a_failure(tmp_path):
    def run():
        with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
            return minimize(deadly_at_the_start, [0, 0], executor=pool, maxfev=9, journal=tmp_path)

    for _ in range(4):
        with pytest.raises(BrokenExecutor):
            run()
    result = run()
    assert (result.nfev, result.failures) == (9, 1)
