"""Three classic functions of sensitivity analysis, each for a point or for a column of points."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.stats import qmc

from ..problem import Vector


@dataclass(frozen=True)
class Function:
    evaluate: Callable[[Vector], Any]
    bounds: list[tuple[float, float]]

    def indices(self) -> Vector:
        """The first-order and the total indices, from 2¹⁷ points of the function itself."""
        size, (lower, upper) = len(self.bounds), np.transpose(self.bounds * 2)
        points = qmc.scale(qmc.Sobol(2 * size, seed=0).random_base2(17), lower, upper).T
        a, b = points[:size], points[size:]
        at_a, at_b = self.evaluate(a), self.evaluate(b)
        mixed = (np.where(np.arange(size)[:, None] == place, b, a) for place in range(size))
        changes = np.array([self.evaluate(x) - at_a for x in mixed])
        first, total = (changes * (at_b - at_b.mean())).mean(axis=1), (changes**2).mean(axis=1) / 2
        return np.array([first, total] / at_a.var())


def _ishigami(x: Vector) -> Any:
    return np.sin(x[0]) * (1 + 0.1 * x[2] ** 4) + 7 * np.sin(x[1]) ** 2


def _borehole(x: Vector) -> Any:
    radius, reach, upper, upper_head, lower, lower_head, length, conductivity = x
    log = np.log(reach / radius)
    resistance = log * (1 + upper / lower) + 2 * length * upper / (radius**2 * conductivity)
    return 2 * math.pi * upper * (upper_head - lower_head) / resistance


def _wing_weight(x: Vector) -> Any:
    area, fuel, aspect, sweep, pressure, taper, thickness, load, gross, paint = x
    cosine = np.cos(np.radians(sweep))
    shape = (aspect / cosine**2) ** 0.6 * taper**0.04 * (100 * thickness / cosine) ** -0.3
    loads = fuel**0.0035 * pressure**0.006 * (load * gross) ** 0.49
    return 0.036 * area**0.758 * shape * loads + area * paint


ISHIGAMI = Function(_ishigami, [(-math.pi, math.pi)] * 3)
BOREHOLE = Function(
    _borehole,
    [
        *[(0.05, 0.15), (100, 50_000), (63_070, 115_600), (990, 1110)],
        *[(63.1, 116), (700, 820), (1120, 1680), (9855, 12_045)],
    ],
)
WING_WEIGHT = Function(
    _wing_weight,
    [
        *[(150, 200), (220, 300), (6, 10), (-10, 10), (16, 45)],
        *[(0.5, 1), (0.08, 0.18), (2.5, 6), (1700, 2500), (0.025, 0.08)],
    ],
)
