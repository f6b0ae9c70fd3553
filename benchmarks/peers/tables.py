"""The comparison as Markdown tables."""

import itertools
from collections.abc import Sequence

from .measures import Comparison
from .problems import BUDGET, CLASSES

TOLERANCES = (1e-3, 1e-5)
_CELLS = list(itertools.product((25, BUDGET), TOLERANCES))
_SHORT_BUDGET = 40


def by_class(comparison: Comparison, ours: Sequence[str], peers: Sequence[str]) -> str:
    """Problems solved in every class, budget and tolerance, and the lead over the best peer."""
    has_lead = bool(ours and peers)
    rows = []
    for kind, (budget, tolerance) in itertools.product(kinds(comparison), _CELLS):
        counts = [comparison.solved(label, kind, budget, tolerance) for label in (*ours, *peers)]
        size = len(comparison.of_kind(kind))
        rows.append([f"{kind} ({size})", f"{budget}(n+1)", power(tolerance), *map(str, counts)])
        if has_lead:
            rows[-1].append(_lead(counts[0], max(counts[len(ours) :]), in_percent=kind == "all"))
    return markdown(["Class", "Budget", "τ", *ours, *peers, *["Lead"] * has_lead], rows)


def short_budget(comparison: Comparison, label: str, peer: str) -> str:
    """What `label` solves on 40% of the budget, beside what `peer` solves on all of it."""
    entrants = [(label, _SHORT_BUDGET), (peer, BUDGET)]
    rows = [
        [power(tolerance), *(str(comparison.solved(n, "all", b, tolerance)) for n, b in entrants)]
        for tolerance in TOLERANCES
    ]
    return markdown(["τ", *(f"{name} within {budget}(n+1)" for name, budget in entrants)], rows)


def by_strategy(comparison: Comparison, labels: Sequence[str]) -> str:
    """A row for each strategy: its four totals, then each class summed over those four cells."""
    rows = []
    for label in labels:
        totals = [comparison.solved(label, "all", *cell) for cell in _CELLS]
        sums = [sum(comparison.solved(label, k, *c) for c in _CELLS) for k in kinds(comparison)]
        rows.append([label, *map(str, totals + sums)])
    cells = [f"{budget}(n+1), {power(tolerance)}" for budget, tolerance in _CELLS]
    return markdown(["Strategy", *cells, *(f"Σ {kind}" for kind in kinds(comparison))], rows)


def kinds(comparison: Comparison) -> list[str]:
    """The classes that have problems, then "all"."""
    return [kind for kind in (*CLASSES, "all") if comparison.of_kind(kind)]


def power(tolerance: float) -> str:
    """0.001 as 1e-3."""
    return f"{tolerance:.0e}".replace("e-0", "e-")


def _lead(ours: int, theirs: int, *, in_percent: bool) -> str:
    percent = f" ({ours / theirs - 1:+.0%})" if in_percent and theirs else ""
    return f"{ours - theirs:+}{percent}"


def markdown(header: list[str], rows: list[list[str]]) -> str:
    rule = ["---", *["--:"] * (len(header) - 1)]
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *rows))
