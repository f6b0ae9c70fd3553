"""Methods of reliability-based design. Each takes a problem and its counted function."""

import contextlib
import tempfile
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.special import ndtri

import polymads

from ..functions.tolerances import Toleranced
from ..problem import Table, Vector

Function = Callable[[Vector], Vector]
#: Tighter tolerances only cost the peers simulations.
_SLSQP = {"ftol": 1e-4, "maxiter": 60}
_SETTLED = 1e-3


def ours(options: Table, problem: Toleranced, function: Function, start: Vector) -> Any:
    """The result of `minimize`. With a `reliability` of None it solves the nominal problem."""
    bands = problem.bands(len(problem.function(_nominal(problem, start))) - 1)
    options = {"reliability": problem.reliability, **options}
    demand = {"reliability": it} if (it := options.pop("reliability")) else {}
    limits = [
        {"name": f"g{k}", "min": low, "max": high, **demand} for k, (low, high) in enumerate(bands)
    ]
    variables = [
        {"name": f"x{k}", "lower": lower, "upper": upper, "start": at, "deviation": deviation}
        for k, ((lower, _, upper, deviation), at) in enumerate(
            zip(problem.variables, start, strict=True)
        )
    ]
    return polymads.minimize(
        lambda named: function(np.array(list(named.values()))),
        variables=variables,
        constants={
            f"c{k}": {"value": it[0], "deviation": it[1]} for k, it in enumerate(problem.constants)
        },
        outputs=[{"name": "f", "goal": "minimize"}, *limits],
        **options,
    )


def _nominal(problem: Toleranced, x: Vector) -> Vector:
    return problem.built(x, np.zeros(len(problem.deviations)))


class Sides:
    """A problem as the peers see it: a design in a cube, and a scaled excess for each side."""

    def __init__(self, problem: Toleranced, function: Function, start: Vector) -> None:
        self.problem, self.function = problem, function
        self.lower, _, self.upper = np.array([it[:3] for it in problem.variables], float).T
        self.start = (start - self.lower) / (self.upper - self.lower)
        self.random = np.flatnonzero([it != 0 for it in problem.deviations])
        first = function(_nominal(problem, start))
        bands = problem.bands(first.size - 1)
        self.outputs, self.ends = np.nonzero(np.isfinite(bands))
        self.levels, self.size = bands[self.outputs, self.ends], max(abs(first[0]), 1)
        #: Two sides of one output share its failures, unless one is far off.
        shared = np.isfinite(bands).all(axis=1) & (np.diff(bands)[:, 0] < 0.6 * abs(bands).max(1))
        self.radii = -ndtri((1 - problem.reliability) / (1 + shared[self.outputs]))

    def design(self, shares: Vector) -> Vector:
        """From the cube."""
        return np.asarray(self.lower + shares * (self.upper - self.lower))

    def at(self, shares: Vector, u: Vector | float = 0) -> Vector:
        """The objective, and then the excesses."""
        whole = np.zeros(len(self.problem.deviations))
        whole[self.random] = u
        values = self.function(self.problem.built(self.design(shares), whole))
        excesses = (2 * self.ends - 1) * (values[1:][self.outputs] - self.levels)
        return np.append(values[0] / self.size, excesses)

    def worst(self, shares: Vector, side: int, u: Vector) -> Vector:
        """A side's worst point, by the hybrid mean value method (Youn and others 2003)."""
        directions: list[Vector] = []
        for _ in range(20):
            here = self.at(shares, u)[1 + side]
            slope = np.array(
                [self.at(shares, u + 1e-4 * it)[1 + side] - here for it in np.eye(u.size)]
            )
            directions.append(slope / max(np.linalg.norm(slope), 1e-300))
            aim = directions[-1]
            if (
                len(directions) > 2
                and (aim - directions[-2]) @ (directions[-2] - directions[-3]) < 0
            ):
                aim = sum(directions[-3:]) / np.linalg.norm(sum(directions[-3:]))
            if np.linalg.norm(self.radii[side] * aim - u) < 0.03 * self.radii[side]:
                break
            u = self.radii[side] * aim
        return u

    def solve(self, shares: Vector, points: Callable[[Vector], list[Vector]]) -> Vector:
        """By SLSQP, with each side at its point."""

        def room(x: Vector) -> list[float]:
            return [-self.at(x, u)[1 + side] for side, u in enumerate(points(x))]

        limits, cube = {"type": "ineq", "fun": room}, [(0, 1)] * shares.size
        found = minimize(
            lambda x: self.at(x)[0],
            shares,
            method="SLSQP",
            bounds=cube,
            constraints=limits,
            options=_SLSQP,
        )
        return np.asarray(found.x)


