"""The 53 systems of Moré and Wild (2009). Those that fit measurements take them from CUTEst."""

from collections.abc import Callable, Iterator
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev, polynomial

from ..problem import ROOT, Blackbox, Vector
from . import cutest

#: The authors' own table, with a line for each system: function, n, m, and the start's power of 10.
TABLE = ROOT / "host/problems/tests/data/more-wild/dfo.dat"

Residuals = Callable[[Vector, int], Vector]


def _one_to(count: int) -> Vector:
    return np.arange(1.0, count + 1)


def _linear_full_rank(x: Vector, m: int) -> Vector:
    return np.pad(x, (0, m - x.size)) - 2 * float(x.sum()) / m - 1


def _linear_rank_1(x: Vector, m: int) -> Vector:
    return _one_to(m) * float(_one_to(x.size) @ x) - 1


def _linear_rank_1_zeros(x: Vector, m: int) -> Vector:
    return np.pad(_one_to(m - 2), 1) * float(_one_to(x.size)[1:-1] @ x[1:-1]) - 1


def _rosenbrock(x: Vector, _: int) -> Vector:
    return np.array([10 * (x[1] - x[0] ** 2), 1 - x[0]])


def _helical_valley(x: Vector, _: int) -> Vector:
    a, b, height = x
    turns = np.arctan(b / a) / (2 * np.pi) + 0.5 * (a < 0) if a else 0.25 * (b != 0)
    return np.array([10 * (height - 10 * turns), 10 * (np.hypot(a, b) - 1), height])


def _powell_singular(x: Vector, _: int) -> Vector:
    a, b, c, d = x
    return np.array([a + 10 * b, 5**0.5 * (c - d), (b - 2 * c) ** 2, 10**0.5 * (a - d) ** 2])


def _freudenstein_roth(x: Vector, _: int) -> Vector:
    a, b = x
    return np.array([a - 13 + ((5 - b) * b - 2) * b, a - 29 + ((1 + b) * b - 14) * b])


def _watson(x: Vector, _: int) -> Vector:
    t = np.append(_one_to(29) / 29, 0)
    defects = polynomial.polyval(t, polynomial.polyder(x)) - polynomial.polyval(t, x) ** 2 - 1
    return np.append(defects, x[0])


def _box_3d(x: Vector, m: int) -> Vector:
    t = _one_to(m) / 10
    return np.asarray(np.exp(-t * x[0]) - np.exp(-t * x[1]) - x[2] * (np.exp(-t) - np.exp(-10 * t)))


def _jennrich_sampson(x: Vector, m: int) -> Vector:
    i = _one_to(m)
    return np.asarray(2 + 2 * i - np.exp(i * x[0]) - np.exp(i * x[1]))


def _brown_dennis(x: Vector, m: int) -> Vector:
    t = _one_to(m) / 5
    return np.asarray(
        (x[0] + t * x[1] - np.exp(t)) ** 2 + (x[2] + x[3] * np.sin(t) - np.cos(t)) ** 2
    )


def _chebyquad(x: Vector, m: int) -> Vector:
    integrals = np.array([0 if i % 2 else 1 / (1 - i * i) for i in range(1, m + 1)])
    return np.asarray(chebyshev.chebvander(2 * x - 1, m).mean(axis=0)[1:] - integrals)


def _brown_almost_linear(x: Vector, _: int) -> Vector:
    return np.append(x[:-1] + x.sum() - (x.size + 1), x.prod() - 1)


def _bdqrtic(x: Vector, _: int) -> Vector:
    windows = np.correlate(x[:-1] ** 2, _one_to(4))
    return np.concatenate([3 - 4 * x[:-4], windows + 5 * x[-1] ** 2])


def _cube(x: Vector, _: int) -> Vector:
    return np.append(x[0] - 1, 10 * (x[1:] - x[:-1] ** 3))


