"""Which variables matter, and what-if questions, from a stored history."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _native, _options
from ._arrays import reals
from ._naming import ByName, Naming


@dataclass(frozen=True)
class Prediction:
    """Each output by name: a number, or an array for several points."""

    outputs: dict[str, Any]
    #: The standard deviation of each one's error, as the models judge that.
    deviations: dict[str, Any]


class Explanation:
    """What `explain` finds. Its attributes are the keys of ``polymads explain --json``.

    Attributes
    ----------
    influence
        ``influence[output][variable]`` has the Sobol indices ``first`` and ``total``, and their
        ``first_interval`` and ``total_interval``.
    effects
        ``effects[output][variable]`` has some ``values``, and the output's ``means`` there.
    errors
        Each output's cross-validated error: ``absolute``, and ``relative`` to its deviation.
    unsupported
        For each output, None, or else why its `influence` and `effects` are None.
    failures
        Each region in which the simulator fails, and last the rest.
    """

    def __init__(self, native: _native.Explanation) -> None:
        self._native, self._naming = native, Naming(native.variables)
        figures = json.loads(native.figures)
        self.influence: dict[str, Any] = figures["influence"]
        self.effects: dict[str, Any] = figures["effects"]
        self.errors: dict[str, dict[str, float | None]] = figures["errors"]
        self.unsupported: dict[str, str | None] = figures["unsupported"]
        self.failures: list[dict[str, Any]] = figures["failures"]
        self.ranges: dict[str, list[float]] = figures["ranges"]
        self.model: str = figures["model"]
        self.evaluations: int = figures["evaluations"]
        self.fitted: int = figures["fitted"]

    def __repr__(self) -> str:
        return f"Explanation(influence={self.influence}, unsupported={self.unsupported})"

    def predict(self, x: Any) -> Prediction:
        """The outputs that the models expect, without a simulation.

        `x` is a dict of the variables that differ from the best point, or a whole point as an
        array, or a table with a point in each row.
        """
        best, dimension = np.array(self._native.best), self._native.dimension
        given = self._changed(x)[:dimension] if isinstance(x, Mapping) else reals(x, "x")
        if given.ndim not in (1, 2) or given.shape[-1] != dimension:
            raise ValueError(f"a point has {dimension} coordinates, and x has shape {given.shape}")
        points = [[*point, *best[dimension:]] for point in np.atleast_2d(given)]
        names = self._native.outputs
        table = np.reshape(self._native.predict(points), (-1, 2, len(names))).transpose(1, 2, 0)
        parts = table[..., 0].tolist() if given.ndim == 1 else table
        return Prediction(*(ByName(zip(names, part, strict=True)) for part in parts))

    def _changed(self, changes: Mapping[str, Any]) -> Any:
        best = np.array(self._native.best)
        named = self._naming.named(best)
        changes = dict(changes)
        for name in [it for it in changes if it not in named and f"{it}.1" in named]:
            changes |= {f"{name}.{i}": it for i, it in enumerate(changes.pop(name), 1)}
        if unknown := [name for name in changes if name not in named]:
            question = _native.did_you_mean(str(unknown[0]), list(named))
            advice = f"; {question}" if question else ""
            raise ValueError(f"there is no variable {unknown[0]!r}{advice}")
        point, dimension = self._naming.point({**named, **changes}), self._native.dimension
        if (point[dimension:] != best[dimension:]).any():
            raise ValueError("a constant cannot be changed: the models know only its one value")
        return point


def explain(
    journal: str | os.PathLike[str], *, model: Any = None, plugins: Any = ()
) -> Explanation:
    """Find which variables matter, as the command ``polymads explain`` does.

    Parameters
    ----------
    journal
        The folder of a run or a sample. No simulation is run.
    model
        A model's name, a dict with its options, or a Python object, as in a ``strategy``. The
        default is the one that the run chose, or else ``kernel-selection``.
    plugins
        Folders of plugins.
    """
    strategy = {} if model is None else {"model": model}
    tables, request = _options.prepare({"strategy": strategy, "plugins": plugins})
    native = _native.Explanation(os.fspath(journal), tables["strategy"].get("model"), request)
    return Explanation(native)
