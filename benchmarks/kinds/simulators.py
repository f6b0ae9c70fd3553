"""Public simulators, each built in place under the folder that BENCHMARK_SIMULATORS names."""

import math
import os
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

from ..kind import Kind, Peer
from ..problem import Blackbox, Problem, Vector
from ..runner import Trial, watch_best
from ..solvers import nomad
from ..store import BenchmarkError, Run


@dataclass(frozen=True)
class Simulator:
    """A program that reads a point from the file that is its last argument."""

    command: Sequence[str]
    #: Its outputs, as NOMAD's BB_OUTPUT_TYPE.
    outputs: str
    lower: Sequence[float]
    upper: Sequence[float]
    #: Files that hold starts, one after another. Further runs repeat them with other seeds.
    starts: Sequence[str]
    best_known: float
    budget: int
    #: The numbers of the starts and seeds that are checks.
    checks: range
    integers: Sequence[int] = ()
    #: The arguments after the file.
    options: Sequence[str] = ()


PROGRAMS = {
    "STYRENE": Simulator(
        ["styrene/blackbox/truth/truth.exe"],
        "EB " * 4 + "PB " * 7 + "OBJ",
        [0] * 8,
        [100] * 8,
        ["styrene/points/30_feasible_pts.txt"],
        -3.37137e7,
        1000,
        range(6, 14),
    ),
    "SOLAR 1": Simulator(
        ["solar/bin/solar", "1"],
        "OBJ" + " PB" * 5,
        [1, 1, 20, 1, 1, 1, 1, 0, 0],
        [40, 40, 250, 30, 30, math.inf, 89, 20, 20],
        ["solar/tests/1_MAXNRG_H1/x0.txt"],
        -902503.69,
        1000,
        range(5),
        integers=[5],
    ),
    "jet": Simulator(
        ["aircraft_range/blackboxes/FixedPoint/bb.exe"],
        "OBJ" + " PB" * 10,
        [0] * 10,
        [100] * 10,
        [f"aircraft_range/blackboxes/FixedPoint/x0{k}.txt" for k in range(1, 11)],
        -3964.17,
        100,
        range(5),
    ),
    "wing": Simulator(
        ["simplified_wing/scaled/truth.exe"],
        "OBJ" + " PB" * 3,
        [0] * 7,
        [100] * 7,
        ["simplified_wing/scaled/points/x0.txt"],
        -16.6067,
        100,
        range(5),
    ),
}


def _evaluate(simulator: Simulator, folder: Path, x: Vector) -> Vector:
    """The objective and then the constraints, or NaN for each."""
    kinds = simulator.outputs.split()
    with tempfile.NamedTemporaryFile("w") as file:
        print(
            *(int(v) if i in simulator.integers else v for i, v in enumerate(x.tolist())),
            file=file,
            flush=True,
        )
        program, *arguments = simulator.command
        command = [str(folder / program), *arguments, file.name, *simulator.options]
        words = subprocess.run(command, capture_output=True, text=True, check=False).stdout.split()
    try:
        values = [float(word) for word, _ in zip(words[: len(kinds)], kinds, strict=True)]
    except ValueError:
        return np.full(len(kinds), math.nan)
    return np.array([values.pop(kinds.index("OBJ")), *values])


def open_blackbox(simulator: Simulator, number: int) -> Blackbox:
    if "BENCHMARK_SIMULATORS" not in os.environ:
        raise BenchmarkError("set BENCHMARK_SIMULATORS to the folder that holds the simulators")
    folder, kinds = Path(os.environ["BENCHMARK_SIMULATORS"]), simulator.outputs.split()
    lower, upper = np.array([simulator.lower, simulator.upper], dtype=float)
    words = [word for file in simulator.starts for word in (folder / file).read_text().split()]
    starts = np.array(words, dtype=float).reshape(-1, lower.size)
    return Blackbox(
        starts[number % len(starts)],
        lower,
        upper,
        partial(_evaluate, simulator, folder),
        inequalities=len(kinds) - 1,
        unrelaxable=kinds.count("EB"),
        granularity=[int(i in simulator.integers) for i in range(lower.size)],
    )


def _problems() -> Iterator[Problem]:
    for name, simulator in PROGRAMS.items():
        for k in simulator.checks:
            best, opener = [simulator.best_known], partial(open_blackbox, simulator, k)
            # With a dimension of 0 the budgets count plain evaluations.
            yield Problem(f"{name} {k}", name, name, "check", 0, best, opener, seed=k)


def _watch_within_budget(trial: Trial) -> None:
    watch_best(replace(trial, costs=[PROGRAMS[trial.problem.family].budget]))


def _share_of_best(problem: Problem, run: Run, cost: float) -> float:
    """Every best known value is negative."""
    return 100 * min(run.value(cost), 0) / float(problem.targets[0])


SIMULATORS = Kind(
    "simulators",
    "median percent of the best known value",
    _problems,
    budgets=(100, 300, 1000),
    quick={},
    peers={"NOMAD": Peer("PyNomadBBO", nomad.solve)},
    watch=_watch_within_budget,
    score=_share_of_best,
    average=median,
    unit="",
)
