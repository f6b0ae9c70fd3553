"""Experiments with strategies in Python."""

import csv
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import polymads
from polymads.__main__ import main

EXAMPLES = Path(__file__).parents[3] / "examples/python"

PARTS = """
import numpy as np

class Leap:
    def __init__(self, to=1.0):
        self.to = to

    def propose(self, state):
        return None if state.round else np.full(state.incumbent.size, self.to)

class Axes:
    def generate(self, poll):
        identity = np.eye(poll.sizes.frame.size)
        return np.vstack([identity, -identity])
"""


class Jitter:
    def __init__(self, size=1.0):
        self.size = size

    def start(self, setup):
        self.random = np.random.default_rng(setup.seed)

    def propose(self, state):
        if state.round == 0:
            return state.incumbent + self.size * self.random.normal(size=state.incumbent.size)


@pytest.fixture
def experiment(tmp_path, monkeypatch):
    """Writes an experiment in which OrthoMADS meets variants of itself."""
    monkeypatch.chdir(tmp_path)
    Path("parts.py").write_text(PARTS)

    def write(*variants, rest=""):
        tables = "".join(f", {{ preset = 'orthomads', {variant} }}" for variant in variants)
        Path("trial.toml").write_text(
            "problems = [{ builtin = 'rosenbrock', dimension = 3 }]\nbudget = 60\nseeds = 3\n"
            f"strategies = ['orthomads'{tables}]\n{rest}"
        )
        return "trial.toml"

    return write


def runs(folder="trial-results"):
    with Path(folder, "runs.csv").open() as file:
        return [row | {"seconds": None} for row in csv.DictReader(file)]


def test_classes_in_a_file_run_beside_a_preset_with_their_options(experiment):
    path = experiment(
        "label = 'there', search = ['python:Leap']",
        "label = 'astray', search = [{ name = 'python:Leap', to = 99 }]",
        "directions = 'python:Axes'",
        rest="directions = { dimension = 3, count = 60 }",
    )
    result = polymads.bench(path, "parts.py")
    best = {row["strategy"]: float(row["best"]) for row in runs()}
    assert best["there"] < best["astray"]
    assert "orthomads, python:Axes: axis bias" in result.tables
    assert "python:Axes" in result.report.read_text()


@pytest.mark.parametrize("part", [Jitter(0.1), partial(Jitter, size=0.1), partial(Jitter, 0.1)])
def test_each_run_has_its_own_object_so_results_do_not_depend_on_jobs(part, experiment):
    path = experiment("label = 'mine', search = ['python:Jitter']")
    polymads.bench(path, part, jobs=4)
    reference = experiment("label = 'mine', search = [{ name = 'python:J', size = 0.1 }]")
    polymads.bench(reference, {"J": Jitter}, jobs=1, out="serial")
    assert runs() == runs("serial")
    assert len({row["best"] for row in runs()}) > 1


def test_an_experiment_continues_unless_the_code_or_the_object_has_changed(experiment):
    path, counts = experiment("search = ['python:Leap', 'python:Jitter']"), []
    polymads.bench(path, ["parts.py", Jitter()], overrides={"seeds": 2})
    polymads.bench(path, ["parts.py", Jitter()], progress=lambda *count: counts.append(count))
    assert counts == [(4, 6), (5, 6), (6, 6)]
    with pytest.raises(ValueError, match=r"different experiment.*checksum"):
        polymads.bench(path, ["parts.py", Jitter(2.0)])
    Path("parts.py").write_text(PARTS.replace("self.to)", "-self.to)"))
    with pytest.raises(ValueError, match=r"different experiment.*checksum"):
        polymads.bench(path, ["parts.py", Jitter()])


def test_a_class_without_a_file_is_known_by_its_bytecode(experiment):
    def typed(source):
        names = {"__name__": "notebook"}
        exec(source, names)
        return names["Leap"]

    path = experiment("search = ['python:Leap']")
    assert polymads.bench(path, typed(PARTS)) == polymads.bench(path, typed(PARTS))
    with pytest.raises(ValueError, match="checksum"):
        polymads.bench(path, typed(PARTS.replace("self.to)", "-self.to)")))


def test_an_exception_ends_only_its_own_runs(experiment, caplog):
    class Broken:
        def propose(self, state):
            return 1 / 0

    with pytest.raises(RuntimeError, match="3 run") as caught:
        polymads.bench(experiment("search = ['python:Broken']"), Broken)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
    assert "ZeroDivisionError" in caught.value.polymads_result.failures[0]
    assert "ZeroDivisionError" in caplog.text
    assert [row["strategy"] for row in runs()] == ["orthomads"] * 3


def test_ctrl_c_keeps_the_finished_runs(experiment):
    def interrupt(finished, total):
        if finished:
            signal.raise_signal(signal.SIGINT)

    path, counts = experiment("search = ['python:Jitter']"), []
    with pytest.raises(KeyboardInterrupt):
        polymads.bench(path, Jitter, progress=interrupt)
    polymads.bench(path, Jitter, progress=lambda *count: counts.append(count))
    assert counts[0][0] > 0
    assert len(runs()) == 6


@pytest.mark.parametrize(
    ("search", "parts", "words"),
    [
        ("'python:Leep'", "parts.py", "python:Leap"),
        ("{ name = 'python:Leap', too = 1 }", "parts.py", "did you mean `to`"),
        ("'python:Axes'", "parts.py", "belongs under `directions`"),
        ("'python:Leap'", "absent.py", "no Python file absent.py"),
        ("'python:Leap'", "absent", "neither"),
        ("'python:Leap'", "math", "no class"),
    ],
)
def test_the_command_names_a_mistake(search, parts, words, experiment, capsys):
    assert main(["bench", experiment(f"search = [{search}]"), "--parts", parts]) == 2
    printed = capsys.readouterr().err
    assert words in printed
    assert "Traceback" not in printed
    assert not Path("trial-results").exists()


def test_the_command_runs_the_example_and_prints_what_the_function_returns(tmp_path):
    file, parts = EXAMPLES / "own_parts.toml", EXAMPLES / "own_parts.py"
    words = ["bench", file, "--parts", parts, "--out", tmp_path, "--set", "budget=20"]
    command = subprocess.run([sys.executable, "-m", "polymads", *words], capture_output=True)
    assert command.returncode == 0, command.stderr
    result = polymads.bench(file, parts, out=tmp_path, overrides={"budget": 20})
    assert command.stdout.decode() == f"{result}\n"
    assert "random rotations" in result.tables
