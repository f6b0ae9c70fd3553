"""Classic functions with many minima, each on its usual box."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..problem import Vector


@dataclass(frozen=True)
class Classic:
    """A function on a cube, and its least value there."""

    function: Callable[[Vector], float]
    dimensions: tuple[int, ...]
    lower: float
    upper: float
    least: float = 0.0
    #: Whether the minimum is at or near the cube's centre, so that the cube must be moved.
    is_centred: bool = False
    #: Whether it is a sum over its variables.
    is_sum: bool = False


def _ackley(x: Vector) -> float:
    spread, waves = np.sqrt(np.mean(x**2)), np.mean(np.cos(2 * np.pi * x))
    return float(20 + np.e - 20 * np.exp(-0.2 * spread) - np.exp(waves))


def _alpine(x: Vector) -> float:
    return float(np.abs(x * np.sin(x) + 0.1 * x).sum())


def _griewank(x: Vector) -> float:
    return float(1 + x @ x / 4000 - np.cos(x / np.sqrt(np.arange(1, x.size + 1))).prod())


def _levy(x: Vector) -> float:
    w = 1 + (x - 1) / 4
    middle = (w[:-1] - 1) ** 2 * (1 + 10 * np.sin(np.pi * w[:-1] + 1) ** 2)
    last = (w[-1] - 1) ** 2 * (1 + np.sin(2 * np.pi * w[-1]) ** 2)
    return float(np.sin(np.pi * w[0]) ** 2 + middle.sum() + last)


def _salomon(x: Vector) -> float:
    radius = np.linalg.norm(x)
    return float(1 - np.cos(2 * np.pi * radius) + 0.1 * radius)


def _styblinski_tang(x: Vector) -> float:
    return float(np.sum(x**4 - 16 * x**2 + 5 * x) / 2 + 39.16616570377142 * x.size)


def _schwefel(x: Vector) -> float:
    return float(418.9828872724338 * x.size - x @ np.sin(np.sqrt(np.abs(x))))


def _michalewicz(x: Vector) -> float:
    return float(-np.sin(x) @ np.sin(np.arange(1, x.size + 1) * x**2 / np.pi) ** 20)


def _shubert(x: Vector) -> float:
    j = np.arange(1, 6)
    return float(np.prod(np.cos(np.outer(x, j + 1) + j) @ j))


def _eggholder(x: Vector) -> float:
    a, b = x[0], x[1] + 47
    return float(-b * np.sin(np.sqrt(abs(a / 2 + b))) - a * np.sin(np.sqrt(abs(a - b))))


def _goldstein_price(x: Vector) -> float:
    a, b = x
    first = 19 - 14 * a + 3 * a**2 - 14 * b + 6 * a * b + 3 * b**2
    second = 18 - 32 * a + 12 * a**2 + 48 * b - 36 * a * b + 27 * b**2
    return float((1 + (a + b + 1) ** 2 * first) * (30 + (2 * a - 3 * b) ** 2 * second))


def _drop_wave(x: Vector) -> float:
    return float(-(1 + np.cos(12 * np.linalg.norm(x))) / (0.5 * x @ x + 2))


def _holder_table(x: Vector) -> float:
    return float(-abs(np.sin(x[0]) * np.cos(x[1]) * np.exp(abs(1 - np.linalg.norm(x) / np.pi))))


_HARTMANN_WEIGHTS = np.array([1.0, 1.2, 3.0, 3.2])
_HARTMANN = {
    3: (
        [[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]],
        [[3689, 1170, 2673], [4699, 4387, 7470], [1091, 8732, 5547], [381, 5743, 8828]],
    ),
    6: (
        [
            [10, 3, 17, 3.5, 1.7, 8],
            [0.05, 10, 17, 0.1, 8, 14],
            [3, 3.5, 1.7, 10, 17, 8],
            [17, 8, 0.05, 10, 0.1, 14],
        ],
        [
            [1312, 1696, 5569, 124, 8283, 5886],
            [2329, 4135, 8307, 3736, 1004, 9991],
            [2348, 1451, 3522, 2883, 3047, 6650],
            [4047, 8828, 8732, 5743, 1091, 381],
        ],
    ),
}


def _hartmann(x: Vector) -> float:
    steepness, centres = map(np.array, _HARTMANN[x.size])
    return float(-_HARTMANN_WEIGHTS @ np.exp(-(steepness * (x - 1e-4 * centres) ** 2).sum(axis=1)))


_SHEKEL_PAIRS = np.array([[4, 1, 8, 6, 3, 2, 5, 8, 6, 7], [4, 1, 8, 6, 7, 9, 3, 1, 2, 3.6]]).T
_SHEKEL_WIDTHS = np.array([1, 2, 2, 4, 4, 6, 3, 7, 5, 5]) / 10


def _shekel(x: Vector) -> float:
    return float(-np.sum(1 / (((x - np.tile(_SHEKEL_PAIRS, 2)) ** 2).sum(axis=1) + _SHEKEL_WIDTHS)))


CLASSICS = {
    "ackley": Classic(_ackley, (3, 6, 10), -32.768, 32.768, is_centred=True),
    "alpine": Classic(_alpine, (3, 6, 10), -10, 10, is_centred=True, is_sum=True),
    "drop-wave": Classic(_drop_wave, (2,), -5.12, 5.12, -1, is_centred=True),
    "eggholder": Classic(_eggholder, (2,), -512, 512, -959.6406627208507),
    "goldstein-price": Classic(_goldstein_price, (2,), -2, 2, 3),
    "griewank": Classic(_griewank, (3, 6, 10), -600, 600, is_centred=True),
    "hartmann-3": Classic(_hartmann, (3,), 0, 1, -3.862779787332663),
    "hartmann-6": Classic(_hartmann, (6,), 0, 1, -3.322368011415515),
    "holder-table": Classic(_holder_table, (2,), -10, 10, -19.20850256788675),
    "levy": Classic(_levy, (3, 6, 10), -10, 10, is_centred=True, is_sum=True),
    "michalewicz": Classic(_michalewicz, (5,), 0, np.pi, -4.687658179088148, is_sum=True),
    "salomon": Classic(_salomon, (3, 6), -100, 100, is_centred=True),
    "schwefel": Classic(_schwefel, (3, 6), -500, 500, is_sum=True),
    "shekel": Classic(_shekel, (4,), 0, 10, -10.53644315348353),
    "shubert": Classic(_shubert, (2,), -10, 10, -186.7309088310239),
    "styblinski-tang": Classic(_styblinski_tang, (3, 6, 10), -5, 5, is_sum=True),
}
