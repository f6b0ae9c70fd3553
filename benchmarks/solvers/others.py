"""The peers that take one call each."""

from typing import Any

import numpy as np

from ..problem import TOLERANCE, Blackbox, Vector
from .wrappers import penalized, starts

#: Of NSGA-II: small enough for a few generations within the least budget.
_POPULATION = 20


def bads(box: Blackbox, budget: int, seed: int) -> Vector | None:
    """PyBADS, with the whole box as the plausible one. On exact outputs it is restarted."""
    from pybads import BADS

    merit, ends, is_noisy = penalized(box), (box.lower, box.upper), box.draw is not None
    for number, start in enumerate(starts(box, seed), seed + 1):
        options = {"display": "off", "uncertainty_handling": is_noisy, "random_seed": number}
        options |= {"max_fun_evals": budget} if is_noisy else {}
        found = BADS(merit, start, *ends, *ends, options=options).optimize()
        if is_noisy:
            return np.ravel(found["x"])
    return None


def bobyqa(box: Blackbox, budget: int, seed: int, *, is_full: bool = True) -> Vector:
    """Py-BOBYQA as for noise: with restarts, and a full quadratic or else 2n + 1 points."""
    import pybobyqa

    options = {"objfun_has_noise": True, "scaling_within_bounds": True, "maxfun": budget}
    options |= {} if is_full else {"npt": 2 * box.start.size + 1}
    found = pybobyqa.solve(penalized(box), box.start, bounds=(box.lower, box.upper), **options)
    return np.asarray(found.x)


def egor(box: Blackbox, budget: int, seed: int) -> None:
    """egobox's Gaussian processes, from the start and a Latin hypercube of n more points."""
    import egobox

    def evaluate(points: Vector) -> Vector:
        return np.array([box.evaluate(point) for point in points])

    ends, n = np.transpose([box.lower, box.upper]), box.start.size
    first = np.vstack([box.start, egobox.lhs(ends, n, seed=seed)])
    limits = [egobox.CstrSpec.leq(0, tol=TOLERANCE)] * box.inequalities
    egobox.Egor(ends, cstr_specs=limits, x_doe=first).minimize(
        evaluate, max_iters=budget, seed=seed
    )


def dfo_ls(box: Blackbox, budget: int, seed: int, *, scaled: bool = False) -> None:
    """DFO-LS. Its first radius is the same along every variable, so its manual advises scaling."""
    import dfols

    scale = np.where(scaled & (box.start != 0), np.abs(box.start), 1.0)
    start, lower, upper = box.start / scale, box.lower / scale, box.upper / scale
    is_bounded = np.isfinite([lower, upper]).any()
    np.random.seed(seed)
    dfols.solve(
        lambda x: box.evaluate(x * scale),
        start,
        bounds=tuple(np.clip([lower, upper], -1e20, 1e20)) if is_bounded else None,
        rhobeg=min(0.1 * max(np.abs(start).max(), 1.0), 0.49 * (upper - lower).min()),
        rhoend=1e-12,
        maxfun=2 * budget,
        user_params={"model.abs_tol": 0.0},
        do_logging=False,
    )


def nsga2(box: Blackbox, budget: int, seed: int) -> None:
    """pymoo's NSGA-II, with the start in its first population."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    def evaluate(points: Vector, out: dict[str, Vector], *_: Any, **__: Any) -> None:
        outputs = np.nan_to_num([box.evaluate(point) for point in points], nan=1e100)
        out["F"], out["G"] = np.hsplit(outputs, [box.goals])

    sizes = {"n_var": box.start.size, "n_obj": box.goals, "n_ieq_constr": box.inequalities}
    problem = Problem(xl=box.lower, xu=box.upper, **sizes)
    problem._evaluate = evaluate
    shape = (_POPULATION - 1, box.start.size)
    first = np.vstack([box.start, np.random.default_rng(seed).uniform(box.lower, box.upper, shape)])
    minimize(problem, NSGA2(_POPULATION, sampling=first), ("n_eval", budget), seed=seed)
