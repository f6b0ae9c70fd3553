"""SciPy's solvers, with tolerances that do not end a run that still gains."""

from dataclasses import replace

import numpy as np
from scipy import optimize
from scipy.optimize import Bounds, NonlinearConstraint

from ..problem import TOLERANCE, Blackbox, Vector
from .wrappers import penalized

#: A difference's step and the length of the first try, as shares of the box. They are the best of
#: those tried on the tuning part of `dirt`.
_WIDE_STEP = 2e-3
_FIRST_TRY = 10.0


def cobyqa(box: Blackbox, budget: int, seed: int, **changes: float) -> None:
    """COBYQA (Ragonneau and Zhang)."""
    points: list[Vector] = []

    def objective(x: Vector) -> float:
        points.append(x.copy())
        return float(box.evaluate(x)[0])

    def recall(x: Vector) -> tuple[Vector, Vector, Vector]:
        # SciPy asks again for the constraints at old points, which it rebuilds with rounding
        # errors. That is bookkeeping, and is not charged.
        if points:
            nearest = points[np.abs(np.array(points) - x).max(axis=1).argmin()]
            if np.abs(nearest - x).max() <= 1e-12 * max(1.0, np.abs(x).max()):
                x = nearest
        return box.split(box.evaluate(x))

    constraints = [NonlinearConstraint(lambda x: recall(x)[1], -np.inf, 0)] * bool(box.inequalities)
    constraints += [NonlinearConstraint(lambda x: recall(x)[2], 0, 0)] * bool(box.equalities)
    options = {"maxfev": budget, "maxiter": 1000 * budget, "feasibility_tol": TOLERANCE}
    optimize.minimize(
        objective,
        box.start.copy(),
        method="COBYQA",
        bounds=Bounds(box.lower, box.upper),
        constraints=constraints,
        options={**options, "final_tr_radius": 1e-12, **changes},
    )


def cobyqa_in_cube(box: Blackbox, budget: int, seed: int) -> None:
    """On the box scaled to a cube, which gives it a first radius to suit."""
    # With `scale=True` SciPy passes the scaled point to the constraints, so the cube is made here.
    middle, half = (box.upper + box.lower) / 2, (box.upper - box.lower) / 2
    cube = replace(
        box,
        start=(box.start - middle) / half,
        lower=np.full_like(half, -1),
        upper=np.full_like(half, 1),
        evaluate=lambda x: box.evaluate(middle + half * x),
    )
    cobyqa(cube, budget, seed, initial_tr_radius=0.2, final_tr_radius=1e-7)


def direct(box: Blackbox, budget: int, seed: int) -> None:
    """It ignores the start."""
    limits = {"maxfun": budget, "maxiter": 10 * budget, "vol_tol": 0, "len_tol": 0}
    optimize.direct(penalized(box), Bounds(box.lower, box.upper), **limits)


def dual_annealing(box: Blackbox, budget: int, seed: int) -> None:
    """Its defaults."""
    bounds = Bounds(box.lower, box.upper)
    optimize.dual_annealing(penalized(box), bounds, x0=box.start, rng=seed + 1)


def by_differences(method: str, box: Blackbox, budget: int, seed: int) -> None:
    """A gradient method, with its own differences."""
    options = {"maxiter": budget} | ({"maxfun": budget} if method == "L-BFGS-B" else {})
    settings = {"bounds": Bounds(box.lower, box.upper), "tol": 1e-11, "options": options}
    optimize.minimize(lambda x: box.evaluate(x)[0], box.start, method=method, **settings)


def slsqp_with_wide_steps(box: Blackbox, budget: int, seed: int) -> None:
    """SLSQP on central differences, with a step that stands out from five digits."""
    width, first = box.upper - box.lower, box.evaluate(box.start)

    def outputs(place: Vector) -> Vector:
        return box.evaluate(box.lower + width * place)

    def slopes(place: Vector) -> Vector:
        def slope(step: Vector) -> Vector:
            # Where one side fails or is out of bounds, the point itself stands in for it.
            ends = [(place + sign * step).clip(0, 1) for sign in (-1, 1)]
            low, high = (it if np.isfinite(outputs(it)).all() else place for it in ends)
            return np.nan_to_num((outputs(high) - outputs(low)) / np.sum(high - low))

        return np.array([slope(step) for step in _WIDE_STEP * np.eye(place.size)]).T

    def values(place: Vector) -> Vector:
        return np.nan_to_num(outputs(place), nan=10 * np.nanmax([1, *np.abs(first)]))

    # Its first step is minus the gradient, and BFGS soon mends too long a one.
    start = (box.start - box.lower) / width
    scale = np.linalg.norm(slopes(start)[0]) / _FIRST_TRY or 1.0
    limits = {"type": "ineq", "fun": lambda it: -values(it)[1:], "jac": lambda it: -slopes(it)[1:]}
    optimize.minimize(
        lambda it: values(it)[0] / scale,
        start,
        jac=lambda it: slopes(it)[0] / scale,
        method="SLSQP",
        bounds=Bounds(0, 1),
        constraints=[limits] * bool(box.inequalities),
        options={"maxiter": budget, "ftol": 1e-15},
    )


def l_bfgs_b_in_batches(box: Blackbox, budget: int, seed: int) -> None:
    """With each point and its differences in one batch. It restarts from uniform points."""

    def value_and_gradient(x: Vector) -> tuple[float, Vector]:
        assert box.clock
        steps = np.where(x + 1e-8 <= box.upper, 1e-8, -1e-8)
        here, *beside = box.clock.batch([x, *(x + np.diag(steps))])
        return here, (np.array(beside) - here) / steps

    start, random = box.start, np.random.default_rng(seed)
    settings = {"bounds": Bounds(box.lower, box.upper), "method": "L-BFGS-B", "tol": 1e-14}
    while True:
        optimize.minimize(value_and_gradient, start, jac=True, **settings)
        start = random.uniform(box.lower, box.upper)


def least_squares(box: Blackbox, budget: int, seed: int, *, scaled: bool = False) -> None:
    """The trust-region reflective method, which may scale the variables by the Jacobian."""
    tight = {"ftol": 1e-14, "xtol": 1e-14, "gtol": None, "max_nfev": budget}
    bounds, scale = (box.lower, box.upper), "jac" if scaled else 1.0
    optimize.least_squares(box.evaluate, box.start, bounds=bounds, x_scale=scale, **tight)
