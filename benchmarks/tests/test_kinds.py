"""Each kind's problems, stored runs and solvers fit together."""

import importlib.metadata
from dataclasses import replace
from functools import cache, partial

import pytest

from .. import store
from ..board import BASELINE, Board
from ..kinds import KINDS, fits, local
from ..scores import Entrant
from ..solvers import ours
from ..store import BenchmarkError

QUICK = [name for name, kind in KINDS.items() if kind.quick]
#: For each kind an easy problem and a small budget.
EASY = {
    "local": ("RAT43LS", 100),
    "fits": ("rosenbrock/2 squares", 25),
    "optima": ("g24-s0", 10),
    "noise": ("weak-f5-i1", 10),
    "choices": ("branin-s0", 5),
    "fronts": ("srinivas-s0", 10),
    "variables": ("bbob-f5-n40-i1", 3),
    "workers": ("bbob-f5-n10-i3 on 4", float("inf")),
}


@cache
def named(kind):
    return {problem.name: problem for problem in KINDS[kind].problems()}


@pytest.mark.parametrize("name", QUICK)
def test_the_baseline_has_three_seeds_of_every_quick_problem(name):
    problems = KINDS[name].choose("check", full=False)
    runs = Board(KINDS[name], "check", problems, 1).stored(BASELINE)
    assert {(run.problem, run.seed) for run in runs} == {
        (problem.name, seed) for problem in problems for seed in range(3)
    }


@pytest.mark.parametrize("name", KINDS)
def test_stored_runs_are_of_listed_problems_and_within_their_budgets(name):
    kind = KINDS[name]
    assert len(named(name)) == len(list(kind.problems()))
    for label, peer in kind.peers.items():
        for run in store.read_runs(name, label)[1]:
            assert max(run.at, default=0) <= kind.costs(named(name)[run.problem], peer.budget)[-1]


@pytest.mark.parametrize("name", ["local", "fits", "choices", "fronts"])
def test_a_third_are_checks_and_no_family_is_in_both_parts(name):
    check, tuning = (KINDS[name].choose(part, full=True) for part in ("check", "tuning"))
    assert not {it.family for it in check} & {it.family for it in tuning}
    assert 0.3 < len(check) / len(named(name)) < 0.45


@pytest.mark.parametrize("name", EASY)
def test_polymads_does_better_than_the_start(name):
    problem, budget = named(name)[EASY[name][0]], EASY[name][1]
    kind = replace(KINDS[name], budgets=[budget])
    (run,) = kind.runs(partial(ours.solve, {}), [problem])
    (idle,) = kind.runs(lambda box, *_: (box.evaluate(box.start), box.start)[1], [problem])
    assert not run.crash
    if name == "choices":  # Its targets take longer.
        assert run.value() < idle.value()
    else:
        scores = (Entrant(kind, [it]).score([problem], [budget]).mean for it in (run, idle))
        assert next(scores) > next(scores)


@pytest.mark.parametrize(
    ("name", "label", "problem"),
    [
        ("fits", "DFO-LS-scaled", "rosenbrock/2 squares"),
        ("fits", "SciPy", "rosenbrock/2 squares"),
        ("optima", "DIRECT", "bbob-f3-n2-i3"),
        ("optima", "CMA-ES", "bbob-f3-n2-i3"),
        ("noise", "CMA-ES", "strong-f1-i3"),
        ("fronts", "NSGA-II", "two-bar-truss-s1"),
        ("workers", "L-BFGS-B", "bbob-f1-n10-i3 on 4"),
    ],
)
def test_a_peer_scores_as_its_stored_run_does(name, label, problem):
    kind, problem, peer = KINDS[name], named(name)[problem], KINDS[name].peers[label]
    if not any(importlib.metadata.distributions(name=peer.package)):
        pytest.skip(f"needs {peer.package}")
    peer.load()
    runs = kind.runs(peer.solver, [problem]), store.read_runs(name, label)[1]
    now, stored = (Entrant(kind, it).score([problem], kind.budgets).mean for it in runs)
    assert stored != 0
    assert now == pytest.approx(stored, rel=0.05)


@pytest.mark.parametrize("norm", ["squares", "minimax", "absolute"])
def test_polymads_minimizes_the_norm_that_is_judged(norm):
    # Its three norms have their minima at different points.
    problem = {**named("fits"), **named("kinks")}[f"bard/3 {norm}"]
    (run,) = fits.FITS.runs(partial(ours.solve, {}), [problem])
    least = next(row["least"] for row in store.read_list("fits") if row["name"] == problem.name)
    assert run.value() == pytest.approx(least, rel=1e-4)


def test_a_changed_problem_is_refused():
    with pytest.raises(BenchmarkError, match="out of date"):
        local.open_listed({"name": "HS71", "start_value": 17.0}, named("local")["HS71"].open)


@pytest.mark.parametrize(("firsts", "gap"), [([20.0, 9.0], 18), ([3.0], 3), ([], 3)])
def test_an_infeasible_start_takes_its_gap_from_the_peers_first_feasible_values(firsts, gap):
    row = {"least": 2, "start_value": -1, "start_is_feasible": False, "first_feasible": firsts}
    assert local.targets(row) == pytest.approx([2 + 1e-3 * gap, 2 + 1e-5 * gap])
