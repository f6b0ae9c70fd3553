"""Ways to use a cheap level or an earlier study. Each blackbox counts its own cost."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import polymads

from ..problem import INSIDE, Blackbox, Table, Vector

#: Of a coarse simulation, in fine ones.
COST = 0.05


def optimize(box: Blackbox, coarse: Blackbox | None = None, **options: Any) -> Vector:
    """The default, with a coarse level if there is one."""

    def outputs(x: Vector, fidelity: Table | None = None) -> Vector:
        return (coarse if coarse and fidelity and fidelity["cost"] < 1 else box).evaluate(x)

    tables: list[Table] = [{"name": "f", "goal": "minimize"}]
    for place in range(box.inequalities):
        tables += [{"name": f"c{place}", "max": INSIDE, "hard": place < box.unrelaxable}]
    options["on_error"] = "fail"
    if coarse:
        options["fidelities"] = [{"name": "coarse", "cost": COST}, {"name": "fine", "cost": 1}]
    if box.norm:
        found = polymads.least_squares(outputs, box.start, bounds=(box.lower, box.upper), **options)
    else:
        bounds, options["granularity"] = np.c_[box.lower, box.upper], box.granularity or None
        found = polymads.minimize(outputs, box.start, bounds=bounds, outputs=tables, **options)
    return np.asarray(found.x)


def settling(box: Blackbox) -> Table:
    """The stop of a run that only prepares another: when its gains have become small."""
    return {"tolerance": 1e-4, "stall": 4 * (box.start.size + 1)}


def in_turn(box: Blackbox, coarse: Blackbox, **options: Any) -> None:
    """The coarse level, and then the fine one from its optimum."""
    start = optimize(coarse, seed=options["seed"], **settling(box))
    optimize(replace(box, start=start), **options)


def gaussian_process(box: Blackbox, coarse: Blackbox, **options: Any) -> None:
    """MFSEGO of smt-optim (Cordelier and others 2026), with its defaults."""
    import smt_optim

    def output(place: int, level: Blackbox, x: Vector) -> float:
        values = level.evaluate(np.ravel(x))
        return level.value(values) if level.norm else float(values[place])

    def levels(place: int) -> list[Callable[[Vector], float]]:
        return [partial(output, place, level) for level in (coarse, box)]

    smt_optim.minimize(
        levels(0),
        np.c_[box.lower, box.upper],
        "mfsego",
        costs=[COST, 1],
        max_iter=10_000,
        constraints=[{"fun": levels(it + 1), "upper": 0.0} for it in range(box.inequalities)],
        driver_kwargs={"seed": options["seed"]},
        verbose=False,
    )
