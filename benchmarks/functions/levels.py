"""Models that can be solved finely or coarsely, under a load that may change.

Each takes its number of steps or cells, and a factor on its load or one of its constants. The
coarse level has a twentieth of the fine one's steps or elements, or else a loose tolerance.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import eigh, solve_banded
from scipy.sparse import diags_array
from scipy.sparse.linalg import spsolve

from ..problem import Blackbox, Vector
from . import kinetics, meshes

Numbers = Sequence[float]


@dataclass(frozen=True)
class Levels:
    """A blackbox from its resolution and its load, with the coarse and the fine resolution."""

    open: Callable[[float, float], Blackbox]
    coarse: float
    fine: float


def _box(
    n: int, start: float, ends: Numbers, evaluate: Callable[[Vector], Vector], limits: int = 0
) -> Blackbox:
    lower, upper = (np.full(n, float(it)) for it in ends)
    return Blackbox(np.full(n, float(start)), lower, upper, evaluate, limits)


def _profile(values: Vector, places: Vector) -> Vector:
    """Values at even intervals from 0 to 1, joined by lines."""
    return np.asarray(np.interp(places, np.linspace(0, 1, values.size), values))


def _integrate(
    slopes: Callable[[Numbers, float], Numbers],
    states: Numbers,
    controls: Vector,
    duration: float,
    steps: float,
) -> Vector:
    """The states after each step of the midpoint rule, under a profile of controls."""
    step, path = duration / steps, [states]
    for control in _profile(controls, (np.arange(steps) + 0.5) / steps).tolist():
        half = [y + step / 2 * it for y, it in zip(states, slopes(states, control), strict=True)]
        states = [y + step * it for y, it in zip(states, slopes(half, control), strict=True)]
        path.append(states)
    return np.array(path)


def _conduct(conductances: Vector, sinks: Vector, sources: Vector) -> Vector:
    """The potentials of a chain of cells."""
    between = np.pad(conductances, 1)
    bands = [-between[:-1], between[:-1] + between[1:] + sinks, -between[1:]]
    return np.asarray(solve_banded((1, 1), np.array(bands), sources))


def _fin(cells: float, load: float) -> Blackbox:
    """The least metal in a cooling fin, by six thicknesses, with its root's temperature limited."""
    faces, heat = np.arange(1, cells) / cells, load * np.eye(int(cells))[0]

    def evaluate(thicknesses: Vector) -> Vector:
        rises = _conduct(_profile(thicknesses, faces) * cells, np.full(heat.size, 2 / cells), heat)
        root = rises[0] + load / cells / 2 / thicknesses[0]
        return np.array([np.trapezoid(thicknesses) / 5, root / 0.9 - 1])

    return _box(6, 2, (0.05, 4), evaluate, 1)


def _reactor(steps: float, load: float) -> Blackbox:
    """The most of an intermediate from a batch, by seven temperatures (Ray 1981)."""

    def slopes(y: Numbers, kelvin: float) -> Numbers:
        first = 4000 * math.exp(-2500 / kelvin) * y[0] ** 2
        return -first, first - load * 620_000 * math.exp(-5000 / kelvin) * y[1]

    return _box(7, 350, (298, 398), lambda x: -_integrate(slopes, (1, 0), x, 1, steps)[-1:, 1])


def _oscillator(steps: float, load: float) -> Blackbox:
    """Van der Pol's oscillator brought to rest by eight controls, with a limit on its speed."""

    def slopes(y: Numbers, push: float) -> Numbers:
        return (1 - y[1] ** 2) * y[0] - y[1] + push, y[0], y[0] ** 2 + y[1] ** 2 + push**2

    def evaluate(controls: Vector) -> Vector:
        path = _integrate(slopes, (0, load, 0), controls, 5, steps)
        return np.array([path[-1, 2], -0.4 - path[:, 0].min()])

    return _box(8, 0.5, (-0.3, 1), evaluate, 1)


