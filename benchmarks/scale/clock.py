"""Workers on a simulated clock, whose evaluations take lognormal times with a median of 1."""

import heapq
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..peers.problems import Blackbox, Vector

SIGMA = 0.5
#: A run is done at this share of its start's distance from the least value.
ACCURACY = 1e-4


class Over(Exception):
    """The run has reached its target, or spent its evaluations."""


class Clock:
    """Times one run. `reached` is when a result first met the target."""

    def __init__(self, box: Blackbox, workers: int, seed: int) -> None:
        self.box, self.workers, self.seed = box, workers, seed
        self.budget = 300 * (box.start.size + 1) + 150 * workers
        self.now, self.reached = 0.0, math.inf
        self._evaluations = 0
        self._target = ACCURACY * box.evaluate(box.start)[0]
        self._random = np.random.default_rng(seed)

    def begin(self, x: Vector, at: float) -> tuple[float, float]:
        """The end and the value of an evaluation that begins `at` a time."""
        if self._evaluations == self.budget:
            raise Over
        self._evaluations += 1
        end = at + self._random.lognormal(0, SIGMA)
        value = float(self.box.evaluate(np.clip(x, self.box.lower, self.box.upper))[0])
        if value <= self._target:
            self.reached = min(self.reached, end)
        return end, value

    def advance(self, to: float) -> None:
        self.now = to
        if self.now >= self.reached:
            raise Over

    def batch(self, points: Sequence[Vector]) -> list[float]:
        """Gives each point to the first free worker, and waits for them all."""
        free, values = [self.now] * self.workers, []
        for x in points:
            end, value = self.begin(np.asarray(x), heapq.heappop(free))
            heapq.heappush(free, end)
            values.append(value)
        self.advance(max(free))
        return values

    def serve(self, optimizer: Any) -> None:
        """Tells an optimizer each result as it ends, and begins whatever it then asks for."""
        running: list[tuple[float, int, float]] = []
        while True:
            for trial in optimizer:
                end, value = self.begin(trial.x, self.now)
                heapq.heappush(running, (end, trial.id, value))
            if not running:
                return
            end, number, value = heapq.heappop(running)
            self.advance(end)
            optimizer.tell(number, value)
