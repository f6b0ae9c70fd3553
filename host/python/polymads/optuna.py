"""A sampler for Optuna: ``optuna.create_study(sampler=polymads.optuna.Sampler())``."""

import secrets
import threading
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

try:
    from optuna.distributions import BaseDistribution
    from optuna.samplers import BaseSampler, RandomSampler
    from optuna.samplers._base import _process_constraints_after_trial
    from optuna.study import Study
    from optuna.trial import FrozenTrial, TrialState
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("this needs Optuna: install polymads[optuna]") from error

from ._arrays import Array
from ._optuna_space import Space, fitted, space_of
from ._session import Session

__all__ = ["Sampler"]

#: A study does not say how long it will be. Any budget keeps the search going past convergence.
_BUDGET = 10**12
#: An engine takes others' trials only at its start, and a new one forgets its descents. So it is
#: replaced when they are this share of the trials that it knows.
_FOREIGN_SHARE = 0.2


class _Run(Session):
    """An engine that starts from a study's finished trials."""

    may_repeat = False

    def __init__(
        self, space: Space, finished: Sequence[FrozenTrial], options: Mapping[str, Any]
    ) -> None:
        self.space, self._finished = space, finished
        #: The numbers of the trials that it has heard of, and how many of those were not its own.
        self._heard, self._foreign = {trial.number for trial in finished}, 0
        #: Its points that are out, by their trials' numbers.
        self.out: dict[int, tuple[int, Array]] = {}
        variables = [it.table(number) for number, it in enumerate(space.parameters)]
        problem = {"variables": variables, "outputs": space.outputs(), "max_evaluations": _BUDGET}
        super().__init__(None, None, (), {**options, **problem})

    def _begin(self, options: Mapping[str, Any]) -> None:
        # A trial that ended before it had asked for everything says nothing of any one point.
        names = {it.name for it in self.space.parameters if not it.when}
        lowest = np.array([it.get("lower", 0) for it in options["variables"]], float)
        for trial in self._finished:
            if trial.state == TrialState.COMPLETE or names <= trial.params.keys():
                x = self.admitted(self.space.point(trial, lowest))
                self._earlier.append(self.limits.row(x, self.space.results(trial), "told"))
        self._open(quiet=True)

    def catch_up(self, finished: Sequence[FrozenTrial]) -> bool:
        """Tell the new results. Returns whether the engine still knows enough of the study."""
        for trial in (trial for trial in finished if trial.number not in self._heard):
            self._heard.add(trial.number)
            is_own = False
            if asked := self.out.pop(trial.number, None):
                self.native.tell(asked[0], self.space.results(trial))
                is_own = np.array_equal(self.space.point(trial, asked[1]), asked[1])
            self._foreign += not is_own
        return self._foreign <= _FOREIGN_SHARE * (len(self._heard) - self._foreign)

    def propose(self, number: int) -> dict[str, Any] | None:
        if (asked := self.ask()) is None:
            return None
        self.out[number] = asked[:2]
        pairs = zip(self.space.parameters, asked[1].tolist(), strict=True)
        return {it.name: it.value(coordinate) for it, coordinate in pairs}


class Sampler(BaseSampler):
    """Suggests a study's parameters by polymads' default strategy, or by `strategy`.

    It learns the parameters, and the conditions under which they are asked for, from the trials.
    One that no complete trial has had is drawn at random. It serves up to five objectives, and
    constraints from `Trial.set_constraint` or `constraints_func`, which hold at 0 or below.
    `strategy`, `plugins` and `noise` are as in `polymads.minimize`.
    """

    def __init__(
        self,
        *,
        seed: int | None = None,
        constraints_func: Callable[[FrozenTrial], Sequence[float]] | None = None,
        strategy: Any = None,
        plugins: Any = None,
        noise: bool | None = None,
    ) -> None:
        given = {"strategy": strategy, "plugins": plugins, "noise": noise}
        self._options = {name: value for name, value in given.items() if value is not None}
        self._seed = secrets.randbits(32) if seed is None else seed
        self._random = RandomSampler(self._seed)
        self._constraints_func = constraints_func
        self._workers = 1
        self._lock = threading.Lock()
        #: The name of the study that it serves, its engine, and the point of each running trial.
        self._study: str | None = None
        self._run: _Run | None = None
        self._points: dict[int, dict[str, Any]] = {}

    def infer_relative_search_space(
        self, study: Study, trial: FrozenTrial
    ) -> dict[str, BaseDistribution]:
        """Nothing: the parameters of a point are handed out one by one, as they are asked for."""
        return {}

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        """Nothing, likewise."""
        return {}

    def sample_independent(
        self,
        study: Study,
        trial: FrozenTrial,
        param_name: str,
        param_distribution: BaseDistribution,
    ) -> Any:
        """A parameter of the trial's point, which is chosen when the first is asked for."""
        with self._lock:
            if study.study_name != self._study:
                self._study, self._run, self._points = study.study_name, None, {}
            if trial.number not in self._points:
                self._points[trial.number] = self._propose(study, trial.number) or {}
            if param_name in (point := self._points[trial.number]):
                return fitted(point[param_name], param_distribution)
            return self._random.sample_independent(study, trial, param_name, param_distribution)

    def after_trial(
        self, study: Study, trial: FrozenTrial, state: TrialState, values: Sequence[float] | None
    ) -> None:
        """Store the values of `constraints_func` with the trial."""
        with self._lock:
            self._points.pop(trial.number, None)
        if self._constraints_func is not None:
            _process_constraints_after_trial(self._constraints_func, study, trial, state)

    def __getstate__(self) -> dict[str, Any]:
        """Without the engine: a new one goes on from the study's trials."""
        return {**vars(self), "_lock": None, "_run": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.Lock())

    def _propose(self, study: Study, number: int) -> dict[str, Any] | None:
        """None while no parameter is known, and once a finite space has been exhausted."""
        finished = [it for it in study.get_trials(deepcopy=False) if it.state.is_finished()]
        complete = [it for it in finished if it.state == TrialState.COMPLETE]
        space, run = space_of(complete, study.directions), self._run
        if not space.parameters:
            return None
        if run and run.space == space and run.catch_up(finished):
            if (point := run.propose(number)) or not run.out:
                return point
            # It waits for results, so the study has more workers than it was told.
            self._workers = max(self._workers, len(run.out)) * 2
        # With a seed of its own, it does not repeat the points that its forerunner has out.
        timing = {"workers": self._workers, "asynchronous": self._workers > 1}
        self._run = _Run(space, finished, {**self._options, **timing, "seed": self._seed + number})
        return self._run.propose(number)
