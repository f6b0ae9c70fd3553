"""Several goals. A run's value is its hypervolume, negated so that lower is better as elsewhere."""

import itertools
from collections.abc import Callable, Iterator
from functools import cache, partial

import cocoex
import moocore
import numpy as np

from ..functions.shifted import SHIFTED
from ..functions.trade_offs import DESIGNS
from ..kind import Kind, Peer
from ..problem import Blackbox, Problem, Vector, digest
from ..runner import Trial, watch_best
from ..solvers import nomad, optuna, others
from ..store import Row, Run, read_list

#: The functions that bbob-biobj pairs, and the two instances that make its first.
_PAIRED, _INSTANCES = (1, 2, 6, 8, 13, 14, 15, 17, 20, 21), (2, 4)
_COCO_DIMENSION, _SHIFTED_DIMENSION = 5, 6
_STARTS = 2
#: The volume is measured up to this far beyond the nadir, as a share of the front's extent.
_MARGIN = 0.1


@cache
def _references() -> dict[str, Row]:
    return {row["name"]: row for row in read_list("fronts")}


def _problems() -> Iterator[Problem]:
    """Of each group every third function is a check."""
    pairs = itertools.combinations_with_replacement(_PAIRED, 2)
    groups: dict[str, dict[str, Callable[[int], Blackbox]]] = {
        "bbob-biobj": {f"f{a}-f{b}": partial(_open_pair, (a, b)) for a, b in pairs},
        "shifted": {name: partial(_open_shifted, name) for name in SHIFTED},
        "design": {name: partial(_open_design, name) for name in DESIGNS},
    }
    for group, openers in groups.items():
        for (place, family), start in itertools.product(enumerate(openers), range(_STARTS)):
            yield Problem(
                f"{family}-s{start}",
                family,
                group,
                "check" if place % 3 == 1 else "tuning",
                openers[family](start).start.size,
                [_references()[family]["least"]],
                partial(openers[family], start),
                listed_as=family,
                seed=start,
            )


def _random(*words: object) -> np.random.Generator:
    return np.random.default_rng(digest(repr(words)))


def _open_pair(pair: tuple[int, int], start: int) -> Blackbox:
    numbered, n = zip(pair, _INSTANCES, strict=True), _COCO_DIMENSION
    functions = [cocoex.BareProblem("bbob", f, n, instance) for f, instance in numbered]
    point, side = _random(pair, start).uniform(-4, 4, n), np.full(n, 5.0)
    return Blackbox(point, -side, side, lambda x: np.array([f(x) for f in functions]), goals=2)


def _open_shifted(name: str, start: int) -> Blackbox:
    shifted = SHIFTED[name]
    along, n, random = shifted.goals - 1, _SHIFTED_DIMENSION, _random(name)
    best = 0.5 + random.uniform(0.1, 0.35, n - along) * random.choice([-1, 1], n - along)

    def evaluate(x: Vector) -> Vector:
        return np.array(shifted.function(x[:along], x[along:] - best), dtype=float)

    point = _random(name, start).uniform(size=n)
    return Blackbox(point, np.zeros(n), np.ones(n), evaluate, goals=shifted.goals)


def _open_design(name: str, start: int) -> Blackbox:
    design = DESIGNS[name]
    lower, upper = np.array(design.lower, dtype=float), np.array(design.upper, dtype=float)
    point = _random(name, start).uniform(lower, upper)
    limits = len(design.function(point)) - design.goals
    return Blackbox(
        point, lower, upper, lambda x: np.array(design.function(x)), limits, goals=design.goals
    )


def _watch_volume(trial: Trial) -> None:
    """The volume of all feasible points so far, with the reference's corners at 0 and 1."""
    box, reference = trial.box, _references()[trial.problem.listed_as]
    ideal, nadir = np.array(reference["ideal"]), np.array(reference["nadir"])
    points = np.empty((0, box.goals))

    def negated_volume(outputs: Vector) -> float:
        nonlocal points
        scaled = (outputs[: box.goals] - ideal) / (nadir - ideal)
        is_inside = box.is_feasible(outputs) and (scaled < 1 + _MARGIN).all()
        if not is_inside or (points <= scaled).all(axis=1).any():
            return np.inf
        points = np.vstack([points, scaled])
        return -float(moocore.hypervolume(points, ref=1 + _MARGIN))

    watch_best(trial, negated_volume)


def _share_of_volume(problem: Problem, run: Run, cost: float) -> float:
    return 100 * float(np.clip(run.value(cost) / problem.targets[0], 0, 1))


FRONTS = Kind(
    "fronts",
    "percent of the reference's hypervolume",
    _problems,
    budgets=(10, 25, 100),
    quick={"bbob-biobj": 9, "shifted": 3, "design": 4},
    peers={
        "Optuna-TPE": Peer("optuna", partial(optuna.solve, "TPESampler")),
        "NSGA-II": Peer("pymoo", others.nsga2),
        "NOMAD": Peer("PyNomadBBO", nomad.solve),
    },
    watch=_watch_volume,
    score=_share_of_volume,
    list_name="fronts",
)
