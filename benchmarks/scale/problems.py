"""COCO's functions. polymads is tuned on instances 1 and 2, and checked on 3 and 6."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..optima.problems import UNIMODAL, open_bbob
from ..peers.problems import Blackbox, Vector

INSTANCES = {"tuning": (1, 2), "check": (3, 6)}


@dataclass(frozen=True)
class Problem:
    """One instance of a function, whose least value is 0."""

    function: int
    dimension: int
    instance: int

    @property
    def name(self) -> str:
        return f"bbob-f{self.function}-n{self.dimension}-i{self.instance}"

    def open(self) -> tuple[Blackbox, Vector]:
        """The blackbox, and COCO's targets."""
        return open_bbob(self.name, self.function, self.dimension, self.instance)


def unimodal(part: str, dimension: int) -> Iterator[Problem]:
    """Two instances of each function up to 10 variables, and one beyond."""
    for instance in INSTANCES[part][: 2 if dimension <= 10 else 1]:
        yield from (Problem(function, dimension, instance) for function in UNIMODAL)


def every(part: str, dimension: int) -> Iterator[Problem]:
    """One instance of each of the 24 functions."""
    return (Problem(function, dimension, INSTANCES[part][0]) for function in range(1, 25))
