"""The release's files, commands and options mean today what they meant."""

import csv
import json
import re
import shutil

import pytest
from record import output_of, papers_presets, pins

# Enough for a first poll or a first model in the largest example.
EVALUATIONS = 30
# What a run has found and used, as against its time and the wording of its message.
FINDINGS = ("x", "f", "feasible", "violation", "variables", "outputs", "margins", "evaluations")


@pytest.fixture
def examples(release, tmp_path):
    """A copy, since a NOMAD file writes beside itself. test_plugins.py runs the one in C."""
    without = shutil.ignore_patterns("c-plugin")
    folder = shutil.copytree(release.root / "examples", tmp_path / "examples", ignore=without)
    files = [*folder.rglob("*.toml"), *folder.rglob("param.txt")]
    assert files
    return files


def run(binary, file, *options):
    budget = f"--set=stop.max_evaluations={EVALUATIONS}"
    return json.loads(output_of(binary, "run", file, "--json", budget, *options))


def test_the_released_problem_files_run(host, examples):
    for file in examples:
        result = run(host, file)
        assert result["evaluations"] == EVALUATIONS and result["best_evaluation"] > 1, file


def test_with_a_papers_preset_they_give_the_released_result(release, host, examples):
    for file in examples:
        preset = "--set=strategy={preset='orthomads'}"
        then, now = run(release.binary, file, preset), run(host, file, preset)
        assert then.keys() <= now.keys()
        assert [now[key] for key in FINDINGS] == [then[key] for key in FINDINGS], file


def test_the_released_experiments_give_the_released_runs(release, host, tmp_path):
    def runs(binary, file, out):
        brief = ["--set=budget=4", "--set=seeds=1", "--set=report.measures=['solved']"]
        brief += ["--set=directions={dimension=2, count=10}"]
        output_of(binary, "bench", file, "--out", out, *brief)
        rows = csv.DictReader((out / "runs.csv").read_text().splitlines())
        return [(row["problem"], row["strategy"], row["seed"], row["best"]) for row in rows]

    files = list(release.root.glob("experiments/*.toml"))
    assert files
    for file in files:
        then = runs(release.binary, file, tmp_path / file.stem / "then")
        assert runs(host, file, tmp_path / file.stem / "now") == then, file


def usage(binary, *command):
    """Every command and option that the help lists, from this command down."""
    text = output_of(binary, *command, "--help")
    options = re.findall(r"(?:^ +|, )(--?[a-zA-Z][\w-]*)", text.partition("Options:")[2], re.M)
    found = {(*command, option) for option in options}
    below = text.partition("Commands:\n")[2].partition("\n\n")[0]
    for name in set(re.findall(r"^  (\w\S*)", below, re.M)) - {"help"}:
        found |= usage(binary, *command, name)
    return found


def test_no_command_or_option_is_gone(release, host):
    released = usage(release.binary)
    assert ("plugin", "new", "--kind") in released
    assert released <= usage(host)


def test_no_strategy_option_or_preset_is_gone(release, host):
    def names(binary):
        listing = json.loads(output_of(binary, "plugins", "--json"))
        found = {("preset", preset["name"]) for preset in listing["presets"]}
        for strategy in listing["strategies"]:
            name = (strategy["kind"], strategy["name"])
            found |= {name, *((*name, option["name"]) for option in strategy["options"])}
        return found

    assert names(release.binary) <= names(host)


def test_the_pinned_trial_points_are_the_releases(release, recorded):
    """So that a change cannot be made to pass by recording it."""
    presets = papers_presets(release.binary)
    for problem in recorded.glob("trial-points/*.toml"):
        assert pins(release.binary, problem, presets) == problem.with_suffix(".txt").read_text()
