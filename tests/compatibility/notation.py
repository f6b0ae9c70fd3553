"""Writes the types of rustdoc's JSON much as Rust does, so that they can be compared and read."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

Json = Any


def variant(value: Json) -> tuple[str, Json]:
    """The name and the contents of a serialized enum."""
    return (value, None) if isinstance(value, str) else next(iter(value.items()))


def listed(parts: Iterable[str], around: str = "{}", between: str = ", ") -> str:
    """The parts that are not empty, put into `around`; or nothing if there are none."""
    text = between.join(filter(None, parts))
    return around.format(text) if text else ""


@dataclass
class Notation:
    """Leaves out what no caller depends on, such as the names of a function's parameters."""

    # What to call the item that has this id.
    name: Callable[[int], str]

    def declaration(self, kind: str, details: Json) -> str:
        match kind:
            case "function":
                return self.function(details) + self.generics(details["generics"])
            case "constant" | "static" | "assoc_const":
                return f"{kind}: {self.type(details['type'])}"
            case "type_alias":
                return f"type = {self.type(details['type'])}{self.generics(details['generics'])}"
            case "struct" | "enum" | "union":
                return kind + self.generics(details["generics"])
            case "trait" | "assoc_type":
                head = "unsafe " * details.get("is_unsafe", False) + kind
                bounds = listed([self.bounds(details["bounds"])], ": {}")
                return head + bounds + self.generics(details["generics"])
        return kind

    def function(self, details: Json) -> str:
        header, signature = details["header"], details["sig"]
        words = [word for word in ("async", "unsafe") if header[f"is_{word}"]]
        words += [] if header["abi"] == "Rust" else [f"extern {variant(header['abi'])[0]}"]
        inputs = (type for _, type in signature["inputs"])
        return " ".join([*words, "fn"]) + self.call(inputs, signature["output"])

    def call(self, inputs: Iterable[Json], output: Json) -> str:
        result = f" -> {self.type(output)}" if output else ""
        return f"({listed(map(self.type, inputs))}){result}"

    def type(self, value: Json) -> str:
        kind, it = variant(value)
        match kind:
            case "primitive" | "generic":
                return str(it)
            case "resolved_path":
                return self.path(it)
            case "borrowed_ref":
                words = [it["lifetime"], "mut" * it["is_mutable"], self.type(it["type"])]
                return listed(words, "&{}", " ")
            case "raw_pointer":
                return f"*{'mut' if it['is_mutable'] else 'const'} {self.type(it['type'])}"
            case "slice":
                return f"[{self.type(it)}]"
            case "array":
                return f"[{self.type(it['type'])}; {it['len']}]"
            case "tuple":
                return self.call(it, None)
            case "function_pointer":
                return self.function(it)
            case "impl_trait":
                return f"impl {self.bounds(it)}"
            case "dyn_trait":
                traits = sorted(self.path(bound["trait"]) for bound in it["traits"])
                return listed([*traits, it["lifetime"]], "dyn {}", " + ")
            case "qualified_path":
                return f"{self.type(it['self_type'])}::{it['name']}"
        raise ValueError(f"a type of an unknown form: {value}")

    def path(self, path: Json) -> str:
        name = self.name(path["id"])
        if not path["args"]:
            return name
        kind, it = variant(path["args"])
        if kind == "parenthesized":
            return name + self.call(it["inputs"], it["output"])
        constraints = (f"{c['name']} = {self.argument(c['binding'])}" for c in it["constraints"])
        return name + listed([*map(self.argument, it["args"]), *constraints], "<{}>")

    def argument(self, value: Json) -> str:
        kind, it = variant(value)
        match kind:
            case "lifetime":
                return "" if it == "'_" else str(it)
            case "type":
                return self.type(it)
            case "const" | "constant":
                return str(it["expr"])
            case "equality":
                return self.argument(it)
            case "constraint":
                return f"impl {self.bounds(it)}"
        raise ValueError(f"an argument of an unknown form: {value}")

    def bounds(self, bounds: Json) -> str:
        def bound(kind: str, it: Json) -> str:
            if kind != "trait_bound":
                return str(it)
            return "?" * (it["modifier"] == "maybe") + self.path(it["trait"])

        return " + ".join(sorted(bound(*variant(it)) for it in bounds))

    def generics(self, generics: Json) -> str:
        """The parameters, and their bounds whether they stand beside them or after `where`."""
        names, conditions = [], []
        for parameter in generics["params"]:
            kind, it = variant(parameter["kind"])
            if it.get("is_synthetic"):
                continue
            default = f" = {self.type(it['default'])}" if kind == "type" and it["default"] else ""
            names.append(parameter["name"] + default)
            bounds = self.bounds(it.get("bounds", ())) or " + ".join(it.get("outlives", ()))
            conditions.append(bounds and f"{parameter['name']}: {bounds}")
        for kind, it in map(variant, generics["where_predicates"]):
            if kind == "bound_predicate":
                conditions.append(f"{self.type(it['type'])}: {self.bounds(it['bounds'])}")
            else:
                conditions.append(f"{it['lifetime']}: {' + '.join(it['outlives'])}")
        return listed(names, " <{}>") + listed(sorted(conditions), " where {}")
