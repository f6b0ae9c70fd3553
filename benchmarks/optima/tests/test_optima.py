"""The functions have their published minima, and the harness judges as it says."""

from functools import partial

import numpy as np
import pytest

from ...peers import solvers
from ...peers.results import Run
from .. import campaign, problems, tables
from ..classics import CLASSICS
from ..designs import DESIGNS

LISTED = {problem.name: problem for problem in problems.load()}


@pytest.mark.parametrize(
    ("name", "x"),
    [
        ("ackley", [0] * 3),
        ("eggholder", [512, 404.2319]),
        ("goldstein-price", [0, -1]),
        ("hartmann-3", [0.114614, 0.555649, 0.852547]),
        ("hartmann-6", [0.20169, 0.150011, 0.476874, 0.275332, 0.311652, 0.6573]),
        ("holder-table", [8.05502, 9.66459]),
        ("levy", [1] * 6),
        ("schwefel", [420.9687] * 3),
        ("shekel", [4.00075, 3.99951] * 2),
        ("styblinski-tang", [-2.903534] * 3),
    ],
)
def test_a_classic_has_its_least_value_at_the_published_point(name, x):
    classic = CLASSICS[name]
    assert classic.function(np.array(x, dtype=float)) == pytest.approx(classic.least, abs=1e-5)


@pytest.mark.parametrize(
    ("name", "x"),
    [
        ("g08", [1.2279713, 4.2453733]),
        ("g24", [2.3295202, 3.1784931]),
        ("pressure-vessel", [0.7781686, 0.3846492, 40.3196187, 200]),
        ("spring", [0.0516891, 0.3567177, 11.288966]),
        ("welded-beam", [0.2057296, 3.4704887, 9.0366239, 0.2057296]),
    ],
)
def test_a_design_is_feasible_and_best_at_the_published_point(name, x):
    objective, *limits = DESIGNS[name].function(np.array(x))
    assert objective == pytest.approx(DESIGNS[name].least, rel=1e-5)
    assert max(limits) < 1e-4


def test_no_classic_or_design_is_in_both_parts_and_no_optimum_is_central():
    others = [p for p in LISTED.values() if p.kind in ("classic", "design")]
    assert len({(p.family, p.part) for p in others}) == len({p.family for p in others})
    for problem in others:
        if problem.kind == "classic":
            box, targets = problem.open()
            assert box.evaluate((box.lower + box.upper) / 2)[0] > targets[-1] + 1e-2


def test_the_share_counts_targets_within_each_budget():
    problem = LISTED["bbob-f3-n2-i1"]
    seeds = [{problem.name: Run(problem.name, 300, "budget", [30, 31], [0.9, 1e-9])}]
    assert tables.reached(seeds, [problem], 10) == pytest.approx(100 * 11 / 51)
    assert tables.reached(seeds, [problem], 25) == 100


def test_a_run_on_cocos_sphere_reaches_every_target():
    problem = LISTED["bbob-f1-n2-i1"]
    (run,) = campaign.runs(partial(solvers.polymads, {}, 0), 25, [problem], 1)
    assert tables.reached([{problem.name: run}], [problem], 25) == 100
