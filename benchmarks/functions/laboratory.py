"""The project's own test problems, served over a pipe by an example of `polymads-problems`."""

import json
import subprocess
import weakref
from functools import cache

import numpy as np

from ..problem import ROOT, Blackbox, Vector
from ..store import BenchmarkError

_SETS = (
    "more-wild",
    "qrmads-nonsmooth",
    "qrmads-constrained",
    "orthomads-nonsmooth",
    "orthomads-constrained",
)


@cache
def _catalogue() -> dict[str, list[str]]:
    """The columns that the server lists for each problem, by `name/dimension`."""
    listings = (subprocess.check_output([_server(), "list", it], text=True) for it in _SETS)
    rows = (line.split("\t") for listing in listings for line in listing.splitlines())
    return {f"{row[0]}/{row[3]}": row for row in rows}


def open_blackbox(name: str) -> Blackbox:
    """The problem, with a server that ends when the blackbox is dropped."""
    inequalities, equalities, _, *vectors = _catalogue()[name][4:]
    start, lower, upper = map(_vector, vectors)
    command = [_server(), *name.split("/")]
    server = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def evaluate(x: Vector) -> Vector:
        assert server.stdin and server.stdout
        print(*x.tolist(), file=server.stdin, flush=True)
        return _vector(server.stdout.readline())

    weakref.finalize(evaluate, _end, server)
    start = np.clip(start, lower, upper)
    return Blackbox(start, lower, upper, evaluate, int(inequalities), int(equalities))


def _end(server: subprocess.Popen[str]) -> None:
    server.kill()
    server.communicate()


def _vector(text: str) -> Vector:
    return np.array([float(word) for word in text.split()])


@cache
def _server() -> str:
    build = "cargo build --quiet --release -p polymads-problems --example serve"
    # A folder of its own, so that it does not wait for another build.
    command = [
        *build.split(),
        "--target-dir=target/benchmarks",
        "--message-format=json-render-diagnostics",
    ]
    try:
        messages = subprocess.check_output(command, cwd=ROOT, text=True).splitlines()
    except (OSError, subprocess.CalledProcessError) as error:
        raise BenchmarkError(f"`{build}` failed: {error}") from error
    return str(next(filter(None, (json.loads(line).get("executable") for line in messages))))
