"""Many optima: COCO's multimodal functions, classic ones, and constrained designs."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ..functions import coco
from ..functions.classics import CLASSICS, Classic
from ..functions.coupled import COUPLED
from ..functions.designs import DESIGNS, Design
from ..kind import Kind, Peer
from ..problem import Blackbox, Problem, Vector, digest, part_of
from ..solvers import cma, nomad, optuna, others, scipy
from ..solvers.wrappers import restarted

_DIMENSIONS = (2, 3, 5, 10)
_CHECK_INSTANCES = (3, 6, 9, 12, 15)
_STARTS = 3
#: A design's targets are these shares above its best known value, which has few digits.
_SHARES = np.logspace(0, -5, 26)
#: The same for few evaluations, or few digits.
COARSE_SHARES = np.logspace(0, -3, 16)


def _bbob(group: str, functions: Sequence[int]) -> Iterator[Problem]:
    for function, n, instance in itertools.product(functions, _DIMENSIONS, range(1, 16)):
        # The slowest peers take a minute a run, so each function and dimension has two of the
        # five check instances, in rotation.
        turn = function + _DIMENSIONS.index(n)
        is_check = instance in (_CHECK_INSTANCES[(turn + k) % 5] for k in (0, 2))
        if is_check or instance not in _CHECK_INSTANCES:
            name, part = f"bbob-f{function}-n{n}-i{instance}", "check" if is_check else "tuning"
            opener = partial(coco.open_blackbox, name, function, n, instance)
            yield Problem(name, f"f{function}-n{n}", group, part, n, coco.TARGETS, opener)


def _classics() -> Iterator[Problem]:
    for family, classic in CLASSICS.items():
        group = "sums" if classic.is_sum else "coupled"
        for n, start in itertools.product(classic.dimensions, range(_STARTS)):
            name = f"{family}-n{n}-s{start}"
            opener = partial(_open_classic, name, classic, n)
            yield Problem(name, family, group, part_of(family), n, coco.TARGETS, opener)


def _coupled_designs() -> Iterator[Problem]:
    """Every third family is a check."""
    for (place, (family, classic)), start in itertools.product(
        enumerate(COUPLED.items()), range(8)
    ):
        name, n, part = (
            f"{family}-s{start}",
            classic.dimensions[0],
            "tuning" if place % 3 else "check",
        )
        opener = partial(_open_classic, name, classic, n)
        yield Problem(name, family, "design", part, n, np.logspace(2, -3, 26), opener)


def _designs(starts: int = _STARTS, shares: Vector = _SHARES) -> Iterator[Problem]:
    for (family, design), start in itertools.product(DESIGNS.items(), range(starts)):
        name, targets = f"{family}-s{start}", design.least + abs(design.least) * shares
        opener = partial(open_design, name, design)
        yield Problem(name, family, "design", part_of(family), len(design.lower), targets, opener)


def _open_classic(name: str, classic: Classic, n: int) -> Blackbox:
    random, width = np.random.default_rng(digest(name)), classic.upper - classic.lower
    shift = classic.is_centred * width * random.uniform(0.1, 0.35, n) * random.choice([-1, 1], n)
    lower, upper = classic.lower + shift, classic.upper + shift
    start = random.uniform(lower, upper)
    return Blackbox(start, lower, upper, lambda x: np.array([classic.function(x) - classic.least]))


def open_design(name: str, design: Design) -> Blackbox:
    """From a start that the name draws."""
    lower, upper = np.array(design.lower, dtype=float), np.array(design.upper, dtype=float)
    start = np.random.default_rng(digest(name)).uniform(lower, upper)
    count = len(design.function(start)) - 1
    return Blackbox(start, lower, upper, lambda x: np.array(design.function(x)), count)


OPTIMA = Kind(
    "optima",
    "percent of the targets",
    lambda: [*_bbob("coupled", coco.COUPLED), *_bbob("sums", coco.SUMS), *_classics(), *_designs()],
    budgets=(10, 25, 100),
    quick={"coupled": 86, "sums": 40, "design": 15},
    peers={
        "DIRECT": Peer("scipy", scipy.direct),
        "dual-annealing": Peer("scipy", scipy.dual_annealing),
        "COBYQA": Peer("scipy", restarted(scipy.cobyqa_in_cube)),
        "CMA-ES": Peer("cma", cma.solve),
        "lq-CMA-ES": Peer("cma", cma.with_model),
        "PyBADS": Peer("PyBADS", others.bads),
        "NOMAD": Peer("PyNomadBBO", restarted(nomad.solve)),
        "Optuna-GP": Peer("optuna", partial(optuna.solve, "GPSampler"), budget=10),
    },
)
UNIMODAL = replace(
    OPTIMA, name="unimodal", problems=partial(_bbob, "COCO", coco.UNIMODAL), quick={}, peers={}
)
COUPLED_DESIGNS = replace(
    OPTIMA, name="coupled-designs", problems=_coupled_designs, quick={"design": 16}
)
SMALL_BUDGETS = Kind(
    "small-budgets",
    "percent of the targets",
    partial(_designs, 12, COARSE_SHARES),
    budgets=(3, 5, 10),
    quick={"design": 60},
    peers={
        "egobox": Peer("egobox", others.egor, budget=5),
        "COBYQA": Peer("scipy", restarted(scipy.cobyqa_in_cube)),
    },
)
