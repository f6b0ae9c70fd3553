"""The problem that an Optuna study's trials reveal: its variables, conditions and constraints."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Literal

from optuna.study import StudyDirection
from optuna.trial import FrozenTrial

from ._optuna_range import Parameters, Plan, Range, parameters_of

#: A range that changes twice within this many trials is computed by the objective. Rarer changes
#: are the user's edits.
_SOON = 5
#: The trials after which a range that wandered counts as settled.
_RECENT = 20

_QUANTILES = Range(0.0, 1.0, None)

#: A point as the optimizer has it, by the labels of the variables.
Point = dict[str, Any]


@dataclass(frozen=True)
class Condition:
    """The values of an earlier parameter at which trials do not ask for a later one."""

    parent: "Variable"
    #: Of a number only the largest, which stands for all up to it.
    excluded: frozenset[float]

    def holds(self, values: Mapping[str, float]) -> bool:
        if (value := values.get(self.parent.name)) is None:
            return False
        is_choice = self.parent.range.is_choice
        return value not in self.excluded if is_choice else value > max(self.excluded)

    def formula(self) -> str:
        coordinates = [self.parent.coordinate(value) for value in sorted(self.excluded)]
        if self.parent.range.is_choice:
            return f"{self.parent.label} not in {coordinates}"
        return f"{self.parent.label} > {coordinates[0]}"


@dataclass(frozen=True)
class Variable:
    """A parameter as the optimizer sees it."""

    name: str
    #: Its name for the optimizer, since Optuna's may be any text.
    label: str
    #: A settled range is the latest trial's. One that depends on earlier parameters is searched by
    #: its quantiles, and one that wanders for another reason by the hull of all.
    kind: Literal["settled", "dependent", "wandering"]
    range: Range
    is_optional: bool = False
    when: Condition | None = None

    def table(self) -> dict[str, Any]:
        it = self.range
        table = {"name": self.label} | ({"when": self.when.formula()} if self.when else {})
        if it.is_choice:
            return {**table, "choices": [str(place) for place in range(int(it.high) + 1)]}
        return {
            **table,
            "lower": self.coordinate(it.low),
            "upper": self.coordinate(it.high),
            "scale": "log" if it.is_log else "linear",
            "granularity": int(bool(it.step)),
        }

    def coordinate(self, value: float) -> float | str:
        """A choice's label, a place on a grid, or the value itself."""
        it = self.range
        if it.is_choice:
            return str(int(value))
        return round((value - it.low) / it.step) if it.step and not it.is_log else value

    def value(self, coordinate: float | str) -> float:
        it, number = self.range, float(coordinate)
        return it.nearest(it.low + number * it.step if it.step and not it.is_log else number)

    def expects(self, asked: Range) -> bool:
        if self.kind == "wandering":
            return _hull([self.range, asked]) == self.range
        return self.kind == "dependent" or asked == self.range


