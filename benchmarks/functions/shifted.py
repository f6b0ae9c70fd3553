"""The ZDT and DTLZ problems, with the best value of each distance variable moved at random.

As published those values lie on a bound or at the centre, which a solver may hit by habit.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy import cos, pi, sin

from ..problem import Vector


@dataclass(frozen=True)
class Shifted:
    """From the variables that place a point along the front, and the others' offsets."""

    function: Callable[[Vector, Vector], list[float]]
    goals: int


def _zdt(shape: Callable[[float, float], float]) -> Shifted:
    def function(along: Vector, off: Vector) -> list[float]:
        distance = 1 + 9 * abs(off).mean()
        return [along[0], distance * (1 - shape(along[0], along[0] / distance))]

    return Shifted(function, 2)


def _zdt4(along: Vector, off: Vector) -> list[float]:
    distance = 1 + np.sum(10 + (10 * off) ** 2 - 10 * cos(40 * pi * off))
    return [along[0], distance - np.sqrt(along[0] * distance)]


def _zdt6(along: Vector, off: Vector) -> list[float]:
    first = 1 - np.exp(-4 * along[0]) * sin(6 * pi * along[0]) ** 6
    distance = 1 + 9 * abs(off).mean() ** 0.25
    return [first, distance - first**2 / distance]


def _square(off: Vector) -> float:
    return float(off @ off)


def _octant(along: Vector, radius: float) -> list[float]:
    up, around = along * pi / 2
    return [radius * cos(up) * cos(around), radius * cos(up) * sin(around), radius * sin(up)]


def _dtlz5(along: Vector, off: Vector) -> list[float]:
    distance = _square(off)
    return _octant(np.array([along[0], (0.5 + distance * along[1]) / (1 + distance)]), 1 + distance)


def _dtlz7(along: Vector, off: Vector) -> list[float]:
    return [*along, 3 * (2 + 9 * abs(off).mean()) - along @ (1 + sin(3 * pi * along))]


def _convex_dtlz2(along: Vector, off: Vector) -> list[float]:
    return list(np.power(_octant(along, 1 + _square(off)), [4, 4, 2]))


SHIFTED = {
    "convex-dtlz2": Shifted(_convex_dtlz2, 3),
    "dtlz2": Shifted(lambda along, off: _octant(along, 1 + _square(off)), 3),
    "dtlz4": Shifted(lambda along, off: _octant(along**100, 1 + _square(off)), 3),
    "dtlz5": Shifted(_dtlz5, 3),
    "dtlz7": Shifted(_dtlz7, 3),
    "zdt1": _zdt(lambda first, ratio: np.sqrt(ratio)),
    "zdt2": _zdt(lambda first, ratio: ratio**2),
    "zdt3": _zdt(lambda first, ratio: np.sqrt(ratio) + ratio * sin(10 * pi * first)),
    "zdt4": Shifted(_zdt4, 2),
    "zdt6": Shifted(_zdt6, 2),
}
