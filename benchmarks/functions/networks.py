"""Water networks whose pipes come in stock diameters. Every node needs a least head."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.linalg import null_space

from ..problem import Vector

#: The powers of the flow and of the diameter in Hazen and Williams's loss of head.
_OF_FLOW, _OF_DIAMETER = 1.852, 4.871
_NEWTON_STEPS = 50


@dataclass(frozen=True)
class Network:
    """Node 1 is the reservoir."""

    #: Each pipe's two nodes, and its length.
    pipes: Sequence[tuple[int, int, float]]
    #: Of the other nodes.
    demands: Sequence[float]

    @cached_property
    def lengths(self) -> Vector:
        """Of each pipe."""
        return np.array([length for *_, length in self.pipes], dtype=float)

    @cached_property
    def _topology(self) -> tuple[Vector, Vector]:
        """What carries each node's demand to it from the reservoir, and the loops."""
        incidence = np.zeros((len(self.demands) + 1, len(self.pipes)))
        for place, (start, end, _) in enumerate(self.pipes):
            incidence[[start - 1, end - 1], place] = -1, 1
        return np.linalg.pinv(incidence[1:]).astype(float), null_space(incidence[1:])

    def losses(self, conductances: Vector) -> Vector:
        """The head lost up to each node, by Newton's method on the flows around the loops."""
        paths, loops = self._topology
        flows, resistances = paths @ self.demands, self.lengths / conductances**_OF_FLOW
        for _ in range(_NEWTON_STEPS):
            slopes = resistances * np.abs(flows) ** (_OF_FLOW - 1)
            step = np.linalg.solve(
                _OF_FLOW * (loops.T * slopes) @ loops, loops.T @ (slopes * flows)
            )
            flows -= loops @ step
            if np.abs(step).max() < 1e-13 * np.abs(flows).max():
                break
        return np.asarray(paths.T @ (resistances * flows * np.abs(flows) ** (_OF_FLOW - 1)))


def _conductance(diameters: Vector, roughness: float, constant: float) -> Vector:
    return np.asarray(roughness * (diameters**_OF_DIAMETER / constant) ** (1 / _OF_FLOW))


def _pipes(*chains: Sequence[float]) -> list[tuple[int, int, float]]:
    """Each chain has a node, a length, the next node, and so on."""
    return [
        (int(chain[at]), int(chain[at + 2]), chain[at + 1])
        for chain in chains
        for at in range(0, len(chain) - 1, 2)
    ]


# fmt: off
_HANOI = Network(
    _pipes(
        (1, 100, 2, 1350, 3, 900, 4, 1150, 5, 1450, 6, 450, 7, 850, 8, 850, 9, 800, 10),
        (10, 950, 11, 1200, 12, 3500, 13),
        (10, 800, 14, 500, 15, 550, 16, 2730, 17, 1750, 18, 800, 19, 400, 3),
        (3, 2200, 20, 1500, 21, 500, 22),
        (20, 2650, 23, 1230, 24, 1300, 25, 850, 26, 300, 27, 750, 16),
        (23, 1500, 28, 2000, 29, 1600, 30, 150, 31, 860, 32, 950, 25),
    ),
    [
        890, 850, 130, 725, 1005, 1350, 550, 525, 525, 500, 560, 940, 615, 280, 310, 865,
        1345, 60, 1275, 930, 485, 1045, 820, 170, 900, 370, 290, 360, 360, 105, 805,
    ],
)
_NEW_YORK = Network(
    _pipes(
        (1, 11600, 2, 19800, 3, 7300, 4, 8300, 5, 8600, 6, 19100, 7, 9600, 8, 12500, 9, 9600, 10),
        (9, 11200, 11, 14500, 12, 12200, 13, 24100, 14, 21100, 15, 15500, 1),
        (10, 26400, 17),
        (12, 31200, 18, 24000, 19),
        (11, 14400, 20, 38400, 16, 26400, 9),
    ),
    [92.4, 92.4, *[88.2] * 5, 170, 1, 170, 117.1, 117.1, 92.4, 92.4, 170, 57.5, 117.1, 117.1, 170],
)
# fmt: on
_TUNNELS = np.array([*[180] * 6, 132, 132, 180, *[204] * 6, 72, 72, 60, 60, 60, 72])
_NEW_YORK_HEADS = np.array([*[255] * 14, 260, 272.8, *[255] * 3])


def _like_hanoi(network: Network, inches: Vector) -> Vector:
    """Dollars, and the metres that each head lacks. Flows are in m³/h."""
    losses = network.losses(3600 * _conductance(0.0254 * inches, 130, 10.667))
    return np.array([1.1 * inches**1.5 @ network.lengths, *(losses - 70)])


def hanoi(inches: Vector) -> Vector:
    """Fujiwara and Khang (1990)."""
    return _like_hanoi(_HANOI, inches)


def new_york(inches: Vector) -> Vector:
    """New tunnels beside the old ones (Schaake and Lai 1969), in dollars, feet and seconds."""
    old, new = (_conductance(it / 12, 100, 4.727) for it in (_TUNNELS, inches))
    losses = _NEW_YORK.losses(old + new)
    return np.array([1.1 * inches**1.24 @ _NEW_YORK.lengths, *(losses - 300 + _NEW_YORK_HEADS)])


@cache
def _streets(count: int) -> Network:
    """So many pipes in a grid four nodes wide, which is fed at a corner."""
    random, nodes = np.random.default_rng(count), range(1, count)
    pairs = [(it - back, it) for it in nodes for back in (1, 4) if it > back > (it % 4 == 1)]
    pipes = [(*pair, random.uniform(500, 2500)) for pair in pairs[:count]]
    return Network(pipes, random.uniform(100, 1200, pipes[-1][1] - 1).tolist())


def town(inches: Vector) -> Vector:
    """A made-up network with many loops, and otherwise like Hanoi's."""
    return _like_hanoi(_streets(inches.size), inches)
