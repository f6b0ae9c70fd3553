"""What the programs here share. Each takes a budget, keeps its run in `out`, and prints JSON."""

import json
import sys
from pathlib import Path

BUDGET = int(sys.argv[1])
IS_NEW = not Path("out").exists()
START, BOUNDS = [-1.5, 2.5], [(-4, 4), (-4, 4)]


def simulate(x):
    """Logs its call, and returns the cost and the reach."""
    a, b = map(float, x)
    with open("calls", "a") as calls:
        print(a, b, file=calls)
    return a * a + 3 * (b - a * a) ** 2, (a - 2) ** 2 + b * b


def show(result, f):
    print(json.dumps({"x": result.x.tolist(), "f": f, "evaluations": result.nfev}))
