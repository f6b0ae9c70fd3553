"""The limits on a function's outputs: which evaluation is best, and whether they leave room."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import Array
from ._rows import Row

#: The tolerance of limits that leave no room, as in SciPy's COBYQA. It shrinks with an output
#: whose values are below 1, so that a capacitance in farads is not always within it.
_TOLERANCE = 1e-8
#: Two margins of unit length whose sum is this small differ by rounding errors alone.
_ROUNDING = 1e-10
#: The engine's cut-off for a constraint's value, which keeps its square finite.
_LARGEST = 1e100


def is_estimate(progress: Mapping[str, Any]) -> bool:
    """Whether the engine's best point is an estimate under noise, which no draw may replace."""
    return progress["standard_error"] is not None


class Limits:
    """Judges all outputs of a problem, formulas included, as the engine does."""

    def __init__(self, problem: _native.Problem, soft: Collection[str]) -> None:
        self._problem, self._simulated = problem, problem.simulated
        self.names = problem.names
        self._lower, self._upper, self._tolerances = np.array(problem.limits).T
        self._objective, self._sign = problem.objective
        self._goals = problem.goals
        #: Which outputs are a constraint's inequality that is not hard. Only these are relaxed.
        self.soft = np.array([name in soft for name in self.names])

    def row(self, x: Array, raw: Sequence[float] | None, step: str) -> Row:
        """The evaluation that gave these raw outputs."""
        if raw is None or len(raw) != len(self._simulated):
            return Row(x, None, step)
        return Row(x, np.array(self._problem.derive(x.tolist(), raw)), step)

    def raw(self, row: Row) -> list[float]:
        """What an engine must be told of an evaluation."""
        return list(row.values(self.soft.size)[self._simulated].tolist())

    def pinched(self, outputs: Array) -> NDArray[np.bool_]:
        """The outputs with a limit that is the opposite of another, so both make an equality."""
        margins = np.hstack([outputs - self._lower, self._upper - outputs])
        lengths = np.linalg.norm(margins.clip(-_LARGEST, _LARGEST), axis=0)
        sides = np.flatnonzero(np.tile(self.soft, 2) & (lengths > 0) & (lengths < _LARGEST))
        units = (margins[:, sides] / lengths[sides]).T
        found = np.zeros_like(self.soft)
        for side, unit in zip(sides, units, strict=True):
            opposite = units[np.argmin(units @ unit)]
            found[side % found.size] |= np.abs(unit + opposite).max() <= _ROUNDING
        return found

    def default_tolerances(self, outputs: Array) -> Array:
        distances = np.minimum(np.abs(outputs - self._lower), np.abs(outputs - self._upper))
        return np.asarray(_TOLERANCE * np.minimum(distances.max(axis=0, initial=0), 1))

    def violations(self, outputs: Array, slack: Array | float = 0.0) -> Array:
        """The engine's measure: the sum of the squared violations, or infinity for a failure."""
        excess = self._misses(outputs) - np.maximum(self._tolerances, slack)
        squares = np.where(excess > 0, np.maximum(excess**2, np.finfo(float).tiny), 0)
        return np.where(self.usable(outputs), squares.sum(axis=1), np.inf)

    def usable(self, outputs: Array) -> NDArray[np.bool_]:
        """Which evaluations did not fail."""
        is_limited = np.isfinite(self._lower) | np.isfinite(self._upper)
        has_objective = np.isfinite(outputs[:, self._goals]).all(1)
        return np.asarray(has_objective & ~np.isnan(outputs[:, is_limited]).any(1))

    def restate(self, report: dict[str, Any], rows: Sequence[Row], slack: Array | float) -> None:
        """Make `rows` the history of a report of the extension's, and find its best point anew."""
        outputs = np.array([row.values(self.soft.size) for row in rows])
        violations = self.violations(outputs, slack)
        objectives = np.where(np.isfinite(violations), outputs[:, self._objective], np.nan)
        report.update(
            points=np.concatenate([row.x for row in rows]),
            outputs=outputs.ravel(),
            objectives=objectives,
            violations=violations,
            steps=[row.step for row in rows],
        )
        best = np.lexsort([self._sign * objectives, violations])[0]
        if np.isfinite(violations[best]) and not is_estimate(report["progress"]):
            report["progress"].update(
                x=rows[best].x.copy(),
                outputs=outputs[best],
                fun=float(objectives[best]),
                feasible=bool(violations[best] == 0),
                maxcv=float(self._misses(outputs[best]).max()),
            )

    def _misses(self, outputs: Array) -> Array:
        values = np.nan_to_num(outputs, posinf=_LARGEST, neginf=-_LARGEST).clip(-_LARGEST, _LARGEST)
        return np.asarray(np.maximum(self._lower - values, values - self._upper).clip(min=0))
