"""A run that may go on in a new engine: with a tolerance, a finer frame, or the caller's points."""

import math
from collections import deque
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import Any

import numpy as np

from . import _native, _options
from ._arrays import Array
from ._function import Asked, Reply
from ._limits import is_estimate
from ._room import Room
from ._rows import Row, joined, outputs_of, rows_of
from ._session import CONVERGED, Session
from ._session import OPTIONS as _SESSION_OPTIONS

OPTIONS = [*_SESSION_OPTIONS, "fatol"]

_COUNTS = ("nfev", "nit", "restarts")
#: SciPy's `xatol` for a caller who gives only `fatol`.
_DEFAULT_XATOL = 1e-4
#: The least frame shrinks by this factor each time that `fatol` is not met at convergence.
_REFINEMENT = 0.1


class Course(Session):
    """Ask and tell, with the counts and the history of all the run's engines."""

    def __init__(self, x0: Any, bounds: Any, constraints: Any, options: Mapping[str, Any]) -> None:
        self._fatol = _options.tolerance(options, "fatol")
        if self._fatol is not None:
            options = {"min_frame_size": _DEFAULT_XATOL, **options}
        #: The trials that await their results.
        self.out: dict[int, Array] = {}
        #: Trials that the engine has given, and the caller has not yet asked for.
        self._held = deque[Asked]()
        #: The evaluations before the present engine, and what its counts lack.
        self._past: list[Row] = []
        self._uncounted = dict.fromkeys(_COUNTS, 0)
        #: What begins the next engine, once the trials that are out have been told.
        self._sequel: Callable[[], None] | None = None
        super().__init__(x0, bounds, constraints, options)
        self.resumed = self.native.resumed

    def ask(self) -> Asked | None:
        # Most runs have one engine for good, and skip the cost of looking for another.
        may_change = self._may_relax or self._fatol is not None
        is_plain = not (may_change or self._past or self._uncounted["nfev"])
        # An engine may find that it has converged only when it is asked.
        for _ in range(1 if is_plain else 2):
            if not is_plain and (self.stopped() or self._sequel or self._is_fully_booked()):
                return None
            if trial := self._held.popleft() if self._held else super().ask():
                self.out[trial[0]] = trial[1].copy()
                return trial
        return None

    def tell(self, trial: int, reply: Reply) -> None:
        super().tell(trial, reply)
        del self.out[trial]

    def stop(self, reason: str) -> None:
        self._sequel = None
        super().stop(reason)

    def close(self) -> None:
        """End the run, and release its journal."""
        self.out.clear()
        self.stop("interrupted")
        self.native.close()
        self._pass_on_notices()

    def stopped(self) -> bool:
        while self._stop is None:
            self._sequel = self._sequel or self._relaxation() or self._refinement()
            if self._sequel is None or self.out:
                break
            sequel, self._sequel = self._sequel, None
            sequel()
        if self._sequel is None and any(self._uncounted.values()):
            self._check_limits()
        return self._sequel is None and self.native.stopped()

    def evaluations(self) -> int:
        return self.native.evaluations() + self._uncounted["nfev"]

    def progress(self) -> dict[str, Any]:
        progress = self._counted(self.native.progress())
        if self.naming:
            progress["variables"] = self.naming.named(np.frombuffer(progress["x"]))
        return progress

    def report(self) -> dict[str, Any]:
        report = self._plain_report()
        self._counted(report["progress"])
        report["resumed"] = self.resumed
        if self._sequel:
            report["stop"] = None
        # The run may have ended before it was relaxed, or be that of a preset, which never is.
        if self.has_front and self._past:
            whole = self._whole().report()
            counts = {name: report["progress"][name] for name in _COUNTS}
            report |= {
                "front": whole["front"],
                "optima": whole["optima"],
                "progress": whole["progress"] | counts,
            }
        elif self.limits.soft.any() and not (self.has_front or is_estimate(report["progress"])):
            outputs = outputs_of(report)
            slack = self._room.for_opposites(self.limits, outputs)
            slack = np.maximum(slack, self._room.for_all(self.limits, outputs))
            if slack.any():
                self.limits.restate(report, rows_of(report), slack)
        return report

    def statistics(self) -> dict[str, Any] | None:
        return self._whole().statistics() if self._past else super().statistics()

    def _whole(self) -> _native.Session:
        """An engine with all results, for when the present one lacks some or has them elsewhere."""
        rows = self._flat(self._rows(self.native.report()))
        tables = {"problem": self._tables["problem"]}
        return _native.Session(tables, self._request, False, rows, None)

    @cached_property
    def _stored(self) -> list[Row]:
        """What the journal held when the run was opened."""
        rows = _native.journal_rows(self.journal) if self.journal and not self.cases else []
        return [self.limits.row(np.array(x), raw, step) for x, raw, step in rows]

    def _begin(self, options: Mapping[str, Any]) -> None:
        self._room = Room(_options.tolerance(options, "constraint_tolerance"), self.dimension)
        preset = self._tables["strategy"].get("preset", "default")
        # A paper's preset keeps its trial points, unless the caller asks for a tolerance.
        is_free = "constraint_tolerance" in options or str(preset).lower() == "default"
        self._may_relax = is_free and bool(self.constraints) and not (self.cases or self.is_noisy)
        if self.has_front:
            if self._fatol is not None:
                raise ValueError("fatol is one objective's; with several, give tolerance")
            self._may_relax = False
            if given := _options.tolerance(options, "constraint_tolerance"):
                self._slack = given * self.limits.soft
                self._describe_outputs()
        #: The count of results at which to look for opposite limits, and of restarts last seen.
        self._next_look: float = self._room.sample_size
        self._restarts = 0
        # A run that was relaxed must be so from the start, or it would not follow its journal.
        if self._may_relax and self.limits.soft.any() and self.is_saved and self._stored:
            outputs = np.array([row.values(self.limits.soft.size) for row in self._stored])
            if (slack := self._room.for_opposites(self.limits, outputs)).any():
                self._loosen(slack)
                self._next_look = math.inf
        super()._begin(options)

    def _rows(self, report: Mapping[str, Any]) -> list[Row]:
        """The whole history, or nothing if the engine's `report` has it all."""
        return joined(self._past, rows_of(report)) if self._past else []

    def _counted(self, progress: dict[str, Any]) -> dict[str, Any]:
        for name, count in self._uncounted.items():
            progress[name] += count
        return progress

    def _check_limits(self) -> None:
        """Apply the stops whose counts the engine does not know in full."""
        progress, stops = self.progress(), self._tables["stop"]
        for count, stop in (("nfev", "max_evaluations"), ("nit", "max_iterations")):
            if progress[count] >= stops.get(stop, math.inf):
                self.stop(stop)

    def _is_fully_booked(self) -> bool:
        """Whether the trials that are out use up a budget that the engine does not know in full."""
        if not self._uncounted["nfev"]:
            return False
        budget: float = self._tables["stop"].get("max_evaluations", math.inf)
        return self.evaluations() + len(self.out) >= budget

    def _relaxation(self) -> Callable[[], None] | None:
        """What gives the limits a tolerance, if the results show that they need one."""
        if not self._may_relax:
            return None
        progress, reason = self.native.progress(), self._stop_reason()
        if reason not in (None, *CONVERGED) or not self.limits.soft.any() or is_estimate(progress):
            return None
        results = self.evaluations() + self.resumed
        has_converged = reason is not None or progress["restarts"] > self._restarts
        self._restarts = progress["restarts"]
        if results < self._next_look and (progress["feasible"] or not has_converged):
            self._may_relax = not (progress["feasible"] and self._next_look == math.inf)
            return None
        outputs = outputs_of(self._plain_report())
        slack = np.zeros(self.limits.soft.size)
        if results >= self._next_look:
            self._next_look = results + (self._room.shortfall(self.limits, outputs) or math.inf)
            slack = self._room.for_opposites(self.limits, outputs)
        if has_converged and not slack.any():
            slack = self._room.for_all(self.limits, outputs)
        return partial(self._relax, slack) if slack.any() else None

    def _relax(self, slack: Array) -> None:
        self._hand_over(partial(self._loosen, slack), replay=False)

    def _loosen(self, slack: Array) -> None:
        self._slack = np.maximum(self._slack, slack)
        self._describe_outputs()
        # With another seed the journal's results are a warm start, as they are without a journal.
        run = self._tables["run"]
        run["seed"] = (run.get("seed", 0) + 1) % 2**63

    def _refinement(self) -> Callable[[], None] | None:
        """What goes on to a finer frame, if the objective still varies by more than `fatol`."""
        if self._fatol is None or self._stop_reason() != "min_frame_size":
            return None
        report = self._plain_report()
        best, usable = report["progress"], np.isfinite(np.frombuffer(report["violations"]))
        points = np.frombuffer(report["points"]).reshape(-1, self.dimension)[usable]
        # The best point and its nearest neighbours stand in for the simplex of Nelder and Mead.
        distances = np.abs(points - np.frombuffer(best["x"])).max(axis=1)
        simplex = np.frombuffer(report["objectives"])[usable][np.argsort(distances)]
        if np.abs(simplex[: self.dimension + 1] - best["fun"]).max() <= self._fatol:
            return None
        return partial(self._hand_over, self._refine, replay=True)

    def _refine(self) -> None:
        stops = self._tables["stop"]
        stops["min_frame_size"] = (_REFINEMENT * np.array(stops["min_frame_size"])).tolist()

    def _plain_report(self) -> dict[str, Any]:
        """The engine's report with the whole history, judged by the engine's own tolerances."""
        report = self.native.report()
        if rows := self._rows(report):
            self.limits.restate(report, rows, 0.0)
        return report

    def _hand_over(self, change: Callable[[], None], replay: bool) -> None:
        """Go on in a new engine, which retraces the results so far or else starts from them."""
        self.native.close()
        before, self._past = self.progress(), rows_of(self._plain_report())
        change()
        self._held.clear()
        if self.is_saved:
            self._earlier = []
        elif not replay:
            self._earlier = list(self._past)
        if self._rehearsed is not None:
            self._rehearsed = []
        self._open(quiet=True)
        if replay:
            self._replay()
        now = self.native.progress()
        self._uncounted = {name: max(before[name] - now[name], 0) for name in _COUNTS}
        self._restarts = now["restarts"]
        # Only now does the engine see whether the earlier results already call for a stop.
        if not self._held and (trial := super().ask()):
            self._held.append(trial)

    def _replay(self) -> None:
        known = {row.x.tobytes(): self.limits.raw(row) for row in self._past}
        while asked := self.native.ask():
            x = np.frombuffer(asked[1])
            if (outputs := known.get(x.tobytes())) is None:
                self._held.append((asked[0], x, asked[2]))
            else:
                self.native.tell(asked[0], outputs)
