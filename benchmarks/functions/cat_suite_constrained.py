"""The sixteen formulas of Cat-Suite that have constraints."""

import numpy as np
from numpy import cos, exp, log1p, pi, sin

from ..problem import Vector
from . import cat_suite as plain
from .mixed import family


def _beale(c: list[int], i: Vector, x: Vector) -> list[float]:
    (u, v), (r, s, t) = plain.beale_pair(c, x), x
    misses = np.array([1.5, 2.25, 2.625]) - u + np.array([*i, t]) * (1 - v) ** np.arange(1, 4)
    return [
        misses @ misses,
        3 * (r - 2) ** 2 + 4 * (s - 3) ** 2 + 2 * t - 100,
        5 * r**2 + 8 * s + (t - 6) ** 2 - 30,
        r * (r - 2 * s) + 2 * (s - 2) ** 2 - 6 * t,
    ]


def _branin(c: list[int], i: Vector, x: Vector) -> list[float]:
    weight, divisor = [[(1.0, 10.0), (1.5, 10.0)], [(1.5, 5.0), (1.2, 7.5)]][c[0]][c[1]]
    return [*plain.branin(c, i, x), i[c[1]] / divisor - weight * x.prod()]


def _bukin(c: list[int], i: Vector, x: Vector) -> list[float]:
    s, t, u, v = x
    outer = [
        1.5 * sin((s + v) / 5) + i[0] / 2 - s**2 / 10 - 2,
        1.5 * sin((s - v) / 5) + 0.3 * i[0] - v**2 / 10 - 2.5,
        exp((2 * s + v) / 10) + i[0] / 10 - 4,
    ]
    inner = [
        1.5 * cos((t + u) / 5) + 0.4 * i[1] - t**2 / 5 - 1.5,
        1.5 * cos((t - u) / 5) + 0.6 * i[1] - u**2 / 5 - 2,
        log1p((t + u) ** 2) + i[1] / 5 - 3,
    ]
    return [*plain.bukin(c, i, x), outer[c[0]], inner[c[1]]]


def _dembo5(c: list[int], i: Vector, x: Vector) -> list[float]:
    (j, k, m, n), (s, t, u, v) = i, x
    ratios = [
        1,
        (100 + (833.33252 * v - 83333.333) / s) / k,
        (v + 1250 * (j - v) / t) / m,
        (j + 2500 * (500 - j) / u) / n,
    ]
    limits = [(k + v) / 400 - 1, (j + m + v) / 400 - 1, (n - j) / 100 - 1]
    return [1e5 * (1 - ratios[c[0]]) - s - t - u, *limits]


def _evd52(c: list[int], i: Vector, x: Vector) -> list[float]:
    u, v, w = x
    shapes = [
        abs(u + v - 5) ** 1.5 + (w + 1) ** 2,
        (u * v) ** 2 + abs(w - 1),
        abs(u - v) ** 3 + w**2,
        (u + v) ** 2 + abs(w - 0.5) ** 1.5,
        (u - 2 * v) ** 2 + w - 1.5,
        (u * w) ** 2 + abs(v + 1.5),
    ]
    offset = abs(i[0] - [0, 5, -5, 10, -10, 15][c[0]]) / 10
    return [-plain.evd52(c, i, x)[0], shapes[c[0]] + offset - 30]


def _g09(c: list[int], i: Vector, x: Vector) -> list[float]:
    p = [[-5, 2.5, 7.5], [-5, 3.5, 8.5], [-4, 4.5, 10]][c[0]][c[1]]
    q = [[-5.0, -5, -4], [2.5, 4.5, 3], [1, 6.5, 9]][c[0]][c[1]]
    (j, k), (u, v, w) = i, x
    ordered = (u - 10) ** 2 + 5 * (v - 12) ** 2 + w**4 + 3 * (j - 11) ** 2 + 10 * k**6
    return [
        ordered + p * (7 * p - 4 * q - 10) + q * (q - 8),
        u**2 + 1.5 * v**4 + w / 2 + 2 * j**2 + 2.5 * k - 127,
        3.5 * u + 1.5 * v + 5 * w**2 + (j - k) / 2 - 282,
        23 * u + v**2 + p - 8 * q - 196,
        u * (4 * u - 3 * v) + v**2 + 2 * w**2 + 5 * p - 11 * q,
    ]


def _goldstein(c: list[int], i: Vector, x: Vector) -> list[float]:
    limit = (20 + 30 * c[1]) * sin(x[0] / 100) ** 3 + (20 + 30 * c[0]) * sin(x[1] / 10) ** 3
    return [*plain.goldstein(c[::-1], i, x), limit]


