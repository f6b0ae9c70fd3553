"""Systems of residuals: their sum of squares, and two norms with kinks, given as formulas."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ..functions import cutest, more_wild
from ..kind import Kind, Peer
from ..problem import Blackbox, Problem, part_of, targets_between
from ..solvers import others, scipy
from ..store import read_list
from .local import open_listed

_TOLERANCE = 1e-5


def _open(system: str, norm: str) -> Blackbox:
    return replace(dict(more_wild.systems()).get(system) or cutest.open_system(system), norm=norm)


def _problems(*norms: str) -> Iterator[Problem]:
    for row in read_list("fits"):
        name, family = row["name"], row["family"]
        system, norm = name.split()
        if norm in norms:
            yield Problem(
                name,
                family,
                row["source"] if norm == "squares" else norm,
                part_of(family),
                row["dimension"],
                targets_between(row["least"], row["start_value"], [_TOLERANCE]),
                partial(open_listed, row, partial(_open, system, norm)),
                listed_as=name,
            )


FITS = Kind(
    "fits",
    "percent solved to τ = 1e-5",
    partial(_problems, "squares"),
    budgets=(5, 10, 25),
    quick={"Moré-Wild": 26, "NIST": 5, "CUTEst": 26},
    peers={
        "DFO-LS": Peer("DFO-LS", others.dfo_ls),
        "DFO-LS-scaled": Peer("DFO-LS", partial(others.dfo_ls, scaled=True)),
        "SciPy": Peer("scipy", scipy.least_squares),
        "SciPy-scaled": Peer("scipy", partial(scipy.least_squares, scaled=True)),
    },
    list_name="fits",
)
KINKS = replace(
    FITS,
    name="kinks",
    problems=partial(_problems, "minimax", "absolute"),
    budgets=(5, 10, 25, 100),
    quick={"minimax": 8, "absolute": 8},
    peers={},
)
