"""Evaluations that the package keeps itself, since the present engine does not have them all."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ._arrays import Array


class Row(NamedTuple):
    """One evaluation."""

    x: Array
    #: None if it failed without outputs.
    outputs: Array | None
    step: str

    def values(self, width: int) -> Array:
        """The outputs, of which the problem has `width`."""
        is_whole = self.outputs is not None and self.outputs.size == width
        return np.asarray(self.outputs) if is_whole else np.full(width, np.nan)


def outputs_of(report: Mapping[str, Any]) -> Array:
    """The outputs in a report of the extension's, with a row for each evaluation."""
    return np.frombuffer(report["outputs"]).reshape(-1, len(report["output_names"]))


def rows_of(report: Mapping[str, Any]) -> list[Row]:
    points = np.frombuffer(report["points"]).reshape(-1, len(report["variable_names"]))
    return list(map(Row, points, outputs_of(report), report["steps"]))


def joined(rows: list[Row], more: Iterable[Row]) -> list[Row]:
    """`rows`, and then those of `more` that are at other points."""
    known = {row.x.tobytes() for row in rows}
    return rows + [row for row in more if row.x.tobytes() not in known]
