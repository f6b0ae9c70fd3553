"""CUTEst's systems of equations, among them NIST's regressions, as `optiprofiler` ships them."""

import inspect

import numpy as np

from ..peers.problems import Vector
from ..peers.sources.cutest import _bounds, _native
from .problems import System


def is_from_nist(name: str) -> bool:
    """Whether the problem's own heading credits NIST."""
    return "NIST" in inspect.getsource(type(_native(name)))


def open_system(name: str) -> System:
    """The equations' residuals, over the variables that are not fixed."""
    native = _native(name)
    lower, upper, sides = map(_bounds, (native.xlower, native.xupper, native.clower))
    start, free = np.clip(native.x0.ravel(), lower, upper), lower < upper

    def residuals(x: Vector) -> Vector:
        point = start.copy()
        point[free] = x
        try:
            return np.asarray(native.cx(point[:, None]).ravel() - sides, dtype=float)
        except (ArithmeticError, ValueError, TypeError):  # overflow, domain, complex power
            return np.full(sides.size, np.nan)

    return System(start[free], lower[free], upper[free], residuals)
