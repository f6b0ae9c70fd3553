"""The problems and the measure of the comparison on several goals."""

from functools import partial

import numpy as np
import pytest
from pymoo.problems import get_problem

from benchmarks.fronts import campaign, problems, references, solvers
from benchmarks.fronts.shifted import SHIFTED

PROBLEMS = {problem.name: problem for problem in problems.load()}


@pytest.mark.parametrize(
    "name", ["zdt1", "zdt2", "zdt3", "zdt6", "dtlz2", "dtlz4", "dtlz5", "dtlz7"]
)
def test_a_shifted_problem_is_the_published_one_but_for_its_offsets(name):
    x, shifted = np.random.default_rng(0).uniform(size=6), SHIFTED[name]
    along, best = shifted.goals - 1, 0.5 if name in ("dtlz2", "dtlz4", "dtlz5") else 0
    assert shifted.function(x[:along], x[along:] - best) == pytest.approx(
        get_problem(name, n_var=6).evaluate(x)
    )


def test_the_true_front_of_zdt1_has_its_exact_volume():
    assert references.load()["zdt1"].volume == pytest.approx(1.21 - 1 / 3, abs=1e-3)


def test_every_problem_has_a_reference_and_a_third_are_checks():
    assert PROBLEMS.keys() == references.load().keys()
    assert sum(problem.part == "check" for problem in PROBLEMS.values()) == 25


@pytest.mark.parametrize("solver", [partial(solvers.polymads, {}), solvers.nsga2])
def test_volumes_grow_with_the_budget_up_to_the_references(solver):
    [(early, late)] = campaign.volumes(solver, [(PROBLEMS["zdt1"], 0)], 1, (2, 15))
    assert 0 <= early < late < references.load()["zdt1"].volume