def _himmelblau(c: list[int], i: Vector, x: Vector) -> list[float]:
    u, v = x
    value = 10 + (u**2 + v - 6 - i[0]) ** 2 + (u + v**2 - 2 - i[1]) ** 2
    return [value, 0.5 - 0.75 * (c[0] + 1) * u - v, 1 + 3 * u - (0.75 * c[1] - 1.25) * v]


def _hs114(c: list[int], i: Vector, x: Vector) -> list[float]:
    (strength, octane, ratio), (olefin, recycle, acid, alkylate, makeup) = i, x
    gain = olefin * (1.12 + ratio * (0.13167 - 0.00667 * ratio)) - alkylate / 0.99
    quality = 57.425 + ratio * (1.098 - 0.038 * ratio) + 0.325 * strength - octane / 0.99
    profit = 0.063 * octane * alkylate - 5.04 * olefin - 0.035 * recycle - 10 * acid - 3.36 * makeup
    feed = recycle + 5 * makeup
    return [
        profit + 500 * ((2 * c[0] - 1) * gain + (2 * c[1] - 1) * quality),
        feed / 50 - 100,
        100 - feed / 10,
        500 + olefin / 10 - alkylate / 2,
        (alkylate - olefin) / 5 - 500,
    ]


def _pentagon(c: list[int], i: Vector, x: Vector) -> list[float]:
    corners = np.array([x[:2], i, x[2:]])
    normals = [[cos(2 * pi / 5)] * 2, [sin(2 * pi / 5), -sin(2 * pi / 5)]]
    side = np.hypot(*(corners[c[0]] - corners[(c[0] + 1) % 3]))
    return [side, *np.ravel(corners @ normals - 1)]


def _pressure_vessel(c: list[int], i: Vector, x: Vector) -> list[float]:
    (shell, head), (length, t), kind = i / 16, x, c[0] % 4
    rate, phase = [(0.02, 0), (0.025, 0.3), (0.018, -0.4), (0.022, 0.5)][kind]
    growth = [0.8, 0.85, 0.75, 0.82][kind] * t + [15, 18, 12, 20][kind] * sin(rate * t + phase)
    radius = [20, 50, 10, 40, 200, 160, 220, 180][c[0]] + (growth if c[0] < 4 else -growth)
    cost = radius * (0.6224 * shell * length + 1.7781 * head * radius)
    return [
        cost + shell**2 * (3.1661 * length + 19.84 * radius),
        0.0193 * radius - shell,
        0.00954 * radius - head,
        1296e3 - pi * radius**2 * (length + 4 / 3 * radius),
    ]


_BAR_AREAS = [
    [0.2, 0.27, 0.33, 0.38, 0.42],
    [0.52, 0.58, 0.63, 0.68, 0.73],
    [0.83, 0.87, 0.91, 0.96, 1.01],
    [1.13, 1.19, 1.24, 1.3, 1.35],
    [1.45, 1.49, 1.54, 1.62, 1.66],
]


def _concrete_beam(c: list[int], i: Vector, x: Vector) -> list[float]:
    area, width, depth = _BAR_AREAS[c[0]][c[1]], i[0], x.sum()
    return [
        29.4 * area + 0.6 * width * depth,
        5 * depth - 4 * width + 2 * area - 2.5,
        2.5 * (area**2 - 1) + width * (25 - area * depth),
    ]


def _rosenbrock(c: list[int], i: Vector, x: Vector) -> list[float]:
    charge = [1.1 * np.maximum(x, 0), 0.9 * np.maximum(-x, 0), abs(x)][c[1]].mean()
    limit = [4.25, 5.5, 8][c[1]] ** 2 + i[0] ** 2 / 4 - np.linalg.norm(x)
    return [abs(i[0]) + charge + plain.valley(c[0], i[1], x), float(limit)]


def _styblinski_tang(c: list[int], i: Vector, x: Vector) -> list[float]:
    (u, v), j = x, i[0]
    limits = [
        (exp(u + v) - 10, (u + 2) ** 3 + (v - 1) ** 2 + (j - 1) ** 2 / 10 - 50),
        (exp(u + 2 * v) - 18, (u - 1) ** 3 + (v + 2) ** 2 + (j + 2) ** 2 / 10 - 40),
        (exp(2 * u + v) - 18, u**3 + (v - 2) ** 2 + (j - 3) ** 2 / 10 - 45),
        (exp(u - v) + log1p(abs(v)) - 12, sin((u + v) / 10) + u**2 + abs(j - 1) / 5 - 3),
        (exp(u - v / 2) + log1p(abs(v)) - 11, sin((u + v) / 12.5) + u**2 + abs(j - 2) / 5 - 4),
    ]
    return [*plain.styblinski_tang(c, i, x), *limits[c[0]]]


