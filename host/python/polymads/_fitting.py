"""A run on residuals, which ends when their linear model promises no more."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds

from ._arrays import Array
from ._course import Course
from ._function import Reply


class Fitting(Course):
    """Applies SciPy's `ftol` and `gtol`, with the Jacobian that the history shows.

    That takes a regression, so it is tried only after n + 1 results without a gain, and then at
    growing intervals.
    """

    def __init__(
        self, x0: Array, bounds: Bounds, options: Mapping[str, Any], ftol: float, gtol: float
    ) -> None:
        super().__init__(x0, bounds, (), options)
        self._ftol, self._gtol = ftol, gtol
        self._lower, self._upper = (np.array(self._ordered[end]) for end in ("lower", "upper"))
        self._reach = np.array(options["min_frame_size"])
        # Whoever asks for restarts wants more than the first minimum.
        self._is_tested = bool(ftol or gtol) and not self._tables["strategy"].get("restarts")
        #: The name of the tolerance that ended the run.
        self.passed: str | None = None
        self._misfit, self._idle, self._next_test = math.inf, 0, 0
        # A run that has ended must not go on when it is resumed.
        for misfit in np.frombuffer(self.native.report()["objectives"]).tolist():
            self._note(misfit)
        self._test()

    def tell(self, trial: int, reply: Reply) -> None:
        super().tell(trial, reply)
        self._note(self.native.progress()["fun"])
        if not self.out or self._tables["run"].get("asynchronous"):
            self._test()

    @staticmethod
    def linear_model(statistics: Mapping[str, Any]) -> tuple[Array, Array]:
        """SciPy's `jac`, whose square is the cost's Gauss-Newton Hessian, and its `grad`."""
        jac = np.array(statistics["jacobian"]) * np.array(statistics["weights"])[:, np.newaxis]
        return jac, np.array(statistics["gradient"]) / 2

    def active_mask(self, x: Array) -> NDArray[np.int_]:
        below, above = x - self._lower, self._upper - x
        return np.where(np.minimum(below, above) > self._reach, 0, np.where(below <= above, -1, 1))

    def optimality(self, x: Array, grad: Array) -> float:
        """The gradient's norm, scaled by the room downhill (Coleman and Li 1996)."""
        room = np.where(grad > 0, x - self._lower, self._upper - x)
        scaled = grad * np.where(np.isfinite(room), room, 1)
        return float(np.abs(scaled[self._lower < self._upper]).max(initial=0))

    def _note(self, misfit: float) -> None:
        self._idle += 1
        if misfit < (1 - self._ftol) * self._misfit:
            self._misfit, self._idle, self._next_test = misfit, 0, self.dimension + 1

    def _test(self) -> None:
        if not self._is_tested or not 0 < self._next_test <= self._idle or self.native.stopped():
            return
        self._next_test = self._idle + max(self.dimension + 1, self._idle // 2)
        if (statistics := self.statistics()) is None:
            return
        best = self.native.progress()
        x, (jac, grad) = np.frombuffer(best["x"]), self.linear_model(statistics)
        if self.optimality(x, grad) < self._gtol:
            self.passed = "gtol"
        elif not statistics["undetermined"]:
            # The Gauss-Newton step in the variables that no bound holds back, as in MINPACK's test.
            free = (self._lower < self._upper) & (self.active_mask(x) * grad >= 0)
            norms = np.linalg.norm(jac[:, free], axis=0)
            jac, grad = jac[:, free] / norms, grad[free] / norms
            if grad @ np.linalg.solve(jac.T @ jac, grad) < self._ftol * best["fun"]:
                self.passed = "ftol"
        if self.passed:
            self.stop("stall")
