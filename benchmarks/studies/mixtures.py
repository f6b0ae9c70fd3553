"""What hard equalities cost: the evaluations until a thousandth of the first gap is left."""

import logging
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial

import numpy as np
from scipy import linalg, optimize
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

import polymads

from ..functions.mixtures import MIXTURES, Mixture
from ..problem import INSIDE, TOLERANCE, Blackbox, Table, Vector, digest
from ..solvers import nomad
from ..tables import Row

_STARTS = 7
_ACCURACY = 1e-3
#: A run ends at so many times n + 1, and then counts as that.
_BUDGET = 40


class _EndedError(BaseException):
    """The target or the budget has been reached."""


def _independent(mixture: Mixture) -> tuple[Vector, Vector]:
    """Its equalities without the redundant ones, which come last."""
    rank = np.linalg.matrix_rank(mixture.matrix)
    return mixture.matrix[:rank], mixture.totals[:rank]


def _outputs(mixture: Mixture, x: Vector) -> Vector:
    return np.atleast_1d(np.asarray(mixture.outputs(x), float))


def _start(name: str, seed: int) -> Vector:
    """A random mean of random vertices."""
    it, random = MIXTURES[name], np.random.default_rng([digest(name), seed])
    polytope = {"A_eq": it.matrix, "b_eq": it.totals, "bounds": np.c_[it.lower, it.upper]}
    costs = random.normal(size=(3 * it.lower.size, it.lower.size))
    vertices = [optimize.linprog(cost, **polytope).x for cost in costs]
    return np.asarray((random.dirichlet(np.ones(len(costs))) @ vertices).clip(it.lower, it.upper))


def _optimum(name: str) -> Vector:
    """By SLSQP, which needs no budget here."""
    mixture = MIXTURES[name]
    (matrix, totals), outputs = _independent(mixture), partial(_outputs, mixture)
    starts = [_start(name, seed) for seed in range(_STARTS)]
    limits = [NonlinearConstraint(lambda x: outputs(x)[1:], -np.inf, 0)]
    settings = {
        "bounds": Bounds(mixture.lower, mixture.upper),
        "constraints": [LinearConstraint(matrix, totals, totals)]
        + limits * (outputs(starts[0]).size > 1),
        "options": {"ftol": 1e-14, "maxiter": 2000},
    }
    size = abs(outputs(starts[0])[0])
    runs = (optimize.minimize(lambda x: outputs(x)[0] / size, it, **settings) for it in starts)
    return np.asarray(min(runs, key=lambda it: (not it.success, it.fun)).x)


def _ours(box: Blackbox, rules: LinearConstraint, budget: int, seed: int) -> None:
    tables: list[Table] = [{"name": "f", "goal": "minimize"}]
    tables += [{"name": f"g{place}", "max": INSIDE} for place in range(box.inequalities)]
    polymads.minimize(
        lambda x: box.evaluate(x)[: len(tables)],
        box.start,
        bounds=Bounds(box.lower, box.upper),
        constraints=rules,
        outputs=tables,
        # The meter ends the run, and does not charge a point twice.
        maxfev=10 * budget,
        seed=seed,
    )


def _as_stated(mixture: Mixture, box: Blackbox, budget: int, seed: int, is_hard: bool) -> None:
    rules = LinearConstraint(mixture.matrix, mixture.totals, mixture.totals, keep_feasible=is_hard)
    _ours(box, rules, budget, seed)


def _by_hand(mixture: Mixture, box: Blackbox, budget: int, seed: int) -> None:
    """Solved for the last variables that will do, whose bounds become hard limits."""
    (matrix, totals), solved = _independent(mixture), list[int]()
    for index in reversed(range(box.start.size)):
        solved += [index] * int(np.linalg.matrix_rank(matrix[:, [*solved, index]]) > len(solved))
    free = np.setdiff1d(range(box.start.size), solved)
    weights, rest = (linalg.solve(matrix[:, solved], it) for it in (-matrix[:, free], totals))

    def evaluate(own: Vector) -> Vector:
        x = np.empty(box.start.size)
        x[free], x[solved] = own, rest + weights @ own
        return box.evaluate(x.clip(box.lower, box.upper))

    ends = (it[solved] - rest for it in (box.lower, box.upper))
    reduced = Blackbox(
        box.start[free], box.lower[free], box.upper[free], evaluate, box.inequalities
    )
    _ours(reduced, LinearConstraint(weights, *ends, True), budget, seed)


