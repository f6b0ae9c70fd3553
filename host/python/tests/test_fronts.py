"""Several objectives."""

import shutil
import subprocess
import sys

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import polymads

BOUNDS = [(-2, 3), (-3, 2)]


def bowls(x):
    return x @ x, (x - 1) @ (x - 1)


def test_the_result_has_the_front_and_a_balanced_point():
    result = polymads.minimize(bowls, bounds=BOUNDS, objectives=2, maxfev=80)
    assert len(result.front) > 30
    assert np.median(np.abs(np.diff(result.front.x))) < 0.02
    assert result.front.fun == pytest.approx(np.array([bowls(x) for x in result.front.x]))
    assert result.x == pytest.approx([0.5, 0.5], abs=0.1)
    assert result.fun == pytest.approx(bowls(result.x))
    assert list(result.front.to_pandas()) == ["x1", "x2", "f1", "f2"]


def test_constraints_workers_and_a_journal_combine(tmp_path):
    options = {"bounds": BOUNDS, "objectives": 2, "workers": 2}
    options["constraints"] = {"type": "ineq", "fun": lambda x: x[0] - 0.5}
    polymads.minimize(bowls, maxfev=30, journal=tmp_path, **options)
    resumed = polymads.minimize(bowls, maxfev=60, journal=tmp_path, **options)
    assert np.array_equal(resumed.front.x, polymads.minimize(bowls, maxfev=60, **options).front.x)
    assert resumed.front.x[:, 0].min() >= 0.5
    assert len((tmp_path / "front.csv").read_text().splitlines()) == len(resumed.front) + 1


def test_a_point_that_is_told_joins_the_front():
    with polymads.Optimizer(bounds=BOUNDS, objectives=2, max_evaluations=30) as optimizer:
        optimizer.tell([2.5, 1.5], (-1, 100))
        for trial in optimizer:
            optimizer.tell(trial, bowls(trial.x))
    front = optimizer.result().front
    assert len(front) > 5
    assert front.x[0].tolist() == [2.5, 1.5]


def test_a_selection_rule_in_python_steers_the_front():
    class Cheapest:
        def select(self, shortlist):
            costs = dict(zip(shortlist.front, shortlist.objectives[:, 0], strict=True))
            return min(shortlist.eligible, key=costs.get)

    def points(**parts):
        strategy = {"preset": "dmulti-mads", **parts}
        return polymads.minimize(bowls, [2, 1], objectives=2, maxfev=99, strategy=strategy).front.x

    assert not np.array_equal(points(), points(selection=Cheapest()))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"objectives": 6}, "at most 5 goals"),
        ({"objectives": 3}, "must return 3 objectives"),
        ({"objectives": 2, "strategy": "orthomads"}, "several goals"),
        ({}, "objectives=2"),
    ],
)
def test_mistakes_are_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        polymads.minimize(bowls, bounds=BOUNDS, **options)


def test_pointing_at_a_design_shows_its_variables(tmp_path):
    front = polymads.minimize(bowls, bounds=BOUNDS, objectives=2, maxfev=15, journal=tmp_path).front
    subprocess.run([sys.executable, "-m", "polymads._command", "report", tmp_path], check=True)
    chromium = shutil.which("chromium")
    assert chromium, "this test needs Chromium"
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.goto((tmp_path / "report.html").as_uri())
        assert page.locator(".card:visible").count() == 0
        page.locator(".mark").last.hover()
        shown = page.locator(".card:visible tspan").all_text_contents()
    x = [float(line.split(" = ")[1]) for line in shown if line.startswith("x")]
    assert np.abs(front.x - x).max(axis=1).min() < 1e-3
