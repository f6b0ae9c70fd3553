"""Models and acquisition rules in Python, and what each is shown."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array


@dataclass(frozen=True, eq=False, kw_only=True)
class TrainingSet:
    """The rows that a model is fitted to. There is at least one, and every number is finite."""

    #: A row of features for each. They reach from about -1 to 1, but for the labels.
    inputs: Array
    #: A row of outputs for each. Mostly there is one output.
    values: Array
    #: The standard deviation of each value's error, or 0 where none is known.
    errors: Array
    #: The features of the points that are being evaluated. A model may lessen its deviation there.
    pending: Array
    #: How many features, at the end, are labels: places in lists without order.
    labels: int = 0
    #: How many of the first rows were those of the last fit, so that a model may just add the rest.
    known: int = 0


class Warp(NamedTuple):
    """A scale that is an output's own near `origin`, and logarithmic beyond `scale` from that."""

    origin: float = 0.0
    scale: float = math.inf

    def apply(self, values: ArrayLike) -> Array:
        """From values to this scale."""
        return self._bend(values, np.arcsinh)

    def undo(self, warped: ArrayLike) -> Array:
        """From this scale to values."""
        return self._bend(warped, np.sinh)

    def _bend(self, values: ArrayLike, curve: np.ufunc) -> Array:
        bent = np.array(values, dtype=np.float64)
        heights = (bent - self.origin) / self.scale
        bent[heights != 0] = self.origin + self.scale * curve(heights[heights != 0])
        return bent


class Model(Protocol):
    """Predicts outputs from the results so far.

    A run has several instances, mostly one for each output, and each is a deep copy of the object.
    If `fit` sets an attribute ``warps``, a `Warp` for each output, it predicts on those scales.
    """

    def fit(self, data: TrainingSet, /) -> object:
        """Fit the model to `data`, in place of what it had."""

    def predict(self, inputs: Array, /) -> tuple[ArrayLike, ArrayLike]:
        """Return the means and the standard deviations: a row of outputs for each input."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Predictions:
    """What the models predict of some candidates, and what those have to beat."""

    #: A row for each candidate, and a column for each goal. Goals are minimized.
    means: Array
    #: Their standard deviations, which are positive.
    deviations: Array
    #: The logarithm of each candidate's chance to work and to keep every limit.
    log_feasibility: Array
    #: The goals of the best point, or of a front's points, one a row.
    front: Array
    #: Each goal's best value on the front, and the positive range above that which is of interest.
    ideal: Array
    extent: Array


class Acquisition(Protocol):
    """Scores predictions. Of many candidates, the one with the highest score is evaluated."""

    def score(self, predictions: Predictions, /) -> ArrayLike:
        """Return a score for each candidate. Those of different calls are compared."""
