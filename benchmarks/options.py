"""The command line, and the variants of polymads that it asks for."""

import argparse
import os
import re
import tomllib
from collections.abc import Collection
from pathlib import Path

from .board import BASELINE
from .kinds import KINDS
from .problem import Table
from .store import BenchmarkError

DEFAULT = "polymads"
_PEERS = sorted({label for kind in KINDS.values() for label in kind.peers})


def parser(studies: Collection[str]) -> argparse.ArgumentParser:
    """Of `python -m benchmarks`."""
    made = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description="Scores polymads beside its baseline and peers. See benchmarks/README.md.",
    )
    add = made.add_argument
    add("--kinds", nargs="+", choices=KINDS, metavar="KIND", help=f"among {', '.join(KINDS)}")
    add("--part", choices=("check", "tuning"), default="check", help="default: check")
    add("--full", action="store_true", help="run the whole part, not its quick subset")
    add("--match", type=_pattern, default="", metavar="REGEX", help="only problems so named")
    add("--seeds", type=_count, default=3, help="of polymads; 0 shows only what is stored")
    add("--jobs", type=_count, default=os.cpu_count() or 1, help="runs at a time")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="an option of minimize")
    add("--strategies", type=Path, metavar="TOML", help="run each table of options in this file")
    add("--plugins", action="append", default=[], type=Path, metavar="DIR", help="search it first")
    add("--each", action="store_true", help="also print every problem's figures")
    add("--record", action="store_true", help="store these runs as the baseline")
    add("--rerun", nargs="+", default=[], choices=_PEERS, metavar="PEER", help="run it again")
    add("--update-best", action="store_true", help="afterwards lower the best known values")
    add("--study", nargs="+", choices=studies, metavar="NAME", help=f"among {', '.join(studies)}")
    add("--picture", type=Path, metavar="SVG", help="where the study `profiles` draws")
    add("--against", type=Path, metavar="DIR", help="the other build, for `speed-against`")
    return made


def check(options: argparse.Namespace) -> None:
    """Refuses what would fail late, or store a misleading baseline."""
    if options.jobs < 1:
        raise BenchmarkError("--jobs must be at least 1")
    if options.record and (options.set or options.strategies or options.match.pattern):
        raise BenchmarkError("--record takes the plain default: no --set, --strategies or --match")
    if options.record and options.seeds < 2:
        raise BenchmarkError("--record needs at least 2 seeds, to give a spread")
    if options.picture and not options.picture.parent.is_dir():
        raise BenchmarkError(f"--picture: there is no folder {options.picture.parent}")
    if options.study and (options.set or options.strategies or options.plugins):
        raise BenchmarkError("--study takes the plain default: no --set, --strategies or --plugins")
    for folder in options.plugins:
        if not folder.is_dir():
            raise BenchmarkError(f"--plugins: there is no folder {folder}")


def variants(options: argparse.Namespace, kind: str) -> dict[str, Table]:
    """The options of `minimize` for each variant that is to run on a kind, by its label."""
    common: Table = {"plugins": list(map(str, options.plugins))} if options.plugins else {}
    for setting in options.set:
        common = _merged(common, _setting(setting))
    tables = _read(options.strategies) if options.strategies else {DEFAULT: {}}
    chosen = {label: it for label, it in tables.items() if kind in it.pop("kinds", [kind])}
    return {label: _merged(table, common) for label, table in chosen.items() if options.seeds}


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"`{text}` is not a count")
    return int(text)


def _pattern(text: str) -> re.Pattern[str]:
    try:
        return re.compile(text)
    except re.error as error:
        raise argparse.ArgumentTypeError(str(error)) from error


def _setting(text: str) -> Table:
    """A line of TOML, in which a string needs no quotes."""
    key, equals, value = text.partition("=")
    for line in (text, f"{key}='{value}'") if equals else ():
        try:
            return tomllib.loads(line)
        except tomllib.TOMLDecodeError:
            continue
    raise BenchmarkError(f"--set: `{text}` is not KEY=VALUE")


def _merged(table: Table, changes: Table) -> Table:
    merged = table | changes
    for key in table.keys() & changes.keys():
        if isinstance(table[key], dict) and isinstance(changes[key], dict):
            merged[key] = _merged(table[key], changes[key])
    return merged


def _read(path: Path) -> dict[str, Table]:
    try:
        tables = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeError) as error:
        raise BenchmarkError(f"{path}: {error}") from error
    for label, table in tables.items():
        if label in (BASELINE, *_PEERS) or not isinstance(table, dict):
            raise BenchmarkError(f"{path}: `{label}` must be a new label for a table")
        kinds = table.get("kinds", [])
        if not isinstance(kinds, list) or any(kind not in list(KINDS) for kind in kinds):
            raise BenchmarkError(f"{path}: the `kinds` of `{label}` must list kinds of problem")
    return tables
