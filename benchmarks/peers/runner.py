"""Runs one solver on one problem in a child process, counting its evaluations from outside."""

import math
import multiprocessing
import os
import resource
import sys
import warnings
from contextlib import suppress
from dataclasses import replace
from multiprocessing.connection import Connection

import numpy as np

from .problems import Blackbox, Problem, Vector
from .results import Run
from .solvers import Solver
from .stored import BenchmarkError

#: Seconds of processor time after which a solver is taken to be in an endless loop.
_TIME_LIMIT = 1200
#: Values are kept to this many digits, far beyond any tolerance of the tables.
_DIGITS = 12
_BUDGET_SPENT = 64
_ENDINGS = {0: "stopped", _BUDGET_SPENT: "budget"}


def run(solver: Solver, problem: Problem, box: Blackbox) -> Run:
    """A run on a listed problem, which must still be what was listed."""
    _check_unchanged(problem, box)
    return trace(solver, problem.name, box, problem.budget)


def trace(solver: Solver, name: str, box: Blackbox, budget: int) -> Run:
    """Each evaluation is reported as it happens, so a solver that crashes keeps what it found."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    context = multiprocessing.get_context("fork")
    child = context.Process(target=_solve, args=(solver, box, budget, sender), daemon=True)
    sys.stdout.flush()
    child.start()
    sender.close()
    values: list[float] = []
    with receiver, suppress(EOFError):
        while True:
            values.append(receiver.recv())
    child.join()
    ending = _ENDINGS.get(child.exitcode or 0, f"crashed with status {child.exitcode}")
    if not values:
        raise BenchmarkError(f"on {name} the solver {ending} before its first evaluation")
    if len(values) == budget and ending == "stopped":
        ending = "budget"
    return Run(name, len(values), ending, *_improvements(values))


def _check_unchanged(problem: Problem, box: Blackbox) -> None:
    value = box.evaluate(box.start)[0]
    if not math.isclose(value, problem.start_value, rel_tol=1e-6, abs_tol=1e-12):
        raise BenchmarkError(
            f"{problem.name} starts at {value}, not at the listed {problem.start_value}: "
            "it has changed, so the list and the kept results are out of date"
        )


def _solve(solver: Solver, box: Blackbox, budget: int, report: Connection) -> None:
    """The child's work. A point asked for again is free; one outside the bounds is clipped."""
    known: dict[bytes, Vector] = {}

    def evaluate(x: Vector) -> Vector:
        point = np.clip(np.asarray(x, dtype=float), box.lower, box.upper)
        key = point.tobytes()
        if key not in known:
            if len(known) == budget:
                os._exit(_BUDGET_SPENT)  # An exception would not get through NOMAD's C++.
            outputs = known[key] = box.evaluate(point)
            report.send(float(outputs[0]) if box.is_feasible(outputs) else math.inf)
        return known[key].copy()

    resource.setrlimit(resource.RLIMIT_CPU, (_TIME_LIMIT, _TIME_LIMIT))
    warnings.simplefilter("ignore")  # Overflows in the test functions are expected.
    solver(replace(box, evaluate=evaluate), budget)


def _improvements(values: list[float]) -> tuple[list[int], list[float]]:
    at, kept = [], [math.inf]
    for evaluation, value in enumerate(values, 1):
        rounded = float(f"{value:.{_DIGITS}g}")
        if rounded < kept[-1]:
            at.append(evaluation)
            kept.append(rounded)
    return at, kept[1:]
