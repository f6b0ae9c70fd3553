"""The sixteen formulas of Cat-Suite (Hallé-Hannan, Audet and others 2025) without constraints.

Three of them are least near zero, so their bounds are moved to put that off the centre.
"""

from itertools import pairwise

import numpy as np
from numpy import cos, exp, floor, log, pi, sqrt

from ..problem import Vector
from .mixed import family

_OFF_CENTRE = (-3.5, 6.5)


def _ackley(c: list[int], i: Vector, x: Vector) -> list[float]:
    drift = [15 * abs(x.sum()), 15 * abs(x.sum() - 1), 10 * abs(x.sum())][c[1]]
    radius, angles = sqrt(np.mean((x + i[0]) ** 2)), 2 * pi * x
    wells = [
        20 * exp(-radius / 5) + exp(cos(angles * i[1]).mean()),
        10 * exp(-radius / 10) - 5 * cos(angles - i[1]).sum(),
        15 * exp(-sqrt(abs(x * i[0]).mean())) + 5 * exp(-cos(angles + i[1]).mean()),
    ]
    return [50 + drift - wells[c[0]]]


def beale_pair(c: list[int], x: Vector) -> tuple[float, float]:
    """What the choices make of Beale's two variables."""
    first = [floor(x[0]), x[0], exp(x[0] / 2)][c[0]]
    return first, [sqrt(abs(x[1]) + 1), abs(x[1]), x[1] ** 2 - 2][c[1]]


def _beale(c: list[int], i: Vector, x: Vector) -> list[float]:
    u, v = beale_pair(c, x)
    misses = np.array([1.5, 2.25, 2.625]) - u + np.array([*i, x[2]]) * (1 - v ** np.arange(1, 4))
    return [misses @ misses]


def branin(c: list[int], i: Vector, x: Vector) -> list[float]:
    """Branin's function, which the choices scale or turn over."""
    t = 15 * x[0] - i[1]
    valley = 15 * x[1] + i[0] * t / pi * (1 - t / (4 * pi))
    wave = i[0] + (i[0] - 1 / (8 * pi)) * cos(15 * x[0] - 5)
    return [[[1, 0.4], [-0.75, -0.5]][c[0]][c[1]] * (valley**2 + wave - 54.8104) / 51.9496]


def bukin(c: list[int], i: Vector, x: Vector) -> list[float]:
    """Bukin's sixth function, a cusp along a curve."""
    inner, outer = x[1] + x[2], x[0] + x[3]
    u = [sqrt(abs(inner) + 2), abs(inner), 0.8 * inner**2 + 1][c[0]]
    v = [sqrt(abs(i[0] + outer) + 1.5), abs(i[0] + outer), 0.8 * (i[0] + outer**2) + 1][c[1]]
    return [100 * sqrt(abs(u - v / 100)) + abs(v + i[1]) / 100]


def evd52(c: list[int], i: Vector, x: Vector) -> list[float]:
    """One of the six pieces of the minimax problem EVD52."""
    u, v, w = x
    pieces = [x @ x - 1, u**2 + v**2 + (w - 2) ** 2, u + v + w - 1, u + v - w + 1]
    pieces += [2 * u**3 + 6 * v**2 + 2 * (5 * w - u + 1) ** 2, u**2 - 9 * w]
    return [pieces[c[0]] + (-1 if c[0] < 3 else 1) * i[0] / 50]


def goldstein(c: list[int], i: Vector, x: Vector) -> list[float]:
    """A polynomial in four variables, of which two have three levels."""
    s, t, u, v = *x, 20 + 30 * c[0], 20 + 30 * c[1]
    alone = 0.184901 * s - 5.02914e-6 * s**3 + 7.72522e-8 * s**4 - 0.0870775 * t
    alone += u * (7.98772e-6 * u**2 - 0.106959) + v * (0.00242482 + 1.32851e-6 * v**2)
    pairs = t * (0.0017004 * u + 0.0038428 * v) - 0.000198969 * u * v
    pairs -= s * (0.00146393 * t + 0.00301588 * u + 0.00272291 * v)
    triples = s * t * (1.86025e-5 * u - 1.88719e-6 * v) + u * v * (2.50923e-5 * s - 5.62199e-5 * t)
    return [53.3108 + alone + pairs + triples]


