"""The levels at which the function can be evaluated."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple, TypeAlias

from ._naming import text_of

Level: TypeAlias = Mapping[str, Any]


class Fidelity(NamedTuple):
    """The level of one trial."""

    level: Level
    is_truth: bool


def read(options: Mapping[str, Any]) -> list[Level]:
    if "fidelities" not in options:
        return []
    levels = options["fidelities"]
    if not (isinstance(levels, Sequence) and all(isinstance(it, Mapping) for it in levels)):
        raise TypeError(f"fidelities must be a list with a dict for each level, not {levels!r}")
    return list(levels)


def tables(levels: Sequence[Level]) -> list[dict[str, Any]]:
    """As a problem file has them. The values of a key that is not always a number become labels."""
    texts = {key for it in levels for key, value in it.items() if not isinstance(value, Real)}
    texts = (texts | {"name"}) - {"cost"}

    def written(key: str, value: Any) -> Any:
        if key in texts:
            is_plain = isinstance(value, str | Real | tuple | list) or hasattr(value, "__name__")
            # Another object's text may hold its address, which differs when a run is resumed.
            return text_of(value) if is_plain else type(value).__name__
        return float(value) if isinstance(value, Real) else value

    return [{key: written(key, value) for key, value in level.items()} for level in levels]
