"""The start, bounds and integrality, as the [problem] table's variables."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import Bounds

from . import _native
from ._arrays import Array, each, reals
from ._plain import plain

OPTIONS = ["integrality", "granularity", "scale", "initial_step", "deviation"]


def read(x0: Any, bounds: Any, options: Mapping[str, Any]) -> tuple[dict[str, Any], bool]:
    """The table, with the start moved to the nearest point allowed, and whether all are fixed."""
    # COBYQA's flag asks for steps in proportion to the bounds, which is no change of scale here.
    if isinstance(options.get("scale"), bool | np.bool_):
        options = {name: value for name, value in options.items() if name != "scale"}
    if isinstance(bounds, Iterator):
        bounds = list(bounds)
    start = _middle(bounds, options) if x0 is None else np.atleast_1d(reals(x0, "x0"))
    if start.ndim != 1 or start.size == 0:
        raise ValueError(f"x0 must have one dimension and not be empty, not shape {start.shape}")
    if not np.isfinite(start).all():
        raise ValueError(f"x0 must be finite, not {start}")
    lower, upper = _bounds(bounds, start.size)
    granularity = _granularity(options, start.size)
    nearest = _native.nearest_point(list(zip(start, lower, upper, granularity, strict=True)))
    table = {
        "x0": [value for value, _ in nearest],
        "lower": lower,
        "upper": upper,
        "granularity": granularity,
        **{
            name: options[name]
            for name in ("scale", "initial_step", "deviation")
            if name in options
        },
    }
    return plain(table), all(is_fixed for _, is_fixed in nearest)


def name(table: dict[str, Any], names: list[str]) -> None:
    """Rewrite the table with one of its own for each variable, which is where names stand."""
    keys = [key for key in ("lower", "upper", *OPTIONS) if key in table]
    given = [table.pop(key) for key in keys]
    columns = [it if isinstance(it, list) else [it] * len(names) for it in given]
    rows = zip(names, *columns, strict=True)
    table["variables"] = [dict(zip(["name", *keys], row, strict=True)) for row in rows]


def on_log_scale(options: Mapping[str, Any], count: int) -> NDArray[np.bool_]:
    scales = np.resize(np.asarray(options.get("scale", "linear"), str), count)
    return np.asarray(np.char.lower(scales) == "log")


def _middle(bounds: Any, options: Mapping[str, Any]) -> Array:
    """The start when only bounds are given, as in a problem file."""
    lower, upper = _bounds(bounds, None)
    if not (lower.size and np.isfinite([lower, upper]).all()):
        raise ValueError("give x0, or finite bounds for every variable")
    geometric = np.sqrt(np.abs(lower)) * np.sqrt(np.abs(upper))
    return np.where(
        on_log_scale(options, lower.size) & (lower > 0), geometric, lower / 2 + upper / 2
    )


def _bounds(bounds: Any, count: int | None) -> tuple[Array, Array]:
    if bounds is None:
        bounds = Bounds()
    if isinstance(bounds, Bounds):
        bounds = zip(*np.broadcast_arrays(bounds.lb, bounds.ub), strict=True)
    try:
        pairs = [(low, high) for low, high in bounds]
    except (TypeError, ValueError):
        message = f"bounds must be Bounds or a (min, max) pair for each variable, not {bounds!r}"
        raise ValueError(message) from None
    count = len(pairs) if count is None else count
    lower = [-np.inf if low is None else np.squeeze(low) for low, _ in pairs]
    upper = [np.inf if high is None else np.squeeze(high) for _, high in pairs]
    return each(lower, count, "the lower bounds"), each(upper, count, "the upper bounds")


def _granularity(options: Mapping[str, Any], count: int) -> Array:
    granularity = each(options.get("granularity", 0), count, "granularity")
    integrality = each(options.get("integrality", 0), count, "integrality")
    if not np.isin(integrality, (0, 1)).all():
        raise ValueError(f"integrality must be True or False for each variable, not {integrality}")
    if (granularity[integrality == 1] % 1 != 0).any():
        raise ValueError("the granularity of an integer variable must be a whole number")
    return np.where(granularity == 0, integrality, granularity)
