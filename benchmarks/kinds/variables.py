"""Many variables: COCO's 24 functions with 40, since its rotated ones crash with 100."""

import itertools
from collections.abc import Iterator
from functools import partial

from ..functions import coco
from ..kind import Kind, Peer
from ..problem import Problem
from ..solvers import cma, scipy
from ..solvers.wrappers import restarted

_DIMENSION = 40
_INSTANCES = {"tuning": 1, "check": 3}


def _problems() -> Iterator[Problem]:
    for (part, instance), function in itertools.product(_INSTANCES.items(), range(1, 25)):
        name = f"bbob-f{function}-n{_DIMENSION}-i{instance}"
        group = "multimodal" if function in coco.MULTIMODAL else "unimodal"
        opener = partial(coco.open_blackbox, name, function, _DIMENSION, instance)
        yield Problem(name, f"f{function}", group, part, _DIMENSION, coco.TARGETS, opener)


VARIABLES = Kind(
    "variables",
    "percent of the targets",
    _problems,
    budgets=(10, 25, 100),
    quick={"unimodal": 12, "multimodal": 12},
    peers={
        "SLSQP": Peer("scipy", restarted(partial(scipy.by_differences, "SLSQP"))),
        "L-BFGS-B": Peer("scipy", restarted(partial(scipy.by_differences, "L-BFGS-B"))),
        "CMA-ES": Peer("cma", cma.solve),
        # Its steps take up to 50 ms.
        "COBYQA": Peer("scipy", restarted(scipy.cobyqa_in_cube), budget=25),
    },
)
