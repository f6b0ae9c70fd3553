"""A fit that only its budget ends."""

from common import BUDGET, START, show, simulate

import polymads


def residuals(x):
    cost, reach = simulate(x)
    return [cost - 1.1, reach - 2, x[0] - 0.9]


result = polymads.least_squares(
    residuals, START, bounds=(-4, 4), ftol=None, gtol=None, max_nfev=BUDGET, journal="out"
)
# The command shows the sum of squares, which is twice the cost.
show(result, 2 * result.cost)
