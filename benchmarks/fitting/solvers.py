"""The solvers, each as a function of a system, a norm and a budget."""

from collections.abc import Callable
from functools import partial

import numpy as np

from .problems import NORMS, System

Solver = Callable[[System, str, int], None]


def _dfo_ls(scaled: bool, system: System, _norm: str, budget: int) -> None:
    import dfols

    # Its first radius is the same along every variable, so its manual advises scaling them.
    scale = np.where(scaled & (system.start != 0), np.abs(system.start), 1.0)
    start, lower, upper = system.start / scale, system.lower / scale, system.upper / scale
    is_bounded = np.isfinite([lower, upper]).any()
    np.random.seed(0)
    dfols.solve(
        lambda x: system.residuals(x * scale),
        start,
        bounds=tuple(np.clip([lower, upper], -1e20, 1e20)) if is_bounded else None,
        rhobeg=min(0.1 * max(np.abs(start).max(), 1.0), 0.49 * (upper - lower).min()),
        rhoend=1e-12,
        maxfun=2 * budget,
        user_params={"model.abs_tol": 0.0},
        do_logging=False,
    )


def _scipy(scaled: bool, system: System, _norm: str, budget: int) -> None:
    from scipy.optimize import least_squares

    least_squares(
        system.residuals,
        system.start,
        bounds=(system.lower, system.upper),
        x_scale="jac" if scaled else 1.0,
        ftol=1e-14,
        xtol=1e-14,
        gtol=None,
        max_nfev=budget,
    )


def formula(norm: str, count: int) -> str:
    """A kinked norm of the outputs r1, r2 and so on, as a user would write it."""
    sizes = [f"abs(r{number})" for number in range(1, count + 1)]
    return f"max({', '.join(sizes)})" if norm == "minimax" else " + ".join(sizes)


def as_formulas(seed: int, system: System, norm: str, budget: int) -> None:
    """polymads, given the residuals and how they combine."""
    from scipy.optimize import Bounds

    import polymads

    bounds = Bounds(system.lower, system.upper)
    if norm == "squares":
        polymads.least_squares(
            system.residuals,
            system.start,
            bounds=bounds,
            ftol=None,
            gtol=None,
            max_nfev=budget,
            seed=seed,
        )
        return
    count = system.residuals(system.start).size
    outputs = [{"name": f"r{number}"} for number in range(1, count + 1)]
    outputs.append({"name": "norm", "expression": formula(norm, count), "goal": "minimize"})
    polymads.minimize(
        system.residuals, system.start, bounds=bounds, outputs=outputs, maxfev=budget, seed=seed
    )


def as_one_number(seed: int, system: System, norm: str, budget: int) -> None:
    """polymads, given only the norm's value."""
    from scipy.optimize import Bounds

    import polymads

    polymads.minimize(
        lambda x: NORMS[norm](system.residuals(x)),
        system.start,
        bounds=Bounds(system.lower, system.upper),
        maxfev=budget,
        seed=seed,
    )


#: Each peer's package and solver, by its label.
PEERS: dict[str, tuple[str, Solver]] = {
    "DFO-LS": ("DFO-LS", partial(_dfo_ls, False)),
    "DFO-LS scaled": ("DFO-LS", partial(_dfo_ls, True)),
    "SciPy": ("scipy", partial(_scipy, False)),
    "SciPy scaled": ("scipy", partial(_scipy, True)),
}
