"""Stock sizes under limits: 20 to 50 variables, each from a list."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ..functions import networks, stock
from ..functions.mixed import Family, present
from ..functions.stock import Stock
from ..kind import Kind, Peer
from ..problem import Blackbox, Problem, digest
from ..solvers import nomad, optuna
from ..store import Run, read_list

NETWORKS = {
    "hanoi": Stock(networks.hanoi, (12, 16, 20, 24, 30, 40)),
    "town": Stock(networks.town, (8, 12, 16, 20, 24, 30, 40)),
    "new-york": Stock(networks.new_york, (0, *range(36, 205, 12))),
}
FAMILIES = stock.FAMILIES | NETWORKS
_STARTS = 3


def _problems() -> Iterator[Problem]:
    for row, start in itertools.product(read_list("sizes"), range(_STARTS)):
        family, n, name = row["family"], row["dimension"], f"{row['name']}-s{start}"
        group, opener = "network" if family in NETWORKS else "design", partial(_open, name, row)
        targets = [row["least"]]
        yield Problem(name, family, group, row["part"], n, targets, opener, listed_as=row["name"])


def _open(name: str, row: dict[str, int | str]) -> Blackbox:
    """The first start has the largest sizes, and the others random ones."""
    sizes, names = FAMILIES[str(row["family"])], [f"x{k}" for k in range(int(row["dimension"]))]
    family = Family(
        [{"name": name, "values": list(sizes.values)} for name in names],
        lambda named: sizes.function(np.array(list(named.values()), dtype=float)).tolist(),
    )
    box = present(family, digest(name), 0)
    if not name.endswith("s0"):
        return box
    variables = [{**it, "start": max(sizes.values)} for it in box.variables]
    return replace(box, start=box.upper, variables=variables)


def _share_of_best(problem: Problem, run: Run, cost: float) -> float:
    return 100 * float(problem.targets[0]) / run.value(cost)


SIZES = Kind(
    "sizes",
    "the best known cost as a percentage of that found",
    _problems,
    budgets=(10, 30),
    quick={"design": 12, "network": 3},
    peers={
        "NOMAD": Peer("PyNomadBBO", nomad.solve),
        "Optuna-TPE": Peer("optuna", partial(optuna.solve, "TPESampler")),
    },
    score=_share_of_best,
    list_name="sizes",
)
