"""What a result shows, and the folder that it shares with the command."""

import json
import pickle
import shutil
import subprocess
import sys

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import polymads

WING = """[problem]
variables = [{ name = "span", lower = 1, upper = 9 }, { name = "<b>c", lower = 0, upper = 2 }]
outputs = [{ name = "f", goal = "minimize" }]
"""
BOUNDS = [(1, 9), (0, 2)]


def drag(x):
    return x[0] ** 2 + (x[1] - 0.5) ** 2


def command(folder, *words):
    line = [sys.executable, "-m", "polymads._command", *words]
    return subprocess.run(line, cwd=folder, capture_output=True, text=True, check=True).stdout


def test_a_result_has_sensitivities_a_frame_and_tables():
    result = pickle.loads(pickle.dumps(polymads.minimize(drag, bounds=BOUNDS)))
    [bound] = result.sensitivities["binding"]
    assert bound["key"] == "lower" and bound["multiplier"]["value"] == pytest.approx(2, rel=0.1)
    assert result.frame.shape == (2,) and result.frame.max() < 1e-3
    table = result.history.to_pandas()
    assert list(table) == ["x1", "x2", "f", "feasible", "step"] and table.f.min() == result.fun
    assert "<th>x2</th><td>0.5" in result._repr_html_()


def test_a_journal_comes_with_a_history_unless_the_name_is_taken(tmp_path):
    polymads.minimize(drag, bounds=BOUNDS, maxfev=9, journal=tmp_path)
    history = tmp_path / "history.csv"
    assert len(history.read_text().splitlines()) == 10
    history.write_text("my notes")
    polymads.minimize(drag, bounds=BOUNDS, maxfev=12, journal=tmp_path)
    assert history.read_text() == "my notes"


def test_an_optimizer_goes_on_where_the_command_left_off(tmp_path):
    (tmp_path / "wing.toml").write_text(WING)
    first, *_ = json.loads(command(tmp_path, "ask", "wing.toml", "--out", "out", "--json", "-n3"))
    command(tmp_path, "tell", "out", "1", str(drag(first["x"])))
    with polymads.Optimizer(bounds=BOUNDS, maxfev=40, journal=tmp_path / "out") as optimizer:
        for trial in optimizer:
            optimizer.tell(trial, drag(trial.x))
    status = json.loads(command(tmp_path, "status", "out", "--json"))
    assert status["evaluations"] == 40 and status["variables"]["span"] == 1
    assert optimizer.result().resumed == 1
    assert "<th>&lt;b&gt;c</th>" in optimizer.result()._repr_html_()


def test_a_noisy_result_is_an_estimate():
    random = np.random.default_rng(0)
    result = polymads.minimize(
        lambda x: drag(x) + 0.3 * random.normal(), bounds=BOUNDS, maxfev=200, noise=True
    )
    assert abs(result.fun - drag(result.x)) < 3 * result.standard_error
    assert result.history.fun.min() < 1 - 3 * result.standard_error


def test_the_report_fits_a_phone_and_fetches_nothing(tmp_path):
    (tmp_path / "wing.toml").write_text(WING)
    command(tmp_path, "ask", "wing.toml", "--out", "out")
    polymads.minimize(drag, bounds=BOUNDS, maxfev=60, journal=tmp_path / "out")
    command(tmp_path, "report", "out")
    address, requests = (tmp_path / "out" / "report.html").as_uri(), []
    chromium = shutil.which("chromium")
    assert chromium, "this test needs Chromium"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 360, "height": 740}, offline=True)
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        titles = page.locator("h2").all_inner_texts()
        assert titles[:3] == ["Best point", "History", "What the answer rests on"]
        assert page.locator("b").count() == 0 and "<b>c" in page.inner_text("main")
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert requests == [address]
