"""The systems are the published ones, and the harness counts and judges as it says."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from ...peers import families
from ...peers.results import Run
from ...peers.stored import BenchmarkError
from .. import campaign, more_wild, problems, runner, solvers, tables
from ..problems import NORMS
from ..tables import FORMULAS, ONE_NUMBER

LISTED = {problem.name: problem for problem in problems.load()}
ROSENBROCK = LISTED["rosenbrock/2 squares"]


def reaching(problem, value, at):
    return {problem.name: Run(problem.name, at, "stopped", [1, at], [problem.start_value, value])}


def test_more_and_wilds_systems_start_at_their_published_values():
    lines = more_wild.TABLE.with_name("testout.dat").read_text().splitlines()
    published = [float(line.split()[4]) for line in lines if line.split()[1] == "smooth"]
    values = [NORMS["squares"](system.residuals(system.start)) for _, system in more_wild.systems()]
    # Two rows of the authors' file go beyond the 53 problems.
    assert values == pytest.approx(published[:53], rel=1e-5)


def test_the_list_is_split_by_family_and_has_nists_certified_minima():
    assert all(problem.part == families.part(problem.family) for problem in LISTED.values())
    assert sum(p.part == "check" and p.norm == "squares" for p in LISTED.values()) >= 50
    assert LISTED["MISRA1A squares"].best_known == pytest.approx(1.2455138894e-01)
    assert LISTED["THURBER squares"].best_known == pytest.approx(5.6427082397e03)


def test_a_repeated_point_is_free_and_the_budget_ends_the_run():
    def greedy(system, _norm, _budget):
        for step in range(100):
            system.residuals(np.array([1.0, 10.0 - step // 2]))

    run = runner.run(greedy, ROSENBROCK, 2)
    assert (run.evaluations, run.ending, run.values[-1]) == (6, "budget", 1600)


def test_a_changed_system_is_noticed():
    with pytest.raises(BenchmarkError, match="has changed"):
        runner.run(lambda *_: None, replace(ROSENBROCK, start_value=1.0), 1)


@pytest.mark.parametrize("norm", NORMS)
def test_polymads_minimizes_the_norm_that_is_judged(norm):
    # Its three norms have their minima at different points.
    problem = LISTED[f"bard/3 {norm}"]
    run = runner.run(partial(solvers.as_formulas, 0), problem, 15)
    assert run.values[-1] == pytest.approx(problem.best_known, rel=1e-4)


@pytest.mark.parametrize("peer", solvers.PEERS)
def test_a_peer_is_run_once_and_kept(peer, tmp_path, monkeypatch):
    monkeypatch.setattr(campaign, "RESULTS", tmp_path)
    (run,) = campaign.of_peer(peer, [ROSENBROCK]).values()
    assert run.values[-1] < 1e-6
    monkeypatch.setattr(runner, "run", None)
    assert campaign.of_peer(peer, [ROSENBROCK]) == {ROSENBROCK.name: run}


def test_a_better_value_of_any_solver_moves_the_target():
    problem = replace(ROSENBROCK, best_known=1.0)
    runs = {FORMULAS: reaching(problem, 1.0, 15), "peer": reaching(problem, 1.0, 31)}
    assert "| All (1) | 1 / 1 / 1 | 0 / 0 / 1 |" in tables.fits(runs, [problem])
    assert "rosenbrock" not in tables.losses(runs, [problem])
    runs["peer"] = reaching(problem, 0.0, 30)
    assert "| All (1) | 0 / 0 / 0 | 0 / 1 / 1 |" in tables.fits(runs, [problem])
    assert "| rosenbrock/2 | - | 10.0 |" in tables.losses(runs, [problem])


def test_a_run_that_does_not_solve_is_charged_its_budget():
    problem = LISTED["rosenbrock/2 minimax"]
    runs = {FORMULAS: reaching(problem, 0.0, 30), ONE_NUMBER: reaching(problem, 1.0, 9)}
    assert "| 1 | 0 | 0.10 | 0.10 | 0.10 | 1 of 1 |" in tables.kinks(runs, [problem])
