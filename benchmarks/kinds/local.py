"""One descent: smooth, nonsmooth and noisy functions, with inequalities and with equalities."""

import math
from collections.abc import Callable, Iterator
from functools import partial

from ..functions import circuits, cutest, laboratory
from ..kind import Kind, Peer
from ..problem import NORMS, Blackbox, Problem, part_of, targets_between
from ..solvers import cma, nomad, scipy
from ..store import BenchmarkError, Row, read_list

TOLERANCES = (1e-3, 1e-5)
_SOURCES = {
    "circuits": circuits.open_blackbox,
    "cutest": cutest.open_blackbox,
    "laboratory": laboratory.open_blackbox,
}


def open_listed(row: Row, opener: Callable[[], Blackbox]) -> Blackbox:
    """The blackbox, which must still be the one that was listed and that the peers ran."""
    box = opener()
    outputs = box.evaluate(box.start)
    value = NORMS[box.norm](outputs) if box.norm else outputs[0]
    if not math.isclose(value, row["start_value"], rel_tol=1e-6, abs_tol=1e-12):
        raise BenchmarkError(
            f"{row['name']} starts at {value}, not at the listed {row['start_value']}: "
            "it has changed, so the list and the stored runs are out of date"
        )
    return box


def targets(row: Row) -> list[float]:
    """None can be reached where no feasible value is known."""
    least, first = row["least"], row["start_value"]
    if least is None:
        return [-math.inf for _ in TOLERANCES]
    if not row["start_is_feasible"]:
        # With equalities the first feasible point is often the solution itself, so the start's
        # distance from the least value bounds the gap from below.
        first = max([least + abs(first - least), *row["first_feasible"]])
    return targets_between(least, first, TOLERANCES)


def _problems() -> Iterator[Problem]:
    for row in read_list("local"):
        name, family = row["name"], row["family"]
        yield Problem(
            name,
            family,
            row["group"],
            part_of(family),
            row["dimension"],
            targets(row),
            partial(open_listed, row, partial(_SOURCES[row["source"]], name)),
            listed_as=name,
            is_heavy=row["source"] == "circuits",
        )


LOCAL = Kind(
    "local",
    "percent of the targets τ = 1e-3 and 1e-5",
    _problems,
    budgets=(25, 100),
    quick={"smooth": 21, "nonsmooth": 20, "noisy": 15, "inequality": 26, "equality": 18},
    peers={
        "NOMAD": Peer("PyNomadBBO", nomad.solve),
        "COBYQA": Peer("scipy", scipy.cobyqa),
        "CMA-ES": Peer("cma", cma.solve),
    },
    list_name="local",
)
