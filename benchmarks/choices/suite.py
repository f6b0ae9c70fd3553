"""The shape that the formulas of Cat-Suite (Hallé-Hannan, Audet and others 2025) share."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ..peers.problems import Vector
from .family import Family, choice, real

Ends = Sequence[tuple[float, float]]
#: Of the choices' numbers, the integers and the reals.
Formula = Callable[[list[int], Vector, Vector], Sequence[float]]


def family(formula: Formula, counts: Sequence[int], integers: Ends, reals: Ends) -> Family:
    """With so many labels for each choice, and these bounds."""

    def function(named: Mapping[str, Any]) -> Sequence[float]:
        return formula(
            [int(named[f"c{k}"]["name"]) for k in range(len(counts))],
            np.array([named[f"i{k}"] for k in range(len(integers))]),
            np.array([named[f"x{k}"] for k in range(len(reals))]),
        )

    variables = [choice(f"c{k}", count) for k, count in enumerate(counts)]
    variables += [real(f"i{k}", *ends, granularity=1) for k, ends in enumerate(integers)]
    return Family(variables + [real(f"x{k}", *ends) for k, ends in enumerate(reals)], function)
