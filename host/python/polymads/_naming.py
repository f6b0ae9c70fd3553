"""Between a point's coordinates and its variables by name, with choices as labels."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from . import _native
from ._arrays import Array
from ._plain import plain


class Label(str):
    """A choice's label. Its properties are attributes, as in ``material.density``."""


class Naming:
    """From the host's description of the variables, and the caller's tables if there are any."""

    def __init__(self, described: Sequence[Any], tables: Sequence[Mapping[str, Any]] = ()) -> None:
        self.names: list[str] = [name for name, _, _ in described]
        self._is_whole = [is_whole for _, _, is_whole in described]
        #: What each coordinate of a choice stands for.
        self._choices: list[list[Any]] = [list(map(_label, it)) for _, it, _ in described]
        for place, table in enumerate(tables):
            if isinstance(given := _listed(table.get("choices")), list):
                pairs = zip(self._choices[place], given, strict=True)
                self._choices[place] = [own if _is_table(it) else it for own, it in pairs]
            given = plain(_listed(table.get("values")))
            if isinstance(given, list) and "deviation" not in table:
                self._is_whole[place] = all(isinstance(value, int) for value in given)

    def named(self, x: Array) -> dict[str, Any]:
        kinds = zip(self.names, x.tolist(), self._choices, self._is_whole, strict=True)
        return {
            name: choices[int(value)] if choices else round(value) if is_whole else value
            for name, value, choices, is_whole in kinds
        }

    def columns(self, points: Array) -> dict[str, Any]:
        """For each variable an array over the points: of numbers, or of labels."""
        columns = zip(self.names, points.T, self._choices, strict=True)
        return {
            name: _objects(it)[column.astype(int)] if it else column for name, column, it in columns
        }

    def point(self, named: Mapping[str, Any]) -> Array:
        if missing := [name for name in self.names if name not in named]:
            raise ValueError(f"the point has no value of {missing[0]!r}")
        pairs = zip(self.names, self._choices, strict=True)
        return np.array(
            [_place(name, named[name], it) if it else named[name] for name, it in pairs], float
        )


def tables(variables: Any) -> list[dict[str, Any]]:
    """The caller's variables as a problem file has them, in which any object is its label."""
    if not (isinstance(variables, Sequence) and all(map(_is_table, variables))):
        raise TypeError(f"variables must be a list with a dict for each, not {variables!r}")
    found = []
    for given in variables:
        table = {key: _listed(value) for key, value in given.items()}
        if isinstance(table.get("choices"), list):
            table["choices"] = [it if _is_table(it) else text_of(it) for it in table["choices"]]
            table |= {"start": text_of(given["start"])} if "start" in given else {}
        found.append(plain(table))
    return found


def text_of(choice: Any) -> str:
    """The label under which an object stands in the journal."""
    if _is_table(choice):
        return str(choice.get("name"))
    return str(choice if isinstance(choice, str | Real) else getattr(choice, "__name__", choice))


def _is_table(value: Any) -> bool:
    return isinstance(value, Mapping)


def _listed(value: Any) -> Any:
    return list(value) if isinstance(value, tuple | range | np.ndarray) else value


def _label(described: Any) -> Label:
    name, numbers, texts = described
    label = Label(name)
    vars(label).update([*numbers, *texts])
    return label


def _objects(items: list[Any]) -> Any:
    return np.fromiter(items, object, len(items))


def _place(name: str, given: Any, choices: list[Any]) -> int:
    labels = [text_of(choice) for choice in choices]
    if (label := text_of(given)) in labels:
        return labels.index(label)
    question = _native.did_you_mean(label, labels)
    advice = f"; {question}" if question else ""
    raise ValueError(f"{label!r} is none of the choices of {name!r}{advice}")
