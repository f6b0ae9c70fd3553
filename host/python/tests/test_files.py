"""Problem files."""

import multiprocessing
import signal
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from support import assert_same_history, bowl

import polymads


def test_a_file_runs_with_its_names(problem):
    result = polymads.run(problem)
    assert result.nfev == 40
    assert result.fun == pytest.approx(bowl(result.x))
    assert result.variables == dict(zip("ab", result.x, strict=True))
    assert result.outputs == {"cost": result.fun, "width": result.x[0]}


def test_options_and_overrides_replace_the_files_values(tmp_path):
    class Origin:
        def propose(self, state):
            return None if state.round else [0, 0, 0]

    path = tmp_path / "sphere.toml"
    path.write_text("problem = { builtin = 'sphere', dimension = 2 }\nstop.max_evaluations = 99")
    strategy = {"preset": "orthomads", "search": [Origin()]}
    result = polymads.run(path, maxfev=2, strategy=strategy, overrides={"problem.dimension": 3})
    assert list(result.history.step) == ["start", "python:Origin"]
    assert result.x.size == 3


def test_an_executor_gives_the_same_history(problem):
    with ThreadPoolExecutor(3) as threads:
        result = polymads.run(problem, executor=threads)
    assert result.failures > 0
    assert_same_history(result, polymads.run(problem, workers=3))


def test_an_executor_gives_the_seeds_and_tags_of_a_run_here_across_a_resume(tmp_path):
    (tmp_path / "noisy.sh").write_text(
        f"""cat $1 >> '{tmp_path}/inputs'
        awk '{{ print $3 * $3 + $2 % 1000 / 500 }}' $1"""
    )
    path = tmp_path / "problem.toml"
    path.write_text(
        """[problem]
        command = "sh noisy.sh"
        point_prefix = "{tag} {seed}"
        noise = true
        variables = [{ name = "x", lower = -3, upper = 3, granularity = 1 }]"""
    )
    inputs = []
    with ThreadPoolExecutor(1) as threads:
        for name, executor in [("here", None), ("there", threads)]:
            for budget in (20, 40):
                polymads.run(path, executor=executor, maxfev=budget, journal=tmp_path / name)
            inputs.append(np.loadtxt(tmp_path / "inputs"))
            (tmp_path / "inputs").unlink()
    np.testing.assert_array_equal(*inputs)
    assert [len(set(column)) for column in inputs[1].T[:2]] == [40, 40]


@pytest.mark.parametrize("elsewhere", [False, True])
def test_a_nomad_file_gets_its_files_and_notices(elsewhere, tmp_path, caplog):
    (tmp_path / "square.sh").write_text("awk '{ print $1 * $1 }' $1")
    keywords = 'DIMENSION 1; BB_EXE "$sh square.sh"; BB_OUTPUT_TYPE OBJ; X0 * 3; MAX_BB_EVAL 5'
    keywords += "; HISTORY_FILE history.txt; ADD_SEED_TO_FILE_NAMES no; QUAD_MODEL_BOX_FACTOR 2"
    (tmp_path / "param.txt").write_text(keywords.replace("; ", "\n"))
    with ThreadPoolExecutor(1) as threads:
        result = polymads.run(tmp_path / "param.txt", executor=threads if elsewhere else None)
    assert (result.nfev, result.failures) == (5, 0)
    rows = np.column_stack([result.history.x, result.history.fun])
    np.testing.assert_allclose(np.loadtxt(tmp_path / "history.txt"), rows, atol=1e-6)
    assert "QUAD_MODEL_BOX_FACTOR" in caplog.text


def test_a_failure_on_a_worker_is_shown(problem):
    (problem.parent / "simulate.sh").write_text("echo no licence >&2; exit 7")
    with ThreadPoolExecutor(1) as threads:
        result = polymads.run(problem, executor=threads, maxfev=3)
    assert (result.success, result.failures) == (False, 3)
    assert "no licence" in result.message


def test_an_executors_error_ends_the_run_and_is_no_failed_evaluation(problem):
    threads = ThreadPoolExecutor(2)
    with pytest.raises(RuntimeError, match="shutdown") as caught:
        polymads.run(problem, executor=threads, callback=lambda x: threads.shutdown())
    result = caught.value.polymads_result
    assert result.stop_reason == "error"
    assert result.nfev == len((problem.parent.parent / "calls").read_text().splitlines())


def test_a_killed_process_of_a_pool_leaves_no_folder(problem, tmp_path):
    places = tmp_path / "places"
    (problem.parent / "simulate.sh").write_text(f"echo \"$PWD\n$0\" > '{places}'; kill -9 $PPID")
    with (
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as processes,
        pytest.raises(BrokenExecutor),
    ):
        polymads.run(problem, executor=processes)
    assert [Path(it).exists() for it in places.read_text().splitlines()] == [False, False]


def test_a_callback_and_ctrl_c_stop_a_run_that_then_resumes(problem, tmp_path):
    def stop(x):
        raise StopIteration

    journal = tmp_path / "run"
    first = polymads.run(problem, journal=journal, callback=stop)
    with pytest.raises(KeyboardInterrupt) as caught:
        polymads.run(
            problem, journal=journal, callback=lambda x: signal.raise_signal(signal.SIGINT)
        )
    second = caught.value.polymads_result
    assert (first.stop_reason, second.stop_reason) == ("callback", "interrupted")
    assert first.nfev == second.resumed < second.nfev < 40
    resumed = polymads.run(problem, journal=journal)
    assert len((tmp_path / "calls").read_text().splitlines()) == 40
    assert_same_history(resumed, polymads.run(problem))


def test_a_mistake_in_a_file_is_shown_at_its_line(tmp_path):
    path = tmp_path / "problem.toml"
    path.write_text("[problem]\nbuiltin = 'sphere'\ndimenson = 2\n")
    with pytest.raises(ValueError, match=r"(?s)problem.toml:3.*dimension"):
        polymads.run(path)
