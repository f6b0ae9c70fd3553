"""Between a point's coordinates and its variables by name, with choices as labels."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import count, takewhile
from numbers import Real
from typing import Any

import numpy as np

from . import _native
from ._arrays import Array
from ._plain import plain


class Label(str):
    """A choice's label. Its properties are attributes, as in ``material.density``."""


class ByName(dict[str, Any]):
    """Values by name. A vector's name gives its elements ``name.1``, ``name.2``... as an array."""

    def __missing__(self, name: str) -> Any:
        names = takewhile(self.__contains__, (f"{name}.{number}" for number in count(1)))
        if not (elements := [self[it] for it in names]):
            raise KeyError(name)
        return np.stack(elements, axis=-1)


class Naming:
    """From the host's description of the variables, and the caller's tables if there are any."""

    def __init__(
        self,
        described: Sequence[Any],
        tables: Sequence[Mapping[str, Any]] = (),
        constants: Mapping[str, Any] | None = None,
    ) -> None:
        self.names: list[str] = [name for name, _, _ in described]
        self._is_whole = [is_whole for _, _, is_whole in described]
        #: What each coordinate of a choice stands for.
        self._choices: list[list[Any]] = [list(map(_label, it)) for _, it, _ in described]
        for place, table in enumerate(it for own in tables for it in _elements(own)):
            if isinstance(given := table.get("choices"), list):
                pairs = zip(self._choices[place], given, strict=True)
                self._choices[place] = [own if _is_table(it) else it for own, it in pairs]
            given = plain(table.get("values"))
            if isinstance(given, list) and "deviation" not in table:
                self._is_whole[place] = all(isinstance(value, int) for value in given)
        sizes = {table["name"]: table["size"] for table in tables if "size" in table}
        sizes |= {name: len(it) for name, it in (constants or {}).items() if isinstance(it, list)}
        #: The vector that each element belongs to.
        self._vectors = {f"{name}.{i + 1}": name for name in sizes for i in range(sizes[name])}

    def named(self, x: Array) -> dict[str, Any]:
        """A vector is an array: of numbers, or of labels."""
        named: dict[str, Any] = {}
        kinds = zip(self.names, x.tolist(), self._choices, self._is_whole, strict=True)
        for name, number, choices, is_whole in kinds:
            value = choices[int(number)] if choices else round(number) if is_whole else number
            if name in self._vectors:
                named.setdefault(self._vectors[name], []).append(value)
            else:
                named[name] = value
        for name in set(self._vectors.values()):
            is_numeric = all(isinstance(it, Real) for it in named[name])
            named[name] = np.array(named[name]) if is_numeric else _objects(named[name])
        return named

    def columns(self, points: Array) -> dict[str, Any]:
        """For each variable an array over the points: of numbers, or of labels."""
        columns = zip(self.names, points.T, self._choices, strict=True)
        return ByName(
            (name, _objects(it)[column.astype(int)] if it else column)
            for name, column, it in columns
        )

    def point(self, named: Mapping[str, Any]) -> Array:
        named = dict(named)
        for name, size in Counter(self._vectors.values()).items():
            if name in named and np.shape(named[name]) != (size,):
                raise ValueError(f"{name!r} must have {size} values, not {named[name]!r}")
            named |= {f"{name}.{i}": it for i, it in enumerate(named.get(name, ()), 1)}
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
        if isinstance(choices := table.get("choices"), list):
            is_nested = "size" in table and _is_nested(choices)
            table["choices"] = list(map(_labels, choices)) if is_nested else _labels(choices)
            if "size" in table and isinstance(table.get("start"), list):
                table["start"] = list(map(text_of, table["start"]))
            elif "start" in table:
                table["start"] = text_of(given["start"])
        found.append(plain(table))
    return found


def _elements(given: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """A table for each of a vector's elements, with its own `choices` or `values`."""
    table = {key: _listed(value) for key, value in given.items()}
    nested = [
        key for key in ("choices", "values") if "size" in table and _is_nested(table.get(key))
    ]
    for place in range(table.get("size", 1)):
        yield table | {key: _listed(table[key][place]) for key in nested}


def _is_nested(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(it, list | np.ndarray) for it in value)


def _labels(choices: Sequence[Any]) -> list[Any]:
    return [it if _is_table(it) else text_of(it) for it in choices]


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
