"""Workers on a simulated clock, whose evaluations take lognormal times with a median of 1."""

import heapq
import math
from collections.abc import Callable, Iterable
from typing import Any, NoReturn

import numpy as np

SIGMA = 0.5


class Clock:
    """Times one run. `finish` is told when a result first met the target: infinity for never."""

    def __init__(
        self,
        function: Callable[[Any], float],
        target: float,
        workers: int,
        budget: int,
        seed: int,
        finish: Callable[[float], NoReturn],
    ) -> None:
        self.workers = workers
        self._function, self._target, self._left, self._finish = function, target, budget, finish
        self._now, self._reached = 0.0, math.inf
        self._random = np.random.default_rng(seed)

    def batch(self, points: Iterable[Any]) -> list[float]:
        """Gives each point to the first free worker, and waits for them all."""
        free, values = [self._now] * self.workers, []
        for x in points:
            end, value = self._begin(x, heapq.heappop(free))
            heapq.heappush(free, end)
            values.append(value)
        self._advance(max(free))
        return values

    def serve(self, optimizer: Any) -> None:
        """Tells an optimizer each result as it ends, and begins whatever it then asks for."""
        running: list[tuple[float, int, float]] = []
        while True:
            for trial in optimizer:
                end, value = self._begin(trial.x, self._now)
                heapq.heappush(running, (end, trial.id, value))
            if not running:
                return
            end, number, value = heapq.heappop(running)
            self._advance(end)
            optimizer.tell(number, value)

    def _begin(self, x: Any, at: float) -> tuple[float, float]:
        """The end and the value of an evaluation that begins `at` a time."""
        if self._left == 0:
            self._finish(self._reached)
        self._left -= 1
        end, value = at + self._random.lognormal(0, SIGMA), self._function(x)
        if value <= self._target:
            self._reached = min(self._reached, end)
        return end, value

    def _advance(self, to: float) -> None:
        self._now = to
        if to >= self._reached:
            self._finish(self._reached)
