"""A function of mixed variables, and how an instance presents it to a solver."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..peers.problems import Blackbox, Vector

#: A variable, as `polymads.minimize` takes it.
Table = dict[str, Any]
#: Gives the objective, and then the inequalities (≤ 0).
Function = Callable[[Mapping[str, Any]], Sequence[float]]


@dataclass(frozen=True)
class Family:
    """A function and its variables. Every choice is a table with a name."""

    variables: Sequence[Table]
    function: Function


@dataclass(frozen=True)
class MixedBox(Blackbox):
    """A blackbox over codes: a choice or a listed value is its place in the list."""

    variables: Sequence[Table]

    def encode(self, named: Mapping[str, Any]) -> Vector:
        """The codes of a point that is given by labels and values."""
        return np.array([_code(table, named[table["name"]]) for table in self.variables], float)

    def granularity(self) -> list[float]:
        """Of each code; 0 for a real number."""
        return [1 if listed(table) else table.get("granularity", 0) for table in self.variables]


def choice(name: str, count: int, **more: Any) -> Table:
    """A choice among so many, each of which the function gets as its number."""
    return {"name": name, "choices": [{"name": str(label)} for label in range(count)], **more}


def real(name: str, lower: float, upper: float, **more: Any) -> Table:
    """A variable between bounds."""
    return {"name": name, "lower": lower, "upper": upper, **more}


def listed(table: Table) -> list[Any]:
    """A variable's labels or values; none if it has bounds instead."""
    return [it["name"] for it in table.get("choices", [])] or list(table.get("values", []))


def present(family: Family, start_seed: int, order_seed: int) -> MixedBox:
    """From a random start, with each variable's labels in a random order."""
    starts, orders = np.random.default_rng(start_seed), np.random.default_rng(order_seed)
    variables = [{**table, "start": _draw(table, starts)} for table in family.variables]
    for table in variables:
        if "choices" in table:
            order = orders.permutation(len(table["choices"]))
            table["choices"] = [table["choices"][place] for place in order]

    def evaluate(codes: Vector) -> Vector:
        named = {t["name"]: _value(t, code) for t, code in zip(variables, codes, strict=True)}
        with np.errstate(all="ignore"):
            return np.array(family.function(named), dtype=float)

    ends = [(0, len(listed(t)) - 1) if listed(t) else (t["lower"], t["upper"]) for t in variables]
    lower, upper = np.array(ends, dtype=float).T
    start = np.array([_code(table, table["start"]) for table in variables], dtype=float)
    return MixedBox(start, lower, upper, len(evaluate(start)) - 1, 0, evaluate, variables)


def _draw(table: Table, random: np.random.Generator) -> Any:
    if options := listed(table):
        return options[random.integers(len(options))]
    if grain := table.get("granularity"):
        ends = round(table["lower"] / grain), round(table["upper"] / grain)
        return grain * int(random.integers(*ends, endpoint=True))
    return float(random.uniform(table["lower"], table["upper"]))


def _code(table: Table, value: Any) -> float:
    return listed(table).index(value) if listed(table) else float(value)


def _value(table: Table, code: float) -> Any:
    if options := table.get("choices") or table.get("values"):
        return options[round(code)]
    grain = table.get("granularity")
    return np.float64(grain * round(code / grain) if grain else code)
