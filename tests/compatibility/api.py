"""Finds the changes to public Rust interfaces that would break a program.

It reads rustdoc's JSON and states each interface as facts about public paths, so an item may move
to another module or crate as long as its old paths reach it. A program relies on what an interface
*offers*, so no offer may go. It had to meet what a trait *demands*, so no demand may come.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cache

from notation import Json, Notation, variant

# The compiler infers these, but no stable program can name them.
UNSTABLE_TRAITS = ("Freeze", "UnsafeUnpin")

# Where an item is defined, which may be in a private module.
Definition = tuple[str, ...]
# A public path, and something that holds of it.
Fact = tuple[str, str]


@dataclass
class Item:
    """An entry of a crate's documentation."""

    crate: Json
    entry: Json

    def __post_init__(self) -> None:
        self.name: str = self.entry["name"]
        self.kind, self.details = variant(self.entry["inner"])

    def others(self, ids: Iterable[int | None]) -> list["Item"]:
        """Those of `ids` that are public."""
        entries = (self.crate["index"].get(str(id)) for id in ids)
        return [Item(self.crate, entry) for entry in entries if entry]

    @property
    def is_exhaustive(self) -> bool:
        return "non_exhaustive" not in self.entry["attrs"]


def definition(crate: Json, id: int | None) -> Definition:
    """The item's kind and its path. A macro and a function may have one path."""
    summary = crate["paths"].get(str(id))
    return (summary["kind"], *summary["path"]) if summary else ()


class Interface:
    """What some crates offer and demand."""

    def __init__(
        self,
        crates: Iterable[str],
        documentation: Callable[[str], Json | None],
        earlier: "Interface | None" = None,
    ) -> None:
        """`documentation` gives `None` for a crate of others, whose items count by name alone."""
        self._documentation = cache(documentation)
        self._definitions = cache(self._definitions_in)
        self.offers: set[Fact] = set()
        self.demands: set[Fact] = set()
        self._items: list[tuple[str, Item]] = []
        for name in crates:
            if crate := self._documentation(name):
                self._reach(name, Item(crate, crate["index"][str(crate["root"])]))
        self.paths = {path for path, _ in self._items}

        # An item with several paths goes by the first, and by one that it had earlier if it can.
        known = earlier.paths if earlier else self.paths
        self._names: dict[Definition, str] = {}
        for path, item in sorted(self._items, key=lambda pair: (pair[0] not in known, pair[0])):
            self._names.setdefault(definition(item.crate, item.entry["id"]), path)
        for path, item in self._items:
            self._describe(path, item)

    def breaks_since(self, earlier: "Interface") -> set[str]:
        """A line for each change that could break a program written against `earlier`."""
        lost = {f"{path} no longer {fact}" for path, fact in earlier.offers - self.offers}
        new = self.demands - earlier.demands
        return lost | {f"{path} now {fact}" for path, fact in new if path in earlier.paths}

    def _definitions_in(self, name: str) -> dict[Definition, Item]:
        crate = self._documentation(name)
        entries = crate["index"].values() if crate else ()
        return {definition(crate, entry["id"]): Item(crate, entry) for entry in entries}

    def _reach(self, path: str, item: Item) -> None:
        self._items.append((path, item))
        if item.kind == "module":
            self._enter(path, item)

    def _enter(self, path: str, module: Item) -> None:
        for item in module.others(module.details.get("items", ())):
            if item.kind != "use":
                self._reach(f"{path}::{item.name}", item)
                continue
            place, name = definition(item.crate, item.details["id"]), item.details["name"]
            local = item.others([item.details["id"]])
            target = local[0] if local else place and self._definitions(place[1]).get(place)
            if not target:
                self.offers.add((f"{path}::{name}", f"is {'::'.join(place[1:])}"))
            elif item.details["is_glob"]:
                self._enter(path, target)
            else:
                self._reach(f"{path}::{name}", target)

    def _describe(self, path: str, item: Item) -> None:
        self.offers.update((path, fact) for fact in self._facts(path, item))

    def _notation(self, item: Item) -> Notation:
        def name(id: int) -> str:
            place = definition(item.crate, id)
            return self._names.get(place) or "::".join(place[1:])

        return Notation(name)

    def _facts(self, path: str, item: Item) -> Iterator[str]:
        notation, details = self._notation(item), item.details
        yield f"is {notation.declaration(item.kind, details)}"
        for attribute in item.entry["attrs"]:
            if isinstance(attribute, dict) and "repr" in attribute:
                yield f"has the representation {attribute['repr']}"
        match item.kind:
            case "function" if details["header"]["is_const"]:
                yield "is const"
            case "struct" | "variant":
                yield from self._fields(item)
            case "enum":
                yield from self._variants(path, item)
            case "trait":
                yield from self._members(path, item)
        if item.kind in ("struct", "enum", "union", "trait"):
            for block in item.others(details.get("impls") or details.get("implementations", ())):
                yield from self._implementation(path, block)

    def _fields(self, item: Item) -> Iterator[str]:
        shape, details = variant(item.details["kind"])
        ids = details["fields"] if isinstance(details, dict) else details or []
        fields, notation = item.others(ids), self._notation(item)
        yield from (f"has the field {it.name}: {notation.type(it.details)}" for it in fields)
        is_open = isinstance(details, dict) and details["has_stripped_fields"]
        if item.is_exhaustive and not is_open and len(fields) == len(ids):
            yield f"can be built ({shape}) from [{', '.join(sorted(it.name for it in fields))}]"

    def _variants(self, path: str, item: Item) -> Iterator[str]:
        variants = item.others(item.details["variants"])
        can_be_cast = all(it.details["kind"] == "plain" for it in variants)
        number = -1
        for it in variants:
            self._describe(f"{path}::{it.name}", it)
            stated = it.details["discriminant"]
            number = int(stated["value"]) if stated else number + 1
            if can_be_cast:
                yield f"numbers {it.name} as {number}"
        if item.is_exhaustive and not item.details["has_stripped_variants"]:
            yield f"can be matched by [{', '.join(sorted(it.name for it in variants))}]"

    def _members(self, path: str, item: Item) -> Iterator[str]:
        for member in item.others(item.details["items"]):
            self._describe(f"{path}::{member.name}", member)
            default = {"function": "has_body", "assoc_const": "value"}.get(member.kind, "type")
            if not member.details[default]:
                self.demands.add((path, f"demands {member.name}"))
        if item.details["is_dyn_compatible"]:
            yield "can be a trait object"

    def _implementation(self, path: str, block: Item) -> Iterator[str]:
        details, notation = block.details, self._notation(block)
        members = block.others(details["items"])
        head = f"{notation.generics(details['generics'])} for {notation.type(details['for'])}"
        if details["trait"] is None:
            for member in members:
                self._describe(f"{path}::{member.name}", member)
                yield f"has {member.name}{head}"
        elif not details["blanket_impl"] and not details["is_negative"]:
            trait = notation.path(details["trait"])
            if not trait.endswith(UNSTABLE_TRAITS):
                yield f"implements {trait}{head}"
                for it in members:
                    if it.kind == "assoc_type":
                        yield f"has {trait}::{it.name} = {notation.type(it.details['type'])}{head}"
