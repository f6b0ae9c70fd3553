"""A function of mixed variables, and how an instance presents it to a solver."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..problem import Blackbox, Table, Vector, encode, listed

#: Gives the objective, and then the inequalities (≤ 0).
Function = Callable[[Mapping[str, Any]], Sequence[float]]
#: The same, from the choices' numbers, the integers and the reals.
Formula = Callable[[list[int], Vector, Vector], Sequence[float]]
Ends = Sequence[tuple[float, float]]


@dataclass(frozen=True)
class Family:
    """A function and its variables. Every choice is a table with a name."""

    variables: Sequence[Table]
    function: Function


def choice(name: str, count: int, **more: Any) -> Table:
    """A choice among so many, each of which the function gets as its number."""
    return {"name": name, "choices": [{"name": str(label)} for label in range(count)], **more}


def real(name: str, lower: float, upper: float, **more: Any) -> Table:
    """A variable between bounds."""
    return {"name": name, "lower": lower, "upper": upper, **more}


def family(formula: Formula, counts: Sequence[int], integers: Ends, reals: Ends) -> Family:
    """A formula of Cat-Suite, with so many labels for each choice, and these bounds."""

    def function(named: Mapping[str, Any]) -> Sequence[float]:
        return formula(
            [int(named[f"c{k}"]["name"]) for k in range(len(counts))],
            np.array([named[f"i{k}"] for k in range(len(integers))]),
            np.array([named[f"x{k}"] for k in range(len(reals))]),
        )

    variables = [choice(f"c{k}", count) for k, count in enumerate(counts)]
    variables += [real(f"i{k}", *ends, granularity=1) for k, ends in enumerate(integers)]
    return Family(variables + [real(f"x{k}", *ends) for k, ends in enumerate(reals)], function)


def present(family: Family, start_seed: int, order_seed: int) -> Blackbox:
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
    start = encode(variables, {table["name"]: table["start"] for table in variables})
    steps = [1 if listed(table) else table.get("granularity", 0) for table in variables]
    count = len(evaluate(start)) - 1
    return Blackbox(start, lower, upper, evaluate, count, granularity=steps, variables=variables)


def _draw(table: Table, random: np.random.Generator) -> Any:
    if options := listed(table):
        return options[random.integers(len(options))]
    if grain := table.get("granularity"):
        ends = round(table["lower"] / grain), round(table["upper"] / grain)
        return grain * int(random.integers(*ends, endpoint=True))
    return float(random.uniform(table["lower"], table["upper"]))


def _value(table: Table, code: float) -> Any:
    if options := table.get("choices") or table.get("values"):
        return options[round(code)]
    grain = table.get("granularity")
    return np.float64(grain * round(code / grain) if grain else code)
