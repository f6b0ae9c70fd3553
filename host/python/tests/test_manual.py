"""The manual's examples and those in `examples/` run, and every link to a page leads somewhere."""

import os
import re
import runpy
import shutil
import subprocess
from pathlib import Path

import pytest
from manual import FENCE, run_page

ROOT = Path(__file__).parents[3]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def text_of(path):
    return path.read_text(encoding="utf-8")


def tracked(*patterns):
    listed = subprocess.check_output(["git", "ls-files", *patterns], cwd=ROOT, text=True)
    return [ROOT / name for name in listed.splitlines()]


@pytest.fixture(scope="module")
def command_folder(tmp_path_factory):
    """Has the binary that scripts/check-python.sh builds, far from any plugin library."""
    folder = tmp_path_factory.mktemp("bin")
    shutil.copy(ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "debug/polymads", folder)
    return folder


@pytest.fixture
def installed(command_folder, monkeypatch):
    monkeypatch.setenv("PATH", str(command_folder), prepend=os.pathsep)
    monkeypatch.setenv("XDG_DATA_HOME", str(command_folder / "data"))
    monkeypatch.delenv("POLYMADS_PLUGIN_PATH", raising=False)


def has_example(page):
    blocks = FENCE.findall(text_of(page))
    return any(language not in ("text", "rust", "sh no-run") for language, _ in blocks)


@pytest.mark.usefixtures("installed")
@pytest.mark.parametrize("page", list(filter(has_example, PAGES)), ids=lambda page: page.name)
def test_the_examples_work(page, tmp_path):
    assert run_page(text_of(page), tmp_path) > 0


@pytest.mark.usefixtures("installed")
@pytest.mark.parametrize(
    ("page", "complaint"),
    [
        ("```sh\nfalse\ntrue\n```\n", "false"),
        ("```sh\necho mass 7.9\n```\n\n```text\nmass 7.6\n```\n", "is not among"),
        ("```toml\n[stop]\nmax_evaluation = 3\n```\n", "max_evaluations"),
        ("```bash\ntrue\n```\n", "nothing checks"),
    ],
)
def test_a_wrong_example_is_caught(page, complaint, tmp_path):
    with pytest.raises(AssertionError, match=complaint):
        run_page(page, tmp_path)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", FENCE.sub("", text_of(page)), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_every_link_leads_somewhere():
    links = [
        (page, link)
        for page in tracked("*.md")
        for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", FENCE.sub("", text_of(page)))
    ]

    def leads_somewhere(page, link):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        return target.exists() and (not anchor or anchor in anchors_of(target))

    assert links
    assert [(page.name, link) for page, link in links if not leads_somewhere(page, link)] == []


def test_the_code_names_only_pages_that_exist():
    # The tests of compatibility read the manual of a release.
    sources = tracked("*.rs", "*.py", "*.toml", "*.sh", "*.[ch]", ":!tests/compatibility")
    named = {page for it in sources for page in re.findall(r"docs/[\w-]+\.md", text_of(it))}
    assert named
    assert [page for page in named if not (ROOT / page).exists()] == []


def test_the_pressure_vessel_beats_its_start():
    result = runpy.run_path(ROOT / "examples/python/pressure_vessel.py")["result"]
    assert result.feasible
    assert result.fun < result.history.fun[0] / 2


def test_the_search_in_python_proposes_points():
    result = runpy.run_path(ROOT / "examples/python/own_search.py")["result"]
    assert "python:Crossover" in result.history.step
