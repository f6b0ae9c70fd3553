"""Arrays of real numbers, from what users and the extension give."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]


def reals(values: Any, what: str) -> Array:
    """A new array of `values`. NumPy alone would take None for NaN, and drop imaginary parts."""
    try:
        array = np.asarray(values)
        if array.dtype.kind == "O":
            return np.array([float(value) for value in array.flat]).reshape(array.shape)
        if array.dtype.kind in "biuf":
            return array.astype(np.float64)
    except (TypeError, ValueError):
        pass
    raise TypeError(f"{what} must be real numbers, not {values!r}")


def each(values: Any, count: int, what: str) -> Array:
    """`count` numbers, from as many or from one for all."""
    array = reals(values, what)
    if array.ndim > 1 or array.size not in (1, count):
        raise ValueError(f"{what} must be one number or {count}, not of shape {array.shape}")
    return np.broadcast_to(array, count).copy()


def whole(value: Any, what: str) -> int:
    """A count or a place."""
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < 0:
        raise ValueError(f"{what} must be a whole number from 0, not {value!r}")
    return int(value)
