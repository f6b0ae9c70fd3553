"""A sampler for Optuna: ``optuna.create_study(sampler=polymads.optuna.Sampler())``."""

import secrets
import threading
from collections.abc import Callable, Sequence
from typing import Any

try:
    from optuna.distributions import BaseDistribution
    from optuna.samplers import BaseSampler
    from optuna.samplers._base import _process_constraints_after_trial
    from optuna.study import Study
    from optuna.trial import FrozenTrial, TrialState
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("this needs Optuna: install polymads[optuna]") from error

from ._optuna_range import Range
from ._optuna_study import Follower

__all__ = ["Sampler"]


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
        self._constraints_func = constraints_func
        self._lock = threading.Lock()
        self._follower: Follower | None = None

    def reseed_rng(self) -> None:
        """Take a new seed for all that is drawn from now on. The search under way goes on."""
        self._seed = secrets.randbits(32)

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
            if not (self._follower and self._follower.follows(study)):
                self._follower = Follower(study, self._options)
            within = Range.of(param_distribution)
            value = self._follower.suggest(trial, param_name, within, self._seed)
        return param_distribution.to_external_repr(value)

    def after_trial(
        self, study: Study, trial: FrozenTrial, state: TrialState, values: Sequence[float] | None
    ) -> None:
        """Store the values of `constraints_func` with the trial."""
        if self._constraints_func is not None:
            _process_constraints_after_trial(self._constraints_func, study, trial, state)

    def __getstate__(self) -> dict[str, Any]:
        """Without the search: a new one goes on from the study's trials."""
        return {**vars(self), "_lock": None, "_follower": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.Lock())
