"""The cases under which every point is evaluated."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, TypeAlias

from . import _native

Case: TypeAlias = Mapping[str, Any]

#: The options that judge the history in Python, which knows nothing of cases, with what to do.
_REFUSED = {"fatol": "give tol", "constraint_tolerance": "give each of the outputs a tolerance"}


def read(options: Mapping[str, Any]) -> list[Case]:
    if "cases" not in options:
        return []
    cases = options["cases"]
    if isinstance(cases, Mapping) and set(cases) == {"file"}:
        rows = _native.read_cases(cases["file"])
        cases = [dict([("name", name), *numbers, *texts]) for name, numbers, texts in rows]
    if not (isinstance(cases, Sequence) and all(isinstance(case, Mapping) for case in cases)):
        raise TypeError(f"cases must be a list with a dict for each case, not {cases!r}")
    if not cases:
        raise ValueError("cases must not be empty")
    for name, advice in _REFUSED.items():
        if name in options:
            raise ValueError(f"{name} cannot go with cases; {advice}")
    return list(cases)


def tables(cases: Sequence[Case]) -> list[dict[str, Any]]:
    """Their names and numbers, which formulas and the journal know. The rest is the function's."""
    return [
        {key: float(value) for key, value in case.items() if isinstance(value, Real)}
        | {"name": str(case.get("name", f"case{number}"))}
        for number, case in enumerate(cases, 1)
    ]