def _mancino(x: Vector, m: int) -> Vector:
    i = _one_to(m)
    v = np.sqrt(x[:, None] ** 2 + i[:, None] / i)
    waves = v * (np.sin(np.log(v)) ** 5 + np.cos(np.log(v)) ** 5)
    return np.asarray(1400 * x + (i - 50) ** 3 + waves.sum(axis=1))


def _heart_8(x: Vector, _: int) -> Vector:
    a, b, t, u = x[[0, 1, 4, 5]] + 1j * x[[2, 3, 6, 7]]
    moments = np.array([-0.69 - 0.044j, -1.57 - 1.31j, -2.65 + 2j, -12.6 + 9.48j])
    errors = a * t ** np.arange(4) + b * u ** np.arange(4) - moments
    return np.concatenate([errors.real, errors.imag])


@cache
def _osborne_2_data() -> Vector:
    """CUTEst has the same measurements, but at other times."""
    return -cutest.open_system("OSBORNE2").evaluate(np.zeros(11))


def _osborne_2(x: Vector, m: int) -> Vector:
    t = np.arange(m) / 10
    peaks = np.exp(-x[5:8] * (t[:, None] - x[8:]) ** 2) @ x[1:4]
    return np.asarray(_osborne_2_data() - x[0] * np.exp(-t * x[4]) - peaks)


def _measured(name: str) -> Residuals:
    return lambda x, _: cutest.open_system(name).evaluate(x)


#: In the authors' order: the family, the residuals, and the start, which repeats to fill n.
_FUNCTIONS: list[tuple[str, Residuals, list[float]]] = [
    ("linear-full-rank", _linear_full_rank, [1]),
    ("linear-rank-1", _linear_rank_1, [1]),
    ("linear-rank-1-zeros", _linear_rank_1_zeros, [1]),
    ("rosenbrock", _rosenbrock, [-1.2, 1]),
    ("helical-valley", _helical_valley, [-1, 0, 0]),
    ("powell-singular", _powell_singular, [3, -1, 0, 1]),
    ("freudenstein-roth", _freudenstein_roth, [0.5, -2]),
    ("bard", _measured("BARDNE"), [1]),
    ("kowalik-osborne", _measured("MGH09"), [0.25, 0.39, 0.415, 0.39]),
    ("meyer", _measured("MGH10"), [0.02, 4000, 250]),
    ("watson", _watson, [0.5]),
    ("box-3d", _box_3d, [0, 10, 20]),
    ("jennrich-sampson", _jennrich_sampson, [0.3, 0.4]),
    ("brown-dennis", _brown_dennis, [25, 5, -5, -1]),
    ("chebyquad", _chebyquad, []),
    ("brown-almost-linear", _brown_almost_linear, [0.5]),
    ("osborne-1", _measured("OSBORNE1"), [0.5, 1.5, 1, 0.01, 0.02]),
    ("osborne-2", _osborne_2, [1.3, 0.65, 0.65, 0.7, 0.6, 3, 5, 7, 2, 4.5, 5.5]),
    ("bdqrtic", _bdqrtic, [1]),
    ("cube", _cube, [0.5]),
    ("mancino", _mancino, []),
    ("heart-8", _heart_8, [-0.3, -0.39, 0.3, -0.344, -1.2, 2.69, 1.59, -1.5]),
]


def _system(function: int, n: int, m: int, power: int) -> tuple[str, Blackbox]:
    family, residuals, pattern = _FUNCTIONS[function - 1]
    if family == "chebyquad":
        start = _one_to(n) / (n + 1)
    elif family == "mancino":
        start = -8.710996e-4 * _mancino(np.zeros(n), n)
    else:
        start = np.resize(np.array(pattern, dtype=float), n)
    unbounded = np.full(n, np.inf)
    system = Blackbox(10.0**power * start, -unbounded, unbounded, lambda x: residuals(x, m))
    return f"{family}/{n}{'/far' if power else ''}", system


def systems() -> Iterator[tuple[str, Blackbox]]:
    """Each system under the name `family/n`, with `/far` added for the start ten times as far."""
    for line in TABLE.read_text(encoding="utf-8").splitlines():
        yield _system(*map(int, line.split()))
