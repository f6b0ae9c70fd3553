"""Problems of reliability-based design.

Each function takes a row for each variable and then for each constant, and gives the objective and
then the limited outputs. Deviations are written as in a problem file.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import erf, ndtr

from ..problem import Vector
from .designs import DESIGNS

Deviation = float | str | dict[str, float]


@dataclass(frozen=True)
class Toleranced:
    """Each output must keep its limits with the probability `reliability`."""

    function: Callable[[Any], Sequence[Any]]
    #: Each variable's lower bound, start, upper bound and deviation.
    variables: Sequence[tuple[float, float, float, Deviation]]
    reliability: float
    #: Each one's value and deviation.
    constants: Sequence[tuple[float, Deviation]] = ()
    #: By the output's place, where they are not just a maximum of zero.
    limits: dict[int, tuple[float, float]] = field(default_factory=dict)

    @property
    def deviations(self) -> list[Deviation]:
        """Of the variables and then the constants."""
        return [it[-1] for it in (*self.variables, *self.constants)]

    def built(self, x: Vector, u: Vector) -> Vector:
        """A design and the constants at these standard normal numbers, with a row for each."""
        nominal = [*x, *(value for value, _ in self.constants)]
        return np.array(list(map(_deviate, nominal, self.deviations, u)))

    def bands(self, count: int) -> Vector:
        """The least and the greatest value of each of so many outputs."""
        return np.array([self.limits.get(place, (-np.inf, 0)) for place in range(count)])


def _deviate(nominal: float, deviation: Deviation, u: Any) -> Any:
    match deviation:
        case {"lognormal": size}:
            return nominal * np.exp(size * u)
        case {"uniform": size}:
            return nominal + size * erf(u / np.sqrt(2))
        case str(percent):
            return nominal * (1 + float(percent.rstrip("%")) / 100 * u)
    return nominal + deviation * u


def _three_limits(z: Any) -> list[Any]:
    """Youn and Choi (2004)."""
    a, b = z
    second = 1 - (a + b - 5) ** 2 / 30 - (a - b - 12) ** 2 / 120
    return [a + b, 1 - a**2 * b / 20, second, 1 - 80 / (a**2 + 8 * b + 5)]


def _curved_limit(z: Any) -> list[Any]:
    """Lee, Choi and Gorsich (2010)."""
    a, b = z
    y, w = 0.9063 * a + 0.4226 * b - 6, 0.4226 * a - 0.9063 * b
    _, first, _, third = _three_limits(z)
    cost = -((a + b - 10) ** 2) / 30 - (a - b + 10) ** 2 / 120
    return [cost, first, y**2 + y**3 - 0.6 * y**4 + w - 1, third]


def _waves(z: Any) -> list[Any]:
    """Lee and Jung (2008)."""
    a, b = z
    return [(a - 3.7) ** 2 + (b - 4) ** 2, a * np.sin(4 * a) + 1.1 * b * np.sin(2 * b), 3 - a - b]


def _product(z: Any) -> list[Any]:
    """Aoues and Chateauneuf (2010)."""
    a, b, load, strength = z
    return [a**2 + b**2, load - 0.2 * a * b * strength**2]


def _cantilever(z: Any) -> list[Any]:
    """Wu, Shin, Sues and Cesare (2001)."""
    width, height, strength, modulus, across, down = z
    stress = 600 * (down / (width * height**2) + across / (width**2 * height))
    bend = 4e6 / (modulus * width * height) * np.hypot(down / height**2, across / width**2)
    return [width * height, stress / strength - 1, bend / 2.2535 - 1]


def _short_column(z: Any) -> list[Any]:
    """Kuschel and Rackwitz (1997), with independent loads."""
    width, depth, force, moment, strength = z
    used = 4 * moment / (width * depth**2 * strength) + (force / (width * depth * strength)) ** 2
    return [width * depth, used - 1]


def _steel_column(z: Any) -> list[Any]:
    """Kuschel and Rackwitz (1997), with lognormal variable loads."""
    flange, thickness, height, strength, dead, first, second, bow, modulus = z
    force, area = dead + first + second, flange * thickness
    buckling = np.pi**2 * modulus * area * height**2 / (2 * 7500**2)
    # The formula has a pole where the column buckles, and means nothing beyond.
    growth = 1 / np.maximum(1 - force / buckling, 0.05)
    stress = force * (1 / (2 * area) + bow / (area * height) * growth)
    return [area + 5 * height, stress / strength - 1]


def _speed_reducer(z: Any) -> list[Any]:
    """Golinski's, as in Lee and Lee (2005)."""
    b, m, t, k, n, d, e = z
    weight = 0.7854 * b * m**2 * (3.3333 * t**2 + 14.9334 * t - 43.0934)
    weight += 7.477 * (d**3 + e**3) - 1.508 * b * (d**2 + e**2) + 0.7854 * (k * d**2 + n * e**2)
    shafts = [1.93 * k**3 / (m * t * d**4) - 1, 1.93 * n**3 / (m * t * e**4) - 1]
    shafts += [np.sqrt((745 * k / (m * t)) ** 2 + 16.9e6) / (110 * d**3) - 1]
    shafts += [np.sqrt((745 * n / (m * t)) ** 2 + 157.5e6) / (85 * e**3) - 1]
    teeth = [27 / (b * m**2 * t) - 1, 397.5 / (b * (m * t) ** 2) - 1, m * t - 40]
    return [weight, b / m, *teeth, *shafts, (1.5 * d + 1.9) / k - 1, (1.1 * e + 1.9) / n - 1]


