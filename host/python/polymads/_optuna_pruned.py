"""The value that a pruned trial would have reached."""

import math
from collections import deque
from statistics import median

from optuna.study import StudyDirection
from optuna.trial import FrozenTrial

#: How many of the latest complete trials show how reports relate to final values.
_MEMORY = 30


class Forecast:
    """Compares a trial's last report with those of complete trials at the same step."""

    def __init__(self, direction: StudyDirection) -> None:
        self._sign = -1 if direction == StudyDirection.MAXIMIZE else 1
        self._best: FrozenTrial | None = None
        self._latest = deque[FrozenTrial](maxlen=_MEMORY)

    def learn(self, complete: FrozenTrial) -> None:
        if complete.intermediate_values and math.isfinite(complete.values[0]):
            self._latest.append(complete)
            if not self._best or self._sign * (complete.values[0] - self._best.values[0]) < 0:
                self._best = complete

    def value(self, pruned: FrozenTrial) -> float:
        """It is worse than the best trial's, or NaN if the reports do not show by how much."""
        best, step = self._best, pruned.last_step
        if not best or step not in best.intermediate_values:
            return math.nan

        def lag(trial: FrozenTrial) -> float:
            report = trial.intermediate_values.get(step, math.nan)
            return float(self._sign * (report - best.intermediate_values[step]))

        ratios = [
            abs(it.values[0] - best.values[0]) / lag(it) for it in self._latest if lag(it) > 0
        ]
        if not (ratios and lag(pruned) >= 0):
            return math.nan
        return float(best.values[0] + self._sign * median(ratios) * lag(pruned))
