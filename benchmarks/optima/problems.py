"""The problems, their starts, and which of them are the check part."""

import hashlib
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..peers.problems import Blackbox, Vector
from .classics import CLASSICS, Classic
from .designs import DESIGNS, Design

KINDS = ("bbob", "classic", "design", "unimodal")
MULTIMODAL = (3, 4, *range(15, 25))
UNIMODAL = (1, 2, *range(5, 15))
DIMENSIONS = (2, 3, 5, 10)
_CHECK_INSTANCES = (3, 6, 9, 12, 15)
_STARTS = 3

#: COCO's 51 distances from the optimum. A design's are shares of its best known value, which has
#: fewer digits.
_DISTANCES = np.logspace(2, -8, 51)
_SHARES = np.logspace(0, -5, 26)


@dataclass(frozen=True)
class Problem:
    """A blackbox from one start."""

    name: str
    family: str
    kind: str
    part: str
    dimension: int
    #: Gives the blackbox and the values to reach.
    open: Callable[[], tuple[Blackbox, Vector]]


def load() -> list[Problem]:
    """All problems. The rule looks at no solver's results."""
    return [*_bbob(), *_classics(), *_designs()]


def _hash(name: str) -> int:
    return int.from_bytes(hashlib.sha256(name.encode()).digest())


def _part(family: str) -> str:
    return "check" if _hash(family) % 3 == 0 else "tuning"


def _bbob() -> Iterator[Problem]:
    for function, n, instance in itertools.product(range(1, 25), DIMENSIONS, range(1, 16)):
        # The slowest peers take a minute a run, so each function and dimension has two of the
        # five check instances, in rotation.
        turn = function + DIMENSIONS.index(n)
        is_listed = instance in (_CHECK_INSTANCES[(turn + k) % 5] for k in (0, 2))
        if is_listed or instance not in _CHECK_INSTANCES:
            name = f"bbob-f{function}-n{n}-i{instance}"
            kind = "bbob" if function in MULTIMODAL else "unimodal"
            opener = partial(open_bbob, name, function, n, instance)
            yield Problem(name, f"f{function}", kind, "check" if is_listed else "tuning", n, opener)


def _classics() -> Iterator[Problem]:
    for family, classic in CLASSICS.items():
        for n, start in itertools.product(classic.dimensions, range(_STARTS)):
            name = f"{family}-n{n}-s{start}"
            opener = partial(_open_classic, name, classic, n)
            yield Problem(name, family, "classic", _part(family), n, opener)


def _designs() -> Iterator[Problem]:
    for (family, design), start in itertools.product(DESIGNS.items(), range(_STARTS)):
        name = f"{family}-s{start}"
        opener = partial(_open_design, name, design)
        yield Problem(name, family, "design", _part(family), len(design.lower), opener)


def open_bbob(name: str, function: int, n: int, instance: int) -> tuple[Blackbox, Vector]:
    """A function of COCO from a random start, less its least value, and the targets."""
    import cocoex

    bare = cocoex.BareProblem("bbob", function, n, instance)
    start = np.random.default_rng(_hash(name)).uniform(-4, 4, n)
    box = Blackbox(start, np.full(n, -5.0), np.full(n, 5.0), 0, 0, lambda x: np.array([bare(x)]))
    # Without the offset, the digits that are kept of a value cover the last target.
    least = bare.best_value()
    return _less(box, least), _DISTANCES


def _open_classic(name: str, classic: Classic, n: int) -> tuple[Blackbox, Vector]:
    random = np.random.default_rng(_hash(name))
    width = classic.upper - classic.lower
    shift = classic.is_centred * width * random.uniform(0.1, 0.35, n) * random.choice([-1, 1], n)
    lower, upper = classic.lower + shift, classic.upper + shift
    start = random.uniform(lower, upper)
    box = Blackbox(start, lower, upper, 0, 0, lambda x: np.array([classic.function(x)]))
    return _less(box, classic.least), _DISTANCES


def _open_design(name: str, design: Design) -> tuple[Blackbox, Vector]:
    lower, upper = np.array(design.lower, dtype=float), np.array(design.upper, dtype=float)
    start = np.random.default_rng(_hash(name)).uniform(lower, upper)
    count = len(design.function(start)) - 1
    box = Blackbox(start, lower, upper, count, 0, lambda x: np.array(design.function(x)))
    return box, design.least + abs(design.least) * _SHARES


def _less(box: Blackbox, least: float) -> Blackbox:
    return Blackbox(box.start, box.lower, box.upper, 0, 0, lambda x: box.evaluate(x) - least)
