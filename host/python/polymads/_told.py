"""Results at points that the engine did not ask for: the caller's own, and trials that were edited.

An engine takes such points only before it starts. So from the first one on, the history is kept
here and in the journal, and the engine only steers. It is told an edited trial's result as if it
were that of the trial, and is replaced by one that starts from the true history whenever such a
point is the best so far and lies far from its trial.
"""

from collections import deque
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from . import _native
from ._arrays import Array
from ._course import Course
from ._function import Reply
from ._rows import Row, joined, rows_of

#: The step of a result that is in no engine's history.
_STEP = "told"
#: A journal takes such results as a warm start, which uses no budget, so this file counts them.
_TALLY = "told.txt"
#: An edit below this share of a trial's step is a rounding, and not worth a new engine.
_SLIGHT_EDIT = 0.5


class OpenCourse(Course):
    """A run that takes a result at any point within the bounds."""

    may_repeat = False

    def __init__(self, x0: Any, bounds: Any, constraints: Any, options: Mapping[str, Any]) -> None:
        self._only_steers = False
        #: The trials of the engine that had the journal. It is closed, and hears no more of them.
        self._orphans = set[int]()
        self._book: _native.Session | None = None
        self._unwritten = 0
        super().__init__(x0, bounds, constraints, options)
        # The engine shows a round's results only when it has them all.
        workers = int(self._tables["run"].get("workers", 1))
        self._latest = deque(self._stored, workers)
        self._uncounted["nfev"] = self._tally()

    def tell_at(self, x: Array, trial: int | None, reply: Reply) -> None:
        """Give the result at `x`, which stands for the `trial` if there is one."""
        is_as_asked = trial is not None and np.array_equal(x, self.out[trial])
        if self.cases:
            if trial is None or not is_as_asked:
                raise ValueError("under cases a result must be that of a trial, at its own point")
            self.tell(trial, reply)
            return
        if not is_as_asked:
            x = self.admitted(x)
        raw = self.read(reply)
        row = self.limits.row(x, raw, _STEP)
        if is_as_asked and trial is not None and not self._only_steers:
            self.tell(trial, reply)
            self._latest.append(row)
            return
        is_first = not self._only_steers
        if is_first:
            self._take_over()
        must_restart = is_first or (not is_as_asked and self._is_news(row, trial))
        self._past.append(row)
        if trial is None or trial in self._orphans:
            self._uncounted["nfev"] += 1
            self.out = {other: asked for other, asked in self.out.items() if other != trial}
        else:
            self.tell(trial, reply)
        if self._stop is None and must_restart:
            self._sequel = self._sequel or partial(self._hand_over, lambda: None, replay=False)
        self._write()

    def close(self) -> None:
        super().close()
        if self._book:
            self._book.close()

    def _take_over(self) -> None:
        """Take the history and the journal from the engine."""
        self.native.close()
        self._past = self._rows(self.native.report())
        self._only_steers, self._saves = True, False
        self._orphans = set(self.out)
        self._unwritten = 0 if self._rehearsed is None else len(self._past)

    def _hand_over(self, change: Callable[[], None], replay: bool) -> None:
        self._orphans = set()
        self._latest.clear()
        super()._hand_over(change, replay)

    def _rows(self, report: Mapping[str, Any]) -> list[Row]:
        if self._only_steers:
            return list(self._past)
        if self.cases:
            return []
        return joined(super()._rows(report) or rows_of(report), self._latest)

    def _is_news(self, row: Row, trial: int | None) -> bool:
        """Whether `row` is the best so far, at a place that the engine does not know of."""
        if self.has_front:
            return trial is None
        report = self._plain_report()
        before = np.frombuffer(report["progress"]["x"])
        self.limits.restate(report, [*self._past, row], 0.0)
        if np.array_equal(np.frombuffer(report["progress"]["x"]), before):
            return False
        if trial is None:
            return True
        edit, step = (np.linalg.norm(x - self.out[trial]) for x in (row.x, before))
        return bool(edit > _SLIGHT_EDIT * step)

    def _write(self) -> None:
        """Bring the journal up to date, unless the number of outputs is still unknown."""
        self._unwritten += 1
        if self.journal is None or self._rehearsed is not None:
            return
        if self._book:
            self._book.close()
        # A strategy in Python must not be started again while it steers.
        tables = {"problem": self._tables["problem"]}
        rows = self._flat(self._past)
        self._book = _native.Session(tables, self._request, True, rows, None)
        with Path(self.journal, _TALLY).open("a") as tally:
            tally.write("told\n" * self._unwritten)
        self._unwritten = 0

    def _tally(self) -> int:
        if not (self.journal and self._stored):
            return 0
        path = Path(self.journal, _TALLY)
        return len(path.read_bytes().splitlines()) if path.is_file() else 0
