"""The 24 functions of COCO's bbob suite (Hansen and others 2021)."""

import cocoex
import numpy as np

from ..problem import Blackbox, Vector, digest

#: The multimodal functions: those that are sums over their variables, and the others.
SUMS, COUPLED = (3, 4), tuple(range(15, 25))
MULTIMODAL = SUMS + COUPLED
UNIMODAL = (1, 2, *range(5, 15))
#: COCO's 51 distances from the least value.
TARGETS = np.logspace(2, -8, 51)


def open_blackbox(name: str, function: int, n: int, instance: int) -> Blackbox:
    """A function less its least value, from a start that the name draws."""
    bare = cocoex.BareProblem("bbob", function, n, instance)
    start, side = np.random.default_rng(digest(name)).uniform(-4, 4, n), np.full(n, 5.0)
    least = bare.best_value()
    return Blackbox(start, -side, side, lambda x: np.array([bare(x) - least]))


def optimum(function: int, n: int, instance: int) -> Vector:
    """Where a function has its least value."""
    return np.array(cocoex.BareProblem("bbob", function, n, instance).best_parameter())
