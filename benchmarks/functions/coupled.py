"""Problems from practice with many optima, in which every variable acts on the others."""

import numpy as np
from scipy.spatial.distance import pdist

from ..problem import Vector
from .classics import Classic

_PHASES = 2 * np.pi * np.arange(101) / 100
_WAVELENGTHS = np.linspace(400, 800, 21)
_NIGHTS = np.cumsum(1 + 3 * np.abs(np.sin(np.arange(24) ** 2)))


def _sound(x: Vector) -> Vector:
    inner = x[2] * np.sin(x[3] * _PHASES + x[4] * np.sin(x[5] * _PHASES))
    return np.asarray(x[0] * np.sin(x[1] * _PHASES + inner))


def _synthesizer(x: Vector) -> float:
    """Matches a frequency-modulated sound (Das and Suganthan 2010)."""
    return float(np.sum((_sound(x) - _sound(np.array([1, 5, -1.5, 4.8, 2, 4.9]))) ** 2))


def _cluster(x: Vector) -> float:
    """The Lennard-Jones energy of six atoms, of which the first is held."""
    sixths = pdist(np.r_[0, 0, 0, x].reshape(-1, 3)) ** -6
    return float(np.sum(sixths * (sixths - 2)))


def _packing(x: Vector) -> float:
    """Seven holes in a square plate, as far apart as can be (Schaer 1965)."""
    return -float(pdist(x.reshape(-1, 2)).min())


def _reflectance(thicknesses: Vector) -> Vector:
    admittance = np.full(_WAVELENGTHS.size, 1.52 + 0j)
    for index, thickness in zip([2.35, 1.38] * 3, thicknesses, strict=False):
        tangent = 1j * np.tan(2 * np.pi * index * thickness / _WAVELENGTHS)
        admittance = index * (admittance + index * tangent) / (index + admittance * tangent)
    return np.asarray(np.abs((1 - admittance) / (1 + admittance)) ** 2)


def _coating(x: Vector) -> float:
    """Five layers on glass, in nanometres, from their spectrum (Macleod 2010, chapter 2)."""
    misses = _reflectance(x) - _reflectance(np.array([62, 171, 118, 44, 203]))
    return float(100 * misses @ misses)


def _intensities(x: Vector) -> Vector:
    return np.asarray(np.abs(1 + np.exp(2j * np.pi * np.outer(range(1, 8), x)).sum(1)) ** 2)


def _crystal(x: Vector) -> float:
    """Four atoms' places in a cell, from the intensities of seven reflections."""
    return float(np.sum((_intensities(x) - _intensities(np.array([0.11, 0.37, 0.45, 0.82]))) ** 2))


def _velocities(x: Vector) -> Vector:
    turns = np.outer(_NIGHTS, x[:2] / 5) + x[2:]
    return np.asarray(np.sin(2 * np.pi * turns) @ [3, 2])


def _planets(x: Vector) -> float:
    """Two circular orbits' frequencies and phases, from a star's velocity on 24 nights."""
    return float(np.sum((_velocities(x) - _velocities(np.array([0.23, 0.71, 0.6, 0.15]))) ** 2))


COUPLED = {
    "synthesizer": Classic(_synthesizer, (6,), -6.4, 6.35),
    "cluster": Classic(_cluster, (15,), -1.5, 1.5, -12.712062256809),
    "packing": Classic(_packing, (14,), 0, 1, 2 * np.sqrt(3) - 4),
    "coating": Classic(_coating, (5,), 10, 250),
    "crystal": Classic(_crystal, (4,), 0, 1),
    "planets": Classic(_planets, (4,), 0, 1),
}
