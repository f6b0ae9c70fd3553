"""The options that the comparisons with a check part, peers and groups of strategies share."""

import argparse
from collections.abc import Collection
from pathlib import Path

from .strategies import GROUPS


def comparison_parser(
    name: str, description: str, peers: Collection[str]
) -> argparse.ArgumentParser:
    """For the package `benchmarks.NAME`, whose folder has a strategies.toml."""
    parser = argparse.ArgumentParser(prog=f"python -m benchmarks.{name}", description=description)
    add = parser.add_argument
    add("--part", choices=("check", "tuning"), default="check", help="default: check")
    add("--peers", nargs="*", choices=peers, default=list(peers))
    add("--groups", nargs="*", choices=GROUPS, default=["headline"], help="to run")
    add("--strategies", type=Path, default=Path(__file__).parents[1] / name / "strategies.toml")
    add("--jobs", type=int, default=1, help="runs at a time")
    return parser
