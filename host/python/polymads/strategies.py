"""Strategies in Python: the shape of each kind, and what each is shown.

An object with a kind's methods may stand wherever a strategy's name does; it need not inherit from
anything. If it has a method ``start(setup)``, that is called before the first iteration and at each
restart, and must set all of its state. The same inputs must give the same outputs, because a run is
resumed by replaying it, so draw all randomness from `Setup.seed`. A `Sampler`, `Neighbours`, a
`Selection`, an `Acquisition` and each copy of a `Model` are started only once.

Strategies see a minimization over the free variables, with logarithms for those on a log scale.
Every array may be kept for as long as it is wanted.

During a call, `context` has the rest of what a compiled strategy is lent. An attribute
``understands`` lists the ids that the strategy declares, as ``["noise/1", "choices/1"]``.
"""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from enum import IntEnum
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Array
from ._context import Context, Decline, context
from ._modelling import Acquisition, Model, Predictions, TrainingSet, Warp

__all__ = [
    "Acquisition",
    "Arrival",
    "Centres",
    "Claims",
    "Close",
    "Constraints",
    "Context",
    "Credit",
    "Decline",
    "Descent",
    "Directions",
    "History",
    "Iteration",
    "Locality",
    "Mesh",
    "Model",
    "Move",
    "Neighbours",
    "Occasion",
    "Offer",
    "Open",
    "Ordering",
    "Outcome",
    "Poll",
    "Predictions",
    "Proposal",
    "Sample",
    "Sampler",
    "Search",
    "Selection",
    "Serve",
    "Setup",
    "Sharing",
    "Shortlist",
    "Sizes",
    "State",
    "Step",
    "Stop",
    "Survey",
    "TrainingSet",
    "Turn",
    "Update",
    "Wait",
    "Warp",
    "context",
]


class Outcome(IntEnum):
    """What a result, or a whole iteration, achieved."""

    #: Nothing: the mesh is refined.
    FAILURE = 0
    #: Less violation at the price of a worse objective: the poll goes on, and the mesh stays.
    IMPROVEMENT = 1
    #: A point that dominates an incumbent: the poll may end, and the mesh may grow.
    SUCCESS = 2


@dataclass(frozen=True, eq=False, kw_only=True)
class Setup:
    """The problem, as a strategy is told it at each start."""

    lower: Array
    upper: Array
    start: Array
    #: The least change of each variable, or zero. The engine does the rounding.
    granularity: Array
    #: The user's first step for each variable, or else one suited to its bounds and start.
    initial_frame: Array
    #: The user's first step for each variable, or else zero.
    initial_step: Array = field(default_factory=lambda: np.empty(0))
    #: "relaxable", "hard" or "equality", for each column of `History.constraints`.
    constraint_kinds: list[str]
    #: How far each constraint may be missed and still hold.
    tolerances: Array
    seed: int
    workers: int
    #: How often the run has restarted.
    restart: int
    #: The ratio of frame to mesh size that the direction generator needs and a mesh must keep.
    least_ratio: float


@dataclass(frozen=True, eq=False)
class Sizes:
    """The mesh and the frame of an iteration."""

    #: How far the poll reaches along each variable.
    frame: Array
    #: The spacing of the mesh along each variable, or zero where there is none.
    mesh: Array
    #: Zero at the start, and growing as the frame shrinks.
    index: int = 0
    #: By how much a point must beat the incumbent: zero on a mesh, a forcing function without.
    decrease: float = 0.0


@dataclass(frozen=True, eq=False, kw_only=True)
class History:
    """Every finished evaluation, one row each, read-only. A failed row's values are all +inf."""

    points: Array
    #: The objective in the first column, and then the constraints.
    outputs: Array
    #: The sum of the squared violations: zero if and only if the row is feasible.
    violations: Array
    #: Whether a row's outputs can be trusted: it did not fail, and meets the hard constraints.
    usable: NDArray[np.bool_]
    #: The first row since the last restart.
    first: int

    @property
    def objectives(self) -> Array:
        """Each row's objective, to be minimized."""
        return self.outputs[:, 0]

    @property
    def constraints(self) -> Array:
        """An inequality holds at zero or below. An output with two limits is two constraints."""
        return self.outputs[:, 1:]


@dataclass(frozen=True, eq=False, kw_only=True)
class Poll:
    """What a direction generator sees."""

    sizes: Sizes
    #: The least ratio of frame to mesh size; infinite without a mesh.
    ratio: float
    #: The last successful step in units of the frame; empty before the first success.
    last_success: Array
    #: The greatest mesh index of the earlier iterations.
    finest_index: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Iteration:
    """What a mesh is told when an iteration ends."""

    outcome: Outcome
    #: The step of its last success; empty if it had none.
    step: Array
    #: Whether that step came from the poll rather than from a search.
    polled: bool


class Arrival(NamedTuple):
    """What has become of one of a strategy's own points."""

    #: How many points it had proposed before this one, since its start.
    number: int
    #: Its row, which may be an old one; None if it was dropped without an evaluation.
    row: int | None