def _hock_113(z: Any) -> list[Any]:
    """Hock and Schittkowski's problem 113, as in Lee and Lee (2005)."""
    a, b, c, d, e, f, g, h, i, j = z
    cost = a**2 + b**2 + a * b - 14 * a - 16 * b + (c - 10) ** 2 + 4 * (d - 5) ** 2 + (e - 3) ** 2
    cost += 2 * (f - 1) ** 2 + 5 * g**2 + 7 * (h - 11) ** 2 + 2 * (i - 10) ** 2 + (j - 7) ** 2 + 45
    return [
        cost,
        4 * a + 5 * b - 3 * g + 9 * h - 105,
        10 * a - 8 * b - 17 * g + 2 * h,
        -8 * a + 2 * b + 5 * i - 2 * j - 12,
        3 * (a - 2) ** 2 + 4 * (b - 3) ** 2 + 2 * c**2 - 7 * d - 120,
        5 * a**2 + 8 * b + (c - 6) ** 2 - 2 * d - 40,
        (a - 8) ** 2 / 2 + 2 * (b - 4) ** 2 + 3 * e**2 - f - 30,
        a**2 + 2 * (b - 2) ** 2 - 2 * a * b + 14 * e - 6 * f,
        -3 * a + 6 * b + 12 * (i - 8) ** 2 - 7 * j,
    ]


def _two_bars(z: Any) -> list[Any]:
    """A truss of two tubes (Jin, Du and Chen 2003)."""
    diameter, height, span, wall, force, modulus = z
    length = np.hypot(span, height)
    stress = force * length / (2 * np.pi * wall * height * diameter)
    buckling = np.pi**2 * modulus * (wall**2 + diameter**2) / (8 * length**2)
    return [2e-6 * np.pi * diameter * wall * length, stress / 400 - 1, stress / buckling - 1]


def _stepped_beam(z: Any) -> list[Any]:
    """Vanderplaats's (1984) cantilever of five sections, or of as many as there are."""
    (widths, heights), (force, modulus) = np.split(z[:-2], 2), z[-2:]
    ends = np.linspace(500, 0, len(widths) + 1).reshape(-1, *[1] * (z.ndim - 1))
    stresses = 6 * force * ends[:-1] / (widths * heights**2)
    tip = 4 * force / modulus * np.sum(-np.diff(ends**3, axis=0) / (widths * heights**3), axis=0)
    volume = 500 * np.mean(widths * heights, axis=0)
    return [volume, tip / 2.7 - 1, *(stresses / 14000 - 1), *(heights / widths / 20 - 1)]


def _clutch(z: Any) -> list[Any]:
    """Fortini's overrunning clutch, as in Creveling (1997), with as small a ring as will do."""
    hub, roller, ring = z
    angle = np.degrees(np.arccos(np.minimum((hub + roller) / (ring - roller), 1)))
    return [ring, angle, 1200 - hub * roller]


def _divider(z: Any) -> list[Any]:
    """A voltage divider that draws the least current (after Bandler 1974)."""
    upper, lower, load = z
    both = lower * load / (lower + load)
    return [10 / (upper + both), both / (upper + both)]


def _low_pass(z: Any) -> list[Any]:
    """A filter of Sallen and Key (1955), in kΩ and nF, with the least capacitance."""
    first, second, feedback, shunt = z
    time = np.sqrt(first * second * feedback * shunt)
    return [feedback + shunt, 1e3 / (2 * np.pi * time), time / (shunt * (first + second))]


