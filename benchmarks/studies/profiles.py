"""Data profiles of the local problems: how many are solved, against the budget."""

import itertools
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from ..kinds.local import LOCAL, TOLERANCES
from ..problem import Vector
from ..solvers import ours
from ..store import read_runs
from ..tables import Row

#: Okabe and Ito's colours and a dash each, so that the curves differ without colour too.
_LINES = {
    "polymads": ("#0072b2", "-"),
    "NOMAD": ("#d55e00", "--"),
    "COBYQA": ("#009e73", "-."),
    "CMA-ES": ("#cc79a7", ":"),
}
_BUDGETS = (25, 40, 100)
#: For a group and a tolerance, what each problem costs each solver in units of n + 1.
Panels = dict[tuple[str, float], dict[str, Vector]]


def table(options: Namespace) -> Iterator[Row]:
    """The problems solved with one seed, as a table and as a picture."""
    problems = LOCAL.choose(options.part, full=True)
    runs = {"polymads": list(LOCAL.runs(partial(ours.solve, {}), problems, jobs=options.jobs))}
    runs |= {peer: read_runs(LOCAL.name, peer)[1] for peer in LOCAL.peers}
    named = {label: {run.problem: run for run in own} for label, own in runs.items()}
    named = {label: own for label, own in named.items() if all(p.name in own for p in problems)}

    panels: Panels = {}
    yield [f"Solved within {' / '.join(map(str, _BUDGETS))} (n+1)", "τ", *named]
    for group, (place, tolerance) in itertools.product(
        [*LOCAL.quick, "all"], enumerate(TOLERANCES)
    ):
        chosen = [problem for problem in problems if group in (problem.group, "all")]
        title = f"{group} ({len(chosen)})"
        panel = panels[title, tolerance] = {
            label: np.array(
                [own[p.name].cost(p.targets[place]) / (p.dimension + 1) for p in chosen]
            )
            for label, own in named.items()
        }
        counts = ([str(np.sum(costs <= it)) for it in _BUDGETS] for costs in panel.values())
        yield [title, _power(tolerance), *map(" / ".join, counts)]
    if options.picture:
        _draw(panels, options.picture)


def _power(tolerance: float) -> str:
    return f"{tolerance:.0e}".replace("e-0", "e-")


def _draw(panels: Panels, path: str) -> None:
    """An SVG with a row for each tolerance and a column for each group."""
    import matplotlib
    from matplotlib.figure import Figure

    titles = list(dict.fromkeys(title for title, _ in panels))
    figure = Figure(figsize=(1 + 1.8 * len(titles), 4.8), layout="constrained")
    grid = figure.subplots(len(TOLERANCES), len(titles), sharex=True, sharey=True, squeeze=False)
    for row, tolerance in zip(grid, TOLERANCES, strict=True):
        row[0].set_ylabel(f"% solved to τ = {_power(tolerance)}")
        for axes, title in zip(row, titles, strict=True):
            _draw_panel(axes, panels[title, tolerance])
    for axes, title in zip(grid[0], titles, strict=True):
        axes.set_title(title)
    figure.supxlabel("evaluations / (n + 1)", fontsize="medium")
    figure.legend(handles=grid[0, 0].lines, loc="outside upper center", ncols=4, frameon=False)
    # Text stays text, and the same results give the same file.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "profiles"}):
        figure.savefig(path, format="svg", metadata={"Date": None})


def _draw_panel(axes: Any, panel: dict[str, Vector]) -> None:
    most = _BUDGETS[-1]
    for label, costs in panel.items():
        corners = np.unique([0, *np.ceil(costs[costs <= most]), most])
        shares = [100 * np.mean(costs <= budget) for budget in corners]
        colour, dashes = _LINES[label]
        axes.step(corners, shares, where="post", color=colour, linestyle=dashes, label=label)
    axes.set(xlim=(0, most), ylim=(0, 101), xticks=[0, 25, 50, most])
    axes.spines[["top", "right"]].set_visible(False)
