"""Options, as the keys of a problem file. The host checks their values."""

import copy
import math
import os
import sys
import warnings
from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from scipy.optimize import OptimizeWarning

from . import _executors, _native
from ._adapters import METHODS, Adapter, understood_ids
from ._arrays import each
from ._monitor import notice
from ._plain import plain

#: The table in which each option stands, under its own name.
_TABLES = {
    "max_evaluations": "stop",
    "max_iterations": "stop",
    "max_time": "stop",
    "min_frame_size": "stop",
    "stall": "stop",
    "tolerance": "stop",
    "target": "stop",
    "fatol": "stop",
    "ftol": "stop",
    "gtol": "stop",
    "seed": "run",
    "workers": "run",
    "asynchronous": "run",
    "warm_start": "run",
    "learn_from": "run",
    "outage_wait": "run",
    "verify": "run",
    "sample": "run",
}

#: SciPy's names for some of them.
_ALIASES = {
    "maxfev": "max_evaluations",
    "maxfun": "max_evaluations",
    "maxiter": "max_iterations",
    "f_target": "target",
    "rng": "seed",
    "xatol": "min_frame_size",
    "rhoend": "min_frame_size",
    "final_tr_radius": "min_frame_size",
    "rhobeg": "initial_step",
    "initial_tr_radius": "initial_step",
    "catol": "constraint_tolerance",
    "feasibility_tol": "constraint_tolerance",
}

#: The stops of fits. Without `outputs` they would be SciPy's options of these names, which differ.
_OF_FITS = ("ftol", "gtol")
_COMMON = [
    *(name for name in _TABLES if name not in _OF_FITS),
    "tol",
    "strategy",
    "plugins",
    "journal",
    "disp",
]

#: The types that a problem file has.
_PLAIN = (int, float, str, list, dict)

#: A strategy in Python: its kind, its name, what makes its adapter, its options' defaults, and the
#: ids that it understands.
Offer: TypeAlias = tuple[str, str, Callable[..., Adapter], dict[str, Any], list[str]]


def known_options(given: Mapping[str, Any], extra: Collection[str]) -> dict[str, Any]:
    """The options that are set, by their own names. As in SciPy, an unknown one gets a warning."""
    known, options = [*_COMMON, *extra], dict[str, Any]()
    known += _OF_FITS if given.get("outputs") is not None else ()
    known += [alias for alias, name in _ALIASES.items() if name in known]
    for name, value in given.items():
        if name not in known:
            question = _native.did_you_mean(name, known)
            advice = f" ({question})" if question else ""
            warnings.warn(f"Unknown solver options: {name}{advice}", OptimizeWarning, stacklevel=3)
        elif value is not None:
            own_name = _ALIASES.get(name, name)
            if own_name in options:
                raise ValueError(f"{own_name} is given twice, under different names")
            options[own_name] = value
    # As in SciPy, `tol` gives way to a method's own name for it.
    if "tol" in options:
        options.setdefault("min_frame_size", options.pop("tol"))
    if isinstance(options.get("workers"), int | np.integer) and options["workers"] == -1:
        options["workers"] = _executors.cores()
    return options


def set_preset(options: dict[str, Any], method: Any) -> None:
    """Make the `method` the preset of the options' strategy."""
    if not isinstance(method, str):
        raise TypeError(f"method must be the name of a preset, not {method!r}")
    changes = options.get("strategy", {})
    if not isinstance(changes, Mapping) or "preset" in changes:
        raise ValueError("method and strategy both name a preset")
    options["strategy"] = {"preset": method, **changes}


def tolerance(options: Mapping[str, Any], name: str) -> float | None:
    """An option that the package converts, and so must check."""
    if name not in options:
        return None
    value = each(options[name], 1, name).item()
    if not value >= 0:
        raise ValueError(f"{name} must be 0 or more, not {value}")
    # A problem file's tolerances are finite.
    return min(float(value), sys.float_info.max)


