"""The optimizer's own time and memory on extended Rosenbrock, for docs/measurements.md."""

import json
import os
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np

from ..problem import ROOT, Blackbox, Solver, Vector
from ..solvers import nomad, ours, scipy
from ..store import BenchmarkError
from ..tables import Row

_REPEATS = 5
#: A run of a poll alone lasts milliseconds, so this many are timed together.
_POLL_RUNS = 20
_PAPERS_PRESETS = (
    *("orthomads", "ltmads", "gps", "gps-filter", "qrmads", "anisotropic", "isotropic"),
    *(f"{name}-{basis}" for name in ("eadmads", "eadgss", "unimads") for basis in ("2n", "n+1")),
)
_LONG_RUN = """
problem = {{ builtin = "rosenbrock", dimension = {n}, lower = -2, upper = 2 }}
strategy = {{ preset = "orthomads", restarts = true }}
stop.max_evaluations = 100_000
"""
_CHROMIUM_FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-sync
--disable-background-networking --disable-component-update --no-sandbox --window-size=1200,4000"""
_POLL_ONLY = {
    "DIRECTION_TYPE": "ORTHO 2N",
    "EVAL_QUEUE_SORT": "DIR_LAST_SUCCESS",
    "QUAD_MODEL_SEARCH": "no",
    "NM_SEARCH": "no",
}


class Timing(NamedTuple):
    """What a run cost, apart from the function."""

    evaluations: int
    seconds_each: float
    peak_bytes: int = 0


def beside_peers(_: Namespace) -> Iterator[Row]:
    """Our time beside a peer's, on the same budget."""

    def row(preset: str, n: int, budget: int, label: str, peer: Callable[..., Timing]) -> Row:
        runs = _POLL_RUNS if preset == "orthomads" else 1
        sides = partial(_in_rust, preset, n, budget, runs), partial(peer, n, budget)
        own, theirs = _medians(*sides, repeats=_REPEATS if label == "basin" else 1)
        times = [_duration(own), label, _duration(theirs), f"{theirs / own:,.1f}"]
        return [f"`{preset}`", str(n), f"{budget:,}", *times]

    poll = partial(_in_python, partial(nomad.solve, changes=_POLL_ONLY))
    cobyqa = partial(_in_python, partial(scipy.cobyqa, final_tr_radius=1e-6))  # its default
    yield ["Preset", "n", "Budget", "Own time", "Peer", "Its own time", "Times faster"]
    for n in (10, 50):
        yield row("orthomads", n, 1000 * n, "basin", partial(_in_rust, "basin", runs=_POLL_RUNS))
        yield row("orthomads", n, 1000 * n, "NOMAD's poll", poll)
    for n in (10, 20):
        yield row("default", n, 100 * (n + 1), "NOMAD", partial(_in_python, nomad.solve))
        yield row("default", n, 100 * (n + 1), "COBYQA", cobyqa)
    yield row("default", 100, 25 * 101, "COBYQA", cobyqa)


def against(options: Namespace) -> Iterator[Row]:
    """The default's time beside that of another build of the Python package."""
    if not (options.against and Path(options.against, "polymads").is_dir()):
        raise BenchmarkError("--against must name a folder that holds a package `polymads`")

    def timed(environment: dict[str, str], n: int, budget: int) -> Timing:
        code = f"from {__name__} import *; print(*time_default({n}, {budget}))"
        evaluations, seconds, _ = _output([sys.executable, "-c", code], environment).split()
        return Timing(int(evaluations), float(seconds))

    builds: list[dict[str, str]] = [{}, {"PYTHONPATH": str(options.against.resolve())}]
    yield ["n", "Budget", "Own time", "The other's", "Ratio"]
    for n, budget in ((10, 100 * 11), (100, 25 * 101)):
        own, other = _medians(*(partial(timed, build, n, budget) for build in builds))
        yield [str(n), f"{budget:,}", _duration(own), _duration(other), f"{own / other:.2f}"]


def time_default(n: int, budget: int) -> Timing:
    """Of the package that this process has imported."""
    return _in_python(partial(ours.solve, {}), n, budget)


def long_histories(_: Namespace) -> Iterator[Row]:
    """What ten times the evaluations cost, in time and in memory."""
    yield ["Preset", "n", "Evaluations", "Own time", "Ratio", "Added memory / raw history"]
    cases = ("orthomads", 10, 10**5), ("orthomads", 50, 10**5), ("default", 10, 10**4)
    for preset, n, budget in cases:
        sides = [partial(_in_rust, preset, n, count) for count in (budget, 10 * budget)]
        (before, after), (short, long) = _medians(*sides), (side() for side in sides)
        raw = 8 * (n + 1) * (long.evaluations - short.evaluations)
        yield [
            f"`{preset}`",
            str(n),
            f"{short.evaluations:,} → {long.evaluations:,}",
            f"{_duration(before)} → {_duration(after)}",
            f"{after / before:.2f}",
            f"{(long.peak_bytes - short.peak_bytes) / raw:.2f}",
        ]


