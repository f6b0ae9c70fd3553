"""The problems, their instances, and which of them are the check part."""

import hashlib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ..peers import stored
from .constrained import CONSTRAINED
from .designs import DESIGNS
from .family import MixedBox, present
from .unconstrained import UNCONSTRAINED

FAMILIES = UNCONSTRAINED | CONSTRAINED | DESIGNS
REFERENCES = Path(__file__).with_name("references.jsonl")


@dataclass(frozen=True)
class Problem:
    """A family from one start, with its labels in one order."""

    family: str
    start: int
    order: int

    @property
    def name(self) -> str:
        """What its results are kept under."""
        return f"{self.family}-s{self.start}-o{self.order}"

    @property
    def dimension(self) -> int:
        """The number of variables of all kinds."""
        return len(FAMILIES[self.family].variables)

    def open(self) -> MixedBox:
        """The blackbox."""
        seeds = (f"{self.family} start {self.start}", f"{self.family} order {self.order}")
        start, order = (int.from_bytes(hashlib.sha256(it.encode()).digest()) for it in seeds)
        return present(FAMILIES[self.family], start, order)

    def target(self, tolerance: float) -> float:
        """The value that is this share of the way from the best known to a typical one."""
        least, typical = _references()[self.family]
        return least + tolerance * (typical - least)


def families(part: str) -> list[str]:
    """In alphabetical order every third function is a check, with and without its constraints."""
    checks = sorted({name.rstrip("+") for name in FAMILIES})[::3]
    return [name for name in FAMILIES if (name.rstrip("+") in checks) == (part == "check")]


@cache
def _references() -> dict[str, tuple[float, float]]:
    rows = stored.read(REFERENCES, "references")[1]
    return {row["family"]: (row["least"], row["typical"]) for row in rows}
