"""Between the extension and a strategy in Python: builds its arguments, checks its replies."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._arrays import Array, each, reals, whole
from .strategies import (
    Arrival,
    Centres,
    Claims,
    Close,
    Credit,
    Descent,
    History,
    Iteration,
    Locality,
    Occasion,
    Offer,
    Open,
    Outcome,
    Poll,
    Predictions,
    Proposal,
    Sample,
    Serve,
    Setup,
    Shortlist,
    Sizes,
    State,
    Step,
    Stop,
    Survey,
    TrainingSet,
    Update,
    Wait,
    Warp,
)

#: The methods that make an object a strategy of each kind.
METHODS = {
    "directions": ["generate"],
    "mesh": ["start", "update"],
    "search": ["propose"],
    "constraints": ["assess"],
    "ordering": ["score"],
    "sharing": ["share"],
    "sampler": ["sample"],
    "neighbours": ["neighbours"],
    "selection": ["select"],
    "model": ["fit", "predict"],
    "acquisition": ["score"],
}

_View = Mapping[str, Any]
_Rows = tuple[int | None, int | None]
_MoveReply = tuple[str, int, int | None, bytes]
_SizesReply = tuple[list[tuple[float, float]], int, float]


#: How to read the fields that are neither arrays nor plain values.
_READERS: dict[str, Callable[[Any], Any]] = {
    "sizes": lambda view: Sizes(**_fields(view)),
    "notes": lambda notes: {topic: np.frombuffer(values) for topic, values in notes.items()},
    "outcome": Outcome,
    "previous": Outcome,
    "occasion": Occasion,
    "arrivals": lambda rows: [Arrival(*row) for row in rows],
    "steps": lambda rows: [Step(*row) for row in rows],
    "credits": lambda rows: [Credit(*row) for row in rows],
    "descents": lambda rows: [Descent(*row) for row in rows],
    "current": lambda row: Descent(*row),
}


def understood_ids(strategy: Any) -> list[str]:
    """What a strategy, or its class, declares to the engine."""
    ids = getattr(strategy, "understands", [])
    if isinstance(ids, str) or not all(isinstance(id, str) for id in ids):
        raise TypeError(f'understands must be a list of ids, such as ["noise/1"], not {ids!r}')
    return [*ids, "arrivals/1"] if getattr(strategy, "hears_arrivals", False) else list(ids)


def _fields(view: _View) -> dict[str, Any]:
    """One of the extension's dictionaries, as the fields of a class in `strategies`."""

    def field(name: str, value: Any) -> Any:
        if isinstance(value, bytearray):
            return np.frombuffer(value)
        return _READERS[name](value) if name in _READERS else value

    return {name: field(name, value) for name, value in view.items()}


class _Column:
    """An array that grows at its end. A view keeps its storage alive, and never changes."""

    def __init__(self, *row_shape: int, dtype: DTypeLike = np.float64) -> None:
        self._storage: NDArray[Any] = np.empty((0, *row_shape), dtype)
        self._length = 0

    def extend(self, rows: NDArray[Any]) -> NDArray[Any]:
        start = self._length
        self._length += len(rows)
        if self._length > len(self._storage):
            spare = np.empty((self._length + len(rows), *rows.shape[1:]), rows.dtype)
            self._storage = np.concatenate([self._storage[:start], spare])
        self._storage[start : self._length] = rows
        view = self._storage[: self._length]
        view.flags.writeable = False
        return view


