"""Plugins and hosts of the release and of today meet in every way."""

import json
import subprocess

import pytest
from crates import ROOT
from record import output_of, papers_presets, pins

PROBLEM = """
problem = { builtin = "disk", x0 = [0.3, -2.1, 1] }
stop.max_evaluations = 600
"""
# The least sum of three numbers whose squares add up to at most 9 is -5.196, and the start's -0.8.
NEARLY_LEAST = -4.5


def only(libraries):
    """The options that make a host use these libraries, and none of its own."""
    return ["--no-linked-in", *(f"--plugins={library}" for library in libraries)]


def libraries_of(workspace):
    return [workspace.shared_library(crate.name) for crate in workspace.plugins]


def listing(binary, libraries):
    """The kind and name of each strategy that loads, and the notices."""
    command = [binary, "plugins", "--json", *only(libraries)]
    finished = subprocess.run(command, capture_output=True, text=True, check=True)
    strategies = json.loads(finished.stdout)["strategies"]
    return {(it["kind"], it["name"]) for it in strategies}, finished.stderr.splitlines()


def c_example(root, folder):
    """The example in C of the tree at `root`, compiled against that tree's header."""
    source, library = root / "examples/c-plugin/compass.c", folder / "compass.so"
    subprocess.run(["cc", "-shared", "-fPIC", source, "-o", library], check=True)
    return library


def assert_optimizes_with_c_example(binary, root, library):
    problem = root / "examples/c-plugin/problem.toml"
    assert json.loads(output_of(binary, "run", problem, "--json", *only([library])))["f"] < 1e-10


@pytest.fixture
def problem(tmp_path):
    (tmp_path / "problem.toml").write_text(PROBLEM)
    return tmp_path / "problem.toml"


def test_released_plugins_compile_against_todays_sdk(release):
    assert release.plugins
    for crate in release.plugins:
        release.check_against_today(crate, crate.source)


def test_released_scaffolds_compile_against_todays_sdk(release):
    authoring = release.crates["polymads-authoring"]
    templates = list(authoring.folder.glob("templates/*.rs"))
    assert templates
    for template in templates:
        release.check_against_today(authoring, template)


def test_released_libraries_give_their_trial_points_in_todays_host(release, recorded, host):
    problem, presets = recorded / "trial-points/mixed.toml", papers_presets(release.binary)
    found = pins(host, problem, presets, only(libraries_of(release)))
    assert found == problem.with_suffix(".txt").read_text()


def test_the_released_default_optimizes_in_todays_host(release, host, problem):
    result = json.loads(output_of(host, "run", problem, "--json", *only(libraries_of(release))))
    assert result["feasible"] and result["f"] < -5.19 and not result["skipped"]


def assert_each_optimizes(binary, problem, libraries, strategies):
    """Runs each of the strategies in the place of a part of `orthomads`."""
    assert strategies
    for kind, name in sorted(strategies):
        settings = ["--set=strategy.preset=orthomads", f"--set=strategy.{kind}={name}"]
        result = json.loads(output_of(binary, "run", problem, "--json", *settings, *libraries))
        assert result["feasible"] and result["f"] < NEARLY_LEAST, f"{kind} {name}"


def test_every_released_strategy_runs_in_todays_host(release, host, problem):
    libraries = libraries_of(release)
    strategies, _ = listing(release.binary, libraries)
    assert listing(host, libraries)[0] == strategies
    assert_each_optimizes(host, problem, only(libraries), strategies)


def test_a_library_of_the_released_header_runs_in_todays_host(release, host, tmp_path):
    library = c_example(release.root, tmp_path)
    assert_optimizes_with_c_example(host, release.root, library)
    output_of(host, "plugin", "test", library)


def test_the_released_host_runs_or_refuses_todays_libraries(release, today, problem):
    libraries = libraries_of(today)
    strategies, notices = listing(release.binary, libraries)
    assert all("it is incompatible" in notice for notice in notices)
    assert strategies or len(notices) == len(libraries)
    if strategies:
        options = [f"--plugins={library}" for library in libraries]
        assert_each_optimizes(release.binary, problem, options, strategies)


def test_the_released_host_runs_a_library_of_todays_header(release, tmp_path):
    assert_optimizes_with_c_example(release.binary, ROOT, c_example(ROOT, tmp_path))


# Two fields of one type change places, so that no size or offset gives it away.
SWAPPED = {"pub step_bound: f64,": "", "pub least_ratio:": "pub step_bound: f64, pub least_ratio:"}


@pytest.mark.parametrize(
    ("version", "edits", "cause"),
    [
        ("1.1.0", SWAPPED, "the layout of its interface 1.1.0 differs"),
        ("2.0.0", {}, "it has interface 2.0.0"),
    ],
    ids=["layout", "major version"],
)
def test_a_changed_interface_is_refused_in_one_line(release, host, version, edits, cause):
    changed = release.altered("polymads-abi", version, "src/iteration.rs", edits)
    strategies, [notice] = listing(host, [changed.shared_library("polymads-plugin-gps")])
    assert not strategies
    assert f"it is incompatible: {cause}" in notice
