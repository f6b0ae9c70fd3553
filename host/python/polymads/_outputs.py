"""What the user's function returns: an objective, residuals, or outputs that tables describe."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ._arrays import Array, reals
from ._plain import plain

_MOST_GOALS = 5


class Objective:
    """One number. The other kinds of return value build on this."""

    #: How many numbers the function returns, if that is known.
    size: int | None = 1

    def tables(self) -> list[Any]:
        """The first entries of a problem file's `outputs`. An unknown size is taken for 1."""
        return ["objective"]

    def expect(self, names: Sequence[str]) -> None:
        """Take note of the names that the host gives the numbers."""

    def size_among(self, names: Iterable[str]) -> int:
        """How many of the outputs of an earlier run were its own."""
        return sum(re.fullmatch(r"r\d+", name) is not None for name in names)

    def read(self, returned: Any) -> list[float]:
        if isinstance(returned, float):
            return [returned]
        is_several = isinstance(returned, tuple) and len(returned) > 1
        if is_several or (value := reals(returned, "the objective")).size != 1:
            raise ValueError(
                f"the objective must be one number, not {returned!r}; to return constraints with "
                "it, give constraints=polymads.JointConstraint(), and for several objectives, "
                "objectives=2"
            )
        return [float(value.item())]


class Objectives(Objective):
    """Several numbers, each to be minimized."""

    def __init__(self, count: int) -> None:
        self.size = count

    def tables(self) -> list[Any]:
        # One more than the host takes is enough for its refusal.
        numbers = range(1, min(self.size or 0, _MOST_GOALS + 1) + 1)
        return [{"name": f"f{number}", "goal": "minimize"} for number in numbers]

    def read(self, returned: Any) -> list[float]:
        values = list(reals(returned, "the objectives").ravel().tolist())
        if len(values) != self.size and not is_lone_nan(values):
            raise ValueError(f"fun must return {self.size} objectives, but gave {len(values)}")
        return values


class Residuals(Objective):
    """As many residuals as the first evaluation shows."""

    size = None

    def tables(self) -> list[Any]:
        return ["residual"] * (self.size or 1)

    def read(self, returned: Any) -> list[float]:
        values = np.atleast_1d(reals(returned, "the residuals"))
        if values.ndim != 1 or values.size == 0:
            raise ValueError(
                f"the residuals must have one dimension and not be empty, not shape {values.shape}"
            )
        return list(values.tolist())

    def residuals(self, outputs: Array) -> Array:
        """Those among a fit's outputs, whose last is the misfit."""
        return outputs[..., :-1]

    def jacobian(self, residuals: Array, slopes: Array) -> Array:
        """SciPy's `jac`, whose square is the cost's Gauss-Newton Hessian."""
        return slopes


class Described(Objective):
    """The outputs without an `expression`, in their order or by name."""

    def __init__(self, tables: Any) -> None:
        self._tables: list[Any] = plain(tables)
        if not isinstance(self._tables, list):
            raise TypeError(f"outputs must be a list with a dict for each output, not {tables!r}")
        given = [table for table in self._tables if isinstance(table, dict)]
        if any("read" in table for table in given):
            raise ValueError("an output cannot have `read`: the function returns its value")
        self._vectors = {
            str(table.get("name"))
            for table in given
            if "size" in table or isinstance(table.get("fit"), list | dict)
        }
        #: Those that some cases may leave out, or give fewer values of.
        self._partial = {str(table.get("name")) for table in given if _differs_by_case(table)}
        #: How many numbers go under each name.
        self._counts = Counter[str]()

    def tables(self) -> list[Any]:
        return self._tables

    def expect(self, names: Sequence[str]) -> None:
        # The elements of a vector or a curve are called name.1, name.2 and so on.
        stems = ((name, name.rpartition(".")[0]) for name in names)
        self._counts = Counter(stem if stem in self._vectors else name for name, stem in stems)
        self.size = len(names)

    def read(self, returned: Any) -> list[float]:
        if isinstance(returned, Mapping):
            return [value for name in self._counts for value in self._named(returned, name)]
        parts = returned if isinstance(returned, tuple | list) else [returned]
        values = [value for part in parts for value in reals(part, "the outputs").ravel().tolist()]
        if self._partial & {*list(self._counts)[-1:]}:
            values += [math.nan] * ((self.size or 0) - len(values))
        if len(values) != self.size and not is_lone_nan(values):
            raise ValueError(
                f"the function must return {self.size} number(s), for {', '.join(self._counts)}, "
                f"but gave {len(values)}"
            )
        return values

    def _named(self, returned: Mapping[str, Any], name: str) -> list[float]:
        if name not in returned and name not in self._partial:
            raise ValueError(f"the function returned no {name!r}, only {list(returned)}")
        values, count = (
            reals(returned.get(name, []), f"the output {name!r}").ravel(),
            self._counts[name],
        )
        if name in self._partial:
            values = np.r_[values, [math.nan] * (count - values.size)]
        if is_lone_nan(values):
            return [math.nan] * count
        if values.size != count:
            raise ValueError(f"the output {name!r} has {count} value(s), but gave {values.size}")
        return list(values.tolist())


def _differs_by_case(table: Mapping[str, Any]) -> bool:
    fit = table.get("fit")
    return "cases" in table or (isinstance(fit, dict) and ("file" not in fit or "{{" in str(fit)))


def read(options: Mapping[str, Any]) -> Objective:
    """From the option `outputs` or `objectives`."""
    outputs, count = options.get("outputs"), options.get("objectives", 1)
    if outputs is not None:
        if "objectives" in options:
            raise ValueError("objectives cannot go with outputs; give several of those a goal")
        return outputs if isinstance(outputs, Objective) else Described(outputs)
    if isinstance(count, bool) or not (isinstance(count, int | np.integer) and count >= 1):
        raise ValueError(f"objectives must be how many numbers fun returns, not {count!r}")
    return Objective() if count == 1 else Objectives(int(count))


def is_lone_nan(values: Any) -> bool:
    """Whether these values are the one NaN that stands for a failure, whatever their number."""
    return len(values) == 1 and math.isnan(values[0])
