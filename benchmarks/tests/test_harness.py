"""The harness counts, stores and judges as it says."""

import math
import os
import shutil
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from .. import store
from ..__main__ import main
from ..board import Board
from ..clock import Clock
from ..kind import Kind, Peer
from ..kinds import KINDS
from ..problem import Blackbox, Problem
from ..scores import Entrant, Score
from ..store import BenchmarkError, Run

# Minimize x + y with x ≥ 1 and y = 2.
BOX = Blackbox(
    np.array([3.0, 2.0]),
    np.array([-5.0, -np.inf]),
    np.array([5.0, np.inf]),
    lambda x: np.array([x[0] + x[1], 1 - x[0], x[1] - 2]),
    inequalities=1,
    equalities=1,
)
PLANE = Problem("plane", "plane", "flat", "check", 2, [4.0, 3.001], lambda: BOX, "plane")
BOWL = replace(
    PLANE,
    open=lambda: replace(BOX, evaluate=lambda x: np.array([x @ x + 2, 1 - x[0]]), equalities=0),
)
KIND = Kind("toy", "percent", lambda: [BOWL], (1, 20), {"flat": 1}, list_name="toy")


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """Runs the command on a kind of one problem, with an empty store."""
    monkeypatch.setattr(store, "FOLDER", tmp_path)
    monkeypatch.setitem(KINDS, "toy", KIND)
    return lambda *arguments: main(["--kinds", "toy", "--seeds", "2", *map(str, arguments)])


def visit(points, box, *_):
    for point in points:
        box.evaluate(np.array(point))


def run_of(solver):
    (run,) = KIND.runs(solver, [PLANE])
    return run


def test_only_feasible_improvements_are_traced_and_a_repeat_is_free():
    points = [(3, 2), (3, 2), (0, 2), (1, 1.99), (4, 2), (np.nan, 2), (1 - 5e-7, 2)]
    assert run_of(partial(visit, points)) == Run("plane", 0, [1, 6], [5.0, 2.9999995])


def test_a_solver_is_cut_off_at_the_budget():
    run = run_of(partial(visit, [(3 - i / 100, 2) for i in range(99)]))
    assert (run.at[-1], run.value(), run.crash) == (60, 4.41, "")


@pytest.mark.parametrize(
    ("die", "cause"),
    [(lambda: os._exit(3), "status 3"), (lambda: 1 / 0, "ZeroDivisionError: division by zero")],
)
def test_a_crash_keeps_what_was_found(die, cause):
    run = run_of(lambda box, *_: (box.evaluate(box.start), die()))
    assert run == Run("plane", 0, [1], [5.0], cause)


def test_runs_side_by_side_keep_their_own_seeds():
    def solver(box, _, seed):
        box.evaluate(np.array([1.0 + seed, 2]))

    runs = KIND.runs(solver, [replace(PLANE, seed=1)], seeds=3, jobs=2)
    assert {run.seed: run.value() for run in runs} == {0: 4, 1: 5, 2: 6}


def test_the_clock_waits_for_a_batch_and_gives_the_time_of_the_first_hit():
    def finish(time):
        raise StopIteration(time)

    first, second, third = np.random.default_rng(7).lognormal(0, 0.5, 3)
    clock = Clock(float, 0, workers=2, budget=9, seed=7, finish=finish)
    assert clock.batch([2, 1]) == [2, 1]
    with pytest.raises(StopIteration) as ended:
        clock.batch([0])
    assert ended.value.value == max(first, second) + third


def test_a_thinned_run_has_the_same_values_at_the_budgets():
    run = Run("plane", 0, [2, 3, 4, 9], [5.0, 4.0, 3.5, 3.0])
    assert run.only_at([1, 3, 8]) == Run("plane", 0, [3, 4], [4.0, 3.5])
    assert [run.value(cost) for cost in (1, 3, 8)] == [math.inf, 4.0, 3.5]


def test_a_score_is_a_mean_with_two_deviations_of_one_seed():
    runs = [Run("plane", seed, [3, 4], [5.0, last]) for seed, last in enumerate((3.0, 4.0, 4.5))]
    entrant = Entrant(KIND, runs)
    assert entrant.score([PLANE], [1]) == Score(0, 0)
    assert entrant.score([PLANE], [20]) == Score(50, 100)
    assert entrant.score([PLANE, replace(PLANE, name="other")], [20]) is None
    assert Entrant(KIND, runs, most=1).score([PLANE], [20]) is None


def test_only_the_baselines_spread_excuses_a_fall():
    verdicts = [Score(mean, 30).verdict(Score(50, 2)) for mean in (47.9, 48.1, 52.1)]
    assert verdicts == ["FELL", "", "rose"]


def test_the_command_fails_once_a_score_falls_below_the_baseline(toy, capsys):
    assert toy("--record") == 0
    assert toy() == 0
    assert "FELL" not in capsys.readouterr().out
    assert toy("--set", "target=100") == 1
    assert "FELL" in capsys.readouterr().out


def test_the_command_fails_if_polymads_does(toy, capsys):
    assert toy("--set", "strategy.preset=nonesuch") == 1
    assert "nonesuch" in capsys.readouterr().out


def test_a_strategies_file_runs_each_table_on_its_kinds(toy, tmp_path, capsys):
    path = tmp_path / "own.toml"
    path.write_text('poll.strategy = "orthomads"\nelsewhere.kinds = ["fronts"]')
    assert toy("--strategies", path) == 0
    printed = capsys.readouterr().out
    assert "poll" in printed
    assert "elsewhere" not in printed


@pytest.mark.parametrize(
    "arguments",
    ["--set cma", "--record --match pl", "--record --seeds 1", "--match nonesuch", "--rerun NOMAD"],
)
def test_a_mistaken_command_is_refused(toy, arguments):
    with pytest.raises(BenchmarkError):
        toy(*arguments.split())


def test_a_peer_is_stored_and_its_other_versions_are_dropped(toy):
    store.write_runs("toy", "Own", "numpy 0.1", [Run("old", 0)])
    kind = replace(KIND, peers={"Own": Peer("numpy", partial(visit, [(2, 2)]))})
    Board(kind, "check", [PLANE], 1).rerun("Own")
    assert store.read_runs("toy", "Own") == (f"numpy {np.__version__}", [Run("plane", 0, [1], [4])])


def test_a_best_known_value_changes_only_on_request_and_never_rises(toy):
    for before, arguments, after in (
        (9, [], 9),
        (9, ["--update-best"], 3),
        (1, ["--update-best"], 1),
    ):
        store.write_list("toy", [{"name": "plane", "least": before}])
        toy(*arguments)
        assert store.read_list("toy")[0]["least"] == pytest.approx(after, abs=1e-3)


def test_a_damaged_file_is_named(tmp_path, monkeypatch):
    shutil.copytree(store.FOLDER / "lists", tmp_path / "lists")
    monkeypatch.setattr(store, "FOLDER", tmp_path)
    os.truncate(tmp_path / "lists/fits.jsonl", 100)
    with pytest.raises(BenchmarkError, match=r"fits\.jsonl"):
        store.read_list("fits")