def _goldstein_price(c: list[int], i: Vector, x: Vector) -> list[float]:
    s, t = x.sum(), 2 * x[0] - 3 * x[1]
    classic = (1 + (s + 1) ** 2 * (19 - 14 * s + 3 * s**2)) * (30 + t**2 * (18 - 16 * t + 3 * t**2))
    gaps = sum(abs(x[k] + i[k]) ** (2 - c[k]) for k in range(2))
    bowl = [2 + gaps / 2, 1.5 + gaps / 4, 1 + gaps][c[0] + c[1]]
    return [classic + bowl + 1 + abs(i[2] + (1 if c[2] in (0, 3) else -1) * x[1]) / 2]


def _hs78(c: list[int], i: Vector, x: Vector) -> list[float]:
    product, cubic = x[1] * x[2] - 5 * x[3] * x[4], x[0] ** 3 + x[1] ** 3 + 1
    return [x.prod() + i[0] * [x @ x - 10, product, cubic, (product + cubic) / 2][c[0]]]


def _rastrigin(c: list[int], i: Vector, x: Vector) -> list[float]:
    above = np.maximum(x + i[0], 0)
    charge = [above**2, abs(x + i[0]) / 2, above * abs(x)][c[0]].mean()
    level = [1 + i[1] / 10, 10 / (10 + i[1]), 1 + i[1] ** 2 / 20][c[1]]
    return [10 * charge + np.sum(x**2 + cos(x) - level)]


def valley(is_kinked: int, weight: float, x: Vector) -> float:
    """Rosenbrock's chain, of squares or of absolute values."""
    power, weight = (1, 5 * weight) if is_kinked else (2, weight)
    return sum(100 * abs(b - a**2) ** power + weight * abs(a - 1) ** power for a, b in pairwise(x))


def _rosenbrock(c: list[int], i: Vector, x: Vector) -> list[float]:
    charge = [1.1 * max(x.mean(), 0), 0.9 * max(-x.mean(), 0), abs(x).mean()][c[1]]
    return [abs(i[0]) + charge + valley(c[0], 1, x)]


def _rosen_suzuki(c: list[int], i: Vector, x: Vector) -> list[float]:
    def quadratic(squares: list[int], slopes: list[int]) -> float:
        return float(np.dot(squares, x**2) + np.dot(slopes, x))

    limits = [
        0,
        quadratic([1, 1, 1, 1], [1, -1, 1, -1]) - i[0] - 8,
        quadratic([1, 2, 1, 2], [-1, 0, 0, -1]) - 2 * i[0] - 10,
        quadratic([2, 1, 1, 2], [-1, -1, 0, 0]) - 3 * i[0] - 5,
    ]
    return [100 + quadratic([1, 1, 2, 1], [-5, -5, -21, 7]) + i[0] * x[2] + 10 * limits[c[0]]]


def styblinski_tang(c: list[int], i: Vector, x: Vector) -> list[float]:
    """Two wells in each variable, which a chosen term tilts."""
    tilts = [abs(x - 1), (x**2 + 1) / 2, np.expm1(abs(x + 1)), x**2 / (1 + abs(x))]
    tilt = [*tilts, -np.expm1(-(x**2))][c[0]]
    return [np.sum(x**2 * (x**2 - 16) + 5 * i + 8 * tilt) / 2]


def toy(c: list[int], i: Vector, x: Vector) -> list[float]:
    """Ten functions that have little in common."""
    s, t, u, v = x
    functions = [
        cos(3.6 * pi * (s - 2) + t) + u + v**2 - 1,
        2 * cos(1.1 * pi * exp(s)) - t / 2 + u**2 + 2 * log(1 + v**2),
        cos(2 * pi * s) + t / 2 + u * v,
        s * cos(3.4 * pi * (s - 1)) - t + u + v**3 - 1,
        log(1 + t**2) - s**2 / 2 + u**2 + v,
        2 * cos(pi / 4 * exp(-(s**4))) ** 2 - t / 2 + u * v + 1,
        s * cos(3.4 * s) - t / 2 + u + v**3 + 1,
        2 - s * t * cos(3.5 / pi) / 2 + u + v,
        1 - s**3 / 2 + t**2 + u * v,
        log(t + u + 0.5) / 2 - sqrt(s) * cos(5 * pi * s) ** 2 + v**3 - 1.3,
    ]
    return [2 + functions[c[0]]]