def _column(cells: float, load: float) -> Blackbox:
    """The lightest pinned column that does not buckle, by seven areas (Keller 1960)."""
    count = int(cells) - 1
    bending = cells**2 * (2 * np.eye(count) - np.eye(count, k=1) - np.eye(count, k=-1))

    def evaluate(areas: Vector) -> Vector:
        sizes = _profile(areas, np.arange(1, cells) / cells)
        critical = eigh(bending * np.outer(sizes, sizes), eigvals_only=True, subset_by_index=(0, 0))
        return np.array([np.trapezoid(areas) / 6, 1 - critical[0] / (12 * load)])

    return _box(7, 1.8, (0.3, 3), evaluate, 1)


def _predators(steps: float, load: float) -> Blackbox:
    """Four rates and both first counts of Lotka and Volterra's model, fitted to 20 counts."""

    def counts(x: Vector, steps: float) -> Vector:
        a, b, c, d, *first = x.tolist()

        def slopes(y: Numbers, _: float) -> Numbers:
            return a - b * math.exp(min(y[1], 9)), d * math.exp(min(y[0], 9)) - c

        path = _integrate(slopes, np.log(first).tolist(), np.zeros(2), 6, steps)
        return np.asarray(path[int(steps) // 10 :: int(steps) // 10].ravel())

    truth = counts(np.array([load, 0.8, 1.1, 0.7, 2, 0.7]), 400)
    data = truth + 0.05 * np.random.default_rng(0).normal(size=truth.size)
    return replace(_box(6, 1.2, (0.4, 2.5), lambda x: counts(x, steps) - data), norm="squares")


def _aquifer(cells: float, load: float) -> Blackbox:
    """Six modes of a square aquifer's log conductivity, fitted to 16 heads, by Darcy's law."""
    wells = np.linspace(0.2, 0.8, 4)
    orders = [(0, 0), (1, 0), (0, 1), (1, 1), (2, 0), (0, 2)]

    def heads(x: Vector, side: int) -> Vector:
        nodes, faces = np.arange(1, side) / side, (np.arange(side) + 0.5) / side

        def field(u: Vector, v: Vector) -> Vector:
            waves = [np.outer(np.cos(i * np.pi * u), np.cos(j * np.pi * v)) for i, j in orders]
            return np.asarray(np.exp(np.tensordot(x, waves, 1)))

        along, across = field(faces, nodes), field(nodes, faces)
        own = (along[1:] + along[:-1] + across[:, 1:] + across[:, :-1]).ravel()
        far, near = -along[1:-1].ravel(), -np.pad(across[:, 1:-1], ((0, 0), (0, 1))).ravel()[:-1]
        offsets = (0, 1, -1, side - 1, 1 - side)
        matrix = diags_array([own, near, near, far, far], offsets=offsets, format="csc")
        solved = spsolve(matrix, np.full(own.size, 10 / side**2)).reshape(side - 1, -1)
        hats = np.maximum(0, 1 - side * np.abs(wells[:, None] - nodes))
        return np.asarray((hats @ solved @ hats.T).ravel())

    data = _measured(heads, load)
    box = _box(6, 0, (-1.5, 1.5), lambda x: heads(x, int(cells)) - data)
    return replace(box, norm="squares")


def _measured(heads: Callable[[Vector, int], Vector], load: float) -> Vector:
    truth = heads(load * np.array([0.4, 0.8, -0.6, 0.5, -0.3, 0.4]), 40)
    return np.asarray(truth * (1 + 0.01 * np.random.default_rng(0).normal(size=truth.size)))


def _slide(steps: float, load: float) -> Blackbox:
    """The quickest way down against drag, by the depth at seven places."""

    def evaluate(depths: Vector) -> Vector:
        path = _profile(np.array([0, *depths, 1.0]), np.linspace(0, 1, int(steps) + 1))
        speed, time = 1.0, 0.0
        for drop in np.diff(path).tolist():
            length = math.hypot(drop, 3 * load / steps)
            after = math.sqrt(max(speed**2 * (1 - 0.2 * length) + 2 * 9.81 * drop, 1e-2))
            speed, time = after, time + 2 * length / (speed + after)
        return np.array([time])

    return _box(7, 1, (0.3, 2), evaluate)


def _suspension(steps: float, load: float) -> Blackbox:
    """The softest ride of a quarter car over a bump, by its spring and its damper's three terms."""
    road = np.pad(np.sin(np.linspace(0, np.pi, 9)) ** 2, (0, 32))

    def evaluate(x: Vector) -> Vector:
        stiffness, damping, hardening, bias = x.tolist()

        def slopes(y: Numbers, height: float) -> Numbers:
            travel, rate = y[2] - y[0], y[3] - y[1]
            spring = 40 * stiffness * travel * (1 + hardening * travel**2)
            force = spring + 4 * damping * rate * (1 + (bias - 1) / 2 * math.tanh(rate / 4))
            return y[1], force, y[3], 900 * (load * height - y[2]) - 4 * force, force**2, travel**2

        last = _integrate(slopes, [0] * 6, road, 1.5, steps)[-1]
        return np.array([math.sqrt(last[4]), math.sqrt(last[5]) / (0.36 * load**0.7) - 1])

    return _box(4, 1.5, (0.2, 2), evaluate, 1)


def _horn(cells: float, load: float) -> Blackbox:
    """The least reflection of a horn over a band, by six radii, from Webster's equation."""
    waves = load * np.linspace(3, 9, 7)

    def evaluate(radii: Vector) -> Vector:
        sizes = _profile(np.array([0.2, *radii, 1.0]), (np.arange(cells) + 0.5) / cells)
        impedance, turn = np.ones(waves.size, complex), 1j * np.tan(waves / cells)
        for own in (sizes[::-1] ** -2).tolist():
            impedance = own * (impedance + own * turn) / (own + impedance * turn)
        return np.array([np.mean(np.abs((impedance - 25) / (impedance + 25)) ** 2)])

    return _box(6, 0.55, (0.15, 1), evaluate)


def _fermenter(steps: float, load: float) -> Blackbox:
    """The most product from a fed batch under inhibition, by six rates of feed, within a volume."""

    def slopes(y: Numbers, feed: float) -> Numbers:
        cells, food, _, volume = y
        level = max(food, 0) / volume
        growth = 0.5 * level / (0.5 + level + level**2 / (4 * load)) * cells
        return growth, 10 * feed - 2 * growth, 0.2 * cells * level / (0.3 + level + level**2), feed

    def evaluate(feeds: Vector) -> Vector:
        last = _integrate(slopes, (0.5, 2, 0, 1), feeds, 10, steps)[-1]
        return np.array([-last[2], last[3] / 2 - 1])

    return _box(6, 0.06, (0, 0.25), evaluate, 1)


def _repressilator(tolerance: float, load: float) -> Blackbox:
    """Six rates of a genetic oscillator, as shares of the nominal ones, by an adaptive solver."""
    model = kinetics.MODELS["repressilator"]

    def counts(shares: Vector, tolerance: float) -> Vector:
        rates = np.concatenate([model.rates[:4], shares * model.rates[4:]])
        return np.ravel(model.observe(model.solve(rates.tolist(), tolerance)))

    truth = counts(np.array([load, 1, 1, 1, 1, 1]), 1e-8)
    data = truth + 0.1 * np.random.default_rng(0).normal(size=truth.size)
    box = _box(6, 1.1, (0.6, 1.6), lambda x: counts(x, tolerance) - data)
    return replace(box, norm="squares")


#: Every third is kept for checking.
LEVELS = {
    "fin": Levels(_fin, 5, 100),
    "reactor": Levels(_reactor, 8, 160),
    "oscillator": Levels(_oscillator, 12, 240),
    "column": Levels(_column, 7, 140),
    "predators": Levels(_predators, 10, 200),
    "aquifer": Levels(_aquifer, 6, 27),
    "slide": Levels(_slide, 8, 160),
    "suspension": Levels(_suspension, 60, 1200),
    "horn": Levels(_horn, 7, 140),
    "fermenter": Levels(_fermenter, 20, 400),
    "repressilator": Levels(_repressilator, 3e-3, 1e-8),
    "cantilever": Levels(meshes.cantilever, 20, 4.5),
}
