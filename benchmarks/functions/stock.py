"""Designs from stock sizes. Each function gives the cost, and then the inequalities (≤ 0)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from ..problem import Vector

#: The areas of the discrete ten-bar truss (Rajeev and Krishnamoorthy 1992), in square inches.
# fmt: off
_AREAS = (
    1.62, 1.8, 1.99, 2.13, 2.38, 2.62, 2.63, 2.88, 2.93, 3.09, 3.13, 3.38, 3.47, 3.55, 3.63, 3.84,
    3.87, 3.88, 4.18, 4.22, 4.49, 4.59, 4.8, 4.97, 5.12, 5.74, 7.22, 7.97, 11.5, 13.5, 13.9, 14.2,
    15.5, 16, 16.9, 18.8, 19.9, 22, 22.9, 26.5, 30, 33.5,
)
# fmt: on
_E12 = (1, 1.2, 1.5, 1.8, 2.2, 2.7, 3.3, 3.9, 4.7, 5.6, 6.8, 8.2)


@dataclass(frozen=True)
class Stock:
    """A function of any number of variables, which all take their values from one list."""

    function: Callable[[Vector], Vector]
    values: Sequence[float]


def _insulation(thickness: Vector) -> Vector:
    """Hot pipes, under a limit on the heat that they lose together."""
    loss = np.linspace(1, 8, thickness.size) / np.log1p(thickness / 50)
    return np.array([np.sum(thickness + thickness**2 / 100), loss.mean() - 8])


def _stepped_beam(heights: Vector) -> Vector:
    """A cantilever in steps (after Vanderplaats 1984): its tip's deflection and each stress."""
    arms = np.linspace(500, 0, heights.size + 1)
    deflection = np.sum(-np.diff(arms**3) * 5e4 * 4 / (2e7 * 3 * heights**3))
    stresses = 6 * 5e4 * arms[:-1] / (3 * heights**2)
    return np.array([1500 * heights.mean(), deflection / 2.5 - 1, *(stresses / 14e3 - 1)])


def _spares(counts: Vector) -> Vector:
    """Parts in parallel within stages in series, under limits on the risk and the weight."""
    chances, prices, weights = (
        np.random.default_rng(0).uniform([0.05, 1, 1], [0.35, 9, 9], (counts.size, 3)).T
    )
    risk = -np.log1p(-(chances**counts)).mean()
    return np.array([prices @ counts, risk / 0.004 - 1, np.mean(weights * counts) / 20 - 1])


def _stages(sizes: Vector) -> Vector:
    """A chain of gates, each of which drives the next and a wire: its area and its delay."""
    wires = np.random.default_rng(0).uniform(1, 60, sizes.size)
    return np.array([sizes.sum(), np.mean((np.append(sizes[1:], 30) + wires) / sizes) / 3.5 - 1])


@cache
def _truss_geometry(bays: int) -> tuple[Vector, Vector]:
    """Each bar's length, and its stretch for a move of each free node along each axis."""
    bars = [
        ((bay + a, b), (bay + 1, d))
        for bay in range(bays)
        for a, b, d in ((0, 0, 0), (0, 1, 1), (0, 0, 1), (0, 1, 0), (1, 0, 1))
    ]
    spans = np.diff(bars, axis=1)[:, 0]
    lengths, stretches = np.hypot(*spans.T), np.zeros((len(bars), bays + 1, 2, 2))
    for stretch, (start, end), way in zip(stretches, bars, spans / lengths[:, None], strict=True):
        stretch[start], stretch[end] = -way, way
    return 360 * lengths, stretches[:, 1:].reshape(len(bars), -1)


def _truss(areas: Vector) -> Vector:
    """The ten-bar truss with more bays: its weight, its tip's deflection and each bar's stress."""
    bays = areas.size // 5
    lengths, stretches = _truss_geometry(bays)
    loads = np.tile([0, -400 / bays**2, 0, 0], bays)
    moves = np.linalg.solve((stretches.T * 1e4 * areas / lengths) @ stretches, loads)
    stresses = 1e4 * stretches @ moves / lengths
    sag = -moves[-3] / (0.6 * bays**2)
    return np.array([0.1 * lengths @ areas, sag - 1, *((stresses / 25) ** 2 - 1)])


FAMILIES = {
    "insulation": Stock(_insulation, (10, 20, 30, 40, 60, 80, 120)),
    "spares": Stock(_spares, range(1, 9)),
    "stages": Stock(_stages, (*_E12, *(10 * it for it in _E12))),
    "stepped-beam": Stock(_stepped_beam, (10, 12, 15, 20, 25, 30, 35, 40, 45, 50, 60, 70, 80, 100)),
    "truss": Stock(_truss, _AREAS),
}
