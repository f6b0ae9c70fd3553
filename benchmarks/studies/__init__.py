"""The measurements that are no scores. Each takes the command's options and gives a table."""

from argparse import Namespace
from collections.abc import Callable, Iterable

from ..tables import Row
from . import (
    clocks,
    front_growth,
    honesty,
    influence,
    levels,
    mixtures,
    profiles,
    reliability,
    shares,
    speed,
    surrogates,
)

STUDIES: dict[str, Callable[[Namespace], Iterable[Row]]] = {
    "profiles": profiles.table,
    "formula-shares": shares.table,
    "honesty": honesty.table,
    "influence": influence.table,
    "surrogates": surrogates.table,
    "levels": levels.table,
    "levels-of-simulators": levels.on_simulators,
    "mixtures": mixtures.table,
    "reliability": reliability.table,
    "clocks": clocks.table,
    "speed": speed.beside_peers,
    "speed-against": speed.against,
    "long-histories": speed.long_histories,
    "thousand-variables": speed.thousand_variables,
    "processes": speed.processes,
    "reports": speed.reports,
    "front-growth": front_growth.table,
}
