"""A search and a direction generator, which own_parts.toml compares with OrthoMADS."""

import numpy as np
from numpy.typing import ArrayLike

from polymads.strategies import Poll, Setup, State


class Centroid:
    """Tries the mean of the best points."""

    def __init__(self, elite: int = 4) -> None:
        self.elite = elite

    def propose(self, state: State) -> ArrayLike | None:
        best = np.argsort(state.history.objectives)[: self.elite]
        return None if state.round > 0 else state.history.points[best].mean(axis=0)


class Rotations:
    """Polls along the axes of a new random rotation each time."""

    def start(self, setup: Setup) -> None:
        self.random = np.random.default_rng(setup.seed)

    def generate(self, poll: Poll) -> ArrayLike:
        size = poll.sizes.frame.size
        axes, _ = np.linalg.qr(self.random.normal(size=(size, size)))
        return np.vstack([axes, -axes])
