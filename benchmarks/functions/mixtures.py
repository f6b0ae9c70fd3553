"""Mixtures and allocations: amounts within bounds that keep linear equalities.

Those of Hock and Schittkowski (1981) have their published data. The others are textbook models with
data of our own.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..problem import Vector


@dataclass(frozen=True)
class Mixture:
    """`outputs` gives the objective, and then any inequalities. `matrix @ x` must be `totals`."""

    outputs: Callable[[Vector], ArrayLike]
    matrix: Vector
    totals: Vector
    lower: Vector
    upper: Vector


def _mixture(
    outputs: Callable[[Vector], ArrayLike],
    matrix: ArrayLike,
    totals: ArrayLike = 1,
    bounds: tuple[ArrayLike, ArrayLike] = (0, 1),
) -> Mixture:
    rows = np.atleast_2d(np.asarray(matrix, float))
    lower, upper = (np.full(rows.shape[1], it, float) for it in bounds)
    return Mixture(outputs, rows, np.full(len(rows), totals, float), lower, upper)


def _equilibrium() -> Mixture:
    """The free energy of ten species of hydrogen, nitrogen and oxygen: problem 112."""
    energies = -np.array(
        [6.089, 17.164, 34.054, 5.914, 24.721, 14.986, 24.1, 10.708, 26.662, 22.179]
    )
    atoms = [
        [1, 2, 2, 0, 0, 1, 0, 0, 0, 1],
        [0, 0, 0, 1, 2, 1, 1, 0, 0, 0],
        [0, 0, 1, 0, 0, 0, 1, 1, 2, 1],
    ]
    return _mixture(lambda x: x @ (energies + np.log(x / x.sum())), atoms, [2, 1, 1], (1e-6, 2))


def _rocket(x: Vector) -> ArrayLike:
    """The speed from a mass that is shared among three stages: problem 62."""
    above = np.cumsum(x[::-1])[::-1] + 0.03
    return -32.174 * np.log(above / (above - x * [0.91, 0.93, 0.87])) @ [255, 280, 290]


def _links() -> Mixture:
    """The mean delay in eight queues that share a capacity."""
    loads = np.array([3, 7, 1.5, 9, 4, 2, 6, 5.5])
    return _mixture(lambda x: np.sum(loads / (x - loads)), np.ones(8), 60, (1.05 * loads, 25))


def _strata() -> Mixture:
    """The variance of a stratified survey, at a given cost."""
    spreads, costs = np.geomspace(1, 12, 12), 1 + np.arange(12) * 7 % 5
    return _mixture(lambda x: np.sum(spreads**2 / x), costs, 3000, (5, 600))


def _paint() -> Mixture:
    """Five pigments that are to match a spectrum, by the theory of Kubelka and Munk."""
    waves, peaks = np.linspace(0, 1, 16)[:, None], np.linspace(0.05, 0.95, 5)
    absorption = 0.05 + 4 * np.exp(-(((waves - peaks) / 0.22) ** 2))

    def reflectance(x: Vector) -> Vector:
        ratio = absorption @ x / (x @ [1, 0.6, 1.5, 0.8, 1.2] + 1e-9)
        return np.asarray(1 + ratio - np.sqrt(ratio * (ratio + 2)))

    wanted = reflectance(np.array([0.1, 0.35, 0.15, 0.3, 0.1])) + 0.003 * np.sin(9 * waves[:, 0])
    return _mixture(lambda x: np.sum((reflectance(x) - wanted) ** 2), np.ones(5))


def _basket(x: Vector) -> ArrayLike:
    """A utility with a constant elasticity of substitution."""
    return -float((np.array([3, 1, 2, 4, 1.5, 2.5]) @ x**-0.5) ** -2)


def _channels(x: Vector) -> ArrayLike:
    """The capacity of ten channels that share a power."""
    return -float(np.log1p(x * np.geomspace(30, 0.5, 10)).sum())


def _portfolio() -> Mixture:
    """The variance of twelve assets with one common factor, at a given return."""
    betas, own = np.linspace(0.5, 1.6, 12), 0.1 + 0.03 * (np.arange(12) * 5 % 7)
    returns = 3 + 5 * betas + np.arange(12) * 7 % 4
    covariance = 0.04 * np.outer(betas, betas) + np.diag(own**2)
    return _mixture(lambda x: x @ covariance @ x, [np.ones(12), returns], [1, 9.5])


def _solvents(x: Vector) -> ArrayLike:
    """Scheffé's quadratic blending model, in which one solvent alone is best."""
    pairs = np.triu(np.sin(np.arange(36).reshape(6, 6)), 1)
    return x @ [5, 3.5, 6, 4, 4.5, 2] + x @ pairs @ x


def _feed(x: Vector) -> ArrayLike:
    """The cheapest cattle feed that has its fat, and its protein at 95%: problem 73."""
    protein = x @ [12, 11.9, 41.8, 52.1] - 1.645 * np.sqrt(x**2 @ [0.28, 0.19, 20.5, 0.62])
    return [x @ [24.55, 26.75, 39, 40.5], 5 - x @ [2.3, 5.6, 11.1, 1.3], 21 - protein]


def _experiment(x: Vector) -> ArrayLike:
    """The D-optimal weights of nine settings, for a parabola."""
    terms = np.vander(np.linspace(-1, 1, 9), 3)
    return -float(np.linalg.slogdet(terms.T * x @ terms + 1e-6 * np.eye(3))[1])


def _transport() -> Mixture:
    """From three plants to four towns, on roads that congest. One equality is redundant."""
    costs = np.array([4, 6, 9, 5, 7, 3, 4, 8, 9, 8, 3, 4])
    matrix = np.r_[np.kron(np.eye(3), np.ones(4)), np.kron(np.ones(3), np.eye(4))]
    totals = [35, 50, 40, 30, 25, 40, 30]
    return _mixture(lambda x: costs @ (x * (1 + 0.15 * (x / 15) ** 2)), matrix, totals, (0, 40))


#: The first half have their optima inside, and the others on faces or vertices.
MIXTURES = {
    "equilibrium": _equilibrium(),
    "rocket": _mixture(_rocket, np.ones(3)),
    "links": _links(),
    "strata": _strata(),
    "paint": _paint(),
    "basket": _mixture(_basket, [2, 5, 1, 4, 3, 6], 100, (0.1, 50)),
    "channels": _mixture(_channels, np.ones(10)),
    "portfolio": _portfolio(),
    "solvents": _mixture(_solvents, np.ones(6)),
    "feed": _mixture(_feed, np.ones(4)),
    "experiment": _mixture(_experiment, np.ones(9)),
    "transport": _transport(),
}
