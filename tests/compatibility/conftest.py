"""The release's sources, and today's version as a user has it installed."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from record import output_of

ROOT = Path(__file__).resolve().parents[2]
RELEASE = "b6ada90"


@pytest.fixture(scope="session")
def release(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    return folder


@pytest.fixture(scope="session")
def manual(release):
    """The blocks of code in one language, on a page of the release's manual."""

    def blocks(page, language):
        return re.findall(rf"```{language}\n(.*?)```", (release / page).read_text(), re.DOTALL)

    return blocks


@pytest.fixture(scope="session")
def built():
    """Each file of today's build, by its crate and its suffix."""
    # With a test among the targets the features are those of `cargo test`, whose build serves.
    command = ["cargo", "build", "--workspace", "--lib", "--test=compatibility"]
    lines = output_of(*command, "--message-format=json-render-diagnostics", folder=ROOT)
    return {
        (message["target"]["name"], file.suffix): file
        for message in map(json.loads, lines.splitlines())
        for file in map(Path, message.get("filenames", []))
    }


@pytest.fixture(scope="session")
def rust(built):
    """The flags that give rustc these crates of today's build, which spares compiling them."""

    def flags(*crates):
        externs = [f"--extern={crate}={built[crate, '.rlib']}" for crate in crates]
        return ["--edition=2024", f"-Ldependency={built['abi_stable', '.rlib'].parent}", *externs]

    return flags


@pytest.fixture(scope="session", autouse=True)
def installed(built, tmp_path_factory):
    """Gives child processes today's command and package, and no library of the developer's."""
    folder = tmp_path_factory.mktemp("installed")
    package = shutil.copytree(ROOT / "host/python/polymads", folder / "python/polymads")
    shutil.copy(built["polymads_python", ".so"], package / "_native.abi3.so")
    shutil.copy(built["polymads", ""], folder)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", f"{folder}:{Path(sys.executable).parent}:{os.environ['PATH']}")
        patch.setenv("PYTHONPATH", str(package.parent))
        patch.setenv("XDG_DATA_HOME", str(folder / "data"))
        patch.delenv("POLYMADS_PLUGIN_PATH", raising=False)
        patch.delenv("POLYMADS_NO_LINKED_IN", raising=False)
        yield


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
