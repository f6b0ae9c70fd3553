"""Kinetic models, each calibrated through one number: the negative log-likelihood of its data.

The parameters are the rates, and then each observable's standard deviation. The data are the
model's own values at its nominal rates, with normal errors.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.integrate import odeint

from ..problem import Blackbox, Vector, digest

Numbers = Sequence[float]

#: Of each observable, at even intervals.
_MEASUREMENTS = 14
#: The data's standard deviation, as a share of their observable's range.
_ERROR = 0.05
#: Each parameter's bounds are so many decades apart, and it lies at least one from either.
_DECADES = 6
_MOST_STEPS = 2000


@dataclass(frozen=True)
class Kinetics:
    """Ordinary differential equations, and what is measured of their states."""

    #: Takes the time, the states and the rates.
    slopes: Callable[[float, Numbers, Numbers], Numbers]
    rates: Numbers
    first_states: Numbers
    duration: float
    observe: Callable[[Vector], Sequence[Vector]]

    def solve(self, rates: Numbers, tolerance: float = 1e-8) -> Vector:
        """Each state's values at the times of measurement, or NaN if the solver gives up."""
        times = np.linspace(0, self.duration, _MEASUREMENTS + 1)
        states, report = odeint(
            lambda y, t: self.slopes(t, y.tolist(), rates),
            self.first_states,
            times,
            full_output=True,
            rtol=tolerance,
            atol=tolerance / 100,
            mxstep=_MOST_STEPS,
        )
        return np.where("successful" in report["message"], states[1:].T, np.nan)


def _pinene(_: float, y: Numbers, k: Numbers) -> Numbers:
    """The isomerization of alpha-pinene (Box and others 1973)."""
    exchange = k[3] * y[2] - k[4] * y[4]
    return (
        -(k[0] + k[1]) * y[0],
        k[0] * y[0],
        k[1] * y[0] - k[2] * y[2] - exchange,
        k[2] * y[2],
        exchange,
    )


def _stat5(t: float, y: Numbers, k: Numbers) -> Numbers:
    """Two isoforms of STAT5 that pair and enter the nucleus (after Boehm and others 2014)."""
    a, b, aa, ab, bb, *nuclear = y
    drive = k[0] * math.e ** (-k[1] * t)
    made = (drive * a * a, drive * a * b, drive * b * b)
    entering = (k[2] * aa, k[3] * ab, k[2] * bb)
    leaving = (k[4] * nuclear[0], k[5] * nuclear[1], k[4] * nuclear[2])
    return (
        2 * (leaving[0] - made[0]) + leaving[1] - made[1],
        2 * (leaving[2] - made[2]) + leaving[1] - made[1],
        *(into - out for into, out in zip(made, entering, strict=True)),
        *(into - out for into, out in zip(entering, leaving, strict=True)),
    )


def _receptor(_: float, y: Numbers, k: Numbers) -> Numbers:
    """Erythropoietin's receptor, its uptake and its recycling (after Becker and others 2010)."""
    ligand, free, bound, inside, *_rest = y
    binding = k[0] * ligand * free - k[1] * bound
    return (
        k[4] * inside - binding,
        k[4] * inside - binding + k[2] * (k[7] - free),
        binding - k[3] * bound,
        k[3] * bound - (k[4] + k[5] + k[6]) * inside,
        k[5] * inside,
        k[6] * inside,
    )


def _repressilator(_: float, y: Numbers, k: Numbers) -> Numbers:
    """Three genes, each of which represses the next (Elowitz and Leibler 2000)."""
    return (
        *(k[i] / (1 + y[3 + (i + 2) % 3] ** 2) + k[3] - k[4 + i] * y[i] for i in range(3)),
        *(k[7 + i] * (y[i] - y[3 + i]) for i in range(3)),
    )


def _cascade(_: float, y: Numbers, k: Numbers) -> Numbers:
    """Three kinases under negative feedback, each with one site (after Kholodenko 2000)."""
    drives = (1 / (1 + y[2] / k[12]), y[0], y[1])
    return tuple(
        k[i] * drives[i] * (1 - y[i]) / (k[3 + i] + 1 - y[i]) - k[6 + i] * y[i] / (k[9 + i] + y[i])
        for i in range(3)
    )


def _infection(_: float, y: Numbers, k: Numbers) -> Numbers:
    """A virus with an eclipse phase (Baccam and others 2006), and an immune response."""
    target, eclipsed, infected, virus, immune = y
    return (
        -k[0] * target * virus,
        k[0] * target * virus - k[1] * eclipsed,
        k[1] * eclipsed - (k[2] + k[5] * immune) * infected,
        k[3] * infected - k[4] * virus,
        k[6] * infected - k[7] * immune,
    )


def _proteinase(_: float, y: Numbers, k: Numbers) -> Numbers:
    """A dimeric enzyme with an irreversible inhibitor (after Kuzmič 1996)."""
    monomer, enzyme, substrate, product, inhibitor, loaded, clogged, inhibited = y
    pairing, loading = k[0] * monomer**2 - k[1] * enzyme, k[2] * enzyme * substrate - k[3] * loaded
    clogging = k[2] * enzyme * product - k[5] * clogged
    inhibition = k[2] * enzyme * inhibitor - k[6] * inhibited
    return (
        -2 * pairing,
        pairing - loading - clogging - inhibition + k[4] * loaded,
        -loading,
        k[4] * loaded - clogging,
        -inhibition,
        loading - k[4] * loaded,
        clogging,
        inhibition - k[7] * inhibited,
    )


