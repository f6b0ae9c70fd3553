"""The release's plugins run in today's host: as they were built, and built anew."""

from pathlib import Path

import pytest
from conftest import ROOT
from record import output_of, run

# The least sum of four numbers whose squares add up to 12 is -6.93.
NEARLY_LEAST = -6.5
KINDS = ["directions", "mesh", "search", "constraints", "ordering", "sharing", "sampler"]


def rustc(source, crate, *flags):
    # An interface's layout includes its package's name and version.
    package = [f"CARGO_PKG_NAME={crate.replace('_', '-')}", "CARGO_PKG_VERSION=1.1.0"]
    output_of("env", *package, "rustc", source, f"--crate-name={crate}", *flags)


@pytest.fixture(scope="module", params=["released SDK", "today's SDK"])
def build(request, release, rust, tmp_path_factory):
    """Compiles a plugin in Rust, and returns the option that loads it."""
    if request.param == "today's SDK":
        flags = rust("polymads_sdk", "polymads_numerics")
    else:
        folder = tmp_path_factory.mktemp("sdk")
        flags = [*rust("abi_stable", "inventory", "polymads_numerics"), f"-Ldependency={folder}"]
        for crate in ("abi", "sdk"):
            source, name = release / "framework" / crate / "src/lib.rs", f"polymads_{crate}"
            rustc(source, name, *flags, "--crate-type=rlib", f"--out-dir={folder}")
            flags.append(f"--extern={name}={folder}/lib{name}.rlib")

    def library(source):
        rustc(source, "plugin", *flags, "--crate-type=cdylib")
        return "--plugins=libplugin.so"

    return library


@pytest.fixture
def scaffold(build, release):
    """Runs what the release's `plugin new` writes for a kind."""

    def result(kind, problem, *options):
        templates = release / "host/authoring/templates"
        text = (templates / problem).read_text().replace("{{restarts line}}", "")
        text = text.replace("{{kind}}", kind).replace("{{part}}", "'my-strategy'")
        Path("problem.toml").write_text(text)
        return run("problem.toml", build(templates / f"{kind}.rs"), *options)

    return result


@pytest.mark.parametrize("kind", KINDS)
def test_a_scaffold_optimizes(scaffold, kind):
    result = scaffold(kind, "problem.toml.in", "--set=strategy.restarts=true")
    assert result["feasible"] and result["f"] < NEARLY_LEAST and not result["skipped"]


def test_the_scaffold_of_neighbours_finds_the_best_label(scaffold):
    assert scaffold("neighbours", "neighbours.toml.in")["x"][0] == "uranium"


def test_the_scaffold_of_a_selection_rule_finds_a_front(scaffold):
    assert len(scaffold("selection", "selection.toml.in")["front"]) > 10


def test_the_manuals_plugin_in_rust_optimizes(build, manual):
    Path("parabola.rs").write_text(manual("docs/plugins.md", "rust")[0])
    Path("problem.toml").write_text(manual("docs/plugins.md", "toml")[0])
    assert run("problem.toml", build("parabola.rs"))["f"] < 1


@pytest.fixture(params=["released header", "today's header"])
def cc(request, release):
    """Compiles a plugin in C, checks it, and returns the option that loads it."""
    header = (ROOT if request.param == "today's header" else release) / "include/polymads.h"

    def library(source):
        Path("plugin.c").write_text(source.replace("../../include/", ""))
        output_of("cc", "-shared", "-fPIC", "-I", header.parent, "plugin.c", "-o", "plugin.so")
        output_of("polymads", "plugin", "test", "plugin.so")
        return "--plugins=plugin.so"

    return library


def test_the_examples_in_c_optimize(cc, release):
    folder = release / "examples/c-plugin"
    assert run(folder / "problem.toml", cc((folder / "compass.c").read_text()))["f"] < 1e-10
    result = run(folder / "hopping.toml", cc((folder / "policies.c").read_text()))
    assert result["feasible"] and result["restarts"] > 0


def test_the_manuals_plugin_in_c_optimizes(cc, manual):
    Path("problem.toml").write_text(manual("docs/plugins.md", "toml")[0])
    strategy = "--set=strategy={preset='orthomads', search=['halfway']}"
    assert run("problem.toml", cc(manual("docs/plugins.md", "c")[0]), strategy)["f"] < 1
