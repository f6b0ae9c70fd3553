"""Sharing rules and samplers in Python, and what a search is lent besides its state."""

import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint
from support import assert_same_history, bowl, points_of, rosenbrock

import polymads
from polymads import minimize
from polymads.strategies import Close, Occasion, Offer, Open, Sample, Serve, Stop, Update, Wait


def run(function=bowl, options=None, **parts):
    options = {"maxfev": 300, **(options or {})}
    return minimize(function, [3, 3], strategy={"preset": "orthomads", **parts}, **options)


class InOrder:
    def start(self, setup):
        self.credits = []

    def share(self, claims):
        self.credits += claims.credits
        searches = claims.steps[: claims.poll]
        due = [place for place, step in enumerate(searches) if step.begun or not claims.succeeded]
        if claims.may_update and all(searches[place].finished for place in due):
            return Update()
        return next((place for place in [*due, claims.poll] if claims.steps[place].ready), Wait())


class PollOnly:
    def share(self, claims):
        if claims.may_update:
            return Update()
        return claims.poll if claims.steps[-1].ready else Wait()


class Scripted:
    """Gives these decisions, of either kind, and keeps what it was shown."""

    def __init__(self, *decisions):
        self.decisions, self.shown = iter(decisions), []

    def sample(self, view):
        self.shown.append(view)
        return next(self.decisions)

    share = sample


class Hopping:
    def __init__(self, reach=5.0):
        self.reach = reach

    def start(self, setup):
        self.random = np.random.default_rng(setup.seed)

    def sample(self, survey):
        match survey.occasion:
            case Occasion.SERVED:
                return Serve(survey.current.number)
            case Occasion.CONVERGED:
                return Open() if survey.may_restart else Stop()
            case Occasion.OPENED:
                hop = self.random.uniform(-self.reach, self.reach, survey.unit.size)
                return Offer(survey.history.points[survey.best] + hop)
        return Wait()


def two_basins(x):
    return min(np.sum((x - 3.1) ** 2), np.sum((x + 0.7) ** 2) / 4 - 1)


@pytest.mark.parametrize("workers", [1, 3])
def test_a_rule_in_python_repeats_the_compiled_one(workers):
    def history(sharing):
        strategy = {"preset": "orthomads", "search": ["speculative", "nelder-mead"]}
        optimizer = polymads.Optimizer(
            [3, 3], strategy={**strategy, "sharing": sharing}, maxfev=120, workers=workers
        )
        points = []
        while (trial := optimizer.ask()) is not None:
            points.append(tuple(trial.x))
            optimizer.tell(trial, rosenbrock(trial.x))
        return points

    assert history(InOrder()) == history("in-order") != history(PollOnly())


def test_credits_name_the_step_and_the_gain():
    rule = InOrder()
    result = run(sharing=rule, search=[])
    start, *polled = rule.credits
    assert start == (1, 0, True, None)
    gains = [credit for credit in polled if credit.improved]
    assert gains and {credit.step for credit in polled} == {0}
    values = result.history.outputs[:, 0]
    assert all(values[gain.row] < values[gain.previous_best] for gain in gains)


def test_a_sampler_leaves_a_local_minimum_and_resumes(tmp_path):
    parts = {"restarts": True, "mesh": "isotropic"}
    options = {"maxfev": 1500, "min_frame_size": 1e-3}
    assert run(two_basins, options, mesh="isotropic").fun > -0.1
    whole = run(two_basins, options, sampler=Hopping(), **parts)
    assert whole.fun < -0.99
    for budget in (400, 1500):
        journal = {**options, "maxfev": budget, "journal": tmp_path / "run"}
        resumed = run(two_basins, journal, sampler=Hopping(), **parts)
    assert_same_history(whole, resumed)


