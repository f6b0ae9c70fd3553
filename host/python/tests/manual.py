"""Runs the examples of a page of the manual, as a reader would. It needs only the standard library.

Each section under a ``##`` heading has an empty folder, in which its fenced blocks count in turn:

- One after a paragraph that ends like "`beam.toml`:" is that file.
- ``sh`` is run, with the ``polymads`` on the PATH and this interpreter as ``python3``.
- ``text`` straight after it has lines that it must print. Numbers may be off by 2%.
- ``python`` is run in this process, with the names of the page's earlier blocks.
- ``toml`` is a problem file, or the tables to add to one, and must pass ``polymads check``.
- ``sh no-run`` is left out. Rust's doctests and ``tests/authoring`` have the Rust and the C.

As a program it runs the pages that it is given.
"""

import math
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

FENCE = re.compile(r"^```([^\n]*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
UNCHECKED = ("sh no-run", "text", "rust", "c")
SOME_PROBLEM = "[problem]\nbuiltin = 'disk'\ndimension = 2\n"


def run_page(text, folder):
    """Runs the page's examples in sections of `folder`, and returns how many were checked."""
    # Prose and blocks alternate, so that a comment in a block is never taken for a heading.
    pieces = FENCE.split(text)
    names, printed, section, checked = {}, None, None, 0
    for prose, language, code in zip(pieces[::3], pieces[1::3], pieces[2::3], strict=False):
        if section is None or "\n## " in prose:
            section = Path(tempfile.mkdtemp(dir=folder))
        if prose.strip():
            printed = None
        if file := re.search(r"`([\w/-]+\.\w+)`:\s*\Z", prose):
            (section / file[1]).write_text(code)
            continue
        if language == "sh":
            printed = _shell(code, section)
        elif language == "text" and printed is not None:
            for line in code.splitlines():
                is_printed = any(_begins_with(it, line) for it in printed.splitlines())
                assert is_printed, f"`{line}` is not among:\n{printed}"
        elif language == "python":
            _python(code, names, section)
        elif language == "toml":
            whole = code if "[problem]" in code else SOME_PROBLEM + code
            (section / "fragment.toml").write_text(whole)
            # Behind a launcher the simulator need not exist.
            _shell("polymads check fragment.toml --no-evaluation --set run.launcher=env", section)
        else:
            assert language in UNCHECKED, f"nothing checks a block of `{language}`:\n{code}"
            continue
        checked += 1
    return checked


def _shell(code, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["sh", "-ec", code],
        cwd=folder,
        env={**os.environ, "PATH": path},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, f"{code}\n{done.stdout}{done.stderr}"
    return done.stdout


def _python(code, names, folder):
    """A block that leaves a `result` must have optimized something."""
    names.pop("result", None)
    before = Path.cwd()
    os.chdir(folder)
    try:
        exec(code, names)
    finally:
        os.chdir(before)
    if (result := names.get("result")) is not None:
        assert result.success if "cost" in result else result.feasible, code


def _begins_with(printed, shown):
    words, wanted = printed.split(), shown.split()
    return len(words) >= len(wanted) and all(map(_agrees, words, wanted))


def _agrees(word, wanted):
    try:
        return math.isclose(float(word.rstrip("%")), float(wanted.rstrip("%")), rel_tol=0.02)
    except ValueError:
        return word == wanted


if __name__ == "__main__":
    for page in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as scratch:
            count = run_page(Path(page).read_text(encoding="utf-8"), scratch)
        assert count, f"{page} has no example"
        print(f"{count} examples of {Path(page).name} work")
