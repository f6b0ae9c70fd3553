"""Evaluations that are running on an executor when a run stops, and those that kill a worker."""

import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import dask
import pytest
import test_dask
from support import points_of

import polymads

PATIENCE = 60
client, cluster = test_dask.client, test_dask.cluster


@pytest.fixture(autouse=True)
def patient_cluster():
    """On a busy machine a killed worker is slow to come back, and Dask would give it up."""
    with dask.config.set({"distributed.deploy.lost-worker-timeout": "10m"}):
        yield


def script_whose_start_is_fast(problem, tmp_path):
    """The start reaches the target once another point has begun, which ends after the stop."""
    (problem.parent / "simulate.sh").write_text(
        f"""point=$(cat "$1"); cd '{tmp_path}'
        await() {{ for _ in $(seq {PATIENCE * 10}); do [ -e $1 ] && break; sleep 0.1; done; }}
        if echo $point | awk '{{ exit $1 != 0 || $2 != 0 }}'
        then await begun; touch stopping; echo cost = 0
        else touch begun; await stopping; sleep 1; echo cost = -1
        fi; echo width = 0"""
    )
    return {"target": 0, "asynchronous": True, "workers": 2}


def test_dask_awaits_a_function_that_is_running_at_the_target(client, tmp_path):
    def function(x):
        if x.any():
            (tmp_path / "begun").touch()
        deadline, awaited = time.monotonic() + PATIENCE, "stopping" if x.any() else "begun"
        while not (tmp_path / awaited).exists() and time.monotonic() < deadline:
            time.sleep(0.05)
        if not x.any():
            (tmp_path / "stopping").touch()
            return 0.0
        time.sleep(1)
        return -1.0

    options = {"target": 0, "asynchronous": True, "journal": tmp_path / "run"}
    result = polymads.minimize(function, [0, 0], executor=client, **options)
    assert (result.stop_reason, result.nfev, result.fun) == ("target", 2, -1)
    assert polymads.minimize(function, [0, 0], workers=2, **options).resumed == 2


def test_dask_withdraws_what_no_worker_has_begun(client):
    options = {"target": 0, "asynchronous": True, "workers": 40}
    result = polymads.minimize(lambda x: time.sleep(0.5) or 0.0, [0], executor=client, **options)
    assert 1 <= result.nfev < 40


@pytest.mark.parametrize("on_dask", [False, True])
def test_a_program_that_is_running_at_the_target_is_awaited(on_dask, client, problem, tmp_path):
    options = script_whose_start_is_fast(problem, tmp_path)
    with ThreadPoolExecutor(2) as threads:
        result = polymads.run(problem, executor=client if on_dask else threads, **options)
    assert (result.stop_reason, result.nfev, result.fun) == ("target", 2, -1)


def test_ctrl_c_does_not_wait_for_a_program_and_says_so(problem, tmp_path, caplog):
    (problem.parent / "simulate.sh").write_text(
        f"""kill -INT {os.getpid()}
        cd '{tmp_path}'
        for _ in $(seq {PATIENCE * 10}); do [ -e released ] && break; sleep 0.1; done"""
    )
    with ThreadPoolExecutor(1) as threads:
        with pytest.raises(KeyboardInterrupt):
            polymads.run(problem, executor=threads)
        (tmp_path / "released").touch()
    assert "1 evaluation(s) that had begun were not awaited" in caplog.text


def test_a_point_that_kills_every_worker_is_a_failure(client, problem):
    def function(x):
        if not x.any():
            os.kill(os.getpid(), signal.SIGKILL)
        return x @ x

    allowed = client.cluster.scheduler.allowed_failures
    client.cluster.scheduler.allowed_failures = 0
    script = problem.parent / "simulate.sh"
    # The program's parent is the worker that runs it.
    deadly = "awk '{ exit $1 != 0 || $2 != 0 }' \"$1\" && kill -9 $PPID\n"
    script.write_text(deadly + script.read_text())
    try:
        options = {"executor": client, "workers": 1, "maxfev": 3}
        results = [polymads.minimize(function, [0, 0], **options), polymads.run(problem, **options)]
    finally:
        client.cluster.scheduler.allowed_failures = allowed
    for result in results:
        assert (result.nfev, points_of(result)[0], result.history.feasible[0]) == (3, (0, 0), False)
