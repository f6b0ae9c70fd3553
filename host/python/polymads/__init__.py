"""Optimizes slow, derivative-free blackboxes by Mesh Adaptive Direct Search."""

from pathlib import Path

from . import _native, strategies
from ._bench import Benchmark, bench
from ._constraints import JointConstraint
from ._explain import Explanation, Prediction, explain
from ._files import run
from ._least_squares import least_squares
from ._minimize import minimize
from ._naming import Label
from ._optimizer import Optimizer, Trial
from ._result import Evaluations, Front, Optimum

__all__ = [
    "Benchmark",
    "Evaluations",
    "Explanation",
    "Front",
    "JointConstraint",
    "Label",
    "Optimizer",
    "Optimum",
    "Prediction",
    "Trial",
    "bench",
    "explain",
    "get_include",
    "least_squares",
    "minimize",
    "run",
    "strategies",
]
__version__: str = _native.VERSION


def get_include() -> str:
    """The folder of ``polymads.h``, the header for plugins in C."""
    return str(Path(__file__).parent / "include")
