"""A tolerance for inequalities, used only where they leave no room for a point to meet them.

A strategy spends whatever tolerance it is given, so a run begins with none. It gets one when two
limits turn out to be opposites, or when it has converged without a feasible point.
"""

import numpy as np

from ._arrays import Array
from ._limits import Limits


class Room:
    """Judges the outputs of a run's evaluations, which have a row each."""

    def __init__(self, tolerance: float | None, dimension: int) -> None:
        self._tolerance = tolerance
        #: How many first results show the outputs' sizes and relations: twice a linear model's.
        self.sample_size = 2 * (dimension + 1)

    def shortfall(self, limits: Limits, outputs: Array) -> int:
        """How many more results `for_opposites` needs."""
        return self.sample_size - len(self._sample(limits, outputs))

    def for_opposites(self, limits: Limits, outputs: Array) -> Array:
        """Each output's tolerance, which is 0 unless it is half of an equality."""
        if self.shortfall(limits, outputs):
            return np.zeros(limits.soft.size)
        return self._tolerances(limits, outputs) * limits.pinched(self._sample(limits, outputs))

    def for_all(self, limits: Limits, outputs: Array) -> Array:
        """Each output's tolerance, which is 0 unless no point is feasible without it."""
        tolerances = self._tolerances(limits, outputs)
        exact, tolerant = (limits.violations(outputs, slack) for slack in (0.0, tolerances))
        return tolerances * bool(exact.all() and not tolerant.all())

    def _sample(self, limits: Limits, outputs: Array) -> Array:
        return outputs[np.isfinite(outputs).all(axis=1) & limits.usable(outputs)][
            : self.sample_size
        ]

    def _tolerances(self, limits: Limits, outputs: Array) -> Array:
        if self._tolerance is not None:
            return np.where(limits.soft, self._tolerance, 0.0)
        return np.where(limits.soft, limits.default_tolerances(self._sample(limits, outputs)), 0.0)