@dataclass(frozen=True, eq=False, kw_only=True)
class State:
    """What a search or an ordering sees."""

    history: History
    sizes: Sizes
    #: The first frame: the length that counts as one along each variable.
    unit: Array
    #: The rows of the poll centres.
    centre: int
    secondary: int | None
    #: The last successful step; empty before the first success.
    last_success: Array
    #: The number of iterations since the last restart.
    iteration: int
    #: The outcomes of the iteration before, and of this one so far.
    previous: Outcome
    outcome: Outcome
    #: How many batches this search has proposed in this iteration.
    round: int
    #: The rows of this search's last batch; None for a point that was not evaluated.
    answers: list[int | None]
    #: How many workers are waiting for a point.
    idle_workers: int
    #: The last `Proposal.shape` of any search, compiled ones included.
    shape: Array | None
    #: Whether the incumbent is no better than a `Proposal.minimum`, so that local steps are wasted.
    at_minimum: bool
    #: The latest numbers on each topic.
    notes: Mapping[str, Array]
    #: The points that are out for evaluation, one a row, oldest first.
    pending: Array = field(default_factory=lambda: np.empty((0, 0)))
    #: What the function gave for each row of the history, case after case; NaN where it is missing.
    raw_outputs: Array = field(default_factory=lambda: np.empty((0, 0)))
    #: In place of `answers` for a `Search` that ``hears_arrivals``: what came since its last call.
    arrivals: list[Arrival] = field(default_factory=list)

    @property
    def incumbent(self) -> Array:
        """The primary poll centre."""
        point: Array = self.history.points[self.centre]
        return point


@dataclass(frozen=True, eq=False)
class Proposal:
    """A search's reply, when it has more to say than its points."""

    #: A point or a batch; None to yield for this iteration.
    points: ArrayLike | None = None
    _: KW_ONLY
    #: Whether the batch may be reordered, and the rest dropped after a success.
    opportunistic: bool = False
    #: From 0 to 1, how well the search suits the problem. Where evaluations are shared by progress,
    #: this weighs its share. It is 1 at each start, and None leaves it as it was.
    confidence: float | None = None
    #: A matrix A such that ``A @ z`` is a promising step for a standard normal z.
    shape: ArrayLike | None = None
    #: The objective at a smooth local minimum that has been found.
    minimum: float | None = None
    #: Numbers for the other searches and the ordering, which replace each topic's last.
    notes: Mapping[str, ArrayLike] = field(default_factory=dict)


@dataclass
class Centres:
    """The rows to poll around, for a constraint handler to change."""

    #: Gets the full poll. A handler sets it from the first result that it is shown.
    primary: int | None
    #: Gets two opposite directions.
    secondary: int | None


class Directions(Protocol):
    """Generates the poll set.

    An attribute ``least_ratio`` states the ratio of frame to mesh size at which the rounded
    directions still span positively. The default, n, suffices for an orthonormal basis and its
    negatives. ``step_bound`` is the longest rounded step in frames, and ``dense`` says whether the
    directions grow dense.
    """

    def generate(self, poll: Poll, /) -> ArrayLike:
        """Return a positive spanning set in units of the frame, one direction a row."""


class Mesh(Protocol):
    """Sets the mesh and frame sizes.

    An optional ``project(sizes, steps)`` returns the steps moved onto the mesh. Without it they go
    to its nearest points.
    """

    def start(self, setup: Setup, /) -> Sizes:
        """Return the first sizes."""

    def update(self, last: Iteration, sizes: Sizes, /) -> Sizes:
        """Return the next sizes. The frame must shrink after a failure."""


class Search(Protocol):
    """Proposes trial points before the poll.

    With an attribute ``hears_arrivals = True`` it is called again as soon as its points have gone
    out, and finds each result in `State.arrivals`. None then waits for the next result, and yields
    only if no point of its own is out.
    """

    def propose(self, state: State, /) -> Proposal | ArrayLike | None:
        """Return a point or a batch, and be called again; or None, to yield for this iteration."""


class Constraints(Protocol):
    """Judges results and chooses the poll centres.

    An optional ``conclude(history, outcome, centres)`` is called at the end of each iteration.
    """

    def assess(self, history: History, row: int, decrease: float, centres: Centres, /) -> Outcome:
        """Judge a row, and move `centres` if it replaces one. It must gain more than `decrease`."""


class Ordering(Protocol):
    """Decides which trial point goes first."""

    def score(self, state: State, steps: Array, /) -> ArrayLike:
        """Return a score for each step from the incumbent. The lowest goes first."""


class Step(NamedTuple):
    """Where a search, or the poll, stands in this iteration."""

    #: Whether it has a point for a worker, or can be asked for one.
    ready: bool
    #: Whether it has proposed points.
    begun: bool
    #: Whether the search has yielded, or the poll is complete.
    finished: bool
    #: Whether it is in the middle of a batch.
    in_batch: bool
    #: The search's `Proposal.confidence`. The poll's is 1.
    confidence: float