def _toy(c: list[int], i: Vector, x: Vector) -> list[float]:
    radius = float(np.linalg.norm(x))
    return [3 + plain.toy(c, i, x)[0], radius - 0.0625, 0.01 - radius]


#: For each choice, three rows over (x0, i0, x3, i3, 1), or in the last (x0, i0, x4, x5, 1).
_WONG2_LIMITS = [
    [[4, 5, -3, 9, -105], [10, -8, -17, 2, 0], [-8, 2, 5, -2, 0]],
    [[3, 6, -3, 9, -105], [8, -6, -17, 2, 0], [-4, 4, 5, -2, 0]],
    [[4, 4, -2, 9, -105], [10, -10, -15, 2, 0], [-8, 1, 10, -2, 0]],
    [[4, 5, -4, 10, -105], [10, -8, -19, 4, 0], [-8, 2, 2.5, -4, 0]],
    [[5, 5, -3, 8, -105], [12, -8, -19, 1, 0], [-16, 2, 5, -1, 0]],
    [[3, 4, -1, 8, -95], [9, -9, -18, 1, 10], [-4, 1, 10, -4, 10]],
]


def _wong2(c: list[int], i: Vector, x: Vector) -> list[float]:
    (j, k, m, n), (p, q, r, s, t, u) = i, x
    base = p * (p + j - 14) + j * (j - 16) + (q - 10) ** 2 + 4 * (k - 5) ** 2 + (r - 3) ** 2 + 45
    base += 2 * (m - 1) ** 2 + 5 * s + 7 * (n - 11) ** 2 + 2 * (t - 10) ** 2 + (u - 7) ** 2
    terms = [
        0,
        3 * (p - 2) ** 2 + 4 * (j - 3) ** 2 + 2 * q**2 - 7 * k**2 - 120,
        5 * p**2 + 8 * j + 6 * (q - 6) ** 2 - 2 * k - 40,
        (p - 8) ** 2 / 2 + 2 * (j - 4) ** 2 + 3 * r**2 - m - 30,
        p * (p - 2 * j) + 2 * (j - 2) ** 2 + 14 * r - 6 * m,
        6 * j - 3 * p + 12 * (t - 8) ** 2 - 7 * u,
    ]
    operands = np.array([[p, j, s, n, 1], [p, j, s, n, 1], [p, j, t, u, 1]])
    return [10 * terms[c[0]] - base, *(operands * np.array(_WONG2_LIMITS[c[0]])).sum(axis=1)]


_DEMBO5_BOUNDS = [(100, 1e4), (1e3, 1e4), (1e3, 1e4), (10, 1e3)]
_HS114_BOUNDS = [(1e-5, upper) for upper in (2000, 16000, 120, 5000, 2000)]
#: A name before the "+" is that of the function without constraints.
CONSTRAINED = {
    "beale+": family(_beale, [3, 3], [(-2, 2)] * 2, [(-4.5, 4.5)] * 3),
    "branin+": family(_branin, [2, 2], [(1, 5)] * 2, [(0, 1)] * 2),
    "bukin+": family(_bukin, [3, 3], [(-5, 5)] * 2, plain.BUKIN_BOUNDS),
    "dembo5": family(_dembo5, [4], [(10, 1000)] * 4, _DEMBO5_BOUNDS),
    "evd52+": family(_evd52, [6], [(-25, 25)], [(-25, 25)] * 3),
    "g09": family(_g09, [3, 3], [(-10, 10)] * 2, [(-10, 10)] * 3),
    "goldstein+": family(_goldstein, [3, 3], [], [(0, 100)] * 2),
    "himmelblau": family(_himmelblau, [5, 5], [(0, 5)] * 2, [(-5, 5)] * 2),
    "hs114": family(_hs114, [2, 2], [(83, 93), (90, 95), (3, 12)], _HS114_BOUNDS),
    "pentagon": family(_pentagon, [3], [(-3, 3)] * 2, [(-pi, pi)] * 4),
    "pressure-vessel": family(_pressure_vessel, [8], [(1, 99)] * 2, [(10, 200)] * 2),
    "concrete-beam": family(_concrete_beam, [5, 5], [(28, 40)], [(5, 10)] * 2),
    "rosenbrock+": family(_rosenbrock, [2, 3], [(-2, 2), (-5, 5)], [(-10, 10)] * 4),
    "styblinski-tang+": family(_styblinski_tang, [5], [(-5, 10)] * 2, [(-5, 10)] * 2),
    "toy+": family(_toy, [10], [], [(0, 1)] * 4),
    "wong2": family(_wong2, [6], [(0, 10)] * 4, [(0, 10)] * 6),
}
