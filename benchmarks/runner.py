"""Runs each solver in a child process, and watches its evaluations from outside."""

import logging
import math
import multiprocessing
import os
import resource
import sys
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection, wait
from typing import Any, NoReturn

import numpy as np

from .problem import Blackbox, Problem, Solver, Vector
from .store import Run

#: Seconds of processor time after which a solver is taken to be in an endless loop.
_TIME_LIMIT = 3600
#: Values are kept to this many digits, far beyond any target's.
_DIGITS = 12


@dataclass(frozen=True)
class Trial:
    """One run in the making, inside its child process."""

    solver: Solver
    problem: Problem
    box: Blackbox
    #: The costs at which the run is judged. The last is its budget.
    costs: Sequence[float]
    seed: int
    #: Takes a cost, and the value at which the run then stands.
    report: Callable[[float, float], None]


#: Runs a trial's solver, and reports its progress.
Watch = Callable[[Trial], None]


def stop() -> NoReturn:
    """Ends the child at once. An exception would not get through NOMAD's C++."""
    os._exit(0)


def watch_best(trial: Trial, value: Callable[[Vector], float] | None = None) -> None:
    """Reports each lower value. A point asked for again is free; one out of bounds is clipped."""
    box, budget, best = trial.box, int(trial.costs[-1]), math.inf
    known: dict[bytes, Vector] = {}

    def evaluate(x: Vector) -> Vector:
        nonlocal best
        point = np.asarray(x, dtype=float).clip(box.lower, box.upper)
        if (key := point.tobytes()) not in known:
            if len(known) == budget:
                stop()
            known[key] = box.evaluate(point)
            if (found := float(f"{(value or box.value)(known[key]):.{_DIGITS}g}")) < best:
                trial.report(len(known), best := found)
        return known[key].copy()

    trial.solver(replace(box, evaluate=evaluate), budget, trial.seed)


def runs(
    watch: Watch, solver: Solver, tasks: Sequence[tuple[Problem, Sequence[float], int]], jobs: int
) -> Iterator[Run]:
    """A run for each problem, costs and seed, as it ends. A crash keeps what was reported."""
    waiting, context = deque(tasks), multiprocessing.get_context("fork")
    # The blackbox is held until its run ends, since it may own a server.
    running: dict[Any, tuple[Any, Blackbox, Run]] = {}
    while waiting or running:
        while waiting and len(running) < jobs:
            problem, costs, seed = waiting.popleft()
            box, (receiver, sender) = problem.open(), context.Pipe(duplex=False)
            trial = Trial(solver, problem, box, costs, problem.seed + seed, _reporter(sender))
            child = context.Process(target=_child, args=(watch, trial, sender), daemon=True)
            sys.stdout.flush()
            child.start()
            sender.close()
            running[receiver] = child, box, Run(problem.name, seed)
        for ready in wait(running):
            if ended := _receive(ready, running):
                yield ended


def _reporter(sender: Connection) -> Callable[[float, float], None]:
    return lambda cost, value: sender.send((cost, value))


def _child(watch: Watch, trial: Trial, sender: Connection) -> None:
    resource.setrlimit(resource.RLIMIT_CPU, (_TIME_LIMIT, _TIME_LIMIT))
    warnings.simplefilter("ignore")  # Overflows in the test functions are expected.
    logging.disable()
    try:
        watch(trial)
    except Exception as error:
        sender.send(f"{type(error).__name__}: {error}")
    except KeyboardInterrupt:
        stop()


def _receive(receiver: Any, running: dict[Any, tuple[Any, Blackbox, Run]]) -> Run | None:
    """Takes one message from a child. Gives the run if that has ended."""
    child, _, run = running[receiver]
    try:
        message = receiver.recv()
    except EOFError:
        message = ""
    if not isinstance(message, str):
        run.at.append(message[0])
        run.values.append(message[1])
        return None
    child.join()
    receiver.close()
    del running[receiver]
    return replace(run, crash=message or (f"status {child.exitcode}" if child.exitcode else ""))