@dataclass(frozen=True)
class Space:
    """What the complete trials have asked for and reported."""

    variables: list[Variable]
    #: The parameters that have only one value.
    constants: dict[str, Range]
    directions: list[StudyDirection]
    constraints: list[str]

    def outputs(self) -> list[dict[str, Any]]:
        goals = [{"name": f"f{k}", "goal": it.name.lower()} for k, it in enumerate(self.directions)]
        return [*goals, *({"name": f"c{k}", "max": 0} for k in range(len(self.constraints)))]

    def explains(self, trial: FrozenTrial) -> bool:
        """Whether a complete trial shows nothing new."""
        parameters = parameters_of(trial)
        values = {name: value for name, (_, value) in parameters.items()}
        for it in self.variables:
            asked = parameters.pop(it.name, None)
            if asked and not it.expects(asked[0]):
                return False
            if it.when.holds(values) != bool(asked) if it.when else not (asked or it.is_optional):
                return False
        are_constant = all(self.constants.get(name) == it for name, (it, _) in parameters.items())
        return are_constant and trial.constraints.keys() <= set(self.constraints)

    def restate(self, parameters: Parameters) -> Parameters | None:
        """A trial's parameters in the present ranges. None if it could not have them now."""
        present = self.constants | {v.name: v.range for v in self.variables if v.kind == "settled"}
        restated = {}
        for name, (asked, value) in parameters.items():
            within = present.get(name, asked)
            if not within.contains(value):
                return None
            restated[name] = within, within.nearest(value)
        is_whole = all(it.is_optional or it.name in parameters for it in self.variables)
        return restated if is_whole else None

    def point(self, parameters: Parameters, otherwise: Point) -> Point:
        """The point of restated parameters, as close to `otherwise` as they allow."""
        point = {}
        for it in self.variables:
            point[it.label] = other = otherwise.get(it.label, it.coordinate(it.range.at(0.5)))
            if it.name not in parameters:
                continue
            within, value = parameters[it.name]
            if it.kind != "dependent":
                point[it.label] = it.coordinate(it.range.nearest(value))
            elif within.at(other) != value:
                point[it.label] = within.quantile(value)
        return point

    def plan(self, point: Point) -> Plan:
        values: dict[str, float] = {}
        quantiles: dict[str, float] = {}
        for it in self.variables:
            if not it.when or it.when.holds(values):
                (quantiles if it.kind == "dependent" else values)[it.name] = it.value(
                    point[it.label]
                )
        return Plan(values, quantiles)

    def draw(self, uniform: Callable[[], float]) -> Plan:
        return self.plan({it.label: it.coordinate(it.range.at(uniform())) for it in self.variables})


def space_of(complete: Sequence[FrozenTrial], directions: list[StudyDirection]) -> Space:
    trials = [parameters_of(trial) for trial in complete]
    variables: list[Variable] = []
    constants = {}
    for name in dict.fromkeys(name for parameters in trials for name in parameters):
        variable = _variable(name, [it[name][0] for it in trials if name in it], variables)
        if variable.range.is_single:
            constants[name] = variable.range
        elif all(name in it for it in trials):
            variables.append(variable)
        else:
            when = _condition(name, variables, trials)
            variables.append(replace(variable, is_optional=True, when=when))
    constraints = sorted({name for trial in complete for name in trial.constraints})
    return Space(variables, constants, directions, constraints)


def _variable(name: str, ranges: list[Range], earlier: list[Variable]) -> Variable:
    label = f"v{len(earlier)}"
    may_depend = earlier and all(it.kind != "wandering" for it in earlier)
    if may_depend and _changes_often(ranges):
        return Variable(name, label, "dependent", _QUANTILES)
    if _changes_often(ranges[-_RECENT:]):
        return Variable(name, label, "wandering", _hull(ranges))
    return Variable(name, label, "settled", ranges[-1])


def _changes_often(ranges: list[Range]) -> bool:
    changes = (place for place, (one, other) in enumerate(pairwise(ranges)) if one != other)
    return any(later - sooner < _SOON for sooner, later in pairwise(changes))


def _hull(ranges: list[Range]) -> Range:
    low, high = min(it.low for it in ranges), max(it.high for it in ranges)
    return Range(low, high, None, ranges[0].is_log)


def _condition(name: str, earlier: list[Variable], trials: list[Parameters]) -> Condition | None:
    """An earlier choice or count that explains which trials have asked for a parameter."""
    having, lacking = ([it for it in trials if (name in it) == has] for has in (True, False))
    for parent in earlier:
        if not parent.range.step or not all(parent.name in it for it in having):
            continue
        on, off = (
            {it[parent.name][1] for it in group if parent.name in it} for group in (having, lacking)
        )
        # Values that no trial has had leave the parameter in play.
        if off and parent.range.is_choice and not on & off:
            return Condition(parent, frozenset(off))
        if off and not parent.range.is_choice and max(off) < min(on):
            return Condition(parent, frozenset([max(off)]))
    return None
