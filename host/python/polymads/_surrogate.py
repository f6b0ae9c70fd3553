"""A cheap function that stands in for the objective."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ._cases import Case
from ._constraints import Constraint
from ._function import Function
from ._naming import Naming
from ._outputs import Objective


def bind(settings: dict[str, Any], args: Sequence[Any], kwargs: Mapping[str, Any]) -> None:
    """Give the surrogate, if there is one, the further arguments that the objective gets."""
    if callable(function := settings.get("surrogate")):
        settings["surrogate"] = lambda *first: function(*first, *args, **kwargs)


def read(
    options: Mapping[str, Any],
    head: Objective,
    constraints: Sequence[Constraint],
    cases: Sequence[Case],
    naming: Naming | None,
    dimension: int,
) -> Callable[[list[float], int], list[float]] | None:
    """What gives the surrogate's raw outputs at a point, under the case with that place."""
    if "surrogate" not in options:
        return None
    if not callable(options["surrogate"]):
        raise TypeError(f"surrogate must be callable, not {options['surrogate']!r}")
    joint = [each for each in constraints if each.function is None]
    function = Function(options["surrogate"], (), head, joint, cases, False, False, naming)

    def estimate(x: list[float], case: int) -> list[float]:
        reply = function((0, np.array(x[:dimension]), case, None))
        outputs, given = list(reply.values), iter(reply.constraints or ())
        for each in constraints:
            # A constraint's own function may be dear, so the correction alone models it.
            outputs += each.simulated(np.zeros(each.size or 0) if each.function else next(given))
        return outputs

    return estimate
