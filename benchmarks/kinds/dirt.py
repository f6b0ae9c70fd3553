"""Outputs that round, ripple and fail. A run is judged by the true value of its best point."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ..functions import coco, dirt
from ..functions.designs import DESIGNS
from ..kind import Kind, Peer
from ..problem import Blackbox, Problem, Vector, digest, part_of
from ..runner import Trial, watch_best
from ..solvers import cma, nomad, others, scipy
from ..solvers.wrappers import restarted
from .optima import COARSE_SHARES, open_design

_DIMENSIONS = (8, 24)
_PARTS = {1: "tuning", 2: "tuning", 3: "check"}
_STARTS = 3
#: The functions' least value, to which the errors near the optimum are in proportion.
_LEAST = 10.0
_TARGETS = _LEAST + np.logspace(2, -2, 21)
#: Evaluations fail beyond a plane that passes the optimum at this share of the box.
_CLEARANCE = 0.01

_DIRT = {
    "exact": dirt.exact,
    "digits": dirt.five_digits,
    "rough": dirt.rough,
    "remeshed": dirt.remeshed,
}
_GROUPS = (*_DIRT, "failures")


def _functions() -> Iterator[Problem]:
    every = itertools.product(_GROUPS, coco.UNIMODAL, _DIMENSIONS, _PARTS.items())
    for group, function, n, (instance, part) in every:
        name = f"f{function}-n{n}-i{instance}"
        opener = partial(_open_function, group, name, function, n, instance)
        yield Problem(f"{group}-{name}", f"f{function}", group, part, n, _TARGETS, opener)


def _open_function(group: str, name: str, function: int, n: int, instance: int) -> Blackbox:
    box = coco.open_blackbox(name, function, n, instance)
    start, optimum = _place(box, box.start), _place(box, coco.optimum(function, n, instance))
    normal = np.random.default_rng(digest(name)).normal(size=n)
    normal *= np.sign(normal @ (optimum - start)) / np.linalg.norm(normal)
    kind = _DIRT.get(group) or dirt.failing(normal, float(normal @ optimum) + _CLEARANCE, start)
    return replace(
        box,
        evaluate=lambda x: box.evaluate(x) + _LEAST,
        dirt=lambda x, outputs: kind(_place(box, x), outputs),
    )


def _designs() -> Iterator[Problem]:
    for group, (family, design), start in itertools.product(
        _GROUPS, DESIGNS.items(), range(_STARTS)
    ):
        name, targets = f"{family}-s{start}", design.least + abs(design.least) * COARSE_SHARES
        opener, n = partial(_open_design, group, name, family), len(design.lower)
        yield Problem(f"{group}-{name}", family, group, part_of(family), n, targets, opener)


def _open_design(group: str, name: str, family: str) -> Blackbox:
    box = open_design(name, DESIGNS[family])
    start = _place(box, box.start)
    kind = _DIRT.get(group) or dirt.failing(np.zeros_like(start), 0, start)
    # A simulator reports a quantity, and not its distance from the limit.
    limits = np.arange(1 + box.inequalities) > 0
    return replace(box, dirt=lambda x, outputs: kind(_place(box, x), outputs + limits) - limits)


def _place(box: Blackbox, x: Vector) -> Vector:
    return (x - box.lower) / (box.upper - box.lower)


def _watch_truth(trial: Trial) -> None:
    """The best point is the one that looks best, and it is feasible if it looks so."""
    box, truth = trial.box, math.inf

    def evaluate(x: Vector) -> Vector:
        nonlocal truth
        assert box.dirt
        truth = float((outputs := box.evaluate(x))[0])
        return box.dirt(x, outputs)

    def report(cost: float, _: float) -> None:
        trial.report(cost, float(f"{truth:.9g}"))

    watch_best(replace(trial, box=replace(box, evaluate=evaluate), report=report))


DIRT = Kind(
    "dirt",
    "percent of the targets, by the true value of the best point",
    _functions,
    budgets=(10, 25, 100),
    quick=dict.fromkeys(_GROUPS, 24),
    peers={
        "lq-CMA-ES": Peer("cma", cma.with_model),
        "COBYQA": Peer("scipy", restarted(scipy.cobyqa_in_cube)),
        "SLSQP": Peer("scipy", restarted(scipy.slsqp_with_wide_steps)),
        "Py-BOBYQA": Peer("Py-BOBYQA", partial(others.bobyqa, is_full=False), budget=25),
        "PyBADS": Peer("PyBADS", others.bads, budget=10),
        "NOMAD": Peer("PyNomadBBO", restarted(nomad.solve), budget=25),
    },
    watch=_watch_truth,
)
DIRTY_DESIGNS = replace(
    DIRT, name="dirty-designs", problems=_designs, quick=dict.fromkeys(_GROUPS, 15)
)
