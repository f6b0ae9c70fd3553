"""Real programs: ngspice, which prints five digits, and CalculiX, which remeshes."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ..functions import circuits, meshes
from ..problem import Blackbox, Problem, digest
from ..runner import watch_best
from .dirt import DIRT
from .optima import COARSE_SHARES

#: Each problem's program, its number of variables, its best known value and its blackbox.
_PROGRAMS: dict[str, tuple[str, int, float, Callable[[], Blackbox]]] = {
    "amplifier": ("ngspice", 6, 42.428, partial(circuits.open_blackbox, "amplifier", digits=5)),
    "cantilever": ("CalculiX", 6, 1806.57, meshes.cantilever),
    "hole": ("CalculiX", 5, 279.4, meshes.hole),
}
_STARTS = 9
#: A start lies within this share of the box from the problem's own.
_SCATTER = 0.2


def _problems() -> Iterator[Problem]:
    for family, (program, n, least, opener) in _PROGRAMS.items():
        for start in range(_STARTS):
            name, part = f"{family}-s{start}", "tuning" if start % 3 else "check"
            targets = least * (1 + COARSE_SHARES)
            yield Problem(name, family, program, part, n, targets, partial(_open, name, opener))


def _open(name: str, opener: Callable[[], Blackbox]) -> Blackbox:
    box, random = opener(), np.random.default_rng(digest(name))
    shift = _SCATTER * (box.upper - box.lower) * random.uniform(-1, 1, box.start.size)
    return replace(box, start=(box.start + shift).clip(box.lower, box.upper))


PROGRAMS = replace(
    DIRT,
    name="programs",
    measure="percent of the targets",
    problems=_problems,
    budgets=(10, 25),
    quick={},
    watch=watch_best,
)