def _known(name: str, starts: Sequence[float], deviation: Deviation) -> list[Any]:
    """The variables of one of the constrained designs."""
    bounds = zip(DESIGNS[name].lower, starts, DESIGNS[name].upper, strict=True)
    return [(max(lower, start / 20), start, upper, deviation) for lower, start, upper in bounds]


def _beam(sections: int) -> Toleranced:
    sizes = [(1, 5, 10, "2%")] * sections + [(5, 60, 100, "2%")] * sections
    return Toleranced(_stepped_beam, sizes, 0.99, [(5e4, {"lognormal": 0.1}), (2e7, "3%")])


_THREE, _TWO = float(ndtr(3)), float(ndtr(2))
_GEARS = [(2.6, 3.6, 3.8), (0.7, 0.7, 0.8), (17, 17, 28), (7.3, 7.6, 8.3), (7.3, 8, 8.3)]
_GEARS += [(2.9, 3.4, 3.9), (5, 5.3, 5.5)]
_LOADS: list[tuple[float, Deviation]] = [(400, {"lognormal": 0.087}), (5e5, 5e4)]
_LOADS += [(6e5, {"lognormal": 0.15})] * 2

#: Every third is a check.
TOLERANCED = {
    "three-limits": Toleranced(_three_limits, [(0, 5, 10, 0.3)] * 2, _THREE),
    "waves": Toleranced(_waves, [(0, 2.5, 3.7, 0.1), (0, 2.5, 4, 0.1)], _TWO),
    "cantilever": Toleranced(
        _cantilever,
        [(1, 3, 5, 0)] * 2,
        _THREE,
        [(4e4, 2e3), (2.9e7, 1.45e6), (500, 100), (1e3, 100)],
    ),
    "curved-limit": Toleranced(_curved_limit, [(0, 5, 10, 0.3)] * 2, _TWO),
    "product": Toleranced(_product, [(0.1, 12, 15, 0)] * 2, 0.99, [(5, 1.5), (3, 0.9)]),
    "short-column": Toleranced(
        _short_column,
        [(5, 10, 15, 0), (15, 20, 25, 0)],
        float(ndtr(2.5)),
        [(500, 100), (2000, 400), (5, {"lognormal": 0.1})],
    ),
    "steel-column": Toleranced(
        _steel_column,
        [(200, 300, 400, "1%"), (10, 20, 30, "10%"), (100, 300, 500, "1.7%")],
        _THREE,
        [*_LOADS, (30, 10), (2.1e5, 4200)],
    ),
    "speed-reducer": Toleranced(
        _speed_reducer, [(*it, 0.005) for it in _GEARS], _THREE, limits={0: (5, 12)}
    ),
    "hock-113": Toleranced(
        _hock_113, [(0, it, 12, 0.02) for it in (2, 3, 5, 5, 1, 2, 7, 3, 6, 10)], _THREE
    ),
    "welded-beam": Toleranced(
        DESIGNS["welded-beam"].function, _known("welded-beam", [0.4, 6, 9, 0.5], "2%"), 1 - 1e-4
    ),
    "spring": Toleranced(DESIGNS["spring"].function, _known("spring", [0.07, 0.7, 8], "1%"), 0.99),
    "pressure-vessel": Toleranced(
        DESIGNS["pressure-vessel"].function,
        _known("pressure-vessel", [2, 2, 50, 150], {"lognormal": 0.02}),
        0.999,
    ),
    "two-bars": Toleranced(
        _two_bars,
        [(20, 60, 80, 1), (200, 600, 1000, 5)],
        0.999,
        [(750, 5), (2.5, {"uniform": 0.2}), (1.5e5, 1.5e4), (2.1e5, "3%")],
    ),
    "beam-5": _beam(5),
    "beam-9": _beam(9),
    "clutch": Toleranced(
        _clutch,
        [(40, 55.3, 70, 0.026), (15, 22.86, 30, 0.004), (80, 101.6, 120, 0.026)],
        0.999,
        limits={0: (5, 9)},
    ),
    "divider": Toleranced(
        _divider, [(1, 10, 500, "1%")] * 2, 0.999, [(100, "10%")], limits={0: (0.485, 0.515)}
    ),
    "low-pass": Toleranced(
        _low_pass,
        [(1, 10, 50, "1%")] * 2 + [(0.5, 20, 100, "2%"), (0.5, 10, 100, "2%")],
        0.99,
        limits={0: (9.4, 10.6), 1: (0.67, 0.75)},
    ),
}