def _cobyqa(mixture: Mixture, box: Blackbox, budget: int, seed: int) -> None:
    """It is told that the equalities are linear, and gets the first radius that polymads has."""
    (matrix, totals), width = _independent(mixture), box.upper - box.lower

    def outputs(place: Vector) -> tuple[Vector, Vector, Vector]:
        # SciPy asks again at points that it has rebuilt with rounding errors, which is not charged.
        return box.split(box.evaluate(box.lower + width * place.round(13)))

    rest = totals - matrix @ box.lower
    limits = [NonlinearConstraint(lambda it: outputs(it)[1], -np.inf, 0)] * bool(box.inequalities)
    optimize.minimize(
        lambda it: outputs(it)[0][0],
        (box.start - box.lower) / width,
        method="COBYQA",
        bounds=Bounds(0, 1),
        constraints=[LinearConstraint(matrix * width, rest, rest), *limits],
        options={"maxfev": 10 * budget, "initial_tr_radius": 0.1, "final_tr_radius": 1e-10},
    )


_WAYS: dict[str, Callable[[Mixture, Blackbox, int, int], object]] = {
    "hard": partial(_as_stated, is_hard=True),
    "reduced by hand": _by_hand,
    "not hard": partial(_as_stated, is_hard=False),
    "COBYQA": _cobyqa,
    "NOMAD": lambda _, box, budget, seed: nomad.solve(box, budget, seed),
}


def cost(name: str, way: str, least: float, seed: int) -> int:
    """The evaluations to the target, or the budget."""
    logging.disable()
    warnings.simplefilter("ignore")
    mixture, start, known = MIXTURES[name], _start(name, seed), dict[bytes, Vector]()
    (matrix, totals), first = _independent(mixture), _outputs(mixture, start)
    target, budget = least + _ACCURACY * abs(first[0] - least), _BUDGET * (start.size + 1)
    costs = [budget]

    def evaluate(x: Vector) -> Vector:
        misses = (matrix @ x - totals) / np.abs(totals)
        outputs = known.setdefault(x.tobytes(), np.r_[_outputs(mixture, x), misses])
        if box.value(outputs) <= target:
            costs.append(len(known))
        # An exception cannot pass through NOMAD, which has its own budget.
        if way != "NOMAD" and len(known) >= min(costs):
            raise _EndedError
        return outputs

    box = Blackbox(start, mixture.lower, mixture.upper, evaluate, first.size - 1, len(totals))
    with suppress(_EndedError):
        _WAYS[way](mixture, box, budget, seed)
    return min(costs)


def table(options: Namespace) -> Iterator[Row]:
    """For each problem the median over the starts, and then the ratios' geometric means."""
    ways, rows = [it for it in _WAYS if it != "NOMAD" or options.full], []
    yield ["Problem", "n", "Equalities", "Bounds met", *ways]
    with ProcessPoolExecutor(options.jobs) as pool:
        for name, mixture in MIXTURES.items():
            if options.match.search(name):
                best = _optimum(name)
                runs = (partial(cost, name, way, _outputs(mixture, best)[0]) for way in ways)
                rows.append([np.median(list(pool.map(run, range(_STARTS)))) for run in runs])
                room = np.minimum(best - mixture.lower, mixture.upper - best)
                counts = [best.size, len(mixture.totals), np.sum(room < TOLERANCE), *rows[-1]]
                yield [name, *(f"{it:.0f}" for it in counts)]
    ratios = np.exp(np.log(np.array(rows)[:, :1] / rows).mean(axis=0))
    yield ["Hard, as a share", "", "", "", *(f"{it:.2f}" for it in ratios)]
