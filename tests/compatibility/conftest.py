"""Each test runs once for each release that has a folder here."""

import os
from pathlib import Path

import pytest
import tomllib
from crates import Release, Today

RELEASES = sorted(file.parent for file in Path(__file__).parent.glob("*/release.toml"))


@pytest.fixture(autouse=True)
def no_plugins_of_the_developer(monkeypatch, tmp_path):
    monkeypatch.delenv("POLYMADS_PLUGIN_PATH", raising=False)
    monkeypatch.delenv("POLYMADS_NO_LINKED_IN", raising=False)
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))


@pytest.fixture(scope="session")
def today():
    return Today()


@pytest.fixture(scope="session")
def host(today):
    """Today's binary with no library beside it, as after `cargo install`."""
    binary = today.target / "tmp/compatibility/polymads"
    binary.parent.mkdir(parents=True, exist_ok=True)
    binary.unlink(missing_ok=True)
    os.link(today.binary, binary)
    return binary


@pytest.fixture(scope="session", params=RELEASES, ids=lambda folder: folder.name)
def recorded(request):
    """The release's folder."""
    return request.param


@pytest.fixture(scope="session")
def settings(recorded):
    return tomllib.loads((recorded / "release.toml").read_text())


@pytest.fixture(scope="session")
def release(settings, today):
    return Release(settings["commit"], today)
