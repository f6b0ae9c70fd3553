"""The file that names the strategies of polymads to compare."""

import tomllib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from .stored import BenchmarkError

GROUPS = ("headline", "presets", "ablations")
#: The [strategy] tables, by group and then by label.
Strategies = dict[str, dict[str, dict[str, Any]]]


def read(path: Path, groups: Sequence[str], peers: Iterable[str]) -> Strategies:
    """The strategies of these groups. No label may be a peer's."""
    try:
        written = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeError) as error:
        raise BenchmarkError(f"{path}: {error}") from error
    labels = set(peers)
    for group, members in written.items():
        if group not in GROUPS or not isinstance(members, dict):
            raise BenchmarkError(f"{path}: `{group}` is none of the tables {', '.join(GROUPS)}")
        for label, strategy in members.items():
            if label in labels or not isinstance(strategy, dict):
                raise BenchmarkError(f"{path}: `{label}` must be a new label for a table")
            labels.add(label)
    return {group: written.get(group, {}) if group in groups else {} for group in GROUPS}
