"""The command `python -m benchmarks.optima.simulators`: polymads and NOMAD on public simulators."""

import argparse
import math
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from ..peers import runner, solvers, strategies
from ..peers.campaign import version
from ..peers.problems import Blackbox, Vector
from ..peers.results import Results, Run
from ..peers.stored import BenchmarkError
from ..peers.tables import markdown
from .campaign import REQUIREMENTS, RESULTS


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
    budgets: Sequence[int]
    integers: Sequence[int] = ()


SIMULATORS = {
    "STYRENE": Simulator(
        ["styrene/blackbox/truth/truth.exe"],
        "EB " * 4 + "PB " * 7 + "OBJ",
        [0] * 8,
        [100] * 8,
        ["styrene/points/30_feasible_pts.txt"],
        -3.37137e7,
        (100, 300, 1000),
    ),
    "SOLAR 1": Simulator(
        ["solar/bin/solar", "1"],
        "OBJ" + " PB" * 5,
        [1, 1, 20, 1, 1, 1, 1, 0, 0],
        [40, 40, 250, 30, 30, math.inf, 89, 20, 20],
        ["solar/tests/1_MAXNRG_H1/x0.txt"],
        -902503.69,
        (100, 300, 1000),
        integers=[5],
    ),
    "jet": Simulator(
        ["aircraft_range/blackboxes/FixedPoint/bb.exe"],
        "OBJ" + " PB" * 10,
        [0] * 10,
        [100] * 10,
        [f"aircraft_range/blackboxes/FixedPoint/x0{k}.txt" for k in range(1, 11)],
        -3964.17,
        (100,),
    ),
    "wing": Simulator(
        ["simplified_wing/scaled/truth.exe"],
        "OBJ" + " PB" * 3,
        [0] * 7,
        [100] * 7,
        ["simplified_wing/scaled/points/x0.txt"],
        -16.6067,
        (100,),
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
        command = [str(folder / simulator.command[0]), *simulator.command[1:], file.name]
        words = subprocess.run(command, capture_output=True, text=True, check=False).stdout.split()
    try:
        values = [float(word) for word, _ in zip(words[: len(kinds)], kinds, strict=True)]
    except ValueError:
        return np.full(len(kinds), math.nan)
    return np.array([values.pop(kinds.index("OBJ")), *values])


def _constraints(simulator: Simulator) -> list[str]:
    return [kind for kind in simulator.outputs.split() if kind != "OBJ"]


def _polymads(
    strategy: Mapping[str, Any], simulator: Simulator, seed: int, box: Blackbox, budget: int
) -> None:
    from scipy.optimize import Bounds, NonlinearConstraint

    from polymads import minimize

    is_hard = [kind == "EB" for kind in _constraints(simulator)]
    minimize(
        lambda x: box.evaluate(x)[0],
        box.start,
        bounds=Bounds(box.lower, box.upper),
        constraints=NonlinearConstraint(
            lambda x: box.evaluate(x)[1:], -np.inf, 0, keep_feasible=is_hard
        ),
        integrality=[i in simulator.integers for i in range(box.start.size)],
        options={"maxfev": budget, "seed": seed, "strategy": dict(strategy)},
    )


def _nomad(simulator: Simulator, seed: int, box: Blackbox, budget: int) -> None:
    types = " ".join("I" if i in simulator.integers else "R" for i in range(box.start.size))
    kinds = " ".join(_constraints(simulator))
    solvers.nomad(
        box,
        budget,
        {"BB_OUTPUT_TYPE": f"OBJ {kinds}", "BB_INPUT_TYPE": f"( {types} )", "SEED": seed},
    )


def _run(solver: Any, name: str, folder: Path, number: int) -> Run:
    simulator = SIMULATORS[name]
    lower, upper = np.array(simulator.lower, dtype=float), np.array(simulator.upper, dtype=float)
    words = [word for file in simulator.starts for word in (folder / file).read_text().split()]
    starts = np.array(words, dtype=float).reshape(-1, lower.size)
    evaluate = partial(_evaluate, simulator, folder)
    box = Blackbox(
        starts[number % len(starts)], lower, upper, len(_constraints(simulator)), 0, evaluate
    )
    return runner.trace(
        partial(solver, simulator, number), f"{name} {number}", box, simulator.budgets[-1]
    )


def _row(name: str, label: str, runs: Sequence[Run]) -> list[str]:
    simulator = SIMULATORS[name]

    def share(run: Run, budget: int) -> float:
        values = (value for at, value in zip(run.at, run.values, strict=True) if at <= budget)
        return 100 * min(values, default=0) / simulator.best_known

    medians = [median(share(run, budget) for run in runs) for budget in simulator.budgets]
    return [
        name,
        label,
        " / ".join(map(str, simulator.budgets)),
        " / ".join(f"{value:.1f}" for value in medians),
        " ".join(f"{share(run, simulator.budgets[-1]):.1f}" for run in runs),
    ]


def _compare(options: argparse.Namespace) -> None:
    ours = strategies.read(options.strategies, ["headline"], ["NOMAD"])["headline"]
    kept = Results(
        RESULTS / "nomad-simulators.jsonl", f"PyNomadBBO {version('PyNomadBBO', REQUIREMENTS)}"
    )
    numbers, rows = range(options.first, options.first + options.runs), []
    with ProcessPoolExecutor(options.jobs) as pool:
        for name in options.names:
            for label, strategy in ours.items():
                run = partial(_run, partial(_polymads, strategy), name, options.folder)
                rows.append(_row(name, label, list(pool.map(run, numbers))))
            if options.nomad:
                missing = [number for number in numbers if f"{name} {number}" not in kept.runs]
                for made in pool.map(partial(_run, _nomad, name, options.folder), missing):
                    kept.add(made)
                rows.append(_row(name, "NOMAD", [kept.runs[f"{name} {k}"] for k in numbers]))
    print("## Percent of the best known value\n")
    print(markdown(["Simulator", "Solver", "Evaluations", "Median", "Each run's last"], rows))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.optima.simulators", description=__doc__
    )
    add = parser.add_argument
    add("folder", type=Path, help="holds the simulators' repositories, each built in place")
    add("--names", nargs="+", choices=SIMULATORS, default=list(SIMULATORS))
    add("--runs", type=int, default=5, help="of each solver on each simulator")
    add("--first", type=int, default=0, help="the number of the first start and seed")
    add("--nomad", action=argparse.BooleanOptionalAction, default=True)
    add("--strategies", type=Path, default=Path(__file__).with_name("strategies.toml"))
    add("--jobs", type=int, default=1, help="runs at a time")
    return parser


if __name__ == "__main__":
    try:
        _compare(_parser().parse_args())
    except (BenchmarkError, OSError) as error:
        sys.exit(f"error: {error}")
