"""A real Dask scheduler on loopback, with worker processes that get killed."""

import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

import dask
import numpy as np
import pytest
from distributed import Client, LocalCluster
from support import assert_same_history

import polymads
from polymads import _executors

PATIENCE = 120


def local_cluster(folder, **options):
    options["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    return LocalCluster(host="127.0.0.1", dashboard_address=None, local_directory=folder, **options)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dask")
    options = {"n_workers": 2, "threads_per_worker": 1}
    # Stealing would hide, now and then, that tasks were given to the wrong worker.
    with (
        dask.config.set({"distributed.scheduler.work-stealing": False}),
        local_cluster(folder, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


@pytest.fixture
def client(cluster):
    cluster.wait_for_workers(2)
    return cluster


def worker_processes(client):
    return set(client.run(os.getpid).values())


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def prepend(problem, lines):
    script = problem.parent / "simulate.sh"
    script.write_text(f"{lines}\n{script.read_text()}")


def start(*words):
    """The command that pip installs."""
    line = [sys.executable, "-m", "polymads._command", *map(str, words)]
    return subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def finish(process):
    output, errors = process.communicate(timeout=PATIENCE)
    return process.returncode, output, errors


def command(*words):
    return finish(start(*words))


def test_a_worker_killed_in_a_function_loses_nothing(client, tmp_path):
    driver, victim, calls = os.getpid(), tmp_path / "victim", tmp_path / "calls"

    def function(x):
        if os.getpid() != driver:
            with calls.open("a") as log:
                log.write(".")
            if calls.stat().st_size > 10 and claim():
                os.kill(os.getpid(), signal.SIGKILL)
        return np.sum((x - [1, -2]) ** 2), x[0] - 0.5

    def claim():
        try:
            os.symlink(str(os.getpid()), victim)
        except FileExistsError:
            return False
        return True

    workers = worker_processes(client)
    options = {"constraints": polymads.JointConstraint(), "maxfev": 40}
    result = polymads.minimize(function, [0, 0], executor=client, **options)
    assert int(os.readlink(victim)) in workers
    assert (result.nfev, result.failures) == (40, 0)
    assert_same_history(result, polymads.minimize(function, [0, 0], workers=2, **options))


def test_a_program_runs_without_its_folder_and_outlives_a_worker(client, problem, tmp_path):
    expected, workers = polymads.run(problem, workers=2), worker_processes(client)
    (tmp_path / "calls").unlink()
    script, victim = problem.parent / "simulate.sh", tmp_path / "victim"
    # The program's parent is the worker that runs it.
    script.write_text(
        f"if [ $(wc -l < '{tmp_path}/calls') -gt 10 ] && ln -s $PPID '{victim}'; then\n"
        f"  kill -9 $PPID; exit 1\nfi\n{script.read_text()}"
    )

    class Hiding:
        """The client, once the problem's folder is gone."""

        def __getattr__(self, name):
            if name == "submit" and problem.exists() and self.is_packed:
                problem.parent.rename(tmp_path / "hidden")
            return getattr(client, name)

        def nthreads(self):
            self.is_packed = True
            return client.nthreads()

        is_packed = False

    result = polymads.run(problem, executor=Hiding(), journal=tmp_path / "run")
    assert not problem.exists()
    assert int(os.readlink(victim)) in workers
    assert_same_history(result, expected)


def test_an_asynchronous_run_and_an_exception(client):
    result = polymads.minimize(
        np.linalg.norm, [3, 4], executor=client, asynchronous=True, maxfev=30
    )
    assert result.nfev == len(np.unique(result.history.x, axis=0)) == 30
    with pytest.raises(ZeroDivisionError):
        polymads.minimize(lambda x: 1 / 0, [0], executor=client)


def test_a_killed_workers_folders_do_not_stay(client, problem, tmp_path):
    victim, places = tmp_path / "victim", tmp_path / "places"
    prepend(
        problem,
        f"if ln -s $PPID '{victim}'; then echo \"$PWD\n$0\" > '{places}'; kill -9 $PPID; fi",
    )
    assert polymads.run(problem, executor=client, maxfev=4).nfev == 4
    client.wait_for_workers(2)
    scratch, script = map(Path, places.read_text().splitlines())
    assert not scratch.exists()
    assert not script.exists()


def test_every_worker_gets_an_evaluation_in_every_round(client, tmp_path):
    calls = tmp_path / "calls"

    def function(x):
        with calls.open("a") as log:
            log.write(f"{os.getpid()}\n")
        # The first of a round waits for the second, which must not be queued behind it.
        own = calls.read_text().split().count(str(os.getpid()))
        deadline = time.monotonic() + PATIENCE
        while len(calls.read_text().split()) < 2 * own:
            assert time.monotonic() < deadline
            time.sleep(0.02)
        return x @ x

    assert polymads.minimize(function, [1, 2], executor=client, maxfev=10).failures == 0
    workers = calls.read_text().split()
    assert [workers.count(str(it)) for it in worker_processes(client)] == [5, 5]


def test_only_evaluations_that_wait_for_a_thread_can_be_cancelled(client, tmp_path):
    release = tmp_path / "release"

    def function(number):
        (tmp_path / f"begun-{number}").touch()
        while not release.exists():
            time.sleep(0.02)
        return number

    def begun():
        return {int(path.name[6:]) for path in tmp_path.glob("begun-*")}

    futures = list(map(_executors.submitter(client, function), range(12)))
    try:
        wait_until(lambda: len(begun()) == 2)
        kept = [future for future in futures if not future.cancel()]
    finally:
        release.touch()
    assert not wait(kept, PATIENCE).not_done
    wait_until(lambda: not any(client.processing().values()))
    assert len(kept) == 2
    assert {future.result() for future in kept} == begun()


@pytest.mark.parametrize("interface", ["minimize", "run", "command"])
def test_a_stop_records_what_has_begun_and_withdraws_the_rest(interface, client, problem, tmp_path):
    script = problem.parent / "simulate.sh"
    script.write_text(
        f"""cd '{tmp_path}'; echo >> calls
        if mkdir first; then signal=go; else signal=release; fi
        until [ -e $signal ]; do sleep 0.05; done; echo cost=0 width=0"""
    )

    def count_evaluations():
        options = {"executor": client, "workers": 12, "asynchronous": True, "target": 0}
        if interface == "minimize":
            return polymads.minimize(lambda _: subprocess.call(["sh", script]), [1], **options).nfev
        if interface == "run":
            return polymads.run(problem, **options).nfev
        changes = ["--set=run.workers=12", "--set=run.asynchronous=true", "--set=stop.target=0"]
        words = ["run", problem, "--json", "--dask", client.scheduler.address, *changes]
        return json.loads(command(*words)[1])["evaluations"]

    def unfinished():
        tasks = list(client.cluster.scheduler.tasks.values())
        return sum(task.state in ("queued", "processing") for task in tasks)

    with ThreadPoolExecutor(1) as thread:
        recorded = thread.submit(count_evaluations)
        try:
            wait_until(lambda: unfinished() >= 12)
            (tmp_path / "go").touch()
            wait_until(lambda: unfinished() <= 2)
        finally:
            (tmp_path / "release").touch()
    assert recorded.result() == len((tmp_path / "calls").read_text()) <= 3


@pytest.mark.parametrize("given", [[], ["--set=run.workers=1"]])
def test_the_command_gives_the_result_and_history_of_a_run_here(given, client, problem, tmp_path):
    prepend(problem, f"echo $PPID >> '{tmp_path}/parents'")
    there, here = tmp_path / "there", tmp_path / "here"
    address = client.scheduler.address
    status, output, _ = command("run", problem, "--json", "--out", there, "--dask", address, *given)
    assert set(map(int, (tmp_path / "parents").read_text().split())) <= worker_processes(client)
    _, expected, _ = command("run", problem, "--json", "--out", here, "--set=run.workers=2", *given)
    assert status == 0
    assert json.loads(output) | {"seconds": 0} == json.loads(expected) | {"seconds": 0}
    assert (there / "history.csv").read_text() == (here / "history.csv").read_text()


def test_ctrl_c_ends_the_command_without_waiting_and_it_resumes(client, problem, tmp_path):
    calls, hold, held = tmp_path / "calls", tmp_path / "hold", tmp_path / "held"
    calls.touch()
    hold.touch()
    prepend(
        problem,
        f"while [ $(wc -l < '{calls}') -ge 6 -a -e '{hold}' ]; do touch '{held}'; sleep 0.1; done",
    )
    words = ["run", problem, "--json", "--out", tmp_path / "run"]
    process = start(*words, "--dask", client.scheduler.address)
    try:
        wait_until(held.exists)
        process.send_signal(signal.SIGINT)
        status, output, errors = finish(process)
    finally:
        hold.unlink()
    assert (status, json.loads(output)["evaluations"]) == (130, 6)
    assert "not awaited" in errors
    status, output, _ = command(*words, "--dask", client.scheduler.address)
    result, expected = json.loads(output), polymads.run(problem, workers=2)
    assert (status, result["resumed"], result["evaluations"]) == (0, 6, 40)
    assert result["f"] == expected.fun


def test_the_command_fails_and_keeps_its_results_if_the_cluster_closes(problem, tmp_path):
    calls = tmp_path / "calls"
    calls.touch()
    prepend(problem, f"[ $(wc -l < '{calls}') -lt 3 ] || {{ touch '{tmp_path}/held'; sleep 100; }}")
    with local_cluster(tmp_path, n_workers=1, threads_per_worker=1) as cluster:
        process = start("run", problem, "--json", "--dask", cluster.scheduler_address)
        wait_until((tmp_path / "held").exists)
    status, output, errors = finish(process)
    assert (status, json.loads(output)["evaluations"]) == (1, 3)
    assert "error: cannot run" in errors


def test_the_command_says_what_it_lacks(problem, tmp_path, monkeypatch):
    with local_cluster(tmp_path, n_workers=0) as cluster:
        words = ["run", problem, "--out", tmp_path / "run", "--dask", cluster.scheduler_address]
        status, _, errors = command(*words)
        assert (status, "no workers yet" in errors) == (2, True)
        monkeypatch.chdir(tmp_path)
        Path("distributed.py").write_text("raise ModuleNotFoundError")
        status, _, errors = command(*words)
        assert (status, "install polymads[dask]" in errors) == (2, True)
    assert not (tmp_path / "run").exists()
    assert "--dask <ADDRESS>" in command("run", "--help")[1]
