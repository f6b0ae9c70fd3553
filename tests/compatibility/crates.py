"""Compiles the release's crates against the libraries that today's build has left.

Cargo would compile every dependency again, since it chooses their features by workspace, and in a
shared target folder the release's plugins would overwrite today's. So this calls rustc.
"""

import hashlib
import json
import os
import shutil
import subprocess
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import tomllib

ROOT = Path(__file__).resolve().parents[2]

# A crate's file, by the name under which another crate uses it.
Libraries = dict[str, Path]


class CompileError(Exception):
    """What the compiler printed."""


def cargo(*arguments: str, folder: Path = ROOT) -> str:
    return subprocess.check_output(["cargo", *arguments], cwd=folder, text=True)


def compiler(command: list[str | Path], environment: Mapping[str, str]) -> None:
    finished = subprocess.run(
        command, cwd=ROOT, env={**os.environ, **environment}, capture_output=True, text=True
    )
    if finished.returncode != 0:
        raise CompileError(finished.stderr)


def identifier(package: str) -> str:
    return package.replace("-", "_")


def digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def series(version: str) -> str:
    """The part of a version that all compatible ones share."""
    major, minor, *_ = version.split(".")
    return major if major != "0" else f"0.{minor}"


@dataclass
class Crate:
    """A package's library."""

    name: str
    version: str
    folder: Path
    # Each dependency's package, by the name under which this crate uses it.
    dependencies: dict[str, str]
    features: list[str]

    @property
    def source(self) -> Path:
        return self.folder / "src/lib.rs"

    @property
    def environment(self) -> dict[str, str]:
        return {
            "CARGO_PKG_NAME": self.name,
            "CARGO_PKG_VERSION": self.version,
            "CARGO_PKG_DESCRIPTION": self.name,
            "CARGO_MANIFEST_DIR": str(self.folder),
        }


def rustdoc(crate: Crate, flags: list[str | Path]) -> Any:
    # The JSON is an unstable feature, which this variable allows on a stable toolchain.
    environment = {**crate.environment, "RUSTC_BOOTSTRAP": "1"}
    with tempfile.TemporaryDirectory() as out:
        options = ["-Zunstable-options", "--output-format=json", f"--out-dir={out}"]
        compiler(["rustdoc", *flags, *options], environment)
        return json.loads(next(Path(out).glob("*.json")).read_text())


class Workspace(ABC):
    """The crates in a tree of sources."""

    def __init__(self, root: Path, target: Path) -> None:
        self.root, self.target = root, target
        self.search_path = [target / "debug/deps"]

    @cached_property
    def crates(self) -> dict[str, Crate]:
        """Those that a program can depend on."""
        metadata = cargo("metadata", "--no-deps", "--format-version=1", folder=self.root)
        return {
            package["name"]: Crate(
                package["name"],
                package["version"],
                Path(package["manifest_path"]).parent,
                {
                    identifier(used["rename"] or used["name"]): used["name"]
                    for used in package["dependencies"]
                    if used["kind"] is None and used["target"] in (None, "cfg(unix)")
                },
                list(package["features"]),
            )
            for package in json.loads(metadata)["packages"]
            if any({"lib", "rlib"} & set(target["kind"]) for target in package["targets"])
        }

    @property
    def plugins(self) -> list[Crate]:
        return [crate for crate in self.crates.values() if crate.folder.parent.name == "plugins"]

    @cached_property
    def _locked(self) -> list[dict[str, Any]]:
        return list(tomllib.loads((self.root / "Cargo.lock").read_text())["package"])

    def locked_version(self, user: str, package: str) -> str:
        """The version of `package` that `user` was tested with."""
        entry = next(entry for entry in self._locked if entry["name"] == user)
        # The lock file names a version only where it holds several.
        named = [
            text.split()[1] for text in entry["dependencies"] if text.startswith(f"{package} ")
        ]
        return [*named, *(e["version"] for e in self._locked if e["name"] == package)][0]

    @abstractmethod
    def library(self, package: str) -> Path:
        """One of this workspace's crates, compiled."""

    @abstractmethod
    def dependency(self, package: str, version: str) -> Path:
        """A crate from outside the workspace, compiled."""

    def libraries_for(self, crate: Crate, provider: "Workspace | None" = None) -> Libraries:
        """What `crate` uses. The workspace's own crates come from `provider`, if there is one."""
        return {
            name: (provider or self).library(package)
            if package in self.crates
            else self.dependency(package, self.locked_version(crate.name, package))
            for name, package in crate.dependencies.items()
        }

    def flags(self, crate: Crate, source: Path, libraries: Libraries) -> list[str | Path]:
        """What rustc and rustdoc both need."""
        return [
            source,
            *("--edition=2024", "--cap-lints=allow", f"--crate-name={identifier(crate.name)}"),
            *(f'--cfg=feature="{feature}"' for feature in crate.features),
            *(f"-Ldependency={folder}" for folder in self.search_path),
            *(f"--extern={name}={file}" for name, file in libraries.items()),
        ]

    def documentation(self, name: str) -> Any:
        """Rustdoc's account of the crate with this identifier; `None` if it is not ours."""
        crate = next((it for it in self.crates.values() if identifier(it.name) == name), None)
        return crate and rustdoc(crate, self.flags(crate, crate.source, self.libraries_for(crate)))


