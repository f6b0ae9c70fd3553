"""The runs that release 1.1 stored open whole, and go on."""

import csv
import json
import shutil
from collections import Counter
from pathlib import Path

import pytest
from record import BUDGETS, output_of, run_until

STORED = Path(__file__).parent / "1.1/stored"
# The evaluations that a resumed run is given beyond those stored, in each of two steps.
FURTHER = 7
HISTORY = Path("out/history.csv")


@pytest.fixture(params=BUDGETS)
def name(request):
    """A run, which lies in the current folder as the release left it."""
    shutil.copytree(STORED, ".", dirs_exist_ok=True)
    Path(request.param).rename("out")
    Path("out/calls").rename("calls")
    return request.param


def calls():
    """Each call of the simulator, the release's included."""
    return Path("calls").read_text().splitlines()


def status():
    return json.loads(output_of("polymads", "status", "out", "--json"))


def answer(result):
    front = [(design["x"], design["f"]) for design in result.get("front") or []]
    return result["x"], result["f"], result.get("standard_error"), front


def released(name):
    return json.loads((STORED / name / "result.json").read_text())


def rows(history, name):
    """In the release's columns, without the rows' numbers and the steps' names."""
    header = (STORED / name / "history.csv").read_text().splitlines()[0].split(",")
    columns = [column for column in header if column not in ("evaluation", "step")]
    table = csv.DictReader(history.read_text().splitlines())
    return Counter(tuple(row[column] for column in columns) for row in table)


def test_status_and_report_show_the_same_run(name):
    then, now = released(name), status()
    assert answer(now) == answer(then)
    assert now["pending"] == then.get("pending", [])
    output_of("polymads", "report", "out")
    assert Path("out/report.html").exists()


def test_status_counts_every_evaluation(name):
    assert status()["evaluations"] == BUDGETS[name]


def test_a_spent_budget_gives_the_same_answer_and_rows(name):
    # It is written anew from the journal, but by hand only once a result is told.
    if name != "by_hand":
        HISTORY.unlink()
    result = run_until(BUDGETS[name], name, Path())
    assert answer(result) == answer(released(name))
    assert result["evaluations"] == len(calls()) == BUDGETS[name]
    assert rows(HISTORY, name) == rows(STORED / name / "history.csv", name)


def test_a_larger_budget_counts_the_total_and_repeats_nothing(name):
    # In two steps, so that what today's version has appended is resumed in turn.
    for total in (BUDGETS[name] + FURTHER, BUDGETS[name] + 2 * FURTHER):
        result = run_until(total, name, Path())
        assert result["evaluations"] == len(calls()) == len(set(calls())) == total
    then, now = rows(STORED / name / "history.csv", name), rows(HISTORY, name)
    assert then <= now and (now - then).total() == 2 * FURTHER
