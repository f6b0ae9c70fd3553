"""Constrained designs. Each function gives the objective, and then the inequalities (≤ 0)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..problem import Vector


@dataclass(frozen=True)
class Design:
    """A function, its bounds, and the best value in the literature."""

    function: Callable[[Vector], list[float]]
    lower: Sequence[float]
    upper: Sequence[float]
    least: float


def _spring(x: Vector) -> list[float]:
    wire, coil, turns = x
    shear = (4 * coil**2 - wire * coil) / (12566 * (coil * wire**3 - wire**4))
    return [
        (turns + 2) * coil * wire**2,
        1 - coil**3 * turns / (71785 * wire**4),
        shear + 1 / (5108 * wire**2) - 1,
        1 - 140.45 * wire / (coil**2 * turns),
        (wire + coil) / 1.5 - 1,
    ]


def _pressure_vessel(x: Vector) -> list[float]:
    shell, head, radius, length = x
    material = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
    welding = shell**2 * (3.1661 * length + 19.84 * radius)
    volume = np.pi * radius**2 * (length + 4 / 3 * radius)
    return [
        material + welding,
        0.0193 * radius - shell,
        0.00954 * radius - head,
        1 - volume / 1296e3,
    ]


def _welded_beam(x: Vector) -> list[float]:
    weld, length, height, width = x
    direct, arm = 6000 / (np.sqrt(2) * weld * length), np.hypot(length, weld + height) / 2
    inertia = 2 * np.sqrt(2) * weld * length * (length**2 / 12 + (weld + height) ** 2 / 4)
    torsion = 6000 * (14 + length / 2) * arm / inertia
    shear = np.sqrt(direct**2 + direct * torsion * length / arm + torsion**2)
    buckling = 4.013 * 30e6 * height * width**3 / 6 / 196 * (1 - height / 28 * np.sqrt(30 / 48))
    return [
        1.10471 * weld**2 * length + 0.04811 * height * width * (14 + length),
        shear / 13600 - 1,
        504000 / (width * height**2) / 30000 - 1,
        weld - width,
        4 * 6000 * 14**3 / (30e6 * height**3 * width) - 0.25,
        1 - buckling / 6000,
    ]


def _heat_exchangers(x: Vector) -> list[float]:
    a, b, c, d, e, f, g, h = x
    return [
        a + b + c,
        0.0025 * (d + f) - 1,
        0.0025 * (e + g - d) - 1,
        0.01 * (h - e) - 1,
        (833.33252 * d + 100 * a - a * f - 83333.333) / 1e5,
        (1250 * (e - d) + b * (d - g)) / 1e5,
        (1250000 + c * (e - h) - 2500 * e) / 1e5,
    ]


def _hexagon(x: Vector) -> list[float]:
    a, b, c, d, e, f, g, h, i = x
    sides = [(c, d), (i, 0), (e, f), (a, b - i), (a - e, b - f), (a - g, b - h)]
    sides += [(c - e, d - f), (c - g, d - h), (g, h - i)]
    areas = [a * d - b * c, c * i, -e * i, e * h - f * g]
    return [-sum(areas) / 2, *(u**2 + v**2 - 1 for u, v in sides), *(-area for area in areas)]


def _keane_bump(x: Vector) -> list[float]:
    squares = np.cos(x) ** 2
    bump = abs(np.sum(squares**2) - 2 * squares.prod()) / np.sqrt(np.arange(1, x.size + 1) @ x**2)
    return [-bump, 0.75 - x.prod(), x.sum() - 7.5 * x.size]


def _g08(x: Vector) -> list[float]:
    a, b = x
    waves = np.sin(2 * np.pi * a) ** 3 * np.sin(2 * np.pi * b)
    return [-waves / (a**3 * (a + b)), a**2 - b + 1, 1 - a + (b - 4) ** 2]


def _g24(x: Vector) -> list[float]:
    a, b = x
    return [-a - b, b - 2 - 2 * (a * (a - 2)) ** 2, b - 4 * ((a - 1) * (a - 3)) ** 2]


def _gomez(x: Vector) -> list[float]:
    a, b = x
    camel = (4 - 2.1 * a**2 + a**4 / 3) * a**2 + a * b + 4 * (b**2 - 1) * b**2
    return [camel, 2 * np.sin(2 * np.pi * b) ** 2 - np.sin(4 * np.pi * a)]


def _gramacy(x: Vector) -> list[float]:
    a, b = x
    return [a + b, 1.5 - a - 2 * b - np.sin(2 * np.pi * (a**2 - 2 * b)) / 2, a**2 + b**2 - 1.5]


DESIGNS = {
    "g08": Design(_g08, [1e-3] * 2, [10] * 2, -0.0958250414),
    "g24": Design(_g24, [0, 0], [3, 4], -5.5080132716),
    "gomez": Design(_gomez, [-1, -1], [1, 1], -0.9711040673),
    "gramacy": Design(_gramacy, [0, 0], [1, 1], 0.5997880520),
    "heat-exchangers": Design(
        _heat_exchangers, [100, 1e3, 1e3, *[10] * 5], [*[1e4] * 3, *[1e3] * 5], 7049.2480205
    ),
    "hexagon": Design(_hexagon, [*[-10] * 8, 0], [*[10] * 8, 20], -0.8660254038),
    "keane-bump": Design(_keane_bump, [1e-3] * 2, [10] * 2, -0.3649797459),
    "pressure-vessel": Design(_pressure_vessel, [0, 0, 10, 10], [99, 99, 200, 200], 5885.3327736),
    "spring": Design(_spring, [0.05, 0.25, 2], [2, 1.3, 15], 0.0126652328),
    "welded-beam": Design(_welded_beam, [0.125, 0.1, 0.1, 0.1], [2, 10, 10, 2], 1.7248523086),
}