def test_a_sampler_opens_serves_and_closes_descents():
    sampler = Scripted(Sample([1, 1]), Open(0.25), Serve(0, points=3), Close(1), Stop())
    result = run(sampler=sampler)
    assert points_of(result)[:2] == [(3, 3), (1, 1)] and result.nfev == 5
    _, sampled, opened, served, closed = sampler.shown
    assert sampled.arrivals == [(0, 1)] and sampled.best == 1
    assert sampled.raw_outputs.tolist() == [[29], [9]]
    assert opened.occasion == Occasion.OPENED and opened.unit.tolist() == [0.25, 0.25]
    assert [(descent.number, descent.points) for descent in served.descents] == [(0, 4), (1, 0)]
    assert closed.descents == [closed.current]


@pytest.mark.parametrize(
    ("kind", "decision", "cause"),
    [
        ("sharing", None, "must return a step's place, Update"),
        ("sharing", -1, "the step of Scripted must be a whole number from 0, not -1"),
        ("sharing", 7, "it chose step 7, which is not ready"),
        ("sampler", [1, 1], "must return a move"),
        ("sampler", Offer([1, 1, 1]), r"must return shape \(2,\)"),
        ("sampler", Sample([1, np.nan]), "not 2 finite coordinates"),
        ("sampler", Serve(0, 2.5), "the number of points of Scripted"),
        ("sampler", Close(0), "descent 0 cannot be closed"),
    ],
)
def test_a_wrong_decision_is_named(kind, decision, cause):
    with pytest.raises((TypeError, ValueError, RuntimeError), match=cause):
        run(**{kind: Scripted(decision)})


def test_an_experiment_takes_policies_with_their_options(tmp_path):
    (tmp_path / "trial.toml").write_text(
        """
        problems = [{ builtin = "rosenbrock", dimension = 2 }]
        budget = 40
        seeds = 1
        [[strategies]]
        label = "in Python"
        preset = "orthomads"
        sharing = "python:PollOnly"
        sampler = { name = "python:Spy", reach = 2 }
        """
    )
    reaches = []

    class Spy(Hopping):
        def start(self, setup):
            super().start(setup)
            reaches.append(self.reach)

    polymads.bench(tmp_path / "trial.toml", parts=[PollOnly, Spy])
    assert set(reaches) == {2.0}


class Follower:
    """Proposes two points, one by one, and keeps what it is shown."""

    def __init__(self, hears_arrivals):
        self.hears_arrivals, self.states = hears_arrivals, []

    def propose(self, state):
        self.states.append(state)
        return {1: [4, 3], 2: [3, 4]}.get(len(self.states))


def follow(search):
    sampler = Hopping()
    strategy = {"preset": "gps", "search": [search], "sampler": sampler}
    optimizer = polymads.Optimizer([3, 3], strategy=strategy, maxfev=12, workers=3, initial_step=1)
    while (trial := optimizer.ask()) is not None:
        optimizer.tell(trial, bowl(trial.x))
    return search.states


def test_a_search_that_hears_arrivals_goes_on_while_its_points_are_out():
    first, second, third, fourth, *_ = follow(Follower(hears_arrivals=True))
    assert first.pending.shape == (0, 2) and second.pending.tolist() == [[4, 3]]
    assert third.pending.tolist() == [[4, 3], [3, 4]] and third.arrivals == []
    arrived = [(number, *fourth.history.points[row]) for number, row in fourth.arrivals]
    assert arrived == [(0, 4, 3), (1, 3, 4)] and fourth.answers == []


def test_any_other_search_waits_for_its_answers():
    _, second, *_ = follow(Follower(hears_arrivals=False))
    assert second.history.points[second.answers].tolist() == [[4, 3]] and second.arrivals == []


def test_raw_outputs_are_what_the_functions_gave():
    search = Follower(hears_arrivals=False)
    width = NonlinearConstraint(lambda x: x[0], -5, 10)
    result = run(options={"constraints": width, "maxfev": 30}, search=[search])
    state = search.states[-1]
    rows = len(state.history.points)
    assert rows > 10 and state.history.outputs.shape == (rows, 3)
    np.testing.assert_array_equal(state.raw_outputs, result.history.outputs[:rows])
