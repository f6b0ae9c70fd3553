"""Strategies in Python that an experiment file names, with their options and their checksums."""

import copy
import importlib
import importlib.util
import inspect
import os
import pickle
import sys
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from ._adapters import METHODS, Adapter, understood_ids
from ._options import Offer
from ._plain import plain

#: An option of every part. Stored results know a strategy by its options, so they see a change.
_CHECKSUM = "checksum"


def offers(parts: Any) -> list[Offer]:
    """What the extension needs to offer each part as ``python:NAME``, under each kind it fits."""
    found = dict[str, Any]()
    for name, part in _named(parts):
        if found.setdefault(name, part) is not part:
            raise ValueError(f"two parts are called {name}; give a dict of names and parts")
    offered: list[Offer] = []
    for name, part in found.items():
        if not (kinds := _kinds(part)):
            methods = ", ".join(dict.fromkeys(names[-1] for names in METHODS.values()))
            raise TypeError(f"{part!r} is no strategy: it has none of the methods {methods}")
        options = {**_options(part), _CHECKSUM: _checksum(part)}
        ids = understood_ids(_class_of(part) if isinstance(part, partial) else part)
        offered += [(kind, f"python:{name}", partial(_start, part), options, ids) for kind in kinds]
    return offered


def _start(part: Any, setup: Mapping[str, Any], /, **options: Any) -> Adapter:
    """Each run gets an object of its own, since several go on at a time."""
    del options[_CHECKSUM]
    is_recipe = isinstance(part, type | partial)
    return Adapter(part(**options) if is_recipe else copy.deepcopy(part), setup)


def _named(parts: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(parts, Mapping):
        yield from parts.items()
    elif isinstance(parts, str | os.PathLike | ModuleType):
        module = parts if isinstance(parts, ModuleType) else _load(os.fspath(parts))
        classes = [
            (name, value)
            for name, value in vars(module).items()
            if isinstance(value, type) and _kinds(value) and not name.startswith("_")
            if not value.__module__.startswith("polymads.")
        ]
        if not classes:
            raise ValueError(f"{parts} has no class with the methods of a strategy")
        yield from classes
    elif isinstance(parts, Iterable) and not _kinds(parts):
        for part in parts:
            yield from _named(part)
    else:
        yield _class_of(parts).__name__, parts


def _load(name: str) -> ModuleType:
    """A module by its name, or a file, which may import its neighbours as a script may."""
    path = Path(name)
    if path.suffix.lower() != ".py":
        try:
            return importlib.import_module(name)
        except ModuleNotFoundError as error:
            if not f"{name}.".startswith(f"{error.name}."):
                raise
            raise ValueError(f"{name} is neither a .py file nor a module") from None
    # Under a name of its own, so that a file such as random.py replaces no module.
    spec = importlib.util.spec_from_file_location(f"_polymads_parts_{path.stem}", path)
    if not (path.is_file() and spec and spec.loader):
        raise ValueError(f"there is no Python file {name}")
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    if (folder := str(path.resolve().parent)) not in sys.path:
        sys.path.append(folder)
    # Not from cached bytecode, which misses an edit within the same second.
    exec(compile(path.read_bytes(), os.path.abspath(path), "exec"), vars(module))
    return module


def _class_of(part: Any) -> type:
    maker = part.func if isinstance(part, partial) else part
    return maker if isinstance(maker, type) else type(maker)


def _kinds(part: Any) -> list[str]:
    holder = _class_of(part) if isinstance(part, partial) else part
    return [
        kind
        for kind, methods in METHODS.items()
        if all(callable(getattr(holder, method, None)) for method in methods)
    ]


def _options(part: Any) -> dict[str, Any]:
    """The constructor's keywords whose defaults an experiment file could write."""
    if not isinstance(part, type | partial):
        return {}
    return {
        name: default
        for name, parameter in inspect.signature(part).parameters.items()
        if parameter.kind is not parameter.POSITIONAL_ONLY and name not in ("name", _CHECKSUM)
        if _is_writable(default := plain(parameter.default))
    }


def _is_writable(value: Any) -> bool:
    if isinstance(value, list):
        return all(isinstance(item, float) for item in value)
    return isinstance(value, int | float | str)


def _checksum(part: Any) -> str:
    """Of the code of its class and of that class's bases, and of what the part was given."""
    pieces = [piece for base in _class_of(part).__mro__[:-1] for piece in _code(base)]
    if isinstance(part, partial):
        pieces += map(_state, [*part.args, *sorted(part.keywords.items())])
    elif not isinstance(part, type):
        pieces += map(_state, sorted(getattr(part, "__dict__", {}).items()))
    return f"{zlib.crc32(b''.join(pieces)):08x}"


def _code(owner: type) -> Iterator[bytes]:
    """The file that defines a class, or its methods' bytecode if it was typed in a notebook."""
    if owner.__module__.partition(".")[0] in {"polymads", *sys.stdlib_module_names}:
        return
    with suppress(OSError, TypeError):
        yield Path(inspect.getfile(owner)).read_bytes().replace(b"\r\n", b"\n")
        return
    for method in vars(owner).values():
        yield from _instructions(getattr(method, "__code__", None))


def _instructions(code: Any) -> Iterator[bytes]:
    if isinstance(code, CodeType):
        yield code.co_code + repr(code.co_names).encode()
        for constant in code.co_consts:
            yield from _instructions(constant)
    elif isinstance(code, int | float | str | tuple):
        yield repr(code).encode()


def _state(value: Any) -> bytes:
    try:
        return pickle.dumps(value, protocol=4)
    except Exception:  # A lambda or an open file, whose text would hold an address.
        return type(value).__name__.encode()