class Today(Workspace):
    """The working tree, as cargo builds it."""

    def __init__(self) -> None:
        metadata = json.loads(cargo("metadata", "--no-deps", "--format-version=1"))
        super().__init__(ROOT, Path(metadata["target_directory"]))
        # With a test among the targets the features are those of `cargo test`, whose build serves.
        targets = ["--workspace", "--lib", "--test", "compatibility"]
        lines = cargo("build", *targets, "--message-format=json-render-diagnostics").splitlines()
        built = [message for message in map(json.loads, lines) if "filenames" in message]
        # A crate that a macro also uses is built twice, and for the macro without optimization.
        self._built = sorted(built, key=lambda message: message["profile"]["opt_level"] == "0")

    def _files(self, package: str, *suffixes: str) -> Iterator[tuple[str, Path]]:
        """Each file built from a package, with the package's version."""
        for message in self._built:
            place, _, label = message["package_id"].rpartition("#")
            name, _, version = label.rpartition("@")
            if (name or Path(place).name) == package:
                files = map(Path, message["filenames"])
                yield from ((version, file) for file in files if file.suffix in suffixes)

    @property
    def binary(self) -> Path:
        return self.target / "debug/polymads"

    def library(self, package: str) -> Path:
        return next(self._files(package, ".rlib"))[1]

    def shared_library(self, package: str) -> Path:
        return next(self._files(package, ".so"))[1]

    def dependency(self, package: str, version: str) -> Path:
        for built, file in self._files(package, ".rlib", ".so"):
            if series(built) == series(version):
                return file
        raise LookupError(f"the release needs {package} {version}: keep it as a dev-dependency")


class Release(Workspace):
    """A released commit. What is compiled from it is kept, since its sources never change."""

    def __init__(self, commit: str, today: Today) -> None:
        self.commit, self._today = commit, today
        self._folder = today.target / "tmp/compatibility" / commit[:7]
        super().__init__(self._folder / "source", today.target)
        self._built = self._folder / "built"
        self._built.mkdir(parents=True, exist_ok=True)
        self.search_path.append(self._built)
        if not self.root.exists():
            self._unpack()

    def _unpack(self) -> None:
        archive = subprocess.run(["git", "archive", self.commit], cwd=ROOT, capture_output=True)
        if archive.returncode != 0:
            raise LookupError(
                f"the released commit {self.commit} is not in this checkout; "
                f"`git fetch --unshallow` brings it. git said: {archive.stderr.decode()}"
            )
        unpacked = tempfile.mkdtemp(dir=self._folder)
        subprocess.run(["tar", "-x"], input=archive.stdout, cwd=unpacked, check=True)
        shutil.move(unpacked, self.root)

    def dependency(self, package: str, version: str) -> Path:
        return self._today.dependency(package, version)

    def library(self, package: str) -> Path:
        crate = self.crates[package]
        return self.build(crate, self.libraries_for(crate), "rlib")

    def shared_library(self, package: str) -> Path:
        crate = self.crates[package]
        return self.build(crate, self.libraries_for(crate), "cdylib")

    @cached_property
    def binary(self) -> Path:
        host = self.crates["polymads"]
        libraries = {**self.libraries_for(host), "polymads": self.library("polymads")}
        return self.build(host, libraries, "bin")

    def altered(self, package: str, version: str, file: str, edits: dict[str, str]) -> "Release":
        """This release with another version of one crate, in whose `file` texts are replaced."""
        crate = self.crates[package]
        text = (crate.folder / file).read_text()
        for old, new in edits.items():
            assert text.count(old) == 1, f"{file} does not have `{old}` once"
            text = text.replace(old, new)
        folder = shutil.copytree(crate.folder, self._folder / digest(text), dirs_exist_ok=True)
        (folder / file).write_text(text)
        release = copy(self)
        release.crates = {**self.crates, package: replace(crate, version=version, folder=folder)}
        return release

    def check_against_today(self, crate: Crate, source: Path) -> None:
        """Type-checks a source that uses `crate` or its dependencies, as they are today."""
        libraries = self.libraries_for(crate, self._today)
        if source != crate.source:
            libraries[identifier(crate.name)] = self._today.library(crate.name)
        with tempfile.TemporaryDirectory() as out:
            options = ["--crate-type=rlib", "--emit=metadata", f"--out-dir={out}"]
            compiler(["rustc", *self.flags(crate, source, libraries), *options], crate.environment)

    def build(self, crate: Crate, libraries: Libraries, kind: str) -> Path:
        """Compiles without optimization or debug assertions: in another profile than today's."""
        source = crate.source.with_name("main.rs") if kind == "bin" else crate.source
        command = ["rustc", *self.flags(crate, source, libraries), f"--crate-type={kind}"]
        command += ["-Cdebug-assertions=off"]
        # The names of cargo's files change with the compiler, and so does this digest.
        stem = f"{identifier(crate.name)}-{digest((command, crate.version))}"
        file = (
            self._built / {"rlib": f"lib{stem}.rlib", "cdylib": f"lib{stem}.so", "bin": stem}[kind]
        )
        if not file.exists():
            compiler([*command, f"-Cmetadata={stem}", "-o", file], crate.environment)
        return file
