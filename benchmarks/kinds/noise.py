"""Noise: a solver sees draws, and is judged by the true value of the point that it returns."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator, default_rng

from ..functions import coco
from ..kind import Kind, Peer
from ..problem import Blackbox, Problem, Vector
from ..runner import Trial
from ..solvers import cma, nomad, optuna, others

_DIMENSION = 5
_PARTS = {1: "tuning", 2: "tuning", 3: "check"}
#: True distances from the least value.
_TARGETS = np.logspace(2, -2, 21)

#: The functions that get each noise, and that noise at a distance from the least value.
_LEVELS: dict[str, tuple[range, Callable[[float, Generator], float]]] = {
    "strong": (range(1, 25), lambda gap, random: (1 + 0.1 * gap) * random.normal()),
    "weak": (range(2, 25, 3), lambda gap, random: 0.01 * (1 + 0.1 * gap) * random.normal()),
    "tails": (range(1, 25, 3), lambda gap, random: 0.3 * random.standard_t(2.5)),
}


def _problems() -> Iterator[Problem]:
    for (level, (functions, _)), (instance, part) in itertools.product(
        _LEVELS.items(), _PARTS.items()
    ):
        for function in functions:
            name = f"{level}-f{function}-i{instance}"
            opener = partial(_open_coco, name, function, instance, level)
            yield Problem(name, f"f{function}", level, part, _DIMENSION, _TARGETS, opener)


def _open_coco(name: str, function: int, instance: int, level: str) -> Blackbox:
    box = coco.open_blackbox(name, function, _DIMENSION, instance)

    def draw(x: Vector, random: Generator) -> float:
        return (gap := float(box.evaluate(x)[0])) + _LEVELS[level][1](gap, random)

    return replace(box, draw=draw, options={"noise": True})


def _untold() -> Iterator[Problem]:
    """The same problems, on which polymads has to find the noise out."""
    for told in _problems():
        yield replace(told, open=partial(_without_options, told.open))


def _without_options(opener: Callable[[], Blackbox]) -> Blackbox:
    return replace(opener(), options={})


def _classifiers() -> Iterator[Problem]:
    for start in range(5):
        opener = partial(_open_classifier, start)
        yield Problem(f"svm-{start}", "svm", "classifier", "check", 2, [], opener, is_heavy=True)


def _open_classifier(start: int) -> Blackbox:
    """A classifier's percentage of errors on a random split, by the logarithms of C and gamma.

    The data are the Wisconsin breast cancers of Wolberg, Mangasarian and Street, in scikit-learn.
    """
    from sklearn.datasets import load_breast_cancer
    from sklearn.svm import SVC

    features, classes = load_breast_cancer(return_X_y=True)
    features = (features - features.mean(axis=0)) / features.std(axis=0)

    def draw(x: Vector, random: Generator) -> float:
        held, taught = np.array_split(random.permutation(classes.size), [classes.size // 3])
        model = SVC(C=10 ** x[0], gamma=10 ** x[1]).fit(features[taught], classes[taught])
        return 100 * float(np.mean(model.predict(features[held]) != classes[held]))

    def truth(x: Vector) -> Vector:
        return np.array([np.mean([draw(x, default_rng(split)) for split in range(200)])])

    lower, upper = np.array([-2.0, -6.0]), np.array([5.0, 1.0])
    point = default_rng(start).uniform(lower, upper)
    return Blackbox(point, lower, upper, truth, draw=draw, options={"noise": True})


def _watch_answers(trial: Trial) -> None:
    """Each budget gets a run of its own, since only a solver's last word counts."""
    box = trial.box

    def draw(random: Generator, x: Vector) -> Vector:
        assert box.draw
        return np.array([box.draw(np.clip(x, box.lower, box.upper), random)])

    for cost in trial.costs:
        noisy = replace(box, evaluate=partial(draw, default_rng(trial.seed)))
        answer = trial.solver(noisy, int(cost), trial.seed)
        assert answer is not None
        trial.report(cost, float(box.evaluate(np.clip(answer, box.lower, box.upper))[0]))


NOISE = Kind(
    "noise",
    "percent of the targets, by the true value of the answer",
    _problems,
    budgets=(25, 100),
    quick={"strong": 24, "weak": 8, "tails": 8},
    peers={
        "CMA-ES": Peer("cma", cma.under_noise),
        "Py-BOBYQA": Peer("Py-BOBYQA", others.bobyqa),
        "Optuna-TPE": Peer("optuna", partial(optuna.solve, "TPESampler")),
        "NOMAD": Peer("PyNomadBBO", nomad.solve),
        "PyBADS": Peer("PyBADS", others.bads),
    },
    watch=_watch_answers,
)
HIDDEN_NOISE = replace(NOISE, name="hidden-noise", problems=_untold, peers={})
CLASSIFIER = replace(
    NOISE,
    name="classifier",
    measure="true percent of correct answers",
    problems=_classifiers,
    budgets=(25,),
    quick={},
    score=lambda _, run, cost: max(100 - run.value(cost), 0),
)
