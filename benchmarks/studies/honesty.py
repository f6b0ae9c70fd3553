"""How often what a run reports under noise is true, for each pair of noise with another feature."""

import itertools
import logging
import math
from argparse import Namespace
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from polymads import Optimizer, Trial

from ..problem import Table, Vector
from ..tables import Row

DEVIATION = 0.3
RUNS = 200
#: In units of n + 1.
BUDGETS = (8, 25, 75)
WORKERS = (1, 16)

_START = [-2.0, -1.0, -3.0]
_GOAL = {"name": "f", "goal": "minimize"}
_LIMIT = {"name": "c", "max": 0}
_TIMES = np.linspace(0, 2, 12)


@dataclass(frozen=True)
class Feature:
    """A problem with three ordered variables. Its first output is a goal, and `c` its limit."""

    #: The mean of each output that is simulated, for a point and its label's or case's number.
    means: Callable[[Vector, int], list[float]]
    outputs: list[Table]
    options: Table = field(default_factory=dict)
    #: How many of the first outputs are noisy, if not all.
    noisy: int | None = None
    variable: Table = field(default_factory=dict)
    labels: int = 0


def _bowl(x: Vector) -> float:
    return float(np.sum((x - 1) ** 2))


def _curve(x: Vector, _: int) -> list[float]:
    return list(x[0] + x[1] * _TIMES + 3 * np.sin(x[2] * _TIMES / 4))


FEATURES = {
    "nothing": Feature(lambda x, _: [_bowl(x)], [_GOAL]),
    "a limit": Feature(lambda x, _: [_bowl(x), x.sum() - 1], [_GOAL, _LIMIT]),
    "a curved limit": Feature(lambda x, _: [-x.sum(), float(x @ x) - 18], [_GOAL, _LIMIT]),
    "kinks": Feature(lambda x, _: [np.abs(x - 1).sum(), x.sum() - 1], [_GOAL, _LIMIT]),
    "an equality": Feature(
        lambda x, _: [_bowl(x), float(x @ x) - 14], [_GOAL, {"name": "c", "equals": 0}], noisy=1
    ),
    "a grid": Feature(
        lambda x, _: [_bowl(x), x.sum() - 1], [_GOAL, _LIMIT], variable={"granularity": 0.5}
    ),
    "a choice": Feature(
        lambda x, label: [_bowl(x + label) - 0.5 * (label == 2), x.sum() - 1],
        [_GOAL, _LIMIT],
        labels=4,
    ),
    "two goals": Feature(
        lambda x, _: [_bowl(x), x @ x, x.sum() - 2], [_GOAL, {**_GOAL, "name": "g"}, _LIMIT]
    ),
    "cases": Feature(
        lambda x, case: [_bowl(x + case / 2), x.sum() - 1 + case / 2],
        [_GOAL, _LIMIT],
        {"cases": [{"name": "light", "number": 0}, {"name": "heavy", "number": 1}]},
    ),
    "a fit": Feature(
        _curve, [{"name": f"y{i}", "fit": it} for i, it in enumerate(_curve(np.ones(3), 0))]
    ),
    "several optima": Feature(lambda x, _: [_bowl(x) / 4 - 2 * np.cos(2 * x - 2).sum()], [_GOAL]),
}


def table(options: Namespace) -> Iterator[Row]:
    """The least of each share over the budgets and the workers, with the noise stated or not."""
    yield ["Noise and", "Interval holds", "Feasible", "Of those, truly so", "Bias, in deviations"]
    with ProcessPoolExecutor(options.jobs) as pool:
        for name in filter(options.match.search, FEATURES):
            settings = itertools.product(BUDGETS, WORKERS, (True, None))
            runs = (
                pool.map(partial(judge, name, *it), range(RUNS), chunksize=20) for it in settings
            )
            *shares, biases, _ = np.transpose([np.nanmean(list(it), axis=0) for it in runs])
            yield [name, *(f"{100 * min(it):.0f}%" for it in shares), f"{max(biases, key=abs):.2f}"]


def judge(name: str, budget: int, workers: int, noise: bool | None, seed: int) -> list[float]:
    """Whether the interval holds, the answer is called feasible and is so; its miss; its truth."""
    logging.disable()
    feature, random = FEATURES[name], np.random.default_rng(seed)
    variables: list[Table] = [
        {"name": it, "lower": -5, "upper": 5, "start": start, **feature.variable}
        for it, start in zip("xyz", _START, strict=True)
    ]
    variables += [{"name": "label", "choices": list("abcd")}] * bool(feature.labels)
    cases = len(feature.options.get("cases", "1"))
    options = {"maxfev": budget * (len(variables) + 1) * cases, "noise": noise, **feature.options}

    def means(point: Table, case: int) -> Vector:
        x = np.array([point[it] for it in "xyz"])
        return np.array(feature.means(x, "abcd".index(point.get("label", "a")) + case))

    def draw(trial: Trial) -> Vector:
        assert trial.variables
        outputs = means(trial.variables, int(trial.case["number"]) if trial.case else 0)
        noisy = outputs[: feature.noisy]
        noisy += DEVIATION * random.normal(size=noisy.size)
        return outputs

    with Optimizer(
        variables=variables, outputs=feature.outputs, workers=workers, seed=seed, **options
    ) as optimizer:
        while trials := list(optimizer):
            for trial in trials:
                optimizer.tell(trial, draw(trial))
    result = optimizer.result()
    truth = np.max([means(result.variables, case) for case in range(cases)], axis=0)
    goal, holds = truth[0], feature.outputs[-1]["name"] != "c" or truth[-1] <= 1e-6
    if "fit" in feature.outputs[0]:
        goal = np.sum((truth - [it["fit"] for it in feature.outputs]) ** 2 + DEVIATION**2)
    miss = np.ravel(result.fun)[0] - goal
    is_covered = abs(miss) <= 1.96 * (result.standard_error or 0)
    return [
        is_covered,
        result.feasible,
        holds if result.feasible else math.nan,
        miss / DEVIATION,
        goal,
    ]
