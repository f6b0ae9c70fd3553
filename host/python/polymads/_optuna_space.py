"""The problem that an Optuna study's trials reveal: its variables, conditions and constraints."""

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from optuna.distributions import BaseDistribution, CategoricalDistribution, IntDistribution
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial, TrialState

from ._arrays import Array


@dataclass(frozen=True)
class Parameter:
    """A variable, whose coordinate is the parameter's value or its place on a grid or in a list."""

    name: str
    #: Any of Optuna's three distributions, wide enough for all trials.
    distribution: Any
    when: str | None

    def table(self, number: int) -> dict[str, Any]:
        it, table = (
            self.distribution,
            {"name": f"v{number}"} | ({"when": self.when} if self.when else {}),
        )
        if isinstance(it, CategoricalDistribution):
            return {**table, "choices": [str(place) for place in range(len(it.choices))]}
        bounds = {"lower": self.coordinate(it.low), "upper": self.coordinate(it.high)}
        return {
            **table,
            **bounds,
            "scale": "log" if it.log else "linear",
            "granularity": int(bool(it.step)),
        }

    def coordinate(self, value: Any) -> float:
        it = self.distribution
        if isinstance(it, CategoricalDistribution):
            return float(it.to_internal_repr(value))
        return float(round((value - it.low) / it.step) if it.step and not it.log else value)

    def value(self, coordinate: float) -> Any:
        it = self.distribution
        if isinstance(it, CategoricalDistribution):
            return it.choices[int(coordinate)]
        return it.low + coordinate * it.step if it.step and not it.log else coordinate


@dataclass(frozen=True)
class Space:
    """What the complete trials have asked for and reported."""

    parameters: list[Parameter]
    directions: list[StudyDirection]
    constraints: list[str]

    def outputs(self) -> list[dict[str, Any]]:
        goals = [{"name": f"f{k}", "goal": it.name.lower()} for k, it in enumerate(self.directions)]
        return [*goals, *({"name": f"c{k}", "max": 0} for k in range(len(self.constraints)))]

    def point(self, trial: FrozenTrial, otherwise: Array) -> Array:
        """The trial's point, with the coordinates of `otherwise` for what it did not ask for."""
        pairs = zip(self.parameters, otherwise, strict=True)
        return np.array(
            [
                it.coordinate(fitted(trial.params[it.name], it.distribution))
                if it.name in trial.params
                else other
                for it, other in pairs
            ]
        )

    def results(self, trial: FrozenTrial) -> list[float]:
        """The objectives and the constraints. A trial that was pruned counts as a failed one."""
        if trial.state != TrialState.COMPLETE:
            return [math.nan] * (len(self.directions) + len(self.constraints))
        return [*trial.values, *(trial.constraints.get(name, 0.0) for name in self.constraints)]


def space_of(complete: Sequence[FrozenTrial], directions: list[StudyDirection]) -> Space:
    widest: dict[str, BaseDistribution] = {}
    for trial in complete:
        for name, distribution in trial.distributions.items():
            widest[name] = _union(widest.get(name, distribution), distribution)
    parameters: list[Parameter] = []
    for name, distribution in widest.items():
        if not distribution.single():
            parameters.append(Parameter(name, distribution, _condition(name, parameters, complete)))
    constraints = sorted({name for trial in complete for name in trial.constraints})
    return Space(parameters, directions, constraints)


def fitted(value: Any, distribution: Any) -> Any:
    """The nearest value that a distribution has."""
    if isinstance(distribution, CategoricalDistribution):
        return value
    low, high, step = distribution.low, distribution.high, distribution.step
    value = min(max(low + round((value - low) / step) * step if step else value, low), high)
    return int(value) if isinstance(distribution, IntDistribution) else float(value)


def _union(one: Any, other: Any) -> Any:
    """Optuna lets a parameter's range change from trial to trial, but not its kind."""
    if one == other or isinstance(one, CategoricalDistribution):
        return one
    union = copy.copy(one)
    union.low, union.high = min(one.low, other.low), max(one.high, other.high)
    return union


def _condition(name: str, earlier: list[Parameter], trials: Sequence[FrozenTrial]) -> str | None:
    """An earlier choice or count that explains which trials have asked for a parameter."""
    having = [trial.params for trial in trials if name in trial.params]
    lacking = [trial.params for trial in trials if name not in trial.params]
    for number, parent in enumerate(earlier if lacking else []):
        if not all(parent.name in params for params in having):
            continue
        on, off = (
            {parent.coordinate(params[parent.name]) for params in group if parent.name in params}
            for group in (having, lacking)
        )
        # Values that no trial has had leave the parameter in play.
        if off and isinstance(parent.distribution, CategoricalDistribution) and not on & off:
            return f"v{number} not in {[str(int(place)) for place in sorted(off)]}"
        if off and isinstance(parent.distribution, IntDistribution) and max(off) < min(on):
            return f"v{number} > {max(off)}"
    return None
