"""An `Optimizer` that follows an Optuna study, for as long as its space stays the same."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from typing import Any

from optuna.trial import FrozenTrial, TrialState

from ._optimizer import Optimizer, Trial
from ._optuna_pruned import Forecast
from ._optuna_range import Parameters, Plan, Range, parameters_of
from ._optuna_space import Point, Space

#: A study does not say how long it will be. Any budget keeps the search going past convergence.
_BUDGET = 10**12
#: How many of the optimizer's points in a row may be repeats, before one is drawn at random.
_ASKS = 100
#: If so many draws for each point of the study find no other, the space is exhausted.
_DRAWS = 30

#: The objectives and the constraints. NaN is a failure.
Results = list[float]


@dataclass
class _Node:
    """The finished trials that began with the same values. They form a tree."""

    #: What the objective asks for next, unless it ends here.
    asks: tuple[str, Range] | None = None
    children: dict[float, "_Node"] = field(default_factory=dict)
    results: Results | None = None

    def add(self, parameters: Parameters, results: Results) -> None:
        node = self
        for name, (within, value) in parameters.items():
            if node.asks and node.asks[0] != name:
                node.children.clear()  # The objective has been edited.
            node.asks, node = (name, within), node.children.setdefault(value, _Node())
        node.results = results

    def find(self, plan: Plan) -> Results | None:
        node = self
        while node.asks:
            value = plan.value(*node.asks)
            if value is None or value not in node.children:
                return None
            node = node.children[value]
        return node.results


@dataclass(eq=False)
class _Asked:
    """A point whose result the optimizer waits for."""

    trial: Trial
    point: Point
    #: How many trials had finished when it was asked.
    since: int
    #: The number of the trial that got it. None if it is the point of somebody else's.
    number: int | None = None


class Search:
    """Is told every finished trial, whoever chose it, and gives the points for new ones."""

    def __init__(
        self, space: Space, finished: list[FrozenTrial], options: Mapping[str, Any]
    ) -> None:
        self.space, self._may_repeat = space, bool(options.get("noise"))
        self._optimizer: Optimizer | None = None
        if space.variables:
            self._optimizer = Optimizer(
                variables=[it.table() for it in space.variables],
                outputs=space.outputs(),
                max_evaluations=_BUDGET,
                asynchronous=True,
                **options,
            )
        self._visited, self._forecast = _Node(), Forecast(space.directions[0])
        self._out: list[_Asked] = []
        self._count, self._is_exhausted = 0, False
        # Pruned trials are judged by the complete ones.
        for trial in sorted(finished, key=lambda it: it.state != TrialState.COMPLETE):
            self.tell(trial)

    @property
    def has_stopped(self) -> bool:
        return bool(self._optimizer and self._optimizer.stopped and not self._is_exhausted)

    def has_tried(self, plan: Plan) -> bool:
        return self._visited.find(plan) is not None

    def tell(self, trial: FrozenTrial) -> None:
        self._count += 1
        asked = next((it for it in self._out if it.number == trial.number), None)
        parameters = self.space.restate(parameters_of(trial))
        if not parameters:
            # It ended before it had asked for everything, or lies outside the present ranges.
            if asked:
                self._answer(asked, asked.point, None)
            return
        results = self._results(trial)
        self._visited.add(parameters, results)
        point = self.space.point(parameters, asked.point if asked else {})
        asked = asked or next((it for it in self._out if it.point == point), None)
        if asked:
            self._answer(asked, point, results)
        elif self._optimizer and not self._optimizer.stopped:
            self._optimizer.tell(point, results)

    def give_up(self, patience: int) -> None:
        """Fail the points that so many other trials have overtaken. A late result still counts."""
        for asked in [it for it in self._out if self._count - it.since > patience]:
            self._answer(asked, asked.point, None)

    def plans(self, number: int, uniform: Callable[[], float]) -> Iterator[Plan]:
        """Points for a trial, best first. The trial is taken to have the last one that is drawn."""
        if not self._is_exhausted:
            spare = [it for it in self._out if it.number is None]
            for asked in chain(spare, islice(iter(self._ask, None), _ASKS)):
                if asked not in self._out:
                    continue  # Its trial has finished meanwhile.
                plan = self.space.plan(asked.point)
                if not self._may_repeat and (results := self._visited.find(plan)):
                    self._answer(asked, asked.point, results)
                    continue
                asked.number = number
                yield plan
                asked.number = None
            yield from (self.space.draw(uniform) for _ in range(_DRAWS * (number + 1)))
            self._is_exhausted = True
        yield self.space.draw(uniform)

    def _ask(self) -> _Asked | None:
        if not (self._optimizer and (trial := self._optimizer.ask(extra=bool(self._out)))):
            return None
        self._out.append(_Asked(trial, dict(trial.variables or {}), self._count))
        return self._out[-1]

    def _answer(self, asked: _Asked, point: Point, results: Results | None) -> None:
        assert self._optimizer
        self._out.remove(asked)
        try:
            self._optimizer.tell(replace(asked.trial, variables=point), results)
        except ValueError:  # It took another's result, at all but the same point, for this one's.
            self._optimizer.tell(point, results)

    def _results(self, trial: FrozenTrial) -> Results:
        if trial.state == TrialState.COMPLETE:
            self._forecast.learn(trial)
            return [
                *trial.values,
                *(trial.constraints.get(it, 0.0) for it in self.space.constraints),
            ]
        value = self._forecast.value(trial) if trial.state == TrialState.PRUNED else math.nan
        limits = (trial.constraints.get(it, math.nan) for it in self.space.constraints)
        return [*[value] * len(self.space.directions), *limits]
