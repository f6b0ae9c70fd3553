"""Ask and tell, with an edited trial and a point that nobody asked for."""

from common import BOUNDS, BUDGET, IS_NEW, START, show, simulate

import polymads

with polymads.Optimizer(START, bounds=BOUNDS, maxfev=BUDGET, journal="out") as optimizer:
    for number, trial in enumerate(optimizer):
        if IS_NEW and number == 5:
            trial.x[0] = 0.75
        optimizer.tell(trial, simulate(trial.x)[0])
        if IS_NEW and number == 9:
            optimizer.tell([0.25, 0.125], simulate([0.25, 0.125])[0])
result = optimizer.result()
show(result, result.fun)
