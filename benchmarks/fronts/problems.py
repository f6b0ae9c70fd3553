"""The problems, and which of them are the check part."""

import hashlib
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..peers.problems import TOLERANCE, Vector
from .designs import DESIGNS, Design
from .shifted import SHIFTED

KINDS = ("bbob-biobj", "shifted", "design")
#: The functions that bbob-biobj pairs, and the two instances that make its first.
_PAIRED, _INSTANCES = (1, 2, 6, 8, 13, 14, 15, 17, 20, 21), (2, 4)
_COCO_DIMENSION, _SHIFTED_DIMENSION = 5, 6


@dataclass(frozen=True)
class FrontBox:
    """`evaluate` gives the objectives, and then the inequalities (≤ 0)."""

    start: Vector
    lower: Vector
    upper: Vector
    goals: int
    inequalities: int
    evaluate: Callable[[Vector], Vector]
    #: Points on or near the front, which only the search for the reference front is told.
    hints: Vector

    def is_feasible(self, outputs: Vector) -> bool:
        """The one rule for all solvers."""
        return bool(np.isfinite(outputs).all() and (outputs[self.goals :] <= TOLERANCE).all())


@dataclass(frozen=True)
class Problem:
    """A blackbox, which `open` gives with the start that a seed draws."""

    name: str
    kind: str
    part: str
    open: Callable[[int], FrontBox]


def load() -> list[Problem]:
    """All problems. Of each kind every third is a check."""
    designs = ((name, partial(_open_design, name, it)) for name, it in DESIGNS.items())
    shifted = ((name, partial(_open_shifted, name)) for name in SHIFTED)
    return [
        Problem(name, kind, "check" if place % 3 == 1 else "tuning", opener)
        for kind, listed in zip(KINDS, (_pairs(), shifted, designs), strict=True)
        for place, (name, opener) in enumerate(listed)
    ]


def _random(*words: object) -> np.random.Generator:
    return np.random.default_rng(int.from_bytes(hashlib.sha256(repr(words).encode()).digest()))


def _pairs() -> Iterator[tuple[str, Callable[[int], FrontBox]]]:
    for pair in itertools.combinations_with_replacement(_PAIRED, 2):
        yield f"f{pair[0]}-f{pair[1]}", partial(_open_pair, pair)


def _open_pair(pair: tuple[int, int], seed: int) -> FrontBox:
    import cocoex

    numbered = zip(pair, _INSTANCES, strict=True)
    functions = [cocoex.BareProblem("bbob", f, _COCO_DIMENSION, i) for f, i in numbered]
    one, other = (np.array(function.best_parameter()) for function in functions)
    hints = np.linspace(one, other, 50)
    start, side = _random(pair, seed).uniform(-4, 4, _COCO_DIMENSION), np.full(_COCO_DIMENSION, 5.0)
    return FrontBox(start, -side, side, 2, 0, lambda x: np.array([f(x) for f in functions]), hints)


def _open_shifted(name: str, seed: int) -> FrontBox:
    shifted = SHIFTED[name]
    along, n, random = shifted.goals - 1, _SHIFTED_DIMENSION, _random(name)
    best = 0.5 + random.uniform(0.1, 0.35, n - along) * random.choice([-1, 1], n - along)

    def evaluate(x: Vector) -> Vector:
        return np.array(shifted.function(x[:along], x[along:] - best), dtype=float)

    # DTLZ4 takes the hundredth power of these.
    steps = np.linspace(0, 1, round(3600 ** (1 / along))) ** (0.01 if name == "dtlz4" else 1)
    hints = np.array([[*place, *best] for place in itertools.product(steps, repeat=along)])
    start = _random(name, seed).uniform(size=n)
    return FrontBox(start, np.zeros(n), np.ones(n), shifted.goals, 0, evaluate, hints)


def _open_design(name: str, design: Design, seed: int) -> FrontBox:
    def evaluate(x: Vector) -> Vector:
        with np.errstate(all="ignore"):
            return np.array(design.function(x), dtype=float)

    lower, upper = np.array(design.lower, dtype=float), np.array(design.upper, dtype=float)
    start = _random(name, seed).uniform(lower, upper)
    limits = len(evaluate(start)) - design.goals
    return FrontBox(start, lower, upper, design.goals, limits, evaluate, np.empty((0, start.size)))
