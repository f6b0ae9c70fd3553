"""CUTEst in Gratton and Toint's Python translation, S2MPJ, which `optiprofiler` ships."""

import importlib
import importlib.util
import sys
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from ..problem import Blackbox, Vector
from ..store import BenchmarkError

#: CUTEst writes a missing bound as a number at least this large.
_INFINITY = 1e20
#: An overflow, an argument outside a domain, a complex power.
_UNDEFINED = (ArithmeticError, ValueError, TypeError)


def open_blackbox(name: str) -> Blackbox:
    """The problem without its fixed variables. Linear constraints are outputs like the others."""
    native = _native(name)
    lower, upper = _bounds(native.xlower), _bounds(native.xupper)
    start = np.clip(native.x0.ravel().astype(float), lower, upper)
    free = lower < upper
    constrained = getattr(native, "m", 0) > 0
    floor = _bounds(native.clower if constrained else [])
    ceiling = _bounds(native.cupper if constrained else [])
    equal = floor == ceiling
    capped, floored = np.isfinite(ceiling) & ~equal, np.isfinite(floor) & ~equal
    inequalities, equalities = int(capped.sum() + floored.sum()), int(equal.sum())

    def evaluate(x: Vector) -> Vector:
        point = start.copy()
        point[free] = x
        try:
            rows = native.cx(point[:, None]).ravel() if constrained else np.empty(0)
            objective = float(native.fx(point[:, None]))
        except _UNDEFINED:
            return np.full(1 + inequalities + equalities, np.nan)
        above, below = rows - ceiling, floor - rows
        return np.concatenate([[objective], above[capped], below[floored], above[equal]])

    return Blackbox(start[free], lower[free], upper[free], evaluate, inequalities, equalities)


def open_system(name: str) -> Blackbox:
    """A system of equations as its residuals, without its fixed variables."""
    native = _native(name)
    lower, upper, sides = map(_bounds, (native.xlower, native.xupper, native.clower))
    start, free = np.clip(native.x0.ravel(), lower, upper), lower < upper

    def residuals(x: Vector) -> Vector:
        point = start.copy()
        point[free] = x
        try:
            return np.asarray(native.cx(point[:, None]).ravel() - sides, dtype=float)
        except _UNDEFINED:
            return np.full(sides.size, np.nan)

    return Blackbox(start[free], lower[free], upper[free], residuals)


def _bounds(values: Any) -> Vector:
    bounds = np.asarray(values, dtype=float).ravel()
    return np.where(np.abs(bounds) >= _INFINITY, np.copysign(np.inf, bounds), bounds)


@cache
def _folder() -> Path:
    # Located without importing optiprofiler, which would load pandas and more for nothing.
    package = importlib.util.find_spec("optiprofiler")
    if package is None or package.origin is None:
        raise BenchmarkError("optiprofiler is missing: install benchmarks/requirements.txt")
    folder = Path(package.origin).parent / "problem_libs" / "s2mpj"
    sys.path.append(str(folder / "src"))
    return folder


@cache
def _native(name: str) -> Any:
    _folder()
    native = getattr(importlib.import_module(f"python_problems.{name}"), name)()
    if hasattr(native, "A"):
        native.A = native.A.toarray().view(_DenseRows)
    return native


class _DenseRows(np.ndarray[Any, np.dtype[np.float64]]):
    """Stands in for a problem's sparse matrix, whose slicing takes most of an evaluation's time."""

    def toarray(self) -> Vector:
        """A row, as the column that S2MPJ expects."""
        return np.asarray(self).reshape(-1, 1)