def _larger_toy(c: list[int], i: Vector, x: Vector) -> list[float]:
    p, q, r, s, t, u, v, w = x
    functions = [
        cos(3.6 * pi * (p + q - 2)) + r + floor(s) - 0.5,
        2 * cos(1.1 * pi * exp(p + t)) - (q + u) / 2 + abs(r - s) + 2,
        cos(2 * pi * (p + q + r)) + (s + t) / 2 - floor(u),
        p * q * (cos(3.4 * pi * (r - 1)) - (s + t) / 2),
        r + abs(s - t) - (p * u) ** 2 / 2,
        2 * cos(pi / 4 * exp(-((r * t) ** 4))) ** 2 - (u + v) / 2 + w + 1,
        q * cos(3.4 * pi * (s + t)) - u / 2 + abs(p - v) + 0.25,
        p * w * (2 - u / 2 - cos(3.5 * pi * (q + r))),
        s + t - (p * q * r) ** 3 / 2,
        u - sqrt(s) * cos(5 * pi * (p * q + r)) ** 2 - log(t + 0.5) / 2 - 0.6,
    ]
    return [2 + functions[c[0]]]


def _wong1(c: list[int], i: Vector, x: Vector) -> list[float]:
    (j, k, m), (s, t, u, v) = i, x
    base = (s - 10) ** 2 + 5 * (j - 12) ** 2 + t**4 + 3 * (k - 11) ** 2 + 10 * u**6
    base += m * (7 * m - 4 * v - 10) + v**4 - 8 * v
    limits = [
        0,
        2 * s**2 + 3 * j**4 + t + k**2 + 5 * u - 127,
        7 * s + 3 * j + 10 * t**3 + k - u - 282,
        23 * s + j**2 + 6 * m - 8 * v - 196,
        s * (4 * s - 3 * j) + j + 2 * t**2 + 5 * m - 11 * v,
    ]
    return [base + 10 * limits[c[0]]]


def _zakharov(c: list[int], i: Vector, x: Vector) -> list[float]:
    def moved(kind: int, sign: int) -> float:
        shifts = [sign * (i[0] - i[1] + x) / 10, floor(sign * (i.sum() + x)) / 20]
        shift = [*shifts, -sign * sqrt(x + 5) * i.sum() / 10][kind]
        return float(np.arange(1, x.size + 1) @ (x + shift)) / 2

    return [1 + float(x @ x) + moved(c[0], 1) ** 2 + moved(c[1], -1) ** 4]


BUKIN_BOUNDS = [(-15.0, 5.0), (-3.0, 3.0)] * 2
UNCONSTRAINED = {
    "ackley": family(_ackley, [3, 3], [(1, 10), (-1, 1)], [_OFF_CENTRE] * 4),
    "beale": family(_beale, [3, 3], [(-2, 2)] * 2, [(-4.5, 4.5)] * 3),
    "branin": family(branin, [2, 2], [(1, 5)] * 2, [(0, 1)] * 2),
    "bukin": family(bukin, [3, 3], [(-5, 5)] * 2, BUKIN_BOUNDS),
    "evd52": family(evd52, [6], [(-25, 25)], [(-25, 25)] * 3),
    "goldstein": family(goldstein, [3, 3], [], [(0, 100)] * 2),
    "goldstein-price": family(_goldstein_price, [2, 2, 4], [(-2, 2)] * 3, [(-2, 2)] * 2),
    "hs78": family(_hs78, [4], [(0, 5)], [(-2, 2)] * 5),
    "rastrigin": family(_rastrigin, [3, 3], [(-5, 5), (-2, 2)], [_OFF_CENTRE] * 8),
    "rosenbrock": family(_rosenbrock, [2, 3], [(-2, 2), (-5, 5)], [(-10, 10)] * 4),
    "rosen-suzuki": family(_rosen_suzuki, [4], [(0, 5)], [(-5, 5)] * 4),
    "styblinski-tang": family(styblinski_tang, [5], [(-5, 5)] * 5, [(-5, 5)] * 5),
    "toy": family(toy, [10], [], [(0, 1)] * 4),
    "larger-toy": family(_larger_toy, [10], [], [(0, 1)] * 8),
    "wong1": family(_wong1, [5], [(-1, 1)] * 3, [(-1, 1)] * 4),
    "zakharov": family(_zakharov, [3, 3], [(-3, 3)] * 2, [_OFF_CENTRE] * 4),
}