def paths(value: Any) -> list[str]:
    """One path or several, as a list."""
    one = isinstance(value, str | os.PathLike)
    return [os.path.abspath(path) for path in ([value] if one else value)]


def prepare(options: Mapping[str, Any]) -> tuple[dict[str, dict[str, Any]], _native.Request]:
    """The [strategy], [stop] and [run] tables, and the plugins and journal that go with them."""
    parts: list[Offer] = []
    tables = {"strategy": _strategy(options.get("strategy", {}), parts), "stop": {}, "run": {}}
    for name, table in _TABLES.items():
        if name in options:
            value = _setting(name, options[name])
            if name.startswith("max_") and value == math.inf:
                # Any limit that is given takes the place of the default budget.
                tables[table].setdefault("max_evaluations", math.inf)
            else:
                tables[table][name] = value
    journal = os.path.abspath(options["journal"]) if "journal" in options else None
    return tables, request(options.get("plugins", []), parts, journal)


def request(plugins: Any, parts: list[Offer], journal: str | None) -> _native.Request:
    """Load the plugins, and say which were skipped."""
    loaded = _native.Request(paths(plugins), parts, journal)
    for text in loaded.notices:
        notice(text)
    return loaded


def _setting(name: str, given: Any) -> Any:
    if name == "workers" and callable(given):
        raise TypeError("only minimize takes a map as workers; give their number")
    if name == "seed":
        given = _seed(given)
    value = paths(given) if name in ("warm_start", "learn_from") else plain(given)
    # NumPy's seeds may be longer than a problem file's integers.
    return value % 2**63 if name == "seed" and isinstance(value, int) and value > 0 else value


def _seed(given: Any) -> Any:
    """A number drawn from any of NumPy's sources of randomness, which advances as in SciPy."""
    if isinstance(given, np.random.RandomState):
        return int.from_bytes(given.bytes(8), "little")
    sources = np.random.Generator | np.random.BitGenerator | np.random.SeedSequence
    if isinstance(given, sources | list | tuple) or np.ndim(given) == 1:
        return int.from_bytes(np.random.default_rng(given).bytes(8), "little")
    return given


def _strategy(strategy: Any, parts: list[Offer]) -> dict[str, Any]:
    """The table, in which each Python object has given way to the name that it has in `parts`."""
    if isinstance(strategy, str):
        return {"preset": strategy}
    if not isinstance(strategy, Mapping):
        raise TypeError(f"strategy must be a preset's name or a dict, not {strategy!r}")

    def named(kind: str, part: Any) -> Any:
        if isinstance(part, list):
            return [named(kind, item) for item in part]
        if kind == "search" and isinstance(part, dict) and "name" not in part:
            # This edits the preset's searches, so an object is added to them under its key.
            return dict(
                (key, edit) if isinstance(edit, _PLAIN) else (offered(kind, edit, key), True)
                for key, edit in part.items()
            )
        return part if isinstance(part, str | dict) else offered(kind, part, type(part).__name__)

    def offered(kind: str, part: Any, label: str) -> str:
        _check_shape(kind, part)
        name = f"python:{label}"
        namesakes = sum(taken.split("#")[0] == name for _, taken, *_ in parts)
        name += f"#{namesakes + 1}" if namesakes else ""
        start = partial(_start_copy if kind == "model" else Adapter, part)
        parts.append((kind, name, start, {}, understood_ids(part)))
        return name

    table = plain(strategy)
    return {key: named(key, part) if key in METHODS else part for key, part in table.items()}


def _start_copy(model: Any, setup: Mapping[str, Any]) -> Adapter:
    """A run has several instances of its model, each with a fit of its own."""
    return Adapter(copy.deepcopy(model), setup)


def _check_shape(kind: str, part: Any) -> None:
    if isinstance(part, type):
        raise TypeError(f"the {kind} must be an object, not a class: give {part.__name__}()")
    for method in METHODS[kind]:
        if not callable(getattr(part, method, None)):
            raise TypeError(f"{part!r} cannot be the {kind}: it has no method {method}")
