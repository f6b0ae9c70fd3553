"""Calibrations: kinetic models on log scales, each given as one log-likelihood."""

import itertools
from collections.abc import Iterator
from functools import partial

import numpy as np

from ..functions import kinetics
from ..kind import Kind, Peer
from ..problem import Problem
from ..solvers import cma, scipy
from ..solvers.wrappers import restarted
from ..store import read_list

_STARTS = 16
#: The targets lie so far above the best known value. The last is far within any confidence region.
_GAPS = np.logspace(3, -1, 21)


def _problems() -> Iterator[Problem]:
    for row, start in itertools.product(read_list("calibrations"), range(_STARTS)):
        family, n, targets = row["name"], row["dimension"], row["least"] + _GAPS
        name, opener = f"{family}-s{start}", partial(kinetics.open_blackbox, family, start)
        yield Problem(name, family, "kinetics", row["part"], n, targets, opener, listed_as=family)


CALIBRATIONS = Kind(
    "calibrations",
    "percent of the targets",
    _problems,
    budgets=(10, 25, 100),
    quick={},
    peers={
        "SLSQP": Peer("scipy", restarted(partial(scipy.by_differences, "SLSQP"))),
        "COBYQA": Peer("scipy", restarted(scipy.cobyqa_in_cube)),
        "lq-CMA-ES": Peer("cma", cma.with_model),
    },
    list_name="calibrations",
)
