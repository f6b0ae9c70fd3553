"""Noisy problems. polymads is tuned on COCO's instances 1 and 2, and checked on instance 3."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np

from ..optima.problems import open_bbob
from ..peers.problems import Vector

Random: TypeAlias = np.random.Generator

DIMENSION = 5
INSTANCES = {"tuning": (1, 2), "check": (3,)}
#: The true distances from the least value that count as targets.
TARGETS = np.logspace(2, -2, 21)

#: The noise at a distance from the least value.
LEVELS: dict[str, Callable[[float, Random], float]] = {
    "strong": lambda gap, random: (1 + 0.1 * gap) * random.normal(),
    "weak": lambda gap, random: 0.01 * (1 + 0.1 * gap) * random.normal(),
    "tails": lambda gap, random: 0.3 * random.standard_t(2.5),
}


@dataclass(frozen=True)
class Noisy:
    """A function in a box, as a solver draws it and as it truly is."""

    start: Vector
    lower: Vector
    upper: Vector
    draw: Callable[[Vector, Random], float]
    truth: Callable[[Vector], float]


@dataclass(frozen=True)
class Problem:
    """A noisy function by name."""

    name: str
    open: Callable[[], Noisy]


def coco(part: str, level: str) -> Iterator[Problem]:
    """The 24 functions under strong noise, and every third under the others."""
    functions = {"strong": range(1, 25), "weak": range(2, 25, 3), "tails": range(1, 25, 3)}[level]
    for instance in INSTANCES[part]:
        for function in functions:
            name = f"{level}-f{function}-i{instance}"
            yield Problem(name, partial(_open_coco, name, function, instance, level))


def classifier() -> Iterator[Problem]:
    """Five starts of a real task."""
    return (Problem(f"svm-{start}", partial(_open_svm, start)) for start in range(5))


def _open_coco(name: str, function: int, instance: int, level: str) -> Noisy:
    box, _ = open_bbob(name, function, DIMENSION, instance)

    def truth(x: Vector) -> float:
        return float(box.evaluate(np.clip(x, box.lower, box.upper))[0])

    def draw(x: Vector, random: Random) -> float:
        return (gap := truth(x)) + LEVELS[level](gap, random)

    return Noisy(box.start, box.lower, box.upper, draw, truth)


def _open_svm(start: int) -> Noisy:
    """A classifier's percentage of errors on a random split, by the logarithms of C and gamma.

    The data are the Wisconsin breast cancers of Wolberg, Mangasarian and Street, in scikit-learn.
    """
    from sklearn.datasets import load_breast_cancer
    from sklearn.svm import SVC

    features, classes = load_breast_cancer(return_X_y=True)
    features = (features - features.mean(axis=0)) / features.std(axis=0)

    def draw(x: Vector, random: Random) -> float:
        held, taught = np.array_split(random.permutation(classes.size), [classes.size // 3])
        model = SVC(C=10 ** x[0], gamma=10 ** x[1]).fit(features[taught], classes[taught])
        return 100 * float(np.mean(model.predict(features[held]) != classes[held]))

    def truth(x: Vector) -> float:
        return float(np.mean([draw(x, np.random.default_rng(split)) for split in range(200)]))

    lower, upper = np.array([-2.0, -6.0]), np.array([5.0, 1.0])
    return Noisy(np.random.default_rng(start).uniform(lower, upper), lower, upper, draw, truth)
