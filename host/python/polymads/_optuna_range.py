"""Optuna's three distributions as one kind of range, and the values that a trial is to get."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from optuna.distributions import CategoricalDistribution
from optuna.trial import FrozenTrial

#: How far from its grid a value may lie, in steps. It is Optuna's own tolerance.
_OFF_GRID = 1e-8


@dataclass(frozen=True)
class Range:
    """The values of a distribution as Optuna stores them, so a choice is its place in the list."""

    low: float
    high: float
    step: float | None
    is_log: bool = False
    is_choice: bool = False

    @staticmethod
    def of(distribution: Any) -> "Range":
        if isinstance(distribution, CategoricalDistribution):
            return Range(0, len(distribution.choices) - 1, 1, is_choice=True)
        return Range(distribution.low, distribution.high, distribution.step, distribution.log)

    @property
    def is_single(self) -> bool:
        return self.low == self.high

    def nearest(self, value: float) -> float:
        if self.step:
            value = self.low + round((value - self.low) / self.step) * self.step
        return min(max(value, self.low), self.high) + 0.0

    def contains(self, value: float) -> bool:
        return abs(self.nearest(value) - value) <= _OFF_GRID * (self.step or 0)

    def at(self, quantile: float) -> float:
        low, high = self._edges()
        value = (1 - quantile) * low + quantile * high
        return self.nearest(math.exp(value) if self.is_log else value)

    def quantile(self, value: float) -> float:
        low, high = self._edges()
        quantile = ((math.log(value) if self.is_log else value) - low) / (high - low)
        return min(max(quantile, 0.0), 1.0)

    def _edges(self) -> tuple[float, float]:
        margin = (self.step or 0) / 2
        low, high = self.low - margin, self.high + margin
        return (math.log(low), math.log(high)) if self.is_log else (low, high)


#: A trial's parameters, in the order in which it asked for them.
Parameters = dict[str, tuple[Range, float]]


def parameters_of(trial: FrozenTrial) -> Parameters:
    return {
        name: (Range.of(it), it.to_internal_repr(trial.params[name]))
        for name, it in trial.distributions.items()
    }


@dataclass(frozen=True)
class Plan:
    """The point that a trial is to get. Where a range is not known yet, it has a quantile of it."""

    values: Mapping[str, float] = field(default_factory=dict)
    quantiles: Mapping[str, float] = field(default_factory=dict)

    def value(self, name: str, within: Range) -> float | None:
        """None if it has none for that range."""
        if within.is_single:
            return within.nearest(within.low)
        if name in self.quantiles:
            return within.at(self.quantiles[name])
        value = self.values.get(name, math.nan)
        return within.nearest(value) if within.low <= value <= within.high else None

    def given(self, parameters: Parameters) -> "Plan":
        """The plan once these parameters have their values."""
        values = {name: value for name, (it, value) in parameters.items() if not it.is_single}
        quantiles = {name: it for name, it in self.quantiles.items() if name not in parameters}
        return Plan({**self.values, **values}, quantiles)

    def digest(self) -> str:
        """The same for equal plans in any process, and short enough for any storage."""
        text = repr((sorted(self.values.items()), sorted(self.quantiles.items())))
        return hashlib.sha256(text.encode()).hexdigest()[:32]
