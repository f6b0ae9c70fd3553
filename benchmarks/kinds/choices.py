"""Choices: functions of labels, integers and reals, with the labels shuffled."""

import itertools
from collections.abc import Iterator
from functools import partial

from ..functions.cat_suite import UNCONSTRAINED
from ..functions.cat_suite_constrained import CONSTRAINED
from ..functions.catalogues import DESIGNS
from ..functions.mixed import present
from ..kind import Kind, Peer
from ..problem import Problem, digest, targets_between
from ..solvers import nomad, optuna
from ..solvers.wrappers import restarted
from ..store import read_list

FAMILIES = UNCONSTRAINED | CONSTRAINED | DESIGNS
_STARTS = 3
_TOLERANCES = (1e-3, 1e-5)


def _problems() -> Iterator[Problem]:
    # In alphabetical order every third function is a check, with and without its constraints.
    checks = sorted({name.rstrip("+") for name in FAMILIES})[::3]
    for start, row in itertools.product(range(_STARTS), read_list("choices")):
        family = row["name"]
        seeds = digest(f"{family} start {start}"), digest(f"{family} order {start}")
        yield Problem(
            f"{family}-s{start}",
            family,
            "mixed",
            "check" if family.rstrip("+") in checks else "tuning",
            len(FAMILIES[family].variables),
            targets_between(row["least"], row["typical"], _TOLERANCES),
            partial(present, FAMILIES[family], *seeds),
            listed_as=family,
            is_heavy=family == "kernel-ridge",
        )


CHOICES = Kind(
    "choices",
    "percent of the targets τ = 1e-3 and 1e-5",
    _problems,
    budgets=(10, 25, 50),
    quick={"mixed": 39},
    peers={
        "NOMAD": Peer("PyNomadBBO", restarted(nomad.solve)),
        "Optuna-TPE": Peer("optuna", partial(optuna.solve, "TPESampler")),
        "Optuna-GP": Peer("optuna", partial(optuna.solve, "GPSampler"), budget=25),
    },
    list_name="choices",
)