class Credit(NamedTuple):
    """A result that a descent has received."""

    #: The place of the step that proposed it. Beyond the steps if none did, as for a start.
    step: int
    row: int
    #: Whether it is the descent's best result so far, and the row of the best before it.
    improved: bool
    previous_best: int | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Claims:
    """What a sharing rule sees when a worker is free."""

    history: History
    #: The searches in the strategy's order, and then the poll.
    steps: list[Step]
    #: The results since the last call.
    credits: list[Credit]
    #: Whether this iteration has had a success.
    succeeded: bool
    #: Whether the iteration may end: its poll is complete, or a success has made it needless.
    may_update: bool

    @property
    def poll(self) -> int:
        """The poll's place among the steps, which is also the number of searches."""
        return len(self.steps) - 1


@dataclass(frozen=True)
class Update:
    """Ends the iteration, which `Claims.may_update` must allow."""


@dataclass(frozen=True)
class Wait:
    """Waits for a result. With no point out, a sampler so ends the run; a sharing rule may not."""


#: A sharing rule's decision. A number is the place of a step that is ready.
Turn: TypeAlias = int | Update | Wait


class Sharing(Protocol):
    """Decides which step of a descent gets the next evaluation."""

    def share(self, claims: Claims, /) -> Turn:
        """Say who gets a free worker. It is asked again if that step turns out to have no point."""


class Occasion(IntEnum):
    """Why a sampler is asked: what keeps the current descent from serving a free worker."""

    #: It has had the points that it was granted. The first descent is granted the user's starts.
    SERVED = 0
    #: It has just been opened, and needs a start.
    OPENED = 1
    #: None of its points has worked, so it has nothing to step from.
    STRANDED = 2
    #: It waits for results.
    WAITING = 3
    CONVERGED = 4


class Descent(NamedTuple):
    """One run of MADS from a start to convergence."""

    #: How many descents were opened before it.
    number: int
    #: The row of its primary poll centre.
    centre: int | None
    #: The length of the history when it was opened.
    first_row: int
    #: How many new points it has had.
    points: int
    #: The largest ratio of a variable's frame size to its first.
    frame: float
    converged: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class Survey:
    """What a sampler sees."""

    occasion: Occasion
    history: History
    #: The best feasible row, or else the least infeasible.
    best: int | None
    #: The descents that are alive, oldest first.
    descents: list[Descent]
    current: Descent
    #: The current descent's mesh and frame, its first frame, and the one at which it has converged.
    sizes: Sizes
    unit: Array
    least_frame: Array
    #: Whether the user chose that least frame, and so wants nothing finer.
    least_frame_is_given: bool
    #: Whether something other than convergence is sure to end the run.
    has_budget: bool
    #: Whether there is a budget, and the strategy asks for restarts.
    may_restart: bool
    #: How many of the sampler's points in a row were known, out already or ruled out.
    repeats: int
    idle_workers: int
    #: As in `State`.
    pending: Array
    raw_outputs: Array
    arrivals: list[Arrival]

    def report_optimum(self, row: int) -> None:
        """List a row among the run's optima, as one that is only roughly located."""
        context.report_optimum(row)


@dataclass(frozen=True)
class Serve:
    """Makes a descent current, and grants it so many new points; None for all that it can use."""

    descent: int
    points: int | None = None


@dataclass(frozen=True, eq=False)
class Offer:
    """Evaluates a point for the current descent, which judges it like one of its own."""

    point: ArrayLike


@dataclass(frozen=True, eq=False)
class Sample:
    """Evaluates a point that belongs to no descent."""

    point: ArrayLike


@dataclass(frozen=True, eq=False)
class Open:
    """Opens a descent and makes it current. A size of 0 is left to the user and the mesh."""

    first_frame: ArrayLike | None = None


@dataclass(frozen=True)
class Close:
    """Drops a descent that is not current."""

    descent: int


@dataclass(frozen=True)
class Stop:
    """Ends the run."""


#: A sampler's decision. The engine moves its points into the bounds and onto the granularity.
Move: TypeAlias = Serve | Offer | Sample | Open | Close | Wait | Stop


class Sampler(Protocol):
    """Proposes the points that belong to no descent, and decides which descents there are."""

    def sample(self, survey: Survey, /) -> Move:
        """Say what to do for a free worker that the current descent cannot serve."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Locality:
    """A row whose neighbours are wanted. A choice's coordinate is its label's place in the list."""

    history: History
    row: int
    #: By coordinate, each choice that has an effect there: a row of properties for each label.
    choices: Mapping[int, Array]

    @property
    def point(self) -> Array:
        """The row's point."""
        point: Array = self.history.points[self.row]
        return point


class Neighbours(Protocol):
    """Says which choices neighbour a point. A run converges only where none of those is better."""

    def neighbours(self, locality: Locality, /) -> ArrayLike:
        """Return whole points, one a row, the most promising first."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Shortlist:
    """Rows that do not dominate each other, of which one is to be worked on."""

    history: History
    front: list[int]
    #: A row for each of `front`, all to be minimized.
    objectives: Array
    #: Those of `front` that may be picked; at least one.
    eligible: list[int]


class Selection(Protocol):
    """Picks the point of a front that is worked on next."""

    def select(self, shortlist: Shortlist, /) -> int:
        """Return one of the eligible rows."""
