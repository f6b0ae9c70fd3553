"""Experiments, which may name strategies in Python beside the presets."""

import operator
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import _executors, _native, _options, _parts
from ._monitor import notice
from ._plain import plain

#: A broken strategy fails in every run, and saying so a few times is enough.
_MOST_FAILURES_SHOWN = 5


@dataclass(frozen=True)
class Benchmark:
    """A finished experiment. It prints as the command ``polymads bench`` prints it."""

    #: The main tables, as text.
    tables: str
    #: The HTML page. The stored results and the CSV files are beside it.
    report: Path
    #: The cause of each run that ended on an error.
    failures: Sequence[str]

    def __str__(self) -> str:
        return f"{self.tables}\nReport: {self.report}".lstrip()


def bench(
    path: str | os.PathLike[str],
    parts: Any = (),
    *,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    plugins: Any = (),
    progress: Callable[[int, int], object] | None = None,
) -> Benchmark:
    """Run an experiment file, as the command ``polymads bench`` does.

    Parameters
    ----------
    path
        The experiment file.
    parts
        The strategies that the file names as ``python:NAME``: classes, objects, modules or ``.py``
        files, or a dict of classes and objects by name. A class's keywords are its options.
    out
        The folder for the results, by default the file's name with ``-results``. One that has
        results is continued.
    jobs
        How many runs go on at a time, by default one for each core.
    overrides
        Values that replace the file's, by the keys of ``--set``: ``{"seeds": 30}``.
    plugins
        Folders to search for compiled plugins.
    progress
        Called with the number of finished runs and their total, at the start and after each run.

    Raises
    ------
    RuntimeError
        If runs ended on an error. The others are stored and reported, the first exception is its
        cause, and its attribute ``polymads_result`` is the `Benchmark`.
    """
    assignments = _native.assignments(plain(overrides or {}))
    return run(path, parts, out, jobs, assignments, plugins, progress)


def run(
    path: str | os.PathLike[str],
    parts: Any,
    out: str | os.PathLike[str] | None,
    jobs: int | None,
    assignments: Sequence[str],
    plugins: Any,
    progress: Callable[[int, int], object] | None,
) -> Benchmark:
    """`bench`, with the overrides as ``KEY=VALUE``."""
    jobs = _executors.cores() if jobs in (None, -1) else operator.index(jobs or 0)
    if jobs < 1:
        raise ValueError(f"jobs must be at least 1, not {jobs}")
    request = _options.request(plugins, _parts.offers(parts), None)
    folder = Path(f"{Path(path).stem}-results" if out is None else out)
    observer = _Observer(progress)
    ending = _native.run_experiment(os.fspath(path), assignments, request, folder, jobs, observer)
    result = Benchmark(ending["tables"], Path(ending["report"]), observer.failures)
    if result.failures:
        count = len(result.failures)
        error = RuntimeError(
            f"{count} run(s) ended on an error; the report leaves out those problems"
        )
        vars(error)["polymads_result"] = result
        raise error from ending["raised"]
    return result


class _Observer:
    """The extension calls it while an experiment goes on."""

    notice = staticmethod(notice)

    def __init__(self, progress: Callable[[int, int], object] | None) -> None:
        self.runs = progress or (lambda finished, total: None)
        self.failures: list[str] = []

    def failed(self, cause: str) -> None:
        self.failures.append(cause)
        if len(self.failures) <= _MOST_FAILURES_SHOWN:
            notice(cause)