def sora(problem: Toleranced, function: Function, start: Vector) -> Vector:
    """Sequential optimization and reliability assessment (Du and Chen 2004)."""
    sides = Sides(problem, function, start)
    shares, points = sides.start, [np.zeros(sides.random.size)] * sides.radii.size
    for _ in range(12):
        before, shares = shares, sides.solve(shares, partial(lambda fixed, _: fixed, points))
        if points[0].any() and np.abs(shares - before).max() < _SETTLED:
            break
        points = [sides.worst(shares, side, u) for side, u in enumerate(points)]
    return sides.design(shares)


def double_loop(problem: Toleranced, function: Function, start: Vector) -> Vector:
    """The performance measure approach (Tu, Choi and Park 1999), from each side's last point."""
    sides = Sides(problem, function, start)
    points, last = [np.zeros(sides.random.size)] * sides.radii.size, np.full(start.size, np.inf)

    def worst(shares: Vector) -> list[Vector]:
        nonlocal points, last
        # The worst point need not move for a difference.
        if np.abs(shares - last).max() > 1e-6:
            points, last = [sides.worst(shares, *it) for it in enumerate(points)], shares.copy()
        return points

    return sides.design(sides.solve(sides.start, worst))


_DAKOTA = """
environment top_method_pointer 'outer'
method id_method 'outer' model_pointer 'nested' output silent conmin_mfd
  convergence_tolerance 1e-4 constraint_tolerance 1e-3
model id_model 'nested' nested variables_pointer 'design' sub_method_pointer 'inner'
  responses_pointer 'judged' primary_response_mapping {goal} secondary_response_mapping {limits}
variables id_variables 'design' continuous_design {n} initial_point {start}
  lower_bounds {n}*0 upper_bounds {n}*1
responses id_responses 'judged' objective_functions 1 nonlinear_inequality_constraints {k}
  analytic_gradients no_hessians
method id_method 'inner' model_pointer 'built' output silent local_reliability
  mpp_search x_taylor_mpp nip num_reliability_levels 0 {k}*1 reliability_levels {radii}
  distribution complementary convergence_tolerance 3e-2
model id_model 'built' single variables_pointer 'all' responses_pointer 'raw'
variables id_variables 'all' continuous_design {n}
  normal_uncertain {m} means {m}*0 std_deviations {m}*1
interface analysis_drivers 'function' python
responses id_responses 'raw' response_functions {outputs} numerical_gradients
  fd_step_size 1e-5 absolute no_hessians
"""


def dakota(problem: Toleranced, function: Function, start: Vector) -> Vector:
    """Dakota's bi-level method, with its AMV+ search for the most probable points."""
    import dakota.environment

    sides = Sides(problem, function, start)
    n, k = start.size, sides.radii.size
    # The statistics are each response's mean and deviation, and then its level if it has one.
    picks = np.eye(2 + 3 * k, dtype=int)
    goal, limits, first, radii = (
        " ".join(map(str, np.ravel(it))) for it in (picks[0], picks[4::3], sides.start, sides.radii)
    )
    text = _DAKOTA.format(
        goal=goal,
        limits=limits,
        start=first,
        radii=radii,
        n=n,
        k=k,
        m=sides.random.size,
        outputs=1 + k,
    )

    def respond(request: Table) -> Table:
        shares, u = np.split(np.array(request["cv"]), [n])
        return {"fns": sides.at(shares, u).tolist()}

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        study = dakota.environment.study(callbacks={"function": respond}, input_string=text)
        study.execute()
        return sides.design(np.array(dakota.environment.get_variable_values(study)))