class Adapter:
    """One start of a strategy. The extension calls the methods that belong to its kind."""

    def __init__(self, strategy: Any, view: _View) -> None:
        setup = Setup(**_fields(view))
        self._strategy = strategy
        self._name = type(strategy).__name__
        self._dimension = setup.start.size
        is_hard = [kind == "hard" for kind in setup.constraint_kinds]
        #: The greatest value of each constraint in a usable row.
        self._hard_limits = np.where(is_hard, setup.tolerances, np.inf)
        self._columns = {
            "points": _Column(self._dimension),
            "outputs": _Column(1 + setup.tolerances.size),
            "violations": _Column(),
            "usable": _Column(dtype=np.bool_),
        }
        self._raw_column: _Column | None = None
        self._raw_outputs: Array = np.empty((0, 0))
        self._started = strategy.start(setup) if hasattr(strategy, "start") else None
        self.geometry = (
            float(getattr(strategy, "least_ratio", self._dimension)),
            float(getattr(strategy, "step_bound", np.inf)),
            bool(getattr(strategy, "dense", False)),
        )

    def extend(self, view: _View) -> None:
        new = _fields(view)
        objectives = new["objectives"]
        constraints = new["constraints"].reshape(objectives.size, self._hard_limits.size)
        new["points"] = self._rows(view["points"])
        new["outputs"] = np.column_stack([objectives, constraints])
        new["usable"] = np.isfinite(objectives) & (constraints <= self._hard_limits).all(axis=1)
        columns = {name: column.extend(new[name]) for name, column in self._columns.items()}
        self._history = History(first=new["first"], **columns)

    def extend_raw_outputs(self, values: bytearray, count: int) -> None:
        rows = np.frombuffer(values).reshape(count, -1)
        self._raw_column = self._raw_column or _Column(rows.shape[1])
        self._raw_outputs = self._raw_column.extend(rows)

    def generate(self, poll: _View) -> bytes:
        return self._vectors(self._strategy.generate(Poll(**_fields(poll))), "generate").tobytes()

    def first_sizes(self) -> _SizesReply:
        return self._sizes(self._started, "start")

    def update(self, last: _View, sizes: _View) -> _SizesReply:
        reply = self._strategy.update(Iteration(**_fields(last)), Sizes(**_fields(sizes)))
        return self._sizes(reply, "update")

    def project(self, sizes: _View, values: bytearray) -> bytes | None:
        if not hasattr(self._strategy, "project"):
            return None
        steps = self._rows(values)
        reply = self._strategy.project(Sizes(**_fields(sizes)), steps)
        return self._shaped(reply, steps.shape, "project").tobytes()

    def propose(self, state: _View) -> dict[str, Any]:
        reply = self._strategy.propose(self._state(state))
        proposal = reply if isinstance(reply, Proposal) else Proposal(reply)
        points = self._vectors([] if proposal.points is None else proposal.points, "propose")
        confidence = self._number(proposal.confidence, "confidence")
        if confidence is not None and not 0 <= confidence <= 1:
            raise ValueError(f"the confidence of {self._name} must be in [0, 1], not {confidence}")
        return {
            "points": points.tobytes(),
            "opportunistic": bool(proposal.opportunistic),
            "confidence": confidence,
            "shape": None if proposal.shape is None else self._axes(proposal.shape),
            "minimum": self._number(proposal.minimum, "minimum"),
            "notes": [
                (topic, reals(values, f"the note {topic} of {self._name}").tobytes())
                for topic, values in proposal.notes.items()
            ],
        }

    def assess(self, row: int, decrease: float, rows: _Rows) -> tuple[int, _Rows]:
        centres = Centres(*rows)
        outcome = self._strategy.assess(self._history, row, decrease, centres)
        if not isinstance(outcome, Outcome):
            raise TypeError(f"{self._name}.assess must return an Outcome, not {outcome!r}")
        return outcome.value, (centres.primary, centres.secondary)

    def conclude(self, outcome: int, rows: _Rows) -> _Rows:
        centres = Centres(*rows)
        if hasattr(self._strategy, "conclude"):
            self._strategy.conclude(self._history, Outcome(outcome), centres)
        return centres.primary, centres.secondary

    def score(self, state: _View, values: bytearray) -> bytes:
        steps = self._rows(values)
        reply = self._strategy.score(self._state(state), steps)
        return self._shaped(reply, (len(steps),), "score").tobytes()

    def share(self, claims: _View) -> tuple[str, int]:
        match turn := self._strategy.share(Claims(history=self._history, **_fields(claims))):
            case Wait():
                return "Wait", 0
            case Update():
                return "Update", 0
            case int() | np.integer():
                return "Step", self._count(turn, "step")
        expected = "a step's place, Update() or Wait()"
        raise TypeError(f"{self._name}.share must return {expected}, not {turn!r}")

    def sample(self, view: _View) -> _MoveReply:
        return self._move(self._strategy.sample(Survey(**self._with_results(view))))

    def neighbours(self, view: _View) -> bytes:
        choices = {variable: np.array(rows) for variable, rows in view["choices"].items()}
        locality = Locality(history=self._history, row=view["row"], choices=choices)
        return self._vectors(self._strategy.neighbours(locality), "neighbours").tobytes()

    def select(self, view: _View) -> int:
        fields = {**view, "objectives": np.array(view["objectives"])}
        return self._count(self._strategy.select(Shortlist(history=self._history, **fields)), "row")

    def fit(self, view: _View) -> list[tuple[float, float]]:
        fields = _fields(view)
        features, outputs = fields.pop("features"), fields.pop("outputs")
        widths = {"inputs": features, "pending": features, "values": outputs, "errors": outputs}
        tables = {name: fields[name].reshape(-1, width) for name, width in widths.items()}
        self._strategy.fit(TrainingSet(**fields | tables))
        warps = reals(getattr(self._strategy, "warps", [Warp()] * outputs), "warps")
        if warps.shape != (outputs, 2):
            raise ValueError(f"{self._name}.warps must have a Warp for each of {outputs} outputs")
        return [(origin, scale) for origin, scale in warps.tolist()]

    def predict(self, inputs: bytearray, count: int, outputs: int) -> list[bytes]:
        reply = self._strategy.predict(np.frombuffer(inputs).reshape(count, -1))
        if not isinstance(reply, tuple | list) or len(reply) != 2:
            raise TypeError(f"{self._name}.predict must return the means and the deviations")
        # One output's may be plain vectors, as scikit-learn gives them.
        shapes = [(count,) if np.ndim(it) == outputs == 1 else (count, outputs) for it in reply]
        pairs = zip(reply, shapes, strict=True)
        return [self._shaped(table, shape, "predict").tobytes() for table, shape in pairs]

    def acquire(self, view: _View) -> bytes:
        fields = _fields(view)
        for name in ("means", "deviations", "front"):
            fields[name] = fields[name].reshape(-1, fields["ideal"].size)
        reply = self._strategy.score(Predictions(**fields))
        return self._shaped(reply, (len(fields["means"]),), "score").tobytes()

    def _move(self, move: Any) -> _MoveReply:
        match move:
            case Serve(descent, points):
                points = None if points is None else self._count(points, "number of points")
                return "Serve", self._count(descent, "descent"), points, b""
            case Offer(point):
                return "Offer", 0, None, self._point(point)
            case Sample(point):
                return "Sample", 0, None, self._point(point)
            case Open(frame):
                what = f"the first frame of {self._name}"
                sizes = each(0 if frame is None else frame, self._dimension, what)
                return "Open", 0, None, sizes.tobytes()
            case Close(descent):
                return "Close", self._count(descent, "descent"), None, b""
            case Wait():
                return "Wait", 0, None, b""
            case Stop():
                return "Stop", 0, None, b""
        expected = "a move, such as Serve(0) or Stop()"
        raise TypeError(f"{self._name}.sample must return {expected}, not {move!r}")

    def _count(self, value: Any, name: str) -> int:
        return whole(value, f"the {name} of {self._name}")

    def _point(self, point: Any) -> bytes:
        return self._shaped(point, (self._dimension,), "sample").tobytes()

    def _with_results(self, view: _View) -> dict[str, Any]:
        """The fields of a state or a survey."""
        results = {"history": self._history, "raw_outputs": self._raw_outputs}
        return {**_fields(view), **results, "pending": self._rows(view["pending"])}

    def _state(self, view: _View) -> State:
        fields = self._with_results(view)
        if view["shape"] is not None:
            fields["shape"] = self._rows(view["shape"]).T
        return State(**fields)

    def _rows(self, values: bytearray) -> Array:
        return np.frombuffer(values).reshape(-1, self._dimension)

    def _number(self, value: Any, name: str) -> float | None:
        return None if value is None else each(value, 1, f"the {name} of {self._name}").item()

    def _axes(self, shape: Any) -> bytes:
        what, size = f"the shape of {self._name}", self._dimension
        matrix = reals(shape, what)
        if matrix.shape != (size, size) or not np.isfinite(matrix).all():
            raise ValueError(f"{what} must be a finite {size} by {size} matrix, not {shape!r}")
        return matrix.tobytes(order="F")

    def _vectors(self, reply: Any, method: str) -> Array:
        vectors = np.atleast_2d(reals(reply, f"what {self._name}.{method} returns"))
        shape = (len(vectors), self._dimension)
        return self._shaped(vectors, shape, method) if vectors.size else vectors

    def _shaped(self, reply: Any, shape: tuple[int, ...], method: str) -> Array:
        array = reals(reply, f"what {self._name}.{method} returns")
        if array.shape != shape:
            raise ValueError(f"{self._name}.{method} must return shape {shape}, not {array.shape}")
        return array

    def _sizes(self, sizes: Any, method: str) -> _SizesReply:
        if not isinstance(sizes, Sizes):
            raise TypeError(f"{self._name}.{method} must return Sizes, not {sizes!r}")
        frame = each(sizes.frame, self._dimension, f"the frame of {self._name}")
        mesh = each(sizes.mesh, self._dimension, f"the mesh of {self._name}")
        return list(zip(frame.tolist(), mesh.tolist(), strict=True)), sizes.index, sizes.decrease
