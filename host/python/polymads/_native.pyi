"""The host's driver. A bytearray holds float64 numbers, for `numpy.frombuffer`."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, final

from typing_extensions import Self

__all__ = [
    "VERSION",
    "Problem",
    "Request",
    "Session",
    "assignments",
    "evaluate_package",
    "failed_answers",
    "journal_outputs",
    "journal_rows",
    "nearest_name",
    "nearest_point",
    "run_experiment",
    "run_file",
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
class Problem:
    """What the host makes of the tables' [problem]."""

    def __new__(cls, tables: dict[str, Any], request: Request) -> Self: ...
    @property
    def names(self) -> list[str]:
        """Those of all outputs, formulas included."""
    @property
    def limits(self) -> list[tuple[float, float, float]]:
        """Each output's least and greatest value, and its tolerance."""
    @property
    def objective(self) -> tuple[int, float]:
        """Its place, and the sign that makes it a minimization."""
    @property
    def goals(self) -> list[int]:
        """The places of the objectives."""
    @property
    def start(self) -> list[float]: ...
    @property
    def variables(self) -> list[Any]:
        """Each one's name, its labels with their numbers and texts, and whether it is whole."""
    def admit(self, x: Sequence[float]) -> list[float]:
        """The point in its settled form, or a ValueError that says why it is none."""
    @property
    def simulated(self) -> list[int]:
        """The places of the raw outputs."""
    @property
    def has_fits(self) -> bool: ...
    def derive(self, x: Sequence[float], raw: Sequence[float]) -> list[float]:
        """All outputs, from the raw ones."""

@final
class Session:
    """A run on the tables of a problem file. It uses the request's journal if it is `saved`.

    Each of the `earlier` results is a point followed by its raw outputs. They are a warm start.
    The `surrogate` gives raw outputs from a point and the place of its case.
    """

    def __new__(
        cls,
        tables: dict[str, Any],
        request: Request,
        saved: bool,
        earlier: Sequence[Sequence[float]],
        surrogate: Callable[[list[float], int], list[float]] | None,
    ) -> Self: ...
    @property
    def max_time(self) -> float | None: ...
    @property
    def resumed(self) -> int: ...
    def take_notices(self) -> list[str]: ...
    def supervise(self) -> None:
        """Guard against outages and deadly points. `ask` may then repeat a point, or pause."""
    def pause(self) -> float | None:
        """During an outage, the seconds until `ask` has a point again."""
    def worker_died(self) -> None: ...
    def ask(self) -> tuple[int, bytearray, int] | None:
        """A trial's id, its point and the place of its case."""
    def tell(self, id: int, outputs: Sequence[float] | None) -> None: ...
    def stop(self, code: str) -> None: ...
    def close(self) -> None: ...
    def stopped(self) -> bool: ...
    def evaluations(self) -> int: ...
    def progress(self) -> dict[str, Any]: ...
    def report(self) -> dict[str, Any]: ...
    def sensitivities(self) -> str:
        """What the best point rests on, as JSON."""

    def statistics(self) -> dict[str, Any] | None:
        """The fields of the host's `FitStatistics`."""

def command(words: list[str], again: list[str]) -> int:
    """Run a command line, and return its exit status. `again` starts this program anew."""

def journal_variables(folder: str) -> list[str] | None:
    """The names of the variables in a journal, if it can be read."""

def journal_outputs(folder: str) -> list[str] | None:
    """The names of the raw outputs in a folder's journal, if it has one."""

def journal_rows(folder: str) -> list[tuple[list[float], list[float], str]]:
    """The point, the raw outputs and the step of each evaluation in a folder's journal."""

def assignments(changes: dict[str, Any]) -> list[str]:
    """Plain values as the ``KEY=VALUE`` arguments of ``--set``."""

def nearest_name(name: str, known: Sequence[str]) -> str | None:
    """The known name that `name` may be a misspelling of."""

def nearest_point(variables: Sequence[tuple[float, ...]]) -> list[tuple[float, bool]]:
    """For each value, bounds and granularity: the nearest value allowed, and if it is fixed."""

def run_file(
    path: str, changes: dict[str, Any], request: Request, monitor: object, remote: object | None
) -> tuple[dict[str, Any], BaseException | None]:
    """Runs a problem file, and returns its report with the exception that ended it early."""

def evaluate_package(
    package: bytes, folder: str, points: Sequence[Sequence[float]], cases: Sequence[int]
) -> bytes:
    """On a worker: unpacks a blackbox in `folder`, and evaluates each point under its case."""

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
