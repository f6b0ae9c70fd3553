"""The host's driver. A bytearray holds float64 numbers, for `numpy.frombuffer`."""

from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, final

from typing_extensions import Self

__all__ = [
    "VERSION",
    "Explanation",
    "Problem",
    "Request",
    "Session",
    "assignments",
    "context_call",
    "context_get",
    "did_you_mean",
    "evaluate_package",
    "failed_answers",
    "journal_names",
    "nearest_point",
    "read_cases",
    "run_experiment",
    "run_file",
    "table_titles",
]

VERSION: str

@final
class Request:
    """Loads the plugins. A part is a kind, a name, what makes its adapter, options and ids."""

    def __new__(
        cls,
        plugins: Sequence[str],
        parts: Sequence[tuple[str, str, Callable[..., object], dict[str, Any], list[str]]],
        journal: str | None,
    ) -> Self: ...
    @property
    def notices(self) -> list[str]: ...

@final
class Explanation:
    """The models of the history in a folder. `figures` is the command's JSON."""

    def __new__(cls, folder: str, model: Any, request: Request) -> Self: ...
    @property
    def figures(self) -> str: ...
    @property
    def variables(self) -> list[Any]: ...
    @property
    def dimension(self) -> int: ...
    @property
    def outputs(self) -> list[str]: ...
    @property
    def best(self) -> list[float]: ...
    def predict(self, points: Sequence[Sequence[float]]) -> list[list[list[float]]]:
        """For each point, with its constants, the outputs and their deviations."""

@final
class Problem:
    """What the host makes of the tables' [problem]."""

    def __new__(cls, tables: dict[str, Any], request: Request) -> Self: ...
    @property
    def levels(self) -> list[list[float]]:
        """The values with which a point of each level of fidelity ends."""
    @property
    def raw_outputs(self) -> list[str]:
        """The names of those that the function gives."""
    @property
    def variables(self) -> list[Any]:
        """Each one's name, its labels with their numbers and texts, and whether it is whole."""

@final
class Session:
    """A run on the tables of a problem file.

    Its `functions` are the surrogate, which gives raw outputs from a point and the place of its
    case, and what gives a point's misses of the hard equalities. If the session `may_repeat`, it
    tests for outages: `ask` may then repeat a point, or pause. A rehearsal has no journal, and
    takes only failures.
    """

    def __new__(
        cls,
        tables: dict[str, Any],
        request: Request,
        functions: tuple[
            Callable[[list[float], int], list[float]] | None,
            Callable[[list[float]], list[float]] | None,
        ],
        may_repeat: bool,
        is_rehearsal: bool,
    ) -> Self: ...
    def end_rehearsal(self, tables: dict[str, Any]) -> None:
        """Go on with these tables, which have the true number of outputs."""
    def take_notices(self) -> list[str]: ...
    def pause(self) -> float | None:
        """During an outage, the seconds until `ask` has a point again."""
    def worker_died(self) -> None: ...
    def ask(self, extra: bool) -> tuple[int, bytearray, int] | None:
        """A trial's id, its point and the place of its case."""
    def tell(
        self, id: int | None, x: Sequence[float] | None, outputs: Sequence[float] | None
    ) -> int | None:
        """Give the result of a trial, at a point, or both. Returns the trial that it answers."""
    def stop(self, code: str) -> None: ...
    def close(self) -> None: ...
    def stopped(self) -> bool: ...
    def progress(self) -> dict[str, Any]: ...
    def report(self) -> dict[str, Any]: ...

def command(words: list[str], again: list[str], connect: Callable[[str], object]) -> int:
    """Run a command line, and return its exit status.

    `again` starts this program anew. `connect` gives the `Remote` for the address after ``--dask``.
    """

def context_get(id: str) -> tuple[bytearray, list[int]] | None:
    """The reals and the integers under an id, for the strategy that this thread is calling."""

def context_call(id: str, input: bytes) -> bytearray | None:
    """The output of a service, for the same. None if there is no such service."""

def read_cases(path: str | PathLike[str]) -> list[Any]:
    """Each row of a table of cases: its name, its numbers and its texts."""

def table_titles(path: str | PathLike[str]) -> list[str] | None:
    """The titles of a table's columns, in lower case and with `_` between words."""

def journal_names(folder: str | PathLike[str]) -> tuple[list[str], list[str]] | None:
    """The names of the variables and of the raw outputs in a journal, if it can be read."""

def assignments(changes: dict[str, Any]) -> list[str]:
    """Plain values as the ``KEY=VALUE`` arguments of ``--set``."""

def did_you_mean(name: str, known: Sequence[str]) -> str | None:
    """The question that suggests the known name which `name` may be a misspelling of."""

def nearest_point(variables: Sequence[tuple[float, ...]]) -> list[tuple[float, bool]]:
    """For each value, bounds and granularity: the nearest value allowed, and if it is fixed."""

def run_file(
    path: str, changes: dict[str, Any], request: Request, monitor: object, remote: object | None
) -> tuple[dict[str, Any], BaseException | None]:
    """Runs a problem file, and returns its report with the exception that ended it early."""

def evaluate_package(package: bytes, folder: str, block: bytes) -> bytes:
    """On a worker: unpacks a blackbox in `folder`, and evaluates a block of points."""

def failed_answers(count: int, cause: str) -> bytes:
    """What `evaluate_package` would return for a block of points that all failed."""

def run_experiment(
    path: str,
    assignments: Sequence[str],
    request: Request,
    folder: Path,
    jobs: int,
    observer: object,
) -> dict[str, Any]:
    """Runs an experiment. Returns its `tables`, its `report` and the first exception `raised`."""
