"""An equality as two inequalities, which get a tolerance in the middle of the run."""

from common import BOUNDS, BUDGET, START, show, simulate

import polymads

line = [
    {"type": "ineq", "fun": lambda x: 0.3 * x[0] + 0.7 * x[1] - 0.9},
    {"type": "ineq", "fun": lambda x: 0.9 - 0.3 * x[0] - 0.7 * x[1]},
]
result = polymads.minimize(
    lambda x: simulate(x)[0], START, bounds=BOUNDS, constraints=line, maxfev=BUDGET, journal="out"
)
show(result, result.fun)
