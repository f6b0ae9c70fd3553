"""Programs in Rust that were written against the release still compile."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache

from api import Interface
from crates import identifier


def interface(workspace, names, earlier=None):
    documentation = cache(workspace.documentation)
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(documentation, names))
    return Interface(names, documentation, earlier)


def test_no_crate_has_lost_or_changed_a_public_item(release, today, settings):
    names = [identifier(name) for name in release.crates]
    released = interface(release, names)
    assert set(names) <= released.paths
    breaks = interface(today, names, released).breaks_since(released)
    assert sorted(breaks) == sorted(settings["exceptions"]["rust"]), "\n".join(sorted(breaks))


def test_no_crate_has_lost_a_feature(release, today):
    for name, crate in release.crates.items():
        assert set(crate.features) <= set(today.crates[name].features), name


def test_the_released_examples_and_command_line_compile(release):
    host = release.crates["polymads"]
    # Examples may use the dev-dependencies, and this is the one that they do.
    host = replace(host, dependencies={**host.dependencies, "tempfile": "tempfile"})
    programs = [(host, file) for file in release.root.glob("examples/*.rs")]
    for crate in {**release.crates, host.name: host}.values():
        for pattern in ("src/main.rs", "examples/*.rs", "examples/*/main.rs"):
            programs += [(crate, file) for file in crate.folder.glob(pattern)]
    assert len(programs) > 1
    for crate, file in programs:
        release.check_against_today(crate, file)
