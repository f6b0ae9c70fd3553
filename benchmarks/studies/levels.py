"""What a coarse level or an earlier study saves: the cost to a thousandth of the first gap."""

import logging
import tempfile
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from ..functions.levels import LEVELS
from ..kinds.simulators import PROGRAMS, Simulator, open_blackbox
from ..problem import Blackbox, Table, Vector, digest
from ..solvers.levels import COST, gaussian_process, in_turn, optimize, settling
from ..store import read_list, write_list
from ..tables import Row

_STARTS = 5
#: A start lies within this share of the box from the problem's own.
_SCATTER = 0.2
_TOLERANCE = 1e-3
#: A run ends at so many times n + 1, and then counts as that.
_BUDGET = 40
#: The earlier study's load, for each start.
_LOADS = (0.9, 1.2, 0.7, 1.4, 0.8)
#: What a source's outputs are made of the true function's.
_SOURCES: dict[str, Callable[[Blackbox, Vector], Vector]] = {
    "": lambda box, x: box.evaluate(x),
    "unrelated": lambda box, x: box.evaluate(box.lower + box.upper - np.roll(x, 2)),
    "opposite": lambda box, x: -box.evaluate(x),
}
_COLUMNS = [
    *("alone", "level", "in turn", "MFSEGO", "study", "old optimum"),
    *(f"{source} {kind}" for kind in ("level", "study") for source in ("unrelated", "opposite")),
]

_SOLAR = Simulator(
    ["solar/bin/solar", "10"],
    "OBJ",
    [793, 2, 2, 0.01, 0.01],
    [995, 50, 30, 5, 5],
    ["solar/tests/10_MINCOST_UNCONSTRAINED/x0.txt"],
    42.416671,
    30,
    range(3),
)
_STYRENE = replace(PROGRAMS["STYRENE"], budget=100, checks=range(6, 11))
#: Public simulators, each with its own cheap version.
_PAIRS = {
    "STYRENE": (_STYRENE, replace(_STYRENE, command=["styrene/blackbox/surrogate/surrogate.exe"])),
    "SOLAR 10": (_SOLAR, replace(_SOLAR, options=["-fid=0.05"])),
}


class _EndedError(BaseException):
    """The target or the budget has been reached."""


class _Meter:
    """Adds up the cost of both levels' new points."""

    def __init__(self, target: float, budget: int) -> None:
        self.cost, self.best, self._target, self._budget = 0.0, np.inf, target, budget

    def watched(self, box: Blackbox, cost: float) -> Blackbox:
        known: dict[bytes, Vector] = {}

        def evaluate(x: Vector) -> Vector:
            if (key := x.tobytes()) not in known:
                self.cost += cost
                known[key] = box.evaluate(x)
                self.best = min(self.best, box.value(known[key]) if cost == 1 else np.inf)
            if self.best <= self._target or self.cost >= self._budget:
                raise _EndedError
            return known[key]

        return replace(box, evaluate=evaluate)


def _open(name: str, seed: int, is_fine: bool = True, load: float = 1.0) -> Blackbox:
    levels = LEVELS[name]
    box = levels.open(levels.fine if is_fine else levels.coarse, load)
    shift = np.random.default_rng([digest(name), seed]).uniform(-1, 1, box.start.size)
    start = box.start + _SCATTER * (box.upper - box.lower) * shift
    return replace(box, start=start.clip(box.lower, box.upper))


def run(name: str, column: str, seed: int, target: float, options: Table) -> tuple[float, float]:
    """Its cost, and its best value."""
    logging.disable()
    warnings.simplefilter("ignore")
    fine, kind = _open(name, seed), column.split()[-1]
    budget = _BUDGET * (fine.start.size + 1)
    meter = _Meter(target, budget)
    box, options = meter.watched(fine, 1), {"seed": seed, **options}
    options["max_nfev" if box.norm else "maxfev"] = budget + 1
    is_earlier = kind in ("study", "optimum")
    # Every other earlier study began somewhere else.
    earlier = (seed + seed % 2, True, _LOADS[seed % len(_LOADS)])
    source = _open(name, *(earlier if is_earlier else (seed, False, 1.0)))
    twisted = _SOURCES.get(column.split()[0], _SOURCES[""])
    source = replace(source, evaluate=partial(twisted, source))
    with suppress(_EndedError), tempfile.TemporaryDirectory() as folder:
        if is_earlier:
            old = optimize(source, seed=seed, journal=folder, **settling(box))
            if kind == "study":
                optimize(box, learn_from=folder, **options)
            else:
                optimize(replace(box, start=old), **options)
        elif kind == "alone":
            optimize(box, **options)
        else:
            ways: dict[str, Callable[..., object]] = {
                "level": optimize,
                "turn": in_turn,
                "MFSEGO": gaussian_process,
            }
            ways[kind](box, meter.watched(source, COST), **options)
    return meter.cost if meter.best <= target else budget, meter.best


def target_of(name: str, least: float) -> float:
    """The first gap is the median over the starts, feasible or not."""
    boxes = [_open(name, seed) for seed in range(_STARTS)]
    values = [
        it.value(it.evaluate(it.start)) if it.norm else it.evaluate(it.start)[0] for it in boxes
    ]
    return least + _TOLERANCE * float(np.median(np.abs(np.subtract(values, least))))


def table(options: Namespace) -> Iterator[Row]:
    """For each problem the median cost alone, and that of each other way as a share of it."""
    with ProcessPoolExecutor(options.jobs) as pool:

        def runs(name: str, column: str, target: float) -> Vector:
            one = partial(run, name, column, target=target, options={})
            return np.array(list(pool.map(one, range(_STARTS))))

        if options.update_best:
            ends = (
                (name, np.vstack([runs(name, it, -np.inf) for it in _COLUMNS[:2]]))
                for name in LEVELS
            )
            write_list(
                "levels", ({"name": name, "least": found[:, 1].min()} for name, found in ends)
            )
        least = {row["name"]: row["least"] for row in read_list("levels")}
        columns = [it for it in _COLUMNS if it != "MFSEGO" or options.full]
        yield ["Problem", *columns]
        shares = []
        for place, name in enumerate(LEVELS):
            if (place % 3 == 2) == (options.part == "check"):
                target = target_of(name, least[name])
                alone, *others = (np.median(runs(name, it, target)[:, 0]) for it in columns)
                shares.append(np.divide(others, alone))
                yield [name, f"{alone:.0f}", *(f"{it:.2f}" for it in shares[-1])]
        yield ["Median", "", *(f"{it:.2f}" for it in np.median(shares, axis=0))]


def _best_of_pair(name: str, has_level: bool, seed: int) -> float:
    fine, coarse = (open_blackbox(it, seed) for it in _PAIRS[name])
    meter = _Meter(-np.inf, _PAIRS[name][0].budget)
    level = meter.watched(coarse, COST) if has_level else None
    with suppress(_EndedError):
        optimize(meter.watched(fine, 1), level, seed=seed, maxfev=10**6)
    return meter.best


def on_simulators(options: Namespace) -> Iterator[Row]:
    """The median best value at a fixed cost, since no run comes within the tolerance by then."""
    yield ["Simulator", "Cost", "Alone", "With its level", "Best known"]
    with ProcessPoolExecutor(options.jobs) as pool:
        for name, (it, _) in _PAIRS.items():
            runs = (pool.map(partial(_best_of_pair, name, has), it.checks) for has in (False, True))
            medians = [np.median(list(values)) for values in runs]
            yield [name, str(it.budget), *(f"{value:.4g}" for value in [*medians, it.best_known])]
