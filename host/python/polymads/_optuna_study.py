"""One Optuna study, which other threads and processes may be adding trials to."""

import random
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from optuna.study import Study
from optuna.trial import FrozenTrial, TrialState

from ._optuna_range import Plan, Range, parameters_of
from ._optuna_search import Search
from ._optuna_space import space_of

#: The system attribute in which a trial shows others its point, before it has asked for all of it.
_CLAIM = "polymads:point"
#: The growth of the study after which its space is inferred anew, and a search that has ended is
#: replaced. Both read every trial, so they must get rarer.
_GROWTH = 1.2
#: A trial is presumed dead once each of those that run beside it has been replaced this often.
_PATIENCE = 10
#: The random values among which a parameter without a planned one gets the least crowded.
_DRAWS = 100


class Follower:
    """Keeps a search up to date with a study's storage, and gives no two trials the same point."""

    def __init__(self, study: Study, options: Mapping[str, Any]) -> None:
        # The storage has all trials, where `HyperbandPruner`'s study shows those of one bracket.
        self._storage, self._id = study._storage, study._study_id
        self._name, self._directions, self._options = study.study_name, study.directions, options
        self._search = Search(space_of([], self._directions), [], options)
        self._finished: list[FrozenTrial] = []
        self._unfinished: list[FrozenTrial] = []
        #: How many trials had finished when the space was last inferred.
        self._inferred_at = 0
        self._plans: dict[int, Plan] = {}

    def follows(self, study: Study) -> bool:
        return study._storage is self._storage and (study._study_id, study.study_name) == (
            self._id,
            self._name,
        )

    def suggest(self, trial: FrozenTrial, name: str, within: Range, seed: int) -> float:
        # Processes that were given one seed still draw different values.
        uniform = random.Random(f"{seed} {trial.number} {name}").random
        seed += trial.number
        if trial.number not in self._plans:
            self._read(seed)
            self._search.give_up(_PATIENCE * len(self._unfinished))
            has_variables = self._search.space.variables
            plans = self._search.plans(trial.number, uniform)
            self._plans[trial.number] = self._claim(trial, plans, seed) if has_variables else Plan()
        plan = self._plans[trial.number]
        so_far = plan.given(parameters_of(trial))
        if (
            so_far != plan
            or name not in plan.values
            or plan.value(name, within) != plan.values[name]
        ):
            plans = self._amended(so_far, name, within, uniform)
            plan = self._plans[trial.number] = self._claim(trial, plans, seed)
        return plan.values[name]

    def _amended(
        self, plan: Plan, name: str, within: Range, uniform: Callable[[], float]
    ) -> Iterator[Plan]:
        """The plan with values for a parameter in a range that it did not foresee, best first."""
        if (planned := plan.value(name, within)) is not None:
            yield plan.given({name: (within, planned)})
        others = [Plan().given(parameters_of(it)).values.items() for it in self._unfinished]
        values = dict.fromkeys(within.at(uniform()) for _ in range(_DRAWS))
        plans = (plan.given({name: (within, value)}) for value in values)
        yield from sorted(plans, key=lambda it: sum(it.values.items() <= other for other in others))

    def _claim(self, trial: FrozenTrial, plans: Iterable[Plan], seed: int) -> Plan:
        """The first plan that is no other trial's, or else the last.

        Each process writes its claim before it reads the others', so that of two with the same
        point at least one learns of it.
        """
        for plan in plans:
            if self._options.get("noise"):
                break
            if self._is_free(plan, trial):
                self._storage.set_trial_system_attr(trial._trial_id, _CLAIM, plan.digest())
                self._read(seed)
                if self._is_free(plan, trial):
                    break
        return plan

    def _is_free(self, plan: Plan, trial: FrozenTrial) -> bool:
        if self._search.has_tried(plan):
            return False
        digest, others = plan.digest(), (it for it in self._unfinished if it.number != trial.number)
        return not any(
            it.system_attrs.get(_CLAIM) == digest or Plan().given(parameters_of(it)) == plan
            for it in others
        )

    def _read(self, seed: int) -> None:
        """Take in the trials that have finished since the last call."""
        trials = self._storage.get_all_trials(self._id, deepcopy=False)
        known = len(self._finished) + len(self._unfinished)
        changed = [trials[it.number] for it in self._unfinished] + trials[known:]
        self._unfinished = [it for it in changed if not it.state.is_finished()]
        news = [it for it in changed if it.state.is_finished()]
        self._finished += news
        for trial in news:
            self._plans.pop(trial.number, None)
        search = self._search
        is_due = len(self._finished) > _GROWTH * self._inferred_at
        if is_due or not all(map(search.space.explains, _complete(news))):
            self._finished.sort(key=lambda it: it.number)
            self._inferred_at = len(self._finished)
            space = space_of(_complete(self._finished), self._directions)
            if space != search.space or search.has_stopped:
                self._search = Search(space, self._finished, {**self._options, "seed": seed})
                return
        for trial in news:
            search.tell(trial)


def _complete(trials: list[FrozenTrial]) -> list[FrozenTrial]:
    return [it for it in trials if it.state == TrialState.COMPLETE]