def thousand_variables(_: Namespace) -> Iterator[Row]:
    """Every paper's preset."""
    yield ["Preset", "Evaluations", "Own time"]
    for preset in _PAPERS_PRESETS:
        timing = _in_rust(preset, 1000, 10_000)
        yield [f"`{preset}`", f"{timing.evaluations:,}", _duration(timing.seconds_each)]


def processes(_: Namespace) -> Iterator[Row]:
    """Starting polymads, and launching a blackbox."""
    listing = partial(_timed, _programs()["polymads"], "plugins")
    importing = partial(_timed, sys.executable, "-c", "import scipy.optimize")
    start_up, of_scipy = _medians(listing, importing, repeats=4 * _REPEATS)
    evaluation, bare = map(float, _output([_programs()["launch"]]).split())
    yield ["What", "Time", "Beside", "Its time", "Ratio"]
    for what, own, beside, theirs in (
        ("`polymads plugins`", start_up, "`import scipy.optimize`", of_scipy),
        ("An evaluation by `cat`", evaluation, "a bare launch of `cat`", bare),
    ):
        yield [what, _duration(own), beside, _duration(theirs), f"{own / theirs:.2g}"]


def reports(_: Namespace) -> Iterator[Row]:
    """Writing the report of 100,000 evaluations, and starting Chromium until it has drawn that."""
    program, flags = _programs()["polymads"], _CHROMIUM_FLAGS.split()
    yield ["History", "n", "Influences", "Size", "Written in", "Opened in", "An empty page in"]
    for command, n in ("run", 10), ("run", 50), ("sample", 10), ("sample", 50):
        with tempfile.TemporaryDirectory() as folder:
            file, page = Path(folder, "problem.toml"), Path(folder, "report.html")
            file.write_text(_LONG_RUN.format(n=n))
            size = ["-n", "100000"] if command == "sample" else []
            _output([program, command, str(file), "--out", folder, "--quiet", *size])
            shot = ["chromium", *flags, f"--user-data-dir={folder}/new", f"--screenshot={page}.png"]
            commands = [program, "report", folder], [*shot, page.as_uri()], [*shot, "about:blank"]
            times = _medians(*(partial(_timed, *words) for words in commands))
            has_indices = "yes" if "Sobol indices" in page.read_text() else "no"
            megabytes = f"{page.stat().st_size / 1e6:.1f} MB"
            yield [f"`{command}`", str(n), has_indices, megabytes, *map(_duration, times)]


def _timed(*command: str) -> Timing:
    began = time.perf_counter()
    _output(list(command))
    return Timing(1, time.perf_counter() - began)


def _medians(*sides: Callable[[], Timing], repeats: int = _REPEATS) -> list[float]:
    """Each side's time. They alternate, so that a busy spell slows them alike."""
    rounds = [[side().seconds_each for side in sides] for _ in range(repeats)]
    return [median(times) for times in zip(*rounds, strict=True)]


def _in_rust(solver: str, n: int, budget: int, runs: int = 1) -> Timing:
    """Times basin or a preset."""
    command = [_programs()["polymads-timer"], solver, str(n), str(budget), str(runs)]
    evaluations, seconds, peak = _output(command).split()
    return Timing(int(evaluations), float(seconds) / int(evaluations), int(peak))


def _in_python(solver: Solver, n: int, budget: int) -> Timing:
    spent: list[float] = []

    def rosenbrock(x: Vector) -> Vector:
        began = time.process_time()
        value = np.sum(100 * (x[1::2] - x[::2] ** 2) ** 2 + (1 - x[::2]) ** 2, keepdims=True)
        spent.append(time.process_time() - began)
        return np.asarray(value)

    box = Blackbox(np.resize([-1.2, 1.0], n), np.full(n, -np.inf), np.full(n, np.inf), rosenbrock)
    began = time.process_time()
    solver(box, budget, 0)
    return Timing(len(spent), (time.process_time() - began - sum(spent)) / len(spent))


@cache
def _programs() -> dict[str, str]:
    """The release builds of the timer, of polymads and of its launch benchmark, by name."""
    targets = ["--bin", "polymads-timer", "--bin", "polymads", "--example", "launch"]
    command = ["cargo", "build", "--release", "--workspace", "--message-format=json", *targets]
    paths = (json.loads(line).get("executable") for line in _output(command).splitlines())
    return {Path(path).name: path for path in paths if path}


def _output(command: list[str], changes: dict[str, str] | None = None) -> str:
    return subprocess.check_output(command, cwd=ROOT, env=os.environ | (changes or {}), text=True)


def _duration(seconds: float) -> str:
    for scale, unit in ((1e6, "µs"), (1e3, "ms")):
        if seconds * scale < 999.5:
            return f"{seconds * scale:.3g} {unit}"
    return f"{seconds:.3g} s"
