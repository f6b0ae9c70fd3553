"""Ask and tell, for a caller who runs the evaluations."""

import threading
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from . import _function
from ._arrays import Array, reals
from ._cases import Case
from ._fidelities import Level
from ._options import known_options
from ._session import OPTIONS, Session


@dataclass(frozen=True, eq=False)
class Trial:
    """A point to evaluate. If you evaluate another, write that into `x` or `variables`."""

    id: int
    x: Array
    #: Which of the `cases` to evaluate it under, if there are any.
    case: Case | None = None
    #: The point by name, with choices as labels, if the optimizer was given `variables`.
    variables: dict[str, Any] | None = None
    #: Which of the `fidelities` to evaluate it at, if there are any.
    fidelity: Level | None = None


class Optimizer:
    """An optimization that gives out points and is told their results, from any thread.

    The arguments and options are those of `minimize`. Up to `workers` trials are out at a time.

    >>> with Optimizer([5.0], target=1e-8) as optimizer:
    ...     for trial in optimizer:
    ...         optimizer.tell(trial, (trial.x[0] - 1) ** 2)
    >>> optimizer.result().success
    True
    """

    def __init__(
        self, x0: ArrayLike | None = None, bounds: Any = None, constraints: Any = (), **options: Any
    ) -> None:
        options = known_options(options, OPTIONS)
        if options.get("outage_wait", False) is not False:
            raise ValueError(
                "outage_wait needs minimize: an Optimizer never asks for a point twice"
            )
        self._session = Session(x0, bounds, constraints, options, may_repeat=False)
        #: Each trial that is out, with its number in the session and its point as it was asked. An
        #: `id` is never used twice.
        self._out: dict[int, tuple[Trial, int, Array]] = {}
        self._next_id = 0
        self._is_closed = False
        self._lock = threading.RLock()

    def ask(self, extra: bool = False) -> Trial | None:
        """The next point; None if the run has `stopped`, or if results must be told first.

        With `extra` it goes beyond the `workers`, if the strategy has a point to give.
        """
        with self._lock:
            asked = self._session.ask(extra)
            if asked is None:
                return None
            cases = self._session.cases
            case = dict(cases[asked[2]]) if cases else None
            naming = self._session.naming
            named = naming.named(asked[1]) if naming else None
            level = asked[3].level if asked[3] else None
            trial = Trial(max(asked[0], self._next_id), asked[1], case, named, level)
            self._out[trial.id], self._next_id = (trial, asked[0], asked[1].copy()), trial.id + 1
            return trial

    def __iter__(self) -> Iterator[Trial]:
        """Ask until there is no point to give."""
        return iter(self.ask, None)

    def tell(
        self, trial: Trial | ArrayLike | Mapping[str, Any], f: Any, c: ArrayLike | None = None
    ) -> None:
        """Give the objective at a point, and the values of the `JointConstraint` if there is one.

        `trial` is a trial, its id, or any point within the bounds. A trial is recorded at its `x`,
        even if that has been edited. None or NaN is a failed evaluation. Constraints that have a
        function are evaluated here. With `outputs`, `f` has the raw outputs.
        """
        with self._lock:
            asked, x = self._identify(trial)
            answered = self._session.tell(asked, self._reply(x, f, c), x)
            self._out = {id: out for id, out in self._out.items() if out[1] != answered}

    @property
    def stopped(self) -> bool:
        """Whether the run has ended. Trials that are out may still be told."""
        with self._lock:
            return self._session.native.stopped()

    def result(self) -> OptimizeResult:
        """The result so far, as `minimize` returns it, with every result that has been told."""
        with self._lock:
            return self._session.result()

    def close(self) -> None:
        """End the run, and release its journal."""
        with self._lock:
            self._out.clear()
            self._is_closed = True
            self._session.close()

    def __enter__(self) -> "Optimizer":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _identify(self, given: Any) -> tuple[int | None, Array]:
        """The session's number of the trial, if one is named, and the evaluated point."""
        if isinstance(given, Trial | int | np.integer):
            number = given.id if isinstance(given, Trial) else int(given)
            if number not in self._out:
                raise ValueError(f"trial {number} was not asked for, or has been told already")
            own, asked, x = self._out[number]
            return asked, self._evaluated(given if isinstance(given, Trial) else own, x)
        if self._is_closed:
            raise RuntimeError("the optimizer is closed")
        if self._session.cases:
            raise ValueError("under cases, tell a trial or its id: a point does not show its case")
        x = self._point(given)
        edited = (asked for trial, asked, _ in self._out.values() if np.array_equal(x, trial.x))
        return next(edited, None), x

    def _evaluated(self, trial: Trial, asked: Array) -> Array:
        """A trial's `variables` if those have been edited, and otherwise its `x`."""
        if self._session.naming and trial.variables:
            named = self._session.naming.point(trial.variables)
            if not np.array_equal(named, asked):
                return named
        return self._point(trial.x)

    def _point(self, given: Any) -> Array:
        if self._session.naming and isinstance(given, Mapping):
            return self._session.naming.point(given)
        x, count = np.atleast_1d(reals(given, "the point")), self._session.dimension
        if x.shape != (count,):
            raise ValueError(f"the point must have {count} coordinates, not shape {x.shape}")
        return x

    def _reply(self, x: Array, f: Any, c: ArrayLike | None) -> _function.Reply:
        constraints = self._session.constraints
        has_joint = any(each.function is None for each in constraints)
        if c is not None and not has_joint:
            raise ValueError("to tell c, give the optimizer constraints=polymads.JointConstraint()")
        if f is None or (c is None and has_joint and np.isnan(f).any()):
            return _function.Reply()
        if c is None and has_joint:
            raise ValueError("the values c of the JointConstraint are missing")
        values = _function.constraint_values(constraints, x, self._session.naming)
        return _function.reply(self._session.head, constraints, (f, c), values)
