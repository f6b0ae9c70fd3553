"""Engineering designs and classic problems. Each gives its objectives, then its limits (≤ 0)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..problem import Vector
from .designs import DESIGNS as SINGLE


@dataclass(frozen=True)
class Design:
    """A function, how many of its outputs are objectives, and its bounds."""

    function: Callable[[Vector], list[float]]
    goals: int
    lower: Sequence[float]
    upper: Sequence[float]


def _two_bar_truss(x: Vector) -> list[float]:
    first, second, height = x
    lengths = np.hypot([4, 1], height)
    stress = max(20 * lengths[0] / first, 80 * lengths[1] / second) / height
    return [first * lengths[0] + second * lengths[1], stress, stress / 1e5 - 1]


def _welded_beam(x: Vector) -> list[float]:
    cost, shear, bending, fit, deflection, buckling = SINGLE["welded-beam"].function(x)
    return [cost, deflection + 0.25, shear, bending, fit, buckling]


def _disc_brake(x: Vector) -> list[float]:
    inner, outer, force, surfaces = x
    area, moment = outer**2 - inner**2, outer**3 - inner**3
    return [
        4.9e-5 * area * (surfaces - 1),
        9.82e6 * area / (force * surfaces * moment),
        20 + inner - outer,
        2.5 * (surfaces + 1) - 30,
        force / (3.14 * area) - 0.4,
        2.22e-3 * force * moment / area**2 - 1,
        900 - 0.0266 * force * surfaces * moment / area,
    ]


def _i_beam(x: Vector) -> list[float]:
    height, width, web, flange = x
    inside = height - 2 * flange
    strong = web * inside**3 + 2 * width * flange * (4 * flange**2 + 3 * height * inside)
    weak = inside * web**3 + 2 * flange * width**3
    stress = 180e3 * height / strong + 15e3 * width / weak
    return [2 * width * flange + web * inside, 60e3 / strong, stress - 16]


def _speed_reducer(x: Vector) -> list[float]:
    face, module, teeth, first, second, thin, thick = x
    mass = 0.7854 * face * module**2 * (10 * teeth**2 / 3 + 14.933 * teeth - 43.0934)
    mass += 7.477 * (thin**3 + thick**3) - 1.508 * face * (thin**2 + thick**2)
    mass += 0.7854 * (first * thin**2 + second * thick**2)
    pitch = module * teeth
    stress = np.sqrt((745 * first / pitch) ** 2 + 1.69e7) / (0.1 * thin**3)
    other = np.sqrt((745 * second / pitch) ** 2 + 1.575e8) / (0.1 * thick**3)
    gears = [27 / (face * module * pitch) - 1, 397.5 / (face * pitch**2) - 1, 5 - face / module]
    shafts = [1.93 * a**3 / (pitch * d**4) - 1 for a, d in ((first, thin), (second, thick))]
    sizes = [1.9 + 1.5 * thin - first, 1.9 + 1.1 * thick - second]
    return [mass, stress, *gears, *shafts, *sizes, stress / 1300 - 1, other / 1100 - 1]


def _pressure_vessel(x: Vector) -> list[float]:
    cost, shell, head, shortfall = SINGLE["pressure-vessel"].function(x)
    return [cost, 1296e3 * (shortfall - 1), shell, head]


def _osyczka(x: Vector) -> list[float]:
    a, b, c, d, e, f = x
    gain = 25 * (a - 2) ** 2 + (b - 2) ** 2 + (c - 1) ** 2 + (d - 4) ** 2 + (e - 1) ** 2
    linear = [2 - a - b, a + b - 6, b - a - 2, a - 3 * b - 2]
    return [-gain, float(x @ x), *linear, (c - 3) ** 2 + d - 4, 4 - f - (e - 3) ** 2]


def _tanaka(x: Vector) -> list[float]:
    return [*x, 1 + 0.1 * np.cos(16 * np.arctan2(*x)) - x @ x, np.sum((x - 0.5) ** 2) - 0.5]


def _srinivas(x: Vector) -> list[float]:
    a, b = x
    return [
        2 + (a - 2) ** 2 + (b - 1) ** 2,
        9 * a - (b - 1) ** 2,
        a * a + b * b - 225,
        a - 3 * b + 10,
    ]


def _side_impact(x: Vector) -> list[float]:
    a, b, c, d, e, f, g = x
    mass = 1.98 + x @ [4.9, 6.67, 6.98, 4.01, 1.78, 1e-5, 2.73]
    force = 4.72 - 0.5 * d - 0.19 * b * c
    pillar = 10.58 - 0.674 * a * b - 0.67275 * b
    door = 16.45 - 0.489 * c * g - 0.843 * e * f
    dummy = [
        0.16 - 0.3717 * b * d - 0.0092928 * c,
        28.98 + 3.818 * c - 4.2 * a * b + 1.27296 * f - 2.68065 * g - 32,
        33.86 + 2.95 * c - 5.057 * a * b - 3.795 * b - 3.4431 * g + 1.45728 - 32,
        46.36 - 9.9 * b - 4.4505 * a - 32,
    ]
    return [float(mass), force, (pillar + door) / 2, *dummy, force - 4, pillar - 9.9, door - 15.7]


def _crashworthiness(x: Vector) -> list[float]:
    a, b, c, d, e = x
    mass = 1640.2823 + x @ [2.3573285, 2.3220035, 4.5688768, 7.7213633, 4.4559504]
    shock = 6.5856 + x @ [1.15, -1.0427, 0.9738, 0.8364, 0] + 0.1764 * d**2 - 0.3437 * c**2
    shock += a * (0.0861 * e - 0.3695 * d - 0.1106 * a) + 0.3628 * b * d
    intrusion = -0.0551 + x @ [0.0181, 0.1024, 0.0421, 0, 0] + 0.0109 * d**2 - 0.0204 * c * d
    intrusion += b * (0.024 * c - 0.0073 * a - 0.0118 * d - 0.0241 * b) - 0.008 * c * e
    return [float(mass), shock, intrusion]


def _cone(x: Vector) -> list[float]:
    radius, height = x
    side, base = np.pi * radius * np.hypot(radius, height), np.pi * radius**2
    return [side, side + base, height, 200 - base * height / 3]


DESIGNS = {
    "cone": Design(_cone, 3, [0.1, 0.1], [10, 20]),
    "crashworthiness": Design(_crashworthiness, 3, [1] * 5, [3] * 5),
    "disc-brake": Design(_disc_brake, 2, [55, 75, 1000, 2], [80, 110, 3000, 20]),
    "i-beam": Design(_i_beam, 2, [10, 10, 0.9, 0.9], [80, 50, 5, 5]),
    "osyczka": Design(_osyczka, 2, [0, 0, 1, 0, 1, 0], [10, 10, 5, 6, 5, 10]),
    "pressure-vessel": Design(_pressure_vessel, 2, [0.06, 0.06, 10, 10], [6, 6, 200, 240]),
    "side-impact": Design(
        _side_impact,
        3,
        [0.5, 0.45, 0.5, 0.5, 0.875, 0.4, 0.4],
        [1.5, 1.35, 1.5, 1.5, 2.625, 1.2, 1.2],
    ),
    "speed-reducer": Design(
        _speed_reducer, 2, [2.6, 0.7, 17, 7.3, 7.3, 2.9, 5], [3.6, 0.8, 28, 8.3, 8.3, 3.9, 5.5]
    ),
    "srinivas": Design(_srinivas, 2, [-20, -20], [20, 20]),
    "tanaka": Design(_tanaka, 2, [0, 0], [np.pi, np.pi]),
    "two-bar-truss": Design(_two_bar_truss, 2, [1e-5, 1e-5, 1], [0.01, 0.01, 3]),
    "welded-beam": Design(_welded_beam, 2, [0.125, 0.1, 0.1, 0.125], [5, 10, 10, 5]),
}
