"""The host's data and services, which every strategy reaches by the same two calls."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import Array, reals, whole
from ._modelling import Predictions, TrainingSet, Warp


class Decline(Exception):
    """Raised by a strategy that cannot do its work, with the reason.

    From ``start`` it refuses the run. From a search, an ordering, a model or an acquisition rule it
    skips that step, which ``result.skipped`` counts. A service raises it for such a fault.
    """


class Context:
    """What the host lends to a strategy, during the call and on its thread. Arrays are copies."""

    def get(self, id: str) -> tuple[Array, list[int]] | None:
        """The reals and the integers under any id of docs/plugins.md, if the run has such data."""
        found = _native.context_get(id)
        return None if found is None else (np.frombuffer(found[0]), found[1])

    def call(self, id: str, *inputs: ArrayLike) -> Array | None:
        """Call any service, with the inputs one after the other. None if the run has none such."""
        numbers = b"".join(reals(values, f"the input of {id}").tobytes() for values in inputs)
        output = _native.context_call(id, numbers)
        return None if output is None else np.frombuffer(output)

    @property
    def periods(self) -> Array:
        """After how far each variable repeats itself, or 0."""
        return self._data("periods/1")[0]

    @property
    def pending(self) -> Array:
        """The points that are out for evaluation, one a row, oldest first."""
        return self._points(self._data("pending/1")[0])

    @property
    def raw_outputs(self) -> Array:
        """What the function gave for each row, case after case; NaN where it is missing."""
        values, (width,) = self._data("raw-outputs/1")
        return values.reshape(-1, width)

    @property
    def noise(self) -> bool | None:
        """Whether the outputs are noisy, if the user has said or repeats have shown it."""
        flags = self._data("noise/1")[1]
        return bool(flags[0]) if flags else None

    @property
    def choices(self) -> dict[int, Array]:
        """By coordinate, each choice: a row of properties for each label. A descent sees none."""
        rest, numbers = self._data("choices/1")
        choices = {}
        for variable, labels, properties in np.reshape(numbers, (-1, 3)).tolist():
            table, rest = np.split(rest, [labels * properties])
            choices[variable] = table.reshape(labels, properties)
        return choices

    @property
    def conditional(self) -> list[int]:
        """The variables that have an effect only under a condition."""
        return self._data("conditional/1")[1]

    @property
    def has_own_neighbours(self) -> bool:
        """Whether the user's program gives the neighbours, and no other labels may be tried."""
        return self.get("own-neighbours/1") is not None

    @property
    def objectives(self) -> Array | None:
        """With several goals, each row's objectives, all to be minimized."""
        values, goals = self._data("objectives/1")
        return values.reshape(-1, goals[0]) if goals else None

    @property
    def front(self) -> list[int]:
        """With several goals, the feasible rows that no other dominates."""
        return self._data("front/1")[1]

    def apply(self, points: ArrayLike, raw_outputs: ArrayLike) -> Array:
        """Every goal and then every constraint, for each point with its row of raw outputs."""
        rows = np.hstack([np.atleast_2d(points), np.atleast_2d(raw_outputs)])
        return self._require("apply-all/1", rows).reshape(len(rows), -1)

    def surrogate(self, points: ArrayLike) -> Array | None:
        """A row of the surrogate's raw outputs for each point, if the problem has a surrogate."""
        outputs = self.call("surrogate/1", points)
        return None if outputs is None else outputs.reshape(-1, self._data("raw-outputs/1")[1][0])

    def settle(self, point: ArrayLike) -> tuple[Array, NDArray[np.bool_]]:
        """What would be evaluated for a point, and whether each variable has an effect there."""
        settled, active = np.split(self._require("settle/1", point), 2)
        return settled, active.astype(np.bool_)

    def simulate_all_cases(self) -> None:
        """Have the batch that a search is proposing simulated under every case."""
        self.call("all-cases/1")

    def repeat(self) -> bool:
        """Have the points that are being proposed evaluated even if they are known, given noise."""
        return self.call("repeat/1") is not None

    def repeat_as_test(self) -> bool:
        """As `repeat`, to find out whether there is noise. Only ``noise=False`` forbids it."""
        return self.call("repeat-as-test/1") is not None

    def errors(self, row: int) -> Array:
        """The standard deviation of the error of each goal and each constraint in a row, or 0."""
        return self._require("errors/1", row)

    def raw_errors(self, row: int) -> Array:
        """As `errors`, for a row's raw outputs."""
        return self._require("raw-errors/1", row)

    def report_line(self, rows: Sequence[int]) -> None:
        """Have the `errors` measured on five or more rows that lie evenly on a short line."""
        self.call("differences/1", rows)

    def recommend(self, row: int, expected: float) -> None:
        """For a search under noise: name its descent's best row, and the objective it expects."""
        self.call("recommendation/1", row, expected)

    @property
    def recommendation(self) -> tuple[int, float] | None:
        """For a sampler: what has last been recommended in the current descent."""
        found = self._data("recommendation/1")[0]
        return (int(found[0]), float(found[1])) if found.size else None

    @property
    def estimate(self) -> Array | None:
        """Under noise, the answer's objective, standard error, violation and number of draws."""
        found = self._data("estimate/1")[0]
        return found if found.size else None

    def report_optimum(self, row: int) -> None:
        """List a row among the run's optima, as one that is only roughly located."""
        self.call("optimum/1", whole(row, "an optimum's row"))

    def report_estimate(self, row: int, means: ArrayLike, errors: ArrayLike) -> None:
        """For a sampler: make a row the answer, with its outputs' means and standard errors."""
        self.call("estimate/1", row, means, errors)

    def neighbours(self, row: int) -> Array:
        """For a sampler: the points that neighbour a row by their choices."""
        return self._points(self._require("neighbours/1", row))

    def swaps(self, row: int) -> tuple[float, Array, Array]:
        """For a sampler: the pattern of a row's variables that are off, and the patterns and the
        points that switch one on. Its descents hold those off if it understands ``swaps/1``."""
        numbers = self._require("swaps/1", row)
        table = numbers[1:].reshape(-1, 1 + self.periods.size)
        return float(numbers[0]), table[:, 0], table[:, 1:]

    def branch_at(self, row: int, further: Sequence[int] = ()) -> None:
        """For a sampler: have the descent it opens hold a row's choices, and further variables."""
        self.call("branch/1", row, further)

    def aim(self, weights: ArrayLike, limits: ArrayLike | None = None) -> None:
        """For a sampler: have the descent it opens minimize a weighted sum, under these limits."""
        self.call("aim/1", weights, np.full(np.size(weights), np.inf) if limits is None else limits)

    def select(self, front: Sequence[int], eligible: Sequence[int]) -> int:
        """The eligible row of a front that the strategy's selection rule picks."""
        return int(self._require("select/1", len(front), front, eligible)[0])

    def use_mesh_level(self, level: int, coarsest: int) -> None:
        """For a handler in ``conclude``: use the first mesh next, refined `level` times."""
        self.call("mesh-level/1", level, coarsest)

    def fit(self, instance: int, data: TrainingSet) -> list[Warp]:
        """Fit an instance of the strategy's model, and return the scale of each output."""
        (rows, features), outputs = data.inputs.shape, data.values.shape[1]
        counts = [instance, features, data.labels, outputs, data.known, rows]
        warps = self._require("fit/1", counts, data.inputs, data.values, data.errors, data.pending)
        return [Warp(*pair) for pair in warps.reshape(-1, 2).tolist()]

    def predict(self, instance: int, inputs: Array) -> tuple[Array, Array]:
        """An instance's means and standard deviations: a row of outputs for each input."""
        means, deviations = self._require("predict/1", instance, inputs).reshape(2, len(inputs), -1)
        return means, deviations

    def acquire(self, predictions: Predictions) -> Array:
        """The score that the strategy's acquisition rule gives each candidate."""
        count, goals = predictions.means.shape
        names = ("means", "deviations", "log_feasibility", "ideal", "extent", "front")
        return self._require("acquire/1", goals, count, *(getattr(predictions, it) for it in names))

    def _require(self, id: str, *inputs: ArrayLike) -> Array:
        output = self.call(id, *inputs)
        if output is None:
            raise Decline(f"the host has no service {id} here")
        return output

    def _data(self, id: str) -> tuple[Array, list[int]]:
        return self.get(id) or (np.empty(0), [])

    def _points(self, values: ArrayLike) -> Array:
        return reals(values, "points").reshape(-1, self.periods.size)


#: The context of the call that is under way on this thread.
context = Context()
