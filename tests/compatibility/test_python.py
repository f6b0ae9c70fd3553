"""The release's Python tests and examples run unchanged on today's package."""

import os
import shutil
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from crates import ROOT

# pytest's exit statuses when it has run every test: all passed, or some failed.
RAN = (0, 1)
# The release's tests wait for ever if a worker of Dask fails to start.
PATIENCE_IN_SECONDS = 600


@pytest.fixture(scope="session")
def python(today, tmp_path_factory):
    """Runs the interpreter in a folder, with today's package."""
    path = tmp_path_factory.mktemp("python")
    package = shutil.copytree(ROOT / "host/python/polymads", path / "polymads")
    shutil.copy(today.shared_library("polymads-python"), package / "_native.abi3.so")

    def run(*arguments, folder):
        environment = {**os.environ, "PYTHONPATH": str(path)}
        command = [sys.executable, *arguments]
        return subprocess.run(
            command,
            cwd=folder,
            env=environment,
            capture_output=True,
            text=True,
            timeout=PATIENCE_IN_SECONDS,
        )

    return run


def test_the_released_tests_pass(release, settings, python, tmp_path):
    """They run the manual's code too, and all examples but the one below."""
    report = tmp_path / "report.xml"
    options = ["-q", f"--junitxml={report}", f"--basetemp={tmp_path / 'tests'}"]
    finished = python("-m", "pytest", *options, "host/python/tests", folder=release.root)
    assert finished.returncode in RAN, finished.stdout + finished.stderr
    unsuccessful = [
        f"{case.attrib['classname'].split('.')[-1]}::{case.attrib['name']}"
        for case in ElementTree.parse(report).iter("testcase")
        if any(child.tag in ("failure", "error", "skipped") for child in case)
    ]
    assert sorted(unsuccessful) == sorted(settings["exceptions"]["python"]), finished.stdout


def test_the_released_example_for_dask_runs(release, python, tmp_path):
    folder = shutil.copytree(release.root / "examples/nomad", tmp_path / "nomad")
    finished = python(release.root / "examples/python/dask_cluster.py", "param.txt", folder=folder)
    assert finished.returncode == 0, finished.stderr
    assert (folder / "solution.txt").read_text()
