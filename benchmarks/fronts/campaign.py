"""Runs solvers over the problems: a peer only where no result is kept, polymads always."""

import importlib
import multiprocessing
import os
import sys
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path

import numpy as np

from ..peers import stored
from ..peers.campaign import version
from ..peers.problems import Vector
from . import references
from .problems import FrontBox, Problem
from .solvers import PEERS, PLANNERS, Solver

RESULTS = Path(__file__).with_name("results")
BUDGETS = (10, 25, 100)
#: A problem with a seed.
Instance = tuple[Problem, int]


def complete(label: str, instances: Sequence[Instance], jobs: int) -> list[list[float]]:
    """A peer's volumes. Those that its installed version has not left are made now, and kept."""
    package, solver = PEERS[label]
    made_by = f"{package} {version(package, 'benchmarks/fronts/requirements.txt')}"
    path = RESULTS / f"{label.lower()}.jsonl"
    header, rows = stored.read(path, "volumes") if path.exists() else ({}, [])
    if header.get("made_by") != made_by:
        stored.write(path, "volumes", rows := [], made_by=made_by)
    kept = {(row["problem"], row["seed"]): row["volumes"] for row in rows}
    missing = [(problem, seed) for problem, seed in instances if (problem.name, seed) not in kept]
    for (problem, seed), made in zip(missing, volumes(solver, missing, jobs), strict=True):
        print(f"{label} {problem.name} {seed}", file=sys.stderr)
        kept[problem.name, seed] = made
        stored.append(path, {"problem": problem.name, "seed": seed, "volumes": made})
    return [kept[problem.name, seed] for problem, seed in instances]


def volumes(
    solver: Solver, instances: Sequence[Instance], jobs: int, budgets: Sequence[int] = BUDGETS
) -> Iterator[list[float]]:
    """For each instance, the hypervolume of all feasible points within each budget."""
    importlib.import_module("scipy.optimize")
    with ProcessPoolExecutor(jobs) as pool:
        yield from pool.map(partial(_measure, solver, budgets), instances)


def _measure(solver: Solver, budgets: Sequence[int], instance: Instance) -> list[float]:
    problem, seed = instance
    box, reference = problem.open(seed), references.load()[problem.name]
    box = replace(box, hints=box.hints[:0])
    counts = [budget * (box.start.size + 1) for budget in budgets]
    if solver in PLANNERS:
        traces = [_trace(solver, box, count, seed) for count in counts]
    else:
        whole = _trace(solver, box, counts[-1], seed)
        traces = [whole[:count] for count in counts]
    return [round(reference.volume_of(trace), 6) for trace in traces]


def _trace(solver: Solver, box: FrontBox, budget: int, seed: int) -> Vector:
    """Each evaluation's objectives; infinite if it is infeasible. A crash keeps what was found."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    arguments = (solver, box, budget, seed, sender)
    child = multiprocessing.get_context("fork").Process(target=_solve, args=arguments, daemon=True)
    child.start()
    sender.close()
    rows = []
    with receiver, suppress(EOFError):
        while True:
            rows.append(receiver.recv())
    child.join()
    if not rows:
        raise stored.BenchmarkError("a solver ended before its first evaluation")
    if child.exitcode:
        print(f"a solver crashed after {len(rows)} evaluations", file=sys.stderr)
    return np.array(rows)


def _solve(solver: Solver, box: FrontBox, budget: int, seed: int, report: Connection) -> None:
    known: dict[bytes, Vector] = {}

    def evaluate(x: Vector) -> Vector:
        point = np.clip(np.asarray(x, dtype=float), box.lower, box.upper)
        if point.tobytes() not in known:
            if len(known) == budget:
                os._exit(0)  # An exception would not get through NOMAD's C++.
            outputs = known[point.tobytes()] = box.evaluate(point)
            report.send(
                outputs[: box.goals].tolist() if box.is_feasible(outputs) else [np.inf] * box.goals
            )
        return known[point.tobytes()].copy()

    warnings.simplefilter("ignore")
    solver(replace(box, evaluate=evaluate), budget, seed)
