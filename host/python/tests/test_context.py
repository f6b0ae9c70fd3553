"""Strategies in Python reach all that the host lends."""

import threading
from pathlib import Path

import numpy as np
import pytest
from support import bowl

import polymads
from polymads.strategies import (
    Decline,
    Occasion,
    Offer,
    Open,
    Outcome,
    Predictions,
    Sample,
    Serve,
    Stop,
    TrainingSet,
    context,
)


class Script:
    """A sampler whose moves a generator yields. That is sent each survey."""

    def __init__(self, moves, *understands):
        self.moves, self.understands = moves, understands

    def start(self, setup):
        self.running = None

    def sample(self, survey):
        if self.running is None:
            self.running = self.moves(survey)
            return next(self.running)
        return self.running.send(survey)


def scripted(moves, *understands):
    return {"preset": "orthomads", "sampler": Script(moves, *understands)}


def descend(survey, start):
    """After an `Open`: runs the new descent from a row until it has converged."""
    while survey.occasion is not Occasion.CONVERGED:
        is_new = survey.occasion is Occasion.OPENED
        survey = yield Offer(start) if is_new else Serve(survey.current.number)
    return survey


def test_a_sampler_serves_noise():
    def moves(survey):
        while len(survey.history.points) < 9:
            assert context.noise and context.repeat()
            survey = yield Sample(survey.history.points[0])
        draws = survey.history.objectives
        context.report_estimate(0, [draws.mean()], [draws.std(ddof=1) / 3])
        yield Stop()

    draws = iter(range(9))
    result = polymads.minimize(
        lambda _: next(draws), [1.0], noise=True, strategy=scripted(moves, "noise/1")
    )
    assert (result.nfev, result.fun) == (9, 4)


def test_a_sampler_serves_choices():
    def moves(survey):
        assert {key: it.tolist() for key, it in context.choices.items()} == {0: [[3], [1]]}
        assert context.settle([0.8, 11])[0].tolist() == [1, 9]
        [neighbour] = context.neighbours(0)
        survey = yield Sample(neighbour)
        context.branch_at(1)
        survey = yield Open()
        yield from descend(survey, neighbour)
        yield Stop()

    parts = [{"name": "big", "mass": 3}, {"name": "small", "mass": 1}]
    variables = [{"name": "part", "choices": parts}, {"name": "size", "lower": 0, "upper": 9}]

    def cost(v):
        return (v["size"] - v["part"].mass) ** 2

    result = polymads.minimize(cost, variables=variables, strategy=scripted(moves, "choices/1"))
    assert result.variables["part"] == "small" and result.fun < 1e-9
    with pytest.raises(ValueError, match="cannot be used here"):
        polymads.minimize(cost, variables=variables, strategy=scripted(moves))


def test_a_sampler_serves_several_goals():
    def moves(survey):
        for weights in ([1, 0], [1, 3]):
            row = context.select(context.front, context.front)
            context.aim(weights)
            survey = yield Open()
            survey = yield from descend(survey, survey.history.points[row])
        assert context.objectives.shape == (len(survey.history.points), 2)
        yield Stop()

    strategy = scripted(moves, "objectives/1")
    result = polymads.minimize(
        lambda x: [x[0] ** 2, (x[0] - 1.1) ** 2], [2.7], objectives=2, strategy=strategy
    )
    for minimum in (0, 0.825):
        assert np.abs(result.front.x - minimum).min() < 1e-6


class Search:
    def __init__(self, propose, *understands):
        self.propose, self.understands = propose, understands


def with_search(propose, *understands, **options):
    strategy = {"preset": "gps", "search": [Search(propose, *understands)]}
    return polymads.minimize(bowl, [3, 3], strategy=strategy, maxfev=12, **options)


def test_a_search_consults_the_model_and_the_rule():
    scores, inputs = [], np.linspace(-1, 1, 9)[:, None]

    def propose(state):
        data = TrainingSet(inputs=inputs, values=inputs, errors=0 * inputs, pending=inputs[:0])
        [warp] = context.fit(2, data)
        means, deviations = context.predict(2, np.array([[-0.6], [0.6]]))
        assert warp.undo(means).ravel() == pytest.approx([-0.6, 0.6], abs=0.05)
        bar = {"front": np.zeros((1, 1)), "ideal": np.zeros(1), "extent": np.ones(1)}
        predictions = Predictions(
            means=means, deviations=deviations + 0.1, log_feasibility=np.zeros(2), **bar
        )
        scores.append(context.acquire(predictions))

    assert not with_search(propose, "fit/1").skipped
    assert scores and all(low > high for low, high in scores)


def test_a_search_calls_a_surrogate_on_other_threads():
    values = []

    def propose(state):
        points = [[0, 0], [1, 5]]
        values.append(context.apply(points, context.surrogate(points)).tolist())
        assert context.raw_outputs.ravel().tolist() == state.history.objectives.tolist()
        assert context.pending.tolist() == state.pending.tolist()

    with_search(propose, "surrogate/1", surrogate=sum, workers=2)
    assert values[0] == [[0], [6]]


def test_a_handler_sets_the_mesh():
    class Handler:
        def assess(self, history, row, decrease, centres):
            centres.primary = 0
            return Outcome.FAILURE

        def conclude(self, history, outcome, centres):
            context.use_mesh_level(10, 10)

    strategy = {"preset": "gps", "constraints": Handler()}
    result = polymads.minimize(bowl, [3.0, 3.0], strategy=strategy, maxfev=6)
    steps = np.abs(result.history.x - 3).max(axis=1)
    assert steps[5] == pytest.approx(steps[1] / 2**10)


def test_a_strategy_may_decline_a_step_or_the_run():
    def decline(_):
        raise Decline("it is Sunday")

    result = with_search(decline)
    assert result.nfev == 12 and "it is Sunday" in str(result.skipped)
    search = Search(lambda _: None)
    search.start = decline
    with pytest.raises(ValueError, match="cannot be used here: it is Sunday"):
        polymads.minimize(bowl, [3, 3], strategy={"search": [search]})


def test_the_context_lasts_only_for_the_call_and_its_thread():
    errors = []

    def read():
        with pytest.raises(RuntimeError, match="only during a call") as error:
            context.get("pending/1")
        errors.append(error)

    def propose(state):
        thread = threading.Thread(target=read)
        thread.start()
        thread.join()
        assert context.get("later/1") is None and context.call("later/1") is None

    with_search(propose)
    read()
    assert len(errors) > 1


def test_ids_are_a_list():
    search = Search(lambda _: None)
    search.understands = "noise/1"
    with pytest.raises(TypeError, match="a list of ids"):
        polymads.minimize(bowl, [3, 3], strategy={"search": [search]})


def test_the_package_has_the_header():
    assert "polymads_plugin(void)" in Path(polymads.get_include(), "polymads.h").read_text()