def _drug(_: float, y: Numbers, k: Numbers) -> Numbers:
    """A drug that binds its target (Mager and Jusko 2001), and an indirect response."""
    depot, free, tissue, target, bound, response = y
    binding, exchange = k[4] * free * target - k[5] * bound, k[2] * free - k[3] * tissue
    return (
        -k[0] * depot,
        k[0] * depot - k[1] * free - exchange - binding,
        exchange,
        k[6] - k[7] * target - binding,
        binding - k[8] * bound,
        k[9] * (1 + k[10] * bound / (k[11] + bound) - response),
    )


def _pathway(_: float, y: Numbers, k: Numbers) -> Numbers:
    """A chain of five saturable reactions under feedback, whose intermediates also leak."""
    feed = k[15] / (1 + (y[4] / k[16]) ** 2)
    fluxes = (feed, *(k[i] * y[i] / (k[5 + i] + y[i]) for i in range(5)))
    return tuple(fluxes[i] - fluxes[i + 1] - k[10 + i] * y[i] for i in range(5))


MODELS = {
    "cascade": Kinetics(
        _cascade,
        [2.5, 1.5, 2, 0.1, 0.15, 0.1, 0.4, 0.7, 0.6, 0.08, 0.1, 0.15, 0.08],
        [0.05, 0.05, 0.05],
        10,
        list,
    ),
    "drug": Kinetics(
        _drug,
        [0.8, 0.15, 0.3, 0.2, 1, 0.1, 0.3, 0.2, 0.25, 0.4, 3, 0.8],
        [10, 0, 0, 1.5, 0, 1],
        24,
        lambda y: [y[1], y[3] + y[4], y[5]],
    ),
    "infection": Kinetics(
        _infection,
        [0.6, 3, 1, 30, 4, 2, 1.5, 0.2],
        [1, 0, 0, 0.01, 0],
        8,
        lambda y: [np.log10(abs(y[3]) + 1e-3), y[4]],
    ),
    "pathway": Kinetics(
        _pathway,
        [2, 1.5, 1.8, 1.2, 1, 0.5, 1, 0.4, 0.8, 1.5, 0.05, 0.1, 0.08, 0.15, 0.05, 1.5, 0.7],
        [0] * 5,
        14,
        list,
    ),
    "pinene": Kinetics(
        _pinene, [5.93e-5, 2.96e-5, 2.05e-5, 2.75e-4, 4e-5], [100, 0, 0, 0, 0], 36420, list
    ),
    "proteinase": Kinetics(
        _proteinase,
        [2, 0.05, 10, 8, 6, 15, 0.3, 0.15],
        [0, 0.5, 20, 0, 0.3, 0, 0, 0],
        28,
        lambda y: [y[3], y[1] + y[5]],
    ),
    "receptor": Kinetics(
        _receptor,
        [0.2, 0.017, 0.033, 0.075, 0.01, 0.003, 0.016, 0.26],
        [1, 0.26, 0, 0, 0, 0],
        300,
        lambda y: [y[0] + y[5], y[2], y[3] + y[4]],
    ),
    "repressilator": Kinetics(
        _repressilator,
        [40, 60, 50, 0.1, 1, 1.2, 0.9, 0.5, 0.4, 0.6],
        [0, 0, 0, 5, 0, 15],
        25,
        lambda y: list(y[3:]),
    ),
    "stat5": Kinetics(
        _stat5,
        [0.002, 0.027, 1, 0.016, 0.006, 0.002],
        [144, 64, 0, 0, 0, 0, 0, 0],
        140,
        lambda y: [2 * y[2] + y[3], y[3] + 2 * y[4], y[0] + y[3] + 2 * y[2]],
    ),
}


def open_blackbox(name: str, start: int | None) -> Blackbox:
    """In the parameters' decimal logarithms, from a uniform start or else the nominal one."""
    model, random = MODELS[name], np.random.default_rng(digest(name))
    truth = np.array(model.observe(model.solve(model.rates)))
    errors = _ERROR * np.ptp(truth, axis=1, keepdims=True)
    data = truth + errors * random.normal(size=truth.shape)
    nominal = np.log10([*model.rates, *errors.flat])
    lower = nominal - random.uniform(1, _DECADES - 1, nominal.size)

    def evaluate(x: Vector) -> Vector:
        rates, deviations = np.split(10**x, [len(model.rates)])
        try:
            misses = np.array(model.observe(model.solve(rates.tolist()))) - data
        except ArithmeticError:
            return np.array([np.nan])
        squares = np.sum(misses**2, axis=1) / deviations**2
        return np.array([np.sum(squares / 2 + _MEASUREMENTS * np.log(deviations))])

    place = np.random.default_rng(digest(f"{name} {start}")).random(nominal.size)
    first = nominal if start is None else lower + _DECADES * place
    return Blackbox(first, lower, lower + _DECADES, evaluate)
