"""The share of the targets that each solver reaches, as Markdown."""

from collections.abc import Mapping, Sequence
from statistics import fmean

from ..peers.results import Run
from ..peers.tables import markdown
from .problems import DIMENSIONS, Problem
from .solvers import PEERS

BUDGETS = (10, 25, 100)
#: A solver's runs by the problem's name, for each of its seeds.
Seeds = Sequence[Mapping[str, Run]]


def reached(seeds: Seeds, problems: Sequence[Problem], budget: int) -> float:
    """The mean percentage of a problem's targets that are reached within `budget` (n + 1)."""

    def share(problem: Problem) -> float:
        allowed, targets = budget * (problem.dimension + 1), problem.open()[1]
        return fmean(runs[problem.name].cost(t) <= allowed for runs in seeds for t in targets)

    return 100 * fmean(map(share, problems))


def by_kind(solvers: Mapping[str, Seeds], problems: Sequence[Problem]) -> str:
    """A row for each solver. "Multimodal" is the bbob and the classic functions together."""
    kinds = {"multimodal": ("bbob", "classic")} | {p.kind: (p.kind,) for p in problems}
    return _table(solvers, {k: [p for p in problems if p.kind in kinds[k]] for k in kinds})


def by_dimension(solvers: Mapping[str, Seeds], problems: Sequence[Problem]) -> str:
    """The same for COCO's multimodal functions, by the number of variables."""
    bbob = [problem for problem in problems if problem.kind == "bbob"]
    return _table(solvers, {f"n = {n}": [p for p in bbob if p.dimension == n] for n in DIMENSIONS})


def _table(solvers: Mapping[str, Seeds], groups: Mapping[str, Sequence[Problem]]) -> str:
    def cell(label: str, problems: Sequence[Problem]) -> str:
        most = PEERS[label].budget if label in PEERS else BUDGETS[-1]
        shares = [reached(solvers[label], problems, b) for b in BUDGETS if b <= most]
        return " / ".join(f"{share:.1f}" for share in shares)

    groups = {name: problems for name, problems in groups.items() if problems}
    header = ["Solver", *(f"{name} ({len(problems)})" for name, problems in groups.items())]
    return markdown(
        header, [[label, *(cell(label, g) for g in groups.values())] for label in solvers]
    )
